/* Warnings are held back until the import has succeeded, so that a refusal is the only message. */
#pragma once

#include "base/error.h"

/** `path` is the file that it is about. */
void thr_map_warn(const char *path, const char *format, ...) THR_PRINTF(2, 3);

/** Forgets the warnings, after printing them to standard error if `is_wanted`. */
void thr_map_flush_warnings(bool is_wanted);
