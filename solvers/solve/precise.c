/* Products with the matrix, and the backward error. */
#include "solvers/solve/precise.h"

#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"

struct product {
    const struct sparse *a;
    const wide *x;
    wide *y;
};

static void multiply_piece(void *context, int64_t begin, int64_t end)
{
    const struct product *p = context;
    for (int64_t i = begin; i < end; i++)
        p->y[i] = row_times(p->a, i, p->x);
}

void TYPED(multiply_rows)(const struct sparse *a, int threads, const wide *x, wide *y)
{
    parallel_for(threads, a->n, 8192, multiply_piece, &(struct product){a, x, y});
}

hicond_status TYPED(solve_one)(struct system *system, bool adjoint, wide *x)
{
    struct vectors vector = one_vector(x);
    vector.is_conjugated = adjoint;
    return system_sweep(
        system, &(struct sweep){.count = 1, .in = vector, .out = vector, .transposed = adjoint});
}

/* NaN stays NaN. */
static double larger(double a, double b)
{
    return a >= b || isnan(a) ? a : b;
}

/* `room` holds three vectors. A lean matrix has no rows in `data`. */
static double column_error(struct system *system, const struct residual_data *data,
                           const struct sweep *sweep, int64_t column, wide *room)
{
    int32_t n = system->matrix->n;
    wide *b = room, *x = room + n, *product = x + n;
    struct transfer in = {.vectors = vectors_from(sweep->in, SCALAR_COMPLEX, column),
                          .rows = n,
                          .count = 1,
                          .width = 1,
                          .block = b};
    struct transfer out = {.vectors = vectors_from(sweep->out, SCALAR_COMPLEX, column),
                           .rows = n,
                           .count = 1,
                           .width = 1,
                           .block = x};
    (void)TYPED(load_block)(&in, system->threads); /* what is not finite shows in the result */
    (void)TYPED(load_block)(&out, system->threads);
    if (sweep->with_lift)
        TYPED(lift_block)(system->matrix, &in);
    if (data->rows)
        TYPED(multiply_rows)(data->rows, system->threads, x, product);
    else
        matrix_multiply_lean(system->matrix, false, (const double *)x, (double *)product);
    double residual = 0, x_norm = 0, b_norm = 0;
    for (int32_t i = 0; i < n; i++) {
        residual = larger(residual, MAGNITUDE(b[i] - product[i]));
        x_norm = larger(x_norm, MAGNITUDE(x[i]));
        b_norm = larger(b_norm, MAGNITUDE(b[i]));
    }
    return residual == 0 ? 0 : (double)(residual / ((long double)data->norm * x_norm + b_norm));
}

static hicond_status backward_error(struct system *system, const struct sweep *sweep, double *error)
{
    struct residual_data lean = {0};
    const struct residual_data *data = &lean;
    if (!system->matrix->is_lean)
        TRY(system_residual_data(system, sweep->transposed, &data));
    wide *room =
        buffer_of(&system->refinement, 3 * (int64_t)system->matrix->n * (int64_t)sizeof(wide));
    if (!room)
        return HICOND_NO_MEMORY;
    if (system->matrix->is_lean) {
        matrix_multiply_lean(system->matrix, true, NULL, (double *)room);
        for (int32_t i = 0; i < system->matrix->n; i++)
            lean.norm = larger(lean.norm, ((const double *)room)[i]);
    }
    *error = 0;
    for (int64_t j = 0; j < sweep->count; j++)
        *error = larger(*error, column_error(system, data, sweep, j, room));
    return HICOND_OK;
}

static hicond_status try_unrefined(struct system *system, bool *is_accurate)
{
    int32_t n = system->matrix->n;
    wide *b = allocate(2 * (int64_t)n, sizeof *b);
    if (!b)
        return HICOND_NO_MEMORY;
    for (int32_t i = 0; i < n; i++)
        b[i] = scattered((uint64_t)i) / natural_scale(system, 0, i);
    struct sweep sweep = {.count = 1, .in = one_vector(b), .out = one_vector(b + n)};
    int64_t solved = 0;
    system->refinement_steps = 0;
    hicond_status status = TYPED(solve_refined)(system, &sweep, false, &solved);
    *is_accurate = status == HICOND_OK && system->refinement_steps == 0;
    release(b);
    return has_failed_outright(status) ? status : HICOND_OK;
}

/* Counts the couplings, and lists them once there is room. */
static void visit_couplings(struct system *system)
{
    const struct matrix *matrix = system->matrix;
    const struct sparse *a = &matrix->rows;
    const wide *values = a->values, *diagonal = matrix->diagonal;
    struct couplings *c = &system->couplings;
    c->count = 0;
    for (int32_t i = 0; i < a->n; i++)
        for (int64_t e = a->start[i]; e < a->start[i + 1]; e++) {
            int32_t j = a->index[e];
            if (!matrix->is_dirichlet[j] || i == j || values[e] == 0)
                continue;
            if (c->value) {
                double scale = system->scale[0] ? system->scale[0][i] / system->scale[0][j] : 1;
                c->row_slot[c->count] = system->route.slot_of[0][i];
                c->dirichlet_slot[c->count] = system->route.slot_of[0][j];
                ((wide *)c->value)[c->count] = values[e] / diagonal[j] * scale;
            }
            c->count++;
        }
}

static hicond_status find_couplings(struct system *system)
{
    struct couplings *c = &system->couplings;
    if (!system->matrix->is_dirichlet)
        return HICOND_OK;
    visit_couplings(system);
    c->row_slot = allocate(c->count, sizeof(int32_t));
    c->dirichlet_slot = allocate(c->count, sizeof(int32_t));
    c->value = allocate(c->count, sizeof(wide));
    if (!c->row_slot || !c->dirichlet_slot || !c->value)
        return HICOND_NO_MEMORY;
    visit_couplings(system);
    return HICOND_OK;
}

const struct precise_steps TYPED(precise_steps) = {
    .solve_refined = TYPED(solve_refined),
    .backward_error = backward_error,
    .condition = TYPED(condition),
    .find_couplings = find_couplings,
    .find_null_vector = TYPED(find_null_vector),
    .probe_compressed = TYPED(probe_compressed),
    .verify_held_pivots = TYPED(verify_held_pivots),
    .null_space = TYPED(null_space),
    .try_unrefined = try_unrefined,
};
