#include "solvers/memory/footprints.h"

#include "runtime/memory.h"
#include "solvers/plan/blocks.h"
#include "solvers/plan/forms.h"

/* Of one front. The diagonal tiles of its panels lie in the sides. */
static struct block_demand blocks_of_front(const struct factor *factor, int32_t f, int64_t rank)
{
    const struct plan *plan = factor->plan;
    const struct front *front = &plan->fronts[f];
    const struct block *blocks = front_blocks(plan, f);
    int64_t size = (int64_t)plan->sides * scalar_bytes(factor->settings.scalar);
    struct block_demand demand = {0, 0};
    for (const struct block *block = blocks; block < blocks + blocks[0].end; block++) {
        bool is_panel = block->column < front->panels;
        if (!is_leaf(block) || (is_panel && block->kind == BLOCK_DIAGONAL))
            continue;
        struct rectangle r = block_rectangle(front_cuts(plan, front), block);
        int64_t rows = r.row_end - r.row, columns = r.column_end - r.column;
        bool is_dense = block->kind == BLOCK_DIAGONAL || block->kind == BLOCK_DENSE;
        *(is_panel ? &demand.panels : &demand.updates) +=
            size *
            (is_dense ? rows * columns : smaller_size(rows * columns, (rows + columns) * rank));
    }
    return demand;
}

struct block_demand find_block_demand(const struct factor *factor, enum ranks ranks)
{
    const struct plan *plan = factor->plan;
    struct block_demand demand = {0, 0};
    if (plan->compressed_fronts == 0)
        return demand;
    int64_t rank = ranks == RANKS_ZERO   ? 0
                   : ranks == RANKS_FULL ? plan->n
                                         : (int64_t)typical_rank(plan);
    for (int64_t f = 0, live = 0; f < plan->front_count; f++) {
        if (!plan->fronts[f].is_compressed)
            continue;
        struct block_demand own = blocks_of_front(factor, (int32_t)f, rank);
        demand.panels += own.panels;
        live += own.updates;
        demand.updates = larger_size(demand.updates, live);
        for (int32_t k = plan->child_start[f]; k < plan->child_start[f + 1]; k++)
            if (plan->fronts[plan->children[k]].is_compressed && !factor->settings.keeps_updates)
                live -= blocks_of_front(factor, plan->children[k], rank).updates;
    }
    return demand;
}

/* The log has room for dense blocks, with their padding and their lists of rows. */
struct pager_shape shape_of(const struct factor *factor)
{
    const struct plan *plan = factor->plan;
    int64_t size = scalar_bytes(factor->settings.scalar);
    int64_t blocks = plan->compressed_fronts > 0 ? plan->first_block[plan->front_count] : 0;
    return (struct pager_shape){
        .streams = plan->sides,
        .stream_bytes = plan->entries * size,
        .work_bytes = factor->schedule.pool_entries * size,
        .log_bytes = plan->sides * (plan->compressed_entries * size * 5 / 4 + 64 * blocks),
        .readers = factor->settings.threads};
}

struct footprint *find_footprints(const struct factor *factor)
{
    const struct plan *plan = factor->plan;
    const struct schedule *schedule = &factor->schedule;
    struct footprint *footprints = allocate(schedule->partition.count, sizeof *footprints);
    int64_t size = scalar_bytes(factor->settings.scalar), end = plan->entries;
    for (int32_t p = schedule->partition.count - 1; footprints && p >= 0; p--) {
        int64_t place = 0;
        footprints[p].panels_end = end * size;
        end = panels_start(plan, &schedule->partition, p, end);
        for (int32_t f = schedule->partition.first[p + 1] - 1; f >= schedule->partition.first[p];
             f--)
            if (!is_shared(plan, f) && schedule->is_pooled[f])
                place = schedule->work_place[f];
        footprints[p].work =
            (struct byte_range){place * size, (place + schedule->parts[p].entries) * size};
    }
    return footprints;
}

/* Returns by how many the granules in use have changed. */
static int64_t count_users(int32_t *users, struct byte_range granules, int change)
{
    int64_t difference = 0;
    for (int64_t g = granules.start; g < granules.end; g++) {
        difference += (users[g] + change > 0) - (users[g] > 0);
        users[g] += change;
    }
    return difference;
}

static void keep_larger(struct demand *demand, int64_t in_memory, int64_t spilled)
{
    demand->in_memory = larger_size(demand->in_memory, in_memory);
    demand->spilled = larger_size(demand->spilled, spilled);
}

static struct demand play(const struct factor *factor, const struct footprint *footprints,
                          int32_t *users, int64_t granule, int64_t afterwards)
{
    const struct schedule *schedule = &factor->schedule;
    int64_t live = 0, sides = factor->plan->sides;
    struct byte_range panels = {0, 0};
    struct demand demand = {0, 0};
    for (int32_t p = 0, done = 0; p < schedule->partition.count; p++) {
        live += count_users(users, granules_of(footprints[p].work, granule), 1);
        panels.start = p > 0 ? footprints[p - 1].panels_end / granule : 0;
        panels.end = (footprints[p].panels_end + granule - 1) / granule;
        keep_larger(&demand, (live + sides * panels.end) * granule,
                    (live + sides * (panels.end - panels.start)) * granule);
        for (; done < schedule->release_count &&
               schedule->parts[schedule->release_order[done]].last_reader == p;
             done++)
            live += count_users(
                users, granules_of(footprints[schedule->release_order[done]].work, granule), -1);
    }
    afterwards += live * granule;
    keep_larger(&demand, afterwards + sides * panels.end * granule, afterwards);
    return demand;
}

/* The blocks' worst moment need not be the pool's, so only an estimate adds the two. */
static void add_blocks(const struct factor *factor, enum ranks ranks, int64_t window,
                       struct demand *demand)
{
    struct block_demand blocks = find_block_demand(factor, ranks);
    if (ranks == RANKS_ZERO)
        keep_larger(demand, blocks.updates, blocks.updates);
    else if (factor->plan->compressed_fronts > 0)
        keep_larger(demand, demand->in_memory + blocks.updates + blocks.panels + window,
                    demand->spilled + blocks.updates + window);
}

hicond_status find_demand(const struct factor *factor, enum ranks ranks, int64_t afterwards,
                          struct demand *demand)
{
    struct pager_shape shape = shape_of(factor);
    int64_t granule = pager_granule(&shape), window = pager_window(&shape) * granule;
    struct footprint *footprints = find_footprints(factor);
    int32_t *users = allocate_zeroed(shape.work_bytes / granule + 1, sizeof *users);
    bool has_room = footprints && users;
    if (has_room) {
        *demand = play(factor, footprints, users, granule, afterwards + window);
        add_blocks(factor, ranks, window, demand);
    }
    release(footprints);
    release(users);
    return has_room ? HICOND_OK : HICOND_NO_MEMORY;
}
