/*
 * How a solve is cut into tasks. A leg is a part of the tree with rows of its own in the workspace:
 * its unknowns, and then a copy of the outside rows that it reaches. Legs do not depend on the
 * thread count, so neither do the bits.
 */
#ifndef HICOND_ROUTE_H
#define HICOND_ROUTE_H

#include "solvers/plan/plan.h"

enum { MOST_LANES = 24 }; /* congruent legs in one task */

struct leg {
    int32_t first_front, end_front;
    int32_t first_position, positions, outside;
    int32_t slot;                              /* its first row in the workspace */
    int32_t parent, first_child, next_sibling; /* -1 for none */
    int32_t bundle;
    int64_t index;   /* into `index`, for its first front */
    int64_t targets; /* into `targets` */
    int64_t entries;
};

/* Legs that one task takes. Several are congruent, and can be solved as one with many vectors. */
struct bundle {
    int32_t first, count; /* in `bundled_legs` */
    bool is_heavy;        /* one front that is too much work to leave to one thread */
    int64_t lanes;        /* where a heavy bundle keeps its legs' vectors, interleaved */
    int64_t datum;
};

struct route {
    int32_t leg_count; /* the last leg has no fronts: it holds the kept unknowns */
    struct leg *legs;
    int32_t bundle_count; /* children come first */
    struct bundle *bundles;
    int32_t *bundled_legs;
    int32_t *index;   /* the boundary rows of the fronts, as rows of their leg */
    int32_t *targets; /* the slots of each leg's outside rows in its parent; -1 for a phantom */

    int32_t slots;
    int32_t *slot_of[2];    /* by row, and by column; one array without a matching */
    int32_t *unknown_at[2]; /* the reverse; -1 for a copy */
    int64_t entries;        /* that a solve multiplies by */
    int64_t lane_entries;   /* of all heavy bundles */
    int64_t bundle_scratch; /* entries, to solve the largest bundle as one */
    int64_t most_accesses;
    int64_t bytes;
    bool is_chain; /* its legs can hardly be taken side by side */
};

hicond_status route_create(const struct plan *plan, const struct tree *tree,
                           const int32_t *column_of_row, struct route *route);
void route_release(struct route *route);

/* The front that eliminates the unknown in a slot, and its leg. */
int32_t front_of_slot(const struct route *route, const struct plan *plan, int32_t slot,
                      int32_t *leg);

/* A leg that is one front can be solved a tile row at a time, and has a datum for each. */
static inline int32_t leg_data(const struct plan *plan, const struct leg *leg)
{
    bool is_one_front = leg->end_front == leg->first_front + 1;
    return is_one_front && plan->fronts[leg->first_front].tiles > 2
               ? plan->fronts[leg->first_front].tiles
               : 1;
}

#endif
