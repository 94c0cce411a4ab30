#include "bench/measure.h"

#include "runtime/clock.h"

#include <malloc.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* A step is repeated at least until the first has passed, and no longer once the second has. */
#define SHORTEST_TIMING(n) ((n) < 100000 ? 0.03 : 0.2)
#define LONGEST_TIMING 1.0
/* A step this long gains nothing from fewer threads: it is all dense products, or the solver has
 * threads of its own. */
#define NEEDS_ALL_THREADS 1.5
#define NEEDS_ALL_OWN_THREADS 0.03

enum { MOST_REFINEMENT_STEPS = 10 };

const char *const solver_names[SOLVERS] = {"hicond",        "cholmod-metis", "cholmod-amd",
                                           "mumps-metis",   "mumps-auto",    "umfpack",
                                           "pardiso-metis", "pardiso-mmd"};

static const struct adapter *const adapters[SOLVERS] = {
    [HICOND] = &hicond_adapter,         [PARDISO_METIS] = &pardiso_adapter,
    [PARDISO_MMD] = &pardiso_adapter,
#ifdef HAVE_CHOLMOD
    [CHOLMOD_METIS] = &cholmod_adapter, [CHOLMOD_AMD] = &cholmod_adapter,
#endif
#ifdef HAVE_MUMPS
    [MUMPS_METIS] = &mumps_adapter,     [MUMPS_AUTO] = &mumps_adapter,
#endif
#ifdef HAVE_UMFPACK
    [UMFPACK] = &umfpack_adapter,
#endif
};

const struct adapter *adapter_of(enum solver solver)
{
    return ANY_PARDISO >> solver & 1 && !has_mkl() ? NULL : adapters[solver];
}

unsigned solvers_for(const struct settings *settings, enum kind kind, unsigned usual)
{
    unsigned solvers = settings->solvers ? settings->solvers : usual;
    for (int solver = 0; solver < SOLVERS; solver++)
        if (solvers >> solver & 1 && !adapter_of(solver))
            solvers &= ~(1U << solver);
    return kind == KIND_DEFINITE ? solvers : solvers & ~(unsigned)ANY_CHOLMOD;
}

/* One solver at work, in the child process. */
struct trial {
    const struct adapter *adapter;
    struct job job;
    int repeats;
    const int *other_threads; /* counts to try in the same process, and then 0 */
    int columns, refinement_steps;
    double *b, *x, *residual, *correction;
    struct result result;
    int pipe;
};

static _Noreturn void finish(const struct trial *trial)
{
    _exit(write(trial->pipe, &trial->result, sizeof trial->result) != sizeof trial->result);
}

static void check(struct trial *trial, const char *failure)
{
    if (!failure)
        return;
    trial->result = no_result();
    (void)snprintf(trial->result.failure, sizeof trial->result.failure, "%s", failure);
    finish(trial);
}

static void factor(struct trial *trial)
{
    check(trial, trial->adapter->factor(&trial->job));
}

static int64_t length_of(const struct trial *trial, int columns)
{
    return (int64_t)trial->job.problem->n * trial->job.problem->width * columns;
}

static void refine(struct trial *trial)
{
    find_residual(trial->job.problem, trial->columns, trial->b, trial->x, trial->residual);
    check(trial,
          trial->adapter->solve(&trial->job, trial->columns, trial->residual, trial->correction));
    for (int64_t k = 0, length = length_of(trial, trial->columns); k < length; k++)
        trial->x[k] += trial->correction[k];
}

static void solve(struct trial *trial)
{
    check(trial, trial->adapter->solve(&trial->job, trial->columns, trial->b, trial->x));
    for (int step = 0; step < trial->refinement_steps; step++)
        refine(trial);
}

static double time_once(struct trial *trial, void (*step)(struct trial *))
{
    double start = clock_seconds();
    step(trial);
    return clock_seconds() - start;
}

static void set_up(struct trial *trial)
{
    double *factor_seconds = &trial->result.figure[FIRST_FACTORIZATION];
    if (trial->adapter->set_up) {
        check(trial, trial->adapter->set_up(&trial->job, factor_seconds));
    } else {
        check(trial, trial->adapter->analyse(&trial->job));
        *factor_seconds = time_once(trial, factor);
    }
}

static double time_repeatedly(struct trial *trial, void (*step)(struct trial *))
{
    double best = INFINITY, spent = 0;
    for (int done = 0; spent < SHORTEST_TIMING(trial->job.problem->n) ||
                       (done < trial->repeats && spent < LONGEST_TIMING);
         done++) {
        double seconds = time_once(trial, step);
        best = fmin(best, seconds);
        spent += seconds;
    }
    return best;
}

/* The best over the thread counts. `saved` gains what that saves on the first count. */
static double time_best(struct trial *trial, void (*step)(struct trial *), double *saved)
{
    double first = time_repeatedly(trial, step), best = first;
    for (const int *threads = trial->other_threads; *threads && first < NEEDS_ALL_THREADS;
         threads++) {
        trial->adapter->use_threads(*threads);
        best = fmin(best, time_repeatedly(trial, step));
        trial->adapter->use_threads(trial->job.threads);
    }
    *saved += first - best;
    return best;
}

static void draw_right_hand_sides(struct trial *trial, int columns)
{
    int64_t length = length_of(trial, columns);
    free(trial->b);
    trial->columns = columns;
    trial->b = must_allocate(4 * length, sizeof *trial->b);
    trial->x = trial->b + length;
    trial->residual = trial->x + length;
    trial->correction = trial->residual + length;
    uint64_t state = 2;
    for (int64_t k = 0; k < length; k++)
        trial->x[k] = trial->residual[k] = trial->b[k] = random_between(&state, -1, 1);
    const hicond_matrix *elements = &trial->job.problem->elements;
    for (int64_t at = 0; at < length; at += length / columns)
        for (int64_t k = 0; k < elements->fixed_count; k++)
            trial->b[at + ((const int64_t *)elements->fixed)[k]] = 0;
}

/* Finds the fewest refinement steps that reach the wanted error. The timed solves then take just
 * those, and do not pay for finding out. Returns the seconds of the solve and those steps. */
static double find_refinement_steps(struct trial *trial)
{
    const struct problem *problem = trial->job.problem;
    trial->refinement_steps = 0;
    double seconds = time_once(trial, solve);
    for (;;) {
        find_residual(problem, trial->columns, trial->b, trial->x, trial->residual);
        double error = backward_error(problem, trial->columns, trial->b, trial->x, trial->residual);
        if (error <= WANTED_ERROR || trial->job.tolerance > 0) {
            double *figure = trial->result.figure;
            figure[BACKWARD_ERROR] = fmax(figure[BACKWARD_ERROR], error);
            figure[REFINEMENT_STEPS] = fmax(figure[REFINEMENT_STEPS], trial->refinement_steps);
            return seconds;
        }
        if (trial->refinement_steps++ == MOST_REFINEMENT_STEPS) {
            char failure[64];
            (void)snprintf(failure, sizeof failure, "the backward error stays at %.1e", error);
            check(trial, failure);
        }
        seconds += time_once(trial, refine);
    }
}

static double peak_resident_bytes(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return 1024.0 * (double)usage.ru_maxrss;
}

static void run_trial(struct trial *trial, struct workload workload)
{
    double *figure = trial->result.figure;
    /* Solvers that allocate anew in each call get their old pages back, and not fresh ones. */
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
    if (trial->adapter->prepare)
        trial->adapter->prepare(&trial->job);
    draw_right_hand_sides(trial, 1);
    if (workload.load)
        memcpy(trial->b, workload.load, (size_t)length_of(trial, 1) * sizeof *trial->b);
    double resident = peak_resident_bytes();
    figure[SETUP] = time_once(trial, set_up);
    figure[ANALYSIS] = figure[SETUP] - figure[FIRST_FACTORIZATION];
    double first_solve = find_refinement_steps(trial), saved = 0, saved_in_solves = 0;
    if (workload.series > 0)
        figure[SOLVE_SERIES] = first_solve; /* it may be slower, and counts */
    figure[PEAK_BYTES] = peak_resident_bytes() - resident;
    for (int k = 1; k < workload.series; k++)
        figure[SOLVE_SERIES] += time_once(trial, solve);
    figure[SETUP_AND_SERIES] = figure[SETUP] + figure[SOLVE_SERIES];
    figure[SOLVE_ONE] = time_best(trial, solve, &saved_in_solves);
    if (workload.refactors)
        figure[REFACTORIZATION] = time_best(trial, factor, &saved);
    /* The first calls are made once, so they are credited with what fewer threads save later. */
    saved = fmin(saved, figure[FIRST_FACTORIZATION] - figure[REFACTORIZATION]);
    figure[FIRST_FACTORIZATION] -= fmax(saved, 0);
    figure[SETUP] -= fmax(saved, 0);
    figure[END_TO_END] =
        figure[SETUP] + fmax(first_solve - saved_in_solves, fmin(first_solve, figure[SOLVE_ONE]));
    if (workload.refactors && !workload.skips_block) {
        draw_right_hand_sides(trial, BLOCK_COLUMNS);
        find_refinement_steps(trial);
        figure[SOLVE_BLOCK] = time_best(trial, solve, &saved_in_solves);
    }
    struct factor_facts facts = trial->adapter->facts(&trial->job);
    figure[FACTOR_BYTES] = facts.bytes;
    figure[FACTOR_ENTRIES] = facts.entries;
    figure[NEGATIVE_EIGENVALUES] = facts.negative_eigenvalues;
    figure[REFINEMENT_STEPS] += trial->job.work->iterations;
    figure[FACTOR_FLOPS] = trial->job.work->flops;
    figure[LARGEST_RANK] = trial->job.work->largest_rank;
    figure[MEAN_RANK] = trial->job.work->mean_rank;
}

struct result no_result(void)
{
    struct result result = {0};
    for (int k = 0; k < FIGURES; k++)
        result.figure[k] = NAN;
    return result;
}

/* A virtual machine hands idle pages back to its host, and touching those takes ten times as long.
 * Without this, a solver's first factorization would depend on how much the one before it freed. */
static void warm_free_pages(const struct problem *problem)
{
    double entries = problem->whole.start ? problem->whole.start[problem->n] : 10.0 * problem->n;
    size_t bytes =
        (size_t)fmin(16e6 + 1000 * entries, fmin(2e9, (double)sysconf(_SC_PHYS_PAGES) * 4096 / 8));
    char *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED)
        return;
    (void)madvise(pages, bytes, MADV_HUGEPAGE);
    for (size_t at = 0; at < bytes; at += 4096)
        ((volatile char *)pages)[at] = 1;
    (void)munmap(pages, bytes);
}

/* `threads` lists the counts, and then 0. */
static struct result measure_in_child(const struct settings *settings,
                                      const struct problem *problem, enum solver solver,
                                      const int *threads, struct workload workload)
{
    int ends[2], status = 0;
    (void)fflush(NULL);
    malloc_trim(0); /* or the child would reuse free pages, and hide them from its peak */
    warm_free_pages(problem);
    pid_t child = pipe(ends) == 0 ? fork() : -1;
    if (child < 0)
        give_up("cannot start a process");
    if (child == 0) {
        struct trial trial = {
            .adapter = workload.adapter ? workload.adapter : adapters[solver],
            .job = {problem, *threads,
                    solver == CHOLMOD_METIS || solver == MUMPS_METIS || solver == PARDISO_METIS,
                    settings->options, workload.tolerance, &(struct work_facts){NAN, NAN, NAN, 0},
                    workload.is_second_try},
            .repeats = settings->repeats,
            .other_threads = threads + 1,
            .result = no_result(),
            .pipe = ends[1]};
        alarm(workload.seconds_allowed);
        run_trial(&trial, workload);
        finish(&trial);
    }
    close(ends[1]);
    struct result result;
    bool has_answered = read(ends[0], &result, sizeof result) == sizeof result;
    close(ends[0]);
    waitpid(child, &status, 0);
    if (!has_answered) {
        result = no_result();
        (void)snprintf(result.failure, sizeof result.failure, "%s",
                       !WIFSIGNALED(status)          ? "it ended the process"
                       : WTERMSIG(status) == SIGALRM ? "out of time"
                                                     : strsignal(WTERMSIG(status)));
    }
    result.has_run = true;
    return result;
}

struct result measure(const struct settings *settings, const struct problem *problem,
                      enum solver solver, int threads, struct workload workload)
{
    return measure_in_child(settings, problem, solver, (const int[]){threads, 0}, workload);
}

/* The error is the worst of the runs, and a failure of any stays on record. */
void keep_best(struct result *best, const struct result *other)
{
    for (int k = 0; k < FIGURES; k++)
        best->figure[k] = (k == BACKWARD_ERROR ? fmax : fmin)(best->figure[k], other->figure[k]);
    best->has_run |= other->has_run;
    if (other->failure[0])
        memcpy(best->failure, other->failure, sizeof best->failure);
}

struct result measure_best(const struct settings *settings, const struct problem *problem,
                           enum solver solver, struct workload workload)
{
    if (solver == HICOND)
        return measure(settings, problem, solver, settings->threads[0], workload);
    if ((workload.adapter ? workload.adapter : adapters[solver])->use_threads)
        return measure_in_child(settings, problem, solver, settings->threads, workload);
    struct result best = no_result();
    for (const int *threads = settings->threads; *threads && !best.failure[0]; threads++) {
        if (best.figure[REFACTORIZATION] > NEEDS_ALL_OWN_THREADS && *threads < settings->threads[0])
            continue;
        struct result result = measure(settings, problem, solver, *threads, workload);
        if (result.failure[0] && !workload.is_second_try) {
            workload.is_second_try = true;
            result = measure(settings, problem, solver, *threads, workload);
        }
        keep_best(&best, &result);
    }
    return best;
}
