/*
 * Plays the factorization's allocations through once, so that the run itself needs no allocator.
 * Space is taken back as late as the pool's size allows, oldest first: a part then waits only for
 * releases that are long past, and many parts can run at once.
 *
 * Panels are written in order, so the factor's end is idle for most of a run. A block that is read
 * for the last time before the panels reach it lodges there, which shrinks the pool.
 */
#include "runtime/gaps.h"
#include "runtime/memory.h"
#include "solvers/factor/schedule.h"

enum { MOST_DELAYED = 256 }; /* releases; this keeps the list of gaps short */

struct player {
    struct schedule *schedule;
    struct gaps pool, lodging; /* the second in the factor's last side */
    const uint8_t *is_odd;
    const int64_t *panels_end; /* by part; NULL if nothing may lodge */
    int64_t *places, origin;
    int32_t lead;           /* parts that may be under way at once */
    int32_t done, possible; /* releases */
};

static void give_back_oldest(struct player *player)
{
    int32_t old = player->schedule->release_order[player->done++];
    int64_t place = player->places[old] + (player->places[old] < 0 ? player->origin : 0);
    gaps_give_back(player->places[old] < 0 ? &player->lodging : &player->pool,
                   (struct gap){place, place + player->schedule->parts[old].entries});
}

/* A part and its parent are put at opposite ends of the pool, which leaves the space between them
 * in one piece. */
static bool find_place(struct player *player, int32_t p)
{
    const struct part *part = &player->schedule->parts[p];
    int64_t place = -1;
    if (player->panels_end && part->last_reader >= 0)
        place =
            gaps_take_above(&player->lodging, part->entries, player->panels_end[part->last_reader]);
    player->places[p] = place - player->origin;
    return place >= 0 ||
           (player->places[p] = gaps_take(&player->pool, part->entries, player->is_odd[p])) >= 0;
}

/* Lodgers that stayed as long as they could would meet the panels, and hold them up. */
static bool is_long_past(const struct player *player, int32_t p)
{
    const struct schedule *schedule = player->schedule;
    return player->possible - player->done > MOST_DELAYED ||
           (player->panels_end && player->done < player->possible &&
            schedule->parts[schedule->release_order[player->done]].last_reader < p - player->lead);
}

/* Whether the panels up to part p's last are free of lodgers. */
static bool has_room_for_panels(const struct player *player, int32_t p)
{
    const struct gaps *gaps = &player->lodging;
    int64_t end = player->panels_end ? player->panels_end[p] : 0;
    return end == 0 || player->done == player->possible ||
           (gaps->count > 0 && gaps->list[0].start == 0 && gaps->list[0].end >= end);
}

/* Whether everything fits in schedule->pool_entries. */
static bool play(struct player player, int64_t factor_entries)
{
    struct schedule *schedule = player.schedule;
    player.pool.list[0] = (struct gap){0, schedule->pool_entries};
    player.lodging.list[0] = (struct gap){0, factor_entries / BLOCK_ALIGNMENT * BLOCK_ALIGNMENT};
    player.pool.count = player.lodging.count = 1;
    for (int32_t p = 0; p < schedule->partition.count; p++) {
        struct part *part = &schedule->parts[p];
        while (!schedule->keeps_updates && player.possible < schedule->release_count &&
               schedule->parts[schedule->release_order[player.possible]].last_reader < p)
            player.possible++;
        while (is_long_past(&player, p) || !has_room_for_panels(&player, p))
            give_back_oldest(&player);
        player.places[p] = 0;
        while (part->entries > 0 && !find_place(&player, p)) {
            if (player.done == player.possible)
                return false;
            give_back_oldest(&player);
        }
        part->releases = player.done;
    }
    return true;
}

/* What one thread needs, plus room for the others to work ahead. */
static int64_t first_guess(const struct player *player, int threads)
{
    const struct schedule *schedule = player->schedule;
    int64_t live = 0, peak = 0, largest = 0;
    for (int32_t p = 0, done = 0; p < schedule->partition.count; p++) {
        const struct part *part = &schedule->parts[p];
        live += part->entries;
        int64_t idle = player->panels_end ? (player->origin - player->panels_end[p]) /
                                                BLOCK_ALIGNMENT * BLOCK_ALIGNMENT
                                          : 0;
        peak = live - idle > peak ? live - idle : peak;
        if (!schedule->keeps_updates && !part->is_tiled && part->entries > largest)
            largest = part->entries;
        for (; !schedule->keeps_updates && done < schedule->release_count &&
               schedule->parts[schedule->release_order[done]].last_reader == p;
             done++)
            live -= schedule->parts[schedule->release_order[done]].entries;
    }
    return peak + 2 * (int64_t)(threads - 1) * largest;
}

int64_t panels_start(const struct plan *plan, const struct partition *partition, int32_t p,
                     int64_t end)
{
    for (int32_t f = partition->first[p]; f < partition->first[p + 1]; f++)
        if (!is_shared(plan, f) && plan->fronts[f].panels > 0)
            return plan->panel_offset[plan->fronts[f].cut];
    return end;
}

hicond_status plan_pool(const struct plan *plan, struct schedule *schedule, int threads,
                        int64_t *places)
{
    int64_t count = schedule->partition.count;
    struct gap *gaps = allocate(2 * (count + 2), sizeof *gaps);
    int64_t *panels_end = allocate(count, sizeof *panels_end);
    uint8_t *is_odd = allocate(count, 1);
    bool has_room = gaps && panels_end && is_odd;
    if (has_room) {
        for (int32_t p = (int32_t)count - 1; p >= 0; p--) {
            int32_t parent = parent_part(plan, &schedule->partition, p);
            is_odd[p] = parent >= 0 && !is_odd[parent];
            panels_end[p] = p + 1 < count
                                ? panels_start(plan, &schedule->partition, p + 1, panels_end[p + 1])
                                : plan->entries;
        }

        struct player player = {.schedule = schedule,
                                .pool.list = gaps,
                                .lodging.list = gaps + count + 2,
                                .is_odd = is_odd,
                                .panels_end = schedule->lodges_blocks ? panels_end : NULL,
                                .places = places,
                                .lead = 4 * threads,
                                .origin = lodging_origin(plan)};
        schedule->pool_entries = first_guess(&player, threads);
        while (!play(player, plan->entries))
            schedule->pool_entries += (schedule->pool_entries / 160 + 1) * BLOCK_ALIGNMENT;
    }
    void *arrays[] = {gaps, panels_end, is_odd};
    RELEASE_ALL(arrays);
    return has_room ? HICOND_OK : HICOND_NO_MEMORY;
}
