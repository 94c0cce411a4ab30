/* Local updates give the bits of a full refactorization, from few fronts. */
#include "runtime/memory.h"
#include "tests/solver/support.h"

/* Two solvers that see the same series of matrices. */
struct twins {
    hicond_solver *local, *full;
};

static struct twins set_up_twins(const struct problem *p, const struct mesh *hierarchy,
                                 const char *options)
{
    char local[120], full[120];
    (void)snprintf(local, sizeof local, "updates=local %s", options);
    (void)snprintf(full, sizeof full, "congruence=off %s", options);
    if (hierarchy)
        return (struct twins){set_up_hierarchy(hierarchy, local),
                              set_up_hierarchy(hierarchy, full)};
    return (struct twins){set_up(p, local), set_up(p, full)};
}

static void free_twins(struct twins twins)
{
    hicond_free(twins.local);
    hicond_free(twins.full);
}

/* Without a list it calls hicond_factor. Returns the share of the fronts that were factored. */
static double check_update(struct twins twins, const struct problem *p, int64_t count,
                           const int64_t *changed)
{
    about(p, "",
          CHECK_OK(changed ? hicond_update(twins.local, &p->a, count, changed)
                           : hicond_factor(twins.local, &p->a)));
    about(p, "", CHECK_OK(hicond_factor(twins.full, &p->a)));
    double share = hicond_stat(twins.local, "factored_fronts") / hicond_stat(twins.local, "fronts");
    about(p, "", CHECK(same_bits(p, check_solve(twins.local, p), check_solve(twins.full, p))));
    return share;
}

/* Scales the entries (i, j) and (j, i) of a random place, and lists their places. */
static int64_t change_pair(struct problem *p, double factor, int64_t *places)
{
    int64_t chosen = random_below(p->list.count), count = 0;
    int64_t i = p->list.row[chosen], j = p->list.column[chosen];
    for (int64_t k = 0; k < p->list.count; k++)
        if ((p->list.row[k] == i && p->list.column[k] == j) ||
            (p->list.row[k] == j && p->list.column[k] == i)) {
            p->list.value[k] *= i == j ? 1 / factor : factor;
            places[count++] = k;
        }
    p->a = write_entries(&p->list,
                         (hicond_matrix){.layout = HICOND_COORDINATES, .scalar = p->a.scalar});
    return count;
}

static struct problem in_coordinates(enum shape shape, int64_t size, enum kind kind,
                                     hicond_scalar scalar)
{
    struct problem p = generate(shape, size, kind, scalar);
    p.a = write_entries(&p.list, (hicond_matrix){.layout = HICOND_COORDINATES, .scalar = scalar});
    return p;
}

static void entries_of_every_kind_and_type(void)
{
    static const char *const options[] = {"granularity=front", "granularity=front form=inverse",
                                          "granularity=front precision=mixed threads=1"};
    for (int turn = 0; turn < KINDS * SCALAR_TYPES; turn += test_size(1, 5)) {
        struct problem p = in_coordinates(SQUARE, 16, turn % KINDS, turn / KINDS);
        struct twins twins = set_up_twins(&p, NULL, options[turn % COUNT(options)]);
        double least = 1;
        for (int round = 0; round < 2; round++) {
            int64_t places[2], count = change_pair(&p, 0.5, places);
            least = fmin(least, check_update(twins, &p, count, round % 2 ? places : NULL));
        }
        about(&p, "", CHECK_BELOW(least, 0.5));
        free_twins(twins);
    }
}

/* Subtrees are tasks here, and the lightest keep no updates. */
static void a_grid_with_subtree_tasks(void)
{
    struct problem p = in_coordinates(SQUARE, test_size(100, 70), DEFINITE, HICOND_DOUBLE);
    struct twins twins = set_up_twins(&p, NULL, "threads=2");
    for (int round = 0; round < 4; round++) {
        int64_t places[6], count = 0;
        for (int k = 0; k <= round % 3; k++)
            count += change_pair(&p, 0.75, places + count);
        double share = check_update(twins, &p, count, places);
        CHECK(share > 0 && share < 0.25 * (round % 3 + 1));
    }
    CHECK(check_update(twins, &p, 0, NULL) == 0);
    free_twins(twins);
}

static void compressed_fronts_keep_their_updates(void)
{
    static const struct {
        enum kind kind;
        const char *options;
    } cases[] = {{DEFINITE, "tolerance=1e-3 compression=weak granularity=front"},
                 {ZERO_DIAGONAL, "tolerance=1e-3 compression=blr threads=1 granularity=front"},
                 {COMPLEX_SYMMETRIC, "tolerance=1e-3 compression=strong threads=2"}};
    for (int k = 0; k < test_size(COUNT(cases), 1); k++) {
        struct problem p = in_coordinates(CUBE, 16, cases[k].kind, HICOND_DOUBLE);
        struct twins twins = set_up_twins(&p, NULL, cases[k].options);
        CHECK(hicond_stat(twins.local, "compressed_fronts") > 2);
        for (int round = 0; round < test_size(3, 2); round++) {
            int64_t places[2], count = change_pair(&p, 0.75, places);
            about(&p, "", CHECK_BELOW(check_update(twins, &p, count, places), 0.5));
            CHECK(hicond_stat(twins.local, "factor_bytes") ==
                  hicond_stat(twins.full, "factor_bytes"));
        }
        free_twins(twins);
    }
}

/* A file holds no updates, so the first pass after it is a full one. */
static void after_a_load(void)
{
    struct problem p = in_coordinates(SQUARE, 20, DEFINITE, HICOND_DOUBLE);
    struct twins twins = set_up_twins(&p, NULL, "granularity=front");
    int64_t bytes = 0, places[2];
    CHECK_OK(hicond_save_buffer(twins.local, NULL, &bytes));
    void *saved = test_memory(bytes, 1);
    CHECK_OK(hicond_save_buffer(twins.local, saved, &bytes));
    CHECK_OK(hicond_load_buffer(twins.local, saved, bytes));
    CHECK_OK(hicond_set(twins.local, "updates", "local"));
    CHECK(check_update(twins, &p, change_pair(&p, 0.5, places), places) == 1);
    CHECK_BELOW(check_update(twins, &p, change_pair(&p, 0.5, places), places), 0.5);
    free_twins(twins);
}

static void under_a_memory_limit(void)
{
    struct problem p = in_coordinates(CUBE, 18, DEFINITE, HICOND_DOUBLE);
    struct twins twins = {new_solver("updates=local"), set_up(&p, "")};
    CHECK_OK(hicond_analyse(twins.local, &p.a));
    char limit[32];
    (void)snprintf(limit, sizeof limit, "%.0f", 1.02 * hicond_stat(twins.local, "least_bytes"));
    CHECK_OK(hicond_set(twins.local, "memory-limit", limit));
    CHECK_OK(hicond_factor(twins.local, &p.a));
    for (int round = 0; round < 2; round++) {
        int64_t places[2];
        check_update(twins, &p, change_pair(&p, 0.5, places), places);
    }
    free_twins(twins);
}

static void scale_element(struct mesh *mesh, int64_t e, double factor, hicond_matrix form)
{
    const int64_t *start = mesh->elements.start;
    double complex *square = mesh->elements.value;
    for (int64_t k = 0; k < e; k++)
        square += (start[k + 1] - start[k]) * (start[k + 1] - start[k]);
    for (int64_t k = 0; k < (start[e + 1] - start[e]) * (start[e + 1] - start[e]); k++)
        square[k] *= factor;
    rewrite_mesh(mesh, form);
}

static void elements_of_every_kind_and_type(void)
{
    for (int turn = 0; turn < ELEMENT_KINDS * SCALAR_TYPES; turn += test_size(1, 3)) {
        enum kind kind = element_kinds[turn / SCALAR_TYPES];
        hicond_matrix form = {.scalar = turn % SCALAR_TYPES,
                              .base = turn % 2,
                              .stored = kind == UNSYMMETRIC ? HICOND_FULL : turn % 3,
                              .symmetry =
                                  kind == COMPLEX_SYMMETRIC ? HICOND_SYMMETRIC : HICOND_HERMITIAN};
        struct mesh mesh = make_mesh((struct mesh_request){.levels = 3,
                                                           .degree = 2,
                                                           .kind = kind,
                                                           .scalar = form.scalar,
                                                           .is_uniform = turn % 5 == 0,
                                                           .has_boundary = true});
        rewrite_mesh(&mesh, form);
        struct twins twins =
            set_up_twins(&mesh.problem, turn % 3 ? &mesh : NULL,
                         turn % 7 == 0 ? "granularity=front tolerance=1e-5" : "granularity=front");
        double least = 1;
        for (int round = 0; round < 4; round++) {
            /* The first is beside fixed unknowns. The last two change the scales. */
            int64_t e = round ? random_below(mesh.elements.count) : 0, listed = e + form.base;
            scale_element(&mesh, e, round < 2 ? 2 : 256, form);
            least = fmin(least, check_update(twins, &mesh.problem, 1, round % 2 ? NULL : &listed));
        }
        about(&mesh.problem, "", CHECK_BELOW(least, 0.7));
        free_twins(twins);
    }
}

/* Degree 6 leaves a front for each element and each group. */
static void one_element_costs_one_path(void)
{
    enum { LEVELS = 3 };
    struct mesh mesh = make_mesh((struct mesh_request){.levels = LEVELS, .degree = 6});
    struct twins twins = set_up_twins(&mesh.problem, &mesh, "granularity=front");
    scale_element(&mesh, 27, 3, (hicond_matrix){0});
    check_update(twins, &mesh.problem, 3, (int64_t[]){27, 5, 27});
    double factored = hicond_stat(twins.local, "factored_fronts");
    CHECK(factored >= 2 && factored <= 2 * LEVELS + 1 && hicond_stat(twins.local, "fronts") > 64);
    for (int64_t e = 0; e < mesh.elements.count / 2; e++)
        for (int64_t k = 0; k < 49 * 49LL; k++)
            mesh.elements.value[e * 49 * 49 + k] *= 2;
    rewrite_mesh(&mesh, (hicond_matrix){0});
    CHECK_BELOW(check_update(twins, &mesh.problem, 0, NULL), 0.6);
    free_twins(twins);
}

static void a_change_may_change_the_method(void)
{
    struct mesh mesh = make_mesh((struct mesh_request){.levels = 3, .degree = 1});
    struct twins twins = set_up_twins(&mesh.problem, NULL, "granularity=front");
    const int64_t first[] = {0};
    double complex kept = mesh.elements.value[1];
    mesh.elements.value[1] = 0.25;
    rewrite_mesh(&mesh, (hicond_matrix){0});
    CHECK(check_update(twins, &mesh.problem, 1, first) == 1 &&
          chose(twins.local, "factorization", "lu"));
    mesh.elements.value[1] = kept;
    rewrite_mesh(&mesh, (hicond_matrix){0});
    check_update(twins, &mesh.problem, 1, first);
    CHECK(chose(twins.local, "factorization", "cholesky"));
    mesh.elements.value[1] = mesh.elements.value[4] = -50;
    rewrite_mesh(&mesh, (hicond_matrix){0});
    check_update(twins, &mesh.problem, 1, first);
    CHECK(chose(twins.local, "factorization", "ldlt"));
    free_twins(twins);
}

/* A pivot that fails in a changed front is repaired as a full pass would repair it. */
static void a_change_may_move_pivots(void)
{
    struct problem p = make_problem(small_diagonal_grid(20), HICOND_DOUBLE, "small diagonal");
    p.a = write_entries(&p.list, (hicond_matrix){.layout = HICOND_COORDINATES});
    struct twins twins = set_up_twins(&p, NULL, "granularity=front");
    for (int round = 0; round < 12; round++) {
        int64_t places[2], count = change_pair(&p, round % 2 ? 0x1p-20 : 0x1p10, places);
        check_update(twins, &p, count, places);
        CHECK(hicond_stat(twins.local, "moved_pivots") == hicond_stat(twins.full, "moved_pivots"));
    }
    free_twins(twins);
}

static void kept_unknowns(void)
{
    enum { KEPT = 3 };
    struct problem p = in_coordinates(SQUARE, 20, DEFINITE, HICOND_DOUBLE);
    struct twins twins = {new_solver("updates=local granularity=front"), hicond_new()};
    double schur[2][KEPT * KEPT];
    for (int k = 0; k < 2; k++) {
        CHECK_OK(hicond_set_kept(k ? twins.full : twins.local, KEPT, (int64_t[]){0, 1, 200}));
        CHECK_OK(hicond_setup(k ? twins.full : twins.local, &p.a));
    }
    p.list.value[p.list.count - p.n] += 1; /* the diagonal of a kept unknown */
    int64_t places[2];
    change_pair(&p, 0.5, places);
    for (int k = 0; k < 2; k++) {
        CHECK_OK(hicond_factor(k ? twins.full : twins.local, &p.a));
        CHECK_OK(hicond_schur(k ? twins.full : twins.local, schur[k], KEPT));
    }
    CHECK(memcmp((char *)schur[0], (char *)schur[1], sizeof schur[0]) == 0);
    CHECK(hicond_stat(twins.local, "factored_fronts") < hicond_stat(twins.local, "fronts") / 2);
    free_twins(twins);
}

static int cancel(void *user, const char *phase, double fraction)
{
    (void)user;
    (void)phase;
    (void)fraction;
    return 1;
}

/* After a failure or a new option, nothing of the old factor is trusted. */
static void failures_and_options(void)
{
    struct mesh mesh =
        make_mesh((struct mesh_request){.levels = 3, .degree = 2, .has_boundary = true});
    const struct problem *p = &mesh.problem;
    const int64_t first[] = {0};
    hicond_solver *fresh = hicond_new();
    CHECK_FAILS(hicond_update(NULL, &p->a, 1, first), HICOND_BAD_INPUT, "NULL");
    CHECK_FAILS(hicond_update(fresh, &p->a, 1, first), HICOND_BAD_ORDER, "hicond_setup");
    hicond_free(fresh);
    struct twins twins = set_up_twins(p, &mesh, "granularity=front");
    CHECK_FAILS(hicond_update(twins.local, NULL, 1, first), HICOND_BAD_INPUT, "NULL");
    CHECK_FAILS(hicond_update(twins.local, &p->a, 1, NULL), HICOND_BAD_INPUT, "NULL");
    CHECK_FAILS(hicond_update(twins.local, &p->a, -1, first), HICOND_BAD_INPUT, "negative");
    CHECK_FAILS(hicond_update(twins.local, &p->a, 1, (int64_t[]){64}), HICOND_BAD_INPUT,
                "elements run from 0 to 63");
    CHECK(check_update(twins, p, 0, first) == 0);

    ((double *)p->a.values)[0] = NAN;
    CHECK_FAILS(hicond_update(twins.local, &p->a, 1, first), HICOND_BAD_INPUT, "NaN");
    scale_element(&mesh, 9, 2, (hicond_matrix){0});
    CHECK(check_update(twins, p, 1, (int64_t[]){9}) == 1);

    scale_element(&mesh, 0, 2, (hicond_matrix){0});
    CHECK_OK(hicond_set_progress(twins.local, cancel, NULL));
    CHECK_FAILS(hicond_update(twins.local, &p->a, 1, first), HICOND_CANCELLED, "");
    CHECK_OK(hicond_set_progress(twins.local, NULL, NULL));
    CHECK(check_update(twins, p, 0, first) == 1);

    CHECK_OK(hicond_set(twins.local, "kernels", "portable"));
    CHECK_OK(hicond_set(twins.full, "kernels", "portable"));
    CHECK(check_update(twins, p, 0, first) == 1);
    CHECK_OK(hicond_set(twins.local, "updates", "full"));
    CHECK_OK(hicond_set(twins.local, "congruence", "off"));
    scale_element(&mesh, 0, 2, (hicond_matrix){0});
    CHECK(check_update(twins, p, 1, first) == 1 && check_update(twins, p, 1, first) == 1);
    free_twins(twins);
}

static void every_allocation_may_fail(void)
{
    struct mesh mesh =
        make_mesh((struct mesh_request){.levels = 2, .degree = 2, .kind = UNSYMMETRIC});
    struct twins twins = set_up_twins(&mesh.problem, &mesh, "threads=1");
    for (int64_t k = 0, left = -1, e = 3; left < 0; k++) {
        scale_element(&mesh, e, k % 2 ? 2 : 0.5, (hicond_matrix){0});
        if (k % 2) /* so that full passes fail too */
            CHECK_OK(hicond_set(twins.local, "granularity", k % 4 == 1 ? "front" : "auto"));
        fail_allocation_after(k / 2);
        hicond_status status = hicond_update(twins.local, &mesh.problem.a, 1, &e);
        left = fail_allocation_after(-1);
        CHECK(status == HICOND_OK || (left < 0 && status == HICOND_NO_MEMORY));
        left = k % 2 ? left : -1;
        check_update(twins, &mesh.problem, 1, &e);
    }
    free_twins(twins);
}

int main(void)
{
    RUN_CASE(entries_of_every_kind_and_type);
    RUN_CASE(a_grid_with_subtree_tasks);
    RUN_CASE(compressed_fronts_keep_their_updates);
    RUN_CASE(after_a_load);
    RUN_CASE(under_a_memory_limit);
    RUN_CASE(elements_of_every_kind_and_type);
    RUN_CASE(one_element_costs_one_path);
    RUN_CASE(a_change_may_change_the_method);
    RUN_CASE(a_change_may_move_pivots);
    RUN_CASE(kept_unknowns);
    RUN_CASE(failures_and_options);
    RUN_CASE(every_allocation_may_fail);
    return finish_tests();
}
