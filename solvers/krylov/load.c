/* Takes in the caller's matrix, condenses it through the direct solver, and lets it go again. */
#include "runtime/clock.h"
#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/krylov/state.h"

#include <math.h>
#include <stdio.h>

void iterative_forget_solve(hicond_iterative *solver)
{
    release(solver->history);
    solver->history = NULL;
    solver->method = ITERATION_AUTO;
    for (int k = FIGURE_ITERATIONS; k < ITERATIVE_FIGURES; k++)
        solver->figure[k] = NAN;
}

void incomplete_release(struct incomplete *incomplete)
{
    void *blocks[] = {incomplete->inverse_pivot, incomplete->order, incomplete->place,
                      incomplete->work};
    RELEASE_ALL(blocks);
    sparse_release(&incomplete->lower);
    sparse_release(&incomplete->upper);
    *incomplete = (struct incomplete){0};
}

void iterative_forget_setup(hicond_iterative *solver)
{
    struct prepared *prepared = &solver->prepared;
    const struct pinned *pinned = &prepared->pinned;
    struct schwarz *schwarz = &prepared->schwarz;
    void *blocks[] = {prepared->kept, pinned->kind,          pinned->row,      pinned->column,
                      pinned->values, schwarz->factor_start, schwarz->factors, schwarz->pivot,
                      schwarz->local, schwarz->slot_start,   schwarz->slot};
    RELEASE_ALL(blocks);
    lists_release(&schwarz->blocks);
    incomplete_release(&prepared->incomplete);
    if (prepared->system != prepared->whole)
        matrix_free(prepared->system);
    matrix_free(prepared->whole);
    hicond_free(prepared->condenser);
    *prepared = (struct prepared){0};
    iterative_forget_solve(solver);
    for (int k = 0; k < ITERATIVE_FIGURES; k++)
        solver->figure[k] = NAN;
}

static hicond_status copy_matrix(const hicond_matrix *a, int threads, struct matrix **matrix)
{
    TRY(matrix_create(a, threads, matrix));
    return matrix_load_values(*matrix, a, threads);
}

static hicond_status eliminate_interiors(hicond_solver *condenser, const hicond_matrix *a,
                                         int threads)
{
    char count[16];
    (void)snprintf(count, sizeof count, "%d", threads);
    TRY(hicond_set(condenser, "threads", count));
    TRY(hicond_set(condenser, "keep", "skeleton"));
    hicond_status status = hicond_setup(condenser, a);
    if (status == HICOND_SINGULAR)
        return FAIL(status, "an element's interior cannot be condensed: %s", hicond_last_error());
    return status;
}

static hicond_status condense(hicond_iterative *solver, const hicond_matrix *a, int threads)
{
    struct prepared *prepared = &solver->prepared;
    if (!prepared->whole->has_elements)
        return FAIL(HICOND_BAD_INPUT, "condense=on needs a matrix with the layout HICOND_ELEMENTS");
    if (!(prepared->condenser = hicond_new()))
        return HICOND_NO_MEMORY;
    double start = clock_seconds();
    TRY(eliminate_interiors(prepared->condenser, a, threads));
    solver->figure[FIGURE_CONDENSE_SECONDS] = clock_seconds() - start;

    hicond_matrix schur;
    TRY(hicond_schur_sparse(prepared->condenser, HICOND_CSR, &schur));
    if (!(prepared->kept = allocate(schur.n, sizeof(int64_t))))
        return HICOND_NO_MEMORY;
    TRY(hicond_kept(prepared->condenser, prepared->kept));
    for (int64_t k = 0; k < schur.n; k++)
        prepared->kept[k] -= prepared->whole->base;
    return copy_matrix(&schur, threads, &prepared->system);
}

hicond_status iterative_load(hicond_iterative *solver, const hicond_matrix *a)
{
    struct prepared *prepared = &solver->prepared;
    int threads = iterative_threads(solver);
    if (!a)
        return FAIL(HICOND_BAD_INPUT, "the matrix is NULL");
    TRY(copy_matrix(a, threads, &prepared->whole));
    if (solver->option[ITERATIVE_CONDENSE] != 0)
        TRY(condense(solver, a, threads));
    else
        prepared->system = prepared->whole;
    /* An elimination by LU leaves a Hermitian matrix's complement Hermitian only up to rounding. */
    prepared->is_hermitian = prepared->system->symmetry == SYMMETRY_HERMITIAN ||
                             prepared->whole->symmetry == SYMMETRY_HERMITIAN;
    return matrix_assemble(prepared->system, threads);
}
