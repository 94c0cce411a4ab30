/* One iterative solve: from the caller's vectors to the system's, CG or GMRES, and back. */
#include "runtime/clock.h"
#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/krylov/krylov.h"
#include "solvers/krylov/stages.h"
#include "solvers/krylov/vectors.h"

#include <limits.h>
#include <string.h>

enum { FIRST_HISTORY_ROOM = 8 };

struct run {
    hicond_iterative *solver;
    const struct prepared *prepared;
    int threads;
    wide *lifted;               /* the whole right-hand side */
    wide *rhs, *known, *sought; /* of the system, whose solution is known + sought */
    char *scratch;              /* two of the caller's vectors */
    double reference;           /* the norm that residuals are relative to */
    struct krylov krylov;
    int64_t history_room;
};

/* The iteration limit may be far more than memory holds, so the history grows as it is needed. */
static hicond_status extend_history(struct run *run)
{
    double *old = run->solver->history;
    int64_t first = run->krylov.history - old, room = run->history_room;
    if (first + run->krylov.iterations + 1 < room)
        return HICOND_OK;
    double *history = allocate(2 * room, sizeof *history);
    if (!history)
        return HICOND_NO_MEMORY;
    run->solver->history = memcpy(history, old, (size_t)room * sizeof *history);
    run->krylov.history = history + first;
    run->history_room *= 2;
    release(old);
    return HICOND_OK;
}

/* Every iteration comes here before it adds to the history. */
static hicond_status multiply(void *context, const void *x, void *y)
{
    struct run *run = context;
    TRY(extend_history(run));
    TYPED(multiply_rows)(&run->prepared->system->rows, run->threads, x, y);
    return HICOND_OK;
}

static hicond_status precondition(void *context, const void *r, void *z)
{
    const struct run *run = context;
    return TYPED(preconditioner_apply)(run->solver, run->threads, run->scratch, r, z);
}

/* The first free unknown at which one of the caller's vectors is not finite, or -1. */
static int64_t first_not_finite(const struct matrix *whole, const void *vector)
{
    for (int64_t i = 0; i < whole->n; i++)
        if (!is_fixed_unknown(whole, i) && !is_finite(given_entry(whole, vector, i)))
            return i;
    return -1;
}

static hicond_status require_finite(const struct matrix *whole, const void *vector,
                                    const char *name)
{
    int64_t i = first_not_finite(whole, vector);
    return i < 0 ? HICOND_OK
                 : FAIL(HICOND_BAD_INPUT, "row %lld of %s is not finite",
                        (long long)i + whole->base, name);
}

static void lift(const struct matrix *whole, const void *b, wide *lifted)
{
    for (int64_t i = 0; i < whole->n; i++)
        lifted[i] = is_fixed_unknown(whole, i) ? 0 : given_entry(whole, b, i);
    for (int32_t k = 0; k < whole->lift_count; k++)
        lifted[whole->lift_row[k]] += ((const wide *)whole->lift)[k];
}

static double norm_of(const struct run *run, const struct matrix *matrix, const wide *vector)
{
    return TYPED(vector_norm)((struct space){matrix->n, run->threads}, vector);
}

static hicond_status form_rhs(struct run *run, const void *b)
{
    const struct prepared *prepared = run->prepared;
    const struct matrix *whole = prepared->whole, *system = prepared->system;
    lift(whole, b, prepared->condenser ? run->lifted : run->rhs);
    if (prepared->condenser) {
        TRY(hicond_condense(prepared->condenser, 1, b, whole->n, run->scratch, whole->n));
        for (int64_t i = 0; i < system->n; i++)
            run->rhs[i] = given_entry(whole, run->scratch, i);
    }
    TYPED(split_pinned)(prepared, run->rhs, run->known);
    run->reference = norm_of(run, system, run->rhs);
    if (!isfinite(run->reference))
        return FAIL(HICOND_BAD_INPUT, "the right-hand side is so large that its norm overflows");
    if (prepared->condenser && !prepared->pinned.kind) {
        /* Condensation may enlarge a right-hand side, which must not loosen the tolerance. */
        for (int64_t i = 0; i < whole->n; i++)
            run->lifted[i] = is_fixed_unknown(whole, i) ? 0 : run->lifted[i];
        double whole_norm = norm_of(run, whole, run->lifted);
        if (whole_norm > 0 && whole_norm < run->reference)
            run->reference = whole_norm;
    }
    return HICOND_OK;
}

static void start_from(const struct run *run, const void *guess)
{
    const struct prepared *prepared = run->prepared;
    const uint8_t *kind = prepared->pinned.kind;
    for (int64_t i = 0; i < prepared->system->n; i++)
        run->sought[i] = guess && run->reference > 0 && (!kind || kind[i] == FREE_ROW)
                             ? given_entry(prepared->whole, guess, unknown_of_row(prepared, i))
                             : 0;
}

static int count_option(const hicond_iterative *solver, enum iterative_option option)
{
    return (int)fmin(solver->option[option], INT_MAX - 1);
}

/* CG is the automatic choice only with a preconditioner that is known to be Hermitian. */
static enum iteration first_method(const hicond_iterative *solver)
{
    const struct prepared *prepared = &solver->prepared;
    if (solver->option[ITERATIVE_METHOD] != ITERATION_AUTO)
        return (enum iteration)solver->option[ITERATIVE_METHOD];
    bool suits = prepared->preconditioner == PRECONDITIONER_NONE ||
                 prepared->preconditioner == PRECONDITIONER_IC || prepared->schwarz.is_cholesky;
    return suits && prepared->is_hermitian && prepared->nonpositive_row < 0 ? ITERATION_CG
                                                                            : ITERATION_GMRES;
}

static hicond_status iterate(struct run *run, const void *guess)
{
    hicond_iterative *solver = run->solver;
    int restart = count_option(solver, ITERATIVE_RESTART), earlier = 0;
    struct krylov *krylov = &run->krylov;
    *krylov = (struct krylov){
        .n = run->prepared->system->n,
        .threads = run->threads,
        .multiply = multiply,
        .precondition = run->prepared->preconditioner == PRECONDITIONER_NONE ? NULL : precondition,
        .context = run,
        .tolerance = solver->option[ITERATIVE_TOLERANCE],
        .iteration_limit = count_option(solver, ITERATIVE_LIMIT),
        .restart = restart > 0 ? restart : INT_MAX,
        .reference = run->reference};
    run->history_room = FIRST_HISTORY_ROOM;
    krylov->history = solver->history = allocate(run->history_room, sizeof(double));
    if (!krylov->history)
        return HICOND_NO_MEMORY;
    double start = clock_seconds();
    hicond_status status = HICOND_OK;
    solver->method = first_method(solver);
    if (solver->method == ITERATION_CG) {
        start_from(run, guess);
        status = TYPED(conjugate_gradients)(krylov, run->rhs, run->sought);
    }
    if (status == HICOND_NOT_DEFINITE && solver->option[ITERATIVE_METHOD] == ITERATION_AUTO) {
        solver->method = ITERATION_GMRES;
        earlier = krylov->iterations;
        krylov->history += earlier;
        krylov->iteration_limit -= earlier;
    }
    if (solver->method == ITERATION_GMRES) {
        start_from(run, guess);
        status = TYPED(gmres)(krylov, run->rhs, run->sought);
    }
    solver->figure[FIGURE_ITERATION_SECONDS] = clock_seconds() - start;
    solver->figure[FIGURE_ITERATIONS] = earlier + krylov->iterations;
    solver->figure[FIGURE_RESIDUAL] = krylov->residual;
    if (status == HICOND_NOT_CONVERGED && earlier > 0)
        return FAIL(status, "CG found the matrix indefinite after %d iterations, and then %s",
                    earlier, hicond_last_error());
    return status;
}

/* Leaves the whole solution at the start of the scratch. */
static hicond_status form_solution(const struct run *run, const void *b)
{
    const struct prepared *prepared = run->prepared;
    const struct matrix *whole = prepared->whole;
    char *solution =
        run->scratch + (prepared->condenser ? (size_t)whole->n * scalar_bytes(whole->scalar) : 0);
    struct vectors out = callers_vector(whole, solution);
    for (int64_t i = 0; i < prepared->system->n; i++)
        write_entry(&out, i, 0, run->known[i] + run->sought[i]);
    if (!prepared->condenser)
        return HICOND_OK;
    return hicond_expand(prepared->condenser, 1, b, whole->n, solution, whole->n, run->scratch,
                         whole->n);
}

/* Whether rounding to single precision has cost every entry of a nonzero solution its digits. */
static bool underflows(const struct run *run)
{
    const struct matrix *whole = run->prepared->whole;
    if (!whole->is_single)
        return false;
    for (int64_t i = 0; i < whole->n; i++)
        if (ROUGH_MAGNITUDE(given_entry(whole, run->scratch, i)) >= FLT_MIN)
            return false;
    for (int64_t i = 0; i < run->prepared->system->n; i++)
        if (run->known[i] + run->sought[i] != 0)
            return true;
    return false;
}

/* The iteration has judged only its own system, in double precision. */
static hicond_status confirm(const struct run *run)
{
    const struct matrix *whole = run->prepared->whole;
    int64_t overflow = first_not_finite(whole, run->scratch);
    if (overflow >= 0)
        return FAIL(HICOND_INACCURATE, "the solution overflows at unknown %lld",
                    (long long)overflow + whole->base);
    if (underflows(run))
        return FAIL(HICOND_INACCURATE, "the solution is too small for single precision");
    if (!run->prepared->condenser)
        return HICOND_OK;
    double noise = 16 * (whole->is_single ? FLT_EPSILON : DBL_EPSILON);
    TRY(TYPED(unexplained_residual)(whole, run->scratch, noise, run->lifted));
    double residual = norm_of(run, whole, run->lifted);
    if (residual <= (run->solver->option[ITERATIVE_TOLERANCE] + noise) * run->reference)
        return HICOND_OK;
    return FAIL(HICOND_INACCURATE,
                "the condensed system converged, but the whole one keeps a residual of norm %.3g: "
                "an element's interior is nearly singular, so try condense=off",
                residual);
}

static hicond_status solve(struct run *run, const void *b, void *x)
{
    const struct matrix *whole = run->prepared->whole;
    const void *guess = run->solver->option[ITERATIVE_GUESS] != 0 ? x : NULL;
    if (run->solver->option[ITERATIVE_METHOD] == ITERATION_CG)
        TRY(TYPED(require_definite)(run->prepared, "CG"));
    TRY(require_finite(whole, b, "b"));
    if (guess)
        TRY(require_finite(whole, guess, "the guess in x"));
    TRY(TYPED(preconditioner_check)(run->solver, run->scratch));
    TRY(form_rhs(run, b));
    hicond_status status = iterate(run, guess);
    if (status != HICOND_OK && status != HICOND_NOT_CONVERGED)
        return status;
    TRY(form_solution(run, b));
    if (status == HICOND_OK)
        status = confirm(run);
    if (status != HICOND_NO_MEMORY && whole->n > 0)
        memcpy(x, run->scratch, (size_t)whole->n * scalar_bytes(whole->scalar));
    return status;
}

hicond_status TYPED(iterative_solve)(hicond_iterative *solver, const void *b, void *x)
{
    const struct prepared *prepared = &solver->prepared;
    int64_t rows = prepared->system->n, n = prepared->whole->n;
    struct run run = {solver, prepared, iterative_threads(solver),
                      .rhs = allocate(3 * rows + (prepared->condenser ? n : 0), sizeof(wide)),
                      .scratch = allocate(2 * n, scalar_bytes(prepared->whole->scalar))};
    hicond_status status = HICOND_NO_MEMORY;
    if (run.rhs && run.scratch) {
        run.known = run.rhs + rows;
        run.sought = run.known + rows;
        run.lifted = run.sought + rows;
        status = solve(&run, b, x);
    }
    release(run.rhs);
    release(run.scratch);
    return status;
}
