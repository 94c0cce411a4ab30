/* Finds the unknowns that no ordering can tell apart. */
#include "runtime/parallel.h"
#include "solvers/tree/arrays.h"
#include "solvers/tree/graph.h"

static uint32_t scramble(int32_t vertex)
{
    uint32_t bits = ((uint32_t)vertex + 1) * 0x9e3779b1U;
    return (bits ^ (bits >> 15)) * 0x85ebca6bU;
}

struct labeller {
    const struct graph *graph;
    uint32_t *hash;
    int32_t *label;
};

static void hash_neighbourhoods(void *context, int64_t begin, int64_t end)
{
    const struct labeller *l = context;
    const struct graph graph = *l->graph;
    for (int32_t v = (int32_t)begin; v < end; v++) {
        uint32_t sum = scramble(v);
        for (int64_t k = graph.start[v]; k < graph.start[v + 1]; k++)
            sum += scramble(graph.index[k]);
        l->hash[v] = sum;
    }
}

/* For neighbours, whose lists ascend. */
static bool are_twins(const struct graph *graph, int32_t u, int32_t v)
{
    const int32_t *a = graph->index + graph->start[u], *b = graph->index + graph->start[v];

    if (degree_of(graph, u) != degree_of(graph, v))
        return false;
    for (int64_t left = degree_of(graph, u) - 1; left > 0; left--) {
        a += *a == v;
        b += *b == u;
        if (*a++ != *b++)
            return false;
    }
    return true;
}

/* Twins are neighbours, and have equal hashes. Each takes the least of them as its label. */
static void find_first_twins(void *context, int64_t begin, int64_t end)
{
    const struct labeller l = *(const struct labeller *)context;
    const struct graph graph = *l.graph;
    for (int32_t v = (int32_t)begin; v < end; v++) {
        l.label[v] = -1;
        for (int64_t k = graph.start[v]; k < graph.start[v + 1] && graph.index[k] < v; k++)
            if (l.hash[graph.index[k]] == l.hash[v] && are_twins(&graph, graph.index[k], v)) {
                l.label[v] = graph.index[k];
                break;
            }
    }
}

hicond_status label_by_neighbours(const struct graph *graph, int threads, int32_t *label)
{
    struct labeller labeller = {graph, allocate(graph->n, sizeof(uint32_t)), label};
    if (!labeller.hash)
        return HICOND_NO_MEMORY;
    int64_t grain = graph->n / graph_ranges(graph->start[graph->n], threads) + 1;
    parallel_for(threads, graph->n, grain, hash_neighbourhoods, &labeller);
    parallel_for(threads, graph->n, grain, find_first_twins, &labeller);
    for (int32_t v = 0; v < graph->n; v++)
        if (label[v] >= 0)
            label[label[v]] = label[v];
    release(labeller.hash);
    return HICOND_OK;
}

/* The unknowns of one label. While `element` is being read, those it holds move on to `next`. */
struct label_set {
    int32_t size, element, next;
};

/* Each element splits every set that it meets. Emptied sets are reused, so n + 2 suffice. */
hicond_status label_by_elements(const struct matrix *matrix, int32_t *label)
{
    const struct elements *elements = &matrix->elements;
    struct label_set *sets = allocate((int64_t)matrix->n + 2, sizeof *sets);
    if (!sets)
        return HICOND_NO_MEMORY;
    int32_t used = 1, emptied = -1;
    sets[0] = (struct label_set){.size = matrix->n, .element = -1};
    memset(label, 0, (size_t)matrix->n * sizeof *label);
    for (int32_t e = 0; e < elements->count; e++)
        for (int64_t k = elements->start[e]; k < elements->start[e + 1]; k++) {
            int32_t u = elements->unknown[k], old = label[u];
            if (sets[old].element != e) {
                int32_t fresh = emptied >= 0 ? emptied : used++;
                emptied = emptied >= 0 ? sets[emptied].next : -1;
                sets[fresh] = (struct label_set){.element = e, .next = fresh};
                sets[old].element = e;
                sets[old].next = fresh;
            }
            label[u] = sets[old].next;
            sets[label[u]].size++;
            if (--sets[old].size == 0 && old != 0) {
                sets[old].next = emptied;
                emptied = old;
            }
        }
    for (int32_t u = 0; u < matrix->n; u++)
        if (label[u] == 0 || is_uncoupled(matrix, u))
            label[u] = -1;
    release(sets);
    return HICOND_OK;
}

hicond_status gather_labels(int32_t n, const int32_t *label, int32_t count, int32_t *order)
{
    /* Minus the size of a set until its first member is met, and then its next free place. */
    int32_t *place = allocate_zeroed((int64_t)n + 2 + count, sizeof *place);
    if (!place)
        return HICOND_NO_MEMORY;
    int32_t *old = memcpy(place + n + 2, order, (size_t)count * sizeof *order), end = 0;
    for (int32_t k = 0; k < count; k++)
        if (label[old[k]] >= 0)
            place[label[old[k]]]--;
    for (int32_t k = 0; k < count; k++) {
        int32_t set = label[old[k]];
        if (set >= 0 && place[set] < 0) {
            int32_t size = -place[set];
            place[set] = end;
            end += size;
        }
        order[set >= 0 ? place[set]++ : end++] = old[k];
    }
    release(place);
    return HICOND_OK;
}

hicond_status groups_of_order(int32_t n, int32_t free_count, const int32_t *order,
                              const int32_t *label, const uint8_t *joined, struct groups *groups)
{
    *groups = (struct groups){.start = allocate_indices((int64_t)n + 1),
                              .member = allocate_copy(order, n, sizeof *order),
                              .of = allocate_indices(n)};
    if (!groups->start || !groups->member || !groups->of)
        return HICOND_NO_MEMORY;
    int32_t previous = -1;
    for (int32_t begin = 0, end; begin < n; begin = end) {
        int32_t common = label[order[begin]];
        for (end = begin + 1; joined && end < n && joined[order[end]]; end++)
            if (label[order[end]] != common)
                common = -1;
        if (common < 0 || common != previous || begin == free_count)
            groups->start[groups->count++] = begin;
        if (begin < free_count)
            groups->free_count = groups->count;
        for (int32_t k = begin; k < end; k++)
            groups->of[order[k]] = groups->count - 1;
        previous = common;
    }
    groups->start[groups->count] = n;
    return HICOND_OK;
}

void locate_groups(const struct groups *groups, int32_t count, const int32_t *listed,
                   int dimensions, const double *coordinates, double *points)
{
    for (int32_t k = 0; k < count; k++) {
        int32_t begin = groups->start[listed[k]], end = groups->start[listed[k] + 1];
        const double *first = coordinates + (int64_t)groups->member[begin] * dimensions;
        for (int i = 0; i < dimensions; i++) {
            double offset = 0;
            for (int32_t m = begin + 1; m < end; m++)
                offset += coordinates[(int64_t)groups->member[m] * dimensions + i] - first[i];
            *points++ = first[i] + offset / (end - begin);
        }
    }
}

void groups_release(struct groups *groups)
{
    release(groups->start);
    release(groups->member);
    release(groups->of);
    *groups = (struct groups){0};
}
