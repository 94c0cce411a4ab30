#include "solvers/offload/offload.h"

#include "runtime/error.h"
#include "runtime/memory.h"

#include <math.h>

/* A dense front of 670 rows. A smaller one takes a core less time than its launches and copies
 * would take a GPU. */
static const double worthwhile_flops = 1e8;
/* A device that is named also gets the top of a small problem, down to fronts of 100 rows. */
static const double least_share = 1.0 / 500, least_flops = 3e5;
/* Each child costs a launch for each tile that it reaches. */
enum { MOST_CHILDREN = 16 };

double offload_threshold(const struct plan *plan, enum device_choice choice)
{
    double least = worthwhile_flops;
    if (choice != DEVICE_ANY_GPU)
        least = fmin(least, fmax(least_share * plan->flops, least_flops));
    for (int32_t f = plan->front_count - 1; choice != DEVICE_NONE && plan->flops >= least && f >= 0;
         f--)
        if (is_worth_device(plan, f, least))
            return device_is_present(choice) ? least : 0;
    return 0;
}

hicond_status offload_create(struct factor *factor)
{
    if (factor->schedule.device_flops == 0)
        return HICOND_OK;
    factor->offload = allocate_zeroed(1, sizeof *factor->offload);
    if (factor->offload)
        factor->offload->residence = residence_create();
    return factor->offload && factor->offload->residence ? HICOND_OK : HICOND_NO_MEMORY;
}

void offload_release(struct factor *factor)
{
    if (factor->offload)
        residence_free(factor->offload->residence);
    release(factor->offload);
}

struct session_request offload_request(const struct factor *factor)
{
    return (struct session_request){.choice = factor->settings.device,
                                    .type = factor->settings.scalar,
                                    .residence = factor->offload->residence};
}

void offload_pin(const struct factor *factor, struct device_session *session)
{
    int64_t size = scalar_bytes(factor->settings.scalar);
    if (!session || factor->pager)
        return;
    session_pin(session, factor->pool, factor->schedule.pool_entries * size);
    for (int side = 0; side < factor->plan->sides; side++)
        session_pin(session, factor->side[side], factor->plan->entries * size);
}

void offload_unpin(const struct factor *factor)
{
    if (factor->offload)
        residence_unpin(factor->offload->residence);
}

hicond_status offload_begin(struct factor_run *run, struct offloaded_run *o,
                            struct task_graph **graph)
{
    static const struct offload_steps *const steps[] = {[HICOND_DOUBLE] = &offload_steps_d,
                                                        [HICOND_FLOAT] = &offload_steps_s,
                                                        [HICOND_COMPLEX_DOUBLE] = &offload_steps_z,
                                                        [HICOND_COMPLEX_FLOAT] = &offload_steps_c};
    const struct factor *factor = run->factor;
    *o = (struct offloaded_run){.run = run, .steps = steps[factor->settings.scalar]};
    if (!factor->offload)
        return HICOND_OK;
    residence_forget(factor->offload->residence);
    factor->offload->factor_tasks = factor->offload->solve_tasks = 0;
    struct session_request request = offload_request(factor);
    request.add_regions = o->steps->add_regions;
    request.context = o;
    request.threads = factor->schedule.uses_runtime ? factor->settings.threads : 1;
    request.scratch = factor->scratch;
    request.scratch_bytes = factor->scratch_bytes;
    request.device_scratch_bytes =
        kernel_scratch_entries(factor->plan) * scalar_bytes(request.type);
    TRY(session_open(&request, &o->session, &o->graph));
    *graph = o->graph;
    offload_pin(factor, o->session);
    return HICOND_OK;
}

hicond_status offload_end(struct offloaded_run *o)
{
    if (!o->session)
        return HICOND_OK;
    const struct factor *factor = o->run->factor;
    hicond_status status = session_close(o->session, &factor->offload->factor_tasks);
    if (status != HICOND_OK) {
        o->run->stop_after = -1;
        o->run->has_lost_gpu = factor->settings.device == DEVICE_ANY_GPU;
    }
    return status;
}

/* A task of the CPU's on the step's own tile. */
static void submit_beside(struct offloaded_run *o, const struct task_kind *kind,
                          const struct step *step, bool writes)
{
    const struct factor *factor = o->run->factor;
    const struct schedule *schedule = &factor->schedule;
    int64_t tile = tile_number(factor->plan->fronts[step->front].tiles, step->row, step->column);
    struct access access = {schedule->parts[schedule->partition.part_of[step->front]].datum + tile,
                            writes};
    graph_submit(o->graph, kind, step, sizeof *step, &access, 1, factor->scratch);
    o->run->tasks++;
}

/* A shared child's rows are in no order, which the device's merge cannot take. */
static bool has_children_for_device(const struct plan *plan, int32_t f)
{
    int32_t count = plan->child_start[f + 1] - plan->child_start[f];
    for (int32_t k = 0; k < count && k < MOST_CHILDREN; k++)
        if (is_shared(plan, plan->children[plan->child_start[f] + k]))
            return false;
    return count > 0 && count <= MOST_CHILDREN;
}

static bool has_own_values(const struct plan *plan, const struct step *step)
{
    int32_t f = step->front;
    if (plan->elements && plan->element_start[f] < plan->element_start[f + 1])
        return true;
    if (step->column >= plan->fronts[f].panels)
        return false;
    const int64_t *start = plan->list_start + entry_list(plan, f, 0, step->row, step->column);
    return start[0] < start[plan->sides];
}

/* The matrix stays on the host, so the CPU puts a tile's own values in, and the device adds the
 * children. Returns whether the device has a part. */
static bool split_merge(struct offloaded_run *o, struct step *step)
{
    const struct plan *plan = o->run->factor->plan;
    o->overwrites = true;
    if (!has_children_for_device(plan, step->front))
        return false;
    if (has_own_values(plan, step)) {
        struct step own = *step;
        own.skips_children = true;
        submit_beside(o, &o->steps->assemble, &own, true);
        step->skips_own_values = true;
        o->overwrites = false;
    }
    return true;
}

static double work_of(const struct factor *factor, enum step_kind kind, const struct step *step)
{
    const int32_t *cuts = front_cuts(factor->plan, &factor->plan->fronts[step->front]);
    double rows = cuts[step->row + 1] - cuts[step->row];
    double columns = cuts[step->column + 1] - cuts[step->column];
    double depth = kind == MERGE ? 1 : cuts[step->panel + 1] - cuts[step->panel];
    bool is_triangle = step->row == step->column;
    return factor->plan->sides * rows * columns * depth / (is_triangle ? 2 : 1);
}

static bool is_offloaded(const struct offloaded_run *o, int32_t f)
{
    const struct factor *factor = o->run->factor;
    return o->session && is_worth_device(factor->plan, f, factor->schedule.device_flops);
}

void offload_before_step(struct offloaded_run *o, enum step_kind kind, struct step *step)
{
    if (!is_offloaded(o, step->front))
        return;
    const struct factor *factor = o->run->factor;
    o->inverts = kind == INVERT;
    bool is_offered = kind == MERGE    ? split_merge(o, step)
                      : kind == INVERT ? factor->settings.method == METHOD_CHOLESKY
                                       : true;
    struct step on_device = *step;
    on_device.is_on_device = true;
    session_offer(o->session, is_offered ? o->steps->on_device[kind] : NULL, &on_device,
                  sizeof on_device, work_of(factor, kind, step));
}

/* The CPU judges what the device has made, beside the tasks that go on with it. */
void offload_after_step(struct offloaded_run *o, enum step_kind kind, const struct step *step)
{
    o->overwrites = o->inverts = false;
    if (!is_offloaded(o, step->front))
        return;
    if (session_has_failed(o->session))
        o->run->stop_after = -1;
    bool is_cholesky = o->run->factor->settings.method == METHOD_CHOLESKY;
    if (kind == INVERT && is_cholesky)
        submit_beside(o, &o->steps->check_pivots, step, false);
    if (kind == DIVIDE && !is_cholesky)
        submit_beside(o, &o->steps->check_growth, step, false);
}
