/* Every kernel, compiled for the including file's vectors. Each part uses those above it. */
#include "runtime/topology.h"

/* clang-format off */
#include "runtime/kernels/cpu/arithmetic.inc"
#include "runtime/kernels/cpu/product.inc"
#include "runtime/kernels/cpu/stream.inc"
#include "runtime/kernels/cpu/maxima.inc"
#include "runtime/kernels/cpu/pivots.inc"
#include "runtime/kernels/cpu/update.inc"
#include "runtime/kernels/cpu/merge.inc"
#include "runtime/kernels/cpu/divide.inc"
#include "runtime/kernels/cpu/solve.inc"
#include "runtime/kernels/cpu/cholesky.inc"
#include "runtime/kernels/cpu/interleave.inc"
#include "runtime/kernels/cpu/ldlt.inc"
#include "runtime/kernels/cpu/lu.inc"
/* clang-format on */

const struct kernels KERNEL_TABLE = {
    .update = update,
    .multiply = multiply,
    .merge = merge,
    .merge_front = merge_front,
    .cholesky = cholesky,
    .ldlt = ldlt,
    .lu = lu,
    .divide_forward = divide_forward,
    .divide_backward = divide_backward,
    .multiply_pivots = multiply_pivots,
    .exceeds = exceeds,
    .weighted_maxima = weighted_maxima,
    .interleave = interleave,
    .separate = separate,
    .tile_forward = tile_forward,
    .tile_backward = tile_backward,
};
