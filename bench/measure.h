/* Runs solvers on a problem, each in a process of its own. */
#ifndef HICOND_BENCH_MEASURE_H
#define HICOND_BENCH_MEASURE_H

#include "bench/adapter.h"

enum solver {
    HICOND,
    CHOLMOD_METIS,
    CHOLMOD_AMD,
    MUMPS_METIS,
    MUMPS_AUTO,
    UMFPACK,
    PARDISO_METIS,
    PARDISO_MMD,
    SOLVERS
};
extern const char *const solver_names[SOLVERS];

/* Sets of solvers, one bit each. */
enum {
    ONLY_HICOND = 1 << HICOND,
    ANY_CHOLMOD = 1 << CHOLMOD_METIS | 1 << CHOLMOD_AMD,
    ANY_MUMPS = 1 << MUMPS_METIS | 1 << MUMPS_AUTO,
    ONLY_UMFPACK = 1 << UMFPACK,
    ANY_PARDISO = 1 << PARDISO_METIS | 1 << PARDISO_MMD,
    ANY_PEER = ANY_CHOLMOD | ANY_MUMPS | ONLY_UMFPACK | ANY_PARDISO
};

enum { MOST_THREAD_COUNTS = 8, MOST_OPTIONS = 16, BLOCK_COLUMNS = 64 };
#define WANTED_ERROR 1e-14

/* What the command line asks for. */
struct settings {
    unsigned solvers;                    /* 0 leaves the choice to each problem */
    int threads[MOST_THREAD_COUNTS + 1]; /* and then 0 */
    const char *options[2 * MOST_OPTIONS + 1];
    int repeats, rounds, solves;
    const char *matrices, *only, *plot, *chart;
};

/* In seconds and bytes. Less is better for each. */
enum figure {
    ANALYSIS,
    FIRST_FACTORIZATION,
    SETUP,      /* those two together */
    END_TO_END, /* and the first solve */
    REFACTORIZATION,
    SOLVE_ONE,
    SOLVE_BLOCK,
    SOLVE_SERIES,
    SETUP_AND_SERIES,
    FACTOR_ENTRIES,
    FACTOR_BYTES,
    PEAK_BYTES, /* what the process gains up to the end of its first solve */
    FACTOR_FLOPS,
    LARGEST_RANK,
    MEAN_RANK,
    REFINEMENT_STEPS,
    BACKWARD_ERROR,
    NEGATIVE_EIGENVALUES,
    FIGURES
};

struct result {
    double figure[FIGURES]; /* NaN where there is none */
    bool has_run;
    char failure[200]; /* empty after a success */
};

/* What follows the setup and a solve with one right-hand side. */
struct workload {
    bool refactors;                /* and solves a block */
    int series;                    /* single solves, timed as a whole */
    const double *load;            /* optional: in place of a random right-hand side */
    const struct adapter *adapter; /* optional: in place of the solver's own */
    int seconds_allowed;
    bool skips_block;
    double tolerance; /* for the peers; with one, a solve counts at whatever error it reaches */
    bool is_second_try;
};

/* NULL for a solver that is not there. */
const struct adapter *adapter_of(enum solver solver);
/* The chosen solvers, or else the `usual` ones, that are built in and take this kind of matrix. */
unsigned solvers_for(const struct settings *settings, enum kind kind, unsigned usual);

struct result no_result(void);
struct result measure(const struct settings *settings, const struct problem *problem,
                      enum solver solver, int threads, struct workload workload);
/* Keeps the better of each figure in `best`. */
void keep_best(struct result *best, const struct result *other);
/* hicond at the first thread count. A peer has each figure at the count that suits it best. */
struct result measure_best(const struct settings *settings, const struct problem *problem,
                           enum solver solver, struct workload workload);

#endif
