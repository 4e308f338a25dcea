/* Those who have not finished when a run ends: whether they walk, wait, queue or are stuck. */
#pragma once

#include <jansson.h>

/** Prints a summary's key `unfinished` in words, if it has that. */
void thr_stragglers_print(const json_t *summary);
