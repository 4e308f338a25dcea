/* Which way a walker takes: that of its itinerary while it can, and else the signposted one. */
#pragma once

#include "sim/people/checks.h"
#include "sim/trails/hiking.h"

/** The way to take from `node`: THR_AT_TARGET, or THR_NO_WAY if the walker must wait there. */
int32_t thr_walker_choose(thr_hiking_t *hiking, const thr_walker_t *walker, int32_t node);

/** Takes note of a new goal. */
void thr_walker_aim(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row);

/** Finds the nearest trail for one who is adrift, and the better direction on it. */
void thr_walker_find_trail(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row);

/** Makes `way` the walker's, from its first segment, and moves on in the itinerary. */
void thr_walker_take(thr_hiking_t *hiking, thr_walker_t *walker, int32_t way);

/* These two report the walker's way in events and in the count of passages. */
void thr_walker_enter(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row);
/** Does nothing unless entering was reported. */
void thr_walker_leave(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row);

/** Reports the end of a wait for the lift `next`. */
void thr_walker_leave_queue(const thr_hiking_t *hiking, thr_world_t *world, thr_row_t row);

/** Sets `spot` to somewhere near, beside the trail. */
void thr_walker_find_spot(thr_hiking_t *hiking, const thr_world_t *world, thr_row_t row);

/** Takes the walker off its way, to rest beside the trail at least until that step. */
void thr_walker_rest(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row, int64_t until);

/** A thr_leg_test_t; `self` is the thr_hiking_t. */
bool thr_trails_lead_there(void *self, thr_world_t *world, const thr_leg_t *leg);
