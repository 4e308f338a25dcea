#include "io/nav/triangles.h"

#include "sim/geometry/sight.h"

#define CUT_ANGLE 1.234  /* radians; parallel to no wall of a usual plan */
#define CUT_OVERLAP 1e-6 /* m */

static GEOSGeometry *make_ring(GEOSContextHandle_t geos, const thr_chain_t *chain)
{
    GEOSCoordSequence *points = GEOSCoordSeq_create_r(geos, (unsigned)chain->count + 1, 2);
    for (int32_t i = 0; i <= chain->count; i++) {
        thr_vec_t p = chain->points[i % chain->count];
        GEOSCoordSeq_setXY_r(geos, points, (unsigned)i, p.x, p.y);
    }
    return GEOSGeom_createLinearRing_r(geos, points);
}

static GEOSGeometry *make_polygons(GEOSContextHandle_t geos, const thr_shape_t *area)
{
    GEOSGeometry **parts = thr_alloc((size_t)area->chain_count, sizeof(GEOSGeometry *));
    GEOSGeometry **holes = thr_alloc((size_t)area->chain_count, sizeof(GEOSGeometry *));
    unsigned part_count = 0;
    for (int32_t i = 0; i < area->chain_count;) {
        GEOSGeometry *shell = make_ring(geos, &area->chains[i++]);
        unsigned hole_count = 0;
        while (i < area->chain_count && area->chains[i].is_hole)
            holes[hole_count++] = make_ring(geos, &area->chains[i++]);
        parts[part_count++] = GEOSGeom_createPolygon_r(geos, shell, holes, hole_count);
    }
    GEOSGeometry *all = GEOSGeom_createCollection_r(geos, GEOS_MULTIPOLYGON, parts, part_count);
    free(parts);
    free(holes);
    return all;
}

/* A line from `from` to just beyond the first edge of the area that lies that way. */
static GEOSGeometry *make_cut(GEOSContextHandle_t geos, const thr_shape_t *area, thr_vec_t from,
                              thr_vec_t way)
{
    double length = thr_distance(area->bounds.min, area->bounds.max);
    thr_vec_t start = thr_add(from, thr_scale(way, CUT_OVERLAP));
    for (const thr_chain_t *ring = area->chains; ring < area->chains + area->chain_count; ring++) {
        for (int32_t i = 0; i < ring->count; i++) {
            thr_vec_t a = ring->points[i], b = ring->points[(i + 1) % ring->count];
            if (thr_segments_meet(start, thr_add(from, thr_scale(way, length)), a, b))
                length = thr_cross(thr_sub(a, from), thr_sub(b, a)) / thr_cross(way, thr_sub(b, a));
        }
    }
    thr_vec_t to = thr_add(from, thr_scale(way, length + CUT_OVERLAP));
    GEOSCoordSequence *ends = GEOSCoordSeq_create_r(geos, 2, 2);
    GEOSCoordSeq_setXY_r(geos, ends, 0, from.x, from.y);
    GEOSCoordSeq_setXY_r(geos, ends, 1, to.x, to.y);
    return GEOSGeom_createLineString_r(geos, ends);
}

static thr_vec_t farthest_toward(const thr_chain_t *ring, thr_vec_t way)
{
    thr_vec_t best = ring->points[0];
    for (int32_t i = 1; i < ring->count; i++)
        best = thr_dot(thr_sub(ring->points[i], best), way) > 0 ? ring->points[i] : best;
    return best;
}

/* The area's rings and two cuts from each hole, split wherever they meet. */
static GEOSGeometry *make_cut_outline(GEOSContextHandle_t geos, const thr_shape_t *area)
{
    GEOSGeometry **lines = thr_alloc(3 * (size_t)area->chain_count, sizeof(GEOSGeometry *));
    unsigned count = 0;
    for (const thr_chain_t *ring = area->chains; ring < area->chains + area->chain_count; ring++) {
        lines[count++] = make_ring(geos, ring);
        for (int sign = -1; ring->is_hole && sign <= 1; sign += 2) {
            thr_vec_t way = thr_scale(thr_direction(CUT_ANGLE), sign);
            lines[count++] = make_cut(geos, area, farthest_toward(ring, way), way);
        }
    }
    GEOSGeometry *all = GEOSGeom_createCollection_r(geos, GEOS_GEOMETRYCOLLECTION, lines, count);
    GEOSGeometry *split = GEOSUnaryUnion_r(geos, all);
    GEOSGeom_destroy_r(geos, all);
    free(lines);
    return split;
}

static bool lies_in(GEOSContextHandle_t geos, const GEOSGeometry *face, const thr_shape_t *area)
{
    thr_vec_t p = {NAN, NAN};
    GEOSGeometry *point = GEOSPointOnSurface_r(geos, face);
    bool has_point =
        point && GEOSGeomGetX_r(geos, point, &p.x) && GEOSGeomGetY_r(geos, point, &p.y);
    GEOSGeom_destroy_r(geos, point);
    return has_point && thr_shape_contains(area, p);
}

/* The area as polygons without holes, or NULL. */
static GEOSGeometry *make_pieces(GEOSContextHandle_t geos, const thr_shape_t *area)
{
    const GEOSGeometry *outline = make_cut_outline(geos, area);
    GEOSGeometry *faces = outline ? GEOSPolygonize_r(geos, &outline, 1) : NULL;
    GEOSGeom_destroy_r(geos, (GEOSGeometry *)outline);
    if (!faces)
        return NULL;
    int face_count = GEOSGetNumGeometries_r(geos, faces);
    GEOSGeometry **kept = thr_alloc((size_t)face_count, sizeof(GEOSGeometry *));
    unsigned count = 0;
    for (int i = 0; i < face_count; i++)
        if (lies_in(geos, GEOSGetGeometryN_r(geos, faces, i), area))
            kept[count++] = GEOSGeom_clone_r(geos, GEOSGetGeometryN_r(geos, faces, i));
    GEOSGeometry *pieces = GEOSGeom_createCollection_r(geos, GEOS_GEOMETRYCOLLECTION, kept, count);
    GEOSGeom_destroy_r(geos, faces);
    free(kept);
    return pieces;
}

/* Destroys the polygons. NULL unless the triangles add up to the area. */
static GEOSGeometry *triangles_of(GEOSContextHandle_t geos, GEOSGeometry *polygons, double size)
{
    GEOSGeometry *triangles =
        polygons ? GEOSConstrainedDelaunayTriangulation_r(geos, polygons) : NULL;
    GEOSGeom_destroy_r(geos, polygons);
    double covered = 0;
    if (triangles && GEOSArea_r(geos, triangles, &covered) && fabs(covered - size) < 1e-6 * size)
        return triangles;
    GEOSGeom_destroy_r(geos, triangles);
    return NULL;
}

GEOSGeometry *thr_triangles(GEOSContextHandle_t geos, const thr_shape_t *area)
{
    GEOSGeometry *triangles = triangles_of(geos, make_polygons(geos, area), area->size);
    /* GEOS 3.11 fails to join some holes to their shell. */
    return triangles ? triangles : triangles_of(geos, make_pieces(geos, area), area->size);
}
