/* Every solver on one large assembled matrix. */
#include "bench/experiments.h"
#include "bench/hardware.h"
#include "bench/summary.h"
#include "bench/table.h"

#include <stdio.h>

static struct problem renumbered_graded(int cells)
{
    return renumbered(graded_problem(cells));
}

static struct problem renumbered_quadratic(int cells)
{
    return renumbered(quadratic_problem(cells));
}

const struct model models[] = {
    {"triangle", "linear elements on a refined triangle", "refinements", 2, 10, 2, 12,
     triangle_problem},
    {"graded", "linear elements on a graded mesh, renumbered at random", "cells a side", 2, 100, 8,
     1000, renumbered_graded},
    {"shell", "a thin shell of unstructured triangles, 6 unknowns a node", "cells a side", 2, 140,
     8, 1000, shell_problem},
    {"stokes", "Taylor-Hood elements on a square, indefinite", "cells a side", 2, 128, 2, 1000,
     stokes_problem},
    {"convection", "convection and diffusion on a square, unsymmetric", "nodes a side", 2, 400, 2,
     1200, convection_problem},
    {"cube", "the 7-point stencil", "nodes a side", 3, 63, 2, 200, cube_problem},
    {"stencil27", "the 27-point stencil", "nodes a side", 3, 47, 2, 130, full_stencil_problem},
    {"elasticity", "linear elements on unstructured tetrahedra", "cells a side", 3, 34, 4, 100,
     elasticity_problem},
    {"quadratic", "quadratic elements on unstructured tetrahedra, renumbered at random",
     "cells a side", 3, 25, 4, 100, renumbered_quadratic},
    {"helmholtz", "the 7-point stencil, complex symmetric", "nodes a side", 3, 47, 2, 200,
     helmholtz_problem},
    {NULL}};

void measure_all(const struct settings *settings, const struct problem *problem, unsigned solvers,
                 struct workload workload, struct result *results)
{
    for (enum solver solver = HICOND; solver < SOLVERS; solver++)
        results[solver] =
            solvers >> solver & 1 ? measure_best(settings, problem, solver, workload) : no_result();
    noted(results[HICOND]);
}

/* In 3D, minimum degree leaves several times the flops, and wins no column. */
static unsigned usual_solvers(const struct model *model, enum kind kind)
{
    unsigned solvers = ONLY_HICOND | 1 << CHOLMOD_METIS | 1 << MUMPS_METIS | 1 << PARDISO_METIS;
    if (model->dimension == 2)
        solvers |= ANY_CHOLMOD | ANY_PARDISO | (kind == KIND_DEFINITE ? 0 : ANY_MUMPS);
    return solvers | (kind == KIND_GENERAL ? ONLY_UMFPACK : 0);
}

/* A shared machine is slow for seconds at a time, so the solvers take turns. */
static void measure_round(const struct settings *settings, const struct model *model,
                          const struct problem *problem, struct comparison *c)
{
    struct workload workload = {.refactors = true};
    struct result results[SOLVERS];
    measure_all(settings, problem,
                solvers_for(settings, problem->kind, usual_solvers(model, problem->kind)), workload,
                results);
    for (enum solver solver = HICOND; solver < SOLVERS; solver++)
        keep_best(&c->results[solver], &results[solver]);
    for (const int *threads = settings->threads + 1; *threads; threads++)
        if (*threads == 1 && results[HICOND].has_run) {
            struct result alone = noted(measure(settings, problem, HICOND, 1, workload));
            keep_best(&c->on_one_thread, &alone);
        }
}

void compare_on_model(const struct settings *settings, const struct model *model, int size)
{
    static const enum figure figures[] = {
        ANALYSIS,       FIRST_FACTORIZATION, END_TO_END, REFACTORIZATION, SOLVE_ONE, SOLVE_BLOCK,
        FACTOR_ENTRIES, FACTOR_FLOPS,        PEAK_BYTES, BACKWARD_ERROR,  FIGURES};
    struct problem problem = model->make(size);

    struct comparison c = {.dimension = model->dimension,
                           .n = problem.n,
                           .width = problem.width,
                           .kind = problem.kind,
                           .on_one_thread = no_result()};
    (void)snprintf(c.name, sizeof c.name, "%s", model->name);
    printf("\n## %s\n\nn = %d, with %d nonzeros: %s.\n\n", model->name, problem.n,
           problem.whole.start[problem.n], model->description);
    for (enum solver solver = HICOND; solver < SOLVERS; solver++)
        c.results[solver] = no_result();
    for (int round = 0; round < settings->rounds; round++)
        measure_round(settings, model, &problem, &c);
    print_comparison(c.results, figures);
    record_comparison(&c);
    (void)sample_peak(settings);
    problem_free(&problem);
}
