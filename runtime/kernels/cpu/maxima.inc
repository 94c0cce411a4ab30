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
    enum { CHAINS = 4 }; /* which need not wait for each other */
    for (int j = 0; j < width; j += LANES) {
        part lanes = first_lanes(width - j);
        vector largest[CHAINS] = {load_part((scalar *)maxima + j, lanes)};
        for (int64_t first = 0; first < rows; first += CHAINS)
            UNROLLED (k, CHAINS) {
                int64_t i = first + k < rows ? first + k : first;
                largest[k] =
                    larger_magnitude(largest[k], load_part(block + i * width + j, lanes) *
                                                     splat(weights ? (real)weights[i] : 1));
            }
        UNROLLED (k, CHAINS - 1)
            largest[0] = larger_magnitude(largest[0], largest[k + 1]);
        store_part((scalar *)maxima + j, lanes, largest[0]);
    }
}
