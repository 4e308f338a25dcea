/* Shapes that people can be inside. */
#pragma once

#include "sim/geometry/shape.h"

/** Refuses a point or a line, which nobody is ever inside. */
static inline bool thr_region_check(const thr_shape_t *shape, thr_where_t where, thr_error_t *error)
{
    if (shape->kind == THR_SHAPE_POINT || shape->kind == THR_SHAPE_LINE)
        return thr_refuse(error, where,
                          "nobody can be inside a point or a line; give a box, circle or polygon");
    return true;
}

static inline bool thr_region_has(const thr_shape_t *shape, thr_vec_t p)
{
    return thr_box_has(thr_box_grown(shape->bounds, 1e-6), p) && thr_shape_contains(shape, p);
}
