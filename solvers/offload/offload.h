/* Which fronts go to a device, and what a factor keeps there. */
#ifndef HICOND_OFFLOAD_H
#define HICOND_OFFLOAD_H

#include "runtime/device/session.h"
#include "solvers/factor/factor.h"

/* Only a factor with fronts for a device has one. Solves on several threads may share it. */
struct offload {
    struct residence *residence;
    _Atomic int64_t factor_tasks, solve_tasks; /* on the device, since the last run began */
};

static inline bool is_worth_device(const struct plan *plan, int32_t f, double least_flops)
{
    const struct front *front = &plan->fronts[f];
    return least_flops > 0 && !front->is_compressed && !is_shared(plan, f) &&
           front_flops(front) >= least_flops;
}

/* The flops from which a front goes to the device; 0 if none does. */
double offload_threshold(const struct plan *plan, enum device_choice choice);
/* After the schedule is made. */
hicond_status offload_create(struct factor *factor);
/* Before the factor's memory is released. */
void offload_release(struct factor *factor);

static inline int64_t offloaded_tasks(const struct factor *factor, bool of_solves)
{
    const struct offload *offload = factor->offload;
    return !offload ? 0 : of_solves ? offload->solve_tasks : offload->factor_tasks;
}

/* A request with all that the factor settles. */
struct session_request offload_request(const struct factor *factor);
/* Pins the factor and its pool, unless a pager holds them. */
void offload_pin(const struct factor *factor, struct device_session *session);
void offload_unpin(const struct factor *factor);

/* The device's part in one run of the factorization. The submitter announces its tasks here. */
struct offloaded_run {
    struct factor_run *run;
    const struct offload_steps *steps;
    struct device_session *session; /* NULL if the CPU does it all */
    struct task_graph *graph;
    /* Of the task that is being submitted. */
    bool overwrites, inverts, releases;
};

/* Opens the run's graph, if it is one with a device. */
hicond_status offload_begin(struct factor_run *run, struct offloaded_run *offloaded,
                            struct task_graph **graph);
/* Around the submission of a tile's step, which the first may change. */
void offload_before_step(struct offloaded_run *offloaded, enum step_kind kind, struct step *step);
void offload_after_step(struct offloaded_run *offloaded, enum step_kind kind,
                        const struct step *step);
/* After the graph is closed. */
hicond_status offload_end(struct offloaded_run *offloaded);

/* What depends on the scalar type. */
struct offload_steps {
    bool (*add_regions)(void *offloaded_run, struct access access);
    /* Bodies, whose arguments are a step. `on_device` goes by the step's kind. */
    void (*on_device[SCHUR + 1])(const void *step, void *scratch);
    struct task_kind assemble, check_pivots, check_growth;
};
extern const struct offload_steps offload_steps_d, offload_steps_s, offload_steps_z,
    offload_steps_c;

#endif
