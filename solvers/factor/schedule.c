#include "solvers/factor/schedule.h"

#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/updates/kept.h"

#include <math.h>

/* Costs are in flops of a large update. */
static const double merge_cost = 30;      /* of an entry of a front */
static const double front_cost = 2e4;     /* of any front */
static const double smallest_part = 4e6;  /* several times a task's own cost */
static const double largest_part = 1.5e8; /* each thread has a stack for the largest */
static const double parts_per_thread = 48;

static double cost_of(const struct plan *plan, int32_t f)
{
    const struct front *front = &plan->fronts[f];
    double rows = front->interior + front->boundary;
    if (is_shared(plan, f))
        return 0;
    return plan->sides * (front_flops(front) + merge_cost * rows * rows / 2) + front_cost;
}

/* Finds the fronts that another part reads, and the last part that reads each part. */
static void find_readers(const struct plan *plan, struct schedule *schedule)
{
    const int32_t *part_of = schedule->partition.part_of;
    for (int32_t f = 0; f < plan->front_count; f++) {
        const struct front *front = &plan->fronts[f];
        struct part *source = &schedule->parts[part_of[front->model]];
        bool is_root = front->parent < 0;
        if (front->boundary == 0 || (!is_root && is_shared(plan, front->parent)))
            continue;
        if (is_root || is_shared(plan, f) || part_of[front->parent] != part_of[f])
            schedule->is_pooled[front->model] = true;
        if (is_root) /* the Schur complement is made of these */
            source->last_reader = -1;
        else if (source->last_reader >= 0 && source->last_reader < part_of[front->parent])
            source->last_reader = part_of[front->parent];
    }
}

/* Fronts at even depths stack up on one side and those at odd depths on the other, so a front is
 * built beside its children and nothing is ever moved. */
static void place_fronts(const struct plan *plan, struct schedule *schedule, uint8_t *is_odd)
{
    int64_t top[2] = {0, 0}, highest[2] = {0, 0};
    for (int32_t f = plan->front_count - 1; f >= 0; f--)
        is_odd[f] = plan->fronts[f].parent >= 0 && !is_odd[plan->fronts[f].parent];
    for (int32_t f = 0; f < plan->front_count; f++) {
        struct part *part = &schedule->parts[schedule->partition.part_of[f]];
        const struct front *front = &plan->fronts[f];
        int64_t entries = work_entries(front) * plan->sides;
        if (is_shared(plan, f))
            continue;
        schedule->is_pooled[f] |= part->is_tiled;
        int64_t *end = schedule->is_pooled[f] ? &part->entries : &top[is_odd[f]];
        schedule->work_place[f] = *end;
        if (!schedule->is_pooled[f] && *end + entries > highest[is_odd[f]])
            highest[is_odd[f]] = *end + entries;
        if (schedule->is_pooled[f] || front->boundary > 0)
            *end += entries;
        for (int32_t k = plan->child_start[f]; k < plan->child_start[f + 1]; k++) {
            int32_t c = plan->children[k];
            if (!is_shared(plan, c) && !schedule->is_pooled[c] && plan->fronts[c].boundary > 0)
                top[is_odd[c]] -= work_entries(&plan->fronts[c]) * plan->sides;
        }
    }
    for (int32_t f = 0; f < plan->front_count; f++)
        if (is_odd[f] && !schedule->is_pooled[f])
            schedule->work_place[f] += highest[0];
    schedule->stack_entries = highest[0] + highest[1];
}

/* Sorts the parts that give back a block by their last reader. */
static void order_releases(struct schedule *schedule, int64_t *start)
{
    int32_t count = schedule->partition.count;
    for (int32_t p = 0; p <= count; p++)
        start[p] = 0;
    for (int32_t p = 0; p < count; p++)
        if (schedule->parts[p].entries > 0 && schedule->parts[p].last_reader >= 0)
            start[schedule->parts[p].last_reader + 1]++;
    for (int32_t p = 0; p < count; p++)
        start[p + 1] += start[p];
    schedule->release_count = (int32_t)start[count];
    for (int32_t p = 0; p < count; p++)
        if (schedule->parts[p].entries > 0 && schedule->parts[p].last_reader >= 0)
            schedule->release_order[start[schedule->parts[p].last_reader]++] = p;
}

static void count_accesses(const struct plan *plan, struct schedule *schedule)
{
    const struct partition *partition = &schedule->partition;
    int64_t datum = 0;
    for (int32_t p = 0; p < partition->count; p++) {
        int64_t accesses = data_count(plan, schedule, p) + 2;
        schedule->parts[p].datum = datum;
        datum += data_count(plan, schedule, p);
        for (int32_t k = plan->child_start[partition->first[p]];
             k < plan->child_start[partition->first[p + 1]]; k++) {
            const struct front *child = &plan->fronts[plan->children[k]];
            if (partition->part_of[child->model] != p && !is_shared(plan, child->parent))
                accesses += data_count(plan, schedule, partition->part_of[child->model]);
        }
        if (accesses > schedule->most_accesses)
            schedule->most_accesses = accesses;
    }
}

static void describe_parts(const struct plan *plan, const struct partition_rule *rule,
                           struct schedule *schedule)
{
    const struct partition *partition = &schedule->partition;
    for (int32_t p = 0; p < partition->count; p++) {
        struct part *part = &schedule->parts[p];
        int32_t first = partition->first[p];
        *part = (struct part){.last_reader = p};
        for (int32_t f = first; f < partition->first[p + 1]; f++)
            part->cost += cost_of(plan, f);
        part->is_tiled = partition->first[p + 1] == first + 1 && part->cost > 0 &&
                         part->cost > rule->alone && plan->fronts[first].tiles > 0;
    }
}

/* A tree that is nearly one chain gains nothing from threads, and pays for every hand-over. */
static bool is_chain(const struct plan *plan, const struct schedule *schedule)
{
    double chain = 0;
    for (int32_t last = schedule->partition.count - 1, p = last;
         p >= 0 && (p == last || parent_part(plan, &schedule->partition, p) == p + 1); p--)
        chain += schedule->parts[p].is_tiled ? 0 : schedule->parts[p].cost;
    return chain > 0.8 * schedule->cost;
}

static hicond_status place_work(const struct plan *plan, struct schedule *schedule, int threads)
{
    uint8_t *is_odd = allocate(plan->front_count, 1);
    int64_t *places = allocate((int64_t)schedule->partition.count + 1, sizeof *places);
    hicond_status status = HICOND_NO_MEMORY;
    if (is_odd && places) {
        find_readers(plan, schedule);
        place_fronts(plan, schedule, is_odd);
        order_releases(schedule, places);
        status = plan_pool(plan, schedule, threads, places);
    }
    for (int32_t f = 0; status == HICOND_OK && f < plan->front_count; f++)
        if (schedule->is_pooled[f])
            schedule->work_place[f] += places[schedule->partition.part_of[f]];
    release(is_odd);
    release(places);
    return status;
}

hicond_status schedule_create(const struct plan *plan, int threads, bool task_per_step,
                              bool keeps_updates, bool is_paged, double device_flops,
                              struct schedule *schedule)
{
    struct partition_rule rule = {.weight = cost_of, .most = -1, .alone = -1};
    *schedule =
        (struct schedule){.cost = total_weight(plan, &rule), .keeps_updates = keeps_updates};
    schedule->uses_runtime = task_per_step || (threads > 1 && schedule->cost > 4 * smallest_part);
    if (!task_per_step) {
        rule.most =
            fmin(fmax(schedule->cost / (parts_per_thread * threads), smallest_part), largest_part);
        rule.alone = fmax(rule.most / 2, 4 * smallest_part);
    }
    schedule->device_flops = device_flops;
    schedule->lodges_blocks = !keeps_updates && !is_paged && device_flops == 0;
    if (device_flops > 0) {
        rule.most = fmin(rule.most, device_flops);
        rule.alone = fmin(rule.alone, device_flops);
    }
    TRY(partition_create(plan, &rule, &schedule->partition));
    schedule->parts = allocate(schedule->partition.count, sizeof(struct part));
    schedule->release_order = allocate(schedule->partition.count, sizeof(int32_t));
    schedule->work_place = allocate_zeroed(plan->front_count, sizeof(int64_t));
    schedule->is_pooled = allocate_zeroed(plan->front_count, 1);
    if (!schedule->parts || !schedule->release_order || !schedule->work_place ||
        !schedule->is_pooled)
        return HICOND_NO_MEMORY;
    describe_parts(plan, &rule, schedule);
    schedule->uses_runtime &= task_per_step || !is_chain(plan, schedule);
    count_accesses(plan, schedule);
    if (keeps_updates)
        TRY(pool_kept_updates(plan, &rule, task_per_step ? 0 : smallest_part, schedule->is_pooled));
    return place_work(plan, schedule, schedule->uses_runtime ? threads : 1);
}

void schedule_release(struct schedule *schedule)
{
    partition_release(&schedule->partition);
    void *arrays[] = {schedule->parts, schedule->release_order, schedule->work_place,
                      schedule->is_pooled};
    RELEASE_ALL(arrays);
    *schedule = (struct schedule){0};
}
