/* Finds the rows that a diagonal entry decides alone, and takes them out of a right-hand side. */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/krylov/stages.h"

/* Splitting is exact for any row, so this only has to catch those that would hide the others. */
static const double dominance = 1e3;

static hicond_status classify_rows(struct prepared *prepared, uint8_t *kind, bool *has_pinned)
{
    const struct sparse *a = &prepared->system->rows;
    const wide *values = a->values, *diagonal = prepared->system->diagonal;
    prepared->nonpositive_row = -1;
    for (int32_t i = 0; i < a->n; i++) {
        double rest = 0;
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++)
            rest += a->index[k] == i ? 0 : ROUGH_MAGNITUDE(values[k]);
        if (rest == 0 && diagonal[i] == 0)
            return FAIL(HICOND_SINGULAR, "the matrix is singular: row %lld %s",
                        named_row(prepared, i),
                        prepared->condenser ? "is zero after condensation" : "has no nonzero");
        if (prepared->nonpositive_row < 0 && !(REAL_PART(diagonal[i]) > 0))
            prepared->nonpositive_row = i;
        bool dominates = ROUGH_MAGNITUDE(diagonal[i]) > dominance * rest;
        kind[i] = rest == 0 ? LONE_DIAGONAL : dominates ? DOMINANT_ROW : FREE_ROW;
        *has_pinned |= kind[i] != FREE_ROW;
    }
    return HICOND_OK;
}

/* Counts the entries that couple to pinned unknowns, or with `fill` copies them. Below a lone
 * diagonal they then only ever meet zeros, so they are cleared, which restores symmetry. */
static void gather_couplings(struct pinned *pinned, struct sparse *a, bool fill)
{
    wide *values = a->values;
    pinned->count = 0;
    for (int32_t i = 0; i < a->n; i++)
        for (int64_t k = a->start[i]; k < a->start[i + 1]; k++) {
            int32_t j = a->index[k];
            if (pinned->kind[j] == FREE_ROW || j == i || values[k] == 0)
                continue;
            if (fill) {
                pinned->row[pinned->count] = i;
                pinned->column[pinned->count] = j;
                ((wide *)pinned->values)[pinned->count] = values[k];
                values[k] = pinned->kind[j] == LONE_DIAGONAL ? 0 : values[k];
            }
            pinned->count++;
        }
}

hicond_status TYPED(inspect_rows)(struct prepared *prepared)
{
    struct pinned *pinned = &prepared->pinned;
    bool has_pinned = false;
    if (!(pinned->kind = allocate(prepared->system->n, 1)))
        return HICOND_NO_MEMORY;
    TRY(classify_rows(prepared, pinned->kind, &has_pinned));
    if (!has_pinned) {
        release(pinned->kind);
        pinned->kind = NULL;
        return HICOND_OK;
    }
    gather_couplings(pinned, &prepared->system->rows, false);
    pinned->row = allocate(pinned->count, sizeof(int32_t));
    pinned->column = allocate(pinned->count, sizeof(int32_t));
    pinned->values = allocate(pinned->count, sizeof(wide));
    if (!pinned->row || !pinned->column || !pinned->values)
        return HICOND_NO_MEMORY;
    gather_couplings(pinned, &prepared->system->rows, true);
    return HICOND_OK;
}

void TYPED(split_pinned)(const struct prepared *prepared, wide *rhs, wide *known)
{
    const struct pinned *pinned = &prepared->pinned;
    const wide *values = pinned->values, *diagonal = prepared->system->diagonal;
    for (int32_t i = 0; i < prepared->system->n; i++) {
        bool is_pinned = pinned->kind && pinned->kind[i] != FREE_ROW;
        known[i] = is_pinned ? rhs[i] / diagonal[i] : 0;
        rhs[i] = is_pinned ? 0 : rhs[i];
    }
    for (int64_t k = 0; k < pinned->count; k++)
        rhs[pinned->row[k]] -= values[k] * known[pinned->column[k]];
}
