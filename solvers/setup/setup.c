/* Factors, judges the result, and changes course until the factor can be trusted. */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/memory/fit.h"
#include "solvers/setup/pivots.h"
#include "solvers/setup/stages.h"

enum {
    MOST_MIXED_REPAIRS = 3,
    REPAIRS_BEFORE_ROOT = 6,
    MOST_REPAIRS = 24,
    MOST_TOLERANCES = 8,
    MOST_HOLDS = 4
};

/* The state of one call. */
struct attempt {
    struct setup *setup;
    int repairs, tolerances, holds;
    int64_t first_entries; /* of the factor, before any repair */
    double null_tolerance; /* negative until it is chosen */
    double too_low, too_high;
    bool is_sequential, is_done;
};

static hicond_status plan_for_values(struct setup *setup)
{
    TRY(choose_method(setup, true));
    TRY(choose_matrix_form(setup));
    TRY(prepare_values(setup));
    return update_plan(setup, true);
}

hicond_status setup_analyse(struct setup *setup, bool has_values)
{
    if (has_values)
        return plan_for_values(setup);
    TRY(choose_method(setup, false));
    TRY(choose_matrix_form(setup));
    return update_plan(setup, false);
}

static bool is_strict(const struct setup *setup)
{
    return setup->experience.needs_strict_pivots || setup->experience.needs_bounded_rows ||
           !setup->options.refines || setup_keeps_unknowns(setup);
}

/* The largest entry of L that is let through. Where solves are refined, more is tolerated with
 * each repair, since one step of refinement costs less than another factorization. */
static double tolerable_growth(const struct attempt *a)
{
    const struct setup *setup = a->setup;
    if (is_strict(setup))
        return 1e2;
    if (is_single(setup->settings.scalar))
        return a->repairs < 3 ? 3e2 : 3e3;
    return fmax(setup->experience.accepted_growth, a->repairs < 2   ? 1e4
                                                   : a->repairs < 4 ? 1e6
                                                                    : 1e8);
}

static hicond_status compute(struct attempt *a, struct factor_run *run)
{
    static const double one[2] = {1, 0}; /* the entry of every fixed unknown */
    struct setup *setup = a->setup;
    const struct preparation *p = &setup->preparation;
    bool is_narrow = is_single(setup->settings.scalar);
    if (a->null_tolerance < 0)
        a->null_tolerance = setup->options.solves_singular ? (is_narrow ? 1e-4 : 1e-11)
                                                           : (is_narrow ? 1e-6 : 1e-14);
    TRY(fit_in_memory(setup));
    run->factor = &setup->system.factor;
    run->values = merges_elements(setup)            ? one
                  : p->scale[0]                     ? setup->scaled_values
                  : setup->plan.reads_given_entries ? setup->matrix->given_values
                                                    : setup->matrix->rows.values;
    run->elements = &setup->matrix->elements;
    run->row_scale = p->scale[0];
    run->column_scale = p->scale[1];
    run->null_tolerance = a->null_tolerance;
    run->growth_bound = tolerable_growth(a) / (is_strict(setup) || is_narrow ? 3 : 10);
    run->bounds_both_sides = setup->experience.needs_bounded_rows;
    run->is_sequential = a->is_sequential;
    run->shift = diagonal_shift(setup);
    run->progress = setup->options.progress;
    run->progress_user = setup->options.progress_user;
    setup->passes++;
    TRY(find_clean_fronts(setup, run));
    return factor_compute(run);
}

static hicond_status start_again(struct attempt *a)
{
    if (a->repairs > 0) /* what they moved would only cost fill */
        drop_tree(a->setup);
    *a = (struct attempt){.setup = a->setup, .null_tolerance = -1};
    return plan_for_values(a->setup);
}

/* Starts again with another method or precision. */
static hicond_status change_course(struct attempt *a, bool *lesson)
{
    *lesson = true;
    return start_again(a);
}

/* Only an exact factor can tell that a matrix is singular, or not definite. */
static hicond_status leave_compression(struct attempt *a)
{
    give_up_compression(a->setup);
    return start_again(a);
}

static hicond_status leave_cholesky(struct attempt *a, int32_t position)
{
    struct setup *setup = a->setup;
    bool may_be_rough = setup->plan.fronts[front_at_position(&setup->plan, position)].is_compressed;
    if (may_be_rough && raise_shift(setup))
        return HICOND_OK;
    if (may_be_rough && setup->options.is_method_forced)
        return leave_compression(a);
    if (!setup->options.is_method_forced)
        return change_course(a, &setup->experience.is_indefinite);
    if (setup_is_mixed(setup))
        return change_course(a, &setup->experience.needs_double);
    return FAIL(HICOND_NOT_DEFINITE,
                "the matrix is not positive definite: the pivot of unknown %d is not positive",
                setup->tree.order[position] + setup->matrix->base);
}

/* *is_changed stays false if no pivot can go any higher. */
static hicond_status move_recorded_pivots(struct setup *setup, bool to_root, bool *is_changed)
{
    int64_t moved = 0;
    if (setup->plan.shared_fronts > 0) /* only the models have left records */
        setup->experience.cannot_share = true;
    else
        TRY(move_pivots(&setup->system.factor, to_root, &setup->tree, &moved));
    setup->moved_pivots += moved;
    *is_changed = moved > 0 || setup->plan.shared_fronts > 0;
    if (!*is_changed)
        return HICOND_OK;
    drop_plan(setup);
    return update_plan(setup, true);
}

/* Mixed precision is given up where its stricter threshold costs the time or memory that it saves.
 */
static hicond_status repair(struct attempt *a, bool *is_changed)
{
    struct setup *setup = a->setup;
    if (a->repairs == 0)
        a->first_entries = setup->plan.entries;
    a->repairs += setup->plan.shared_fronts == 0;
    TRY(move_recorded_pivots(setup, a->repairs > REPAIRS_BEFORE_ROOT, is_changed));
    bool is_costly = a->repairs > MOST_MIXED_REPAIRS ||
                     (a->repairs > 0 && setup->plan.entries > 2 * a->first_entries);
    return *is_changed && is_costly && setup_is_mixed(setup)
               ? change_course(a, &setup->experience.needs_double)
               : HICOND_OK;
}

/* Pivots reveal the rank only if the null vectors are large at the last ones (Chan, Math. Comp. 42,
 * 1984). Under a strong flow, or with jumps in stiffness, they need not be. */
static hicond_status hold_at(struct attempt *a, int32_t unknown, bool *is_changed)
{
    *is_changed = false;
    if (unknown < 0 || a->holds++ >= MOST_HOLDS)
        return HICOND_OK;
    mark_pivot(&a->setup->system.factor, &a->setup->tree, unknown);
    return move_recorded_pivots(a->setup, true, is_changed);
}

/* What to try if pivots that each passed their threshold have made the entries explode; or NULL. */
static bool *lesson_of_growth(struct setup *setup, const struct pivot_survey *survey)
{
    struct experience *past = &setup->experience;
    double most = is_single(setup->settings.scalar) ? 1e5 : is_strict(setup) ? 1e7 : 1e10;
    bool *lesson = setup_is_mixed(setup)                 ? &past->needs_double
                   : setup->settings.method == METHOD_LU ? &past->needs_bounded_rows
                                                         : &past->needs_strict_pivots;
    return survey->largest > most && !*lesson ? lesson : NULL;
}

/* A probe costs a solve. A refactorization whose pivots look as they did at the last one needs
 * none, unless rounding in the stiffest part could pass for the smallest pivot. LU can hide a null
 * vector anyhow, and leaves it to checked solves to notice. */
static bool needs_probe(const struct setup *setup, const struct pivot_survey *survey)
{
    const struct experience *past = &setup->experience;
    bool is_narrow = is_single(setup->settings.scalar);
    bool is_checked = setup->options.refines && !setup_keeps_unknowns(setup);
    bool may_hide = (setup->settings.method == METHOD_LU && !is_checked) ||
                    survey->range > survey->smallest * (is_narrow ? 1e4 : 1e12);
    return past->needs_probes || past->cleared_pivot == 0 || survey->held > 0 || may_hide ||
           survey->smallest < (is_narrow ? 1e-3 : 1e-7) ||
           survey->smallest < past->cleared_pivot / 16 || survey->range > 16 * past->cleared_range;
}

/* The tolerance must lie between the noise of the null pivots and the smallest true pivot. */
static hicond_status try_other_tolerance(struct attempt *a, bool is_too_high, int32_t unknown)
{
    if (++a->tolerances == MOST_TOLERANCES)
        return refuse_singular(a->setup, unknown);
    *(is_too_high ? &a->too_high : &a->too_low) = a->null_tolerance;
    if (a->too_high > 0 && a->too_low > 0)
        a->null_tolerance = sqrt(a->too_high * a->too_low);
    else if (is_too_high)
        a->null_tolerance =
            a->setup->options.solves_singular && a->tolerances < 3 ? a->null_tolerance / 300 : 0;
    else
        a->null_tolerance *= 30;
    return HICOND_OK;
}

static int32_t first_held_unknown(const struct setup *setup)
{
    int32_t position = 0;
    while (setup->system.factor.pivot_size[position] != 0)
        position++;
    return setup->tree.order[position];
}

static bool may_hold(const struct setup *setup)
{
    return setup->options.solves_singular && !setup_keeps_unknowns(setup);
}

/* *is_changed tells that another pass is due. */
static hicond_status judge_held_pivots(struct attempt *a, bool *is_changed)
{
    struct setup *setup = a->setup;
    int32_t unknown = -1, better = -1;
    *is_changed = true;
    if (setup_is_mixed(setup))
        return change_course(a, &setup->experience.needs_double);
    TRY(precise_steps_of(&setup->system)->verify_held_pivots(&setup->system, &unknown, &better));
    if (unknown < 0 && a->null_tolerance > 0)
        return try_other_tolerance(a, true, first_held_unknown(setup));
    if (!may_hold(setup))
        return refuse_singular(setup, unknown < 0 ? first_held_unknown(setup) : unknown);
    return hold_at(a, better, is_changed);
}

/* The factor has a null vector that no pivot has shown. */
static hicond_status answer_null_vector(struct attempt *a, int32_t unknown)
{
    struct setup *setup = a->setup;
    bool is_changed = false, is_cholesky = setup->settings.method == METHOD_CHOLESKY;
    if (setup_is_mixed(setup))
        return change_course(a, &setup->experience.needs_double);
    if (!may_hold(setup) || (is_cholesky && setup->options.is_method_forced))
        return refuse_singular(setup, unknown);
    if (is_cholesky)
        return change_course(a, &setup->experience.is_indefinite);
    TRY(hold_at(a, unknown, &is_changed));
    return is_changed ? HICOND_OK : try_other_tolerance(a, false, unknown);
}

/* Solves watch for a null vector where the probe cannot tell, as with a loose tolerance. */
static hicond_status judge_compressed(struct attempt *a)
{
    struct system *system = &a->setup->system;
    bool is_regular = false, is_singular = system->held > 0;
    if (is_singular && setup_is_mixed(a->setup))
        return change_course(a, &a->setup->experience.needs_double);
    if (!is_singular && a->setup->settings.tolerance <= 1e-4)
        TRY(precise_steps_of(system)->probe_compressed(system, &is_regular, &is_singular));
    system->is_unprobed = !is_regular;
    a->is_done = !is_singular;
    return is_singular ? leave_compression(a) : HICOND_OK;
}

static hicond_status judge(struct attempt *a)
{
    struct setup *setup = a->setup;
    struct system *system = &setup->system;
    struct pivot_survey survey = survey_pivots(setup);
    bool *lesson = lesson_of_growth(setup, &survey), is_changed = false;
    if (lesson)
        return change_course(a, lesson);
    system->held = survey.held;
    TRY(precise_steps_of(system)->find_couplings(system));
    if (setup->has_kernel) {
        a->is_done = true;
        return HICOND_OK;
    }
    if (is_compressed(system))
        return judge_compressed(a);
    if (survey.held > 0)
        TRY(judge_held_pivots(a, &is_changed));
    if (is_changed)
        return HICOND_OK;
    int32_t unknown = -1;
    system->is_unprobed = !needs_probe(setup, &survey);
    if (!system->is_unprobed && setup->plan.eliminated > 0) {
        TRY(precise_steps_of(system)->find_null_vector(system, &unknown));
        setup->experience.cleared_pivot = unknown < 0 && survey.held == 0 ? survey.smallest : 0;
        setup->experience.cleared_range = survey.range;
    }
    a->is_done = unknown < 0;
    return a->is_done ? HICOND_OK : answer_null_vector(a, unknown);
}

static hicond_status make_pass(struct attempt *a)
{
    struct setup *setup = a->setup;
    struct factor_run run = {0};
    system_forget_values(&setup->system);
    hicond_status computed = compute(a, &run);
    /* What compressed fronts hold at once depends on how the threads happen to run. */
    if (computed == HICOND_NO_MEMORY && run.is_out_of_memory && !a->is_sequential &&
        setup->system.factor.throttle && setup->system.factor.schedule.uses_runtime) {
        a->is_sequential = true;
        return HICOND_OK;
    }
    if (computed != HICOND_OK) /* the next pass does without a GPU that has failed */
        return run.has_lost_gpu ? HICOND_OK : computed;
    if (run.stop_after < INT32_MAX)
        return leave_cholesky(a, run.stop_after);
    double growth = run.has_growth ? worst_growth(run.factor) : 0;
    if (growth > tolerable_growth(a) && a->repairs < MOST_REPAIRS) {
        bool is_changed = false;
        hicond_status status = repair(a, &is_changed);
        if (status != HICOND_OK || is_changed)
            return status;
    }
    if (growth > 0 && !is_strict(setup) && !is_single(setup->settings.scalar))
        setup->experience.accepted_growth = tolerable_growth(a);
    factor_finish(&run);
    setup->tasks = run.tasks;
    return judge(a);
}

hicond_status setup_factor(struct setup *setup, bool is_planned)
{
    struct attempt attempt = {.setup = setup, .null_tolerance = -1};
    setup->has_factor = false;
    setup->passes = setup->moved_pivots = 0;
    if (setup->has_failed) /* other values may well compress */
        setup->experience.tightenings = setup->experience.shifts = 0;
    setup->has_failed = true;
    if (!is_planned)
        TRY(plan_for_values(setup));
    while (!attempt.is_done)
        TRY(make_pass(&attempt));
    setup->has_factor = true;
    setup->has_failed = false;
    if (setup->experience.is_indefinite && setup->settings.method == METHOD_LDLT &&
        setup->system.held == 0)
        setup->experience.is_indefinite = count_negative_pivots(setup) > 0;
    return HICOND_OK;
}

bool setup_can_improve(const struct setup *setup)
{
    return is_compressed(&setup->system) || setup_is_mixed(setup) || setup->system.is_unprobed ||
           (setup->settings.method != METHOD_CHOLESKY && !is_strict(setup));
}

hicond_status setup_improve(struct setup *setup)
{
    struct experience *past = &setup->experience;
    if (is_compressed(&setup->system))
        tighten_tolerance(setup);
    else
        *(setup_is_mixed(setup)       ? &past->needs_double
          : setup->system.is_unprobed ? &past->needs_probes
                                      : &past->needs_strict_pivots) = true;
    return setup_factor(setup, false);
}

void setup_release(struct setup *setup)
{
    drop_tree(setup);
    preparation_release(&setup->preparation);
    changes_release(&setup->changes);
    matrix_free(setup->matrix);
    void *arrays[] = {setup->wishes.permutation,        setup->wishes.kept,   setup->wishes.parent,
                      setup->wishes.loaded_coordinates, setup->scaled_values, setup->left_out};
    RELEASE_ALL(arrays);
    *setup = (struct setup){.options = setup->options};
}
