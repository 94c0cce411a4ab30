/* LU of a diagonal tile by Crout's method, with threshold pivoting by rows. Side 0 holds L, and
 * the rest of the tile, which has seen the pivots before `applied`; side 1 receives U'. */

/* Staying on the diagonal keeps the permutation's cycles short, and a repair moves whole cycles. */
static const double diagonal_preference = 0.25;

/* entries -= factor[first:, applied:step] other[step, applied:step]' */
INLINE void subtract_eliminated(const struct inversion *v, int applied, int step, int first,
                                const scalar *factor, const scalar *other, scalar *entries)
{
    scalar *weights = v->scratch + v->order;
    for (int j = applied; j < step; j++)
        weights[j - applied] = other[step + j * v->ld];
    if (first < v->order)
        subtract_product(v->order - first, step - applied, factor + first + applied * v->ld, v->ld,
                         weights, entries + first, false);
}

KERNEL void apply_lu_pivots(const struct inversion *v, int applied, int step)
{
    multiply(&(struct multiplication){.rows = v->order - step,
                                      .columns = v->order - step,
                                      .depth = step - applied,
                                      .a = v->tile[0] + step + applied * v->ld,
                                      .b = v->tile[1] + step + applied * v->ld,
                                      .c = v->tile[0] + step + step * v->ld,
                                      .lda = v->ld,
                                      .b_down = v->ld,
                                      .b_across = 1,
                                      .ldc = v->ld});
}

KERNEL void exchange_columns(const struct inversion *v, int step, int other)
{
    if (other == step)
        return;
    scalar *a = v->tile[0] + step;
    exchange(a + step * v->ld, a + other * v->ld, v->order - step, 1);
    exchange(v->tile[1] + step, v->tile[1] + other, step, v->ld);
}

/* Brings a usable column up to date in the scratch, and returns its pivot row, or -1 if none is
 * left. Negligible columns are passed over: holding them last is what reveals the rank. Those
 * before *next were negligible at an earlier step, and stay so. */
KERNEL int find_pivot(const struct inversion *v, int applied, int step, int *next)
{
    scalar *a = v->tile[0], *column = v->scratch;
    while (*next < v->order) {
        int other = (*next)++;
        exchange_columns(v, step, other);
        v->swaps[1][step] = other;
        copy_entries(v->order - step, a + step + step * v->ld, column + step);
        subtract_eliminated(v, applied, step, step, a, v->tile[1], column);
        if (leads_column(v->order - step, column + step, diagonal_preference, v->null_tolerance))
            return step;
        int row = step;
        double largest = largest_entry(column, step, v->order, -1, &row);
        double diagonal = ROUGH_MAGNITUDE(column[step]);
        if (largest > v->null_tolerance || isnan(diagonal))
            return diagonal < diagonal_preference * largest ? row : step;
        exchange_columns(v, step, other);
    }
    return -1;
}

KERNEL void lu(const struct inversion *v)
{
    scalar *a = v->tile[0], *u = v->tile[1], *column = v->scratch;
    ptrdiff_t ld = v->ld;
    int order = v->order, row = 0, next = 0;
    for (int j = 0; j < order; j++)
        for (int i = j + 1; i < order; i++)
            a[j + i * ld] = u[i + j * ld];
    for (int step = 0, applied = 0; step < order; step++) {
        if (step - applied >= PIVOT_BLOCK && order - step >= STRIP && row >= 0) {
            apply_lu_pivots(v, applied, step);
            applied = step;
        }
        row = row < 0 ? row : find_pivot(v, applied, step, &next);
        scalar *l_column = a + step * ld, *u_row = u + step * ld;
        v->swaps[0][step] = row < 0 ? step : row;
        if (row < 0) {
            for (int i = step; i < order; i++)
                l_column[i] = u_row[i] = i == step;
            v->swaps[1][step] = step;
            v->pivots[step] = (struct pivot){1, 0};
            v->pivot_size[step] = 0;
            continue;
        }
        if (row != step) {
            exchange(a + step, a + row, order, ld);
            exchange(column + step, column + row, 1, 1);
        }
        for (int j = step + 1; j < order; j++)
            u_row[j] = a[step + j * ld];
        subtract_eliminated(v, applied, step, step + 1, u, a, u_row);
        u_row[step] = column[step];
        v->pivots[step] = (struct pivot){column[step], 0};
        l_column[step] = 1;
        combine_columns(order - step - 1, column + step + 1, 1 / column[step], NULL, 0,
                        l_column + step + 1);
        v->pivot_size[step] = ROUGH_MAGNITUDE(column[step]);
    }
    pack_triangle(order, a, ld, v->triangle[0]);
    pack_triangle(order, u, ld, v->triangle[1]);
}
