/* Orders of a graph's vertices that cause little fill. */
#ifndef HICOND_TREE_ORDERING_H
#define HICOND_TREE_ORDERING_H

#include "solvers/tree/elimination.h"
#include "solvers/tree/tree.h"

/* order[k] is the vertex to eliminate k-th. The graph has fewer than MOST_EDGES neighbours. */
enum { MOST_EDGES = 1 << 30 };
hicond_status order_by_minimum_degree(const struct graph *graph, int32_t *order);
hicond_status order_by_metis(const struct graph *graph, int32_t *order);

struct dissection_request {
    enum ordering ordering;
    enum effort effort;
    int threads;
    const int32_t *distance; /* optional: from a vertex of least degree, which reaches all */
    const double *points;    /* by vertex, for the orderings that need them; otherwise NULL */
    int dimensions;
};
hicond_status order_by_dissection(const struct graph *graph,
                                  const struct dissection_request *request, int32_t *order);

/* Exact minimum degree for the first `count` of at most SMALL_GRAPH vertices. Unlike the others, it
 * heeds the vertices that stay. */
enum { SMALL_GRAPH = 64 };
void order_small_graph(const struct graph *graph, int32_t count, int32_t *order);

/* Orders and eliminates the free groups, and names the method that it took. For a request with
 * `after`, the elimination may have its vertices alone. */
hicond_status choose_elimination(const struct graph *graph, const struct groups *groups,
                                 const struct tree_request *request,
                                 struct elimination *elimination, const char **method);

#endif
