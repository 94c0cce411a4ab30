/* Nested dissection: its parts, its quality, and the orderings that use coordinates. */
#include "solvers/plan/plan.h"
#include "solvers/tree/clusters.h"
#include "solvers/tree/region.h"
#include "tests/tree/verify.h"

#include <string.h>

static struct tree tree_for(const struct matrix *matrix, struct tree_request request)
{
    struct tree tree;
    CHECK_OK(tree_from_graph(matrix, &request, &tree));
    return tree;
}

static double flops_for(const struct matrix *matrix, struct tree_request request)
{
    struct tree tree = tree_for(matrix, request);
    double flops = tree.flops;
    tree_release(&tree);
    return flops;
}

/* Squares, each cut along a random diagonal. With `scatters`, the nodes have random numbers. */
static struct matrix random_triangles(int32_t side, bool scatters)
{
    int32_t n = side * side, *number = random_permutation(n);
    struct matrix matrix = empty_elements(n, 2 * n, 6 * (int64_t)n);
    for (int32_t v = 0; v < n && !scatters; v++)
        number[v] = v;
    for (int32_t v = 0; v + side < n; v++) {
        if (v % side == side - 1)
            continue;
        int32_t ring[] = {number[v], number[v + 1], number[v + side + 1], number[v + side]};
        int turn = (int)random_below(2);
        add_element(&matrix, 3, ring + turn);
        add_element(&matrix, 3, (int32_t[]){ring[turn + 2], ring[(turn + 3) % 4], ring[turn]});
    }
    return matrix;
}

/* The nodes of a box in the order of grid_rows, from 0 to 1 along its longest side. */
static double *grid_points(int32_t nx, int32_t ny, int32_t nz)
{
    double *points = test_memory(3 * (int64_t)nx * ny * nz, sizeof *points), *next = points;
    double spacing = 1 / fmax(nx, fmax(ny, nz));
    for (int32_t z = 0; z < nz; z++)
        for (int32_t y = 0; y < ny; y++)
            for (int32_t x = 0; x < nx; x++, next += 3)
                memcpy(next, (double[]){x * spacing, y * spacing, z * spacing}, 3 * sizeof *next);
    return points;
}

static struct graph weighted_graph(const struct matrix *matrix)
{
    struct graph graph;
    struct groups groups;
    int32_t *order = test_memory(matrix->n, sizeof *order),
            *label = test_memory(matrix->n, sizeof *label);
    for (int32_t v = 0; v < matrix->n; v++) {
        order[v] = v;
        label[v] = -1;
    }
    CHECK_OK(groups_of_order(matrix->n, matrix->n, order, label, NULL, &groups));
    CHECK_OK(matrix->has_elements ? graph_of_elements(matrix, &groups, &graph)
                                  : graph_of_rows(matrix, NULL, 2, &graph));
    if (!matrix->has_elements)
        CHECK_OK(graph_weigh(&groups, &graph));
    groups_release(&groups);
    return graph;
}

/* Cuts the whole graph, from the given sides or else by coarsening, within the promised scratch.
 * Checks that the separator separates, and has the weight that is reported. */
static struct cut checked_cut(const struct graph *graph, const uint8_t *given,
                              struct diligence diligence)
{
    int32_t n = graph->n;
    struct dissector d = {
        .graph = graph, .side = test_memory(n, 1), .local = test_memory(n, sizeof(int32_t))};
    struct region region = {
        .vertex = test_memory(n, sizeof(int32_t)), .count = n, .edges = graph->start[n]};
    int32_t *all = test_memory(n, sizeof *all),
            *room = test_memory(scratch_size(&region), sizeof *room);
    struct scratch scratch = {room, room + scratch_size(&region)};
    struct cut cut = {{0}}, found = {{0}};
    for (int32_t v = 0; v < n; v++) {
        region.vertex[v] = all[v] = v;
        d.local[v] = UNNUMBERED;
        cut.weight[d.side[v] = given && given[v]]++;
    }
    cut = given ? separate_sides(&d, &region, cut, all, n, diligence, scratch)
                : cut_by_coarsening(&d, &region, diligence, scratch);
    bool holds = true;
    for (int32_t v = 0; v < n; v++) {
        found.weight[d.side[v]]++;
        holds &= d.local[v] == UNNUMBERED;
        for (int64_t e = graph->start[v]; e < graph->start[v + 1]; e++)
            holds &= d.side[v] + d.side[graph->index[e]] != 1;
    }
    CHECK(holds && memcmp(&cut, &found, sizeof cut) == 0);
    return cut;
}

static void a_minimum_cut_straightens_a_ragged_separator(void)
{
    enum { LENGTH = 60, WIDTH = 15 };
    struct matrix matrix = grid_rows(LENGTH, WIDTH, 1);
    struct graph graph = weighted_graph(&matrix);
    uint8_t side[LENGTH * WIDTH];
    for (int v = 0; v < LENGTH * WIDTH; v++)
        side[v] = v % LENGTH >= LENGTH / 2 - 3 + v / LENGTH % 2 * 5;
    CHECK(checked_cut(&graph, side, (struct diligence){.depth = 3}).weight[SEPARATOR] > 2 * WIDTH);
    CHECK(checked_cut(&graph, side, (struct diligence){.depth = 3, .bands = 4}).weight[SEPARATOR] ==
          WIDTH);
    graph_release(&graph);
}

static void every_cut_separates(void)
{
    for (int trial = 0; trial < test_size(60, 22); trial++) {
        int32_t n = 20 + (int32_t)random_below(400);
        struct matrix matrix =
            trial % 3
                ? random_rows(n, 1 + trial % 2, trial % 20 == 1 ? 0.9 : random_uniform(0, 4.0 / n))
                : random_triangles(5 + trial / 3, true);
        struct graph graph = weighted_graph(&matrix);
        checked_cut(&graph, NULL,
                    (struct diligence){1 + trial % 2, 2, 1 + trial % 4, trial % 5, false});
        graph_release(&graph);
    }
}

static void an_irregular_mesh_is_ordered_as_well_as_by_metis(void)
{
    struct matrix matrix = random_triangles(test_size(105, 70), true);
    struct graph graph = weighted_graph(&matrix);
    int32_t *order = test_memory(matrix.n, sizeof *order);
    CHECK_OK(order_by_metis(&graph, order));
    double flops = flops_for(&matrix, (struct tree_request){.ordering = ORDERING_DISSECTION});
    CHECK_BELOW(flops, 1.1 * flops_for(&matrix, (struct tree_request){.permutation = order}));
    CHECK_BELOW(flops,
                flops_for(&matrix, (struct tree_request){.ordering = ORDERING_MINIMUM_DEGREE}));
    CHECK_BELOW(flops_for(&matrix, (struct tree_request){.effort = EFFORT_HIGH}), 1.05 * flops);
    CHECK_BELOW(flops_for(&matrix, (struct tree_request){.ordering = ORDERING_DISSECTION,
                                                         .effort = EFFORT_LOW}),
                1.6 * flops);
    graph_release(&graph);
}

static void check_plans_agree(const struct matrix *matrix, const struct tree *tree, int sides)
{
    struct plan plans[2];
    for (int k = 0; k < 2; k++)
        CHECK_OK(plan_create(&(struct plan_request){.matrix = matrix,
                                                    .tree = tree,
                                                    .sides = sides,
                                                    .threads = 1 + 3 * k,
                                                    .from_elements = matrix->has_elements},
                             &plans[k]));
    const struct front *last = &plans[0].fronts[tree->front_count - 1];
    size_t rows = (size_t)(last->rows + last->boundary), entries = (size_t)plans[0].entry_count;
    CHECK(plans[0].flops == plans[1].flops && plans[0].entry_count == plans[1].entry_count &&
          memcmp(plans[0].rows, plans[1].rows, rows * sizeof(int32_t)) == 0 &&
          memcmp(plans[0].relative, plans[1].relative, rows * sizeof(int32_t)) == 0 &&
          memcmp(plans[0].entry_source.data, plans[1].entry_source.data,
                 entries * sizeof(int32_t)) == 0 &&
          memcmp(plans[0].entry_offset, plans[1].entry_offset, entries * sizeof(int32_t)) == 0);
    plan_release(&plans[0]);
    plan_release(&plans[1]);
}

static void order_and_plan_do_not_depend_on_the_threads(void)
{
    struct matrix matrices[] = {random_triangles(test_size(190, 105), true),
                                grid_rows(28, 28, test_size(28, 14)), grid_rows(101, 101, 2)};
    for (int32_t i = 101 * 101; i < matrices[2].n; i++)
        matrices[2].rows.index[matrices[2].rows.start[i]] = i; /* cuts the layers apart */
    for (int k = 0; k < 3; k++) {
        struct tree one = tree_for(&matrices[k], (struct tree_request){.threads = 1});
        struct tree many = tree_for(&matrices[k], (struct tree_request){.threads = 4});
        CHECK(strcmp(one.method, "dissection") == 0 && one.flops == many.flops);
        CHECK(memcmp(one.order, many.order, (size_t)one.n * sizeof *one.order) == 0);
        check_plans_agree(&matrices[k], &one, 1 + k / 2);
        tree_release(&one);
        tree_release(&many);
    }
}

/* The last unknowns are the three middle planes, or what the larger ones leave of them. */
static void an_octree_cuts_a_grid_at_its_middle_planes(void)
{
    enum { SIDE = 15, MIDDLE = 7 };
    struct matrix matrix = grid_rows(SIDE, SIDE, SIDE);
    struct tree tree =
        tree_for(&matrix, (struct tree_request){.ordering = ORDERING_OCTREE,
                                                .coordinates = grid_points(SIDE, SIDE, SIDE),
                                                .dimensions = 3,
                                                .adds_no_zeros = true});
    int32_t in_first = 0, in_second = 0, root = tree.first[tree.front_count - 1];
    for (int32_t k = root; k < tree.n; k++) {
        in_first += tree.order[k] % SIDE == MIDDLE;
        in_second += tree.order[k] % SIDE != MIDDLE && tree.order[k] / SIDE % SIDE == MIDDLE;
    }
    CHECK(strcmp(tree.method, "octree") == 0 && in_first == SIDE * SIDE);
    CHECK(in_first + in_second == tree.n - root);
    tree_release(&tree);
}

static void the_principal_axis_follows_a_tilted_bar(void)
{
    enum { LENGTH = 61, WIDTH = 9 };
    struct matrix matrix = grid_rows(LENGTH, WIDTH, WIDTH);
    double *points = grid_points(LENGTH, WIDTH, WIDTH);
    struct tree_request request = {
        .ordering = ORDERING_OCTREE, .coordinates = points, .dimensions = 3};
    double upright = flops_for(&matrix, request);
    for (double *p = points; p < points + 3 * (int64_t)matrix.n; p += 3)
        memcpy(p, (double[]){0.6 * p[0] - 0.8 * p[1], 0.8 * p[0] + 0.6 * p[1]}, 2 * sizeof *p);
    request.ordering = ORDERING_PRINCIPAL_AXIS;
    CHECK_BELOW(flops_for(&matrix, request), 1.05 * upright);
}

/* Equal points, two heaps of them, and points that have nothing to do with the graph. */
static void useless_coordinates_give_sound_trees(void)
{
    struct matrix matrix = grid_rows(24, 24, 1);
    double *points = test_memory(matrix.n, 2 * sizeof *points);
    double plain = flops_for(&matrix, (struct tree_request){.ordering = ORDERING_DISSECTION});
    for (int trial = 0; trial < 6; trial++) {
        for (int32_t k = 0; k < 2 * matrix.n; k++)
            points[k] = trial < 2 ? 0.5 : trial < 4 ? k < matrix.n : random_uniform(-1, 1);
        struct tree_request request = {.ordering =
                                           trial % 2 ? ORDERING_OCTREE : ORDERING_PRINCIPAL_AXIS,
                                       .coordinates = points,
                                       .dimensions = 2,
                                       .clusters_from = 16};
        struct tree tree = tree_for(&matrix, request);
        verify_tree(&matrix, &request, &tree);
        CHECK(trial >= 4 || tree.flops < 2 * plain);
        tree_release(&tree);
    }
}

/* The mean width of a cluster, as the largest side of its bounding box in grid steps. */
static double mean_cluster_width(const struct tree *tree, const double *points, int32_t side)
{
    double sum = 0, count = 0;
    for (int32_t begin = tree->first[tree->front_count - 1], end; begin < tree->n; begin = end) {
        double width = 0;
        for (end = begin;
             end < tree->n && tree->cluster[tree->order[end]] == tree->cluster[tree->order[begin]];
             end++)
            for (int64_t k = 3 * (int64_t)begin; k < 3 * (int64_t)end; k++)
                width = fmax(width, fabs(points[3 * (int64_t)tree->order[end] + k % 3] -
                                         points[3 * (int64_t)tree->order[k / 3] + k % 3]));
        CHECK(end - begin <= LARGEST_CLUSTER);
        sum += width * side;
        count++;
    }
    return sum / count;
}

/* 32 nodes of a plane fit a square of 6 by 6; a run of the natural order would be 20 wide. */
static void clusters_are_compact_with_or_without_coordinates(void)
{
    enum { SIDE = 21 };
    struct matrix matrix = grid_rows(SIDE, SIDE, SIDE);
    const double *points = grid_points(SIDE, SIDE, SIDE);
    for (int trial = 0; trial < 3; trial++) {
        struct tree tree = tree_for(
            &matrix, (struct tree_request){.ordering = trial == 2 ? ORDERING_OCTREE : ORDERING_AUTO,
                                           .coordinates = trial ? points : NULL,
                                           .dimensions = trial ? 3 : 0,
                                           .clusters_from = 64});
        CHECK_BELOW(mean_cluster_width(&tree, points, SIDE), 9);
        tree_release(&tree);
    }
}

static hicond_status set_up_chain(const char *ordering, const double *points)
{
    hicond_matrix a = {.n = 3,
                       .stored = HICOND_LOWER,
                       .ptr = (int32_t[]){0, 2, 4, 5},
                       .index = (int32_t[]){0, 1, 1, 2, 2},
                       .values = (double[]){2, -1, 2, -1, 2}};
    hicond_solver *solver = hicond_new();
    CHECK_OK(hicond_set(solver, "ordering", ordering));
    CHECK_OK(hicond_set_coordinates(solver, 1, points));
    hicond_status status = hicond_setup(solver, &a);
    CHECK(status != HICOND_OK || strcmp(hicond_choice(solver, "ordering"), ordering) == 0);
    hicond_free(solver);
    return status;
}

static void missing_or_infinite_coordinates_are_refused(void)
{
    CHECK_OK(set_up_chain("octree", (double[]){-1e308, 5e-324, 1e308}));
    CHECK_OK(set_up_chain("principal-axis", (double[]){0, 0, 0}));
    CHECK(set_up_chain("octree", NULL) == HICOND_BAD_INPUT &&
          strstr(hicond_last_error(), "ordering=octree needs the coordinates"));
    CHECK(set_up_chain("auto", (double[]){0, NAN, 1}) == HICOND_BAD_INPUT &&
          strstr(hicond_last_error(), "unknown 1"));
    CHECK(set_up_chain("principal-axis", (double[]){0, 1, -INFINITY}) == HICOND_BAD_INPUT &&
          strstr(hicond_last_error(), "unknown 2"));
}

static hicond_status build(const void *matrix, struct tree *tree)
{
    static const double origin[1 << 15];
    bool is_small = ((const struct matrix *)matrix)->n < 1000;
    struct tree_request request = {.ordering = is_small ? ORDERING_OCTREE : ORDERING_AUTO,
                                   .effort = EFFORT_LOW,
                                   .coordinates = origin,
                                   .dimensions = 1};
    return tree_from_graph(matrix, &request, tree);
}

static void any_allocation_may_fail(void)
{
    struct matrix matrices[] = {grid_rows(20, 20, 1), grid_rows(100, 100, 1)};
    for (int k = 0; k < test_size(2, 1); k++)
        fail_each_allocation(build, &matrices[k]);
}

int main(void)
{
    RUN(a_minimum_cut_straightens_a_ragged_separator);
    RUN(every_cut_separates);
    RUN(an_irregular_mesh_is_ordered_as_well_as_by_metis);
    RUN(order_and_plan_do_not_depend_on_the_threads);
    RUN(an_octree_cuts_a_grid_at_its_middle_planes);
    RUN(the_principal_axis_follows_a_tilted_bar);
    RUN(useless_coordinates_give_sound_trees);
    RUN(clusters_are_compact_with_or_without_coordinates);
    RUN(missing_or_infinite_coordinates_are_refused);
    RUN(any_allocation_may_fail);
    return finish_tests();
}
