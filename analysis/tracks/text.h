/* Trajectories as text: the Jülich archive's files, PeTrack's, JuPedSim's and CSV tables. */
#pragma once

#include "analysis/tracks/tracks.h"

/** What a file says about itself; 0 where it is silent. */
typedef struct {
    double fps;
    double unit; /* in metres */
} thr_tracks_header_t;

/** Pushes the file's samples, in its own unit, onto `tracks`, which is left unfinished.
 *
 *  Columns are id, frame, x, y and optionally z, in that order unless a header row names them.
 *  A header may have a time instead of the frame. One that lacks a needed column is refused. */
bool thr_tracks_read_text(thr_tracks_t *tracks, thr_tracks_header_t *header, const char *path,
                          thr_error_t *error);

/** The length in metres of a unit such as "cm" or "Metres", or 0. */
double thr_length_unit(const char *name);
