/* What saves memory changes no answer: a real triangle that is kept as given, and updates that
 * lodge in the factor. */
#include "tests/solver/support.h"

static struct problem in_form(struct problem p, hicond_matrix form)
{
    p.a = write_entries(&p.list, form);
    return p;
}

static struct problem as_triangle(struct problem p)
{
    return in_form(p, (hicond_matrix){.stored = HICOND_LOWER});
}

static void a_triangle_takes_less_memory_for_the_same_bits(void)
{
    struct problem whole = generate(BLOCKS, 3000, DEFINITE, HICOND_DOUBLE),
                   half = as_triangle(whole);
    hicond_solver *full = set_up(&whole, ""), *lean = set_up(&half, "");
    CHECK(same_bits(&whole, check_solve(full, &whole), check_solve(lean, &half)));
    CHECK(hicond_stat(lean, "nonzeros") == hicond_stat(full, "nonzeros"));
    CHECK(hicond_stat(lean, "peak_bytes") < hicond_stat(full, "peak_bytes"));
    hicond_free(full);
    hicond_free(lean);
}

static void products_need_no_rows_in_any_form(void)
{
    struct problem whole = generate(SCATTERED, 60, DEFINITE, HICOND_DOUBLE);
    const double *x = random_vectors(HICOND_DOUBLE, whole.n);
    double complex *ones = test_memory(whole.n, sizeof *ones);
    for (int64_t i = 0; i < whole.n; i++)
        ones[i] = 1;
    for (int number = 0; number < FORM_COUNT; number++) {
        struct problem p = in_form(whole, numbered_form(number, HICOND_DOUBLE));
        hicond_solver *solver = set_up(&p, "");
        double error, *sums = new_vectors(&p, 1);
        CHECK_OK(hicond_backward_error(solver, HICOND_PLAIN, 1, p.b, p.n, x, p.n, &error));
        CHECK_BELOW(fabs(error / backward_error(&p, HICOND_PLAIN, 1, p.b, p.n, x, p.n) - 1), 1e-12);
        CHECK_OK(hicond_row_sums(solver, HICOND_PLAIN, sums));
        CHECK_BELOW(distance(p.n, unpack_values(HICOND_DOUBLE, p.n, sums),
                             multiply(&p, HICOND_PLAIN, ones)),
                    1e-10);
        hicond_free(solver);
    }
}

static void rows_come_back_for_whatever_needs_them(void)
{
    static const char *const changes[][2] = {{"factorization", "ldlt"}, {"factorization", "lu"},
                                             {"precision", "mixed"},    {"tolerance", "1e-8"},
                                             {"updates", "local"},      {"form", "inverse"}};
    struct problem p = as_triangle(generate(CUBE, 9, DEFINITE, HICOND_DOUBLE));
    for (int k = 0; k < COUNT(changes); k++) {
        hicond_solver *solver = set_up(&p, "");
        double condition;
        if (k % 2)
            CHECK_OK(hicond_condition(solver, &condition));
        CHECK_OK(hicond_set(solver, changes[k][0], changes[k][1]));
        if (about(&p, changes[k][0], CHECK_OK(hicond_factor(solver, &p.a))))
            check_solve(solver, &p);
        hicond_free(solver);
    }
}

/* The diagonal stays positive, so only a failed pivot tells. */
static void new_values_may_be_indefinite(void)
{
    struct problem p = as_triangle(generate(SQUARE, 20, DEFINITE, HICOND_DOUBLE));
    hicond_solver *solver = set_up(&p, "");
    for (int64_t k = 0; k < p.list.count; k++)
        p.list.value[k] *= p.list.row[k] == p.list.column[k] ? 0.25 : 1;
    p = as_triangle(p);
    CHECK_OK(hicond_factor(solver, &p.a));
    CHECK(chose(solver, "factorization", "ldlt"));
    check_solve(solver, &p);
    hicond_free(solver);
}

/* Updates that are kept all have places of their own. */
static void lodgers_leave_the_factor_intact(void)
{
    static const enum kind kinds[] = {DEFINITE, INDEFINITE, UNSYMMETRIC};
    static const char *const options[] = {"threads=1", "threads=3"};
    for (int k = 0; k < COUNT(kinds); k++) {
        struct problem p =
            generate(CUBE, test_size(22, 15), kinds[k], k == 1 ? HICOND_FLOAT : HICOND_DOUBLE);
        const void *expected = solve_with(&p, "updates=local");
        for (int o = 0; o < COUNT(options); o++)
            about(&p, options[o], CHECK(same_bits(&p, solve_with(&p, options[o]), expected)));
    }
}

int main(void)
{
    RUN_CASE(a_triangle_takes_less_memory_for_the_same_bits);
    RUN_CASE(products_need_no_rows_in_any_form);
    RUN_CASE(rows_come_back_for_whatever_needs_them);
    RUN_CASE(new_values_may_be_indefinite);
    RUN_CASE(lodgers_leave_the_factor_intact);
    return finish_tests();
}
