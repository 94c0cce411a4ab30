/*
 * Forming clumps reads every edge twice, and would do so at every level of a dissection. So it is
 * done once, and a region takes what lies within it of the whole graph's clumps. Their ties are
 * then only estimates, but two clumps that have an edge between them do have a tie.
 */
#include "solvers/tree/arrays.h"
#include "solvers/tree/coarse_graph.h"

enum {
    SMALLEST_OVERVIEWED = 2000, /* vertices of a graph */
    FEWEST_CLUMPS = 40,         /* of a region; with fewer, smaller ones are formed */
    WIDEST_SPREAD = 8,          /* of a region's clumps' numbers, for each of its vertices */
    WHOLE = 256                 /* the share of a clump that lies wholly in the region */
};

void overview_release(struct overview *overview)
{
    void *arrays[] = {overview->clump_of, overview->size, overview->start, overview->ties};
    RELEASE_ALL(arrays);
    *overview = (struct overview){0};
}

hicond_status make_overview(struct dissector *d, int32_t *order, struct scratch scratch)
{
    struct overview *o = &d->overview;
    struct region whole = {.vertex = order, .count = d->graph->n};
    if (whole.count < SMALLEST_OVERVIEWED)
        return HICOND_OK;
    struct coarse_graph coarse;
    struct clumps clumps;
    coarsen_region(d, &whole, &scratch, &coarse, &clumps);
    *o = (struct overview){allocate_copy(d->local, whole.count, sizeof(int32_t)),
                           allocate_indices(coarse.n),
                           allocate_copy(coarse.start, coarse.n + 1LL, sizeof(int32_t)),
                           allocate_copy(coarse.ties, coarse.start[coarse.n], sizeof(struct tie))};
    if (!o->clump_of || !o->size || !o->start || !o->ties)
        return HICOND_NO_MEMORY;
    for (int32_t c = 0; c < coarse.n; c++)
        o->size[c] = clumps.start[c + 1] - clumps.start[c];
    /* No clump reaches from one connected part into another, so each stays in its range. */
    memcpy(whole.vertex, clumps.member, (size_t)whole.count * sizeof *whole.vertex);
    set_to_none(d->local, whole.count);
    return HICOND_OK;
}

/* Finds where each clump's run of vertices starts. Returns their number. */
static int32_t find_runs(const struct overview *o, const struct region *region, int32_t *start)
{
    int32_t count = 0;
    for (int32_t k = 0, previous = -1; k < region->count; k++) {
        int32_t clump = o->clump_of[region->vertex[k]];
        start[count] = k;
        count += clump != previous;
        previous = clump;
    }
    start[count] = region->count;
    return count;
}

/* A region's clumps, by their numbers in the overview from `lowest` on. */
struct directory {
    int32_t lowest, spread;
    int32_t *number; /* in the region, or -1; one more stands for all that are out of range */
    int32_t *clump, *share; /* by that number, of which `share` has -1 too */
};

static void copy_ties(const struct overview *o, struct directory directory,
                      struct coarse_graph *coarse)
{
    int32_t end = coarse->start[0] = 0;
    for (int32_t c = 0; c < coarse->n; c++) {
        int32_t strength = 0, own = directory.share[c], clump = directory.clump[c];
        for (int32_t e = o->start[clump], stop = o->start[clump + 1]; e < stop; e++) {
            uint32_t place = (uint32_t)(o->ties[e].to - directory.lowest);
            int32_t to =
                directory.number[place < (uint32_t)directory.spread ? place
                                                                    : (uint32_t)directory.spread];
            int64_t share = directory.share[to] < own ? directory.share[to] : own;
            coarse->ties[end] =
                (struct tie){to, (int32_t)((o->ties[e].strength * share + WHOLE - 1) / WHOLE)};
            strength += coarse->ties[end].strength;
            end += to >= 0;
        }
        coarse->start[c + 1] = end;
        coarse->strength[c] = strength;
    }
}

bool coarsen_by_overview(const struct dissector *d, const struct region *region,
                         struct scratch *scratch, struct coarse_graph *coarse,
                         struct clumps *clumps)
{
    const struct overview *o = &d->overview;
    if (!o->clump_of)
        return false;
    struct scratch rest = *scratch;
    *clumps = (struct clumps){take(&rest, 0, sizeof(int32_t)), region->vertex};
    int32_t n = coarse->n = find_runs(o, region, clumps->start);
    struct directory directory = {.lowest = o->clump_of[region->vertex[0]]};
    directory.spread = o->clump_of[region->vertex[region->count - 1]] - directory.lowest + 1;
    if (n < FEWEST_CLUMPS || n > region->count / 2 ||
        directory.spread / WIDEST_SPREAD >= region->count)
        return false;
    take(&rest, n + 1, sizeof(int32_t));
    coarse->start = take(&rest, n + 1, sizeof(int32_t));
    coarse->weight = take(&rest, n, sizeof(int32_t));
    coarse->strength = take(&rest, n, sizeof(int32_t));
    coarse->ties = take(&rest, 0, sizeof(struct tie));
    struct scratch beyond = {rest.next + SCRATCH_BY_EDGE * (region->edges + 1), rest.end};
    int32_t *halo = take(&beyond, n, sizeof *halo);
    directory.clump = take(&beyond, n, sizeof(int32_t));
    directory.share = (int32_t *)take(&beyond, n + 1, sizeof(int32_t)) + 1;
    directory.number = take(&beyond, directory.spread + 1LL, sizeof(int32_t));
    set_to_none(directory.number, directory.spread + 1LL);
    directory.share[-1] = 0;
    int64_t ties = 0;
    for (int32_t c = 0; c < n; c++) {
        int32_t clump = directory.clump[c] = o->clump_of[region->vertex[clumps->start[c]]];
        int32_t weight = 0, edges = 0;
        for (int32_t m = clumps->start[c]; m < clumps->start[c + 1]; m++) {
            weight += d->graph->weight[region->vertex[m]];
            edges += d->halo_edges[region->vertex[m]];
        }
        coarse->weight[c] = weight;
        halo[c] = edges;
        directory.number[clump - directory.lowest] = c;
        directory.share[c] = WHOLE * (clumps->start[c + 1] - clumps->start[c]) / o->size[clump];
        ties += o->start[clump + 1] - o->start[clump];
    }
    if (ties > region->edges)
        return false;
    copy_ties(o, directory, coarse);
    take(&rest, coarse->start[n], sizeof(struct tie));
    weigh_halo(coarse, halo);
    *scratch = rest;
    return true;
}
