/* Each instruction set's kernels against plain loops. Built once for each scalar type. */
#include "runtime/kernels/kernels.h"

#include "runtime/blas.h"
#include "tests/check.h"

#include <string.h>

static const struct kernels *kernels;
static const int sizes[] = {1, 2, 3, 7, 8, 9, 17, 24, 25, 50, 101};
enum { SIZES = sizeof sizes / sizeof *sizes };
static const double rounding = 500 * REAL_EPSILON;

static scalar *random_block(int64_t count)
{
    scalar *block = test_memory(count, sizeof *block);
    for (int64_t k = 0; k < count * (SCALAR_COMPLEX + 1); k++)
        ((real *)block)[k] = (real)random_uniform(-1, 1);
    return block;
}

static scalar *copy_of(const scalar *block, int64_t count)
{
    return memcpy(test_memory(count, sizeof *block), block, (size_t)count * sizeof *block);
}

static scalar mirrored(bool conjugate, scalar value)
{
    return SCALAR_COMPLEX && conjugate ? 2 * REAL_PART(value) - value : value;
}

/* NaN if any entry is. */
static double distance(const scalar *a, const scalar *b, int64_t count)
{
    double largest = 0;
    for (int64_t k = 0; k < count; k++)
        largest =
            MAGNITUDE(a[k] - b[k]) <= largest || isnan(largest) ? largest : MAGNITUDE(a[k] - b[k]);
    return largest;
}

/* Ascending rows, with runs and gaps, all below 3 * count. */
static int32_t *random_rows(int count)
{
    int32_t *rows = test_memory(count, sizeof *rows);
    for (int i = 0, row = 0; i < count; i++, row++)
        rows[i] = row += random_below(6) ? 0 : 1 + (int)random_below(2);
    return rows;
}

/* A block diagonal with some 2x2 blocks. */
static struct pivot *random_pivots(int order)
{
    struct pivot *pivots = (struct pivot *)random_block(2LL * order);
    for (int k = 0; k < order; k++)
        if (k + 1 < order && random_below(4) == 0)
            k++;
        else
            pivots[k].coupling = 0;
    return pivots;
}

static void check_update(int rows, int columns, int depth, bool lower, bool uses_blas)
{
    struct update u = {.rows = rows,
                       .columns = columns,
                       .depth = depth,
                       .lda = rows,
                       .ldb = columns,
                       .ldc = rows + 3,
                       .conjugate = random_below(2),
                       .lower = lower};
    u.a = random_block(u.lda * depth);
    u.b = random_block(u.ldb * depth);
    u.c = random_block(u.ldc * columns);
    scalar *expected = copy_of(u.c, u.ldc * columns), *b = copy_of(u.b, u.ldb * depth);
    u.pivots = uses_blas || random_below(2) ? NULL : random_pivots(depth);
    for (int k = 0, is_second = 0; u.pivots && k < depth; k++) {
        int other = u.pivots[k].coupling == 0 ? k : is_second ? k - 1 : k + 1;
        for (int j = 0; j < columns; j++)
            b[j + k * u.ldb] = u.b[j + k * u.ldb] * u.pivots[k].diagonal +
                               u.b[j + other * u.ldb] * u.pivots[k].coupling;
        is_second = other > k;
    }
    if (uses_blas)
        TYPED(blas_update)(&u);
    else
        kernels->update(&u, test_memory(packing_scalars(depth) + u.ldb * depth, sizeof(scalar)));
    for (int j = 0; j < columns; j++)
        for (int i = 0; i < rows; i++) {
            for (int k = 0; k < depth; k++)
                expected[i + j * u.ldc] -=
                    u.a[i + k * u.lda] * mirrored(u.conjugate, b[j + k * u.ldb]);
            if (lower && i < j)
                expected[i + j * u.ldc] = u.c[i + j * u.ldc];
        }
    CHECK_BELOW(distance(u.c, expected, u.ldc * columns), rounding);
}

static void check_updates(bool uses_blas)
{
    for (int r = 0; r < SIZES; r++) {
        check_update(sizes[r], sizes[r], sizes[random_below(SIZES)], true, uses_blas);
        for (int c = 0; c < SIZES; c++)
            check_update(sizes[r], sizes[c], sizes[random_below(SIZES)], false, uses_blas);
    }
    check_update(311, 311, 33, true, uses_blas); /* packed, in two passes */
    for (int repeat = 0; repeat < 6; repeat++)
        check_update(250, 43, 40, false, uses_blas);
}

static void check_merge(int rows, int columns, bool lower)
{
    struct merge m = {.rows = rows,
                      .columns = columns,
                      .source_ld = rows + 1,
                      .target_ld = 3 * rows + 16,
                      .row_map = random_rows(rows),
                      .lower = lower};
    m.column_map = lower ? m.row_map : random_rows(columns);
    m.source = random_block(m.source_ld * columns);
    int64_t count = m.target_ld * 3 * columns;
    m.target = random_block(count);
    scalar *expected = copy_of(m.target, count);
    for (int j = 0; j < columns; j++)
        for (int i = lower ? j : 0; i < rows; i++)
            expected[m.row_map[i] + m.column_map[j] * m.target_ld] += m.source[i + j * m.source_ld];
    kernels->merge(&m);
    CHECK(distance(m.target, expected, count) == 0);
}

static void check_front_merge(int rows)
{
    struct front_merge m = {.rows = rows, .map = random_rows(rows), .source_ld = rows + 1};
    int64_t order = m.map[rows - 1] + 2, count = 3 * order * order;
    m.interior = 1 + (int)random_below(order - 1);
    m.source = random_block(m.source_ld * rows);
    m.diagonal = random_block(count);
    m.below = m.diagonal + order * order;
    m.update = m.below + order * order;
    m.diagonal_ld = m.interior;
    m.below_ld = order - m.interior;
    m.update_ld = order;
    scalar *before = copy_of(m.diagonal, count);
    kernels->merge_front(&m);
    for (int j = 0; j < rows; j++)
        for (int i = j; i < rows; i++) {
            int row = m.map[i] - m.interior, column = m.map[j] - m.interior;
            const scalar *entry = row < 0      ? m.diagonal + m.map[i] + m.map[j] * m.diagonal_ld
                                  : column < 0 ? m.below + row + m.map[j] * m.below_ld
                                               : m.update + row + column * m.update_ld;
            before[entry - m.diagonal] += m.source[i + j * m.source_ld];
        }
    CHECK(distance(m.diagonal, before, count) == 0);
}

static void check_tile_steps(int width, int rows, int columns, bool is_indexed)
{
    struct tile_step s = {.width = width,
                          .rows = rows,
                          .columns = columns,
                          .conjugate = random_below(2),
                          .tile = random_block((int64_t)rows * columns),
                          .index = is_indexed ? random_rows(rows) : NULL};
    int64_t x_count = (int64_t)columns * width, y_count = (int64_t)rows * 3 * width;
    s.x = random_block(x_count);
    s.y = random_block(y_count);
    scalar *x = copy_of(s.x, x_count), *y = copy_of(s.y, y_count);
    for (int is_backward = 0; is_backward < 2; is_backward++) {
        (is_backward ? kernels->tile_backward : kernels->tile_forward)(&s);
        for (int i = 0; i < rows; i++)
            for (int j = 0; j < columns; j++)
                for (int v = 0; v < width; v++) {
                    scalar entry = s.tile[i + j * rows],
                           *row = y + (ptrdiff_t)(s.index ? s.index[i] : i) * width;
                    if (is_backward)
                        x[j * width + v] -= mirrored(s.conjugate, entry) * row[v];
                    else
                        row[v] -= entry * x[j * width + v];
                }
    }
    CHECK_BELOW(distance(s.y, y, y_count), rounding);
    CHECK_BELOW(distance(s.x, x, x_count), 20 * rounding);
}

static scalar triangle_entry(int order, const scalar *triangle, int i, int j)
{
    scalar stored = i < j ? 0 : triangle[triangle_offset(order, i, j)];
    return i == j ? 1 / stored : stored;
}

static void check_divisions(int order, const scalar *triangle)
{
    for (int is_backward = 0; is_backward < 2; is_backward++) {
        int rows = random_below(2) ? 1 : sizes[random_below(SIZES)];
        bool conjugate = random_below(2);
        int64_t count = (int64_t)rows * order;
        scalar *x = random_block(count), *b = test_memory(count, sizeof *b);
        for (int j = 0; j < order; j++)
            for (int k = 0; k < order; k++)
                for (int i = 0; i < rows; i++)
                    b[i + j * rows] +=
                        x[i + k * rows] *
                        mirrored(conjugate, triangle_entry(order, triangle, is_backward ? k : j,
                                                           is_backward ? j : k));
        (is_backward ? kernels->divide_backward : kernels->divide_forward)(rows, order, triangle,
                                                                           conjugate, b, rows);
        CHECK_BELOW(distance(b, x, count), rounding);
    }
}

static scalar *random_symmetric(int order, bool conjugate, double diagonal)
{
    scalar *a = random_block((int64_t)order * order);
    for (int j = 0; j < order; j++) {
        a[j + j * order] = (real)diagonal;
        for (int i = 0; i < j; i++)
            a[i + j * order] = mirrored(conjugate, a[j + i * order]);
    }
    return a;
}

static void check_cholesky(int order, int (*cholesky)(int, scalar *, ptrdiff_t, scalar *, double *))
{
    int64_t count = (int64_t)order * order;
    scalar *a = random_symmetric(order, true, 2 * order), *product = test_memory(count, sizeof *a);
    scalar *triangle = test_memory(triangle_entries(order), sizeof *a);
    double *pivot = test_memory(order, sizeof *pivot);
    CHECK(cholesky(order, copy_of(a, count), order, triangle, pivot) == -1);
    for (int j = 0; j < order; j++)
        for (int k = 0; k <= j; k++)
            for (int i = 0; i < order; i++)
                product[i + j * order] += triangle_entry(order, triangle, i, k) *
                                          mirrored(true, triangle_entry(order, triangle, j, k));
    CHECK_BELOW(distance(product, a, count), rounding * order);
    CHECK_CLOSE(pivot[0], 2 * order, rounding);
    check_divisions(order, triangle);
    int bad = (int)random_below(order);
    a[bad + bad * order] = -1;
    CHECK(cholesky(order, a, order, triangle, pivot) == bad);
}

/* Solves with a pivoted factor of a matrix whose diagonal is zero, and checks the residual. */
static void check_pivoted(int order, bool is_lu, bool conjugate)
{
    int64_t count = (int64_t)order * order;
    scalar *a = is_lu ? random_block(count) : random_symmetric(order, conjugate, order == 1);
    struct inversion v = {.order = order,
                          .ld = order,
                          .conjugate = conjugate,
                          .tile = {copy_of(a, count), test_memory(count, sizeof *a)},
                          .pivot_size = test_memory(order, sizeof(double)),
                          .scratch = random_block(packing_scalars(order)),
                          .pivots = test_memory(order, sizeof(struct pivot)),
                          .inverse_pivots = test_memory(order, sizeof(struct pivot))};
    for (int side = 0; side < 2; side++) {
        v.triangle[side] = test_memory(triangle_entries(order), sizeof *a);
        v.swaps[side] = test_memory(order, sizeof(int32_t));
    }
    for (int64_t k = 0; k < count; k++)
        v.tile[1][k] = a[k / order + k % order * order];
    (is_lu ? kernels->lu : kernels->ldlt)(&v);
    scalar *b = random_block(order), *x = copy_of(b, order),
           *product = test_memory(order, sizeof *a);
    for (int step = 0; step < 2 * order; step++) {
        int k = step < order ? step : 2 * order - 1 - step,
            other = v.swaps[is_lu && step >= order][k];
        if (step == order) {
            kernels->divide_forward(1, order, v.triangle[0], false, x, 1);
            if (!is_lu)
                kernels->multiply_pivots(1, order, v.inverse_pivots, true, x, x, 1);
            kernels->divide_backward(1, order, v.triangle[is_lu], conjugate, x, 1);
        }
        scalar kept = x[k];
        x[k] = x[other];
        x[other] = kept;
    }
    double size = 1 + distance(x, product, order);
    for (int64_t k = 0; k < count; k++)
        product[k % order] += a[k] * x[k / order];
    CHECK_BELOW(distance(product, b, order), rounding * size);
}

static void check_maxima(int rows, int width)
{
    int64_t count = (int64_t)rows * width, parts = SCALAR_COMPLEX + 1;
    scalar *block = random_block(count);
    CHECK(!kernels->exceeds(count, block, 1));
    int64_t place = random_below(count * parts);
    ((real *)block)[place] = -3;
    CHECK(kernels->exceeds(count, block, 2));
    double *weights = test_memory(rows, sizeof *weights);
    weights[place / parts / width] = 2;
    real *maxima = test_memory(width, sizeof(scalar));
    kernels->weighted_maxima(rows, width, block, weights, maxima);
    CHECK(maxima[place % (width * parts)] == 6);
    ((real *)block)[place] = NAN;
    CHECK(kernels->exceeds(count, block, 2));
}

static void check_interleaving(int rows, int count, bool by_rows)
{
    int64_t entries = (int64_t)rows * count;
    scalar *given = random_block(entries), *back = test_memory(entries, sizeof *back), *vectors[64];
    double *scale = test_memory(rows, sizeof *scale);
    for (int i = 0; i < rows; i++)
        scale[i] = 1 << i % 3;
    struct interleaving v = {.end = rows,
                             .count = count,
                             .width = (count + 3) / 4 * 4,
                             .vectors = vectors,
                             .row_step = count,
                             .index = random_rows(rows),
                             .scale = scale};
    v.block = random_block(3LL * rows * v.width + 16);
    v.block += -(uintptr_t)v.block % 64 / sizeof(scalar);
    v.is_large = random_below(2);
    for (int is_out = 0; is_out < 2; is_out++) {
        scalar *outside = is_out ? back : given;
        for (int j = 0; j < count; j++)
            vectors[j] = outside + (ptrdiff_t)j * rows;
        v.rows = by_rows ? outside : NULL;
        CHECK((is_out ? kernels->separate : kernels->interleave)(&v));
        v.scale = NULL;
    }
    bool agrees = true;
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < v.width; j++) {
            int64_t place = by_rows ? i * count + j : i + j * rows;
            scalar expected = j < count ? given[place] * (real)scale[i] : 0;
            agrees &= v.block[v.index[i] * v.width + j] == expected &&
                      (j >= count || back[place] == expected);
        }
    CHECK(agrees);
    back[random_below(entries)] = INFINITY;
    CHECK(!kernels->interleave(&v));
    CHECK(!kernels->separate(&v));
}

static void check_set(enum instruction_set set)
{
    static const int widths[] = {1, 1, 2, 4, 8, 24, 40, 64};
    if (!processor_has(set)) {
        skip_test("this processor lacks the instructions");
        return;
    }
    kernels = TYPED(kernels_for)(set);
    check_updates(false);
    for (int r = 0; r < SIZES; r++) {
        int size = sizes[r];
        check_merge(size, size, true);
        check_front_merge(size);
        check_merge(size, sizes[random_below(SIZES)], false);
        for (int w = 0; w < 8; w++)
            check_tile_steps(widths[w], size, sizes[random_below(SIZES)], (r + w) % 2);
        check_interleaving(size, 1 + (int)random_below(64), false);
        check_interleaving(size, 1 + (int)random_below(64), true);
        check_interleaving(size, 32, false);
        check_cholesky(size, kernels->cholesky);
        check_pivoted(size, true, false);
        check_pivoted(size, false, false);
        check_pivoted(size, false, true);
        check_maxima(size, widths[random_below(8)]);
    }
}

static void avx512_kernels_match_loops(void)
{
    check_set(SET_AVX512);
}

static void avx2_kernels_match_loops(void)
{
    check_set(SET_AVX2);
}

static void portable_kernels_match_loops(void)
{
    check_set(SET_PORTABLE);
}

static void blas_tiles_match_loops(void)
{
    kernels = TYPED(kernels_for)(SET_PORTABLE);
    blas_enter();
    check_updates(true);
    for (int r = 0; r < SIZES; r++)
        check_cholesky(sizes[r], TYPED(lapack_cholesky));
    blas_leave();
}

int main(void)
{
    RUN(avx512_kernels_match_loops);
    RUN(avx2_kernels_match_loops);
    RUN(portable_kernels_match_loops);
    RUN(blas_tiles_match_loops);
    return finish_tests();
}
