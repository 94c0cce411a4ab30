/*
 * A factor yields entry (i, j) of the inverse for certain only if it has a place for a_ji. Moved
 * columns can deny that to the diagonal and to an unsymmetric pattern, and Dirichlet columns are
 * left out of it. The matrix is then factored anew, with stored zeros in those places. Its copy is
 * in double precision, which also serves a single-precision matrix whose inversion cancels too
 * much.
 */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/inverse/selection.h"
#include "solvers/memory/fit.h"

#include <string.h>

static hicond_status load_widened(const struct matrix *matrix, bool is_diagonal, struct setup *wide)
{
    const struct sparse *a = &matrix->rows;
    int64_t own = a->start[a->n], count = own + (is_diagonal ? a->n : own);
    size_t size = matrix->is_complex ? 2 * sizeof(double) : sizeof(double);
    int32_t *rows = allocate(count, sizeof *rows), *columns = allocate(count, sizeof *columns);
    void *values = allocate_zeroed(count, size);
    hicond_status status = HICOND_NO_MEMORY;
    if (rows && columns && values) {
        memcpy(values, a->values, (size_t)own * size);
        memcpy(columns, a->index, (size_t)own * sizeof *columns);
        for (int32_t i = 0; i < a->n; i++)
            for (int64_t e = a->start[i]; e < a->start[i + 1]; e++)
                rows[e] = i;
        for (int64_t k = 0; own + k < count; k++) {
            rows[own + k] = is_diagonal ? (int32_t)k : columns[k];
            columns[own + k] = is_diagonal ? (int32_t)k : rows[k];
        }
        hicond_matrix widened = {.n = a->n,
                                 .layout = HICOND_COORDINATES,
                                 .count = count,
                                 .index = rows,
                                 .columns = columns,
                                 .values = values,
                                 .scalar =
                                     matrix->is_complex ? HICOND_COMPLEX_DOUBLE : HICOND_DOUBLE};
        status = matrix_create(&widened, wide->options.threads, &wide->matrix);
        if (status == HICOND_OK)
            status = matrix_load_values(wide->matrix, &widened, wide->options.threads);
    }
    void *arrays[] = {rows, columns, values};
    RELEASE_ALL(arrays);
    return status;
}

static hicond_status factor_and_select(struct setup *wide, const struct wanted *wanted,
                                       struct inverse_outcome *outcome)
{
    wide->matrix->base = wanted->matrix->base;
    TRY(setup_analyse(wide, true));
    TRY(setup_factor(wide, true));
    TRY(select_accurately(wide, wanted, outcome));
    return outcome->is_served
               ? HICOND_OK
               : FAIL(HICOND_INACCURATE, "the factor lacks entries that the inverse needs");
}

hicond_status select_from_widened(struct setup *setup, const struct wanted *wanted,
                                  struct inverse_outcome *outcome)
{
    struct setup wide = {.options = setup->options};
    wide.options.is_method_forced = true;
    wide.options.method = METHOD_LU;
    wide.options.is_mixed = wide.options.solves_singular = wide.options.keeps_updates = false;
    TRY(matrix_assemble(setup->matrix, setup->options.threads));
    struct ledger *ledger = ledger_current();
    struct lender *lender = ledger->lender; /* a pager of the new factor takes its place */
    hicond_status status = load_widened(setup->matrix, wanted->is_diagonal, &wide);
    if (status == HICOND_OK)
        status = factor_and_select(&wide, wanted, outcome);
    status = confirm_spilled_factor(&wide, status);
    setup_release(&wide);
    ledger->lender = lender;
    return status;
}
