/* What the planning of every front reads, and how the fronts are shared among threads. */
#include "solvers/plan/builder.h"

#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"

#include <stdatomic.h>
#include <stdio.h>

enum { SPANS = 48, SMALLEST_SPAN = 20000 /* entries of the matrix */ };

static hicond_status find_positions(struct builder *b)
{
    const struct plan_request *request = b->request;
    const uint8_t *is_dirichlet = request->matrix->is_dirichlet;
    int32_t n = b->plan->n;
    b->row_position = allocate((request->column_of_row ? 2LL : 1LL) * n, sizeof(int32_t));
    if (!b->row_position)
        return HICOND_NO_MEMORY;
    b->column_position = b->row_position + (request->column_of_row ? n : 0);
    for (int32_t position = 0; position < n; position++) {
        int32_t row = request->tree->order[position];
        b->row_position[row] = is_dirichlet && is_dirichlet[row] ? -1 : position;
        if (request->column_of_row)
            b->column_position[request->column_of_row[row]] = b->row_position[row];
    }
    return HICOND_OK;
}

/* Light subtrees, joined to their neighbours while they stay light, and the fronts above them. */
static void cut_spans(struct builder *b, const int32_t *lowest, int32_t most_positions)
{
    const struct front *fronts = b->plan->fronts;
    struct span *span = NULL;
    for (int32_t f = b->plan->front_count - 1, first; f >= 0; f = first - 1) {
        int32_t end = fronts[f].first + fronts[f].interior;
        bool is_closed = end - fronts[lowest[f]].first <= most_positions;
        first = is_closed ? lowest[f] : f;
        if (span && span->is_closed == is_closed &&
            (!is_closed || fronts[span->end - 1].first - fronts[first].first <= most_positions))
            span->first = first;
        else
            *(span = &b->spans[b->span_count++]) = (struct span){first, f + 1, is_closed};
    }
    for (int32_t low = 0, high = b->span_count - 1; low < high; low++, high--) {
        struct span kept = b->spans[low];
        b->spans[low] = b->spans[high];
        b->spans[high] = kept;
    }
}

static hicond_status find_spans(struct builder *b)
{
    const struct plan *plan = b->plan;
    const struct matrix *matrix = b->request->matrix;
    int64_t work = b->request->from_elements ? matrix->elements.start[matrix->elements.count]
                                             : matrix->rows.start[matrix->n];
    int64_t wanted = work / SMALLEST_SPAN < SPANS ? work / SMALLEST_SPAN : SPANS;
    int32_t *lowest = allocate(plan->front_count, sizeof *lowest);
    b->spans = allocate(plan->front_count, sizeof *b->spans);
    bool has_room = lowest && b->spans;
    for (int32_t f = 0; has_room && f < plan->front_count; f++) {
        bool is_leaf = plan->child_start[f] == plan->child_start[f + 1];
        lowest[f] = is_leaf ? f : lowest[plan->children[plan->child_start[f]]];
    }
    if (has_room)
        cut_spans(b, lowest, wanted > 4 ? (int32_t)(plan->n / wanted) : plan->n);
    release(lowest);
    return has_room ? HICOND_OK : HICOND_NO_MEMORY;
}

hicond_status builder_prepare(struct builder *b)
{
    TRY(find_positions(b));
    TRY(find_spans(b));
    if (b->plan->sides == 2 && !b->request->from_elements)
        TRY(sparse_transpose_places(&b->request->matrix->rows, &b->columns));
    b->entries_before = allocate_zeroed((int64_t)b->plan->front_count + 1, sizeof(int64_t));
    return b->entries_before ? HICOND_OK : HICOND_NO_MEMORY;
}

void builder_release(struct builder *b)
{
    release(b->row_position);
    release(b->spans);
    release(b->entries_before);
    sparse_release(&b->columns);
}

struct visits {
    const struct builder *builder;
    bool children_first;
    span_visitor *visit;
    void *context;
    struct desk *desks;
    _Atomic int32_t next;
    _Atomic hicond_status failure;
    char message[200];
};

static void visit_one(struct visits *v, struct desk *desk, int32_t span)
{
    hicond_status status = v->failure ? HICOND_OK : v->visit(v->builder, desk, span, v->context);
    if (status != HICOND_OK &&
        atomic_compare_exchange_strong(&v->failure, &(hicond_status){HICOND_OK}, status))
        (void)snprintf(v->message, sizeof v->message, "%s", hicond_last_error());
}

static void work_at_desk(void *context, int64_t worker, int64_t end)
{
    (void)end;
    struct visits *v = context;
    struct desk desk = v->desks[worker]; /* neighbours would share cache lines */
    for (int32_t span; (span = v->next++) < v->builder->span_count;)
        if (!v->children_first || v->builder->spans[span].is_closed)
            visit_one(v, &desk, span);
    v->desks[worker] = desk;
}

static bool make_row_set(int64_t n, struct row_set *set)
{
    int64_t words = n / 64 + 2;
    set->bits = allocate_zeroed(2 * words + n / 8 + 1, sizeof *set->bits);
    if (!set->bits)
        return false;
    set->used = (int32_t *)(set->bits + words);
    set->first_row = set->used + words;
    set->rank = (uint8_t *)(set->first_row + words);
    return true;
}

hicond_status visit_spans(const struct builder *b, bool children_first, span_visitor *visit,
                          void *context)
{
    enum { MOST_WORKERS = 16 };
    struct desk desks[MOST_WORKERS] = {0};
    struct visits v = {b, children_first, visit, context, desks, 0, HICOND_OK, ""};
    int workers = b->span_count > 2 ? usable_threads(b->request->threads) : 1;
    workers = workers < MOST_WORKERS ? workers : MOST_WORKERS;
    for (int k = 0; k < workers && !v.failure; k++)
        if (!make_row_set(b->plan->n, &desks[k].rows))
            v.failure = HICOND_NO_MEMORY;
    parallel_for(b->request->threads, workers, 1, work_at_desk, &v);
    for (int32_t span = 0; children_first && span < b->span_count; span++)
        if (!b->spans[span].is_closed)
            visit_one(&v, desks, span);
    for (int k = 0; k < workers; k++) {
        release(desks[k].rows.bits);
        release(desks[k].entries);
    }
    if (v.failure == HICOND_NO_MEMORY && v.message[0]) /* it was set on a worker's thread */
        set_error_message("%s", v.message);
    return v.failure;
}
