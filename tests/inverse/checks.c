#include "tests/inverse/checks.h"

void *diagonal_of(hicond_solver *solver, const struct problem *p)
{
    void *diagonal = new_vectors(p, 1);
    about(p, "", CHECK_OK(hicond_inverse_diagonal(solver, diagonal)));
    return diagonal;
}

void *entries_on(hicond_solver *solver, const struct problem *p, int64_t count)
{
    void *values = new_vectors(&(struct problem){.n = count, .a = p->a}, 1);
    about(p, "", CHECK_OK(hicond_inverse_entries(solver, &p->a, values)));
    return values;
}

void check_values(const struct problem *p, const char *what, int64_t count, const void *found,
                  const double complex *expected, double bound)
{
    double complex *errors = unpack_values(p->a.scalar, count, found);
    for (int64_t k = 0; k < count; k++)
        errors[k] -= expected[k];
    about(p, what, CHECK_BELOW(largest_magnitude(count, errors), bound));
}

static void check_against_solves(hicond_solver *solver, const struct problem *p,
                                 const void *diagonal, const void *entries, double bound)
{
    enum { SAMPLES = 12 };
    const int32_t *start = p->a.ptr, *row = p->a.index;
    const double complex *on_diagonal = unpack_values(p->a.scalar, p->n, diagonal);
    const double complex *values = unpack_values(p->a.scalar, p->list.count, entries);
    double complex *units = test_memory(SAMPLES * p->n, sizeof *units);
    const int64_t *chosen = random_order(p->n);
    for (int k = 0; k < SAMPLES; k++)
        units[chosen[k] + k * p->n] = 1;
    void *x = pack_values(p->a.scalar, SAMPLES * p->n, units);
    CHECK_OK(hicond_solve(solver, SAMPLES, x, p->n, x, p->n));
    const double complex *columns = unpack_values(p->a.scalar, SAMPLES * p->n, x);
    double worst = 0;
    for (int k = 0; k < SAMPLES; k++) {
        int64_t j = chosen[k];
        worst = fmax(
            worst, largest_magnitude(1, &(double complex){on_diagonal[j] - columns[j + k * p->n]}));
        for (int32_t e = start[j]; e < start[j + 1]; e++)
            worst = fmax(worst, largest_magnitude(
                                    1, &(double complex){values[e] - columns[row[e] + k * p->n]}));
    }
    about(p, "", CHECK_BELOW(worst, bound * largest_magnitude(SAMPLES * p->n, columns)));
}

hicond_solver *check_same_bits(const struct problem *p, const char *options, double bound)
{
    static const char *const variants[] = {"threads=1", "threads=2", "threads=2 granularity=front"};
    void *first = NULL;
    hicond_solver *solver = NULL;
    for (int k = 0; k < COUNT(variants); k++) {
        char all[160];
        (void)snprintf(all, sizeof all, "%s %s", options, variants[k]);
        hicond_free(solver);
        solver = set_up(p, all);
        if (!solver)
            return NULL;
        void *entries = entries_on(solver, p, p->list.count);
        if (!first)
            check_against_solves(solver, p, diagonal_of(solver, p), first = entries, bound);
        about(p, all,
              CHECK(memcmp(first, entries, (size_t)(p->list.count * size_of_type(p->a.scalar))) ==
                    0));
    }
    return solver;
}
