/* Equilibration and the two matchings, from the same steps. */
#include "solvers/matrix/scaling.h"

#include "runtime/error.h"
#include "runtime/memory.h"
#include "solvers/matrix/levels.h"

enum {
    /* Equilibration needs no matching while no entry is this far above its row's diagonal. */
    MILD_EXCESS = 4 * OCTAVE,
    GOOD_DIAGONAL = -3 * OCTAVE /* after scaling */
};

static hicond_status equilibrate_levels(struct scaling *s)
{
    bool dominates;
    TRY(begin_scaling(s));
    TRY(choose_first_scaling(s, MILD_EXCESS, &dominates));
    if (dominates) {
        normalize(s);
        return HICOND_OK;
    }
    /* Only a matching tells which of the small entries the matrix cannot do without. */
    int32_t matched, *column_of_row = allocate(s->a->n, sizeof *column_of_row);
    hicond_status status =
        column_of_row ? find_matching(s, column_of_row, &matched) : HICOND_NO_MEMORY;
    release(column_of_row);
    return status;
}

hicond_status equilibrate(const struct sparse *a, bool is_complex, int threads, double *row_scale,
                          double *column_scale)
{
    struct scaling s = {.a = a,
                        .is_complex = is_complex,
                        .is_symmetric = row_scale == column_scale,
                        .threads = threads};
    hicond_status status = equilibrate_levels(&s);
    if (status == HICOND_OK)
        write_scales(&s, row_scale, column_scale);
    end_scaling(&s);
    return status;
}

static hicond_status match_levels(struct scaling *s, int32_t *column_of_row, int32_t *matched)
{
    bool dominates;
    TRY(begin_scaling(s));
    TRY(choose_first_scaling(s, 1, &dominates));
    for (int32_t i = 0; i < s->a->n && dominates; i++) {
        dominates = is_present(s->diagonal[i]);
        column_of_row[i] = i;
    }
    if (!dominates)
        return find_matching(s, column_of_row, matched);
    for (int32_t i = 0; i < s->a->n; i++)
        s->row[i] = -s->diagonal[i] - s->column[i];
    *matched = s->a->n;
    return HICOND_OK;
}

hicond_status match_weighted(const struct sparse *a, bool is_complex, int threads,
                             int32_t *column_of_row, double *row_scale, double *column_scale,
                             int32_t *matched)
{
    struct scaling s = {.a = a, .is_complex = is_complex, .threads = threads};
    hicond_status status = match_levels(&s, column_of_row, matched);
    if (status == HICOND_OK)
        write_scales(&s, row_scale, column_scale);
    end_scaling(&s);
    return status;
}

static int32_t scaled_diagonal(const struct scaling *s, int32_t i)
{
    return s->diagonal[i] + s->row[i] + s->column[i];
}

/* Pairs neighbours along a cycle or an open chain of the matching. If the length is odd, the
 * member with the best diagonal of those that can be left out stays single. */
static void pair_up(const struct scaling *s, const int32_t *members, int64_t length, bool is_cycle,
                    int32_t *partner)
{
    int64_t single = length % 2 ? 0 : length;
    for (int64_t k = 0; length % 2 && k < length; k += is_cycle ? 1 : 2)
        if (scaled_diagonal(s, members[k]) > scaled_diagonal(s, members[single]))
            single = k;
    int64_t first = is_cycle && length % 2 ? single + 1 : 0;
    for (int64_t k = 0; k + 1 < length; k += 2) {
        k += !is_cycle && k == single;
        int32_t i = members[(first + k) % length], j = members[(first + k + 1) % length];
        if (scaled_diagonal(s, i) < GOOD_DIAGONAL || scaled_diagonal(s, j) < GOOD_DIAGONAL) {
            partner[i] = j;
            partner[j] = i;
        }
    }
}

/* Replaces the matching in `partner` by pairs. A matching that is not perfect has open chains,
 * which are taken first, from their heads. */
static void split_into_pairs(const struct scaling *s, int32_t *partner)
{
    enum { VISITED = -2 };
    int32_t n = s->a->n, *next = s->largest, *members = s->spare;
    for (int32_t i = 0; i < n; i++) {
        next[i] = partner[i];
        partner[i] = -1;
    }
    /* Until an unknown is visited, its partner says whether another leads to it. */
    for (int32_t i = 0; i < n; i++)
        if (next[i] >= 0)
            partner[next[i]] = i;
    for (int is_cycle = 0; is_cycle < 2; is_cycle++)
        for (int32_t head = 0; head < n; head++) {
            if (next[head] == VISITED || (!is_cycle && partner[head] >= 0))
                continue;
            int32_t length = 0;
            for (int32_t i = head, following; i >= 0 && next[i] != VISITED; i = following) {
                members[length++] = i;
                following = next[i];
                next[i] = VISITED;
                partner[i] = -1;
            }
            pair_up(s, members, length, is_cycle, partner);
        }
}

hicond_status match_symmetric(const struct sparse *a, bool is_complex, int threads,
                              int32_t *partner, double *scale, int32_t *matched)
{
    struct scaling s = {.a = a, .is_complex = is_complex, .is_symmetric = true, .threads = threads};
    hicond_status status = match_levels(&s, partner, matched);
    if (status == HICOND_OK) {
        write_scales(&s, scale, scale);
        split_into_pairs(&s, partner);
    }
    end_scaling(&s);
    return status;
}
