/*
 * The heaviest matching of rows to columns, by shortest augmenting paths. The column scales are the
 * dual variables: throughout, a matched entry is the largest of its row once columns are scaled, or
 * within `leeway` of it.
 */
#include "runtime/memory.h"
#include "runtime/parallel.h"
#include "solvers/matrix/heap.h"
#include "solvers/matrix/levels.h"

#include <stdlib.h>

#define UNREACHED INT64_MAX
#define DEAD_END INT64_MIN /* no path from this column leads to a free one */

enum {
    /* Along a strong flow every exact search crosses the whole matrix. After this many passes
     * over it, and this much work, the matching starts again and settles for near ties. */
    EXACT_PASSES = 10,
    LEAST_WORK = 5000000,
    LEEWAY = 3 * OCTAVE / 4,
    DIAGONAL_BONUS = 1,         /* settles ties */
    SLACK = OCTAVE,             /* by which an entry may exceed the matched one in the end */
    WIDEST_SCALE = 900 * OCTAVE /* beyond it, scaled vectors would overflow */
};

struct matcher {
    struct sparse a;
    int32_t *weight; /* the level of each slot */
    int32_t *column_of_row, *row_of_column;
    int32_t *matched_weight; /* by column */
    int64_t *scale;          /* by column */
    bool has_dead_ends;
    int32_t leeway; /* by which a row's largest entry may exceed its matched one */
    int64_t work;   /* slots that the searches have looked at */

    /* One search. A column is reached from row via_row, by an entry of weight via_weight. */
    int64_t *distance;
    int32_t *via_row, *via_weight;
    struct heap heap;
    int32_t *settled, settled_count; /* columns whose distance is final, in order */
    int32_t *reached, reached_count;
    int32_t free_column; /* the nearest so far, or -1 */
    int64_t shortest;    /* its distance */
};

static void match(struct matcher *m, int32_t i, int32_t j, int32_t weight)
{
    m->column_of_row[i] = j;
    m->row_of_column[j] = i;
    m->matched_weight[j] = weight;
}

static int64_t largest_in_row(const struct matcher *m, int32_t i)
{
    int64_t largest = INT64_MIN / 2;
    for (int64_t p = m->a.start[i]; p < m->a.start[i + 1]; p++) {
        int64_t level = is_present(m->weight[p]) ? m->weight[p] + m->scale[m->a.index[p]] : largest;
        largest = level > largest ? level : largest;
    }
    return largest;
}

/* Offers the columns of row i, which is at `distance` and whose largest entry is `largest`. */
static inline void scan_row(struct matcher *m, int32_t i, int64_t distance, int64_t largest)
{
    m->work += m->a.start[i + 1] - m->a.start[i];
    for (int64_t p = m->a.start[i], end = m->a.start[i + 1]; p < end; p++) {
        int32_t j = m->a.index[p], weight = m->weight[p];
        int64_t further = distance + largest - weight - m->scale[j];
        if (further >= m->shortest || further >= m->distance[j] || !is_present(weight))
            continue;
        if (m->distance[j] == UNREACHED)
            m->reached[m->reached_count++] = j;
        m->distance[j] = further;
        m->via_row[j] = i;
        m->via_weight[j] = weight;
        if (m->row_of_column[j] < 0) {
            m->free_column = j;
            m->shortest = further;
        } else if (further == distance && !m->heap.place[j]) {
            /* Ties, which are common, go breadth first and past the heap. */
            m->settled[m->settled_count++] = j;
        } else {
            heap_update(&m->heap, j);
        }
    }
}

/* Dijkstra's search from a free row for the nearest free column. */
static void search_from(struct matcher *m, int32_t row)
{
    m->settled_count = m->reached_count = 0;
    m->free_column = -1;
    m->shortest = UNREACHED;
    scan_row(m, row, 0, largest_in_row(m, row));
    for (int32_t next = 0; next < m->settled_count || m->heap.count > 0; next++) {
        if (next == m->settled_count)
            m->settled[m->settled_count++] = heap_pop(&m->heap);
        int32_t j = m->settled[next];
        if (m->distance[j] >= m->shortest)
            break;
        scan_row(m, m->row_of_column[j], m->distance[j],
                 m->matched_weight[j] + m->scale[j] + m->leeway);
    }
    heap_clear(&m->heap);
}

/* Matches one more row, if any path allows it. */
static void augment(struct matcher *m, int32_t row)
{
    search_from(m, row);
    bool found = m->free_column >= 0;
    for (int32_t k = 0; k < m->reached_count; k++) {
        int32_t j = m->reached[k];
        if (found && m->distance[j] < m->shortest)
            m->scale[j] -= m->shortest - m->distance[j];
        m->distance[j] = found ? UNREACHED : DEAD_END;
        m->has_dead_ends |= !found;
    }
    for (int32_t j = m->free_column; j >= 0;) {
        int32_t i = m->via_row[j], previous = m->column_of_row[i];
        match(m, i, j, m->via_weight[j]);
        j = previous;
    }
}

/* Matches row i to a free column that holds its largest entry, or only to its diagonal. */
static void match_greedily(struct matcher *m, int32_t i, int64_t largest, bool only_diagonal)
{
    for (int64_t p = m->a.start[i]; p < m->a.start[i + 1] && m->column_of_row[i] < 0; p++) {
        int32_t j = m->a.index[p];
        if ((j == i || !only_diagonal) && m->weight[p] + m->scale[j] + m->leeway >= largest &&
            m->row_of_column[j] < 0 && is_present(m->weight[p]))
            match(m, i, j, m->weight[p]);
    }
}

struct weighing {
    const struct matcher *matcher;
    const struct scaling *scaling;
};

static void weigh_rows(void *context, int64_t begin, int64_t end)
{
    const struct matcher m = *((const struct weighing *)context)->matcher;
    const struct scaling s = *((const struct weighing *)context)->scaling;
    for (int32_t i = (int32_t)begin; i < end; i++) {
        for (int64_t p = m.a.start[i]; p < m.a.start[i + 1]; p++)
            m.weight[p] = entry_level(&s, i, p) + (m.a.index[p] == i ? DIAGONAL_BONUS : 0);
        int64_t largest = largest_in_row(&m, i);
        s.row[i] = is_present(largest) ? (int32_t)-largest : 0;
    }
}

/* Sets the weights, and raises each column until one of its entries is the largest of its row. */
static void weigh(struct matcher *m, struct scaling *s)
{
    for (int32_t j = 0; j < m->a.n; j++) {
        m->scale[j] = s->column[j];
        m->distance[j] = UNREACHED;
        m->column_of_row[j] = m->row_of_column[j] = -1;
    }
    parallel_for(s->threads, m->a.n, LEVEL_GRAIN, weigh_rows, &(struct weighing){m, s});
    for (int32_t i = 0; i < m->a.n; i++)
        for (int64_t p = m->a.start[i], end = m->a.start[i + 1], largest = -s->row[i]; p < end;
             p++) {
            int64_t *room = &m->distance[m->a.index[p]];
            int64_t own = is_present(m->weight[p]) ? largest - m->weight[p] : UNREACHED;
            *room = own < *room ? own : *room;
        }
    for (int32_t j = 0; j < m->a.n; j++) {
        if (m->distance[j] != UNREACHED)
            m->scale[j] = m->distance[j];
        m->distance[j] = UNREACHED;
        s->spare[j] = (int32_t)m->scale[j];
    }
}

/* Dense rows come last: a search scans only matched rows, and most would pass through them.
 * Gives up, and returns false, after most_work. */
static bool match_rows(struct matcher *m, const int32_t *row_scale, int64_t most_work)
{
    int32_t n = m->a.n;
    int64_t dense = 100 + 10 * (m->a.start[n] / (n + (int64_t)1));
    for (int pass = 0; pass < 4; pass++)
        for (int32_t i = 0; i < n; i++) {
            bool is_dense = m->a.start[i + 1] - m->a.start[i] > dense;
            if (m->column_of_row[i] >= 0 || is_dense != (pass == 3))
                continue;
            if (pass < 2)
                match_greedily(m, i, -row_scale[i], pass == 0);
            else
                augment(m, i);
            if (m->work > most_work)
                return false;
        }
    return true;
}

/*
 * Moves the scales back toward `first` as far as SLACK allows. Exact duals can grow exponentially
 * along a flow, where each row's upwind entry is a little above the matched one.
 */
static void relax_scales(struct matcher *m, const int32_t *first)
{
    int64_t *rise = m->distance;
    for (int32_t j = 0; j < m->a.n; j++)
        rise[j] = first[j] - m->scale[j];
    for (int32_t next = 0; next < m->a.n || m->heap.count > 0;) {
        /* Every column is looked at once, and again whenever its rise was cut. */
        int32_t j = next < m->a.n ? next++ : heap_pop(&m->heap), i = m->row_of_column[j];
        if (i < 0)
            continue;
        int64_t limit = m->matched_weight[j] + m->scale[j] + rise[j] + SLACK;
        for (int64_t p = m->a.start[i]; p < m->a.start[i + 1]; p++) {
            int32_t k = m->a.index[p];
            int64_t allowed = limit - m->weight[p] - m->scale[k];
            if (allowed < rise[k] && is_present(m->weight[p])) {
                rise[k] = allowed;
                heap_update(&m->heap, k);
            }
        }
    }
    for (int32_t j = 0; j < m->a.n; j++)
        m->scale[j] += rise[j];
}

static int64_t row_scale_of(const struct matcher *m, int32_t i)
{
    int32_t j = m->column_of_row[i];
    return j < 0 ? 0 : -(m->matched_weight[j] + m->scale[j]);
}

/* Whether the scales fit in a double with room to spare, once they are centred. */
static bool scales_are_in_range(const struct matcher *m, bool is_symmetric)
{
    int64_t low = 0, high = 0;
    for (int32_t i = 0; i < m->a.n; i++) {
        int64_t row = row_scale_of(m, i), column = m->scale[i];
        if (llabs(row) > INT32_MAX / 4 || llabs(column) > INT32_MAX / 4)
            return false;
        if (is_symmetric)
            row = column = (row + column) / 2;
        low = row < low ? row : low;
        low = -column < low ? -column : low;
        high = row > high ? row : high;
        high = -column > high ? -column : high;
    }
    return high - low <= (int64_t)2 * WIDEST_SCALE;
}

static void set_scales(struct matcher *m, struct scaling *s)
{
    /* In a symmetric matrix the growth of the two sides cancels. */
    if (!m->has_dead_ends && (!s->is_symmetric || m->leeway > 0))
        relax_scales(m, s->spare);
    if (m->has_dead_ends || !scales_are_in_range(m, s->is_symmetric)) {
        normalize(s);
        return;
    }
    for (int32_t i = 0; i < m->a.n; i++) {
        s->row[i] = (int32_t)row_scale_of(m, i);
        s->column[i] = (int32_t)m->scale[i];
    }
}

hicond_status find_matching(struct scaling *s, int32_t *column_of_row, int32_t *matched)
{
    int64_t n = s->a->n;
    int32_t *weight = allocate(s->a->start[n], sizeof *weight);
    int32_t *lists = allocate_zeroed(8 * n, sizeof *lists);
    int64_t *sums = allocate(2 * n, sizeof *sums);
    bool has_memory = weight && lists && sums;
    if (has_memory) {
        struct matcher m = {.a = *s->a,
                            .weight = weight,
                            .column_of_row = column_of_row,
                            .row_of_column = lists,
                            .matched_weight = lists + n,
                            .via_row = lists + 2 * n,
                            .via_weight = lists + 3 * n,
                            .settled = lists + 4 * n,
                            .reached = lists + 5 * n,
                            .heap = {0, lists + 6 * n, lists + 7 * n, sums},
                            .distance = sums,
                            .scale = sums + n};
        weigh(&m, s);
        if (!match_rows(&m, s->row, EXACT_PASSES * s->a->start[n] + LEAST_WORK)) {
            m.leeway = LEEWAY;
            m.has_dead_ends = false;
            weigh(&m, s);
            match_rows(&m, s->row, INT64_MAX);
        }
        set_scales(&m, s);
        *matched = 0;
        for (int32_t i = 0; i < n; i++)
            *matched += column_of_row[i] >= 0;
    }
    release(weight);
    release(lists);
    release(sums);
    return has_memory ? HICOND_OK : HICOND_NO_MEMORY;
}
