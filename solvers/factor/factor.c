/* The factor's memory. */
#include "solvers/factor/factor.h"

#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/tasks.h"
#include "solvers/compressed/storage.h"
#include "solvers/memory/throttle.h"
#include "solvers/offload/offload.h"

hicond_status factor_create(const struct plan *plan, const struct factor_settings *settings,
                            struct factor *factor)
{
    static const struct front_steps *const steps[] = {[HICOND_DOUBLE] = &front_steps_d,
                                                      [HICOND_FLOAT] = &front_steps_s,
                                                      [HICOND_COMPLEX_DOUBLE] = &front_steps_z,
                                                      [HICOND_COMPLEX_FLOAT] = &front_steps_c};
    *factor = (struct factor){.settings = *settings, .steps = steps[settings->scalar]};
    TRY(schedule_create(plan, settings->threads, settings->task_per_step, settings->keeps_updates,
                        settings->is_paged, offload_threshold(plan, settings->device),
                        &factor->schedule));
    TRY(offload_create(factor));
    int64_t entries = kernel_scratch_entries(plan) + factor->schedule.stack_entries;
    factor->scratch_bytes = (entries * scalar_bytes(settings->scalar) + 63) / 64 * 64;
    factor->plan = plan;
    return HICOND_OK;
}

static int64_t scratch_count(const struct factor *factor)
{
    return factor->schedule.uses_runtime ? factor->settings.threads : 1;
}

int64_t factor_bytes(const struct factor *factor)
{
    int64_t size = scalar_bytes(factor->settings.scalar), each = 0;
    if (factor->settings.method != METHOD_CHOLESKY)
        each = factor->settings.method == METHOD_LU ? 2 * size + 8 : 4 * size + 4;
    return factor->plan->entries * factor->plan->sides * size + factor->plan->n * each;
}

int64_t factor_work_bytes(const struct factor *factor)
{
    int64_t each = factor->settings.method == METHOD_CHOLESKY ? 8 : 16;
    return factor->schedule.pool_entries * scalar_bytes(factor->settings.scalar) +
           scratch_count(factor) * factor->scratch_bytes + factor->plan->n * each;
}

/* Allocates unless that was done before, so that a failed attempt can be taken up again. */
static bool provide(void *pointer, int64_t count, size_t size)
{
    void **block = pointer;
    if (!*block)
        *block = allocate_zeroed(count, size);
    return *block != NULL;
}

hicond_status factor_allocate(struct factor *factor)
{
    const struct plan *plan = factor->plan;
    const struct schedule *schedule = &factor->schedule;
    size_t size = (size_t)scalar_bytes(factor->settings.scalar);
    bool is_pivoted = factor->settings.method != METHOD_CHOLESKY;
    bool has_room =
        provide(&factor->pivot_size, plan->n, sizeof(double)) &&
        provide(&factor->pool, schedule->pool_entries, size) &&
        provide(&factor->scratch, scratch_count(factor), (size_t)factor->scratch_bytes) &&
        provide(&factor->accesses, schedule->most_accesses, sizeof(struct access)) &&
        provide(&factor->is_released, schedule->release_count, 1);
    for (int side = 0; side < plan->sides; side++)
        has_room = has_room && provide(&factor->side[side], plan->entries, size) &&
                   (!is_pivoted || provide(&factor->swaps[side], plan->n, sizeof(int32_t)));
    if (is_pivoted)
        has_room = has_room && provide(&factor->pivots, plan->n, 2 * size) &&
                   provide(&factor->growth, plan->n, sizeof(uint64_t));
    if (factor->settings.method == METHOD_LDLT)
        has_room = has_room && provide(&factor->inverse_pivots, plan->n, 2 * size);
    return has_room ? blocks_allocate(factor) : HICOND_NO_MEMORY;
}

void factor_release(struct factor *factor)
{
    offload_release(factor);
    throttle_detach(factor);
    schedule_release(&factor->schedule);
    blocks_release(factor);
    void *arrays[] = {factor->side[0],  factor->side[1],        factor->pivot_size,
                      factor->pivots,   factor->inverse_pivots, factor->swaps[0],
                      factor->swaps[1], (void *)factor->growth, factor->pool,
                      factor->scratch,  factor->accesses,       (void *)factor->is_released};
    RELEASE_ALL(arrays);
    *factor = (struct factor){0};
}

void find_pivot_origins(const struct factor *factor, int side, int32_t *origin)
{
    const struct plan *plan = factor->plan;
    const int32_t *swaps = factor->swaps[side < plan->sides ? side : 0];
    for (int32_t position = 0; position < plan->n; position++)
        origin[position] = position;
    for (int32_t f = 0; swaps && f < plan->front_count; f++) {
        const struct front *front = &plan->fronts[f];
        const int32_t *cuts = front_cuts(plan, front);
        for (int panel = 0; panel < front->panels; panel++)
            for (int32_t first = front->first + cuts[panel], k = first;
                 k < front->first + cuts[panel + 1]; k++) {
                int32_t kept = origin[k];
                origin[k] = origin[first + swaps[k]];
                origin[first + swaps[k]] = kept;
            }
    }
}
