/* Lists of integers that take 32 bits each where that is enough, and otherwise 64. */
#ifndef HICOND_MATRIX_INTEGERS_H
#define HICOND_MATRIX_INTEGERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct integers {
    void *data;
    bool is_long;
};

static inline size_t integer_size(struct integers list)
{
    return list.is_long ? sizeof(int64_t) : sizeof(int32_t);
}

static inline int64_t integer_at(const void *data, bool is_long, int64_t k)
{
    return is_long ? ((const int64_t *)data)[k] : ((const int32_t *)data)[k];
}

static inline int64_t integers_get(struct integers list, int64_t k)
{
    return integer_at(list.data, list.is_long, k);
}

static inline void integers_set(struct integers list, int64_t k, int64_t value)
{
    if (list.is_long)
        ((int64_t *)list.data)[k] = value;
    else
        ((int32_t *)list.data)[k] = (int32_t)value;
}

#endif
