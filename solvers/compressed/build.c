/* The task of one block: sum it, compress it, divide it by the diagonal above it, and store it. */
#include "solvers/compressed/sum.h"

enum { LARGEST_WRITTEN_BLOCK = 256 * 256 }; /* up to here, writing a sum out beats sampling it */

/* The errors of the two stages of a compression are orthogonal. */
static const double first_share = 0.6, second_share = 0.8;

/* Whether a low-rank leaf in that panel spans all of the tile rows. */
static bool is_spanned(const struct work *w, int side, int row, int row_end, int panel)
{
    int32_t leaf = leaf_of_tile(w->factor->plan, w->step.front, row, panel);
    return w->blocks[leaf].row_end >= row_end &&
           values_of(w->factor, w->step.front, leaf, side)->rank != DENSE;
}

/* Whether the panel's product has low rank over the whole block. It has then over any part. */
static bool is_gathered(const struct work *w, const struct block *block, int side, int panel)
{
    return panel < block->column &&
           (is_spanned(w, side, block->row, block->row_end, panel) ||
            is_spanned(w, opposite(w->factor, side), block->column, block->column_end, panel));
}

static struct sum sum_of(struct work *w, int32_t b, int side)
{
    const struct block *block = &w->blocks[b];
    struct sum sum = {.block = b,
                      .side = side,
                      .merges = is_leaf(block),
                      .gatherer = block->gatherer,
                      .panels =
                          block->column < w->front->panels ? block->column : w->front->panels};
    while (sum.gatherer >= 0 &&
           values_of(w->factor, w->step.front, sum.gatherer, side)->rank == DENSE)
        sum.gatherer = w->blocks[sum.gatherer].gatherer;
    sum.is_due = plain_room(w, ROOM_DUE, sum.panels);
    for (int k = 0; k < sum.panels; k++)
        sum.is_due[k] = (sum.merges || is_gathered(w, block, side, k)) &&
                        !(sum.gatherer >= 0 && is_gathered(w, &w->blocks[sum.gatherer], side, k));
    return sum;
}

static void write_sum(struct work *w, const struct sum *sum, scalar *values)
{
    const struct block *block = &w->blocks[sum->block];
    const int32_t *cuts = w->cuts;
    int64_t ld = cuts[block->row_end] - cuts[block->row];
    for (int j = block->column; j < block->column_end; j++)
        for (int i = block->row; i < block->row_end; i++) {
            int64_t rows = cuts[i + 1] - cuts[i], columns = cuts[j + 1] - cuts[j];
            scalar *corner =
                values + cuts[i] - cuts[block->row] + (cuts[j] - cuts[block->column]) * ld;
            scalar *tile = rows == ld ? corner : room(w, ROOM_TILE, rows * columns);
            TYPED(sum_tile)(w, sum, i, j, tile);
            for (int64_t k = 0; tile != corner && k < columns; k++)
                memcpy(corner + k * ld, tile + k * rows, (size_t)rows * sizeof(scalar));
        }
}

/* Closes up the rows that are not negligible, and returns their numbers. */
static int32_t *drop_rows(struct work *w, struct approximation *a)
{
    double *norms = memset(plain_room(w, ROOM_NORMS, a->rows), 0, (size_t)a->rows * sizeof(double));
    int32_t *kept = plain_room(w, ROOM_KEPT, a->rows), count = 0;
    const scalar *from = a->u;
    for (int j = 0; j < a->columns; j++)
        for (int i = 0; i < a->rows; i++, from++)
            norms[i] += REAL_PART(*from * CONJUGATE(*from));
    double negligible = allowed_error(w, 1, 1);
    for (int i = 0; i < a->rows; i++)
        if (!(norms[i] <= negligible * negligible))
            kept[count++] = i;
    for (int64_t j = 0; j < a->columns; j++)
        for (int k = 0; k < count; k++)
            a->u[k + j * count] = a->u[kept[k] + j * a->rows];
    a->rows = count;
    return kept;
}

static struct approximation approximate(struct work *w, const struct sum *sum, int32_t **kept)
{
    const struct block *block = &w->blocks[sum->block];
    struct rectangle r = block_rectangle(w->cuts, block);
    struct approximation dense = {r.row_end - r.row, r.column_end - r.column, DENSE, NULL, NULL};
    int64_t entries = (int64_t)dense.rows * dense.columns;
    double error = allowed_error(w, dense.rows, dense.columns);
    bool is_tile = block->row_end == block->row + 1 && block->column_end == block->column + 1;
    bool is_sampled =
        block->kind == BLOCK_GATHERING ||
        (block->kind == BLOCK_LOW_RANK && !is_tile && entries > LARGEST_WRITTEN_BLOCK);
    struct expansion e = {.rank = DENSE};
    if (is_sampled)
        e = TYPED(sample_sum)(w, sum, first_share * error);
    if (e.rank == DENSE && is_leaf(block)) {
        dense.u = room(w, ROOM_BLOCK, entries);
        write_sum(w, sum, dense.u);
    }
    if (block->kind == BLOCK_COLUMN)
        *kept = drop_rows(w, &dense);
    if (dense.rows == 0)
        return (struct approximation){0};
    if (!is_sampled && block->kind != BLOCK_DENSE)
        e = TYPED(expand)(w, dense.rows, dense.columns, dense.u, first_share * error,
                          break_even_rank(dense.rows, dense.columns));
    return e.rank == DENSE ? dense : TYPED(truncate)(w, &e, second_share * error);
}

/* The right factor is a block of vectors for the diagonal block above it. */
static void divide(struct work *w, const struct block *block, int side, int width, scalar *vectors)
{
    struct rectangle above = {w->cuts[block->column], w->cuts[block->column_end],
                              w->cuts[block->column], w->cuts[block->column_end]};
    int32_t first = leaf_of_tile(w->factor->plan, w->step.front, block->column, block->column);
    int32_t last =
        leaf_of_tile(w->factor->plan, w->step.front, block->column_end - 1, block->column_end - 1);
    struct action action = {
        .kernels = w->kernels,
        .width = width,
        .conjugate = w->factor->settings.is_hermitian,
        .scratch =
            room(w, ROOM_ACTION, first == last ? 0 : (int64_t)width * (above.row_end - above.row)),
        .flops = &w->flops};
    TYPED(substitute)
    (&action, w->factor, w->step.front, opposite(w->factor, side), above, first, last + 1, vectors);
    for (int k = block->column; k < block->column_end; k++) {
        struct panel p = panel_of(w->factor, w->kernels, w->front, k);
        panel_inverse_pivots(&p, false, width,
                             vectors + (int64_t)(w->cuts[k] - above.column) * width);
    }
}

static void *put(const scalar *from, int64_t count, bool is_narrow, void *to)
{
    if (!is_narrow)
        return count > 0 ? (scalar *)memcpy(to, from, (size_t)count * sizeof(scalar)) + count : to;
    for (int64_t k = 0; k < count; k++)
        ((narrow *)to)[k] = (narrow)from[k];
    return (narrow *)to + count;
}

static void store(struct work *w, const struct sum *sum, const struct approximation *a,
                  const int32_t *kept, bool is_narrow, bool is_factor)
{
    struct rectangle r = block_rectangle(w->cuts, &w->blocks[sum->block]);
    struct block_values values = {NULL, a->rank, a->rows < r.row_end - r.row ? a->rows : 0,
                                  is_narrow};
    int64_t bytes = block_bytes(w->factor, &values, r);
    values.data =
        is_factor ? take_panel_block(w->factor, bytes) : heap_take(w->factor->block_heap, bytes);
    if (!values.data)
        longjmp(w->out_of_memory, 1);
    bool is_dense = a->rank == DENSE;
    void *next =
        put(a->u, (int64_t)a->rows * (is_dense ? a->columns : a->rank), is_narrow, values.data);
    next = put(a->v, is_dense ? 0 : (int64_t)a->rank * a->columns, is_narrow, next);
    if (values.kept_rows && kept)
        memcpy(next, kept, (size_t)a->rows * sizeof *kept);
    if (is_factor)
        panel_block_is_final(w->factor);
    *values_of(w->factor, w->step.front, sum->block, sum->side) = values;
}

/* No entry exceeds its column's norm, so the tiles are rarely written out for the check. */
static bool may_have_grown(struct work *w, const struct block *block, int side, int width,
                           const scalar *right)
{
    const double *pivot_size = w->factor->pivot_size + w->front->first + w->cuts[block->column];
    const struct factor_run *run = w->step.run;
    for (int64_t j = 0; j < w->cuts[block->column_end] - w->cuts[block->column]; j++) {
        double bound = run->growth_bound * (side ? pivot_size[j] : 1);
        if (pivot_size[j] == 0 ||
            ((side == 0 || run->bounds_both_sides) &&
             2 * squared_norm(w, width, 1, right + j * width) > bound * bound))
            return true;
    }
    return false;
}

/* The piece written out, but for a sign, which its growth does not depend on. */
static const scalar *dense_tile(struct work *w, const struct piece *piece)
{
    struct tile_view view = TYPED(view_piece)(w, piece, 0);
    scalar *tile = zeroed_room(w, ROOM_TILE, (int64_t)view.rows * view.columns);
    struct stored dense = {view.u, view.rows, view.columns, view.ldu, false};
    if (view.rank == DENSE)
        TYPED(unpack)(&dense, tile);
    else
        subtract(w, view.rows, view.columns, view.rank, view.u, view.ldu,
                 as_is(view.v, view.ldv, false), tile);
    return tile;
}

static void check_growth(struct work *w, int32_t b, int side)
{
    const struct block *block = &w->blocks[b];
    struct step step = w->step;
    for (step.panel = block->column; step.panel < block->column_end; step.panel++)
        for (step.row = block->row; step.row < block->row_end; step.row++) {
            struct rectangle r = {w->cuts[step.row], w->cuts[step.row + 1], w->cuts[step.panel],
                                  w->cuts[step.panel + 1]};
            struct piece piece = TYPED(piece_of)(w->factor, step.front, b, side, r);
            TYPED(check_growth)(&step, side, r.row_end - r.row, dense_tile(w, &piece));
        }
}

static void build_side(struct work *w, int32_t b, int side)
{
    const struct block *block = &w->blocks[b];
    struct block_values *values = values_of(w->factor, w->step.front, b, side);
    struct sum sum = sum_of(w, b, side);
    bool is_factor = is_leaf(block) && block->column < w->front->panels;
    /* A gatherer with nothing to add, or too much, leaves the products to its descendants. */
    if (!is_leaf(block) && !memchr(sum.is_due, true, (size_t)sum.panels)) {
        values->rank = DENSE;
        return;
    }
    if (!is_factor && (block->kind == BLOCK_DENSE || block->kind == BLOCK_DIAGONAL)) {
        values->rank = DENSE;
        values->data = take_bytes(w, w->factor->block_heap,
                                  block_bytes(w->factor, values, block_rectangle(w->cuts, block)));
        write_sum(w, &sum, values->data);
        return;
    }
    int32_t *kept = NULL;
    struct approximation a = approximate(w, &sum, &kept);
    if (a.rank == 0 || !a.u) {
        values->rank = a.rank;
        return;
    }
    int width = a.rank == DENSE ? a.rows : a.rank;
    scalar *right = a.rank == DENSE ? a.u : a.v;
    bool is_narrow = false;
    if (is_factor) {
        double bound = allowed_error(w, a.rows, a.columns) / FLT_EPSILON;
        is_narrow = !SCALAR_SINGLE && squared_norm(w, width, a.columns, right) <= bound * bound;
        divide(w, block, side, width, right);
        is_narrow = is_narrow && squared_norm(w, width, a.columns, right) <= bound * bound;
    }
    store(w, &sum, &a, kept, is_narrow, is_factor);
    if (is_factor && w->factor->growth && may_have_grown(w, block, side, width, right))
        check_growth(w, b, side);
}

static void build_diagonal(struct work *w, int32_t b)
{
    struct step step = w->step;
    step.panel = step.row = step.column = w->blocks[b].column;
    int64_t order = w->cuts[step.panel + 1] - w->cuts[step.panel];
    int64_t ld = tile_ld(w->factor->plan, w->front, step.panel, step.panel);
    scalar *tiles[2] = {NULL, NULL};
    for (int side = 0; side < w->factor->plan->sides; side++) {
        struct sum sum = sum_of(w, b, side);
        tiles[side] = room(w, ROOM_BLOCK + side, ld * order);
        TYPED(sum_tile)(w, &sum, step.panel, step.panel, tiles[side]);
        for (int64_t k = 0; k < order; k++)
            tiles[side][k + k * ld] += (real)step.run->shift;
        w->flops += (double)(order * order * order) / 3;
    }
    TYPED(invert_tile)(&step, tiles, w->scratch);
}

static bool build(struct work *w, int32_t b)
{
    if (setjmp(w->out_of_memory))
        return false;
    if (w->blocks[b].kind == BLOCK_DIAGONAL && w->blocks[b].column < w->front->panels)
        build_diagonal(w, b);
    else
        for (int side = 0; side < w->factor->plan->sides; side++)
            build_side(w, b, side);
    return true;
}

void TYPED(build_step)(const struct step *step, void *scratch)
{
    struct factor_run *run = step->run;
    const struct factor *factor = run->factor;
    const struct front *front = &factor->plan->fronts[step->front];
    if (run->stop_after < front->first + front->interior) /* what it would read is missing */
        return;
    struct work w = {.step = *step,
                     .factor = factor,
                     .kernels = kernels_of(factor),
                     .front = front,
                     .cuts = front_cuts(factor->plan, front),
                     .blocks = front_blocks(factor->plan, step->front),
                     .scratch = scratch};
    if (!build(&w, step->block)) {
        run->is_out_of_memory = true;
        run->stop_after = -1;
    }
    for (int k = 0; k < ROOM_COUNT; k++)
        heap_give_back(factor->work_heap, w.rooms[k].memory);
    run->compressed_flops += (int64_t)w.flops;
}
