/* Ctrl-C, for programs that serve until they get it. */
#pragma once

#include <stdbool.h>

/** From now on Ctrl-C and SIGTERM only make thr_is_interrupted() true. */
void thr_catch_interrupts(void);
bool thr_is_interrupted(void);
