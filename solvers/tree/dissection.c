/* Nested dissection as tasks: which method cuts each region, and how hard it tries. */
#include "runtime/call.h"
#include "runtime/parallel.h"
#include "solvers/tree/arrays.h"
#include "solvers/tree/region.h"

#include <stdatomic.h>

enum {
    SUBTREES = 32,           /* a region below this fraction of the graph is one task to the end */
    SMALLEST_SHARED = 60000, /* edges; less does not repay starting the threads */
    LATTICE_LEAF = 12,       /* vertices; amalgamation makes one front of them in any order */
    DISTRUSTED = -3          /* level sets are no longer tried */
};

/* A level set wins if its ratio is within this factor of the multilevel cut's. */
#define NEARLY_AS_GOOD 1.03
/* A level set has a rival where its fronts take this many flops for each edge of the region, or
 * where it is that much larger than the separator above. */
#define MUCH_AT_STAKE 20000
#define MUCH_WORSE 1.5

/* Roughly the flops of the fronts that hang on a separator, for each edge of the region. */
static double work_by_edge(const struct region *region, int64_t separator)
{
    return 10 * pow((double)separator, 3) / (double)(region->edges + 1);
}

/* The few largest separators decide the flops. A band holds about as many edges on any graph. */
static struct diligence diligence_for(const struct dissector *d, const struct region *region)
{
    enum effort effort = d->request->effort;
    int64_t degree = region->edges / region->count;
    int depth = (degree < 8 ? 3 : degree < 12 ? 2 : 1) + (effort == EFFORT_HIGH);
    if (effort == EFFORT_LOW)
        return (struct diligence){.runs = 1, .tries = 2, .depth = (depth + 1) / 2, .bands = 1};
    if (region->count <= d->graph->n / (effort == EFFORT_HIGH ? 400 : 20))
        return (struct diligence){.runs = 1, .tries = 2, .depth = depth, .bands = 1};
    return (struct diligence){
        .runs = effort == EFFORT_HIGH ? 12 : 4, .tries = 4, .depth = depth, .bands = 6};
}

/* Level sets go unchallenged once they have won, unless much is at stake or they have got worse. */
static bool is_trusted(const struct region *region, struct cut cut)
{
    int64_t separator = cut.weight[SEPARATOR];
    return region->trust > 0 && isfinite(cut_ratio(cut)) &&
           (region->count <= LARGEST_LEAF ||
            (work_by_edge(region, separator) < MUCH_AT_STAKE &&
             (double)separator < MUCH_WORSE * (double)region->above));
}

static struct cut find_cut(const struct dissector *d, struct region *region, struct scratch scratch)
{
    struct diligence diligence = diligence_for(d, region);
    diligence.takes_overview = work_by_edge(region, region->above) < MUCH_AT_STAKE;
    struct cut cut = region->cut;
    struct level_cut level = {0};
    if (d->request->points)
        cut = cut_by_coordinates(d, region, diligence, scratch);
    if (region->landmarks > 0)
        level = find_level_cut(d, region, scratch);
    if (isinf(cut_ratio(cut)) && !is_trusted(region, level.cut))
        cut = cut_by_coarsening(d, region, diligence, scratch);
    if (cut_ratio(level.cut) < NEARLY_AS_GOOD * cut_ratio(cut)) {
        region->trust = 1;
        mark_level_cut(d, region, level);
        return level.cut;
    }
    if (--region->trust <= DISTRUSTED)
        region->landmarks = 0;
    return cut;
}

/* Rearranges a region into its two sides and then the separator, each in its old order. */
static void apply_cut(const struct dissector *d, const struct region *region, int64_t separator,
                      struct region *sides, struct scratch scratch)
{
    const struct graph *graph = d->graph;
    int32_t *vertex = region->vertex, *spare = take(&scratch, region->count, sizeof *spare);
    int32_t first = 0, second = 0, last = region->count;
    int64_t edges = 0, second_edges = 0;
    for (int32_t k = 0; k < region->count; k++) {
        int32_t v = vertex[k], side = d->side[v];
        if (side == SEPARATOR) {
            spare[--last] = v;
            continue;
        }
        vertex[first] = spare[second] = v;
        first += !side;
        second += side;
        edges += degree_of(graph, v);
        second_edges += side * degree_of(graph, v);
    }
    memcpy(vertex + first, spare, (size_t)second * sizeof *vertex);
    for (int32_t k = last; k < region->count; k++) {
        int32_t v = vertex[k] = spare[region->count - 1 - (k - last)];
        d->side[v] = PLACED;
        d->local[v] = IN_HALO;

        for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++)
            if (d->side[graph->index[e]] != PLACED)
                d->halo_edges[graph->index[e]] += d->halo_edges[graph->index[e]] < UINT8_MAX;
    }
    sides[0] = sides[1] = (struct region){
        vertex, first, region->landmarks, region->trust, edges - second_edges, separator, {{0}}};
    sides[1].vertex += first;
    sides[1].count = second;
    sides[1].edges = second_edges;
}

/* Orders a leaf, or cuts the region. Returns whether it has sides. One that cannot be cut is nearly
 * a clique, and any order will do. */
static bool divide(const struct dissector *d, struct region region, struct region *sides,
                   struct scratch scratch)
{
    scratch.end = scratch.next + scratch_size(&region);
    bool is_lattice = region.landmarks > 0 && region.trust > 0;
    if (is_lattice && region.count <= LATTICE_LEAF)
        return false;
    if (!is_lattice && region.count <= LARGEST_LEAF) {
        order_by_minimum_fill(d, &region, scratch);
        return false;
    }
    if (region.count > LARGEST_LEAF && call_is_cancelled())
        return false;
    struct cut cut = find_cut(d, &region, scratch);
    if (isinf(cut_ratio(cut)))
        return false;
    apply_cut(d, &region, cut.weight[SEPARATOR], sides, scratch);
    return true;
}

/* NOLINTNEXTLINE(misc-no-recursion): only the smaller side recurses */
static void finish(const struct dissector *d, struct region region, struct scratch scratch)
{
    for (struct region sides[2]; divide(d, region, sides, scratch);) {
        int smaller = sides[1].count < sides[0].count;
        finish(d, sides[smaller], scratch);
        region = sides[!smaller];
    }
}

/* One round of tasks. The regions descend by the scratch that they need, and a worker starts with
 * the one of its own number, so the scratch for that also serves any that it takes later. */
struct round {
    const struct dissector *d;
    struct region *regions, *sides;
    int32_t count;
    int32_t *scratch;
    _Atomic int32_t next;
    int32_t *search_work; /* for measure_distances */
};

static void work_in_round(void *context, int64_t worker, int64_t end)
{
    (void)end;
    struct round *r = context;
    struct scratch scratch = {r->scratch, NULL};
    for (int64_t k = 0; k < worker; k++)
        scratch.next += scratch_size(&r->regions[k]);
    for (int64_t k = worker; k < r->count; k = r->next++) {
        r->sides[2 * k].count = r->sides[2 * k + 1].count = 0;
        if (r->regions[k].count <= r->d->graph->n / SUBTREES)
            finish(r->d, r->regions[k], scratch);
        else
            divide(r->d, r->regions[k], r->sides + 2 * k, scratch);
    }
}

/* The searches on a lattice cannot be shared, so its multilevel rival is found meanwhile. */
static void prepare_lattices(void *context, int64_t job, int64_t end)
{
    (void)end;
    struct round *r = context;
    for (struct region *region = r->regions; region < r->regions + r->count; region++) {
        struct scratch scratch = {r->scratch, r->scratch + scratch_size(region)};
        if (region->count <= LARGEST_LEAF)
            continue;
        if (job == 0)
            region->landmarks = measure_distances(r->d, region, r->search_work);
        else
            region->cut = cut_by_coarsening(r->d, region, diligence_for(r->d, region), scratch);
    }
}

static int by_descending_scratch(const void *a, const void *b)
{
    int64_t first = scratch_size(a), second = scratch_size(b);
    return (first < second) - (first > second);
}

static void run_rounds(struct round *r, int threads)
{
    while (r->count > 0) {
        qsort(r->regions, (size_t)r->count, sizeof *r->regions, by_descending_scratch);
        int workers = r->count < threads ? r->count : threads;
        r->next = workers;
        parallel_for(threads, workers, 1, work_in_round, r);
        int32_t count = 0;
        for (int32_t k = 0; k < 2 * r->count; k++)
            if (r->sides[k].count > 0)
                r->regions[count++] = r->sides[k];
        r->count = count;
    }
}

/* Most vertices of a lattice have the same degree. */
static bool looks_like_lattice(const struct graph *graph)
{
    enum { DEGREES = 128 };
    int32_t counts[DEGREES] = {0}, most = 0;
    for (int32_t v = 0; v < graph->n; v++)
        if (degree_of(graph, v) < DEGREES && ++counts[degree_of(graph, v)] > most)
            most++;
    return most > 0.6 * graph->n;
}

/* Lists the connected parts in the order, each ascending. Small ones share a region. Returns the
 * number of regions. `local` is left UNNUMBERED. */
static int32_t list_parts(const struct dissector *d, int32_t *order, struct region *regions)
{
    const struct graph *graph = d->graph;
    int32_t count = 0, *local = d->local;
    if (d->request->distance) {
        for (int32_t v = 0; v < graph->n; v++)
            order[v] = v;
        *regions =
            (struct region){.vertex = order, .count = graph->n, .edges = graph->start[graph->n]};
        return 1;
    }
    for (int32_t v = 0, end = 0; v < graph->n; v++) {
        if (local[v] < 0) {
            local[v] = 0;
            int32_t size = search_from(graph, v, local, order + end);
            if (count == 0 || regions[count - 1].count + size > LARGEST_LEAF)
                regions[count++] = (struct region){.vertex = order + end};
            regions[count - 1].count += size;
            for (size += end; end < size; end++)
                local[order[end]] = count - 1;
        }
    }
    for (int32_t k = 0; k < count; k++)
        regions[k].count = 0;
    for (int32_t v = 0; v < graph->n; v++) {
        struct region *region = &regions[local[v]];
        region->vertex[region->count++] = v;
        region->edges += degree_of(graph, v);
        local[v] = UNNUMBERED;
    }
    return count;
}

hicond_status order_by_dissection(const struct graph *graph,
                                  const struct dissection_request *request, int32_t *order)
{
    int64_t n = graph->n, most_regions = 2 * (n / LARGEST_LEAF + SUBTREES + 1);
    int threads = graph->start[n] < SMALLEST_SHARED ? 1 : usable_threads(request->threads);
    threads = threads < SUBTREES ? threads : SUBTREES;
    bool is_lattice = !request->points && looks_like_lattice(graph);
    struct dissector d = {.graph = graph,
                          .request = request,
                          .side = allocate_zeroed(n, 1),
                          .local = allocate_none(n),
                          .halo_edges = allocate_zeroed(n, 1),
                          .distance = allocate_zeroed(is_lattice ? n : 0, sizeof *d.distance)};
    struct region whole = {.count = graph->n, .edges = graph->start[n]};
    struct round round = {
        .d = &d,
        .regions = allocate(3 * most_regions, sizeof(struct region)),
        .scratch = allocate_indices(scratch_size(&whole) + (threads - 1LL) * LEAST_SCRATCH),
        .search_work = allocate_indices(is_lattice ? 2 * n : 0)};
    void *arrays[] = {d.side,        d.local,       d.distance,       d.halo_edges,
                      round.regions, round.scratch, round.search_work};
    bool has_room = true;
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        has_room &= arrays[k] != NULL;
    if (has_room) {
        round.sides = round.regions + most_regions;
        round.count = list_parts(&d, order, round.regions);
        if (is_lattice)
            parallel_for(threads, 2, 1, prepare_lattices, &round);
        else if (!request->points && request->effort != EFFORT_HIGH)
            has_room = make_overview(&d, order, (struct scratch){round.scratch, NULL}) == HICOND_OK;
    }
    if (has_room)
        run_rounds(&round, threads);
    overview_release(&d.overview);
    RELEASE_ALL(arrays);
    return has_room && !call_is_cancelled() ? HICOND_OK : HICOND_NO_MEMORY;
}
