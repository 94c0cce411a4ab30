#include "tests/krylov/model.h"

#include <math.h>
#include <stdio.h>

static double complex random_entry(hicond_scalar scalar)
{
    double real_part = random_uniform(-1, 1);
    return real_part + (is_complex_type(scalar) ? I * random_uniform(-1, 1) : 0);
}

void *model_vector(hicond_scalar scalar, int64_t n)
{
    double complex *vector = test_memory(n, sizeof *vector);
    for (int64_t i = 0; i < n; i++)
        vector[i] = random_entry(scalar);
    return pack_values(scalar, n, vector);
}

static void fill_square(struct model_kind kind, int size, double complex *square)
{
    for (int i = 0; i < size; i++) {
        square[i + i * size] = 1.8 * sqrt(size) + 2 + kind.shift;
        for (int j = 0; j < i; j++) {
            double complex entry =
                random_entry(kind.scalar) * (is_complex_type(kind.scalar) ? 0.7 : 1);
            double complex skew = kind.is_skewed ? 0.4 * random_entry(kind.scalar) : 0;
            square[i + j * size] = entry + skew;
            square[j + i * size] = conj(entry - skew);
        }
    }
}

static void fix_boundary(hicond_matrix *a, int side)
{
    int32_t *fixed = test_memory(4 * side, sizeof *fixed);
    for (int i = 0; i < a->n; i++)
        if (i % side % (side - 1) == 0 || i / side % (side - 1) == 0)
            fixed[a->fixed_count++] = i + a->base;
    a->fixed = fixed;
    a->fixed_values = model_vector(a->scalar, a->fixed_count);
}

hicond_matrix model_elements(struct model_kind kind)
{
    int p = kind.degree, side = kind.cells * p + 1, size = (p + 1) * (p + 1);
    int count = kind.cells * kind.cells;
    int32_t *start = test_memory(count + 1, sizeof *start);
    int32_t *unknown = test_memory(count * size, sizeof *unknown);
    double complex *values = test_memory(count * size * size, sizeof *values);
    for (int e = 0; e <= count; e++)
        start[e] = e * size + kind.base;
    for (int e = 0; e < count; e++) {
        int corner = e / kind.cells * p * side + e % kind.cells * p + kind.base;
        for (int k = 0; k < size; k++)
            unknown[e * size + k] = corner + k / (p + 1) * side + k % (p + 1);
        fill_square(kind, size, values + e * size * size);
    }
    hicond_matrix a = {.n = side * side,
                       .layout = HICOND_ELEMENTS,
                       .ptr = start,
                       .index = unknown,
                       .values = pack_values(kind.scalar, count * size * size, values),
                       .scalar = kind.scalar,
                       .base = kind.base,
                       .count = count};
    if (kind.is_fixed)
        fix_boundary(&a, side);
    return a;
}

static struct entries list_entries(const hicond_matrix *elements)
{
    const int32_t *start = elements->ptr, *unknown = elements->index;
    int64_t size = start[1] - start[0], count = elements->count * size * size;
    const double complex *values = unpack_values(elements->scalar, count, elements->values);
    struct entries list = new_entries(elements->n);
    for (int64_t k = 0; k < count; k++) {
        const int32_t *own = unknown + k / (size * size) * size;
        add_entry(&list, own[k % size] - elements->base, own[k / size % size] - elements->base,
                  values[k]);
    }
    return list;
}

hicond_matrix model_entries(const hicond_matrix *elements, hicond_layout layout,
                            hicond_stored stored)
{
    struct entries list = list_entries(elements);
    return write_entries(&list, (hicond_matrix){.layout = layout,
                                                .stored = stored,
                                                .scalar = elements->scalar,
                                                .symmetry = HICOND_HERMITIAN,
                                                .base = elements->base});
}

double model_residual(const hicond_matrix *a, const void *b, const void *x)
{
    struct entries list = list_entries(a);
    const double complex *solution = unpack_values(a->scalar, a->n, x);
    const double complex *prescribed =
        a->fixed_values ? unpack_values(a->scalar, a->fixed_count, a->fixed_values) : NULL;
    double complex *r = unpack_values(a->scalar, a->n, b);
    double complex *given = unpack_values(a->scalar, a->n, b);
    for (int64_t k = 0; k < list.count; k++)
        r[list.row[k]] -= list.value[k] * solution[list.column[k]];
    for (int64_t k = 0; k < a->fixed_count; k++) {
        int32_t i = ((const int32_t *)a->fixed)[k] - a->base;
        if (solution[i] != (prescribed ? prescribed[k] : 0))
            return INFINITY;
        r[i] = given[i] = 0;
    }
    double above = 0, below = 0;
    for (int64_t i = 0; i < a->n; i++) {
        above = hypot(above, cabs(r[i]));
        below = hypot(below, cabs(given[i]));
    }
    return above == 0 ? 0 : above / below;
}

hicond_iterative *solver_with(const char *options)
{
    hicond_iterative *solver = hicond_iterative_new();
    char name[40], value[40];
    for (int length; sscanf(options, " %39[^=]=%39s%n", name, value, &length) == 2;
         options += length)
        CHECK_OK(hicond_iterative_set(solver, name, value));
    return solver;
}

int solve_once(const char *options, const hicond_matrix *a, const void *b, void *x)
{
    hicond_iterative *solver = solver_with(options);
    bool is_solved = CHECK_OK(hicond_iterative_setup(solver, a)) &&
                     CHECK_OK(hicond_iterative_solve(solver, b, x));
    int iterations = is_solved ? (int)hicond_iterative_stat(solver, "iterations") : -1;
    if (!is_solved)
        printf("# with %s\n", options);
    hicond_iterative_free(solver);
    return iterations;
}
