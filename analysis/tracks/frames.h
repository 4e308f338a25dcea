/* Frames for a table that gives only times. */
#pragma once

#include "analysis/tracks/tracks.h"

/** Gives each sample the frame of its time in `times` (s), and sets `fps`. Refuses times that are
 *  not on one even beat. */
bool thr_tracks_frames_from_times(thr_tracks_t *tracks, const double *times, double *fps,
                                  thr_where_t where, thr_error_t *error);
