#include "tools/mesh/model.h"

#include "tools/command/message.h"
#include "tools/command/progress.h"
#include "tools/mesh/terms.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LEVELS = 15 };

/* The flag hides the solver's option of the same name, whose values are words. */
static int read_levels(model *m)
{
    if (!find_flag(m->call->command->flags, "refine"))
        return 0;
    int position = 0, code = 0;
    for (const char *value; !code && (value = flag_next(m->call, "refine", &position));) {
        if (hicond_set(m->call->solver, "refine", value) == HICOND_OK)
            continue;
        invocation only = {.given = &m->call->given[position - 1], .given_count = 1};
        code = flag_integer(&only, "refine", 0, MOST_LEVELS, &m->levels);
    }
    return code;
}

static int make_mesh(model *m)
{
    double start = wall_seconds();
    int code = read_levels(m);
    if (!code)
        code = open_mesh(m->call->operand, &m->mesh);
    if (!code && m->levels > 0) {
        hicond_mesh *coarse = m->mesh;
        code = fem_checked(hicond_mesh_refine(coarse, (int)m->levels, &m->mesh));
        hicond_mesh_free(coarse);
    }
    m->read_seconds = wall_seconds() - start;
    return code;
}

static int make_space(model *m)
{
    int64_t elements = hicond_mesh_elements(m->mesh);
    int *degrees = calloc((size_t)elements, sizeof *degrees);
    if (!degrees)
        return out_of_memory();
    int code = read_degrees(m->call, m->mesh, degrees);
    m->lowest_degree = m->highest_degree = degrees[0];
    for (int64_t e = 1; e < elements; e++) {
        m->lowest_degree = degrees[e] < m->lowest_degree ? degrees[e] : m->lowest_degree;
        m->highest_degree = degrees[e] > m->highest_degree ? degrees[e] : m->highest_degree;
    }
    if (!code)
        code = fem_checked(hicond_space_new(m->mesh, 0, degrees, &m->space));
    free(degrees);
    return code;
}

/* The refinement history is the tree, unless an ordering is asked for. */
static int offer_hierarchy(const model *m)
{
    if (m->levels == 0 || flag_value(m->call, "ordering"))
        return 0;
    int64_t nodes = hicond_mesh_hierarchy(m->mesh, NULL);
    int64_t *parent = calloc((size_t)nodes, sizeof *parent);
    if (!parent)
        return out_of_memory();
    hicond_mesh_hierarchy(m->mesh, parent);
    int code = checked(hicond_set_hierarchy(m->call->solver, nodes, parent));
    free(parent);
    return code;
}

/* A fault in this formula should come out before the slow work. */
static int check_exact(const invocation *call)
{
    hicond_field exact = {.formula = flag_value(call, "exact")};
    return exact.formula ? fem_checked(hicond_field_check(&exact, "exact solution")) : 0;
}

int model_open_mesh(model *m, const invocation *call)
{
    *m = (model){.call = call, .backward_error = NAN};
    const char *keep = flag_value(call, "keep");
    if (keep && strcmp(keep, "none") != 0)
        return complain(EXIT_BAD_INPUT, "--keep does not apply to a mesh");
    return make_mesh(m);
}

int model_open(model *m, const invocation *call)
{
    *m = (model){.call = call};
    int code = check_exact(call);
    if (!code)
        code = model_open_mesh(m, call);
    double start = wall_seconds();
    if (!code)
        code = make_space(m);
    if (!code)
        code = fem_checked(hicond_problem_new(m->space, &m->problem));
    if (!code)
        code = read_terms(call, hicond_mesh_dimension(m->mesh), m->problem);
    if (code)
        return code;
    m->assemble_seconds = wall_seconds() - start;
    m->unknowns = hicond_space_unknowns(m->space);
    m->u = calloc((size_t)m->unknowns, sizeof *m->u);
    m->b = calloc((size_t)m->unknowns, sizeof *m->b);
    return m->u && m->b ? offer_hierarchy(m) : out_of_memory();
}

void model_free(model *m)
{
    free(m->b);
    free(m->u);
    hicond_problem_free(m->problem);
    hicond_space_free(m->space);
    hicond_mesh_free(m->mesh);
}

int new_side_solver(const invocation *call, hicond_solver **solver)
{
    static const char *const shared[] = {"threads", "memory-limit", "scratch", "kernels"};
    *solver = hicond_new();
    int code = *solver ? checked(hicond_set(*solver, "device", "cpu")) : out_of_memory();
    for (size_t k = 0; k < sizeof shared / sizeof *shared && !code; k++)
        if (flag_value(call, shared[k]))
            code = checked(hicond_set(*solver, shared[k], flag_value(call, shared[k])));
    return code;
}

int model_matrix(model *m, double stiffness, double mass, double time, hicond_matrix *a)
{
    double start = wall_seconds();
    int code = fem_checked(hicond_problem_matrix(m->problem, stiffness, mass, time, a));
    m->assemble_seconds += wall_seconds() - start;
    m->fixed = a->fixed_count;
    return code;
}

/* The unknown that the solver's last message names, or -1. */
static int64_t named_unknown(const model *m)
{
    static const char *const words[] = {"unknown ", "row ", "column "};
    for (size_t k = 0; k < sizeof words / sizeof *words; k++) {
        const char *word = strstr(hicond_last_error(), words[k]);
        if (!word)
            continue;
        char *end;
        int64_t unknown = strtoll(word + strlen(words[k]), &end, 10);
        if (end > word + strlen(words[k]) && unknown >= 0 && unknown < m->unknowns)
            return unknown;
    }
    return -1;
}

int model_checked(const model *m, hicond_status status)
{
    int code = checked(status), dimension = hicond_mesh_dimension(m->mesh);
    int64_t unknown = status == HICOND_SINGULAR ? named_unknown(m) : -1;
    double *places = unknown < 0 ? NULL : calloc((size_t)m->unknowns, dimension * sizeof *places);
    if (!places)
        return code;
    hicond_space_coordinates(m->space, places);
    const double *place = places + dimension * unknown;
    char z[40] = "";
    if (dimension == 3)
        snprintf(z, sizeof z, ", %g", place[2]);
    complain(code,
             "that is at (%g, %g%s): this part of the mesh needs a --dirichlet value or a "
             "--reaction, and a --diffusion that is not zero",
             place[0], place[1], z);
    free(places);
    return code;
}

int model_solve(model *m)
{
    for (int64_t k = 0; k < m->unknowns; k++)
        if (!isfinite(m->b[k]))
            return complain(EXIT_NUMERICAL, "the right-hand side overflows");
    hicond_status status = hicond_solve(m->call->solver, 1, m->b, m->unknowns, m->u, m->unknowns);
    m->inaccurate = status == HICOND_INACCURATE;
    int code = model_checked(m, status);
    return m->inaccurate ? 0 : code;
}

int model_judge(model *m)
{
    return checked(hicond_backward_error(m->call->solver, HICOND_PLAIN, 1, m->b, m->unknowns, m->u,
                                         m->unknowns, &m->backward_error));
}

int model_write(const model *m, const output *out)
{
    if (!out->stream)
        return 0;
    progress_clear();
    hicond_status status = hicond_space_write_vtu(
        m->space, "u", m->u, flag_value(m->call, "binary") != NULL, out->stream);
    return status == HICOND_FILE_ERROR ? flush_stream(out->stream, out->path) : fem_checked(status);
}
