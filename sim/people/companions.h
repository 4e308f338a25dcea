/* Spots in a source at which the members of a social group can appear side by side. */
#pragma once

#include "sim/geometry/entrance.h"
#include "sim/scenario/scenario.h"

/** Appends up to `count` spots that lie `pitch` apart round `first`, the nearest first. Each is in
 *  the crowd's area, has room for a body of that radius, and has no wall or door between it and
 *  `first`. */
void thr_spots_beside(const thr_world_t *world, const thr_crowd_t *crowd, thr_vec_t first,
                      double radius, double pitch, size_t count, thr_points_t *spots);
