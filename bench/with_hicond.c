#include "bench/adapter.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static hicond_solver *solver;
static hicond_matrix matrix;

static const char *outcome(hicond_status status)
{
    return status == HICOND_OK ? NULL : hicond_last_error();
}

static hicond_matrix assembled_matrix(const struct problem *problem)
{
    bool is_general = problem->kind == KIND_GENERAL;
    const struct columns *a = is_general ? &problem->whole : &problem->lower;
    return (hicond_matrix){.n = problem->n,
                           .layout = HICOND_CSC,
                           .stored = is_general ? HICOND_FULL : HICOND_LOWER,
                           .ptr = a->start,
                           .index = a->row,
                           .values = a->values,
                           .scalar = problem->width == 2 ? HICOND_COMPLEX_DOUBLE : HICOND_DOUBLE,
                           .symmetry = problem->kind == KIND_HERMITIAN ? HICOND_HERMITIAN
                                                                       : HICOND_SYMMETRIC};
}

/* StarPU loads every OpenCL driver as it starts, and the one that the tests need is a compiler. */
static void prepare(const struct job *job)
{
    for (const char *const *option = job->options; *option; option += 2)
        if (strcmp(*option, "device") == 0)
            return;
    setenv("OCL_ICD_VENDORS", "/nonexistent", 0);
}

static const char *set_up(const struct job *job, double *factor_seconds)
{
    const struct problem *problem = job->problem;
    matrix = problem->elements.n > 0 ? problem->elements : assembled_matrix(problem);
    solver = hicond_new();
    if (!solver)
        return "out of memory";
    char threads[16];
    bool takes_all = job->threads == hicond_stat(solver, "threads"); /* as by default */
    (void)snprintf(threads, sizeof threads, "%d", takes_all ? 0 : job->threads);
    hicond_status status = hicond_set(solver, "threads", threads);
    for (const char *const *option = job->options; *option && status == HICOND_OK; option += 2)
        status = hicond_set(solver, option[0], option[1]);
    if (status == HICOND_OK && problem->parent)
        status = hicond_set_hierarchy(solver, problem->nodes, problem->parent);
    if (status == HICOND_OK)
        status = hicond_setup(solver, &matrix);
    *factor_seconds = hicond_stat(solver, "factor_seconds");
    return outcome(status);
}

static const char *factor(const struct job *job)
{
    (void)job;
    return outcome(hicond_factor(solver, &matrix));
}

static const char *solve(const struct job *job, int count, const double *b, double *x)
{
    return outcome(hicond_solve(solver, count, b, job->problem->n, x, job->problem->n));
}

static struct factor_facts facts(const struct job *job)
{
    *job->work = (struct work_facts){hicond_stat(solver, "factor_flops"),
                                     hicond_stat(solver, "largest_rank"),
                                     hicond_stat(solver, "mean_rank"), 0};
    return (struct factor_facts){hicond_stat(solver, "factor_bytes"),
                                 hicond_stat(solver, "factor_entries"),
                                 hicond_stat(solver, "negative_eigenvalues")};
}

const struct adapter hicond_adapter = {
    .prepare = prepare, .set_up = set_up, .factor = factor, .solve = solve, .facts = facts};
