#include "runtime/lifecycle.h"

#include "runtime/call.h"
#include "runtime/device/workers.h"
#include "runtime/environment.h"
#include "runtime/parallel.h"
#include "runtime/scheduler.h"
#include "runtime/teams.h"
#include "runtime/threads.h"
#include "runtime/topology.h"

#include <ftw.h>
#include <pthread.h>
#include <signal.h>
#include <starpu.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Workers cannot be added later, and spare ones only sleep. */
enum { FEWEST_WORKERS = 4, PATH_BYTES = 4096 };
/* So many threads may be asked for even on fewer cores. */
enum { ALWAYS_ALLOWED = 128 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t unused = PTHREAD_COND_INITIALIZER;
static _Atomic pid_t runtime_process; /* that the workers live in */
static _Atomic bool started;
static bool has_spinning_policy;
static int users;

static bool is_forked_child(void)
{
    return (runtime_process != 0 && runtime_process != getpid()) || devices_are_lost();
}

/* A host may start StarPU and fork before its first call here. */
static void note_fork(void)
{
    if (runtime_process == 0 && starpu_is_initialized())
        runtime_process = getpid();
}

__attribute__((constructor)) static void watch_forks(void)
{
    (void)pthread_atfork(note_fork, NULL, topology_forget);
}

bool runtime_is_running(void)
{
    return !is_forked_child() && starpu_is_initialized();
}

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

static int worker_count(void)
{
    const char *text = getenv("HICOND_WORKERS");
    long workers = text ? strtol(text, NULL, 10) : 0;
    if (workers < 1)
        workers = topology_cores() > FEWEST_WORKERS ? topology_cores() : FEWEST_WORKERS;
    return workers < STARPU_MAXCPUS ? (int)workers : STARPU_MAXCPUS;
}

/* 0 unless the runtime is the host's. */
static int hosts_workers(void)
{
    if (started)
        return 0;
    pthread_mutex_lock(&lock);
    bool is_hosts = !started && starpu_is_initialized();
    pthread_mutex_unlock(&lock);
    return is_hosts ? (int)starpu_cpu_worker_get_count() : 0;
}

int usable_threads(int requested)
{
    if (requested == 1 || is_forked_child())
        return 1;
    int hosts = hosts_workers(), all = hosts > 0 ? hosts : smaller(topology_cores(), MOST_THREADS);
    int most = hosts > 0 || all > ALWAYS_ALLOWED ? all : ALWAYS_ALLOWED;
    return requested > 0 ? smaller(requested, most) : all;
}

void expect_work(double seconds)
{
    enum { WORTH_STARTING = 25000000 }; /* nanoseconds; twice what the start takes */
    static _Atomic int64_t expected;
    struct call *call = call_current();
    if (!call || !call->may_put_off_start || !pthread_equal(call->thread, pthread_self()))
        return;
    int64_t more = seconds < 1 ? (int64_t)(1e9 * seconds) : WORTH_STARTING;
    call->is_light =
        !runtime_is_running() && atomic_fetch_add(&expected, more) + more < WORTH_STARTING;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    (void)remove(path);
    return 0;
}

/* StarPU aborts on an unusable home or a damaged calibration file, so it gets a fresh folder. */
static bool make_folder(char *path)
{
    const char *places[] = {getenv("TMPDIR"), "/tmp", "/dev/shm", "/var/tmp"};
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        if (places[i] && places[i][0] == '/' && strlen(places[i]) < 128) {
            (void)snprintf(path, PATH_BYTES, "%s/hicond-XXXXXX", places[i]);
            if (mkdtemp(path))
                return true;
        }
    }
    return false;
}

/* StarPU aborts when it cannot create a thread, as under a tight limit on the address space. */
static bool has_room_for_workers(void)
{
    size_t bytes = (size_t)(worker_count() + 1) * (80U << 20); /* a stack and a malloc arena each */
    void *trial = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return trial != MAP_FAILED && munmap(trial, bytes) == 0;
}

static bool initialize_starpu(void)
{
    struct starpu_conf configuration;
    if (starpu_conf_init(&configuration) != 0)
        return false;
    configuration.ncpus = worker_count();
    configuration.ncuda = 0;
    configuration.nopencl = 0;
    configuration.catch_signals = 0;
    has_spinning_policy = getenv("STARPU_SCHED") != NULL;
    if (!has_spinning_policy)
        configuration.sched_policy = scheduler_policy();
    devices_configure(&configuration);
    return starpu_init(&configuration) == 0;
}

static bool start(void)
{
    char folder[PATH_BYTES];
    topology_load(); /* the host may have narrowed its affinity since */
    if (!has_room_for_workers() || !make_folder(folder))
        return false;
    const char *components = getenv("HWLOC_COMPONENTS");
    const struct variable settings[] = {
        {"STARPU_HOME", folder},
        {"STARPU_PERF_MODEL_DIR", folder},
        {"STARPU_SILENT", "1"},
        {"STARPU_WORKERS_NOBIND", "1"},
        {"STARPU_NCPU", NULL},
        {"STARPU_NCPUS", NULL},
        {"STARPU_NOPENCL", NULL},
        {"STARPU_NCUDA", NULL},
        {"STARPU_LIMIT_MAX_SUBMITTED_TASKS", NULL},
        {"STARPU_MAIN_THREAD_BIND", NULL},
        /* Scanning buses and displays is most of the start, and serves only StarPU's own binding.
         */
        {"HWLOC_COMPONENTS", components ? components : "-gl,-opencl,-pci,-linuxio"},
    };
    bool success = with_variables(settings, sizeof settings / sizeof *settings, initialize_starpu);
    (void)nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    if (success && has_spinning_policy)
        starpu_pause();
    return success;
}

/* The workers inherit the mask, and Ctrl-C waits until the folder is gone. */
static bool start_without_signals(void)
{
    struct signal_state hosts;
    shield_signals(&hosts);
    bool success = start();
    restore_signals(&hosts);
    return success;
}

enum runtime_owner runtime_enter(void)
{
    if (is_forked_child())
        return RUNTIME_NONE;
    runtime_process = getpid();
    pthread_mutex_lock(&lock);
    enum runtime_owner owner = RUNTIME_OURS;
    if (!started && starpu_is_initialized())
        owner = RUNTIME_HOSTS;
    else if (!started)
        started = start_without_signals();
    if (!started && owner == RUNTIME_OURS)
        owner = RUNTIME_NONE;
    if (owner == RUNTIME_OURS && users++ == 0 && has_spinning_policy)
        starpu_resume();
    pthread_mutex_unlock(&lock);
    return owner;
}

void runtime_leave(enum runtime_owner owner)
{
    pthread_mutex_lock(&lock);
    if (owner == RUNTIME_OURS && --users == 0) {
        if (has_spinning_policy)
            starpu_pause();
        pthread_cond_broadcast(&unused);
    }
    pthread_mutex_unlock(&lock);
}

void runtime_stop(void)
{
    if (is_forked_child())
        return;
    pthread_mutex_lock(&lock);
    while (users > 0)
        pthread_cond_wait(&unused, &lock);
    if (started) {
        if (has_spinning_policy)
            starpu_resume();
        (void)starpu_task_wait_for_all(); /* the leaders of teams outlast their graphs */
        forget_handles();
        starpu_shutdown();
        started = false;
    }
    pthread_mutex_unlock(&lock);
}
