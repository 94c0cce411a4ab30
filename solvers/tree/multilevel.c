/* A multilevel cut: split the coarsest graph, and improve the split at each finer level. The coarse
 * graphs only have to place the cut roughly, since a minimum cut then finishes it. */
#include "solvers/tree/coarse_graph.h"

#include <string.h>

enum { COARSEST = 40 }; /* vertices */

static struct halves take_halves(int32_t n, struct scratch *scratch)
{
    uint8_t *side = take(scratch, n, 1);
    return (struct halves){.side = side, .across = take(scratch, n, sizeof(int32_t))};
}

static void project_halves(const struct coarse_graph *coarse, const struct clumps *clumps,
                           const struct halves *rough, const struct coarse_graph *fine,
                           struct halves *halves)
{
    for (int32_t c = 0; c < coarse->n; c++)
        for (int32_t m = clumps->start[c]; m < clumps->start[c + 1]; m++) {
            halves->side[clumps->member[m]] = rough->side[c];
            halves->across[clumps->member[m]] = rough->across[c];
        }
    for (int32_t v = 0; v < fine->n; v++) {
        int32_t across = 0;
        for (int32_t e = fine->start[v]; halves->across[v] > 0 && e < fine->start[v + 1]; e++)
            across +=
                halves->side[fine->ties[e].to] != halves->side[v] ? fine->ties[e].strength : 0;
        halves->across[v] = across;
    }
    halves->cut = rough->cut;
    memcpy(halves->weight, rough->weight, sizeof halves->weight);
}

struct search {
    struct diligence diligence;
    int32_t forks_at; /* the first level with no more vertices makes the runs */
    uint32_t seed;
};

/* NOLINTNEXTLINE(misc-no-recursion): each level is smaller by a factor */
static void split(const struct coarse_graph *graph, struct search *search, bool has_forked,
                  struct halves *best, struct scratch scratch)
{
    bool is_coarsest = graph->n <= COARSEST, forks = !has_forked && graph->n <= search->forks_at;
    int attempts = is_coarsest ? search->diligence.tries : forks ? search->diligence.runs : 1;
    struct halves rival = attempts > 1 ? take_halves(graph->n, &scratch) : *best;
    for (int attempt = 0; attempt < attempts; attempt++) {
        struct halves *halves = attempt ? &rival : best;
        struct scratch rest = scratch;
        struct coarse_graph coarse;
        struct clumps clumps;
        if (!is_coarsest && coarsen_again(graph, &search->seed, &rest, &coarse, &clumps)) {
            struct halves rough = take_halves(coarse.n, &rest);
            split(&coarse, search, has_forked || forks, &rough, rest);
            project_halves(&coarse, &clumps, &rough, graph, halves);
            improve_halves(graph, halves, scratch);
        } else {
            grow_halves(graph, &search->seed, halves, scratch);
        }
        if (cost_of_halves(graph, halves) < cost_of_halves(graph, best)) {
            memcpy(best->side, rival.side, (size_t)graph->n);
            memcpy(best->across, rival.across, (size_t)graph->n * sizeof *rival.across);
            memcpy(best->weight, rival.weight, sizeof rival.weight);
            best->cut = rival.cut;
        }
    }
}

struct cut cut_by_coarsening(const struct dissector *d, const struct region *region,
                             struct diligence diligence, struct scratch scratch)
{
    int32_t *candidates = take(&scratch, region->count, sizeof *candidates), count = 0;
    struct scratch rest = scratch;
    struct coarse_graph coarse;
    struct clumps clumps;
    if (!diligence.takes_overview || !coarsen_by_overview(d, region, &rest, &coarse, &clumps))
        coarsen_region(d, region, &rest, &coarse, &clumps);
    struct halves halves = take_halves(coarse.n, &rest);
    struct search search = {diligence, coarse.n / 4 + 4 * COARSEST, 1};
    split(&coarse, &search, false, &halves, rest);
    struct cut cut = {{0}};
    for (int32_t c = 0; c < coarse.n; c++)
        for (int32_t m = clumps.start[c]; m < clumps.start[c + 1]; m++) {
            int32_t v = candidates[count] = clumps.member[m];
            count += halves.across[c] > 0;
            d->local[v] = UNNUMBERED;
            d->side[v] = halves.side[c];
            cut.weight[halves.side[c]] += d->graph->weight[v];
        }
    return separate_sides(d, region, cut, candidates, count, diligence, scratch);
}
