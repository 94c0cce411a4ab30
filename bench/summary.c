#include "bench/summary.h"

#include "bench/hardware.h"
#include "bench/plot.h"
#include "bench/table.h"

#include <cblas.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { COLUMNS = 5, CHARTED = 4, CLASSIC_PEERS = ANY_CHOLMOD | ANY_MUMPS };
static const enum figure columns[COLUMNS + 1] = {REFACTORIZATION, SOLVE_ONE,  SOLVE_BLOCK,
                                                 END_TO_END,      PEAK_BYTES, FIGURES};

/* The gains that the project aims at, by column. */
static const double classic_targets[][COLUMNS] = {
    [2] = {4, 6, 10, 2, 1}, [3] = {2.5, 3, 6, 2.5, 1}};
static const double pardiso_targets[COLUMNS] = {1.3, 2, 2, 1.3, 1};
static const double target_efficiency = 0.9; /* of each thread */
static const double factor_target = 0.7, stream_target = 0.8, block_target = 0.55;

static struct comparison *records;
static int record_count;

void record_comparison(const struct comparison *comparison)
{
    struct comparison *grown = realloc(records, (record_count + 1) * sizeof *grown);
    if (!grown)
        give_up("out of memory");
    records = grown;
    records[record_count++] = *comparison;
}

void print_method(const struct settings *settings)
{
    static const struct {
        const char *name;
        enum solver solver;
    } peers[] = {{"CHOLMOD", CHOLMOD_METIS},
                 {"MUMPS", MUMPS_METIS},
                 {"UMFPACK", UMFPACK},
                 {"PARDISO", PARDISO_METIS}};
    printf("## Versions\n\nhicond %s", hicond_version());
    for (const char *const *option = settings->options; *option; option += 2)
        printf(" with %s=%s", option[0], option[1]);
    for (size_t k = 0; k < sizeof peers / sizeof *peers; k++) {
        const struct adapter *adapter = adapter_of(peers[k].solver);
        printf("; %s %s", peers[k].name, adapter ? "" : "was not found");
        if (adapter)
            adapter->print_version();
    }
    printf(".\n%s, with its %s kernels.\nThreads:", openblas_get_config(), openblas_get_corename());
    for (const int *threads = settings->threads; *threads; threads++)
        printf(" %d%s", *threads, threads[1] ? "," : ".");
    printf(" Repeats: %d. Rounds: %d.\n", settings->repeats, settings->rounds);
}

static double gain_of(const struct comparison *c, unsigned peers, enum figure figure)
{
    return best_of(c->results, peers).figure[figure] / c->results[HICOND].figure[figure];
}

/* A figure that misses its target is in italics. A target of 0 is none. */
static void print_against(double value, double target, bool is_share)
{
    const char *mark = value < target ? "*" : "";
    if (!isfinite(value))
        printf(" |");
    else if (is_share)
        printf(" %s%.0f%%%s |", mark, 100 * value, mark);
    else
        printf(" %s%.2f×%s |", mark, value, mark);
}

static void print_row(const char *name, const double *gains, const double *targets)
{
    printf("| %s |", name);
    for (int k = 0; k < COLUMNS; k++)
        print_against(gains[k], targets ? targets[k] : 0, false);
    printf("\n");
}

/* The problems of one dimension, or of any for 0, and their geometric mean. */
static void print_gains(unsigned peers, int dimension, const double *targets)
{
    static const double not_behind[COLUMNS] = {1, 1, 1, 1, 1};
    double means[COLUMNS] = {1, 1, 1, 1, 1};
    int count = 0;
    for (const struct comparison *c = records; c < records + record_count; c++) {
        double gains[COLUMNS];
        if (!c->dimension || (dimension && c->dimension != dimension) ||
            isnan(gain_of(c, peers, SETUP)))
            continue;
        for (int k = 0; k < COLUMNS; k++)
            means[k] *= gains[k] = gain_of(c, peers, columns[k]);
        print_row(c->name, gains, dimension ? targets : not_behind);
        count++;
    }
    if (count == 0)
        return;
    for (int k = 0; k < COLUMNS; k++)
        means[k] = pow(means[k], 1.0 / count);
    print_row("**geometric mean**", means, targets);
    print_row(dimension == 2 ? "**target in 2D**"
              : dimension    ? "**target in 3D**"
                             : "**target**",
              targets, NULL);
}

static bool has_any(unsigned solvers, bool counts_public)
{
    for (const struct comparison *c = records; c < records + record_count; c++)
        if ((c->dimension || counts_public) && best_of(c->results, solvers).has_run)
            return true;
    return false;
}

static void print_efficiency(int threads, struct hardware hardware)
{
    printf("\nhicond against the hardware, and on %d threads against one:\n\n"
           "| problem | refactor, of FMA peak | 1 rhs, of bandwidth | 64 rhs, of FMA peak "
           "| threads: refactor | 1 rhs | 64 rhs | end to end |\n"
           "|---|---:|---:|---:|---:|---:|---:|---:|\n",
           threads);
    for (const struct comparison *c = records; c < records + record_count; c++) {
        if (!c->dimension)
            continue;
        const double *ours = c->results[HICOND].figure;
        /* A solve reads a symmetric factor twice. A complex product is four real ones. */
        double passes = c->kind == KIND_GENERAL ? 1 : 2, is_solid = c->dimension == 3;
        double block_flops =
            2 * passes * ours[FACTOR_ENTRIES] * BLOCK_COLUMNS * c->width * c->width;
        printf("| %s |", c->name);
        print_against(ours[FACTOR_FLOPS] / ours[REFACTORIZATION] / hardware.flops,
                      is_solid * factor_target, true);
        print_against(passes * ours[FACTOR_BYTES] / ours[SOLVE_ONE] / hardware.bytes, stream_target,
                      true);
        print_against(block_flops / ours[SOLVE_BLOCK] / hardware.flops, is_solid * block_target,
                      true);
        for (int k = 0; k < CHARTED; k++)
            print_against(c->on_one_thread.figure[columns[k]] / ours[columns[k]],
                          target_efficiency * threads, false);
        printf("\n");
    }
    printf("| **target** | %.0f%% in 3D | %.0f%% | %.0f%% in 3D |", 100 * factor_target,
           100 * stream_target, 100 * block_target);
    for (int k = 0; k < CHARTED; k++)
        print_against(target_efficiency * threads, 0, false);
    printf("\n");
}

/* The memory of a small problem is mostly that of starting the solver, and is left out. */
static bool is_lost(const struct comparison *c, enum figure figure)
{
    return (c->dimension || figure != PEAK_BYTES) && gain_of(c, ANY_PEER, figure) < 1;
}

static void print_losses(void)
{
    printf("\n## Every case that hicond loses\n\nThe best peer's figure over hicond's, where that "
           "is under 1.\n\n");
    print_columns("problem", columns);
    for (const struct comparison *c = records; c < records + record_count; c++) {
        bool has_loss = c->results[HICOND].failure[0];
        for (int k = 0; k < COLUMNS; k++)
            has_loss |= is_lost(c, columns[k]);
        if (!has_loss)
            continue;
        printf("| %s%s |", c->name, c->results[HICOND].failure[0] ? " (failed)" : "");
        for (int k = 0; k < COLUMNS; k++) {
            double best = best_of(c->results, ANY_PEER).figure[columns[k]];
            enum solver winner = HICOND + 1;
            while (winner < SOLVERS - 1 && c->results[winner].figure[columns[k]] != best)
                winner++;
            if (is_lost(c, columns[k]))
                printf(" %.2f× %s", gain_of(c, ANY_PEER, columns[k]), solver_names[winner]);
            printf(" |");
        }
        printf("\n");
    }
}

static void draw_chart(const char *path)
{
    static const char *const series[BARS] = {"the better of CHOLMOD and MUMPS", "MKL PARDISO"};
    struct gains *rows = must_allocate(record_count, sizeof *rows);
    int count = 0;
    for (const struct comparison *c = records; c < records + record_count; c++) {
        rows[count].name = c->name;
        for (int k = 0; k < CHARTED; k++) {
            rows[count].gain[columns[k]][0] = gain_of(c, CLASSIC_PEERS, columns[k]);
            rows[count].gain[columns[k]][1] = gain_of(c, ANY_PARDISO, columns[k]);
        }
        count += c->dimension > 0;
    }
    write_chart(path, count, rows, series, CHARTED, columns);
    free(rows);
}

void print_summary(const struct settings *settings)
{
    if (has_any(ONLY_HICOND, false)) {
        struct hardware hardware = measure_hardware(settings);
        printf("\n## Targets\n\nA gain is the peer's time or memory over hicond's. Figures in "
               "italics miss their target.\n");
        if (has_any(CLASSIC_PEERS, false)) {
            printf("\n");
            print_columns("over CHOLMOD and MUMPS", columns);
            for (int dimension = 2; dimension <= 3; dimension++)
                print_gains(CLASSIC_PEERS, dimension, classic_targets[dimension]);
        }
        if (has_any(ANY_PARDISO, false)) {
            printf("\n");
            print_columns("over PARDISO", columns);
            print_gains(ANY_PARDISO, 0, pardiso_targets);
        }
        print_efficiency(settings->threads[0], hardware);
        if (settings->chart)
            draw_chart(settings->chart);
    }
    if (has_any(ONLY_HICOND, true) && has_any(ANY_PEER, true))
        print_losses();
}
