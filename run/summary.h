/* What a run says about itself at its end. */
#pragma once

#include "run/run.h"

/** Refuses a --summary that cannot be written, and leaves an existing one as it is. */
bool thr_summary_check(const thr_run_options_t *options, const thr_team_t *team,
                       thr_error_t *error);

/** A new reference to the figures as they stand, with what run->summary has. Collective. */
json_t *thr_summary_make(thr_run_t *run, thr_error_t *error);

/** A new reference to rank 0's summary, as it stands or as the run finished. Collective. */
json_t *thr_summary_of_first(thr_run_t *run, thr_error_t *error);

/** Writes --summary and prints the closing table, on rank 0. */
bool thr_summary_publish(const thr_run_t *run, thr_error_t *error);

/** Writes JSON so that the file is never seen half written. */
bool thr_summary_write(const json_t *summary, const char *path, thr_error_t *error);
