/* Moving vectors into and out of interleaved blocks. */

/* The scalars of one half of a and of b, in turn. */
INLINE vector zip(vector a, vector b, const int half)
{
    bits order = {0};
    UNROLLED (i, REALS)
        order[i] = i / PARTS % 2 * REALS + half * REALS / 2 + i / PARTS / 2 * PARTS + i % PARTS;
#ifdef __clang__
    vector result = {0};
    UNROLLED (i, REALS)
        result[i] = order[i] < REALS ? a[order[i]] : b[order[i] - REALS];
    return result;
#else
    return __builtin_shuffle(a, b, order);
#endif
}

INLINE void transpose(vector *square)
{
    UNROLLED (round, __builtin_ctz(LANES)) {
        vector next[LANES];
        UNROLLED (i, LANES)
            next[i] = zip(square[i / 2], square[(i + LANES) / 2], i % 2);
        UNROLLED (i, LANES)
            square[i] = next[i];
    }
}

/* Where a vector is a whole line, a large block is written without being read first. */
#if VECTOR_BYTES == 64
INLINE bool bypasses_cache(const struct interleaving *v)
{
    return v->is_large && v->width % LANES == 0 && (uintptr_t)v->block % VECTOR_BYTES == 0;
}
#else
#define bypasses_cache(v) false
#define store_past_cache store
#define finish_stores() (void)0
#endif

INLINE scalar *block_row(const struct interleaving *v, int64_t row)
{
    return v->block + (v->index ? v->index[row] : row) * (int64_t)v->width;
}

INLINE vector row_scale(const struct interleaving *v, int64_t row)
{
    return splat(v->scale ? (real)v->scale[row] : 1);
}

/* Rows of the block are scattered, and so is each vector's next line among the others. */
enum { ROWS_AHEAD = 16, VECTOR_AHEAD_BYTES = 256 };

INLINE void prefetch_row(const struct interleaving *v, int64_t row)
{
    for (int line = 0; row < v->end && line < v->width * (int)sizeof(scalar); line += CACHE_LINE)
        prefetch(block_row(v, row), line);
}

/* Each returns a vector that holds NaN if a value that was read, or written out, is not finite. */
INLINE vector move_square(const struct interleaving *v, const bool is_out, const bool is_whole,
                          int64_t row, int column)
{
    int rows = is_whole ? LANES : (int)(v->end - row < LANES ? v->end - row : LANES);
    int columns = is_whole ? LANES : v->count - column;
    part down = first_lanes(rows), across = first_lanes(is_whole ? LANES : v->width - column);
    vector square[LANES], check = {0};
    UNROLLED (i, LANES) {
        square[i] = (vector){0};
        if (is_out && i < rows)
            square[i] = load_part(block_row(v, row + i) + column, across) * row_scale(v, row + i);
        if (!is_out && i < columns) {
            square[i] = load_part(v->vectors[column + i] + row, down);
            check = larger_magnitude(check, square[i]);
        }
        if (i < columns)
            prefetch(v->vectors[column + i] + row, VECTOR_AHEAD_BYTES);
    }
    transpose(square);
    UNROLLED (i, LANES) {
        if (!is_out && is_whole && bypasses_cache(v))
            store_past_cache(block_row(v, row + i) + column, square[i] * row_scale(v, row + i));
        else if (!is_out && i < rows)
            store_part(block_row(v, row + i) + column, across, square[i] * row_scale(v, row + i));
        if (is_out && i < columns) {
            store_part(v->vectors[column + i] + row, down, square[i]);
            check = larger_magnitude(check, square[i]);
        }
    }
    return check * 0;
}

INLINE bool move_vectors(const struct interleaving *shared, const bool is_out)
{
    const struct interleaving v = *shared; /* a copy that no store can alias */
    vector check = {0};
    for (int64_t row = v.begin; row < v.end; row += LANES) {
        for (int i = 0; v.index && (is_out || !bypasses_cache(&v)) && i < LANES; i++)
            prefetch_row(&v, row + i + ROWS_AHEAD);
        int column = 0;
        for (; row + LANES <= v.end && column + LANES <= v.count; column += LANES)
            check += move_square(&v, is_out, true, row, column);
        for (; column < v.width; column += LANES)
            check += move_square(&v, is_out, false, row, column);
    }
    finish_stores();
    return lane_sum(check) == 0;
}

KERNEL bool move_rows(const struct interleaving *shared, bool is_out)
{
    const struct interleaving v = *shared;
    vector largest = {0};
    for (int64_t row = v.begin; row < v.end; row++) {
        prefetch_row(&v, row + ROWS_AHEAD / 2);
        scalar *inside = block_row(&v, row), *outside = v.rows + row * v.row_step;
        vector scale = row_scale(&v, row);
        for (int j = 0; j < v.width; j += LANES) {
            part lanes = first_lanes(v.count > j ? v.count - j : 0);
            vector value = load_part((is_out ? inside : outside) + j, lanes) * scale;
            store_part((is_out ? outside : inside) + j, is_out ? lanes : first_lanes(v.width - j),
                       value);
            largest = larger_magnitude(largest, value);
        }
    }
    return lane_sum(largest * 0) == 0;
}

KERNEL bool interleave(const struct interleaving *v)
{
    return v->rows ? move_rows(v, false) : move_vectors(v, false);
}

KERNEL bool separate(const struct interleaving *v)
{
    return v->rows ? move_rows(v, true) : move_vectors(v, true);
}
