/* How much of a region people can stand on. Every density is per such square metre. */
#pragma once

#include "sim/geometry/shape.h"

typedef THR_ARRAY(const thr_shape_t *) thr_shapes_t;

/** The m2 of `region` that lie on some of the `ground` and in none of the `obstacles`, which may
 *  all overlap. Without any ground the plane is open. A region that is walkable all over gets its
 *  own size exactly, and others are right to about 1 in 10,000. */
double thr_walkable_size(const thr_shape_t *region, thr_shapes_t ground, thr_shapes_t obstacles);

/** A floor, a flight of stairs from `low` to `high`, or an obstacle on the floors at `low`. */
typedef struct {
    const thr_shape_t *shape;
    double low, high;
    bool is_obstacle;
} thr_surface_t;

typedef THR_ARRAY(thr_surface_t) thr_surfaces_t;

/** The same, summed over the floors and flights between two heights. A flight takes its place on
 *  each floor that it reaches, and counts by the share of its rise that is between the heights. */
double thr_walkable_size_between(const thr_shape_t *region, thr_surfaces_t surfaces, double low,
                                 double high);
