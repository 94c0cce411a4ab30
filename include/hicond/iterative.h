/* CG and GMRES on the full or the statically condensed system, and advice on which to take. */
#ifndef HICOND_ITERATIVE_H
#define HICOND_ITERATIVE_H

#include <hicond.h>

#ifdef __cplusplus
extern "C" {
#endif

/* An iterative solver is for one thread at a time; separate ones may run at once. */
typedef struct hicond_iterative hicond_iterative;

HICOND_API hicond_iterative *hicond_iterative_new(void); /* NULL when memory runs out */
HICOND_API void hicond_iterative_free(hicond_iterative *solver);

/* ---- Options and statistics, as in hicond.h ----
 * "condense" and "preconditioner" take effect at the next setup, and the others at the next call.
 */

HICOND_API hicond_status hicond_iterative_set(hicond_iterative *solver, const char *name,
                                              const char *value);
HICOND_API double hicond_iterative_stat(const hicond_iterative *solver, const char *name);
/* What was chosen for "preconditioner" (by the setup) or "method" (by a solve); otherwise NULL. */
HICOND_API const char *hicond_iterative_choice(const hicond_iterative *solver, const char *name);
HICOND_API const hicond_description *hicond_iterative_describe_option(int number);
HICOND_API const hicond_description *hicond_iterative_describe_stat(int number);

/* ---- The caller's preconditioners ----
 * Give one before the setup; it replaces any earlier one, and NULL withdraws it. Both kinds work on
 * whole vectors of the matrix's scalar type, also when the system is condensed. */

/* Sets z to about A^-1 r, on the calling thread. A nonzero result cancels the solve. */
typedef int (*hicond_preconditioner)(void *user, const void *r, void *z);
HICOND_API hicond_status hicond_iterative_set_callback(hicond_iterative *solver,
                                                       hicond_preconditioner callback, void *user);
/* The factor of a nearby matrix with the same order and scalar type, and with zeros as the values
 * of any fixed unknowns. It is borrowed, and may be factored again between solves. */
HICOND_API hicond_status hicond_iterative_set_factor(hicond_iterative *solver,
                                                     hicond_solver *factor);

/* For preconditioner=patches, in place of the patches that are found from the elements: unknown k
 * lies in patches[starts[k] ... starts[k + 1] - 1], for instance in those of the corners of its
 * vertex, edge, face or element. Both lists count from the matrix's base, and are copied. Give
 * them before the setup; NULL for `starts` withdraws them. */
HICOND_API hicond_status hicond_iterative_set_patches(hicond_iterative *solver, int64_t n,
                                                      const int64_t *starts,
                                                      const int64_t *patches);

/* ---- Setup and solve ---- */

/* Copies the matrix, condenses it if asked to, and builds the preconditioner. */
HICOND_API hicond_status hicond_iterative_setup(hicond_iterative *solver, const hicond_matrix *a);
/* New values for the matrix's fixed unknowns, for the solves that follow. NULL means zeros. */
HICOND_API hicond_status hicond_iterative_set_fixed_values(hicond_iterative *solver,
                                                           const void *values);
/* b and x are whole vectors of the matrix's scalar type; x may be b. After HICOND_NOT_CONVERGED or
 * HICOND_INACCURATE x holds the last iterate; other failures leave it as it was. */
HICOND_API hicond_status hicond_iterative_solve(hicond_iterative *solver, const void *b, void *x);
/* The last solve's relative residuals: the first, and one an iteration. They belong to the solver,
 * and last until its next setup or solve. Without any, the result is NULL and *count is 0. */
HICOND_API const double *hicond_iterative_history(const hicond_iterative *solver, int64_t *count);

/* ---- Does condensation pay? ----
 * The cost model of Pardo et al., Comput. Math. Appl. 70, 2015. Fixed unknowns are left out, and
 * every pair of unknowns that shares an element counts as a nonzero. */

typedef struct hicond_advice {
    int64_t unknowns, nonzeros;                     /* of the full system */
    int64_t condensed_unknowns, condensed_nonzeros; /* on the unknowns that elements share */
    double interior_flops; /* LU of the interiors, which the model charges to both systems */
    double schur_flops;    /* what the local Schur complements cost on top of that */
    double break_even;     /* the iteration count from which it pays; infinite without interiors */
    int64_t reserved[9];
} hicond_advice;

/* `a` has the layout HICOND_ELEMENTS. Its values are not read, and may be NULL. */
HICOND_API hicond_status hicond_advise(const hicond_matrix *a, hicond_advice *advice);

#ifdef __cplusplus
}
#endif
#endif
