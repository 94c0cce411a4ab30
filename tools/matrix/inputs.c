#include "tools/matrix/inputs.h"

#include "tools/command/message.h"
#include "tools/command/progress.h"
#include "tools/files/entries.h"
#include "tools/matrix/kernel.h"
#include "tools/matrix/saved.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_EMPTY_ROWS = 10000, MOST_EMPTY_COLUMNS = 64 };

static int claim_standard_input(const char *path)
{
    static bool taken;
    if (strcmp(path, "-") != 0)
        return 0;
    if (taken)
        return complain(EXIT_BAD_INPUT, "only one file can come from standard input");
    taken = true;
    return 0;
}

/* The solver has already checked the value of --threads. */
static int reading_threads(const invocation *call)
{
    const char *threads = flag_value(call, "threads");
    return threads ? (int)strtol(threads, NULL, 10) : 0;
}

static int pass_on(hicond_status status, const matrix_file *file)
{
    if (status != HICOND_OK)
        return complain(exit_code_of(status), "%s", file->error);
    for (int k = 0; k < file->warning_count; k++)
        warning("%s", file->warnings[k]);
    return 0;
}

/* One triangle of a symmetric matrix, saved without saying so, solves the wrong system. */
static void warn_if_triangular(const char *name, const matrix_file *file)
{
    if (file->declared != SYMMETRY_GENERAL || file->rows != file->columns)
        return;
    int64_t below, above;
    count_triangles(file, &below, &above);
    if ((below == 0) != (above == 0))
        warning("%s: the matrix is %s triangular, and may be half of a symmetric one; if it is, "
                "declare it symmetric in the file",
                name, below ? "lower" : "upper");
}

void free_matrix_input(matrix_input *input)
{
    free_matrix_file(&input->file);
    free(input->coordinates.values);
}

static int read_operand(const invocation *call, matrix_input *input)
{
    int code = claim_standard_input(call->operand);
    if (!code)
        code = pass_on(read_operand_file(call->operand, reading_threads(call), &input->file),
                       &input->file);
    if (!code && input->file.factor.bytes)
        return load_factor(call, input);
    if (!code)
        warn_if_triangular(shown_name(call->operand), &input->file);
    return code;
}

int load_matrix(const invocation *call, matrix_input *input)
{
    double start = wall_seconds();
    int code = names_factor(call->operand) ? load_factor(call, input) : read_operand(call, input);
    input->read_seconds = wall_seconds() - start;
    return code;
}

/* Only an analysis can tell how much is needed, so that alone is made without the limit. */
static int explain_limit(const invocation *call, const hicond_matrix *a)
{
    int code = checked(hicond_set(call->solver, "memory-limit", "none"));
    if (!code)
        code = checked(hicond_analyse(call->solver, a));
    double least = hicond_stat(call->solver, "least_bytes");
    if (code || isnan(least))
        return code ? code : out_of_memory();
    bool is_large = least >= 0x1p23;
    return complain(
        EXIT_EXHAUSTED,
        "out of memory: the setup needs at least %.0f%c, and memory-limit is %s. It "
        "would need less with a --tolerance, or in single precision (--precision mixed)",
        ceil(least / (is_large ? 0x1p20 : 0x1p10)), is_large ? 'M' : 'K',
        flag_value(call, "memory-limit"));
}

int set_up_system(const invocation *call, const matrix_input *input)
{
    if (input->is_factor)
        return 0;
    hicond_matrix a = solver_matrix(&input->file);
    hicond_status status = hicond_setup(call->solver, &a);
    bool has_no_analysis = status == HICOND_NO_MEMORY &&
                           strstr(hicond_last_error(), "memory-limit is") &&
                           isnan(hicond_stat(call->solver, "n"));
    return has_no_analysis ? explain_limit(call, &a) : checked(status);
}

bool is_nearly_empty(const matrix_file *file)
{
    return file->rows > 2 * file->count + MOST_EMPTY_ROWS;
}

int load_system(const invocation *call, matrix_input *input)
{
    int code = load_matrix(call, input);
    if (code || input->is_factor)
        return code;
    const matrix_file *file = &input->file;
    const char *name = shown_name(call->operand);
    if (file->rows != file->columns)
        return complain(EXIT_BAD_INPUT,
                        "%s: the matrix is not square: it has %" PRId64 " rows and %" PRId64
                        " columns",
                        name, file->rows, file->columns);
    if (file->field == FIELD_PATTERN)
        return complain(EXIT_BAD_INPUT,
                        "%s: the matrix is a pattern without values; 'hicond info' describes it",
                        name);
    if (!is_nearly_empty(file))
        return apply_system_flags(call, input);
    int64_t row = find_empty_row(file);
    return row < 0 ? out_of_memory()
                   : complain(EXIT_NUMERICAL,
                              "the matrix is structurally singular: row %" PRId64
                              " is empty, and the %" PRId64 " rows have %" PRId64 " entries in all",
                              row, file->rows, file->count);
}

static int check_unknowns(const char *name, const matrix_file *list, int64_t n, int64_t *unknowns)
{
    bool *seen = calloc((size_t)n + 1, sizeof *seen);
    int code = seen ? 0 : out_of_memory();
    for (int64_t k = 0; seen && k < list->count && !code; k++) {
        double value = list->values[k];
        if (value < 1 || value > (double)n || value != floor(value))
            code = complain(EXIT_BAD_INPUT,
                            "%s: number %" PRId64 " of the list, %.15g, is out of range: unknowns "
                            "are whole numbers from 1 to %" PRId64,
                            name, k + 1, value, n);
        else if (seen[unknowns[k] = (int64_t)value])
            code = complain(EXIT_BAD_INPUT, "%s: unknown %" PRId64 " is listed twice", name,
                            unknowns[k]);
        else
            seen[unknowns[k]] = true;
    }
    free(seen);
    return code;
}

int load_unknowns(const invocation *call, const char *name, int64_t n, int64_t **unknowns,
                  int64_t *count)
{
    const char *path = flag_value(call, name);
    matrix_file list;
    int code = claim_standard_input(path);
    if (!code)
        code = pass_on(read_list_file(path, &list), &list);
    if (code)
        return code;
    *count = list.count;
    *unknowns = calloc((size_t)list.count + 1, sizeof **unknowns);
    code = *unknowns ? check_unknowns(shown_name(path), &list, n, *unknowns) : out_of_memory();
    free_matrix_file(&list);
    return code;
}

static int apply_permutation(const invocation *call, int64_t n)
{
    const char *path = flag_value(call, "permutation");
    if (!path)
        return 0;
    int64_t *order = NULL, count = 0;
    int code = load_unknowns(call, "permutation", n, &order, &count);
    if (!code && count != n)
        code =
            complain(EXIT_BAD_INPUT,
                     "%s: the permutation lists %" PRId64 " unknowns, but the matrix has %" PRId64,
                     shown_name(path), count, n);
    if (!code)
        code = checked(hicond_set_permutation(call->solver, n, order));
    free(order);
    return code;
}

/* They would be made dense, on the word of a header. */
static bool has_empty_columns(const matrix_file *file)
{
    return file->columns > 2 * file->count + MOST_EMPTY_COLUMNS;
}

static int refuse_empty_columns(const char *name, const matrix_file *file)
{
    return complain(EXIT_BAD_INPUT,
                    "%s: the file claims %" PRId64 " columns, but has only %" PRId64 " entries",
                    name, file->columns, file->count);
}

static int read_columns(const invocation *call, const char *path, matrix_file *file)
{
    int code = claim_standard_input(path);
    return code ? code : pass_on(read_columns_file(path, reading_threads(call), file), file);
}

int load_columns(const invocation *call, const char *name, int64_t rows, const char *reason,
                 dense_matrix *columns)
{
    const char *path = flag_value(call, name);
    matrix_file file;
    int code = read_columns(call, path, &file);
    if (code)
        return code;
    bool one_row = file.rows == 1 && file.columns == rows;
    if (file.field == FIELD_PATTERN)
        code =
            complain(EXIT_BAD_INPUT, "%s: the file is a pattern without values", shown_name(path));
    else if (file.rows != rows && !one_row)
        code = complain(EXIT_BAD_INPUT,
                        "%s: the file has %" PRId64 " rows%s%s%s, but %" PRId64 " are needed, %s",
                        shown_name(path), file.rows, *file.heading ? " below the heading '" : "",
                        file.heading, *file.heading ? "'" : "", rows, reason);
    else if (file.columns == 0)
        code = complain(EXIT_BAD_INPUT, "%s: the file has no columns", shown_name(path));
    else if (!one_row && has_empty_columns(&file))
        code = refuse_empty_columns(shown_name(path), &file);
    else if (!dense_from_file(columns, &file))
        code = out_of_memory();
    if (!code && one_row) {
        columns->rows = rows;
        columns->columns = 1;
    }
    free_matrix_file(&file);
    return code;
}

static int apply_coordinates(const invocation *call, matrix_input *input)
{
    const char *path = flag_value(call, "coordinates");
    dense_matrix *points = &input->coordinates;
    if (!path)
        return 0;
    int code = load_columns(call, "coordinates", input->file.rows, "one for each unknown", points);
    if (code)
        return code;
    if (points->is_complex || points->columns > 3)
        return complain(EXIT_BAD_INPUT,
                        "%s: a point has 1, 2 or 3 real coordinates, but the file has %" PRId64
                        "%s columns",
                        shown_name(path), points->columns, points->is_complex ? " complex" : "");
    if (!transpose_dense(points))
        return out_of_memory();
    return checked(hicond_set_coordinates(call->solver, (int)points->rows, points->values));
}

static int apply_kernel(const invocation *call, int64_t n)
{
    const char *path = flag_value(call, "kernel");
    if (!path)
        return 0;
    matrix_file file;
    int code = read_columns(call, path, &file);
    if (code)
        return code;
    code = give_kernel(call->solver, shown_name(path), &file, n);
    free_matrix_file(&file);
    return code;
}

int apply_system_flags(const invocation *call, matrix_input *input)
{
    int code = apply_permutation(call, input->file.rows);
    if (!code)
        code = apply_kernel(call, input->file.rows);
    return code ? code : apply_coordinates(call, input);
}

int load_rhs(const invocation *call, matrix_file *matrix, dense_matrix *b, rhs_source *source)
{
    *source = flag_value(call, "rhs") ? RHS_FLAG : matrix->rhs ? RHS_MATRIX_FILE : RHS_ROW_SUMS;
    if (*source == RHS_MATRIX_FILE && has_empty_columns(matrix->rhs))
        return refuse_empty_columns("the matrix file's right-hand side", matrix->rhs);
    if (*source == RHS_MATRIX_FILE)
        return dense_from_file(b, matrix->rhs) ? 0 : out_of_memory();
    if (*source == RHS_ROW_SUMS)
        return new_dense(b, matrix->rows, 1, matrix->field == FIELD_COMPLEX) ? 0 : out_of_memory();
    int code = load_columns(call, "rhs", matrix->rows, "one for each unknown of the matrix", b);
    if (!code && matrix->field == FIELD_COMPLEX && !b->is_complex && !make_complex(b))
        code = out_of_memory();
    return code;
}

int fill_row_sums(const invocation *call, const matrix_input *input, hicond_system system,
                  dense_matrix *b)
{
    int code = checked(hicond_row_sums(call->solver, system, b->values));
    if (input->is_single)
        widen_dense(b);
    return code;
}

void report_matrix(report *r, const invocation *call, const matrix_input *input)
{
    const matrix_file *file = &input->file;
    report_line(r, "matrix", "%s (%s), read in %s", shown_name(call->operand), file->format,
                seconds_text(input->read_seconds).text);
    if (file->elements)
        report_line(r, "elements", "%s", count_text((double)file->elements).text);
    char entries[64] = "";
    if (!input->is_factor)
        snprintf(entries, sizeof entries, ", %s stored entries",
                 count_text((double)(file->elements ? file->count : file->listed)).text);
    report_line(r, "size", "%s x %s, %s %s%s", count_text((double)file->rows).text,
                count_text((double)file->columns).text, field_names[file->field],
                symmetry_names[file->declared], entries);

    report_text(r, "file", call->operand);
    report_text(r, "format", file->format);
    report_text(r, "field", field_names[file->field]);
    report_text(r, "symmetry", symmetry_names[file->declared]);
    report_number(r, "n", file->rows == file->columns ? (double)file->rows : NAN);
    report_number(r, "read_seconds", input->read_seconds);
}

void report_rhs(report *r, const invocation *call, int64_t columns, rhs_source source)
{
    const char *origin = source == RHS_FLAG          ? shown_name(flag_value(call, "rhs"))
                         : source == RHS_MATRIX_FILE ? "the matrix file's own"
                                                     : "A times a vector of ones";
    report_line(r, "right-hand side", "%s, %s column%s", origin, count_text((double)columns).text,
                columns == 1 ? "" : "s");
    report_text(r, "rhs", origin);
    report_number(r, "nrhs", (double)columns);
}
