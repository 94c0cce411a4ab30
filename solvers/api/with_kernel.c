/* hicond_set_kernel, and how a solver with a kernel takes in its matrix. */
#include "solvers/api/solver.h"

hicond_status hicond_set_kernel(hicond_solver *solver, int64_t columns, const int64_t *ptr,
                                const int64_t *index, const double *values)
{
    return WITH_SOLVER(solver, basis_copy(&solver->basis, columns, ptr, index, values));
}

hicond_status solver_create_matrix(hicond_solver *solver, const hicond_matrix *a)
{
    struct setup *setup = &solver->setup;
    if (!solver->basis.start) {
        TRY(matrix_create(a, setup->options.threads, &setup->matrix));
        return matrix_try_lean(setup->matrix);
    }
    if (solver->hierarchy.items)
        return FAIL(HICOND_BAD_INPUT, "a kernel and a hierarchy exclude each other, since the "
                                      "kernel couples unknowns that share no element");
    if (solver->kept.count > 0 || solver->option[OPTION_KEEP] != 0)
        return FAIL(HICOND_BAD_INPUT, "a kernel and kept unknowns exclude each other");
    struct matrix *matrix;
    setup->has_kernel = true;
    TRY(matrix_create(a, setup->options.threads, &matrix));
    return kernel_create(matrix, &solver->basis, setup->options.threads, &solver->kernel,
                         &setup->matrix);
}

hicond_status solver_load_values(hicond_solver *solver, const hicond_matrix *a)
{
    struct setup *setup = &solver->setup;
    if (!solver->kernel)
        return matrix_load_values(setup->matrix, a, setup->options.threads);
    return kernel_load_values(solver->kernel, a, (enum gauge)solver->option[OPTION_GAUGE], setup);
}

void solver_release_setup(hicond_solver *solver)
{
    setup_release(&solver->setup);
    kernel_free(solver->kernel);
    solver->kernel = NULL;
}

hicond_status require_no_kernel(const hicond_solver *solver, const char *function)
{
    if (solver->kernel)
        return FAIL(HICOND_SINGULAR, "%s needs a regular matrix, but this one has a kernel",
                    function);
    return HICOND_OK;
}
