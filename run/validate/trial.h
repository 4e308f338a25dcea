/* One run of a shipped scenario, on one rank, for a test. */
#pragma once

#include "analysis/tracks/method.h"
#include "run/validate/exam.h"
#include "sim/measure/results.h"

typedef struct {
    const char *name, *yaml;
} thr_shipped_t;

/** The files of scenarios/validation/, ended by {0}. */
extern const thr_shipped_t thr_shipped[];

typedef struct {
    const char *scenario;
    const char *changes; /* KEY=VALUE as for --set, with ';' between; may be NULL */
    int seed;            /* counts from the exam's first */
    bool tracked;
    const char *picture; /* if not NULL, the first seed's tracks are drawn under this title */
} thr_setup_t;

/** A trial that could not be run fails the test. It then has no scenario and no tracks, and its
 *  figures are NAN, so a test need not ask. */
typedef struct {
    thr_scenario_t *scenario;
    double time; /* s until everybody had finished; NAN if not all did */
    thr_results_t results;
    thr_tracks_t tracks; /* at about 20 frames per second */
} thr_trial_t;

/** The scenario as a trial would get it, or NULL. */
thr_scenario_t *thr_trial_scenario(const thr_exam_t *exam, thr_setup_t setup, thr_error_t *error);

thr_trial_t thr_trial_run(thr_exam_t *exam, thr_setup_t setup);
void thr_trial_free(thr_trial_t *trial);

const thr_reading_t *thr_trial_reading(const thr_trial_t *trial, const char *name);
/** The line or area of an entry of `measure`, or NULL. */
const thr_shape_t *thr_trial_shape(const thr_trial_t *trial, const char *name);

/** The mean of thr_trial_t.time over the exam's seeds. */
double thr_mean_time(thr_exam_t *exam, thr_setup_t setup);
