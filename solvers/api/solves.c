/* Solves with dense right-hand sides. */
#include "runtime/clock.h"
#include "runtime/parallel.h"
#include "solvers/api/solver.h"

#include <float.h>
#include <math.h>

/* Cholesky with substitution is backward stable for the matrix that it was given. Only a check can
 * tell that a singular system is inconsistent, so refine=off does not waive that one. Nor does it
 * waive the promise of a tolerance. */
bool needs_check(const struct setup *setup)
{
    const struct matrix *matrix = setup->matrix;
    bool is_stable = setup->settings.method == METHOD_CHOLESKY && !setup_is_mixed(setup) &&
                     !setup->plan.stores_inverses &&
                     matrix->asymmetry <= 4 * (matrix->is_single ? FLT_EPSILON : DBL_EPSILON);
    bool is_approximate =
        setup->settings.tolerance > 0 && (is_compressed(&setup->system) || setup_is_mixed(setup));
    return matrix->n > 0 &&
           (setup->system.held > 0 || is_approximate || (setup->options.refines && !is_stable));
}

hicond_status run_sweep(hicond_solver *solver, const struct sweep *sweep)
{
    struct setup *setup = &solver->setup;
    setup->system.refinement_steps = 0;
    setup->system.backward_error = NAN;
    expect_work(0); /* the sweeps count, but a check comes before them */
    if (solver->kernel)
        return share_kernel_solve(solver, sweep);
    struct share share;
    if (sweep->skips_forward || sweep->skips_backward || !needs_check(setup)) {
        TRY(share_begin(solver, NULL, &share));
        hicond_status status = system_sweep(share.system, sweep);
        share_end(solver, &share);
        return status;
    }
    for (int64_t solved = 0; solved < sweep->count;) {
        bool is_final = !setup_can_improve(setup);
        setup_set_goal(setup);
        TRY(share_begin(solver, sweep, &share));
        hicond_status status =
            precise_steps_of(share.system)->solve_refined(share.system, sweep, is_final, &solved);
        share_end(solver, &share);
        if (status != HICOND_INACCURATE || is_final)
            return status;
        TRY(share_improve(solver, &share));
    }
    return HICOND_OK;
}

hicond_status describe_sweep(const hicond_solver *solver, hicond_system system, int64_t nrhs,
                             const void *b, int64_t ldb, const void *x, int64_t ldx,
                             struct sweep *sweep)
{
    if ((unsigned)system > HICOND_BACKWARD)
        return FAIL(HICOND_BAD_INPUT, "system %d is no hicond_system", (int)system);
    *sweep =
        (struct sweep){.count = nrhs,
                       .transposed = system == HICOND_TRANSPOSED || system == HICOND_CONJUGATED,
                       .skips_forward = system == HICOND_BACKWARD,
                       .skips_backward = system == HICOND_FORWARD,
                       .with_lift = system != HICOND_BACKWARD};
    TRY(describe_dense(solver, "b", b, solver->setup.matrix->n, nrhs, ldb, &sweep->in));
    TRY(describe_dense(solver, "x", x, solver->setup.matrix->n, nrhs, ldx, &sweep->out));
    sweep->in.is_conjugated = sweep->out.is_conjugated = system == HICOND_CONJUGATED;
    const struct matrix *matrix = callers_matrix(solver);
    bool is_own_system = matrix->symmetry == SYMMETRY_PLAIN
                             ? system == HICOND_TRANSPOSED
                             : matrix->symmetry == SYMMETRY_HERMITIAN &&
                                   (system == HICOND_CONJUGATED || !matrix->is_complex);
    for (int64_t k = 0; sweep->transposed && !is_own_system &&
                        k < (int64_t)matrix->lift_count << matrix->is_complex;
         k++)
        if (((const double *)matrix->lift)[k] != 0)
            return FAIL(HICOND_BAD_INPUT,
                        "a transposed solve needs the values of the fixed unknowns to be zero");
    return HICOND_OK;
}

static hicond_status solve(hicond_solver *solver, hicond_system system, int64_t nrhs, const void *b,
                           int64_t ldb, void *x, int64_t ldx)
{
    double start = clock_seconds();
    struct sweep sweep;
    TRY(require_whole_factor(solver, "a solve"));
    TRY(describe_sweep(solver, system, nrhs, b, ldb, x, ldx, &sweep));
    if (b == x && ldb != ldx && nrhs > 1)
        return FAIL(HICOND_BAD_INPUT, "x is b, but their leading dimensions differ");
    hicond_status status = run_sweep(solver, &sweep);
    solver->solve_seconds = clock_seconds() - start;
    return status;
}

hicond_status hicond_solve_system(hicond_solver *solver, hicond_system system, int64_t nrhs,
                                  const void *b, int64_t ldb, void *x, int64_t ldx)
{
    TRY(solver_enter_to_solve(solver));
    return solver_leave(solver, solve(solver, system, nrhs, b, ldb, x, ldx));
}

hicond_status hicond_solve(hicond_solver *solver, int64_t nrhs, const void *b, int64_t ldb, void *x,
                           int64_t ldx)
{
    return hicond_solve_system(solver, HICOND_PLAIN, nrhs, b, ldb, x, ldx);
}

static hicond_status set_fixed_values(hicond_solver *solver, const void *values)
{
    TRY(require_factor(solver, "hicond_set_fixed_values"));
    return matrix_lift(callers_matrix(solver), values);
}

hicond_status hicond_set_fixed_values(hicond_solver *solver, const void *values)
{
    return WITH_SOLVER(solver, set_fixed_values(solver, values));
}
