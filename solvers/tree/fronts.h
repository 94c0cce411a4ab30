/* From single elimination steps to fronts. */
#ifndef HICOND_TREE_FRONTS_H
#define HICOND_TREE_FRONTS_H

#include "solvers/tree/elimination.h"
#include "solvers/tree/tree.h"

struct front_shape {
    int32_t interior, boundary;
    int32_t parent; /* a later front, or -1 */
};

/* Merges steps into fronts wherever the cost model gains. `shapes` has room for one a step, and
 * front_of gets the front of each step. */
hicond_status amalgamate(const struct elimination *elimination, const struct tree_request *request,
                         struct front_shape *shapes, int32_t *front_count, int32_t *front_of);

/* The place of each front in the post-order that keeps the fewest update entries alive. Children
 * that tie stay in their order. */
hicond_status place_fronts(int32_t count, const struct front_shape *shapes, int32_t *place);

/* Fills in the free part of the tree's order, given the tree's front for each step. Without a graph
 * the steps of a front stay in their order. */
hicond_status arrange_unknowns(const struct graph *graph, const struct groups *groups,
                               const struct elimination *elimination, const int32_t *front_of,
                               int threads, struct tree *tree);

/* Appends small roots for `unknowns` that are coupled to nothing. Returns the new count. */
int32_t add_loose_fronts(int32_t unknowns, struct front_shape *shapes, int32_t count);

/* Allocates the tree and fills in all but `order`, given each front's place in a post-order (NULL
 * if they are in one). */
hicond_status tree_of_shapes(int32_t n, int32_t count, const struct front_shape *shapes,
                             const int32_t *place, struct tree *tree);

#endif
