/* What the task of one block has at hand: its front, its temporary arrays, and small dense algebra.
 */
#ifndef HICOND_COMPRESSED_WORK_H
#define HICOND_COMPRESSED_WORK_H

#include "runtime/heap.h"
#include "runtime/kernels/transpose.h"
#include "solvers/compressed/pieces.h"

#include <setjmp.h>
#include <string.h>

/* Temporary arrays, by use. */
enum room {
    ROOM_BLOCK, /* and its second side */
    ROOM_TILE = ROOM_BLOCK + 2,
    ROOM_KEPT,
    ROOM_DUE,
    ROOM_LEFT_TERMS,
    ROOM_RIGHT_TERMS,
    ROOM_PACKING,
    ROOM_VIEW, /* and a second */
    ROOM_SCALED = ROOM_VIEW + 2,
    ROOM_CORE,
    ROOM_NORMS,
    ROOM_REST,
    ROOM_BASIS,
    ROOM_WEIGHTS,
    ROOM_SAMPLED_BASIS,
    ROOM_SAMPLED_WEIGHTS,
    ROOM_ROWS,
    ROOM_COLUMNS,
    ROOM_BETWEEN,
    ROOM_ACTION,
    ROOM_U,
    ROOM_V,
    ROOM_COUNT
};

struct work {
    struct step step;
    const struct factor *factor;
    const struct kernels *kernels;
    const struct front *front;
    const int32_t *cuts;
    const struct block *blocks;
    void *scratch;
    struct {
        scalar *memory;
        int64_t count;
    } rooms[ROOM_COUNT];
    double flops;
    /* Ranks decide the sizes, so memory may run out anywhere. The task then ends here. */
    jmp_buf out_of_memory;
};

static inline void *take_bytes(struct work *w, struct heap *heap, int64_t bytes)
{
    void *memory = heap_take(heap, bytes);
    if (!memory)
        longjmp(w->out_of_memory, 1);
    return memory;
}

/* The first `kept` entries survive if the room has to grow. */
static inline scalar *grown_room(struct work *w, enum room which, int64_t count, int64_t kept)
{
    if (!w->rooms[which].memory || w->rooms[which].count < count) {
        count = w->rooms[which].memory ? count + count / 2 : count;
        scalar *memory = take_bytes(w, w->factor->work_heap, count * (int64_t)sizeof(scalar));
        if (kept > 0 && w->rooms[which].memory)
            memcpy(memory, w->rooms[which].memory, (size_t)kept * sizeof(scalar));
        heap_give_back(w->factor->work_heap, w->rooms[which].memory);
        w->rooms[which].memory = memory;
        w->rooms[which].count = count;
    }
    return w->rooms[which].memory;
}

static inline scalar *room(struct work *w, enum room which, int64_t count)
{
    return grown_room(w, which, count, 0);
}

static inline scalar *zeroed(scalar *values, int64_t count)
{
    return memset(values, 0, (size_t)count * sizeof(scalar));
}

static inline scalar *zeroed_room(struct work *w, enum room which, int64_t count)
{
    return zeroed(room(w, which, count), count);
}

/* For arrays of other types, of at most 8 bytes an item. */
static inline void *plain_room(struct work *w, enum room which, int64_t count)
{
    return room(w, which, count * 8 / (int64_t)sizeof(scalar) + 1);
}

/* The second factor of a product: a column-major matrix, or its transpose. */
struct operand {
    const scalar *values;
    ptrdiff_t down, across;
    bool conjugate;
};

static inline struct operand as_is(const scalar *values, ptrdiff_t ld, bool conjugate)
{
    return (struct operand){values, 1, ld, conjugate};
}

static inline struct operand transposed(const scalar *values, ptrdiff_t ld, bool conjugate)
{
    return (struct operand){values, ld, 1, conjugate};
}

/* c -= a b, for a contiguous c. */
static inline void subtract(struct work *w, int rows, int columns, int depth, const scalar *a,
                            ptrdiff_t lda, struct operand b, scalar *c)
{
    struct multiplication m = {rows, columns, depth,    a,    b.values,   NULL,
                               lda,  b.down,  b.across, rows, b.conjugate};
    m.c = c;
    w->kernels->multiply(&m);
    w->flops += 2.0 * rows * columns * depth;
}

/* x -= a^H y, for a contiguous a. */
static inline void subtract_dots(struct work *w, int rows, int columns, const scalar *a,
                                 const scalar *y, scalar *x)
{
    struct tile_step step = {1, rows, columns, a, NULL, (scalar *)y, NULL, true};
    step.x = x;
    w->kernels->tile_backward(&step);
    w->flops += 2.0 * rows * columns;
}

static inline double squared_norm(struct work *w, int rows, int columns, const scalar *a)
{
    double sum = 0;
    for (int64_t j = 0; j < columns && rows > 0; j++) {
        scalar negated = 0;
        subtract_dots(w, rows, 1, a + j * rows, a + j * rows, &negated);
        sum -= REAL_PART(negated);
    }
    return sum;
}

static inline void negate(scalar *values, int64_t count)
{
    for (int64_t k = 0; k < count; k++)
        values[k] = -values[k];
}

/* to := from', both contiguous; `from` has so many rows and columns. */
static inline void transpose(int64_t rows, int64_t columns, const scalar *from, bool conjugate,
                             scalar *to)
{
    transpose_block((int)rows, (int)columns, from, rows, conjugate, to, columns);
}

#endif
