#pragma once

#include "cli/command.h"
#include "io/scenario/load.h"

/** The scenario that a `run` names, by its operand or Menge's flags, and how to read it. `*path` is
 *  NULL if only --scene and --behavior name it. */
bool thr_named_scenario(const thr_arguments_t *arguments, const char **path,
                        thr_read_options_t *read, thr_error_t *error);
