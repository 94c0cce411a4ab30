/* What is behind a hicond_iterative. `void *` arrays hold double, or double complex. */
#ifndef HICOND_KRYLOV_STATE_H
#define HICOND_KRYLOV_STATE_H

#include "solvers/krylov/patches.h"
#include "solvers/krylov/preconditioners.h"
#include "solvers/setup/setup.h"

#include <hicond/iterative.h>

/* These follow the tables in iterative.c, and the order of each option's choices. */
enum iterative_option {
    ITERATIVE_METHOD,
    ITERATIVE_PRECONDITIONER,
    ITERATIVE_CONDENSE,
    ITERATIVE_TOLERANCE,
    ITERATIVE_LIMIT,
    ITERATIVE_RESTART,
    ITERATIVE_GUESS,
    ITERATIVE_THREADS,
    ITERATIVE_OPTIONS
};

enum iterative_figure {
    FIGURE_N,
    FIGURE_UNKNOWNS,
    FIGURE_NONZEROS,
    FIGURE_PRECONDITIONER_ENTRIES,
    FIGURE_BLOCKS,
    FIGURE_SHIFT,
    FIGURE_REPLACED_PIVOTS,
    FIGURE_SETUP_SECONDS,
    FIGURE_CONDENSE_SECONDS,
    FIGURE_ITERATIONS, /* from here on, of the last solve */
    FIGURE_RESIDUAL,
    FIGURE_SOLVE_SECONDS,
    FIGURE_ITERATION_SECONDS,
    ITERATIVE_FIGURES
};

enum iteration { ITERATION_AUTO, ITERATION_CG, ITERATION_GMRES };

enum preconditioner {
    PRECONDITIONER_AUTO,
    PRECONDITIONER_NONE,
    PRECONDITIONER_ILU,
    PRECONDITIONER_IC,
    PRECONDITIONER_ELEMENTS,
    PRECONDITIONER_PATCHES,
    PRECONDITIONER_FACTOR,
    PRECONDITIONER_CALLBACK
};

enum { FREE_ROW, DOMINANT_ROW, LONE_DIAGONAL };

/*
 * Rows whose diagonal entry dwarfs the rest: fixed unknowns, identity rows and penalties. Left in
 * the right-hand side, their size would decide alone when an iteration stops. So b / diagonal is
 * split off the solution there, and the iteration finds the remainder.
 */
struct pinned {
    uint8_t *kind; /* of each row, as above; NULL if all are free */
    int64_t count; /* of the off-diagonal entries in the columns of those rows */
    int32_t *row, *column;
    void *values;
};

/* Everything that a setup makes. */
struct prepared {
    struct matrix *whole;
    struct matrix *system;    /* what is iterated on: `whole`, or its Schur complement */
    hicond_solver *condenser; /* NULL for the full system */
    int64_t *kept;            /* the condensed system's unknowns, from 0 */
    bool is_hermitian;
    int32_t nonpositive_row; /* the first whose diagonal entry is not positive, or -1 */
    struct pinned pinned;
    enum preconditioner preconditioner;
    struct incomplete incomplete;
    struct schwarz schwarz;
};

struct hicond_iterative {
    double option[ITERATIVE_OPTIONS], figure[ITERATIVE_FIGURES];
    hicond_preconditioner callback;
    void *user;
    hicond_solver *factor;
    struct given_patches patches;
    struct prepared prepared; /* zero without a setup */
    enum iteration method;    /* of the last solve */
    double *history;
};

/* Forget the last solve, and the last setup with it. */
void iterative_forget_solve(hicond_iterative *solver);
void iterative_forget_setup(hicond_iterative *solver);
int iterative_threads(const hicond_iterative *solver);
/* Loads the matrix, and condenses it if the options say so. */
hicond_status iterative_load(hicond_iterative *solver, const hicond_matrix *a);

/* Inspects the loaded system and builds its preconditioner. */
hicond_status iterative_prepare_d(hicond_iterative *solver);
hicond_status iterative_prepare_z(hicond_iterative *solver);
hicond_status iterative_solve_d(hicond_iterative *solver, const void *b, void *x);
hicond_status iterative_solve_z(hicond_iterative *solver, const void *b, void *x);

/* The unknown, from 0, behind a row of the system. */
static inline int64_t unknown_of_row(const struct prepared *prepared, int64_t row)
{
    return prepared->kept ? prepared->kept[row] : row;
}

/* The same in the caller's numbering, for messages. */
static inline long long named_row(const struct prepared *prepared, int64_t row)
{
    return unknown_of_row(prepared, row) + prepared->whole->base;
}

#endif
