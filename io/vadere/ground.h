/* Where Vadere's elements lie on the walkable ground, with GEOS.
 *
 * Every geometry lasts until the ground is closed, and none is NULL: a failure gives an empty one.
 */
#pragma once

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "io/vadere/vadere.h"

typedef THR_ARRAY(const GEOSGeometry *) thr_geometries_t;

typedef struct {
    thr_vadere_t *vadere;
    GEOSContextHandle_t geos;
    THR_ARRAY(GEOSGeometry *) owned;
    const GEOSGeometry *walkable;
    const GEOSPreparedGeometry *prepared; /* the same */
    /* The stretches of ground between which nobody can pass, each drawn back from the walls. */
    const GEOSGeometry *all_rooms;
    THR_ARRAY(const GEOSPreparedGeometry *) rooms;
} thr_ground_t;

thr_ground_t thr_ground_open(thr_vadere_t *vadere);
/** Cuts the obstacles out of the bounds. False if nothing is left. */
bool thr_ground_lay(thr_ground_t *ground, thr_geometries_t obstacles);
void thr_ground_close(thr_ground_t *ground);

/** The element's shape, or else its position. Where an outline crosses itself, all that it goes
 *  round is inside, as in Java. One without a size is a line or a point. `is_mended` may be NULL.
 */
const GEOSGeometry *thr_ground_shape(thr_ground_t *ground, const thr_node_t *element,
                                     bool *is_mended);
const GEOSGeometry *thr_ground_point(thr_ground_t *ground, thr_vec_t at);
const GEOSGeometry *thr_ground_union(thr_ground_t *ground, thr_geometries_t parts);
const GEOSGeometry *thr_ground_grown(thr_ground_t *ground, const GEOSGeometry *shape, double by);
bool thr_ground_has_size(const thr_ground_t *ground, const GEOSGeometry *shape);
thr_node_t *thr_ground_wkt(thr_ground_t *ground, const GEOSGeometry *shape, thr_where_t where);

/** Whether the line between two points is on the ground and touches no wall. */
bool thr_ground_is_clear(const thr_ground_t *ground, thr_vec_t from, thr_vec_t to);

/** The spots within about `reach` of the shape at which a body of `radius` touches no wall. */
const GEOSGeometry *thr_ground_room_near(thr_ground_t *ground, const GEOSGeometry *shape,
                                         double reach, double radius);

/** The point of `among` that is nearest to the shape; false if that is farther than `reach`. */
bool thr_ground_nearest(thr_ground_t *ground, const GEOSGeometry *among, const GEOSGeometry *shape,
                        double reach, thr_vec_t *nearest);

/** False only if no gap leads from one to the other that anybody could pass. */
bool thr_ground_may_join(const thr_ground_t *ground, const GEOSGeometry *a, const GEOSGeometry *b);

/** The shape less the rooms from which nobody can get to `target`, and in `share` how much of its
 *  walkable part that is. */
const GEOSGeometry *thr_ground_joined_part(thr_ground_t *ground, const GEOSGeometry *shape,
                                           const GEOSGeometry *target, double *share);
