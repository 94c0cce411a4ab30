/* The merge: one tile of a front, from the matrix's entries or elements and the children's updates,
 * always in that order. */
#include "runtime/prefetch.h"
#include "solvers/factor/tiles.h"

#include <string.h>

enum { ENTRIES_AHEAD = 32 };

struct target {
    const struct factor *factor;
    void *scratch;
    scalar *tile;
    ptrdiff_t ld;
    int side;
    int32_t row, row_end, column, column_end; /* of the front */
};

static bool within(int32_t value, int32_t first, int32_t end)
{
    return (uint32_t)(value - first) < (uint32_t)(end - first);
}

static void clear(const struct target *t)
{
    enum { REACH = 16 }; /* kernels work from the last multiple of this above the diagonal */
    int32_t columns = t->column_end - t->column;
    if (t->row != t->column || columns <= 2 * REACH) {
        memset(t->tile, 0, (size_t)(t->ld * columns) * sizeof(scalar));
        return;
    }
    for (int32_t j = 0; j < columns; j++) {
        ptrdiff_t top = j - j % REACH;
        memset(t->tile + top + j * t->ld, 0, (size_t)(t->ld - top) * sizeof(scalar));
    }
}

static inline void add_listed(const struct target *t, const wide *values, struct integers source,
                              const int64_t *start)
{
    const struct plan *plan = t->factor->plan;
    const int32_t *offset = plan->entry_offset;
    bool is_mirrored = t->factor->settings.is_hermitian;
    scalar *tile = t->tile;
    for (int64_t k = start[0], end = start[1], last = plan->entry_count - ENTRIES_AHEAD; k < end;
         k++) {
        if (k < last)
            prefetch_line(values + integers_get(source, k + ENTRIES_AHEAD));
        wide value = values[integers_get(source, k)];
        if (SCALAR_COMPLEX && is_mirrored)
            value = CONJUGATE(value);
        tile[offset[k]] += (scalar)value;
    }
}

static void add_entries(const struct target *t, const struct step *step)
{
    const struct plan *plan = t->factor->plan;
    const int64_t *start =
        plan->list_start + entry_list(plan, step->front, t->side, step->row, step->column);
    if (plan->entry_source.is_long)
        add_listed(t, step->run->values, plan->entry_source, start);
    else /* the same, with its branches decided */
        add_listed(t, step->run->values, (struct integers){plan->entry_source.data, false}, start);
}

/* Some of a source's rows that fall into a range of the front, in the front's order. */
enum { MOST_PICKS = 128 };
struct picks {
    int32_t count;
    int32_t source[MOST_PICKS], row[MOST_PICKS];
};

/* Takes as many as fit from *next on, and returns whether there were any. */
static inline bool pick(const int32_t *rows, int32_t size, int32_t first, int32_t end,
                        int32_t *next, struct picks *picks)
{
    int32_t count = 0, a = *next;
    for (; a < size && count < MOST_PICKS; a++) {
        if (!within(rows[a], first, end))
            continue;
        int32_t k = count++;
        for (; k > 0 && picks->row[k - 1] > rows[a]; k--) {
            picks->row[k] = picks->row[k - 1];
            picks->source[k] = picks->source[k - 1];
        }
        picks->row[k] = rows[a];
        picks->source[k] = a;
    }
    *next = a;
    picks->count = count;
    return count > 0;
}

typedef void block_adder(const struct target *t, const void *source, const struct picks *rows,
                         const struct picks *columns);

/* For a source whose rows come in any order, and may repeat. */
static inline void add_unsorted(const struct target *t, const int32_t *map, int32_t size,
                                block_adder *add, const void *source)
{
    struct picks rows, columns;
    for (int32_t b = 0; pick(map, size, t->column, t->column_end, &b, &columns);) {
        if (t->row == t->column && size <= MOST_PICKS)
            add(t, source, &columns, &columns);
        else
            for (int32_t a = 0; pick(map, size, t->row, t->row_end, &a, &rows);)
                add(t, source, &rows, &columns);
    }
}

/* Moves `top` on to the first row that is not above the diagonal. */
static inline scalar *column_of(const struct target *t, const struct picks *rows, int32_t column,
                                int32_t *top)
{
    while (*top < rows->count && rows->row[*top] < column)
        ++*top;
    return t->tile + (column - t->column) * t->ld;
}

struct element {
    const struct factor_run *run;
    int32_t number;
};

/* Of the two places that a packed triangle could have for an entry, the earlier is the true one. */
static inline void add_element_block(const struct target *t, const void *source,
                                     const struct picks *rows, const struct picks *columns)
{
    const struct element *e = source;
    const struct elements *elements = e->run->elements;
    const wide *values =
        (const wide *)elements->values + elements->value_start[elements->matrix[e->number]];
    int64_t start = elements->start[e->number], order = elements->start[e->number + 1] - start;
    const int32_t *unknown = elements->unknown + start;
    const double *row_scale = t->side ? e->run->column_scale : e->run->row_scale;
    const double *column_scale = t->side ? e->run->row_scale : e->run->column_scale;
    const bool is_packed = !SCALAR_COMPLEX && elements->is_packed, is_transposed = t->side;
    int64_t origins[MOST_PICKS];
    for (int32_t i = 0; i < rows->count; i++)
        origins[i] = column_origin(is_packed, order, rows->source[i]);
    for (int32_t j = 0, top = 0, first_row = t->row; j < columns->count; j++) {
        scalar *column = column_of(t, rows, columns->row[j], &top);
        int64_t b = columns->source[j], origin = column_origin(is_packed, order, b);
        for (int32_t i = top; i < rows->count; i++) {
            int64_t plain = origin + rows->source[i], mirrored = origins[i] + b;
            wide value = values[is_packed       ? (plain < mirrored ? plain : mirrored)
                                : is_transposed ? mirrored
                                                : plain];
            if (row_scale)
                value = value * row_scale[unknown[rows->source[i]]] * column_scale[unknown[b]];
            column[rows->row[i] - first_row] += (scalar)value;
        }
    }
}

static void add_element(const struct target *t, const struct factor_run *run, int32_t e)
{
    const int64_t *start = run->elements->start + e;
    add_unsorted(t, t->factor->plan->element_rows + start[0], (int32_t)(start[1] - start[0]),
                 add_element_block, &(struct element){run, e});
}

/* A row of an update. Entry (a, b), for a >= b, lies at a's `down` plus b's `across`. */
struct line {
    int64_t down, across;
};

static struct line line_of(const struct front *front, int32_t a)
{
    int32_t tile = a / front->boundary_height, inside = a % front->boundary_height;
    int64_t ld = padded_height(front->boundary_height), tiles = tile * ld * front->boundary_height;
    return (struct line){tiles + inside,
                         work_offset(front, front->panels + tile, front->panels + tile) - tiles +
                             inside * ld};
}

/* A pooled update, to be read on either side of its diagonal. */
struct square {
    const struct front *front;
    const scalar *lower, *upper, *diagonal;
    bool is_hermitian;
};

static struct square square_of(const struct factor *factor, const struct front *front, int side)
{
    return (struct square){front, pooled_block(factor, front->model, side),
                           pooled_block(factor, front->model, opposite(factor, side)),
                           pooled_block(factor, front->model, 0), factor->settings.is_hermitian};
}

static inline scalar square_entry(const struct square *s, struct line a, struct line b)
{
    if (a.down > b.down)
        return s->lower[a.down + b.across];
    scalar value = (a.down == b.down ? s->diagonal : s->upper)[b.down + a.across];
    if (SCALAR_COMPLEX && s->is_hermitian)
        return a.down == b.down ? REAL_PART(value) : CONJUGATE(value);
    return value;
}

static void add_square_block(const struct target *t, const void *source, const struct picks *rows,
                             const struct picks *columns)
{
    const struct square square = *(const struct square *)source;
    struct line lines[MOST_PICKS];
    for (int32_t i = 0; i < rows->count; i++)
        lines[i] = line_of(square.front, rows->source[i]);
    for (int32_t j = 0, top = 0; j < columns->count; j++) {
        scalar *column = column_of(t, rows, columns->row[j], &top);
        struct line line = line_of(square.front, columns->source[j]);
        for (int32_t i = top; i < rows->count; i++)
            column[rows->row[i] - t->row] += square_entry(&square, lines[i], line);
    }
}

/* A shared child's rows come in its model's order, which need not ascend here. */
static void add_shared_child(const struct target *t, const struct front *child)
{
    struct square square = square_of(t->factor, child, t->side);
    add_unsorted(t, t->factor->plan->relative + child->rows, child->boundary, add_square_block,
                 &square);
}

static void add_child(const struct target *t, const struct kernels *kernels, int32_t c)
{
    const struct front *child = &t->factor->plan->fronts[c];
    const int32_t *map = t->factor->plan->relative + child->rows;
    int32_t left = first_at_least(map, child->boundary, t->column);
    int32_t right = first_at_least(map, child->boundary, t->column_end);
    if (left == right)
        return;
    bool is_diagonal = t->row == t->column;
    int32_t top = is_diagonal ? left : first_at_least(map, child->boundary, t->row);
    int32_t bottom = is_diagonal ? right : first_at_least(map, child->boundary, t->row_end);
    int32_t height = child->boundary_height;
    const scalar *block = work_block(t->factor, c, t->side, t->scratch);
    struct merge m = {.target = t->tile,
                      .target_ld = t->ld,
                      .source_ld = padded_height(height),
                      .row_origin = t->row,
                      .column_origin = t->column};
    for (int32_t column = left; column < right; column += m.columns) {
        int32_t j = column < height ? 0 : column / height, inside = column - j * height;
        m.columns = right - column < height - inside ? right - column : height - inside;
        m.column_map = map + column;
        for (int32_t row = top > column ? top : column; row < bottom; row += m.rows) {
            int32_t i = row < height ? 0 : row / height, above = row - i * height;
            m.rows = bottom - row < height - above ? bottom - row : height - above;
            m.row_map = map + row;
            m.lower = row == column;
            m.source = block + work_offset(child, child->panels + i, child->panels + j) + above +
                       inside * m.source_ld;
            kernels->merge(&m);
        }
    }
}

void TYPED(merge_tile)(const struct step *step, int side, scalar *tile, void *scratch)
{
    const struct factor *factor = step->run->factor;
    const struct plan *plan = factor->plan;
    const struct kernels *kernels = step_kernels(step);
    int32_t f = step->front;
    const struct front *front = &plan->fronts[f];
    const int32_t *cuts = front_cuts(plan, front);
    struct target t = {.factor = factor,
                       .scratch = scratch,
                       .side = side,
                       .ld = tile_ld(plan, front, step->row, step->column),
                       .row = cuts[step->row],
                       .row_end = cuts[step->row + 1],
                       .column = cuts[step->column],
                       .column_end = cuts[step->column + 1]};
    t.tile = tile;
    if (!step->skips_own_values) {
        clear(&t);
        if (step->column < front->panels)
            add_entries(&t, step);
        if (plan->elements)
            for (int32_t k = plan->element_start[f]; k < plan->element_start[f + 1]; k++)
                add_element(&t, step->run, plan->elements[k]);
    }
    if (step->skips_children)
        return;
    for (int32_t k = plan->child_start[f]; k < plan->child_start[f + 1]; k++) {
        if (is_shared(plan, plan->children[k]))
            add_shared_child(&t, &plan->fronts[plan->children[k]]);
        else if (!plan->fronts[plan->children[k]].is_compressed)
            add_child(&t, kernels, plan->children[k]);
    }
}

void TYPED(merge_step)(const struct step *step, void *scratch)
{
    const struct factor *factor = step->run->factor;
    for (int side = 0; side < factor->plan->sides; side++)
        TYPED(merge_tile)
    (step, side, front_tile(factor, step->front, side, step->row, step->column, scratch), scratch);
}

/* One loop serves both lists of a front with one side, which lie side by side. */
static void add_front_entries(const struct step *step, const struct front_merge *m)
{
    const struct plan *plan = step->run->factor->plan;
    const int64_t *start = plan->list_start + plan->first_list[step->front];
    const int32_t *source = plan->entry_source.data, *offset = plan->entry_offset;
    const wide *values = step->run->values;
    bool is_mirrored = step->run->factor->settings.is_hermitian;
    int64_t split = start[1], last = plan->entry_count - ENTRIES_AHEAD;
    scalar *const tiles[2] = {m->diagonal, m->below};
    for (int64_t k = start[0], end = start[plan->fronts[step->front].tiles]; k < end; k++) {
        prefetch_line(values + source[k < last ? k + ENTRIES_AHEAD : k]);
        wide value = values[source[k]];
        if (SCALAR_COMPLEX && is_mirrored)
            value = CONJUGATE(value);
        tiles[k >= split][offset[k]] += (scalar)value;
    }
}

/* Most fronts have three small tiles, and finding a child's share of each would cost more than
 * adding it. Every entry gets the same terms in the same order as it would by tiles. */
void TYPED(merge_small_front)(const struct step *step, void *scratch)
{
    const struct factor *factor = step->run->factor;
    const struct plan *plan = factor->plan;
    const struct front *front = &plan->fronts[step->front];
    const struct kernels *kernels = kernels_of(factor);
    bool has_plain_lists = !plan->elements && plan->sides == 1 && !plan->entry_source.is_long;
    for (int tile = 0; !has_plain_lists && tile < 3; tile++) {
        struct step own = {step->run, step->front, tile > 0, tile > 1, .skips_children = true};
        TYPED(merge_step)(&own, scratch);
    }
    for (int side = 0; side < plan->sides; side++) {
        struct front_merge m = {.interior = front->interior,
                                .diagonal = work_block(factor, step->front, side, scratch),
                                .below = factor_tile(factor, front, side, 1, 0),
                                .diagonal_ld = padded_height(front->interior),
                                .below_ld = front->boundary,
                                .update_ld = padded_height(front->boundary)};
        m.update = m.diagonal + work_offset(front, 1, 1);
        if (has_plain_lists) {
            memset(m.below, 0, (size_t)front->interior * front->boundary * sizeof(scalar));
            memset(m.diagonal, 0, (size_t)work_entries(front) * sizeof(scalar));
            add_front_entries(step, &m);
        }
        for (int32_t k = plan->child_start[step->front]; k < plan->child_start[step->front + 1];
             k++) {
            const struct front *child = &plan->fronts[plan->children[k]];
            m.rows = child->boundary;
            m.map = plan->relative + child->rows;
            m.source = work_block(factor, plan->children[k], side, scratch) +
                       work_offset(child, child->panels, child->panels);
            m.source_ld = padded_height(child->boundary);
            kernels->merge_front(&m);
        }
    }
}

void TYPED(read_update)(const struct factor *factor, int32_t f, void *values)
{
    struct square square = square_of(factor, &factor->plan->fronts[f], 0);
    wide *entry = values;
    for (int32_t b = 0; b < square.front->boundary; b++) {
        struct line column = line_of(square.front, b);
        for (int32_t a = 0; a < square.front->boundary; a++)
            *entry++ = square_entry(&square, line_of(square.front, a), column);
    }
}
