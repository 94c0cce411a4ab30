#include "solvers/plan/plan.h"

#include "runtime/error.h"
#include "runtime/kernels/choice.h"
#include "runtime/memory.h"
#include "solvers/plan/builder.h"
#include "solvers/plan/forms.h"

enum {
    PANEL_WIDTH = 288,
    TILE_MULTIPLE = 24 /* the rows of the kernels' register block */
};

static hicond_status copy_tree(const struct tree *tree, struct plan *plan)
{
    plan->fronts = allocate(tree->front_count, sizeof(struct front));
    plan->child_start = allocate_zeroed((int64_t)tree->front_count + 2, sizeof(int32_t));
    plan->children = allocate(tree->front_count, sizeof(int32_t));
    if (!plan->fronts || !plan->child_start || !plan->children)
        return HICOND_NO_MEMORY;
    for (int32_t f = 0; f < tree->front_count; f++) {
        plan->fronts[f] = (struct front){.first = tree->first[f],
                                         .interior = tree->first[f + 1] - tree->first[f],
                                         .parent = tree->parent[f],
                                         .model = f};
        if (tree->parent[f] >= 0)
            plan->child_start[tree->parent[f] + 2]++;
    }
    for (int32_t f = 0; f < tree->front_count; f++)
        plan->child_start[f + 2] += plan->child_start[f + 1];
    for (int32_t f = 0; f < tree->front_count; f++)
        if (tree->parent[f] >= 0)
            plan->children[plan->child_start[tree->parent[f] + 1]++] = f;
    return HICOND_OK;
}

/* Tiles depend on the front's size alone, which keeps the bits the same for any thread count. */
static int32_t even_height(int32_t rows, int32_t most)
{
    if (rows <= most)
        return rows;
    int64_t tiles = ((int64_t)rows + most - 1) / most, height = (rows + tiles - 1) / tiles;
    return (int32_t)((height + TILE_MULTIPLE - 1) / TILE_MULTIPLE * TILE_MULTIPLE);
}

/* Sets the front's tile counts and heights, and writes its cuts if there is room. */
static void cut_front(struct front *front, const uint8_t *joined, int32_t *cuts)
{
    int32_t width = even_height(front->interior, PANEL_WIDTH), tiles = 0;
    front->panel_height = 0;
    for (int32_t row = 0, end; row < front->interior; row = end, tiles++) {
        /* Cuts aim at fixed places, so that one joined pair does not move all that follow. */
        int64_t aim = ((int64_t)row / width + 1) * width;
        end = aim < front->interior ? (int32_t)aim : front->interior;
        while (joined && end < front->interior && joined[front->first + end])
            end++;
        if (cuts)
            cuts[tiles] = row;
        if (end - row > front->panel_height)
            front->panel_height = end - row;
    }
    front->panels = tiles;
    front->boundary_height = even_height(front->boundary, UPDATE_TILE);
    for (int64_t row = 0; row < front->boundary; row += front->boundary_height, tiles++)
        if (cuts)
            cuts[tiles] = front->interior + (int32_t)row;
    front->tiles = tiles;
    if (cuts)
        cuts[tiles] = front->interior + front->boundary;
}

static void place_panels(struct plan *plan, const struct front *front)
{
    const int32_t *cuts = front_cuts(plan, front);
    for (int k = 0; k < front->panels; k++) {
        plan->panel_offset[front->cut + k] = plan->entries;
        int64_t end = factor_offset(plan, front, front->tiles, k);
        plan->entries = front->is_compressed ? factor_offset(plan, front, k + 1, k) : end;
        plan->compressed_entries += end - plan->entries;
    }
    if (front->is_compressed) {
        int32_t tallest = front->panel_height > front->boundary_height ? front->panel_height
                                                                       : front->boundary_height;
        if (tallest > plan->largest_compressed_tile)
            plan->largest_compressed_tile = tallest;
        plan->compressed_flops += front_flops(front);
        plan->compressed_fronts++;
    }
    plan->flops += front_flops(front);
    if (cuts[front->tiles] > plan->largest_front)
        plan->largest_front = cuts[front->tiles];
    if (front->panel_height > plan->largest_panel)
        plan->largest_panel = front->panel_height;
}

static void cut_any_front(const struct plan *plan, const struct tree *tree, struct front *front,
                          int32_t *cuts, int32_t *depths)
{
    if (front->is_compressed)
        cut_along_clusters(plan, tree, front, cuts, depths);
    else
        cut_front(front, tree->joined, cuts);
}

/* A shared front points at its model's tiles. */
static hicond_status choose_tiles(const struct plan_request *request, struct plan *plan)
{
    int64_t total = 0;
    bool has_compressed = plan->tolerance > 0 && choose_compressed_fronts(plan);
    for (int32_t f = 0; f < plan->front_count; f++) {
        struct front *front = &plan->fronts[f];
        cut_any_front(plan, request->tree, front, NULL, NULL);
        front->cut = is_shared(plan, f) ? plan->fronts[front->model].cut : total;
        total += is_shared(plan, f) ? 0 : front->tiles + 1;
        if (front->panel_height > LARGEST_PANEL)
            return FAIL(HICOND_NO_MEMORY, "%d unknowns must be pivoted together; the limit is %d",
                        front->panel_height, LARGEST_PANEL);
    }
    plan->cuts = allocate(total, sizeof(int32_t));
    plan->panel_offset = allocate(total, sizeof(int64_t));
    int32_t *depths = allocate(has_compressed ? total : 0, sizeof *depths);
    hicond_status status =
        plan->cuts && plan->panel_offset && depths ? HICOND_OK : HICOND_NO_MEMORY;
    for (int32_t f = 0; status == HICOND_OK && f < plan->front_count; f++) {
        struct front *front = &plan->fronts[f];
        if (!is_shared(plan, f))
            cut_any_front(plan, request->tree, front, plan->cuts + front->cut,
                          has_compressed ? depths + front->cut : NULL);
    }
    if (status == HICOND_OK && has_compressed)
        status = grow_block_trees(request, depths, plan);
    release(depths);
    return status;
}

static hicond_status build(struct builder *builder)
{
    const struct plan_request *request = builder->request;
    struct plan *plan = builder->plan;
    const struct given_layout *given = request->given;
    TRY(copy_tree(request->tree, plan));
    bool has_rows = given && given->has_rows;
    if (!has_rows) {
        TRY(builder_prepare(builder));
        TRY(request->from_elements ? place_elements(builder) : HICOND_OK);
        TRY(find_boundaries(builder, given ? given->most_rows : INT64_MAX));
    }
    if (request->element_class)
        TRY(share_congruent_fronts(request, plan));
    TRY(given ? given->cut(given->context, plan) : choose_tiles(request, plan));
    for (int32_t f = 0; f < plan->front_count; f++)
        if (!is_shared(plan, f))
            place_panels(plan, &plan->fronts[f]);
    return has_rows ? HICOND_OK : list_entries(builder);
}

static int32_t first_phantom(const struct plan_request *request)
{
    const struct tree *tree = request->tree;
    int32_t position = tree->n;
    while (request->element_class && request->allows_phantoms && position > 0 &&
           is_fixed_unknown(request->matrix, tree->order[position - 1]))
        position--;
    return position;
}

hicond_status plan_create(const struct plan_request *request, struct plan *plan)
{
    const struct tree *tree = request->tree;
    *plan = (struct plan){.n = tree->n,
                          .front_count = tree->front_count,
                          .eliminated = tree->first[tree->front_count],
                          .first_phantom = first_phantom(request),
                          .sides = request->sides,
                          .tolerance = request->tolerance,
                          .compression = request->compression,
                          .stores_inverses = request->stores_inverses};
    if (request->given) {
        plan->first_phantom = request->given->first_phantom;
        plan->stores_inverses = request->given->stores_inverses;
    }
    struct builder builder = {.request = request, .plan = plan};
    hicond_status status = build(&builder);
    builder_release(&builder);
    if (status != HICOND_OK)
        plan_release(plan);
    return status;
}

void plan_release(struct plan *plan)
{
    void *arrays[] = {plan->fronts,       plan->child_start,
                      plan->children,     plan->cuts,
                      plan->panel_offset, plan->rows,
                      plan->relative,     plan->first_list,
                      plan->list_start,   plan->entry_source.data,
                      plan->entry_offset, plan->element_start,
                      plan->elements,     plan->element_rows,
                      plan->first_block,  plan->blocks};
    RELEASE_ALL(arrays);
    *plan = (struct plan){0};
}
