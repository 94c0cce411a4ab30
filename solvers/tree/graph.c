#include "solvers/tree/graph.h"

#include "runtime/error.h"
#include "runtime/parallel.h"
#include "solvers/tree/arrays.h"

enum { SMALLEST_RANGE = 50000 /* edges */, MOST_RANGES = 16 };

void graph_release(struct graph *graph)
{
    release(graph->start);
    release(graph->index);
    release(graph->weight);
    release(graph->is_interior);
    *graph = (struct graph){0};
}

int graph_ranges(int64_t edges, int threads)
{
    int64_t ranges = edges < 2LL * SMALLEST_RANGE ? 1 : usable_threads(threads);
    ranges = ranges > 1 && ranges > edges / SMALLEST_RANGE ? edges / SMALLEST_RANGE : ranges;
    return ranges < MOST_RANGES ? (int)ranges : MOST_RANGES;
}

int32_t search_from(const struct graph *graph, int32_t source, int32_t *distance, int32_t *queue)
{
    int32_t end = 1;
    queue[0] = source;
    for (int32_t k = 0; k < end; k++) {
        look_ahead(graph, queue, k, end);
        int32_t v = queue[k], next = distance[v] + 1;
        for (int64_t e = graph->start[v], stop = graph->start[v + 1]; e < stop; e++) {
            int32_t u = graph->index[e];
            if (distance[u] < 0) {
                distance[u] = next;
                queue[end++] = u;
            }
        }
    }
    return end;
}

/* A graph with zeroed starts and room for `edges` neighbours. */
static hicond_status graph_allocate(int32_t n, int64_t edges, struct graph *graph)
{
    *graph = (struct graph){.n = n};
    graph->start = allocate_zeroed((int64_t)n + 2, sizeof *graph->start);
    graph->index = allocate_indices(edges);
    return graph->start && graph->index ? HICOND_OK : HICOND_NO_MEMORY;
}

/* For each of `targets` vertices, the lists that name it, ascending. */
static hicond_status reverse_lists(const struct graph *lists, int32_t targets,
                                   struct graph *reverse)
{
    TRY(graph_allocate(targets, lists->start[lists->n], reverse));
    int64_t *next = reverse->start + 1;
    for (int64_t k = 0; k < lists->start[lists->n]; k++)
        next[lists->index[k] + 1]++;
    for (int32_t v = 0; v < targets; v++)
        next[v + 1] += next[v];
    for (int32_t v = 0; v < lists->n; v++)
        for (int64_t k = lists->start[v]; k < lists->start[v + 1]; k++)
            reverse->index[next[lists->index[k]]++] = v;
    return HICOND_OK;
}

/* Appends to `index` the neighbours of `vertex` that do not bear `stamp` yet. Returns its end. */
static int64_t append_new(const struct graph *from, int32_t vertex, int32_t *mark, int32_t stamp,
                          int32_t *index, int64_t end)
{
    for (int64_t k = from->start[vertex]; k < from->start[vertex + 1]; k++) {
        int32_t neighbour = from->index[k];
        if (mark[neighbour] != stamp) {
            mark[neighbour] = stamp;
            if (index)
                index[end] = neighbour;
            end++;
        }
    }
    return end;
}

/* Adds the edges of `more` to `graph`. */
static hicond_status unite(struct graph *graph, const struct graph *more)
{
    int32_t n = graph->n, *mark = allocate_none(n);
    struct graph sum = {0};
    hicond_status status =
        mark ? graph_allocate(n, graph->start[n] + more->start[n], &sum) : HICOND_NO_MEMORY;
    if (status == HICOND_OK) {
        for (int32_t v = 0; v < n; v++) {
            mark[v] = v;
            int64_t end = append_new(graph, v, mark, v, sum.index, sum.start[v]);
            sum.start[v + 1] = append_new(more, v, mark, v, sum.index, end);
        }
        struct graph old = {.start = graph->start, .index = graph->index};
        graph->start = sum.start;
        graph->index = sum.index;
        sum = old;
    }
    graph_release(&sum);
    release(mark);
    return status;
}

/* The lists come out ascending, since reversing sorts them. */
static hicond_status symmetrise(struct graph *graph)
{
    struct graph reverse;
    hicond_status status = reverse_lists(graph, graph->n, &reverse);
    if (status == HICOND_OK)
        status = unite(&reverse, graph);
    graph_release(graph);
    if (status == HICOND_OK)
        status = reverse_lists(&reverse, reverse.n, graph);
    graph_release(&reverse);
    return status;
}

/* True if the lists ascend and are symmetric. `seen` starts as zeros. */
static bool is_sorted_and_symmetric(const struct graph *graph, int32_t *seen)
{
    for (int32_t v = 0; v < graph->n; v++)
        for (int64_t k = graph->start[v]; k < graph->start[v + 1]; k++) {
            int32_t u = graph->index[k];
            if (seen[u] == degree_of(graph, u) || graph->index[graph->start[u] + seen[u]++] != v)
                return false;
        }
    return true;
}

/* Threads write the lists of a range of vertices each, with room for the most that it can have. */
struct lister {
    struct graph *graph;
    /* Writes the lists of [first, last) from `end` on, with the end of each in graph->start. */
    void (*list)(const struct lister *lister, int32_t first, int32_t last, int64_t end);
    const struct graph *from;
    const int32_t *number; /* of each vertex of `from`, or -1 */
    const int32_t *vertices;
    const int32_t *label; /* of twins; in a renumbering, negative where a list is dropped */
    const struct groups *groups;
    int32_t *marks;
    int64_t grain, origin[MOST_RANGES + 1];
};

static void list_range(void *context, int64_t begin, int64_t end)
{
    const struct lister *lister = context;
    lister->list(lister, (int32_t)begin, (int32_t)end, lister->origin[begin / lister->grain]);
}

/* At first origin[r + 1] is the room of range r. */
static hicond_status list_in_ranges(struct lister *lister, int32_t n, int threads)
{
    struct graph *graph = lister->graph;
    for (int r = 0; r < MOST_RANGES; r++)
        lister->origin[r + 1] += lister->origin[r] + (r * lister->grain < n);
    TRY(graph_allocate(n, lister->origin[MOST_RANGES], graph));
    parallel_for(threads, n, lister->grain, list_range, lister);
    for (int64_t first = lister->grain; first < n; first += lister->grain) {
        int64_t last = first + lister->grain < n ? first + lister->grain : n;
        int64_t origin = lister->origin[first / lister->grain], gap = origin - graph->start[first];
        memmove(graph->index + origin - gap, graph->index + origin,
                (size_t)(graph->start[last] - origin) * sizeof *graph->index);
        for (int64_t v = first + 1; v <= last; v++)
            graph->start[v] -= gap;
    }
    return HICOND_OK;
}

/* Vertex v has the neighbours of vertices[v], or of itself, under their new numbers. */
static void list_renumbered(const struct lister *lister, int32_t first, int32_t last, int64_t end)
{
    const struct graph from = *lister->from;
    const int32_t *vertices = lister->vertices, *number = lister->number;
    int32_t *index = lister->graph->index;
    for (int32_t v = first; v < last; v++) {
        if (vertices)
            look_ahead(&from, vertices, v, last);
        int32_t old = vertices ? vertices[v] : v;
        int64_t stop = lister->label && lister->label[old] < 0 ? 0 : from.start[old + 1];
        for (int64_t k = from.start[old]; k < stop; k++) {
            int32_t u = index[end] = number[from.index[k]];
            end += (u >= 0) & (u != v);
        }
        lister->graph->start[v + 1] = end;
    }
}

hicond_status graph_of_rows(const struct matrix *matrix, const int32_t *column_of_row, int threads,
                            struct graph *graph)
{
    const struct graph rows = {matrix->n, matrix->rows.start, matrix->rows.index, NULL, NULL};
    int32_t n = matrix->n, *place = allocate_indices((column_of_row ? 2LL : 1LL) * n);
    *graph = (struct graph){0};
    if (!place)
        return HICOND_NO_MEMORY;
    int32_t *own = place + (column_of_row ? n : 0); /* by row */
    for (int32_t i = 0; i < n; i++) {
        own[i] = is_uncoupled(matrix, i) ? -1 : i;
        if (column_of_row)
            place[column_of_row[i]] = is_uncoupled(matrix, column_of_row[i]) ? -1 : i;
    }
    struct lister lister = {graph,        list_renumbered,
                            &rows,        place,
                            .label = own, .grain = n / graph_ranges(rows.start[n], threads) + 1};
    for (int64_t first = 0; first < n; first += lister.grain)
        lister.origin[first / lister.grain + 1] =
            rows.start[first + lister.grain < n ? first + lister.grain : n] - rows.start[first];
    hicond_status status = list_in_ranges(&lister, n, threads);
    bool is_symmetric = status != HICOND_OK || (matrix->has_symmetric_pattern && !column_of_row) ||
                        is_sorted_and_symmetric(graph, memset(place, 0, n * sizeof *place));
    release(place);
    return is_symmetric ? status : symmetrise(graph);
}

hicond_status graph_weigh(const struct groups *groups, struct graph *graph)
{
    graph->weight = allocate_indices(groups->count);
    if (!graph->weight)
        return HICOND_NO_MEMORY;
    for (int32_t g = 0; g < groups->count; g++)
        graph->weight[g] = groups->start[g + 1] - groups->start[g];
    return HICOND_OK;
}

/* Of unknowns with one label, the first stands for all. */
static inline bool repeats_neighbours(const struct groups *groups, const int32_t *label, int32_t g,
                                      int32_t m)
{
    int32_t u = groups->member[m];
    return m > groups->start[g] && label[u] >= 0 && label[u] == label[groups->member[m - 1]];
}

static void list_groups(const struct lister *lister, int32_t first, int32_t last, int64_t end)
{
    const struct graph from = *lister->from;
    const struct groups groups = *lister->groups;
    int32_t *index = lister->graph->index;
    int32_t *mark = lister->marks + first / lister->grain * groups.count;
    set_to_none(mark, groups.count);
    for (int32_t g = first; g < last; g++) {
        mark[g] = g;
        for (int32_t m = groups.start[g]; m < groups.start[g + 1]; m++) {
            if (repeats_neighbours(&groups, lister->label, g, m))
                continue;
            look_ahead(&from, groups.member, m, from.n);
            int32_t u = groups.member[m];
            for (int64_t k = from.start[u], stop = from.start[u + 1]; k < stop; k++) {
                int32_t other = index[end] = groups.of[from.index[k]];
                end += mark[other] != g;
                mark[other] = g;
            }
        }
        lister->graph->start[g + 1] = end;
    }
}

hicond_status graph_contract(const struct graph *unknowns, const struct groups *groups,
                             const int32_t *label, int threads, struct graph *graph)
{
    int64_t ranges = graph_ranges(unknowns->start[unknowns->n], threads);
    struct lister lister = {graph,
                            list_groups,
                            unknowns,
                            .label = label,
                            .groups = groups,
                            .marks = allocate_indices(ranges * groups->count),
                            .grain = groups->count / ranges + 1};
    for (int32_t g = 0; g < groups->count; g++) {
        int64_t room = 0; /* no more than its members have, or than there are groups */
        for (int32_t m = groups->start[g]; m < groups->start[g + 1]; m++)
            if (!repeats_neighbours(groups, label, g, m))
                room += degree_of(unknowns, groups->member[m]);
        lister.origin[g / lister.grain + 1] += room < groups->count ? room : groups->count;
    }
    *graph = (struct graph){0};
    hicond_status status =
        lister.marks ? list_in_ranges(&lister, groups->count, threads) : HICOND_NO_MEMORY;
    release(lister.marks);
    return status == HICOND_OK ? graph_weigh(groups, graph) : status;
}

/* The distinct groups of each element. `mark` starts as -1. */
static hicond_status list_element_groups(const struct matrix *matrix, const struct groups *groups,
                                         int32_t *mark, struct graph *lists)
{
    const struct elements *elements = &matrix->elements;
    TRY(graph_allocate(elements->count, elements->start[elements->count], lists));
    int64_t end = 0;
    for (int32_t e = 0; e < elements->count; e++) {
        for (int64_t k = elements->start[e]; k < elements->start[e + 1]; k++) {
            int32_t u = elements->unknown[k], g = groups->of[u];
            if (mark[g] != e && !is_uncoupled(matrix, u)) {
                mark[g] = e;
                lists->index[end++] = g;
            }
        }
        lists->start[e + 1] = end;
    }
    return HICOND_OK;
}

/* Couples the groups of every element, or only counts the edges if `graph` is NULL. */
static int64_t couple_groups(const struct graph *groups_in, const struct graph *elements_of,
                             int32_t *mark, struct graph *graph)
{
    int64_t end = 0;
    set_to_none(mark, elements_of->n);
    for (int32_t g = 0; g < elements_of->n; g++) {
        mark[g] = g;
        for (int64_t k = elements_of->start[g]; k < elements_of->start[g + 1]; k++)
            end = append_new(groups_in, elements_of->index[k], mark, g, graph ? graph->index : NULL,
                             end);
        if (graph) {
            graph->start[g + 1] = end;
            graph->is_interior[g] = degree_of(elements_of, g) == 1;
        }
    }
    return end;
}

hicond_status graph_of_elements(const struct matrix *matrix, const struct groups *groups,
                                struct graph *graph)
{
    struct graph groups_in = {0}, elements_of = {0};
    *graph = (struct graph){0};
    int32_t *mark = allocate_none(groups->count);
    hicond_status status =
        mark ? list_element_groups(matrix, groups, mark, &groups_in) : HICOND_NO_MEMORY;
    if (status == HICOND_OK)
        status = reverse_lists(&groups_in, groups->count, &elements_of);
    if (status == HICOND_OK)
        status = graph_allocate(groups->count, couple_groups(&groups_in, &elements_of, mark, NULL),
                                graph);
    if (status == HICOND_OK) {
        graph->is_interior = allocate(groups->count, 1);
        status = graph->is_interior ? graph_weigh(groups, graph) : HICOND_NO_MEMORY;
    }
    if (status == HICOND_OK)
        couple_groups(&groups_in, &elements_of, mark, graph);
    graph_release(&groups_in);
    graph_release(&elements_of);
    release(mark);
    return status;
}

static bool has_edge(const struct graph *graph, int32_t u, int32_t v)
{
    int32_t scanned = degree_of(graph, u) < degree_of(graph, v) ? u : v, sought = u + (v - scanned);
    bool is_found = u == v;
    for (int64_t k = graph->start[scanned]; k < graph->start[scanned + 1]; k++)
        is_found |= graph->index[k] == sought;
    return is_found;
}

hicond_status graph_link(struct graph *graph, const struct groups *groups, const int32_t *other)
{
    struct graph links;
    int64_t end = 0;
    hicond_status status = graph_allocate(graph->n, groups->start[groups->count], &links);
    for (int32_t g = 0; status == HICOND_OK && g < groups->count; g++) {
        for (int32_t m = groups->start[g]; m < groups->start[g + 1]; m++) {
            int32_t u = other[groups->member[m]];
            if (u >= 0 && !has_edge(graph, g, groups->of[u]))
                links.index[end++] = groups->of[u];
        }
        links.start[g + 1] = end;
    }
    if (end > 0)
        status = symmetrise(&links);
    if (end > 0 && status == HICOND_OK)
        status = unite(graph, &links);
    graph_release(&links);
    return status;
}

hicond_status graph_restrict(const struct graph *graph, int32_t count, const int32_t *vertices,
                             int32_t *local, int threads, struct graph *part)
{
    int64_t edges = (int64_t)((double)graph->start[graph->n] * count / (graph->n + 1.0));
    struct lister lister = {part,     list_renumbered,
                            graph,    local,
                            vertices, .grain = count / graph_ranges(edges, threads) + 1};
    for (int32_t v = 0; v < count; v++) {
        lister.origin[v / lister.grain + 1] += degree_of(graph, vertices[v]);
        local[vertices[v]] = v;
    }
    hicond_status status = list_in_ranges(&lister, count, threads);
    part->weight = status == HICOND_OK ? allocate_indices(count) : NULL;
    for (int32_t v = 0; v < count; v++) {
        local[vertices[v]] = -1;
        if (part->weight)
            part->weight[v] = graph->weight[vertices[v]];
    }
    return part->weight ? HICOND_OK : HICOND_NO_MEMORY;
}
