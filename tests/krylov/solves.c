/* Every preconditioner, layout and scalar type, on the full and the condensed system. */
#include "tests/krylov/model.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *const built_in[] = {"none", "ilu", "elements", "patches", "auto"};
static const char *const switches[] = {"off", "on"};
enum { BUILT_IN = sizeof built_in / sizeof *built_in };

static double accuracy_of(hicond_scalar scalar)
{
    return is_single_type(scalar) ? 3e-6 : 1e-9;
}

static const char *options_for(const char *preconditioner, int condense, const char *more)
{
    char *text = test_memory(200, 1);
    (void)snprintf(text, 200, "residual-tolerance=1e-10 preconditioner=%s condense=%s %s",
                   preconditioner, switches[condense], more);
    return text;
}

static void elements_of_every_kind(void)
{
    for (int trial = 0; trial < 16; trial++) {
        struct model_kind kind = {.cells = 2 + (int)random_below(3),
                                  .degree = 2 + (int)random_below(3),
                                  .scalar = (hicond_scalar)(trial & 3),
                                  .is_skewed = trial & 4,
                                  .is_fixed = trial & 8,
                                  .base = (int)random_below(2)};
        hicond_matrix a = model_elements(kind);
        void *b = model_vector(a.scalar, a.n);
        for (int k = 0; k < 2 * BUILT_IN; k++) {
            void *x = model_vector(a.scalar, a.n);
            const char *method = kind.is_skewed ? "restart=10" : "method=cg";
            CHECK(solve_once(options_for(built_in[k / 2], k % 2, method), &a, b, x) > 0);
            CHECK_BELOW(model_residual(&a, b, x), accuracy_of(a.scalar));
        }
    }
}

static void assembled_layouts(void)
{
    for (int trial = 0; trial < 36; trial++) {
        hicond_stored stored = (hicond_stored)(trial / 12);
        hicond_matrix elements = model_elements((struct model_kind){
            3, 2, (hicond_scalar)(trial % 4), stored == HICOND_FULL, .base = trial / 2 % 2});
        hicond_matrix a = model_entries(&elements, (hicond_layout)(trial % 3), stored);
        void *b = model_vector(a.scalar, a.n), *x = model_vector(a.scalar, a.n);
        hicond_iterative *solver = solver_with("residual-tolerance=1e-10");
        CHECK_OK(hicond_iterative_setup(solver, &a));
        CHECK_OK(hicond_iterative_solve(solver, b, x));
        CHECK_BELOW(model_residual(&elements, b, x), accuracy_of(a.scalar));
        const char *method = hicond_iterative_choice(solver, "method");
        const char *preconditioner = hicond_iterative_choice(solver, "preconditioner");
        CHECK(method && strcmp(method, stored == HICOND_FULL ? "gmres" : "cg") == 0);
        CHECK(preconditioner && strcmp(preconditioner, stored == HICOND_FULL ? "ilu" : "ic") == 0);
        hicond_iterative_free(solver);
    }
}

/* Degree 1 has no interiors, and a single element has no skeleton. */
static void degenerate_condensations(void)
{
    for (int trial = 0; trial < 8; trial++) {
        hicond_matrix a = model_elements(
            (struct model_kind){trial & 1 ? 1 : 4, trial & 2 ? 1 : 3, .is_fixed = trial & 4});
        void *b = model_vector(a.scalar, a.n), *x = model_vector(a.scalar, a.n);
        for (int k = 0; k < 2 * BUILT_IN; k++) {
            CHECK(solve_once(options_for(built_in[k / 2], k % 2, ""), &a, b, x) >= 0);
            CHECK_BELOW(model_residual(&a, b, x), 1e-9);
        }
    }
    hicond_matrix empty = {.layout = HICOND_COORDINATES};
    CHECK(solve_once("", &empty, NULL, NULL) == 0);
}

/* On one element nothing is dropped and one block holds everything. */
static void exact_preconditioners_take_one_step(void)
{
    for (int trial = 0; trial < 4; trial++) {
        hicond_matrix a = model_elements((struct model_kind){
            1, 5, trial & 1 ? HICOND_COMPLEX_DOUBLE : HICOND_DOUBLE, trial & 2, .shift = 0});
        void *b = model_vector(a.scalar, a.n), *x = model_vector(a.scalar, a.n);
        for (int k = 1; k < BUILT_IN; k++)
            CHECK(solve_once(options_for(built_in[k], 0, ""), &a, b, x) == 1);
    }
}

/* Vejchodsky and Solin: ILU with the interiors first is condensation. */
static void incomplete_factors_ignore_condensation(void)
{
    hicond_matrix a = model_elements((struct model_kind){6, 4, .is_fixed = true, .shift = -4.5});
    void *b = model_vector(a.scalar, a.n), *x = model_vector(a.scalar, a.n);
    int full = solve_once(options_for("ic", 0, "method=cg"), &a, b, x);
    CHECK(full > 4);
    CHECK(solve_once(options_for("ilu", 0, "method=cg"), &a, b, x) == full);
    CHECK_BELOW(fabs((double)solve_once(options_for("ic", 1, ""), &a, b, x) - full), 1.5);
}

static void blocks_follow_the_mesh(void)
{
    hicond_matrix a = model_elements((struct model_kind){4, 3, .is_fixed = true});
    /* 9 inner vertices, and 12 on the sides; a corner's patch is just an interior. */
    const int inner[] = {25, 9}, side[] = {10, 2};
    for (int condense = 0; condense < 2; condense++) {
        hicond_iterative *solver = solver_with(options_for("patches", condense, ""));
        CHECK_OK(hicond_iterative_setup(solver, &a));
        CHECK(hicond_iterative_stat(solver, "blocks") == 21);
        int entries = 9 * inner[condense] * (inner[condense] + 1) / 2 +
                      12 * side[condense] * (side[condense] + 1) / 2;
        CHECK(hicond_iterative_stat(solver, "preconditioner_entries") == entries);
        hicond_advice advice;
        CHECK_OK(hicond_advise(&a, &advice));
        CHECK(hicond_iterative_stat(solver, "nonzeros") ==
              (double)(condense ? advice.condensed_nonzeros : advice.nonzeros));
        CHECK(hicond_iterative_stat(solver, "unknowns") == (condense ? 57 : 121));
        CHECK_OK(hicond_iterative_set(solver, "preconditioner", "elements"));
        CHECK_OK(hicond_iterative_setup(solver, &a));
        CHECK(hicond_iterative_stat(solver, "blocks") == 16);
        hicond_iterative_free(solver);
    }
}

/* Every unknown lists the corners of its vertex, edge or cell, some of them more than once. */
static void patches_from_the_caller(void)
{
    enum { CELLS = 4, P = 3, SIDE = CELLS * P + 1, N = SIDE * SIDE };
    for (int trial = 0; trial < 6; trial++) {
        int base = trial & 1, condense = trial / 2 == 1;
        bool is_assembled = trial / 2 == 2;
        int64_t starts[N + 1], patches[4 * N];
        for (int i = 0; i <= N; i++)
            starts[i] = 4 * i + base;
        for (int k = 0; k < 4 * N; k++)
            patches[k] = (k / 4 % SIDE + (k & 1 ? P - 1 : 0)) / P +
                         (k / 4 / SIDE + (k & 2 ? P - 1 : 0)) / P * (CELLS + 1) + base;
        hicond_matrix elements =
            model_elements((struct model_kind){CELLS, P, .is_fixed = !is_assembled, .base = base});
        hicond_matrix a =
            is_assembled ? model_entries(&elements, HICOND_COORDINATES, HICOND_FULL) : elements;
        void *b = model_vector(a.scalar, a.n), *x = model_vector(a.scalar, a.n);
        hicond_iterative *solver = solver_with(options_for("auto", condense, "method=cg"));
        CHECK_OK(hicond_iterative_set_patches(solver, N, starts, patches));
        CHECK_OK(hicond_iterative_setup(solver, &a));
        /* Condensation leaves nothing of a fixed corner's patch. */
        CHECK(hicond_iterative_stat(solver, "blocks") == (condense ? 21 : 25));
        CHECK_OK(hicond_iterative_solve(solver, b, x));
        CHECK_BELOW(model_residual(&elements, b, x), 1e-9);
        CHECK_OK(hicond_iterative_set_patches(solver, 0, NULL, NULL));
        CHECK_OK(hicond_iterative_setup(solver, &a));
        CHECK(isnan(hicond_iterative_stat(solver, "blocks")));
        hicond_iterative_free(solver);
    }
}

static void indefinite_matrices_fall_back_to_gmres(void)
{
    hicond_matrix a = model_elements((struct model_kind){3, 3, .is_fixed = true, .shift = -7});
    void *b = model_vector(a.scalar, a.n), *x = model_vector(a.scalar, a.n);
    for (int k = 0; k < 2 * BUILT_IN; k++) {
        hicond_iterative *solver = solver_with(options_for(built_in[k / 2], k % 2, "restart=0"));
        CHECK_OK(hicond_iterative_setup(solver, &a));
        CHECK_OK(hicond_iterative_solve(solver, b, x));
        CHECK_BELOW(model_residual(&a, b, x), 1e-9);
        const char *method = hicond_iterative_choice(solver, "method");
        CHECK(method && strcmp(method, "gmres") == 0);
        int64_t count = 0;
        const double *history = hicond_iterative_history(solver, &count);
        for (int64_t i = 0; i < count; i++)
            CHECK(history[i] > (i + 1 < count ? 1e-10 : 0));
        CHECK(count > 1 && history[count - 1] == hicond_iterative_stat(solver, "residual"));
        CHECK_OK(hicond_iterative_set(solver, "method", "cg"));
        CHECK_FAILS(hicond_iterative_solve(solver, b, x), HICOND_NOT_DEFINITE, "positive definite");
        hicond_iterative_free(solver);
    }
}

static void guesses_fixed_values_and_aliasing(void)
{
    for (int condense = 0; condense < 2; condense++) {
        hicond_matrix a = model_elements((struct model_kind){4, 3, .is_fixed = true});
        double *b = model_vector(a.scalar, a.n), *x = test_memory(a.n, sizeof *x);
        b[0] = NAN; /* the row of a fixed unknown */
        hicond_iterative *solver = solver_with(options_for("auto", condense, ""));
        CHECK_OK(hicond_iterative_setup(solver, &a));
        a.fixed_values = model_vector(a.scalar, a.fixed_count);
        CHECK_OK(hicond_iterative_set_fixed_values(solver, a.fixed_values));
        memcpy(x, b, (size_t)a.n * sizeof *x);
        CHECK_OK(hicond_iterative_solve(solver, x, x));
        CHECK_BELOW(model_residual(&a, b, x), 1e-9);

        CHECK_OK(hicond_iterative_set(solver, "guess", "given"));
        CHECK_OK(hicond_iterative_solve(solver, b, x));
        CHECK(hicond_iterative_stat(solver, "iterations") == 0);
        CHECK_BELOW(model_residual(&a, b, x), 1e-9);

        CHECK_OK(hicond_iterative_set_fixed_values(solver, NULL));
        CHECK_OK(hicond_iterative_solve(solver, test_memory(a.n, sizeof *x), x));
        for (int64_t i = 0; i < a.n; i++)
            CHECK(x[i] == 0);
        hicond_iterative_free(solver);
    }
}

/* A chain whose ends are held at 3 and 5 by identity rows or by penalties. */
static void dirichlet_rows_do_not_hide_the_rest(void)
{
    enum { N = 41 };
    const double penalties[] = {0, 1e12, 1e30};
    for (int trial = 0; trial < 3; trial++) {
        int32_t rows[3 * N], columns[3 * N];
        double values[3 * N], b[N] = {0}, x[N], penalty = penalties[trial];
        hicond_matrix a = {.n = N,
                           .layout = HICOND_COORDINATES,
                           .index = rows,
                           .columns = columns,
                           .values = values};
        double held = penalty > 0 ? penalty : 1e15, link = penalty > 0 ? -1 : 0;
        for (int k = 1; k < 3 * N - 1; k++, a.count++) {
            int i = rows[a.count] = k / 3, j = columns[a.count] = i + k % 3 - 1;
            values[a.count] = i % (N - 1) ? (i == j ? 2 : -1) : (i == j ? held : link);
        }
        b[0] = 3 * held;
        b[N - 1] = 5 * held;
        CHECK(solve_once("method=cg preconditioner=none", &a, b, x) > 10);
        for (int i = 0; i < N; i++)
            CHECK_CLOSE(x[i], 3 + 2.0 * i / (N - 1), 1e-7);
    }
}

/* Kershaw's definite matrix, on which IC(0) meets a negative pivot. */
static void incomplete_factors_recover(void)
{
    const int32_t start[] = {0, 3, 5, 7, 8}, rows[] = {0, 1, 3, 1, 2, 2, 3, 3};
    const double values[] = {3, -2, 2, 3, -2, 3, -2, 3}, b[] = {3, -1, -1, 3};
    hicond_matrix a = {.n = 4, .stored = HICOND_LOWER, .ptr = start, .index = rows};
    a.values = values;
    double x[4] = {0};
    hicond_iterative *solver = solver_with("method=cg preconditioner=ic");
    CHECK_OK(hicond_iterative_setup(solver, &a));
    CHECK(hicond_iterative_stat(solver, "shift") > 0 && hicond_iterative_stat(solver, "shift") < 1);
    CHECK_OK(hicond_iterative_solve(solver, b, x));
    for (int i = 0; i < 4; i++)
        CHECK_CLOSE(x[i], 1, 1e-7);
    hicond_iterative_free(solver);

    /* [0 2; 1 0] has no diagonal at all. */
    a = (hicond_matrix){.n = 2, .ptr = (int32_t[]){0, 1, 2}, .index = (int32_t[]){1, 0}};
    a.values = (double[]){1, 2};
    solver = solver_with("");
    CHECK_OK(hicond_iterative_setup(solver, &a));
    CHECK(hicond_iterative_stat(solver, "replaced_pivots") == 1);
    CHECK_OK(hicond_iterative_solve(solver, b, x));
    CHECK_CLOSE(x[0], -1, 1e-12);
    CHECK_CLOSE(x[1], 1.5, 1e-12);
    hicond_iterative_free(solver);
}

struct borrowed {
    hicond_solver *factor;
    int64_t n;
};

static int solve_with_factor(void *user, const void *r, void *z)
{
    const struct borrowed *borrowed = user;
    return hicond_solve(borrowed->factor, 1, r, borrowed->n, z, borrowed->n);
}

static void factors_and_callbacks(void)
{
    for (int trial = 0; trial < 16; trial++) {
        struct model_kind kind = {3, 3, (hicond_scalar)(trial & 3), .is_fixed = true};
        random_seed(trial);
        hicond_matrix a = model_elements(kind);
        random_seed(trial);
        kind.shift = 0.01;
        hicond_matrix nearby = model_elements(kind);
        nearby.fixed_values = NULL;
        struct borrowed borrowed = {hicond_new(), a.n};
        CHECK_OK(hicond_setup(borrowed.factor, &nearby));
        hicond_iterative *solver = solver_with(options_for("auto", trial / 8, ""));
        CHECK_OK(trial & 4 ? hicond_iterative_set_factor(solver, borrowed.factor)
                           : hicond_iterative_set_callback(solver, solve_with_factor, &borrowed));
        void *b = model_vector(a.scalar, a.n), *x = model_vector(a.scalar, a.n);
        CHECK_OK(hicond_iterative_setup(solver, &a));
        CHECK_OK(hicond_iterative_solve(solver, b, x));
        CHECK_BELOW(hicond_iterative_stat(solver, "iterations"), 5.5);
        CHECK_BELOW(model_residual(&a, b, x), accuracy_of(a.scalar));
        hicond_iterative_free(solver);
        hicond_free(borrowed.factor);
    }
}

static void same_bits_for_any_thread_count(void)
{
    const char *const threads[] = {"threads=1", "threads=2", "threads=4"};
    for (int trial = 0; trial < 4; trial++) {
        hicond_matrix a = model_elements((struct model_kind){20, 5, .is_skewed = trial & 2, true});
        double *b = model_vector(a.scalar, a.n), *x = test_memory(3 * a.n, sizeof *x);
        for (int k = 0; k < 3; k++) {
            CHECK(solve_once(options_for("patches", trial & 1, threads[k]), &a, b, x + k * a.n) >
                  0);
            CHECK(memcmp((void *)x, (void *)(x + k * a.n), (size_t)a.n * sizeof *x) == 0);
        }
        CHECK_BELOW(model_residual(&a, b, x), 1e-9);
    }
}

int main(void)
{
    RUN(elements_of_every_kind);
    RUN(assembled_layouts);
    RUN(degenerate_condensations);
    RUN(exact_preconditioners_take_one_step);
    RUN(incomplete_factors_ignore_condensation);
    RUN(blocks_follow_the_mesh);
    RUN(patches_from_the_caller);
    RUN(indefinite_matrices_fall_back_to_gmres);
    RUN(guesses_fixed_values_and_aliasing);
    RUN(dirichlet_rows_do_not_hide_the_rest);
    RUN(incomplete_factors_recover);
    RUN(factors_and_callbacks);
    RUN(same_bits_for_any_thread_count);
    return finish_tests();
}
