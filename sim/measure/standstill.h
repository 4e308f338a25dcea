/* Who has not got on for a while, and where. Watching moves nobody and leaves the state hash alone;
 * the findings are the same on any number of ranks and across a resume. */
#pragma once

#include "sim/world/world.h"

/** Metres that somebody must get from where they were, to count as walking. */
#define THR_STANDSTILL_RANGE 1.0

typedef enum {
    THR_IS_STUCK,
    THR_IS_QUEUEING, /* others there move toward the same goal, and people are still leaving */
    THR_IS_AT_SIGNAL /* at a shut door with `wait` */
} thr_standstill_kind_t;

/** Adjoining squares with people who are bound for one goal, and do not get on. */
typedef struct {
    thr_standstill_kind_t kind;
    int64_t people, first_id;
    thr_vec_t at; /* the middle of the people in its fullest square */
    double z;
    int32_t goal, state; /* the goal is -1 for points of their own; the state is the first id's */
    int32_t door;        /* one nearby that is shut, or -1 */
    double since;        /* s: for whoever has been there longest */
} thr_standstill_t;

typedef struct {
    int64_t walking, waiting, queueing, stuck; /* all who have not finished */
    double patience;                           /* s without getting on that were needed */
    THR_ARRAY(thr_standstill_t) places;        /* by kind, then the fullest first; free the items */
} thr_standstills_t;

/** Call it before the world starts or resumes. */
void thr_standstills_watch(thr_world_t *world);

/** Collective; all ranks get the same. */
thr_standstills_t thr_standstills_find(thr_world_t *world);
