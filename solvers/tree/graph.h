/* Who is coupled to whom: among unknowns, or among groups of them. */
#ifndef HICOND_TREE_GRAPH_H
#define HICOND_TREE_GRAPH_H

#include "runtime/prefetch.h"
#include "solvers/matrix/matrix.h"

#include <math.h>

/* Symmetric, without loops or repeated edges. Neighbours come in no particular order. */
struct graph {
    int32_t n;
    int64_t *start;
    int32_t *index;
    int32_t *weight;      /* the unknowns that each vertex stands for; NULL if it is one */
    uint8_t *is_interior; /* optional: the vertex lies in one element, so it causes no fill */
};

/* Unknowns that are eliminated together. The groups of kept unknowns come last. */
struct groups {
    int32_t count, free_count;
    int32_t *start;  /* count + 1, into `member` */
    int32_t *member; /* all n unknowns */
    int32_t *of;     /* unknown -> group */
};

static inline bool is_uncoupled(const struct matrix *matrix, int32_t unknown)
{
    return (matrix->is_dirichlet && matrix->is_dirichlet[unknown]) ||
           is_fixed_unknown(matrix, unknown);
}

static inline int64_t degree_of(const struct graph *graph, int32_t vertex)
{
    return graph->start[vertex + 1] - graph->start[vertex];
}

/* Copies a group's unknowns to order[*end] and on. */
static inline void append_group(const struct groups *groups, int32_t group, int32_t *order,
                                int32_t *end)
{
    for (int32_t m = groups->start[group]; m < groups->start[group + 1]; m++)
        order[(*end)++] = groups->member[m];
}

/* For a loop over a list of vertices that is at place k: fetches the neighbours of those ahead. */
static inline void look_ahead(const struct graph *graph, const int32_t *list, int32_t k,
                              int32_t end)
{
    if (k < end - 16) {
        prefetch_line(graph->start + list[k + 16]);
        prefetch_line(graph->index + graph->start[list[k + 8]]);
        prefetch_line(graph->index + graph->start[list[k + 8] + 1]);
    }
}

/* A vertex with more neighbours than this is dense. */
static inline int64_t dense_degree(const struct graph *graph)
{
    return (int64_t)(10 * sqrt(graph->n));
}

/* Into how many ranges a pass over so many edges is cut, for threads to share. */
int graph_ranges(int64_t edges, int threads);

/* Breadth first from `source`, whose distance is set, through the vertices whose distance is -1.
 * Lists those that it reaches in `queue`, and returns their number. */
int32_t search_from(const struct graph *graph, int32_t source, int32_t *distance, int32_t *queue);

/* After a failure, each function leaves its result fit for graph_release or groups_release. */

/* The pattern of A + A', with A's columns moved as in struct tree_request. Its lists ascend. */
hicond_status graph_of_rows(const struct matrix *matrix, const int32_t *column_of_row, int threads,
                            struct graph *graph);
/* Gives the graph of the unknowns the weights of groups that are those unknowns. */
hicond_status graph_weigh(const struct groups *groups, struct graph *graph);
/* The graph of the groups, from that of the unknowns and their labels, or from the elements. */
hicond_status graph_contract(const struct graph *unknowns, const struct groups *groups,
                             const int32_t *label, int threads, struct graph *graph);
hicond_status graph_of_elements(const struct matrix *matrix, const struct groups *groups,
                                struct graph *graph);
/* Adds an edge from the group of each unknown i to that of other[i], unless that is -1. */
hicond_status graph_link(struct graph *graph, const struct groups *groups, const int32_t *other);
/* The part of the graph on `vertices`. `local` holds -1 for every vertex, before and after. */
hicond_status graph_restrict(const struct graph *graph, int32_t count, const int32_t *vertices,
                             int32_t *local, int threads, struct graph *part);
void graph_release(struct graph *graph);

/* Unknowns with the same closed neighbourhood, or in the same elements, get the same label, which
 * is at most n + 1. The label -1 is like no other. The graph's lists must ascend. */
hicond_status label_by_neighbours(const struct graph *graph, int threads, int32_t *label);
hicond_status label_by_elements(const struct matrix *matrix, int32_t *label);
/* Brings unknowns of the same label together, each set at the place of its first member. */
hicond_status gather_labels(int32_t n, const int32_t *label, int32_t count, int32_t *order);
/* Cuts `order` into runs of one label, never before an unknown that `joined` (optional) flags. */
hicond_status groups_of_order(int32_t n, int32_t free_count, const int32_t *order,
                              const int32_t *label, const uint8_t *joined, struct groups *groups);
/* The mean of the unknowns' coordinates for each of the listed groups. */
void locate_groups(const struct groups *groups, int32_t count, const int32_t *listed,
                   int dimensions, const double *coordinates, double *points);
void groups_release(struct groups *groups);

#endif
