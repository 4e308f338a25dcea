#include "io/scenario/geometry.h"

#include "io/plan/joiner.h"
#include "io/plan/plan.h"
#include "io/scenario/screens.h"

static const thr_plan_reading_t PLAIN = {0};

thr_shape_t *thr_shape_from_wkt(thr_arena_t *arena, const char *text, thr_where_t where,
                                thr_error_t *error)
{
    return thr_plan_from_wkt(arena, text, where, &PLAIN, error);
}

thr_shape_t *thr_shape_from_geojson(thr_arena_t *arena, const char *text, const char *path,
                                    thr_error_t *error)
{
    return thr_screen_text(&thr_intake_plan, text, path, error)
               ? thr_plan_from_text(arena, text, path, &PLAIN, error)
               : NULL;
}

thr_shape_t *thr_shape_from_file(thr_arena_t *arena, const char *path, thr_where_t named_at,
                                 thr_error_t *error)
{
    return thr_plan_from_file(arena, path, named_at, &PLAIN, error);
}

thr_shape_t *thr_shape_from_boxes(thr_arena_t *arena, const thr_box_t *boxes, size_t count,
                                  thr_where_t where, thr_error_t *error)
{
    thr_joiner_t joiner;
    thr_joiner_begin(&joiner, where, error);
    for (const thr_box_t *box = boxes; box < boxes + count; box++)
        THR_PUSH(joiner.parts, GEOSGeom_createRectangle_r(joiner.geos, box->min.x, box->min.y,
                                                          box->max.x, box->max.y));
    GEOSGeometry *joined = thr_joiner_join(&joiner);
    GEOSGeometry *plain = joined ? GEOSTopologyPreserveSimplify_r(joiner.geos, joined, 0) : NULL;
    if (joined)
        THR_PUSH(joiner.parts, joined);
    thr_shape_t *shape = thr_joiner_shape(&joiner, arena, plain);
    thr_joiner_end(&joiner, plain);
    return shape;
}

/* The union of those shapes that have a size, or NULL. */
static GEOSGeometry *union_of(thr_joiner_t *joiner, thr_list_t shapes)
{
    thr_drawing_t drawing = {.where = joiner->where, .error = joiner->error};
    for (int32_t i = 0; i < shapes.count; i++)
        if (THR_ITEM(shapes, thr_shape_t *, i)->size > 0)
            thr_drawing_add_shape(&drawing, THR_ITEM(shapes, thr_shape_t *, i));
    GEOSGeometry *all = thr_joiner_add(joiner, &drawing) ? thr_joiner_join(joiner) : NULL;
    thr_drawing_free(&drawing);
    return all;
}

thr_shape_t *thr_shape_subtract(thr_arena_t *arena, const thr_shape_t *area, thr_list_t obstacles,
                                thr_error_t *error)
{
    thr_joiner_t joiner;
    thr_joiner_begin(&joiner, area->where, error);
    GEOSGeometry *holes = union_of(&joiner, obstacles);
    GEOSGeometry *whole = holes ? union_of(&joiner, (thr_list_t){&area, 1}) : NULL;
    GEOSGeometry *rest = whole ? GEOSDifference_r(joiner.geos, whole, holes) : NULL;
    if (rest && GEOSisEmpty_r(joiner.geos, rest))
        thr_error_set(error, THR_BAD_INPUT, area->where,
                      "the obstacles cover the whole area; check which is which");
    thr_shape_t *shape = error->status == THR_OK ? thr_joiner_shape(&joiner, arena, rest) : NULL;
    if (holes)
        THR_PUSH(joiner.parts, holes);
    if (whole)
        THR_PUSH(joiner.parts, whole);
    thr_joiner_end(&joiner, rest);
    return shape;
}
