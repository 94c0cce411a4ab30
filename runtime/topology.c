#include "runtime/topology.h"

#include "runtime/quota.h"
#include "runtime/threads.h"

#include <hwloc.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
HOLD_ACROSS_FORKS(lock);
static _Atomic bool is_counted, is_loaded;
static hwloc_topology_t topology; /* restricted to the affinity mask; NULL if hwloc failed */
static int loaded_cores;
static _Atomic int usable_cores;
static _Atomic int64_t cache_bytes = 512 << 10;

static hwloc_obj_t core(int number)
{
    int depth = hwloc_get_type_or_below_depth(topology, HWLOC_OBJ_CORE);
    return hwloc_get_obj_by_depth(topology, depth, (unsigned)number);
}

static void load_topology(void)
{
    hwloc_topology_t old = topology; /* it keeps hwloc's plugins loaded meanwhile */
    if (hwloc_topology_init(&topology) != 0) {
        topology = NULL;
    } else if (hwloc_topology_load(topology) != 0) {
        hwloc_topology_destroy(topology);
        topology = NULL;
    }
    if (old)
        hwloc_topology_destroy(old);
    loaded_cores = 1;
    if (!topology)
        return;
    hwloc_bitmap_t mask = hwloc_bitmap_alloc();
    if (mask && hwloc_get_cpubind(topology, mask, HWLOC_CPUBIND_PROCESS) == 0)
        (void)hwloc_topology_restrict(topology, mask, HWLOC_RESTRICT_FLAG_REMOVE_CPULESS);
    hwloc_bitmap_free(mask);
    while (core(loaded_cores))
        loaded_cores++;
    hwloc_obj_t cache = hwloc_get_obj_by_type(topology, HWLOC_OBJ_L2CACHE, 0);
    if (cache && cache->attr->cache.size > 0)
        cache_bytes = (int64_t)cache->attr->cache.size;
}

/* Loading hwloc takes longer than a small system does, so Linux's own lists answer until threads
 * are to be bound. Returns 0 if they cannot. */
static int count_listed_cores(void)
{
#if defined(__linux__) && defined(_SC_LEVEL2_CACHE_SIZE)
    cpu_set_t mask, cores;
    long cache = sysconf(_SC_LEVEL2_CACHE_SIZE);
    if (cache <= 0 || getenv("HWLOC_SYNTHETIC") || getenv("HWLOC_XMLFILE") ||
        sched_getaffinity(getpid(), sizeof mask, &mask) != 0)
        return 0;
    CPU_ZERO(&cores);
    for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
        char text[96];
        if (!CPU_ISSET(cpu, &mask))
            continue;
        (void)snprintf(text, sizeof text,
                       "/sys/devices/system/cpu/cpu%d/topology/thread_siblings_list", cpu);
        FILE *file = fopen(text, "re");
        if (!file)
            return 0;
        long first = fgets(text, sizeof text, file) ? strtol(text, NULL, 10) : cpu;
        (void)fclose(file);
        CPU_SET(first, &cores);
    }
    cache_bytes = cache;
    return CPU_COUNT(&cores);
#else
    return 0;
#endif
}

static void know_topology(bool must_load)
{
    if (must_load ? is_loaded : is_counted)
        return;
    pthread_mutex_lock(&lock);
    int cores = must_load || is_loaded ? 0 : count_listed_cores();
    if (cores == 0 && !is_loaded) {
        load_topology();
        is_loaded = true;
    }
    cores = cores > 0 ? cores : loaded_cores;
    int quota = quota_cores();
    usable_cores = quota > 0 && quota < cores ? quota : cores;
    is_counted = true;
    pthread_mutex_unlock(&lock);
}

void topology_forget(void)
{
    is_counted = is_loaded = false;
}

void topology_load(void)
{
    topology_forget();
    know_topology(true);
}

int topology_cores(void)
{
    know_topology(false);
    return usable_cores;
}

int64_t topology_cache_bytes(void)
{
    know_topology(false);
    return cache_bytes;
}

int topology_core_of(int thread, int threads, int teams)
{
    int team = thread % teams, larger = threads % teams; /* teams that have one thread more */
    return team * (threads / teams) + (team < larger ? team : larger) + thread / teams;
}

void topology_bind(int thread, int threads, int teams)
{
    static _Thread_local hwloc_obj_t bound;
    know_topology(true);
    if (!topology)
        return;
    hwloc_obj_t place = threads == loaded_cores ? core(topology_core_of(thread, threads, teams))
                                                : hwloc_get_root_obj(topology);
    if (place && place != bound)
        (void)hwloc_set_cpubind(topology, place->cpuset, HWLOC_CPUBIND_THREAD);
    bound = place;
}
