/* Starting ranks, and MPI within them. */
#pragma once

#include "base/memory.h"

/** Whether mpirun or srun started this process. */
bool thr_launch_is_rank(void);

/** This process's rank in its job, or 0. Works before and after MPI. */
int thr_launch_rank(void);

/** False, with an error, if the Python package has started this program with its spare libmpi,
 * which cannot start MPI (python/throng/program.py). */
bool thr_launch_has_mpi(thr_error_t *error);

/** Runs this program with these words, which end with NULL, on `ranks` local ranks, and exits with
 * their status. Returns, with an error, only if they cannot be started. */
bool thr_launch_ranks(char *const *argv, int ranks, bool keeps_checkpoints, thr_error_t *error);

/** MPI_Init_thread (funnelled), with the settings that keep output safe and start-up quick. Ends
 * the process with status 2 if it is one of several that a launcher started and MPI did not join.
 */
void thr_launch_mpi_begin(void);
void thr_launch_mpi_end(void);

/* ---- Between launch.c and supervisor.c ---- */

/** From rank 0 to the supervisor, which keeps it pending. Any other process would ignore it. */
#define THR_SIGNAL_STARTED SIGURG

/** The signal with which mpirun ends its ranks before they can finish their files. */
int thr_launch_fatal_signal(void);

/** Puts into the environment what mpirun and its ranks need to run on this host alone. */
void thr_launch_prepare_mpirun(int ranks);
