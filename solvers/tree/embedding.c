/* Distances from landmarks serve as coordinates (Harel and Koren, Graph Drawing, 2002). */
#include "solvers/tree/embedding.h"

#include "runtime/error.h"
#include "solvers/tree/arrays.h"

/* Appends the neighbours of the vertices. A dense one would bring all of them close together. */
static int32_t add_halo(const struct graph *graph, int32_t count, int32_t *vertices, int32_t *local)
{
    int32_t end = count;
    int64_t dense = dense_degree(graph);
    for (int32_t k = 0; k < count; k++)
        local[vertices[k]] = k;
    for (int32_t k = 0; k < count; k++) {
        int32_t v = vertices[k];
        int64_t stop = degree_of(graph, v) > dense ? 0 : graph->start[v + 1];
        for (int64_t e = graph->start[v]; e < stop; e++) {
            int32_t u = graph->index[e];
            if (local[u] < 0 && degree_of(graph, u) <= dense) {
                local[u] = end;
                vertices[end++] = u;
            }
        }
    }
    for (int32_t k = 0; k < end; k++)
        local[vertices[k]] = -1;
    return end;
}

/* Parts that the source does not reach follow as if they lay behind the last. Returns whether
 * there were none. */
static bool measure_from(const struct graph *part, int32_t count, int32_t source, int32_t *distance,
                         int32_t *queue)
{
    set_to_none(distance, part->n);
    distance[source] = 0;
    int32_t reached = search_from(part, source, distance, queue), last = reached;
    for (int32_t k = 0; k < count && reached < part->n; k++) {
        int32_t v = (int32_t)(((int64_t)source + k) % count);
        if (distance[v] < 0) {
            distance[v] = distance[queue[last - 1]] + 2;
            last = search_from(part, v, distance, queue);
        }
    }
    return reached == part->n;
}

/* Each landmark is the vertex most remote from the earlier ones. A search from any vertex finds the
 * first, and gives up if `must_connect` and the part is not connected. */
static hicond_status embed_part(const struct graph *part, int32_t count, int landmarks,
                                bool must_connect, double *points, bool *is_done)
{
    int32_t *distance = allocate_indices(2 * (int64_t)part->n + count), source = 0;
    if (!distance)
        return HICOND_NO_MEMORY;
    int32_t *queue = distance + part->n, *nearest = queue + part->n;
    *is_done = true;
    for (int landmark = -1; landmark < landmarks && *is_done; landmark++) {
        *is_done = measure_from(part, count, source, distance, queue) || !must_connect;
        source = 0;
        for (int32_t v = 0; v < count; v++) {
            if (landmark >= 0)
                points[(int64_t)v * landmarks + landmark] = distance[v];
            if (landmark <= 0 || distance[v] < nearest[v])
                nearest[v] = distance[v];
            if (nearest[v] > nearest[source])
                source = v;
        }
    }
    release(distance);
    return HICOND_OK;
}

/* A separator's own edges may leave it in pieces, or in a maze. Paths then go through its halo. */
hicond_status embed_vertices(const struct graph *graph, int32_t count, int32_t *vertices,
                             int32_t *local, int landmarks, double *points)
{
    enum { WELL_KNIT_DEGREE = 5 };
    bool is_done = false;
    hicond_status status = HICOND_OK;
    bool is_sparse = graph->start[graph->n] < 2 * WELL_KNIT_DEGREE * (int64_t)graph->n;
    for (int has_halo = is_sparse; !is_done && status == HICOND_OK; has_halo++) {
        struct graph part;
        status = graph_restrict(graph, has_halo ? add_halo(graph, count, vertices, local) : count,
                                vertices, local, 1, &part);
        if (status == HICOND_OK &&
            (has_halo || part.start[count] >= WELL_KNIT_DEGREE * (int64_t)count))
            status = embed_part(&part, count, landmarks, !has_halo, points, &is_done);
        graph_release(&part);
    }
    return status;
}
