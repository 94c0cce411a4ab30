#include "runtime/threads.h"

#include "runtime/clock.h"

#include <sched.h>

static const double hot_seconds = 2e-3;
/* Beside another busy thread, one that yields loses a whole time slice, while one that sleeps is
 * woken at once. So after such a loss it sleeps for a while instead. */
static const double lost_turn_seconds = 1e-3, crowded_seconds = 0.05;

/* Blocks all but faults. New threads inherit that, which leaves the host's signals to the host. */
static void block_signals(sigset_t *previous)
{
    sigset_t blocked;
    sigfillset(&blocked);
    const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGPROF};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++)
        sigdelset(&blocked, faults[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, previous);
}

void shield_signals(struct signal_state *hosts)
{
    block_signals(&hosts->mask);
    (void)sigaltstack(NULL, &hosts->stack);
    for (int number = 1; number < NSIG; number++)
        (void)sigaction(number, NULL, &hosts->handlers[number]);
}

void restore_signals(const struct signal_state *hosts)
{
    for (int number = 1; number < NSIG; number++) { /* setting one anew may drop a pending signal */
        struct sigaction now;
        if (sigaction(number, NULL, &now) == 0 &&
            now.sa_handler != hosts->handlers[number].sa_handler)
            (void)sigaction(number, &hosts->handlers[number], NULL);
    }
    (void)sigaltstack(&hosts->stack, NULL);
    pthread_sigmask(SIG_SETMASK, &hosts->mask, NULL);
}

bool start_thread(void *(*function)(void *), void *argument)
{
    sigset_t previous;
    pthread_t thread;
    block_signals(&previous);
    bool has_started = pthread_create(&thread, NULL, function, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    if (has_started)
        pthread_detach(thread);
    return has_started;
}

/* Yielding leaves the core to the submitting thread. */
bool spin_for_news(struct idler *idler, const _Atomic unsigned *news, unsigned seen)
{
    double now = clock_seconds();
    if (idler->last_busy < 0)
        idler->last_busy = now;
    while (*news == seen && now < idler->last_busy + hot_seconds && now > idler->crowded_until) {
        double before = now;
        sched_yield();
        now = clock_seconds();
        if (now - before > lost_turn_seconds)
            idler->crowded_until = now + crowded_seconds;
    }
    return *news != seen;
}
