/* Gathers the values of an assembled matrix into its sorted rows. */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "solvers/matrix/values.h"

struct gathering {
    struct matrix *matrix;
    const void *values;
    atomic_bool has_fault, has_imaginary_part;
    _Atomic double diagonal_asymmetry;
};

/* Fills the slots [first, end) from their first entries. Returns whether all are finite. */
static inline bool gather_slots(wide *restrict slots, struct integers source, const void *values,
                                bool is_single, int64_t first, int64_t end)
{
    bool finite = true;
    for (int64_t p = first; p < end; p++) {
        slots[p] = caller_value(values, is_single, integers_get(source, p));
        finite &= is_finite(slots[p]);
    }
    return finite;
}

/* Adds the repeated entries of row i. Returns whether all sums are finite. */
static bool add_repeats(const struct gathering *gathering, int64_t i, wide *row)
{
    const struct gather_map *map = &gathering->matrix->input->gather;
    bool finite = true, is_single = gathering->matrix->is_single;
    for (int64_t r = map->repeat_start[i]; r < map->repeat_start[i + 1]; r++) {
        wide *sum = &row[map->repeat_offset[r]];
        *sum += caller_value(gathering->values, is_single, integers_get(map->repeat_source, r));
        finite &= is_finite(*sum);
    }
    return finite;
}

static inline double largest_of(const wide *row, int64_t first, int64_t end)
{
    double largest = 0;
    for (int64_t p = first; p < end; p++)
        largest = larger(largest, size_of(row[p]));
    return largest;
}

#if SCALAR_COMPLEX
/* Completes row i of a triangle, whose mirrored slots are [first, end), and notes what would make
 * the matrix other than declared. */
static void finish_complex_row(struct gathering *gathering, wide *row, int64_t first, int64_t end,
                               wide diagonal)
{
    if (gathering->matrix->input->description.symmetry == HICOND_HERMITIAN) {
        for (int64_t p = first; p < end; p++)
            row[p] = conj(row[p]);
        if (cimag(diagonal) != 0)
            raise_to(&gathering->diagonal_asymmetry,
                     2 * (fabs(cimag(diagonal)) / size_of(diagonal)));
    } else if (!gathering->has_imaginary_part) {
        bool found = cimag(diagonal) != 0;
        for (int64_t p = first; p < end; p++)
            found |= cimag(row[p]) != 0;
        if (found)
            gathering->has_imaginary_part = true;
    }
}
#endif

/* Does all the work on a piece of rows while it is in the cache. */
static void gather_rows(void *context, int64_t begin, int64_t end)
{
    struct gathering *gathering = context;
    const struct matrix *matrix = gathering->matrix;
    const struct input_record *input = matrix->input;
    const struct gather_map *map = &input->gather;
    const int64_t *start = matrix->rows.start;
    wide *slots = input->row_values, *diagonal = matrix->diagonal;
    /* The first call is the second with its branches decided, for the usual case. */
    bool finite = !matrix->is_single && !map->source.is_long
                      ? gather_slots(slots, (struct integers){map->source.data, false},
                                     gathering->values, false, start[begin], start[end])
                      : gather_slots(slots, map->source, gathering->values, matrix->is_single,
                                     start[begin], start[end]);
    for (int64_t i = begin; i < end; i++) {
        wide *row = slots + start[i];
        if (map->repeat_start)
            finite &= add_repeats(gathering, i, row);
        int32_t offset = map->diagonal_offset[i];
        diagonal[i] = offset >= 0 ? row[offset] : 0;
        int64_t left = offset >= 0 ? offset : ~offset, right = left + (offset >= 0);
        int64_t length = start[i + 1] - start[i];
        if (input->description.stored == HICOND_FULL)
            input->largest_off_diagonal[i] =
                larger(largest_of(row, 0, left), largest_of(row, right, length));
#if SCALAR_COMPLEX
        else if (input->description.stored == HICOND_LOWER)
            finish_complex_row(gathering, row, right, length, diagonal[i]);
        else
            finish_complex_row(gathering, row, 0, left, diagonal[i]);
#endif
    }
    if (!finite)
        gathering->has_fault = true;
}

hicond_status TYPED(refuse_overflow)(const struct matrix *matrix)
{
    const struct sparse *rows = &matrix->rows;
    const wide *slots = matrix->input->row_values;
    int64_t p = 0;
    long long i = 0;
    while (is_finite(slots[p]))
        p++;
    while (rows->start[i + 1] <= p)
        i++;
    /* The first of a mirrored pair is above the diagonal. */
    long long j = rows->index[p];
    bool is_mirrored = matrix->input->description.stored == HICOND_LOWER;
    return FAIL(HICOND_BAD_INPUT, "the sum of the values given for entry (%lld, %lld) overflows",
                (is_mirrored ? j : i) + matrix->base, (is_mirrored ? i : j) + matrix->base);
}

/* Names the first value that is not finite, or else the sum that overflowed. */
hicond_status TYPED(refuse_values)(const struct matrix *matrix, const hicond_matrix *a)
{
    for (int64_t k = 0; k < matrix->input->value_count; k++) {
        wide value = caller_value(a->values, matrix->is_single, k);
        if (is_finite(value))
            continue;
        long long row, column;
        locate_entry(a, k, &row, &column);
        return FAIL(HICOND_BAD_INPUT, "entry (%lld, %lld) is %s", row, column,
                    name_of_fault(value));
    }
    return TYPED(refuse_overflow)(matrix);
}

hicond_status TYPED(load_rows)(struct matrix *matrix, const hicond_matrix *a, int threads)
{
    struct input_record *input = matrix->input;
    TRY(reserve(&input->row_values, matrix->rows.start[matrix->n], sizeof(wide)));
    struct gathering gathering = {.matrix = matrix, .values = a->values};
    parallel_for(threads_for(threads, matrix->rows.start[matrix->n]), matrix->n, ROW_GRAIN,
                 gather_rows, &gathering);
    if (gathering.has_fault)
        return TYPED(refuse_values)(matrix, a);
    matrix->rows.values = input->row_values;
    if (a->stored == HICOND_FULL)
        TYPED(judge_rows)(matrix, threads);
    else if (gathering.has_imaginary_part)
        set_symmetry(matrix, INFINITY, 0);
    else
        set_symmetry(matrix, gathering.diagonal_asymmetry, INFINITY);
    return HICOND_OK;
}
