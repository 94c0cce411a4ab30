/* Selected inversion from factors that are compressed, loaded or on a disk. */
#include "runtime/memory.h"
#include "solvers/api/solver.h"
#include "tests/inverse/checks.h"

#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* Springs on a cube, whose inverse is large far from the diagonal. Each edge is twisted to suit the
 * kind. An indefinite matrix has the second half of its diagonal negated. */
static struct problem twisted_springs(int64_t side, enum kind kind, hicond_scalar scalar)
{
    struct entries list = springs(graph_of(CUBE, side), 0.02);
    bool is_complex = is_complex_type(scalar);
    for (int64_t k = 0; k < list.count; k++) {
        int64_t i = list.row[k], j = list.column[k];
        double turn = 0.1 * sin((double)(i + j)), sign = i > j ? 1 : i < j ? -1 : 0;
        if (is_complex)
            list.value[k] *= cexp(I * turn * (kind == COMPLEX_SYMMETRIC ? fabs(sign) : sign));
        if (kind == UNSYMMETRIC)
            list.value[k] *= 1 + 0.3 * sign;
        if (kind == INDEFINITE && i == j && 2 * i >= list.n)
            list.value[k] *= -1;
    }
    return make_problem(list, scalar, "twisted springs");
}

/* Frees the solver. */
static void check_against_exact(hicond_solver *solver, const struct problem *p, double bound)
{
    hicond_solver *exact = set_up(p, "");
    int64_t count = p->list.count;
    const double complex *expected = unpack_values(p->a.scalar, count, entries_on(exact, p, count));
    check_values(p, "(against exact)", count, entries_on(solver, p, count), expected,
                 bound * largest_magnitude(count, expected));
    CHECK_BELOW(hicond_stat(solver, "inverse_error"), bound);
    hicond_free(exact);
    hicond_free(solver);
}

/* Unrefined solves with the same factor must agree to rounding, however loose the tolerance. */
static void every_form_and_factorization(void)
{
    static const struct {
        enum kind kind;
        hicond_scalar scalar;
        const char *options;
        double rounding;
    } cases[] = {{UNSYMMETRIC, HICOND_DOUBLE, "compression=weak precision=full", 1e-12},
                 {DEFINITE, HICOND_COMPLEX_DOUBLE, "compression=strong", 1e-5},
                 {INDEFINITE, HICOND_COMPLEX_DOUBLE, "compression=weak precision=full", 1e-11},
                 {DEFINITE, HICOND_DOUBLE, "compression=incomplete precision=full", 1e-12},
                 {COMPLEX_SYMMETRIC, HICOND_COMPLEX_FLOAT, "compression=blr", 1e-5},
                 {UNSYMMETRIC, HICOND_COMPLEX_DOUBLE, "compression=blr", 1e-5},
                 {DEFINITE, HICOND_FLOAT, "compression=weak", 1e-5}};
    for (int k = 0; k < test_size(COUNT(cases), 2); k++) {
        char options[100];
        (void)snprintf(options, sizeof options, "tolerance=1e-2 refine=off %s", cases[k].options);
        struct problem p = twisted_springs(k < 2 ? 14 : 11, cases[k].kind, cases[k].scalar);
        hicond_solver *solver = check_same_bits(&p, options, cases[k].rounding);
        about(&p, options, CHECK(hicond_stat(solver, "largest_rank") > 0));
        CHECK(hicond_stat(solver, "inverse_error") > 0);
        check_against_exact(solver, &p, 0.05);
    }
}

/* The first has partners for its zeros, and the second has its columns moved. */
static void pivoted_fronts(void)
{
    static const enum kind kinds[] = {SADDLE, ZERO_DIAGONAL};
    for (int k = 0; k < COUNT(kinds); k += test_size(1, 2)) {
        struct problem p = generate(CUBE, 11, kinds[k], HICOND_DOUBLE);
        hicond_solver *solver = set_up(&p, "tolerance=1e-2 compression=blr");
        diagonal_of(solver, &p);
        CHECK(hicond_stat(solver, "compressed_fronts") > 0);
        check_against_exact(solver, &p, 0.05);
    }
}

/* The tolerance is far above the smallest eigenvalue, whose mode makes up most of the inverse. */
static void a_factor_that_misses_its_promise_is_replaced(void)
{
    for (int refines = 0; refines < test_size(2, 1); refines++) {
        struct problem p = make_problem(springs(graph_of(CUBE, 12), 1e-9), HICOND_DOUBLE, "loose");
        hicond_solver *solver = set_up(&p, refines ? "tolerance=1e-2 compression=weak"
                                                   : "tolerance=1e-2 compression=weak refine=off");
        CHECK(hicond_stat(solver, "factor_tolerance") == 1e-2);
        diagonal_of(solver, &p);
        CHECK(hicond_stat(solver, "factor_tolerance") < 1e-2);
        check_against_exact(solver, &p, 0.1);
    }
}

static void loaded_factors_give_the_same_bits(void)
{
    static const char *const options[] = {"tolerance=1e-3 compression=strong", "form=inverse", ""};
    for (int k = 0; k < COUNT(options); k++) {
        struct problem p = twisted_springs(k ? 6 : 15, k ? UNSYMMETRIC : DEFINITE, HICOND_DOUBLE);
        hicond_solver *solver = set_up(&p, options[k]), *loaded = hicond_new();
        void *expected = entries_on(solver, &p, p.list.count);
        int64_t bytes = 0;
        CHECK_OK(hicond_save_buffer(solver, NULL, &bytes));
        void *saved = test_memory(bytes, 1);
        CHECK_OK(hicond_save_buffer(solver, saved, &bytes));
        if (CHECK_OK(hicond_load_buffer(loaded, saved, bytes)))
            CHECK(memcmp(entries_on(loaded, &p, p.list.count), expected,
                         (size_t)p.list.count * sizeof(double)) == 0);
        hicond_free(solver);
        hicond_free(loaded);
    }
}

static void limit_memory(hicond_solver *solver, double bytes)
{
    char limit[32];
    (void)snprintf(limit, sizeof limit, "%.0f", bytes);
    CHECK_OK(hicond_set(solver, "memory-limit", limit));
}

static void a_spilled_factor_gives_the_same_bits(void)
{
    struct problem p = generate(SQUARE, 200, DEFINITE, HICOND_DOUBLE);
    hicond_solver *solver = set_up(&p, ""), *spilled = hicond_new();
    void *expected = diagonal_of(solver, &p);
    CHECK_OK(hicond_analyse(spilled, &p.a));
    double least = hicond_stat(spilled, "least_bytes");
    double limit = least + 0.5 * hicond_stat(spilled, "factor_bytes");
    limit_memory(spilled, limit);
    CHECK_OK(hicond_factor(spilled, &p.a));
    CHECK(memcmp(diagonal_of(spilled, &p), expected, vector_bytes(&p, 1)) == 0);
    CHECK(hicond_stat(spilled, "spilled_bytes") > 0 && hicond_stat(spilled, "peak_bytes") <= limit);
    limit_memory(solver, least);
    CHECK_FAILS(hicond_inverse_diagonal(solver, expected), HICOND_NO_MEMORY, "memory-limit");
    hicond_free(solver);
    hicond_free(spilled);
}

/* The inverse on its pattern needs a temporary factor, for the column of its Dirichlet row. */
static struct problem with_dirichlet_row(void)
{
    struct entries list = springs(graph_of(SQUARE, 90), 0.01);
    for (int64_t k = 0; k < list.count; k++)
        if (list.row[k] == 0 && list.column[k] != 0)
            list.value[k] = 0;
    return make_problem(list, HICOND_DOUBLE, "a Dirichlet row");
}

/* Its own factor is on the disk, and its limit leaves too little to keep the temporary one off. */
static hicond_solver *solver_with_two_files(const struct problem *p)
{
    hicond_solver *solver = new_solver("threads=1");
    CHECK_OK(hicond_analyse(solver, &p->a));
    double limit = hicond_stat(solver, "least_bytes");
    limit_memory(solver, limit);
    CHECK_OK(hicond_factor(solver, &p->a));
    const struct lender *lender = solver->ledger.lender;
    void *values = test_memory(p->list.count, sizeof(double));
    hicond_status status = HICOND_NO_MEMORY;
    for (int raises = 0; raises < 20 && status == HICOND_NO_MEMORY; raises++) {
        limit_memory(solver, limit *= 1.15);
        status = hicond_inverse_entries(solver, &p->a, values);
    }
    CHECK_OK(status);
    CHECK(lender && solver->ledger.lender == lender);
    return solver;
}

static void a_spilled_factor_still_lends_after_a_temporary_one(void)
{
    struct problem p = with_dirichlet_row();
    check_against_exact(solver_with_two_files(&p), &p, 1e-9);
}

/* The highest descriptor of a file without a name, or -1. */
static int last_scratch_file(void)
{
    struct stat file;
    for (int descriptor = 255; descriptor > STDERR_FILENO; descriptor--)
        if (fstat(descriptor, &file) == 0 && S_ISREG(file.st_mode) && file.st_nlink == 0)
            return descriptor;
    return -1;
}

/* A file that has lost its contents stands in for a disk that cannot be read. */
static int lose_temporary_factor(void *own_file, const char *phase, double fraction)
{
    (void)fraction;
    int file = strcmp(phase, "inverse") == 0 ? last_scratch_file() : -1;
    if (file > *(const int *)own_file)
        CHECK(ftruncate(file, 0) == 0);
    return 0;
}

static void a_lost_temporary_factor_is_an_error(void)
{
    bool can_test_pages = false;
#ifdef MADV_POPULATE_READ
    can_test_pages = madvise(NULL, 0, MADV_POPULATE_READ) == 0;
#endif
    if (!can_test_pages) {
        skip_test("this system cannot test a page before it is read");
        return;
    }
    struct problem p = with_dirichlet_row();
    hicond_solver *solver = solver_with_two_files(&p);
    int own_file = last_scratch_file();
    CHECK_OK(hicond_set_progress(solver, lose_temporary_factor, &own_file));
    CHECK_FAILS(hicond_inverse_entries(solver, &p.a, test_memory(p.list.count, sizeof(double))),
                HICOND_FILE_ERROR, "scratch file");
    check_solve(solver, &p);
    hicond_free(solver);
}

static void every_allocation_may_fail(void)
{
    struct problem p = twisted_springs(11, DEFINITE, HICOND_DOUBLE);
    hicond_solver *solver = set_up(&p, "threads=1 tolerance=1e-2 compression=blr");
    void *found = new_vectors(&p, 1);
    hicond_status status = HICOND_NO_MEMORY;
    for (int64_t k = 0, left = -1; left < 0; k++) {
        fail_allocation_after(k);
        status = hicond_inverse_diagonal(solver, found);
        left = fail_allocation_after(-1);
        CHECK(status == HICOND_OK || (left < 0 && status == HICOND_NO_MEMORY));
    }
    CHECK(hicond_stat(solver, "compressed_fronts") > 0);
    check_against_exact(solver, &p, 0.1);
}

int main(void)
{
    RUN_CASE(every_form_and_factorization);
    RUN_CASE(pivoted_fronts);
    RUN_CASE(a_factor_that_misses_its_promise_is_replaced);
    RUN_CASE(loaded_factors_give_the_same_bits);
    RUN_CASE(a_spilled_factor_gives_the_same_bits);
    RUN_CASE(a_spilled_factor_still_lends_after_a_temporary_one);
    RUN_CASE(a_lost_temporary_factor_is_an_error);
    RUN_CASE(every_allocation_may_fail);
    return finish_tests();
}
