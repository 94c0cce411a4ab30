/* Solves that are checked against the matrix: iterative refinement, then CG or GMRES where that
 * stalls.
 */
#include "runtime/error.h"
#include "solvers/solve/iterate.h"

#include <string.h>

enum { MOST_STEPS = 30, KRYLOV_ROUNDS = 3, FINE_STEPS = 40, ROUGH_STEPS = 200 };

/* Backward errors, in units of the caller's precision. */
static const double good_enough = 16;     /* needs no refinement */
static const double good_when_mixed = 2;  /* as good as a factor in double precision */
static const double as_scaled_leeway = 8; /* how much more the stricter measures may show */
static const double by_rows_leeway = 256;
static const double good_in_a_mixture =
    8; /* mostly four times too high, but errors can cancel there */
static const double worth_gmres = 40;
static const double inaccurate = 500;
static const double inconsistent = 1e5; /* rounding in a whole part gathers in its held row */

static bool is_mixed(const struct system *system)
{
    return is_single(system->factor.settings.scalar) && !system->matrix->is_single;
}

static double error_of(const struct residuals *r, int column)
{
    const double *error = r->error[column];
    double stricter = is_mixed(r->system) ? fmax(error[BY_ROWS], error[AS_SCALED]) / 4
                                          : fmax(error[BY_ROWS] / by_rows_leeway,
                                                 error[AS_SCALED] / as_scaled_leeway);
    return fmax(error[AS_GIVEN], stricter) /
           (r->system->matrix->is_single ? 4 * FLT_EPSILON / good_enough : DBL_EPSILON);
}

/* A factor in single precision, or of a matrix that is only nearly symmetric, is wrong in entries
 * that no norm may see. So many corrections mend those too. */
static int corrections_due(const struct system *system)
{
    double rounding = 4 * (system->matrix->is_single ? FLT_EPSILON : DBL_EPSILON);
    bool is_symmetrized =
        system->factor.settings.method != METHOD_LU && system->matrix->asymmetry > rounding;
    return is_mixed(system) || is_compressed(system) ? 2 : is_symmetrized;
}

static struct vectors block_vectors(const struct residuals *r, wide *block)
{
    return (struct vectors){.data = block, .row_step = r->width, .column_step = 1};
}

/* x += inverse(A) residual, for the active vectors. A factor in single precision gets each residual
 * scaled to about 1, where it can neither overflow nor underflow. */
static hicond_status correct(struct residuals *r, wide *residual, const bool *is_active)
{
    double in_factor[WIDEST_BLOCK], out_factor[WIDEST_BLOCK];
    bool needs_range = is_single(r->system->factor.settings.scalar);
    for (int j = 0; j < r->count; j++) {
        double size = vector_size(&r->r_size, AS_SCALED, j);
        int exponent = needs_range && isnormal(size) ? ilogb(size) : 0;
        in_factor[j] = is_active[j] ? ldexp(1, -exponent) : 0;
        out_factor[j] = is_active[j] ? ldexp(1, exponent) : 0;
    }
    struct sweep sweep = {.count = r->count,
                          .in = block_vectors(r, residual),
                          .out = block_vectors(r, r->x),
                          .transposed = r->transposed};
    if (needs_range || residual != r->b) {
        sweep.in_factor = in_factor;
        sweep.out_factor = out_factor;
    }
    if (residual == r->b && (needs_range || r->count < r->width))
        memset(r->x, 0, (size_t)r->system->matrix->n * r->width * sizeof(wide));
    hicond_status status = system_sweep(r->system, &sweep);
    TYPED(residuals_update)(r);
    return has_failed_outright(status) ? status : HICOND_OK; /* an overflow shows in the error */
}

/* With `has_start`, x holds the unrefined solutions already. */
static hicond_status refine(struct residuals *r, bool has_start)
{
    bool is_active[WIDEST_BLOCK], any_active = true, mixed = is_mixed(r->system);
    double previous[WIDEST_BLOCK];
    /* Where a step gains less than this, a Krylov method is the faster. */
    double gain = is_compressed(r->system) ? 30 : 2;
    int most_steps = r->system->unrefined_error > 0 ? 0 : MOST_STEPS;
    for (int j = 0; j < WIDEST_BLOCK; j++) {
        is_active[j] = true;
        previous[j] = INFINITY;
    }
    TYPED(residuals_start)(r);
    for (int step = 0; any_active && step <= most_steps; step++) {
        if (step == 0 && has_start)
            TYPED(residuals_update)(r);
        else
            TRY(correct(r, step ? r->r : r->b, is_active));
        if (step > r->system->refinement_steps)
            r->system->refinement_steps = step;
        any_active = false;
        for (int j = 0; j < r->count; j++) {
            double error = error_of(r, j);
            bool is_due = step < corrections_due(r->system) && error > 0;
            is_active[j] &=
                isfinite(error) && (is_due || (error > (mixed ? good_when_mixed : good_enough) &&
                                               error < previous[j] / gain));
            previous[j] = error;
            any_active |= is_active[j];
        }
    }
    return HICOND_OK;
}

static hicond_status rescue(struct residuals *r)
{
    bool is_rough = is_compressed(r->system), has_changed = true;
    for (int round = 0; round < KRYLOV_ROUNDS && has_changed; round++) {
        has_changed = false;
        for (int j = 0; j < r->count; j++) {
            double error = error_of(r, j);
            if (error <= (is_rough ? good_enough : worth_gmres) || isinf(error))
                continue;
            struct iteration rough = {1 / error, ROUGH_STEPS, true},
                             fine = {1e-6, FINE_STEPS, true};
            hicond_status status = TYPED(iterate_column)(r, j, is_rough ? rough : fine);
            if (has_failed_outright(status))
                return status;
            has_changed = true;
        }
        if (has_changed)
            TYPED(residuals_update)(r);
    }
    return HICOND_OK;
}

/* *is_reached tells whether every residual has fallen as the caller asked. */
static hicond_status reduce_residuals(struct residuals *r, bool *is_reached)
{
    size_t bytes = (size_t)r->system->matrix->n * (size_t)r->width * sizeof(wide);
    TYPED(residuals_start)(r);
    memset(r->x, 0, bytes);
    memcpy(r->r, r->b, bytes);
    *is_reached = true;
    for (int j = 0; j < r->count; j++) {
        hicond_status status = TYPED(iterate_column)(
            r, j,
            (struct iteration){r->system->residual_tolerance, KRYLOV_ROUNDS * ROUGH_STEPS, false});
        if (has_failed_outright(status))
            return status;
        *is_reached &= status == HICOND_OK;
    }
    TYPED(residuals_update)(r);
    return HICOND_OK;
}

/* *is_as_asked tells that the solutions need not be accurate to rounding. */
static hicond_status improve(struct residuals *r, bool has_start, bool *is_as_asked)
{
    const struct system *system = r->system;
    *is_as_asked = false;
    if (system->unrefined_error == 0 && system->residual_tolerance > 0 && is_compressed(system))
        return reduce_residuals(r, is_as_asked);
    TRY(refine(r, has_start));
    if (system->unrefined_error > 0) {
        *is_as_asked = true;
        for (int j = 0; j < r->count; j++)
            *is_as_asked &= r->error[j][AS_SCALED] <= system->unrefined_error;
        return HICOND_OK;
    }
    /* On an inconsistent system GMRES would grow x until any residual looked small. */
    return system->held == 0 ? rescue(r) : HICOND_OK;
}

static bool is_inconsistent(const struct residuals *r, int column)
{
    double error = error_of(r, column);
    bool is_plain_to_see =
        error > worth_gmres && vector_size(&r->r_size, AS_SCALED, column) >
                                   0.01 * vector_size(&r->b_size, AS_SCALED, column);
    return is_plain_to_see || error > (r->system->matrix->is_single ? inaccurate : inconsistent);
}

static bool is_suspect(const struct residuals *r, int column)
{
    bool is_narrow = is_compressed(r->system) ? r->system->matrix->is_single
                                              : is_single(r->system->factor.settings.scalar);
    double most = is_narrow ? 1e4 : SUSPECT_GROWTH;
    return r->system->is_unprobed && r->system->scale[0] &&
           vector_size(&r->x_size, AS_SCALED, column) >
               most * vector_size(&r->b_size, AS_SCALED, column);
}

static hicond_status judge(const struct residuals *r, int64_t first, bool is_final,
                           bool is_as_asked)
{
    const struct system *system = r->system;
    for (int j = 0; j < r->count; j++) {
        long long number = first + j + system->matrix->base;
        double shown = fmax(r->error[j][AS_GIVEN], r->error[j][BY_ROWS]);
        double size = vector_size(&r->x_size, AS_GIVEN, j);
        if (system->held > 0 && is_inconsistent(r, j))
            return FAIL(HICOND_SINGULAR,
                        "the matrix is singular and right-hand side %lld is inconsistent: "
                        "no solution exists (backward error %.1e)",
                        number, shown);
        if (system->matrix->is_single && (size > FLT_MAX || (size > 0 && size < FLT_MIN)))
            return FAIL(
                HICOND_INACCURATE,
                "the solution for right-hand side %lld is outside the range of single precision",
                number);
        if (system->held == 0 && !is_as_asked &&
            error_of(r, j) > (is_final ? inaccurate : worth_gmres))
            return FAIL(HICOND_INACCURATE,
                        "the solution for right-hand side %lld is inaccurate: its "
                        "backward error stays at %.1e",
                        number, shown);
        if (is_suspect(r, j))
            return HICOND_INACCURATE; /* never final: the setup looks again */
    }
    return HICOND_OK;
}

static bool suits_mixtures(const struct residuals *r, const struct sweep *sweep)
{
    return r->count >= FEWEST_MIXED && !is_single(r->system->factor.settings.scalar) &&
           r->system->held == 0 && corrections_due(r->system) == 0 &&
           !(SCALAR_COMPLEX && sweep->in.is_conjugated) && sweep->in.row_step == 1 &&
           sweep->out.row_step == 1;
}

static void copy_columns(const struct residuals *r, const struct vectors *from,
                         const struct vectors *to)
{
    for (int j = 0; j < r->count; j++)
        memcpy((wide *)to->data + j * to->column_step,
               (const wide *)from->data + j * from->column_step,
               (size_t)r->system->matrix->n * sizeof(wide));
}

/* Solves straight into the caller's vectors, which is mostly enough. If it is not, the solutions
 * are left in the block x, and the right-hand sides as they were. */
static hicond_status try_directly(struct residuals *r, struct sweep sweep, struct transfer *x,
                                  bool *is_enough)
{
    struct vectors b = sweep.in;
    if (sweep.in.data == sweep.out.data) {
        b = (struct vectors){.data = r->r, .row_step = 1, .column_step = r->system->matrix->n};
        copy_columns(r, &sweep.in, &b);
    }
    hicond_status status = system_sweep(r->system, &sweep);
    if (has_failed_outright(status))
        return status;
    *is_enough = status == HICOND_OK;
    if (*is_enough)
        TYPED(residuals_estimate)(r, &b, &sweep.out, sweep.with_lift);
    for (int j = 0; *is_enough && j < r->count; j++)
        *is_enough = error_of(r, j) <= good_in_a_mixture && !is_suspect(r, j);
    if (*is_enough)
        return HICOND_OK;
    (void)TYPED(load_block)(x, r->system->threads); /* an overflow shows in the error */
    if (b.data != sweep.in.data)
        copy_columns(r, &b, &sweep.in);
    return HICOND_OK;
}

static void note_errors(const struct residuals *r)
{
    for (int j = 0; j < r->count; j++)
        r->system->backward_error = fmax(r->system->backward_error, r->error[j][AS_GIVEN]);
}

static hicond_status solve_block(struct residuals *r, const struct sweep *sweep, int64_t first,
                                 bool is_final)
{
    struct system *system = r->system;
    struct transfer in = {.vectors = vectors_from(sweep->in, SCALAR_COMPLEX, first),
                          .rows = system->matrix->n,
                          .count = r->count,
                          .width = r->width,
                          .block = r->b};
    struct transfer out = {.vectors = vectors_from(sweep->out, SCALAR_COMPLEX, first),
                           .rows = in.rows,
                           .count = r->count,
                           .width = r->width,
                           .block = r->x};
    bool has_start = suits_mixtures(r, sweep), is_enough = false;
    if (has_start) {
        struct sweep block = *sweep;
        block.count = r->count;
        block.in = in.vectors;
        block.out = out.vectors;
        TRY(try_directly(r, block, &out, &is_enough));
    }
    if (is_enough) {
        note_errors(r);
        return HICOND_OK;
    }
    if (!TYPED(load_block)(&in, system->threads))
        TRY(TYPED(check_finite)(system->matrix, &sweep->in, in.rows, sweep->count));
    if (sweep->with_lift)
        TYPED(lift_block)(system->matrix, &in);
    bool is_as_asked;
    TRY(improve(r, has_start, &is_as_asked));
    hicond_status verdict = judge(r, first, is_final, is_as_asked);
    if (verdict == HICOND_OK || is_final)
        note_errors(r);
    if (verdict == HICOND_OK || (verdict == HICOND_INACCURATE && is_final))
        (void)TYPED(store_block)(&out, system->threads); /* the verdict covers its range */
    return verdict;
}

hicond_status TYPED(solve_refined)(struct system *system, const struct sweep *sweep, bool is_final,
                                   int64_t *solved)
{
    int64_t size = system_block_width(system);
    size = sweep->count < size ? sweep->count : size;
    if (sweep->count > size && sweep->in.data == sweep->out.data)
        TRY(TYPED(check_finite)(system->matrix, &sweep->in, system->matrix->n, sweep->count));
    struct residuals r;
    TRY(TYPED(residuals_create)(system, sweep->transposed, padded_width(size), &r));
    hicond_status outcome = HICOND_OK;
    for (; *solved < sweep->count; *solved += r.count) {
        r.count = (int)(sweep->count - *solved < size ? sweep->count - *solved : size);
        r.width = padded_width(r.count);
        hicond_status status = solve_block(&r, sweep, *solved, is_final);
        if (status != HICOND_OK && !(status == HICOND_INACCURATE && is_final))
            return status;
        outcome = status == HICOND_OK ? outcome : status;
    }
    return outcome;
}
