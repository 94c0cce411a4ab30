/* Scales a matrix, and finds for each small diagonal entry what can stand in for it. */
#include "runtime/error.h"
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "solvers/matrix/scaling.h"
#include "solvers/setup/stages.h"

#include <string.h>

static const double weak_entry = 0.01; /* of a scaled row, whose largest entry is near 1 */

enum { ROW_GRAIN = 8192 };

struct matcher {
    const struct setup *setup;
    const struct matrix *matrix;
    struct preparation *p;
    int32_t *match;
};

static bool is_strong(const struct matcher *m, int32_t row, int32_t column)
{
    int64_t e = find_entry(&m->matrix->rows, row, column);
    return e >= 0 && size_of_value(m->matrix->rows.values, m->matrix->is_complex, e) *
                             m->p->scale[0][row] * m->p->scale[1][column] >=
                         weak_entry;
}

static void mark_weak_piece(void *context, int64_t begin, int64_t end)
{
    const struct matcher *m = context;
    for (int32_t i = (int32_t)begin; i < end; i++)
        m->p->is_weak[i] = !is_strong(m, i, m->p->column_of_row ? m->p->column_of_row[i] : i);
}

/* Returns whether there are any. */
static bool mark_weak_rows(struct matcher *m)
{
    parallel_for(m->setup->options.threads, m->matrix->n, ROW_GRAIN, mark_weak_piece, m);
    return memchr(m->p->is_weak, true, (size_t)m->matrix->n) != NULL;
}

static bool has_zero_diagonal(const struct matrix *matrix)
{
    for (int32_t i = 0; i < matrix->n; i++)
        if (size_of_value(matrix->diagonal, matrix->is_complex, i) == 0)
            return true;
    return false;
}

static int32_t *no_links(int32_t n)
{
    int32_t *links = allocate(n, sizeof *links);
    return links ? memset(links, -1, (size_t)n * sizeof *links) : NULL;
}

/* A weak diagonal fills in once its strong partner is eliminated, which costs less than keeping the
 * two side by side. Two weak ones need a 2x2 pivot. */
static hicond_status link_pairs(const struct matcher *m)
{
    struct preparation *p = m->p;
    const struct tree_wishes *wishes = &m->setup->wishes;
    p->partner = no_links(m->matrix->n);
    p->after = no_links(m->matrix->n);
    if (!p->partner || !p->after)
        return HICOND_NO_MEMORY;
    for (int32_t k = 0; k < wishes->kept_count; k++)
        m->match[wishes->kept[k]] = -1;
    for (int32_t i = 0; i < m->matrix->n; i++) {
        int32_t j = m->match[i];
        if (!p->is_weak[i] || j < 0 || j == i || m->match[j] < 0)
            continue;
        if (!p->is_weak[j] && is_strong(m, j, i))
            p->after[i] = j;
        else if (m->match[j] == i && !wishes->permutation)
            p->partner[i] = j;
    }
    return HICOND_OK;
}

/* Moving columns spoils a symmetric pattern, so it is done only where pairs are not enough. */
static bool pairs_suffice(const struct matcher *m)
{
    for (int32_t i = 0; i < m->matrix->n; i++) {
        int32_t j = m->match[i];
        if (m->p->is_weak[i] && j >= 0 && (m->p->is_weak[j] || !is_strong(m, j, i)))
            return false;
    }
    return true;
}

/* Gives the rows that a singular matrix leaves over the columns that it leaves over. */
static void complete_matching(int32_t n, int32_t *column_of_row, uint8_t *is_taken)
{
    memset(is_taken, 0, (size_t)n);
    for (int32_t i = 0; i < n; i++)
        if (column_of_row[i] >= 0)
            is_taken[column_of_row[i]] = true;
    for (int32_t i = 0, column = 0; i < n; i++) {
        if (column_of_row[i] >= 0)
            continue;
        while (is_taken[column])
            column++;
        column_of_row[i] = column++;
    }
}

static hicond_status match(struct matcher *m)
{
    const struct matrix *matrix = m->matrix;
    struct preparation *p = m->p;
    bool is_general = p->scaling == SCALING_GENERAL, keeps = setup_keeps_unknowns(m->setup);
    int32_t matched;
    if (is_general)
        TRY(match_weighted(&matrix->rows, matrix->is_complex, m->setup->options.threads, m->match,
                           p->scale[0], p->scale[1], &matched));
    else
        TRY(match_symmetric(&matrix->rows, matrix->is_complex, m->setup->options.threads, m->match,
                            p->scale[0], &matched));
    if (matched < matrix->n && !keeps && !m->setup->options.solves_singular)
        return refuse_structure(matrix);
    if (!mark_weak_rows(m) || m->setup->wishes.parent || m->setup->wishes.keeps_skeleton)
        return HICOND_OK;
    if (!is_general || keeps || pairs_suffice(m))
        return link_pairs(m);
    complete_matching(matrix->n, m->match, p->is_weak);
    p->column_of_row = m->match;
    m->match = NULL;
    mark_weak_rows(m);
    return HICOND_OK;
}

hicond_status prepare_pivots(const struct setup *setup, struct preparation *p)
{
    const struct matrix *matrix = setup->matrix;
    struct matcher m = {setup, matrix, p, NULL};
    p->scale[0] = allocate(matrix->n, sizeof(double));
    p->scale[1] = p->scaling == SCALING_GENERAL ? allocate(matrix->n, sizeof(double)) : p->scale[0];
    p->is_weak = allocate(matrix->n, 1);
    if (!p->scale[0] || !p->scale[1] || !p->is_weak)
        return HICOND_NO_MEMORY;
    bool needs_matching = has_zero_diagonal(matrix);
    if (!needs_matching) {
        TRY(equilibrate(&matrix->rows, matrix->is_complex, setup->options.threads, p->scale[0],
                        p->scale[1]));
        needs_matching = mark_weak_rows(&m);
    }
    hicond_status status = HICOND_OK;
    if (needs_matching) {
        m.match = allocate(matrix->n, sizeof *m.match);
        status = m.match ? match(&m) : HICOND_NO_MEMORY;
        release(m.match);
    }
    for (int32_t i = 0; i < matrix->n; i++)
        if (is_fixed_unknown(matrix, i))
            p->scale[0][i] = p->scale[1][i] = 1;
    return status;
}

void preparation_release(struct preparation *p)
{
    void *arrays[] = {p->scale[0],      p->scale[1] == p->scale[0] ? NULL : p->scale[1],
                      p->column_of_row, p->partner,
                      p->after,         p->is_weak};
    RELEASE_ALL(arrays);
    *p = (struct preparation){0};
}
