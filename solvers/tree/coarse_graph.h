/* A region seen from afar: clumps of its vertices, and how many edges run between them. */
#ifndef HICOND_TREE_COARSE_GRAPH_H
#define HICOND_TREE_COARSE_GRAPH_H

#include "solvers/tree/region.h"

struct tie {
    int32_t to, strength;
};

struct coarse_graph {
    int32_t n;
    int32_t *start;
    struct tie *ties;
    int32_t *weight;   /* to balance by */
    int32_t *strength; /* the sum of a vertex's ties */
    int64_t total_weight;
    double surcharge; /* on every cut, for the halo; it favours even ones */
};

/* The vertices of each coarse vertex, one level down. */
struct clumps {
    int32_t *start, *member;
};

/* A split in two, and for each vertex the strength of its ties across. */
struct halves {
    uint8_t *side;
    int32_t *across;
    int64_t weight[2], cut;
};

static inline uint32_t draw_below(uint32_t *seed, int32_t bound)
{
    *seed = *seed * 1664525 + 1013904223;
    return (uint32_t)((uint64_t)*seed * (uint32_t)bound >> 32);
}

/* The results are taken from the scratch. */
void coarsen_region(const struct dissector *d, const struct region *region, struct scratch *scratch,
                    struct coarse_graph *coarse, struct clumps *clumps);
/* The same from the overview, at a fraction of the cost. Returns false if that cannot serve. */
bool coarsen_by_overview(const struct dissector *d, const struct region *region,
                         struct scratch *scratch, struct coarse_graph *coarse,
                         struct clumps *clumps);
/* Sets the weights to balance by, from the plain ones and each clump's edges to the halo. */
void weigh_halo(struct coarse_graph *coarse, const int32_t *halo);
/* Joins vertices in pairs. Returns false if that gains too little, or there is no room. */
bool coarsen_again(const struct coarse_graph *fine, uint32_t *seed, struct scratch *scratch,
                   struct coarse_graph *coarse, struct clumps *clumps);

/* The indices for each vertex that a level needs to be split, beside its graph. */
enum { SCRATCH_TO_SPLIT = 12 };

/* Less is better. */
double cost_of_halves(const struct coarse_graph *graph, const struct halves *halves);
/* Starts side 0 from a random vertex, and improves the result. */
void grow_halves(const struct coarse_graph *graph, uint32_t *seed, struct halves *halves,
                 struct scratch scratch);
void improve_halves(const struct coarse_graph *graph, struct halves *halves,
                    struct scratch scratch);

#endif
