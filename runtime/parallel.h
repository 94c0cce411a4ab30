/* Loops as tasks. */
#ifndef HICOND_RUNTIME_PARALLEL_H
#define HICOND_RUNTIME_PARALLEL_H

#include <stdint.h>

/* The number of threads that the option `threads` (0 for all) yields. */
int usable_threads(int requested);

/* For a pass over so many entries: a shorter one is over before the workers have answered. */
static inline int threads_for(int threads, int64_t entries)
{
    return entries < 100000 ? 1 : threads;
}

/* Says roughly what the next steps take on one thread. Starting StarPU takes longer than a small
 * system does, so a call that may put that off opens no graph until the process has earned it. */
void expect_work(double seconds);

/*
 * Calls body(context, begin, end) for [0, grain), [grain, 2 grain), ... up to count, and waits.
 * The pieces do not depend on `threads`, so sums kept for each piece (number begin / grain) give
 * the same bits for any. It cannot fail: without a runtime the pieces run on the calling thread.
 */
void parallel_for(int threads, int64_t count, int64_t grain,
                  void (*body)(void *context, int64_t begin, int64_t end), void *context);

#endif
