#pragma once

#include "sim/site/floors.h"

/** The floor less its obstacles. */
const char *thr_floor_wkt(thr_arena_t *arena, const thr_floor_t *floor);

/** The walkable area as WKT; of a building, all floors seen from above. A scenario on the open
 * plane gets a box round itself and `visited`, less its solid obstacles, so that analysis tools
 * still have one polygon that holds everybody. */
const char *thr_outline_wkt(thr_arena_t *arena, const thr_scenario_t *scenario, thr_box_t visited);
