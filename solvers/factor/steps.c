/* The block inversion and the Schur complement, a tile at a time. */
#include "solvers/factor/tiles.h"

#include <string.h>

enum { SMALLEST_BLAS_TILE = 96 };

void TYPED(invert_tile)(const struct step *step, scalar *const *tiles, void *scratch)
{
    const struct factor *factor = step->run->factor;
    const struct front *front = &factor->plan->fronts[step->front];
    struct panel p = panel_of(factor, kernels_of(factor), front, step->panel);
    struct inversion v = {.order = p.width,
                          .ld = padded_height(front->panel_height),
                          .conjugate = factor->settings.is_hermitian,
                          .null_tolerance = step->run->null_tolerance,
                          .pivot_size = factor->pivot_size + p.position,
                          .scratch = scratch};
    for (int side = 0; side < factor->plan->sides; side++) {
        v.tile[side] = tiles[side];
        v.triangle[side] = factor_tile(factor, front, side, p.number, p.number);
        v.swaps[side] = factor->swaps[side] ? factor->swaps[side] + p.position : NULL;
    }
    if (factor->settings.method == METHOD_CHOLESKY) {
        bool is_large = factor->settings.uses_blas && p.width >= SMALLEST_BLAS_TILE;
        int failed = (is_large ? TYPED(lapack_cholesky) : p.kernels->cholesky)(
            p.width, v.tile[0], v.ld, v.triangle[0], v.pivot_size);
        if (failed >= 0)
            stop_at(step->run, p.position + failed);
        return;
    }
    v.pivots = (struct pivot *)factor->pivots + p.position;
    if (factor->settings.method == METHOD_LU) {
        (step->run->bounds_both_sides ? TYPED(lu_with_complete_pivoting) : p.kernels->lu)(&v);
    } else {
        v.inverse_pivots = (struct pivot *)factor->inverse_pivots + p.position;
        p.kernels->ldlt(&v);
    }
}

static void invert_step(const struct step *step, void *scratch)
{
    const struct factor *factor = step->run->factor;
    scalar *tiles[2] = {NULL, NULL};
    for (int side = 0; side < factor->plan->sides; side++)
        tiles[side] = front_tile(factor, step->front, side, step->panel, step->panel, scratch);
    TYPED(invert_tile)(step, tiles, scratch);
}

/* Keeps the largest entry of a column. A maximum is the same in any order of arrival. */
static void record_growth(const struct step *step, int32_t position, float size, int32_t partner)
{
    uint32_t bits;
    memcpy(&bits, &size, sizeof bits);
    _Atomic uint64_t *record = step->run->factor->growth + position;
    uint64_t known = *record, found = (uint64_t)bits << 32 | (uint32_t)partner;
    while (found > known && !atomic_compare_exchange_weak(record, &known, found))
        ;
    step->run->has_growth = true;
}

/* Pivots are chosen inside the diagonal tile, and judged afterwards by the rows below it. A held
 * pivot is right only if those are negligible too. */
void TYPED(check_growth)(const struct step *step, int side, int rows, const scalar *tile)
{
    const struct factor_run *run = step->run;
    const struct panel panel = panel_of(run->factor, kernels_of(run->factor),
                                        &run->factor->plan->fronts[step->front], step->panel);
    const struct panel *p = &panel;
    const double *pivot_size = run->factor->pivot_size + p->position;
    bool has_held = false;
    for (int j = 0; j < p->width; j++)
        has_held |= pivot_size[j] == 0;
    /* Side 1 holds U, which is nearly always bounded well enough through L. */
    bool has_large =
        side == 0 ? p->kernels->exceeds((int64_t)rows * p->width, tile, (real)run->growth_bound)
                  : run->bounds_both_sides;
    for (int j = 0; (has_held || has_large) && j < p->width; j++, tile += rows) {
        bool is_held = pivot_size[j] == 0;
        double largest = 0;
        for (int i = 0; (is_held || has_large) && i < rows; i++)
            largest = ROUGH_MAGNITUDE(tile[i]) > largest ? ROUGH_MAGNITUDE(tile[i]) : largest;
        double growth = side == 0 || is_held ? largest : largest / pivot_size[j];
        if (growth <= (is_held ? run->null_tolerance : run->growth_bound))
            continue;
        int where = 0; /* the nearest row that would serve as a partner makes the least fill */
        while (!(ROUGH_MAGNITUDE(tile[where]) >= largest / 4))
            where++;
        int32_t row = front_cuts(run->factor->plan, p->front)[step->row] + where;
        record_growth(step, p->position + j, (float)fmax(fmin(growth, FLT_MAX), FLT_MIN),
                      row_position(run->factor->plan, p->front, row));
    }
}

static void divide_step(const struct step *step, void *scratch)
{
    (void)scratch;
    const struct factor *factor = step->run->factor;
    const struct front *front = &factor->plan->fronts[step->front];
    struct panel p = panel_of(factor, kernels_of(factor), front, step->panel);
    int rows = (int)tile_ld(factor->plan, front, step->row, p.number);
    for (int side = 0; side < factor->plan->sides; side++) {
        scalar *tile = factor_tile(factor, front, side, step->row, p.number);
        panel_forward(&p, opposite(factor, side), factor->settings.is_hermitian, rows, tile);
        panel_inverse_pivots(&p, false, rows, tile);
        if (factor->growth)
            TYPED(check_growth)(step, side, rows, tile);
    }
}

static void schur_step(const struct step *step, void *scratch)
{
    const struct factor *factor = step->run->factor;
    const struct plan *plan = factor->plan;
    const struct front *front = &plan->fronts[step->front];
    struct panel p = panel_of(factor, step_kernels(step), front, step->panel);
    struct update u = {.rows = (int)tile_ld(plan, front, step->row, p.number),
                       .columns = (int)tile_ld(plan, front, step->column, p.number),
                       .depth = p.width,
                       .ldc = tile_ld(plan, front, step->row, step->column),
                       .conjugate = factor->settings.is_hermitian,
                       .lower = step->row == step->column};
    u.lda = u.rows;
    u.ldb = u.columns;
    for (int side = 0; side < plan->sides; side++) {
        u.a = factor_tile(factor, front, side, step->row, p.number);
        u.b = factor_tile(factor, front, opposite(factor, side), step->column, p.number);
        u.c = front_tile(factor, step->front, side, step->row, step->column, scratch);
        bool is_for_blas = factor->settings.uses_blas && !step->is_on_device &&
                           u.rows >= SMALLEST_BLAS_TILE && u.columns >= SMALLEST_BLAS_TILE;
        if (factor->settings.method == METHOD_LDLT)
            u.pivots = (struct pivot *)factor->pivots + p.position;
        if (u.pivots && (is_for_blas || step->is_on_device)) {
            scalar *scaled = (scalar *)scratch + packing_scalars(p.width);
            p.kernels->multiply_pivots(u.columns, p.width, u.pivots, false, u.b, scaled, u.ldb);
            u.b = scaled;
            u.pivots = NULL;
        }
        if (is_for_blas)
            TYPED(blas_update)(&u);
        else
            p.kernels->update(&u, scratch);
    }
}

static void small_front_step(const struct step *first, void *scratch)
{
    struct step step = *first;
    TYPED(merge_small_front)(&step, scratch);
    invert_step(&step, scratch);

    step.row = 1;
    divide_step(&step, scratch);
    step.column = 1;
    schur_step(&step, scratch);
}

/* The tiles become Q = B inverse(A), and the diagonal tile -inverse(A): negated, since the solve's
 * products subtract. Side 0 of LU holds the transpose, for transposed solves. */
static void store_inverse_step(const struct step *step, void *scratch)
{
    const struct factor *factor = step->run->factor;
    const struct front *front = &factor->plan->fronts[step->front];
    struct panel p = panel_of(factor, kernels_of(factor), front, step->panel);
    int last_side = factor->plan->sides - 1;
    ptrdiff_t width = p.width;
    for (int side = 0; side <= last_side; side++)
        for (int i = p.number + 1; i < front->tiles; i++)
            panel_backward(&p, side, false, (int)tile_ld(factor->plan, front, i, p.number),
                           factor_tile(factor, front, side, i, p.number));
    scalar *transposed = scratch;
    memset(transposed, 0, (size_t)(width * width) * sizeof(scalar));
    for (ptrdiff_t j = 0; j < width; j++)
        transposed[j + j * width] = -1;
    panel_forward(&p, 0, false, p.width, transposed);
    panel_inverse_pivots(&p, true, p.width, transposed);
    panel_backward(&p, last_side, factor->settings.is_hermitian, p.width, transposed);
    memcpy(factor_tile(factor, front, 0, p.number, p.number), transposed,
           (size_t)(width * width) * sizeof(scalar));
    scalar *inverse = factor_tile(factor, front, last_side, p.number, p.number);
    for (ptrdiff_t j = 0; j < width; j++)
        for (ptrdiff_t i = 0; i < width; i++)
            inverse[i + j * width] = transposed[j + i * width];
}

static void read_pivot(const struct factor *factor, int32_t position, double *parts)
{
    struct pivot pivot = ((const struct pivot *)factor->pivots)[position];
    parts[0] = REAL_PART(pivot.diagonal);
    parts[1] = IMAGINARY_PART(pivot.diagonal);
    parts[2] = REAL_PART(pivot.coupling);
    parts[3] = IMAGINARY_PART(pivot.coupling);
}

const struct front_steps TYPED(front_steps) = {
    .merge = TYPED(merge_step),
    .invert = invert_step,
    .divide = divide_step,
    .schur = schur_step,
    .build = TYPED(build_step),
    .small_front = small_front_step,
    .store_inverse = store_inverse_step,
    .read_update = TYPED(read_update),
    .read_pivot = read_pivot,
};
