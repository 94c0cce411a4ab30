/* Asking for memory shortly before its use, where a processor could not foresee that. */
#ifndef HICOND_PREFETCH_H
#define HICOND_PREFETCH_H

#include <stdint.h>

/* GCC drops a function or a loop that does nothing but prefetch, unless it has an effect. */
static inline void prefetch_line(const void *address)
{
    __builtin_prefetch(address);
    __asm__ volatile("");
}

/* A longer range is left alone: it would displace what is in use, and makes a stream of its own. */
static inline void prefetch_range(const void *start, int64_t bytes)
{
    enum { MOST_BYTES = 32 << 10, LINE = 64 };
    for (int64_t k = 0; k < bytes && bytes <= MOST_BYTES; k += LINE)
        prefetch_line((const char *)start + k);
}

#endif
