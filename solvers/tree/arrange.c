/*
 * Writes the unknowns of each front in the order in which earlier fronts first touch them. A
 * subtree is a range of fronts, so the part of a separator that it touches comes out in long runs.
 *
 * Threads take ranges of fronts, and arrange those whose subtrees lie within. One thread then does
 * the others, so the result is the same for any ranges.
 */
#include "runtime/parallel.h"
#include "solvers/tree/arrays.h"
#include "solvers/tree/fronts.h"

enum { WRITTEN = -1 };

struct arranger {
    const struct graph *graph;
    const struct groups *groups;
    int32_t *order;
    int32_t *vertex, *first_vertex; /* the steps' vertices, by front */
    int32_t *pending; /* by vertex: its front, as -2 - front while that is outer; or WRITTEN */
    int32_t *end;     /* of each front's unknowns so far */
    uint8_t *is_outer, *is_left; /* by front, and by place in `vertex` */
};

static inline void write_vertex(const struct arranger *a, int32_t v)
{
    append_group(a->groups, v, a->order, &a->end[a->pending[v]]);
    a->pending[v] = WRITTEN;
}

/* Returns whether the vertex touches an outer front. */
static inline bool touch_neighbours(const struct arranger *a, int32_t v, int32_t f)
{
    bool touches_outer = false;
    if (a->pending[v] >= 0)
        write_vertex(a, v);
    for (int64_t e = a->graph->start[v], stop = a->graph->start[v + 1]; e < stop; e++) {
        int32_t u = a->graph->index[e];
        touches_outer |= a->pending[u] < WRITTEN;
        if (a->pending[u] > f)
            write_vertex(a, u);
    }
    return touches_outer;
}

static void arrange_range(void *context, int64_t begin, int64_t end)
{
    const struct arranger a = *(const struct arranger *)context;
    for (int32_t f = (int32_t)begin; f < end; f++)
        for (int32_t k = a.first_vertex[f]; k < a.first_vertex[f + 1]; k++) {
            look_ahead(a.graph, a.vertex, k, a.first_vertex[end]);
            a.is_left[k] = a.is_outer[f] || touch_neighbours(&a, a.vertex[k], f);
        }
}

static void arrange_outer_fronts(const struct arranger *a, int32_t fronts)
{
    for (int32_t f = 0; f < fronts; f++)
        for (int32_t k = a->first_vertex[f]; a->is_outer[f] && k < a->first_vertex[f + 1]; k++)
            a->pending[a->vertex[k]] = f;
    for (int32_t f = 0; f < fronts; f++)
        for (int32_t k = a->first_vertex[f]; k < a->first_vertex[f + 1]; k++)
            if (a->is_left[k])
                touch_neighbours(a, a->vertex[k], f);
}

static void arrange(struct arranger *a, const struct elimination *elimination,
                    const int32_t *front_of, int threads, const struct tree *tree)
{
    int32_t fronts = tree->front_count, *next = a->first_vertex + 1;
    int64_t grain = fronts / graph_ranges(a->graph->start[a->graph->n], threads) + 1;
    for (int32_t f = 0, above; f < fronts; f++)
        if ((above = tree->parent[f]) >= 0)
            a->is_outer[above] |= a->is_outer[f] || above / grain != f / grain;
    for (int32_t k = 0; k < elimination->count; k++)
        next[front_of[k] + 1]++;
    for (int32_t f = 0; f < fronts; f++)
        next[f + 1] += next[f];
    for (int32_t k = 0; k < elimination->count; k++) {
        int32_t f = front_of[k], v = a->vertex[next[f]++] = elimination->vertex[k];
        a->pending[v] = a->is_outer[f] ? -2 - f : f;
    }
    parallel_for(threads, fronts, grain, arrange_range, a);
    arrange_outer_fronts(a, fronts);
}

hicond_status arrange_unknowns(const struct graph *graph, const struct groups *groups,
                               const struct elimination *elimination, const int32_t *front_of,
                               int threads, struct tree *tree)
{
    int64_t steps = elimination->count, fronts = tree->front_count;
    struct arranger a = {.graph = graph,
                         .groups = groups,
                         .order = tree->order,
                         .vertex = allocate_indices(steps),
                         .first_vertex = allocate_zeroed(fronts + 2, sizeof(int32_t)),
                         .pending = allocate_none(groups->count),
                         .end = allocate_copy(tree->first, fronts, sizeof(int32_t)),
                         .is_outer = allocate_zeroed(fronts + steps, 1)};
    bool has_room = a.vertex && a.first_vertex && a.pending && a.end && a.is_outer;
    if (has_room && graph) {
        a.is_left = a.is_outer + fronts;
        arrange(&a, elimination, front_of, threads, tree);
    }
    for (int32_t k = 0; has_room && !graph && k < steps; k++)
        append_group(groups, elimination->vertex[k], tree->order, &a.end[front_of[k]]);
    void *arrays[] = {a.vertex, a.first_vertex, a.pending, a.end, a.is_outer};
    RELEASE_ALL(arrays);
    return has_room ? HICOND_OK : HICOND_NO_MEMORY;
}
