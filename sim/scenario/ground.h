#pragma once

#include "sim/geometry/walkable.h"
#include "sim/scenario/param.h"

/** thr_walkable_size() in a scenario's terms: one ground, or NULL for the open plane, and a list
 *  of const thr_shape_t *. */
static inline double thr_walkable_size_on(const thr_shape_t *region, const thr_shape_t *ground,
                                          thr_list_t obstacles)
{
    return thr_walkable_size(
        region, (thr_shapes_t){&ground, ground != NULL},
        (thr_shapes_t){(const thr_shape_t **)obstacles.items, (size_t)obstacles.count});
}
