/* The lean form of a real triangle: its values as the caller gave them, and rows only on demand. */
#include "runtime/error.h"
#include "runtime/parallel.h"
#include "solvers/matrix/input.h"

#include <float.h>
#include <math.h>
#include <stdatomic.h>
#include <string.h>

enum { ENTRY_GRAIN = 1 << 17 };

hicond_status matrix_try_lean(struct matrix *matrix)
{
    struct input_record *input = matrix->input;
    const struct gather_map *map = &input->gather;
    if (matrix->has_elements || matrix->scalar != HICOND_DOUBLE ||
        input->description.stored == HICOND_FULL || map->repeat_start || map->source.is_long)
        return HICOND_OK;
    input->diagonal_entry = allocate(matrix->n, sizeof(int32_t));
    if (!input->diagonal_entry)
        return HICOND_NO_MEMORY;
    for (int32_t i = 0; i < matrix->n; i++)
        input->diagonal_entry[i] =
            map->diagonal_offset[i] < 0
                ? -1
                : (int32_t)integers_get(map->source,
                                        matrix->rows.start[i] + map->diagonal_offset[i]);
    matrix->is_lean = true;
    return HICOND_OK;
}

struct copying {
    struct matrix *matrix;
    const double *values;
    atomic_bool has_fault;
};

static void copy_entries(void *context, int64_t begin, int64_t end)
{
    struct copying *c = context;
    double *restrict copy = c->matrix->given_values;
    const double *restrict values = c->values;
    bool finite = true;
    for (int64_t k = begin; k < end; k++) {
        copy[k] = values[k];
        finite &= fabs(values[k]) <= DBL_MAX;
    }
    if (!finite)
        c->has_fault = true;
}

static void copy_diagonal(void *context, int64_t begin, int64_t end)
{
    const struct matrix *matrix = context;
    const int32_t *entry = matrix->input->diagonal_entry;
    for (int64_t i = begin; i < end; i++)
        ((double *)matrix->diagonal)[i] = entry[i] < 0 ? 0 : matrix->given_values[entry[i]];
}

hicond_status load_given_values(struct matrix *matrix, const hicond_matrix *a, int threads)
{
    int64_t count = matrix->input->value_count;
    TRY(reserve((void **)&matrix->given_values, count, sizeof(double)));
    struct copying copying = {matrix, a->values, false};
    parallel_for(threads, count, ENTRY_GRAIN, copy_entries, &copying);
    if (copying.has_fault)
        return refuse_values_d(matrix, a);
    parallel_for(threads, matrix->n, ENTRY_GRAIN / 4, copy_diagonal, matrix);
    matrix->symmetry = SYMMETRY_HERMITIAN;
    matrix->asymmetry = 0;
    return HICOND_OK;
}

void matrix_shed_rows(struct matrix *matrix)
{
    if (!matrix->is_lean)
        return;
    struct input_record *input = matrix->input;
    void *arrays[] = {matrix->rows.start, matrix->rows.index, input->row_values,
                      input->gather.source.data, input->gather.diagonal_offset};
    RELEASE_ALL(arrays);
    matrix->rows = (struct sparse){.n = matrix->n};
    input->row_values = NULL;
    input->gather = (struct gather_map){0};
}

/* The caller's matrix, from the copies. */
static hicond_matrix as_given(const struct matrix *matrix)
{
    hicond_matrix a = matrix->input->description;
    a.ptr = matrix->input->array[ARRAY_PTR];
    a.index = matrix->input->array[ARRAY_INDEX];
    a.columns = matrix->input->array[ARRAY_COLUMNS];
    a.values = matrix->given_values;
    return a;
}

hicond_status matrix_restore_pattern(struct matrix *matrix, int threads)
{
    if (!matrix->is_lean || matrix->rows.start)
        return HICOND_OK;
    hicond_matrix a = as_given(matrix);
    hicond_status status = build_rows(matrix, &a, threads);
    if (status != HICOND_OK)
        matrix_shed_rows(matrix);
    return status;
}

hicond_status restore_row_values(struct matrix *matrix, int threads)
{
    hicond_matrix a = as_given(matrix);
    return load_rows_d(matrix, &a, threads);
}

hicond_status matrix_keep_rows(struct matrix *matrix, int threads)
{
    if (!matrix->is_lean)
        return HICOND_OK;
    TRY(matrix_assemble(matrix, threads));
    release(matrix->given_values);
    release(matrix->input->diagonal_entry);
    matrix->given_values = NULL;
    matrix->input->diagonal_entry = NULL;
    matrix->is_lean = false;
    return HICOND_OK;
}

void matrix_multiply_lean(const struct matrix *matrix, bool takes_magnitudes, const double *x,
                          double *y)
{
    const hicond_matrix a = as_given(matrix);
    memset(y, 0, (size_t)a.n * sizeof *y);
    for (int64_t k = 0, j = 0; k < matrix->input->value_count; k++) {
        if (a.layout == HICOND_COORDINATES)
            j = caller_index(&a, a.columns, k) - a.base;
        while (a.layout != HICOND_COORDINATES && caller_index(&a, a.ptr, j + 1) - a.base <= k)
            j++;
        int64_t i = caller_index(&a, a.index, k) - a.base;
        double value = takes_magnitudes ? fabs(matrix->given_values[k]) : matrix->given_values[k];
        y[i] += x ? value * x[j] : value;
        if (i != j)
            y[j] += x ? value * x[i] : value;
    }
}

const int32_t *matrix_given_entries(const struct matrix *matrix)
{
    return matrix->is_lean ? matrix->input->gather.source.data : NULL;
}
