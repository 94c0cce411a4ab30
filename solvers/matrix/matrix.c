/* The life cycle of a struct matrix. */
#include "runtime/error.h"
#include "runtime/parallel.h"
#include "solvers/matrix/input.h"

static hicond_status build(struct matrix *matrix, const hicond_matrix *a, int threads)
{
    matrix->input = allocate_zeroed(1, sizeof *matrix->input);
    if (!matrix->input)
        return HICOND_NO_MEMORY;
    TRY(record_input(a, matrix->input));
    expect_work(1e-7 * (double)matrix->input->length[ARRAY_INDEX] +
                2e-7 * (double)a->n); /* the analysis */
    matrix->n = matrix->rows.n = (int32_t)a->n;
    matrix->base = a->base;
    matrix->scalar = a->scalar;
    matrix->is_complex = a->scalar == HICOND_COMPLEX_DOUBLE || a->scalar == HICOND_COMPLEX_FLOAT;
    matrix->is_single = a->scalar == HICOND_FLOAT || a->scalar == HICOND_COMPLEX_FLOAT;
    matrix->has_elements = a->layout == HICOND_ELEMENTS;
    return matrix->has_elements ? build_elements(matrix, a) : build_rows(matrix, a, threads);
}

hicond_status matrix_create(const hicond_matrix *a, int threads, struct matrix **matrix)
{
    *matrix = allocate_zeroed(1, sizeof **matrix);
    hicond_status status = *matrix ? build(*matrix, a, threads) : HICOND_NO_MEMORY;
    if (status != HICOND_OK) {
        matrix_free(*matrix);
        *matrix = NULL;
    }
    return status;
}

static void free_input(struct input_record *input)
{
    for (int kind = 0; kind < ARRAY_KINDS; kind++)
        release(input->array[kind]);
    release(input->row_values);
    release(input->diagonal_entry);
    release(input->gather.source.data);
    release(input->gather.diagonal_offset);
    release(input->gather.repeat_start);
    release(input->gather.repeat_offset);
    release(input->gather.repeat_source.data);
    release(input->gather.mirror_offset);
    release(input->largest_off_diagonal);
    release(input->dirichlet_flags);
    release(input->matrix_order);
    release(input->square_start);
    release(input->boundary);
    release(input->lift_position);
    release(input->next_lift);
    release(input);
}

void matrix_free(struct matrix *matrix)
{
    if (!matrix)
        return;
    if (matrix->input) {
        release_assembly(matrix);
        free_input(matrix->input);
    } else {
        sparse_release(&matrix->rows);
    }
    release(matrix->elements.start);
    release(matrix->elements.unknown);
    release(matrix->elements.matrix);
    release(matrix->elements.value_start);
    release(matrix->elements.values);
    release(matrix->elements.is_fixed);
    release(matrix->diagonal);
    release(matrix->given_values);
    release(matrix->lift_row);
    release(matrix->lift);
    release(matrix);
}

static hicond_status load(struct matrix *matrix, const hicond_matrix *a, int threads)
{
    expect_work(3e-9 * (double)matrix->input->value_count);
    TRY(compare_input(a, matrix->input, threads));
    TRY(reserve(&matrix->diagonal, matrix->n, (matrix->is_complex ? 2 : 1) * sizeof(double)));
    if (matrix->is_lean)
        return load_given_values(matrix, a, threads);
    if (matrix->has_elements)
        return (matrix->is_complex ? load_elements_z : load_elements_d)(matrix, a, threads);
    return (matrix->is_complex ? load_rows_z : load_rows_d)(matrix, a, threads);
}

hicond_status matrix_load_values(struct matrix *matrix, const hicond_matrix *a, int threads)
{
    matrix->rows.values = NULL;
    matrix->is_dirichlet = NULL;
    hicond_status status = load(matrix, a, threads);
    matrix->has_values = status == HICOND_OK;
    if (!matrix->has_values)
        matrix->rows.values = NULL;
    return status;
}

hicond_status matrix_assemble(struct matrix *matrix, int threads)
{
    TRY(matrix_restore_pattern(matrix, threads));
    if (!matrix->rows.start)
        TRY(assemble_pattern(matrix));
    if (!matrix->has_values || matrix->rows.values)
        return HICOND_OK;
    if (matrix->is_lean)
        return restore_row_values(matrix, threads);
    return (matrix->is_complex ? assemble_values_z : assemble_values_d)(matrix, threads);
}

hicond_status matrix_lift(struct matrix *matrix, const void *fixed_values)
{
    if (!matrix->has_values)
        return FAIL(HICOND_BAD_ORDER, "fixed values need the matrix's values: factor it first");
    return (matrix->is_complex ? compute_lift_z : compute_lift_d)(matrix, fixed_values);
}
