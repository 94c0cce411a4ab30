#include "solvers/compressed/pieces.h"

#include <string.h>

static int32_t later(int32_t a, int32_t b)
{
    return a > b ? a : b;
}

static int32_t earlier(int32_t a, int32_t b)
{
    return a < b ? a : b;
}

static const void *entry_of(const struct stored *a, int64_t row, int64_t column)
{
    return (const char *)a->data +
           (row + column * a->ld) * (int64_t)(a->is_narrow ? sizeof(narrow) : sizeof(scalar));
}

static struct stored part_of(struct stored a, int row, int rows, int column, int columns)
{
    return (struct stored){entry_of(&a, row, column), rows, columns, a.ld, a.is_narrow};
}

struct piece TYPED(piece_of)(const struct factor *factor, int32_t f, int32_t block, int side,
                             struct rectangle within)
{
    const struct plan *plan = factor->plan;
    const struct block_values *values = values_of(factor, f, block, side);
    struct rectangle whole =
        block_rectangle(front_cuts(plan, &plan->fronts[f]), front_blocks(plan, f) + block);
    struct rectangle r = {later(whole.row, within.row), earlier(whole.row_end, within.row_end),
                          later(whole.column, within.column),
                          earlier(whole.column_end, within.column_end)};
    struct piece piece = {.place = r, .rank = values->rank, .origin = whole.row};
    if (piece.rank == 0)
        return piece;
    if (factor->pager)
        pager_touch(factor->pager, values->data, block_bytes(factor, values, whole));
    bool is_dense = piece.rank == DENSE;
    int rows = values->kept_rows ? values->kept_rows : whole.row_end - whole.row;
    int columns = whole.column_end - whole.column;
    struct stored u = {values->data, rows, is_dense ? columns : piece.rank, rows,
                       values->is_narrow};
    struct stored v = {entry_of(&u, 0, u.columns), is_dense ? 0 : piece.rank, columns,
                       is_dense ? 0 : piece.rank, values->is_narrow};
    int32_t top = r.row - whole.row, bottom = r.row_end - whole.row, left = r.column - whole.column;
    if (values->kept_rows) {
        const int32_t *kept = entry_of(&v, 0, columns);
        top = first_at_least(kept, rows, top);
        bottom = first_at_least(kept, rows, bottom);
        piece.kept = kept + top;
    }
    columns = r.column_end - r.column;
    piece.u = part_of(u, top, bottom - top, is_dense ? left : 0, is_dense ? columns : piece.rank);
    piece.v = part_of(v, 0, v.rows, left, columns);
    piece.rank = top == bottom ? 0 : piece.rank;
    return piece;
}

static void widen(int64_t count, const narrow *restrict from, scalar *restrict to)
{
    enum { GROUP = 8 }; /* a fixed count is what compilers vectorize */
    int64_t i = 0;
    for (; i + GROUP <= count; i += GROUP)
        for (int k = 0; k < GROUP; k++)
            to[i + k] = from[i + k];
    for (; i < count; i++)
        to[i] = from[i];
}

void TYPED(unpack)(const struct stored *from, scalar *to)
{
    bool is_contiguous = from->ld == from->rows;
    int64_t length = is_contiguous ? (int64_t)from->rows * from->columns : from->rows;
    for (int j = 0; j < (is_contiguous ? 1 : from->columns); j++, to += length) {
        if (from->is_narrow)
            widen(length, entry_of(from, 0, j), to);
        else
            memcpy(to, entry_of(from, 0, j), (size_t)length * sizeof(scalar));
    }
}

static void apply_plain(const struct action *action, const struct stored *a, scalar *x, scalar *y)
{
    int width = action->width;
    if (action->is_solve) {
        struct tile_step step = {width, a->rows, a->columns, a->data,
                                 NULL,  NULL,    NULL,       action->conjugate};
        step.x = x;
        step.y = y;
        (action->transposed ? action->kernels->tile_backward
                            : action->kernels->tile_forward)(&step);
        return;
    }
    bool transposed = action->transposed;
    action->kernels->multiply(&(struct multiplication){.rows = width,
                                                       .columns = transposed ? a->columns : a->rows,
                                                       .depth = transposed ? a->rows : a->columns,
                                                       .a = transposed ? y : x,
                                                       .b = a->data,
                                                       .c = transposed ? x : y,
                                                       .lda = width,
                                                       .b_down = transposed ? 1 : a->ld,
                                                       .b_across = transposed ? a->ld : 1,
                                                       .ldc = width,
                                                       .conjugate = action->conjugate});
    if (action->flops)
        *action->flops += 2.0 * width * a->rows * a->columns;
}

/* A narrow matrix is widened in parts that stay in the first cache. */
static void apply_stored(const struct action *action, const struct stored *a, scalar *x, scalar *y)
{
    enum { PART = (16 << 10) / sizeof(scalar), PART_ROWS = PART / STRIP };
    if (SCALAR_SINGLE || !a->is_narrow) {
        apply_plain(action, a, x, y);
        return;
    }
    _Alignas(64) scalar widened[PART];
    int most_rows = earlier(a->rows, PART_ROWS), most_columns = PART / most_rows / STRIP * STRIP;
    for (int j = 0; j < a->columns; j += most_columns)
        for (int i = 0; i < a->rows; i += most_rows) {
            struct stored part = part_of(*a, i, earlier(a->rows - i, most_rows), j,
                                         earlier(a->columns - j, most_columns));
            TYPED(unpack)(&part, widened);
            apply_plain(action,
                        &(struct stored){widened, part.rows, part.columns, part.rows, false},
                        x + (int64_t)j * action->width, y + (int64_t)i * action->width);
        }
}

static void move_kept_rows(const struct piece *piece, int width, scalar *all, scalar *kept,
                           bool is_back)
{
    for (int64_t i = 0; i < piece->u.rows; i++) {
        scalar *row = all + (int64_t)(piece->kept[i] + piece->origin - piece->place.row) * width;
        scalar *to = is_back ? row : kept + i * width, *from = is_back ? kept + i * width : row;
        for (int j = 0; j < width; j++)
            to[j] = from[j];
    }
}

void TYPED(apply_piece)(const struct action *action, const struct piece *piece, scalar *x,
                        scalar *y)
{
    if (piece->rank == 0)
        return;
    int64_t count = piece->rank == DENSE ? 0 : (int64_t)piece->rank * action->width;
    scalar *middle = action->scratch, *rows = piece->kept ? middle + count : y;
    if (piece->kept)
        move_kept_rows(piece, action->width, y, rows, false);
    if (piece->rank == DENSE) {
        apply_stored(action, &piece->u, x, rows);
    } else {
        memset(middle, 0, (size_t)count * sizeof(scalar));
        if (action->transposed)
            apply_stored(action, &piece->u, middle, rows);
        else
            apply_stored(action, &piece->v, x, middle);
        for (int64_t k = 0; k < count; k++) /* the kernels subtract */
            middle[k] = -middle[k];
        if (action->transposed)
            apply_stored(action, &piece->v, x, middle);
        else
            apply_stored(action, &piece->u, middle, rows);
    }
    if (piece->kept && !action->transposed)
        move_kept_rows(piece, action->width, y, rows, true);
}

void TYPED(substitute)(const struct action *action, const struct factor *factor, int32_t f,
                       int side, struct rectangle within, int32_t first, int32_t end,
                       scalar *vectors)
{
    const struct front *front = &factor->plan->fronts[f];
    const struct block *blocks = front_blocks(factor->plan, f);
    for (int32_t k = first; k < end; k++) {
        int32_t b = action->transposed ? end - 1 - (k - first) : k;
        struct rectangle r = block_rectangle(front_cuts(factor->plan, front), &blocks[b]);
        if (!is_leaf(&blocks[b]) || r.column_end > within.column_end || r.row_end > within.row_end)
            continue;
        scalar *x = vectors + (int64_t)(r.column - within.column) * action->width;
        scalar *y = vectors + (int64_t)(r.row - within.column) * action->width;
        if (blocks[b].kind != BLOCK_DIAGONAL) {
            struct piece piece = TYPED(piece_of)(factor, f, b, side, r);
            TYPED(apply_piece)(action, &piece, x, y);
            continue;
        }
        struct panel p = panel_of(factor, action->kernels, front, blocks[b].column);
        (action->transposed ? panel_backward : panel_forward)(&p, side, action->conjugate,
                                                              action->width, x);
        if (action->flops)
            *action->flops += (double)action->width * p.width * p.width;
    }
}
