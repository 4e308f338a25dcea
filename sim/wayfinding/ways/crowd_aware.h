/* The planner `crowd_aware`. */
#pragma once

#include <string.h>

#include "sim/wayfinding/intent.h"

#define THR_CROWD_AWARE "crowd_aware"
/** The column that it keeps wherever there are walls. */
#define THR_COURSE_COLUMN "waymarks"

static inline bool thr_is_crowd_aware(const thr_scenario_t *scenario)
{
    return scenario->walls.list.count > 0 &&
           strcmp(scenario->planner->type->name, THR_CROWD_AWARE) == 0;
}

/** Appends the bends of an agent's way under that planner, and its end. False if it has no way. */
bool thr_crowd_aware_trace(void *self, thr_world_t *world, thr_row_t row, thr_way_t *way);
