/* Lists the elements by the front that merges them. */
#include "runtime/memory.h"
#include "solvers/plan/builder.h"

#include <string.h>

static int32_t front_of_element(const struct builder *b, const int32_t *front_at, int32_t e)
{
    const struct elements *elements = &b->request->matrix->elements;
    const int32_t *chosen = b->request->tree->element_front;
    if (chosen && chosen[e] >= 0)
        return chosen[e];
    int32_t first = b->plan->eliminated;
    for (int64_t k = elements->start[e]; k < elements->start[e + 1]; k++) {
        int32_t unknown = elements->unknown[k];
        if (b->row_position[unknown] < first && !is_fixed_unknown(b->request->matrix, unknown))
            first = b->row_position[unknown];
    }
    return first < b->plan->eliminated ? front_at[first] : b->plan->front_count;
}

static void sort_elements(const struct builder *b, int32_t *front_at, int32_t *front_of)
{
    struct plan *plan = b->plan;
    int32_t count = b->request->matrix->elements.count;
    for (int32_t f = 0; f < plan->front_count; f++)
        for (int32_t k = 0; k < plan->fronts[f].interior; k++)
            front_at[plan->fronts[f].first + k] = f;
    for (int32_t e = 0; e < count; e++) {
        front_of[e] = front_of_element(b, front_at, e);
        plan->element_start[front_of[e] + 2]++;
    }
    for (int32_t f = 0; f <= plan->front_count; f++)
        plan->element_start[f + 2] += plan->element_start[f + 1];
    for (int32_t e = 0; e < count; e++)
        plan->elements[plan->element_start[front_of[e] + 1]++] = e;
}

hicond_status place_elements(const struct builder *b)
{
    struct plan *plan = b->plan;
    const struct elements *elements = &b->request->matrix->elements;
    int64_t slots = elements->start[elements->count];
    int32_t *work = allocate((int64_t)plan->n + elements->count, sizeof *work);
    plan->element_start = allocate_zeroed((int64_t)plan->front_count + 3, sizeof(int32_t));
    plan->elements = allocate(elements->count, sizeof(int32_t));
    plan->element_rows = allocate(slots, sizeof(int32_t));
    bool has_room = work && plan->element_start && plan->elements && plan->element_rows;
    if (has_room) {
        memset(plan->element_rows, -1, (size_t)slots * sizeof(int32_t));
        sort_elements(b, work, work + plan->n);
    }
    release(work);
    return has_room ? HICOND_OK : HICOND_NO_MEMORY;
}
