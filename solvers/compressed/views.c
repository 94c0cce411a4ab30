#include "solvers/compressed/views.h"

/* In place, from the last entry back. */
static void spread_kept_rows(const struct piece *piece, int64_t rows, scalar *u)
{
    int32_t shift = piece->origin - piece->place.row;
    for (int64_t j = piece->u.columns - 1; j >= 0; j--) {
        const scalar *from = u + j * piece->u.rows;
        scalar *to = u + j * rows;
        for (int64_t i = rows - 1, k = piece->u.rows - 1; i >= 0; i--)
            to[i] = k >= 0 && piece->kept[k] + shift == i ? from[k--] : 0;
    }
}

struct tile_view TYPED(view_piece)(struct work *w, const struct piece *piece, int number)
{
    struct tile_view view = {piece->place.row_end - piece->place.row,
                             piece->place.column_end - piece->place.column,
                             piece->rank,
                             piece->u.data,
                             piece->v.data,
                             piece->u.ld,
                             piece->v.ld};
    if (piece->rank == 0 || (!piece->kept && !piece->u.is_narrow))
        return view;
    int64_t u_entries = (int64_t)view.rows * piece->u.columns;
    int64_t v_entries = (int64_t)piece->v.rows * piece->v.columns;
    scalar *u = room(w, ROOM_VIEW + number, u_entries + v_entries), *v = u + u_entries;
    TYPED(unpack)(&piece->u, u);
    if (piece->kept)
        spread_kept_rows(piece, view.rows, u);
    TYPED(unpack)(&piece->v, v);
    view.u = u;
    view.v = v;
    view.ldu = view.rows;
    return view;
}
