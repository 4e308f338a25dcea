/* `run --repeat` and `--sweep`: a series of runs, spread over the ranks, and its statistics. */
#pragma once

#include "run/run.h"

bool thr_series_wanted(const thr_arguments_t *arguments);

/** Collective over MPI_COMM_WORLD. */
bool thr_series_run(const thr_arguments_t *arguments, thr_error_t *error);

/* ---- Among the files of this folder ---- */

/** One --sweep. */
typedef struct {
    const char *key;
    THR_ARRAY(const char *) values;
} thr_sweep_t;

/** A case is one combination of the sweeps' values; it is run `repeats` times, with rising seeds.
 *  Run number `case * repeats + repeat` is the same on any number of ranks. */
typedef struct {
    const thr_arguments_t *arguments;
    const char *path; /* of the scenario; may be NULL */
    thr_read_options_t read_options;
    THR_ARRAY(thr_sweep_t) sweeps;
    int64_t cases, repeats;
    int64_t *first_seeds; /* per case */
    thr_arena_t arena;
} thr_run_plan_t;

/** Reads the options, and refuses the series if any case is bad input. Free the plan either way. */
bool thr_series_plan(thr_run_plan_t *plan, const thr_arguments_t *arguments, thr_error_t *error);
void thr_series_plan_free(thr_run_plan_t *plan);

/** The value that a sweep has in a case. The last sweep changes fastest. */
const char *thr_series_value(const thr_run_plan_t *plan, int64_t which, size_t sweep);

/** The arguments of one run. Release them with free(given.items). */
thr_arguments_t thr_series_arguments(thr_run_plan_t *plan, int64_t run);

/** The series' summary, from an array of the runs' summaries with null for those not made. */
json_t *thr_series_summarise(const thr_run_plan_t *plan, const json_t *runs);
void thr_series_print(const json_t *summary);
