/* What LDL' and LU share, and products with the block diagonal. */

INLINE void exchange(scalar *a, scalar *b, int count, ptrdiff_t step)
{
    for (int i = 0; i < count; i++) {
        scalar kept = a[i * step];
        a[i * step] = b[i * step];
        b[i * step] = kept;
    }
}

/* Pivots are applied to the rest of a tile this many at a time, by the matrix product. */
enum { PIVOT_BLOCK = 16 };

/* The largest of entries [first, end) other than `skipped`; *where is left alone if all are 0. */
INLINE double largest_entry(const scalar *column, int first, int end, int skipped, int *where)
{
    double largest = 0;
    int found = *where;
    for (int i = first; i < end; i++) {
        double size = ROUGH_MAGNITUDE(column[i]);
        if (size > largest && i != skipped) {
            largest = size;
            found = i;
        }
    }
    *where = found;
    return largest;
}

/* Whether the column's first entry is a pivot that no search could fault, as most are. */
INLINE bool leads_column(int rows, const scalar *column, double share, double null_tolerance)
{
    double size = ROUGH_MAGNITUDE(column[0]);
    return size > null_tolerance &&
           !exceeds(rows - 1, column + 1, (real)(size * (0.999 / PARTS / share)));
}

INLINE void copy_entries(int count, const scalar *from, scalar *to)
{
    for (int i = 0; i < count; i += LANES)
        store_part(to + i, first_lanes(count - i), load_part(from + i, first_lanes(count - i)));
}

/* target = first_factor first + second_factor second */
INLINE void combine_columns(int rows, const scalar *first, scalar first_factor,
                            const scalar *second, scalar second_factor, scalar *target)
{
    for (int i = 0; i < rows; i += LANES) {
        part lanes = first_lanes(rows - i);
        vector value = multiple(load_part(first + i, lanes), first_factor);
        if (second)
            value = add_multiple(value, load_part(second + i, lanes), second_factor);
        store_part(target + i, lanes, value);
    }
}

KERNEL void multiply_pivots(int rows, int columns, const struct pivot *pivots, bool transposed,
                            const scalar *source, scalar *target, ptrdiff_t ld)
{
    prefetch(pivots, -STREAM_AHEAD_BYTES / 8); /* as a backward pass will want them */
    prefetch(pivots, -STREAM_AHEAD_BYTES / 8 - CACHE_LINE);
    for (int j = 0; j < columns; j++) {
        const scalar *from = source + j * ld;
        scalar *to = target + j * ld;
        if (pivots[j].coupling == 0) {
            if (rows == 1)
                *to = times(*from, pivots[j].diagonal);
            else
                combine_columns(rows, from, pivots[j].diagonal, NULL, 0, to);
            continue;
        }
        scalar below = pivots[j + transposed].coupling, above = pivots[j + !transposed].coupling;
        for (int i = 0; i < rows; i += LANES) {
            part lanes = first_lanes(rows - i);
            vector left = load_part(from + i, lanes), right = load_part(from + ld + i, lanes);
            store_part(to + i, lanes,
                       add_multiple(multiple(left, pivots[j].diagonal), right, below));
            store_part(to + ld + i, lanes,
                       add_multiple(multiple(right, pivots[j + 1].diagonal), left, above));
        }
        j++;
    }
}
