#include "run/bus/shapes.h"

const thr_layout_t thr_bus_geometry_layout = {
    "bus_geometry", sizeof(int64_t),
    (const thr_layout_field_t[]){
        {"word", 0, THR_CELL_INT64,
         "A size in bytes, then the bus's Geometry message, little-endian"},
        {0}}};

Throng__Shape *thr_bus_shape(thr_arena_t *arena, const thr_shape_t *shape)
{
    if (!shape)
        return NULL;
    Throng__Shape *shown = THR_NEW(arena, throng__shape);
    shown->kind = shape->kind == THR_SHAPE_POINT  ? THRONG__SHAPE__KIND__POINT
                  : shape->kind == THR_SHAPE_LINE ? THRONG__SHAPE__KIND__LINE
                                                  : THRONG__SHAPE__KIND__POLYGON;
    shown->x = shape->centre.x;
    shown->y = shape->centre.y;
    shown->n_chains = shape->kind == THR_SHAPE_POINT ? 0 : (size_t)shape->chain_count;
    shown->chains = thr_arena_alloc(arena, shown->n_chains, sizeof(Throng__Chain *));
    for (size_t i = 0; i < shown->n_chains; i++) {
        Throng__Chain *chain = shown->chains[i] = THR_NEW(arena, throng__chain);
        chain->n_points = 2 * (size_t)shape->chains[i].count;
        chain->points =
            thr_arena_copy(arena, shape->chains[i].points, chain->n_points, sizeof(double));
        chain->hole = shape->chains[i].is_hole;
    }
    return shown;
}

Throng__Feature *thr_bus_feature(thr_arena_t *arena, const char *name, const thr_shape_t *shape)
{
    Throng__Feature *feature = THR_NEW(arena, throng__feature);
    feature->name = (char *)name;
    feature->shape = thr_bus_shape(arena, shape);
    return feature;
}

Throng__Walls *thr_bus_walls(thr_arena_t *arena, const thr_wall_t *walls, size_t count)
{
    Throng__Walls *shown = THR_NEW(arena, throng__walls);
    shown->ends = thr_arena_alloc(arena, 4 * count, sizeof *shown->ends);
    shown->z_low = thr_arena_alloc(arena, count, sizeof *shown->z_low);
    shown->z_high = thr_arena_alloc(arena, count, sizeof *shown->z_high);
    shown->gate = thr_arena_alloc(arena, count, sizeof *shown->gate);
    size_t used = 0;
    bool has_heights = false, has_gates = false;
    for (const thr_wall_t *wall = walls; wall < walls + count; wall++) {
        if (wall->style.silent)
            continue;
        ((thr_vec_t *)shown->ends)[2 * used] = wall->a;
        ((thr_vec_t *)shown->ends)[2 * used + 1] = wall->b;
        shown->z_low[used] = wall->style.z_low;
        shown->z_high[used] = wall->style.z_high;
        shown->gate[used++] = wall->style.gate;
        has_heights |= isfinite(wall->style.z_low) || isfinite(wall->style.z_high);
        has_gates |= wall->style.gate >= 0;
    }
    shown->n_ends = 4 * used;
    shown->n_z_low = shown->n_z_high = has_heights ? used : 0;
    shown->n_gate = has_gates ? used : 0;
    return shown;
}

Throng__Box *thr_bus_bounds(thr_arena_t *arena, thr_box_t box)
{
    Throng__Box *shown = THR_NEW(arena, throng__box);
    if (box.min.x <= box.max.x) {
        shown->min_x = box.min.x;
        shown->min_y = box.min.y;
        shown->max_x = box.max.x;
        shown->max_y = box.max.y;
    }
    return shown;
}
