/* The benchmark's command line. */
#include "bench/experiments.h"
#include "bench/runtime.h"
#include "bench/summary.h"
#include "bench/table.h"

#include <getopt.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct experiment {
    const char *name, *size_means;
    int size, smallest, largest;
    void (*run)(const struct settings *settings, int size);
} experiments[] = {
    {"public", "the largest order", INT_MAX, 1, INT_MAX, compare_on_public_matrices},
    {"heat", "refinements", 10, 2, 12, compare_on_heat},
    {"degree8", "cells a side", 48, 1, 200, compare_on_degree_eight},
    {"magnetostatics", "cells a side", 40, 4, 100, compare_on_curl_curl},
    {"scaling", "the most refinements", 10, 4, 12, measure_scaling},
    {"tiny", "nodes a side", 10, 1, 100, measure_tiny_problem},
    {"wake", "refinements", 8, 2, 12, measure_wake_up},
    {"cancel", "nodes a side", 100, 2, 200, measure_cancellation},
    {"team", "nodes a side", 63, 2, 200, measure_team},
    {"schedule", "nodes a side", 100, 16, 200, measure_schedule},
    {"gantt", "nodes a side", 36, 16, 200, draw_schedule},
    {"compression", "nodes a side", 100, 2, 200, compare_compression},
    {"large", "nodes a side", 160, 2, 200, solve_large_cube},
    {"forms", "the most nodes a side", 100, 31, 200, measure_forms},
    {"incompressible", "unknowns", 24000, 2, 1000000, measure_incompressible},
    {"inverse-2d", "refinements", 10, 2, 12, measure_inversion_on_triangle},
    {"inverse-3d", "nodes a side", 63, 2, 200, measure_inversion_on_cube},
    {"update-2d", "refinements", 10, 2, 12, measure_updates_on_triangle},
    {"update-3d", "nodes a side", 63, 2, 200, measure_updates_on_cube},
};
enum { EXPERIMENTS = sizeof experiments / sizeof *experiments };

static void print_problem(const char *name, int size, const char *size_means)
{
    printf("  %s=%-*d %s\n", name, 20 - (int)strlen(name), size, size_means);
}

static void print_help(void)
{
    printf("Usage: compare [FLAG]... [PROBLEM[=SIZE]]...\n"
           "Times hicond and other solvers on the same matrices, and prints Markdown tables.\n\n"
           "Problems (models and public by default), with their default sizes:\n");
    printf("  models                the ten large assembled problems that follow\n");
    for (const struct model *model = models; model->name; model++)
        print_problem(model->name, model->size, model->size_means);
    for (int k = 0; k < EXPERIMENTS; k++)
        print_problem(experiments[k].name, experiments[k].size, experiments[k].size_means);
    printf("\nFlags:\n"
           "  --solvers LIST     of hicond, cholmod-metis, cholmod-amd, mumps-metis, mumps-auto,\n"
           "                     umfpack, pardiso-metis and pardiso-mmd; the start of a name\n"
           "                     stands for all that have it\n"
           "  --threads LIST     hicond takes the first count, and a peer its best (all cores, 1)\n"
           "  --repeats COUNT    timings of a step, of which the best is reported (3)\n"
           "  --rounds COUNT     turns of each solver on a model; the best counts (1)\n"
           "  --set NAME=VALUE   an option of hicond; may be repeated\n"
           "  --solves COUNT     solves in the heat experiment (1000)\n"
           "  --matrices FOLDER  public matrices and their INDEX.tsv\n"
           "                     ($HICOND_SHARED/data/matrices)\n"
           "  --only TEXT        public matrices with TEXT in their name, or of that class;\n"
           "                     the forms that TEXT names\n"
           "  --plot FILE        where the plot goes (scaling.svg, forms.svg, gantt.svg)\n"
           "  --chart FILE       where a chart of the models' gains goes\n\n"
           "PARDISO runs if the loader finds libmkl_rt, or $HICOND_MKL names it.\n");
}

static int number_of(const char *what, const char *text, int smallest, int largest)
{
    char *end;
    long number = strtol(text, &end, 10);
    if (end == text || *end || number < smallest || number > largest)
        give_up("%s takes a number from %d to %d, not \"%s\"", what, smallest, largest, text);
    return (int)number;
}

static unsigned read_solvers(char *list)
{
    unsigned solvers = 0;
    for (char *name; (name = strsep(&list, ","));) {
        unsigned named = 0;
        for (int solver = 0; solver < SOLVERS; solver++)
            named |= (unsigned)(strncmp(solver_names[solver], name, strlen(name)) == 0) << solver;
        if (!named)
            give_up("there is no solver \"%s\"; see --help", name);
        solvers |= named;
    }
    return solvers;
}

static void read_threads(char *list, int *threads)
{
    for (int count = 0; list; threads[++count] = 0) {
        if (count == MOST_THREAD_COUNTS)
            give_up("--threads takes at most %d counts", MOST_THREAD_COUNTS);
        threads[count] = number_of("--threads", strsep(&list, ","), 1, 1024);
    }
}

static void add_option(char *setting, const char **options)
{
    int end = 0;
    while (options[end])
        end += 2;
    if (end == 2 * MOST_OPTIONS || !strchr(setting, '='))
        give_up("--set takes NAME=VALUE, at most %d times", MOST_OPTIONS);
    options[end] = strsep(&setting, "=");
    options[end + 1] = setting;
}

static void read_flags(int argc, char **argv, struct settings *settings)
{
    static const struct option flags[] = {
        {"solvers", required_argument, NULL, 's'},  {"threads", required_argument, NULL, 't'},
        {"repeats", required_argument, NULL, 'r'},  {"rounds", required_argument, NULL, 'R'},
        {"set", required_argument, NULL, '='},      {"solves", required_argument, NULL, 'n'},
        {"matrices", required_argument, NULL, 'm'}, {"only", required_argument, NULL, 'o'},
        {"plot", required_argument, NULL, 'p'},     {"chart", required_argument, NULL, 'c'},
        {"help", no_argument, NULL, 'h'},           {NULL, 0, NULL, 0}};
    for (int flag; (flag = getopt_long(argc, argv, "", flags, NULL)) != -1;) {
        if (flag == 's')
            settings->solvers = read_solvers(optarg);
        else if (flag == 't')
            read_threads(optarg, settings->threads);
        else if (flag == 'r')
            settings->repeats = number_of("--repeats", optarg, 1, INT_MAX);
        else if (flag == 'R')
            settings->rounds = number_of("--rounds", optarg, 1, INT_MAX);
        else if (flag == '=')
            add_option(optarg, settings->options);
        else if (flag == 'n')
            settings->solves = number_of("--solves", optarg, 1, INT_MAX);
        else if (flag == 'm')
            settings->matrices = optarg;
        else if (flag == 'o')
            settings->only = optarg;
        else if (flag == 'p')
            settings->plot = optarg;
        else if (flag == 'c')
            settings->chart = optarg;
        else if (flag == 'h')
            print_help();
        if (flag == 'h' || flag == '?')
            exit(flag == 'h' ? EXIT_SUCCESS : EXIT_FAILURE);
    }
}

/* The size that NAME or NAME=SIZE asks of an experiment, or 0 if it names another. */
static int size_asked(const char *text, struct experiment experiment)
{
    size_t length = strcspn(text, "=");
    if (strlen(experiment.name) != length || strncmp(experiment.name, text, length) != 0)
        return 0;
    if (!text[length])
        return experiment.size;
    return number_of(experiment.name, text + length + 1, experiment.smallest, experiment.largest);
}

/* Without settings, it only checks the text. */
static void run_problem(const struct settings *settings, const char *text)
{
    bool is_known = false;
    for (const struct model *m = models; m->name; m++) {
        int size = strcmp(text, "models") == 0
                       ? m->size
                       : size_asked(text, (struct experiment){m->name, NULL, m->size, m->smallest,
                                                              m->largest, NULL});
        if (size && settings)
            compare_on_model(settings, m, size);
        is_known |= size > 0;
    }
    for (int k = 0; k < EXPERIMENTS; k++) {
        int size = size_asked(text, experiments[k]);
        if (size && settings)
            experiments[k].run(settings, size);
        is_known |= size > 0;
    }
    if (!is_known)
        give_up("there is no problem \"%s\"; see --help", text);
}

/* Huge pages and OpenBLAS's kernels are chosen as a program loads, so this one starts again. */
static void restart_at_best(char **argv)
{
    if (getenv("HICOND_BENCH_RESTARTED"))
        return;
    setenv("HICOND_BENCH_RESTARTED", "1", 1);
    setenv("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1", 0);
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512vl"))
        setenv("OPENBLAS_CORETYPE", "SkylakeX", 1);
    else if (__builtin_cpu_supports("avx2"))
        setenv("OPENBLAS_CORETYPE", __builtin_cpu_is("amd") ? "Zen" : "Haswell", 1);
#endif
    execv("/proc/self/exe", argv);
    give_up("cannot restart with the settings that suit every solver");
}

int main(int argc, char **argv)
{
    restart_at_best(argv);
    cpu_set_t allowed;
    int cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    const char *shared = getenv("HICOND_SHARED");
    char matrices[PATH_MAX];
    (void)snprintf(matrices, sizeof matrices, "%s/data/matrices", shared ? shared : ".");
    struct settings settings = {.threads = {cores, cores > 1},
                                .repeats = 3,
                                .rounds = 1,
                                .solves = 1000,
                                .matrices = matrices,
                                .only = ""};
    read_flags(argc, argv, &settings);
    for (int k = optind; k < argc; k++)
        run_problem(NULL, argv[k]); /* refuse a mistake before the long runs */
    print_method(&settings);
    for (int k = optind; k < argc; k++)
        run_problem(&settings, argv[k]);
    if (optind == argc) {
        run_problem(&settings, "models");
        run_problem(&settings, "public");
    }
    print_summary(&settings);
    return benchmark_status;
}
