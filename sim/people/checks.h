/* A hook for planners to refuse people who cannot get where they are sent. */
#pragma once

#include "sim/world/world.h"

typedef struct {
    const thr_crowd_t *crowd;
    int64_t id;
    thr_vec_t from;
    int32_t from_goal; /* the stop before, or -1 if `from` is where the person starts */
    int32_t goal;
    float z; /* of `from` */
} thr_leg_t;

/** Whether the leg can be walked. Must be quick: it is asked about every person. */
typedef bool thr_leg_test_t(void *self, thr_world_t *world, const thr_leg_t *leg);

/** The scenario's planner calls this as it attaches. Before the first step, every start point and
 *  every stop of every route is then put to the test, and a failure is refused as bad input. */
void thr_people_test_legs(thr_world_t *world, thr_leg_test_t *test, void *self);

/** False if the person's route has a stop that cannot be reached. `error` may be NULL. */
bool thr_people_check_route(thr_world_t *world, const thr_crowd_t *crowd, int64_t id,
                            thr_vec_t from, thr_error_t *error);

/** The same test for an owned agent who is sent to these goals in turn, from where it is now. True
 *  if the scenario's planner has no test. */
bool thr_people_can_follow(thr_world_t *world, thr_row_t row, const int32_t *goals, int32_t count);
