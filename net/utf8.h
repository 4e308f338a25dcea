/* Text on the bus must be UTF-8, or clients cannot decode the message that holds it. */
#pragma once

#include "base/memory.h"

bool thr_is_utf8(const char *text);

/** A copy in which '?' stands for each byte that is not UTF-8, as at the end of a message that was
 *  cut short. NULL gives "". */
char *thr_utf8_copy(thr_arena_t *arena, const char *text);
