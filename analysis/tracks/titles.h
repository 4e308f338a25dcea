/* The header of a table of trajectories: which column is which. */
#pragma once

#include "io/text/units.h"

typedef enum {
    THR_TRACK_ID,
    THR_TRACK_FRAME,
    THR_TRACK_X,
    THR_TRACK_Y,
    THR_TRACK_Z,
    THR_TRACK_TIME,
    THR_TRACK_FIELDS,
} thr_track_field_t;

typedef struct {
    int column[THR_TRACK_FIELDS]; /* -1 for a field that is absent */
    thr_title_t title[THR_TRACK_FIELDS];
    int count;      /* of all columns */
    int known;      /* how many fields are there */
    char separator; /* ' ' stands for any run of spaces and tabs */
} thr_track_titles_t;

/** Parts the line in the way that finds most fields and, of those, suits rows of `cells` cells. */
thr_track_titles_t thr_track_titles(const char *line, int cells);

/** The first needed field that is absent, as "id", "frame or time", "x" or "y"; or NULL. */
const char *thr_track_titles_lack(const thr_track_titles_t *titles);
