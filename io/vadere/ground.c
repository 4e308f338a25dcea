#include "io/vadere/ground.h"

#define NARROWEST 0.05        /* m; half a gap that nobody passes */
#define REACH (4 * NARROWEST) /* from a room into a corner, which was drawn back farther */
enum { QUARTER_STEPS = 16 };

static const GEOSGeometry *keep(thr_ground_t *ground, GEOSGeometry *geometry)
{
    geometry = geometry ? geometry : GEOSGeom_createEmptyPolygon_r(ground->geos);
    THR_PUSH(ground->owned, geometry); /* NOLINT(bugprone-sizeof-expression) */
    return geometry;
}

thr_ground_t thr_ground_open(thr_vadere_t *vadere)
{
    return (thr_ground_t){vadere, GEOS_init_r()};
}

void thr_ground_close(thr_ground_t *ground)
{
    for (size_t i = 0; i < ground->rooms.count; i++)
        GEOSPreparedGeom_destroy_r(ground->geos, ground->rooms.items[i]);
    if (ground->prepared)
        GEOSPreparedGeom_destroy_r(ground->geos, ground->prepared);
    for (size_t i = 0; i < ground->owned.count; i++)
        GEOSGeom_destroy_r(ground->geos, ground->owned.items[i]);
    free(ground->rooms.items);
    free(ground->owned.items);
    GEOS_finish_r(ground->geos);
}

static const GEOSGeometry *rectangle(thr_ground_t *ground, thr_box_t box)
{
    return keep(ground, GEOSGeom_createRectangle_r(ground->geos, box.min.x, box.min.y, box.max.x,
                                                   box.max.y));
}

const GEOSGeometry *thr_ground_point(thr_ground_t *ground, thr_vec_t at)
{
    return keep(ground, GEOSGeom_createPointFromXY_r(ground->geos, at.x, at.y));
}

const GEOSGeometry *thr_ground_union(thr_ground_t *ground, thr_geometries_t parts)
{
    GEOSGeometry **copies = thr_alloc(parts.count, sizeof(GEOSGeometry *));
    for (size_t i = 0; i < parts.count; i++)
        copies[i] = GEOSGeom_clone_r(ground->geos, parts.items[i]);
    const GEOSGeometry *all =
        keep(ground, GEOSGeom_createCollection_r(ground->geos, GEOS_GEOMETRYCOLLECTION, copies,
                                                 (unsigned)parts.count));
    free(copies);
    return keep(ground, GEOSUnaryUnion_r(ground->geos, all));
}

const GEOSGeometry *thr_ground_grown(thr_ground_t *ground, const GEOSGeometry *shape, double by)
{
    return keep(ground, GEOSBuffer_r(ground->geos, shape, by, QUARTER_STEPS));
}

bool thr_ground_has_size(const thr_ground_t *ground, const GEOSGeometry *shape)
{
    double area = 0;
    return GEOSArea_r(ground->geos, shape, &area) && area > 1e-12;
}

bool thr_ground_lay(thr_ground_t *ground, thr_geometries_t obstacles)
{
    GEOSContextHandle_t geos = ground->geos;
    const GEOSGeometry *walls = thr_ground_union(ground, obstacles);
    ground->walkable = rectangle(ground, ground->vadere->bounds);
    if (obstacles.count > 0)
        ground->walkable = keep(ground, GEOSDifference_r(geos, ground->walkable, walls));
    ground->prepared = GEOSPrepare_r(geos, ground->walkable);
    const GEOSGeometry *rooms = keep(ground, GEOSBuffer_r(geos, ground->walkable, -NARROWEST, 1));
    ground->all_rooms = rooms;
    for (int i = 0; i < GEOSGetNumGeometries_r(geos, rooms); i++)
        /* NOLINTNEXTLINE(bugprone-sizeof-expression) */
        THR_PUSH(ground->rooms, GEOSPrepare_r(geos, GEOSGetGeometryN_r(geos, rooms, i)));
    return thr_ground_has_size(ground, rooms);
}

static bool is_within_limit(thr_ground_t *ground, const GEOSGeometry *shape, thr_where_t where)
{
    thr_box_t box = {0};
    GEOSGeom_getExtent_r(ground->geos, shape, &box.min.x, &box.min.y, &box.max.x, &box.max.y);
    thr_box_t plane = thr_box_grown((thr_box_t){0}, THR_COORDINATE_LIMIT);
    return (thr_box_has(plane, box.min) && thr_box_has(plane, box.max)) ||
           thr_refuse(ground->vadere->error, where,
                      "a coordinate is not a number within the limit of %g; use metres",
                      THR_COORDINATE_LIMIT);
}

static const GEOSGeometry *filled(thr_ground_t *ground, const GEOSGeometry *polygon)
{
    GEOSMakeValidParams *params = GEOSMakeValidParams_create_r(ground->geos);
    GEOSMakeValidParams_setMethod_r(ground->geos, params, GEOS_MAKE_VALID_STRUCTURE);
    GEOSMakeValidParams_setKeepCollapsed_r(ground->geos, params, 0);
    GEOSGeometry *valid = GEOSMakeValidWithParams_r(ground->geos, polygon, params);
    GEOSMakeValidParams_destroy_r(ground->geos, params);
    return keep(ground, valid);
}

static const GEOSGeometry *polygon(thr_ground_t *ground, const thr_node_t *shape, bool *is_mended)
{
    enum { FEWEST = 4 }; /* in a ring */
    GEOSContextHandle_t geos = ground->geos;
    const thr_node_t *points = thr_vadere_list(ground->vadere, shape, "points");
    if (points->count == 0)
        return keep(ground, NULL);
    unsigned size = (unsigned)THR_MAX(points->count + 1, FEWEST);
    GEOSCoordSequence *ring = GEOSCoordSeq_create_r(geos, size, 2);
    for (unsigned i = 0; i < size; i++) {
        const thr_node_t *point = points->members[i < (unsigned)points->count ? i : 0].value;
        thr_vec_t p = thr_vadere_point(ground->vadere, point, NULL);
        GEOSCoordSeq_setXY_r(geos, ring, i, p.x, p.y);
    }
    const GEOSGeometry *written = keep(
        ground, GEOSGeom_createPolygon_r(geos, GEOSGeom_createLinearRing_r(geos, ring), NULL, 0));
    if (!is_within_limit(ground, written, shape->where))
        return keep(ground, NULL);
    *is_mended = GEOSisValid_r(geos, written) != 1;
    const GEOSGeometry *valid = *is_mended ? filled(ground, written) : written;
    return thr_ground_has_size(ground, valid) ? valid
                                              : keep(ground, GEOSConvexHull_r(geos, written));
}

static const GEOSGeometry *from_wkt(thr_ground_t *ground, const char *wkt)
{
    GEOSWKTReader *reader = GEOSWKTReader_create_r(ground->geos);
    GEOSGeometry *geometry = GEOSWKTReader_read_r(ground->geos, reader, wkt);
    GEOSWKTReader_destroy_r(ground->geos, reader);
    return keep(ground, geometry);
}

const GEOSGeometry *thr_ground_shape(thr_ground_t *ground, const thr_node_t *element,
                                     bool *is_mended)
{
    thr_vadere_t *vadere = ground->vadere;
    const thr_node_t *shape = thr_vadere_at(element, "shape");
    bool unused = false;
    if (thr_vadere_at(element, "position"))
        return thr_ground_point(ground, thr_vadere_point(vadere, element, "position"));
    if (thr_vadere_at(shape, "wkt"))
        return from_wkt(ground, thr_vadere_at(shape, "wkt")->text);
    if (thr_vadere_class_is(shape, "type", "POLYGON"))
        return polygon(ground, shape, is_mended ? is_mended : &unused);
    thr_box_t box;
    thr_vadere_shape(vadere, element, &box);
    if (vadere->error->status != THR_OK)
        return keep(ground, NULL);
    const GEOSGeometry *centre =
        thr_ground_point(ground, thr_scale(thr_add(box.min, box.max), 0.5));
    if (!thr_vadere_class_is(shape, "type", "CIRCLE"))
        return keep(ground, GEOSConvexHull_r(ground->geos, rectangle(ground, box)));
    double radius = (box.max.x - box.min.x) / 2;
    return radius > 0 ? thr_ground_grown(ground, centre, radius) : centre;
}

thr_node_t *thr_ground_wkt(thr_ground_t *ground, const GEOSGeometry *shape, thr_where_t where)
{
    if (!is_within_limit(ground, shape, where)) /* GEOS would overflow a buffer */
        return thr_node_text(ground->vadere->document, where, "");
    GEOSWKTWriter *writer = GEOSWKTWriter_create_r(ground->geos);
    GEOSWKTWriter_setTrim_r(ground->geos, writer, 1);
    GEOSWKTWriter_setRoundingPrecision_r(ground->geos, writer, 17);
    char *wkt = GEOSWKTWriter_write_r(ground->geos, writer, shape);
    thr_node_t *node = thr_node_text(ground->vadere->document, where, wkt ? wkt : "");
    GEOSFree_r(ground->geos, wkt);
    GEOSWKTWriter_destroy_r(ground->geos, writer);
    return node;
}

bool thr_ground_is_clear(const thr_ground_t *ground, thr_vec_t from, thr_vec_t to)
{
    GEOSCoordSequence *ends = GEOSCoordSeq_create_r(ground->geos, 2, 2);
    GEOSCoordSeq_setXY_r(ground->geos, ends, 0, from.x, from.y);
    GEOSCoordSeq_setXY_r(ground->geos, ends, 1, to.x, to.y);
    GEOSGeometry *line = GEOSGeom_createLineString_r(ground->geos, ends);
    bool is_clear = GEOSPreparedContainsProperly_r(ground->geos, ground->prepared, line) == 1;
    GEOSGeom_destroy_r(ground->geos, line);
    return is_clear;
}

const GEOSGeometry *thr_ground_room_near(thr_ground_t *ground, const GEOSGeometry *shape,
                                         double reach, double radius)
{
    thr_box_t box;
    if (!GEOSGeom_getExtent_r(ground->geos, shape, &box.min.x, &box.min.y, &box.max.x, &box.max.y))
        return keep(ground, NULL);
    const GEOSGeometry *window = rectangle(ground, thr_box_grown(box, reach + 2 * radius + 1));
    const GEOSGeometry *near =
        keep(ground, GEOSIntersection_r(ground->geos, ground->walkable, window));
    return thr_ground_grown(ground, near, -radius);
}

bool thr_ground_nearest(thr_ground_t *ground, const GEOSGeometry *among, const GEOSGeometry *shape,
                        double reach, thr_vec_t *nearest)
{
    GEOSCoordSequence *pair = GEOSNearestPoints_r(ground->geos, among, shape);
    if (!pair)
        return false;
    thr_vec_t other;
    GEOSCoordSeq_getXY_r(ground->geos, pair, 0, &nearest->x, &nearest->y);
    GEOSCoordSeq_getXY_r(ground->geos, pair, 1, &other.x, &other.y);
    GEOSCoordSeq_destroy_r(ground->geos, pair);
    return thr_distance(*nearest, other) <= reach;
}

bool thr_ground_may_join(const thr_ground_t *ground, const GEOSGeometry *a, const GEOSGeometry *b)
{
    if (ground->rooms.count == 1)
        return true;
    for (size_t i = 0; i < ground->rooms.count; i++)
        if (GEOSPreparedDistanceWithin_r(ground->geos, ground->rooms.items[i], a, REACH) &&
            GEOSPreparedDistanceWithin_r(ground->geos, ground->rooms.items[i], b, REACH))
            return true;
    return false;
}

const GEOSGeometry *thr_ground_joined_part(thr_ground_t *ground, const GEOSGeometry *shape,
                                           const GEOSGeometry *target, double *share)
{
    GEOSContextHandle_t geos = ground->geos;
    const GEOSGeometry *part = shape;
    double all = 0, joined = 0;
    for (size_t i = 0; ground->rooms.count > 1 && i < ground->rooms.count; i++) {
        if (GEOSPreparedIntersects_r(geos, ground->rooms.items[i], shape) != 1)
            continue;
        const GEOSGeometry *room = GEOSGetGeometryN_r(geos, ground->all_rooms, (int)i);
        double area = 0;
        GEOSArea_r(geos, keep(ground, GEOSIntersection_r(geos, room, shape)), &area);
        all += area;
        if (GEOSPreparedDistanceWithin_r(geos, ground->rooms.items[i], target, REACH))
            joined += area;
        else
            part = keep(ground, GEOSDifference_r(geos, part, room));
    }
    *share = all > 0 ? joined / all : 1;
    return part;
}
