/* Coarse graphs: first of clumps, which shrink the graph much in one pass, and then of pairs. */
#include "solvers/tree/coarse_graph.h"

#include <string.h>

enum {
    CLUMP = 8,          /* vertices in a first clump, unless the region is small */
    FEWEST_CLUMPS = 64, /* of that size */
    HEAVIEST_SHARE = 12 /* no pair weighs more than this fraction of the whole */
};
#define HALO_WEIGHT 0.5 /* of the whole halo in the balance, against the whole region */

/* Sums the ties of one clump by the clump that they lead to, without a branch. */
struct tally {
    int32_t *sum; /* zero between clumps; it starts at IN_HALO */
    int32_t *met;
    int32_t count;
};

static struct tally start_tally(int32_t n, struct scratch *scratch)
{
    int32_t *sum = take(scratch, n - IN_HALO, sizeof *sum);
    memset(sum, 0, (size_t)(n - IN_HALO) * sizeof *sum);
    return (struct tally){sum - IN_HALO, take(scratch, n + 2, sizeof *sum), 0};
}

static inline void add_tie(struct tally *tally, int32_t to, int32_t strength)
{
    tally->met[tally->count] = to;
    tally->count += tally->sum[to] == 0;
    tally->sum[to] += strength;
}

static inline void finish_clump(struct tally *tally, int32_t clump, struct coarse_graph *coarse)
{
    int32_t end = coarse->start[clump], strength = 0;
    tally->sum[clump] = tally->sum[IN_HALO] = 0;
    for (int32_t k = 0; k < tally->count; k++) {
        int32_t to = tally->met[k], sum = tally->sum[to];
        coarse->ties[end] = (struct tie){to, sum};
        end += sum > 0;
        strength += sum;
        tally->sum[to] = 0;
    }
    tally->count = 0;
    coarse->start[clump + 1] = end;
    coarse->strength[clump] = strength;
}

/* The ties come last, so that the scratch can be cut back to those that there are. */
static struct tally start_graph(int32_t n, struct scratch *scratch, struct coarse_graph *coarse)
{
    coarse->n = n;
    coarse->start = take(scratch, n + 1, sizeof(int32_t));
    coarse->weight = take(scratch, n, sizeof(int32_t));
    coarse->strength = take(scratch, n, sizeof(int32_t));
    coarse->start[0] = 0;
    struct tally tally = start_tally(n, scratch);
    coarse->ties = take(scratch, 0, sizeof(struct tie));
    return tally;
}

/* Each clump grows breadth first from the first vertex that is left. Returns their number. */
static int32_t form_clumps(const struct dissector *d, const struct region *region, int32_t size,
                           const struct clumps *clumps)
{
    const struct graph *graph = d->graph;
    int32_t *local = d->local, *member = clumps->member, count = 0, end = 0;
    for (int32_t k = 0; k < region->count; k++) {
        if (local[region->vertex[k]] != UNNUMBERED)
            continue;
        int32_t first = clumps->start[count] = end;
        local[member[end++] = region->vertex[k]] = count;
        for (int32_t at = first; at < end && end - first < size; at++) {
            int32_t v = member[at], fresh = end;
            for (int64_t e = graph->start[v], stop = graph->start[v + 1]; e < stop; e++) {
                member[end] = graph->index[e];
                end += local[graph->index[e]] == UNNUMBERED;
            }
            end = end - first > 4 * size ? first + 4 * size : end;
            while (fresh < end)
                local[member[fresh++]] = count;
        }
        count++;
    }
    clumps->start[count] = end;
    return count;
}

/* A side's cost grows with its halo as well as its size, so the two are balanced alike. */
void weigh_halo(struct coarse_graph *coarse, const int32_t *halo)
{
    double weight = 0, ties = 0;
    for (int32_t c = 0; c < coarse->n; c++) {
        weight += coarse->weight[c];
        ties += halo[c];
    }
    double scale = 0x1p28 / weight, halo_scale = HALO_WEIGHT * 0x1p28 / (ties + 1);
    coarse->surcharge = HALO_SHARE * ties;
    coarse->total_weight = 0;
    for (int32_t c = 0; c < coarse->n; c++)
        coarse->total_weight += coarse->weight[c] =
            1 + (int32_t)(scale * coarse->weight[c] + halo_scale * halo[c]);
}

void coarsen_region(const struct dissector *d, const struct region *region, struct scratch *scratch,
                    struct coarse_graph *coarse, struct clumps *clumps)
{
    const struct graph *graph = d->graph;
    const int32_t *local = d->local;
    clumps->member = take(scratch, region->count + 1, sizeof(int32_t));
    clumps->start = take(scratch, 0, sizeof(int32_t));
    int32_t size = region->count / FEWEST_CLUMPS + 1;
    size = size < CLUMP ? size : CLUMP;
    int32_t n = form_clumps(d, region, size, clumps);
    take(scratch, n + 1, sizeof(int32_t));
    int32_t *halo = take(scratch, n, sizeof *halo);
    struct tally tally = start_graph(n, scratch, coarse);
    for (int32_t c = 0; c < n; c++) {
        int32_t weight = 0;
        for (int32_t m = clumps->start[c]; m < clumps->start[c + 1]; m++) {
            look_ahead(graph, clumps->member, m, region->count);
            int32_t v = clumps->member[m];
            weight += graph->weight[v];
            for (int64_t e = graph->start[v], stop = graph->start[v + 1]; e < stop; e++)
                add_tie(&tally, local[graph->index[e]], 1);
        }
        coarse->weight[c] = weight;
        halo[c] = tally.sum[IN_HALO];
        finish_clump(&tally, c, coarse);
    }
    take(scratch, coarse->start[n], sizeof(struct tie));
    weigh_halo(coarse, halo);
}

/* The free neighbour with the strongest tie for its weight, or -1. */
static int32_t best_partner(const struct coarse_graph *fine, const int32_t *clump_of, int32_t v)
{
    int64_t room = fine->total_weight / HEAVIEST_SHARE - fine->weight[v], strength = 0, weight = 1;
    int32_t best = -1;
    for (int32_t e = fine->start[v]; e < fine->start[v + 1]; e++) {
        struct tie tie = fine->ties[e];
        int64_t other = fine->weight[tie.to], both = other + fine->weight[v];
        bool is_better =
            (clump_of[tie.to] < 0) & (other <= room) & (tie.strength * weight > strength * both);
        best = is_better ? tie.to : best;
        strength = is_better ? tie.strength : strength;
        weight = is_better ? both : weight;
    }
    return best;
}

bool coarsen_again(const struct coarse_graph *fine, uint32_t *seed, struct scratch *scratch,
                   struct coarse_graph *coarse, struct clumps *clumps)
{
    int32_t n = fine->n, count = 0, end = 0;
    if (scratch->end - scratch->next <
        2 * (int64_t)fine->start[n] + (8 + SCRATCH_TO_SPLIT) * (n + 16LL))
        return false;
    int32_t *clump_of = memset(take(scratch, n, sizeof(int32_t)), -1, n * sizeof(int32_t));
    clumps->member = take(scratch, n, sizeof(int32_t));
    clumps->start = take(scratch, 0, sizeof(int32_t));
    for (int32_t k = 0, v = (int32_t)draw_below(seed, n); k < n; k++, v = v + 1 < n ? v + 1 : 0) {
        if (clump_of[v] >= 0)
            continue;
        int32_t partner = best_partner(fine, clump_of, v);
        clumps->start[count] = end;
        clump_of[clumps->member[end++] = v] = count;
        if (partner >= 0)
            clump_of[clumps->member[end++] = partner] = count;
        count++;
    }
    clumps->start[count] = end;
    if (count > 0.85 * n)
        return false;
    take(scratch, count + 1, sizeof(int32_t));
    *coarse = *fine;
    struct tally tally = start_graph(count, scratch, coarse);
    for (int32_t c = 0; c < count; c++) {
        coarse->weight[c] = 0;
        for (int32_t m = clumps->start[c]; m < clumps->start[c + 1]; m++) {
            int32_t v = clumps->member[m];
            coarse->weight[c] += fine->weight[v];
            for (int32_t e = fine->start[v], stop = fine->start[v + 1]; e < stop; e++)
                add_tie(&tally, clump_of[fine->ties[e].to], fine->ties[e].strength);
        }
        finish_clump(&tally, c, coarse);
    }
    take(scratch, coarse->start[count], sizeof(struct tie));
    return true;
}
