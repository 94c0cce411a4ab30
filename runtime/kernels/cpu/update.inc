/* The Schur update of one tile. */

/* Packing pays once a is too large for the first cache and is used for several columns. */
enum { PACK_FROM_BYTES = 24 << 10, PACK_FROM_COLUMNS = 32 };
/* Small updates ask for the factor this far ahead, which the next fronts are about to write. */
enum { NEXT_FRONTS_BYTES = 64 << 10 };

KERNEL __attribute__((noinline)) void packed_block(const struct product *p, int row, int column)
{
    product_block(BLOCK_VECTORS, BLOCK_COLUMNS, BLOCK_PACKED, p, row, column, BLOCK_ROWS);
}

/* Into panels of BLOCK_ROWS rows, each contiguous. */
KERNEL __attribute__((noinline)) void pack_rows(int rows, int depth, const scalar *a, ptrdiff_t lda,
                                                scalar *packed)
{
    for (int k = 0; k < depth; k++, a += lda, packed += BLOCK_ROWS) {
        scalar *to = packed;
        int i = 0;
        for (; i + BLOCK_ROWS <= rows; i += BLOCK_ROWS, to += (ptrdiff_t)BLOCK_ROWS * depth)
            UNROLLED (v, BLOCK_VECTORS) {
                prefetch(a + i + v * LANES, 4 * lda * (ptrdiff_t)sizeof(scalar));
                store(to + v * LANES, load(a + i + v * LANES));
            }
        for (; i < rows; i += LANES, to += LANES)
            store(to, load_part(a + i, first_lanes(rows - i)));
    }
}

INLINE void pack_columns(const struct update *u, int first, int columns, scalar *packed)
{
    const scalar *b = u->b + first;
    const struct pivot *pivots = u->pivots;
    const ptrdiff_t ldb = u->ldb;
    for (int k = 0, depth = u->depth; k < depth; k++, b += ldb, packed += BLOCK_COLUMNS) {
        if (pivots && pivots[k].coupling == 0 && columns == BLOCK_COLUMNS) {
            combine_columns(BLOCK_COLUMNS, b, pivots[k].diagonal, NULL, 0, packed);
        } else if (pivots) {
            int order = pivots[k].coupling == 0 ? 1 : 2;
            for (int j = 0; j < order * BLOCK_COLUMNS; j++)
                packed[j] = j % BLOCK_COLUMNS < columns
                                ? b[j / BLOCK_COLUMNS * ldb + j % BLOCK_COLUMNS]
                                : 0;
            multiply_pivots(BLOCK_COLUMNS, order, pivots + k, false, packed, packed, BLOCK_COLUMNS);
            k += order - 1;
            b += (order - 1) * ldb;
            packed += (ptrdiff_t)(order - 1) * BLOCK_COLUMNS;
        } else if (columns == BLOCK_COLUMNS) {
            __builtin_memcpy(packed, b, BLOCK_COLUMNS * sizeof(scalar));
        } else {
            UNROLLED (j, BLOCK_COLUMNS)
                packed[j] = j < columns ? b[j] : 0;
        }
    }
}

/* Rows [first, first + rows) of c, whose rows of a stay packed in the second cache. */
KERNEL void update_packed(const struct update *u, int first, int rows, scalar *scratch)
{
    scalar *packed_b = scratch + (ptrdiff_t)PACKED_ROWS * u->depth;
    pack_rows(rows, u->depth, u->a + first, u->lda, scratch);
    struct product whole = {.depth = u->depth,
                            .a = scratch,
                            .b = packed_b,
                            .c = u->c + first,
                            .ldc = u->ldc,
                            .conjugate = u->conjugate};
    struct product edge = whole;
    edge.lda = BLOCK_ROWS;
    edge.b_down = BLOCK_COLUMNS;
    edge.b_across = 1;
    edge.ahead = scratch;
    int end = u->lower ? smaller(u->columns, first + rows) : u->columns;
    for (int j = 0; j < end; j += BLOCK_COLUMNS) {
        int columns = smaller(u->columns - j, BLOCK_COLUMNS);
        pack_columns(u, j, columns, packed_b);

        int top = u->lower && j > first ? (j - first) / LANES * LANES : 0;
        whole.ahead = u->b + smaller(j + 2 * BLOCK_COLUMNS, u->columns) - 1;
        whole.ahead_step = u->ldb * (ptrdiff_t)sizeof(scalar);
        for (int i = top / BLOCK_ROWS * BLOCK_ROWS; i < rows; i += BLOCK_ROWS) {
            int skipped = top > i ? top - i : 0, height = smaller(rows - i, BLOCK_ROWS) - skipped;
            if (height == BLOCK_ROWS && columns == BLOCK_COLUMNS) {
                packed_block(&whole, i, j);
                whole.ahead = scratch;
                whole.ahead_step = 0;
            } else {
                edge.a = scratch + (ptrdiff_t)i * u->depth;
                edge.c = whole.c + i + j * u->ldc;
                block_for(blocks, height, columns)(&edge, skipped, 0, height);
            }
        }
    }
}

KERNEL void update(const struct update *u, scalar *scratch)
{
    int64_t column_bytes = u->depth * (int64_t)sizeof(scalar);
    if (u->rows * column_bytes >= PACK_FROM_BYTES && u->columns >= PACK_FROM_COLUMNS) {
        int64_t fitting = topology_cache_bytes() * 2 / 3 / column_bytes / BLOCK_ROWS * BLOCK_ROWS;
        int most = fitting > PACKED_ROWS ? PACKED_ROWS : fitting ? (int)fitting : BLOCK_ROWS;
        int passes = (u->rows + most - 1) / most;
        int height = ((u->rows + passes - 1) / passes + BLOCK_ROWS - 1) / BLOCK_ROWS * BLOCK_ROWS;
        for (int first = 0; first < u->rows; first += height)
            update_packed(u, first, smaller(u->rows - first, height), scratch);
        return;
    }
    struct product p = {.depth = u->depth,
                        .a = u->a,
                        .lda = u->lda,
                        .b = u->b,
                        .b_down = u->ldb,
                        .b_across = 1,
                        .c = u->c,
                        .ldc = u->ldc,
                        .conjugate = u->conjugate,
                        .ahead_step = BLOCK_COLUMNS * sizeof(scalar)};
    if (u->pivots) {
        scalar *scaled = scratch + packing_scalars(u->depth);
        multiply_pivots(u->columns, u->depth, u->pivots, false, u->b, scaled, u->ldb);
        p.b = scaled;
    }
    for (int j = 0; j < u->columns; j += BLOCK_COLUMNS) {
        p.ahead = address_beyond(u->a + j * u->depth, NEXT_FRONTS_BYTES);
        product_columns(&p, u->lower ? j / LANES * LANES : 0, u->rows, j,
                        smaller(u->columns - j, BLOCK_COLUMNS));
    }
}
