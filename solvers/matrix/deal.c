/* Deals the entries of an assembled matrix out to its rows. Each thread takes a range of them, and
 * has a cursor of its own in every row. */
#include "runtime/error.h"
#include "runtime/parallel.h"
#include "solvers/matrix/input.h"

enum { MOST_PIECES = 4, SMALLEST_PIECE = 100000 /* entries */ };

/* The column or row of a compressed layout that holds entry k. */
static int64_t major_of(const hicond_matrix *a, int64_t k)
{
    int64_t low = 0;
    for (int64_t high = a->n; high - low > 1;) {
        int64_t middle = low + (high - low) / 2;
        *(caller_index(a, a->ptr, middle) - a->base <= k ? &low : &high) = middle;
    }
    return low;
}

void locate_entry(const hicond_matrix *a, int64_t k, long long *row, long long *column)
{
    int64_t minor = caller_index(a, a->index, k), major = a->layout == HICOND_COORDINATES
                                                              ? caller_index(a, a->columns, k)
                                                              : major_of(a, k) + a->base;
    *row = a->layout == HICOND_CSR ? major : minor;
    *column = a->layout == HICOND_CSR ? minor : major;
}

static hicond_status refuse_entry(const hicond_matrix *a, int64_t k)
{
    long long i, j, first = a->base, last = a->n - 1 + a->base;
    locate_entry(a, k, &i, &j);
    if (i < first || i > last || j < first || j > last)
        return FAIL(HICOND_BAD_INPUT,
                    "entry (%lld, %lld) is out of range: indices run from %lld to %lld", i, j,
                    first, last);
    return FAIL(HICOND_BAD_INPUT,
                "entry (%lld, %lld) is %s the diagonal, but only the %s triangle was declared", i,
                j, i < j ? "above" : "below", i < j ? "lower" : "upper");
}

struct dealer {
    const hicond_matrix *a;
    int64_t grain;
    int64_t *cursors; /* n for each piece; at first they count */
    int32_t *index;   /* NULL while they do */
    struct integers source;
    int64_t bad_entry[MOST_PIECES]; /* the first of each piece, or -1 */
};

/* One piece's view, in which nothing can be aliased. */
struct hand {
    int64_t *cursor;
    int32_t *index;
    struct integers source;
    uint64_t n;
    hicond_stored stored;
};

/* Entry k is at (i, j), from 0. Returns whether it may be. */
static inline bool deal(const struct hand *h, const bool counts, int64_t k, uint64_t i, uint64_t j)
{
    bool is_mirrored = h->stored != HICOND_FULL && i != j;
    if (counts) {
        if (i >= h->n || j >= h->n || (h->stored == HICOND_LOWER && i < j) ||
            (h->stored == HICOND_UPPER && i > j))
            return false;
        h->cursor[i]++;
        h->cursor[j] += is_mirrored;
        return true;
    }
    int64_t slot = h->cursor[i]++;
    h->index[slot] = (int32_t)j;
    integers_set(h->source, slot, k);
    if (is_mirrored) {
        slot = h->cursor[j]++;
        h->index[slot] = (int32_t)i;
        integers_set(h->source, slot, k);
    }
    return true;
}

/* Returns the first entry that is refused, or -1. */
static inline __attribute__((always_inline)) int64_t
deal_range(const struct dealer *d, const bool counts, int64_t k, int64_t end)
{
    const hicond_matrix a = *d->a;
    const struct hand h = {d->cursors + k / d->grain * a.n, d->index, d->source, (uint64_t)a.n,
                           a.stored};
    for (; a.layout == HICOND_COORDINATES && k < end; k++)
        if (!deal(&h, counts, k, (uint64_t)caller_index(&a, a.index, k) - a.base,
                  (uint64_t)caller_index(&a, a.columns, k) - a.base))
            return k;
    for (int64_t major = k < end ? major_of(&a, k) : 0; k < end; major++) {
        int64_t stop = caller_index(&a, a.ptr, major + 1) - a.base;
        for (stop = stop < end ? stop : end; k < stop; k++) {
            uint64_t minor = (uint64_t)caller_index(&a, a.index, k) - a.base;
            if (!(a.layout == HICOND_CSC ? deal(&h, counts, k, minor, major)
                                         : deal(&h, counts, k, major, minor)))
                return k;
        }
    }
    return -1;
}

static void count_piece(void *context, int64_t begin, int64_t end)
{
    struct dealer *d = context;
    d->bad_entry[begin / d->grain] = deal_range(d, true, begin, end);
}

static void place_piece(void *context, int64_t begin, int64_t end)
{
    deal_range(context, false, begin, end);
}

static hicond_status count_and_place(struct dealer *d, int64_t entries, int pieces, int threads,
                                     struct sparse *rows)
{
    parallel_for(threads, entries, d->grain, count_piece, d);
    for (int64_t piece = 0; piece * d->grain < entries; piece++)
        if (d->bad_entry[piece] >= 0)
            return refuse_entry(d->a, d->bad_entry[piece]);
    int64_t slots = 0, n = rows->n;
    for (int64_t i = 0; i < n; i++) {
        rows->start[i] = slots;
        for (int64_t *cursor = d->cursors + i, piece = 0; piece < pieces; piece++) {
            int64_t count = cursor[piece * n];
            cursor[piece * n] = slots;
            slots += count;
        }
    }
    rows->start[n] = slots;
    d->index = rows->index = allocate(slots, sizeof *rows->index);
    d->source.data = allocate(slots, integer_size(d->source));
    if (!d->index || !d->source.data)
        return HICOND_NO_MEMORY;
    parallel_for(threads, entries, d->grain, place_piece, d);
    return HICOND_OK;
}

hicond_status deal_entries(const hicond_matrix *a, int64_t entries, int threads,
                           struct sparse *rows, struct integers *source)
{
    int pieces = entries >= 2LL * SMALLEST_PIECE ? usable_threads(threads) : 1;
    pieces = pieces < MOST_PIECES ? pieces : MOST_PIECES;
    struct dealer d = {.a = a,
                       .grain = entries / pieces + 1,
                       .cursors = allocate_zeroed(pieces * a->n, sizeof(int64_t)),
                       .source.is_long = entries > INT32_MAX};
    rows->start = allocate(a->n + 1, sizeof *rows->start);
    hicond_status status = d.cursors && rows->start
                               ? count_and_place(&d, entries, pieces, threads, rows)
                               : HICOND_NO_MEMORY;
    *source = d.source;
    release(d.cursors);
    return status;
}
