/* The symbolic plan: each front's rows, its tiles, and where every entry goes. */
#ifndef HICOND_PLAN_H
#define HICOND_PLAN_H

#include "solvers/matrix/integers.h"
#include "solvers/tree/tree.h"

#include <stddef.h>

/* In the order of the option's values. */
enum compression {
    COMPRESSION_AUTO,
    COMPRESSION_BLR,
    COMPRESSION_STRONG,
    COMPRESSION_WEAK,
    COMPRESSION_INCOMPLETE
};

/*
 * A front's rows are its interior followed by its boundary. Both are cut into tiles, the same way
 * for rows and columns, and only tiles (i, j) with i >= j exist. The tile columns of the interior
 * are panels. LU keeps two such lower triangles, its sides: the front's, and its transpose's.
 */
struct front {
    int32_t first; /* the position of the first interior unknown */
    int32_t interior, boundary;
    int32_t panels, tiles;
    int32_t parent;
    int32_t model;                         /* whose factor it uses: itself, unless it is shared */
    int32_t panel_height, boundary_height; /* the largest tile of each kind */
    /* Only its diagonal tiles are laid out here, and its boundary tiles differ in height: see
     * blocks.h. Its parent is compressed too. */
    bool is_compressed;
    int64_t cut;  /* into `cuts` and `panel_offset` */
    int64_t rows; /* into `rows` and `relative` */
};

struct plan {
    int32_t n, front_count;
    int32_t eliminated; /* later positions are kept */
    /* A subdomain beside fixed unknowns can share the factor of one in the open, if it has rows for
     * them all the same. These phantom rows have the positions from this one on, and lead nowhere.
     */
    int32_t first_phantom;
    int sides;
    bool stores_inverses;     /* a diagonal tile has room for a whole square */
    bool reads_given_entries; /* see entry_source */
    struct front *fronts;
    int32_t *child_start, *children;

    int32_t *cuts;         /* tiles + 1 for each front: the tiles' first rows */
    int64_t *panel_offset; /* where a panel starts in a side of the factor */
    /* Each boundary row's position, and its row in the parent. They ascend, except in a shared
     * front, where they follow the model's rows. */
    int32_t *rows, *relative;

    /* The matrix's entries, listed by front, side and tile: see entry_list. */
    int64_t *first_list, *list_start;
    int64_t entry_count;
    /* Into the rows' values, or the given ones. With one side it is the entry's mirror image. */
    struct integers entry_source;
    int32_t *entry_offset; /* into the tile */

    /* Elements by front, or NULL. Those with nothing to eliminate come last, after every front. */
    int32_t *element_start, *elements;
    int32_t *element_rows; /* for each unknown of each element: its row in the front, or -1 */

    double tolerance; /* 0 if no front may be compressed */
    enum compression compression;
    int32_t compressed_fronts, largest_compressed_tile;
    int64_t *first_block; /* by front, or NULL */
    struct block *blocks;
    int64_t compressed_entries; /* that one side of the blocks would have if all were dense */
    double compressed_flops;    /* the part of `flops` that compressed fronts would take */

    int64_t entries; /* of one side of the factor, as stored */
    double flops;    /* for one side, in real arithmetic */
    int32_t largest_front, largest_panel, shared_fronts;
};

enum { LARGEST_PANEL = 46000 }; /* offsets within a tile are 32-bit */

/* The choices of a saved plan, which stand in for this release's. */
struct given_layout {
    int64_t most_rows; /* of all boundaries */
    int32_t first_phantom;
    bool shares, stores_inverses;
    bool has_rows; /* `cut` fills them in too, and the plan lists no entries: it is for solves */
    /* Allocates `cuts` and `panel_offset`, and fills in the cuts and each front's tiles. */
    hicond_status (*cut)(void *context, struct plan *plan);
    void *context;
};

struct plan_request {
    const struct given_layout *given; /* optional */
    const struct matrix *matrix;
    const struct tree *tree;
    const int32_t *column_of_row; /* optional; needs assembled rows */
    /* Optional: for each slot of the rows, which of the caller's entries holds its value. */
    const int32_t *given_entry;
    int sides, threads;
    bool stores_inverses;
    bool from_elements;
    double tolerance; /* needs assembled rows, and no kept unknowns */
    enum compression compression;
    /* Optional: equal numbers for elements that add the same values. Congruent subdomains are then
     * found and shared. */
    const int32_t *element_class;
    bool allows_phantoms; /* needs the fixed unknowns at the end of the tree, and none kept */
};

hicond_status plan_create(const struct plan_request *request, struct plan *plan);
void plan_release(struct plan *plan);

static inline const int32_t *front_cuts(const struct plan *plan, const struct front *front)
{
    return plan->cuts + front->cut;
}

static inline bool is_shared(const struct plan *plan, int32_t front)
{
    return plan->fronts[front].model != front;
}

/* Tiles (i, j), i >= j, of `tiles` tile rows are numbered down the columns. */
static inline int64_t tile_number(int64_t tiles, int64_t i, int64_t j)
{
    return j * tiles - j * (j - 1) / 2 + i - j;
}

static inline int64_t entry_list(const struct plan *plan, int32_t front, int side, int i, int panel)
{
    return plan->first_list[front] +
           tile_number(plan->fronts[front].tiles, i, panel) * plan->sides + side;
}

static inline int64_t diagonal_entries(const struct plan *plan, int64_t width)
{
    return plan->stores_inverses ? width * width : width * (width + 1) / 2;
}

/* A panel is its diagonal tile and then its other tiles, each contiguous. */
static inline int64_t factor_offset(const struct plan *plan, const struct front *front, int i,
                                    int panel)
{
    const int32_t *cuts = front_cuts(plan, front);
    int64_t width = cuts[panel + 1] - cuts[panel], start = plan->panel_offset[front->cut + panel];
    if (i == panel)
        return start;
    return start + diagonal_entries(plan, width) + (cuts[i] - cuts[panel + 1]) * width;
}

/* The rest of a front lives in a work block: for each side, its diagonal tiles and its update. */
static inline int64_t padded_height(int32_t height)
{
    return ((int64_t)height + 7) / 8 * 8;
}

static inline int64_t work_offset(const struct front *front, int i, int j)
{
    int64_t square = padded_height(front->panel_height) * front->panel_height;
    if (j < front->panels)
        return j * square;
    return front->panels * square +
           tile_number(front->tiles - front->panels, i - front->panels, j - front->panels) *
               padded_height(front->boundary_height) * front->boundary_height;
}

static inline int64_t work_entries(const struct front *front)
{
    return front->is_compressed ? 0 : work_offset(front, front->tiles, front->tiles);
}

static inline ptrdiff_t tile_ld(const struct plan *plan, const struct front *front, int i, int j)
{
    if (j >= front->panels && !front->is_compressed)
        return padded_height(front->boundary_height);
    const int32_t *cuts = front_cuts(plan, front);
    return i == j && j < front->panels ? padded_height(front->panel_height) : cuts[i + 1] - cuts[i];
}

/* The position of one of a front's rows. */
static inline int32_t row_position(const struct plan *plan, const struct front *front, int32_t row)
{
    return row < front->interior ? front->first + row
                                 : plan->rows[front->rows + row - front->interior];
}

/* The front that eliminates a position. */
static inline int32_t front_at_position(const struct plan *plan, int32_t position)
{
    int32_t low = 0;
    for (int32_t high = plan->front_count; high - low > 1;) {
        int32_t middle = low + (high - low) / 2;
        *(plan->fronts[middle].first <= position ? &low : &high) = middle;
    }
    return low;
}

/* The first of the ascending values that is at least `value`, or count. */
static inline int32_t first_at_least(const int32_t *values, int32_t count, int32_t value)
{
    if (count == 0 || values[count - 1] < value)
        return count;
    int32_t low = 0;
    if (values[0] < value) /* without branches, which would be mispredicted */
        for (low = 1, count--; count > 1; count -= count / 2)
            low += values[low + count / 2 - 1] < value ? count / 2 : 0;
    return low;
}

static inline int64_t front_entries(const struct front *front)
{
    return (int64_t)front->interior * (front->interior + 1) / 2 +
           (int64_t)front->interior * front->boundary;
}

/* The sum of the squares of the columns' lengths. */
static inline double front_flops(const struct front *front)
{
    double p = front->interior, m = front->boundary;
    return p * m * m + p * (p + 1) * m + p * (p + 1) * (2 * p + 1) / 6;
}

#endif
