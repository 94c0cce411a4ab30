/* A mesh with the equation that the flags put on it, and the solver's work on its matrices. */
#ifndef HICOND_TOOLS_MESH_MODEL_H
#define HICOND_TOOLS_MESH_MODEL_H

#include "tools/command/output.h"
#include "tools/mesh/operand.h"

/* clang-format off */
#define REFINE_FLAG \
    {"refine", "N", "halve every element's sides N times; auto and off go to the solver"}
#define BINARY_FLAG {"binary", NULL, "write VTU files in binary, which is smaller and quicker"}
#define MODEL_FLAGS \
    {"degree", "[GROUP=]P", "the elements' polynomial degree (default: 1)"}, \
    REFINE_FLAG, \
    {"diffusion", "[GROUP=]F", "the coefficient k (default: 1)"}, \
    {"convection", "[GROUP=]F,F[,F]", "the velocity b (default: 0)"}, \
    {"reaction", "[GROUP=]F", "the coefficient c (default: 0)"}, \
    {"source", "[GROUP=]F", "the source f (default: 1; once given, 0 on other groups)"}, \
    {"dirichlet", "[GROUP=]F", "u on the boundary (default: 0; once given, other groups have no flux)"}, \
    {"flux", "[GROUP=]F", "k du/dn on the boundary, positive where heat comes in"}, \
    {"exact", "F", "report the L2 norm of the difference from this solution"}, \
    BINARY_FLAG
/* clang-format on */

#define MODEL_HELP                                                                                 \
    "MESH is a Gmsh file (2.x or 4.1, text or binary), or one of square, cube,\n"                  \
    "square-triangles, criss-cross, cube-tetrahedra and triangle, with its cells a\n"              \
    "side after a colon: square:32. GROUP is the name or number of a physical group;\n"            \
    "'hicond info MESH' lists them. F is a number or a formula in x, y, z and t, such\n"           \
    "as 'sin(pi*x)*y^2'. Flags with a GROUP may be repeated."

typedef struct model {
    const invocation *call;
    hicond_mesh *mesh;
    hicond_space *space;
    hicond_problem *problem;
    int64_t levels; /* of refinement */
    int lowest_degree, highest_degree;
    int64_t unknowns, fixed; /* all of them, and those with a Dirichlet value */
    double *u, *b;
    bool inaccurate;
    double backward_error, read_seconds, assemble_seconds;
} model;

/* Call model_free whatever the result. */
int model_open(model *m, const invocation *call);
/* The same, for the mesh alone. */
int model_open_mesh(model *m, const invocation *call);
void model_free(model *m);

/* A second solver, on the CPU, with the options that bound the whole command. The caller frees it
 * whatever the result. */
int new_side_solver(const invocation *call, hicond_solver **solver);

/* hicond_problem_matrix. */
int model_matrix(model *m, double stiffness, double mass, double time, hicond_matrix *a);
/* Like checked(), but says where on the mesh a singular matrix is so. */
int model_checked(const model *m, hicond_status status);
/* Solves for u from b. An inaccurate u gives its message, m->inaccurate and the code 0. */
int model_solve(model *m);
/* Sets m->backward_error for the last solve. */
int model_judge(model *m);
/* Writes u, if `out` is open. */
int model_write(const model *m, const output *out);

#endif
