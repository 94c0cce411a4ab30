#include "tools/mesh/summary.h"

#include "tools/command/message.h"

#include <math.h>
#include <string.h>

int summarise_solution(const model *m, double time, solution_summary *summary)
{
    *summary = (solution_summary){.l2_error = NAN, .minimum = INFINITY, .maximum = -INFINITY};
    const int64_t *unknowns = hicond_space_vertex_unknowns(m->space);
    for (int64_t v = hicond_mesh_vertices(m->mesh) - 1; v >= 0; v--) {
        summary->minimum = fmin(summary->minimum, m->u[unknowns[v]]);
        summary->maximum = fmax(summary->maximum, m->u[unknowns[v]]);
    }
    double gradient = 0;
    int code = fem_checked(
        hicond_space_norms(m->space, m->u, NULL, NULL, time, &summary->l2_norm, &gradient));
    summary->energy = gradient * gradient;
    if (!code && !m->inaccurate && !isfinite(summary->energy + summary->l2_norm))
        return complain(EXIT_NUMERICAL, "the solution's energy overflows");
    hicond_field exact = {.formula = flag_value(m->call, "exact")};
    if (!code && exact.formula)
        code = fem_checked(
            hicond_space_norms(m->space, m->u, &exact, NULL, time, &summary->l2_error, NULL));
    if (!code && m->fixed == m->unknowns)
        warning("every unknown has a Dirichlet value, so there was nothing to solve: use --refine "
                "or a higher --degree");
    return code;
}

static void report_shapes(report *r, const hicond_mesh *mesh)
{
    static const char *const plurals[] = {"triangles", "quadrilaterals", "tetrahedra", "hexahedra"};
    static const char *const singulars[] = {"triangle", "quadrilateral", "tetrahedron",
                                            "hexahedron"};
    int dimension = hicond_mesh_dimension(mesh);
    int64_t counts[4] = {0}, corners[8];
    for (int64_t e = 0; e < hicond_mesh_elements(mesh); e++)
        counts[2 * (dimension == 3) + (hicond_mesh_element(mesh, e, corners) > dimension + 1)]++;
    char line[120] = "";
    for (int k = 0; k < 4; k++) {
        size_t used = strlen(line);
        if (counts[k])
            snprintf(line + used, sizeof line - used, "%s %s, ", count_text((double)counts[k]).text,
                     counts[k] == 1 ? singulars[k] : plurals[k]);
        report_number(r, plurals[k], (double)counts[k]);
    }
    report_line(r, "elements", "%s%s vertices", line,
                count_text((double)hicond_mesh_vertices(mesh)).text);
}

void report_mesh(report *r, const model *m)
{
    const char *operand = m->call->operand;
    char refined[40] = "";
    if (m->levels > 0)
        snprintf(refined, sizeof refined, ", refined to level %d", (int)m->levels);
    report_line(r, "mesh", "%s (%dD)%s, ready in %s", shown_name(operand),
                hicond_mesh_dimension(m->mesh), refined, seconds_text(m->read_seconds).text);
    report_text(r, "file", operand);
    report_number(r, "dimension", hicond_mesh_dimension(m->mesh));
    report_number(r, "vertices", (double)hicond_mesh_vertices(m->mesh));
    report_number(r, "elements", (double)hicond_mesh_elements(m->mesh));
    report_shapes(r, m->mesh);
}

void report_unknowns(report *r, const model *m, const char *kind)
{
    report_line(r, "unknowns", "%s free and %s fixed %s, assembled in %s",
                count_text((double)(m->unknowns - m->fixed)).text,
                count_text((double)m->fixed).text, kind, seconds_text(m->assemble_seconds).text);
    report_number(r, "n", (double)(m->unknowns - m->fixed));
    report_number(r, "fixed", (double)m->fixed);
    report_number(r, "read_seconds", m->read_seconds);
    report_number(r, "assemble_seconds", m->assemble_seconds);
}

void report_model(report *r, const model *m)
{
    char degrees[40];
    if (m->lowest_degree < m->highest_degree)
        snprintf(degrees, sizeof degrees, "at degrees %d to %d", m->lowest_degree,
                 m->highest_degree);
    else
        snprintf(degrees, sizeof degrees, "at degree %d", m->highest_degree);
    report_mesh(r, m);
    report_number(r, "degree", m->highest_degree);
    report_unknowns(r, m, degrees);
}

void report_solution(report *r, const model *m, const solution_summary *summary)
{
    report_solver(r, m->call->solver, m->backward_error);
    report_line(r, "u at vertices", "from %.12g to %.12g", summary->minimum, summary->maximum);
    report_line(r, "L2 norm", "%.12g", summary->l2_norm);
    report_line(r, "energy", "%.12g", summary->energy);
    report_number(r, "minimum", summary->minimum);
    report_number(r, "maximum", summary->maximum);
    report_number(r, "l2_norm", summary->l2_norm);
    report_number(r, "energy", summary->energy);
    if (flag_value(m->call, "exact")) {
        report_line(r, "L2 error", "%.4e", summary->l2_error);
        report_number(r, "l2_error", summary->l2_error);
    }
    report_outcome(r, m);
}

void report_outcome(report *r, const model *m)
{
    if (m->inaccurate)
        report_line(r, "solution", "inaccurate, and not written");
    else if (!flag_value(m->call, "out"))
        report_line(r, "solution", "not written; use --out FILE.vtu");
    report_truth(r, "solved", !m->inaccurate);
}
