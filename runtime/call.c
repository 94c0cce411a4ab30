#include "runtime/call.h"

#include "runtime/clock.h"
#include "runtime/error.h"

enum { POLL_MILLISECONDS = 50 };

static bool polls_always;
static _Thread_local struct call *current;

/* Several times cheaper than the exact clock. */
static double rough_seconds(void)
{
#ifdef CLOCK_MONOTONIC_COARSE
    return clock_seconds_of(CLOCK_MONOTONIC_COARSE);
#else
    return clock_seconds();
#endif
}

struct call *call_begin(struct call *call)
{
    call->is_cancelled = false;
    call->thread = pthread_self();
    call->phase = NULL;
    call->is_light = false;
    return call_enter(call);
}

struct call *call_enter(struct call *call)
{
    struct call *previous = current;
    current = call;
    return previous;
}

struct call *call_current(void)
{
    return current;
}

int call_report(void *argument, const char *phase, double fraction)
{
    struct call *call = argument;
    if (call->progress && !call->is_cancelled) {
        struct call *outer = call_enter(NULL); /* what the callback does is no part of the call */
        call->is_cancelled = call->progress(call->progress_user, phase, fraction) != 0;
        call_enter(outer);
        call->phase = phase;
        call->fraction = fraction;
        call->next_poll = polls_always ? 0 : rough_seconds() + 1e-3 * POLL_MILLISECONDS;
    }
    return call->is_cancelled;
}

static bool is_watched_here(const struct call *call)
{
    return call && call->progress && pthread_equal(call->thread, pthread_self()) && call->phase;
}

bool call_is_cancelled(void)
{
    struct call *call = current;
    if (is_watched_here(call) && rough_seconds() >= call->next_poll)
        (void)call_report(call, call->phase, call->fraction);
    return call && call->is_cancelled && FAIL(true, "the progress callback cancelled the call");
}

void call_wait(pthread_cond_t *condition, pthread_mutex_t *lock)
{
    if (!is_watched_here(current)) {
        pthread_cond_wait(condition, lock);
        return;
    }
    struct timespec deadline = clock_deadline(POLL_MILLISECONDS);
    (void)pthread_cond_timedwait(condition, lock, &deadline);
    pthread_mutex_unlock(lock);
    (void)call_is_cancelled();
    pthread_mutex_lock(lock);
}

void call_poll_always(bool always)
{
    polls_always = always;
}
