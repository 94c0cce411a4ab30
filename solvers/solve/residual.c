#include "solvers/solve/residual.h"

#include "runtime/error.h"
#include "runtime/parallel.h"
#include "solvers/factor/tiles.h"

#include <string.h>

enum { PIECE = 4096, CACHED_ROWS = 64 };

static int64_t piece_count(const struct residuals *r)
{
    return r->system->matrix->n / PIECE + 1;
}

hicond_status TYPED(residuals_create)(struct system *system, bool transposed, int width,
                                      struct residuals *r)
{
    *r = (struct residuals){.system = system, .transposed = transposed};
    TRY(system_residual_data(system, transposed, &r->data));
    int64_t entries = ((int64_t)system->matrix->n * width + 7) / 8 * 8;
    r->b = buffer_of(&system->refinement, 3 * entries * (int64_t)sizeof(wide) +
                                              2 * piece_count(r) * (int64_t)sizeof(struct maxima));
    if (!r->b)
        return HICOND_NO_MEMORY;
    r->x = r->b + entries;
    r->r = r->x + entries;
    r->pieces = (struct maxima *)(r->r + entries);
    return HICOND_OK;
}

/* Like the kernel, for one vector and two weights at once, without a masked load for each entry. */
static void measure_one(const wide *v, int64_t rows, const double *by_rows, const double *as_scaled,
                        struct maxima *maxima)
{
    double largest[MEASURES] = {0}, check = 0;
    for (int64_t i = 0; i < rows; i++) {
        double first = fabs(REAL_PART(v[i])), second = fabs((double)IMAGINARY_PART(v[i]));
        double size = SCALAR_COMPLEX ? larger(first, second) : first;
        check += first + second;
        largest[AS_GIVEN] = larger(largest[AS_GIVEN], size);
        largest[BY_ROWS] = larger(largest[BY_ROWS], by_rows ? size * by_rows[i] : size);
        largest[AS_SCALED] = larger(largest[AS_SCALED], as_scaled ? size * as_scaled[i] : size);
    }
    for (int m = 0; m < MEASURES; m++)
        maxima->of[m][0] = larger(maxima->of[m][0], isnan(check) ? INFINITY : largest[m]);
}

/* Without row weights, that measure is left undefined. */
static void measure_rows(const struct residuals *r, const wide *block, int64_t first, int64_t rows,
                         const double *by_rows, const double *as_scaled, struct maxima *maxima)
{
    const double *weights[MEASURES] = {NULL, by_rows ? by_rows + first : NULL,
                                       as_scaled ? as_scaled + first : NULL};
    if (r->width == 1)
        measure_one(block + first, rows, weights[BY_ROWS], weights[AS_SCALED], maxima);
    for (int m = 0; r->width > 1 && m < MEASURES; m++)
        if (m != BY_ROWS || by_rows)
            kernels_of(&r->system->factor)
                ->weighted_maxima(rows, r->width, block + first * r->width, weights[m],
                                  maxima->of[m]);
}

static void measure_b(void *context, int64_t begin, int64_t end)
{
    const struct residuals *r = context;
    struct maxima *sizes = memset(&r->pieces[2 * (begin / PIECE)], 0, 2 * sizeof *sizes);
    for (int64_t first = begin; first < end; first += CACHED_ROWS)
        measure_rows(r, r->b, first, end - first < CACHED_ROWS ? end - first : CACHED_ROWS,
                     r->data->row_weight, r->system->scale[r->transposed], sizes);
}

/* A sparse row times a block is the backward step of a tile with one column. */
static void find_residual(const struct residuals *r, const struct kernels *kernels, int64_t row)
{
    const struct sparse *a = r->data->rows;

    struct tile_step step = {.width = r->width,
                             .rows = (int)(a->start[row + 1] - a->start[row]),
                             .columns = 1,
                             .tile = (const wide *)a->values + a->start[row],
                             .x = r->r + row * r->width,
                             .y = r->x,
                             .index = a->index + a->start[row]};
    memcpy(step.x, r->b + row * r->width, r->width * sizeof(wide));
    kernels->tile_backward(&step);
}

static void update_piece(void *context, int64_t begin, int64_t end)
{
    const struct residuals *r = context;
    const struct kernels *kernels = kernels_of(&r->system->factor);
    struct maxima *sizes = memset(&r->pieces[2 * (begin / PIECE)], 0, 2 * sizeof *sizes);
    for (int64_t first = begin; first < end; first += CACHED_ROWS) {
        int64_t rows = end - first < CACHED_ROWS ? end - first : CACHED_ROWS;
        for (int64_t row = first; row < first + rows; row++)
            if (r->width == 1)
                r->r[row] = r->b[row] - row_times(r->data->rows, row, r->x);
            else
                find_residual(r, kernels, row);
        measure_rows(r, r->r, first, rows, r->data->row_weight, r->system->scale[r->transposed],
                     &sizes[0]);
        measure_rows(r, r->x, first, rows, NULL, r->data->column_weight, &sizes[1]);
    }
}

/* The maxima over all pieces, of their first or their second set. */
static struct maxima overall(const struct residuals *r, int set)
{
    struct maxima all = {0};
    for (int64_t piece = 0; piece * PIECE < r->system->matrix->n; piece++)
        for (int m = 0; m < MEASURES; m++)
            kernels_of(&r->system->factor)
                ->weighted_maxima(1, r->width, (const wide *)r->pieces[2 * piece + set].of[m], NULL,
                                  all.of[m]);
    return all;
}

void TYPED(residuals_start)(struct residuals *r)
{
    int64_t n = r->system->matrix->n;
    parallel_for(threads_for(r->system->threads, n * r->width), n, PIECE, measure_b, r);
    r->r_size = r->b_size = overall(r, 0);
}

void TYPED(residuals_update)(struct residuals *r)
{
    int64_t n = r->system->matrix->n, entries = (r->data->rows->start[n] + 2 * n) * r->width;
    parallel_for(threads_for(r->system->threads, entries), n, PIECE, update_piece, r);
    r->r_size = overall(r, 0);
    r->x_size = overall(r, 1);
    const long double norms[MEASURES] = {r->data->norm, 1, r->data->scaled_norm};
    for (int j = 0; j < r->count; j++)
        for (int m = 0; m < MEASURES; m++) {
            double residual = vector_size(&r->r_size, m, j);
            long double size = norms[m] * vector_size(&r->x_size, m == BY_ROWS ? AS_GIVEN : m, j) +
                               vector_size(&r->b_size, m, j);
            double error = residual == 0 ? 0 : (double)(residual / size);
            r->error[j][m] = isnan(error) ? INFINITY : error;
        }
}
