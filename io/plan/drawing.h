/* What a WKT or GeoJSON text draws, in metres, before its figures are checked and joined. */
#pragma once

#include "io/plan/notes.h"
#include "sim/geometry/shape.h"

/** A point, a line or a polygon, whose first chain is its outline and whose others are holes. */
typedef struct {
    int dimension; /* 0, 1 or 2 */
    size_t first_chain, chain_count;
    int line;
    const char *label; /* a word such as "obstacle", if the file calls it solid; or NULL */
    double z;          /* of its first point; NAN if it has none */
} thr_figure_t;

typedef struct {
    /* Set these first; zero will do for the first two. */
    double scale;      /* m per unit of the file */
    thr_vec_t origin;  /* where its (0, 0) goes */
    thr_where_t where; /* readers move its line along */
    thr_error_t *error;
    thr_notes_t *notes; /* may be NULL */

    THR_ARRAY(thr_vec_t) points;
    THR_ARRAY(size_t) chain_ends; /* positions in `points`; a ring repeats its first point */
    THR_ARRAY(thr_figure_t) figures;
    size_t arc_points;
    char system[80]; /* the coordinate system that the text names, or "" */
} thr_drawing_t;

/* The readers. They, and all below that return bool, set the drawing's error if they fail. */
bool thr_drawing_read_wkt(thr_drawing_t *drawing, const char *text, bool count_lines);
bool thr_drawing_read_geojson(thr_drawing_t *drawing, const char *text);
/** Circles and boxes become polygons. */
void thr_drawing_add_shape(thr_drawing_t *drawing, const thr_shape_t *shape);

/* For readers: begin a figure, then add points and end each chain. */
thr_figure_t *thr_drawing_begin(thr_drawing_t *drawing, int dimension);
/** From the file's coordinates to metres. */
thr_vec_t thr_drawing_place(const thr_drawing_t *drawing, double x, double y, double z);
bool thr_drawing_add(thr_drawing_t *drawing, thr_vec_t point);
/** Goes on from the last point along the circle through `via` to `to`, in straight pieces. They
 *  are the same on every machine, and in either direction. */
bool thr_drawing_add_arc(thr_drawing_t *drawing, thr_vec_t via, thr_vec_t to);
bool thr_drawing_end_chain(thr_drawing_t *drawing);

/** The position in `points` at which that chain starts, or at which the next one will. */
static inline size_t thr_drawing_chain_start(const thr_drawing_t *drawing, size_t chain)
{
    return chain ? drawing->chain_ends.items[chain - 1] : 0;
}

thr_box_t thr_drawing_bounds(const thr_drawing_t *drawing);
void thr_drawing_free(thr_drawing_t *drawing);
