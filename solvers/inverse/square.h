/* Typed access to a front's part of the inverse. */
#ifndef HICOND_INVERSE_SQUARE_H
#define HICOND_INVERSE_SQUARE_H

#include "runtime/kernels/transpose.h"
#include "solvers/factor/tiles.h"
#include "solvers/inverse/selection.h"

#include <string.h>

struct inverse_square {
    const struct front *front;
    const int32_t *cuts;
    const int64_t *start;
    scalar *side[2]; /* the same twice, except for LU */
    int sides;
    bool is_hermitian;
};

static inline struct inverse_square inverse_square_of(const struct selection *s, int32_t f,
                                                      void *scratch)
{
    const struct front *front = &s->plan->fronts[f];
    int64_t place = s->place[f], own = place - s->borrowed_entries;
    scalar *first = !s->is_pooled[f] ? (scalar *)scratch + s->stack + place
                    : own < 0        ? (scalar *)s->factor->pool + place
                                     : (scalar *)s->pool + own;
    return (struct inverse_square){front,
                                   front_cuts(s->plan, front),
                                   s->tile_row_start + front->cut,
                                   {first, first + (s->plan->sides - 1) * square_entries(s, front)},
                                   s->plan->sides,
                                   SCALAR_COMPLEX && s->factor->settings.is_hermitian};
}

static inline int height_of(const struct inverse_square *g, int tile)
{
    return g->cuts[tile + 1] - g->cuts[tile];
}

/* For i <= j. Its leading dimension is its height. */
static inline scalar *inverse_tile(const struct inverse_square *g, int side, int i, int j)
{
    return g->side[side] + g->start[i] + (int64_t)(g->cuts[j] - g->cuts[i]) * height_of(g, i);
}

static inline void clear_block(int rows, int columns, scalar *block)
{
    memset(block, 0, (size_t)rows * (size_t)columns * sizeof *block);
}

#define mirror_diagonal_tile TYPED(mirror_diagonal_tile)

/* Completes a diagonal tile from side 0: from its lower triangle, except for LU. */
void mirror_diagonal_tile(const struct inverse_square *g, int tile);

inverse_function TYPED(gather_from_parent), TYPED(solve_tile_row), TYPED(extract_wanted);

#endif
