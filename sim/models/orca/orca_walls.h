/* The velocities that walls leave to an ORCA agent. */
#pragma once

#include "sim/space/nearby.h"

/** The velocities v with x v.x + y v.y >= offset. (x, y) is a unit vector. */
typedef struct {
    float x, y, offset;
} thr_half_plane_t;

/** Writes at most `most` half-planes, nearest wall first, within which a disc that now has
 *  `velocity` meets no wall for `horizon` seconds. All of them allow standing still. Returns how
 *  many there are. Reorders `walls`. */
int thr_orca_wall_planes(thr_near_walls_t walls, double radius, thr_vec_t velocity, double horizon,
                         thr_half_plane_t *planes, int most);
