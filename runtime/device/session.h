/*
 * A task graph that uses a device. Its data then stand for regions of host memory, which StarPU
 * copies to where a task runs, leaves there, and evicts when the device is full. Bodies on the CPU
 * notice nothing. A body on the device calls the same functions with the same host addresses, but
 * with the kernels of operations.h.
 */
#ifndef HICOND_RUNTIME_DEVICE_SESSION_H
#define HICOND_RUNTIME_DEVICE_SESSION_H

#include "runtime/device/devices.h"
#include "runtime/tasks.h"

enum region_use {
    REGION_READ,
    REGION_UPDATE,
    REGION_OVERWRITE, /* what it held is not copied */
    REGION_DISCARD,   /* overwritten, and never used again: its memory is free after the task */
    REGION_CONSTANT   /* read, and kept in the residence for later sessions */
};

/* What outlasts sessions: pinned memory, and constant regions on the device. Sessions on several
 * threads may share one. */
struct residence;
struct residence *residence_create(void);
/* Before a constant region changes. Both take NULL. */
void residence_forget(struct residence *residence);
/* One of these comes before pinned memory is freed. */
void residence_unpin(struct residence *residence);
void residence_free(struct residence *residence);

struct device_session;

struct session_request {
    enum device_choice choice;
    hicond_scalar type;
    struct residence *residence;
    /* Adds the regions of one datum of the task that is being submitted, or returns false if it
     * has none. Regions that are in use at once are equal or disjoint. */
    bool (*add_regions)(void *context, struct access access);
    void *context;
    /* As for graph_open. A body on the device gets the first piece's address as its scratch, and
     * has the first `device_scratch_bytes` of it. */
    int threads;
    void *scratch;
    int64_t scratch_bytes, device_scratch_bytes;
};

/* Opens a session and its graph. Both stay NULL where the CPU has to do the work. Only a device
 * that is named can fail here. */
hicond_status session_open(const struct session_request *request, struct device_session **session,
                           struct task_graph **graph);
/* Until the residence is freed. Memory that is pinned already is left alone. */
void session_pin(struct device_session *session, void *memory, int64_t bytes);

/* These two describe the next task that is submitted. An offered task may run `body` on the device
 * instead, with `arguments`, of which TASK_ARGUMENT_BYTES at most are copied. `work` is for the
 * performance model, and grows as the task's time does. */
void session_add_region(struct device_session *session, void *memory, int64_t bytes,
                        enum region_use use);
void session_offer(struct device_session *session, void (*body)(const void *, void *),
                   const void *arguments, size_t argument_bytes, double work);

bool session_has_failed(const struct device_session *session);

/* After the graph is closed. Brings all regions back, and adds to the count of tasks that ran on
 * the device. After a failure no further task has run, and the regions hold nothing of use.
 * A GPU that nobody named then gets no more sessions. */
hicond_status session_close(struct device_session *session, _Atomic int64_t *device_tasks);

#endif
