/* The solver behind the public functions. */
#ifndef HICOND_API_SOLVER_H
#define HICOND_API_SOLVER_H

#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/api/requests.h"
#include "solvers/api/sharing.h"
#include "solvers/kernel/kernel.h"
#include "solvers/setup/setup.h"

#include <pthread.h>

enum option {
    OPTION_THREADS,
    OPTION_GRANULARITY,
    OPTION_ORDERING,
    OPTION_EFFORT,
    OPTION_FACTORIZATION,
    OPTION_PRECISION,
    OPTION_TOLERANCE,
    OPTION_COMPRESSION,
    OPTION_REFINE,
    OPTION_RESIDUAL_TOLERANCE,
    OPTION_SINGULAR,
    OPTION_INCOMPATIBLE,
    OPTION_GAUGE,
    OPTION_FORM,
    OPTION_CONGRUENCE,
    OPTION_KEEP,
    OPTION_UPDATES,
    OPTION_KERNELS,
    OPTION_LARGE_TILES,
    OPTION_TRACE,
    OPTION_DEVICE,
    OPTION_MEMORY_LIMIT,
    OPTION_SCRATCH,
    OPTION_COUNT
};

/* A copy of a list of the caller's, not yet checked. */
struct list {
    int64_t count;
    int64_t *items;
};

struct coordinates {
    int dimensions;      /* 0 for none */
    const double *given; /* the caller's array, until an analysis has copied it */
    double *copy;
    int32_t count;
};

struct hicond_solver {
    pthread_mutex_t lock;
    struct ledger ledger, *callers_ledger;
    struct call call, *callers_call;
    struct sharing sharing;
    struct requests requests;
    double option[OPTION_COUNT];
    char *path[OPTION_COUNT]; /* of the options that take one; NULL for none */
    struct list permutation, hierarchy, kept;
    struct given_basis basis; /* of the kernel */
    struct kernel
        *kernel; /* if the analysis had one; the setup is then of the regularized matrix */
    struct coordinates coordinates;
    struct setup setup;                       /* analysed if it has a matrix */
    hicond_matrix schur[HICOND_ELEMENTS + 1]; /* by layout, once asked for */
    enum { UNTRIED, ACCURATE, NEEDS_REFINEMENT } unrefined;
    double analyse_seconds, factor_seconds, solve_seconds;
    double inverse_seconds, inverse_error;
};

/* Every public function runs between these two, which lock the solver and count its memory. */
hicond_status solver_enter(hicond_solver *solver);
hicond_status solver_leave(hicond_solver *solver, hicond_status status);
/* solver_enter for a call that only reads the factor, and so may enter beside others like it. */
hicond_status solver_enter_to_solve(hicond_solver *solver);
#define WITH_SOLVER(solver, call)                                                                  \
    __extension__({                                                                                \
        hicond_status entered = solver_enter(solver);                                              \
        entered == HICOND_OK ? solver_leave(solver, call) : entered;                               \
    })

void solver_default_options(hicond_solver *solver);
void solver_apply_options(hicond_solver *solver);
/* The checked lists and options that shape the tree, for a matrix that is in the setup. */
hicond_status solver_read_wishes(hicond_solver *solver);
hicond_status solver_read_coordinates(hicond_solver *solver);
void solver_forget_results(hicond_solver *solver);
/* Without `a`, the analysis has just taken the values. `listed` is optional. */
hicond_status solver_factor(hicond_solver *solver, const hicond_matrix *a,
                            const struct change_list *listed);

/* with_kernel.c: matrix_create, matrix_load_values and setup_release, with a kernel or without. */
hicond_status solver_create_matrix(hicond_solver *solver, const hicond_matrix *a);
hicond_status solver_load_values(hicond_solver *solver, const hicond_matrix *a);
void solver_release_setup(hicond_solver *solver);
hicond_status require_no_kernel(const hicond_solver *solver, const char *function);

static inline struct matrix *callers_matrix(const hicond_solver *solver)
{
    return solver->kernel ? solver->kernel->matrix : solver->setup.matrix;
}
/* Drops the matrix and all that came from it. */
void solver_start_afresh(hicond_solver *solver);

hicond_status require_factor(const hicond_solver *solver, const char *function);
/* The same, and with no unknown kept. */
hicond_status require_whole_factor(const hicond_solver *solver, const char *function);
/* Checks a dense argument of the caller's, and describes it. */
hicond_status describe_dense(const hicond_solver *solver, const char *name, const void *data,
                             int64_t rows, int64_t columns, int64_t ld, struct vectors *vectors);

hicond_status describe_sweep(const hicond_solver *solver, hicond_system system, int64_t nrhs,
                             const void *b, int64_t ldb, const void *x, int64_t ldx,
                             struct sweep *sweep);

bool needs_check(const struct setup *setup);
/* With checks and refinement where they are needed, and a better factor if those fail. */
hicond_status run_sweep(hicond_solver *solver, const struct sweep *sweep);

#endif
