#include "solvers/solve/route.h"

#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/plan/partition.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In entries of the factor. Shared factors want small legs, since those have many equals. */
static const double smallest_leg = 6e4, largest_leg = 2e6, legs_wanted = 32,
                    largest_shared_leg = 1e5;

static const int64_t heavy_share =
    40; /* a front with more than one such share of the work is split */

static double weight_of(const struct plan *plan, int32_t f)
{
    return (double)front_entries(&plan->fronts[f]) + 2.0 * plan->fronts[f].boundary + 100;
}

static int64_t leg_rows(const struct plan *plan, const struct leg *leg)
{
    if (leg->first_front == leg->end_front)
        return 0;
    const struct front *last = &plan->fronts[leg->end_front - 1];
    return last->rows + last->boundary - plan->fronts[leg->first_front].rows;
}

static void describe_legs(const struct plan *plan, const struct partition *partition,
                          struct route *route)
{
    int32_t position = 0, last = partition->count;
    for (int32_t l = 0; l <= last; l++) {
        struct leg *leg = &route->legs[l];
        *leg = (struct leg){.first_front = partition->first[l],
                            .end_front = partition->first[l < last ? l + 1 : l],
                            .first_position = position,
                            .positions = l < last ? 0 : plan->n - position,
                            .parent = l < last ? parent_part(plan, partition, l) : -1,
                            .first_child = -1,
                            .next_sibling = -1};
        if (l < last && leg->parent < 0 && plan->eliminated < plan->n)
            leg->parent = last;
        for (int32_t f = leg->first_front; f < leg->end_front; f++) {
            leg->positions += plan->fronts[f].interior;
            leg->entries += (int64_t)weight_of(plan, f);
        }
        position += leg->positions;
        route->entries += leg->entries;
    }
    for (int32_t l = last; l >= 0; l--) {
        struct leg *leg = &route->legs[l];
        if (leg->parent >= 0) {
            leg->next_sibling = route->legs[leg->parent].first_child;
            route->legs[leg->parent].first_child = l;
        }
    }
}

/* Legs with the same key are congruent, and a leg's key is above its children's. */
struct key {
    int32_t height, model, fronts, leg;
};

static int compare_keys(const void *left, const void *right)
{
    const struct key *a = left, *b = right;
    if (a->height != b->height)
        return a->height < b->height ? -1 : 1;
    if (a->model != b->model)
        return a->model < b->model ? -1 : 1;
    return a->leg < b->leg ? -1 : 1;
}

static bool are_congruent(const struct key *a, const struct key *b)
{
    return a->height == b->height && a->model == b->model && a->fronts == b->fronts;
}

static void sort_keys(const struct plan *plan, const struct route *route, struct key *keys)
{
    for (int32_t l = 0; l < route->leg_count; l++) {
        const struct leg *leg = &route->legs[l];
        int32_t fronts = leg->end_front - leg->first_front;
        keys[l] = (struct key){keys[l].height, fronts ? plan->fronts[leg->end_front - 1].model : -1,
                               fronts, l};
        if (leg->parent >= 0 && keys[leg->parent].height <= keys[l].height)
            keys[leg->parent].height = keys[l].height + 1;
    }
    if (plan->shared_fronts > 0)
        qsort(keys, (size_t)route->leg_count, sizeof *keys, compare_keys);
}

/* Also gives each leg its place in `index`, which congruent legs share. Returns that list's length.
 */
static int64_t form_bundles(const struct plan *plan, struct route *route, const struct key *keys)
{
    int64_t index = 0;
    for (int32_t first = 0, end; first < route->leg_count; first = end) {
        for (end = first + 1; end < route->leg_count && are_congruent(&keys[first], &keys[end]);)
            end++;
        /* Even a few congruent legs make two tasks, if each can fill a vector. */
        int32_t lanes = end - first <= 16 ? 8 : end - first <= 32 ? 16 : MOST_LANES;
        for (int32_t k = first; k < end; k++) {
            if ((k - first) % lanes == 0)
                route->bundles[route->bundle_count++] = (struct bundle){.first = k};
            route->bundles[route->bundle_count - 1].count++;
            route->bundled_legs[k] = keys[k].leg;
            route->legs[keys[k].leg].bundle = route->bundle_count - 1;
            route->legs[keys[k].leg].index = index;
        }
        index += leg_rows(plan, &route->legs[keys[first].leg]);
    }
    return index;
}

/* Numbers a leg's outside rows in the order in which its last fronts list them, so that a single
 * front's boundary is contiguous and congruent legs agree. `local` is by position, and holds the
 * row only where `owner` is this leg. */
static void number_rows(const struct plan *plan, struct route *route, int32_t l, int32_t *owner,
                        int32_t *local)
{
    struct leg *leg = &route->legs[l];
    int32_t end = leg->first_position + leg->positions;
    leg->outside = 0;
    for (int32_t f = leg->end_front - 1; f >= leg->first_front; f--) {
        const struct front *front = &plan->fronts[f];
        int32_t *index =
            route->index + leg->index + front->rows - plan->fronts[leg->first_front].rows;
        for (int32_t k = 0; k < front->boundary; k++) {
            int32_t position = plan->rows[front->rows + k];
            if (position >= end && owner[position] != l) {
                owner[position] = l;
                local[position] = leg->positions + leg->outside;
                route->targets[leg->targets + leg->outside++] =
                    position < plan->first_phantom ? position : -1;
            }
            index[k] = position >= end ? local[position] : position - leg->first_position;
        }
    }
    for (int32_t c = leg->first_child; c >= 0; c = route->legs[c].next_sibling) {
        int32_t *targets = route->targets + route->legs[c].targets;
        for (int32_t k = 0; k < route->legs[c].outside; k++)
            if (targets[k] >= 0)
                targets[k] = leg->slot + (targets[k] >= end ? local[targets[k]]
                                                            : targets[k] - leg->first_position);
    }
}

/* With the phantom rows that the front has dropped, and its descendants may have. */
static int64_t uncut_boundary(const struct plan *plan, int32_t f)
{
    const struct front *front = &plan->fronts[f];
    return f + 1 < plan->front_count ? front[1].rows - front->rows : front->boundary;
}

static int64_t most_outside_rows(const struct plan *plan, const struct route *route)
{
    int64_t rows = 0;
    for (int32_t l = 0; l < route->leg_count; l++)
        for (int32_t f = route->legs[l].first_front; f < route->legs[l].end_front; f++)
            if (plan->fronts[f].parent < 0 || plan->fronts[f].parent >= route->legs[l].end_front)
                rows += uncut_boundary(plan, f);
    return rows;
}

static hicond_status place_legs(const struct plan *plan, struct route *route)
{
    int64_t outside = most_outside_rows(plan, route);
    if (plan->n + outside > INT32_MAX)
        return FAIL(HICOND_NO_MEMORY, "the solve would need more than 2^31 rows of workspace");
    int32_t *owner = allocate(plan->n, sizeof *owner), *local = allocate(plan->n, sizeof *local);
    route->targets = allocate(outside, sizeof(int32_t));
    bool has_room = owner && local && route->targets;
    if (has_room)
        memset(owner, -1, (size_t)plan->n * sizeof *owner);
    for (int32_t l = 0; has_room && l < route->leg_count; l++) {
        struct leg *leg = &route->legs[l];
        leg->slot = route->slots;
        leg->targets = route->slots - leg->first_position;
        number_rows(plan, route, l, owner, local);
        route->slots += leg->positions + leg->outside;
    }
    release(owner);
    release(local);
    return has_room ? HICOND_OK : HICOND_NO_MEMORY;
}

/* Eight lanes take about twice the time of one vector. */
static int64_t bundle_work(const struct route *route, const struct bundle *bundle)
{
    int64_t entries = route->legs[route->bundled_legs[bundle->first]].entries;
    return bundle->count == 1 ? entries : entries * (1 + (bundle->count + 7) / 8);
}

static void find_heavy_bundles(const struct plan *plan, struct route *route)
{
    int64_t work = 0;
    for (int32_t b = 0; b < route->bundle_count; b++)
        work += bundle_work(route, &route->bundles[b]);
    for (struct bundle *bundle = route->bundles; bundle < route->bundles + route->bundle_count;
         bundle++) {
        const struct leg *leg = &route->legs[route->bundled_legs[bundle->first]];
        bundle->is_heavy =
            leg_data(plan, leg) > 1 && bundle_work(route, bundle) * heavy_share > work;
        bundle->lanes = route->lane_entries;
        if (bundle->is_heavy && bundle->count > 1)
            route->lane_entries += (int64_t)(leg->positions + leg->outside) * MOST_LANES;
    }
}

static bool is_chain(const struct route *route)
{
    int64_t chain = 0;
    for (int32_t l = route->leg_count - 2;
         l >= 0 && (l == route->leg_count - 2 || route->legs[l].parent == l + 1); l--)
        chain += route->bundles[route->legs[l].bundle].is_heavy ? 0 : route->legs[l].entries;
    return chain > route->entries / 5 * 4;
}

static void measure_bundles(const struct plan *plan, struct route *route)
{
    int64_t datum = 0;
    for (int32_t b = 0; b < route->bundle_count; b++) {
        struct bundle *bundle = &route->bundles[b];
        const struct leg *leg = &route->legs[route->bundled_legs[bundle->first]];
        int64_t accesses = leg_data(plan, leg);
        int64_t entries =
            bundle->count > 1 ? (int64_t)(leg->positions + leg->outside) * MOST_LANES : 0;

        bundle->datum = datum;
        datum += accesses;
        for (int32_t k = 0; k < bundle->count; k++) {
            leg = &route->legs[route->bundled_legs[bundle->first + k]];
            accesses += leg->parent >= 0 ? leg_data(plan, &route->legs[leg->parent]) : 0;
            for (int32_t c = leg->first_child; c >= 0; c = route->legs[c].next_sibling)
                accesses += leg_data(plan, &route->legs[c]);
        }
        route->most_accesses = accesses > route->most_accesses ? accesses : route->most_accesses;
        route->bundle_scratch = entries > route->bundle_scratch ? entries : route->bundle_scratch;
    }
}

static hicond_status map_unknowns(const struct tree *tree, const int32_t *column_of_row, int side,
                                  struct route *route)
{
    int32_t *slot_of = route->slot_of[side] = allocate(tree->n, sizeof(int32_t));
    int32_t *unknown_at = route->unknown_at[side] = allocate(route->slots, sizeof(int32_t));
    if (!slot_of || !unknown_at)
        return HICOND_NO_MEMORY;
    memset(unknown_at, -1, (size_t)route->slots * sizeof(int32_t));
    for (int32_t l = 0; l < route->leg_count; l++)
        for (int32_t k = 0; k < route->legs[l].positions; k++) {
            int32_t unknown = tree->order[route->legs[l].first_position + k];
            unknown = side ? column_of_row[unknown] : unknown;
            slot_of[unknown] = route->legs[l].slot + k;
            unknown_at[route->legs[l].slot + k] = unknown;
        }
    route->bytes += ((int64_t)tree->n + route->slots) * (int64_t)sizeof(int32_t);
    return HICOND_OK;
}

static hicond_status make_legs(const struct plan *plan, const struct partition *partition,
                               struct route *route)
{
    route->leg_count = partition->count + 1;
    route->legs = allocate(route->leg_count, sizeof(struct leg));
    route->bundles = allocate(route->leg_count, sizeof(struct bundle));
    route->bundled_legs = allocate(route->leg_count, sizeof(int32_t));
    route->index = NULL;
    struct key *keys = allocate_zeroed(route->leg_count, sizeof *keys);
    if (route->legs && route->bundles && route->bundled_legs && keys) {
        describe_legs(plan, partition, route);
        sort_keys(plan, route, keys);
        int64_t length = form_bundles(plan, route, keys);
        route->index = allocate(length, sizeof(int32_t));
        route->bytes = length * (int64_t)sizeof(int32_t);
    }
    release(keys);
    return route->index ? place_legs(plan, route) : HICOND_NO_MEMORY;
}

hicond_status route_create(const struct plan *plan, const struct tree *tree,
                           const int32_t *column_of_row, struct route *route)
{
    *route = (struct route){0};
    struct partition_rule rule = {.weight = weight_of, .keep_apart = plan->shared_fronts > 0};
    rule.most = fmin(fmax(total_weight(plan, &rule) / legs_wanted, smallest_leg),
                     rule.keep_apart ? largest_shared_leg : largest_leg);
    rule.alone = rule.most / 2;
    struct partition partition;
    hicond_status status = partition_create(plan, &rule, &partition);
    if (status == HICOND_OK)
        status = make_legs(plan, &partition, route);
    partition_release(&partition);
    TRY(status);
    measure_bundles(plan, route);
    find_heavy_bundles(plan, route);
    route->is_chain = is_chain(route);
    TRY(map_unknowns(tree, NULL, 0, route));
    if (column_of_row)
        return map_unknowns(tree, column_of_row, 1, route);
    route->slot_of[1] = route->slot_of[0];
    route->unknown_at[1] = route->unknown_at[0];
    return HICOND_OK;
}

void route_release(struct route *route)
{
    if (route->slot_of[1] == route->slot_of[0])
        route->slot_of[1] = route->unknown_at[1] = NULL;
    void *arrays[] = {route->legs,       route->bundles,       route->bundled_legs,
                      route->index,      route->targets,       route->slot_of[0],
                      route->slot_of[1], route->unknown_at[0], route->unknown_at[1]};
    RELEASE_ALL(arrays);
    *route = (struct route){0};
}

int32_t front_of_slot(const struct route *route, const struct plan *plan, int32_t slot,
                      int32_t *leg)
{
    int32_t low = 0;
    for (int32_t high = route->leg_count; high - low > 1;) {
        int32_t middle = low + (high - low) / 2;
        *(route->legs[middle].slot <= slot ? &low : &high) = middle;
    }
    *leg = low;
    int32_t position = route->legs[low].first_position + slot - route->legs[low].slot;
    return front_at_position(plan, position);
}
