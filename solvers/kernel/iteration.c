#include "solvers/kernel/iteration.h"

#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/krylov/krylov.h"
#include "solvers/solve/iterate.h"

enum { MOST_ITERATIONS = 400 };

hicond_status TYPED(iteration_open)(struct kernel_iteration *it, const struct kernel *kernel,
                                    struct setup *setup, bool is_scaled)
{
    int64_t n = kernel->matrix->n;
    *it = (struct kernel_iteration){.kernel = kernel,
                                    .setup = setup,
                                    .space = {n, setup->options.threads},
                                    .scale = allocate(n, sizeof(double)),
                                    .work = allocate(3 * n, sizeof(wide))};
    if (!it->scale || !it->work)
        return HICOND_NO_MEMORY;
    it->spare[0] = it->work + n;
    it->spare[1] = it->work + 2 * n;
    for (int64_t i = 0; i < n; i++)
        it->scale[i] = is_scaled ? 1 / sqrt(kernel->size[i]) : 1;
    return HICOND_OK;
}

void TYPED(iteration_close)(struct kernel_iteration *it)
{
    release(it->scale);
    release(it->work);
}

void TYPED(deflate_solution)(const struct kernel_iteration *it, wide *x)
{
    const double *weight = it->kernel->weight;
    for (int32_t k = 0; k < it->kernel->null_count; k++) {
        const wide *z = null_vector(it->kernel, k);
        wide share = 0;
        for (int64_t i = 0; i < it->space.n; i++)
            share += CONJUGATE(z[i]) * weight[i] * x[i];
        for (int64_t i = 0; i < it->space.n; i++)
            x[i] -= share * z[i];
    }
}

/* The left null vectors of a complex symmetric matrix are the conjugates of its right ones. */
void TYPED(deflate_right_side)(const struct kernel_iteration *it, wide *b)
{
    const double *weight = it->kernel->weight;
    bool is_plain = SCALAR_COMPLEX && it->kernel->matrix->symmetry == SYMMETRY_PLAIN;
    for (int32_t k = 0; k < it->kernel->null_count; k++) {
        const wide *z = null_vector(it->kernel, k);
        wide share = 0;
        for (int64_t i = 0; i < it->space.n; i++)
            share += (is_plain ? z[i] : CONJUGATE(z[i])) * b[i];
        for (int64_t i = 0; i < it->space.n; i++)
            b[i] -= share * weight[i] * (is_plain ? CONJUGATE(z[i]) : z[i]);
    }
}

hicond_status TYPED(apply_matrix)(void *context, const void *x, void *y)
{
    const struct kernel_iteration *it = context;
    const struct kernel *kernel = it->kernel;
    wide *product = y;
    for (int64_t i = 0; i < it->space.n; i++)
        it->work[i] = ((const wide *)x)[i] * it->scale[i];
    TYPED(multiply_rows)(&it->setup->matrix->rows, it->space.threads, it->work, product);
    for (int64_t i = 0; i < it->space.n; i++)
        product[i] -= kernel->shift * kernel->size[i] * it->work[i];
    TYPED(deflate_right_side)(it, product);
    for (int64_t i = 0; i < it->space.n; i++)
        product[i] *= it->scale[i];
    return HICOND_OK;
}

hicond_status TYPED(apply_factor)(void *context, const void *x, void *y)
{
    struct kernel_iteration *it = context;
    wide *result = y;
    if (it->watched && TYPED(vector_norm)(it->space, it->watched) <= it->vanished)
        return HICOND_CANCELLED;
    for (int64_t i = 0; i < it->space.n; i++)
        result[i] = ((const wide *)x)[i] / it->scale[i];
    TYPED(deflate_right_side)(it, result);
    it->steps++;
    hicond_status status = TYPED(solve_rescaled)(&it->setup->system, false, result);
    if (status == HICOND_BAD_INPUT || status == HICOND_INACCURATE)
        return FAIL(HICOND_INACCURATE, "the solution overflows");
    TYPED(deflate_solution)(it, result);
    for (int64_t i = 0; i < it->space.n; i++)
        result[i] *= 1 / it->scale[i];
    return status;
}

hicond_status TYPED(iterate)(struct kernel_iteration *it, const wide *b, wide *x, double goal,
                             double *residual)
{
    struct krylov krylov = {.n = it->space.n,
                            .threads = it->space.threads,
                            .multiply = TYPED(apply_matrix),
                            .precondition = TYPED(apply_factor),
                            .context = it,
                            .reference = goal,
                            .tolerance = 1,
                            .iteration_limit = MOST_ITERATIONS,
                            .restart = GMRES_RESTART};
    hicond_status status = it->setup->settings.method == METHOD_CHOLESKY
                               ? TYPED(conjugate_gradients)(&krylov, b, x)
                               : TYPED(gmres)(&krylov, b, x);
    *residual = isnan(krylov.residual) ? INFINITY : krylov.residual * goal;
    bool has_stopped = status == HICOND_NOT_CONVERGED || status == HICOND_NOT_DEFINITE ||
                       status == HICOND_CANCELLED || status == HICOND_INACCURATE;
    return has_stopped ? HICOND_OK : status;
}
