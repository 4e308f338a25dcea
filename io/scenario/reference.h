/* The reference for all that a scenario can say, from the parameter tables. */
#pragma once

#include "base/error.h"

/** Prints a kind, an element, a key or a property; with NULL, everything. Refuses other names. */
bool thr_reference_print(const char *filter, thr_error_t *error);
