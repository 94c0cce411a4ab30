/* How a factorization is cut into tasks, and where each front's work block lives meanwhile. */
#ifndef HICOND_SCHEDULE_H
#define HICOND_SCHEDULE_H

#include "solvers/plan/partition.h"

/* A part is one task that takes its fronts in turn, or one front whose every step is a task. */
struct part {
    bool is_tiled;
    int32_t last_reader; /* the part after which its block of the pool is free; -1 for never */
    int32_t releases;    /* how many must be over before its block is its own */
    int64_t datum;       /* its first: it has one, or one for each tile; see submit_block_step */
    int64_t entries;     /* of its block */
    double cost;
};

struct schedule {
    struct partition partition;
    struct part *parts;
    int32_t release_count;
    int32_t *release_order; /* parts, by their last reader */

    /* A front's work block is on its task's stack, unless another task reads it: then it is in the
     * pool, or at a negative place from lodging_origin. All places are fixed here, so the peak is
     * known beforehand. */
    int64_t *work_place;
    uint8_t *is_pooled;
    int64_t pool_entries, stack_entries;

    int64_t most_accesses; /* of one task */
    double cost;
    double device_flops; /* fronts with as many are tiled, for a device; 0 without one */
    bool uses_runtime;
    bool keeps_updates; /* no place in the pool is used twice */
    bool lodges_blocks; /* in the part of the factor that is not written yet */
};

enum { BLOCK_ALIGNMENT = 8 }; /* in scalars */

/* In the factor's last side. */
static inline int64_t lodging_origin(const struct plan *plan)
{
    return (plan->entries + BLOCK_ALIGNMENT - 1) / BLOCK_ALIGNMENT * BLOCK_ALIGNMENT;
}

hicond_status schedule_create(const struct plan *plan, int threads, bool task_per_step,
                              bool keeps_updates, bool is_paged, double device_flops,
                              struct schedule *schedule);
void schedule_release(struct schedule *schedule);

/* Where a part's panels start in a side of the factor, given their end. */
int64_t panels_start(const struct plan *plan, const struct partition *partition, int32_t p,
                     int64_t end);
/* Places the parts' blocks, and sets their `releases` and the pool's size. `places` gets one for
 * each part. */
hicond_status plan_pool(const struct plan *plan, struct schedule *schedule, int threads,
                        int64_t *places);

static inline int64_t data_count(const struct plan *plan, const struct schedule *schedule,
                                 int32_t p)
{
    int32_t f = schedule->partition.first[p];
    int64_t tiles = plan->fronts[f].tiles;
    if (schedule->parts[p].is_tiled && plan->fronts[f].is_compressed)
        return 1 + tiles + plan->first_block[f + 1] - plan->first_block[f];
    return schedule->parts[p].is_tiled ? tiles * (tiles + 1) / 2 : 1;
}

#endif
