/* Every failure has a status and a cause, leaks nothing, and leaves the solver usable. */
#include "tests/solver/support.h"

#include <pthread.h>

static void check_usable_and_free(hicond_solver *solver, const struct problem *p)
{
    if (about(p, "", CHECK_OK(hicond_setup(solver, &p->a))))
        check_solve(solver, p);
    hicond_free(solver);
}

/* Each call that needs a factor, with good arguments for 4 unknowns. */
static void check_needs_factor(hicond_solver *solver, hicond_status status)
{
    double b[4] = {0}, x[16];
    CHECK_FAILS(hicond_solve(solver, 1, b, 4, x, 4), status, "");
    CHECK_FAILS(hicond_solve_system(solver, HICOND_FORWARD, 1, b, 4, x, 4), status, "");
    CHECK_FAILS(hicond_solve_sparse(solver, 1, (int64_t[]){0, 1}, (int64_t[]){0}, b, 0, NULL, x, 4),
                status, "");
    CHECK_FAILS(hicond_set_fixed_values(solver, NULL), status, "");
    CHECK_FAILS(hicond_backward_error(solver, HICOND_PLAIN, 1, b, 4, b, 4, x), status, "");
    CHECK_FAILS(hicond_condition(solver, x), status, "");
    CHECK_FAILS(hicond_log_determinant(solver, x, NULL), status, "");
    CHECK_FAILS(hicond_null_space(solver, x, 4), status, "");
    CHECK_FAILS(hicond_schur(solver, x, 4), status, "");
    CHECK_FAILS(hicond_schur_sparse(solver, HICOND_CSR, &(hicond_matrix){0}), status, "");
    CHECK_FAILS(hicond_condense(solver, 1, b, 4, x, 4), status, "");
    CHECK_FAILS(hicond_expand(solver, 1, b, 4, b, 4, x, 4), status, "");
}

static void calls_out_of_order(void)
{
    struct problem p = generate(CHAIN, 4, DEFINITE, HICOND_DOUBLE);
    hicond_solver *solver = hicond_new();
    CHECK_FAILS(hicond_factor(solver, &p.a), HICOND_BAD_ORDER, "analyse");
    CHECK_FAILS(hicond_kept(solver, (int64_t[4]){0}), HICOND_BAD_ORDER, "");
    check_needs_factor(solver, HICOND_BAD_ORDER);
    CHECK_OK(hicond_analyse(solver, &p.a));
    check_needs_factor(solver, HICOND_BAD_ORDER);
    CHECK_OK(hicond_factor(solver, &p.a));
    CHECK_OK(hicond_analyse(solver, &p.a));
    check_needs_factor(solver, HICOND_BAD_ORDER);
    check_usable_and_free(solver, &p);
}

static void no_solver(void)
{
    const hicond_matrix empty = {0};
    check_needs_factor(NULL, HICOND_BAD_INPUT);
    CHECK_FAILS(hicond_set(NULL, "threads", "1"), HICOND_BAD_INPUT, "NULL");
    CHECK_FAILS(hicond_set_progress(NULL, NULL, NULL), HICOND_BAD_INPUT, "NULL");
    CHECK_FAILS(hicond_set_permutation(NULL, 0, NULL), HICOND_BAD_INPUT, "NULL");
    CHECK_FAILS(hicond_set_hierarchy(NULL, 0, NULL), HICOND_BAD_INPUT, "NULL");
    CHECK_FAILS(hicond_set_kept(NULL, 0, NULL), HICOND_BAD_INPUT, "NULL");
    CHECK_FAILS(hicond_analyse(NULL, &empty), HICOND_BAD_INPUT, "NULL");
    CHECK_FAILS(hicond_factor(NULL, &empty), HICOND_BAD_INPUT, "NULL");
    CHECK_FAILS(hicond_setup(NULL, &empty), HICOND_BAD_INPUT, "NULL");
    CHECK(isnan(hicond_stat(NULL, "n")) && !hicond_choice(NULL, "ordering"));
    hicond_free(NULL);
}

static void bad_matrices(void)
{
    struct problem p = generate(CHAIN, 4, DEFINITE, HICOND_DOUBLE);
    hicond_solver *solver = set_up(&p, "");
    hicond_matrix a = {.n = 2, .layout = HICOND_COORDINATES, .base = 1, .count = 3};
    a.index = (int32_t[]){1, 2, 2};
    a.columns = (int32_t[]){1, 1, 2};
    CHECK_FAILS(hicond_setup(solver, NULL), HICOND_BAD_INPUT, "NULL");
    CHECK_FAILS(hicond_setup(solver, &a), HICOND_BAD_INPUT, "values");
    a.values = (double[]){2, NAN, 2};
    CHECK_FAILS(hicond_setup(solver, &a), HICOND_BAD_INPUT, "(2, 1)");
    check_needs_factor(solver, HICOND_BAD_ORDER);
    a.values = (double[]){1, 2, 1};
    a.stored = HICOND_LOWER;
    CHECK_OK(hicond_set(solver, "factorization", "cholesky"));
    CHECK_FAILS(hicond_setup(solver, &a), HICOND_NOT_DEFINITE, "unknown");
    a.values = (double[]){1, 0.1, -1};
    CHECK_FAILS(hicond_setup(solver, &a), HICOND_NOT_DEFINITE, "unknown 2");
    a.index = (int32_t[]){1, 3, 2};
    CHECK_FAILS(hicond_setup(solver, &a), HICOND_BAD_INPUT, "(3, 1)");
    check_usable_and_free(solver, &p);
}

static void bad_permutations(void)
{
    static const int64_t orders[][4] = {{0, 1, 2, 4}, {0, -1, 2, 3}, {3, 2, 2, 0}};
    static const char *const named[] = {"4", "-1", "2"};
    struct problem p = generate(CHAIN, 4, DEFINITE, HICOND_DOUBLE);
    hicond_solver *solver = hicond_new();
    CHECK_FAILS(hicond_set_permutation(solver, -1, orders[0]), HICOND_BAD_INPUT, "-1");
    for (int k = 0; k < COUNT(orders); k++) {
        CHECK_OK(hicond_set_permutation(solver, 4, orders[k]));
        CHECK_FAILS(hicond_setup(solver, &p.a), HICOND_BAD_INPUT, named[k]);
    }
    CHECK_OK(hicond_set_permutation(solver, 3, orders[0]));
    CHECK_FAILS(hicond_setup(solver, &p.a), HICOND_BAD_INPUT, "permutation");
    CHECK_OK(hicond_set_permutation(solver, 0, NULL));
    check_usable_and_free(solver, &p);
}

static void check_bad_vectors(hicond_solver *solver)
{
    const hicond_status bad = HICOND_BAD_INPUT;
    double b[8] = {1, 2, 3, 4, 5, 6, INFINITY, 8}, x[8];
    CHECK_FAILS(hicond_solve(solver, -1, b, 4, x, 4), bad, "-1");
    CHECK_FAILS(hicond_solve(solver, 1, NULL, 4, x, 4), bad, "NULL");
    CHECK_FAILS(hicond_solve(solver, 1, b, 4, NULL, 4), bad, "NULL");
    CHECK_FAILS(hicond_solve(solver, 2, b, 3, x, 4), bad, "leading dimension");
    CHECK_FAILS(hicond_solve(solver, 2, b, 4, x, 3), bad, "leading dimension");
    CHECK_FAILS(hicond_solve(solver, 2, b, 4, x, 4), bad, "2");
    CHECK_FAILS(hicond_solve_system(solver, 5, 1, b, 4, x, 4), bad, "system");
    CHECK_FAILS(hicond_condition(solver, NULL), bad, "NULL");
    CHECK_FAILS(hicond_log_determinant(solver, NULL, x), bad, "NULL");
    CHECK_FAILS(hicond_backward_error(solver, HICOND_PLAIN, 1, b, 4, b, 4, NULL), bad, "NULL");
    const int64_t start[] = {0, 1}, row[] = {3}, outside[] = {4};
    CHECK_FAILS(hicond_solve_sparse(solver, 1, NULL, row, b, 0, NULL, x, 4), bad, "NULL");
    CHECK_FAILS(hicond_solve_sparse(solver, 1, start, NULL, b, 0, NULL, x, 4), bad, "NULL");
    CHECK_FAILS(hicond_solve_sparse(solver, 1, (int64_t[]){0, -1}, row, b, 0, NULL, x, 4), bad,
                "ptr");
    CHECK_FAILS(hicond_solve_sparse(solver, 1, start, outside, b, 0, NULL, x, 4), bad, "4");
    CHECK_FAILS(hicond_solve_sparse(solver, 1, start, row, b, 1, outside, x, 4), bad, "4");
    CHECK_FAILS(hicond_solve_sparse(solver, 1, start, row, b + 6, 1, row, x, 4), bad, "");
}

static void bad_vectors(void)
{
    for (int run = 0; run < 3; run++) {
        struct problem p = generate(CHAIN, 4, run == 1 ? UNSYMMETRIC : DEFINITE, HICOND_DOUBLE);
        hicond_solver *solver = set_up(&p, run == 2 ? "precision=mixed" : "");
        check_bad_vectors(solver);
        check_solve(solver, &p);
        hicond_free(solver);
    }
}

static void an_overflowing_solution_is_no_success(void)
{
    for (int run = 0; run < 4; run++) {
        hicond_scalar scalar = run % 2 ? HICOND_FLOAT : HICOND_DOUBLE;
        double size = run % 2 ? 1e30 : 1e200, corner = run < 2 ? 1 : 0.5;
        struct problem p = make_problem(
            entries_of(2, ROWS(2 / size, 1 / size, corner / size, 2 / size)), scalar, "tiny");
        void *x = pack_values(scalar, 2, ROWS(size, -size));
        hicond_solver *solver = set_up(&p, "");
        CHECK_FAILS(hicond_solve(solver, 1, x, 2, x, 2), HICOND_INACCURATE, "");
        check_solve(solver, &p);
        hicond_free(solver);
    }
}

static void an_inaccurate_column_leaves_no_other_unwritten(void)
{
    enum { COLUMNS = 20 };
    struct problem p =
        make_problem(entries_of(2, ROWS(2e-200, 1e-200, 1e-200, 2e-200)), HICOND_DOUBLE, "tiny");
    hicond_solver *solver = set_up(&p, "precision=mixed");
    int64_t start[COLUMNS + 1] = {0}, rows[COLUMNS] = {0};
    double values[COLUMNS], x[2 * COLUMNS] = {0};
    for (int j = 0; j < COLUMNS; j++) {
        start[j + 1] = j + 1;
        values[j] = j == 0 ? 1e200 : 3e-200;
    }
    CHECK_FAILS(hicond_solve_sparse(solver, COLUMNS, start, rows, values, 0, NULL, x, 2),
                HICOND_INACCURATE, "");
    CHECK_BELOW(fabs(x[2 * COLUMNS - 2] - 2) + fabs(x[2 * COLUMNS - 1] + 1), 1e-14);
    hicond_free(solver);
}

static void bad_options(void)
{
    static const char *const refused[][2] = {
        {"thread", "2"},         {"threads", "two"},      {"threads", "-1"},
        {"threads", "1.5"},      {"threads", ""},         {"ordering", "best"},
        {"granularity", "fron"}, {"memory-limit", "12Q"}, {"memory-limit", "-1G"}};
    struct problem p = generate(SQUARE, 6, DEFINITE, HICOND_DOUBLE);
    hicond_solver *solver = new_solver("ordering=natural");
    for (int k = 0; k < COUNT(refused); k++)
        CHECK_FAILS(hicond_set(solver, refused[k][0], refused[k][1]), HICOND_BAD_OPTION,
                    refused[k][0]);
    CHECK_FAILS(hicond_set(solver, NULL, "1"), HICOND_BAD_OPTION, "NULL");
    CHECK_FAILS(hicond_set(solver, "threads", NULL), HICOND_BAD_OPTION, "NULL");
    hicond_status status = hicond_set(solver, "device", "cuda");
    CHECK_FAILS(status ? status : hicond_setup(solver, &p.a), HICOND_UNAVAILABLE, "cuda");
    CHECK_OK(hicond_set(solver, "device", "cpu"));
    CHECK_OK(hicond_setup(solver, &p.a));
    CHECK(chose(solver, "ordering", "natural"));
    CHECK(isnan(hicond_stat(solver, "speed")) && isnan(hicond_stat(solver, NULL)));
    CHECK(!hicond_choice(solver, "speed") && !hicond_choice(solver, NULL));
    check_usable_and_free(solver, &p);
}

static void the_tables_describe_what_works(void)
{
    struct problem p = generate(SQUARE, 6, DEFINITE, HICOND_DOUBLE);
    hicond_solver *solver = hicond_new();
    const hicond_description *row;
    for (int k = 0; (row = hicond_describe_option(k)); k++)
        CHECK(CHECK_OK(hicond_set(solver, row->name, row->default_value)) && *row->help);
    CHECK_OK(hicond_setup(solver, &p.a));
    check_solve(solver, &p);
    CHECK_OK(hicond_inverse_diagonal(solver, new_vectors(&p, 1)));
    /* These need a kernel, or a solve that is checked. */
    static const char *const absent[] = {"kernel_columns", "extra_null_vectors",
                                         "projected_fraction", "backward_error_reached"};
    for (int k = 0; (row = hicond_describe_stat(k)); k++) {
        double value = hicond_stat(solver, row->name);
        bool is_absent = false;
        for (int j = 0; j < COUNT(absent); j++)
            is_absent |= strcmp(absent[j], row->name) == 0;
        about(&p, row->name, CHECK((is_absent ? isnan(value) : value >= 0) && *row->help));
    }
    CHECK(!hicond_describe_option(-1) && !hicond_describe_stat(-1));
    hicond_free(solver);
}

static void options_may_change_between_factorizations(void)
{
    static const char *const changes[][2] = {
        {"factorization", "lu"}, {"threads", "1"},          {"precision", "mixed"},
        {"form", "inverse"},     {"factorization", "ldlt"}, {"granularity", "front"},
        {"threads", "4"},        {"kernels", "portable"},   {"factorization", "auto"},
        {"precision", "full"},   {"form", "factors"}};
    struct problem p = generate(SQUARE, 30, DEFINITE, HICOND_DOUBLE);
    hicond_solver *solver = set_up(&p, "");
    for (int k = 0; k < COUNT(changes); k++) {
        CHECK_OK(hicond_set(solver, changes[k][0], changes[k][1]));
        check_solve(solver, &p);
        about(&p, changes[k][0], CHECK_OK(hicond_factor(solver, &p.a)));
        check_solve(solver, &p);
        CHECK(chose(solver, "factorization", k < 4 ? "lu" : k < 8 ? "ldlt" : "cholesky"));
        CHECK(chose(solver, "precision", k >= 2 && k < 9 ? "mixed" : "double"));
    }
    hicond_free(solver);
}

struct watcher {
    pthread_t thread;
    const char *phase; /* that is watched */
    int calls, cancel_at;
    double fraction;
};

static int watch(void *user, const char *phase, double fraction)
{
    struct watcher *w = user;
    CHECK(pthread_equal(pthread_self(), w->thread));
    if (strcmp(phase, w->phase) != 0)
        return 0;
    CHECK(fraction >= w->fraction && fraction <= 1);
    w->fraction = fraction;
    return ++w->calls == w->cancel_at;
}

static void progress_and_cancelling(void)
{
    static const char *const ways[] = {"threads=1", "threads=2", "threads=2 granularity=front"};
    struct problem p = generate(CUBE, 14, DEFINITE, HICOND_DOUBLE);
    for (int run = 0; run < 2 * COUNT(ways); run++) {
        hicond_solver *solver = new_solver(ways[run / 2]);
        struct watcher w;
        CHECK_OK(hicond_set_progress(solver, watch, &w));
        for (int cancel_at = 2; cancel_at >= 0; cancel_at--) {
            w = (struct watcher){pthread_self(), run % 2 ? "factor" : "analyse", 0, cancel_at, 0};
            CHECK_FAILS(hicond_setup(solver, &p.a), cancel_at ? HICOND_CANCELLED : HICOND_OK, "");
            if (cancel_at)
                CHECK_FAILS(hicond_condition(solver, &w.fraction), HICOND_BAD_ORDER, "");
        }
        CHECK(w.fraction == 1);
        CHECK_OK(hicond_set_progress(solver, NULL, NULL));
        check_solve(solver, &p);
        hicond_free(solver);
    }
}

struct job {
    const struct problem *problem;
    void *x;
    hicond_status status;
    bool has_own_message;
};

static void *run_job(void *argument)
{
    struct job *job = argument;
    hicond_solver *solver = hicond_new();
    (void)hicond_set(solver, job->problem->name, "1");
    for (int repeat = 0; repeat < 3 && job->status == HICOND_OK; repeat++) {
        const struct problem *p = job->problem;
        job->status = hicond_setup(solver, &p->a);
        if (job->status == HICOND_OK)
            job->status = hicond_solve(solver, PROBLEM_RHS, p->b, p->n, job->x, p->n);
    }
    (void)hicond_set(solver, job->problem->name, "1");
    job->has_own_message = strstr(hicond_last_error(), job->problem->name) != NULL;
    hicond_free(solver);
    return NULL;
}

static void separate_solvers_run_at_once(void)
{
    enum { JOBS = 3 };
    struct problem problems[JOBS];
    struct job jobs[JOBS];
    pthread_t threads[JOBS];
    for (int k = 0; k < JOBS; k++) {
        problems[k] = generate(CUBE, 13, 2 * k, HICOND_DOUBLE);
        jobs[k] =
            (struct job){.problem = &problems[k], .x = new_vectors(&problems[k], PROBLEM_RHS)};
    }
    for (int k = 0; k < JOBS; k++)
        CHECK(pthread_create(&threads[k], NULL, run_job, &jobs[k]) == 0);
    for (int k = 0; k < JOBS; k++) {
        CHECK(pthread_join(threads[k], NULL) == 0);
        CHECK(jobs[k].status == HICOND_OK && jobs[k].has_own_message);
        CHECK(same_bits(&problems[k], jobs[k].x, solve_with(&problems[k], "")));
    }
}

int main(void)
{
    RUN_CASE(calls_out_of_order);
    RUN_CASE(no_solver);
    RUN_CASE(bad_matrices);
    RUN_CASE(bad_permutations);
    RUN_CASE(bad_vectors);
    RUN_CASE(an_overflowing_solution_is_no_success);
    RUN_CASE(an_inaccurate_column_leaves_no_other_unwritten);
    RUN_CASE(bad_options);
    RUN_CASE(the_tables_describe_what_works);
    RUN_CASE(options_may_change_between_factorizations);
    RUN_CASE(progress_and_cancelling);
    RUN_CASE(separate_solvers_run_at_once);
    return finish_tests();
}
