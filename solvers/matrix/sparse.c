/* Compressed rows. */
#include "solvers/matrix/input.h"

#include <string.h>

int64_t counts_to_cursors(int64_t *start, int32_t n)
{
    int64_t total = 0;
    for (int32_t i = 0; i < n; i++) {
        int64_t count = start[i + 1];
        start[i + 1] = total;
        total += count;
    }
    return total;
}

static inline void deal_to_columns(struct sparse a, size_t value_size, struct sparse transpose)
{
    for (int32_t i = 0; i < a.n; i++)
        for (int64_t p = a.start[i]; p < a.start[i + 1]; p++) {
            int64_t slot = transpose.start[a.index[p] + 1]++;
            transpose.index[slot] = i;
            if (value_size > 0)
                memcpy((char *)transpose.values + slot * value_size,
                       a.values ? (char *)a.values + p * value_size : (char *)&p, value_size);
        }
}

/* Without values, a size of 8 asks for the places. */
static hicond_status transpose_with(const struct sparse *a, size_t size, struct sparse *transpose)
{
    int64_t slots = a->start[a->n];
    *transpose = (struct sparse){.n = a->n};
    transpose->start = allocate_zeroed((int64_t)a->n + 1, sizeof *transpose->start);
    transpose->index = allocate(slots, sizeof *transpose->index);
    transpose->values = size > 0 ? allocate(slots, size) : NULL;
    if (!transpose->start || !transpose->index || (size > 0 && !transpose->values)) {
        sparse_release(transpose);
        return HICOND_NO_MEMORY;
    }
    for (int64_t p = 0; p < slots; p++)
        transpose->start[a->index[p] + 1]++;
    counts_to_cursors(transpose->start, a->n);
    /* A constant size turns the copy into one move. */
    if (size == sizeof(double))
        deal_to_columns(*a, sizeof(double), *transpose);
    else if (size == 2 * sizeof(double))
        deal_to_columns(*a, 2 * sizeof(double), *transpose);
    else
        deal_to_columns(*a, size, *transpose);
    return HICOND_OK;
}

hicond_status sparse_transpose(const struct sparse *a, int value_size, struct sparse *transpose)
{
    return transpose_with(a, a->values ? (size_t)value_size : 0, transpose);
}

hicond_status sparse_transpose_places(const struct sparse *a, struct sparse *transpose)
{
    return transpose_with(&(struct sparse){a->n, a->start, a->index, NULL}, sizeof(int64_t),
                          transpose);
}

void sparse_release(struct sparse *a)
{
    release(a->start);
    release(a->index);
    release(a->values);
    *a = (struct sparse){0};
}
