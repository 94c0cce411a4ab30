#include "solvers/setup/pivots.h"

#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "runtime/prefetch.h"
#include "solvers/setup/stages.h"

#include <complex.h>

enum { SURVEY_PIECES = 16, SMALLEST_PIECE = 1 << 15, AHEAD = 32 };

struct surveyor {
    const struct setup *setup;
    int64_t grain;
    struct extremes {
        int64_t held;
        double smallest, largest, low, high;
    } pieces[SURVEY_PIECES];
};

static void survey_piece(void *context, int64_t begin, int64_t end)
{
    struct surveyor *s = context;
    const struct setup *setup = s->setup;
    const double *scale = setup->preparation.scale[0];
    struct extremes found = {0, INFINITY, 0, INFINITY, 0};
    for (int64_t k = begin; k < end; k++) {
        int32_t unknown = setup->tree.order[k],
                later = setup->tree.order[k < end - AHEAD ? k + AHEAD : k];
        prefetch_line(scale ? scale + later : (const double *)setup->matrix->diagonal + later);
        double natural =
            scale ? scale[unknown] * scale[unknown] : real_diagonal(setup->matrix, unknown);
        double pivot = setup->system.factor.pivot_size[k] / (scale ? 1 : natural);
        found.held += pivot == 0;
        found.smallest = pivot < found.smallest && pivot > 0 ? pivot : found.smallest;
        if (!(pivot <= found.largest))
            found.largest = isnan(pivot) ? INFINITY : pivot;
        found.low = natural < found.low ? natural : found.low;
        found.high = natural > found.high ? natural : found.high;
    }
    s->pieces[begin / s->grain] = found;
}

struct pivot_survey survey_pivots(const struct setup *setup)
{
    int64_t count = setup->plan.eliminated, grain = count / SURVEY_PIECES + 1;
    struct surveyor s = {.setup = setup, .grain = grain > SMALLEST_PIECE ? grain : SMALLEST_PIECE};
    parallel_for(setup->options.threads, count, s.grain, survey_piece, &s);
    struct extremes all = {0, INFINITY, 0, INFINITY, 0};
    for (const struct extremes *piece = s.pieces; (piece - s.pieces) * s.grain < count; piece++)
        all = (struct extremes){all.held + piece->held, fmin(all.smallest, piece->smallest),
                                fmax(all.largest, piece->largest), fmin(all.low, piece->low),
                                fmax(all.high, piece->high)};
    return (struct pivot_survey){all.held, all.smallest, all.largest, all.high / all.low};
}

/* The 1x1 or 2x2 pivot that starts at a position. */
struct block {
    int order;
    double complex determinant;
    double corner;
};

static struct block block_at(const struct factor *factor, int32_t position)
{
    if (factor->settings.method == METHOD_CHOLESKY)
        return (struct block){1, factor->pivot_size[position], 1};
    double p[4], q[4];
    factor->steps->read_pivot(factor, position, p);
    if (p[2] == 0 && p[3] == 0)
        return (struct block){1, p[0] + p[1] * I, p[0]};
    factor->steps->read_pivot(factor, position + 1, q);
    return (struct block){
        2, (p[0] + p[1] * I) * (q[0] + q[1] * I) - (p[2] + p[3] * I) * (q[2] + q[3] * I), p[0]};
}

int64_t count_negative_pivots(const struct setup *setup)
{
    int64_t count = 0;
    struct block block;
    for (int32_t k = 0; setup->settings.method != METHOD_CHOLESKY && k < setup->plan.eliminated;
         k += block.order) {
        block = block_at(&setup->system.factor, k);
        count += creal(block.determinant) < 0 ? 1 : block.corner < 0 ? 2 : 0;
    }
    return count;
}

/* Sorts the permutation. */
static bool is_odd(int32_t n, int32_t *permutation)
{
    bool odd = false;
    for (int32_t i = 0; i < n; i++)
        while (permutation[i] != i) {
            int32_t j = permutation[i];
            permutation[i] = permutation[j];
            permutation[j] = j;
            odd = !odd;
        }
    return odd;
}

/* Of all that LU has done to the rows and the columns. */
static hicond_status find_parity(const struct setup *setup, bool *odd)
{
    int32_t n = setup->matrix->n, *permutation = allocate(n, sizeof *permutation);
    if (!permutation)
        return HICOND_NO_MEMORY;
    for (int side = 0; side < 2; side++) {
        find_pivot_origins(&setup->system.factor, side, permutation);
        *odd ^= is_odd(n, permutation);
    }
    if (setup->preparation.column_of_row)
        *odd ^= is_odd(n, memcpy(permutation, setup->preparation.column_of_row,
                                 (size_t)n * sizeof *permutation));
    release(permutation);
    return HICOND_OK;
}

hicond_status log_determinant(const struct setup *setup, double *log_magnitude, double sign[2])
{
    bool odd = false, is_singular = setup->system.held > 0;
    if (setup->settings.method == METHOD_LU && find_parity(setup, &odd) != HICOND_OK)
        return HICOND_NO_MEMORY;
    long double sum = 0;
    double complex phase = odd ? -1 : 1;
    struct block block;
    for (int32_t k = 0; k < setup->matrix->n; k += block.order) {
        block = block_at(&setup->system.factor, k);
        if (setup->settings.is_hermitian)
            block.determinant = creal(block.determinant);
        sum += log(cabs(block.determinant));
        phase *= block.determinant / cabs(block.determinant);
    }
    for (int32_t i = 0; setup->preparation.scale[0] && i < setup->matrix->n; i++)
        sum -= log(setup->preparation.scale[0][i]) + log(setup->preparation.scale[1][i]);
    phase = is_singular ? 0 : phase / cabs(phase);
    *log_magnitude = is_singular ? -INFINITY : (double)sum;
    sign[0] = creal(phase);
    sign[1] = cimag(phase);
    return HICOND_OK;
}
