/* Says where a matrix is singular. */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/matrix/scaling.h"
#include "solvers/setup/stages.h"

static int32_t lowest_connected(int32_t *link, int32_t i)
{
    while (link[i] != i)
        i = link[i] = link[link[i]];
    return i;
}

/* Afterwards, lowest_connected is the same for the unknowns of one part. */
static void connect_parts(const struct matrix *matrix, int32_t *link)
{
    const struct sparse *a = &matrix->rows;
    for (int32_t i = 0; i < a->n; i++)
        link[i] = i;
    for (int32_t i = 0; i < a->n; i++)
        for (int64_t e = a->start[i]; e < a->start[i + 1]; e++) {
            if (size_of_value(a->values, matrix->is_complex, e) == 0)
                continue;
            int32_t one = lowest_connected(link, i), other = lowest_connected(link, a->index[e]);
            link[one > other ? one : other] = one > other ? other : one;
        }
}

hicond_status refuse_singular(const struct setup *setup, int32_t unknown)
{
    struct matrix *matrix = setup->matrix;
    TRY(matrix_assemble(matrix, setup->options.threads));
    int32_t *link = allocate(matrix->n, sizeof *link), size = 0;
    if (!link)
        return HICOND_NO_MEMORY;
    connect_parts(matrix, link);
    int32_t lowest = lowest_connected(link, unknown);
    for (int32_t i = 0; i < matrix->n; i++)
        size += lowest_connected(link, i) == lowest;
    release(link);
    bool keeps = setup_keeps_unknowns(setup);
    return FAIL(
        HICOND_SINGULAR,
        "the %s is singular at unknown %d: its connected part (%d of %d unknowns, from number %d) "
        "is not held. %s",
        keeps ? "block to eliminate" : "matrix", unknown + matrix->base, size, matrix->n,
        lowest + matrix->base,
        keeps ? "Keep more unknowns, or add a boundary condition"
        : setup->options.solves_singular
            ? "Its rank is not clear in this precision"
            : "A boundary condition may be missing; singular=solve accepts a consistent system");
}

/* An empty row or column is the likely cause, where there is one. */
static hicond_status refuse_empty_line(const struct matrix *matrix, int32_t *column_entries)
{
    const struct sparse *a = &matrix->rows;
    const char *text = "the matrix is structurally singular: %s %d is empty or zero";
    for (int32_t i = 0; i < a->n; i++) {
        int32_t entries = 0;
        for (int64_t e = a->start[i]; e < a->start[i + 1]; e++) {
            bool is_nonzero = size_of_value(a->values, matrix->is_complex, e) != 0;
            entries += is_nonzero;
            column_entries[a->index[e]] += is_nonzero;
        }
        if (entries == 0)
            return FAIL(HICOND_SINGULAR, text, "row", i + matrix->base);
    }
    for (int32_t j = 0; j < a->n; j++)
        if (column_entries[j] == 0)
            return FAIL(HICOND_SINGULAR, text, "column", j + matrix->base);
    return HICOND_OK;
}

static hicond_status refuse_unmatched_row(const struct matrix *matrix, int32_t *columns,
                                          double *scales)
{
    int32_t rank, row = 0;
    TRY(refuse_empty_line(matrix, columns));
    TRY(match_weighted(&matrix->rows, matrix->is_complex, 1, columns, scales, scales + matrix->n,
                       &rank));
    while (row < matrix->n - 1 && columns[row] >= 0)
        row++;
    return FAIL(HICOND_SINGULAR,
                "the matrix is structurally singular: row %d is one of a set of rows with too "
                "few unknowns between them (structural rank %d of %d)",
                row + matrix->base, rank, matrix->n);
}

hicond_status refuse_structure(const struct matrix *matrix)
{
    int32_t *columns = allocate_zeroed(matrix->n, sizeof *columns);
    double *scales = allocate(2 * (int64_t)matrix->n, sizeof *scales);
    hicond_status status =
        columns && scales ? refuse_unmatched_row(matrix, columns, scales) : HICOND_NO_MEMORY;
    release(columns);
    release(scales);
    return status;
}
