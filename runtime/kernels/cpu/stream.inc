/* Products with one vector. They run at the speed of memory, and ask for the factor ahead of use:
 * upwards in the forward pass, downwards in the backward pass. Memory is fastest when asked in
 * order and not far ahead, so tall tiles are taken in narrow strips. */

enum { STREAM_AHEAD_BYTES = 6 << 10 };

INLINE int strip_width(int rows)
{
    enum { MOST = STREAM_AHEAD_BYTES / STRIP / sizeof(scalar) };
    return rows <= MOST ? STRIP : rows <= 2 * MOST ? STRIP / 2 : STRIP / 4;
}

INLINE ptrdiff_t stream_distance(int columns, int rows)
{
    ptrdiff_t strip = (ptrdiff_t)columns * rows * (ptrdiff_t)sizeof(scalar);
    return strip > STREAM_AHEAD_BYTES ? strip : STREAM_AHEAD_BYTES;
}

INLINE void stream_in(const void *from, ptrdiff_t bytes)
{
    __builtin_prefetch(address_beyond(from, bytes), 0, 3);
}

/* Up to LANES rows of a x. */
INLINE vector rows_times(const int columns, const scalar *a, ptrdiff_t ld, const scalar *x,
                         const bool is_whole, part lanes, const void *ahead)
{
    vector sum[2] = {{0}, {0}}; /* real: two chains, for latency; complex: the two parts */
    UNROLLED (j, columns) {
        vector piece = is_whole ? load(a + j * ld) : load_part(a + j * ld, lanes);
        stream_in(ahead, j * VECTOR_BYTES);
        UNROLLED (h, PARTS) {
            int chain = SCALAR_COMPLEX ? h : j % 2;
            sum[chain] = fused(piece, splat(((const real *)(x + j))[h]), sum[chain]);
        }
    }
    return SCALAR_COMPLEX ? combine(sum, false) : sum[0] + sum[1];
}

INLINE void subtract_strip(const int columns, int rows, const scalar *a, ptrdiff_t ld,
                           const scalar *x, scalar *y, bool is_padded)
{
    scalar factors[STRIP];
    UNROLLED (j, columns)
        factors[j] = x[j];
    const void *ahead = address_beyond(a, stream_distance(columns, rows));
    int i = 0;
    for (; i + LANES < rows; i += LANES, ahead = address_beyond(ahead, columns * VECTOR_BYTES))
        store(y + i, load(y + i) - rows_times(columns, a + i, ld, factors, true, (part){0}, ahead));
    part lanes = first_lanes(rows - i);
    vector change = rows_times(columns, a + i, ld, factors, false, lanes, ahead);
    if (is_padded) /* a masked store cannot be forwarded to the load that follows */
        store(y + i, load(y + i) - change);
    else
        store_part(y + i, lanes, load_part(y + i, lanes) - change);
}

/* y -= a x, for at least one row. A padded y has room for whole vectors. */
KERNEL void subtract_product(int rows, int columns, const scalar *a, ptrdiff_t ld, const scalar *x,
                             scalar *y, bool is_padded)
{
    for (int j = 0, width = strip_width(rows); j < columns; j += width) {
#define SUBTRACT(count) subtract_strip(count, rows, a + j * ld, ld, x + j, y, is_padded)
        WITH_CONSTANT(smaller(columns - j, width), SUBTRACT)
#undef SUBTRACT
    }
}

INLINE void subtract_dots(const int columns, int rows, const scalar *a, bool conjugate,
                          const scalar *y, scalar *x)
{
    vector sum[STRIP][PARTS];
    ptrdiff_t ld = rows;
    const void *ahead = address_beyond(a + columns * ld, -stream_distance(columns, rows));
    int tail = (rows - 1) / LANES * LANES;
    part lanes = first_lanes(rows - tail);
    vector piece = load_part(y + tail, lanes);
    UNROLLED (j, columns) {
        stream_in(ahead, -j * VECTOR_BYTES);
        UNROLLED (h, PARTS)
            sum[j][h] = load_part(a + tail + j * ld, lanes) * (h ? swap_pairs(piece) : piece);
    }
    for (int i = 0; i < tail; i += LANES) {
        piece = load(y + i);
        ahead = address_beyond(ahead, -columns * VECTOR_BYTES);
        UNROLLED (j, columns) {
            stream_in(ahead, -j * VECTOR_BYTES);
            UNROLLED (h, PARTS)
                sum[j][h] = fused(load(a + i + j * ld), h ? swap_pairs(piece) : piece, sum[j][h]);
        }
    }
    real sign = conjugate ? -1 : 1;
    UNROLLED (j, columns)
        UNROLLED (h, PARTS)
            ((real *)(x + j))[h] -=
                lane_sum(SCALAR_COMPLEX ? sum[j][h] * alternate(1, h ? sign : -sign) : sum[j][h]);
}

/* x -= a' y, for a contiguous a of at least one row. */
KERNEL void subtract_transposed(int rows, int columns, const scalar *a, bool conjugate,
                                const scalar *y, scalar *x)
{
    for (int width = strip_width(rows), j = (columns - 1) & -width; j >= 0; j -= width) {
#define SUBTRACT(count) subtract_dots(count, rows, a + (ptrdiff_t)j * rows, conjugate, y, x + j)
        WITH_CONSTANT(smaller(columns - j, width), SUBTRACT)
#undef SUBTRACT
    }
}
