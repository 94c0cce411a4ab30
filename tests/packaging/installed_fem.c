/* A user's program, in what C99 and C++ have in common. It solves a Poisson problem by CG, and
 * prints u(1/2, 1/2). The solution x (1 - x) y (1 - y) lies in the space. */
#include <hicond/fem.h>
#include <hicond/iterative.h>

#include <stdio.h>
#include <string.h>

enum { CELLS = 2, DEGREE = 2, UNKNOWNS = 25, MIDDLE_VERTEX = 4 };

int main(void)
{
    hicond_mesh *mesh = NULL;
    hicond_space *space = NULL;
    hicond_problem *problem = NULL;
    hicond_iterative *solver = hicond_iterative_new();
    hicond_matrix a;
    hicond_field source;
    double u[UNKNOWNS];
    memset(&a, 0, sizeof a);
    memset(&source, 0, sizeof source);
    source.formula = "2 * (x * (1 - x) + y * (1 - y))";

    if (hicond_mesh_builtin("square", CELLS, 0, 1, &mesh) ||
        hicond_space_new(mesh, DEGREE, NULL, &space) || hicond_problem_new(space, &problem) ||
        hicond_problem_set(problem, HICOND_SOURCE, NULL, &source) ||
        hicond_problem_set(problem, HICOND_DIRICHLET, NULL, NULL) ||
        hicond_problem_matrix(problem, 1, 0, 0, &a) || hicond_problem_load(problem, 0, u))
        puts(hicond_fem_last_error());
    else if (hicond_iterative_setup(solver, &a) || hicond_iterative_solve(solver, u, u))
        puts(hicond_last_error());
    else
        printf("%.9f\n", u[hicond_space_vertex_unknowns(space)[MIDDLE_VERTEX]]);

    hicond_iterative_free(solver);
    hicond_fem_matrix_free(&a);
    hicond_problem_free(problem);
    hicond_space_free(space);
    hicond_mesh_free(mesh);
    return 0;
}
