#pragma once

#include "sim/site/mesh.h"

/** Fills and seals a level mesh with the constrained Delaunay triangles of a polygon. */
bool thr_mesh_triangulate(thr_mesh_t *mesh, const thr_shape_t *area, thr_arena_t *arena,
                          thr_error_t *error);
