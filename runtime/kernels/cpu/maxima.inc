/* Sizes of entries. Magnitudes are compared as integers, which orders them alike and puts NaN last.
 */

INLINE vector larger_magnitude(vector magnitude, vector value)
{
    bits other = (bits)value & ~(bits)splat((real)-0.0), is_larger = other > (bits)magnitude;
    return (vector)((other & is_larger) | ((bits)magnitude & ~is_larger));
}

KERNEL bool exceeds(int64_t count, const scalar *values, real bound)
{
    vector largest = {0};
    int64_t i = 0;
    for (; i + LANES < count; i += LANES)
        largest = larger_magnitude(largest, load(values + i));
    if (i < count)
        largest = larger_magnitude(largest, load_part(values + i, first_lanes((int)(count - i))));
    return lane_sum((vector)((bits)splat(1) & ((bits)largest > (bits)splat(bound)))) != 0;
}

KERNEL void weighted_maxima(int64_t rows, int width, const scalar *block, const double *weights,
                            real *maxima)
{
    for (int j = 0; j < width; j += LANES) {
        part lanes = first_lanes(width - j);
        vector largest = load_part((scalar *)maxima + j, lanes);
        for (int64_t i = 0; i < rows; i++)
            largest = larger_magnitude(largest, load_part(block + i * width + j, lanes) *
                                                    splat(weights ? (real)weights[i] : 1));
        store_part((scalar *)maxima + j, lanes, largest);
    }
}
