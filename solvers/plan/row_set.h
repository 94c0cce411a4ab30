/* A front's rows as a set of positions. They come in a few runs, so bits in words hold them in
 * little space, and sorting the words sorts the rows. */
#ifndef HICOND_PLAN_ROW_SET_H
#define HICOND_PLAN_ROW_SET_H

#include <stdint.h>

struct row_set {
    uint64_t *bits;
    int32_t *used, used_count; /* the words that are not zero */
    /* A position's row is its word's first, and its own rank among those of the word. */
    int32_t *first_row;
    uint8_t *rank;
};

/* `count` is the set's used_count, which the caller keeps in a register. Returns the new one. */
static inline int32_t add_position(struct row_set set, int32_t count, int32_t position)
{
    uint32_t word = (uint32_t)position / 64;
    uint64_t old = set.bits[word];
    set.bits[word] = old | (uint64_t)1 << (uint32_t)position % 64;
    set.used[count] = (int32_t)word;
    return count + (old == 0);
}

/* Gives ascending positions the rows from `row` on. */
static inline void number_positions(struct row_set set, const int32_t *positions, int32_t count,
                                    int32_t row)
{
    for (int32_t k = 0, word = -1, first = 0; k < count; k++, row++) {
        first = positions[k] >> 6 == word ? first : row;
        word = positions[k] >> 6;
        set.first_row[word] = first;
        set.rank[positions[k]] = (uint8_t)(row - first);
    }
}

static inline int32_t row_of_position(struct row_set set, int32_t position)
{
    return set.first_row[position >> 6] + set.rank[position];
}

#endif
