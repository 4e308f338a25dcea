/* Files as tapes for the player. */
#pragma once

#include "net/player/tape.h"

/** A recording or an HDF5 result. NULL if the file cannot be played. */
thr_tape_t *thr_tape_open(const char *path, thr_error_t *error);
