/* The solver's copy of the matrix, for callers that have loaded a factor and so lack their own. */
#include "solvers/api/solver.h"
#include "solvers/matrix/input.h"

static hicond_status describe_matrix(const hicond_solver *solver, hicond_matrix *a)
{
    if (!a)
        return FAIL(HICOND_BAD_INPUT, "the matrix is NULL");
    if (!solver->setup.matrix)
        return FAIL(HICOND_BAD_ORDER,
                    "hicond_describe_matrix needs a successful analysis or load first");
    *a = callers_matrix(solver)->input->description;
    return HICOND_OK;
}

hicond_status hicond_describe_matrix(hicond_solver *solver, hicond_matrix *a)
{
    return WITH_SOLVER(solver, describe_matrix(solver, a));
}

static hicond_status sum_rows(hicond_solver *solver, hicond_system system, void *sums)
{
    TRY(require_factor(solver, "hicond_row_sums"));
    if ((unsigned)system > HICOND_CONJUGATED)
        return FAIL(HICOND_BAD_INPUT, "system %d has no row sums", (int)system);
    const struct matrix *matrix = callers_matrix(solver);
    const struct residual_data *data;
    struct vectors unused;
    TRY(describe_dense(solver, "sums", sums, matrix->n, 1, matrix->n, &unused));
    if (matrix->is_lean) {
        matrix_multiply_lean(matrix, false, NULL, sums);
        return HICOND_OK;
    }
    TRY(system_residual_data(solver->kernel ? &solver->kernel->checks : &solver->setup.system,
                             system != HICOND_PLAIN, &data));
    const double *values = data->rows->values;
    int64_t parts = matrix->is_complex ? 2 : 1;
    for (int64_t k = 0; k < matrix->n * parts; k++) {
        double sum = 0;
        for (int64_t e = data->rows->start[k / parts]; e < data->rows->start[k / parts + 1]; e++)
            sum += values[e * parts + k % parts];
        sum = system == HICOND_CONJUGATED && k % parts ? -sum : sum;
        if (matrix->is_single)
            ((float *)sums)[k] = (float)sum;
        else
            ((double *)sums)[k] = sum;
    }
    return HICOND_OK;
}

hicond_status hicond_row_sums(hicond_solver *solver, hicond_system system, void *sums)
{
    return WITH_SOLVER(solver, sum_rows(solver, system, sums));
}
