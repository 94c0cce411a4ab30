/* Krylov iterations on K without its shift and its known null vectors, with the factor as the
 * preconditioner. Both the search and the solves use them. */
#ifndef HICOND_KERNEL_ITERATION_H
#define HICOND_KERNEL_ITERATION_H

#include "solvers/kernel/kernel.h"
#include "solvers/krylov/vectors.h"
#include "solvers/solve/precise.h"

/* The vectors are those of S K S, where S is the identity or scales the diagonal to 1. */
struct kernel_iteration {
    const struct kernel *kernel;
    struct setup *setup;
    struct space space;
    double *scale; /* S */
    wide *work;
    wide *spare[2]; /* for the caller */
    /* Optional: an iteration stops once this vector's norm is no more than `vanished`. */
    const wide *watched;
    double vanished;
    int64_t steps; /* applications of the factor so far */
};

/* Close it whatever the result. */
hicond_status TYPED(iteration_open)(struct kernel_iteration *it, const struct kernel *kernel,
                                    struct setup *setup, bool is_scaled);
void TYPED(iteration_close)(struct kernel_iteration *it);

/* These two take unscaled vectors. They take the known null vectors out of a solution, and out of a
 * right-hand side what they make incompatible. */
void TYPED(deflate_solution)(const struct kernel_iteration *it, wide *x);
void TYPED(deflate_right_side)(const struct kernel_iteration *it, wide *b);

/* Both are linear_maps on a struct kernel_iteration. */
hicond_status TYPED(apply_matrix)(void *context, const void *x, void *y);
hicond_status TYPED(apply_factor)(void *context, const void *x, void *y);

/* Improves x until the residual's norm is at most `goal`, or the iteration gets no further. That is
 * no failure: *residual tells. */
hicond_status TYPED(iterate)(struct kernel_iteration *it, const wide *b, wide *x, double goal,
                             double *residual);

static inline wide *null_vector(const struct kernel *kernel, int32_t number)
{
    return (wide *)kernel->null_vectors + (int64_t)number * kernel->matrix->n;
}

#endif
