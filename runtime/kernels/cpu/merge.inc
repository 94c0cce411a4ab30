/* Adding part of a child's update into a tile of its parent. */

#if HAS_MASK_REGISTERS

/* Rows that are adjacent in the source and go to one vector of the target. */
struct piece {
    int32_t source, target;
    uint32_t lanes; /* a bit for each real part that the piece fills */
};

/* Pieces are aligned vectors of the target, so that no two stores overlap. Rows from `split` on
 * move down by `shift`. */
INLINE int find_pieces(int rows, const int32_t *map, int origin, int split, int shift,
                       struct piece *pieces)
{
    int count = 0, window = -1, source = 0;
    uint32_t lanes = 0;
    for (int i = 0; i < rows; i++) { /* without branches, which would be mispredicted */
        unsigned row = (unsigned)(map[i] - origin + (map[i] >= split ? shift : 0));
        int target = (int)(row - row % LANES), is_new = target != window;
        count += is_new;
        source += (i - source) & -is_new;
        lanes = (lanes & (uint32_t)(is_new - 1)) | ((1U << PARTS) - 1) << (row % LANES * PARTS);
        pieces[count - 1] = (struct piece){source, target, lanes};
        window = target;
    }
    return count;
}

INLINE void add_lanes(const scalar *from, part lanes, scalar *to)
{
    store_part(to, lanes, load_part(to, lanes) + load_expanded(from, lanes));
}

/* Adds a piece's rows of the columns from `first` on, as far as they lie below the diagonal. */
INLINE void add_to_diagonal(struct piece piece, const scalar *source, ptrdiff_t ld, int first,
                            scalar *const *columns)
{
    ptrdiff_t at = piece.source + first * ld;
    uint32_t lanes = piece.lanes;
    for (int j = first; lanes; j++) {
        add_lanes(source + at, (part)lanes, columns[j] + piece.target);
        uint32_t is_past = j >= piece.source;
        at += ld + is_past;
        UNROLLED (h, PARTS)
            lanes &= lanes - is_past;
    }
}

KERNEL void merge(const struct merge *shared)
{
    const struct merge m = *shared; /* the stores below could otherwise alias it */
    enum { GROUP = 4 };             /* columns, which share the reading of a piece */
    struct piece pieces[UPDATE_TILE + 1];
    scalar *columns[UPDATE_TILE];
    int count = find_pieces(m.rows, m.row_map, m.row_origin, 0, 0, pieces), first = 0;
    pieces[count].source = INT32_MAX;
    ptrdiff_t ahead = (ptrdiff_t)GROUP * m.source_ld * (ptrdiff_t)sizeof(scalar);
    for (int j = 0; j < m.columns; j += GROUP) {
        const scalar *source = m.source + j * m.source_ld;
        scalar *target[GROUP];
        int width = smaller(m.columns - j, GROUP);
        UNROLLED (k, GROUP)
            target[k] =
                m.target + (m.column_map[k < width ? j + k : j] - m.column_origin) * m.target_ld;
        for (; m.lower && pieces[first].source < j + GROUP; first++) {
            UNROLLED (k, GROUP + LANES)
                columns[smaller(j + k, m.columns - 1)] =
                    m.target +
                    (m.column_map[smaller(j + k, m.columns - 1)] - m.column_origin) * m.target_ld;
            add_to_diagonal(pieces[first], m.source, m.source_ld, j, columns);
        }
        for (const struct piece *p = pieces + first; p < pieces + count; p++) {
            const struct piece piece = *p;
            UNROLLED (k, GROUP) {
                prefetch(source + k * m.source_ld + piece.source, ahead);
                if (k < width)
                    add_lanes(source + k * m.source_ld + piece.source, (part)piece.lanes,
                              target[k] + piece.target);
            }
        }
    }
}

/* A small front is in the cache, and a piece at a time makes the fewest loops. */
KERNEL void merge_front(const struct front_merge *shared)
{
    const struct front_merge m = *shared;
    struct piece pieces[UPDATE_TILE];
    scalar *columns[UPDATE_TILE];
    int shift = -m.interior & (LANES - 1), split = m.interior + shift, inside = 0;
    int count = find_pieces(m.rows, m.map, 0, m.interior, shift, pieces);
    for (int j = 0; j < m.rows; j++) {
        bool is_inside = m.map[j] < m.interior;
        columns[j] = (is_inside ? m.diagonal : m.update) +
                     (is_inside ? m.map[j] * m.diagonal_ld : (m.map[j] - m.interior) * m.update_ld);
        inside += is_inside;
    }
    for (int p = 0; p < count; p++) {
        struct piece piece = pieces[p];
        int first = piece.target < split ? 0 : inside;
        piece.target -= piece.target < split ? 0 : split;
        for (int j = 0; j < first; j++)
            add_lanes(m.source + piece.source + j * m.source_ld, (part)piece.lanes,
                      m.below + m.map[j] * m.below_ld + piece.target);
        add_to_diagonal(piece, m.source, m.source_ld, first, columns);
    }
}

#else

/* Runs that fill a vector and single rows are listed apart, so that no loop has a branch. */
struct row_list {
    int count;
    struct {
        int32_t source, target;
    } rows[UPDATE_TILE + 1];
};

INLINE void list_rows(const struct merge *m, struct row_list *runs, struct row_list *singles)
{
    int run_count = 0, single_count = 0;
    for (int i = 0; i < m->rows;) {
        bool is_run =
            i + LANES <= m->rows && m->row_map[i + LANES - 1] - m->row_map[i] == LANES - 1;
        runs->rows[run_count].source = singles->rows[single_count].source = i;
        runs->rows[run_count].target = singles->rows[single_count].target =
            m->row_map[i] - m->row_origin;
        run_count += is_run;
        single_count += !is_run;
        i += is_run ? LANES : 1;
    }
    runs->rows[runs->count = run_count].source = INT32_MAX;
    singles->rows[singles->count = single_count].source = INT32_MAX;
}

INLINE void add_columns(const int count, const struct merge *m, int j, const struct row_list *runs,
                        int run, const struct row_list *singles, int single)
{
    const scalar *source[2];
    scalar *target[2];
    ptrdiff_t ahead = 2 * count * m->source_ld * (ptrdiff_t)sizeof(scalar);
    UNROLLED (k, count) {
        source[k] = m->source + (j + k) * m->source_ld;
        target[k] = m->target + (m->column_map[j + k] - m->column_origin) * m->target_ld;
    }
    for (int end = runs->count; run < end; run++) {
        int32_t from = runs->rows[run].source, to = runs->rows[run].target;
        UNROLLED (k, count) {
            prefetch(source[k] + from, ahead);
            store(target[k] + to, load(target[k] + to) + load(source[k] + from));
        }
    }
    for (int end = singles->count; single < end; single++)
        UNROLLED (k, count)
            target[k][singles->rows[single].target] += source[k][singles->rows[single].source];
}

KERNEL void merge(const struct merge *shared)
{
    const struct merge m = *shared; /* the stores below could otherwise alias it */
    struct row_list runs, singles;
    list_rows(&m, &runs, &singles);
    for (int j = 0, run = 0, single = 0, count; j < m.columns; j += count) {
        count = smaller(m.columns - j, 2);
        if (m.lower) { /* the lists take over below the diagonal, at the start of a piece */
            run += runs.rows[run].source < j + count - 1;
            run += LANES < 3 && runs.rows[run].source < j + count - 1;
            while (singles.rows[single].source < j + count - 1)
                single++;
            int end = smaller(m.rows, smaller(runs.rows[run].source, singles.rows[single].source));
            for (int k = j; k < j + count; k++) {
                scalar *target = m.target + (m.column_map[k] - m.column_origin) * m.target_ld;
                for (int i = k; i < end; i++)
                    target[m.row_map[i] - m.row_origin] += m.source[i + k * m.source_ld];
            }
        }
        if (count == 2)
            add_columns(2, &m, j, &runs, run, &singles, single);
        else
            add_columns(1, &m, j, &runs, run, &singles, single);
    }
}

KERNEL void merge_front(const struct front_merge *m)
{
    int inside = 0;
    for (int i = 0; i < m->rows; i++)
        inside += m->map[i] < m->interior;
    int outside = m->rows - inside;
    const scalar *rest = m->source + inside;
    if (inside > 0)
        merge(&(struct merge){inside, inside, m->source, m->diagonal, m->source_ld, m->diagonal_ld,
                              m->map, m->map, 0, 0, true});
    if (inside > 0 && outside > 0)
        merge(&(struct merge){outside, inside, rest, m->below, m->source_ld, m->below_ld,
                              m->map + inside, m->map, m->interior, 0, false});
    if (outside > 0)
        merge(&(struct merge){outside, outside, rest + inside * m->source_ld, m->update,
                              m->source_ld, m->update_ld, m->map + inside, m->map + inside,
                              m->interior, m->interior, true});
}

#endif
