/* A mode of A v = lambda M v is multiplied by (1 - (1 - theta) dt lambda) / (1 + theta dt lambda)
 * at each step. That stays above -1 for all of them just when M - (1/2 - theta) dt A is positive
 * definite, which a Cholesky factorization decides. */
#include "tools/mesh/stability.h"

#include "tools/command/message.h"

enum { MOST_HALVINGS = 40 };

static int is_stable(model *m, hicond_solver *judge, double margin, double time, bool *stable)
{
    hicond_matrix a;
    int code = model_matrix(m, -margin, 1, time, &a);
    if (code)
        return code;
    hicond_status status = hicond_setup(judge, &a);
    hicond_fem_matrix_free(&a);
    *stable = status == HICOND_OK;
    return exit_code_of(status) == EXIT_NUMERICAL ? 0 : checked(status);
}

static int find_stable_step(model *m, hicond_solver *judge, double theta, double step, double time)
{
    double shorter = step;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++, shorter /= 2) {
        bool stable = false;
        int code = is_stable(m, judge, (0.5 - theta) * shorter, time, &stable);
        if (code || (stable && halvings == 0))
            return code;
        if (stable)
            return complain(EXIT_NUMERICAL,
                            "the step %g is unstable with theta = %g: take --dt %g, or a --theta "
                            "of 0.5 or more",
                            step, theta, shorter);
    }
    return complain(EXIT_NUMERICAL,
                    "the step %g is unstable with theta = %g: take a --theta of 0.5 or more", step,
                    theta);
}

int check_stability(model *m, double theta, double step, double time)
{
    hicond_solver *judge;
    int code = new_side_solver(m->call, &judge);
    if (!code)
        code = checked(hicond_set(judge, "factorization", "cholesky"));
    if (!code)
        code = find_stable_step(m, judge, theta, step, time);
    hicond_free(judge);
    return code;
}
