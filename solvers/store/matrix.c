/* The matrix, which checked solves and refactorizations need. It is kept in the caller's own form,
 * and so is loaded through the same checks as any other. */
#include "solvers/matrix/input.h"
#include "solvers/store/parts.h"

#include <string.h>

/* The arrays are the solver's when saving, and temporary when loading. */
struct saved_matrix {
    hicond_matrix a;
    void *array[ARRAY_KINDS];
    double *values, *fixed_values;
};

static hicond_status keep_description(struct archive *archive, hicond_matrix *a)
{
    int layout = (int)a->layout, stored = (int)a->stored, scalar = (int)a->scalar;
    int symmetry = (int)a->symmetry;
    /* The order of elimination alone takes four bytes an unknown. */
    int64_t most_unknowns = is_loading(archive) ? archive->bytes / 4 : INT32_MAX;
    TRY(keep_integer(archive, "matrix.n", most_unknowns, &a->n));
    TRY(keep_small(archive, "matrix.layout", HICOND_ELEMENTS, &layout));
    TRY(keep_small(archive, "matrix.stored", HICOND_UPPER, &stored));
    TRY(keep_small(archive, "matrix.scalar", HICOND_COMPLEX_FLOAT, &scalar));
    TRY(keep_small(archive, "matrix.symmetry", HICOND_HERMITIAN, &symmetry));
    TRY(keep_small(archive, "matrix.index_bits", 64, &a->index_bits));
    TRY(keep_small(archive, "matrix.base", 1, &a->base));
    a->layout = (hicond_layout)layout;
    a->stored = (hicond_stored)stored;
    a->scalar = (hicond_scalar)scalar;
    a->symmetry = (hicond_symmetry)symmetry;
    TRY(keep_integer(archive, "matrix.count", INT64_MAX / 32, &a->count));
    TRY(keep_integer(archive, "matrix.matrix_count", a->count, &a->matrix_count));
    return keep_integer(archive, "matrix.fixed_count", a->n, &a->fixed_count);
}

static hicond_status keep_index_array(struct archive *archive, struct saved_matrix *m, int kind,
                                      int64_t length)
{
    static const char *const names[ARRAY_KINDS] = {"matrix.ptr", "matrix.index", "matrix.columns",
                                                   "matrix.matrix_index", "matrix.fixed"};
    enum item item = m->a.index_bits == 64 ? ITEM_INT64 : ITEM_INT32;
    return length == 0 ? HICOND_OK
                       : keep_array(archive, names[kind], item, length, &m->array[kind]);
}

static hicond_status keep_pattern(struct archive *archive, struct saved_matrix *m)
{
    hicond_matrix *a = &m->a;
    TRY(keep_description(archive, a));
    bool has_coordinates = a->layout == HICOND_COORDINATES;
    int64_t parts = has_coordinates ? 0 : a->layout == HICOND_ELEMENTS ? a->count : a->n;
    TRY(keep_index_array(archive, m, ARRAY_PTR, parts > 0 ? parts + 1 : 0));
    int64_t end = parts > 0 ? caller_index(a, m->array[ARRAY_PTR], parts) : a->base;
    if (end < a->base)
        return INVALID(archive, "section matrix.ptr ends below its base");
    TRY(keep_index_array(archive, m, ARRAY_INDEX, has_coordinates ? a->count : end - a->base));
    TRY(keep_index_array(archive, m, ARRAY_COLUMNS, has_coordinates ? a->count : 0));
    TRY(keep_index_array(archive, m, ARRAY_MATRIX_INDEX, a->matrix_count > 0 ? a->count : 0));
    TRY(keep_index_array(archive, m, ARRAY_FIXED, a->fixed_count));
    a->ptr = m->array[ARRAY_PTR];
    a->index = m->array[ARRAY_INDEX];
    a->columns = m->array[ARRAY_COLUMNS];
    a->matrix_index = m->array[ARRAY_MATRIX_INDEX];
    a->fixed = m->array[ARRAY_FIXED];
    return HICOND_OK;
}

int64_t matrix_writing_bytes(const struct matrix *matrix)
{
    return matrix->has_elements ? 0 : reals_in(matrix, matrix->input->value_count) * 8;
}

/* The first of repeated entries gets their sum, and the others -0, which changes no sum's bits. */
static hicond_status write_entries(struct archive *archive, const struct matrix *matrix)
{
    const struct input_record *input = matrix->input;
    const struct sparse *rows = &matrix->rows;
    int64_t parts = matrix->is_complex ? 2 : 1, count = input->value_count * parts;
    if (matrix->is_lean)
        return keep_bytes(archive, matrix->given_values, count * (int64_t)sizeof(double));
    double *values = allocate(count, sizeof *values);
    if (!values)
        return HICOND_NO_MEMORY;
    for (int64_t k = 0; input->gather.repeat_start && k < count; k++)
        values[k] = -0.0;
    hicond_stored stored = input->description.stored;
    for (int32_t i = 0; i < rows->n; i++)
        for (int64_t p = rows->start[i]; p < rows->start[i + 1]; p++) {
            int32_t j = rows->index[p];
            if ((stored == HICOND_LOWER && j > i) || (stored == HICOND_UPPER && j < i))
                continue;
            double *value = values + integers_get(input->gather.source, p) * parts;
            for (int64_t part = 0; part < parts; part++)
                value[part] = ((const double *)rows->values)[p * parts + part];
        }
    hicond_status status = keep_bytes(archive, values, count * (int64_t)sizeof *values);
    release(values);
    return status;
}

static hicond_status write_unpacked(struct archive *archive, const struct matrix *matrix)
{
    enum { BATCH = 512 };
    double batch[BATCH];
    int64_t held = 0;
    for (int32_t m = 0; m < matrix->elements.matrix_count; m++) {
        const double *triangle =
            (const double *)matrix->elements.values + matrix->elements.value_start[m];
        int64_t order = matrix->input->matrix_order[m];
        for (int64_t q = 0; q < order; q++)
            for (int64_t p = 0; p < order; p++) {
                batch[held++] =
                    triangle[column_origin(true, order, p < q ? p : q) + (p < q ? q : p)];
                if (held == BATCH)
                    TRY(keep_bytes(archive, batch, sizeof batch));
                held %= BATCH;
            }
    }
    return keep_bytes(archive, batch, held * (int64_t)sizeof *batch);
}

static hicond_status write_values(struct archive *archive, const struct matrix *matrix)
{
    const struct input_record *input = matrix->input;
    int64_t size = reals_in(matrix, sizeof(double));
    TRY(keep_section(archive, "matrix.values", ITEM_DOUBLE, reals_in(matrix, input->value_count)));
    if (archive->mode == ARCHIVE_WRITES)
        TRY(!matrix->has_elements ? write_entries(archive, matrix)
            : matrix->elements.is_packed
                ? write_unpacked(archive, matrix)
                : keep_bytes(archive, matrix->elements.values, input->value_count * size));
    int64_t count = input->length[ARRAY_FIXED];
    TRY(keep_section(archive, "matrix.fixed_values", ITEM_DOUBLE, reals_in(matrix, count)));
    for (int64_t k = 0; k < count; k++) {
        int64_t unknown =
            caller_index(&input->description, input->array[ARRAY_FIXED], k) - matrix->base;
        TRY(keep_bytes(archive, (char *)matrix->lift + input->lift_position[unknown] * size, size));
    }
    return HICOND_OK;
}

/* Values are kept in double precision whatever the caller's type, since sums of floats need it. */
static hicond_status read_matrix(struct archive *archive, struct matrix **result,
                                 struct saved_matrix *m)
{
    TRY(keep_pattern(archive, m));
    TRY(blame_archive(archive, matrix_create(&m->a, archive->threads, result)));
    struct matrix *matrix = *result;
    if (matrix->input->value_count > archive->bytes)
        return INVALID(archive, "the matrix has more values than the file has room for");
    TRY(keep_array(archive, "matrix.values", ITEM_DOUBLE,
                   reals_in(matrix, matrix->input->value_count), &m->values));
    TRY(keep_array(archive, "matrix.fixed_values", ITEM_DOUBLE, reals_in(matrix, m->a.fixed_count),
                   &m->fixed_values));
    m->a.values = m->values;
    m->a.fixed_values = m->a.fixed_count > 0 ? m->fixed_values : NULL;
    bool is_single = matrix->is_single;
    matrix->is_single = false;
    hicond_status status = matrix_load_values(matrix, &m->a, archive->threads);
    matrix->is_single = is_single;
    return blame_archive(archive, status);
}

static hicond_status take_dirichlet_rows(const struct archive *archive, const uint8_t *saved,
                                         struct matrix *matrix)
{
    uint8_t *found = matrix->input->dirichlet_flags;
    for (int32_t i = 0; saved && i < matrix->n; i++) {
        if (!found || saved[i] > found[i])
            return INVALID(archive, "row %d is no Dirichlet row", i + matrix->base);
        found[i] = saved[i];
    }
    matrix->is_dirichlet = saved ? found : NULL;
    return HICOND_OK;
}

/* The verdict on the symmetry is kept, since the factor rests on it. */
static hicond_status keep_symmetry(struct archive *archive, struct matrix *matrix)
{
    int symmetry = (int)matrix->symmetry;
    TRY(keep_word(archive, "matrix.found_symmetry", "none|plain|hermitian", &symmetry));
    matrix->symmetry = (enum symmetry)symmetry;
    TRY(keep_real(archive, "matrix.asymmetry", &matrix->asymmetry));
    uint8_t *flags = is_loading(archive) ? NULL : matrix->is_dirichlet;
    hicond_status status = keep_flags(archive, "matrix.dirichlet_rows", matrix->n, &flags);
    if (!is_loading(archive))
        return status;
    if (status == HICOND_OK)
        status = take_dirichlet_rows(archive, flags, matrix);
    release(flags);
    return status;
}

hicond_status keep_matrix(struct archive *archive, struct matrix **matrix)
{
    struct saved_matrix m = {0};
    if (is_loading(archive)) {
        hicond_status status = read_matrix(archive, matrix, &m);
        release_all(m.array, ARRAY_KINDS);
        release(m.values);
        release(m.fixed_values);
        TRY(status);
    } else {
        m.a = (*matrix)->input->description;
        memcpy(m.array, (*matrix)->input->array, sizeof m.array);
        TRY(keep_pattern(archive, &m));
        TRY(write_values(archive, *matrix));
    }
    return keep_symmetry(archive, *matrix);
}
