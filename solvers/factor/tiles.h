/* Typed access to a factor's tiles, and the operations on a panel that setup and solve share. */
#ifndef HICOND_TILES_H
#define HICOND_TILES_H

#include "runtime/device/operations.h"
#include "runtime/kernels/kernels.h"
#include "solvers/factor/factor.h"
#include "solvers/memory/throttle.h"

static inline const struct kernels *kernels_of(const struct factor *factor)
{
    return TYPED(kernels_for)(factor->settings.instructions);
}

static inline const struct kernels *step_kernels(const struct step *step)
{
    return step->is_on_device ? &TYPED(device_kernels) : kernels_of(step->run->factor);
}

/* The side that multiplies this one: the other for LU, and itself otherwise. */
static inline int opposite(const struct factor *factor, int side)
{
    return factor->plan->sides - 1 - side;
}

static inline scalar *factor_tile(const struct factor *factor, const struct front *front, int side,
                                  int i, int panel)
{
    scalar *tile = (scalar *)factor->side[side] + factor_offset(factor->plan, front, i, panel);
    if (__builtin_expect(factor->pager != NULL, 0))
        announce_tile(factor, front, i, panel, tile);
    return tile;
}

static inline scalar *pooled_block(const struct factor *factor, int32_t f, int side)
{
    const struct plan *plan = factor->plan;
    int64_t place = factor->schedule.work_place[f];
    scalar *base = place >= 0
                       ? (scalar *)factor->pool + place
                       : (scalar *)factor->side[plan->sides - 1] + (lodging_origin(plan) + place);
    return side ? base + work_entries(&plan->fronts[f]) : base;
}

/* `scratch` is that of the running task; a pooled front needs none. */
static inline scalar *work_block(const struct factor *factor, int32_t f, int side, void *scratch)
{
    if (factor->schedule.is_pooled[f])
        return pooled_block(factor, f, side);
    scalar *base =
        (scalar *)scratch + kernel_scratch_entries(factor->plan) + factor->schedule.work_place[f];
    return side ? base + work_entries(&factor->plan->fronts[f]) : base;
}

/* Tile (i, j) while the front is being worked on. Most of a panel is built in the factor itself. */
static inline scalar *front_tile(const struct factor *factor, int32_t f, int side, int i, int j,
                                 void *scratch)
{
    const struct front *front = &factor->plan->fronts[f];
    if (j < front->panels && i > j)
        return factor_tile(factor, front, side, i, j);
    return work_block(factor, f, side, scratch) + work_offset(front, i, j);
}

/* Applies a panel's swaps to the contiguous columns of a block, or undoes them. */
static inline void swap_columns(int rows, int columns, const int32_t *swaps, bool undo,
                                scalar *block)
{
    for (int step = 0; step < columns; step++) {
        int j = undo ? columns - 1 - step : step;
        scalar *left = block + (ptrdiff_t)j * rows, *right = block + (ptrdiff_t)swaps[j] * rows;
        for (int i = 0; left != right && i < rows; i++) {
            scalar kept = left[i];
            left[i] = right[i];
            right[i] = kept;
        }
    }
}

/* A panel's diagonal tile, as it acts on blocks whose columns are the panel's unknowns. */
struct panel {
    const struct factor *factor;
    const struct kernels *kernels;
    const struct front *front;
    int number, width;
    int32_t position;
};

static inline struct panel panel_of(const struct factor *factor, const struct kernels *kernels,
                                    const struct front *front, int number)
{
    const int32_t *cuts = front_cuts(factor->plan, front) + number;
    return (struct panel){factor, kernels,           front,
                          number, cuts[1] - cuts[0], front->first + cuts[0]};
}

static inline void panel_forward(const struct panel *p, int side, bool conjugate, int rows,
                                 scalar *block)
{
    if (p->factor->swaps[side])
        swap_columns(rows, p->width, p->factor->swaps[side] + p->position, false, block);
    p->kernels->divide_forward(rows, p->width,
                               factor_tile(p->factor, p->front, side, p->number, p->number),
                               conjugate, block, rows);
}

static inline void panel_inverse_pivots(const struct panel *p, bool transposed, int rows,
                                        scalar *block)
{
    const struct pivot *inverse = p->factor->inverse_pivots;
    if (inverse)
        p->kernels->multiply_pivots(rows, p->width, inverse + p->position, transposed, block, block,
                                    rows);
}

static inline void panel_backward(const struct panel *p, int side, bool conjugate, int rows,
                                  scalar *block)
{
    p->kernels->divide_backward(rows, p->width,
                                factor_tile(p->factor, p->front, side, p->number, p->number),
                                conjugate, block, rows);
    if (p->factor->swaps[side])
        swap_columns(rows, p->width, p->factor->swaps[side] + p->position, true, block);
}

void TYPED(lu_with_complete_pivoting)(const struct inversion *v);
step_function TYPED(merge_step), TYPED(merge_small_front), TYPED(build_step);
/* The parts of the steps that compressed fronts run on tiles of their own. The merge leaves out
 * compressed children, and the check takes the tile (row, panel) once it is divided. */
void TYPED(merge_tile)(const struct step *step, int side, scalar *tile, void *scratch);
void TYPED(invert_tile)(const struct step *step, scalar *const *tiles, void *scratch);
void TYPED(check_growth)(const struct step *step, int side, int rows, const scalar *tile);
void TYPED(read_update)(const struct factor *factor, int32_t f, void *values);

#endif
