/* Supernodes, and their amalgamation under the cost model. */
#include "runtime/parallel.h"
#include "solvers/tree/arrays.h"
#include "solvers/tree/cost.h"
#include "solvers/tree/fronts.h"

/*
 * A merge may add this share of the overhead that it saves.
 * Cheap merges must come first: a chain would otherwise grow one unknown at a time, far beyond its
 * best length, since each step alone looks like a gain.
 */
static const double allowed_share[] = {0, 1.0 / 32, 1.0 / 16, 1.0 / 8, 1.0 / 4, 1.0 / 2, 0.75, 1};
enum { ROUNDS = sizeof allowed_share / sizeof *allowed_share };

enum { RANGE = 1 << 15 }; /* steps; fixed, so that the threads do not change the fronts */

/* A front bears the number of its last step. */
struct merger {
    struct front_shape *shapes;
    int32_t *merged_into; /* union-find links */

    /* Optional, by step: the second largest boundary among its children. */
    const int32_t *rival_boundary;
    int32_t apart_from;
    uint8_t *due; /* by front: the round in which to look at it again */
    int round;
};

/* A large separator that joined the one above it would make a T, which clusters badly. */
static bool stays_apart(const struct merger *merger, const struct front_shape *shape)
{
    return merger->rival_boundary && shape->interior >= merger->apart_from &&
           merger->rival_boundary[shape->parent] > shape->boundary / 2;
}

/* `largest` is work space. */
static void find_rivals(const struct elimination *elimination, int32_t *largest, int32_t *rival)
{
    for (int32_t k = 0; k < elimination->count; k++)
        largest[k] = rival[k] = 0;
    for (int32_t k = 0; k < elimination->count; k++) {
        int32_t parent = elimination->parent[k], boundary = elimination->boundary[k];
        if (parent >= 0 && boundary > rival[parent]) {
            rival[parent] = boundary < largest[parent] ? boundary : largest[parent];
            largest[parent] = boundary < largest[parent] ? largest[parent] : boundary;
        }
    }
}

static void merge(struct merger *merger, int32_t front, int32_t into)
{
    merger->shapes[into].interior += merger->shapes[front].interior;
    merger->merged_into[front] = into;
}

/* The front that a step has gone into, as far as the steps before `end` tell. */
static int32_t front_before(int32_t *merged_into, int32_t step, int64_t end)
{
    int32_t front = step;
    while (front < end && merged_into[front] != front)
        front = merged_into[front];
    for (int32_t next; step != front; step = next) {
        next = merged_into[step];
        merged_into[step] = front;
    }
    return front;
}

/* The first round that would merge the two as they stand. Merges only raise what that costs. */
static int first_round_for(const struct front_shape *shape, const struct front_shape *parent)
{
    double work =
        merging_work(shape->interior, shape->boundary, parent->interior, parent->boundary);
    double overhead = front_overhead(shape->boundary);
    int round = 0;
#pragma GCC unroll 8
    for (int k = 0; k < ROUNDS; k++)
        round += work > allowed_share[k] * overhead;
    return round;
}

/* A front whose parent lies beyond the range stays due. */
static void merge_in_range(void *context, int64_t begin, int64_t end)
{
    struct merger merger = *(const struct merger *)context;
    for (int32_t front = (int32_t)begin; front < end; front++) {
        if (merger.due[front] != merger.round) {
            const uint8_t *next = memchr(merger.due + front, merger.round, (size_t)(end - front));
            if (!next)
                return;
            front = (int32_t)(next - merger.due);
        }
        const struct front_shape *shape = &merger.shapes[front];
        if (shape->parent < 0 || stays_apart(&merger, shape)) {
            merger.due[front] = ROUNDS;
            continue;
        }
        int32_t above = front_before(merger.merged_into, shape->parent, end);
        if (above >= end)
            continue;
        int first = first_round_for(shape, &merger.shapes[above]);
        merger.due[front] = first > merger.round ? first : ROUNDS;
        if (first <= merger.round)
            merge(&merger, front, above);
    }
}

/*
 * Bundles small siblings whose boundaries are known to be equal, being their parent step alone or
 * empty: the leaves of an arrow, or the parts of a diagonal matrix. A bundle grows while that
 * lowers its cost for each unknown. `open` holds the growing bundle under each step, or -1.
 */
static void bundle_siblings(struct merger *merger, const struct elimination *elimination,
                            int32_t *open)
{
    int32_t open_root = -1;
    for (int32_t front = 0; front < elimination->count; front++) {
        if (merger->merged_into[front] != front)
            continue;
        int32_t parent = merger->shapes[front].parent, boundary = merger->shapes[front].boundary;
        if (boundary != (parent < 0 ? 0 : elimination->weight[parent]))
            continue;
        int32_t *bundle = parent < 0 ? &open_root : &open[parent];
        if (*bundle >= 0) {
            double size = (double)merger->shapes[*bundle].interior + merger->shapes[front].interior;
            if (size * size / 2 <= front_overhead(boundary))
                merge(merger, *bundle, front);
        }
        *bundle = front;
    }
}

hicond_status amalgamate(const struct elimination *elimination, const struct tree_request *request,
                         struct front_shape *shapes, int32_t *front_count, int32_t *front_of)
{
    int32_t steps = elimination->count, *work = allocate_indices((int64_t)steps + steps / 4 + 1);
    if (!work)
        return HICOND_NO_MEMORY;
    struct merger merger = {shapes, work, NULL, request->clusters_from, NULL, 0};
    if (request->clusters_from > 0) {
        find_rivals(elimination, work, front_of);
        merger.rival_boundary = front_of;
    }
    for (int32_t k = 0; k < steps; k++) {
        shapes[k] = (struct front_shape){elimination->weight[k], elimination->boundary[k],
                                         elimination->parent[k]};
        merger.merged_into[k] = k;
    }
    merger.due = memset(work + steps, 0, (size_t)steps);
    for (; merger.round < (request->adds_no_zeros ? 1 : ROUNDS); merger.round++) {
        parallel_for(request->threads, steps, RANGE, merge_in_range, &merger);
        merge_in_range(&merger, 0, steps);
    }
    if (!request->adds_no_zeros) {
        set_to_none(front_of, steps);
        bundle_siblings(&merger, elimination, front_of);
    }

    int32_t count = 0;
    for (int32_t k = 0; k < steps; k++)
        if (merger.merged_into[k] == k) {
            shapes[count] = shapes[k];
            front_of[k] = count++;
        }
    for (int32_t k = steps - 1; k >= 0; k--)
        front_of[k] = front_of[merger.merged_into[k]];
    for (int32_t f = 0; f < count; f++)
        if (shapes[f].parent >= 0)
            shapes[f].parent = front_of[shapes[f].parent];
    *front_count = count;
    release(work);
    return HICOND_OK;
}
