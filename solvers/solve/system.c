#include "solvers/solve/system.h"

#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"

#include <math.h>

static const struct {
    sweep_function *dense;
    sparse_function *sparse;
} sweeps[] = {[HICOND_DOUBLE] = {dense_sweep_d, sparse_sweep_d},
              [HICOND_FLOAT] = {dense_sweep_s, sparse_sweep_s},
              [HICOND_COMPLEX_DOUBLE] = {dense_sweep_z, sparse_sweep_z},
              [HICOND_COMPLEX_FLOAT] = {dense_sweep_c, sparse_sweep_c}};

hicond_status system_sweep(struct system *system, const struct sweep *sweep)
{
    double seconds = 1e-9 * (double)system->route.entries * (1 + (double)sweep->count / 8);
    expect_work(system->factor.offload ? INFINITY : seconds);
    system->fronts_visited = system->factor.plan->front_count;
    return sweeps[system->factor.settings.scalar].dense(system, sweep);
}

hicond_status system_sparse_sweep(struct system *system, const struct sparse_sweep *sweep)
{
    return sweeps[system->factor.settings.scalar].sparse(system, sweep);
}

void *buffer_of(struct buffer *buffer, int64_t bytes)
{
    if (!buffer->memory || buffer->bytes < bytes) {
        release(buffer->memory);
        *buffer = (struct buffer){allocate_zeroed(bytes, 1), bytes};
    }
    return buffer->memory;
}

/* A block takes no more room than the factor does, nor than memory-limit leaves. */
int system_block_width(const struct system *system)
{
    enum { ALWAYS_AFFORDABLE = 64 << 20, COPIES_WHEN_REFINED = 5 };
    int64_t row = (int64_t)system->route.slots * (system->matrix->is_complex ? 16 : 8);
    int64_t room = factor_bytes(&system->factor);
    room = room > ALWAYS_AFFORDABLE ? room : ALWAYS_AFFORDABLE;
    int64_t left = ledger_room() + system->workspace.bytes + system->refinement.bytes;
    int width = system->matrix->is_complex ? WIDEST_BLOCK / 2 : WIDEST_BLOCK;
    while ((width > 16 && width * row > room) ||
           (width > 1 && COPIES_WHEN_REFINED * width * row > left))
        width /= 2;
    return width;
}

enum { NORM_GRAIN = 8192 };

struct norm_job {
    struct residual_data *data;
    const double *row_scale, *column_scale;
    bool is_complex;
    double (*largest)[2]; /* for each piece */
};

static void find_norms(void *context, int64_t begin, int64_t end)
{
    const struct norm_job *job = context;
    const struct sparse *a = job->data->rows;
    const double *values = a->values;
    double *largest = job->largest[begin / NORM_GRAIN];
    for (int64_t i = begin; i < end; i++) {
        double sum = 0, scaled_sum = 0;
        for (int64_t e = a->start[i]; e < a->start[i + 1]; e++) {
            double size =
                job->is_complex ? hypot(values[2 * e], values[2 * e + 1]) : fabs(values[e]);
            sum += size;
            scaled_sum +=
                job->row_scale ? size * job->row_scale[i] * job->column_scale[a->index[e]] : size;
        }
        job->data->row_weight[i] = isfinite(1 / sum) ? 1 / sum : 0;
        job->data->column_weight[i] = job->column_scale ? 1 / job->column_scale[i] : 1;
        largest[0] = fmax(largest[0], sum);
        largest[1] = fmax(largest[1], scaled_sum);
    }
}

static hicond_status choose_rows(struct system *system, bool transposed, const struct sparse **rows)
{
    struct matrix *matrix = system->matrix;
    TRY(matrix_assemble(matrix, system->threads));
    bool is_own_transpose =
        matrix->asymmetry == 0 && !matrix->is_dirichlet &&
        matrix->symmetry == (matrix->is_complex ? SYMMETRY_PLAIN : SYMMETRY_HERMITIAN);
    *rows = transposed && !is_own_transpose ? &system->transpose : &matrix->rows;
    if (*rows == &system->transpose && !system->transpose.values)
        return sparse_transpose(&matrix->rows, matrix->is_complex ? 16 : 8, &system->transpose);
    return HICOND_OK;
}

hicond_status system_residual_data(struct system *system, bool transposed,
                                   const struct residual_data **result)
{
    struct residual_data *data = &system->residual[transposed];
    *result = data;
    if (data->rows)
        return HICOND_OK;
    const struct sparse *rows;
    TRY(choose_rows(system, transposed, &rows));
    int64_t pieces = rows->n / NORM_GRAIN + 1;
    struct norm_job job = {data, system->scale[transposed], system->scale[!transposed],
                           system->matrix->is_complex, allocate_zeroed(pieces, 2 * sizeof(double))};
    release(data->row_weight);
    *data = (struct residual_data){.row_weight = allocate(2 * (int64_t)rows->n, sizeof(double))};
    if (job.largest && data->row_weight) {
        data->rows = rows;
        data->column_weight = data->row_weight + rows->n;
        parallel_for(system->threads, rows->n, NORM_GRAIN, find_norms, &job);
        for (int64_t piece = 0; piece < pieces; piece++) {
            data->norm = fmax(data->norm, job.largest[piece][0]);
            data->scaled_norm = fmax(data->scaled_norm, job.largest[piece][1]);
        }
    }
    release((void *)job.largest);
    return data->rows ? HICOND_OK : HICOND_NO_MEMORY;
}

void system_forget_values(struct system *system)
{
    void *arrays[] = {system->residual[0].row_weight, system->residual[1].row_weight,
                      system->couplings.row_slot, system->couplings.dirichlet_slot,
                      system->couplings.value};
    RELEASE_ALL(arrays);
    system->residual[0] = system->residual[1] = (struct residual_data){0};
    system->couplings = (struct couplings){0};
    sparse_release(&system->transpose);
    system->transpose = (struct sparse){0};
}

void system_release(struct system *system)
{
    system_forget_values(system);
    factor_release(&system->factor);
    route_release(&system->route);
    release(system->workspace.memory);
    release(system->refinement.memory);
    *system = (struct system){0};
}
