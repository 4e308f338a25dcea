/* The collision-free speed model of Tordeux, Chraibi and Seyfried (2016): neighbours and walls turn
 * people, and the gap to the nearest person in their lane sets their speed. */
#pragma once

#include "sim/models/nearest.h"

typedef struct {
    thr_nearest_t *nearest;
    float time_gap, strength, falloff, wall_strength, wall_falloff;
    float *stuck; /* NULL without `unstick` */
} thr_collision_free_speed_t;

THR_MODEL_KERNEL(collision_free_speed);
