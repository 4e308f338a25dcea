#pragma once

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "sim/geometry/shape.h"

/** A collection of constrained Delaunay triangles that cover the polygon and share whole edges, or
 *  NULL. The caller destroys it. */
GEOSGeometry *thr_triangles(GEOSContextHandle_t geos, const thr_shape_t *area);
