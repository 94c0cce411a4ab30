/* The arithmetic of a solve. Each row of the block sees the same operations in the same order,
 * whether a front is taken whole or a tile row at a time. */
#include "runtime/prefetch.h"
#include "solvers/compressed/pieces.h"
#include "solvers/solve/pass.h"

#include <string.h>

enum { PREFETCHED_WIDTH = 8 }; /* narrower rows share lines, and are mostly in the cache */

/* A front, and where its rows are. */
struct visit {
    const struct pass *pass;
    const struct factor *factor;
    const struct front *front;
    const int32_t *cuts;
    const int32_t *index; /* of the boundary; NULL where that follows the interior directly */
    struct leg_block block;
    scalar *interior;
};

static inline struct visit visit_of(const struct pass *pass, const struct leg *leg, int32_t f,
                                    struct leg_block block)
{
    const struct factor *factor = &pass->system->factor;
    const struct front *front = &factor->plan->fronts[f];
    const int32_t *index = pass->system->route.index + leg->index + front->rows -
                           factor->plan->fronts[leg->first_front].rows;
    return (struct visit){pass,
                          factor,
                          front,
                          front_cuts(factor->plan, front),
                          leg->end_front == leg->first_front + 1 ? NULL : index,
                          block,
                          block.rows + (int64_t)(front->first - leg->first_position) * block.width};
}

static inline scalar *tile_rows(const struct visit *v, int tile)
{
    return v->interior + (int64_t)v->cuts[tile] * v->block.width;
}

static inline struct tile_step step_of(const struct visit *v, int side, int row, int panel)
{
    bool is_indexed = v->index && row >= v->front->panels;
    return (struct tile_step){.width = v->block.width,
                              .rows = v->cuts[row + 1] - v->cuts[row],
                              .columns = v->cuts[panel + 1] - v->cuts[panel],
                              .tile = factor_tile(v->factor, v->front, side, row, panel),
                              .x = tile_rows(v, panel),
                              .y = is_indexed ? v->block.rows : tile_rows(v, row),
                              .index =
                                  is_indexed ? v->index + v->cuts[row] - v->front->interior : NULL,
                              .conjugate = v->factor->settings.is_hermitian};
}

static inline void diagonal_forward(const struct visit *v, int panel)
{
    struct panel p = panel_of(v->factor, v->pass->kernels, v->front, panel);
    if (!v->factor->plan->stores_inverses)
        panel_forward(&p, v->pass->forward_side, false, v->block.width, tile_rows(v, panel));
}

static inline void off_diagonal_forward(const struct visit *v, int row, int panel)
{
    struct tile_step step = step_of(v, v->pass->forward_side, row, panel);
    v->pass->kernels->tile_forward(&step);
}

static void multiply_by_inverse(const struct visit *v, int panel)
{
    struct tile_step step = step_of(v, v->pass->backward_side, panel, panel);
    size_t bytes = (size_t)step.rows * (size_t)step.width * sizeof(scalar);
    step.x = memcpy(v->block.scratch, step.y, bytes);
    memset(step.y, 0, bytes);
    v->pass->kernels->tile_forward(&step);
}

static inline void rows_backward(const struct visit *v, int panel, int first, int end)
{
    struct panel p = panel_of(v->factor, v->pass->kernels, v->front, panel);
    bool has_inverses = v->factor->plan->stores_inverses;
    if (end == v->front->tiles && has_inverses)
        multiply_by_inverse(v, panel);
    else if (end == v->front->tiles)
        panel_inverse_pivots(&p, true, v->block.width, tile_rows(v, panel));
    for (int row = end - 1; row >= first; row--) {
        struct tile_step step = step_of(v, v->pass->backward_side, row, panel);
        v->pass->kernels->tile_backward(&step);
    }
    if (first == panel + 1 && !has_inverses)
        panel_backward(&p, v->pass->backward_side, v->factor->settings.is_hermitian, v->block.width,
                       tile_rows(v, panel));
}

/* `vectors` holds all of the front's rows. */
static void apply_blocks(const struct visit *v, int direction, int32_t block, scalar *vectors)
{
    const struct plan *plan = v->factor->plan;
    int32_t f = (int32_t)(v->front - plan->fronts), rows = v->cuts[v->front->tiles];
    bool is_backward = direction == BACKWARD;
    struct action action = {.kernels = v->pass->kernels,
                            .width = v->block.width,
                            .transposed = is_backward,
                            .conjugate = is_backward && v->factor->settings.is_hermitian,
                            .is_solve = true,
                            .scratch = v->block.scratch + (int64_t)rows * v->block.width};
    TYPED(substitute)
    (&action, v->factor, f, is_backward ? v->pass->backward_side : v->pass->forward_side,
     (struct rectangle){0, rows, 0, v->front->interior}, block, front_blocks(plan, f)[block].end,
     vectors);
}

static void divide_by_pivots(const struct visit *v)
{
    for (int panel = 0; panel < v->front->panels; panel++) {
        struct panel p = panel_of(v->factor, v->pass->kernels, v->front, panel);
        panel_inverse_pivots(&p, true, v->block.width, tile_rows(v, panel));
    }
}

static inline void copy_rows_of_width(const struct visit *v, bool is_back, const size_t width)
{
    scalar *copy = v->block.scratch, *rows = v->block.rows;
    const int32_t *index = v->index;
    size_t interior = (size_t)v->front->interior * width;
    memcpy(is_back ? v->interior : copy, is_back ? copy : v->interior, interior * sizeof(scalar));
    copy += interior;
    for (int32_t k = 0, count = v->front->boundary; k < count; k++, copy += width) {
        scalar *own = rows + index[k] * width;
        memcpy(is_back ? own : copy, is_back ? copy : own, width * sizeof(scalar));
    }
}

static void copy_front_rows(const struct visit *v, bool is_back)
{
    if (v->block.width == 1)
        copy_rows_of_width(v, is_back, 1);
    else
        copy_rows_of_width(v, is_back, (size_t)v->block.width);
}

static void solve_compressed(const struct visit *v, int direction)
{
    if (direction == BACKWARD)
        divide_by_pivots(v);
    if (v->index)
        copy_front_rows(v, false);
    apply_blocks(v, direction, 0, v->index ? v->block.scratch : v->interior);
    if (v->index)
        copy_front_rows(v, true);
}

static inline bool is_active(const uint8_t *flags, int64_t number, int direction)
{
    return !flags || (flags[number] & direction);
}

static void prefetch_rows(const struct leg *leg, struct leg_block block, int32_t first,
                          int32_t count)
{
    prefetch_range(block.rows + (int64_t)(first - leg->first_position) * block.width,
                   (int64_t)count * block.width * (int64_t)sizeof(scalar));
}

/* A front's rows are first touched by its first descendant, out of any order that a processor could
 * foresee. */
static void prefetch_ancestors(const struct plan *plan, const struct leg *leg,
                               struct leg_block block, int32_t f)
{
    if (f >= leg->end_front || plan->child_start[f] < plan->child_start[f + 1])
        return;
    for (bool is_first = true; is_first;) {
        const struct front *front = &plan->fronts[f];
        prefetch_rows(leg, block, front->first, front->interior);
        is_first = front->parent >= 0 && front->parent < leg->end_front &&
                   plan->children[plan->child_start[front->parent]] == f;
        f = front->parent;
    }
}

/* What describes the fronts is streamed beside the factor, too thinly for a processor to follow. */
static inline void prefetch_fronts(const struct visit *v, int32_t step, int32_t left)
{
    enum { FAR = 16, NEAR = 8 };

    if (left <= FAR || !v->index)
        return;
    const struct plan *plan = v->factor->plan;
    const struct front *near = v->front + step * NEAR;
    const int32_t *index = v->index + (near->rows - v->front->rows);
    prefetch_line(v->front + step * FAR);
    prefetch_line(plan->cuts + near->cut);
    prefetch_line(plan->panel_offset + near->cut);
    prefetch_line(index);
    prefetch_line(index + near->boundary / 2);
    prefetch_line(index + near->boundary);
    prefetch_line(v->interior + (int64_t)(near->first - v->front->first) * v->block.width);
}

static void fronts_forward(const struct pass *pass, const struct leg *leg, struct leg_block block)
{
    for (int32_t f = leg->first_front; f < leg->end_front; f++) {
        if (!is_active(pass->front_is_active, f, FORWARD))
            continue;
        struct visit v = visit_of(pass, leg, f, block);
        prefetch_fronts(&v, 1, leg->end_front - f);
        if (block.width >= PREFETCHED_WIDTH)
            prefetch_ancestors(v.factor->plan, leg, block, f + 1);
        if (v.front->is_compressed) {
            solve_compressed(&v, FORWARD);
            continue;
        }
        for (int panel = 0; panel < v.front->panels; panel++) {
            diagonal_forward(&v, panel);
            for (int row = panel + 1; row < v.front->tiles; row++)
                off_diagonal_forward(&v, row, panel);
        }
    }
}

static void fronts_backward(const struct pass *pass, const struct leg *leg, struct leg_block block)
{
    for (int32_t f = leg->end_front - 1; f >= leg->first_front; f--) {
        if (!is_active(pass->front_is_active, f, BACKWARD))
            continue;
        struct visit v = visit_of(pass, leg, f, block);
        prefetch_fronts(&v, -1, f - leg->first_front);
        if (block.width >= PREFETCHED_WIDTH && f > leg->first_front)
            prefetch_rows(leg, block, v.front[-1].first, v.front[-1].interior);
        if (v.front->is_compressed) {
            solve_compressed(&v, BACKWARD);
            continue;
        }
        for (int panel = v.front->panels - 1; panel >= 0; panel--)
            rows_backward(&v, panel, panel + 1, v.front->tiles);
    }
}

static scalar *slot_row(const struct pass *pass, int64_t slot)
{
    return pass->block + slot * pass->width;
}

static inline void add_outside_rows(const struct pass *pass, const struct leg *child,
                                    const int width)
{
    const int32_t *targets = pass->system->route.targets + child->targets;
    const scalar *from = slot_row(pass, child->slot + child->positions);
    scalar *block = pass->block;
    for (int64_t k = 0, count = child->outside; k < count; k++)
        for (int j = 0; j < width && targets[k] >= 0; j++)
            block[(int64_t)targets[k] * width + j] += from[k * width + j];
}

/* Adds the children's outside rows in, and clears the leg's own. */
static void collect(const struct pass *pass, const struct leg *leg)
{
    const struct route *route = &pass->system->route;
    memset(slot_row(pass, leg->slot + leg->positions), 0,
           (size_t)leg->outside * pass->width * sizeof(scalar));
    for (int32_t c = leg->first_child; c >= 0; c = route->legs[c].next_sibling) {
        if (!is_active(pass->leg_is_active, c, FORWARD))
            continue;
        if (pass->width == 1)
            add_outside_rows(pass, &route->legs[c], 1);
        else
            add_outside_rows(pass, &route->legs[c], pass->width);
    }
}

/* Copies the leg's outside rows from its parent. */
static void fetch(const struct pass *pass, const struct leg *leg)
{
    const int32_t *targets = pass->system->route.targets + leg->targets;
    const scalar *block = pass->block;
    scalar *to = slot_row(pass, leg->slot + leg->positions);
    for (int64_t k = 0, count = leg->outside, width = pass->width; k < count; k++) {
        if (width == 1)
            to[k] = targets[k] >= 0 ? block[targets[k]] : 0;
        else if (targets[k] >= 0)
            memcpy(to + k * width, block + targets[k] * width, width * sizeof(scalar));
        else
            memset(to + k * width, 0, width * sizeof(scalar));
    }
}

static const struct leg *leg_in(const struct pass *pass, const struct bundle *bundle, int k)
{
    const struct route *route = &pass->system->route;
    return &route->legs[route->bundled_legs[bundle->first + k]];
}

static struct leg_block block_of(const struct pass *pass, const struct leg *leg, void *scratch)
{
    return (struct leg_block){slot_row(pass, leg->slot), pass->width,
                              (scalar *)scratch + pass->system->route.bundle_scratch};
}

/* One vector through congruent legs is as many vectors through one of them. */
static void move_lanes(const struct pass *pass, const struct bundle *bundle, scalar *lanes,
                       bool is_out)
{
    const struct leg *leg = leg_in(pass, bundle, 0);
    scalar *own[MOST_LANES];
    for (int k = 0; k < bundle->count; k++)
        own[k] = slot_row(pass, leg_in(pass, bundle, k)->slot);
    struct interleaving v = {.end = leg->positions + leg->outside,
                             .count = bundle->count,
                             .width = padded_width(bundle->count),
                             .vectors = own,
                             .block = lanes};
    (void)(is_out ? pass->kernels->separate : pass->kernels->interleave)(&v);
}

void TYPED(solve_bundle)(const struct pass *pass, const struct bundle *bundle, int direction,
                         void *scratch)
{
    bool is_as_one = bundle->count > 1 && pass->width == 1 && !pass->leg_is_active;
    for (int k = 0; k < bundle->count; k++) {
        const struct leg *leg = leg_in(pass, bundle, k);
        if (!is_active(pass->leg_is_active, leg - pass->system->route.legs, direction))
            continue;
        (direction == FORWARD ? collect : fetch)(pass, leg);
        struct leg_block block = block_of(pass, leg, scratch);
        if (is_as_one && k < bundle->count - 1)
            continue;
        if (is_as_one) {
            block = (struct leg_block){scratch, padded_width(bundle->count), block.scratch};
            move_lanes(pass, bundle, block.rows, false);
        }
        (direction == FORWARD ? fronts_forward : fronts_backward)(pass, leg, block);
    }
    if (is_as_one)
        move_lanes(pass, bundle, scratch, true);
}

static scalar *lanes_of(const struct pass *pass, const struct bundle *bundle)
{
    return pass->block + (pass->system->route.slots + 15LL) / 16 * 16 + bundle->lanes;
}

void TYPED(open_bundle)(const struct pass *pass, const struct bundle *bundle, int direction)
{
    for (int k = 0; k < bundle->count; k++)
        (direction == FORWARD ? collect : fetch)(pass, leg_in(pass, bundle, k));
    if (bundle->count > 1)
        move_lanes(pass, bundle, lanes_of(pass, bundle), false);
    const struct leg *leg = leg_in(pass, bundle, 0);
    struct visit v = visit_of(pass, leg, leg->first_front,
                              (struct leg_block){slot_row(pass, leg->slot), pass->width, NULL});
    if (direction == BACKWARD && v.front->is_compressed)
        divide_by_pivots(&v);
}

void TYPED(close_bundle)(const struct pass *pass, const struct bundle *bundle)
{
    move_lanes(pass, bundle, lanes_of(pass, bundle), true);
}

static struct visit heavy_visit(const struct pass *pass, const struct bundle *bundle, void *scratch)
{
    const struct leg *leg = leg_in(pass, bundle, 0);
    struct leg_block block = block_of(pass, leg, scratch);
    if (bundle->count > 1)
        block =
            (struct leg_block){lanes_of(pass, bundle), padded_width(bundle->count), block.scratch};
    return visit_of(pass, leg, leg->first_front, block);
}

void TYPED(solve_block_tree)(const struct pass *pass, const struct bundle *bundle, int direction,
                             int32_t block, void *scratch)
{
    struct visit v = heavy_visit(pass, bundle, scratch);
    apply_blocks(&v, direction, block, v.interior);
}

void TYPED(row_forward)(const struct pass *pass, const struct bundle *bundle, int row, int first,
                        int end, void *scratch)
{
    struct visit v = heavy_visit(pass, bundle, scratch);
    for (int panel = first; panel < end; panel++)
        off_diagonal_forward(&v, row, panel);
    if (end == row && row < v.front->panels)
        diagonal_forward(&v, row);
}

void TYPED(panel_rows_backward)(const struct pass *pass, const struct bundle *bundle, int panel,
                                int first, int end, void *scratch)
{
    struct visit v = heavy_visit(pass, bundle, scratch);
    rows_backward(&v, panel, first, end);
}
