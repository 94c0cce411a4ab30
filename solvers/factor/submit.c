/* The factorization as a sequential loop that submits tasks. */
#include "runtime/blas.h"
#include "runtime/call.h"
#include "runtime/denormals.h"
#include "runtime/error.h"
#include "runtime/parallel.h"
#include "runtime/tasks.h"
#include "solvers/compressed/storage.h"
#include "solvers/factor/factor.h"
#include "solvers/memory/throttle.h"
#include "solvers/offload/offload.h"

#include <math.h>
#include <string.h>

#define FLOPS_A_SECOND 4e10

typedef void step_visitor(void *context, enum step_kind kind, const struct step *step);

static inline void visit_panel(struct step step, int tiles, int panel, step_visitor *visit,
                               void *context)
{
    step.panel = step.column = step.row = panel;
    visit(context, INVERT, &step);
    for (step.row = panel + 1; step.row < tiles; step.row++)
        visit(context, DIVIDE, &step);
}

/* What a block has gathered is discarded behind its last descendant. */
static void visit_blocks(struct step step, step_visitor *visit, void *context)
{
    const struct block *blocks = front_blocks(step.run->factor->plan, step.front);
    visit(context, OPEN, &step);
    for (int32_t b = 0; b < blocks[0].end; b++) {
        step.block = b;
        if (blocks[b].kind != BLOCK_SPLIT)
            visit(context, BUILD, &step);
        for (step.block = blocks[b].gatherer; step.block >= 0 && blocks[step.block].end == b + 1;
             step.block = blocks[step.block].gatherer)
            visit(context, DISCARD, &step);
    }
    visit(context, CLOSE, &step);
}

/* Every step of a front, in the one order that both batched and tiled fronts follow. The next panel
 * comes as early as it can, so that it is ready before the workers run out of updates. */
static inline void visit_front(struct factor_run *run, int32_t f, step_visitor *visit,
                               void *context)
{
    const struct front *front = &run->factor->plan->fronts[f];
    struct step step = {.run = run, .front = f};
    if (front->is_compressed) {
        visit_blocks(step, visit, context);
        return;
    }
    for (step.column = 0; step.column < front->tiles; step.column++)
        for (step.row = step.column; step.row < front->tiles; step.row++)
            visit(context, MERGE, &step);
    if (front->panels > 0)
        visit_panel(step, front->tiles, 0, visit, context);
    for (step.panel = 0; step.panel < front->panels; step.panel++)
        for (step.column = step.panel + 1; step.column < front->tiles; step.column++) {
            for (step.row = step.column; step.row < front->tiles; step.row++)
                visit(context, SCHUR, &step);
            if (step.column == step.panel + 1 && step.column < front->panels)
                visit_panel(step, front->tiles, step.column, visit, context);
        }
}

/* It only orders other tasks. */
static void open_front(const struct step *step, void *scratch)
{
    (void)step;
    (void)scratch;
}

static void discard_gathered(const struct step *step, void *scratch)
{
    (void)scratch;
    discard_block(step->run->factor, step->front, step->block);
}

static void close_front(const struct step *step, void *scratch)
{
    (void)scratch;
    const struct factor *factor = step->run->factor;
    const struct plan *plan = factor->plan;
    for (int32_t k = plan->child_start[step->front]; k < plan->child_start[step->front + 1]; k++)
        if (!factor->settings.keeps_updates)
            discard_update(factor, plan->children[k]);
    /* A part with no block in the pool has no release to count its progress. */
    int32_t p = factor->schedule.partition.part_of[step->front];
    if (factor->schedule.parts[p].entries == 0 &&
        factor->schedule.partition.first[p + 1] == step->front + 1)
        step->run->finished_cost += (int64_t)factor->schedule.parts[p].cost;
}

static inline void run_step(void *scratch, enum step_kind kind, const struct step *step)
{
    const struct factor *factor = step->run->factor;
    if (step->run->progress && call_is_cancelled())
        step->run->stop_after = -1;
    if (factor->plan->fronts[step->front].first > step->run->stop_after)
        return;
    step_function *const bodies[] = {
        factor->steps->merge, factor->steps->invert, factor->steps->divide,
        factor->steps->schur, factor->steps->build,  open_front,
        discard_gathered,     close_front,           factor->steps->small_front};
    bool is_approximate = factor->settings.tolerance > 0;
    unsigned mode = is_approximate ? flush_denormals() : 0;
    bodies[kind](step, scratch);
    if (is_approximate)
        restore_denormals(mode);
}

struct step_job {
    struct step step; /* first, so that a task's arguments are its step */
    enum step_kind kind;
};

static void run_step_job(const void *arguments, void *scratch)
{
    const struct step_job *job = arguments;
    run_step(scratch, job->kind, &job->step);
}

struct part_job {
    struct factor_run *run;
    int32_t number; /* of the part, or of the release */
};

static void run_batch(const void *arguments, void *scratch)
{
    const struct part_job *job = arguments;
    const struct factor *factor = job->run->factor;
    const int32_t *first = factor->schedule.partition.first + job->number;
    for (int32_t f = first[0]; f < first[1]; f++) {
        if (is_skipped(job->run, f))
            continue;
        if (is_small_front(factor->plan, &factor->plan->fronts[f]))
            run_step(scratch, SMALL_FRONT, &(struct step){.run = job->run, .front = f});
        else
            visit_front(job->run, f, run_step, scratch);
    }
}

static void run_release(const void *arguments, void *scratch)
{
    (void)scratch;
    const struct part_job *job = arguments;
    const struct schedule *schedule = &job->run->factor->schedule;
    job->run->factor->is_released[job->number] = true;
    job->run->finished_cost += (int64_t)schedule->parts[schedule->release_order[job->number]].cost;
}

static const struct task_kind step_kinds[] = {
    [MERGE] = {"merge", run_step_job, false},     [INVERT] = {"invert", run_step_job, false},
    [DIVIDE] = {"divide", run_step_job, false},   [SCHUR] = {"schur", run_step_job, false},
    [BUILD] = {"block", run_step_job, false},     [OPEN] = {"open", run_step_job, false},
    [DISCARD] = {"discard", run_step_job, false}, [CLOSE] = {"close", run_step_job, false}};
static const struct task_kind batch_kind = {"subtree", run_batch, false};
static const struct task_kind release_kind = {"release", run_release, true};

struct submitter {
    struct factor_run *run;
    const struct factor *factor;
    struct task_graph *graph;
    int access_count;
    struct offloaded_run offloaded;
};

static void add_access(struct submitter *s, int64_t datum, bool writes)
{
    struct access *accesses = s->factor->accesses;
    if (s->access_count == 0 || accesses[s->access_count - 1].datum != datum)
        accesses[s->access_count++] = (struct access){datum, writes};
}

static void access_tile(struct submitter *s, int32_t f, int row, int column, bool writes)
{
    const struct schedule *schedule = &s->factor->schedule;
    const struct part *part = &schedule->parts[schedule->partition.part_of[f]];
    int64_t tile = part->is_tiled ? tile_number(s->factor->plan->fronts[f].tiles, row, column) : 0;
    add_access(s, part->datum + tile, writes);
}

static void submit(struct submitter *s, const struct task_kind *kind, const void *arguments,
                   size_t bytes)
{
    graph_submit(s->graph, kind, arguments, bytes, s->factor->accesses, s->access_count,
                 s->factor->scratch);
    s->access_count = 0;
    s->run->tasks++;
}

/* The tiles [range[0], range[1]) of a child's update that reach into one tile row of its parent. */
static void tiles_reaching(const struct plan *plan, int32_t c, int tile, int *range)
{
    const struct front *child = &plan->fronts[c];
    int32_t low = 0, high = child->boundary;
    if (tile >= 0 && !is_shared(plan, c)) {
        const int32_t *cuts = front_cuts(plan, &plan->fronts[child->parent]) + tile;
        low = first_at_least(plan->relative + child->rows, child->boundary, cuts[0]);
        high = first_at_least(plan->relative + child->rows, child->boundary, cuts[1]);
    }
    range[0] = range[1] = 0;
    if (low < high) {
        range[0] = child->panels + low / child->boundary_height;
        range[1] = child->panels + (high - 1) / child->boundary_height + 1;
    }
}

/* What a tile of a front, or with -1 the whole front, reads from other parts. */
static void access_children(struct submitter *s, int32_t f, int row, int column)
{
    const struct plan *plan = s->factor->plan;
    const int32_t *part_of = s->factor->schedule.partition.part_of;
    for (int32_t k = plan->child_start[f]; k < plan->child_start[f + 1]; k++) {
        int32_t c = plan->children[k], model = plan->fronts[c].model;
        if (part_of[model] == part_of[f])
            continue;
        if (plan->fronts[c].is_compressed) {
            add_access(s, s->factor->schedule.parts[part_of[c]].datum, false);
            continue;
        }
        int rows[2], columns[2];
        tiles_reaching(plan, c, row, rows);
        tiles_reaching(plan, c, column, columns);
        for (int j = columns[0]; j < columns[1]; j++)
            for (int i = rows[0] > j ? rows[0] : j; i < rows[1]; i++)
                access_tile(s, model, i, j, false);
    }
}

static void submit_step(void *context, enum step_kind kind, const struct step *step)
{
    struct submitter *s = context;
    struct step_job job = {*step, kind};
    offload_before_step(&s->offloaded, kind, &job.step);
    access_tile(s, step->front, step->row, step->column, true);
    if (kind == MERGE && s->graph)
        access_children(s, step->front, step->row, step->column);
    if (kind == DIVIDE || kind == SCHUR)
        access_tile(s, step->front, step->column, step->panel, false);
    if (kind == SCHUR)
        access_tile(s, step->front, step->row, step->panel, false);
    submit(s, &step_kinds[kind], &job, sizeof job);
    offload_after_step(&s->offloaded, kind, step);
}

static void access_range(struct submitter *s, int64_t first, int64_t end, bool writes)
{
    for (int64_t datum = first; datum < end; datum++)
        add_access(s, datum, writes);
}

/* A compressed front has a datum for its finished update, one for the factor's part of each tile
 * row, and one for each block. Its opening and its close stand for all that reads the children. */
static void submit_block_step(void *context, enum step_kind kind, const struct step *step)
{
    struct submitter *s = context;
    const struct schedule *schedule = &s->factor->schedule;
    const struct front *front = &s->factor->plan->fronts[step->front];
    int64_t whole = schedule->parts[schedule->partition.part_of[step->front]].datum;
    int64_t rows = whole + 1, blocks = rows + front->tiles;
    if (kind == OPEN || kind == CLOSE) {
        access_range(s, whole, blocks, true);
        access_children(s, step->front, -1, -1);
    } else {
        const struct block *first = front_blocks(s->factor->plan, step->front),
                           *block = first + step->block;
        access_range(s, rows + block->row, rows + block->row_end,
                     kind == BUILD && is_leaf(block) && block->column < front->panels);
        if (block->column != block->row)
            access_range(s, rows + block->column, rows + block->column_end, false);
        if (!is_leaf(block))
            add_access(s, blocks + step->block, true);
        for (int32_t g = block->gatherer; kind == BUILD && g >= 0; g = first[g].gatherer)
            add_access(s, blocks + g, false);
    }
    submit(s, &step_kinds[kind], &(struct step_job){*step, kind}, sizeof(struct step_job));
}

static void submit_part(struct submitter *s, int32_t p)
{
    const struct schedule *schedule = &s->factor->schedule;
    const int32_t *first = schedule->partition.first + p;
    if (s->run->is_clean && !memchr(s->run->is_clean + first[0], false, first[1] - first[0]))
        return;
    if (schedule->parts[p].is_tiled) {
        bool is_compressed = s->factor->plan->fronts[first[0]].is_compressed;
        visit_front(s->run, first[0], is_compressed ? submit_block_step : submit_step, s);
    } else if (schedule->parts[p].cost > 0) {
        add_access(s, schedule->parts[p].datum, true);
        for (int32_t f = first[0]; s->graph && f < first[1]; f++)
            if (!is_shared(s->factor->plan, f))
                access_children(s, f, -1, -1);
        submit(s, &batch_kind, &(struct part_job){s->run, p}, sizeof(struct part_job));
    }
}

/* Writing to all of a part's data puts this task behind every reader. */
static void submit_release(struct submitter *s, int32_t number)
{
    const struct schedule *schedule = &s->factor->schedule;
    int32_t p = schedule->release_order[number];
    for (int64_t k = 0; k < data_count(s->factor->plan, schedule, p); k++)
        add_access(s, schedule->parts[p].datum + k, true);
    s->offloaded.releases = true;
    submit(s, &release_kind, &(struct part_job){s->run, number}, sizeof(struct part_job));
    s->offloaded.releases = false;
}

static void report_progress(struct submitter *s)
{
    struct factor_run *run = s->run;
    double fraction = (double)run->finished_cost / (s->factor->schedule.cost + 1);
    throttle_attend(run);
    if (run->progress && run->stop_after >= 0 &&
        run->progress(run->progress_user, "factor", fraction))
        run->stop_after = -1;
}

static void submit_all(struct submitter *s)
{
    const struct schedule *schedule = &s->factor->schedule;
    int32_t submitted = 0, finished = 0; /* releases */
    for (int32_t p = 0; p < schedule->partition.count; p++) {
        report_progress(s);
        for (; finished < schedule->parts[p].releases; finished++) {
            graph_note_wait(s->graph, schedule->parts[schedule->release_order[finished]].datum);
            while (!s->factor->is_released[finished] && graph_wait_for_news(s->graph))
                report_progress(s);
        }
        while (!throttle_admits(s->run, s->graph, p))
            report_progress(s);
        if (s->factor->plan->fronts[schedule->partition.first[p]].first > s->run->stop_after)
            return;
        submit_part(s, p);
        throttle_follow(s->run, s->graph, p);
        while (submitted < schedule->release_count &&
               schedule->parts[schedule->release_order[submitted]].last_reader == p)
            submit_release(s, submitted++);
    }
    while (s->run->progress && graph_wait_for_news(s->graph))
        report_progress(s);
}

hicond_status factor_compute(struct factor_run *run)
{
    struct factor *factor = run->factor;
    run->stop_after = INT32_MAX;
    memset((void *)factor->is_released, 0, (size_t)factor->schedule.release_count);
    if (factor->growth && !run->is_clean)
        memset((void *)factor->growth, 0, (size_t)factor->plan->n * sizeof(uint64_t));
    for (int32_t f = 0; factor->blocks && f < factor->plan->front_count; f++)
        if (!is_skipped(run, f))
            discard_front(factor, f);
    struct submitter s = {.run = run, .factor = factor};
    expect_work(factor->offload ? INFINITY : factor->schedule.cost / FLOPS_A_SECOND);
    TRY(offload_begin(run, &s.offloaded, &s.graph));
    if (factor->settings.uses_blas)
        blas_enter();
    if (factor->schedule.uses_runtime && !s.graph && !run->is_sequential)
        s.graph = graph_open(factor->settings.threads, factor->scratch, factor->scratch_bytes);
    submit_all(&s);
    graph_close(s.graph);
    if (factor->settings.uses_blas)
        blas_leave();
    hicond_status on_device = offload_end(&s.offloaded);
    TRY(throttle_end(run));
    TRY(on_device);
    if (!run->is_clean) /* the statistic is that of a whole factorization */
        factor->compressed_flops = (double)run->compressed_flops;
    if (run->is_out_of_memory)
        return FAIL(HICOND_NO_MEMORY, "out of memory for the compressed fronts: a looser tolerance "
                                      "or compression=strong would need less");
    return run->stop_after < 0 ? FAIL(HICOND_CANCELLED, "the factorization was cancelled")
                               : HICOND_OK;
}
