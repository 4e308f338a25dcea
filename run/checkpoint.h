#pragma once

#include "run/run.h"

/** What thr_output_bookmark() gave for the checkpoint that this run resumes from; empty if there is
 *  none. Valid from `attach` to `begin`. */
const thr_bytes_t *thr_checkpoint_bookmark(const thr_run_t *run);

/** Writes one now. Collective. */
bool thr_run_checkpoint(thr_run_t *run, thr_error_t *error);
