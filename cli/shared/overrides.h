/* The options that change a scenario, which `run` and `check` share. */
#pragma once

#include "cli/command.h"
#include "io/scenario/load.h"

extern const thr_option_t thr_override_options[];

/** Applies them all but --model, which the reader takes. */
bool thr_overrides_apply(const thr_arguments_t *arguments, thr_document_t *document,
                         thr_error_t *error);

void thr_print_warnings(const thr_scenario_t *scenario);
