/* The caller's matrix, checked and copied into one of two forms: sorted rows, or elements. */
#ifndef HICOND_MATRIX_H
#define HICOND_MATRIX_H

#include <hicond.h>
#include <stdbool.h>

/* Compressed rows from 0, with both triangles; each row ascends and has no repeats. */
struct sparse {
    int32_t n;
    int64_t *start;
    int32_t *index;
    void *values; /* double, or double complex; NULL for a pattern */
};

/* Unassembled elements, counted from 0. An element may list an unknown more than once. */
struct elements {
    int32_t count;
    int64_t *start; /* count + 1, into `unknown` */
    int32_t *unknown;
    int32_t *matrix; /* the number of each element's matrix */
    int32_t matrix_count;
    int64_t *value_start; /* matrix_count + 1, into `values` */
    void *values;         /* column-major squares of double, or double complex */
    bool is_packed;       /* they are real and symmetric, and only the lower triangles are kept */
    uint8_t *is_fixed;    /* n flags; NULL if no unknown is fixed */
};

static inline bool is_fixed_in(const struct elements *elements, int64_t i)
{
    return elements->is_fixed && elements->is_fixed[i];
}

/* Entry (p, q) of an element matrix of that order, for p >= q or a whole square, is p past this. */
static inline int64_t column_origin(bool is_packed, int64_t order, int64_t q)
{
    return q * order - (is_packed ? q * (q + 1) / 2 : 0);
}

/* Where entry (p, q) of element e is among the values. */
static inline int64_t element_entry(const struct elements *elements, int32_t e, int64_t p,
                                    int64_t q)
{
    bool is_mirrored = elements->is_packed && p < q;
    return elements->value_start[elements->matrix[e]] + (is_mirrored ? q : p) +
           column_origin(elements->is_packed, elements->start[e + 1] - elements->start[e],
                         is_mirrored ? p : q);
}

enum symmetry { SYMMETRY_NONE, SYMMETRY_PLAIN, SYMMETRY_HERMITIAN }; /* real: NONE or HERMITIAN */

struct input_record;

/*
 * The system that a solve sees. Rows and columns of fixed unknowns are those of the identity;
 * matrix_lift moves their values to the right-hand side.
 */
struct matrix {
    int32_t n;
    int base; /* for messages */
    hicond_scalar scalar;
    bool is_complex, is_single;
    bool has_elements;
    bool has_values;
    bool is_lean;
    bool has_symmetric_pattern; /* if that is known */
    struct elements elements;
    struct sparse rows;   /* with elements, or if it is lean, valid only after matrix_assemble */
    int64_t nonzeros;     /* of the rows, unless it has elements */
    double *given_values; /* of a lean matrix, in the caller's order */

    /* Found by matrix_load_values. */
    enum symmetry symmetry; /* of the matrix without the columns marked in is_dirichlet */
    double asymmetry;       /* the largest relative difference that `symmetry` overlooks */
    /* n flags for rows that hold a diagonal entry alone while their column holds more. NULL unless
     * leaving the rest of those columns out is what makes the matrix symmetric. */
    uint8_t *is_dirichlet;
    void *diagonal; /* n values: double, or double complex */

    /* lift[k] is added to row lift_row[k] of a right-hand side, after the rows of fixed unknowns
     * are set to zero. The rows ascend, and include every fixed unknown. */
    int32_t lift_count;
    int32_t *lift_row;
    void *lift; /* double, or double complex */

    struct input_record *input; /* how the caller's arrays map onto the above */
};

/* Checks the description and every index, and builds the pattern. Values are not read. */
hicond_status matrix_create(const hicond_matrix *a, int threads, struct matrix **matrix);
void matrix_free(struct matrix *matrix);

/* Takes the values (and fixed values) of `a`, refusing an index that differs from what
 * matrix_create saw, or a value that is not finite. Reuses its memory when called again. */
hicond_status matrix_load_values(struct matrix *matrix, const hicond_matrix *a, int threads);

/* Makes `rows` current; free if they already are. Values are filled in if the matrix has them. */
hicond_status matrix_assemble(struct matrix *matrix, int threads);

/*
 * Plain Cholesky reads each value once, and no row. A real triangle without repeated entries can
 * then be lean, at a quarter of the memory: it keeps its values as given, and rows on demand.
 */
hicond_status matrix_try_lean(struct matrix *matrix);
/* These do nothing unless the matrix is lean. */
hicond_status matrix_restore_pattern(struct matrix *matrix, int threads);
void matrix_shed_rows(struct matrix *matrix);
hicond_status matrix_keep_rows(struct matrix *matrix, int threads); /* it is lean no longer */
/* y = A x for a lean matrix, which needs no rows. A NULL x is all ones. */
void matrix_multiply_lean(const struct matrix *matrix, bool takes_magnitudes, const double *x,
                          double *y);
/* For each slot of the rows' pattern, which of the given values it holds; NULL unless it is lean.
 */
const int32_t *matrix_given_entries(const struct matrix *matrix);

/* Recomputes the lift from the caller's values of the fixed unknowns (NULL for zeros). */
hicond_status matrix_lift(struct matrix *matrix, const void *fixed_values);

static inline bool is_fixed_unknown(const struct matrix *matrix, int64_t i)
{
    return is_fixed_in(&matrix->elements, i);
}

/* The plain transpose; values are copied, as value_size bytes each, if there are any. */
hicond_status sparse_transpose(const struct sparse *a, int value_size, struct sparse *transpose);
/* The transposed pattern, whose values are the entries' places in `a`, as int64_t. */
hicond_status sparse_transpose_places(const struct sparse *a, struct sparse *transpose);
void sparse_release(struct sparse *a);

#endif
