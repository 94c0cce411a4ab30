/* One tile of a block's sum, written out. Low-rank terms are put side by side, so that they reach
 * the tile in one deep product. */
#include "solvers/compressed/sum.h"

enum { MOST_TERMS = 256, SMALLEST_CUT_CORE = 6 };

/* tile -= left right', with the conjugate transpose in a Hermitian factor. */
struct terms {
    struct work *w;
    struct update update;
    scalar *left, *right;
    double error; /* for each product */
};

static void run_update(struct work *w, const struct update *u)
{
    w->kernels->update(u, room(w, ROOM_PACKING, packing_scalars(u->depth)));
    w->flops += (u->lower ? 1.0 : 2.0) * u->rows * u->columns * u->depth;
}

static void flush(struct terms *t)
{
    if (t->update.depth > 0)
        run_update(t->w, &t->update);
    t->update.depth = 0;
}

/* Points `left` and `right` at that many more columns. */
static void add_terms(struct terms *t, int count)
{
    struct update *u = &t->update;
    if (u->depth + count > MOST_TERMS)
        flush(t);
    int64_t most = count > MOST_TERMS ? count : MOST_TERMS;
    scalar *left = room(t->w, ROOM_LEFT_TERMS, most * u->rows);
    scalar *right = room(t->w, ROOM_RIGHT_TERMS, most * u->columns);
    u->a = left;
    u->b = right;
    t->left = left + (int64_t)u->depth * u->rows;
    t->right = right + (int64_t)u->depth * u->columns;
    u->depth += count;
}

/* Adds a low-rank piece, whose rows and columns go where the optional maps say. */
static void add_low_rank(struct terms *t, const struct tile_view *view, const int32_t *row_map,
                         const int32_t *column_map, struct rectangle place)
{
    int64_t rows = t->update.rows, columns = t->update.columns;
    bool conjugate = t->update.conjugate;
    add_terms(t, view->rank);
    zeroed(t->left, rows * view->rank);
    zeroed(t->right, columns * view->rank);
    for (int64_t k = 0; k < view->rank; k++) {
        for (int i = 0; i < view->rows; i++)
            t->left[(row_map ? row_map[i] - place.row : i) + k * rows] =
                -view->u[i + k * view->ldu];
        for (int j = 0; j < view->columns; j++) {
            scalar value = view->v[k + j * view->ldv];
            t->right[(column_map ? column_map[j] - place.column : j) + k * columns] =
                conjugate ? CONJUGATE(value) : value;
        }
    }
}

/* Where the piece meets the diagonal, it is a square on it and a rectangle below that square. */
static void merge_dense(struct terms *t, const struct piece *piece, const int32_t *map,
                        struct rectangle place)
{
    const struct rectangle r = piece->place;
    struct merge m = {.columns = r.column_end - r.column,
                      .target = t->update.c,
                      .source_ld = piece->u.ld,
                      .target_ld = t->update.ldc,
                      .column_map = map + r.column,
                      .row_origin = place.row,
                      .column_origin = place.column};
    for (int32_t row = r.row; row < r.row_end; row += m.rows) {
        m.rows = r.row_end - row < UPDATE_TILE ? r.row_end - row : UPDATE_TILE;
        m.row_map = map + row;
        m.lower = row == r.column;
        m.source = (const scalar *)piece->u.data + (row - r.row);
        t->w->kernels->merge(&m);
    }
}

static void add_compressed_child(struct terms *t, int32_t c, int side, struct rectangle place)
{
    const struct plan *plan = t->w->factor->plan;
    const struct front *child = &plan->fronts[c];
    const int32_t *map = plan->relative + child->rows;
    struct rectangle wanted = child_rectangle(plan, child, place);
    FOR_EACH_LEAF (b, plan, c, wanted) {
        struct piece piece = TYPED(piece_of)(t->w->factor, c, b, side, wanted);
        struct rectangle r = piece.place;
        piece.place =
            (struct rectangle){r.row - child->interior, r.row_end - child->interior,
                               r.column - child->interior, r.column_end - child->interior};
        if (piece.rank == DENSE) {
            merge_dense(t, &piece, map, place);
        } else if (piece.rank > 0) {
            struct tile_view view = TYPED(view_piece)(t->w, &piece, 0);
            add_low_rank(t, &view, map + piece.place.row, map + piece.place.column, place);
        }
    }
}

/* The factor of a view that meets the panels: a dense view is the identity times itself. */
static struct stored inner_factor(const struct tile_view *view)
{
    return view->rank == DENSE
               ? (struct stored){view->u, view->rows, view->columns, view->ldu, false}
               : (struct stored){view->v, view->rank, view->columns, view->ldv, false};
}

static void scale_by_pivots(struct work *w, struct stored *inner, int32_t column)
{
    scalar *scaled = room(w, ROOM_SCALED, (int64_t)inner->rows * inner->columns);
    TYPED(unpack)(inner, scaled);
    w->kernels->multiply_pivots(inner->rows, inner->columns,
                                (struct pivot *)w->factor->pivots + w->front->first + column, false,
                                scaled, scaled, inner->rows);
    inner->data = scaled;
    inner->ld = inner->rows;
}

/* to := -first second' */
static void negated_product(struct terms *t, const struct stored *first,
                            const struct stored *second, scalar *to)
{
    subtract(t->w, first->rows, second->rows, first->columns, first->data, first->ld,
             transposed(second->data, second->ld, t->update.conjugate),
             zeroed(to, (int64_t)first->rows * second->rows));
}

static void copy_outer_factor(const struct tile_view *view, scalar *to)
{
    TYPED(unpack)(&(struct stored){view->u, view->rows, view->rank, view->ldu, false}, to);
}

/* The core holds the singular values of both, so its rank is far below either's. */
static void add_low_rank_product(struct terms *t, const struct tile_view *a,
                                 const struct tile_view *b, const struct stored *inner)
{
    struct work *w = t->w;
    bool conjugate = t->update.conjugate;
    int smaller = a->rank < b->rank ? a->rank : b->rank;
    scalar *core = room(w, ROOM_CORE, (int64_t)a->rank * b->rank);
    negated_product(t, &inner[0], &inner[1], core);
    struct expansion e = {.rank = DENSE};
    if (smaller >= SMALLEST_CUT_CORE)
        e = TYPED(expand)(w, a->rank, b->rank, core, t->error, smaller);
    add_terms(t, e.rank == DENSE ? smaller : e.rank);
    if (e.rank != DENSE) {
        negate(e.basis, (int64_t)a->rank * e.rank);
        subtract(w, a->rows, e.rank, a->rank, a->u, a->ldu, as_is(e.basis, a->rank, false),
                 zeroed(t->left, (int64_t)a->rows * e.rank));
        subtract(w, b->rows, e.rank, b->rank, b->u, b->ldu, as_is(e.weights, b->rank, conjugate),
                 zeroed(t->right, (int64_t)b->rows * e.rank));
    } else if (smaller == b->rank) {
        subtract(w, a->rows, smaller, a->rank, a->u, a->ldu, as_is(core, a->rank, false),
                 zeroed(t->left, (int64_t)a->rows * smaller));
        copy_outer_factor(b, t->right);
    } else {
        copy_outer_factor(a, t->left);
        subtract(w, b->rows, smaller, b->rank, b->u, b->ldu, transposed(core, a->rank, conjugate),
                 zeroed(t->right, (int64_t)b->rows * smaller));
    }
}

/* Subtracts a D b'. */
static void add_product(struct terms *t, const struct tile_view *a, const struct tile_view *b,
                        int32_t column)
{
    struct stored inner[] = {inner_factor(a), inner_factor(b)};
    if (t->w->factor->settings.method == METHOD_LDLT)
        scale_by_pivots(t->w, &inner[inner[1].rows < inner[0].rows], column);
    if (a->rank == DENSE && b->rank == DENSE) {
        struct update u = t->update;
        u.lda = inner[0].ld;
        u.ldb = inner[1].ld;
        for (int done = 0; done < a->columns; done += u.depth) {
            u.depth = a->columns - done <= UPDATE_TILE ? a->columns - done : MOST_TERMS;
            u.a = (const scalar *)inner[0].data + done * u.lda;
            u.b = (const scalar *)inner[1].data + done * u.ldb;
            run_update(t->w, &u);
        }
    } else if (a->rank == DENSE || b->rank == DENSE) {
        bool is_left = a->rank == DENSE;
        const struct tile_view *thin = is_left ? b : a;
        add_terms(t, thin->rank);
        scalar *product = is_left ? t->left : t->right;
        negated_product(t, &inner[!is_left], &inner[is_left], product);
        negate(product, (int64_t)inner[!is_left].rows * thin->rank);
        copy_outer_factor(thin, is_left ? t->right : t->left);
    } else {
        add_low_rank_product(t, a, b, inner);
    }
}

/* Walks along the two tile rows at once. Their leaves come in the order of the columns. */
static void add_products(struct terms *t, int side, struct rectangle place, int32_t first,
                         int32_t end)
{
    struct work *w = t->w;
    struct rectangle strips[] = {{place.row, place.row_end, first, end},
                                 {place.column, place.column_end, first, end}};
    int32_t leaves[] = {0, 0};
    while (strips[0].column < end) {
        int32_t stop = end;
        for (int k = 0; k < 2; k++) {
            strips[k].column_end = end;
            leaves[k] = next_leaf(w->factor->plan, w->step.front, strips[k], leaves[k]);
            if (w->cuts[w->blocks[leaves[k]].column_end] < stop)
                stop = w->cuts[w->blocks[leaves[k]].column_end];
        }
        struct piece pieces[2];
        for (int k = 0; k < 2; k++) {
            strips[k].column_end = stop;
            pieces[k] = TYPED(piece_of)(w->factor, w->step.front, leaves[k],
                                        k ? opposite(w->factor, side) : side, strips[k]);
        }
        if (pieces[0].rank != 0 && pieces[1].rank != 0) {
            struct tile_view a = TYPED(view_piece)(w, &pieces[0], 0),
                             b = TYPED(view_piece)(w, &pieces[1], 1);
            add_product(t, &a, &b, strips[0].column);
        }
        strips[0].column = strips[1].column = stop;
    }
}

void TYPED(sum_tile)(struct work *w, const struct sum *sum, int i, int j, scalar *tile)
{
    const struct plan *plan = w->factor->plan;
    int32_t f = w->step.front;
    struct rectangle place = {w->cuts[i], w->cuts[i + 1], w->cuts[j], w->cuts[j + 1]};
    int rows = place.row_end - place.row, columns = place.column_end - place.column;
    /* The products' errors are independent, and together take a part of the tile's. */
    struct terms t = {.w = w,
                      .update = {.rows = rows,
                                 .columns = columns,
                                 .c = tile,
                                 .lda = rows,
                                 .ldb = columns,
                                 .ldc = tile_ld(plan, w->front, i, j),
                                 .conjugate = w->factor->settings.is_hermitian,
                                 .lower = i == j},
                      .error = allowed_error(w, rows, columns) / sqrt(4.0 * sum->panels + 4)};
    struct step step = {.run = w->step.run, .front = f, .row = i, .column = j};
    TYPED(merge_tile)(&step, sum->side, tile, w->scratch);
    for (int32_t k = plan->child_start[f]; k < plan->child_start[f + 1]; k++)
        if (plan->fronts[plan->children[k]].is_compressed)
            add_compressed_child(&t, plan->children[k], sum->side, place);
    if (sum->gatherer >= 0) {
        struct piece piece = TYPED(piece_of)(w->factor, f, sum->gatherer, sum->side, place);
        struct tile_view view = TYPED(view_piece)(w, &piece, 0);
        if (view.rank > 0)
            add_low_rank(&t, &view, NULL, NULL, place);
    }
    for (int first, end = 0; next_run(sum, &first, &end);)
        add_products(&t, sum->side, place, w->cuts[first], w->cuts[end]);
    flush(&t);
}
