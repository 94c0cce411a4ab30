/* Substitution with a packed triangle. Multiplying by inverted blocks would save little, and it
 * is not backward stable. */

/* The entry that ties step `step` of a substitution to the earlier step `earlier`. */
INLINE scalar strip_entry(const int height, const bool backward, const scalar *triangle, int step,
                          int earlier, bool conjugate)
{
    int row = backward ? height - 1 - earlier : step;
    int column = backward ? height - 1 - step : earlier;
    return conjugate_if(conjugate, triangle[row * (row + 1) / 2 + column]);
}

INLINE void substitute_rows(const int height, const bool backward, int rows, const scalar *triangle,
                            bool conjugate, scalar *b, ptrdiff_t ld)
{
    for (int i = 0; i < rows; i += LANES) {
        part lanes = first_lanes(rows - i);
        vector x[STRIP];
        UNROLLED (step, height) /* all loads first: masked stores would stall them */
            x[step] = load_part(b + i + (backward ? height - 1 - step : step) * ld, lanes);
        UNROLLED (step, height) {
            UNROLLED (earlier, step)
                x[step] =
                    add_multiple(x[step], -x[earlier],
                                 strip_entry(height, backward, triangle, step, earlier, conjugate));
            x[step] =
                multiple(x[step], strip_entry(height, backward, triangle, step, step, conjugate));
        }
        UNROLLED (step, height)
            store_part(b + i + (backward ? height - 1 - step : step) * ld, lanes, x[step]);
    }
}

INLINE void substitute_one(const int height, const bool backward, const scalar *triangle,
                           bool conjugate, scalar *b)
{
    for (int line = 0; line < height * (height + 1) / 2 * (int)sizeof(scalar); line += CACHE_LINE)
        stream_in(triangle, line + (backward ? -STREAM_AHEAD_BYTES : STREAM_AHEAD_BYTES));
    scalar x[STRIP];
    UNROLLED (step, height) {
        scalar *entry = b + (backward ? height - 1 - step : step), value = *entry;
        UNROLLED (earlier, step)
            value -= times(x[earlier],
                           strip_entry(height, backward, triangle, step, earlier, conjugate));
        *entry = x[step] =
            times(value, strip_entry(height, backward, triangle, step, step, conjugate));
    }
}

#define SUBSTITUTE_ROWS(count) substitute_rows(count, backward, rows, triangle, conjugate, b, ld)
#define SUBSTITUTE_ONE(count) substitute_one(count, backward, triangle, conjugate, b)

INLINE void substitute(const bool backward, int rows, int height, const scalar *triangle,
                       bool conjugate, scalar *b, ptrdiff_t ld)
{
    if (ld == 1)
        WITH_CONSTANT(height, SUBSTITUTE_ONE)
    else
        WITH_CONSTANT(height, SUBSTITUTE_ROWS)
}

KERNEL void substitute_forward(int rows, int height, const scalar *triangle, bool conjugate,
                               scalar *b, ptrdiff_t ld)
{
    substitute(false, rows, height, triangle, conjugate, b, ld);
}

KERNEL void divide_forward(int rows, int order, const scalar *triangle, bool conjugate, scalar *b,
                           ptrdiff_t ld)
{
    enum { CHUNK = 4 * BLOCK_ROWS }; /* rows that stay in cache for the whole triangle */
    for (int row = 0;; row += CHUNK, b += CHUNK) {
        int chunk = smaller(rows - row, CHUNK);
        const scalar *strip = triangle;
        for (int first = 0; first < order; first += STRIP) {
            int height = smaller(order - first, STRIP);
            const scalar *corner = strip + first * height;
            if (first > 0 && ld == 1 && !(SCALAR_COMPLEX && conjugate)) {
                subtract_product(height, first, strip, height, b, b + first, false);
            } else if (first > 0) {
                struct product p = {.depth = first,
                                    .a = b,
                                    .lda = ld,
                                    .b = strip,
                                    .b_down = height,
                                    .b_across = 1,
                                    .c = b + first * ld,
                                    .ldc = ld,
                                    .conjugate = conjugate,
                                    .ahead = corner,
                                    .ahead_step = CACHE_LINE};
                product_columns(&p, 0, chunk, 0, height);
            }
            substitute_forward(chunk, height, corner, conjugate, b + first * ld, ld);
            strip = corner + triangle_entries(height);
        }
        if (row + CHUNK >= rows)
            return;
    }
}

KERNEL void divide_backward(int rows, int order, const scalar *triangle, bool conjugate, scalar *b,
                            ptrdiff_t ld)
{
    for (int first = (order + STRIP - 1) / STRIP * STRIP - STRIP; first >= 0; first -= STRIP) {
        int height = smaller(order - first, STRIP);
        const scalar *strip = triangle + triangle_entries(first);
        substitute(true, rows, height, strip + first * height, conjugate, b + first * ld, ld);
        if (ld == 1) {
            subtract_transposed(height, first, strip, conjugate, b + first, b);
            continue;
        }
        struct product p = {.depth = height,
                            .a = b + first * ld,
                            .lda = ld,
                            .b = strip,
                            .b_down = 1,
                            .b_across = height,
                            .c = b,
                            .ldc = ld,
                            .conjugate = conjugate,
                            .ahead_step = CACHE_LINE};
        for (int j = 0; j < first; j += STRIP) {
            p.ahead = triangle + triangle_entries(first - STRIP) + j * STRIP;
            product_columns(&p, 0, rows, j, STRIP);
        }
    }
}
