/* The factor's numbers, as they lie in memory. A loaded factor gets its work space when it is first
 * factored again, unless the Schur complement lives there. */
#include "runtime/pager.h"
#include "solvers/memory/fit.h"
#include "solvers/store/parts.h"

#include <string.h>

_Static_assert(STRIP == 8, "saved triangles are packed in strips of 8 rows");

static const char *const side_names[] = {"factor.lower", "factor.upper"};

/* Swaps stay inside their panel, and so does each 2x2 pivot. */
static bool has_proper_pivots(const struct factor *factor, int32_t first, int32_t width)
{
    for (int side = 0; side < factor->plan->sides; side++)
        for (int32_t k = first; k < first + width; k++)
            if (factor->swaps[side][k] < 0 || factor->swaps[side][k] >= width)
                return false;
    /* read_pivot knows the scalar type, and reads the inverses as well if it is shown them. */
    struct factor view = *factor;
    void *arrays[] = {factor->pivots, factor->inverse_pivots};
    for (int which = 0; which < 2 && arrays[which]; which++) {
        view.pivots = arrays[which];
        for (int32_t k = 0; k < width; k++) {
            double parts[4];
            factor->steps->read_pivot(&view, first + k, parts);
            if ((parts[2] != 0 || parts[3] != 0) && ++k == width)
                return false;
        }
    }
    return true;
}

static hicond_status check_pivots(const struct archive *archive, const struct factor *factor)
{
    const struct plan *plan = factor->plan;
    for (int32_t f = 0; f < plan->front_count; f++) {
        const struct front *front = &plan->fronts[f];
        const int32_t *cuts = front_cuts(plan, front);
        for (int k = 0; k < front->panels; k++)
            if (!has_proper_pivots(factor, front->first + cuts[k], cuts[k + 1] - cuts[k]))
                return INVALID(archive, "a pivot of front %d reaches out of its panel", f);
    }
    return HICOND_OK;
}

/* No solve reads this section of the format, but a factor that is saved again has it still. */
static hicond_status keep_growth(struct archive *archive, struct factor *factor)
{
    int32_t n = factor->plan->n, first = 0;
    while (!is_loading(archive) && factor->growth && first < n && factor->growth[first] == 0)
        first++;
    if (!is_present(archive, "pivots.growth", factor->growth && first < n))
        return HICOND_OK;
    TRY(keep_section(archive, "pivots.growth", ITEM_FLOAT, n));
    if (!factor->growth && !(factor->growth = allocate(n, sizeof *factor->growth)))
        return HICOND_NO_MEMORY;
    for (int32_t position = 0; position < n; position++) {
        uint32_t size = is_loading(archive) ? 0 : (uint32_t)(factor->growth[position] >> 32);
        TRY(keep_bytes(archive, &size, sizeof size));
        if (is_loading(archive))
            atomic_init(&factor->growth[position], (uint64_t)size << 32);
    }
    return HICOND_OK;
}

static hicond_status keep_pivots(struct archive *archive, struct setup *setup)
{
    struct factor *factor = &setup->system.factor;
    int64_t n = setup->plan.n, reals = reals_in(setup->matrix, 2 * n);
    TRY(keep_array(archive, "pivots.sizes", ITEM_DOUBLE, n, &factor->pivot_size));
    if (factor->settings.method == METHOD_CHOLESKY)
        return HICOND_OK;
    TRY(keep_growth(archive, factor));
    TRY(keep_array(archive, "pivots", factor_item(setup), reals, &factor->pivots));
    TRY(keep_array(archive, "pivots.row_swaps", ITEM_INT32, n, &factor->swaps[0]));
    if (factor->settings.method == METHOD_LU)
        TRY(keep_array(archive, "pivots.column_swaps", ITEM_INT32, n, &factor->swaps[1]));
    else
        TRY(keep_array(archive, "pivots.inverses", factor_item(setup), reals,
                       &factor->inverse_pivots));
    return is_loading(archive) ? check_pivots(archive, factor) : HICOND_OK;
}

/* The lower triangle of a root's update, by columns, whatever its tiles and its place. */
static hicond_status keep_update(struct archive *archive, const struct factor *factor, int32_t f,
                                 int side)
{
    const struct front *front = &factor->plan->fronts[f];
    const int32_t *cuts = front_cuts(factor->plan, front);
    int64_t size = scalar_bytes(factor->settings.scalar);
    int64_t start = factor->schedule.work_place[f] + side * work_entries(front);
    for (int j = front->panels; j < front->tiles; j++)
        for (int32_t column = 0; column < cuts[j + 1] - cuts[j]; column++)
            for (int i = j; i < front->tiles; i++) {
                int32_t top = i == j ? column : 0;
                int64_t place = start + work_offset(front, i, j) + top +
                                column * tile_ld(factor->plan, front, i, j);
                TRY(keep_bytes(archive, (char *)factor->pool + place * size,
                               (cuts[i + 1] - cuts[i] - top) * size));
            }
    return HICOND_OK;
}

/* Roots that are congruent to some front use its update. */
static hicond_status keep_marked_updates(struct archive *archive, struct setup *setup,
                                         uint8_t *is_needed)
{
    const struct plan *plan = &setup->plan;
    int64_t entries = 0, most = is_loading(archive) ? archive->bytes : INT64_MAX / 8;
    for (int32_t f = 0; f < plan->front_count && entries <= most; f++) {
        const struct front *front = &plan->fronts[f];
        if (front->parent >= 0 || is_needed[front->model])
            continue;
        is_needed[front->model] = true;
        entries += (int64_t)front->boundary * (front->boundary + 1) / 2;
    }
    entries = entries < most ? entries : most;
    TRY(keep_section(archive, "factor.updates", factor_item(setup),
                     reals_in(setup->matrix, entries * plan->sides)));
    for (int32_t f = 0; archive->mode != ARCHIVE_MEASURES && f < plan->front_count; f++)
        for (int side = 0; is_needed[f] && side < plan->sides; side++)
            TRY(keep_update(archive, &setup->system.factor, f, side));
    return HICOND_OK;
}

static hicond_status keep_updates(struct archive *archive, struct setup *setup)
{
    uint8_t *is_needed = allocate_zeroed(setup->plan.front_count, 1);
    hicond_status status =
        is_needed ? keep_marked_updates(archive, setup, is_needed) : HICOND_NO_MEMORY;
    release(is_needed);
    return status;
}

static hicond_status finish_loading(struct setup *setup)
{
    struct system *system = &setup->system;
    for (int32_t position = 0; position < setup->plan.eliminated; position++)
        system->held += system->factor.pivot_size[position] == 0;
    return precise_steps_of(system)->find_couplings(system);
}

/* A factor that leaves no room for a solve goes to the scratch file. */
static hicond_status make_room(const struct archive *archive, struct setup *setup)
{
    enum { VECTORS_OF_A_SOLVE = 16 };
    struct factor *factor = &setup->system.factor;
    int64_t size = scalar_bytes(factor->settings.scalar), blocks = saved_block_bytes(archive);
    int64_t pool = setup->plan.eliminated < setup->plan.n ? factor->schedule.pool_entries : 0;
    if (pool > justified_bytes(archive) / size)
        return UNJUSTIFIED(archive);
    int64_t bytes = factor_bytes(factor) + pool * size + blocks +
                    reals_in(setup->matrix, setup->system.route.slots) * VECTORS_OF_A_SOLVE * 8;
    ledger_expect(ledger_current(), bytes);
    if (bytes > ledger_room())
        return fit_loaded_factor(setup);
    factor->pool = pool > 0 ? allocate_zeroed(pool, (size_t)size) : NULL;
    return pool == 0 || factor->pool ? HICOND_OK : HICOND_NO_MEMORY;
}

/* A spilled side passes through memory a chunk at a time. */
static hicond_status keep_side(struct archive *archive, struct setup *setup, int side)
{
    struct factor *factor = &setup->system.factor;
    int64_t reals = reals_in(setup->matrix, setup->plan.entries);
    if (!factor->pager)
        return keep_array(archive, side_names[side], factor_item(setup), reals,
                          &factor->side[side]);
    TRY(keep_section(archive, side_names[side], factor_item(setup), reals));
    int64_t bytes = archive->mode == ARCHIVE_MEASURES ? 0 : reals * item_bytes(factor_item(setup));
    for (int64_t done = 0; done < bytes; done += CHUNK_BYTES) {
        int64_t part = bytes - done < CHUNK_BYTES ? bytes - done : CHUNK_BYTES;
        pager_touch(factor->pager, (char *)factor->side[side] + done, part);
        TRY(keep_bytes(archive, (char *)factor->side[side] + done, part));
    }
    return HICOND_OK;
}

hicond_status keep_numbers(struct archive *archive, struct setup *setup)
{
    if (is_loading(archive)) {
        for (int side = 0; side < setup->plan.sides; side++)
            TRY(keep_section(archive, side_names[side], factor_item(setup),
                             reals_in(setup->matrix, setup->plan.entries)));
        TRY(make_room(archive, setup));
    }
    TRY(keep_flag(archive, "factor.unprobed", &setup->system.is_unprobed));
    TRY(keep_pivots(archive, setup));
    for (int side = 0; side < setup->plan.sides; side++)
        TRY(keep_side(archive, setup, side));
    if (is_compressed(&setup->system))
        TRY(keep_blocks(archive, setup));
    if (setup->plan.eliminated < setup->plan.n)
        TRY(keep_updates(archive, setup));
    if (setup->system.factor.pager) /* what the disk has lost reads as zeros */
        TRY(pager_verdict(setup->system.factor.pager));
    return is_loading(archive) ? finish_loading(setup) : HICOND_OK;
}
