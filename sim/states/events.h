/* The section `events`: when a trigger fires, effects act on the people whom a condition picks.
 *
 * Events are tested in their written order, once per step, by the system "events" of the events
 * phase, and act at once. */
#pragma once

#include "sim/world/world.h"

/** The kind "trigger". */
typedef struct {
    /** Called once per step, on all ranks, which must all get the same answer. */
    bool (*fires)(void *self, thr_world_t *world);
    /** Optional: called likewise, once, before any event of the first step. */
    void (*start)(void *self, thr_world_t *world);
} thr_trigger_ops_t;

/** The kind "effect". */
typedef struct {
    /** Called on all ranks, with the owned agents that the event picks; there may be none. */
    void (*apply)(void *self, thr_world_t *world, thr_rows_t rows);
    bool on_people; /* false if it ignores `rows`, as a door does */
} thr_effect_ops_t;

/** Makes the event of that name, and all whose external trigger has that name, happen in the next
 *  step. Call it alike on all ranks, between steps. Refuses an unknown name as bad usage, with
 *  advice. */
bool thr_events_fire(thr_world_t *world, const char *name, thr_error_t *error);

/** Whether thr_events_fire() would take the name. Changes nothing, so one rank may ask. */
bool thr_events_know(const thr_scenario_t *scenario, const char *name, thr_error_t *error);

/** The step in which an event last happened, or -1. */
int64_t thr_event_last(thr_world_t *world, int32_t event);

/** How many owned agents the condition holds for. Stores their rows, unless `rows` is NULL. */
int32_t thr_events_pick(thr_world_t *world, const thr_element_t *condition, thr_row_t *rows);
