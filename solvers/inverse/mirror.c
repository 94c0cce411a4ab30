/* The half of a diagonal tile that is not stored. */
#include "solvers/inverse/square.h"

void mirror_diagonal_tile(const struct inverse_square *g, int tile)
{
    int width = height_of(g, tile);
    scalar *own = inverse_tile(g, 0, tile, tile);
    if (g->sides == 2) {
        scalar *other = inverse_tile(g, 1, tile, tile);
        transpose_block(width, width, own, width, false, other, width);
        return;
    }
    for (ptrdiff_t j = 0; j < width; j++) {
        if (g->is_hermitian)
            own[j + j * width] = REAL_PART(own[j + j * width]);
        for (ptrdiff_t i = j + 1; i < width; i++)
            own[j + i * width] = SCALAR_COMPLEX && g->is_hermitian ? CONJUGATE(own[i + j * width])
                                                                   : own[i + j * width];
    }
}
