/* Turns a running world into the rows of a result: frames, events and people. */
#pragma once

#include "io/output/appender.h"
#include "sim/world/world.h"

typedef struct {
    thr_world_t *world;
    thr_appender_t *appender; /* NULL until the recording begins */
    double fps;
    bool detailed;
    int64_t next_frame;
    int64_t backlog;  /* about how many rows the busiest rank has waiting; alike on all ranks */
    thr_box_t bounds; /* of this rank's samples */

    float *class;
    thr_facing_t facing;
    thr_fixed_t *from_x, *from_y; /* before the move; bound only if frames fall between steps */
    float *from_z;
} thr_recorder_t;

/** The scenario's frame rate, or else the one nearest to 10 whose frames fall on steps. */
double thr_recorder_default_fps(const thr_scenario_t *scenario);

/** Call it while the world is empty. `recorder` must stay where it is. */
void thr_recorder_attach(thr_recorder_t *recorder, thr_world_t *world, double fps, bool detailed);

/** Records the people who are there and, if one falls on this step, the first frame. Collective. */
bool thr_recorder_begin(thr_recorder_t *recorder, thr_appender_t *appender, thr_error_t *error);

/** Instead of that, for a file that holds everything up to and including this step. */
void thr_recorder_continue(thr_recorder_t *recorder, thr_appender_t *appender);

/** Records the step that was just made. Collective; it communicates only when it flushes. */
bool thr_recorder_step(thr_recorder_t *recorder, thr_error_t *error);
