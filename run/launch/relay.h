/* Passes on what mpirun and its ranks write to standard error, less mpirun's notices that a rank
 * failed. Open MPI 5 has no setting to silence those, and they would bury the rank's own message.
 */
#pragma once

#include <pthread.h>

/** Starts a thread that copies the descriptor to standard error until its end, and closes it. */
pthread_t thr_relay_start(int descriptor);
