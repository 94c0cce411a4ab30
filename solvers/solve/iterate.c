#include "solvers/solve/iterate.h"

#include "runtime/memory.h"
#include "solvers/krylov/krylov.h"

hicond_status TYPED(solve_rescaled)(struct system *system, bool transposed, wide *x)
{
    double largest = 0;
    for (int32_t i = 0; i < system->matrix->n; i++)
        largest = larger(largest, ROUGH_MAGNITUDE(x[i]) * natural_scale(system, transposed, i));
    int exponent = isnormal(largest) ? ilogb(largest) : 0;
    double in_factor = ldexp(1, -exponent), out_factor = ldexp(1, exponent);
    hicond_status status = system_sweep(system, &(struct sweep){.count = 1,
                                                                .in = one_vector(x),
                                                                .out = one_vector(x),
                                                                .transposed = transposed,
                                                                .in_factor = &in_factor});
    for (int32_t i = 0; i < system->matrix->n; i++)
        x[i] *= out_factor;
    return status;
}

struct operators {
    const struct residuals *r;
    bool weighs_rows;
};

static double weight_of(const struct operators *o, int32_t i)
{
    return o->weighs_rows ? natural_scale(o->r->system, o->r->transposed, i) : 1;
}

static hicond_status multiply(void *context, const void *x, void *y)
{
    const struct operators *o = context;
    const struct system *system = o->r->system;
    TYPED(multiply_rows)(o->r->data->rows, system->threads, x, y);
    for (int32_t i = 0; o->weighs_rows && i < system->matrix->n; i++)
        ((wide *)y)[i] *= weight_of(o, i);
    return HICOND_OK;
}

static hicond_status precondition(void *context, const void *x, void *y)
{
    const struct operators *o = context;
    for (int32_t i = 0; i < o->r->system->matrix->n; i++)
        ((wide *)y)[i] = ((const wide *)x)[i] / weight_of(o, i);
    return TYPED(solve_rescaled)(o->r->system, o->r->transposed, y);
}

/* Dirichlet rows leave the factor symmetric, but not the matrix. */
static bool suits_conjugate_gradients(const struct system *system)
{
    return is_compressed(system) && system->factor.settings.method == METHOD_CHOLESKY &&
           !system->matrix->is_dirichlet;
}

hicond_status TYPED(iterate_column)(struct residuals *r, int column, struct iteration iteration)
{
    struct system *system = r->system;
    int64_t n = system->matrix->n;
    wide *residual = allocate_zeroed(2 * n, sizeof *residual);
    if (!residual)
        return HICOND_NO_MEMORY;
    wide *correction = residual + n;
    struct operators operators = {.r = r};
    struct krylov krylov = {.n = n,
                            .threads = system->threads,
                            .multiply = multiply,
                            .precondition = precondition,
                            .context = &operators,
                            .tolerance = iteration.reduction,
                            .iteration_limit = iteration.most_steps,
                            .restart = GMRES_RESTART};
    hicond_status status = HICOND_NOT_DEFINITE;
    /* A compressed Cholesky factor may exist for a matrix that is slightly indefinite. */
    for (int method = !suits_conjugate_gradients(system);
         method < 2 && status == HICOND_NOT_DEFINITE; method++) {
        operators.weighs_rows = method == 1 && iteration.weighs_rows;
        for (int32_t i = 0; i < n; i++) {
            residual[i] = r->r[(int64_t)i * r->width + column] * weight_of(&operators, i);
            correction[i] = 0;
        }
        status =
            (method ? TYPED(gmres) : TYPED(conjugate_gradients))(&krylov, residual, correction);
        system->refinement_steps += krylov.iterations;
    }
    for (int64_t i = 0; i < n; i++)
        r->x[i * r->width + column] += correction[i];
    release(residual);
    return status == HICOND_OK || has_failed_outright(status) ? status : HICOND_NOT_CONVERGED;
}
