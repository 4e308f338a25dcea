/* One run or laboratory trial, with all that a report needs to know about it. */
#pragma once

#include "analysis/tracks/method.h"
#include "analysis/tracks/text.h"

/** A line or an area at which to measure. */
typedef struct {
    const char *name;
    const thr_shape_t *shape;
    thr_storey_t storey;
    double from, until; /* s; a time window, unless they are 0 and infinity */
} thr_probe_t;

/** A place that is drawn: a goal, or a part of a level. */
typedef struct {
    const char *name;
    const thr_shape_t *shape;
    double z;
} thr_landmark_t;

/** All floors at one height, with the stairs and landings near it; or the whole plane. */
typedef struct {
    const char *name; /* NULL for the whole plane */
    double z;
    thr_storey_t storey;
    THR_ARRAY(thr_shape_t) ground; /* empty if the geometry is unknown */
    THR_ARRAY(thr_shape_t) obstacles;
} thr_study_level_t;

typedef struct {
    thr_vec_t a, b;
    thr_storey_t storey;
} thr_study_wall_t;

typedef struct {
    double time, travel;      /* s */
    const char *exit, *crowd; /* NULL where unknown; one pointer per exit, and per crowd */
} thr_finish_t;

typedef struct {
    const char *path;
    const char *label; /* short, and different from any other study's in the report */
    const char *title; /* or NULL */
    const char *about; /* where it comes from, in a line */

    /** Its frame k is the file's frame k * stride + phase. Long results are thinned. */
    thr_tracks_t tracks;
    int32_t stride, phase;

    const thr_shape_t *area;             /* where people may be, or NULL */
    THR_ARRAY(thr_study_level_t) levels; /* from the lowest; at least one */
    THR_ARRAY(thr_study_wall_t) walls;   /* may be empty if `area` says it all */
    THR_ARRAY(thr_landmark_t) goals;
    THR_ARRAY(thr_probe_t) probes;

    bool is_simulated; /* by Throng; otherwise people finish where their tracks end */
    size_t people;
    double end;                       /* s */
    bool is_complete;                 /* everybody has finished */
    THR_ARRAY(thr_finish_t) finishes; /* by time */

    THR_ARRAY(const char *) warnings; /* without the file's name */
    thr_arena_t arena;
} thr_study_t;

/** Reads HDF5 or text into a zeroed study. `given` fills in what the file does not say. Free the
 *  study whether or not this succeeds. */
bool thr_study_load(thr_study_t *study, const char *path, thr_tracks_header_t given,
                    thr_error_t *error);
void thr_study_free(thr_study_t *study);

/** Replaces the walkable area of a study on one level. */
void thr_study_set_area(thr_study_t *study, const thr_shape_t *area);

void thr_study_warn(thr_study_t *study, const char *format, ...) THR_PRINTF(2, 3);

/** The walkable share of a square, by a grid of so many probes each way. 1 without a geometry. */
double thr_study_level_share(const thr_study_level_t *level, thr_vec_t corner, double side,
                             int probes);
/** Whether a wall stands on the level, or on a landing that belongs to it. */
bool thr_study_level_shows(const thr_study_level_t *level, const thr_study_wall_t *wall);
/** The index of the level that a height belongs to. */
size_t thr_study_level_at(const thr_study_t *study, double z);

/** The file's own number for one of the tracks' frames. */
static inline int64_t thr_study_file_frame(const thr_study_t *study, int32_t frame)
{
    return (int64_t)frame * study->stride + study->phase;
}

/** Seconds since the file's frame 0. */
static inline double thr_study_time(const thr_study_t *study, int32_t frame)
{
    return (double)thr_study_file_frame(study, frame) / (study->tracks.fps * study->stride);
}

/* ---- Between study.c and study_result.c ---- */

/** Reads an HDF5 file's samples, unfinished, and all that it says about the place and the people.
 */
bool thr_study_read_result(thr_study_t *study, thr_error_t *error);
