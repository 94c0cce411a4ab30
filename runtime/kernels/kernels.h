/*
 * Dense kernels on column-major tiles, one table for each instruction set.
 *
 * A factored diagonal tile is kept as a packed lower triangle in strips of STRIP rows. Each strip
 * is its rectangle (column-major) followed by its small triangle (by rows), and the diagonal holds
 * reciprocals. That is the order in which a substitution reads it, with no padding.
 *
 * A block of `width` vectors is interleaved: the entries of one row are adjacent.
 */
#ifndef HICOND_KERNELS_H
#define HICOND_KERNELS_H

#include "runtime/kernels/choice.h"
#include "runtime/scalar.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A column of a block-diagonal matrix. `coupling` is its other entry in a 2x2 block, else 0. */
struct pivot {
    scalar diagonal, coupling;
};

/* c -= a b', where a is rows x depth and b is columns x depth. */
struct update {
    int rows, columns, depth;
    const scalar *a, *b;
    scalar *c;
    ptrdiff_t lda, ldb, ldc;
    bool conjugate; /* b' is the conjugate transpose */
    bool lower;     /* only c's lower triangle matters */
    /* Optional, and for the table's own kernel: b is first multiplied by this block diagonal. */
    const struct pivot *pivots;
};

/* c -= a b, where a is rows x depth, and entry (k, j) of b is b[k * b_down + j * b_across]. It
 * packs nothing, which suits the thin factors of low-rank blocks. */
struct multiplication {
    int rows, columns, depth;
    const scalar *a, *b;
    scalar *c;
    ptrdiff_t lda, b_down, b_across, ldc;
    bool conjugate; /* b's entries */
};

/* target[row_map[i] - row_origin, column_map[j] - column_origin] += source[i, j]. The maps ascend,
 * and there are at most UPDATE_TILE rows. */
struct merge {
    int rows, columns;
    const scalar *source;
    scalar *target;
    ptrdiff_t source_ld, target_ld;
    const int32_t *row_map, *column_map;
    int row_origin, column_origin;
    bool lower; /* the maps are the same, and only i >= j is merged */
};

/* The same for a whole update, into a front of three tiles that its interior rows part. */
struct front_merge {
    int rows, interior;
    const scalar *source;
    const int32_t *map;
    scalar *diagonal, *below, *update;
    ptrdiff_t source_ld, diagonal_ld, below_ld, update_ld;
};

/* A diagonal tile and what factoring it yields. LU keeps L as side 0 and U' as side 1. */
struct inversion {
    int order;
    scalar *tile[2]; /* lower triangles, overwritten */
    ptrdiff_t ld;
    bool conjugate;
    double null_tolerance; /* a column with nothing larger is held by a unit pivot instead */
    scalar *triangle[2];
    double *pivot_size; /* each pivot's magnitude; 0 for a held one */
    int32_t *swaps[2];  /* step k exchanged k and swaps[k]: rows, and for LU also columns */
    struct pivot *pivots, *inverse_pivots;
    scalar *scratch; /* packing_scalars(order) */
};

/* A tile of the factor, and the vectors that it acts on. Its row i meets row index[i] of y. */
struct tile_step {
    int width, rows, columns;
    const scalar *tile;
    scalar *x, *y;
    const int32_t *index; /* NULL for row i itself */
    bool conjugate;
};

/* Rows [begin, end) of some vectors, and a block in which their row i is row index[i]. */
struct interleaving {
    int64_t begin, end;
    int count, width;       /* the rest of a row is padding, which is filled with zeros */
    scalar *const *vectors; /* each contiguous */
    scalar *rows;           /* or else: interleaved themselves, with rows this far apart */
    int64_t row_step;
    scalar *block;
    const int32_t *index; /* NULL for row i itself */
    const double *scale;  /* optional, by row; it must fit the scalar type */
    bool is_large;        /* no cache would keep the block */
};

struct kernels {
    /* `scratch` holds packing_scalars(depth), and with pivots a copy of b as well. */
    void (*update)(const struct update *update, scalar *scratch);
    void (*multiply)(const struct multiplication *multiplication);
    void (*merge)(const struct merge *merge);
    void (*merge_front)(const struct front_merge *merge);
    /* Returns the first column whose pivot is not positive, or -1. pivot[k] receives pivot k. */
    int (*cholesky)(int order, scalar *tile, ptrdiff_t ld, scalar *triangle, double *pivot);
    void (*ldlt)(const struct inversion *inversion);
    void (*lu)(const struct inversion *inversion);
    /* b := b inverse(T'), and b := b inverse(T), for b of rows x order. With `conjugate`, T's
     * entries are conjugated. On a block of vectors these are the two substitutions. */
    void (*divide_forward)(int rows, int order, const scalar *triangle, bool conjugate, scalar *b,
                           ptrdiff_t ld);
    void (*divide_backward)(int rows, int order, const scalar *triangle, bool conjugate, scalar *b,
                            ptrdiff_t ld);
    /* target := source D, or source times D's plain transpose. It may work in place. */
    void (*multiply_pivots)(int rows, int columns, const struct pivot *pivots, bool transposed,
                            const scalar *source, scalar *target, ptrdiff_t ld);
    /* Whether a real or imaginary part is above the bound, or NaN. */
    bool (*exceeds)(int64_t count, const scalar *values, real bound);
    /* Raises maxima[r], for each real number r in a row of the block, to that column's largest
     * weighted magnitude. NaN is largest. Without weights, all are 1. */
    void (*weighted_maxima)(int64_t rows, int width, const scalar *block, const double *weights,
                            real *maxima);
    /* Into the block and out of it. Each returns whether the vectors' values are finite. */
    bool (*interleave)(const struct interleaving *interleaving);
    bool (*separate)(const struct interleaving *interleaving);
    void (*tile_forward)(const struct tile_step *step);  /* y -= tile x */
    void (*tile_backward)(const struct tile_step *step); /* x -= tile' y */
};

const struct kernels *TYPED(kernels_for)(enum instruction_set set);
extern const struct kernels TYPED(avx512_kernels), TYPED(avx2_kernels), TYPED(portable_kernels);

/* The same operations through OpenBLAS and LAPACKE, between blas_enter and blas_leave. */
void TYPED(blas_update)(const struct update *update);
int TYPED(lapack_cholesky)(int order, scalar *tile, ptrdiff_t ld, scalar *triangle, double *pivot);

static inline int64_t triangle_entries(int64_t order)
{
    return order * (order + 1) / 2;
}

/* Where entry (row, column) of a packed triangle is. */
static inline int64_t triangle_offset(int order, int row, int column)
{
    int first = row - row % STRIP;
    int64_t height = order - first < STRIP ? order - first : STRIP;
    if (column < first)
        return triangle_entries(first) + column * height + (row - first);
    return triangle_entries(first) + first * height + triangle_entries(row - first) + column -
           first;
}

/* Packs a lower triangle, taking the reciprocals of its diagonal. */
static inline void pack_triangle(int order, const scalar *tile, ptrdiff_t ld, scalar *triangle)
{
    for (int first = 0; first < order; first += STRIP) {
        int height = order - first < STRIP ? order - first : STRIP;
        for (int j = 0; j < first; j++, triangle += height) {
            if (height == STRIP)
                __builtin_memcpy(triangle, tile + first + j * ld, STRIP * sizeof(scalar));
            else
                for (int i = 0; i < height; i++)
                    triangle[i] = tile[first + i + j * ld];
        }
        for (int i = first; i < first + height; i++) {
            for (int j = first; j < i; j++)
                *triangle++ = tile[i + j * ld];
            *triangle++ = 1 / tile[i + i * ld];
        }
    }
}

#endif
