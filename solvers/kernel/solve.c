/* Solves Q x = b through K. Right-hand sides outside the range are refused or projected, and every
 * solution is judged against Q. */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/kernel/iteration.h"

#include <string.h>

enum { WIDEST = 16, MOST_ROUNDS = 3 };

struct column {
    wide *given;      /* the caller's right-hand side, with the prescribed values moved over */
    wide *b, *x;      /* the compatible one, and its solution */
    double size;      /* the largest entry of `given` */
    double departure; /* the largest |d' given| / (|d| size) over the columns d of the basis */
    double slack;     /* what is let through of the residual, since it came with b */
    bool is_due;      /* x is yet to be found */
};

struct job {
    struct kernel *kernel;
    struct kernel_request request;
    struct kernel_iteration it;
    struct vectors in, out;
    double norm;      /* of Q */
    double tolerance; /* of the relative residual, or 0 for rounding level */
    int64_t first;
    int count;
    struct column column[WIDEST];
};

/* How far from the range a right-hand side may be, relative to its size, and pass for rounded. */
static double most_departure(const struct job *job)
{
    return job->kernel->matrix->is_single ? 1e-4 : 1e-10;
}

static double norm_of(const struct job *job, const wide *v)
{
    return TYPED(vector_norm)(job->it.space, v);
}

/* NaN counts as infinite. */
static double largest_of(const struct job *job, const wide *v)
{
    double largest = 0;
    for (int64_t i = 0; i < job->it.space.n; i++) {
        double size = MAGNITUDE(v[i]);
        largest = size <= largest ? largest : isnan(size) ? INFINITY : size;
    }
    return largest;
}

/* a - b, in a spare vector. */
static wide *difference(const struct job *job, const wide *a, const wide *b)
{
    for (int64_t i = 0; i < job->it.space.n; i++)
        job->it.spare[0][i] = a[i] - b[i];
    return job->it.spare[0];
}

/* The row operations that clear the columns of Dirichlet rows. */
static void eliminate_dirichlet(const struct matrix *matrix, wide *v)
{
    const struct sparse *q = &matrix->rows;
    for (int32_t i = 0; matrix->is_dirichlet && i < q->n; i++)
        for (int64_t e = q->start[i]; e < q->start[i + 1]; e++) {
            int32_t j = q->index[e];
            if (matrix->is_dirichlet[j] && j != i)
                v[i] -= ((const wide *)q->values)[e] * (v[j] / ((const wide *)matrix->diagonal)[j]);
        }
}

static void multiply_original(const struct job *job, const wide *x, wide *y)
{
    TYPED(multiply_rows)(&job->kernel->matrix->rows, job->it.space.threads, x, y);
    eliminate_dirichlet(job->kernel->matrix, y);
}

/* The residual that rounding explains. */
static double rounding_in(const struct job *job, const struct column *c)
{
    return kernel_noise(job->kernel) * (job->norm * largest_of(job, c->x) + c->size);
}

static long long number_of(const struct job *job, const struct column *c)
{
    return job->first + (c - job->column) + job->kernel->matrix->base;
}

static hicond_status check_against_basis(const struct job *job, struct column *c)
{
    const struct kernel *kernel = job->kernel;
    const struct sparse *d = &kernel->by_column;
    int32_t worst = 0;
    for (int32_t j = 0; c->size > 0 && j < kernel->column_count; j++) {
        if (kernel->role[j] == COLUMN_LEFT_OUT)
            continue;
        wide product = 0;
        double length = 0;
        for (int64_t k = d->start[j]; k < d->start[j + 1]; k++) {
            product += ((const double *)d->values)[k] * (c->given[d->index[k]] / c->size);
            length += fabs(((const double *)d->values)[k]);
        }
        worst = MAGNITUDE(product) / length > c->departure ? j : worst;
        c->departure = fmax(c->departure, MAGNITUDE(product) / length);
    }
    if (c->departure > most_departure(job) && !job->request.projects)
        return FAIL(HICOND_SINGULAR,
                    "right-hand side %lld is incompatible, so no solution exists: its product with "
                    "column %d of the kernel is %.1e of its size, and not zero. "
                    "incompatible=project removes that part",
                    number_of(job, c), worst + kernel->matrix->base, c->departure);
    return HICOND_OK;
}

/* One pass leaves rounding along the null vectors, which may be all that is left. */
static void deflate_twice(const struct job *job, struct column *c)
{
    for (int pass = 0; pass < 2; pass++)
        TYPED(deflate_right_side)(&job->it, c->b);
    if (largest_of(job, c->b) <= 8 * DBL_EPSILON * c->size)
        memset(c->b, 0, (size_t)job->it.space.n * sizeof(wide));
}

static hicond_status load(const struct job *job, struct column *c)
{
    const struct matrix *matrix = job->kernel->matrix;
    struct transfer in = {.vectors =
                              vectors_from(job->in, SCALAR_COMPLEX, job->first + (c - job->column)),
                          .rows = matrix->n,
                          .count = 1,
                          .width = 1,
                          .block = c->given};
    (void)TYPED(load_block)(&in, job->it.space.threads); /* all columns were checked first */
    if (job->request.sweep->with_lift)
        TYPED(lift_block)(matrix, &in);
    eliminate_dirichlet(matrix, c->given);
    c->size = largest_of(job, c->given);
    c->departure = c->slack = 0;
    c->is_due = true;
    memcpy(c->b, c->given, (size_t)matrix->n * sizeof(wide));
    deflate_twice(job, c);
    return check_against_basis(job, c);
}

/* ---- K x = b ---- */

static bool has_exact_factor(const struct job *job)
{
    const struct setup *setup = job->it.setup;
    return !is_single(setup->settings.scalar) && !is_compressed(&setup->system);
}

/* One sweep for the whole block, where that may well be all that it takes. */
static hicond_status start_exactly(struct job *job)
{
    struct vectors b = {.data = job->column[0].b, .row_step = 1, .column_step = job->it.space.n};
    struct vectors x = b;
    x.data = job->column[0].x;
    TRY(system_sweep(&job->it.setup->system,
                     &(struct sweep){.count = job->count, .in = b, .out = x}));
    for (int j = 0; j < job->count; j++)
        TYPED(deflate_solution)(&job->it, job->column[j].x);
    return HICOND_OK;
}

static void rescale(const struct job *job, const wide *from, bool divides, wide *to)
{
    for (int64_t i = 0; i < job->it.space.n; i++)
        to[i] = divides ? from[i] / job->it.scale[i] : from[i] * job->it.scale[i];
}

/* The shift alone leaves a residual of a few units. That is let through unless x is so large that
 * it would cost digits. */
static hicond_status iterate_to_rounding(struct job *job, const wide *b, wide *x, bool *is_solved)
{
    bool is_narrow = job->kernel->matrix->is_single;
    double unit = is_narrow ? FLT_EPSILON / 64 : DBL_EPSILON, b_norm = norm_of(job, b), residual;
    double size = norm_of(job, x) + b_norm;
    TRY(TYPED(apply_matrix)(&job->it, x, job->it.spare[0]));
    residual = norm_of(job, difference(job, b, job->it.spare[0]));
    *is_solved = residual <= fmin(16 * unit * size, 1e5 * unit * b_norm);
    for (int round = 0; !*is_solved && round < MOST_ROUNDS; round++) {
        double goal = 2 * unit * size;
        TRY(TYPED(iterate)(&job->it, b, x, goal, &residual));
        size = norm_of(job, x) + b_norm;
        *is_solved = residual <= 32 * unit * size;
        if (!(residual <= 16 * goal))
            break;
    }
    return HICOND_OK;
}

/* The residual of Q is a part of that of K, but under a weighted gauge it may be the larger. */
static hicond_status iterate_to_tolerance(struct job *job, bool is_compatible, const wide *b,
                                          wide *x, bool *is_solved)
{
    double wanted = job->tolerance * norm_of(job, b), goal = wanted, residual = 0;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        TRY(TYPED(iterate)(&job->it, b, x, goal, &residual));
        multiply_original(job, x, job->it.spare[0]);
        double original =
            !is_compatible ? residual : norm_of(job, difference(job, b, job->it.spare[0]));
        *is_solved = original <= wanted;
        if (*is_solved || !(residual <= goal))
            break;
        goal = residual * wanted / original / 2;
    }
    return HICOND_OK;
}

/* *is_solved tells whether the iteration reached its goal. */
static hicond_status solve_column(struct job *job, struct column *c, bool has_start,
                                  bool *is_solved)
{
    struct kernel_iteration *it = &job->it;
    bool refines = it->setup->options.refines;
    wide *b = it->spare[1];
    rescale(job, c->b, false, b);
    it->steps = has_start;
    if (has_start)
        rescale(job, c->x, true, c->x);
    else if (job->tolerance > 0 && refines)
        memset(c->x, 0, (size_t)it->space.n * sizeof(wide));
    else
        TRY(TYPED(apply_factor)(it, b, c->x));
    int64_t unrefined = it->steps;
    *is_solved = true;
    if (refines && norm_of(job, b) > 0)
        TRY(job->tolerance > 0
                ? iterate_to_tolerance(job, c->departure <= most_departure(job), b, c->x, is_solved)
                : iterate_to_rounding(job, b, c->x, is_solved));
    rescale(job, c->x, false, c->x);
    if (it->steps - unrefined > it->setup->system.refinement_steps)
        it->setup->system.refinement_steps = it->steps - unrefined;
    return HICOND_OK;
}

/* ---- Q x = b ---- */

static hicond_status check_against_null_vectors(const struct job *job, struct column *c)
{
    double removed = largest_of(job, difference(job, c->given, c->b));
    if (!job->request.projects &&
        removed > most_departure(job) * c->size + 64 * rounding_in(job, c))
        return FAIL(HICOND_SINGULAR,
                    "right-hand side %lld is incompatible, so no solution exists: %.1e of it lies "
                    "along null vectors that the kernel misses, such as those of tunnels and "
                    "cavities. incompatible=project removes that part",
                    number_of(job, c), removed / c->size);
    return HICOND_OK;
}

/* For an incompatible b, Q x is its projection, but x has a part in the kernel. So it is solved
 * for again. */
static void project(const struct job *job, struct column *c)
{
    c->is_due = c->departure > most_departure(job);
    if (!c->is_due) {
        c->slack = 1e3 * c->departure * c->size; /* it spreads as far as the basis reaches */
        return;
    }
    c->departure = 0;
    c->slack = 64 * rounding_in(job, c);
    multiply_original(job, c->x, c->b);
    deflate_twice(job, c);
}

static hicond_status judge(const struct job *job, const struct column *c, bool is_solved)
{
    struct kernel *kernel = job->kernel;
    double x_size = largest_of(job, c->x);
    if (kernel->matrix->is_single && (x_size > FLT_MAX || (x_size > 0 && x_size < FLT_MIN)))
        return FAIL(
            HICOND_INACCURATE,
            "the solution for right-hand side %lld is outside the range of single precision",
            number_of(job, c));
    if (c->size == 0)
        return HICOND_OK;
    double removed = norm_of(job, difference(job, c->given, c->b)) / norm_of(job, c->given);
    multiply_original(job, c->x, job->it.spare[0]);
    double residual = largest_of(job, difference(job, c->b, job->it.spare[0]));
    double error = residual / (job->norm * x_size + c->size);
    /* A huge x has a small backward error even if it solves nothing. */
    bool is_rounding = residual <= fmin(500 * rounding_in(job, c) + c->slack, c->size / 8);
    bool is_accurate = job->tolerance > 0 ? is_solved || is_rounding : is_solved && is_rounding;
    const struct setup *setup = job->it.setup;
    if (!setup->options.refines)
        is_accurate = setup->settings.tolerance > 0 ? error <= 100 * setup->options.tolerance
                                                    : isfinite(x_size);
    if (is_accurate || job->request.is_final) {
        kernel->projected_fraction = fmax(kernel->projected_fraction, removed);
        kernel->backward_error = fmax(kernel->backward_error, isnan(error) ? INFINITY : error);
    }
    if (is_accurate)
        return HICOND_OK;
    return FAIL(HICOND_INACCURATE,
                "the solution for right-hand side %lld is inaccurate: its backward error stays at "
                "%.1e",
                number_of(job, c), error);
}

static hicond_status solve_due_columns(struct job *job, bool *is_solved)
{
    bool any_due = false;
    for (int j = 0; j < job->count; j++)
        any_due |= job->column[j].is_due;
    bool has_start = any_due && has_exact_factor(job);
    if (has_start)
        TRY(start_exactly(job));
    for (int j = 0; j < job->count; j++) {
        bool has_converged = true;
        if (has_start || job->column[j].is_due)
            TRY(solve_column(job, &job->column[j], has_start, &has_converged));
        is_solved[j] &= has_converged;
    }
    return HICOND_OK;
}

static hicond_status solve_block(struct job *job)
{
    bool is_solved[WIDEST] = {false};
    for (int j = 0; j < job->count; j++) {
        is_solved[j] = true;
        TRY(load(job, &job->column[j]));
    }
    TRY(solve_due_columns(job, is_solved));
    for (int j = 0; j < job->count; j++) {
        TRY(check_against_null_vectors(job, &job->column[j]));
        project(job, &job->column[j]);
    }
    TRY(solve_due_columns(job, is_solved));
    hicond_status verdict = HICOND_OK;
    for (int j = job->count - 1; j >= 0; j--)
        if (judge(job, &job->column[j], is_solved[j]) != HICOND_OK)
            verdict = HICOND_INACCURATE;
    for (int j = 0; (verdict == HICOND_OK || job->request.is_final) && j < job->count; j++)
        for (int64_t i = 0; i < job->it.space.n; i++)
            write_entry(&job->out, i, job->first + j, job->column[j].x[i]);
    return verdict;
}

static hicond_status solve_blocks(struct job *job, int64_t *solved)
{
    int64_t n = job->it.space.n, total = job->request.sweep->count;
    int64_t width = has_exact_factor(job) ? system_block_width(&job->it.setup->system) : 1;
    width = width < WIDEST ? width : WIDEST;
    width = width < total ? width : total;
    wide *room = buffer_of(&job->kernel->checks.workspace, 3 * width * n * (int64_t)sizeof(wide));
    if (!room)
        return HICOND_NO_MEMORY;
    for (int j = 0; j < width; j++)
        job->column[j] = (struct column){
            .given = room + j * n, .b = room + (width + j) * n, .x = room + (2 * width + j) * n};
    hicond_status outcome = HICOND_OK;
    for (; *solved < total; *solved += job->count) {
        job->first = *solved;
        job->count = (int)(total - *solved < width ? total - *solved : width);
        hicond_status status = solve_block(job);
        if (status != HICOND_OK && !(status == HICOND_INACCURATE && job->request.is_final))
            return status;
        outcome = status == HICOND_OK ? outcome : status;
    }
    return outcome;
}

hicond_status TYPED(solve_singular)(struct kernel *kernel, struct setup *setup,
                                    struct kernel_request request, int64_t *solved)
{
    const struct sweep *sweep = request.sweep;
    const struct residual_data *data;
    if (kernel->matrix->n == 0)
        return HICOND_OK;
    TRY(TYPED(check_finite)(kernel->matrix, &sweep->in, kernel->matrix->n, sweep->count));
    TRY(system_residual_data(&kernel->checks, false, &data));
    struct job job = {.kernel = kernel,
                      .request = request,
                      .in = sweep->in,
                      .out = sweep->out,
                      .norm = data->norm,
                      .tolerance = setup->options.residual_tolerance};
    /* The transpose of a Hermitian matrix is its conjugate. */
    if (sweep->transposed && kernel->matrix->symmetry == SYMMETRY_HERMITIAN)
        job.in.is_conjugated = job.out.is_conjugated = !sweep->in.is_conjugated;
    hicond_status status = TYPED(iteration_open)(&job.it, kernel, setup, job.tolerance == 0);
    if (status == HICOND_OK)
        status = solve_blocks(&job, solved);
    TYPED(iteration_close)(&job.it);
    return status;
}
