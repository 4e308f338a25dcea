/* Optimal reciprocal collision avoidance (van den Berg, Guy, Lin and Manocha, 2011), and PedVO
 * (Curtis and Manocha, 2012), which adds a speed that follows density, right of way and a dislike
 * of turning. */
#pragma once

#include "sim/models/nearest.h"

typedef struct {
    thr_nearest_t *nearest;
    float *time_horizon, *wall_horizon;
    bool is_pedvo; /* only then are the rest bound */
    float *priority, *turning_bias, *stride_factor, *stride_buffer, *density_aware;
    float *stuck; /* NULL without `unstick` */
} thr_orca_t;

THR_MODEL_KERNEL(orca);
