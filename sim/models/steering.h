/* Reynolds' steering behaviours (1987, 1999), mixed by weight. */
#pragma once

#include "sim/models/nearest.h"

/** Where somebody is and how they move, known to all ranks. */
typedef struct {
    bool is_present;
    thr_vec_t position, velocity;
    double z;
} thr_leader_t;

typedef struct {
    thr_nearest_t *nearest;
    float seek, flee, arrive, alignment, follow; /* each names a velocity */
    float separation, avoidance, cohesion;       /* these push */
    float slowing_distance, behind, spacing, look_ahead, reaction_time;
    int64_t leader;
    thr_leader_t leader_now;
} thr_steering_t;

THR_MODEL_KERNEL(steering);

/** The velocity that takes a follower to its place behind the leader. False for the leader, and for
 *  those who cannot see the leader. */
bool thr_steering_follow(const thr_steering_t *model, thr_world_t *world, thr_row_t row,
                         thr_vec_t *velocity);
