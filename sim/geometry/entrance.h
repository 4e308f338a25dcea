/* Where a place, such as a goal, can be entered. Arriving, diversions and all planners share this.
 *
 * An entrance is a stretch of the place's outline that is clear of all that blocks walking. So a
 * place that touches a wall from behind is entered by the door. Only a part that has no ground of
 * its own, as an exit that is drawn on or outside a wall, is entered at the wall itself. */
#pragma once

#include "sim/geometry/sight.h"

/** Metres within which an outline touches a wall. It forgives plans that are rounded to 1 cm. */
#define THR_TOUCHING 0.01

/** A place, and what may bar one person's way into it. Storeys are the caller's business. */
typedef struct {
    thr_sight_t *sight; /* its scratch list is used */
    const thr_shape_t *shape;
    thr_vec_t shift;          /* of the shape */
    thr_wall_filter_t filter; /* set `with_silent`, so that one-way lines count */
    double body;              /* m: narrower gaps are closed */
} thr_approach_t;

typedef THR_ARRAY(thr_vec_t) thr_points_t;

/** Appends the point nearest to `from` of each entrance within `range`, be it in view or not. Some
 *  may lie where nobody can stand. */
void thr_entrances_list(const thr_approach_t *approach, thr_vec_t from, double range,
                        thr_points_t *points);

/** Whether one can walk straight from `from` into the place within `range` metres, and if so where
 *  one enters soonest: at `from` itself if that is inside. */
bool thr_entrance_find(const thr_approach_t *approach, thr_vec_t from, double range,
                       thr_vec_t *entry);

/** Where to head on the last, straight leg: about `inset` inside the nearest entrance in view, or
 *  failing that inside one behind a shut door, or else inside the nearest part. */
thr_vec_t thr_entrance_aim(const thr_approach_t *approach, thr_vec_t from, double inset);

/** Whether no wall and no narrow gap lies between the points. `to` may be on a wall. */
bool thr_approach_is_open(const thr_approach_t *approach, thr_vec_t from, thr_vec_t to);

/** The point nearest to `from` that is `inset` inside the place, whatever is in the way. */
static inline thr_vec_t thr_approach_target(const thr_approach_t *approach, thr_vec_t from,
                                            double inset)
{
    thr_vec_t local = thr_sub(from, approach->shift);
    return thr_add(inset > 0 ? thr_shape_target(approach->shape, local, inset)
                             : thr_shape_nearest(approach->shape, local),
                   approach->shift);
}
