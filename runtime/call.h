/* What a public call wishes of the runtime. It follows the call into each of its tasks. */
#ifndef HICOND_RUNTIME_CALL_H
#define HICOND_RUNTIME_CALL_H

#include <hicond.h>
#include <pthread.h>
#include <stdbool.h>

/* Where tasks go in a host's runtime. Zero leaves all to StarPU. */
struct placement {
    bool has_context;
    unsigned context;
    int lowest_priority, highest_priority;
};

struct call {
    struct placement placement;
    struct trace *trace; /* optional */
    hicond_progress progress;
    void *progress_user;
    bool may_put_off_start; /* of the runtime: see expect_work */

    /* Of the call that is under way. Only its own thread reads what follows `thread`. */
    _Atomic bool is_cancelled;
    pthread_t thread;
    const char *phase; /* NULL until the first report */
    double fraction, next_poll;
    bool is_light;
};

/* Starts a call on this thread. Both return the call that the thread was in, for call_enter. */
struct call *call_begin(struct call *call);
/* Lets this thread work for a call, or with NULL for none. */
struct call *call_enter(struct call *call);
struct call *call_current(void);

/* A hicond_progress that passes a report on to the callback of the call that is its argument. */
int call_report(void *argument, const char *phase, double fraction);

/* Cheap enough for any loop or task. On the call's own thread it repeats the last report if that is
 * some time ago. True means that the error message is set, as after a failed allocation. */
bool call_is_cancelled(void);

/* pthread_cond_wait, which may return early. Meanwhile the callback can still cancel the call. */
void call_wait(pthread_cond_t *condition, pthread_mutex_t *lock);

/* For tests: call_is_cancelled repeats the last report each time. */
void call_poll_always(bool always);

#endif
