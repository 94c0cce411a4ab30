/* Chooses the factorization and its precision. */
#include "runtime/error.h"
#include "solvers/setup/stages.h"

#include <float.h>

static bool has_symmetric_pattern(const struct matrix *matrix)
{
    const struct sparse *a = &matrix->rows;
    for (int32_t i = 0; !matrix->has_elements && !matrix->has_symmetric_pattern && i < a->n; i++)
        for (int64_t e = a->start[i]; e < a->start[i + 1]; e++)
            if (find_entry(a, a->index[e], i) < 0)
                return false;
    return true;
}

static int32_t first_nonpositive_diagonal(const struct matrix *matrix)
{
    for (int32_t i = 0; i < matrix->n; i++)
        if (!(real_diagonal(matrix, i) > 0))
            return i;
    return -1;
}

static hicond_status check_forced_method(const struct matrix *matrix, enum method method)
{
    if (method == METHOD_LDLT && matrix->symmetry == SYMMETRY_NONE)
        return FAIL(HICOND_BAD_INPUT,
                    "the matrix is not symmetric, which factorization=ldlt needs");
    if (method != METHOD_CHOLESKY)
        return HICOND_OK;
    if (matrix->symmetry != SYMMETRY_HERMITIAN)
        return FAIL(HICOND_NOT_DEFINITE, "the matrix is not %s, so it is not positive definite",
                    matrix->is_complex ? "Hermitian" : "symmetric");
    int32_t unknown = first_nonpositive_diagonal(matrix);
    if (unknown >= 0)
        return FAIL(HICOND_NOT_DEFINITE,
                    "the matrix is not positive definite: the diagonal entry of unknown %d is %g",
                    unknown + matrix->base, real_diagonal(matrix, unknown));
    return HICOND_OK;
}

static enum method best_method(const struct setup *setup, bool has_values)
{
    const struct matrix *matrix = setup->matrix;
    if (!has_values)
        return has_symmetric_pattern(matrix) ? METHOD_CHOLESKY : METHOD_LU;
    if (matrix->symmetry == SYMMETRY_NONE)
        return METHOD_LU;
    bool may_be_definite = matrix->symmetry == SYMMETRY_HERMITIAN &&
                           !setup->experience.is_indefinite &&
                           first_nonpositive_diagonal(matrix) < 0;
    return may_be_definite ? METHOD_CHOLESKY : METHOD_LDLT;
}

hicond_status choose_method(struct setup *setup, bool has_values)
{
    const struct setup_options *options = &setup->options;
    struct matrix *matrix = setup->matrix;
    /* A Schur complement must hold the Dirichlet columns, and LU gains nothing from their absence.
     */
    bool is_lu = options->is_method_forced && options->method == METHOD_LU;
    if (matrix->is_dirichlet && (is_lu || setup_keeps_unknowns(setup))) {
        matrix->is_dirichlet = NULL;
        matrix->symmetry = SYMMETRY_NONE;
    }
    if (options->is_method_forced && has_values)
        TRY(check_forced_method(matrix, options->method));
    enum method method =
        options->is_method_forced ? options->method : best_method(setup, has_values);
    /* Elements are not assembled before they have values. */
    double tolerance = has_values || !matrix->has_elements ? working_tolerance(setup) : 0;
    bool is_mixed =
        options->is_mixed || (options->is_precision_free && tolerance >= 8 * FLT_EPSILON);
    /* Refinement cannot mend a Schur complement or a rank. */
    bool is_narrow =
        matrix->is_single || (is_mixed && !setup->experience.needs_double &&
                              !setup_keeps_unknowns(setup) && !options->solves_singular);
    static const hicond_scalar scalars[2][2] = {{HICOND_DOUBLE, HICOND_FLOAT},
                                                {HICOND_COMPLEX_DOUBLE, HICOND_COMPLEX_FLOAT}};
    setup->settings = (struct factor_settings){
        .scalar = scalars[matrix->is_complex][is_narrow],
        .method = method,
        .is_hermitian = method == METHOD_CHOLESKY ||
                        (method == METHOD_LDLT && matrix->symmetry != SYMMETRY_PLAIN),
        .instructions = options->instructions,
        .uses_blas = options->uses_blas,
        .device = options->device,
        .task_per_step = options->task_per_step,
        .tolerance = tolerance,
        .compression = options->compression,
        .keeps_updates = options->keeps_updates,
        .threads = options->threads};
    return HICOND_OK;
}
