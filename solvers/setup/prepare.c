/* Scales the values for a factorization. The scales and matches of the last one serve again while
 * they still balance the matrix. */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "solvers/setup/stages.h"

#include <string.h>

static const double imbalance = 32;   /* how far from 1 a row's or column's largest entry may be */
static const double weakened = 0.002; /* a pivot candidate that was not weak, and now is */
enum { ROW_GRAIN = 8192 };

struct scaler {
    const struct setup *setup;
    _Atomic uint8_t *column_is_filled; /* for a general scaling */
    _Atomic bool is_outdated;
};

/* Without Dirichlet rows or columns to watch, `is_plain` spares each entry two tests. */
static inline __attribute__((always_inline)) bool
scale_row(const struct scaler *s, int32_t i, const bool is_complex, const bool is_plain)
{
    const struct preparation *p = &s->setup->preparation;
    const struct sparse a = s->setup->matrix->rows;
    const uint8_t *is_dirichlet = is_plain ? NULL : s->setup->matrix->is_dirichlet;
    _Atomic uint8_t *is_filled = is_plain ? NULL : s->column_is_filled;
    const double *values = a.values, *column_scale = p->scale[1], row_scale = p->scale[0][i];
    double *scaled = s->setup->scaled_values, largest = 0;
    int32_t pivot_column = p->column_of_row ? p->column_of_row[i] : i;
    int64_t pivot = -1;
    for (int64_t e = a.start[i], end = a.start[i + 1]; e < end; e++) {
        int32_t j = a.index[e];
        for (int k = 0; k <= is_complex; k++)
            scaled[(e << is_complex) + k] =
                values[(e << is_complex) + k] * row_scale * column_scale[j];
        double size =
            is_dirichlet && is_dirichlet[j] && j != i ? 0 : size_of_value(scaled, is_complex, e);
        largest = size > largest ? size : largest;
        pivot = j == pivot_column ? e : pivot;
        if (is_filled && !is_filled[j] && size * imbalance >= 1)
            atomic_store_explicit(&is_filled[j], true, memory_order_relaxed);
    }
    return largest <= imbalance && largest * imbalance >= 1 &&
           (!p->is_weak || p->is_weak[i] ||
            (pivot >= 0 && size_of_value(scaled, is_complex, pivot) >= weakened));
}

static void scale_rows(void *context, int64_t begin, int64_t end)
{
    struct scaler *s = context;
    bool is_balanced = true, is_complex = s->setup->matrix->is_complex;
    bool is_plain = !s->column_is_filled && !s->setup->matrix->is_dirichlet;
    for (int32_t i = (int32_t)begin; i < end; i++)
        is_balanced &= is_complex ? scale_row(s, i, true, false)
                       : is_plain ? scale_row(s, i, false, true)
                                  : scale_row(s, i, false, false);
    if (!is_balanced)
        s->is_outdated = true;
}

static hicond_status scale_values(struct setup *setup, bool *is_balanced)
{
    const struct matrix *matrix = setup->matrix;
    struct scaler s = {.setup = setup};
    if (!setup->scaled_values)
        setup->scaled_values = allocate(matrix->rows.start[matrix->n], matrix->is_complex ? 16 : 8);
    bool is_general = setup->preparation.scaling == SCALING_GENERAL;
    s.column_is_filled = is_general ? allocate_zeroed(matrix->n, 1) : NULL;
    bool has_room = setup->scaled_values && (!is_general || s.column_is_filled);
    if (has_room) {
        parallel_for(threads_for(setup->options.threads, matrix->rows.start[matrix->n]), matrix->n,
                     ROW_GRAIN, scale_rows, &s);
        *is_balanced = !s.is_outdated &&
                       !(is_general && memchr((void *)s.column_is_filled, 0, (size_t)matrix->n));
    }
    release((void *)s.column_is_filled);
    return has_room ? HICOND_OK : HICOND_NO_MEMORY;
}

/* Cholesky needs no scaling, except to fit the range of single precision, or to give a tolerance
 * its meaning. Only the first needs to be exact. */
static hicond_status scale_by_diagonal(const struct setup *setup, struct preparation *p)
{
    const struct matrix *matrix = setup->matrix;
    p->scale[0] = p->scale[1] = allocate(matrix->n, sizeof(double));
    if (!p->scale[0])
        return HICOND_NO_MEMORY;
    for (int32_t i = 0; i < matrix->n; i++)
        p->scale[0][i] = setup->settings.tolerance > 0
                             ? 1 / sqrt(real_diagonal(matrix, i))
                             : ldexp(1, -ilogb(real_diagonal(matrix, i)) / 2);
    return HICOND_OK;
}

/* Any tree is valid for the columns that it was made for, but it must also guard the weak pivots.
 */
static bool tree_suits(const struct preparation *old, const struct preparation *new, int32_t n)
{
    if (!same_contents(old->column_of_row, new->column_of_row, (size_t)n * sizeof(int32_t)))
        return false;
    for (int32_t i = 0; new->after &&i < n; i++)
        if (new->is_weak[i] && !(old->is_weak && old->is_weak[i]))
            return false;
    return true;
}

static hicond_status replace_preparation(struct setup *setup, enum scaling scaling)
{
    struct preparation fresh = {.scaling = scaling};
    hicond_status status = HICOND_OK;
    if (scaling != SCALING_NONE)
        status = scaling == SCALING_DIAGONAL ? scale_by_diagonal(setup, &fresh)
                                             : prepare_pivots(setup, &fresh);
    if (status == HICOND_OK && !tree_suits(&setup->preparation, &fresh, setup->matrix->n))
        drop_tree(setup);
    preparation_release(status == HICOND_OK ? &setup->preparation : &fresh);
    if (status == HICOND_OK)
        setup->preparation = fresh;
    return status;
}

hicond_status prepare_values(struct setup *setup)
{
    bool is_approximate = setup->settings.tolerance > 0;
    enum scaling scaling =
        setup->settings.method == METHOD_LU ? SCALING_GENERAL : SCALING_SYMMETRIC;
    if (setup->settings.method == METHOD_CHOLESKY)
        scaling =
            is_single(setup->settings.scalar) || is_approximate ? SCALING_DIAGONAL : SCALING_NONE;
    bool is_balanced = false;
    if (scaling >= SCALING_SYMMETRIC || is_approximate)
        TRY(matrix_assemble(setup->matrix, setup->options.threads));
    if (scaling >= SCALING_SYMMETRIC && scaling == setup->preparation.scaling)
        TRY(scale_values(setup, &is_balanced));
    if (is_balanced)
        return HICOND_OK;
    TRY(replace_preparation(setup, scaling));
    return scaling == SCALING_NONE || merges_elements(setup) ? HICOND_OK
                                                             : scale_values(setup, &is_balanced);
}
