/* How fast people can walk in the room that they have ahead (Curtis and Manocha, 2012). */
#pragma once

#include "sim/space/nearby.h"

typedef struct {
    double factor;            /* relates stride length to speed */
    double buffer;            /* room that people keep free, in strides */
    double sigma, wall_sigma; /* m: the widths of the density's kernels */
} thr_stride_t;

/** The speed limit, in m/s, for walking in the unit `direction` among these people and walls. */
float thr_stride_speed(const thr_stride_t *rule, thr_vec_t direction,
                       const thr_neighbours_t *others, thr_near_walls_t walls);
