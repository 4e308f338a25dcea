/* Checking and joining figures with GEOS. */
#pragma once

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "io/plan/drawing.h"
#include "io/plan/notes.h"

typedef struct {
    GEOSContextHandle_t geos;
    char complaint[200]; /* from GEOS */
    thr_where_t where;
    thr_error_t *error;
    thr_notes_t *notes;              /* without them, nothing is repaired */
    THR_ARRAY(GEOSGeometry *) parts; /* owned */
} thr_joiner_t;

void thr_joiner_begin(thr_joiner_t *joiner, thr_where_t where, thr_error_t *error);
/** Also destroys `result`, which may be NULL. */
void thr_joiner_end(thr_joiner_t *joiner, GEOSGeometry *result);

/** Adds one valid part for each figure, or refuses. */
bool thr_joiner_add(thr_joiner_t *joiner, const thr_drawing_t *drawing);
/** Takes the parts, and returns their union, or NULL. */
GEOSGeometry *thr_joiner_join(thr_joiner_t *joiner);
/** Refuses a `geometry` that is NULL or empty. */
thr_shape_t *thr_joiner_shape(thr_joiner_t *joiner, thr_arena_t *arena,
                              const GEOSGeometry *geometry);

/** The valid polygons that an invalid one plainly means: what its outline encloses, less what its
 *  holes do. NULL if it could mean something else, or if a wall would be lost. */
GEOSGeometry *thr_polygon_repaired(GEOSContextHandle_t geos, const GEOSGeometry *polygon);
