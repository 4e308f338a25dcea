/* What the section `measure` has found so far. Figures that nothing supports are NAN. */
#pragma once

#include "sim/measure/ledger.h"

typedef enum { THR_GAUGE_LINE, THR_GAUGE_AREA, THR_GAUGE_COLLISIONS } thr_gauge_kind_t;

/** One interval of a time series. */
typedef struct {
    double time;  /* s: its start */
    double value; /* line: people who crossed; area: persons per m2; collisions: how many */
    double speed; /* area: m/s */
} thr_interval_t;

/** The reading of one entry of `measure`. */
typedef struct {
    const char *name;
    thr_gauge_kind_t kind;
    double size;               /* a line's length, or an area's m2 */
    thr_passage_t passage;     /* line: each person's first crossing; collisions: all of them */
    int64_t to_right, to_left; /* line: every crossing, as seen along the line */
    double density, speed;     /* area: means over the time measured */
    double peak_density;       /* area: of the fullest interval */
    const thr_interval_t *samples;
    size_t sample_count;
} thr_reading_t;

/** Seconds from entering to finishing. The last three are within 2 %. */
typedef struct {
    double mean, deviation, median, p95, longest;
} thr_travel_t;

typedef struct {
    thr_passage_t finished;
    thr_travel_t travel;
} thr_arrivals_t;

/** Adjoining squares in which people were held up. */
typedef struct {
    thr_vec_t centre;
    double z;
    thr_box_t bounds;
    double from, until; /* s */
    double seconds;     /* for how long its worst square was congested */
    double person_seconds;
} thr_jam_t;

typedef struct {
    thr_reading_t *readings; /* per entry of `measure` */
    int32_t reading_count;
    thr_arrivals_t everybody;
    thr_arrivals_t *crowds; /* per crowd */
    thr_passage_t *exits;   /* per goal: those who finished there */
    int64_t congested_people;
    double congested_seconds; /* summed over those people */
    thr_jam_t *jams;          /* the worst first */
    size_t jam_count;
    thr_arena_t arena;
} thr_results_t;

/** False if the scenario measures nothing. Collective; all ranks get the same. */
bool thr_results_collect(thr_world_t *world, thr_results_t *results);
void thr_results_free(thr_results_t *results);

/** The reading of that name, or NULL. */
const thr_reading_t *thr_results_reading(const thr_results_t *results, const char *name);
