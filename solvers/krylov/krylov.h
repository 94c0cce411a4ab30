/* Krylov iterations on abstract operators, in double precision, real or complex. */
#ifndef HICOND_KRYLOV_H
#define HICOND_KRYLOV_H

#include "runtime/scalar.h"

#include <hicond.h>

/* y = f(x), for vectors that do not overlap. */
typedef hicond_status (*linear_map)(void *context, const void *x, void *y);

struct krylov {
    int64_t n;
    int threads;
    linear_map multiply;
    linear_map precondition; /* NULL for none */
    void *context;
    double tolerance; /* stop once the residual's 2-norm is below this, relative to the first */
    int iteration_limit;
    int restart;      /* GMRES only: at least 1 */
    double *history;  /* optional: iteration_limit + 1 relative residuals */
    int iterations;   /* a result */
    double reference; /* optional: residuals are relative to this norm, and not to the first */
    double residual;  /* a result: the relative norm of b - A x, computed afresh */
};

/* Each improves the guess in x. HICOND_NOT_CONVERGED leaves the last iterate there. GMRES is
 * flexible and preconditioned from the right, so a preconditioner may be inexact.
 * Success rests on the true residual, never on a recurrence. Stagnation, breakdown and values that
 * are not finite end early as HICOND_NOT_CONVERGED; CG may also find HICOND_NOT_DEFINITE. A map's
 * failure is passed on. */
hicond_status TYPED(conjugate_gradients)(struct krylov *krylov, const wide *b, wide *x);
hicond_status TYPED(gmres)(struct krylov *krylov, const wide *b, wide *x);

#endif
