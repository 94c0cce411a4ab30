#include "runtime/kernels/transpose.h"

enum { SIDE = 16 / sizeof(scalar) }; /* of a square that is turned in registers */

#if SCALAR_COMPLEX
static inline void turn(const scalar *source, ptrdiff_t source_ld, bool conjugate, scalar *target,
                        ptrdiff_t target_ld)
{
    for (ptrdiff_t i = 0; i < SIDE; i++)
        for (ptrdiff_t j = 0; j < SIDE; j++) {
            scalar value = source[i + j * source_ld];
            target[j + i * target_ld] = conjugate ? CONJUGATE(value) : value;
        }
}
#else
typedef scalar column __attribute__((vector_size(16), aligned(sizeof(scalar)), may_alias));

static inline void turn(const scalar *source, ptrdiff_t source_ld, bool conjugate, scalar *target,
                        ptrdiff_t target_ld)
{
    (void)conjugate;
    column a = *(const column *)source, b = *(const column *)(source + source_ld);
#if SCALAR_SINGLE
    column c = *(const column *)(source + 2 * source_ld);
    column d = *(const column *)(source + 3 * source_ld);
    column p = {a[0], b[0], a[1], b[1]}, q = {c[0], d[0], c[1], d[1]};
    column r = {a[2], b[2], a[3], b[3]}, s = {c[2], d[2], c[3], d[3]};
    *(column *)target = (column){p[0], p[1], q[0], q[1]};
    *(column *)(target + target_ld) = (column){p[2], p[3], q[2], q[3]};
    *(column *)(target + 2 * target_ld) = (column){r[0], r[1], s[0], s[1]};
    *(column *)(target + 3 * target_ld) = (column){r[2], r[3], s[2], s[3]};
#else
    *(column *)target = (column){a[0], b[0]};
    *(column *)(target + target_ld) = (column){a[1], b[1]};
#endif
}
#endif

/* Bands of columns keep both matrices in the cache. A last square overlaps the one before it. */
void transpose_block(int rows, int columns, const scalar *source, ptrdiff_t source_ld,
                     bool conjugate, scalar *target, ptrdiff_t target_ld)
{
    enum { BAND = 16 };
    if (rows < SIDE || columns < SIDE) {
        for (ptrdiff_t j = 0; j < columns; j++)
            for (ptrdiff_t i = 0; i < rows; i++) {
                scalar value = source[i + j * source_ld];
                target[j + i * target_ld] = SCALAR_COMPLEX && conjugate ? CONJUGATE(value) : value;
            }
        return;
    }
    for (int first = 0; first < columns; first += BAND) {
        int end = first + BAND < columns ? first + BAND : columns;
        for (int row = 0; row < rows; row += SIDE)
            for (int next = first; next < end; next += SIDE) {
                ptrdiff_t i = row < rows - SIDE ? row : rows - SIDE;
                ptrdiff_t j = next < columns - SIDE ? next : columns - SIDE;
                turn(source + i + j * source_ld, source_ld, conjugate, target + j + i * target_ld,
                     target_ld);
            }
    }
}
