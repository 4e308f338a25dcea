#pragma once

#include <time.h>

/** Seconds on a clock that never jumps. For timing; never for results. */
static inline double thr_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
