/* What hwloc knows of the cores that this process may use. */
#ifndef HICOND_RUNTIME_TOPOLOGY_H
#define HICOND_RUNTIME_TOPOLOGY_H

#include <stdint.h>

/* Physical cores within the affinity mask and the cgroup's quota; at least 1. */
int topology_cores(void);
/* Makes the next question look again. No thread may be running tasks. */
void topology_forget(void);
/* Looks at once, and at all that binding needs. */
void topology_load(void);
/* The level-2 cache of one core. */
int64_t topology_cache_bytes(void);
/* Of `threads` in `teams`, thread t is in team t % teams. This is its core, in hwloc's order, in
 * which neighbours share the most: each team has one run of them. */
int topology_core_of(int thread, int threads, int teams);
/* Binds the calling thread to its own core when `threads` of them fill the allowed cores. Fewer
 * threads float, or several processes would pile onto the same cores. */
void topology_bind(int thread, int threads, int teams);

#endif
