/* Doors: walls that come and go. Each is one gate of the scenario's walls. */
#pragma once

#include "sim/world/world.h"

typedef struct {
    thr_entry_t entry;
    const thr_shape_t *line, *area; /* one of the two */
    int32_t floor;                  /* or -1 */
    bool shut;                      /* at the start */
    thr_list_t opens, shuts;        /* of double: times in s */
    double every;                   /* s after which those times repeat, or 0 */
    bool wait;                      /* people queue at it instead of looking for another way */
    int32_t gate;                   /* derived */
} thr_door_t;

/** Of thr_door_t. */
thr_list_t thr_doors(const thr_scenario_t *scenario);

/** The door's position in that list, or -1. */
int32_t thr_door_find(const thr_scenario_t *scenario, const char *name);

/** Call it alike on all ranks, in the events phase or between steps. */
void thr_door_set(thr_world_t *world, int32_t door, bool shut);
bool thr_door_is_shut(const thr_world_t *world, int32_t door);

/** The gates as planners see them: doors at which people wait count as open. */
typedef struct {
    const uint8_t *shut; /* per gate; NULL if none is shut. Lasts until a door changes. */
    uint64_t key;        /* differs whenever `shut` does; 0 if none is shut */
} thr_detours_t;

thr_detours_t thr_detours(thr_world_t *world);
