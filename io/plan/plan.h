/* Shapes as users give them: scaled, checked, repaired and joined. All return NULL on error. */
#pragma once

#include "io/plan/notes.h"
#include "io/scenario/picture.h"

/** Zero is the plain reading of io/scenario/geometry.h. */
typedef struct {
    thr_notes_t *notes; /* or NULL: then nothing is repaired, since nobody would be told */
    double scale;       /* m per unit of the file; 0 if none is given */
    thr_vec_t origin;   /* where the file's (0, 0) goes */
    bool is_ground;     /* people walk on it; needs `notes` */
    const char *system; /* the scenario's coordinate system, or NULL */
} thr_plan_reading_t;

thr_shape_t *thr_plan_from_wkt(thr_arena_t *arena, const char *text, thr_where_t where,
                               const thr_plan_reading_t *reading, thr_error_t *error);

/** WKT or GeoJSON, from the file `path`. */
thr_shape_t *thr_plan_from_text(thr_arena_t *arena, const char *text, const char *path,
                                const thr_plan_reading_t *reading, thr_error_t *error);
thr_shape_t *thr_plan_from_file(thr_arena_t *arena, const char *path, thr_where_t named_at,
                                const thr_plan_reading_t *reading, thr_error_t *error);

/** Whether the file is a PNG or JPEG picture, whatever its name. */
bool thr_plan_is_picture(const char *path);
thr_shape_t *thr_plan_from_picture(thr_arena_t *arena, const char *path,
                                   const thr_picture_layout_t *layout, thr_where_t named_at,
                                   thr_notes_t *notes, thr_error_t *error);

/** The union of shapes that are all polygons or all lines. */
thr_shape_t *thr_plan_join(thr_arena_t *arena, const thr_shape_t *const *shapes, size_t count,
                           thr_where_t where, const thr_plan_reading_t *reading,
                           thr_error_t *error);
