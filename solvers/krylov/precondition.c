/* Chooses, builds and applies the preconditioner of an iterative solver. */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/api/solver.h"
#include "solvers/krylov/stages.h"

#include <string.h>

hicond_status TYPED(require_definite)(const struct prepared *prepared, const char *user)
{
    const char *kind = SCALAR_COMPLEX ? "Hermitian" : "symmetric";
    if (!prepared->is_hermitian)
        return FAIL(HICOND_NOT_DEFINITE,
                    "%s needs a %s positive definite matrix, but this one is not %s: use "
                    "method=gmres, with a preconditioner other than ic",
                    user, kind, kind);
    if (prepared->nonpositive_row >= 0)
        return FAIL(
            HICOND_NOT_DEFINITE,
            "%s needs a positive definite matrix, but the diagonal entry of unknown %lld is "
            "not positive%s: use method=gmres, with a preconditioner other than ic",
            user, named_row(prepared, prepared->nonpositive_row),
            prepared->condenser ? " after condensation" : "");
    return HICOND_OK;
}

/* With element interiors first, an incomplete factorization eliminates them exactly, just as
 * condensation does (Vejchodsky and Solin, J. Comput. Appl. Math. 218, 2008). */
static hicond_status flag_interiors(const struct matrix *system, uint8_t **is_interior)
{
    struct supports groups;
    hicond_status status = group_by_support(system, &groups);
    if (status == HICOND_OK && !(*is_interior = allocate(system->n, 1)))
        status = HICOND_NO_MEMORY;
    for (int32_t i = 0; status == HICOND_OK && i < system->n; i++)
        (*is_interior)[i] = list_length(&groups.elements, groups.of_unknown[i]) == 1;
    release_supports(&groups);
    return status;
}

static hicond_status build_incomplete(hicond_iterative *solver, bool is_cholesky)
{
    struct prepared *prepared = &solver->prepared;
    struct incomplete *incomplete = &prepared->incomplete;
    const struct matrix *system = prepared->system;
    uint8_t *is_interior = NULL;
    prepared->preconditioner = is_cholesky ? PRECONDITIONER_IC : PRECONDITIONER_ILU;
    incomplete_release(incomplete);
    if (is_cholesky)
        TRY(TYPED(require_definite)(prepared, "IC(0)"));
    if (system->has_elements)
        TRY(flag_interiors(system, &is_interior));
    hicond_status status =
        TYPED(incomplete_build)(incomplete, &system->rows, is_interior, is_cholesky);
    release(is_interior);
    TRY(status);
    solver->figure[FIGURE_PRECONDITIONER_ENTRIES] =
        (double)(incomplete->lower.start[system->n] + incomplete->upper.start[system->n] +
                 system->n);
    if (is_cholesky)
        solver->figure[FIGURE_SHIFT] = incomplete->shift;
    else
        solver->figure[FIGURE_REPLACED_PIVOTS] = incomplete->replaced;
    return HICOND_OK;
}

static hicond_status choose_blocks(hicond_iterative *solver, bool by_vertex)
{
    struct prepared *prepared = &solver->prepared;
    struct lists *blocks = &prepared->schwarz.blocks;
    if (by_vertex && solver->patches.of_unknown.start)
        return blocks_of_patches(&solver->patches, prepared->whole, prepared->system->n,
                                 prepared->kept, blocks);
    if (!prepared->whole->has_elements)
        return FAIL(HICOND_BAD_INPUT,
                    "preconditioner=%s needs a matrix with the layout HICOND_ELEMENTS%s",
                    by_vertex ? "patches" : "elements",
                    by_vertex ? ", or hicond_iterative_set_patches" : "");
    struct supports groups;
    hicond_status status = group_by_support(prepared->whole, &groups);
    if (status == HICOND_OK)
        status = find_blocks(&groups, by_vertex, prepared->system->n, prepared->kept, blocks);
    release_supports(&groups);
    return status;
}

static hicond_status build_schwarz(hicond_iterative *solver, bool by_vertex)
{
    struct prepared *prepared = &solver->prepared;
    struct schwarz *schwarz = &prepared->schwarz;
    TRY(choose_blocks(solver, by_vertex));
    int32_t row = 0;
    hicond_status status = TYPED(schwarz_build)(
        schwarz, &prepared->system->rows, prepared->is_hermitian && prepared->nonpositive_row < 0,
        iterative_threads(solver), &row);
    if (status == HICOND_SINGULAR)
        return FAIL(status, "the block of %s that holds unknown %lld is singular: try ILU(0)",
                    by_vertex ? "a vertex patch" : "an element", named_row(prepared, row));
    TRY(status);
    solver->figure[FIGURE_BLOCKS] = schwarz->blocks.count;
    solver->figure[FIGURE_PRECONDITIONER_ENTRIES] =
        (double)schwarz->factor_start[schwarz->blocks.count];
    return HICOND_OK;
}

static hicond_status require_given(const hicond_iterative *solver)
{
    enum preconditioner kind = solver->prepared.preconditioner;
    if (kind == PRECONDITIONER_FACTOR && !solver->factor)
        return FAIL(HICOND_BAD_ORDER, "preconditioner=factor needs hicond_iterative_set_factor");
    if (kind == PRECONDITIONER_CALLBACK && !solver->callback)
        return FAIL(HICOND_BAD_ORDER,
                    "preconditioner=callback needs hicond_iterative_set_callback");
    return HICOND_OK;
}

static hicond_status build(hicond_iterative *solver)
{
    enum preconditioner kind = (enum preconditioner)solver->option[ITERATIVE_PRECONDITIONER];
    if (kind == PRECONDITIONER_AUTO && (solver->factor || solver->callback))
        kind = solver->factor ? PRECONDITIONER_FACTOR : PRECONDITIONER_CALLBACK;
    if (kind == PRECONDITIONER_AUTO && solver->patches.of_unknown.start)
        kind = PRECONDITIONER_PATCHES;
    solver->prepared.preconditioner = kind;
    if (kind == PRECONDITIONER_AUTO) {
        hicond_status status = build_incomplete(solver, true);
        return status == HICOND_NOT_DEFINITE ? build_incomplete(solver, false) : status;
    }
    if (kind == PRECONDITIONER_ILU || kind == PRECONDITIONER_IC)
        return build_incomplete(solver, kind == PRECONDITIONER_IC);
    if (kind == PRECONDITIONER_ELEMENTS || kind == PRECONDITIONER_PATCHES)
        return build_schwarz(solver, kind == PRECONDITIONER_PATCHES);
    return require_given(solver);
}

hicond_status TYPED(iterative_prepare)(hicond_iterative *solver)
{
    const struct matrix *system = solver->prepared.system;
    const struct sparse *a = &system->rows;
    int64_t unknowns = 0, nonzeros = 0;
    for (int32_t i = 0; i < a->n; i++) {
        if (is_fixed_unknown(system, i))
            continue;
        unknowns++;
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++)
            nonzeros += !is_fixed_unknown(system, a->index[k]);
    }
    solver->figure[FIGURE_N] = solver->prepared.whole->n;
    solver->figure[FIGURE_UNKNOWNS] = (double)unknowns;
    solver->figure[FIGURE_NONZEROS] = (double)nonzeros;
    TRY(TYPED(inspect_rows)(&solver->prepared));
    return build(solver);
}

/* Applies the caller's preconditioner to the first vector in `scratch`, giving the second. */
static hicond_status call_given(const hicond_iterative *solver, char *scratch)
{
    const struct matrix *whole = solver->prepared.whole;
    char *result = scratch + (size_t)whole->n * scalar_bytes(whole->scalar);
    if (solver->callback)
        return solver->callback(solver->user, scratch, result) == 0
                   ? HICOND_OK
                   : FAIL(HICOND_CANCELLED, "the preconditioner's callback cancelled the solve");
    hicond_status status = hicond_solve(solver->factor, 1, scratch, whole->n, result, whole->n);
    if (status == HICOND_OK || status == HICOND_INACCURATE)
        return HICOND_OK;
    return FAIL(status, "the preconditioning factor failed: %s", hicond_last_error());
}

static hicond_status factor_fits(const hicond_solver *factor, const struct matrix *matrix)
{
    TRY(require_whole_factor(factor, "a preconditioning factor"));
    const struct matrix *factored = factor->setup.matrix;
    if (factored->n != matrix->n)
        return FAIL(HICOND_BAD_INPUT, "the preconditioning factor has order %d, but the matrix %d",
                    factored->n, matrix->n);
    if (factored->scalar != matrix->scalar)
        return FAIL(HICOND_BAD_INPUT,
                    "the preconditioning factor and the matrix differ in their scalar type");
    return HICOND_OK;
}

hicond_status TYPED(preconditioner_check)(const hicond_iterative *solver, void *scratch)
{
    const struct matrix *whole = solver->prepared.whole;
    TRY(require_given(solver));
    if (solver->prepared.preconditioner != PRECONDITIONER_FACTOR)
        return HICOND_OK;
    TRY(WITH_SOLVER(solver->factor, factor_fits(solver->factor, whole)));
    /* Prescribed values would make the factor's solve affine, and not linear. */
    memset(scratch, 0, (size_t)whole->n * scalar_bytes(whole->scalar));
    TRY(call_given(solver, scratch));
    for (int64_t i = 0; i < whole->n; i++)
        if (given_entry(whole, scratch, whole->n + i) != 0)
            return FAIL(HICOND_BAD_INPUT, "the preconditioning factor has nonzero fixed values: "
                                          "call hicond_set_fixed_values(factor, NULL)");
    return HICOND_OK;
}

/* The skeleton block of A^-1 is the inverse of the Schur complement, so a preconditioner for the
 * whole matrix serves the condensed one too. */
static hicond_status apply_given(const hicond_iterative *solver, void *scratch, const wide *r,
                                 wide *z)
{
    const struct prepared *prepared = &solver->prepared;
    const struct matrix *whole = prepared->whole;
    memset(scratch, 0, 2 * (size_t)whole->n * scalar_bytes(whole->scalar));
    struct vectors in = callers_vector(whole, scratch);
    for (int64_t i = 0; i < prepared->system->n; i++)
        write_entry(&in, unknown_of_row(prepared, i), 0, r[i]);
    TRY(call_given(solver, scratch));
    for (int64_t i = 0; i < prepared->system->n; i++) {
        int64_t unknown = unknown_of_row(prepared, i);
        bool is_known = prepared->pinned.kind && prepared->pinned.kind[i] == LONE_DIAGONAL;
        z[i] = is_known ? 0 : given_entry(whole, scratch, whole->n + unknown);
    }
    return HICOND_OK;
}

hicond_status TYPED(preconditioner_apply)(const hicond_iterative *solver, int threads,
                                          void *scratch, const wide *r, wide *z)
{
    const struct prepared *prepared = &solver->prepared;
    if (prepared->incomplete.work)
        TYPED(incomplete_apply)(&prepared->incomplete, r, z);
    else if (prepared->schwarz.local)
        TYPED(schwarz_apply)(&prepared->schwarz, threads, r, z);
    else
        return apply_given(solver, scratch, r, z);
    return HICOND_OK;
}
