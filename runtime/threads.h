/* Threads of our own, and how they wait for work. */
#ifndef HICOND_RUNTIME_THREADS_H
#define HICOND_RUNTIME_THREADS_H

#include <pthread.h>
#include <signal.h>
#include <stdbool.h>

/* Brackets the loading of drivers, which start threads, take signals and set a stack for them. */
struct signal_state {
    sigset_t mask;
    stack_t stack;
    struct sigaction handlers[NSIG];
};
void shield_signals(struct signal_state *hosts);
void restore_signals(const struct signal_state *hosts);

/* A detached thread that takes no signals. */
bool start_thread(void *(*function)(void *), void *argument);

/* For a static mutex, under which no other such is taken: a fork waits until it is free, since the
 * child would lack the thread that holds it. */
#define HOLD_ACROSS_FORKS(mutex)                                                                   \
    static void take_##mutex(void)                                                                 \
    {                                                                                              \
        pthread_mutex_lock(&(mutex));                                                              \
    }                                                                                              \
    static void free_##mutex(void)                                                                 \
    {                                                                                              \
        pthread_mutex_unlock(&(mutex));                                                            \
    }                                                                                              \
    __attribute__((constructor)) static void guard_##mutex(void)                                   \
    {                                                                                              \
        (void)pthread_atfork(take_##mutex, free_##mutex, free_##mutex);                            \
    }                                                                                              \
    _Static_assert(1, "a semicolon follows")

struct idler {
    double last_busy;     /* set it to -1 on taking a task */
    double crowded_until; /* it does not spin before then */
};

/* Spins until *news is no longer `seen`, but only shortly after the last task, so that back-to-back
 * calls find the thread awake. Returns whether there is news; if not, it is time to sleep. */
bool spin_for_news(struct idler *idler, const _Atomic unsigned *news, unsigned seen);

#endif
