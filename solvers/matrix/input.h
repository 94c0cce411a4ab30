/* What the files of this folder share: how the caller's arrays map onto a struct matrix. */
#ifndef HICOND_MATRIX_INPUT_H
#define HICOND_MATRIX_INPUT_H

#include "runtime/memory.h"
#include "solvers/matrix/integers.h"
#include "solvers/matrix/matrix.h"

#include <stddef.h>

enum { ROW_GRAIN = 8192 }; /* rows in one piece of a parallel loop */

/* Item k of one of the caller's index arrays, as written. */
static inline int64_t caller_index(const hicond_matrix *a, const void *array, int64_t k)
{
    return integer_at(array, a->index_bits == 64, k);
}

enum { ARRAY_PTR, ARRAY_INDEX, ARRAY_COLUMNS, ARRAY_MATRIX_INDEX, ARRAY_FIXED, ARRAY_KINDS };

/* Where the value of each slot of `rows` comes from. */
struct gather_map {
    struct integers source; /* the first of the caller's entries that falls on the slot */
    /* The diagonal's offset in its row; if it is absent, ~offset of where it would be. */
    int32_t *diagonal_offset;
    /* Further entries on the same slots, by rows and in input order; NULL if there are none. */
    int64_t *repeat_start;
    int32_t *repeat_offset;
    struct integers repeat_source;
    /* With both triangles stored: the offset of (j, i) in row j for the slot (i, j), or -1. */
    int32_t *mirror_offset;
};

/* For each free unknown, the places where elements list it, in input order. */
struct incidence {
    int64_t *start;
    int32_t *element, *local;
};

struct input_record {
    hicond_matrix description; /* without its pointers, and with unused fields zero */
    void *array[ARRAY_KINDS];  /* exact copies of the index arrays */
    int64_t length[ARRAY_KINDS];
    int64_t value_count;
    void *row_values; /* what rows.values points to while it is current */

    struct gather_map gather;
    int32_t *diagonal_entry; /* of a lean matrix: which given value is on each diagonal, or -1 */
    double *largest_off_diagonal; /* of each row, with both triangles stored */
    uint8_t *dirichlet_flags;     /* what is_dirichlet points to when it is needed */

    int32_t *matrix_order;  /* the size of each element matrix */
    int64_t *square_start;  /* where each is in the caller's values, and their end */
    bool has_repeats;       /* some element lists an unknown twice */
    int32_t boundary_count; /* elements that hold a fixed unknown */
    int32_t *boundary;      /* their numbers */
    int32_t *lift_position; /* for each unknown in lift_row, where */
    void *next_lift;        /* so that a refused lift leaves the last one */
    struct incidence incidence;
};

/* Allocates *block, unless an earlier call did. */
static inline hicond_status reserve(void **block, int64_t count, size_t size)
{
    if (!*block)
        *block = allocate(count, size);
    return *block ? HICOND_OK : HICOND_NO_MEMORY;
}

/* ---- description.c ---- */

/* Checks the fields of `a` and its ptr array, and copies them and the index arrays. */
hicond_status record_input(const hicond_matrix *a, struct input_record *input);
/* Refuses a description or an index that differs from the recorded one. */
hicond_status compare_input(const hicond_matrix *a, const struct input_record *input, int threads);

/* ---- deal.c ---- */

/* Checks the indices of an assembled matrix, and deals its entries out to the rows in input order.
 * Allocates rows->start, rows->index and source->data. */
hicond_status deal_entries(const hicond_matrix *a, int64_t entries, int threads,
                           struct sparse *rows, struct integers *source);
/* The row and column, in the caller's numbering, of entry k of an assembled matrix. */
void locate_entry(const hicond_matrix *a, int64_t k, long long *row, long long *column);

/* ---- lean.c ---- */

hicond_status load_given_values(struct matrix *matrix, const hicond_matrix *a, int threads);
hicond_status restore_row_values(struct matrix *matrix, int threads);

/* ---- pattern.c ---- */

/* Checks the indices of an assembled matrix, and builds its rows and gather map. */
hicond_status build_rows(struct matrix *matrix, const hicond_matrix *a, int threads);

/* ---- elements.c ---- */

/* Checks and copies the lists of element input. */
hicond_status build_elements(struct matrix *matrix, const hicond_matrix *a);
/* Builds the incidence and the pattern of `rows` from the elements, or leaves neither. */
hicond_status assemble_pattern(struct matrix *matrix);
/* Releases the pattern of `rows` and the incidence. */
void release_assembly(struct matrix *matrix);

/* ---- sparse.c ---- */

/* Turns counts in start[1..n] into starts shifted by one, so that start[i + 1]++ hands out the
 * places of row i and ends as the true starts. Returns the total. */
int64_t counts_to_cursors(int64_t *start, int32_t n);

/* ---- Built for real (_d) and complex (_z) values ---- */

#define DECLARE_FOR_VALUES(suffix)                                                                 \
    hicond_status load_rows##suffix(struct matrix *matrix, const hicond_matrix *a, int threads);   \
    hicond_status load_elements##suffix(struct matrix *matrix, const hicond_matrix *a,             \
                                        int threads);                                              \
    hicond_status refuse_values##suffix(const struct matrix *matrix, const hicond_matrix *a);      \
    hicond_status assemble_values##suffix(struct matrix *matrix, int threads);                     \
    hicond_status compute_lift##suffix(struct matrix *matrix, const void *fixed_values);
DECLARE_FOR_VALUES(_d)
DECLARE_FOR_VALUES(_z)

#endif
