/* The force models that look at the nearest neighbours. forces.c has their parameters, and each
 * has its equations in a kernel of its name. */
#pragma once

#include "sim/models/nearest.h"

typedef struct {
    thr_nearest_t *nearest;
    float strength, wall_strength, falloff, reaction_time, stride_time, stiffness;
    float *rear_weight;
    thr_facing_t facing;
} thr_johansson_t;

typedef struct {
    thr_nearest_t *nearest;
    float strength, near, middle, far, field_of_view, reaction_time, wall_distance, wall_steepness;
    int32_t max_threats;
    float least_cosine; /* of the angle to somebody in view */
    float *personal_space, *anticipation;
    thr_facing_t facing;
} thr_karamouzas_t;

typedef struct {
    thr_nearest_t *nearest;
    float strength, wall_strength, falloff, reaction_time, stiffness;
    float *mass, *priority;
} thr_zanlungo_t;

typedef struct {
    thr_nearest_t *nearest;
    float strength, range, max_force, smoothing, reaction_time, stiffness;
    float *stand_depth, *depth_growth, *slow_width, *width_loss;
    thr_facing_t facing;
} thr_gcf_t;

THR_MODEL_KERNEL(johansson);
THR_MODEL_KERNEL(karamouzas);
THR_MODEL_KERNEL(zanlungo);
THR_MODEL_KERNEL(gcf);
