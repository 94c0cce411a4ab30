/* The symbolic factorization of a weighted graph, in sizes alone. */
#ifndef HICOND_TREE_ELIMINATION_H
#define HICOND_TREE_ELIMINATION_H

#include "solvers/tree/graph.h"

/* One step for each free vertex, in a post-order of the elimination tree. */
struct elimination {
    int32_t count;
    int32_t *vertex;
    int32_t *parent;   /* a later step, or -1 */
    int32_t *weight;   /* of the vertex */
    int32_t *boundary; /* the weight of the later vertices, kept ones too, that the step updates */
    double entries, flops;
};

/* Eliminates the first `count` vertices in `order` (NULL: as numbered), or an equivalent one. */
hicond_status eliminate(const struct graph *graph, int32_t count, const int32_t *order, int threads,
                        struct elimination *elimination);
/* What orders are compared by. */
double elimination_cost(const struct elimination *elimination);
void elimination_release(struct elimination *elimination);

#endif
