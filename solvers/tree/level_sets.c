/*
 * The vertices at one distance from a landmark separate the nearer from the farther, in any part of
 * a graph. So a few searches from the graph's corners give every vertex coordinates, and each cut
 * is then read off a histogram. On a lattice, such as a grid or a uniformly refined mesh, these
 * cuts are the straight and diagonal ones that a multilevel method only comes near. Elsewhere they
 * are rough.
 */
#include "solvers/tree/region.h"

#include <string.h>

enum {
    SMALLEST_SHARE = 16,  /* each side gets this fraction at least, which bounds the depth */
    FARTHEST = UINT16_MAX /* distances stop growing here, and stay valid */
};

static int32_t nearest_landmark(const struct dissector *d, int32_t v, int landmarks)
{
    int32_t nearest = FARTHEST;
    for (int l = 0; l < landmarks; l++)
        nearest = d->distance[v][l] < nearest ? d->distance[v][l] : nearest;
    return nearest;
}

/* A corner has the fewest neighbours of all vertices that lie around it. */
static bool is_corner(const struct graph *graph, int32_t v)
{
    bool is_least = true;
    for (int64_t e = graph->start[v]; e < graph->start[v + 1] && is_least; e++)
        is_least = degree_of(graph, graph->index[e]) > degree_of(graph, v);
    return is_least;
}

/* The candidate that is most remote from the landmarks, or -1 if none is as far as `least`. */
static int32_t next_landmark(const struct dissector *d, int32_t count, const int32_t *candidates,
                             int landmarks, int32_t least)
{
    int32_t best = -1;
    for (int32_t k = 0; k < count; k++) {
        int32_t v = candidates[k], nearest = nearest_landmark(d, v, landmarks);
        if (nearest > least || (nearest == least &&
                                (best < 0 || degree_of(d->graph, v) < degree_of(d->graph, best)))) {
            least = nearest;
            best = v;
        }
    }
    return best;
}

int measure_distances(const struct dissector *d, const struct region *region, int32_t *work)
{
    enum { MOST_CORNERS = 256, FEWEST_LANDMARKS = 3 };
    const struct graph *graph = d->graph;
    int32_t *distance = work, *queue = work + graph->n;
    int32_t corners[MOST_CORNERS], count = 0, reach = 0;
    for (int32_t k = 0; k < region->count; k++) {
        int32_t v = region->vertex[k];
        distance[v] = -1;
        if (count < MOST_CORNERS && is_corner(graph, v))
            corners[count++] = v;
    }
    int landmarks = 0;
    while (landmarks < LANDMARKS) {
        const int32_t *found = landmarks == 0 ? d->request->distance : NULL;
        if (!found) {
            int32_t source = next_landmark(d, count, corners, landmarks, reach / 8 + 1);
            /* Corners that are all used, and are enough, need no help from other vertices. */
            if (source < 0 && landmarks >= FEWEST_LANDMARKS && landmarks == count)
                break;
            if (source < 0)
                source = next_landmark(d, region->count, region->vertex, landmarks, 0);
            distance[source] = 0;
            search_from(graph, source, distance, queue);
            found = distance;
        }
        for (int32_t k = 0; k < region->count; k++) {
            int32_t v = region->vertex[k];
            reach = found[v] > reach ? found[v] : reach;
            d->distance[v][landmarks] = found[v] < FARTHEST ? found[v] : FARTHEST;
            distance[v] = -1;
        }
        landmarks++;
    }
    return landmarks;
}

/* The weight of some vertices, and above bit 32 of those among them that touch the halo. */
typedef uint64_t mass;
typedef int16_t distances __attribute__((vector_size(2 * LANDMARKS), aligned(2), may_alias));

/* The least and the greatest distance from each landmark. Signed lanes compare everywhere. */
static void find_range(const struct dissector *d, const struct region *region, uint16_t *low,
                       uint16_t *high)
{
    distances least = *(const distances *)d->distance[region->vertex[0]] ^ INT16_MIN, most = least;
    for (int32_t k = 1; k < region->count; k++) {
        distances here = *(const distances *)d->distance[region->vertex[k]] ^ INT16_MIN;
        least ^= (least ^ here) & (here < least);
        most ^= (most ^ here) & (here > most);
    }
    *(distances *)low = least ^ INT16_MIN;
    *(distances *)high = most ^ INT16_MIN;
}

static inline mass count_levels(const struct dissector *d, const struct region *region,
                                const int landmarks, mass *histogram, const int64_t *origin)
{
    const int32_t *weight = d->graph->weight;
    mass total = 0;
    for (int32_t k = 0, count = region->count; k < count; k++) {
        int32_t v = region->vertex[k];
        mass here = (mass)weight[v] | (mass)(weight[v] * (d->halo_edges[v] > 0)) << 32;
        total += here;
#pragma GCC unroll 8
        for (int l = 0; l < landmarks; l++)
            histogram[origin[l] + d->distance[v][l]] += here;
    }
    return total;
}

/* A side's cost grows with its halo as well as its size, so the two are balanced alike. */
struct level_cut find_level_cut(const struct dissector *d, const struct region *region,
                                struct scratch scratch)
{
    uint16_t low[LANDMARKS], high[LANDMARKS];
    int64_t origin[LANDMARKS] = {0}, levels = 0;
    struct level_cut best = {0};
    find_range(d, region, low, high);
    for (int l = 0; l < region->landmarks; l++) {
        origin[l] = levels - low[l];
        levels += high[l] - low[l] + 1;
    }
    if (2 * levels > scratch.end - scratch.next)
        return best;
    mass *histogram = memset(take(&scratch, levels, sizeof(mass)), 0, levels * sizeof(mass));
    mass total = region->landmarks == 3 ? count_levels(d, region, 3, histogram, origin)
                 : region->landmarks == 4
                     ? count_levels(d, region, 4, histogram, origin)
                     : count_levels(d, region, region->landmarks, histogram, origin);
    int64_t all = (uint32_t)total, least = all / SMALLEST_SHARE + 1;
    double halo = (double)(total >> 32), halo_weight = (double)all / (halo + 1);
    double whole = (double)all + halo_weight * halo, best_cost = 1, best_product = 0;
    for (int l = 0; l < region->landmarks; l++) {
        double nearer = 0;
        int64_t passed = 0;
        for (int distance = low[l]; distance <= high[l]; distance++) {
            mass level = histogram[origin[l] + distance];
            int64_t weight = (uint32_t)level, beyond = all - passed - weight;
            double here = (double)weight + halo_weight * (int32_t)(level >> 32);
            double cost = (double)weight + HALO_SHARE * halo;
            double product = nearer * (whole - nearer - here);
            if (passed >= least && beyond >= least && cost * best_product < best_cost * product) {
                best = (struct level_cut){{{passed, beyond, weight}}, l, distance};
                best_cost = cost;
                best_product = product;
            }
            nearer += here;
            passed += weight;
        }
    }
    return best;
}

void mark_level_cut(const struct dissector *d, const struct region *region, struct level_cut cut)
{
    uint8_t *side = d->side;
    const uint16_t *distance = &d->distance[0][0] + cut.landmark;
    for (const int32_t *v = region->vertex, *end = v + region->count; v < end; v++) {
        int here = distance[(int64_t)*v * LANDMARKS];
        side[*v] = (here > cut.distance) + SEPARATOR * (here == cut.distance);
    }
}
