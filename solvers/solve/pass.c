/* A pass over the tree as tasks: one for each bundle of legs, or several for a front that is too
 * large to leave to one thread. */
#include "solvers/solve/pass.h"

#include "runtime/error.h"
#include "solvers/offload/solve.h"
#include "solvers/plan/blocks.h"

enum {
    TILES_A_TASK = 4,
    BLOCK_AREA_A_TASK = 3 << 20, /* of a compressed front */
    SMALLEST_PARALLEL = 300000   /* entries of the factor, for one vector */
};

struct job {
    const struct pass *pass;
    const struct bundle *bundle;
    int direction;
    int tile, first, end;
};

static const struct leg *first_leg(const struct job *job)
{
    const struct route *route = &job->pass->system->route;
    return &route->legs[route->bundled_legs[job->bundle->first]];
}

static void run_bundle(const void *arguments, void *scratch)
{
    const struct job *job = arguments;
    TYPED(solve_bundle)(job->pass, job->bundle, job->direction, scratch);
}

static void run_open(const void *arguments, void *scratch)
{
    (void)scratch;
    const struct job *job = arguments;
    TYPED(open_bundle)(job->pass, job->bundle, job->direction);
}

static void run_close(const void *arguments, void *scratch)
{
    (void)scratch;
    const struct job *job = arguments;
    TYPED(close_bundle)(job->pass, job->bundle);
}

static void run_tiles(const void *arguments, void *scratch)
{
    const struct job *job = arguments;
    (job->direction == FORWARD ? TYPED(row_forward) : TYPED(panel_rows_backward))(
        job->pass, job->bundle, job->tile, job->first, job->end, scratch);
}

static void run_blocks(const void *arguments, void *scratch)
{
    const struct job *job = arguments;
    TYPED(solve_block_tree)(job->pass, job->bundle, job->direction, job->first, scratch);
}

static const struct task_kind blocks_kind = {"solve_blocks", run_blocks, false};
static const struct task_kind bundle_kind = {"solve_subtree", run_bundle, false};
static const struct task_kind open_kind = {"solve_open", run_open, false};
static const struct task_kind close_kind = {"solve_close", run_close, false};
static const struct task_kind tiles_kind = {"solve_tiles", run_tiles, false};

struct submitter {
    struct task_graph *graph;
    struct job job;
    int access_count;
    struct offloaded_pass offloaded;
};

/* The data that a bundle uses in this pass: one, or with a split front one for each tile row. */
static int data_in_use(const struct submitter *s, const struct bundle *bundle)
{
    const struct pass *pass = s->job.pass;
    const struct route *route = &pass->system->route;
    const struct leg *leg = &route->legs[route->bundled_legs[bundle->first]];
    bool is_split = (pass->threads > 1 || s->offloaded.session) && bundle->is_heavy &&
                    !pass->leg_is_active && (bundle->count == 1 || pass->width == 1);
    return is_split ? leg_data(pass->system->factor.plan, leg) : 1;
}

static void add_accesses(struct submitter *s, const struct bundle *bundle, int first, int end,
                         bool writes)
{
    struct access *accesses = s->job.pass->accesses;
    for (int k = 0; k < s->access_count && k < MOST_LANES; k++)
        if (accesses[k].datum == bundle->datum + first)
            return;
    for (int k = first; k < end; k++)
        accesses[s->access_count++] = (struct access){bundle->datum + k, writes};
}

static void read_leg(struct submitter *s, int32_t leg)
{
    const struct route *route = &s->job.pass->system->route;
    const struct bundle *bundle = &route->bundles[route->legs[leg].bundle];
    add_accesses(s, bundle, 0, data_in_use(s, bundle), false);
}

static void submit(struct submitter *s, const struct task_kind *kind)
{
    graph_submit(s->graph, kind, &s->job, sizeof s->job, s->job.pass->accesses, s->access_count,
                 s->job.pass->scratch);
    s->access_count = 0;
}

static void submit_tiles(struct submitter *s, int tile, int first, int end)
{
    if (TYPED(offload_tiles)(&s->offloaded, s->job.bundle, s->job.direction, tile, first, end))
        return;
    s->job.tile = tile;
    s->job.first = first;
    s->job.end = end;
    add_accesses(s, s->job.bundle, tile, tile + 1, true);
    add_accesses(s, s->job.bundle, first, end, false);
    submit(s, &tiles_kind);
}

/* A few panels at a time act on each later tile row. */
static void submit_front_forward(struct submitter *s, const struct front *front)
{
    if (front->panels > 0)
        submit_tiles(s, 0, 0, 0);
    for (int first = 0; first < front->panels; first += TILES_A_TASK) {
        int end = first + TILES_A_TASK < front->panels ? first + TILES_A_TASK : front->panels;
        for (int row = first + 1; row < front->tiles; row++)
            submit_tiles(s, row, first, row < end ? row : end);
    }
}

/* A few tile rows at a time, the boundary's first, act on each earlier panel. */
static void submit_front_backward(struct submitter *s, const struct front *front)
{
    if (front->panels == front->tiles)
        submit_tiles(s, front->panels - 1, front->tiles, front->tiles);
    for (int end = front->tiles, first; end > 0; end = first) {
        int lowest = end > front->panels ? front->panels : 0;
        first = end - TILES_A_TASK > lowest ? end - TILES_A_TASK : lowest;
        for (int panel = (end - 1 < front->panels ? end - 1 : front->panels) - 1; panel >= 0;
             panel--)
            submit_tiles(s, panel, panel + 1 > first ? panel + 1 : first, end);
    }
}

/* The blocks from `b` to `end`, which are siblings and their descendants; backward in reverse. */
static void submit_blocks(struct submitter *s, int32_t f, int32_t b, int32_t end)
{
    const struct plan *plan = s->job.pass->system->factor.plan;
    const struct block *blocks = front_blocks(plan, f);
    bool is_forward = s->job.direction == FORWARD;
    while (b < end) {
        int32_t next = b;
        while (!is_forward && blocks[next].end < end)
            next = blocks[next].end;
        const struct block *block = &blocks[next];
        *(is_forward ? &b : &end) = is_forward ? block->end : next;
        struct rectangle r = block_rectangle(front_cuts(plan, &plan->fronts[f]), block);
        if (block->column >= plan->fronts[f].panels)
            continue;
        if (!is_leaf(block) &&
            (int64_t)(r.row_end - r.row) * (r.column_end - r.column) > BLOCK_AREA_A_TASK) {
            submit_blocks(s, f, next + 1, block->end);
            continue;
        }
        bool is_diagonal = block->row == block->column;
        add_accesses(s, s->job.bundle, block->row, block->row_end, is_forward || is_diagonal);
        add_accesses(s, s->job.bundle, block->column, block->column_end, !is_forward);
        s->job.first = next;
        submit(s, &blocks_kind);
    }
}

static void submit_front(struct submitter *s, int32_t f)
{
    const struct plan *plan = s->job.pass->system->factor.plan;
    if (plan->fronts[f].is_compressed)
        submit_blocks(s, f, 0, front_blocks(plan, f)[0].end);
    else
        (s->job.direction == FORWARD ? submit_front_forward
                                     : submit_front_backward)(s, &plan->fronts[f]);
}

static void submit_bundle(struct submitter *s, const struct bundle *bundle)
{
    const struct pass *pass = s->job.pass;
    const struct route *route = &pass->system->route;
    int data = data_in_use(s, bundle);
    s->job.bundle = bundle;
    add_accesses(s, bundle, 0, data, true);
    for (int k = 0; s->graph && k < bundle->count; k++) {
        const struct leg *leg = &route->legs[route->bundled_legs[bundle->first + k]];
        if (s->job.direction == BACKWARD && leg->parent >= 0)
            read_leg(s, leg->parent);
        for (int32_t c = leg->first_child; s->job.direction == FORWARD && c >= 0;
             c = route->legs[c].next_sibling)
            read_leg(s, c);
    }
    submit(s, data > 1 ? &open_kind : &bundle_kind);
    if (data > 1)
        submit_front(s, first_leg(&s->job)->first_front);
    if (data > 1 && bundle->count > 1) {
        add_accesses(s, bundle, 0, data, true);
        submit(s, &close_kind);
    }
}

hicond_status TYPED(pass_run)(const struct pass *pass, int directions)
{
    const struct route *route = &pass->system->route;
    struct submitter s = {.job = {.pass = pass, .direction = FORWARD}};
    TRY(TYPED(offload_pass)(pass, &s.offloaded, &s.graph));
    if (pass->threads > 1 && !s.graph)
        s.graph =
            graph_open(pass->threads, pass->scratch, pass_scratch_bytes(pass->system, pass->width));
    for (int32_t b = 0; (directions & FORWARD) && b < route->bundle_count; b++)
        submit_bundle(&s, &route->bundles[b]);
    s.job.direction = BACKWARD;
    for (int32_t b = route->bundle_count - 1; (directions & BACKWARD) && b >= 0; b--)
        submit_bundle(&s, &route->bundles[b]);
    graph_close(s.graph);
    return TYPED(offload_pass_end)(&s.offloaded);
}

int64_t TYPED(pass_create)(const struct system *system, int width, int threads, bool transposed,
                           char *memory, struct pass *pass)
{
    const struct route *route = &system->route;
    int side = transposed ? opposite(&system->factor, 0) : 0;
    *pass = (struct pass){
        .system = system,
        .kernels = kernels_of(&system->factor),
        .forward_side = side,
        .backward_side = opposite(&system->factor, side),
        .width = width,
        .threads =
            route->is_chain || route->entries * (width + 7) / 8 < SMALLEST_PARALLEL ? 1 : threads};
    int64_t entries =
        ((int64_t)route->slots * width + 15) / 16 * 16 + (width == 1 ? route->lane_entries : 0);
    int64_t block = (entries * (int64_t)sizeof(scalar) + 63) / 64 * 64;
    int64_t scratch = pass->threads * pass_scratch_bytes(system, width);
    if (memory) {
        pass->block = (scalar *)memory;
        pass->scratch = memory + block;
        pass->accesses = (struct access *)(memory + block + scratch);
    }
    return block + scratch + (route->most_accesses * (int64_t)sizeof(struct access) + 63) / 64 * 64;
}

void TYPED(pass_couple)(const struct pass *pass, bool transposed, bool conjugate)
{
    const struct couplings *couplings = &pass->system->couplings;
    for (int64_t k = 0; k < couplings->count; k++) {
        scalar *row = pass->block + (int64_t)couplings->row_slot[k] * pass->width;
        scalar *dirichlet = pass->block + (int64_t)couplings->dirichlet_slot[k] * pass->width;
        scalar *to = transposed ? dirichlet : row, *from = transposed ? row : dirichlet;
        wide value = ((const wide *)couplings->value)[k];
        if (SCALAR_COMPLEX && conjugate)
            value = CONJUGATE(value);
        for (int j = 0; j < pass->width; j++)
            to[j] -= (scalar)(value * from[j]);
    }
}
