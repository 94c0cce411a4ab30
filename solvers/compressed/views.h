/* Pieces of the factor as plain matrices of its own type, however they are stored. */
#ifndef HICOND_COMPRESSED_VIEWS_H
#define HICOND_COMPRESSED_VIEWS_H

#include "solvers/compressed/work.h"

/* u v, with u of rows x rank and v of rank x columns, both column-major; with DENSE, u alone. */
struct tile_view {
    int rows, columns, rank;
    const scalar *u, *v;
    ptrdiff_t ldu, ldv;
};

/* A piece that is not stored plainly is unpacked into the view room of that number, 0 or 1. */
struct tile_view TYPED(view_piece)(struct work *w, const struct piece *piece, int number);

#endif
