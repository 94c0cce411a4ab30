/* The one table of options, and what each means to the setup. */
#include "runtime/parallel.h"
#include "runtime/trace.h"
#include "solvers/api/option_table.h"
#include "solvers/api/solver.h"

#include <string.h>

static const hicond_description options[OPTION_COUNT] = {
    [OPTION_THREADS] = {"threads", "COUNT", "0",
                        "worker threads; 0 for all that the process may use"},
    [OPTION_GRANULARITY] = {"granularity", "auto|front", "auto",
                            "front makes a task of every merge, inversion and Schur complement"},
    [OPTION_ORDERING] = {"ordering", "auto|dissection|minimum-degree|natural|octree|principal-axis",
                         "auto",
                         "how the elimination tree is found; the last two need coordinates"},
    [OPTION_EFFORT] = {"effort", "auto|low|high", "auto",
                       "time spent on the ordering; high repays many factorizations or solves"},
    [OPTION_FACTORIZATION] = {"factorization", "auto|cholesky|ldlt|lu", "auto",
                              "auto takes the cheapest that suits the matrix"},
    [OPTION_PRECISION] =
        {"precision", "auto|full|mixed", "auto",
         "mixed factors in single precision and refines to double; auto does so from a "
         "tolerance of 1e-6"},
    [OPTION_TOLERANCE] = {"tolerance", "NUMBER", "0",
                          "relative accuracy of compressed fronts, below 1; 0 is exact"},
    [OPTION_COMPRESSION] = {"compression", "auto|blr|strong|weak|incomplete", "auto",
                            "the form of large fronts under a tolerance"},
    [OPTION_REFINE] =
        {"refine", "auto|off", "auto",
         "auto checks and refines each solve unless the factor is known to be stable"},
    [OPTION_RESIDUAL_TOLERANCE] =
        {"residual-tolerance", "NUMBER", "0",
         "an iterated solve stops at this relative residual; 0 goes on to rounding level"},
    [OPTION_INCOMPATIBLE] =
        {"incompatible", "refuse|project", "refuse",
         "with a kernel: project removes the part of a right-hand side that has no solution"},
    [OPTION_GAUGE] =
        {"gauge", "auto|plain|weighted", "auto",
         "with a kernel: the solution has the least norm, plain or weighted by the diagonal"},
    [OPTION_SINGULAR] = {"singular", "refuse|solve", "refuse",
                         "solve accepts a singular matrix with consistent right-hand sides"},
    [OPTION_FORM] = {"form", "factors|inverse", "factors",
                     "inverse stores inverted blocks, so that a solve is only products"},
    [OPTION_CONGRUENCE] = {"congruence", "auto|off", "auto",
                           "auto factors and stores identical subdomains of elements once"},
    [OPTION_KEEP] = {"keep", "none|skeleton", "none",
                     "skeleton eliminates only the interiors of the elements"},
    [OPTION_UPDATES] =
        {"updates", "full|local", "full",
         "local keeps update matrices, and refactors only the fronts above a change"},
    [OPTION_KERNELS] = {"kernels", "auto|avx512|avx2|portable", "auto",
                        "the instruction set of the dense kernels"},
    [OPTION_LARGE_TILES] =
        {"large-tiles", "auto|own|blas", "auto",
         "whose kernels take large tiles; auto is blas only beside the portable ones"},
    [OPTION_TRACE] =
        {"trace", "PATH", "none",
         "a file for the tasks of the calls that follow, as a Chrome trace for Perfetto"},
    [OPTION_DEVICE] =
        {"device", "auto|cpu|cuda|opencl", "auto",
         "where large tiles are computed; auto shares them with a GPU if there is one"},
    [OPTION_MEMORY_LIMIT] = {"memory-limit", "BYTES", "none",
                             "the most memory to hold; a factor that does not fit goes to a disk"},
    [OPTION_SCRATCH] = {"scratch", "PATH", "none",
                        "the folder for that; none takes $TMPDIR, /var/tmp or /tmp"},
};

const hicond_description *hicond_describe_option(int number)
{
    return number >= 0 && number < OPTION_COUNT ? &options[number] : NULL;
}

/* A choice's value is its place in the table's list. */
static enum instruction_set instructions_of(const double *option)
{
    return option[OPTION_KERNELS] == 0 ? best_instruction_set()
                                       : (enum instruction_set)(option[OPTION_KERNELS] - 1);
}

void solver_apply_options(hicond_solver *solver)
{
    const double *option = solver->option;
    struct setup_options *to = &solver->setup.options;
    to->threads = usable_threads((int)option[OPTION_THREADS]);
    to->task_per_step = option[OPTION_GRANULARITY] == 1;
    solver->call.may_put_off_start =
        option[OPTION_THREADS] == 0 && !to->task_per_step && !solver->path[OPTION_TRACE];
    to->is_method_forced = option[OPTION_FACTORIZATION] > 0;
    to->method =
        to->is_method_forced ? (enum method)(option[OPTION_FACTORIZATION] - 1) : METHOD_CHOLESKY;
    to->is_precision_free = option[OPTION_PRECISION] == 0;
    to->is_mixed = option[OPTION_PRECISION] == 2;
    to->tolerance = option[OPTION_TOLERANCE];
    to->compression = (enum compression)option[OPTION_COMPRESSION];
    to->refines = option[OPTION_REFINE] == 0;
    to->residual_tolerance = option[OPTION_RESIDUAL_TOLERANCE];
    to->solves_singular = option[OPTION_SINGULAR] == 1;
    to->stores_inverses = option[OPTION_FORM] == 1;
    to->keeps_updates = option[OPTION_UPDATES] == 1;
    to->shares_fronts = option[OPTION_CONGRUENCE] == 0 && !to->keeps_updates;
    to->device = device_of_option(option[OPTION_DEVICE]);
    to->instructions = instructions_of(option);
    to->uses_blas = option[OPTION_LARGE_TILES] == 2 ||
                    (option[OPTION_LARGE_TILES] == 0 && to->instructions == SET_PORTABLE);
    to->scratch_folder = solver->path[OPTION_SCRATCH];
    solver->setup.system.threads = to->threads;
    solver->ledger.limit = (int64_t)option[OPTION_MEMORY_LIMIT];
}

void solver_default_options(hicond_solver *solver)
{
    options_reset(options, OPTION_COUNT, solver->option);
    solver_apply_options(solver);
}

static hicond_status keep_path(char **path, const char *value)
{
    bool is_none = strcmp(value, "none") == 0;
    char *copy = is_none ? NULL : allocate_copy(value, (int64_t)strlen(value) + 1, 1);
    if (!is_none && !copy)
        return HICOND_NO_MEMORY;
    release(*path);
    *path = copy;
    return HICOND_OK;
}

static hicond_status set_trace(struct call *call, const char *path)
{
    struct trace *trace = NULL;
    if (strcmp(path, "none") != 0)
        TRY(trace_open(path, &trace));
    trace_close(call->trace);
    call->trace = trace;
    return HICOND_OK;
}

static hicond_status set_option(hicond_solver *solver, const char *name, const char *value)
{
    double option[OPTION_COUNT];
    memcpy(option, solver->option, sizeof option);
    TRY(options_set(options, OPTION_COUNT, option, name, value));
    if (!processor_has(instructions_of(option)))
        return FAIL(HICOND_UNAVAILABLE, "this processor cannot run the %s kernels", value);
    if (option[OPTION_DEVICE] != solver->option[OPTION_DEVICE])
        TRY(device_check(device_of_option(option[OPTION_DEVICE])));
    if (option[OPTION_TOLERANCE] >= 1 || option[OPTION_RESIDUAL_TOLERANCE] >= 1)
        return FAIL(HICOND_BAD_OPTION, "option %s takes a number from 0 and below 1, not %s", name,
                    value);
    int row = description_find(options, OPTION_COUNT, name);
    if (row == OPTION_TRACE)
        TRY(set_trace(&solver->call, value));
    else if (strcmp(options[row].values, "PATH") == 0)
        TRY(keep_path(&solver->path[row], value));
    if (option[row] != solver->option[row])
        solver->setup.system.factor.has_last_run = false;
    memcpy(solver->option, option, sizeof option);
    solver_apply_options(solver);
    return HICOND_OK;
}

hicond_status hicond_set(hicond_solver *solver, const char *name, const char *value)
{
    return WITH_SOLVER(solver, set_option(solver, name, value));
}

hicond_status hicond_set_progress(hicond_solver *solver, hicond_progress callback, void *user)
{
    TRY(solver_enter(solver));
    solver->call.progress = callback;
    solver->call.progress_user = user;
    solver->setup.options.progress = callback ? call_report : NULL;
    solver->setup.options.progress_user = &solver->call;
    return solver_leave(solver, HICOND_OK);
}
