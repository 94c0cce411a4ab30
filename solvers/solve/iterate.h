/* Krylov iterations with the factor as their preconditioner. */
#ifndef HICOND_ITERATE_H
#define HICOND_ITERATE_H

#include "solvers/solve/residual.h"

enum { GMRES_RESTART = 40 };

/* One unrefined solve, in place. The factor gets the vector at a size of about 1, as scaled, which
 * single precision can hold. */
hicond_status TYPED(solve_rescaled)(struct system *system, bool transposed, wide *x);

struct iteration {
    double reduction; /* of the residual's 2-norm */
    int most_steps;
    bool weighs_rows; /* GMRES measures the residual of the scaled system */
};

/* Adds to one column of x a correction for its residual, which it leaves outdated. The status is
 * HICOND_NOT_CONVERGED if the reduction was not reached. */
hicond_status TYPED(iterate_column)(struct residuals *r, int column, struct iteration iteration);

#endif
