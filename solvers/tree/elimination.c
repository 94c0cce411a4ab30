/* The elimination tree is Liu's (ACM TOMS 12, 1986), and the column counts are those of Gilbert, Ng
 * and Peyton (SIAM J. Matrix Anal. Appl. 15, 1994), with a weight on each row. */
#include "solvers/tree/elimination.h"

#include "runtime/parallel.h"
#include "solvers/tree/arrays.h"
#include "solvers/tree/cost.h"

#include <stdlib.h>

enum { IS_LEFT = 1, IS_AWAITED = 2 };

void elimination_release(struct elimination *elimination)
{
    release(elimination->vertex);
    release(elimination->parent);
    release(elimination->weight);
    release(elimination->boundary);
    *elimination = (struct elimination){0};
}

double elimination_cost(const struct elimination *elimination)
{
    return elimination->entries + FLOP_COST * elimination->flops;
}

/* The place of each node in the post-order that visits children by ascending number. `size` gets
 * the number of nodes in each subtree. */
static void number_in_postorder(int32_t count, const int32_t *parent, int32_t *place, int32_t *size)
{
    for (int32_t k = 0; k < count; k++)
        size[k] = 1;
    for (int32_t k = 0; k < count; k++)
        if (parent[k] >= 0)
            size[parent[k]] += size[k];
    /* Subtrees fill their parent's range from its end, which leaves place[k] at the start of k's.
     */
    int32_t roots_end = count;
    for (int32_t k = count - 1; k >= 0; k--) {
        int32_t *end = parent[k] >= 0 ? &place[parent[k]] : &roots_end;
        place[k] = *end - 1;
        *end -= size[k];
    }
    for (int32_t k = 0; k < count; k++)
        place[k] += size[k] - 1;
}

/*
 * Threads take ranges of steps. Each does what lies within its range, which in a good order is
 * nearly everything, and flags the steps that one thread then finishes. The result is the same for
 * any ranges.
 */
struct steps {
    const struct graph *graph;
    int32_t *vertex, *step; /* step k eliminates vertex[k], and `step` is the inverse */
    int32_t *parent, *link;
    int32_t *list; /* room for the neighbours of any vertex, for each range */
    uint8_t *is_left;
    struct row {
        int32_t weight; /* negated if its subtree reaches out of its range */
        int32_t last_entry;
    } * rows;
    uint32_t *column;
    int64_t grain, most_neighbours;
};

static int32_t *list_of_range(const struct steps *s, int64_t begin)
{
    return s->list + begin / s->grain * s->most_neighbours;
}

/* Lists the steps of vertex[k]'s neighbours that come before step k, or after it. Sorting them out
 * first spares the loops a branch that cannot be predicted. */
static inline int32_t list_steps(const struct steps *s, int32_t k, const bool is_later,
                                 int32_t *list)
{
    const struct graph *graph = s->graph;
    const int32_t *step = s->step, *index = graph->index;
    int32_t count = 0, v = s->vertex[k];
    for (int64_t e = graph->start[v], stop = graph->start[v + 1]; e < stop; e++) {
        int32_t other = list[count] = step[index[e]];
        count += is_later ? other > k : other < k;
    }
    return count;
}

/* A step is left if it has a descendant before the range. The roots that it will adopt are awaited,
 * and a step that meets one of them is its ancestor. */
static void find_parents_within(void *context, int64_t begin, int64_t end)
{
    const struct steps s = *(const struct steps *)context;
    int32_t *earlier = list_of_range(&s, begin);
    for (int32_t k = (int32_t)begin; k < end; k++) {
        look_ahead(s.graph, s.vertex, k, (int32_t)end);
        int32_t count = list_steps(&s, k, false, earlier), is_left = false;
        s.link[k] = k;
        s.parent[k] = -1;
        for (int32_t i = 0; i < count; i++) {
            earlier[i] = earlier[i] < begin ? k : find_root(s.link, earlier[i]);
            is_left |= earlier[i] == k || s.is_left[earlier[i]];
        }
        for (int32_t i = 0; i < count; i++)
            if (is_left)
                s.is_left[earlier[i]] |= IS_AWAITED;
            else
                s.parent[earlier[i]] = s.link[earlier[i]] = k;
        s.is_left[k] = is_left ? IS_LEFT : 0;
    }
}

static void find_parents(struct steps *s, int threads)
{
    parallel_for(threads, s->graph->n, s->grain, find_parents_within, s);
    for (int32_t k = 0; k < s->graph->n; k++) {
        if (!(s->is_left[k] & IS_LEFT))
            continue;
        for (int32_t count = list_steps(s, k, false, s->list); count-- > 0;) {
            int32_t root = find_root(s->link, s->list[count]);
            s->parent[root] = s->link[root] = k;
        }
        s->parent[k] = -1;
    }
}

/* The first ancestor from step k on, for a k that never falls; `link` starts as the parents. */
static inline int32_t ancestor_from(int32_t *link, int32_t step, int32_t k)
{
    int32_t above = link[step];
    for (; above < k; above = link[step]) {
        int32_t next = link[step] = link[above];
        if (next >= k)
            return next;
        step = next;
    }
    return above;
}

/* Enters column k's entries in the rows that are within their range, or in the others. Returns
 * whether there are any of the second kind. */
static inline bool enter_column(const struct steps *s, int32_t k, const bool is_within,
                                int32_t *later)
{
    uint32_t sum = 0;
    bool has_others = false;
    for (int32_t count = list_steps(s, k, true, later); count-- > 0;) {
        struct row *row = &s->rows[later[count]];
        int32_t weight = is_within ? row->weight : -row->weight;
        has_others |= weight < 0;
        if (weight < 0)
            continue;
        sum += weight;
        if (row->last_entry >= 0)
            s->column[ancestor_from(s->link, row->last_entry, k)] -= weight;
        row->last_entry = k;
    }
    s->column[k] += sum;
    return has_others;
}

static void enter_columns_within(void *context, int64_t begin, int64_t end)
{
    const struct steps s = *(const struct steps *)context;
    int32_t *later = list_of_range(&s, begin);
    size_t bytes = (size_t)(end - begin) * sizeof *s.link;
    memcpy(s.link + begin, s.parent + begin, bytes);
    for (int32_t k = (int32_t)begin; k < end; k++) {
        look_ahead(s.graph, s.vertex, k, (int32_t)end);
        s.is_left[k] = enter_column(&s, k, true, later);
    }
    memcpy(s.link + begin, s.parent + begin, bytes);
}

/*
 * The weight of each column, for steps in post-order. Row i covers a subtree, which is the union of
 * the paths from its entries up to i. So its weight is added at each entry, and taken off where the
 * paths of consecutive entries meet and above i; a column's weight is then a sum over its subtree.
 * Sums wrap on the way but not in the end.
 */
static void weigh_columns(struct steps *s, int threads)
{
    parallel_for(threads, s->graph->n, s->grain, enter_columns_within, s);
    for (int32_t k = 0; k < s->graph->n; k++) {
        if (s->is_left[k])
            enter_column(s, k, false, s->list);
        if (s->parent[k] >= 0)
            s->column[s->parent[k]] += s->column[k] - abs(s->rows[k].weight);
    }
}

struct renumbering {
    struct steps *steps;
    const int32_t *vertex, *parent, *place, *size; /* by the given steps */
};

static void renumber_steps(void *context, int64_t begin, int64_t end)
{
    const struct renumbering r = *(const struct renumbering *)context;
    const struct steps s = *r.steps;
    for (int64_t given = begin; given < end; given++) {
        int32_t k = r.place[given], v = r.vertex[given], weight = s.graph->weight[v];
        bool is_within = r.size[given] <= k % s.grain + 1;
        s.vertex[k] = v;
        s.step[v] = k;
        s.parent[k] = r.parent[given] >= 0 ? r.place[r.parent[given]] : -1;
        s.rows[k] = (struct row){is_within ? weight : -weight, -1};
        s.column[k] = r.size[given] == 1 ? weight : 0;
    }
}

/* Copies the steps of the free vertices. */
static void keep_free_steps(const struct steps *s, struct elimination *elimination)
{
    int32_t next = elimination->count, *renumbered = s->link;
    double entries = 0, flops = 0;
    for (int32_t k = s->graph->n - 1; k >= 0; k--) {
        renumbered[k] = s->vertex[k] < elimination->count ? --next : -1;
        if (renumbered[k] < 0)
            continue;
        int32_t weight = abs(s->rows[k].weight), boundary = (int32_t)s->column[k] - weight;
        elimination->vertex[next] = s->vertex[k];
        elimination->parent[next] = s->parent[k] >= 0 ? renumbered[s->parent[k]] : -1;
        elimination->weight[next] = weight;
        elimination->boundary[next] = boundary;
        entries += front_entries(weight, boundary);
        flops += front_flops(weight, boundary);
    }
    elimination->entries = entries;
    elimination->flops = flops;
}

/* `work` holds 10 n indices. */
static void take_steps(struct steps *s, const int32_t *order, int threads, int32_t *work,
                       struct elimination *elimination)
{
    int64_t n = s->graph->n;
    s->rows = (struct row *)work;
    s->column = (uint32_t *)work + 2 * n;
    s->vertex = work + 3 * n;
    s->parent = work + 4 * n;
    s->step = work + 5 * n;
    s->link = work + 6 * n;
    for (int32_t k = 0; k < n; k++) {
        s->vertex[k] = order && k < elimination->count ? order[k] : k;
        s->step[s->vertex[k]] = k;
    }
    find_parents(s, threads);
    struct renumbering renumbering = {s, s->vertex, s->parent, s->link, work + 7 * n};
    number_in_postorder(s->graph->n, s->parent, s->link, work + 7 * n);
    s->vertex = work + 8 * n;
    s->parent = work + 9 * n;
    parallel_for(threads, n, s->grain, renumber_steps, &renumbering);
    weigh_columns(s, threads);
    keep_free_steps(s, elimination);
}

hicond_status eliminate(const struct graph *graph, int32_t count, const int32_t *order, int threads,
                        struct elimination *elimination)
{
    *elimination = (struct elimination){.count = count,
                                        .vertex = allocate_indices(count),
                                        .parent = allocate_indices(count),
                                        .weight = allocate_indices(count),
                                        .boundary = allocate_indices(count)};
    int64_t n = graph->n, ranges = graph_ranges(graph->start[n], threads);
    struct steps s = {.graph = graph, .grain = n / ranges + 1, .is_left = allocate(n, 1)};
    for (int32_t v = 0; v < n; v++)
        if (degree_of(graph, v) > s.most_neighbours)
            s.most_neighbours = degree_of(graph, v);
    s.most_neighbours += 32; /* threads share no cache line */
    s.list = allocate_indices(ranges * s.most_neighbours);
    int32_t *work = allocate_indices(10 * n);
    bool has_room = elimination->vertex && elimination->parent && elimination->weight &&
                    elimination->boundary && s.is_left && s.list && work;
    if (has_room)
        take_steps(&s, order, threads, work, elimination);
    void *arrays[] = {s.is_left, s.list, work};
    RELEASE_ALL(arrays);
    return has_room ? HICOND_OK : HICOND_NO_MEMORY;
}
