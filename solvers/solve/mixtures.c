/*
 * Estimates the backward errors of many solutions from the residuals of a few mixtures of them.
 * That only reads the caller's vectors, where a residual for each costs more than the solve.
 * A group of vectors makes two mixtures, in which each has the cosine and the sine of an angle of
 * its own as weights. Residuals add up there, so the estimate is too high unless they cancel. No
 * two can cancel to less than a fifth, and more would have to do so by chance in both mixtures.
 */
#include "runtime/parallel.h"
#include "runtime/prefetch.h"
#include "solvers/solve/residual.h"

#include <string.h>

enum { GROUP = 16, PARTS = SCALAR_COMPLEX + 1, MIXED_ROWS = 1024, GRAIN = 8 * MIXED_ROWS };

struct mixer {
    struct residuals *whole, mixed;
    const struct vectors *b, *x;
    double weight[WIDEST_BLOCK][2];
};

static const double *parts_of(const struct vectors *vectors, int64_t column)
{
    return (const double *)((const wide *)vectors->data + column * vectors->column_step);
}

static void measure_columns(void *context, int64_t begin, int64_t end)
{
    const struct mixer *m = context;
    const double *weight = m->whole->data->column_weight;
    int64_t count = (int64_t)m->whole->system->matrix->n * PARTS, half = (count + 1) / 2;
    for (int64_t j = begin; j < end; j++) {
        const double *x = parts_of(m->x, j);
        double plain[2] = {0}, scaled[2] = {0}; /* two halves, whose maxima need not wait */
        for (int64_t i = 0, k = count - half; i < half; i++, k++) {
            plain[0] = larger(plain[0], fabs(x[i]));
            plain[1] = larger(plain[1], fabs(x[k]));
            scaled[0] = larger(scaled[0], fabs(x[i]) * weight[(uint64_t)i / PARTS]);
            scaled[1] = larger(scaled[1], fabs(x[k]) * weight[(uint64_t)k / PARTS]);
        }
        m->whole->x_size.of[AS_GIVEN][j * PARTS] = larger(plain[0], plain[1]);
        m->whole->x_size.of[AS_SCALED][j * PARTS] = larger(scaled[0], scaled[1]);
    }
}

/* Adds four vectors, of which those past the last have no weight, to a pair of mixtures. */
static void add_four(const struct mixer *m, const struct vectors *vectors, int first, int64_t row,
                     int64_t rows, double (*restrict sums)[2])
{
    const double *v[4];
    double w[4][2];
    memcpy(w, m->weight[first], sizeof w);
    for (int k = 0; k < 4; k++)
        v[k] = parts_of(vectors, first + k < m->whole->count ? first + k : first) + row * PARTS;
    /* Each call starts four new streams, so it asks for those of the next. */

    int64_t ahead = first + 8 <= m->whole->count ? 4 * vectors->column_step * PARTS : 0;
    for (int64_t i = 0; i < rows * PARTS; i++) {
        prefetch_line(v[0] + i % 4 * (ahead / 4) + ahead + i);
        for (int k = 0; k < 2; k++)
            sums[i][k] +=
                (v[0][i] * w[0][k] + v[1][i] * w[1][k]) + (v[2][i] * w[2][k] + v[3][i] * w[3][k]);
    }
}

static void mix_rows(const struct mixer *m, const struct vectors *vectors, int64_t row,
                     int64_t rows, wide *block)
{
    for (int first = 0; first < m->mixed.width / 2 * GROUP; first += GROUP) {
        double sums[MIXED_ROWS * PARTS][2];
        memset(sums, 0, (size_t)(rows * PARTS) * sizeof *sums);
        for (int j = first; j < first + GROUP && j < m->whole->count; j += 4)
            add_four(m, vectors, j, row, rows, sums);
        for (int64_t i = 0; i < rows; i++) {
            double *pair = (double *)(block + (row + i) * m->mixed.width + first / GROUP * 2);
            for (int k = 0; k < 2 * PARTS; k++)
                pair[k] = sums[i * PARTS + k % PARTS][k / PARTS];
        }
    }
}

static void mix_piece(void *context, int64_t begin, int64_t end)
{
    const struct mixer *m = context;
    for (int64_t row = begin; row < end; row += MIXED_ROWS) {
        int64_t rows = end - row < MIXED_ROWS ? end - row : MIXED_ROWS;
        mix_rows(m, m->b, row, rows, m->mixed.b);
        mix_rows(m, m->x, row, rows, m->mixed.x);
    }
}

static void mix_lift(const struct mixer *m)
{
    const struct matrix *matrix = m->mixed.system->matrix;
    for (int mixture = 0; mixture < m->mixed.count; mixture++) {
        double total = 0;
        for (int j = 0; j < GROUP; j++)
            total += m->weight[mixture / 2 * GROUP + j][mixture % 2];
        for (int32_t k = 0; k < matrix->lift_count; k++) {
            wide *entry = &m->mixed.b[(int64_t)matrix->lift_row[k] * m->mixed.width + mixture];
            wide own = is_fixed_unknown(matrix, matrix->lift_row[k]) ? 0 : *entry;
            *entry = own + total * ((const wide *)matrix->lift)[k];
        }
    }
}

/* The scaled size of a right-hand side, or less once it is known to be above `enough`. */
static double size_up_to(const struct mixer *m, int column, double enough)
{
    const struct system *system = m->whole->system;
    const double *b = parts_of(m->b, column), *scale = system->scale[m->whole->transposed];
    double size = 0;
    for (int64_t i = 0; i < (int64_t)system->matrix->n * PARTS && size <= enough; i++)
        if (!is_fixed_unknown(system->matrix, i / PARTS))
            size = larger(size, fabs(b[i]) * (scale ? scale[i / PARTS] : 1));
    return size;
}

static void estimate_column(const struct mixer *m, int j)
{
    struct residuals *r = m->whole;
    const double norms[MEASURES] = {r->data->norm, 1, r->data->scaled_norm};
    double x_size = vector_size(&r->x_size, AS_SCALED, j);
    double b_size = r->b_size.of[AS_SCALED][j * PARTS] = size_up_to(m, j, x_size / SUSPECT_GROWTH);
    for (int measure = 0; measure < MEASURES; measure++) {
        double size =
            norms[measure] *
            (vector_size(&r->x_size, measure == BY_ROWS ? AS_GIVEN : measure, j) / x_size);
        double residual = hypot(vector_size(&m->mixed.r_size, measure, j / GROUP * 2),
                                vector_size(&m->mixed.r_size, measure, j / GROUP * 2 + 1));
        bool is_known = isfinite(size) && residual / size >= 0;
        r->error[j][measure] = is_known                     ? residual / size
                               : x_size == 0 && b_size == 0 ? 0
                                                            : INFINITY;
    }
}

void TYPED(residuals_estimate)(struct residuals *r, const struct vectors *b,
                               const struct vectors *x, bool with_lift)
{
    int64_t n = r->system->matrix->n;
    r->x_size = r->b_size = (struct maxima){0};
    struct mixer m = {.whole = r, .mixed = *r, .b = b, .x = x};
    m.mixed.count = (r->count + GROUP - 1) / GROUP * 2;
    m.mixed.width = padded_width(m.mixed.count);
    m.mixed.x = m.mixed.b + n * m.mixed.width;
    m.mixed.r = m.mixed.x + n * m.mixed.width;
    parallel_for(r->system->threads, r->count, 1 + 16 * GRAIN / n, measure_columns, &m);
    for (int j = 0; j < r->count; j++) {
        /* Neighbours, which are often alike, are nearly at right angles. */
        double angle = j % GROUP * 7 * M_PI / GROUP, size = vector_size(&r->x_size, AS_SCALED, j);
        m.weight[j][0] = size > 0 ? cos(angle) / size : 0;
        m.weight[j][1] = size > 0 ? sin(angle) / size : 0;
    }
    parallel_for(r->system->threads, n, GRAIN, mix_piece, &m);
    if (with_lift)
        mix_lift(&m);
    TYPED(residuals_update)(&m.mixed);
    for (int j = 0; j < r->count; j++)
        estimate_column(&m, j);
}
