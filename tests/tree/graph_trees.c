/* tree_from_graph, and the steps that it is made of. */
#include "solvers/tree/fronts.h"
#include "tests/tree/verify.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

static struct matrix random_matrix(int trial)
{
    int32_t n = trial < 8 ? trial / 2 : (int32_t)random_below(120);
    if (trial % 2)
        return random_elements(n, (int32_t)random_below(n + 1), 1 + (int32_t)random_below(12));
    struct matrix matrix =
        random_rows(n, 1 + (int32_t)random_below(3), random_uniform(0, trial % 10 ? 0.05 : 1));
    if (trial % 3 == 0) {
        matrix.is_dirichlet = test_memory(n, 1);
        for (int32_t u = 0; u < n; u++)
            matrix.is_dirichlet[u] = random_below(8) == 0;
    }
    return matrix;
}

static int32_t *all_none(int32_t n)
{
    return memset(test_memory(n, sizeof(int32_t)), 0xff, (size_t)n * sizeof(int32_t));
}

/* Unknowns wait only for those that come earlier in one shuffle, so the demands can all be met. */
static struct tree_request random_request(const struct matrix *matrix)
{
    int32_t n = matrix->n, *shuffle = random_permutation(n);
    struct tree_request request = {.ordering = (enum ordering)random_below(4),
                                   .effort = (enum effort)random_below(3)};
    if (random_below(4) == 0)
        request.permutation = random_permutation(n);
    if (!matrix->has_elements && random_below(3) == 0)
        request.column_of_row = random_permutation(n);
    if (random_below(3) == 0)
        keep_some(matrix, &request);
    int32_t *partner = all_none(n), *after = all_none(n);
    for (int32_t k = 1; k < n; k++) {
        if (k % 2 && random_below(3) == 0) {
            partner[shuffle[k]] = shuffle[k - 1];
            partner[shuffle[k - 1]] = shuffle[k];
        }
        int32_t earlier = shuffle[random_below(k)];
        if (after[earlier] < 0 && random_below(4) == 0)
            after[shuffle[k]] = earlier;
    }
    request.partner = random_below(3) == 0 ? partner : NULL;
    request.after = random_below(3) == 0 ? after : NULL;
    request.clusters_from = (int32_t)random_below(2) * 20;
    return request;
}

static void random_requests_give_valid_trees(void)
{
    for (int trial = 0; trial < test_size(1500, 400); trial++) {
        struct matrix matrix = random_matrix(trial);
        struct tree_request request = random_request(&matrix);
        struct tree tree;
        bool holds = CHECK_OK(tree_from_graph(&matrix, &request, &tree)) &&
                     verify_tree(&matrix, &request, &tree);
        tree_release(&tree);
        if (!holds)
            return;
    }
}

/* Groups are cut from the given order, so the fill must be exactly that order's. */
static void counts_agree_with_brute_force(void)
{
    for (int trial = 0; trial < 300; trial++) {
        struct matrix matrix = random_matrix(trial);
        int32_t n = matrix.n, count = trial % 3 ? n : (int32_t)random_below(n + 1);
        int32_t *order = random_permutation(n), *label = test_memory(n, sizeof *label);
        for (int32_t k = 0; trial % 4 < 2 && k < n; k++)
            order[k] = k;
        struct graph unknowns = {0}, graph;
        struct groups groups;
        struct elimination elimination;
        if (!matrix.has_elements)
            CHECK_OK(graph_of_rows(&matrix, NULL, 2, &unknowns));
        CHECK_OK(matrix.has_elements ? label_by_elements(&matrix, label)
                                     : label_by_neighbours(&unknowns, 2, label));
        CHECK_OK(groups_of_order(n, count, order, label, NULL, &groups));
        CHECK_OK(matrix.has_elements ? graph_of_elements(&matrix, &groups, &graph)
                                     : graph_contract(&unknowns, &groups, label, 2, &graph));
        CHECK_OK(eliminate(&graph, groups.free_count, NULL, 2, &elimination));
        CHECK(elimination.entries == brute_force_entries(&matrix, order, count));
        elimination_release(&elimination);
        groups_release(&groups);
        graph_release(&graph);
        graph_release(&unknowns);
    }
}

/* A random order leaves most steps outside their ranges, and a dissection few. */
static void threads_share_every_pass_without_a_trace(void)
{
    for (int trial = 0; trial < 4; trial++) {
        struct matrix matrix = trial % 2 ? random_rows(1500, 3, 0.05) : grid_rows(40, 40, 25);
        struct tree_request request = random_request(&matrix);
        request.ordering = ORDERING_DISSECTION;
        request.effort = EFFORT_LOW;
        request.permutation = trial < 2 ? NULL : random_permutation(matrix.n);
        request.column_of_row = trial == 3 ? random_permutation(matrix.n) : NULL;
        request.partner = trial % 2 ? request.partner : NULL;
        request.after = trial % 2 ? request.after : NULL;
        struct tree trees[2];
        for (int k = 0; k < 2; k++) {
            request.threads = 1 + 2 * k;
            CHECK_OK(tree_from_graph(&matrix, &request, &trees[k]));
        }
        CHECK(trees[0].flops == trees[1].flops && trees[0].front_count == trees[1].front_count &&
              memcmp(trees[0].order, trees[1].order, (size_t)matrix.n * sizeof(int32_t)) == 0);
        tree_release(&trees[0]);
        tree_release(&trees[1]);
    }
}

static void twins_share_a_label(void)
{
    struct matrix matrix = empty_elements(8, 2, 9);
    add_element(&matrix, 5, (int32_t[]){0, 2, 4, 5, 0});
    add_element(&matrix, 4, (int32_t[]){5, 1, 3, 4});
    int32_t label[8];
    CHECK_OK(label_by_elements(&matrix, label));
    CHECK(label[0] == label[2] && label[1] == label[3] && label[4] == label[5]);
    CHECK(label[0] != label[1] && label[0] != label[4] && label[1] != label[4]);
    CHECK(label[0] >= 0 && label[6] == -1 && label[7] == -1);

    struct graph graph;
    matrix = rows_of_flags(4, (uint8_t[]){1, 1, 1, 0, 0, 1, 1, 0, 0, 0, 1, 1, 0, 0, 0, 1});
    CHECK_OK(graph_of_rows(&matrix, NULL, 2, &graph));
    CHECK_OK(label_by_neighbours(&graph, 2, label));
    CHECK(label[0] >= 0 && label[0] == label[1] && label[2] == -1 && label[3] == -1);
    graph_release(&graph);
}

static struct tree tree_by(const struct matrix *matrix, enum ordering ordering)
{
    struct tree tree;
    CHECK_OK(tree_from_graph(matrix, &(struct tree_request){.ordering = ordering}, &tree));
    return tree;
}

static void an_arrow_is_dense_only_in_natural_order(void)
{
    int32_t n = 70000;
    struct matrix matrix = grid_rows(n, 1, 1);
    memset(matrix.rows.index, 0, (size_t)n * sizeof(int32_t));
    for (enum ordering ordering = ORDERING_AUTO; ordering <= ORDERING_NATURAL; ordering++) {
        struct tree tree = tree_by(&matrix, ordering);
        if (ordering == ORDERING_NATURAL)
            CHECK(tree.entries == 2450035000.0 && tree.front_count == 1);
        else
            CHECK(tree.entries < 10.0 * n && tree.front_count < n / 8);
        tree_release(&tree);
    }
}

static void chains_and_diagonals_get_small_fronts(void)
{
    int32_t n = 300000;
    struct matrix matrix = grid_rows(n, 1, 1);
    for (int is_diagonal = 0; is_diagonal < 2; is_diagonal++) {
        for (int k = 0; k < 2; k++) {
            struct tree tree = tree_by(&matrix, k ? ORDERING_AUTO : ORDERING_NATURAL);
            CHECK(tree.front_count >= n / 17 && tree.front_count <= n / 8);
            tree_release(&tree);
        }
        memset(matrix.rows.start, 0, ((size_t)n + 1) * sizeof(int64_t));
    }
}

static void dissection_takes_many_parts(void)
{
    for (int32_t side = 2; side <= 8; side += 6) {
        int32_t size = side * side;
        struct matrix matrix = grid_rows(side, side, 40000 / size);
        for (int32_t i = size; i < matrix.n; i++)
            matrix.rows.index[matrix.rows.start[i]] = i; /* cuts the layers apart */
        struct tree tree = tree_by(&matrix, ORDERING_DISSECTION);
        CHECK_BELOW(tree.entries, 20.0 * matrix.n);
        tree_release(&tree);
    }
}

static void the_automatic_choice_follows_the_work(void)
{
    struct matrix cube = grid_rows(22, 22, 22), strip = grid_rows(4, 2000, 1);
    struct tree chosen = tree_by(&cube, ORDERING_AUTO), thin = tree_by(&strip, ORDERING_AUTO);
    struct tree other = tree_by(&cube, ORDERING_MINIMUM_DEGREE);
    CHECK(strcmp(chosen.method, "dissection") == 0 && chosen.flops < 0.8 * other.flops);
    CHECK(strcmp(other.method, "minimum-degree") == 0 && strcmp(thin.method, other.method) == 0);
    tree_release(&chosen);
    tree_release(&thin);
    tree_release(&other);
}

/* Diagonal planes separate a 7-point grid with fewer nodes than METIS's cuts have. */
static void a_grid_is_cut_along_its_level_sets(void)
{
    struct matrix matrix = grid_rows(38, 38, 38);
    struct tree tree = tree_by(&matrix, ORDERING_AUTO);
    struct tree other = tree_by(&matrix, ORDERING_MINIMUM_DEGREE);
    CHECK_BELOW(tree.flops, 0.3 * other.flops);
    tree_release(&tree);
    tree_release(&other);
}

/* A strip this long outruns the distances that are stored, and its cuts must stay balanced. */
static void a_long_strip_is_dissected_to_a_shallow_tree(void)
{
    struct matrix matrix = grid_rows(70000, 2, 1);
    struct tree tree = tree_by(&matrix, ORDERING_DISSECTION);
    int32_t *depth = test_memory(tree.front_count, sizeof *depth), deepest = 0;
    for (int32_t f = tree.front_count - 1; f >= 0; f--) {
        depth[f] = tree.parent[f] < 0 ? 1 : depth[tree.parent[f]] + 1;
        deepest = depth[f] > deepest ? depth[f] : deepest;
    }
    CHECK_BELOW(deepest, 200);
    CHECK_BELOW(tree.entries, 15.0 * matrix.n);
    tree_release(&tree);
}

static void the_child_with_the_highest_peak_goes_first(void)
{
    /* Front 2 needs much memory for its child, and leaves little; front 0 leaves much. */
    const struct front_shape shapes[] = {{1, 50, 3}, {1, 90, 2}, {80, 10, 3}, {60, 0, -1}};
    int32_t place[4];
    CHECK_OK(place_fronts(4, shapes, place));
    CHECK(place[1] == 0 && place[2] == 1 && place[0] == 2 && place[3] == 3);
}

static void partners_that_wait_in_a_ring_stay_paired(void)
{
    struct matrix matrix = grid_rows(4, 1, 1);
    struct tree_request request = {.partner = (int32_t[]){1, 0, 3, 2},
                                   .after = (int32_t[]){2, -1, -1, 1}};
    struct tree tree;
    CHECK_OK(tree_from_graph(&matrix, &request, &tree));
    request.after = NULL;
    verify_tree(&matrix, &request, &tree);
    tree_release(&tree);
}

static void on_signal(int number)
{
    (void)number;
}

static void metis_neither_sees_nor_disturbs_the_host(void)
{
    struct matrix matrix = grid_rows(30, 30, 1);
    struct tree_request with_metis = {.effort = EFFORT_HIGH};
    struct tree first, second;
    CHECK_OK(tree_from_graph(&matrix, &with_metis, &first));
    struct sigaction ours = {.sa_handler = on_signal, .sa_flags = SA_RESTART}, old, now;
    sigaction(SIGTERM, &ours, &old);
    srand(7);
    int expected = rand();
    srand(7);
    CHECK_OK(tree_from_graph(&matrix, &with_metis, &second));
    CHECK(rand() == expected);
    sigaction(SIGTERM, &old, &now);
    CHECK(now.sa_handler == on_signal && (now.sa_flags & SA_RESTART) &&
          !(now.sa_flags & SA_RESETHAND));
    CHECK(memcmp(first.order, second.order, (size_t)matrix.n * sizeof(int32_t)) == 0);
    tree_release(&first);
    tree_release(&second);
}

struct input {
    const struct matrix *matrix;
    const struct tree_request *request;
};

static hicond_status build(const void *context, struct tree *tree)
{
    const struct input *input = context;
    return tree_from_graph(input->matrix, input->request, tree);
}

static void any_allocation_may_fail(void)
{
    for (int trial = 8; trial < test_size(60, 24); trial++) {
        struct matrix matrix = trial == 8 ? grid_rows(12, 12, 12) : random_matrix(trial);
        struct tree_request request =
            trial == 8 ? (struct tree_request){0} : random_request(&matrix);
        fail_each_allocation(build, &(struct input){&matrix, &request});
    }
}

int main(void)
{
    RUN(random_requests_give_valid_trees);
    RUN(counts_agree_with_brute_force);
    RUN(threads_share_every_pass_without_a_trace);
    RUN(twins_share_a_label);
    RUN(an_arrow_is_dense_only_in_natural_order);
    RUN(chains_and_diagonals_get_small_fronts);
    RUN(dissection_takes_many_parts);
    RUN(the_automatic_choice_follows_the_work);
    RUN(a_grid_is_cut_along_its_level_sets);
    RUN(a_long_strip_is_dissected_to_a_shallow_tree);
    RUN(the_child_with_the_highest_peak_goes_first);
    RUN(partners_that_wait_in_a_ring_stay_paired);
    RUN(metis_neither_sees_nor_disturbs_the_host);
    RUN(any_allocation_may_fail);
    return finish_tests();
}
