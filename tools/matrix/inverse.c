/* hicond inverse-diagonal */
#include "tools/command/message.h"
#include "tools/command/progress.h"
#include "tools/files/decimal.h"
#include "tools/matrix/commands.h"
#include "tools/matrix/inputs.h"
#include "tools/matrix/results.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static const flag flags[] = {
    {"out", "FILE", "write the diagonal as a Matrix Market array"},
    {"entries", "FILE", "write the entries on the matrix's pattern, in coordinates"},
    SYSTEM_FLAGS,
    {NULL, NULL, NULL},
};

typedef struct inverse_job {
    const invocation *call;
    matrix_input matrix;
    output diagonal_file, entries_file;
    dense_matrix diagonal, entries; /* the latter in the order of the matrix's values */
    double trace[2], seconds;
} inverse_job;

/* Where an entry is written, and which of the matrix's values it goes with. */
typedef struct place {
    int32_t row, column;
    int64_t value;
} place;

static int open_files(inverse_job *job)
{
    const invocation *call = job->call;
    const char *out = flag_value(call, "out"), *entries = flag_value(call, "entries");
    const char *keep = flag_value(call, "keep");
    if (keep && strcmp(keep, "none") != 0)
        return complain(EXIT_BAD_INPUT, "inverse-diagonal keeps no unknowns");
    if (!out && !entries && !flag_value(call, "json"))
        out = "-";
    int code = output_open(&job->diagonal_file, call, out);
    if (!code)
        code = output_open(&job->entries_file, call, entries);
    if (!code)
        code = load_system(call, &job->matrix);
    if (!code && entries && job->matrix.is_factor)
        code = complain(EXIT_BAD_INPUT, "--entries needs the matrix, and not its saved factor");
    return code;
}

static int find_entries(inverse_job *job)
{
    const matrix_file *file = &job->matrix.file;
    hicond_matrix a = solver_matrix(file);
    if (!new_dense(&job->entries, file->count, 1, file->field == FIELD_COMPLEX))
        return out_of_memory();
    int code = checked(hicond_inverse_entries(job->call->solver, &a, job->entries.values));
    job->seconds += hicond_stat(job->call->solver, "inverse_seconds");
    return code;
}

/* The entries hold the diagonal if the matrix stores all of its own. The values are finite. */
static bool take_diagonal_from_entries(inverse_job *job)
{
    const matrix_file *file = &job->matrix.file;
    int64_t width = value_width(file), found = 0;
    for (int64_t i = 0; i < file->rows; i++)
        job->diagonal.values[i * width] = NAN;
    for (int64_t k = 0; k < file->count; k++)
        if (file->row[k] == file->column[k]) {
            double *to = job->diagonal.values + (file->row[k] - 1) * width;
            found += isnan(*to) ? 1 : 0;
            memcpy(to, job->entries.values + k * width, (size_t)width * sizeof *to);
        }
    return found == file->rows;
}

static int find_diagonal(inverse_job *job)
{
    const matrix_file *file = &job->matrix.file;
    dense_matrix *diagonal = &job->diagonal;
    if (!new_dense(diagonal, file->rows, 1, file->field == FIELD_COMPLEX))
        return out_of_memory();
    int code = 0;
    if (!job->entries.values || !take_diagonal_from_entries(job)) {
        code = checked(hicond_inverse_diagonal(job->call->solver, diagonal->values));
        job->seconds += hicond_stat(job->call->solver, "inverse_seconds");
    }
    if (job->matrix.is_single)
        widen_dense(diagonal);
    for (int64_t k = 0; k < diagonal->rows << diagonal->is_complex; k++)
        job->trace[k & diagonal->is_complex] += diagonal->values[k];
    return code;
}

static int compare_places(const void *left, const void *right)
{
    const place *a = left, *b = right;
    return a->column != b->column ? a->column - b->column : a->row - b->row;
}

/* Each place once, since a reader would add up repeats, and of a triangle the lower. */
static int64_t list_places(const matrix_file *file, place *places)
{
    for (int64_t k = 0; k < file->count; k++) {
        bool is_mirrored = file->stored != HICOND_FULL && file->row[k] < file->column[k];
        places[k] = is_mirrored ? (place){file->column[k], file->row[k], k}
                                : (place){file->row[k], file->column[k], k};
    }
    qsort(places, (size_t)file->count, sizeof *places, compare_places);
    int64_t count = 0;
    for (int64_t k = 0; k < file->count; k++)
        if (count == 0 || compare_places(&places[count - 1], &places[k]) != 0)
            places[count++] = places[k];
    return count;
}

static int write_entries(const inverse_job *job)
{
    const matrix_file *file = &job->matrix.file;
    FILE *stream = job->entries_file.stream;
    place *places = malloc(((size_t)file->count + 1) * sizeof *places);
    if (!places)
        return out_of_memory();
    int64_t count = list_places(file, places), width = value_width(file);
    bool is_hermitian = width == 2 && file->declared == SYMMETRY_HERMITIAN;
    progress_clear();
    fprintf(stream, "%%%%MatrixMarket matrix coordinate %s %s\n", width == 2 ? "complex" : "real",
            file->stored == HICOND_FULL ? "general"
            : is_hermitian              ? "hermitian"
                                        : "symmetric");
    fprintf(stream, "%" PRId64 " %" PRId64 " %" PRId64 "\n", file->rows, file->rows, count);
    for (const place *p = places; p < places + count && !ferror(stream); p++) {
        char numbers[2 * REAL_ROOM + 2], *end = numbers;
        for (int part = 0; part < width; part++) {
            double value = job->entries.values[p->value * width + part];
            bool is_conjugated = part == 1 && is_hermitian && p->row != file->row[p->value];
            *end++ = ' ';
            end = print_real(end, is_conjugated ? -value : value);
        }
        fprintf(stream, "%d %d%.*s\n", p->row, p->column, (int)(end - numbers), numbers);
    }
    free(places);
    return flush_stream(stream, job->entries_file.path);
}

static void report_inverse(const inverse_job *job)
{
    double error = hicond_stat(job->call->solver, "inverse_error");
    report r;
    report_begin(&r, job->call);
    report_matrix(&r, job->call, &job->matrix);
    report_number(&r, "inverse_seconds", job->seconds);
    report_solver(&r, job->call->solver, NAN);
    if (job->diagonal.rows > 0)
        report_line(&r, "inversion", "%s", seconds_text(job->seconds).text);
    if (error > 0)
        report_line(&r, "inverse's error", "%.1e in the columns that were sampled", error);
    if (job->diagonal.is_complex) {
        report_line(&r, "trace", "%.15g%+.15gi", job->trace[0], job->trace[1]);
        report_numbers(&r, "trace", 2, job->trace);
    } else {
        report_line(&r, "trace", "%.15g", job->trace[0]);
        report_number(&r, "trace", job->trace[0]);
    }
    report_end(&r);
}

static int run(const invocation *call)
{
    inverse_job job = {.call = call};
    int code = open_files(&job);
    if (!code)
        code = set_up_system(call, &job.matrix);
    if (!code && job.entries_file.stream)
        code = find_entries(&job);
    if (!code)
        code = find_diagonal(&job);
    if (!code && job.entries_file.stream)
        code = write_entries(&job);
    code =
        output_close(&job.entries_file, write_results(&job.diagonal_file, &job.diagonal, 1, code));
    if (!code)
        report_inverse(&job);
    free_matrix_input(&job.matrix);
    free(job.diagonal.values);
    free(job.entries.values);
    return code;
}

const command inverse_command = {
    "inverse-diagonal",
    "MATRIX",
    "find the diagonal of the inverse, or its entries on the pattern",
    "MATRIX may be a saved factor, except with --entries. If no result file is named,\n"
    "the diagonal goes to standard output. With --tolerance, the result has an error\n"
    "of up to 100 times that, relative to the largest entry of its column.",
    flags,
    run};
