/* A block's sum as an operator on vectors. Nothing of the block's size is ever written. */
#include "solvers/compressed/sum.h"

struct operation {
    struct work *w;
    int side;
    struct rectangle place;
    struct action action;
    scalar *x, *y; /* for the columns and the rows of `place` */
};

static void apply(const struct operation *o, const struct piece *piece)
{
    struct action action = o->action;
    action.scratch =
        room(o->w, ROOM_ACTION,
             (int64_t)action.width * (piece->v.rows + (piece->kept ? piece->u.rows : 0)));
    TYPED(apply_piece)
    (&action, piece, o->x + (int64_t)(piece->place.column - o->place.column) * action.width,
     o->y + (int64_t)(piece->place.row - o->place.row) * action.width);
}

static void apply_leaves(const struct operation *o, int32_t f)
{
    FOR_EACH_LEAF (b, o->w->factor->plan, f, o->place) {
        struct piece piece = TYPED(piece_of)(o->w->factor, f, b, o->side, o->place);
        apply(o, &piece);
    }
}

static void apply_entries(const struct operation *o, int i, int j)
{
    const struct work *w = o->w;
    const struct plan *plan = w->factor->plan;
    const int64_t *start = plan->list_start + entry_list(plan, w->step.front, o->side, i, j);
    int64_t width = o->action.width, ld = tile_ld(plan, w->front, i, j);
    for (int64_t k = start[0]; k < start[1]; k++) {
        scalar value =
            (scalar)((const wide *)w->step.run->values)[integers_get(plan->entry_source, k)];
        if (SCALAR_COMPLEX && w->factor->settings.is_hermitian) /* the list has its mirror image */
            value = CONJUGATE(value);
        scalar *y = o->y + (w->cuts[i] + plan->entry_offset[k] % ld - o->place.row) * width;
        scalar *x = o->x + (w->cuts[j] + plan->entry_offset[k] / ld - o->place.column) * width;
        scalar *to = o->action.transposed ? x : y, *from = o->action.transposed ? y : x;
        for (int64_t v = 0; v < width; v++)
            to[v] -= value * from[v];
    }
}

static void apply_dense_update(const struct operation *o, int32_t c)
{
    const struct front *child = &o->w->factor->plan->fronts[c];
    const scalar *block = work_block(o->w->factor, c, o->side, o->w->scratch);
    const int32_t height = child->boundary_height, ld = (int32_t)padded_height(height);
    struct rectangle r;
    for (r.column = o->place.column; r.column < o->place.column_end; r.column = r.column_end) {
        int32_t j = (r.column - child->interior) / height, left = child->interior + j * height;
        r.column_end = left + height < o->place.column_end ? left + height : o->place.column_end;
        for (r.row = o->place.row; r.row < o->place.row_end; r.row = r.row_end) {
            int32_t i = (r.row - child->interior) / height, top = child->interior + i * height;
            r.row_end = top + height < o->place.row_end ? top + height : o->place.row_end;
            const scalar *corner = block +
                                   work_offset(child, child->panels + i, child->panels + j) +
                                   (r.row - top) + (int64_t)(r.column - left) * ld;
            apply(o, &(struct piece){
                         .place = r,
                         .rank = DENSE,
                         .u = {corner, r.row_end - r.row, r.column_end - r.column, ld, false}});
        }
    }
}

static void move_rows(int count, int64_t width, const int32_t *map, int32_t origin, scalar *parents,
                      scalar *childs, bool is_back)
{
    for (int64_t k = 0; k < count; k++) {
        scalar *parent = parents + (map[k] - origin) * width, *child = childs + k * width;
        memcpy(is_back ? parent : child, is_back ? child : parent, (size_t)width * sizeof(scalar));
    }
}

/* The child's blocks act on its own rows, which are picked from the parent's and put back. */
static void apply_child(const struct operation *o, int32_t c)
{
    const struct plan *plan = o->w->factor->plan;
    const struct front *child = &plan->fronts[c];
    struct operation own = *o;
    own.place = child_rectangle(plan, child, o->place);
    int rows = own.place.row_end - own.place.row, columns = own.place.column_end - own.place.column;
    if (rows == 0 || columns == 0)
        return;
    const int32_t *row_map = plan->relative + child->rows + (own.place.row - child->interior);
    const int32_t *column_map = plan->relative + child->rows + (own.place.column - child->interior);
    int64_t width = o->action.width;
    own.y = room(o->w, ROOM_BETWEEN, (rows + columns) * width);
    own.x = own.y + rows * width;
    move_rows(rows, width, row_map, o->place.row, o->y, own.y, false);
    move_rows(columns, width, column_map, o->place.column, o->x, own.x, false);
    (child->is_compressed ? apply_leaves : apply_dense_update)(&own, c);
    if (o->action.transposed)
        move_rows(columns, width, column_map, o->place.column, o->x, own.x, true);
    else
        move_rows(rows, width, row_map, o->place.row, o->y, own.y, true);
}

/* Through the strip beside the block's columns, the pivots, and the strip beside its rows; or the
 * other way. The first step's minus sign is the product's. */
static void apply_products(const struct operation *o, int32_t first, int32_t end)
{
    const struct factor *factor = o->w->factor;
    int width = o->action.width;
    scalar *between = zeroed_room(o->w, ROOM_BETWEEN, (int64_t)(end - first) * width);
    struct operation strips[] = {
        {o->w, o->side, {o->place.row, o->place.row_end, first, end}, o->action, between, o->y},
        {o->w,
         opposite(factor, o->side),
         {o->place.column, o->place.column_end, first, end},
         o->action,
         between,
         o->x}};
    strips[1].action.conjugate = factor->settings.is_hermitian;
    strips[1].action.transposed = !o->action.transposed;
    apply_leaves(&strips[!o->action.transposed], o->w->step.front);
    if (factor->settings.method == METHOD_LDLT)
        o->w->kernels->multiply_pivots(width, end - first,
                                       (struct pivot *)factor->pivots + o->w->front->first + first,
                                       !o->action.transposed, between, between, width);
    apply_leaves(&strips[o->action.transposed], o->w->step.front);
}

void TYPED(apply_sum)(struct work *w, const struct sum *sum, bool is_transposed, int width,
                      scalar *x, scalar *y)
{
    const struct plan *plan = w->factor->plan;
    const struct block *block = &w->blocks[sum->block];
    int32_t f = w->step.front;
    struct operation o = {.w = w,
                          .side = sum->side,
                          .place = block_rectangle(w->cuts, block),
                          .action = {.kernels = w->kernels,
                                     .width = width,
                                     .transposed = is_transposed,
                                     .flops = &w->flops}};
    o.x = x;
    o.y = y;
    for (int j = block->column; sum->merges && j < block->column_end && j < w->front->panels; j++)
        for (int i = block->row; i < block->row_end; i++)
            apply_entries(&o, i, j);
    for (int32_t k = plan->child_start[f]; sum->merges && k < plan->child_start[f + 1]; k++)
        apply_child(&o, plan->children[k]);
    if (sum->gatherer >= 0) {
        struct piece piece = TYPED(piece_of)(w->factor, f, sum->gatherer, sum->side, o.place);
        apply(&o, &piece);
    }
    for (int first, end = 0; next_run(sum, &first, &end);)
        apply_products(&o, w->cuts[first], w->cuts[end]);
}
