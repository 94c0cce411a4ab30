/*
 * The parts of nested dissection. A region's neighbours lie in it or in a finished separator, so
 * regions share the graph and the arrays by vertex, and are cut at once without locks. A cut
 * depends on its region alone, and so not on the number of threads.
 */
#ifndef HICOND_TREE_REGION_H
#define HICOND_TREE_REGION_H

#include "solvers/tree/ordering.h"

#include <stdlib.h>

enum { SEPARATOR = 2, PLACED = 3 }; /* sides, beside 0 and 1 */
enum { UNNUMBERED = -1, IN_HALO = -2 };
enum { LANDMARKS = 8, LARGEST_LEAF = 256 };

/* A separator's cost includes this share of the region's halo, to which all of it is coupled. */
#define HALO_SHARE 0.15

/* The clumps of the whole graph, and the ties between them. */
struct overview {
    int32_t *clump_of; /* by vertex; NULL if there is no overview */
    int32_t *size, *start;
    struct tie *ties;
};

struct dissector {
    const struct graph *graph;
    const struct dissection_request *request;
    uint8_t *side;  /* PLACED in a finished separator */
    int32_t *local; /* between steps, IN_HALO in a finished separator and UNNUMBERED elsewhere */
    uint8_t *halo_edges;             /* to finished separators, as far as a byte counts */
    uint16_t (*distance)[LANDMARKS]; /* on a lattice: from its corners */
    struct overview overview;        /* elsewhere */
};

/* The weight of each side, and of the separator. */
struct cut {
    int64_t weight[3];
};

struct region {
    int32_t *vertex; /* a range of the order */
    int32_t count;
    int32_t landmarks;
    int32_t trust;  /* in level sets: their recent wins, less their losses */
    int64_t edges;  /* at most */
    int64_t above;  /* the weight of the separator that made it, or 0 */
    struct cut cut; /* if `side` holds one already; otherwise zero */
};

/* Less is better. */
static inline double cut_ratio(struct cut cut)
{
    double product = (double)cut.weight[0] * (double)cut.weight[1];
    return product > 0 ? (double)cut.weight[SEPARATOR] / product : INFINITY;
}

/* Work space that is handed out in order. It is passed by value, which gives it back. */
struct scratch {
    int32_t *next, *end;
};

static inline void *take(struct scratch *scratch, int64_t count, size_t size)
{
    void *block = scratch->next;
    scratch->next += (count * (int64_t)size + 7) / 8 * 2;
    return block;
}

/* The indices that any step may take. */
enum { SCRATCH_BY_EDGE = 2, SCRATCH_BY_VERTEX = 18, LEAST_SCRATCH = 1 << 16 };
static inline int64_t scratch_size(const struct region *region)
{
    return SCRATCH_BY_EDGE * region->edges + SCRATCH_BY_VERTEX * (int64_t)region->count +
           LEAST_SCRATCH;
}

/* How hard to look for a cut. */
struct diligence {
    int runs, tries;  /* of the coarser levels, and of the coarsest in each run */
    int depth, bands; /* of a band around the separator, and how many in turn */
    bool takes_overview;
};

/* Each of these fills in `side` for the region. A cut with an empty side is a failure. */
struct cut cut_by_coarsening(const struct dissector *d, const struct region *region,
                             struct diligence diligence, struct scratch scratch);
struct cut cut_by_coordinates(const struct dissector *d, const struct region *region,
                              struct diligence diligence, struct scratch scratch);
/* Puts a separator between sides 0 and 1, whose weights are given. Only the `count` candidates
 * touch the other side; their list has room for the region. */
struct cut separate_sides(const struct dissector *d, const struct region *region, struct cut cut,
                          int32_t *candidates, int32_t count, struct diligence diligence,
                          struct scratch scratch);

/* `order` lists the connected parts. It is rearranged by clumps, which every cut then preserves. */
hicond_status make_overview(struct dissector *d, int32_t *order, struct scratch scratch);
void overview_release(struct overview *overview);

struct level_cut {
    struct cut cut;
    int landmark, distance;
};
/* For a connected part of the graph. `work` holds 2 indices for each vertex of the graph. Returns
 * the number of landmarks. */
int measure_distances(const struct dissector *d, const struct region *region, int32_t *work);
struct level_cut find_level_cut(const struct dissector *d, const struct region *region,
                                struct scratch scratch);
void mark_level_cut(const struct dissector *d, const struct region *region, struct level_cut cut);

/* Rearranges a region of at most LARGEST_LEAF vertices. */
void order_by_minimum_fill(const struct dissector *d, const struct region *region,
                           struct scratch scratch);

#endif
