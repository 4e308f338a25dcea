#include "sim/geometry/apart.h"

typedef THR_ARRAY(thr_shape_t *) parts_t;

static parts_t parts_of(thr_arena_t *arena, const thr_shape_t *area)
{
    parts_t parts = {0};
    for (int32_t first = 0, end = 1; first < area->chain_count; first = end++) {
        while (end < area->chain_count && area->chains[end].is_hole)
            end++;
        THR_PUSH(parts,
                 thr_shape_chains(arena, THR_SHAPE_POLYGON, area->chains + first, end - first));
    }
    return parts;
}

static double distance_to(const thr_shape_t *part, thr_vec_t p)
{
    return thr_distance(thr_shape_nearest(part, p), p);
}

static const thr_shape_t *nearest_part(const parts_t *parts, thr_vec_t p)
{
    const thr_shape_t *nearest = NULL;
    double least = INFINITY;
    for (size_t i = 0; i < parts->count; i++) {
        double distance = distance_to(parts->items[i], p);
        nearest = distance < least ? parts->items[i] : nearest;
        least = fmin(least, distance);
    }
    return nearest;
}

/* Narrows the gap to that between any corner of `part` and `other`. */
static void narrow(thr_gap_t *gap, const thr_shape_t *part, const thr_shape_t *other)
{
    for (int32_t c = 0; c < part->chain_count; c++) {
        for (int32_t i = 0; i < part->chains[c].count; i++) {
            thr_vec_t corner = part->chains[c].points[i];
            if (!thr_box_has(thr_box_grown(other->bounds, gap->width), corner))
                continue;
            thr_vec_t across = thr_shape_nearest(other, corner);
            if (thr_distance(corner, across) < gap->width)
                *gap = (thr_gap_t){thr_scale(thr_add(corner, across), 0.5),
                                   thr_distance(corner, across)};
        }
    }
}

bool thr_area_gap(const thr_shape_t *area, thr_vec_t from, thr_vec_t to, thr_gap_t *gap)
{
    thr_arena_t arena = {0};
    parts_t parts = parts_of(&arena, area);
    const thr_shape_t *start = nearest_part(&parts, from);
    double remaining = start ? distance_to(start, to) : 0;
    *gap = (thr_gap_t){.width = INFINITY};
    for (size_t i = 0; i < parts.count; i++) {
        if (distance_to(parts.items[i], to) < remaining) {
            narrow(gap, parts.items[i], start);
            narrow(gap, start, parts.items[i]);
        }
    }
    free(parts.items);
    thr_arena_free(&arena);
    return isfinite(gap->width);
}
