/* hicond info on a mesh. */
#include "tools/command/message.h"
#include "tools/mesh/commands.h"
#include "tools/mesh/summary.h"
#include "tools/plot/plot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The groups by column, as a JSON report lists them. */
typedef struct group_table {
    int count;
    char *names; /* each with a newline after it, which no name holds */
    double *tags, *dimensions, *members;
} group_table;

/* False if memory runs out. */
static bool list_groups(const hicond_mesh *mesh, group_table *groups)
{
    size_t room = 1;
    for (const char *name; (name = hicond_mesh_group(mesh, groups->count, NULL, NULL, NULL));
         groups->count++)
        room += strlen(name) + 1;
    char *end = groups->names = calloc(room, 1);
    groups->tags = calloc((size_t)groups->count + 1, 3 * sizeof *groups->tags);
    if (!groups->names || !groups->tags)
        return false;
    groups->dimensions = groups->tags + groups->count;
    groups->members = groups->dimensions + groups->count;
    for (int k = 0; k < groups->count; k++) {
        int dimension, tag;
        int64_t members;
        end += sprintf(end, "%s\n", hicond_mesh_group(mesh, k, &dimension, &tag, &members));
        groups->tags[k] = tag ? (double)tag : NAN;
        groups->dimensions[k] = dimension;
        groups->members[k] = (double)members;
    }
    return true;
}

static void report_groups(report *r, const hicond_mesh *mesh, const group_table *groups)
{
    static const char *const kinds[][2] = {
        {"vertex", "vertices"}, {"edge", "edges"}, {"face", "faces"}, {"element", "elements"}};
    for (int k = 0; k < groups->count; k++) {
        int own = (int)groups->dimensions[k];
        const char *name = hicond_mesh_group(mesh, k, NULL, NULL, NULL);
        bool named = name[0], tagged = !isnan(groups->tags[k]);
        char tag[32] = "";
        if (tagged)
            snprintf(tag, sizeof tag, "%.0f%s", groups->tags[k], named ? " " : "");
        report_line(r, "group", "%s%s%s%s (%dD): %s %s", tag, named ? "\"" : "", name,
                    named ? "\"" : "", own, count_text(groups->members[k]).text,
                    kinds[own == hicond_mesh_dimension(mesh) ? 3 : own][groups->members[k] != 1]);
    }
    if (groups->count == 0)
        report_line(r, "groups", "none");
    report_text(r, "group_names", groups->names);
    report_numbers(r, "group_tags", groups->count, groups->tags);
    report_numbers(r, "group_dimensions", groups->count, groups->dimensions);
    report_numbers(r, "group_members", groups->count, groups->members);
}

static void report_extent(report *r, const hicond_mesh *mesh, double measure)
{
    const double *xyz = hicond_mesh_coordinates(mesh);
    int dimension = hicond_mesh_dimension(mesh);
    double low[3] = {xyz[0], xyz[1], xyz[2]}, high[3] = {xyz[0], xyz[1], xyz[2]};
    for (int64_t k = 0; k < 3 * hicond_mesh_vertices(mesh); k++) {
        low[k % 3] = fmin(low[k % 3], xyz[k]);
        high[k % 3] = fmax(high[k % 3], xyz[k]);
    }
    char z[64] = "";
    if (dimension == 3)
        snprintf(z, sizeof z, " x [%g, %g]", low[2], high[2]);
    report_line(r, "box", "[%g, %g] x [%g, %g]%s", low[0], high[0], low[1], high[1], z);
    report_line(r, dimension == 2 ? "area" : "volume", "%.12g", measure);
    report_numbers(r, "low", dimension, low);
    report_numbers(r, "high", dimension, high);
    report_number(r, "measure", measure);
}

/* The default source is 1, and the vertices' functions add up to 1. */
static int find_measure(const model *m, double *measure)
{
    int code = fem_checked(hicond_problem_load(m->problem, 0, m->b));
    const int64_t *unknowns = hicond_space_vertex_unknowns(m->space);
    long double sum = 0;
    for (int64_t v = 0; v < hicond_mesh_vertices(m->mesh); v++)
        sum += m->b[unknowns[v]];
    *measure = (double)sum;
    return code;
}

static int predict(model *m, output *plot)
{
    hicond_matrix a;
    int code = model_matrix(m, 1, 0, 0, &a);
    if (!code)
        code = checked(hicond_analyse(m->call->solver, &a));
    if (!code)
        code = plot_analysis(m->call, plot, &a, a.n);
    hicond_fem_matrix_free(&a);
    return code;
}

int describe_mesh(const invocation *call, output *plot)
{
    if (flag_value(call, "permutation"))
        return complain(EXIT_BAD_INPUT, "--permutation does not apply to a mesh");
    if (flag_value(call, "kernel") || flag_value(call, "coordinates"))
        warning("--kernel and --coordinates have no effect on a mesh");
    model m;
    group_table groups = {0};
    double measure = 0;
    int code = model_open(&m, call);
    bool listed = !code && list_groups(m.mesh, &groups);
    if (!code && !listed)
        code = out_of_memory();
    if (!code)
        code = find_measure(&m, &measure);
    if (!code)
        code = predict(&m, plot);
    if (!code && listed) {
        report r;
        report_begin(&r, call);
        report_model(&r, &m);
        report_extent(&r, m.mesh, measure);
        report_groups(&r, m.mesh, &groups);
        report_solver(&r, call->solver, NAN);
        report_end(&r);
    }
    free(groups.names);
    free(groups.tags);
    model_free(&m);
    return code;
}
