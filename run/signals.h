/* Signals from outside: SIGUSR1 asks for a checkpoint; Ctrl-C, SIGTERM and SIGUSR2 for a stop. */
#pragma once

#include <stdbool.h>

/** Seconds within which a repeated signal is the same one: `timeout` sends each twice. */
#define THR_SIGNAL_ECHO 0.25

/** Whether this rank was asked to stop. For loops that wait between steps: the next step then ends
 *  the run. It stays true, so that a series of runs ends too. */
bool thr_signals_want_stop(void);
