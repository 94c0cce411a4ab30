/*
 * LDL' of a diagonal tile with rook pivoting (Ashcraft, Grimes and Lewis, SIAM J. Matrix Anal.
 * Appl. 20, 1998). Within a block of pivots it looks left: a column is brought up to date only when
 * it is a candidate.
 */

static const double diagonal_share = 0.5; /* of a column's largest entry, for a 1x1 pivot */

/* Entries [step, order) of a column of what remains after `step` pivots, of which the tile has
 * seen those before `applied`. */
KERNEL void remaining_column(const struct inversion *v, int applied, int step, int column,
                             scalar *entries)
{
    const scalar *a = v->tile[0];
    scalar *weights = v->scratch + 2 * v->order;
    ptrdiff_t ld = v->ld;
    for (int i = step; i < column; i++)
        entries[i] = conjugate_if(v->conjugate, a[column + i * ld]);
    copy_entries(v->order - column, a + column + column * ld, entries + column);
    for (int j = applied; j < step; j++)
        weights[j - applied] = conjugate_if(v->conjugate, a[column + j * ld]);
    multiply_pivots(1, step - applied, v->pivots + applied, true, weights, weights, 1);
    subtract_product(v->order - step, step - applied, a + step + applied * ld, ld, weights,
                     entries + step, false);
    if (v->conjugate)
        entries[column] = REAL_PART(entries[column]);
}

/* Exchanges unknowns `step` and a later one, in the tile and in two columns taken from it. */
KERNEL void exchange_unknowns(const struct inversion *v, int step, int other, scalar *first,
                              scalar *second)
{
    v->swaps[0][step] = other;
    if (other == step)
        return;
    scalar *a = v->tile[0];
    ptrdiff_t ld = v->ld;
    exchange(a + step, a + other, step, ld);
    exchange(a + step + step * ld, a + other + other * ld, 1, 1);
    exchange(a + other + 1 + step * ld, a + other + 1 + other * ld, v->order - other - 1, 1);
    for (int i = step + 1; i < other; i++) {
        scalar kept = a[i + step * ld];
        a[i + step * ld] = conjugate_if(v->conjugate, a[other + i * ld]);
        a[other + i * ld] = conjugate_if(v->conjugate, kept);
    }
    a[other + step * ld] = conjugate_if(v->conjugate, a[other + step * ld]);
    exchange(first + step, first + other, 1, 1);
    if (second)
        exchange(second + step, second + other, 1, 1);
}

KERNEL void single_pivot(const struct inversion *v, int step, const scalar *column, bool is_held)
{
    scalar *l = v->tile[0] + step * v->ld, pivot = is_held ? 1 : column[step];
    scalar reciprocal = v->conjugate ? 1 / REAL_PART(pivot) : 1 / pivot;
    v->pivots[step] = (struct pivot){pivot, 0};
    v->inverse_pivots[step] = (struct pivot){reciprocal, 0};
    v->pivot_size[step] = is_held ? 0 : ROUGH_MAGNITUDE(pivot);
    l[step] = 1;
    combine_columns(v->order - step - 1, column + step + 1, is_held ? 0 : reciprocal, NULL, 0,
                    l + step + 1);
}

KERNEL void double_pivot(const struct inversion *v, int step, const scalar *first,
                         const scalar *second)
{
    scalar below = first[step + 1], above = conjugate_if(v->conjugate, below);
    /* The coupling is the block's largest entry, so dividing by it first cannot overflow. */
    scalar top = first[step] / below, bottom = second[step + 1] / above;
    scalar factor = 1 / (top * bottom - 1);
    struct pivot *inverse = v->inverse_pivots + step;
    v->pivots[step] = (struct pivot){first[step], below};
    v->pivots[step + 1] = (struct pivot){second[step + 1], above};
    inverse[0] = (struct pivot){bottom * factor / below, -factor / above};
    inverse[1] = (struct pivot){top * factor / above, -factor / below};
    v->pivot_size[step] = v->pivot_size[step + 1] = ROUGH_MAGNITUDE(below);

    scalar *l = v->tile[0] + step + step * v->ld;
    int rows = v->order - step - 2;
    first += step + 2;
    second += step + 2;
    l[0] = l[1 + v->ld] = 1;
    l[1] = 0;
    combine_columns(rows, first, inverse[0].diagonal, second, inverse[0].coupling, l + 2);
    combine_columns(rows, first, inverse[1].coupling, second, inverse[1].diagonal, l + 2 + v->ld);
}

/* Takes the next pivot, and returns its order. */
KERNEL int ldlt_step(const struct inversion *v, int applied, int step)
{
    scalar *first = v->scratch, *second = v->scratch + v->order;
    int column = step, row = step;
    remaining_column(v, applied, step, column, first);
    if (leads_column(v->order - step, first + step, diagonal_share, v->null_tolerance)) {
        v->swaps[0][step] = step;
        single_pivot(v, step, first, false);
        return 1;
    }
    double largest = largest_entry(first, step, v->order, column, &row);
    double diagonal = ROUGH_MAGNITUDE(first[column]);
    bool is_held = largest <= v->null_tolerance && diagonal <= v->null_tolerance;
    while (!is_held && diagonal < diagonal_share * largest) {
        int next_row = column;
        remaining_column(v, applied, step, row, second);
        double next_largest = largest_entry(second, step, v->order, row, &next_row);
        diagonal = ROUGH_MAGNITUDE(second[row]);
        if (diagonal < diagonal_share * next_largest &&
            (next_row == column || next_largest <= largest)) {
            exchange_unknowns(v, step, column, first, second);
            exchange_unknowns(v, step + 1, row == step ? column : row, first, second);
            double_pivot(v, step, first, second);
            return 2;
        }
        scalar *spare = first;
        first = second;
        second = spare;
        column = row;
        row = next_row;
        largest = next_largest;
        is_held = largest <= v->null_tolerance && diagonal <= v->null_tolerance;
    }
    exchange_unknowns(v, step, column, first, NULL);
    single_pivot(v, step, first, is_held);
    return 1;
}

KERNEL void apply_ldlt_pivots(const struct inversion *v, int applied, int step)
{
    int rows = v->order - step;
    struct product p = {.depth = step - applied,
                        .a = v->tile[0] + step + applied * v->ld,
                        .lda = v->ld,
                        .b = v->scratch,
                        .b_down = rows,
                        .b_across = 1,
                        .c = v->tile[0] + step + step * v->ld,
                        .ldc = v->ld,
                        .conjugate = v->conjugate,
                        .ahead = v->scratch};
    for (int k = 0; k < p.depth; k++)
        copy_entries(rows, p.a + k * v->ld, v->scratch + k * rows);
    multiply_pivots(rows, p.depth, v->pivots + applied, false, v->scratch, v->scratch, rows);
    for (int j = 0; j < rows; j += BLOCK_COLUMNS)
        product_columns(&p, j, rows, j, smaller(rows - j, BLOCK_COLUMNS));
}

KERNEL void ldlt(const struct inversion *v)
{
    for (int step = 0, applied = 0; step < v->order;) {
        step += ldlt_step(v, applied, step);
        if (step - applied >= PIVOT_BLOCK && v->order - step >= STRIP) {
            apply_ldlt_pivots(v, applied, step);
            applied = step;
        }
    }
    pack_triangle(v->order, v->tile[0], v->ld, v->triangle[0]);
}
