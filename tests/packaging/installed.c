/* A user's program, in what C99 and C++ have in common. It solves [2 -1; -1 2] x = (0, 3). */
#include <hicond.h>
#include <hicond/fem.h>
#include <hicond/iterative.h>

#include <stddef.h>
#include <stdio.h>
#include <string.h>

/* New fields take the place of reserved ones. Another size or place would need another soname. */
#define FIXED(name, value, bytes)                                                                  \
    typedef char name##_is_fixed[sizeof(void *) != 8 || (value) == (bytes) ? 1 : -1]
FIXED(size_of_matrix, sizeof(hicond_matrix), 208);
FIXED(place_of_fixed_values, offsetof(hicond_matrix, fixed_values), 104);
FIXED(size_of_front, sizeof(hicond_front), 64);
FIXED(size_of_advice, sizeof(hicond_advice), 128);
FIXED(size_of_field, sizeof(hicond_field), 72);

int main(void)
{
    const int starts[] = {0, 2, 3}, rows[] = {0, 1, 1};
    const double values[] = {2, -1, 2};
    double x[] = {0, 3};
    hicond_matrix a;
    memset(&a, 0, sizeof a);
    a.n = 2;
    a.stored = HICOND_LOWER;
    a.ptr = starts;
    a.index = rows;
    a.values = values;

    hicond_solver *solver = hicond_new();
    if (hicond_setup(solver, &a) == HICOND_OK && hicond_solve(solver, 1, x, 2, x, 2) == HICOND_OK)
        printf("%.12g %.12g\n", x[0], x[1]);
    else
        puts(hicond_last_error());
    hicond_free(solver);
    return 0;
}
