#include "solvers/memory/prediction.h"

#include "runtime/heap.h"
#include "solvers/api/solver.h"
#include "solvers/compressed/storage.h"
#include "solvers/matrix/input.h"
#include "solvers/memory/throttle.h"

#include <math.h>

/* A throttled run is cut as for this many times the threads, which shrinks the subtrees' stacks and
 * the panels that one task holds. */
enum { FINER = 8 };

static int64_t wide_bytes(const struct setup *setup)
{
    return setup->matrix->is_complex ? 16 : 8;
}

/* What a matrix that was analysed by its pattern will take for its values. */
static int64_t value_bytes(const struct setup *setup)
{
    const struct matrix *matrix = setup->matrix;
    if (matrix->diagonal)
        return 0;
    int64_t count = matrix->has_elements
                        ? matrix->elements.value_start[matrix->elements.matrix_count]
                    : matrix->is_lean ? matrix->input->value_count
                                      : matrix->rows.start[matrix->n];
    bool is_scaled = setup->settings.method != METHOD_CHOLESKY || is_single(setup->settings.scalar);
    return (count * (1 + is_scaled) + matrix->n) * wide_bytes(setup) +
           (int64_t)matrix->n * (is_scaled ? 16 : 0);
}

/* For one right-hand side: the rows of its pass, and the vectors of a probe, a check or an
 * iteration. */
static int64_t solve_bytes(const struct setup *setup)
{
    enum { ROUNDING = 8192 };
    int64_t vectors = setup->has_kernel ? 16 : needs_check(setup) ? 5 : 3;
    const struct route *route = &setup->system.route;
    int64_t each_thread = route->bundle_scratch;
    if (setup->plan.stores_inverses)
        each_thread += (int64_t)setup->plan.largest_panel * (1 + MOST_LANES);
    int64_t entries = route->slots + route->lane_entries + setup->options.threads * each_thread;
    return entries * scalar_bytes(setup->settings.scalar) +
           route->most_accesses * (int64_t)sizeof(struct access) +
           setup->plan.n * vectors * wide_bytes(setup) + setup->plan.n + ROUNDING;
}

/* What local updates compare the next values with. */
static int64_t record_bytes(const struct setup *setup)
{
    const struct matrix *matrix = setup->matrix;
    if (!setup->settings.keeps_updates)
        return 0;
    if (merges_elements(setup))
        return setup->plan.front_count + (setup->preparation.scale[0] ? 16LL * matrix->n : 0);
    return setup->plan.front_count + matrix->rows.start[matrix->n] * wide_bytes(setup) +
           8LL * matrix->n;
}

/* All that factor_allocate takes beside the sides and the pool. */
static int64_t unpaged_bytes(const struct factor *factor)
{
    const struct plan *plan = factor->plan;
    struct pager_shape shape = shape_of(factor);
    int64_t blocks = plan->compressed_fronts > 0 ? plan->first_block[plan->front_count] : 0;
    return factor_bytes(factor) + factor_work_bytes(factor) - shape.streams * shape.stream_bytes -
           shape.work_bytes + factor->schedule.release_count +
           factor->schedule.most_accesses * (int64_t)sizeof(struct access) +
           blocks * plan->sides * (int64_t)sizeof(struct block_values);
}

/* The matrix, the tree and the plan: the ledger without all that a factorization has added. */
static int64_t base_bytes(const struct setup *setup)
{
    const struct system *system = &setup->system;
    const struct factor *f = &system->factor;
    const struct changes *changes = &setup->changes;
    const void *added[] = {f->pivot_size,
                           f->pivots,
                           f->inverse_pivots,
                           f->swaps[0],
                           f->swaps[1],
                           (void *)f->growth,
                           f->scratch,
                           f->accesses,
                           (void *)f->is_released,
                           f->blocks,
                           changes->values,
                           changes->front_of,
                           changes->is_clean,
                           system->workspace.memory,
                           system->refinement.memory};
    int64_t bytes = ledger_current()->bytes + value_bytes(setup) - heap_bytes(f->block_heap) -
                    heap_bytes(f->work_heap);
    for (size_t k = 0; k < sizeof added / sizeof *added; k++)
        bytes -= allocated_bytes(added[k]);
    if (f->pager)
        return bytes - throttle_bytes(f) - pager_resident_bytes(f->pager);
    return bytes - allocated_bytes(f->side[0]) - allocated_bytes(f->side[1]) -
           allocated_bytes(f->pool);
}

int64_t in_core_bytes(const struct setup *setup, enum ranks ranks)
{
    const struct factor *factor = &setup->system.factor;
    struct pager_shape shape = shape_of(factor);
    struct block_demand blocks = find_block_demand(factor, ranks);
    return base_bytes(setup) + unpaged_bytes(factor) + shape.streams * shape.stream_bytes +
           shape.work_bytes + blocks.panels + blocks.updates + record_bytes(setup) +
           solve_bytes(setup);
}

/* Updates that are dropped from memory cannot be kept for a local refactorization. */
hicond_status create_throttled_factor(const struct setup *setup, struct factor *factor)
{
    struct factor_settings settings = setup->settings;
    settings.threads *= FINER;
    settings.keeps_updates = false;
    settings.is_paged = true;
    hicond_status status = factor_create(&setup->plan, &settings, factor);
    factor->settings.threads = setup->settings.threads;
    factor->schedule.uses_runtime &= settings.task_per_step || setup->settings.threads > 1;
    if (status != HICOND_OK)
        factor_release(factor);
    return status;
}

/* It is worked out on another ledger. */
hicond_status find_throttled_demand(const struct setup *setup, enum ranks ranks,
                                    struct demand *demand)
{
    struct ledger trial = {0}, *own = ledger_enter(&trial);
    struct factor factor;
    int64_t beside = 0;
    hicond_status status = create_throttled_factor(setup, &factor);
    if (status == HICOND_OK) {
        beside = trial.bytes + unpaged_bytes(&factor) + throttle_bytes(&factor);
        status = find_demand(&factor, ranks, solve_bytes(setup), demand);
        factor_release(&factor);
    }
    ledger_enter(own);
    TRY(status);
    demand->in_memory += base_bytes(setup) + beside;
    demand->spilled += base_bytes(setup) + beside;
    return HICOND_OK;
}

int64_t least_of(const struct setup *setup, enum ranks ranks, const struct demand *demand)
{
    return larger_size(setup->analysis_peak,
                       smaller_size(demand->spilled, in_core_bytes(setup, ranks)));
}

int64_t peak_bytes(const struct setup *setup)
{
    const struct ledger *ledger = ledger_current();
    if (setup->has_factor)
        return ledger->peak;
    int64_t predicted = in_core_bytes(setup, RANKS_TYPICAL);
    return larger_size(ledger->peak,
                       ledger->limit > 0 ? smaller_size(predicted, ledger->limit) : predicted);
}

double least_bytes(const struct setup *setup)
{
    struct demand demand;
    return find_throttled_demand(setup, RANKS_TYPICAL, &demand) == HICOND_OK
               ? (double)least_of(setup, RANKS_TYPICAL, &demand)
               : NAN;
}

int64_t spilled_bytes(const struct setup *setup)
{
    const struct factor *factor = &setup->system.factor;
    if (!factor->pager)
        return 0;
    struct pager_shape shape = shape_of(factor);
    return smaller_size(pager_spilled_bytes(factor->pager),
                        shape.streams * shape.stream_bytes + shape.log_bytes);
}
