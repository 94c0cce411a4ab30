/* Keeps the tree, the plan and the schedule in step with the values and the options. */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/plan/element_classes.h"
#include "solvers/setup/stages.h"

enum {
    SMALLEST_CLUSTERED = 64,   /* interior; no tile is much smaller */
    SMALLEST_TRIMMED = 1 << 22 /* entries of a factor */
};

void drop_plan(struct setup *setup)
{
    system_release(&setup->system);
    plan_release(&setup->plan);
    release(setup->element_class);
    setup->element_class = NULL;
    setup->has_loaded_plan = false;
}

void drop_tree(struct setup *setup)
{
    drop_plan(setup);
    tree_release(&setup->tree);
    setup->tree = (struct tree){0};
    setup->experience.accepted_growth = 0;
}

hicond_status choose_matrix_form(struct setup *setup)
{
    const struct factor_settings *settings = &setup->settings;
    if (settings->method == METHOD_CHOLESKY && settings->scalar == HICOND_DOUBLE &&
        settings->tolerance == 0 && !settings->keeps_updates && !setup_keeps_unknowns(setup))
        return HICOND_OK;
    if (setup->plan.reads_given_entries)
        drop_plan(setup);
    return matrix_keep_rows(setup->matrix, setup->options.threads);
}

/* A tree knows nothing of the couplings of the Dirichlet rows that it was made for. */
static hicond_status follow_dirichlet_rows(struct setup *setup, const uint8_t *is_dirichlet)
{
    int32_t n = setup->matrix->n;
    if (same_contents(setup->left_out, is_dirichlet, (size_t)n))
        return HICOND_OK;
    drop_plan(setup);
    for (int32_t i = 0; setup->left_out && setup->tree.order && i < n; i++)
        if (setup->left_out[i] && !(is_dirichlet && is_dirichlet[i]))
            drop_tree(setup);
    uint8_t *copy = is_dirichlet ? allocate_copy(is_dirichlet, n, 1) : NULL;
    if (is_dirichlet && !copy)
        return HICOND_NO_MEMORY;
    release(setup->left_out);
    setup->left_out = copy;
    return HICOND_OK;
}

static hicond_status make_tree(struct setup *setup)
{
    const struct tree_wishes *wishes = &setup->wishes;
    TRY(matrix_restore_pattern(setup->matrix, setup->options.threads));
    setup->has_clusters = setup->options.tolerance > 0;
    struct tree_request request = {.ordering = wishes->ordering,
                                   .effort = wishes->effort,
                                   .coordinates = wishes->coordinates,
                                   .dimensions = wishes->dimensions,
                                   .threads = setup->options.threads,
                                   .clusters_from = setup->has_clusters ? SMALLEST_CLUSTERED : 0,
                                   .permutation = wishes->permutation,
                                   .column_of_row = setup->preparation.column_of_row,
                                   .partner = setup->preparation.partner,
                                   .after = setup->preparation.after,
                                   .kept_count = wishes->kept_count,
                                   .kept = wishes->kept};
    if (wishes->keeps_skeleton)
        return tree_from_element_interiors(setup->matrix, &setup->tree);
    if (wishes->parent)
        return tree_from_hierarchy(setup->matrix, wishes->nodes, wishes->parent, &request,
                                   &setup->tree);
    return tree_from_graph(setup->matrix, &request, &setup->tree);
}

/* Elements that differed at the last look are not compared again: they would hardly become alike.
 */
static hicond_status follow_element_classes(struct setup *setup, bool has_values)
{
    int32_t *classes = NULL;
    if (has_values && setup->options.shares_fronts && !setup->experience.cannot_share &&
        merges_elements(setup)) {
        TRY(classify_elements(setup->matrix, setup->preparation.scale[0],
                              setup->preparation.scale[1], &classes));
        setup->experience.cannot_share = !classes;
    }
    size_t bytes = (size_t)setup->matrix->elements.count * sizeof *classes;
    if (!same_contents(classes, setup->element_class, bytes) &&
        (classes || setup->plan.shared_fronts > 0))
        drop_plan(setup);
    release(setup->element_class);
    setup->element_class = classes;
    return HICOND_OK;
}

/* Scales and pivot thresholds would see phantom rows, so only plain Cholesky has them. */
static bool allows_phantoms(const struct setup *setup)
{
    return setup->wishes.parent && !setup_keeps_unknowns(setup) && !setup->preparation.scale[0];
}

static hicond_status make_plan(struct setup *setup, int sides, const struct given_layout *given)
{
    TRY(matrix_restore_pattern(setup->matrix, setup->options.threads));
    struct plan_request request = {.given = given,
                                   .matrix = setup->matrix,
                                   .tree = &setup->tree,
                                   .column_of_row = setup->preparation.column_of_row,
                                   .given_entry = matrix_given_entries(setup->matrix),
                                   .sides = sides,
                                   .threads = setup->options.threads,
                                   .stores_inverses = setup->options.stores_inverses,
                                   .from_elements = merges_elements(setup),
                                   .tolerance = setup->settings.tolerance,
                                   .compression = setup->settings.compression,
                                   .element_class = setup->element_class,
                                   .allows_phantoms = allows_phantoms(setup)};
    TRY(plan_create(&request, &setup->plan));
    matrix_shed_rows(setup->matrix);
    /* The C library would keep what the ordering has freed, and so add it to the peak. */
    if (setup->plan.entries >= SMALLEST_TRIMMED)
        trim_heap();
    return route_create(&setup->plan, &setup->tree, request.column_of_row, &setup->system.route);
}

static bool same_memory(const struct factor_settings *a, const struct factor_settings *b)
{
    return a->scalar == b->scalar && a->method == b->method &&
           a->keeps_updates == b->keeps_updates && a->task_per_step == b->task_per_step &&
           a->threads == b->threads && a->device == b->device;
}

static hicond_status make_missing(struct setup *setup, int sides, const struct given_layout *given)
{
    struct system *system = &setup->system;
    if (!setup->plan.fronts)
        TRY(make_plan(setup, sides, given));
    if (!same_memory(&system->factor.settings, &setup->settings))
        factor_release(&system->factor);
    if (!system->factor.plan)
        TRY(factor_create(&setup->plan, &setup->settings, &system->factor));
    system->factor.settings = setup->settings;
    system->matrix = setup->matrix;
    system->threads = setup->options.threads;
    system->scale[0] = setup->preparation.scale[0];
    system->scale[1] = setup->preparation.scale[1];
    return HICOND_OK;
}

hicond_status restore_plan(struct setup *setup, const struct given_layout *given)
{
    return make_missing(setup, setup->settings.method == METHOD_LU ? 2 : 1, given);
}

hicond_status update_plan(struct setup *setup, bool has_values)
{
    int sides = setup->settings.method == METHOD_LU ? 2 : 1;
    TRY(follow_dirichlet_rows(setup, setup->matrix->is_dirichlet));
    if (setup->settings.tolerance > 0 && !setup->has_clusters)
        drop_tree(setup);
    if (setup->has_loaded_plan || setup->plan.sides != sides ||
        setup->plan.tolerance != setup->settings.tolerance ||
        setup->plan.compression != setup->settings.compression ||
        setup->plan.stores_inverses != setup->options.stores_inverses ||
        (setup->plan.first_phantom < setup->plan.n && !allows_phantoms(setup)))
        drop_plan(setup);
    TRY(follow_element_classes(setup, has_values));
    hicond_status status = setup->tree.order ? HICOND_OK : make_tree(setup);
    if (status != HICOND_OK) {
        drop_tree(setup);
        return status;
    }
    status = make_missing(setup, sides, NULL);
    if (status != HICOND_OK)
        drop_plan(setup);
    return status;
}
