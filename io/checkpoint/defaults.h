/* A run goes on with the defaults that it began with. */
#pragma once

#include "io/checkpoint/checkpoint.h"

/** Where the scenario has a default element that the checkpoint knows nothing of, puts in the
 *  default of the version that wrote it. Call it before making the world. Not collective. */
bool thr_checkpoint_keep_defaults(thr_checkpoint_t *checkpoint, thr_scenario_t *scenario,
                                  thr_error_t *error);
