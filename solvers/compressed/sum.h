/*
 * A block of a compressed front, as the sum that it is: the matrix's entries, the children's
 * updates, and minus the products of the panels to its left. The sum is compressed once, as a whole
 * (Dölz, Harbrecht and Multerer, SIAM J. Matrix Anal. Appl. 40, 2019), so no rank is ever
 * truncated twice over a chain of additions.
 */
#ifndef HICOND_COMPRESSED_SUM_H
#define HICOND_COMPRESSED_SUM_H

#include "solvers/compressed/low_rank.h"
#include "solvers/compressed/views.h"

struct sum {
    int32_t block;
    int side;
    bool merges;      /* with the entries and the children's updates */
    int32_t gatherer; /* the ancestor that holds the other products, or -1 */
    int panels;       /* that lie to the left */
    uint8_t *is_due;  /* by panel: its product is part of this sum */
};

/* In the Frobenius norm, for a matrix scaled to entries of about 1. A row gathers the errors of
 * many blocks, so each gets only a part of the tolerance for each of its rows. */
static inline double allowed_error(const struct work *w, int rows, int columns)
{
    return 0.04 * w->factor->settings.tolerance * sqrt(rows < columns ? rows : columns);
}

/* The rows of a child's boundary that fall into the rectangle of its parent, as rows of the child.
 */
static inline struct rectangle child_rectangle(const struct plan *plan, const struct front *child,
                                               struct rectangle r)
{
    const int32_t *map = plan->relative + child->rows;
    return (struct rectangle){child->interior + first_at_least(map, child->boundary, r.row),
                              child->interior + first_at_least(map, child->boundary, r.row_end),
                              child->interior + first_at_least(map, child->boundary, r.column),
                              child->interior + first_at_least(map, child->boundary, r.column_end)};
}

/* Moves [*first, *end) on to the next run of panels that are due. Start with *end at 0. */
static inline bool next_run(const struct sum *sum, int *first, int *end)
{
    for (*first = *end; *first < sum->panels && !sum->is_due[*first];)
        ++*first;
    for (*end = *first; *end < sum->panels && sum->is_due[*end];)
        ++*end;
    return *first < *end;
}

/* Writes one of the block's tiles, with the tile's own leading dimension. */
void TYPED(sum_tile)(struct work *w, const struct sum *sum, int i, int j, scalar *tile);
/* y -= sum x or, transposed, x -= sum' y, for interleaved vectors. */
void TYPED(apply_sum)(struct work *w, const struct sum *sum, bool is_transposed, int width,
                      scalar *x, scalar *y);
/* From products with random vectors alone. The rank is DENSE if the block does not compress. */
struct expansion TYPED(sample_sum)(struct work *w, const struct sum *sum, double error);

#endif
