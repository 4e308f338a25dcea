/* Routes as a scenario writes them, wherever it does: lists of thr_stop_t. */
#pragma once

#include "sim/world/world.h"

extern const thr_record_t thr_stop_record;

/** As thr_route_add(). */
int32_t thr_route_add_stops(thr_world_t *world, thr_list_t stops);
