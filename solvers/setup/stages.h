/* The stages of a setup, in the order in which they run. */
#ifndef HICOND_SETUP_STAGES_H
#define HICOND_SETUP_STAGES_H

#include "solvers/setup/setup.h"

#include <math.h>
#include <string.h>

/* method.c: fills in setup->settings. */
hicond_status choose_method(struct setup *setup, bool has_values);

/* tolerance.c: the tolerance of the next factorization, or 0. */
double working_tolerance(const struct setup *setup);
void tighten_tolerance(struct setup *setup);
void give_up_compression(struct setup *setup);
double diagonal_shift(const struct setup *setup);
/* After a pivot of a compressed front was not positive. False if no larger shift is left. */
bool raise_shift(struct setup *setup);

/* prepare.c: brings the preparation and the scaled values up to date, and drops what that outdates.
 */
hicond_status prepare_values(struct setup *setup);
/* matches.c: a new preparation for LDL' or LU. */
hicond_status prepare_pivots(const struct setup *setup, struct preparation *preparation);
void preparation_release(struct preparation *preparation);

/* planning.c: makes whichever of the tree, the plan and the schedule is missing or outdated. */
hicond_status update_plan(struct setup *setup, bool has_values);
/* Gives up the matrix's lean form, unless the settings are those of plain Cholesky. */
hicond_status choose_matrix_form(struct setup *setup);
/* The plan and the schedule of a loaded tree. */
hicond_status restore_plan(struct setup *setup, const struct given_layout *given);
void drop_plan(struct setup *setup);
void drop_tree(struct setup *setup);

/* repair.c: the largest entry recorded in the factor; infinite below a pivot that was held. */
double worst_growth(const struct factor *factor);
/* Moves each recorded pivot up the tree, behind the row that outgrew it or, with `to_root`, as far
 * as it can go. *moved counts them. The plan no longer fits the tree afterwards. */
hicond_status move_pivots(const struct factor *factor, bool to_root, struct tree *tree,
                          int64_t *moved);

/* Leaves one record alone in the factor: that of an unknown's pivot. */
void mark_pivot(const struct factor *factor, const struct tree *tree, int32_t unknown);

/* singular.c: HICOND_SINGULAR, with a message that places the cause. */
hicond_status refuse_singular(const struct setup *setup, int32_t unknown);
hicond_status refuse_structure(const struct matrix *matrix);

/* Of two optional arrays. */
static inline bool same_contents(const void *a, const void *b, size_t bytes)
{
    return a && b ? memcmp(a, b, bytes) == 0 : a == b;
}

/* Where entry (row, column) is among the values, or -1. */
static inline int64_t find_entry(const struct sparse *a, int32_t row, int32_t column)
{
    int32_t count = (int32_t)(a->start[row + 1] - a->start[row]);
    int32_t k = first_at_least(a->index + a->start[row], count, column);
    return k < count && a->index[a->start[row] + k] == column ? a->start[row] + k : -1;
}

static inline double size_of_value(const void *values, bool is_complex, int64_t k)
{
    const double *parts = values;
    return is_complex ? fabs(parts[2 * k]) + fabs(parts[2 * k + 1]) : fabs(parts[k]);
}

static inline double real_diagonal(const struct matrix *matrix, int64_t i)
{
    return ((const double *)matrix->diagonal)[matrix->is_complex ? 2 * i : i];
}

#endif
