/* Shapes from and to WKT and GeoJSON, and cutting them, with GEOS. All return NULL on error. */
#pragma once

#include "sim/geometry/shape.h"
#include "sim/scenario/param.h"

/** One or more geometries, which are joined. Polygons must be valid, and may overlap. */
thr_shape_t *thr_shape_from_wkt(thr_arena_t *arena, const char *text, thr_where_t where,
                                thr_error_t *error);

/** The same for a GeoJSON geometry, feature or collection, in metres. */
thr_shape_t *thr_shape_from_geojson(thr_arena_t *arena, const char *text, const char *path,
                                    thr_error_t *error);

/** A file with either. */
thr_shape_t *thr_shape_from_file(thr_arena_t *arena, const char *path, thr_where_t named_at,
                                 thr_error_t *error);

/** The union of boxes, with no corner where the outline runs straight. */
thr_shape_t *thr_shape_from_boxes(thr_arena_t *arena, const thr_box_t *boxes, size_t count,
                                  thr_where_t where, thr_error_t *error);

/** The area less those of `obstacles` (of const thr_shape_t *) that have a size. */
thr_shape_t *thr_shape_subtract(thr_arena_t *arena, const thr_shape_t *area, thr_list_t obstacles,
                                thr_error_t *error);

/** The shape as WKT that reads back exactly. Circles and boxes are polygons. */
const char *thr_shape_wkt(thr_arena_t *arena, const thr_shape_t *shape);
