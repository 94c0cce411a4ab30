#include "solvers/memory/fit.h"

#include "solvers/api/solver.h"
#include "solvers/memory/throttle.h"
#include "solvers/offload/offload.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    /* The share of the limit that is left to the rest of the process, and the share that lets
     * workers run ahead of one another. Both are given up as the limit nears the least. */
    MARGIN_SHARE = 16,
    SMALLEST_MARGIN = 32 << 20,
    LEAD_SHARE = 16,
    /* With less to spare than this share of its peak, a factor gets a pager, which can make room
     * for later calls. */
    COMFORT_SHARE = 4
};

/* The same factor with nothing allocated. A failure leaves the old one. */
static hicond_status renew_factor(struct setup *setup, bool is_throttled)
{
    struct factor fresh;
    struct ledger *ledger = ledger_current();
    int64_t limit = ledger->limit, peak = ledger->peak;
    ledger->limit = 0; /* what the old one holds is about to be free */
    hicond_status status = is_throttled ? create_throttled_factor(setup, &fresh)
                                        : factor_create(&setup->plan, &setup->settings, &fresh);
    ledger->limit = limit;
    ledger->peak = peak;
    factor_release(status == HICOND_OK ? &setup->system.factor : &fresh);
    TRY(status);
    changes_release(&setup->changes);
    setup->system.factor = fresh;
    return HICOND_OK;
}

/* The solves' buffers can be had again afterwards. */
static void release_buffers(struct system *system)
{
    release(system->workspace.memory);
    release(system->refinement.memory);
    system->workspace = system->refinement = (struct buffer){0};
}

/* Schur complements and ranks are always exact, and in double precision. */
static const char *advice_for(const struct setup *setup)
{
    if (setup_keeps_unknowns(setup))
        return "It would need less with fewer kept unknowns, or with a matrix in single precision";
    if (setup->options.solves_singular)
        return "A tolerance or single precision would need less, but singular=solve rules them out";
    bool is_narrow = is_single(setup->settings.scalar) || setup->experience.needs_double;
    if (setup->options.stores_inverses)
        return is_narrow ? "It would need less with a tolerance, in place of form=inverse"
                         : "It would need less in single precision (precision=mixed), or with a "
                           "tolerance in place of form=inverse";
    if (setup->experience.tightenings > 0)
        return "The tolerance gave too rough a factor for this matrix, and was tightened";
    if (setup->plan.compressed_fronts > 0)
        return "It would need less with a looser tolerance, or with compression=strong";
    return is_narrow ? "It would need less with a tolerance"
                     : "It would need less with a tolerance, or in single precision "
                       "(precision=mixed)";
}

static hicond_status refuse(const struct setup *setup, const struct demand *demand)
{
    char remark[80];
    if (setup->plan.compressed_fronts > 0)
        (void)snprintf(remark, sizeof remark, "about %s at typical ranks",
                       size_text((int64_t)fmax(least_bytes(setup), 0)).text);
    else
        (void)snprintf(
            remark, sizeof remark, "%s without one",
            size_text(smaller_size(demand->in_memory, in_core_bytes(setup, RANKS_ZERO))).text);
    return FAIL(HICOND_NO_MEMORY,
                "out of memory: the factorization needs at least %s, even with its factor in a "
                "scratch folder (%s), and %s. %s",
                size_text(least_of(setup, RANKS_ZERO, demand)).text, remark,
                ledger_bound_text(ledger_current()).text, advice_for(setup));
}

static hicond_status attach_pager(struct setup *setup, int64_t margin)
{
    TRY(renew_factor(setup, true));
    trim_heap();
    return throttle_attach(&setup->system.factor, margin, setup->options.scratch_folder);
}

/* Only what is certain is refused, or planned for the disk. Ranks show as the run goes on. */
static hicond_status prepare_tight_run(struct setup *setup)
{
    struct demand demand;
    TRY(find_throttled_demand(setup, RANKS_ZERO, &demand));
    int64_t bound = ledger_bound(ledger_current()), slack = bound - demand.spilled;
    enum ranks ranks = slack < 0 ? RANKS_ZERO : RANKS_FULL;
    if (in_core_bytes(setup, ranks) <= bound &&
        demand.in_memory > bound) /* granules are too coarse */
        return factor_allocate(&setup->system.factor);
    if (slack < 0)
        return refuse(setup, &demand);
    int64_t margin = smaller_size(larger_size(bound / MARGIN_SHARE, SMALLEST_MARGIN), slack / 2);
    if (demand.in_memory <= bound) /* no margin is worth a scratch file */
        margin = smaller_size(margin, bound - demand.in_memory);
    int64_t excess = demand.in_memory - (bound - margin);
    TRY(attach_pager(setup, margin));
    TRY(factor_allocate(&setup->system.factor));
    return pager_restart(setup->system.factor.pager,
                         excess > 0 ? (excess + bound / LEAD_SHARE) / setup->plan.sides : 0);
}

/* A pager serves one run. Since the last, an allocation may have failed, or the limit been lowered.
 */
static bool can_run_again(const struct setup *setup)
{
    const struct factor *factor = &setup->system.factor;
    const struct ledger *ledger = ledger_current();
    return !factor->throttle && factor->pool && factor->side[factor->plan->sides - 1] &&
           (ledger->limit == 0 ||
            larger_size(ledger->bytes, in_core_bytes(setup, RANKS_FULL)) <= ledger->limit);
}

hicond_status make_way_for_values(struct setup *setup)
{
    if (ledger_current()->limit == 0 || !setup->system.factor.pivot_size || can_run_again(setup))
        return HICOND_OK;
    release_buffers(&setup->system);
    return renew_factor(setup, false);
}

hicond_status fit_in_memory(struct setup *setup)
{
    struct factor *factor = &setup->system.factor;
    struct ledger *ledger = ledger_current();
    if (can_run_again(setup))
        return factor_allocate(factor);
    release_buffers(&setup->system);
    if (factor->throttle || factor->pivot_size)
        TRY(renew_factor(setup, false));
    int64_t most = in_core_bytes(setup, RANKS_FULL);
    ledger_begin_call(ledger); /* all that it holds has been touched by now */
    ledger_expect(ledger, most - ledger->bytes);
    /* A pager would cost the local updates that were asked for. */
    int64_t spare = setup->settings.keeps_updates ? 0 : most / COMFORT_SHARE;
    return most + spare <= ledger_bound(ledger) ? factor_allocate(factor)
                                                : prepare_tight_run(setup);
}

hicond_status fit_loaded_factor(struct setup *setup)
{
    TRY(attach_pager(setup, ledger_bound(ledger_current()) / MARGIN_SHARE));
    return throttle_start_on_disk(&setup->system.factor);
}

/* A failure leaves the sides where they were. */
static hicond_status move_sides_to_disk(struct setup *setup)
{
    struct factor *factor = &setup->system.factor;
    struct pager_shape shape = shape_of(factor);
    void *old[] = {factor->side[0], factor->side[1]};
    hicond_status status = throttle_attach(factor, 0, setup->options.scratch_folder);
    if (status == HICOND_OK)
        status = throttle_start_on_disk(factor);
    for (int side = 0; status == HICOND_OK && side < 2 && old[side]; side++)
        for (int64_t done = 0, piece; done < shape.stream_bytes; done += piece) {
            piece = smaller_size(pager_granule(&shape), shape.stream_bytes - done);
            pager_touch(factor->pager, (char *)factor->side[side] + done, piece);
            memcpy((char *)factor->side[side] + done, (char *)old[side] + done, (size_t)piece);
        }
    if (status == HICOND_OK)
        status = pager_verdict(factor->pager);
    if (status == HICOND_OK) {
        RELEASE_ALL(old);
    } else {
        throttle_detach(factor);
        memcpy(factor->side, old, sizeof old);
    }
    return status;
}

hicond_status fit_beside_factor(struct setup *setup, int64_t bytes, const char *purpose)
{
    struct factor *factor = &setup->system.factor;
    struct ledger *ledger = ledger_current();
    ledger_expect(ledger, bytes);
    if (bytes > ledger_bound(ledger) - ledger->bytes)
        release_buffers(&setup->system);
    int64_t needed = ledger->bytes + bytes, bound = ledger_bound(ledger);
    if (needed <= bound)
        return HICOND_OK;
    struct pager_shape shape = shape_of(factor);
    int64_t idle = 0, movable = factor->pager ? pager_movable_bytes(factor->pager) : 0;
    if (!factor->pager && !setup_keeps_unknowns(setup)) { /* a Schur complement is in the pool */
        idle = allocated_bytes(factor->pool);
        movable = shape.streams * shape.stream_bytes - throttle_bytes(factor) -
                  pager_window(&shape) * pager_granule(&shape);
    }
    int64_t least = needed - idle - larger_size(movable, 0);
    if (least > bound)
        return FAIL(HICOND_NO_MEMORY,
                    "out of memory: %s needs at least %s, even with the factor in a scratch "
                    "folder, and %s",
                    purpose, size_text(least).text, ledger_bound_text(ledger).text);
    if (factor->pager) /* it lends what is asked for */
        return HICOND_OK;
    offload_unpin(factor);
    release(factor->pool);
    factor->pool = NULL;
    factor->has_last_run = false;
    return needed - idle <= bound ? HICOND_OK : move_sides_to_disk(setup);
}

hicond_status account_for_analysis(struct setup *setup, hicond_status status)
{
    const struct ledger *ledger = ledger_current();
    /* Checked solves will need an element matrix's rows, and only making them tells their size. */
    if (status == HICOND_OK && needs_check(setup) && !setup_keeps_unknowns(setup))
        status = matrix_assemble(setup->matrix, setup->options.threads);
    setup->analysis_peak = ledger->peak;
    if (status != HICOND_NO_MEMORY || ledger->limit == 0)
        return status;
    return FAIL(status,
                "%s. That is for the analysis alone: one without a limit (hicond info) tells what "
                "the factorization needs, and how much a tolerance or single precision would save",
                hicond_last_error());
}

hicond_status confirm_spilled_factor(struct setup *setup, hicond_status status)
{
    struct pager *pager = setup->system.factor.pager;
    hicond_status verdict = pager ? pager_verdict(pager) : HICOND_OK;
    if (verdict == HICOND_OK)
        return status;
    setup->has_factor = false;
    (void)pager_restart(pager, 0);
    return verdict;
}
