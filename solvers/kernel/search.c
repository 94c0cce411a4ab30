/*
 * Finds the null vectors that K still has, such as those of tunnels and cavities. Pivots cannot be
 * asked, since a compressed factor has no null ones. But an iteration on K z = 0 leaves the null
 * part of its start alone and removes the rest: either a null vector remains, or nothing does.
 */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/kernel/iteration.h"

#include <string.h>

enum { MOST_NULL_VECTORS = 2000, MOST_CORRECTIONS = 8, MOST_ROUNDS = 4 };
/* A random start is multiplied by the factor's inverse, after which a null vector is among its
 * largest parts. The chance of overlooking one is a small multiple of this. */
static const double vanishing = 1e-4;

struct search {
    struct kernel *kernel;
    struct kernel_iteration it;
    wide *z;
    int32_t room; /* for null vectors */
};

static double norm_of(const struct search *s, const wide *v)
{
    return TYPED(vector_norm)(s->it.space, v);
}

static double null_residual(const struct search *s)
{
    return 8 * kernel_noise(s->kernel) * norm_of(s, s->z);
}

static bool has_vanished(const struct search *s)
{
    return norm_of(s, s->z) <= s->it.vanished;
}

/* An exact factor magnifies the rounding along null vectors until CG breaks down. Plain corrections
 * do not mind, and for such a factor they are enough. */
static hicond_status correct_plainly(struct search *s, double *residual)
{
    wide *product = s->it.spare[0], *correction = s->it.spare[1];
    double previous = INFINITY;
    for (int step = 0; !has_vanished(s); step++) {
        TRY(TYPED(apply_matrix)(&s->it, s->z, product));
        *residual = norm_of(s, product);
        if (*residual <= null_residual(s) / 4 || !(*residual < previous / 4) ||
            step == MOST_CORRECTIONS)
            break;
        previous = *residual;
        TRY(TYPED(apply_factor)(&s->it, product, correction));
        TYPED(vector_combine)(s->it.space, -1, correction, 1, s->z);
    }
    return HICOND_OK;
}

static hicond_status reduce(struct search *s, bool *is_null)
{
    double residual = INFINITY;
    TRY(correct_plainly(s, &residual));
    wide *zero = memset(s->it.spare[0], 0, (size_t)s->it.space.n * sizeof(wide));
    for (int round = 0; !has_vanished(s) && !(residual <= null_residual(s)); round++) {
        if (round == MOST_ROUNDS || (round > 0 && !(residual <= null_residual(s) / vanishing)))
            return HICOND_INACCURATE;
        s->it.watched = s->z;
        hicond_status status = TYPED(iterate)(&s->it, zero, s->z, null_residual(s) / 2, &residual);
        s->it.watched = NULL;
        TRY(status);
    }
    *is_null = !has_vanished(s);
    return HICOND_OK;
}

static hicond_status make_room(struct search *s)
{
    struct kernel *kernel = s->kernel;
    if (kernel->null_count == MOST_NULL_VECTORS)
        return FAIL(
            HICOND_SINGULAR,
            "the kernel misses more than %d null vectors of the matrix: complete it, or use "
            "singular=solve without it",
            MOST_NULL_VECTORS);
    if (kernel->null_count < s->room)
        return HICOND_OK;
    s->room += s->room / 2 + 1;
    wide *larger = allocate(s->room * s->it.space.n, sizeof(wide));
    if (!larger)
        return HICOND_NO_MEMORY;
    if (kernel->null_count > 0)
        memcpy(larger, kernel->null_vectors,
               (size_t)(kernel->null_count * s->it.space.n) * sizeof(wide));
    release(kernel->null_vectors);
    kernel->null_vectors = larger;
    return HICOND_OK;
}

static hicond_status keep_null_vector(struct search *s)
{
    TRY(make_room(s));
    wide *z = null_vector(s->kernel, s->kernel->null_count), *weighted = s->it.spare[0];
    for (int64_t i = 0; i < s->it.space.n; i++)
        z[i] = s->z[i] * s->it.scale[i];
    TYPED(deflate_solution)(&s->it, z);
    for (int64_t i = 0; i < s->it.space.n; i++)
        weighted[i] = z[i] * sqrt(s->kernel->weight[i]);
    TYPED(vector_divide)(s->it.space, norm_of(s, weighted), z);
    s->kernel->null_count++;
    return HICOND_OK;
}

static hicond_status try_column(struct search *s, int32_t j)
{
    const struct sparse *d = &s->kernel->by_column;
    wide *column = memset(s->it.spare[0], 0, (size_t)s->it.space.n * sizeof(wide));
    for (int64_t k = d->start[j]; k < d->start[j + 1]; k++)
        column[d->index[k]] = ((const double *)d->values)[k];
    for (int64_t i = 0; i < s->it.space.n; i++)
        s->z[i] = column[i] / s->it.scale[i];
    s->it.vanished = vanishing * norm_of(s, s->z);
    TYPED(deflate_solution)(&s->it, column);
    for (int64_t i = 0; i < s->it.space.n; i++)
        s->z[i] = column[i] / s->it.scale[i];
    bool is_null = false;
    TRY(reduce(s, &is_null));
    return is_null ? keep_null_vector(s) : HICOND_OK;
}

static hicond_status try_at_random(struct search *s, bool *is_null)
{
    int64_t n = s->it.space.n;
    for (int64_t i = 0; i < n; i++)
        s->it.spare[0][i] = scattered((uint64_t)((s->kernel->null_count + 1) * n + i));
    TRY(TYPED(apply_factor)(&s->it, s->it.spare[0], s->z));
    s->it.vanished = vanishing * norm_of(s, s->z);
    TRY(reduce(s, is_null));
    return *is_null ? keep_null_vector(s) : HICOND_OK;
}

static hicond_status search(struct search *s)
{
    struct kernel *kernel = s->kernel;
    kernel->null_count = 0;
    for (int32_t j = 0; j < kernel->column_count; j++)
        if (kernel->role[j] == COLUMN_LONG)
            TRY(try_column(s, j));
    kernel->given_null_count = kernel->null_count;
    for (bool is_null = true; is_null && kernel->null_count < kernel->matrix->n;)
        TRY(try_at_random(s, &is_null));
    return HICOND_OK;
}

hicond_status TYPED(search_null_vectors)(struct kernel *kernel, struct setup *setup)
{
    struct search s = {.kernel = kernel, .z = allocate(kernel->matrix->n, sizeof(wide))};
    hicond_status status = TYPED(iteration_open)(&s.it, kernel, setup, true);
    if (status == HICOND_OK)
        status = s.z ? search(&s) : HICOND_NO_MEMORY;
    TYPED(iteration_close)(&s.it);
    release(s.z);
    return status;
}

void TYPED(write_null_vectors)(const struct kernel *kernel, struct vectors basis)
{
    for (int32_t k = kernel->given_null_count; k < kernel->null_count; k++)
        for (int32_t i = 0; i < kernel->matrix->n; i++)
            write_entry(&basis, i, k - kernel->given_null_count, null_vector(kernel, k)[i]);
}
