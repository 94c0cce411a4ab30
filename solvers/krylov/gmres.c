/* Restarted flexible GMRES (Saad, SIAM J. Sci. Comput. 14, 1993). */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/krylov/cycles.h"

/* Vectors and columns are allocated when an iteration first reaches them. */
struct arnoldi {
    int length;    /* of a cycle */
    wide **basis;  /* length + 1 orthonormal vectors; the first is the cycle's residual */
    wide **search; /* the preconditioned basis */
    wide **column; /* of the Hessenberg matrix, rotated into a triangle */
    wide *numbers; /* holds the next four */
    wide *cosine, *sine, *target, *scratch;
};

static hicond_status start_arnoldi(struct arnoldi *arnoldi)
{
    int64_t room = (int64_t)arnoldi->length + 1;
    if (!(arnoldi->basis = allocate_zeroed(3 * room, sizeof(wide *))))
        return HICOND_NO_MEMORY;
    arnoldi->search = arnoldi->basis + room;
    arnoldi->column = arnoldi->search + room;
    if (!(arnoldi->numbers = allocate(4 * room, sizeof(wide))))
        return HICOND_NO_MEMORY;
    arnoldi->cosine = arnoldi->numbers;
    arnoldi->sine = arnoldi->cosine + room;
    arnoldi->target = arnoldi->sine + room;
    arnoldi->scratch = arnoldi->target + room;
    return HICOND_OK;
}

static void release_arnoldi(struct arnoldi *arnoldi)
{
    for (int j = 0; arnoldi->basis && j < arnoldi->length; j++) {
        release(arnoldi->basis[j + 1]);
        release(arnoldi->search[j]);
        release(arnoldi->column[j]);
    }
    release(arnoldi->basis);
    release(arnoldi->numbers);
}

static hicond_status provide(wide **vector, int64_t count)
{
    if (!*vector)
        *vector = allocate(count, sizeof(wide));
    return *vector ? HICOND_OK : HICOND_NO_MEMORY;
}

/* basis[j + 1] = A M^-1 basis[j]. */
static hicond_status apply_operator(const struct cycle *cycle, struct arnoldi *arnoldi, int j)
{
    const struct krylov *krylov = cycle->krylov;
    TRY(provide(&arnoldi->basis[j + 1], krylov->n));
    TRY(provide(&arnoldi->column[j], j + 1));
    if (!krylov->precondition)
        return krylov->multiply(krylov->context, arnoldi->basis[j], arnoldi->basis[j + 1]);
    TRY(provide(&arnoldi->search[j], krylov->n));
    TRY(krylov->precondition(krylov->context, arnoldi->basis[j], arnoldi->search[j]));
    return krylov->multiply(krylov->context, arnoldi->search[j], arnoldi->basis[j + 1]);
}

/* Classical Gram-Schmidt needs few passes over the threads; it is repeated after cancellation.
 * Returns the norm of what is left of basis[j + 1], which had the norm `before`. */
static double orthogonalize(struct space space, struct arnoldi *arnoldi, int j, double before)
{
    wide *next = arnoldi->basis[j + 1], *column = arnoldi->column[j];
    TYPED(vector_dots)(space, j + 1, arnoldi->basis, next, column);
    TYPED(vector_add_many)(space, j + 1, arnoldi->basis, column, -1, next);
    double after = TYPED(vector_norm)(space, next);
    if (after > 0.5 * before)
        return after;
    TYPED(vector_dots)(space, j + 1, arnoldi->basis, next, arnoldi->scratch);
    TYPED(vector_add_many)(space, j + 1, arnoldi->basis, arnoldi->scratch, -1, next);
    for (int i = 0; i <= j; i++)
        column[i] += arnoldi->scratch[i];
    return TYPED(vector_norm)(space, next);
}

/* Rotates column j, whose subdiagonal entry is `below`, into the triangle. False if no more than
 * `noise` of it is independent of the earlier columns. */
static bool rotate(struct arnoldi *arnoldi, int j, double below, double noise)
{
    wide *column = arnoldi->column[j], *cosine = arnoldi->cosine, *sine = arnoldi->sine;
    for (int i = 0; i < j; i++) {
        wide upper = CONJUGATE(cosine[i]) * column[i] + sine[i] * column[i + 1];
        column[i + 1] = cosine[i] * column[i + 1] - sine[i] * column[i];
        column[i] = upper;
    }
    double diagonal = hypot(MAGNITUDE(column[j]), below);
    if (diagonal <= noise)
        return false;
    cosine[j] = column[j] / diagonal;
    sine[j] = below / diagonal;
    column[j] = diagonal;
    arnoldi->target[j + 1] = -sine[j] * arnoldi->target[j];
    arnoldi->target[j] *= CONJUGATE(cosine[j]);
    return true;
}

/* Adds to x the best combination of the first `count` search vectors. */
static hicond_status correct(const struct cycle *cycle, struct arnoldi *arnoldi, int count)
{
    wide *weights = arnoldi->target;
    for (int j = count - 1; j >= 0; j--) {
        weights[j] /= REAL_PART(arnoldi->column[j][j]);
        if (!isfinite(ROUGH_MAGNITUDE(weights[j]) * cycle->norm))
            return TYPED(fail_not_finite)(cycle, "the step");
        for (int i = 0; i < j; i++)
            weights[i] -= arnoldi->column[j][i] * weights[j];
    }
    wide **search = cycle->krylov->precondition ? arnoldi->search : arnoldi->basis;
    TYPED(vector_add_many)(cycle->space, count, search, weights, cycle->norm, cycle->x);
    return HICOND_OK;
}

static hicond_status improve(struct cycle *cycle)
{
    struct arnoldi *arnoldi = cycle->work;
    if (!arnoldi->basis)
        TRY(start_arnoldi(arnoldi));
    arnoldi->basis[0] = cycle->residual;
    arnoldi->target[0] = 1;
    for (int j = 0;; j++) {
        TRY(apply_operator(cycle, arnoldi, j));
        double before = TYPED(vector_norm)(cycle->space, arnoldi->basis[j + 1]);
        if (!isfinite(before)) {
            TRY(correct(cycle, arnoldi, j));
            return TYPED(fail_not_finite)(cycle, "a product with the preconditioner or the matrix");
        }
        double below = orthogonalize(cycle->space, arnoldi, j, before);
        double noise = 4 * DBL_EPSILON * before;
        int count = rotate(arnoldi, j, below, noise) ? j + 1 : j;
        bool is_done = TYPED(count_iteration)(cycle, MAGNITUDE(arnoldi->target[count]));
        if (is_done || below <= noise || count == arnoldi->length)
            return correct(cycle, arnoldi, count);
        TYPED(vector_divide)(cycle->space, below, arnoldi->basis[j + 1]);
    }
}

hicond_status TYPED(gmres)(struct krylov *krylov, const wide *b, wide *x)
{
    struct arnoldi arnoldi = {.length = krylov->restart};
    if (arnoldi.length > krylov->iteration_limit)
        arnoldi.length = krylov->iteration_limit;
    if (arnoldi.length > krylov->n)
        arnoldi.length = (int)krylov->n;
    hicond_status status = TYPED(run_cycles)(krylov, "GMRES", b, x, improve, &arnoldi);
    release_arnoldi(&arnoldi);
    return status;
}
