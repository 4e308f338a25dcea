/* Trajectories in memory, whether simulated or filmed. */
#pragma once

#include "sim/geometry/shape.h"

typedef struct {
    int64_t id;
    int32_t frame;
    float z;
    thr_vec_t at;
} thr_footprint_t;

/** One unbroken walk, by rising frame. A person has several only if they jump (a teleport, or the
 *  seam of a periodic corridor), so that a jump neither crosses lines nor counts as speed. */
typedef struct {
    const thr_footprint_t *samples;
    size_t count;
    const thr_vec_t *came_at, *left_at; /* just before and after the samples; NULL if unknown */
} thr_track_t;

/** Where a person appeared or vanished, which may be between two frames. */
typedef struct {
    int64_t id;
    thr_vec_t at;
} thr_track_end_t;

typedef THR_ARRAY(thr_track_end_t) thr_track_ends_t;

/** Frames `from` to `to`, both included. Empty if to < from. */
typedef struct {
    int32_t from, to;
} thr_frames_t;

/** Start with {.fps = ...}, push samples in any order, then call thr_tracks_finish(). */
typedef struct {
    double fps;
    THR_ARRAY(thr_footprint_t) samples; /* once finished: by id, then frame */

    /* Derived. */
    THR_ARRAY(thr_track_t) list;
    size_t people;
    size_t repeats; /* samples that were dropped because their person already had that frame */
    thr_frames_t frames;
    thr_box_t bounds;

    /* Optional, in any order. Without them, a line beside a source or an exit misses people. */
    thr_track_ends_t entries, exits;
} thr_tracks_t;

void thr_tracks_finish(thr_tracks_t *tracks);
void thr_tracks_free(thr_tracks_t *tracks);

/** Speed in the plane at a track's sample: the distance between five frames earlier and five frames
 *  later, over the time between, and one-sided near the track's ends. Below 10 frames per second
 *  the reach is half a second instead, or one frame. NaN for a track of one sample. */
double thr_track_speed(const thr_track_t *track, size_t index, double fps);
