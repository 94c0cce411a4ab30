#include "tools/mesh/load_cases.h"

#include "tools/command/message.h"
#include "tools/mesh/model.h"
#include "tools/mesh/terms.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int read_current(void *magnet, setting given)
{
    hicond_field components[3];
    int code = read_vector(given, 3, components);
    return code ? code : fem_checked(hicond_magnet_set_current(magnet, given.group, components));
}

/* A divergence-free swirl about the z axis that stays inside the mesh's bounding box. */
static int set_default_current(const hicond_mesh *mesh, hicond_magnet *magnet)
{
    const double *xyz = hicond_mesh_coordinates(mesh);
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    char angle[2][96], formula[2][256];
    for (int i = 0; i < 2; i++) {
        for (int64_t v = 0; v < hicond_mesh_vertices(mesh); v++) {
            low[i] = fmin(low[i], xyz[3 * v + i]);
            high[i] = fmax(high[i], xyz[3 * v + i]);
        }
        snprintf(angle[i], sizeof angle[i], "(pi*(%c-(%.17g))/%.17g)", 'x' + i, low[i],
                 high[i] - low[i]);
    }
    double longest = fmax(high[0] - low[0], high[1] - low[1]);
    for (int i = 0; i < 2; i++)
        snprintf(formula[i], sizeof formula[i], "%.17g*sin%s*cos%s",
                 (i ? -1 : 1) * (high[i] - low[i]) / longest, angle[i], angle[!i]);
    hicond_field components[3] = {{.formula = formula[0]}, {.formula = formula[1]}, {.value = 0}};
    return fem_checked(hicond_magnet_set_current(magnet, NULL, components));
}

/* Sets the --current flags that come before the first case, and those of this one. */
static int set_currents(const load_cases *cases, int64_t number, const invocation *call,
                        hicond_magnet *magnet)
{
    invocation own = {.given = calloc((size_t)call->given_count + 1, sizeof *own.given)};
    if (!own.given)
        return out_of_memory();
    for (int k = 0, current_case = -1; k < call->given_count; k++) {
        current_case += strcmp(call->given[k].name, "case") == 0;
        if (strcmp(call->given[k].name, "current") == 0 &&
            (current_case < 0 || current_case == number))
            own.given[own.given_count++] = call->given[k];
    }
    int code = own.given_count > 0
                   ? fem_checked(hicond_magnet_set_current(magnet, NULL, NULL))
                   : complain(EXIT_BAD_INPUT, "load case '%s' has no --current after it",
                              cases->names[number]);
    if (!code)
        code = read_settings(&own, read_current, magnet);
    free(own.given);
    return code;
}

static int name_cases(load_cases *cases, const invocation *call)
{
    for (int c = 0, position = 0; c < cases->count; c++) {
        const char *name = cases->names[c] = flag_next(call, "case", &position);
        for (int other = 0; name && other < c; other++)
            if (cases->names[other] && strcmp(name, cases->names[other]) == 0)
                return complain(EXIT_BAD_INPUT, "two load cases are called '%s'", name);
        if (asprintf(&cases->arrays[c], "B%s%s", name ? "_" : "", name ? name : "") < 0) {
            cases->arrays[c] = NULL;
            return out_of_memory();
        }
    }
    return 0;
}

int load_cases_read(load_cases *cases, const invocation *call, const hicond_mesh *mesh,
                    hicond_magnet *magnet)
{
    size_t count = 0, n = (size_t)hicond_magnet_edges(magnet);
    for (int position = 0; flag_next(call, "case", &position);)
        count++;
    bool is_default = count == 0 && !flag_value(call, "current");
    count += count == 0;
    cases->names = (const char **)calloc(count, sizeof *cases->names);
    cases->arrays = (char **)calloc(count, sizeof *cases->arrays);
    cases->loads = calloc(count, n * sizeof *cases->loads);
    cases->figure[0] = calloc(count, CASE_FIGURES * sizeof(double));
    if (!cases->names || !cases->arrays || !cases->loads || !cases->figure[0])
        return out_of_memory();
    cases->count = (int64_t)count;
    for (int k = 1; k < CASE_FIGURES; k++)
        cases->figure[k] = cases->figure[0] + k * count;
    int code = name_cases(cases, call);
    for (int64_t c = 0; c < cases->count && !code; c++) {
        code =
            is_default ? set_default_current(mesh, magnet) : set_currents(cases, c, call, magnet);
        if (!code)
            code = fem_checked(
                hicond_magnet_load(magnet, cases->loads + c * n, &cases->figure[CURRENT_NORM][c]));
        cases->figure[REMAINING][c] = 1;
    }
    return code;
}

static double norm_of(const double *v, int64_t n)
{
    double squares = 0;
    for (int64_t k = 0; k < n; k++)
        squares += v[k] * v[k];
    return sqrt(squares);
}

int load_cases_project(load_cases *cases, const invocation *call, const hicond_magnet *magnet)
{
    int64_t n = hicond_magnet_edges(magnet);
    double *divergent = cases->figure[DIVERGENT], *remaining = cases->figure[REMAINING];
    hicond_solver *solver;
    int code = new_side_solver(call, &solver);
    for (int64_t c = 0; c < cases->count; c++)
        remaining[c] = norm_of(cases->loads + c * n, n);
    if (!code)
        code = fem_checked(
            hicond_magnet_project(magnet, solver, cases->count, cases->loads, divergent));
    for (int64_t c = 0; c < cases->count && !code; c++) {
        divergent[c] = divergent[c] > 0 ? divergent[c] / cases->figure[CURRENT_NORM][c] : 0;
        remaining[c] = remaining[c] > 0 ? norm_of(cases->loads + c * n, n) / remaining[c] : 0;
    }
    hicond_free(solver);
    return code;
}

case_title load_case_title(const load_cases *cases, int64_t number)
{
    case_title title = {"the current"};
    if (cases->names[number])
        snprintf(title.text, sizeof title.text, "the current of case '%.80s'",
                 cases->names[number]);
    return title;
}

void load_cases_free(load_cases *cases)
{
    for (int64_t c = 0; c < cases->count; c++)
        free(cases->arrays[c]);
    free((void *)cases->names);
    free((void *)cases->arrays);
    free(cases->loads);
    free(cases->figure[0]);
}
