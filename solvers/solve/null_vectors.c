/*
 * Tells a singular matrix from an ill-conditioned one. No pivot can: rounding leaves the last pivot
 * of a large floating body bigger than the true pivots of many a solvable matrix.
 *
 * For near-null vectors x and y of the two sides, |y' A x| / (|y|' |A| |x|) is the relative change
 * of the entries that makes A singular. It does not depend on any scaling, and errors in x and y
 * enter it only squared, so it can be compared with the rounding of a single entry.
 */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "solvers/solve/precise.h"

#include <string.h>

/* In units of the factor's precision. Entries are often sums, or were printed with 16 digits. */
static const double singular_distance = 4;
/* A null vector that lives where the diagonal is zero, as a pressure does, leaves only noise in
 * |y|' |A| |x|. This share of the scaled vectors' norms stands in for it then. */
static const double norm_share = 1e-4;
enum { MOST_HELD_TESTS = 16 };

/* Vectors of the scaled matrix, and its held pivots. */
struct probe {
    struct system *system;
    int32_t n;
    wide *x, *y;
    int32_t *held[2]; /* their rows, and their columns */
};

static hicond_status probe_open(struct system *system, struct probe *p)
{
    const struct route *route = &system->route;
    int32_t n = system->matrix->n;
    *p = (struct probe){
        system,
        n,
        allocate(n, sizeof(wide)),
        allocate(n, sizeof(wide)),
        {allocate(system->held, sizeof(int32_t)), allocate(system->held, sizeof(int32_t))}};
    int32_t *origin = allocate(system->held > 0 ? n : 0, sizeof *origin);
    bool has_room = p->x && p->y && p->held[0] && p->held[1] && origin;
    for (int side = 0; has_room && system->held > 0 && side < 2; side++) {
        find_pivot_origins(&system->factor, side, origin);
        int32_t *next = p->held[side];
        for (const struct leg *leg = route->legs; leg < route->legs + route->leg_count - 1; leg++)
            for (int32_t k = leg->first_position; k < leg->first_position + leg->positions; k++)
                if (system->factor.pivot_size[k] == 0)
                    *next++ = route->unknown_at[side][leg->slot + origin[k] - leg->first_position];
    }
    release(origin);
    return has_room ? HICOND_OK : HICOND_NO_MEMORY;
}

static hicond_status probe_close(struct probe *p, hicond_status status)
{
    void *arrays[] = {p->x, p->y, p->held[0], p->held[1]};
    RELEASE_ALL(arrays);
    return status;
}

static int32_t largest_at(const struct probe *p, const wide *v)
{
    int32_t where = 0;
    for (int32_t i = 0; i < p->n; i++)
        if (!(ROUGH_MAGNITUDE(v[i]) <= ROUGH_MAGNITUDE(v[where])) &&
            !isnan(ROUGH_MAGNITUDE(v[where])))
            where = i;
    return where;
}

/* The best place to hold a pair of null vectors: where both are large, if they meet at all. */
static int32_t meeting_place(const struct probe *p)
{
    int32_t where = largest_at(p, p->x);
    for (int32_t i = 0; i < p->n; i++)
        if (ROUGH_MAGNITUDE(p->x[i] * p->y[i]) > ROUGH_MAGNITUDE(p->x[where] * p->y[where]))
            where = i;
    return where;
}

enum { PIECES = 16, SMALLEST_PIECE = 1 << 15 };

struct unscaling {
    const struct system *system;
    int side;
    wide *v;
    int64_t grain;
    long double squares[PIECES];
};

static void unscale_piece(void *context, int64_t begin, int64_t end)
{
    struct unscaling *u = context;
    long double sum = 0;
    for (int32_t i = (int32_t)begin; i < end; i++) {
        wide value = u->v[i] /= natural_scale(u->system, u->side, i);
        sum += (long double)REAL_PART(value) * REAL_PART(value);
        if (SCALAR_COMPLEX)
            sum += (long double)IMAGINARY_PART(value) * IMAGINARY_PART(value);
    }
    u->squares[begin / u->grain] = sum;
}

/* Divides by one side's scales, and returns the sum of the squares. */
static long double unscale(const struct probe *p, int side, wide *v)
{
    struct unscaling u = {p->system, side, v, p->n / PIECES + SMALLEST_PIECE, {0}};
    parallel_for(p->system->threads, p->n, u.grain, unscale_piece, &u);
    long double sum = 0;
    for (int piece = 0; piece < PIECES; piece++)
        sum += u.squares[piece];
    return sum;
}

/* Solves with the scaled matrix or its adjoint, and scales the result to a 2-norm of 1. *growth is
 * the norm that it had, which is infinite if it overflowed. */
static hicond_status solve_scaled(const struct probe *p, bool adjoint, wide *v, double *growth)
{
    (void)unscale(p, adjoint, v);
    hicond_status status = TYPED(solve_one)(p->system, adjoint, v);
    if (has_failed_outright(status))
        return status;
    long double sum = unscale(p, !adjoint, v);
    double norm = *growth = isnan(sum) ? INFINITY : (double)sqrtl(sum);
    for (int32_t i = 0, n = isnormal(norm) ? p->n : 0; i < n; i++)
        v[i] /= norm;
    return HICOND_OK;
}

/* Whether x and y show the matrix, with or without its held pivots, to be singular. The sum is kept
 * in extended precision, since its own rounding would be as large as what it measures. */
static hicond_status is_null_pair(const struct probe *p, bool with_held, bool *is_null)
{
    const struct system *system = p->system;
    TRY(matrix_assemble(system->matrix, system->threads));
    const struct sparse *a = &system->matrix->rows;
    long double complex product = 0;
    double size = norm_share;
    for (int32_t i = 0; i < p->n; i++) {
        long double complex row = 0;
        double row_size = 0;
        for (int64_t e = a->start[i]; e < a->start[i + 1]; e++) {
            wide x = p->x[a->index[e]] * natural_scale(system, 1, a->index[e]),
                 value = ((const wide *)a->values)[e];
            row += value * (long double)1 * x;
            row_size += ROUGH_MAGNITUDE(value * x);
        }
        wide y = CONJUGATE(p->y[i]) * natural_scale(system, 0, i);
        product += y * row;
        size += ROUGH_MAGNITUDE(y) * row_size;
    }
    for (int64_t k = 0; with_held && k < system->held; k++)
        product += CONJUGATE(p->y[p->held[0][k]]) * p->x[p->held[1][k]];
    bool is_float = is_single(system->factor.settings.scalar);
    *is_null = cabsl(product) <= (is_float ? FLT_EPSILON : singular_distance * DBL_EPSILON) * size;
    return HICOND_OK;
}

/* Inverse iteration. One solve settles it for all but very ill-conditioned matrices. */
static hicond_status seek_null_vector(const struct probe *p, int32_t *unknown)
{
    enum { SOLVES = 5 };
    double growth, suspicious = is_single(p->system->factor.settings.scalar) ? 1e3 : 1e9;
    for (int32_t i = 0; i < p->n; i++)
        p->x[i] = scattered((uint64_t)i);
    TRY(solve_scaled(p, false, p->x, &growth));
    if (growth < suspicious)
        return HICOND_OK;
    wide *last = p->x;
    for (int solve = 1; solve < SOLVES && isfinite(growth); solve++) {
        last = memcpy(solve % 2 ? p->y : p->x, last, (size_t)p->n * sizeof(wide));
        TRY(solve_scaled(p, solve % 2, last, &growth));
    }
    bool is_null = true;
    if (isfinite(growth))
        TRY(is_null_pair(p, true, &is_null));
    if (is_null)
        *unknown = isfinite(growth) ? meeting_place(p) : largest_at(p, last);
    return HICOND_OK;
}

hicond_status TYPED(find_null_vector)(struct system *system, int32_t *unknown)
{
    struct probe p;
    *unknown = -1;
    hicond_status status = probe_open(system, &p);
    return probe_close(&p, status == HICOND_OK ? seek_null_vector(&p, unknown) : status);
}

/* Refinement towards A x = 0 takes every vector to zero but a null vector, whose residual falls
 * instead. With a rough factor neither may happen. */
static hicond_status refine_to_zero(const struct probe *p, bool *is_regular, bool *is_singular)
{
    enum { MOST_STEPS = 20 };
    const struct system *system = p->system;
    double growth, previous = INFINITY, rounding = system->matrix->is_single ? 1e-6 : 1e-13;
    for (int32_t i = 0; i < p->n; i++)
        p->x[i] = scattered((uint64_t)i);
    TRY(solve_scaled(p, false, p->x, &growth));
    for (int step = 0; step < MOST_STEPS && isfinite(growth); step++) {
        for (int32_t i = 0; i < p->n; i++)
            p->x[i] *= natural_scale(system, 1, i);
        TYPED(multiply_rows)(&system->matrix->rows, system->threads, p->x, p->y);
        double residual = 0, left = 0;
        for (int32_t i = 0; i < p->n; i++) {
            p->x[i] /= natural_scale(system, 1, i);
            p->y[i] *= natural_scale(system, 0, i);
            residual += REAL_PART(p->y[i] * CONJUGATE(p->y[i]));
        }
        residual = sqrt(residual);
        *is_singular = residual <= rounding;
        if (*is_singular || !(residual < previous / 2))
            return HICOND_OK;
        previous = residual;
        TRY(solve_scaled(p, false, p->y, &growth));
        for (int32_t i = 0; i < p->n; i++) {
            p->x[i] -= growth * p->y[i];
            left += REAL_PART(p->x[i] * CONJUGATE(p->x[i]));
        }
        *is_regular = sqrt(left) < 1e-2;
        if (*is_regular)
            return HICOND_OK;
        for (int32_t i = 0; i < p->n; i++)
            p->x[i] /= sqrt(left);
    }
    *is_singular = !isfinite(growth);
    return HICOND_OK;
}

hicond_status TYPED(probe_compressed)(struct system *system, bool *is_regular, bool *is_singular)
{
    struct probe p;
    *is_regular = *is_singular = false;
    hicond_status status = probe_open(system, &p);
    return probe_close(&p,
                       status == HICOND_OK ? refine_to_zero(&p, is_regular, is_singular) : status);
}

/* Solving for a force at a held pivot gives its null vector. Many are tested in mixtures. */
static hicond_status test_held_pivots(const struct probe *p, int32_t *unknown, int32_t *better)
{
    bool is_null = true;
    double worst = 30 * sqrt(p->n); /* rounding in the held row grows by as much */
    *better = -1;
    for (int test = 0; is_null && test < MOST_HELD_TESTS && test < p->system->held; test++) {
        for (int side = 0; side < 2; side++) {
            wide *v = memset(side ? p->y : p->x, 0, (size_t)p->n * sizeof(wide));
            for (int64_t k = test; k < p->system->held; k += MOST_HELD_TESTS)
                v[p->held[side][k]] = scattered((uint64_t)k);
            double growth;
            TRY(solve_scaled(p, side, v, &growth));
            *better = growth > worst ? largest_at(p, v) : *better;
            worst = fmax(worst, growth);
        }
        TRY(is_null_pair(p, false, &is_null));
    }
    *unknown = is_null ? p->held[1][0] : -1;
    return HICOND_OK;
}

hicond_status TYPED(verify_held_pivots)(struct system *system, int32_t *unknown, int32_t *better)
{
    struct probe p;
    hicond_status status = probe_open(system, &p);
    return probe_close(&p, status == HICOND_OK ? test_held_pivots(&p, unknown, better) : status);
}

/* The rows outside which a vector is zero. Null vectors of separate parts then cost nothing. */
struct support {
    int32_t first, end;
};

static struct support support_of(const wide *v, int32_t n)
{
    struct support s = {0, n};
    while (s.first < s.end && v[s.first] == 0)
        s.first++;
    while (s.first < s.end && v[s.end - 1] == 0)
        s.end--;
    return s;
}

/* Gram-Schmidt, twice, against the `count` vectors before v. */
static void orthonormalize(const wide *basis, struct support *supports, int64_t count, int32_t n,
                           wide *v)
{
    for (int repeat = 0; repeat < 2; repeat++) {
        struct support own = support_of(v, n);
        for (int64_t k = 0; k < count; k++) {
            const wide *other = basis + k * n;
            wide dot = 0;
            for (int32_t i = supports[k].first;
                 supports[k].end > own.first && i < supports[k].end && i < own.end; i++)
                dot += CONJUGATE(other[i]) * v[i];
            for (int32_t i = supports[k].first; dot != 0 && i < supports[k].end; i++)
                v[i] -= dot * other[i];
        }
        long double sum = 0;
        for (int32_t i = 0; i < n; i++)
            sum += (long double)MAGNITUDE(v[i]) * MAGNITUDE(v[i]);
        double norm = (double)sqrtl(sum);
        for (int32_t i = 0; i < n; i++)
            v[i] /= norm;
    }
    supports[count] = support_of(v, n);
}

static hicond_status fill_basis(const struct probe *p, wide *basis, struct support *supports,
                                struct vectors out)
{
    struct system *system = p->system;
    TRY(matrix_assemble(system->matrix, system->threads));
    for (int64_t k = 0; k < system->held; k++) {
        wide *v = basis + k * p->n;
        v[p->held[0][k]] = 1 / natural_scale(system, 0, p->held[0][k]);
        TRY(TYPED(solve_one)(system, false, v));
        TYPED(multiply_rows)(&system->matrix->rows, system->threads, v, p->y); /* one refinement */
        TRY(TYPED(solve_one)(system, false, p->y));
        for (int32_t i = 0; i < p->n; i++)
            v[i] -= p->y[i];
        orthonormalize(basis, supports, k, p->n, v);
        for (int32_t i = 0; i < p->n; i++)
            write_entry(&out, i, k, v[i]);
    }
    return HICOND_OK;
}

hicond_status TYPED(null_space)(struct system *system, struct vectors out)
{
    struct probe p;
    hicond_status status = probe_open(system, &p);
    wide *basis = allocate_zeroed(system->held * p.n, sizeof *basis);
    struct support *supports = allocate(system->held, sizeof *supports);
    if (status == HICOND_OK)
        status = basis && supports ? fill_basis(&p, basis, supports, out) : HICOND_NO_MEMORY;
    release(basis);
    release(supports);
    return probe_close(&p, status);
}
