/* The transpose of a dense block. */
#ifndef HICOND_KERNELS_TRANSPOSE_H
#define HICOND_KERNELS_TRANSPOSE_H

#include "runtime/scalar.h"

#include <stdbool.h>
#include <stddef.h>

#define transpose_block TYPED(transpose_block)

/* target(j, i) = source(i, j), for a source of rows x columns. */
void transpose_block(int rows, int columns, const scalar *source, ptrdiff_t source_ld,
                     bool conjugate, scalar *target, ptrdiff_t target_ld);

#endif
