#pragma once

#include <stdbool.h>

/** Whether two UTF-8 names differ at most in letter case and in how their accents are encoded. */
bool thr_names_match(const char *a, const char *b);
