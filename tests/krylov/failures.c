/* Bad input, wrong call orders, solves that cannot succeed, and failing allocations. */
#include "runtime/memory.h"
#include "tests/krylov/model.h"

#include <math.h>
#include <string.h>

static const struct model_kind small = {3, 3, .is_fixed = true, .base = 1};

static void options_and_statistics(void)
{
    hicond_iterative *solver = hicond_iterative_new();
    CHECK_FAILS(hicond_iterative_set(solver, "speed", "1"), HICOND_BAD_OPTION, "speed");
    CHECK_FAILS(hicond_iterative_set(solver, "method", "qmr"), HICOND_BAD_OPTION, "cg|gmres");
    CHECK_FAILS(hicond_iterative_set(solver, "restart", "-1"), HICOND_BAD_OPTION, "restart");
    CHECK_FAILS(hicond_iterative_set(NULL, "restart", "1"), HICOND_BAD_INPUT, "NULL");
    const hicond_description *row;
    for (int k = 0; (row = hicond_iterative_describe_option(k)); k++)
        CHECK_OK(hicond_iterative_set(solver, row->name, row->default_value));
    for (int k = 0; (row = hicond_iterative_describe_stat(k)); k++)
        CHECK(row->name && row->help && isnan(hicond_iterative_stat(solver, row->name)));
    CHECK(isnan(hicond_iterative_stat(solver, "speed")) && isnan(hicond_iterative_stat(NULL, "n")));
    CHECK(!hicond_iterative_choice(solver, "method") && !hicond_iterative_choice(solver, NULL));
    int64_t count = 1;
    CHECK(!hicond_iterative_history(solver, &count) && count == 0);
    hicond_iterative_free(solver);
    hicond_iterative_free(NULL);
}

static void bad_input_leaves_the_solver_usable(void)
{
    hicond_matrix a = model_elements(small), wrong = a;
    double *b = model_vector(a.scalar, a.n), *x = test_memory(a.n, sizeof *x), saved = b[11];
    hicond_iterative *solver = solver_with("guess=given");
    CHECK_FAILS(hicond_iterative_solve(solver, b, x), HICOND_BAD_ORDER, "hicond_iterative_setup");
    CHECK_FAILS(hicond_iterative_set_fixed_values(solver, b), HICOND_BAD_ORDER, "setup");
    CHECK_FAILS(hicond_iterative_setup(solver, NULL), HICOND_BAD_INPUT, "NULL");
    wrong.n--;
    CHECK_FAILS(hicond_iterative_setup(solver, &wrong), HICOND_BAD_INPUT, "100");
    wrong.n += 2;
    CHECK_FAILS(hicond_iterative_setup(solver, &wrong), HICOND_SINGULAR, "row 101");
    CHECK_FAILS(hicond_iterative_solve(solver, b, x), HICOND_BAD_ORDER, "setup");

    CHECK_OK(hicond_iterative_setup(solver, &a));
    CHECK_FAILS(hicond_iterative_solve(solver, NULL, x), HICOND_BAD_INPUT, "b is NULL");
    b[11] = INFINITY;
    CHECK_FAILS(hicond_iterative_solve(solver, b, x), HICOND_BAD_INPUT, "row 12 of b");
    CHECK_FAILS(hicond_iterative_solve(solver, x, b), HICOND_BAD_INPUT, "row 12 of the guess");
    CHECK_FAILS(hicond_iterative_set_fixed_values(solver, b), HICOND_BAD_INPUT, "");
    b[11] = saved;
    CHECK_OK(hicond_iterative_solve(solver, b, x));
    CHECK_BELOW(model_residual(&a, b, x), 1e-7);
    hicond_iterative_free(solver);
}

static void check_setup_fails(const char *options, const hicond_matrix *a, hicond_status status,
                              const char *text)
{
    hicond_iterative *solver = solver_with(options);
    CHECK_FAILS(hicond_iterative_setup(solver, a), status, text);
    hicond_iterative_free(solver);
}

static void options_that_do_not_suit_the_matrix(void)
{
    hicond_matrix elements = model_elements((struct model_kind){2, 2, .is_skewed = true});
    hicond_matrix a = model_entries(&elements, HICOND_CSR, HICOND_FULL);
    check_setup_fails("condense=on", &a, HICOND_BAD_INPUT, "HICOND_ELEMENTS");
    check_setup_fails("preconditioner=patches", &a, HICOND_BAD_INPUT, "HICOND_ELEMENTS");
    check_setup_fails("preconditioner=ic", &a, HICOND_NOT_DEFINITE, "not symmetric");
    check_setup_fails("preconditioner=factor", &a, HICOND_BAD_ORDER, "set_factor");
    check_setup_fails("preconditioner=callback", &a, HICOND_BAD_ORDER, "set_callback");

    double *x = model_vector(a.scalar, a.n);
    hicond_iterative *solver = solver_with("method=cg");
    CHECK_OK(hicond_iterative_setup(solver, &a));
    CHECK_FAILS(hicond_iterative_solve(solver, x, x), HICOND_NOT_DEFINITE, "not symmetric");
    hicond_iterative_free(solver);

    a = model_elements(small);
    ((double *)a.values)[5 * 17] = -1; /* the first interior unknown */
    check_setup_fails("preconditioner=ic", &a, HICOND_NOT_DEFINITE, "unknown 12");
}

/* Two elements, {0, 1, 2} and {2, 3}. The first has the interior [1 1; 1 1 + gap]. */
static hicond_matrix two_elements(double gap, double coupling)
{
    static const int32_t start[] = {0, 3, 5}, unknowns[] = {0, 1, 2, 2, 3};
    const double given[] = {1, 1, coupling, 1, 1 + gap, 0, coupling, 0, 3, 1, 1, 1, 2};
    double *values = memcpy(test_memory(13, sizeof(double)), given, sizeof given);
    return (hicond_matrix){.n = 4,
                           .layout = HICOND_ELEMENTS,
                           .count = 2,
                           .ptr = start,
                           .index = unknowns,
                           .values = values};
}

static void singular_blocks_and_interiors(void)
{
    hicond_matrix a = two_elements(0, 0);
    check_setup_fails("preconditioner=elements", &a, HICOND_SINGULAR, "unknown 1");
    a = two_elements(0, 1);
    check_setup_fails("condense=on", &a, HICOND_SINGULAR, "interior");

    /* The whole matrix is well conditioned, but its condensation loses ten digits. */
    a = two_elements(1e-10, 1);
    double b[] = {0.3, 0.7, 0.1, 0.9}, x[4];
    CHECK(solve_once("residual-tolerance=1e-13", &a, b, x) > 0);
    hicond_iterative *solver = solver_with("condense=on residual-tolerance=1e-13");
    CHECK_OK(hicond_iterative_setup(solver, &a));
    CHECK_FAILS(hicond_iterative_solve(solver, b, x), HICOND_INACCURATE, "condense=off");
    hicond_iterative_free(solver);
}

static void bad_patches(void)
{
    hicond_matrix a = two_elements(1, 0);
    const int64_t patches[] = {1, 1, 2, 2}, negative[] = {0, 0, -1, 0};
    const struct {
        int64_t n, starts[5];
        const int64_t *patches;
        bool waits_for_setup;
        const char *text;
    } cases[] = {
        {-1, {0}, patches, false, "-1 unknowns"},
        {4, {2, 3, 4, 5, 6}, patches, false, "begin at 2"},
        {4, {0, 2, 1, 3, 4}, patches, false, "after unknown 1"},
        {4, {0, 1, 2, 3, 4}, NULL, false, "NULL"},
        {4, {0, 1, 2, 3, 4}, negative, false, "unknown 2 has the patch -1"},
        {3, {0, 1, 2, 3}, patches, true, "3 unknowns"},
        {4, {1, 2, 3, 4, 5}, patches, true, "counted from 1"},
        {4, {0, 1, 2, 2, 4}, patches, true, "unknown 2 is free"},
    };
    hicond_iterative *solver = solver_with("");
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        hicond_status status =
            hicond_iterative_set_patches(solver, cases[k].n, cases[k].starts, cases[k].patches);
        if (cases[k].waits_for_setup && CHECK_OK(status))
            status = hicond_iterative_setup(solver, &a);
        CHECK_FAILS(status, HICOND_BAD_INPUT, cases[k].text);
    }
    hicond_iterative_free(solver);
}

static void not_converging_keeps_the_history_and_the_iterate(void)
{
    hicond_matrix a = model_elements(small);
    a.fixed_values = NULL;
    double *b = model_vector(a.scalar, a.n), *x = test_memory(a.n, sizeof *x);
    for (int trial = 0; trial < 4; trial++) {
        hicond_iterative *solver = solver_with("preconditioner=none iteration-limit=4");
        CHECK_OK(hicond_iterative_set(solver, "condense", trial & 1 ? "on" : "off"));
        CHECK_OK(hicond_iterative_set(solver, "method", trial & 2 ? "cg" : "gmres"));
        CHECK_OK(hicond_iterative_setup(solver, &a));
        CHECK_FAILS(hicond_iterative_solve(solver, b, x), HICOND_NOT_CONVERGED, "4 iterations");
        int64_t count = 0;
        const double *history = hicond_iterative_history(solver, &count);
        if (CHECK(count == 5)) {
            CHECK(history[4] == hicond_iterative_stat(solver, "residual") && history[4] < 0.1);
            if (trial & 1)
                CHECK_BELOW(model_residual(&a, b, x), history[4] * (1 + 1e-9));
            else
                CHECK_CLOSE(model_residual(&a, b, x), history[4], 1e-9);
        }
        CHECK_OK(hicond_iterative_set(solver, "iteration-limit", "2000000000"));
        CHECK_OK(hicond_iterative_set(solver, "residual-tolerance", "1e-25"));
        CHECK_FAILS(hicond_iterative_solve(solver, b, x), HICOND_NOT_CONVERGED, "stagnated");
        CHECK_BELOW(model_residual(&a, b, x), 1e-14);
        hicond_iterative_free(solver);
    }
}

/* Alone, the first row is pinned. With the second, the solution comes from the iteration. */
static void a_solution_beyond_single_precision(void)
{
    for (int trial = 0; trial < 4; trial++) {
        float size = trial & 2 ? 1e30F : 1e-30F, x[] = {1 / size, 0};
        hicond_matrix a = {.n = 1 + trial % 2,
                           .layout = HICOND_COORDINATES,
                           .scalar = HICOND_FLOAT,
                           .count = trial % 2 ? 4 : 1,
                           .index = (int32_t[]){0, 1, 0, 1},
                           .columns = (int32_t[]){0, 0, 1, 1},
                           .values = (float[]){2 * size, size, size, 2 * size}};
        hicond_iterative *solver = solver_with("");
        CHECK_OK(hicond_iterative_setup(solver, &a));
        CHECK_FAILS(hicond_iterative_solve(solver, x, x), HICOND_INACCURATE,
                    trial & 2 ? "too small" : "overflows");
        x[0] = x[1] = 0;
        CHECK_OK(hicond_iterative_solve(solver, x, x));
        hicond_iterative_free(solver);
    }
}

/* Leaves z at zero, and cancels if asked to. */
static int useless(void *user, const void *r, void *z)
{
    (void)r;
    (void)z;
    return *(const int *)user;
}

static void bad_preconditioners_from_the_caller(void)
{
    hicond_matrix a = model_elements(small);
    double *b = model_vector(a.scalar, a.n), *x = test_memory(a.n, sizeof *x);
    int cancels = 1;
    hicond_iterative *solver = solver_with("");
    CHECK_OK(hicond_iterative_set_callback(solver, useless, &cancels));
    CHECK_OK(hicond_iterative_setup(solver, &a));
    CHECK_FAILS(hicond_iterative_solve(solver, b, x), HICOND_CANCELLED, "callback");
    CHECK(x[0] == 0);
    cancels = 0;
    CHECK_FAILS(hicond_iterative_solve(solver, b, x), HICOND_NOT_CONVERGED, "preconditioner");
    CHECK_OK(hicond_iterative_set_callback(solver, NULL, NULL));
    CHECK_FAILS(hicond_iterative_solve(solver, b, x), HICOND_BAD_ORDER, "set_callback");

    hicond_solver *factor = hicond_new();
    CHECK_OK(hicond_iterative_set_factor(solver, factor));
    CHECK_OK(hicond_iterative_setup(solver, &a));
    CHECK_FAILS(hicond_iterative_solve(solver, b, x), HICOND_BAD_ORDER, "factor");
    hicond_matrix other = model_elements((struct model_kind){.cells = 4, .degree = 3});
    CHECK_OK(hicond_setup(factor, &other));
    CHECK_FAILS(hicond_iterative_solve(solver, b, x), HICOND_BAD_INPUT, "169");
    other = model_elements((struct model_kind){3, 3, .scalar = HICOND_COMPLEX_DOUBLE});
    CHECK_OK(hicond_setup(factor, &other));
    CHECK_FAILS(hicond_iterative_solve(solver, b, x), HICOND_BAD_INPUT, "scalar type");
    CHECK_OK(hicond_setup(factor, &a));
    CHECK_FAILS(hicond_iterative_solve(solver, b, x), HICOND_BAD_INPUT, "fixed values");
    CHECK_OK(hicond_set_fixed_values(factor, NULL));
    CHECK_OK(hicond_iterative_solve(solver, b, x));
    CHECK(hicond_iterative_stat(solver, "iterations") == 1);
    hicond_iterative_free(solver);
    hicond_free(factor);
}

/* Fails allocation k. Returns whether there were that many. */
static bool survives_failure(const char *options, const hicond_matrix *a, const void *b, int64_t k)
{
    void *x = model_vector(a->scalar, a->n);
    hicond_iterative *solver = solver_with(options);
    fail_allocation_after(k);
    hicond_status status = hicond_iterative_setup(solver, a);
    bool is_set_up = status == HICOND_OK;
    if (is_set_up)
        status = hicond_iterative_solve(solver, b, x);
    bool has_failed = fail_allocation_after(-1) < 0;
    if (status != HICOND_OK) {
        CHECK_FAILS(status, HICOND_NO_MEMORY, "memory");
        if (!is_set_up)
            CHECK_OK(hicond_iterative_setup(solver, a));
        CHECK_OK(hicond_iterative_solve(solver, b, x));
    }
    CHECK_BELOW(model_residual(a, b, x), 1e-6);
    hicond_iterative_free(solver);
    return has_failed;
}

static void every_allocation_may_fail(void)
{
    const char *const options[] = {"", "preconditioner=ilu", "preconditioner=elements",
                                   "condense=on preconditioner=patches"};
    for (int trial = 0; trial < 4; trial++) {
        hicond_matrix a = model_elements((struct model_kind){2, 3, .is_skewed = trial == 2, true});
        void *b = model_vector(a.scalar, a.n);
        CHECK(solve_once(options[trial], &a, b, model_vector(a.scalar, a.n)) > 0);
        int64_t live = live_allocations(), k = 0;
        while (survives_failure(options[trial], &a, b, k++))
            CHECK(live_allocations() == live);
        CHECK(k > 10);
    }
    fail_allocation_after(0);
    CHECK(!hicond_iterative_new());
}

int main(void)
{
    RUN(options_and_statistics);
    RUN(bad_input_leaves_the_solver_usable);
    RUN(options_that_do_not_suit_the_matrix);
    RUN(singular_blocks_and_interiors);
    RUN(bad_patches);
    RUN(not_converging_keeps_the_history_and_the_iterate);
    RUN(a_solution_beyond_single_precision);
    RUN(bad_preconditioners_from_the_caller);
    RUN(every_allocation_may_fail);
    return finish_tests();
}
