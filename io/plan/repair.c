/* Invalid polygons whose meaning is plain: holes that touch, overlap or stick out, and outlines
 * that touch themselves, or have a spike or a tiny loop. */
#include "io/plan/joiner.h"

#define LARGEST_LOOP 0.01 /* m2: a loop that is turned inside out may be this large */
#define HAIR 1e-3         /* m */

typedef struct {
    GEOSContextHandle_t geos;
    THR_ARRAY(GEOSGeometry *) made;
} bench_t;

/* Passes the geometry on, and destroys it with the bench. */
static GEOSGeometry *kept(bench_t *bench, GEOSGeometry *geometry)
{
    if (geometry)
        THR_PUSH(bench->made, geometry);
    return geometry;
}

static double area_of(const bench_t *bench, const GEOSGeometry *geometry)
{
    double area = 0;
    return geometry && GEOSArea_r(bench->geos, geometry, &area) ? area : 0;
}

/* What the ring encloses. NULL for a figure of eight or a double loop, whose signed area differs.
 */
static GEOSGeometry *inside_of(bench_t *bench, const GEOSGeometry *ring)
{
    GEOSContextHandle_t geos = bench->geos;
    GEOSGeometry *raw =
        kept(bench, GEOSGeom_createPolygon_r(geos, GEOSGeom_clone_r(geos, ring), NULL, 0));
    GEOSMakeValidParams *params = GEOSMakeValidParams_create_r(geos);
    GEOSMakeValidParams_setMethod_r(geos, params, GEOS_MAKE_VALID_STRUCTURE);
    GEOSMakeValidParams_setKeepCollapsed_r(geos, params, 0);
    GEOSGeometry *inside = raw ? kept(bench, GEOSMakeValidWithParams_r(geos, raw, params)) : NULL;
    GEOSMakeValidParams_destroy_r(geos, params);
    double area = area_of(bench, inside);
    return area > 0 && fabs(area - area_of(bench, raw)) <= fmin(2 * LARGEST_LOOP, 0.01 * area)
               ? inside
               : NULL;
}

/* A slit of no width is a wall that is drawn as a line, and no valid polygon can keep it. */
static bool loses_wall(bench_t *bench, const GEOSGeometry *polygon, const GEOSGeometry *repaired)
{
    GEOSContextHandle_t geos = bench->geos;
    GEOSGeometry *drawn = kept(bench, GEOSBoundary_r(geos, polygon));
    GEOSGeometry *core = kept(bench, GEOSBuffer_r(geos, repaired, -HAIR, 1));
    GEOSGeometry *lost = drawn && core ? kept(bench, GEOSIntersection_r(geos, drawn, core)) : NULL;
    double length = 0;
    return !lost || !GEOSLength_r(geos, lost, &length) || length > sqrt(LARGEST_LOOP);
}

/* A ring that lies outside the outline, or round it, is no hole but some other mistake. */
static GEOSGeometry *holes_of(bench_t *bench, const GEOSGeometry *polygon,
                              const GEOSGeometry *shell)
{
    GEOSContextHandle_t geos = bench->geos;
    int count = GEOSGetNumInteriorRings_r(geos, polygon), taken = 0;
    GEOSGeometry **holes = thr_alloc((size_t)count, sizeof(void *));
    const GEOSPreparedGeometry *outline = GEOSPrepare_r(geos, shell);
    for (; taken < count; taken++) {
        GEOSGeometry *hole = inside_of(bench, GEOSGetInteriorRingN_r(geos, polygon, taken));
        if (!hole || GEOSPreparedIntersects_r(geos, outline, hole) != 1 ||
            (GEOSPreparedContainsProperly_r(geos, outline, hole) != 1 &&
             GEOSPreparedTouches_r(geos, outline, hole) != 0))
            break;
        holes[taken] = GEOSGeom_clone_r(geos, hole);
    }
    GEOSPreparedGeom_destroy_r(geos, outline);
    GEOSGeometry *all = kept(
        bench, GEOSGeom_createCollection_r(geos, GEOS_GEOMETRYCOLLECTION, holes, (unsigned)taken));
    free(holes);
    return taken == count && all ? kept(bench, GEOSUnaryUnion_r(geos, all)) : NULL;
}

GEOSGeometry *thr_polygon_repaired(GEOSContextHandle_t geos, const GEOSGeometry *polygon)
{
    bench_t bench = {geos};
    GEOSGeometry *rest = inside_of(&bench, GEOSGetExteriorRing_r(geos, polygon));
    if (rest && GEOSGetNumInteriorRings_r(geos, polygon) > 0) {
        GEOSGeometry *holes = holes_of(&bench, polygon, rest);
        rest = holes ? kept(&bench, GEOSDifference_r(geos, rest, holes)) : NULL;
    }
    bool is_plain = area_of(&bench, rest) > 0 && !loses_wall(&bench, polygon, rest);
    GEOSGeometry *repaired = is_plain ? GEOSGeom_clone_r(geos, rest) : NULL;
    if (repaired)
        GEOSNormalize_r(geos, repaired); /* so that no version of GEOS orders it differently */
    for (size_t i = 0; i < bench.made.count; i++)
        GEOSGeom_destroy_r(geos, bench.made.items[i]);
    free(bench.made.items);
    return repaired;
}
