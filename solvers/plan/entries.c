/* Finds the matrix's entries that each front merges, and lists them by the tile that they fall in.
 */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/prefetch.h"
#include "solvers/plan/builder.h"

#include <string.h>

static bool make_room(struct desk *desk, int64_t more)
{
    if (desk->entry_count + more <= desk->entry_room)
        return true;
    int64_t room = 2 * desk->entry_count + more + 256;
    struct entry *entries = allocate(room, sizeof *entries);
    if (!entries)
        return false;
    if (desk->entry_count > 0)
        memcpy(entries, desk->entries, (size_t)desk->entry_count * sizeof *entries);
    release(desk->entries);
    desk->entries = entries;
    desk->entry_room = room;
    return true;
}

/* Takes those entries of a row or a column that lie at `least` or beyond, without a branch that
 * would be guessed wrong half of the time. A Dirichlet unknown has its diagonal alone. */
static inline bool gather_line(const struct sparse *lines, int32_t line, const int32_t *position_of,
                               int32_t least, int32_t column, struct desk *desk)
{
    const int32_t *index = lines->index;
    int64_t e = lines->start[line], end = lines->start[line + 1];
    if (!make_room(desk, end - e + 1))
        return false;
    struct entry *next = desk->entries + desk->entry_count;
    for (bool is_dirichlet = position_of[line] < 0; is_dirichlet && e < end; e++)
        if (index[e] == line && column >= 0)
            *next++ = (struct entry){e, least, column};
    for (; e < end; e++) {
        int32_t position = position_of[index[e]];
        *next = (struct entry){e, position, column};
        next += position >= least;
    }
    desk->entry_count = next - desk->entries;
    return true;
}

static inline void prefetch_lines(const struct builder *b, int32_t position)
{
    const struct sparse *rows = &b->request->matrix->rows;
    const int32_t *order = b->request->tree->order + position;
    if (position >= b->plan->n - 16)
        return;
    prefetch_line(rows->start + order[16]);
    prefetch_line(rows->index + rows->start[order[8]]);
    prefetch_line(rows->index + rows->start[order[8] + 1]);
    if (b->request->given_entry && b->plan->entry_offset) /* the entries are being filed */
        prefetch_range(b->request->given_entry + rows->start[order[8]],
                       (rows->start[order[8] + 1] - rows->start[order[8]] + 8) * 4);
}

/* A symmetric front reads each column from the row that mirrors it. */
static inline bool gather_column(const struct builder *b, int32_t position, int32_t column,
                                 struct desk *desk)
{
    const struct plan_request *request = b->request;
    int32_t row = request->tree->order[position];
    prefetch_lines(b, position);
    if (b->plan->sides == 1)
        return gather_line(&request->matrix->rows, row, b->column_position, position, column, desk);
    int64_t k = desk->entry_count;
    if (!gather_line(&b->columns, request->column_of_row ? request->column_of_row[row] : row,
                     b->row_position, position, column, desk))
        return false;
    for (; k < desk->entry_count; k++)
        desk->entries[k].source = ((const int64_t *)b->columns.values)[desk->entries[k].source];
    return gather_line(&request->matrix->rows, row, b->column_position, position + 1, ~column,
                       desk);
}

/* Beside elements, the only entries are the ones of fixed unknowns, all with the same value. */
static bool gather_fixed(const struct builder *b, int32_t position, int32_t column,
                         struct desk *desk)
{
    if (!is_fixed_unknown(b->request->matrix, b->request->tree->order[position]))
        return true;
    if (!make_room(desk, 1))
        return false;
    desk->entries[desk->entry_count++] = (struct entry){0, position, column};
    return true;
}

hicond_status gather_entries(const struct builder *b, int32_t f, int32_t first, int32_t end,
                             struct desk *desk)
{
    desk->entry_count = 0;
    bool has_room = make_room(desk, 1);
    for (int32_t column = first, origin = b->plan->fronts[f].first; has_room && column < end;
         column++)
        has_room = b->request->from_elements ? gather_fixed(b, origin + column, column, desk)
                                             : gather_column(b, origin + column, column, desk);
    return has_room ? HICOND_OK : HICOND_NO_MEMORY;
}

static inline void file_entry(const struct builder *b, int64_t place, int64_t source,
                              int64_t offset)
{
    const int32_t *given = b->request->given_entry;
    integers_set(b->plan->entry_source, place, given ? given[source] : source);
    b->plan->entry_offset[place] = (int32_t)offset;
}

/* Most fronts have one side and two lists, which then grow from both ends. */
static void file_two_lists(const struct builder *builder, int32_t f, const struct desk *desk)
{
    struct plan plan = *builder->plan; /* copies that no store can alias */
    const struct plan_request request = *builder->request;
    const struct builder b = {.request = &request, .plan = &plan};
    const struct front front = plan.fronts[f];
    const struct row_set set = desk->rows;
    int64_t low = builder->entries_before[f], high = builder->entries_before[f + 1];
    int64_t ld = padded_height(front.panel_height);
    for (const struct entry *e = desk->entries, *end = e + desk->entry_count; e < end; e++) {
        int64_t inside = e->position - front.first, is_below = inside >= front.interior;
        int64_t above = inside + e->column * ld, below = row_of_position(set, e->position) -
                                                         front.interior +
                                                         (int64_t)e->column * front.boundary;
        high -= is_below;
        file_entry(&b, low + ((high - low) & -is_below), e->source,
                   above + ((below - above) & -is_below));
        low += !is_below;
    }
    int64_t *start = plan.list_start + plan.first_list[f];
    start[1] = low;
    start[front.tiles] = builder->entries_before[f + 1];
}

static inline int tile_of_row(const struct plan *plan, const struct front *front, int32_t row)
{
    return first_at_least(front_cuts(plan, front), front->tiles, row + 1) - 1;
}

/* A counting sort, in which the end of each list serves as its cursor. */
static void file_panel(const struct builder *b, int32_t f, int panel, int64_t first,
                       const struct desk *desk)
{
    const struct plan *plan = b->plan;
    const struct front *front = &plan->fronts[f];
    const int32_t *cuts = front_cuts(plan, front);
    int64_t *ends = plan->list_start + entry_list(plan, f, 0, panel, panel) + 1;
    struct entry *const stop = desk->entries + desk->entry_count;
    for (struct entry *e = desk->entries; e < stop; e++) {
        int32_t row = row_in_front(desk->rows, front, e->position), side = e->column < 0;
        int i = tile_of_row(plan, front, row);
        int32_t column = (side ? ~e->column : e->column) - cuts[panel];
        e->position = row - cuts[i] + column * (int32_t)tile_ld(plan, front, i, panel);
        e->column = (i - panel) * plan->sides + side;
        ends[e->column]++;
    }
    for (int list = 0; list < (front->tiles - panel) * plan->sides; list++) {
        int64_t count = ends[list];
        ends[list] = first;
        first += count;
    }
    for (const struct entry *e = desk->entries; e < stop; e++)
        file_entry(b, ends[e->column]++, e->source, e->position);
}

static hicond_status list_span(const struct builder *b, struct desk *desk, int32_t span,
                               void *context)
{
    (void)context;
    const struct plan *plan = b->plan;
    for (int32_t f = b->spans[span].first; f < b->spans[span].end; f++) {
        const struct front *front = &plan->fronts[f];
        const int32_t *cuts = front_cuts(plan, front);
        if (!b->request->from_elements)
            number_positions(desk->rows, plan->rows + front->rows, front->boundary,
                             front->interior);
        int64_t first = b->entries_before[f];
        for (int panel = 0; panel < front->panels; panel++, first += desk->entry_count) {
            TRY(gather_entries(b, f, cuts[panel], cuts[panel + 1], desk));
            if (plan->sides == 1 && front->panels == 1 && front->tiles <= 2 &&
                !front->is_compressed)
                file_two_lists(b, f, desk);
            else
                file_panel(b, f, panel, first, desk);
        }
    }
    return HICOND_OK;
}

hicond_status list_entries(const struct builder *b)
{
    struct plan *plan = b->plan;
    plan->first_list = allocate(plan->front_count, sizeof(int64_t));
    if (!plan->first_list)
        return HICOND_NO_MEMORY;
    int64_t lists = 0;
    for (int32_t f = 0; f < plan->front_count; f++) {
        const struct front *front = &plan->fronts[f];
        plan->first_list[f] = lists;
        lists += tile_number(front->tiles, front->panels, front->panels) * plan->sides;
    }
    plan->entry_count = b->entries_before[plan->front_count];
    plan->reads_given_entries = b->request->given_entry != NULL;
    plan->entry_source.is_long = !b->request->from_elements && !plan->reads_given_entries &&
                                 b->request->matrix->rows.start[plan->n] > INT32_MAX;
    plan->list_start = allocate_zeroed(lists + 1, sizeof(int64_t));
    plan->entry_source.data = allocate(plan->entry_count, integer_size(plan->entry_source));
    plan->entry_offset = allocate(plan->entry_count, sizeof(int32_t));
    if (!plan->list_start || !plan->entry_source.data || !plan->entry_offset)
        return HICOND_NO_MEMORY;
    return visit_spans(b, false, list_span, NULL);
}
