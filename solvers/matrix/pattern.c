/* From the entries of an assembled matrix to sorted rows, and the map that gathers their values. */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "solvers/matrix/input.h"

enum { LONGEST_INSERTION_SORT = 48 };

/* The slots of all rows, to be ordered by column and then by source. */
struct slots {
    int32_t *index;
    struct integers source;
};

static inline bool precedes(struct slots s, int64_t p, int64_t q)
{
    if (s.index[p] != s.index[q])
        return s.index[p] < s.index[q];
    return integers_get(s.source, p) < integers_get(s.source, q);
}

static inline void swap_slots(struct slots s, int64_t p, int64_t q)
{
    int32_t column = s.index[p];
    int64_t source = integers_get(s.source, p);
    s.index[p] = s.index[q];
    integers_set(s.source, p, integers_get(s.source, q));
    s.index[q] = column;
    integers_set(s.source, q, source);
}

static void sift_down(struct slots s, int64_t first, int64_t node, int64_t length)
{
    for (int64_t child; (child = 2 * node + 1) < length; node = child) {
        if (child + 1 < length && precedes(s, first + child, first + child + 1))
            child++;
        if (!precedes(s, first + node, first + child))
            return;
        swap_slots(s, first + node, first + child);
    }
}

/* Sorts one row in place; a sorted row costs one look at each slot. */
static void sort_row(struct slots s, int64_t first, int64_t end)
{
    int64_t p = first + 1, length = end - first;
    while (p < end && s.index[p - 1] <= s.index[p])
        p++;
    if (p >= end)
        return;
    if (length <= LONGEST_INSERTION_SORT) {
        for (; p < end; p++)
            for (int64_t q = p; q > first && s.index[q] < s.index[q - 1]; q--)
                swap_slots(s, q, q - 1);
        return;
    }
    for (int64_t node = length / 2; node-- > 0;)
        sift_down(s, first, node, length);
    while (--length > 0) {
        swap_slots(s, first, first + length);
        sift_down(s, first, 0, length);
    }
}

struct sorting {
    struct matrix *matrix;
    _Atomic int64_t repeats;
};

/* Sorts rows, counts their repeats, and notes where each diagonal is once those are gone. */
static void sort_rows(void *context, int64_t begin, int64_t end)
{
    struct sorting *sorting = context;
    const struct sparse rows = sorting->matrix->rows;
    struct gather_map *map = &sorting->matrix->input->gather;
    int64_t repeats = 0;
    for (int64_t i = begin; i < end; i++) {
        sort_row((struct slots){rows.index, map->source}, rows.start[i], rows.start[i + 1]);
        int32_t previous = -1, left = 0;
        bool has_diagonal = false;
        for (int64_t p = rows.start[i]; p < rows.start[i + 1]; p++) {
            int32_t j = rows.index[p];
            repeats += j == previous;
            left += j != previous && j < i;
            has_diagonal |= j == i;
            previous = j;
        }
        map->diagonal_offset[i] = has_diagonal ? left : ~left;
    }
    sorting->repeats += repeats;
}

/* Moves repeated entries out of the sorted rows into a list of their own. */
static hicond_status split_repeats(struct sparse *rows, struct gather_map *map, int64_t repeats)
{
    int64_t slots = rows->start[rows->n] - repeats;
    struct integers source = {.is_long = map->source.is_long};
    map->repeat_source = source;
    map->repeat_source.data = allocate(repeats, integer_size(source));
    map->repeat_start = allocate((int64_t)rows->n + 1, sizeof(int64_t));
    map->repeat_offset = allocate(repeats, sizeof(int32_t));
    source.data = allocate(slots, integer_size(source));
    int32_t *index = allocate(slots, sizeof *index);
    if (!map->repeat_source.data || !map->repeat_start || !map->repeat_offset || !source.data ||
        !index) {
        release(source.data);
        release(index);
        return HICOND_NO_MEMORY;
    }
    int64_t p = 0, slot = 0, repeat = 0;
    map->repeat_start[0] = 0;
    for (int32_t i = 0; i < rows->n; i++) {
        for (int32_t previous = -1; p < rows->start[i + 1]; previous = rows->index[p++]) {
            int64_t k = integers_get(map->source, p);
            if (rows->index[p] == previous) {
                map->repeat_offset[repeat] = (int32_t)(slot - 1 - rows->start[i]);
                integers_set(map->repeat_source, repeat++, k);
            } else {
                index[slot] = rows->index[p];
                integers_set(source, slot++, k);
            }
        }
        rows->start[i + 1] = slot;
        map->repeat_start[i + 1] = repeat;
    }
    release(rows->index);
    release(map->source.data);
    rows->index = index;
    map->source = source;
    return HICOND_OK;
}

/* Pairs each slot with its mirror image. Rows are met in order, so one cursor a row is enough. */
static hicond_status find_mirrors(const struct sparse *rows, struct gather_map *map, bool *has_all)
{
    map->mirror_offset = allocate(rows->start[rows->n], sizeof(int32_t));
    int32_t *cursor = map->mirror_offset ? allocate_zeroed(rows->n, sizeof *cursor) : NULL;
    if (!cursor)
        return HICOND_NO_MEMORY;
    int32_t signs = 0;
    for (int32_t i = 0; i < rows->n; i++)
        for (int64_t p = rows->start[i]; p < rows->start[i + 1]; p++) {
            int32_t j = rows->index[p], offset = cursor[j];
            const int32_t *row = rows->index + rows->start[j];
            int64_t length = rows->start[j + 1] - rows->start[j];
            while (offset < length && row[offset] < i)
                offset++;
            cursor[j] = offset;
            signs |= map->mirror_offset[p] = offset < length && row[offset] == i ? offset : -1;
        }
    *has_all = signs >= 0;
    release(cursor);
    return HICOND_OK;
}

/* Makes what each load needs to judge the symmetry of both triangles. */
static hicond_status prepare_symmetry_test(struct matrix *matrix)
{
    struct input_record *input = matrix->input;
    input->largest_off_diagonal = allocate(matrix->n, sizeof(double));
    input->dirichlet_flags = allocate(matrix->n, sizeof(uint8_t));
    if (!input->largest_off_diagonal || !input->dirichlet_flags)
        return HICOND_NO_MEMORY;
    return find_mirrors(&matrix->rows, &input->gather, &matrix->has_symmetric_pattern);
}

hicond_status build_rows(struct matrix *matrix, const hicond_matrix *a, int threads)
{
    struct sparse *rows = &matrix->rows;
    struct gather_map *map = &matrix->input->gather;
    int64_t entries = matrix->input->length[ARRAY_INDEX];
    matrix->input->value_count = entries;
    TRY(deal_entries(a, entries, threads, rows, &map->source));
    map->diagonal_offset = allocate(a->n, sizeof *map->diagonal_offset);
    if (!map->diagonal_offset)
        return HICOND_NO_MEMORY;
    struct sorting sorting = {matrix, 0};
    parallel_for(threads, a->n, ROW_GRAIN, sort_rows, &sorting);
    if (sorting.repeats > 0)
        TRY(split_repeats(rows, map, sorting.repeats));
    matrix->nonzeros = rows->start[rows->n];
    matrix->has_symmetric_pattern = a->stored != HICOND_FULL;
    return a->stored == HICOND_FULL ? prepare_symmetry_test(matrix) : HICOND_OK;
}
