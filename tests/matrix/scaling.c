/* Equilibration and weighted matching. */
#include "solvers/matrix/scaling.h"
#include "runtime/memory.h"
#include "tests/matrix/forms.h"

#include <math.h>
#include <string.h>

/* A matrix with the results of the last scaling or matching. */
struct subject {
    struct entries list;
    struct sparse rows;
    bool is_complex;
    double *row, *column;
    int32_t *match, matched;
};

static void *kept(const void *block, int64_t count, int64_t size)
{
    return memcpy(test_memory(count, size), block, (size_t)(count * size));
}

static struct subject prepare(struct entries list, bool is_complex, bool is_symmetric)
{
    int64_t n = list.n;
    struct subject s = {.list = list, .is_complex = is_complex, .rows.n = (int32_t)n};
    hicond_matrix a = write_entries(
        &list, (hicond_matrix){.scalar = is_complex ? HICOND_COMPLEX_DOUBLE : HICOND_DOUBLE});
    struct matrix *m;
    if (CHECK_OK(matrix_create(&a, 1, &m)) && CHECK_OK(matrix_load_values(m, &a, 1))) {
        s.rows.start = kept(m->rows.start, n + 1, sizeof(int64_t));
        s.rows.index = kept(m->rows.index, m->rows.start[n], sizeof(int32_t));
        s.rows.values = kept(m->rows.values, m->rows.start[n], size_of_type(a.scalar));
    }
    matrix_free(m);
    s.row = test_memory(n, sizeof(double));
    s.column = is_symmetric ? s.row : test_memory(n, sizeof(double));
    s.match = test_memory(n, sizeof(int32_t));
    return s;
}

static hicond_status run_equilibrate(struct subject *s)
{
    return equilibrate(&s->rows, s->is_complex, 2, s->row, s->column);
}

static hicond_status run_matching(struct subject *s)
{
    if (s->row == s->column)
        return match_symmetric(&s->rows, s->is_complex, 2, s->match, s->row, &s->matched);
    return match_weighted(&s->rows, s->is_complex, 2, s->match, s->row, s->column, &s->matched);
}

static double scaled(const struct subject *s, int64_t k)
{
    return cabs(s->list.value[k]) * s->row[s->list.row[k]] * s->column[s->list.column[k]];
}

/* Scales are powers of two, and each row and column that is not empty peaks near 1. */
static void check_balanced(const struct subject *s)
{
    int64_t n = s->list.n;
    double *largest = test_memory(2 * n, sizeof *largest), low = 1, high = 1;
    for (int64_t k = 0; k < s->list.count; k++) {
        int64_t i = s->list.row[k], j = n + s->list.column[k];
        double size = s->list.value[k] == 0 ? 0 : fmax(scaled(s, k), 1e-300);
        largest[i] = fmax(largest[i], size);
        largest[j] = fmax(largest[j], size);
    }
    bool are_powers = true;
    for (int64_t i = 0; i < 2 * n; i++) {
        are_powers &= frexp(i < n ? s->row[i] : s->column[i - n], &(int){0}) == 0.5;
        low = largest[i] > 0 ? fmin(low, largest[i]) : low;
        high = fmax(high, largest[i]);
    }
    CHECK(are_powers);
    CHECK_BELOW(high, 4.2);
    CHECK_BELOW(1 / low, 4.2);
}

/* The matching, or the pairing, uses each column once and only entries that scale to near 1. */
static void check_matched(const struct subject *s)
{
    int64_t listed = 0, found = 0;
    bool *is_used = test_memory(s->list.n, sizeof *is_used), is_sound = true;
    for (int64_t i = 0; i < s->list.n; i++) {
        int32_t j = s->match[i];
        if (j < 0)
            continue;
        is_sound &= !is_used[j] && (s->row != s->column || (j != i && s->match[j] == i));
        is_used[j] = true;
        listed++;
    }
    for (int64_t k = 0; k < s->list.count; k++)
        found += s->match[s->list.row[k]] == s->list.column[k] &&
                 scaled(s, k) > (s->matched == s->list.n ? 0.4 : 0);
    CHECK(is_sound && found == listed);
    CHECK(s->row == s->column || listed == s->matched);
}

static void add_pair(struct entries *list, int64_t i, int64_t j, double complex value)
{
    add_entry(list, i, j, value);
    if (i != j)
        add_entry(list, j, i, value);
}

/* A five-point grid with `behind` and `ahead` off the diagonal, each varied by `noise`. */
static struct entries grid(int64_t side, double diagonal, double behind, double ahead, double noise)
{
    struct entries list = new_entries(side * side);
    for (int64_t i = 0; i < list.n; i++) {
        add_entry(&list, i, i, diagonal);
        for (int64_t step = 1; step <= side; step += side - 1)
            if (step == 1 ? (i + 1) % side > 0 : i + side < list.n) {
                double factor = 1 + random_uniform(-noise, noise);
                add_entry(&list, i, i + step, ahead * factor);
                add_entry(&list, i + step, i, behind * factor);
            }
    }
    return list;
}

static struct entries rescaled(struct entries list, double decades, bool is_symmetric)
{
    double *scale = test_memory(2 * list.n, sizeof *scale);
    for (int64_t i = 0; i < 2 * list.n; i++)
        scale[i] = pow(10, random_uniform(-decades, decades));
    list.value = kept(list.value, list.count, sizeof *list.value);
    for (int64_t k = 0; k < list.count; k++)
        list.value[k] *= scale[list.row[k]] * scale[list.column[k] + (is_symmetric ? 0 : list.n)];
    return list;
}

static struct entries random_sparse(int64_t n, double density, bool is_complex, bool is_symmetric)
{
    struct entries list = new_entries(n);
    for (int64_t i = 0; i < n; i++)
        for (int64_t j = 0; j < (is_symmetric ? i + 1 : n); j++) {
            if (random_uniform(0, 1) >= density)
                continue;
            double complex value = random_below(10) ? exp(random_uniform(-9, 9)) : 0;
            value *= is_complex ? cexp(I * random_uniform(0, 7)) : 1;
            (is_symmetric ? add_pair : add_entry)(&list, i, j, value);
        }
    return list;
}

/* The best sum of 1000 + log |entry| over all partial matchings, by subsets of the columns. */
static double best_weight(const struct entries *list)
{
    int64_t n = list->n;
    const double complex *dense = dense_of(list);
    double *best = test_memory(1 << n, sizeof *best);
    for (int64_t i = 0; i < n; i++)
        for (int columns = (1 << n) - 1; columns > 0; columns--)
            for (int64_t j = 0; j < n; j++)
                if ((columns >> j & 1) && dense[i + j * n] != 0)
                    best[columns] = fmax(best[columns], best[columns ^ 1 << j] + 1000 +
                                                            log(cabs(dense[i + j * n])));
    return best[(1 << n) - 1];
}

static void matchings_are_the_heaviest(void)
{
    for (int trial = 0; trial < 1200; trial++) {
        int64_t n = trial % 10;
        bool is_complex = trial / 10 % 2, is_symmetric = trial / 20 % 2;
        struct entries list = random_sparse(n, random_uniform(0.1, 0.9), is_complex, is_symmetric);
        struct subject s = prepare(list, is_complex, is_symmetric);
        double best = best_weight(&list), weight = 0;
        CHECK_OK(run_equilibrate(&s));
        check_balanced(&s);
        CHECK_OK(run_matching(&s));
        check_balanced(&s);
        check_matched(&s);
        CHECK(s.matched == lround(best / 1000));
        for (int64_t k = 0; k < list.count; k++)
            if (s.match[list.row[k]] == list.column[k])
                weight += 1000 + log(cabs(list.value[k]));
        if (!is_symmetric && s.matched == n)
            CHECK_BELOW(best - weight, 0.03 * (double)n);
    }
}

static void ties_go_to_the_diagonal(void)
{
    struct entries list = grid(9, 1, -1, 1, 0);
    list.value[0] = 0.99999;
    for (int is_symmetric = 0; is_symmetric < 2; is_symmetric++) {
        struct subject s = prepare(list, false, is_symmetric);
        CHECK_OK(run_matching(&s));
        for (int32_t i = 0; i < list.n; i++)
            CHECK(s.match[i] == (is_symmetric ? -1 : i));
    }
}

/* The largest factor between an entry of one scaled matrix and that of the other. */
static double distortion(const struct subject *a, const struct subject *b)
{
    double worst = 1;
    for (int64_t k = 0; k < a->list.count; k++)
        worst = fmax(worst, fmax(scaled(a, k) / scaled(b, k), scaled(b, k) / scaled(a, k)));
    return worst;
}

static void units_hardly_matter(void)
{
    for (int kind = 0; kind < 8; kind++) {
        bool is_symmetric = kind % 2;
        struct entries list = grid(14, kind / 2 % 2 ? 4 : 0.002, -1, -1, 0.2);
        struct subject plain = prepare(list, false, is_symmetric);
        struct subject wild = prepare(rescaled(list, 100, is_symmetric), false, is_symmetric);
        hicond_status (*run)(struct subject *) = kind / 4 ? run_matching : run_equilibrate;
        CHECK_OK(run(&plain));
        CHECK_OK(run(&wild));
        check_balanced(&wild);
        CHECK_BELOW(distortion(&plain, &wild), 16);
    }
}

static void extreme_magnitudes(void)
{
    const double complex rows[] = {1.7e308, 1e-3, 0, 1e-3, 5e-324, 1e-300, 0, 1e-300, 0};
    for (int kind = 0; kind < 4; kind++) {
        struct subject s = prepare(entries_of(3, rows), kind / 2, kind % 2);
        CHECK_OK(run_equilibrate(&s));
        check_balanced(&s);
        CHECK_OK(run_matching(&s));
        check_balanced(&s);
    }
}

/* Two velocities for each pressure, with the blocks [a A, b B'; b B, -c I]. */
static struct entries saddle_point(int64_t side, double a, double b, double c)
{
    struct entries block = grid(side, 4, -1, -1, 0.1), list = new_entries(3 * block.n);
    for (int64_t k = 0; k < 2 * block.count; k++) {
        int64_t offset = k % 2 * block.n, i = block.row[k / 2], j = block.column[k / 2];
        add_entry(&list, offset + i, offset + j, a * block.value[k / 2]);
        if (i == j || j == i + (k % 2 ? side : 1))
            add_pair(&list, 2 * block.n + i, offset + j, b * random_uniform(0.8, 1.2));
        if (i == j && k % 2)
            add_entry(&list, 2 * block.n + i, 2 * block.n + i, -c);
    }
    return list;
}

static void saddle_points_keep_their_first_block(void)
{
    static const double blocks[][3] = {{1, 1, 0},         {1e-40, 1e30, 0}, {1e40, 1e-30, 0},
                                       {1, 1, 1e-20},     {1e-20, 1, 1e-9}, {1e30, 1e5, 1e-60},
                                       {1e-12, 1e6, 1e-3}};
    for (int kind = 0; kind < 28; kind++) {
        const double *size = blocks[kind / 4];
        struct entries list = saddle_point(12, size[0], size[1], size[2]);
        struct subject s = prepare(rescaled(list, kind / 2 % 2 * 50, true), false, true);
        CHECK_OK(kind % 2 ? run_matching(&s) : run_equilibrate(&s));
        check_balanced(&s);
        double smallest = 1;
        for (int64_t k = 0; k < list.count; k++)
            if (list.row[k] == list.column[k] && list.row[k] < 2 * list.n / 3)
                smallest = fmin(smallest, scaled(&s, k));
        CHECK_BELOW(1 / smallest, 16);
        for (int64_t i = 2 * list.n / 3; kind % 2 && i < list.n; i++)
            CHECK(s.match[i] >= 0);
    }
}

static void dirichlet_columns_do_not_count(void)
{
    const double complex rows[] = {1, 0, 0, -0x1p40, 0x1p40, -0x1p39, 0, -0x1p39, 0x1p40};
    struct subject s = prepare(entries_of(3, rows), false, true);
    CHECK_OK(run_equilibrate(&s));
    CHECK(s.row[0] == 1 && s.row[1] == 0x1p-20 && s.row[2] == 0x1p-20);
}

/* Exact dual variables would grow by a constant factor from each row to the next. */
static void scales_do_not_grow_along_a_flow(void)
{
    struct entries chain = new_entries(3000);
    for (int64_t i = 0; i < chain.n; i++) {
        add_entry(&chain, i, i, 1);
        if (i > 0) {
            add_entry(&chain, i, i - 1, -1.5);
            add_entry(&chain, i - 1, i, 0.5);
        }
    }
    struct entries flows[] = {chain, grid(150, 0.5, -1.1, 0.9, 0.05)};
    for (int k = 0; k < 2; k++) {
        struct subject s = prepare(flows[k], false, false);
        CHECK(run_matching(&s) == HICOND_OK && s.matched == flows[k].n);
        check_balanced(&s);
        check_matched(&s);
        double widest = 0;
        for (int64_t i = 0; i < flows[k].n; i++)
            widest = fmax(widest, fabs(log2(s.column[i])));
        CHECK_BELOW(widest, 4);
    }
    for (int64_t k = 0; k < chain.count; k++)
        chain.value[k] = chain.row[k] > chain.column[k] ? 1e6 : chain.row[k] == chain.column[k];
    struct subject s = prepare(chain, false, false);
    CHECK(run_matching(&s) == HICOND_OK && s.matched == chain.n);
    check_balanced(&s);
}

static void every_allocation_may_fail(void)
{
    struct entries list = saddle_point(3, 1, 1, 1e-20);
    add_entry(&list, list.n, list.n, 1);
    list.n++;
    list = rescaled(list, 50, true);
    for (int kind = 0; kind < 4; kind++) {
        struct subject s = prepare(list, false, kind % 2);
        for (int64_t k = 0, left = -1; left < 0; k++) {
            fail_allocation_after(k);
            hicond_status status = kind / 2 ? run_matching(&s) : run_equilibrate(&s);
            left = fail_allocation_after(-1);
            CHECK(status == (left < 0 ? HICOND_NO_MEMORY : HICOND_OK));
            CHECK(live_allocations() == 0);
        }
    }
}

int main(void)
{
    RUN(matchings_are_the_heaviest);
    RUN(ties_go_to_the_diagonal);
    RUN(units_hardly_matter);
    RUN(extreme_magnitudes);
    RUN(saddle_points_keep_their_first_block);
    RUN(dirichlet_columns_do_not_count);
    RUN(scales_do_not_grow_along_a_flow);
    RUN(every_allocation_may_fail);
    return finish_tests();
}
