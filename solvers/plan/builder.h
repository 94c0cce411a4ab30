/* The steps of plan_create, in order, and what they share. */
#ifndef HICOND_PLAN_BUILDER_H
#define HICOND_PLAN_BUILDER_H

#include "solvers/plan/plan.h"
#include "solvers/plan/row_set.h"

/* Fronts [first, end) that one thread plans in turn. */
struct span {
    int32_t first, end;
    bool is_closed; /* it holds all of their descendants */
};

struct builder {
    const struct plan_request *request;
    struct plan *plan;
    int32_t *row_position, *column_position; /* -1 for a Dirichlet unknown */
    struct sparse columns; /* for LU; the values are the entries' places in the rows, as int64_t */
    int32_t span_count;
    struct span *spans;
    int64_t *entries_before; /* by front */
};

/* An entry of the matrix, in the front that eliminates its column or its row. */
struct entry {
    int64_t source;
    int32_t position; /* of its row */
    int32_t column;   /* of the front, or ~column for side 1 */
};

/* What one thread plans with. */
struct desk {
    struct row_set rows;
    struct entry *entries;
    int64_t entry_count, entry_room;
};

/* For a front whose boundary has been numbered. */
static inline int32_t row_in_front(struct row_set set, const struct front *front, int32_t position)
{
    int32_t inside = position - front->first, outside = row_of_position(set, position);
    return inside < front->interior ? inside : outside;
}

/* builder.c */
hicond_status builder_prepare(struct builder *builder);
void builder_release(struct builder *builder);
/* Visits the spans at once. With `children_first`, those that are not closed follow in order. A
 * visit may run on another thread, so the message for a failure other than of memory is the
 * caller's to set. */
typedef hicond_status span_visitor(const struct builder *builder, struct desk *desk, int32_t span,
                                   void *context);
hicond_status visit_spans(const struct builder *builder, bool children_first, span_visitor *visit,
                          void *context);

/* entries.c: puts on the desk the entries of the front's columns [first, end), on both sides. */
hicond_status gather_entries(const struct builder *builder, int32_t f, int32_t first, int32_t end,
                             struct desk *desk);

hicond_status place_elements(const struct builder *builder);
hicond_status find_boundaries(const struct builder *builder, int64_t most_rows);
hicond_status share_congruent_fronts(const struct plan_request *request, struct plan *plan);
hicond_status list_entries(const struct builder *builder);

#endif
