/* hicond info */
#include "tools/command/message.h"
#include "tools/files/entries.h"
#include "tools/matrix/commands.h"
#include "tools/matrix/inputs.h"
#include "tools/matrix/saved.h"
#include "tools/mesh/commands.h"
#include "tools/plot/plot.h"

#include <inttypes.h>
#include <math.h>

static const flag flags[] = {
    SYSTEM_FLAGS,
    {"degree", "[GROUP=]P", "on a mesh, predict for elements of this degree (default: 1)"},
    {"plot", "FILE", "draw the matrix, its factor and the tree of fronts as SVG"},
    {NULL, NULL, NULL},
};

static void report_symmetry(report *r, const matrix_file *file, const matrix_summary *summary)
{
    bool hermitian = summary->conjugate_asymmetry < summary->asymmetry;
    double asymmetry = hermitian ? summary->conjugate_asymmetry : summary->asymmetry;
    if (asymmetry == 0)
        report_line(r, "symmetry", "exactly %s", hermitian ? "Hermitian" : "symmetric");
    else if (file->field == FIELD_PATTERN)
        report_line(r, "symmetry", "none");
    else
        report_line(r, "symmetry", "max |A - A^%c| / max |A| = %.1e", hermitian ? 'H' : 'T',
                    asymmetry);
    report_line(r, "diagonal", "%s zeros", count_text((double)summary->zero_diagonal).text);
    report_number(r, "asymmetry", asymmetry);
    report_number(r, "zero_diagonal", (double)summary->zero_diagonal);
}

static void report_contents(report *r, const matrix_file *file, const matrix_summary *summary)
{
    report_line(r, "nonzeros", "%s", count_text((double)summary->nonzeros).text);
    if (file->field == FIELD_COMPLEX)
        report_line(r, "sum", "%.15g%+.15gi", summary->sum[0], summary->sum[1]);
    else if (file->values)
        report_line(r, "sum", "%.15g", summary->sum[0]);
    if (file->values)
        report_line(r, "Frobenius norm", "%.15g", summary->frobenius_norm);
    if (file->rhs)
        report_line(r, "right-hand sides", "%" PRId64, file->rhs->columns);

    report_number(r, "rows", (double)file->rows);
    report_number(r, "columns", (double)file->columns);
    report_number(r, "stored", (double)file->listed);
    report_number(r, "elements", (double)file->elements);
    report_number(r, "nonzeros", (double)summary->nonzeros);
    report_number(r, "sum", summary->sum[0]);
    report_number(r, "imaginary_sum", summary->sum[1]);
    report_number(r, "frobenius_norm", summary->frobenius_norm);
    report_number(r, "nrhs", file->rhs ? (double)file->rhs->columns : 0);
    if (file->rows == file->columns)
        report_symmetry(r, file, summary);
}

/* Analyses a square matrix. That it is singular is a fact about the file, and no failure. */
static int predict(const invocation *call, matrix_input *input, bool *predicted)
{
    const matrix_file *file = &input->file;
    if (file->rows != file->columns || is_nearly_empty(file))
        return 0;
    int code = apply_system_flags(call, input);
    if (code)
        return code;
    hicond_matrix a = solver_matrix(file);
    hicond_status status = hicond_analyse(call->solver, &a);
    *predicted = status == HICOND_OK;
    if (exit_code_of(status) != EXIT_NUMERICAL)
        return checked(status);
    warning("%s", hicond_last_error());
    return 0;
}

static int describe(const invocation *call, output *plot, matrix_input *input)
{
    const matrix_file *file = &input->file;
    matrix_summary summary;
    int64_t empty_row = find_empty_row(file);
    if (empty_row < 0 || !summarise_matrix(file, &summary))
        return out_of_memory();
    bool predicted = false;
    int code = predict(call, input, &predicted);
    hicond_matrix a = solver_matrix(file);
    if (!code)
        code = plot_analysis(call, plot, &a, file->columns);
    if (code)
        return code;

    report r;
    report_begin(&r, call);
    report_matrix(&r, call, input);
    report_contents(&r, file, &summary);
    if (empty_row && file->rows == file->columns)
        report_line(&r, "structure", "singular: row %" PRId64 " is empty", empty_row);
    report_number(&r, "empty_row", empty_row ? (double)empty_row : NAN);
    if (predicted || r.json)
        report_solver(&r, call->solver, NAN);
    report_end(&r);
    return 0;
}

static int describe_file(const invocation *call, output *plot)
{
    if (flag_value(call, "degree"))
        return complain(EXIT_BAD_INPUT, "--degree applies only to a mesh");
    matrix_input input = {0};
    int code = load_matrix(call, &input);
    if (!code && input.is_factor)
        code = plot_analysis(call, plot, NULL, 0);
    if (!code && input.is_factor)
        report_factor(call, &input, NULL);
    else if (!code)
        code = describe(call, plot, &input);
    free_matrix_input(&input);
    return code;
}

static int run(const invocation *call)
{
    output plot = {0};
    int code = output_open(&plot, call, flag_value(call, "plot"));
    if (!code)
        code = (names_mesh(call->operand) ? describe_mesh : describe_file)(call, &plot);
    return output_close(&plot, code);
}

const command info_command = {
    "info",
    "FILE",
    "describe a matrix or a mesh, and predict the cost of factoring it",
    "FILE may also hold a rectangular matrix, or a pattern without values. A square\n"
    "matrix is analysed but not factored. For a mesh, the prediction is that of\n"
    "'hicond poisson'. A saved factor is loaded, which checks all of it.",
    flags,
    run};
