/* Decides which vertices need ordering, and how much effort they are worth. */
#include "solvers/tree/ordering.h"

#include "runtime/error.h"
#include "solvers/tree/arrays.h"

#include <math.h>

/*
 * A rival is tried when the best order so far leaves this many flops for each edge of the graph.
 * Dissection spends the time of about 5,000 flops on an edge and METIS that of 30,000. Dissection
 * often halves the flops, and the default counts on a few factorizations; METIS seldom gains.
 */
static const double worth_dissecting[] = {
    [EFFORT_AUTO] = 1500, [EFFORT_LOW] = 15000, [EFFORT_HIGH] = 0};
static const double worth_metis[] = {
    [EFFORT_AUTO] = 3e5, [EFFORT_LOW] = INFINITY, [EFFORT_HIGH] = 0};
#define THIN 100.0 /* flops for each edge, below which minimum degree may beat dissection */

enum { SMALLEST_MESH = 10000, NARROWEST_MESH = 24, HUB_FACTOR = 16, NEARBY = 1 << 13 };

enum stage { FIRST, MIDDLE, LAST, STAGES };
enum method { BY_MINIMUM_DEGREE, BY_DISSECTION, BY_METIS };

/* Only the middle stage is ordered. */
struct contest {
    const struct graph *graph, *middle;
    const struct groups *groups;
    const struct tree_request *request;
    int32_t start[STAGES + 1];
    int32_t *vertex; /* the free ones, by stage */
    int32_t *order;
    struct graph copy; /* the middle, unless that is the whole graph */
    int32_t *distance; /* as in struct dissection_request */
    bool is_mesh;
    struct elimination best;
    enum method winner;
};

/* Vertices that cause no fill go first. Dense ones go last: they would be there anyway, and make
 * either ordering quadratic. */
static enum stage stage_of(const struct graph *graph, int32_t v, int64_t dense)
{
    if (degree_of(graph, v) == 0 || (graph->is_interior && graph->is_interior[v]))
        return FIRST;
    return degree_of(graph, v) > dense ? LAST : MIDDLE;
}

static hicond_status copy_middle(struct contest *c)
{
    graph_release(&c->copy);
    c->middle = &c->copy;
    set_to_none(c->order, c->graph->n);
    return graph_restrict(c->graph, c->start[LAST] - c->start[MIDDLE], c->vertex + c->start[MIDDLE],
                          c->order, c->request->threads, &c->copy);
}

static hicond_status set_aside(struct contest *c)
{
    int32_t count = c->groups->free_count, next[STAGES] = {0};
    int64_t dense = dense_degree(c->graph);
    for (int32_t v = 0; v < count; v++)
        next[stage_of(c->graph, v, dense)]++;
    for (enum stage stage = FIRST; stage < STAGES; stage++) {
        c->start[stage + 1] = c->start[stage] + next[stage];
        next[stage] = c->start[stage];
    }
    for (int32_t v = 0; v < count; v++)
        c->vertex[next[stage_of(c->graph, v, dense)]++] = v;
    c->middle = c->graph;
    if (c->start[LAST] - c->start[MIDDLE] < c->graph->n)
        TRY(copy_middle(c));
    int64_t edges = c->middle->start[c->middle->n];
    if (edges >= MOST_EDGES)
        return FAIL(HICOND_UNAVAILABLE,
                    "the matrix's graph has %lld edges, too many to order; give a permutation",
                    (long long)edges / 2);
    return HICOND_OK;
}

/* Whether most edges join vertices whose numbers are far apart, so that every step misses the
 * cache. */
static bool is_scattered(const struct graph *graph)
{
    int64_t balance = 0;
    for (int32_t v = 0; v < graph->n; v += graph->n / 256 + 1)
        for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++)
            balance += graph->index[e] > v + NEARBY || graph->index[e] < v - NEARBY ? 1 : -1;
    return balance > 0;
}

/* A search tells a mesh, which is neither thin nor a small world and has no hubs, and gives a
 * scattered graph better numbers. */
static hicond_status survey(struct contest *c)
{
    const struct graph *graph = c->middle;
    int32_t n = graph->n, *queue = c->order, *distance = c->distance = allocate_none(n), first = 0;
    if (!distance)
        return HICOND_NO_MEMORY;
    int64_t levels = 0, most_neighbours = 0, parts = 0;
    for (int32_t v = 0; v < n; v++) {
        first = degree_of(graph, v) < degree_of(graph, first) ? v : first;
        most_neighbours =
            degree_of(graph, v) > most_neighbours ? degree_of(graph, v) : most_neighbours;
    }
    for (int32_t v = first, end = 0; end < n; v = v + 1 < n ? v + 1 : 0)
        if (distance[v] < 0) {
            distance[v] = 0;
            end += search_from(graph, v, distance, queue + end);
            levels += distance[queue[end - 1]] + 1;
            parts++;
        }
    c->is_mesh = n >= NARROWEST_MESH * levels && (double)levels > cbrt(n) / 3 &&
                 most_neighbours <= HUB_FACTOR * graph->start[n] / n;
    if (is_scattered(graph)) {
        int32_t *vertex = c->vertex + c->start[MIDDLE],
                *old = allocate_copy(vertex, n, sizeof *old);
        if (!old)
            return HICOND_NO_MEMORY;
        for (int32_t k = 0; k < n; k++)
            vertex[k] = old[queue[k]];
        memcpy(old, distance, (size_t)n * sizeof *old);
        for (int32_t k = 0; k < n; k++)
            distance[k] = old[queue[k]];
        release(old);
        TRY(copy_middle(c));
    }
    if (parts > 1) {
        release(c->distance);
        c->distance = NULL;
    }
    return HICOND_OK;
}

static bool needs_coordinates(enum ordering ordering)
{
    return ordering == ORDERING_OCTREE || ordering == ORDERING_PRINCIPAL_AXIS;
}

static hicond_status dissect(const struct contest *c, int32_t *order)
{
    const struct tree_request *given = c->request;
    struct dissection_request request = {given->ordering, given->effort, given->threads,
                                         c->distance,     NULL,          given->dimensions};
    double *points = NULL;
    if (needs_coordinates(given->ordering)) {
        request.points = points =
            allocate((int64_t)c->middle->n * given->dimensions, sizeof *points);
        if (!points)
            return HICOND_NO_MEMORY;
        locate_groups(c->groups, c->middle->n, c->vertex + c->start[MIDDLE], given->dimensions,
                      given->coordinates, points);
    }
    hicond_status status = order_by_dissection(c->middle, &request, order);
    release(points);
    return status;
}

/* Puts all three stages in c->order, with the middle one ordered by the method. */
static hicond_status find_order(struct contest *c, enum method method)
{
    int32_t count = c->start[STAGES], *middle = c->order + c->start[MIDDLE];
    memcpy(c->order, c->vertex, (size_t)count * sizeof *c->order);
    TRY(method == BY_DISSECTION ? dissect(c, middle)
        : method == BY_METIS    ? order_by_metis(c->middle, middle)
                                : order_by_minimum_degree(c->middle, middle));
    for (int32_t k = 0; c->middle != c->graph && k < c->middle->n; k++)
        middle[k] = c->vertex[c->start[MIDDLE] + middle[k]];
    return HICOND_OK;
}

/* Keeps the cheaper of the method's result and the best so far. */
static hicond_status enter(struct contest *c, enum method method)
{
    TRY(find_order(c, method));
    struct elimination rival;
    hicond_status status =
        eliminate(c->graph, c->start[STAGES], c->order, c->request->threads, &rival);
    if (status == HICOND_OK &&
        (!c->best.vertex || elimination_cost(&rival) < elimination_cost(&c->best))) {
        struct elimination loser = c->best;
        c->best = rival;
        c->winner = method;
        rival = loser;
    }
    elimination_release(&rival);
    return status;
}

/* For an order that has no rival, and that the caller will eliminate once it has changed it. */
static hicond_status win_unopposed(struct contest *c, enum method method)
{
    TRY(find_order(c, method));
    c->best = (struct elimination){.count = c->start[STAGES], .vertex = c->order};
    c->order = NULL;
    c->winner = method;
    return HICOND_OK;
}

static hicond_status hold_contest(struct contest *c)
{
    enum ordering ordering = c->request->ordering;
    enum effort effort = c->request->effort;
    TRY(set_aside(c));
    if (ordering == ORDERING_MINIMUM_DEGREE)
        return enter(c, BY_MINIMUM_DEGREE);
    if (c->middle->n >= SMALLEST_MESH)
        TRY(survey(c));
    if (needs_coordinates(ordering))
        return enter(c, BY_DISSECTION);
    if (c->is_mesh && c->request->after && effort != EFFORT_HIGH)
        return win_unopposed(c, BY_DISSECTION);
    double edges = (double)c->middle->start[c->middle->n];
    bool dissects_first = c->is_mesh || ordering == ORDERING_DISSECTION;
    TRY(enter(c, dissects_first ? BY_DISSECTION : BY_MINIMUM_DEGREE));
    if (edges == 0)
        return HICOND_OK;
    if (!dissects_first && c->best.flops > worth_dissecting[effort] * edges)
        TRY(enter(c, BY_DISSECTION));
    if (dissects_first && ordering == ORDERING_AUTO &&
        (effort == EFFORT_HIGH || c->best.flops < THIN * edges))
        TRY(enter(c, BY_MINIMUM_DEGREE));
    if ((!c->is_mesh || effort == EFFORT_HIGH) && c->best.flops > worth_metis[effort] * edges)
        TRY(enter(c, BY_METIS));
    return HICOND_OK;
}

hicond_status choose_elimination(const struct graph *graph, const struct groups *groups,
                                 const struct tree_request *request,
                                 struct elimination *elimination, const char **method)
{
    enum ordering ordering = request->ordering;
    const char *dissection = ordering == ORDERING_OCTREE           ? "octree"
                             : ordering == ORDERING_PRINCIPAL_AXIS ? "principal-axis"
                                                                   : "dissection";
    if (needs_coordinates(ordering) && !request->coordinates)
        return FAIL(HICOND_BAD_INPUT, "ordering=%s needs the coordinates of the unknowns",
                    dissection);
    *method = "minimum-degree";
    if (graph->n <= SMALL_GRAPH &&
        (ordering == ORDERING_AUTO || ordering == ORDERING_MINIMUM_DEGREE)) {
        int32_t small_order[SMALL_GRAPH];
        order_small_graph(graph, groups->free_count, small_order);
        return eliminate(graph, groups->free_count, small_order, 1, elimination);
    }
    struct contest c = {.graph = graph,
                        .groups = groups,
                        .request = request,
                        .vertex = allocate_indices(groups->free_count),
                        .order = allocate_indices(graph->n)};
    hicond_status status = c.vertex && c.order ? hold_contest(&c) : HICOND_NO_MEMORY;
    *elimination = c.best;
    if (c.winner != BY_MINIMUM_DEGREE)
        *method = dissection;
    graph_release(&c.copy);
    release(c.distance);
    release(c.vertex);
    release(c.order);
    return status;
}
