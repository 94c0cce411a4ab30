/* Which cores are used, and teams where they outnumber the workers. */
#include "runtime/lifecycle.h"
#include "runtime/quota.h"
#include "runtime/tasks.h"
#include "runtime/topology.h"
#include "tests/guest/guest.h"

#include <dirent.h>
#include <sched.h>
#include <starpu.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>

static double default_threads(void)
{
    hicond_solver *solver = hicond_new();
    double threads = hicond_stat(solver, "threads");
    hicond_free(solver);
    return threads;
}

static cpu_set_t keep_to_last_cpu(void)
{
    cpu_set_t mask;
    CHECK(sched_getaffinity(0, sizeof mask, &mask) == 0);
    for (int cpu = 0; CPU_COUNT(&mask) > 1; cpu++)
        CPU_CLR(cpu, &mask);
    CHECK(sched_setaffinity(0, sizeof mask, &mask) == 0);
    return mask;
}

static void check_all_threads_keep_to(cpu_set_t expected)
{
    DIR *listing = opendir("/proc/self/task");
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        cpu_set_t mask;
        if (sched_getaffinity((pid_t)strtol(entry->d_name, NULL, 10), sizeof mask, &mask) == 0)
            CHECK(CPU_EQUAL(&mask, &expected));
    }
    CHECK(listing && closedir(listing) == 0);
}

static void threads_keep_to_the_affinity_mask(void)
{
    cpu_set_t mask = keep_to_last_cpu();
    CHECK(default_threads() == 1);
    check_threaded_solve("threads=2");
    check_threaded_solve("threads=6");
    check_all_threads_keep_to(mask);
}

static void the_mask_may_narrow_after_the_first_call(void)
{
    CHECK(default_threads() >= 1);
    cpu_set_t mask = keep_to_last_cpu();
    check_threaded_solve("threads=2");
    check_all_threads_keep_to(mask);
}

static void the_tightest_quota_caps_the_threads(void)
{
    pretend_quota(own_folder());
    CHECK(quota_cores() == 0);
    write_file("proc/self/cgroup", "0::/job/step\n");
    write_file("sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
    CHECK(quota_cores() == 0);
    write_file("sys/fs/cgroup/cpu.max", "800000 100000\n");
    write_file("sys/fs/cgroup/job/cpu.max", "250000 100000\n");
    CHECK(quota_cores() == 3);
    write_file("sys/fs/cgroup/job/cpu.max", "damaged");
    CHECK(quota_cores() == 8);

    write_file("proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/hidden/job\n");
    write_file("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    write_file("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    CHECK(quota_cores() == 0);
    write_file("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
    CHECK(default_threads() == 1);
    check_threaded_solve("threads=2");
}

static _Atomic int arrived, met, on_workers;

static void meet(const void *threads, void *scratch)
{
    (void)scratch;
    on_workers += starpu_worker_get_id() >= 0;
    arrived++;
    met += wait_until(&arrived, *(const int *)threads);
}

/* So many tasks that each wait for all the others. */
static void check_all_run_at_once(int threads)
{
    static const struct task_kind kind = {"meet", meet, false};
    arrived = met = on_workers = 0;
    struct task_graph *graph = graph_open(threads, NULL, 0);
    for (int k = 0; k < threads; k++)
        graph_submit(graph, &kind, &threads, sizeof threads, NULL, 0, NULL);
    graph_close(graph);
    CHECK(met == threads && on_workers == (int)starpu_cpu_worker_get_count());
}

static void a_team_of_two_gives_the_same_bits(void)
{
    setenv("HICOND_WORKERS", "1", 1);
    check_threaded_solve("threads=2");
    CHECK(starpu_cpu_worker_get_count() == 1);
    check_all_run_at_once(2);
    for (enum feature feature = 0; feature < FEATURES; feature++) {
        struct featured f = featured_problem(feature);
        const void *x[2];
        for (int k = 0; k < 2; k++) {
            hicond_solver *solver =
                featured_solver(&f, k ? "threads=2 granularity=front" : "threads=1");
            CHECK_OK(hicond_setup(solver, &f.problem.a));
            x[k] = check_solve(solver, &f.problem);
            hicond_free(solver);
        }
        about(&f.problem, f.options, CHECK(same_bits(&f.problem, x[0], x[1])));
    }
}

static void a_workstation_uses_all_its_cores(void)
{
    setenv("HWLOC_SYNTHETIC", "package:2 l3:2 core:8 pu:2", 1);
    setenv("HICOND_WORKERS", "4", 1);
    pretend_quota(own_folder());
    CHECK(default_threads() == 32);
    check_threaded_solve("granularity=front");
    check_all_run_at_once(32);
}

static void light_work_starts_the_runtime_once_it_adds_up(void)
{
    setenv("HWLOC_SYNTHETIC", "core:2 pu:1", 1);
    pretend_quota(own_folder());
    struct problem p = threaded_problem();
    hicond_solver *solver = set_up(&p, "");
    const void *first = check_solve(solver, &p);
    CHECK(!runtime_is_running());
    for (int repeat = 0; repeat < 100 && !runtime_is_running(); repeat++)
        CHECK_OK(hicond_factor(solver, &p.a));
    CHECK(runtime_is_running() && same_bits(&p, check_solve(solver, &p), first));
    hicond_free(solver);
}

static void each_team_has_a_run_of_neighbouring_cores(void)
{
    for (int teams = 1; teams <= 4; teams++)
        for (int threads = teams, core = 0; threads <= 35; threads++, core = 0)
            for (int team = 0; team < teams; team++)
                for (int thread = team; thread < threads; thread += teams)
                    CHECK(topology_core_of(thread, threads, teams) == core++);
}

static double page_faults(int whose)
{
    struct rusage usage;
    getrusage(whose, &usage);
    return (double)usage.ru_minflt;
}

static void workers_touch_the_factor_first(void)
{
    if (test_size(false, true) || prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0) != 0) {
        skip_test("a sanitizer or huge pages hide the first touch");
        return;
    }
    check_threaded_solve("threads=2");
    struct problem p = generate(CUBE, 28, DEFINITE, HICOND_DOUBLE);
    hicond_solver *solver = new_solver("threads=2");
    CHECK_OK(hicond_analyse(solver, &p.a));
    double own = -page_faults(RUSAGE_THREAD), all = -page_faults(RUSAGE_SELF);
    CHECK_OK(hicond_factor(solver, &p.a));
    own += page_faults(RUSAGE_THREAD);
    all += page_faults(RUSAGE_SELF);
    CHECK_BELOW(own, 0.3 * all);
    hicond_free(solver);
}

void cores_cases(void)
{
    RUN_APART(threads_keep_to_the_affinity_mask);
    RUN_APART(the_mask_may_narrow_after_the_first_call);
    RUN_APART(the_tightest_quota_caps_the_threads);
    RUN_APART(a_team_of_two_gives_the_same_bits);
    RUN_APART(a_workstation_uses_all_its_cores);
    RUN_APART(light_work_starts_the_runtime_once_it_adds_up);
    RUN_APART(each_team_has_a_run_of_neighbouring_cores);
    RUN_APART(workers_touch_the_factor_first);
}
