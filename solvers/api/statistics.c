/* The one table of statistics, and the names of what was chosen. */
#include "solvers/api/option_table.h"
#include "solvers/api/solver.h"
#include "solvers/compressed/storage.h"
#include "solvers/memory/fit.h"
#include "solvers/offload/offload.h"
#include "solvers/setup/pivots.h"

#include <math.h>
#include <string.h>

enum statistic {
    THREADS,
    ANALYSE_SECONDS,
    FACTOR_SECONDS,
    SOLVE_SECONDS,
    /* Known after the analysis. */
    N,
    NONZEROS,
    DIRICHLET_ROWS,
    KEPT,
    FRONTS,
    LARGEST_FRONT,
    SHARED_FRONTS,
    COMPRESSED_FRONTS,
    FACTOR_TOLERANCE,
    FACTOR_ENTRIES,
    FACTOR_BYTES,
    EXACT_FACTOR_BYTES,
    FACTOR_FLOPS,
    PEAK_BYTES,
    LEAST_BYTES,
    /* Known after the factorization. */
    TASKS,
    SPILLED_BYTES,
    DEVICE_TASKS,
    DEVICE_SOLVE_TASKS,
    FACTOR_PASSES,
    FACTORED_FRONTS,
    MOVED_PIVOTS,
    LARGEST_RANK,
    MEAN_RANK,
    RANK,
    NEGATIVE_EIGENVALUES,
    ZERO_EIGENVALUES,
    POSITIVE_EIGENVALUES,
    KERNEL_COLUMNS,
    EXTRA_NULL_VECTORS,
    PROJECTED_FRACTION,
    REFINEMENT_STEPS,
    BACKWARD_ERROR_REACHED,
    FRONTS_VISITED,
    INVERSE_SECONDS,
    INVERSE_ERROR,
    STATISTIC_COUNT
};

static const hicond_description statistics[STATISTIC_COUNT] = {
    [THREADS] = {"threads", "COUNT", NULL, "worker threads in use"},
    [ANALYSE_SECONDS] = {"analyse_seconds", "NUMBER", NULL, "time of the last analysis"},
    [FACTOR_SECONDS] = {"factor_seconds", "NUMBER", NULL, "time of the last factorization"},
    [SOLVE_SECONDS] = {"solve_seconds", "NUMBER", NULL, "time of the last solve"},
    [N] = {"n", "COUNT", NULL, "unknowns"},
    [NONZEROS] = {"nonzeros", "COUNT", NULL,
                  "entries of both triangles; unknown for elements that were never assembled"},
    [DIRICHLET_ROWS] = {"dirichlet_rows", "COUNT", NULL,
                        "identity rows taken out to make the matrix symmetric"},
    [KEPT] = {"kept", "COUNT", NULL, "unknowns left for the Schur complement"},
    [FRONTS] = {"fronts", "COUNT", NULL, "nodes of the elimination tree"},
    [LARGEST_FRONT] = {"largest_front", "COUNT", NULL, "rows of the largest front"},
    [SHARED_FRONTS] = {"shared_fronts", "COUNT", NULL,
                       "fronts that use the factor of a congruent one"},
    [COMPRESSED_FRONTS] = {"compressed_fronts", "COUNT", NULL, "fronts with low-rank blocks"},
    [FACTOR_TOLERANCE] = {"factor_tolerance", "NUMBER", NULL,
                          "the tolerance in use: below the option's if that proved too rough"},
    [EXACT_FACTOR_BYTES] = {"exact_factor_bytes", "BYTES", NULL,
                            "memory that the factor would take uncompressed and in full precision"},
    [LARGEST_RANK] = {"largest_rank", "COUNT", NULL, "of the factor's low-rank blocks"},
    [MEAN_RANK] = {"mean_rank", "NUMBER", NULL, "of the factor's low-rank blocks"},
    [BACKWARD_ERROR_REACHED] = {"backward_error_reached", "NUMBER", NULL,
                                "the largest in the last solve, if it was checked"},
    [FACTOR_ENTRIES] = {"factor_entries", "COUNT", NULL, "numbers stored in the factor"},
    [FACTOR_BYTES] = {"factor_bytes", "BYTES", NULL, "memory of the factor, with its row indices"},
    [FACTOR_FLOPS] = {"factor_flops", "NUMBER", NULL, "real operations of one factorization"},
    [PEAK_BYTES] = {"peak_bytes", "BYTES", NULL,
                    "most memory held since the analysis began; predicted until the factorization"},
    [LEAST_BYTES] = {"least_bytes", "BYTES", NULL,
                     "the lowest memory-limit that allows a setup and a solve"},
    [SPILLED_BYTES] = {"spilled_bytes", "BYTES", NULL, "the part of the factor that is on a disk"},
    [TASKS] = {"tasks", "COUNT", NULL, "tasks of the last factorization"},
    [DEVICE_TASKS] = {"device_tasks", "COUNT", NULL, "those of them that ran on a device"},
    [DEVICE_SOLVE_TASKS] = {"device_solve_tasks", "COUNT", NULL,
                            "tasks of all solves since then that ran on a device"},
    [FACTOR_PASSES] = {"factor_passes", "COUNT", NULL,
                       "times that it factored: more than 1 after a fallback or a repair"},
    [FACTORED_FRONTS] = {"factored_fronts", "COUNT", NULL,
                         "fronts that it computed: few after a local update"},
    [MOVED_PIVOTS] = {"moved_pivots", "COUNT", NULL, "pivots that it moved up the tree"},
    [RANK] = {"rank", "COUNT", NULL, "numerical rank of the eliminated unknowns"},
    [NEGATIVE_EIGENVALUES] = {"negative_eigenvalues", "COUNT", NULL,
                              "inertia of a real symmetric or Hermitian matrix"},
    [ZERO_EIGENVALUES] = {"zero_eigenvalues", "COUNT", NULL, "inertia: those that are zero"},
    [POSITIVE_EIGENVALUES] = {"positive_eigenvalues", "COUNT", NULL,
                              "inertia: those that are positive"},
    [KERNEL_COLUMNS] = {"kernel_columns", "COUNT", NULL, "columns of the kernel that are in use"},
    [EXTRA_NULL_VECTORS] = {"extra_null_vectors", "COUNT", NULL,
                            "null vectors that the kernel misses, as of tunnels and cavities"},
    [PROJECTED_FRACTION] =
        {"projected_fraction", "NUMBER", NULL,
         "with a kernel: the most that the last solve took from a right-hand side, in the 2-norm"},
    [REFINEMENT_STEPS] = {"refinement_steps", "COUNT", NULL, "corrections in the last solve"},
    [FRONTS_VISITED] = {"fronts_visited", "COUNT", NULL, "fronts that the last solve used"},
    [INVERSE_SECONDS] = {"inverse_seconds", "NUMBER", NULL, "time of the last selected inversion"},
    [INVERSE_ERROR] = {"inverse_error", "NUMBER", NULL,
                       "its relative error in sampled columns; 0 from an exact Cholesky factor"},
};

const hicond_description *hicond_describe_stat(int number)
{
    return number >= 0 && number < STATISTIC_COUNT ? &statistics[number] : NULL;
}

static double count_flags(const uint8_t *flags, int32_t n)
{
    int32_t count = 0;
    for (int32_t i = 0; flags && i < n; i++)
        count += flags[i] != 0;
    return count;
}

static double inertia(const struct setup *setup, enum statistic which)
{
    if (!setup->settings.is_hermitian || is_compressed(&setup->system))
        return NAN;
    if (which == ZERO_EIGENVALUES)
        return (double)setup->system.held;
    int64_t negative = count_negative_pivots(setup);
    return (double)(which == NEGATIVE_EIGENVALUES
                        ? negative
                        : setup->plan.eliminated - setup->system.held - negative);
}

/* Before the factorization, every block counts as dense. */
static struct block_survey blocks_of(const struct setup *setup)
{
    if (setup->has_factor)
        return survey_blocks(&setup->system.factor);
    int64_t entries = setup->plan.compressed_entries * setup->plan.sides;
    return (struct block_survey){.entries = entries,
                                 .bytes = entries * scalar_bytes(setup->settings.scalar)};
}

static double exact_factor_bytes(const struct setup *setup)
{
    int64_t dense = factor_bytes(&setup->system.factor) + setup->plan.compressed_entries *
                                                              setup->plan.sides *
                                                              scalar_bytes(setup->settings.scalar);
    return (double)((setup_is_mixed(setup) ? 2 : 1) * dense + setup->system.route.bytes);
}

static double factor_flops(const struct setup *setup)
{
    const struct plan *plan = &setup->plan;
    double flops = plan->flops * plan->sides;
    if (setup->has_factor)
        flops += setup->system.factor.compressed_flops - plan->compressed_flops * plan->sides;
    return flops * (setup->matrix->is_complex ? 4 : 1);
}

/* The rank and the inertia would need the rank of the kernel, whose columns may be dependent. */
static double value_with_kernel(const struct kernel *kernel, enum statistic which)
{
    if (!kernel || which < KERNEL_COLUMNS)
        return NAN;
    return which == KERNEL_COLUMNS       ? kernel_columns_in_use(kernel)
           : which == EXTRA_NULL_VECTORS ? kernel_extra_count(kernel)
                                         : kernel->projected_fraction;
}

static double value_of(const hicond_solver *solver, enum statistic which)
{
    const struct setup *setup = &solver->setup;
    const struct plan *plan = &setup->plan;
    const struct system *system = &setup->system;
    if ((which >= N && !system->factor.plan) || (which >= TASKS && !setup->has_factor))
        return NAN;
    if (which >= (solver->kernel ? RANK : KERNEL_COLUMNS) && which <= PROJECTED_FRACTION)
        return value_with_kernel(solver->kernel, which);
    switch (which) {
    case THREADS:
        return setup->options.threads;
    case ANALYSE_SECONDS:
        return solver->analyse_seconds;
    case FACTOR_SECONDS:
        return solver->factor_seconds;
    case SOLVE_SECONDS:
        return solver->solve_seconds;
    case N:
        return plan->n;
    case NONZEROS:
        if (setup->matrix->is_lean)
            return (double)setup->matrix->nonzeros;
        return setup->matrix->rows.start ? (double)setup->matrix->rows.start[plan->n] : NAN;
    case DIRICHLET_ROWS:
        return count_flags(setup->left_out, plan->n);
    case KEPT:
        return plan->n - plan->eliminated;
    case FRONTS:
        return plan->front_count;
    case LARGEST_FRONT:
        return plan->largest_front;
    case SHARED_FRONTS:
        return plan->shared_fronts;
    case COMPRESSED_FRONTS:
        return plan->compressed_fronts;
    case FACTOR_TOLERANCE:
        return setup->settings.tolerance;
    case EXACT_FACTOR_BYTES:
        return exact_factor_bytes(setup);
    case LARGEST_RANK:
        return (double)blocks_of(setup).largest_rank;
    case MEAN_RANK:
        return (double)blocks_of(setup).rank_sum /
               fmax((double)blocks_of(setup).low_rank_blocks, 1);
    case BACKWARD_ERROR_REACHED:
        return system->backward_error;
    case FACTOR_ENTRIES:
        return (double)(plan->entries * plan->sides + blocks_of(setup).entries);
    case FACTOR_BYTES:
        return (double)(factor_bytes(&system->factor) + blocks_of(setup).bytes +
                        system->route.bytes);
    case FACTOR_FLOPS:
        return factor_flops(setup);
    case PEAK_BYTES:
        return (double)peak_bytes(setup);
    case LEAST_BYTES:
        return least_bytes(setup);
    case SPILLED_BYTES:
        return (double)spilled_bytes(setup);
    case TASKS:
        return (double)setup->tasks;
    case DEVICE_TASKS:
    case DEVICE_SOLVE_TASKS:
        return (double)offloaded_tasks(&system->factor, which == DEVICE_SOLVE_TASKS);
    case FACTOR_PASSES:
        return (double)setup->passes;
    case FACTORED_FRONTS:
        return setup->changes.factored_fronts;
    case MOVED_PIVOTS:
        return (double)setup->moved_pivots;
    case RANK:
        return (double)(plan->eliminated - system->held);
    case REFINEMENT_STEPS:
        return (double)system->refinement_steps;
    case INVERSE_SECONDS:
        return solver->inverse_seconds;
    case INVERSE_ERROR:
        return solver->inverse_error;
    case FRONTS_VISITED:
        return (double)system->fronts_visited;
    default:
        return inertia(setup, which);
    }
}

double hicond_stat(const hicond_solver *solver, const char *name)
{
    int which = description_find(statistics, STATISTIC_COUNT, name);
    if (which < 0 || solver_enter((hicond_solver *)solver) != HICOND_OK)
        return NAN;
    double value = value_of(solver, (enum statistic)which);
    solver_leave((hicond_solver *)solver, HICOND_OK);
    return value;
}

static const char *choice_of(const struct setup *setup, const char *name)
{
    static const char *const methods[] = {"cholesky", "ldlt", "lu"}, *const sets[] = {"avx512",
                                                                                      "avx2",
                                                                                      "portable"};
    if (strcmp(name, "kernels") == 0)
        return sets[setup->has_factor ? setup->settings.instructions : setup->options.instructions];
    if (!setup->system.factor.plan)
        return NULL;
    if (strcmp(name, "factorization") == 0)
        return methods[setup->settings.method];
    if (strcmp(name, "precision") == 0)
        return setup_is_mixed(setup) ? "mixed" : setup->matrix->is_single ? "single" : "double";
    return strcmp(name, "ordering") == 0 ? setup->tree.method : NULL;
}

const char *hicond_choice(const hicond_solver *solver, const char *name)
{
    if (!name || solver_enter((hicond_solver *)solver) != HICOND_OK)
        return NULL;
    const char *choice = choice_of(&solver->setup, name);
    solver_leave((hicond_solver *)solver, HICOND_OK);
    return choice;
}
