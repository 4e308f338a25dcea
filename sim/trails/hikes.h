/* Hikes: plans from outside, which say which ways a person takes and how long they stay. */
#pragma once

#include "sim/trails/hiking.h"

typedef struct {
    int32_t goal;
    double stay; /* s, or the goal's `wait` if that is longer */
    /** Joined end to end. Where they are shut, or do not reach, the signposts are followed. */
    const int32_t *ways;
    int32_t way_count;
} thr_hike_leg_t;

typedef struct {
    int64_t id;
    const thr_hike_leg_t *legs;
    int32_t leg_count;

    /* For a person who is yet to come. */
    int32_t start;         /* a goal; -1 changes the plan of one who is here or ordered */
    double depart;         /* s */
    double speed, fitness; /* 0 for the default */
} thr_hike_t;

/** Takes all of the hikes or none. New people's ids must ascend, from progress->next_id or above.
 *  Those who have left are passed over. All ranks must call it alike, between steps. */
bool thr_hikes_order(thr_hiking_t *hiking, thr_world_t *world, const thr_hike_t *hikes,
                     size_t count, thr_error_t *error);
