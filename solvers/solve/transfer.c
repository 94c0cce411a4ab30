/* Moves right-hand sides into the solve's interleaved blocks, and solutions out of them. */
#include "runtime/error.h"
#include "runtime/kernels/kernels.h"
#include "runtime/parallel.h"
#include "runtime/prefetch.h"
#include "solvers/solve/vectors.h"

enum {
    GROUP = 8,       /* rows that are transposed together: a cache line of each vector */
    GRAIN = 1 << 15, /* entries that are worth a thread */
    ENTRIES_AHEAD = 48,
    CACHED_BYTES = 16 << 20
};

/* Nothing to convert or to add to. Scales may be beyond the range of single precision. */
static bool is_plain(const struct transfer *t)
{
    return t->vectors.is_single == SCALAR_SINGLE && !t->factor && !(SCALAR_SINGLE && t->scale) &&
           !(SCALAR_COMPLEX && t->vectors.is_conjugated);
}

static bool move_entry(const struct transfer *t, bool is_store, int64_t row, int column)
{
    scalar *entry = t->block + (t->slot_of ? t->slot_of[row] : row) * (int64_t)t->width + column;
    if (column >= t->count) {
        *entry = 0;
        return true;
    }
    double scale = (t->scale ? t->scale[row] : 1) * (t->factor ? t->factor[column] : 1);
    if (!is_store) {
        wide value = read_entry(&t->vectors, row, column);
        *entry = (scalar)(value * scale);
        return is_finite(value);
    }
    wide value = *entry * scale;
    if (t->factor)
        value = read_entry(&t->vectors, row, column) + (scale != 0 ? value : 0);
    return is_finite(write_entry(&t->vectors, row, column, value));
}

static bool move_entries(const struct transfer *t, bool is_store, int64_t begin, int64_t end)
{
    bool all_finite = true;
    for (int64_t row = begin; row < end; row++)
        for (int j = 0; j < (is_store ? t->count : t->width); j++)
            all_finite &= move_entry(t, is_store, row, j);
    return all_finite;
}

static bool move_block(const struct transfer *t, bool is_store, int64_t begin, int64_t end)
{
    scalar *vectors[WIDEST_BLOCK];
    struct interleaving v = {begin,
                             end,
                             t->count,
                             t->width,
                             vectors,
                             NULL,
                             t->vectors.row_step,
                             t->block,
                             t->slot_of,
                             t->scale,
                             t->rows * t->width * (int64_t)sizeof(scalar) > CACHED_BYTES};
    if (t->vectors.row_step == 1)
        for (int j = 0; j < t->count; j++)
            vectors[j] = (scalar *)t->vectors.data + j * t->vectors.column_step;
    else if (t->vectors.column_step == 1)
        v.rows = t->vectors.data;
    else
        return move_entries(t, is_store, begin, end);
    const struct kernels *kernels = TYPED(kernels_for)(best_instruction_set());
    return (is_store ? kernels->separate : kernels->interleave)(&v);
}

static bool moves_one(const struct transfer *t)
{
    return is_plain(t) && t->width == 1 && t->vectors.row_step == 1 &&
           !t->slot_of == !t->unknown_at;
}

/* One vector is always written in order, so that threads share no cache lines. A slot that stands
 * for no unknown is overwritten before it is read, and may take any value. */
static bool move_one(const struct transfer *t, bool is_store, int64_t begin, int64_t end)
{
    const int32_t *map = is_store ? t->slot_of : t->unknown_at;
    const scalar *from = is_store ? t->block : t->vectors.data;
    scalar *to = is_store ? t->vectors.data : t->block;
    const double *scale = t->scale;
    for (int64_t k = begin; k < end; k++) {
        int64_t other = !map ? k : map[k] & ~(map[k] >> 31);
        if (map && k + ENTRIES_AHEAD < end)
            prefetch_line(from + (map[k + ENTRIES_AHEAD] & ~(map[k + ENTRIES_AHEAD] >> 31)));
        to[k] = scale ? from[other] * (real)scale[is_store ? k : other] : from[other];
    }
    return !TYPED(kernels_for)(best_instruction_set())->exceeds(end - begin, to + begin, REAL_MAX);
}

static void move(struct transfer *t, bool is_store, int64_t begin, int64_t end)
{
    if (!(moves_one(t)  ? move_one
          : is_plain(t) ? move_block
                        : move_entries)(t, is_store, begin, end))
        t->has_bad_value = true;
}

static void load_piece(void *transfer, int64_t begin, int64_t end)
{
    move(transfer, false, begin, end);
}

static void store_piece(void *transfer, int64_t begin, int64_t end)
{
    move(transfer, true, begin, end);
}

static int64_t grain_of(const struct transfer *t)
{
    return (t->width > 8 ? 4 * GRAIN : GRAIN) / t->width / GROUP * GROUP;
}

bool TYPED(load_block)(struct transfer *t, int threads)
{
    parallel_for(threads_for(threads, t->rows * t->width),
                 moves_one(t) && t->unknown_at ? t->slots : t->rows, grain_of(t), load_piece, t);
    return !t->has_bad_value;
}

bool TYPED(store_block)(struct transfer *t, int threads)
{
    parallel_for(threads_for(threads, t->rows * t->width), t->rows, grain_of(t), store_piece, t);
    return !t->has_bad_value;
}

void TYPED(lift_block)(const struct matrix *matrix, const struct transfer *t)
{
    for (int32_t k = 0; k < matrix->lift_count; k++) {
        int32_t row = matrix->lift_row[k];
        wide value = ((const wide *)matrix->lift)[k] * (t->scale ? t->scale[row] : 1);
        if (SCALAR_COMPLEX && t->vectors.is_conjugated)
            value = CONJUGATE(value);
        scalar *entries = t->block + (t->slot_of ? t->slot_of[row] : row) * (int64_t)t->width;
        for (int j = 0; j < t->count; j++)
            entries[j] = (scalar)(matrix->elements.is_fixed[row] ? value : entries[j] + value);
    }
}

hicond_status TYPED(check_finite)(const struct matrix *matrix, const struct vectors *vectors,
                                  int64_t rows, int64_t count)
{
    for (int64_t j = 0; j < count; j++)
        for (int64_t i = 0; i < rows; i++)
            if (!is_finite(read_entry(vectors, i, j)) &&
                !(rows == matrix->n && is_fixed_unknown(matrix, i)))
                return FAIL(HICOND_BAD_INPUT, "row %lld of right-hand side %lld is NaN or infinite",
                            (long long)i + matrix->base, (long long)j + matrix->base);
    return HICOND_OK;
}
