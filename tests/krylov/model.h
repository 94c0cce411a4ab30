/* Random element matrices on the pattern of a grid of quadrilaterals, in any scalar type. */
#ifndef HICOND_TESTS_KRYLOV_MODEL_H
#define HICOND_TESTS_KRYLOV_MODEL_H

#include "tests/matrix/forms.h"

#include <hicond/iterative.h>

struct model_kind {
    int cells, degree;
    hicond_scalar scalar;
    bool is_skewed; /* not Hermitian */
    bool is_fixed;  /* on the whole boundary, with random values */
    double shift;   /* added to the diagonal of every element, which is definite without it */
    int base;
};

/* A matrix of elements with 32-bit indices, in test memory. */
hicond_matrix model_elements(struct model_kind kind);
/* The same matrix as HICOND_COORDINATES, HICOND_CSR or HICOND_CSC, without fixed unknowns. */
hicond_matrix model_entries(const hicond_matrix *elements, hicond_layout layout,
                            hicond_stored stored);
void *model_vector(hicond_scalar scalar, int64_t n);
/* |b - A x| / |b| on the free rows of a matrix of elements; infinite for a wrong fixed value. */
double model_residual(const hicond_matrix *a, const void *b, const void *x);

/* A solver with options given as "name=value name=value". */
hicond_iterative *solver_with(const char *options);
/* Sets up and solves once. Returns the iteration count, or -1 after a failed check. */
int solve_once(const char *options, const hicond_matrix *a, const void *b, void *x);

#endif
