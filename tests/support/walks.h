/* Following one person through a run. */
#pragma once

#include "tests/support/suite.h"

typedef struct {
    bool arrived;
    double seconds, metres;
    thr_box_t bounds; /* of the track */
    float z_low, z_high;
    int crossings; /* steps through a wall that existed for the person */
} thr_walk_log_t;

/** Steps until person `id` has left or the clock shows `until`. */
thr_walk_log_t thr_test_follow(thr_world_t *world, int64_t id, double until);

/** The same for person 0 of a new world, whose YAML is formatted as by printf. */
thr_walk_log_t thr_test_walk(double until, const char *format, ...) THR_PRINTF(2, 3);

/** Formats into a buffer that lasts until the next call. */
const char *thr_test_text(const char *format, ...) THR_PRINTF(1, 2);
