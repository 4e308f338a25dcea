/* The way that a person means to walk, as the bus shows it. */
#pragma once

#include "net/message.h"
#include "sim/wayfinding/intent.h"

/** For an owned agent, between steps. Not collective, and changes no result. */
Throng__Way *thr_describe_way(thr_world_t *world, thr_row_t row, thr_arena_t *arena);

/** A way without points. The note is copied. */
Throng__Way *thr_describe_no_way(thr_arena_t *arena, const char *note);

/** As thr_intended_way(), along the trails; false unless the planner `trail` leads this agent. */
bool thr_intended_hike(thr_world_t *world, thr_row_t row, thr_way_t *way);
