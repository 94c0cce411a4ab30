/* A front's rows are its interior, and whatever its entries, its elements and its children's
 * boundaries reach. */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/plan/builder.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { COLUMNS_AT_ONCE = 32, LONGEST_INSERTION_SORT = 40 };

/* Until their total is known, each span keeps its fronts' lists: the boundary, and behind it the
 * same rows in the parent. */
struct draft {
    int32_t *lists;
    int64_t used, room;
};

struct finder {
    struct draft *drafts; /* by span */
    int32_t *span_of;     /* by front */
    _Atomic int64_t rows_left;
};

static int32_t *drafted_rows(const struct finder *finder, const struct plan *plan, int32_t f)
{
    return finder->drafts[finder->span_of[f]].lists + plan->fronts[f].rows;
}

/* Writes each unknown's position in place of its row, and adds it to the set. */
static void add_elements(const struct builder *b, int32_t f, struct row_set *set)
{
    const struct plan *plan = b->plan;
    const struct matrix *matrix = b->request->matrix;
    const int64_t *start = matrix->elements.start;
    int32_t count = set->used_count;
    for (int32_t k = plan->element_start[f]; k < plan->element_start[f + 1]; k++)
        for (int64_t slot = start[plan->elements[k]]; slot < start[plan->elements[k] + 1]; slot++) {
            int32_t unknown = matrix->elements.unknown[slot], position = b->row_position[unknown];
            if (!is_fixed_unknown(matrix, unknown) || position >= plan->first_phantom)
                count = add_position(*set, count, plan->element_rows[slot] = position);
        }
    set->used_count = count;
}

static hicond_status add_all_rows(const struct builder *b, const struct finder *finder, int32_t f,
                                  struct desk *desk)
{
    const struct plan *plan = b->plan;
    const struct row_set set = desk->rows;
    int32_t count = 0, interior = plan->fronts[f].interior;
    for (int32_t first = 0, end; first < interior; first = end) {
        end = interior - first > COLUMNS_AT_ONCE ? first + COLUMNS_AT_ONCE : interior;
        TRY(gather_entries(b, f, first, end, desk));
        b->entries_before[f + 1] += desk->entry_count;
        for (const struct entry *e = desk->entries, *stop = e + desk->entry_count; e < stop; e++)
            count = add_position(set, count, e->position);
    }
    for (int32_t k = plan->child_start[f]; k < plan->child_start[f + 1]; k++) {
        const int32_t *rows = drafted_rows(finder, plan, plan->children[k]);
        for (const int32_t *end = rows + plan->fronts[plan->children[k]].boundary; rows < end;)
            count = add_position(set, count, *rows++);
    }
    desk->rows.used_count = count;
    if (plan->elements)
        add_elements(b, f, &desk->rows);
    return HICOND_OK;
}

static int by_value(const void *left, const void *right)
{
    return *(const int32_t *)left - *(const int32_t *)right;
}

static void sort_words(int32_t *words, int32_t count)
{
    if (count > LONGEST_INSERTION_SORT) {
        qsort(words, (size_t)count, sizeof *words, by_value);
        return;
    }
    for (int32_t k = 1; k < count; k++) {
        int32_t word = words[k], place = k;
        for (; place > 0 && words[place - 1] > word; place--)
            words[place] = words[place - 1];
        words[place] = word;
    }
}

/* Empties the set, and lists its positions from `end` on. Returns their number. */
static int32_t take_boundary(struct row_set set, int32_t end, int32_t *rows)
{
    int32_t count = 0;
    for (int32_t k = 0; k < set.used_count; k++) {
        int32_t word = set.used[k];
        uint64_t bits = word < end / 64 ? 0 : set.bits[word];
        bits &= word == end / 64 ? ~(uint64_t)0 << end % 64 : ~(uint64_t)0;
        set.bits[word] = 0;
        for (; bits; bits &= bits - 1)
            rows[count++] = word * 64 + __builtin_ctzll(bits);
    }
    return count;
}

static bool make_room(struct draft *draft, int64_t more)
{
    if (draft->used + more <= draft->room)
        return true;
    int64_t room = 2 * draft->used + more;
    int32_t *lists = allocate(room, sizeof *lists);
    if (!lists)
        return false;
    if (draft->used > 0)
        memcpy(lists, draft->lists, (size_t)draft->used * sizeof *lists);
    release(draft->lists);
    *draft = (struct draft){lists, draft->used, room};
    return true;
}

/* Tells the children and the elements where their rows are in the front. */
static void hand_out_rows(const struct builder *b, const struct finder *finder, int32_t f,
                          struct row_set set)
{
    const struct plan *plan = b->plan;
    const struct front front = plan->fronts[f];
    number_positions(set, drafted_rows(finder, plan, f), front.boundary, front.interior);
    for (int32_t k = plan->child_start[f]; k < plan->child_start[f + 1]; k++) {
        int32_t *rows = drafted_rows(finder, plan, plan->children[k]);
        for (int32_t q = 0, count = plan->fronts[plan->children[k]].boundary; q < count; q++)
            rows[count + q] = row_in_front(set, &front, rows[q]);
    }
    const int64_t *start = b->request->matrix->elements.start;
    for (int32_t k = 0; plan->elements && k < plan->element_start[f + 1] - plan->element_start[f];
         k++) {
        int32_t e = plan->elements[plan->element_start[f] + k];
        for (int32_t *row = plan->element_rows + start[e]; row < plan->element_rows + start[e + 1];
             row++)
            *row = *row < 0 ? -1 : row_in_front(set, &front, *row);
    }
}

/* A row that has passed by the front that should eliminate it gives HICOND_BAD_INPUT. */
static hicond_status find_boundary(const struct builder *b, struct finder *finder, int32_t f,
                                   struct desk *desk, struct draft *draft)
{
    const struct plan *plan = b->plan;
    struct front *front = &plan->fronts[f];
    TRY(add_all_rows(b, finder, f, desk));
    const struct row_set set = desk->rows;
    sort_words(set.used, set.used_count);
    if (set.used_count > 0 &&
        set.used[0] * 64 + __builtin_ctzll(set.bits[set.used[0]]) < front->first)
        return HICOND_BAD_INPUT;
    if (!make_room(draft, 2LL * 64 * set.used_count + 1))
        return HICOND_NO_MEMORY;
    int32_t *rows = draft->lists + draft->used;
    front->rows = draft->used;
    front->boundary = take_boundary(set, front->first + front->interior, rows);
    draft->used += 2 * (int64_t)front->boundary;
    hand_out_rows(b, finder, f, set);
    if (front->parent >= 0 || front->boundary == 0)
        return HICOND_OK;
    memset(rows + front->boundary, 0, (size_t)front->boundary * sizeof *rows);
    return rows[0] >= plan->eliminated || rows[0] >= plan->first_phantom ? HICOND_OK
                                                                         : HICOND_BAD_INPUT;
}

static hicond_status draft_span(const struct builder *b, struct desk *desk, int32_t span,
                                void *context)
{
    enum { ROWS_AT_ONCE = 1 << 16 };
    struct finder *finder = context;
    struct draft *draft = &finder->drafts[span];
    int64_t uncounted = 0;
    for (int32_t f = b->spans[span].first, end = b->spans[span].end; f < end; f++) {
        finder->span_of[f] = span;
        TRY(find_boundary(b, finder, f, desk, draft));
        uncounted += b->plan->fronts[f].boundary;
        if (uncounted < ROWS_AT_ONCE && f < end - 1)
            continue;
        if (atomic_fetch_sub(&finder->rows_left, uncounted) < uncounted)
            return HICOND_BAD_INPUT;
        uncounted = 0;
    }
    return HICOND_OK;
}

static hicond_status copy_span(const struct builder *b, struct desk *desk, int32_t span,
                               void *context)
{
    (void)desk;
    const struct plan *plan = b->plan;
    const int32_t *list = ((struct finder *)context)->drafts[span].lists;
    for (int32_t f = b->spans[span].first; f < b->spans[span].end; f++) {
        size_t count = (size_t)plan->fronts[f].boundary;
        memcpy(plan->rows + plan->fronts[f].rows, list, count * sizeof *list);
        memcpy(plan->relative + plan->fronts[f].rows, list + count, count * sizeof *list);
        list += 2 * count;
    }
    return HICOND_OK;
}

static hicond_status draft_and_copy(const struct builder *b, struct finder *finder)
{
    struct plan *plan = b->plan;
    hicond_status status = visit_spans(b, true, draft_span, finder);
    if (status == HICOND_BAD_INPUT)
        return FAIL(status, finder->rows_left < 0
                                ? "the fronts have more rows than it lists"
                                : "the tree does not separate the matrix's unknowns");
    TRY(status);
    int64_t total = 0;
    for (int32_t f = 0; f < plan->front_count; f++) {
        plan->fronts[f].rows = total;
        total += plan->fronts[f].boundary;
        b->entries_before[f + 1] += b->entries_before[f];
    }
    plan->rows = allocate(total, sizeof(int32_t));
    plan->relative = allocate(total, sizeof(int32_t));
    return plan->rows && plan->relative ? visit_spans(b, false, copy_span, finder)
                                        : HICOND_NO_MEMORY;
}

hicond_status find_boundaries(const struct builder *b, int64_t most_rows)
{
    struct finder finder = {allocate_zeroed(b->span_count, sizeof(struct draft)),
                            allocate(b->plan->front_count, sizeof(int32_t)), most_rows};
    hicond_status status =
        finder.drafts && finder.span_of ? draft_and_copy(b, &finder) : HICOND_NO_MEMORY;
    for (int32_t span = 0; finder.drafts && span < b->span_count; span++)
        release(finder.drafts[span].lists);
    release(finder.drafts);
    release(finder.span_of);
    return status;
}
