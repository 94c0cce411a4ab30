#include "solvers/api/sharing.h"

#include "solvers/api/solver.h"

void sharing_admit(hicond_solver *solver, bool is_solve)
{
    struct sharing *sharing = &solver->sharing;
    sharing->waiting += !is_solve;
    while (is_solve ? sharing->waiting + sharing->improving > 0 : sharing->solves > 0)
        pthread_cond_wait(&sharing->changed, &solver->lock);
    sharing->waiting -= !is_solve;
    sharing->solves += is_solve;
}

/* Any call but a solve finds no solves there. */
void sharing_dismiss(hicond_solver *solver)
{
    solver->sharing.solves -= solver->sharing.solves > 0;
    pthread_cond_broadcast(&solver->sharing.changed);
}

/* Where memory is short, one solve's buffers may be all that there is room for. */
static bool can_share(const hicond_solver *solver)
{
    return solver->sharing.solves > 0 && solver->ledger.limit == 0 &&
           !solver->setup.system.factor.pager;
}

/* What solver_enter keeps in the solver is overwritten by the calls that enter meanwhile. */
static void step_out(hicond_solver *solver, struct share *share)
{
    share->callers_call = solver->callers_call;
    share->callers_ledger = solver->callers_ledger;
    share->call = (struct call){.placement = solver->call.placement,
                                .trace = solver->call.trace,
                                .may_put_off_start = solver->call.may_put_off_start};
    call_begin(&share->call);
    share->call.is_light = solver->call.is_light;
}

static void step_in(hicond_solver *solver, const struct share *share)
{
    solver->callers_call = share->callers_call;
    solver->callers_ledger = share->callers_ledger;
    call_begin(&solver->call);
}

static struct solve_buffers buffers_of(const struct system *system, const struct kernel *kernel)
{
    return (struct solve_buffers){system->workspace, system->refinement,
                                  kernel ? kernel->checks.workspace : (struct buffer){0}};
}

static void give_buffers(hicond_solver *solver, struct solve_buffers buffers)
{
    solver->setup.system.workspace = buffers.workspace;
    solver->setup.system.refinement = buffers.refinement;
    if (solver->kernel)
        solver->kernel->checks.workspace = buffers.kernel_workspace;
}

static void release_buffers(struct solve_buffers buffers)
{
    release(buffers.workspace.memory);
    release(buffers.refinement.memory);
    release(buffers.kernel_workspace.memory);
}

static void keep_spare(struct sharing *sharing, struct solve_buffers buffers)
{
    if (sharing->spare_count < MOST_SPARE_BUFFERS && buffers.workspace.memory)
        sharing->spare[sharing->spare_count++] = buffers;
    else
        release_buffers(buffers);
}

hicond_status share_begin(hicond_solver *solver, const struct sweep *checked, struct share *share)
{
    struct sharing *sharing = &solver->sharing;
    share->setup = &solver->setup;
    share->system = &solver->setup.system;
    share->kernel = solver->kernel;
    share->improvements = sharing->improvements;
    if (!can_share(solver))
        return HICOND_OK;
    const struct residual_data *data;
    if (checked) /* built on first use, and then read by all */
        TRY(system_residual_data(share->system, checked->transposed, &data));
    share->setup_copy = solver->setup;
    share->setup = &share->setup_copy;
    share->system = &share->setup_copy.system;
    if (solver->kernel) {
        share->kernel_copy = *solver->kernel;
        share->kernel = &share->kernel_copy;
    }
    /* The copies have taken the solver's buffers. */
    give_buffers(solver, sharing->spare_count > 0 ? sharing->spare[--sharing->spare_count]
                                                  : (struct solve_buffers){0});
    step_out(solver, share);
    sharing->sweeping++;
    pthread_mutex_unlock(&solver->lock);
    return HICOND_OK;
}

void share_end(hicond_solver *solver, struct share *share)
{
    struct sharing *sharing = &solver->sharing;
    struct system *system = &solver->setup.system;
    if (share->system == system)
        return;
    pthread_mutex_lock(&solver->lock);
    step_in(solver, share);
    keep_spare(sharing, buffers_of(system, solver->kernel));
    give_buffers(solver, buffers_of(share->system, share->kernel));
    system->refinement_steps = share->system->refinement_steps;
    system->backward_error = share->system->backward_error;
    system->fronts_visited = share->system->fronts_visited;
    if (solver->kernel) {
        solver->kernel->projected_fraction = share->kernel->projected_fraction;
        solver->kernel->backward_error = share->kernel->backward_error;
    }
    if (--sharing->sweeping == 0)
        pthread_cond_broadcast(&sharing->changed);
}

hicond_status share_improve(hicond_solver *solver, struct share *share)
{
    struct sharing *sharing = &solver->sharing;
    if (sharing->sweeping > 0) {
        step_out(solver, share);
        sharing->improving++;
        while (sharing->sweeping > 0 && sharing->improvements == share->improvements)
            pthread_cond_wait(&sharing->changed, &solver->lock);
        sharing->improving--;
        pthread_cond_broadcast(&sharing->changed);
        step_in(solver, share);
    }
    if (sharing->improvements != share->improvements)
        return require_factor(solver, "a solve");
    sharing->improvements++;
    solver_forget_results(solver);
    hicond_status status = solver->kernel ? kernel_improve(solver->kernel, &solver->setup)
                                          : setup_improve(&solver->setup);
    solver->setup.has_factor = status == HICOND_OK;
    return status;
}

hicond_status share_kernel_solve(hicond_solver *solver, const struct sweep *sweep)
{
    struct kernel *kernel = solver->kernel;
    TRY(kernel_begin_solve(kernel, sweep, solver->setup.options.threads));
    for (int64_t solved = 0;;) {
        struct kernel_request request = {sweep, solver->option[OPTION_INCOMPATIBLE] == 1,
                                         !kernel_can_improve(kernel, &solver->setup)};
        struct share share;
        TRY(share_begin(solver, NULL, &share));
        hicond_status status =
            FOR_VALUES(kernel, solve_singular)(share.kernel, share.setup, request, &solved);
        share_end(solver, &share);
        solver->setup.system.backward_error = kernel->backward_error;
        if (status != HICOND_INACCURATE || request.is_final)
            return status;
        TRY(share_improve(solver, &share));
    }
}

void sharing_release_buffers(struct sharing *sharing)
{
    while (sharing->spare_count > 0)
        release_buffers(sharing->spare[--sharing->spare_count]);
}
