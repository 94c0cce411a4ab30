/* Solves with sparse right-hand sides, or for a part of the solution. */
#include "runtime/clock.h"
#include "solvers/api/solver.h"

#include <math.h>
#include <string.h>

static hicond_status check_unknowns(const struct matrix *matrix, const char *name,
                                    const int64_t *list, int64_t first, int64_t end)
{
    for (int64_t k = first; k < end; k++)
        if (list[k] < matrix->base || list[k] - matrix->base >= matrix->n)
            return FAIL(HICOND_BAD_INPUT, "entry %lld of %s is %lld, outside the unknowns %d to %d",
                        (long long)k + matrix->base, name, (long long)list[k], matrix->base,
                        matrix->n - 1 + matrix->base);
    return HICOND_OK;
}

static double part_at(const struct vectors *vectors, int64_t k)
{
    return vectors->is_single ? ((const float *)vectors->data)[k]
                              : ((const double *)vectors->data)[k];
}

static hicond_status check_sparse(const struct matrix *matrix, const struct sparse_sweep *sweep)
{
    if (!sweep->start)
        return FAIL(HICOND_BAD_INPUT, "b_ptr is NULL");
    for (int64_t j = 0; j <= sweep->count; j++)
        if (sweep->start[j] < (j > 0 ? sweep->start[j - 1] : sweep->base))
            return FAIL(HICOND_BAD_INPUT,
                        "entry %lld of b_ptr is %lld: column starts must ascend from %d",
                        (long long)j + matrix->base, (long long)sweep->start[j], matrix->base);
    int64_t first = sweep->start[0] - sweep->base, end = sweep->start[sweep->count] - sweep->base;
    if (first < end && (!sweep->index || !sweep->values.data))
        return FAIL(HICOND_BAD_INPUT, "b_index or b_values is NULL");
    TRY(check_unknowns(matrix, "b_index", sweep->index, first, end));
    for (int64_t k = first << matrix->is_complex; k < end << matrix->is_complex; k++)
        if (!isfinite(part_at(&sweep->values, k)))
            return FAIL(HICOND_BAD_INPUT, "entry %lld of b_values is NaN or infinite",
                        (long long)(k >> matrix->is_complex) + matrix->base);
    return check_unknowns(matrix, "wanted", sweep->wanted, 0,
                          sweep->wanted ? sweep->wanted_count : 0);
}

static hicond_status solve_densely(hicond_solver *solver, const struct sparse_sweep *sparse,
                                   int64_t first, int64_t count, double *block)
{
    const struct matrix *matrix = solver->setup.matrix;
    int64_t n = matrix->n, parts = matrix->is_complex ? 2 : 1;
    memset(block, 0, (size_t)(count * n * parts) * sizeof *block);
    for (int64_t j = 0; j < count; j++)
        for (int64_t k = sparse->start[first + j] - sparse->base;
             k < sparse->start[first + j + 1] - sparse->base; k++)
            for (int64_t part = 0; part < parts; part++)
                block[(j * n + sparse->index[k] - sparse->base) * parts + part] +=
                    part_at(&sparse->values, k * parts + part);
    struct vectors dense = {.data = block, .row_step = 1, .column_step = n};
    hicond_status status = run_sweep(
        solver, &(struct sweep){.count = count, .in = dense, .out = dense, .with_lift = true});
    for (int64_t j = 0; (status == HICOND_OK || status == HICOND_INACCURATE) && j < count; j++)
        for (int64_t k = 0; k < sparse->wanted_count * parts; k++) {
            int64_t row = sparse->wanted ? sparse->wanted[k / parts] - sparse->base : k / parts;
            int64_t place = (first + j) * sparse->out.column_step * parts + k;
            double value = block[(j * n + row) * parts + k % parts];
            if (matrix->is_single)
                ((float *)sparse->out.data)[place] = (float)value;
            else
                ((double *)sparse->out.data)[place] = value;
        }
    return status;
}

/* A part of a solution cannot be checked, so a factor that needs refinement gets whole solves. */
static hicond_status run_sparse_sweep(hicond_solver *solver, const struct sparse_sweep *sweep)
{
    struct system *system = &solver->setup.system;
    bool is_checked = solver->kernel || needs_check(&solver->setup);
    if (is_checked && solver->unrefined == UNTRIED) {
        bool is_accurate = false;
        if (system->held == 0 && !solver->kernel)
            TRY(precise_steps_of(system)->try_unrefined(system, &is_accurate));
        solver->unrefined = is_accurate ? ACCURATE : NEEDS_REFINEMENT;
    }
    system->refinement_steps = 0;
    if (!is_checked || solver->unrefined == ACCURATE) {
        struct share share;
        TRY(share_begin(solver, NULL, &share));
        hicond_status status = system_sparse_sweep(share.system, sweep);
        share_end(solver, &share);
        return status;
    }
    int64_t size = sweep->count < 16 ? sweep->count : 16;
    double *block = allocate(size * system->matrix->n, system->matrix->is_complex ? 16 : 8);
    hicond_status status = block ? HICOND_OK : HICOND_NO_MEMORY;
    /* An inaccurate solution is filled in, and so must those after it be. */
    for (int64_t first = 0;
         (status == HICOND_OK || status == HICOND_INACCURATE) && first < sweep->count;
         first += size) {
        hicond_status own = solve_densely(
            solver, sweep, first, sweep->count - first < size ? sweep->count - first : size, block);
        status = own == HICOND_OK ? status : own;
    }
    release(block);
    return status;
}

static hicond_status solve_sparse(hicond_solver *solver, struct sparse_sweep sweep, void *x,
                                  int64_t ldx)
{
    double start = clock_seconds();
    TRY(require_whole_factor(solver, "a solve"));
    const struct matrix *matrix = solver->setup.matrix;
    sweep.base = matrix->base;
    sweep.values.is_single = matrix->is_single;
    sweep.wanted_count = sweep.wanted ? sweep.wanted_count : matrix->n;
    if (sweep.wanted_count < 0)
        return FAIL(HICOND_BAD_INPUT, "wanted_count is negative");
    TRY(describe_dense(solver, "x", x, sweep.wanted_count, sweep.count, ldx, &sweep.out));
    if (sweep.count == 0)
        return HICOND_OK;
    TRY(check_sparse(matrix, &sweep));
    hicond_status status = sweep.wanted_count > 0 ? run_sparse_sweep(solver, &sweep) : HICOND_OK;
    solver->solve_seconds = clock_seconds() - start;
    return status;
}

hicond_status hicond_solve_sparse(hicond_solver *solver, int64_t nrhs, const int64_t *b_ptr,
                                  const int64_t *b_index, const void *b_values,
                                  int64_t wanted_count, const int64_t *wanted, void *x, int64_t ldx)
{
    struct sparse_sweep sweep = {.count = nrhs,
                                 .start = b_ptr,
                                 .index = b_index,
                                 .values = {.data = (void *)b_values, .row_step = 1},
                                 .wanted_count = wanted_count,
                                 .wanted = wanted};
    TRY(solver_enter_to_solve(solver));
    return solver_leave(solver, solve_sparse(solver, sweep, x, ldx));
}
