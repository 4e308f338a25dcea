/* The options that name a scenario and change it. */
#pragma once

#include "cli/command.h"
#include "run/source.h"

extern const thr_option_t thr_override_options[];
/** Menge's -p, -s, -b and --subSteps. */
extern const thr_option_t thr_menge_options[];
extern const thr_option_t thr_plugin_options[];

/** Reads the first operand, and those of the above that the command has. */
bool thr_source_parse(const thr_arguments_t *arguments, thr_source_t *source, thr_error_t *error);
