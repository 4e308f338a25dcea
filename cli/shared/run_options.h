/* The options of `throng run`. */
#pragma once

#include "cli/command.h"
#include "run/options.h"

/** For thr_command_t.more_options. */
const thr_option_t *thr_run_option_tables(size_t index);

bool thr_run_options_parse(const thr_arguments_t *arguments, thr_run_options_t *options,
                           thr_error_t *error);
