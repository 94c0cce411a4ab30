/* The numeric factor of a plan, and the run of tasks that computes it. */
#ifndef HICOND_FACTOR_H
#define HICOND_FACTOR_H

#include "runtime/device/devices.h"
#include "runtime/kernels/choice.h"
#include "solvers/factor/schedule.h"

#include <stdatomic.h>

enum method { METHOD_CHOLESKY, METHOD_LDLT, METHOD_LU };

struct factor_settings {
    hicond_scalar scalar;
    enum method method;
    bool is_hermitian;
    enum instruction_set instructions;
    bool uses_blas; /* for large tiles */
    enum device_choice device;
    bool task_per_step;
    bool keeps_updates; /* so that a later run can skip the fronts that have not changed */
    bool is_paged;      /* see solvers/memory/throttle.h */
    int threads;
    double tolerance; /* 0 for an exact factor */
    enum compression compression;
};

struct factor {
    const struct plan *plan;
    struct factor_settings settings;
    struct schedule schedule;
    const struct front_steps *steps;

    void *side[2];
    /* By position. Only Cholesky lacks all but the first. */
    double *pivot_size; /* 0 for a pivot that is held */
    void *pivots, *inverse_pivots;
    int32_t *swaps[2];
    /* For a column that broke the threshold: its largest entry's size (a float) and position. */
    _Atomic uint64_t *growth;

    /* Compressed fronts: see solvers/compressed/storage.h. */
    struct block_values *blocks;
    struct heap *block_heap, *work_heap;
    double compressed_flops;

    void *pool, *scratch;
    int64_t scratch_bytes; /* for each thread */
    struct access *accesses;
    _Atomic uint8_t *is_released;
    bool has_last_run; /* with its updates, made under the present options */

    /* Where memory is short, these hold the sides and the pool: see solvers/memory/throttle.h. */
    struct pager *pager;
    struct throttle *throttle;

    struct offload *offload; /* NULL unless some fronts are for a device */
};

/* One attempt at the factor: what it reads, and what it found. */
struct factor_run {
    struct factor *factor;
    const void *values; /* of the plan's entries, in double precision, already scaled */
    const struct elements *elements;
    const double *row_scale, *column_scale; /* for the elements; optional */
    double null_tolerance;
    double growth_bound;     /* columns with larger entries are recorded in `growth` */
    bool bounds_both_sides;  /* LU bounds the rows of U by their pivots, as it does the columns of L
                              */
    double shift;            /* of the diagonal, in compressed fronts */
    bool is_sequential;      /* on one thread, whose compressed fronts take the least memory */
    const uint8_t *is_clean; /* optional, by front: its factor and update stay as they are */
    hicond_progress progress;
    void *progress_user;

    /* Fronts that start after this position are skipped. It falls to the first pivot that Cholesky
     * fails on, or to -1 on cancellation. */
    _Atomic int32_t stop_after;
    _Atomic bool has_growth, is_out_of_memory;
    _Atomic int64_t finished_cost, compressed_flops;
    int64_t tasks;
    bool has_lost_gpu; /* which nobody asked for, and which later runs do without */
};

static inline void stop_at(struct factor_run *run, int32_t position)
{
    int32_t known = run->stop_after;
    while (position < known && !atomic_compare_exchange_weak(&run->stop_after, &known, position))
        ;
}

static inline bool is_skipped(const struct factor_run *run, int32_t f)
{
    return is_shared(run->factor->plan, f) || (run->is_clean && run->is_clean[f]);
}

static inline bool is_small_front(const struct plan *plan, const struct front *front)
{
    enum { MOST_ROWS = 128 };
    return front->panels == 1 && front->tiles == 2 &&
           front->interior + front->boundary <= MOST_ROWS && !front->is_compressed &&
           plan->shared_fronts == 0;
}

enum step_kind { MERGE, INVERT, DIVIDE, SCHUR, BUILD, OPEN, DISCARD, CLOSE, SMALL_FRONT };

/* The bodies of the tasks, for one scalar type. */
struct step {
    struct factor_run *run;
    int32_t front;
    int32_t row, column, panel; /* tiles */
    int32_t block;              /* of a compressed front */
    /* Beside a device, a merge may be cut in two: see solvers/offload/offload.c. */
    bool is_on_device, skips_own_values, skips_children;
};
typedef void step_function(const struct step *step, void *scratch);

struct front_steps {
    step_function *merge;         /* fills tile (row, column) from the matrix and the children */
    step_function *invert;        /* factors the panel's diagonal tile */
    step_function *divide;        /* divides tile (row, panel) by it */
    step_function *schur;         /* subtracts the panel's product from tile (row, column) */
    step_function *build;         /* all of these for one block of a compressed front */
    step_function *small_front;   /* all of them for a front that is_small_front */
    step_function *store_inverse; /* turns a finished panel into the inverse form */
    /* Writes a root's update as a whole square, in double precision. */
    void (*read_update)(const struct factor *factor, int32_t front, void *square);
    /* The pivot at a position as diagonal and coupling, each with real and imaginary part. */
    void (*read_pivot)(const struct factor *factor, int32_t position, double *parts);
};
extern const struct front_steps front_steps_d, front_steps_s, front_steps_z, front_steps_c;

/* Schedules, but allocates nothing large yet. */
hicond_status factor_create(const struct plan *plan, const struct factor_settings *settings,
                            struct factor *factor);
hicond_status factor_allocate(struct factor *factor);
void factor_release(struct factor *factor);
/* What factor_allocate takes: for the factor itself, and for work. */
int64_t factor_bytes(const struct factor *factor);
int64_t factor_work_bytes(const struct factor *factor);

/* Fails only by cancellation, on a device, or for want of memory; numerical findings are in the
 * run. */
hicond_status factor_compute(struct factor_run *run);
/* After a run that is accepted: fills in what shared fronts and the inverse form need. */
void factor_finish(struct factor_run *run);

/* origin[position] is the position that the side's swaps took that pivot's row from. */
void find_pivot_origins(const struct factor *factor, int side, int32_t *origin);

static inline int scalar_bytes(hicond_scalar type)
{
    return type == HICOND_FLOAT ? 4 : type == HICOND_COMPLEX_DOUBLE ? 16 : 8;
}

static inline bool is_single(hicond_scalar type)
{
    return type == HICOND_FLOAT || type == HICOND_COMPLEX_FLOAT;
}

/* A thread's scratch is the kernels' part, of this many scalars, and then its stack. */
static inline int64_t kernel_scratch_entries(const struct plan *plan)
{
    int64_t rows = plan->largest_front < UPDATE_TILE ? plan->largest_front : UPDATE_TILE;
    rows = rows > plan->largest_panel ? rows : plan->largest_panel;
    return (packing_scalars(plan->largest_panel) + rows * plan->largest_panel + 15) / 16 * 16;
}

#endif
