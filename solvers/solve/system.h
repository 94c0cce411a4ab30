/* A matrix together with its factor: all that a solve needs. */
#ifndef HICOND_SYSTEM_H
#define HICOND_SYSTEM_H

#include "solvers/factor/factor.h"
#include "solvers/solve/route.h"

enum { WIDEST_BLOCK = 64 }; /* of right-hand sides */

/* Memory that is kept from one solve to the next, since touching it first costs more than a solve.
 */
struct buffer {
    void *memory;
    int64_t bytes;
};

/* What the residuals of a system, or of its transpose, need. Built on first use. */
struct residual_data {
    const struct sparse *rows;
    double *row_weight;       /* one over the row's 1-norm */
    double *column_weight;    /* one over the column's scale */
    double norm, scaled_norm; /* infinity norms */
};

/* The entries of Dirichlet columns that the factor leaves out, divided by their diagonal, scaled.
 */
struct couplings {
    int64_t count;
    int32_t *row_slot, *dirichlet_slot;
    void *value; /* in double precision */
};

struct system {
    struct matrix *matrix;
    struct factor factor;
    struct route route;
    const double
        *scale[2]; /* the factor is of the matrix scaled by rows and columns, if not NULL */
    struct couplings couplings;
    int threads;
    int64_t held;     /* pivots */
    bool is_unprobed; /* no search for a null vector was made, so a solve must watch for one */

    /* For an approximate factor, optional: solves are not refined but must reach this backward
     * error, or are iterated only until the residual has fallen by this much. */
    double unrefined_error, residual_tolerance;

    struct residual_data residual[2];
    struct sparse transpose;
    struct buffer workspace, refinement;

    /* Of the last solve. */
    int64_t refinement_steps, fronts_visited;
    double backward_error; /* NaN if it was not checked */
};

static inline bool is_compressed(const struct system *system)
{
    return system->factor.plan->compressed_fronts > 0;
}

/* Vectors in anyone's memory, of the matrix's kind (real or complex). */
struct vectors {
    void *data;
    int64_t row_step, column_step;
    bool is_single;
    bool is_conjugated; /* they stand for their conjugates */
};

/* One application of the factor. */
struct sweep {
    int64_t count;
    struct vectors in, out; /* without `out.data` nothing is stored */
    bool transposed;
    bool skips_forward, skips_backward;
    bool with_lift; /* `in` is a caller's right-hand side, to which the fixed values are added */
    /* Optional, for at most WIDEST_BLOCK vectors: each is multiplied by one factor on the way in.
     * On the way out it is multiplied by the other, and added to `out`. */
    const double *in_factor, *out_factor;
    /* Optional: the kept unknowns' rows after the forward half, and their values for the backward
     * half, which are otherwise zero. */
    struct vectors kept_out, kept_in;
};

/* Sparse right-hand sides, checked, with indices from `base`. */
struct sparse_sweep {
    int64_t count, base;
    const int64_t *start, *index;
    struct vectors values; /* one column */
    int64_t wanted_count;
    const int64_t *wanted; /* NULL for all */
    struct vectors out;
};

/* For the factor's scalar type. A value that is not finite gives HICOND_BAD_INPUT on the way in,
 * and HICOND_INACCURATE on the way out. */
typedef hicond_status sweep_function(struct system *system, const struct sweep *sweep);
typedef hicond_status sparse_function(struct system *system, const struct sparse_sweep *sweep);
sweep_function system_sweep, dense_sweep_d, dense_sweep_s, dense_sweep_z, dense_sweep_c;
sparse_function system_sparse_sweep, sparse_sweep_d, sparse_sweep_s, sparse_sweep_z, sparse_sweep_c;

/* For want of memory or on a device; any other failure lies in the numbers. */
static inline bool has_failed_outright(hicond_status status)
{
    return status == HICOND_NO_MEMORY || status == HICOND_UNAVAILABLE;
}

/* Work in double precision, real or complex as the matrix is. */
struct precise_steps {
    /* A whole sweep, refined until its backward error is at rounding level. *solved is the number
     * of vectors stored. With `is_final`, vectors that stay inaccurate are stored too. */
    hicond_status (*solve_refined)(struct system *system, const struct sweep *sweep, bool is_final,
                                   int64_t *solved);
    /* Of sweep->out as the solution for sweep->in. */
    hicond_status (*backward_error)(struct system *system, const struct sweep *sweep,
                                    double *error);
    hicond_status (*condition)(struct system *system, double *estimate);
    hicond_status (*find_couplings)(struct system *system);
    /* *unknown is the largest part of a vector that the matrix, with its held pivots, takes to zero
     * within the factor's rounding; -1 if there is none. */
    hicond_status (*find_null_vector)(struct system *system, int32_t *unknown);
    /* What a few steps of refinement show of the matrix behind a compressed factor. */
    hicond_status (*probe_compressed)(struct system *system, bool *is_regular, bool *is_singular);
    /* *unknown is that of a held pivot if all of them stand for null vectors; otherwise -1.
     * *better is an unknown at which a null vector is far larger than at its pivot, or -1. */
    hicond_status (*verify_held_pivots)(struct system *system, int32_t *unknown, int32_t *better);
    hicond_status (*null_space)(struct system *system, struct vectors basis);
    /* Whether an unrefined solve is accurate on a random right-hand side. */
    hicond_status (*try_unrefined)(struct system *system, bool *is_accurate);
};
extern const struct precise_steps precise_steps_d, precise_steps_z;

static inline const struct precise_steps *precise_steps_of(const struct system *system)
{
    return system->matrix->is_complex ? &precise_steps_z : &precise_steps_d;
}

/* NULL when memory runs out. The contents do not survive growth. */
void *buffer_of(struct buffer *buffer, int64_t bytes);
/* The rows of the matrix or of its transpose, with their norms. */
hicond_status system_residual_data(struct system *system, bool transposed,
                                   const struct residual_data **result);
/* How many right-hand sides are solved together. */
int system_block_width(const struct system *system);
/* Drops what was derived from the matrix's values. */
void system_forget_values(struct system *system);
void system_release(struct system *system);

/* The vectors from number `first` on. */
static inline struct vectors vectors_from(struct vectors vectors, bool is_complex, int64_t first)
{
    int64_t size = (vectors.is_single ? 4 : 8) * (is_complex ? 2 : 1);
    if (vectors.data)
        vectors.data = (char *)vectors.data + first * vectors.column_step * size;
    return vectors;
}

/* Rows of a block are padded to whole vectors, or to a size that divides one. */
static inline int padded_width(int64_t count)
{
    return (int)(count <= 2 ? count : count <= 4 ? 4 : (count + 7) / 8 * 8);
}

#endif
