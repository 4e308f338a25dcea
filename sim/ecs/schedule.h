/* Systems, and the order that is derived from what they declare. */
#pragma once

#include "base/memory.h"

typedef struct thr_world thr_world_t;

/** The parts of one step, in order. */
typedef enum {
    THR_PHASE_EVENTS,   /* events, doors, moving goals */
    THR_PHASE_BEHAVE,   /* the state machine; the last chance to teleport or change a property */
    THR_PHASE_SETTLE,   /* removal, census, migration, sorting: the only phase that moves rows */
    THR_PHASE_PLAN,     /* preferred velocity, then its modifiers */
    THR_PHASE_INTERACT, /* ghosts, locomotion models and whatever else looks at neighbours */
    THR_PHASE_MOVE,     /* positions change, and world->step counts up */
    THR_PHASE_OBSERVE,  /* elevation, measurements, slow changes of properties */
    THR_PHASE_SPAWN,
    THR_PHASE_COUNT
} thr_phase_t;

/** Within a phase, a system runs after those that it names in `after`, and after those that write
 *  what it only reads. The rest go by name. Lists are names with spaces between. */
typedef struct {
    const char *name;
    thr_phase_t phase;
    void (*run)(void *self, thr_world_t *world);
    void *self;
    const char *reads, *writes, *after;
    bool at_start; /* also runs once before the first step, after the crowds are placed */
} thr_system_t;

typedef struct {
    THR_ARRAY(thr_system_t) systems;
    double seconds[THR_PHASE_COUNT]; /* wall time so far */
} thr_schedule_t;

extern const char *const thr_phase_names[THR_PHASE_COUNT];

/** Sorts the systems. Fails if they wait for each other in a circle. */
bool thr_schedule_order(thr_schedule_t *schedule, thr_error_t *error);
void thr_schedule_run(thr_schedule_t *schedule, thr_world_t *world);
