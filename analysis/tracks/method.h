/* Flow, density and speed from trajectories, the same way for simulated and filmed people.
 * docs/report.md states the method. A figure that cannot be measured is NaN. */
#pragma once

#include "analysis/tracks/tracks.h"

/** Heights from `low` up to, but without, `high`. */
typedef struct {
    double low, high;
} thr_storey_t;

#define THR_ANY_STOREY ((thr_storey_t){-INFINITY, INFINITY})

static inline bool thr_storey_has(thr_storey_t storey, double z)
{
    return z >= storey.low && z < storey.high;
}

/** Each track's first crossing of a line, in either direction. */
typedef struct {
    THR_ARRAY(int32_t) frames; /* rising; a crossing's frame is the first on the far side */
    size_t rightward;          /* how many of them went to the line's right */
    double fps;
} thr_crossings_t;

/** `line` is a THR_SHAPE_LINE. Release the result with free(crossings.frames.items). */
thr_crossings_t thr_tracks_cross(const thr_tracks_t *tracks, const thr_shape_t *line);
thr_crossings_t thr_tracks_cross_on(const thr_tracks_t *tracks, const thr_shape_t *line,
                                    thr_storey_t storey);

typedef struct {
    thr_frames_t window;
    double flow; /* persons/s */
} thr_flow_t;

/** Of N crossings, from number round(0.1 N) to number round(0.9 N), counting from 1. */
thr_flow_t thr_flow_steady(const thr_crossings_t *crossings);
/** The crossings after the window's first frame and up to its last, over its duration. */
thr_flow_t thr_flow_within(const thr_crossings_t *crossings, thr_frames_t window);
/** N - 1 over the time from the first crossing to the last. */
thr_flow_t thr_flow_overall(const thr_crossings_t *crossings);

/** Who was in an area, frame by frame. */
typedef struct {
    thr_frames_t frames; /* those of the tracks */
    double size;         /* m2 */
    struct thr_occupants {
        int32_t count;
        int32_t timed; /* how many of them have a speed */
        double speed_sum;
    } * by_frame; /* release it with free() */
} thr_occupancy_t;

thr_occupancy_t thr_tracks_occupy(const thr_tracks_t *tracks, const thr_shape_t *area);
thr_occupancy_t thr_tracks_occupy_on(const thr_tracks_t *tracks, const thr_shape_t *area,
                                     thr_storey_t storey);

typedef struct {
    double density; /* persons/m2: the mean head count over the area's size */
    double speed;   /* m/s: the mean over all person-frames */
} thr_crowding_t;

/** Over the frames of `window` that the tracks cover. */
thr_crowding_t thr_crowding(const thr_occupancy_t *occupancy, thr_frames_t window);
