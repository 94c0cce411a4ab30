/* The tree of a matrix's graph: group the unknowns, order the groups, and merge them into fronts.
 */
#include "runtime/error.h"
#include "solvers/tree/arrays.h"
#include "solvers/tree/clusters.h"
#include "solvers/tree/constraints.h"
#include "solvers/tree/fronts.h"
#include "solvers/tree/ordering.h"

struct analysis {
    const struct matrix *matrix;
    const struct tree_request *request;
    int32_t n, free_count;
    bool reads_elements, is_order_given;
    struct graph unknowns; /* unless it reads elements */
    int32_t *label;
    int32_t *order;  /* of the unknowns, from which the groups are cut */
    uint8_t *joined; /* by unknown; NULL if the request joins none */
    struct groups groups;
    struct graph graph; /* of the groups */
    struct elimination elimination;
    const char *method;
    struct front_shape *shapes;
    int32_t *front_of; /* by step */
    int32_t *place;    /* by front */
};

/* The free unknowns in the caller's order or the natural one, and then the kept ones. */
static void list_unknowns(struct analysis *analysis)
{
    const struct tree_request *request = analysis->request;
    int32_t *is_kept = memset(analysis->label, 0, (size_t)analysis->n * sizeof *is_kept), end = 0;
    for (int32_t k = 0; k < request->kept_count; k++) {
        is_kept[request->kept[k]] = 1;
        analysis->order[analysis->free_count + k] = request->kept[k];
    }
    for (int32_t k = 0; k < analysis->n; k++) {
        int32_t u = request->permutation ? request->permutation[k] : k;
        if (!is_kept[u])
            analysis->order[end++] = u;
    }
}

static hicond_status label_unknowns(struct analysis *analysis)
{
    if (analysis->reads_elements)
        return label_by_elements(analysis->matrix, analysis->label);
    TRY(graph_of_rows(analysis->matrix, analysis->request->column_of_row,
                      analysis->request->threads, &analysis->unknowns));
    return label_by_neighbours(&analysis->unknowns, analysis->request->threads, analysis->label);
}

/* Brings together the unknowns that are to form a group, as far as the request allows. */
static hicond_status gather_unknowns(struct analysis *analysis)
{
    const int32_t *partner = analysis->request->partner;
    int32_t *label = analysis->label;
    if (!analysis->is_order_given) {
        for (int32_t u = 0; partner && u < analysis->n; u++)
            if (partner[u] >= 0 && label[u] != label[partner[u]])
                label[u] = label[partner[u]] = -1;
        TRY(gather_labels(analysis->n, label, analysis->free_count, analysis->order));
    }
    if (!partner)
        return HICOND_OK;
    return join_partners(analysis->n, analysis->request, analysis->free_count, analysis->order,
                         analysis->joined);
}

static bool are_the_unknowns(const struct groups *groups, int32_t n)
{
    int32_t u = 0;
    while (groups->count == n && u < n && groups->member[u] == u)
        u++;
    return u == n;
}

/* Cuts the order into groups, and finds their graph. */
static hicond_status form_groups(struct analysis *analysis)
{
    groups_release(&analysis->groups);
    graph_release(&analysis->graph);
    TRY(groups_of_order(analysis->n, analysis->free_count, analysis->order, analysis->label,
                        analysis->joined, &analysis->groups));
    if (analysis->reads_elements)
        return graph_of_elements(analysis->matrix, &analysis->groups, &analysis->graph);
    if (!analysis->request->after && are_the_unknowns(&analysis->groups, analysis->n)) {
        analysis->graph = analysis->unknowns;
        analysis->unknowns = (struct graph){0};
        return graph_weigh(&analysis->groups, &analysis->graph);
    }
    return graph_contract(&analysis->unknowns, &analysis->groups, analysis->label,
                          analysis->request->threads, &analysis->graph);
}

static hicond_status find_elimination(struct analysis *analysis)
{
    const struct tree_request *request = analysis->request;
    struct elimination *elimination = &analysis->elimination;
    analysis->method = request->permutation ? "permutation" : "natural";
    if (!analysis->is_order_given) {
        TRY(form_groups(analysis));
        TRY(choose_elimination(&analysis->graph, &analysis->groups, request, elimination,
                               &analysis->method));
        if (!request->after)
            return HICOND_OK;
        for (int32_t k = 0, end = 0; k < elimination->count; k++)
            append_group(&analysis->groups, elimination->vertex[k], analysis->order, &end);
        elimination_release(elimination);
    }
    if (request->after)
        TRY(delay_unknowns(analysis->n, request->after, 1, (int32_t[]){0, analysis->free_count},
                           analysis->order, analysis->joined));
    TRY(form_groups(analysis));
    /* Only an edge keeps two unknowns in their order through every post-order. */
    if (request->after)
        TRY(graph_link(&analysis->graph, &analysis->groups, request->after));
    return eliminate(&analysis->graph, analysis->groups.free_count, NULL, request->threads,
                     elimination);
}

/* Mends what arranging the fronts did to `after`, and hands out the joins by position. */
static hicond_status record_joins(const struct analysis *analysis, struct tree *tree)
{
    if (analysis->request->after)
        TRY(delay_unknowns(tree->n, analysis->request->after, tree->front_count, tree->first,
                           tree->order, analysis->joined));
    tree->joined = allocate(tree->n, sizeof *tree->joined);
    if (!tree->joined)
        return HICOND_NO_MEMORY;
    for (int32_t k = 0; k < tree->n; k++) {
        tree->joined[k] = analysis->joined[tree->order[k]];
        if (tree->joined[k] && tree->cluster)
            tree->cluster[tree->order[k]] = tree->cluster[tree->order[k - 1]];
    }
    return HICOND_OK;
}

static hicond_status form_fronts(struct analysis *analysis, struct tree *tree)
{
    int32_t steps = analysis->elimination.count, fronts;
    analysis->shapes = allocate(steps, sizeof *analysis->shapes);
    analysis->front_of = allocate_indices(steps);
    analysis->place = allocate_indices(steps);
    if (!analysis->shapes || !analysis->front_of || !analysis->place)
        return HICOND_NO_MEMORY;
    TRY(amalgamate(&analysis->elimination, analysis->request, analysis->shapes, &fronts,
                   analysis->front_of));
    TRY(place_fronts(fronts, analysis->shapes, analysis->place));
    TRY(tree_of_shapes(analysis->n, fronts, analysis->shapes, analysis->place, tree));
    tree->method = analysis->method;
    for (int32_t k = 0; k < steps; k++)
        analysis->front_of[k] = analysis->place[analysis->front_of[k]];
    TRY(arrange_unknowns(analysis->is_order_given ? NULL : &analysis->graph, &analysis->groups,
                         &analysis->elimination, analysis->front_of, analysis->request->threads,
                         tree));
    for (int32_t k = analysis->free_count; k < analysis->n; k++)
        tree->order[k] = analysis->order[k];
    if (analysis->request->clusters_from > 0)
        TRY(cluster_fronts(&analysis->graph, &analysis->groups, analysis->request, tree));
    return analysis->joined ? record_joins(analysis, tree) : HICOND_OK;
}

static hicond_status analyse(struct analysis *analysis, struct tree *tree)
{
    bool joins = analysis->request->partner || analysis->request->after;
    analysis->label = allocate_indices(analysis->n);
    analysis->order = allocate_indices(analysis->n);
    analysis->joined = joins ? allocate_zeroed(analysis->n, sizeof *analysis->joined) : NULL;
    if (!analysis->label || !analysis->order || (joins && !analysis->joined))
        return HICOND_NO_MEMORY;
    list_unknowns(analysis);
    TRY(label_unknowns(analysis));
    TRY(gather_unknowns(analysis));
    TRY(find_elimination(analysis));
    graph_release(&analysis->unknowns);
    return form_fronts(analysis, tree);
}

hicond_status tree_from_graph(const struct matrix *matrix, const struct tree_request *request,
                              struct tree *tree)
{
    struct analysis analysis = {.matrix = matrix,
                                .request = request,
                                .n = matrix->n,
                                .free_count = matrix->n - request->kept_count,
                                .reads_elements = matrix->has_elements && !request->column_of_row,
                                .is_order_given =
                                    request->permutation || request->ordering == ORDERING_NATURAL};
    *tree = (struct tree){0};
    hicond_status status = analyse(&analysis, tree);
    if (status != HICOND_OK)
        tree_release(tree);
    graph_release(&analysis.unknowns);
    graph_release(&analysis.graph);
    groups_release(&analysis.groups);
    elimination_release(&analysis.elimination);
    release(analysis.label);
    release(analysis.order);
    release(analysis.joined);
    release(analysis.shapes);
    release(analysis.front_of);
    release(analysis.place);
    return status;
}
