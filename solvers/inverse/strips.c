/*
 * The inverse of a compressed front, as solves with its blocks. A tile row of side 0 is a block of
 * interleaved vectors, each a column of the inverse, and one of side 1 holds rows likewise. Given a
 * vector's boundary part, the front's own substitutions yield the rest, at the cost of the numbers
 * that the front stores, in whatever form.
 */
#include "solvers/compressed/pieces.h"
#include "solvers/inverse/square.h"

/* Some vectors of a tile row: few enough that the rows of one block stay in the cache. */
struct strip {
    const struct factor *factor;
    struct inverse_square square;
    int32_t front;
    int side, tile;
    int first, count; /* among the tile's rows */
    int32_t top;      /* the first of the front's rows that is needed */
    scalar *vectors;
    struct action action;
};

static inline scalar *row_in(const struct strip *s, int32_t row)
{
    return s->vectors + (int64_t)row * s->action.width;
}

static void copy_block(int rows, int columns, const scalar *source, ptrdiff_t source_ld,
                       scalar *target, ptrdiff_t target_ld)
{
    for (ptrdiff_t j = 0; j < columns; j++)
        memcpy(target + j * target_ld, source + j * source_ld, (size_t)rows * sizeof(scalar));
}

/* Between the vectors and the square, for the rows of tile j. */
static void exchange(const struct strip *s, int j, bool is_finished)
{
    const struct inverse_square *g = &s->square;
    int height = height_of(g, j), own = height_of(g, s->tile), width = s->action.width;
    scalar *rows = row_in(s, g->cuts[j]);
    if (j >= s->tile) {
        scalar *stored = inverse_tile(g, s->side, s->tile, j) + s->first;
        if (is_finished)
            copy_block(s->count, height, rows, width, stored, own);
        else
            copy_block(s->count, height, stored, own, rows, width);
        return;
    }
    scalar *mirrored = inverse_tile(g, !s->side, j, s->tile) + (ptrdiff_t)s->first * height;
    if (is_finished)
        transpose_block(s->count, height, rows, width, g->is_hermitian, mirrored, height);
    else
        transpose_block(height, s->count, mirrored, height, g->is_hermitian, rows, width);
}

/* With the factor's columns from `top` on. Going forward, the boundary's rows are left alone. */
static void substitute_from_top(struct strip *s, bool is_backward)
{
    const struct front *front = s->square.front;
    const struct block *blocks = front_blocks(s->factor->plan, s->front);
    struct rectangle within = {s->top, front->interior + (is_backward ? front->boundary : 0),
                               s->top, front->interior};
    int side = is_backward ? opposite(s->factor, s->side) : s->side;
    s->action.transposed = is_backward;
    s->action.conjugate = is_backward && s->square.is_hermitian;
    for (int32_t k = 0; k < blocks[0].end; k++) {
        int32_t b = is_backward ? blocks[0].end - 1 - k : k;
        struct rectangle r = block_rectangle(s->square.cuts, &blocks[b]);
        if (!is_leaf(&blocks[b]) || r.column_end <= within.column ||
            r.column >= within.column_end || r.row >= within.row_end)
            continue;
        if (blocks[b].kind == BLOCK_DIAGONAL) {
            struct panel p = panel_of(s->factor, s->action.kernels, front, blocks[b].column);
            (is_backward ? panel_backward : panel_forward)(&p, side, s->action.conjugate,
                                                           s->action.width, row_in(s, r.column));
            continue;
        }
        struct piece piece = TYPED(piece_of)(s->factor, s->front, b, side, within);
        scalar *x = row_in(s, piece.place.column), *y = row_in(s, piece.place.row);
        TYPED(apply_piece)(&s->action, &piece, x, y);
    }
}

/* Only an interior row has its unit vector in this front. */
static void start_from_units(struct strip *s)
{
    const struct front *front = s->square.front;
    for (int k = 0; k < s->count; k++)
        row_in(s, s->top + s->first + k)[k] = 1;
    substitute_from_top(s, false);
    for (int panel = s->tile; panel < front->panels; panel++) {
        struct panel p = panel_of(s->factor, s->action.kernels, front, panel);
        panel_inverse_pivots(&p, true, s->action.width, row_in(s, s->square.cuts[panel]));
    }
}

static void solve_strip(struct strip *s)
{
    const struct front *front = s->square.front;
    bool is_interior = s->tile < front->panels;
    int32_t cleared = front->interior + (s->count < s->action.width ? front->boundary : 0);
    clear_block(s->action.width, cleared - s->top, row_in(s, s->top));
    if (is_interior)
        start_from_units(s);
    for (int j = front->panels; j < front->tiles; j++)
        exchange(s, j, false);
    substitute_from_top(s, true);
    for (int j = is_interior ? s->tile : 0; j < front->panels; j++)
        exchange(s, j, true);
}

void TYPED(solve_tile_row)(const struct inverse_step *step, void *scratch)
{
    enum { MOST = STRIP_BYTES / sizeof(scalar), UNIT = MOST / 6, PADDING = 32 / sizeof(scalar) };
    const struct selection *selection = step->selection;
    struct strip s = {.factor = selection->factor,
                      .square = inverse_square_of(selection, step->front, scratch),
                      .front = step->front,
                      .tile = step->tile,
                      .vectors = (scalar *)scratch + selection->quotients,
                      .action = {.kernels = kernels_of(selection->factor)}};
    const struct front *front = s.square.front;
    int height = height_of(&s.square, s.tile), strips = (height + MOST - 1) / MOST;
    int size = (height + strips * UNIT - 1) / (strips * UNIT) * UNIT;
    s.top = s.tile < front->panels ? s.square.cuts[s.tile] : 0;
    s.action.scratch = s.vectors + (int64_t)MOST * (front->interior + front->boundary);
    for (s.side = 0; s.side < s.square.sides; s.side++)
        for (s.first = 0; s.first < height; s.first += size) {
            s.count = height - s.first < size ? height - s.first : size;
            s.action.width = (s.count + PADDING - 1) / PADDING * PADDING;
            solve_strip(&s);
        }
    if (s.tile < front->panels)
        mirror_diagonal_tile(&s.square, s.tile);
}
