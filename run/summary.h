/* What a run says about itself at its end. */
#pragma once

#include "run/run.h"

/** Refuses a --summary that cannot be written, and leaves an existing one as it is. */
bool thr_summary_check(const thr_run_t *run, thr_error_t *error);

/** Fills run->summary. `seconds` is the wall time of the `steps` steps of this process. Collective.
 */
bool thr_summary_fill(thr_run_t *run, int64_t steps, double seconds, thr_error_t *error);

/** Writes --summary and prints the closing table, on rank 0. */
bool thr_summary_publish(const thr_run_t *run, thr_error_t *error);

/** Writes JSON so that the file is never seen half written. */
bool thr_summary_write(const json_t *summary, const char *path, thr_error_t *error);
