#include "run/way.h"

#include "net/utf8.h"
#include "sim/states/steered.h"

Throng__Way *thr_describe_no_way(thr_arena_t *arena, const char *note)
{
    Throng__Way *way = THR_NEW(arena, throng__way);
    way->note = thr_utf8_copy(arena, note);
    return way;
}

static Throng__Way *describe_points(thr_arena_t *arena, const thr_way_t *points)
{
    Throng__Way *way = THR_NEW(arena, throng__way);
    way->points = thr_arena_alloc(arena, 3 * points->count, sizeof *way->points);
    for (size_t i = 0; i < points->count; i++) {
        way->points[way->n_points++] = points->items[i].at.x;
        way->points[way->n_points++] = points->items[i].at.y;
        way->points[way->n_points++] = points->items[i].z;
    }
    return way;
}

Throng__Way *thr_describe_way(thr_world_t *world, thr_row_t row, thr_arena_t *arena)
{
    if (thr_is_steered(thr_steered(world), row))
        return thr_describe_no_way(arena, "steered from outside");
    thr_way_t points = {0};
    if (!thr_intended_hike(world, row, &points))
        thr_intended_way(world, row, &points);
    Throng__Way *way = points.count > 1 ? describe_points(arena, &points)
                                        : thr_describe_no_way(arena, "not heading for a goal");
    free(points.items);
    return way;
}
