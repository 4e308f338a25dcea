#include "io/plan/joiner.h"

#include <stdio.h>
#include <string.h>

static void note_complaint(const char *message, void *data)
{
    thr_joiner_t *joiner = data;
    const char *cause = strstr(message, "Exception: ");
    snprintf(joiner->complaint, sizeof joiner->complaint, "%s",
             cause ? cause + strlen("Exception: ") : message);
}

void thr_joiner_begin(thr_joiner_t *joiner, thr_where_t where, thr_error_t *error)
{
    *joiner = (thr_joiner_t){GEOS_init_r(), .where = where, .error = error};
    GEOSContext_setErrorMessageHandler_r(joiner->geos, note_complaint, joiner);
}

void thr_joiner_end(thr_joiner_t *joiner, GEOSGeometry *result)
{
    for (size_t i = 0; i < joiner->parts.count; i++)
        GEOSGeom_destroy_r(joiner->geos, joiner->parts.items[i]);
    if (result)
        GEOSGeom_destroy_r(joiner->geos, result);
    free(joiner->parts.items);
    GEOS_finish_r(joiner->geos);
}

GEOSGeometry *thr_joiner_join(thr_joiner_t *joiner)
{
    size_t count = joiner->parts.count;
    joiner->parts.count = 0;
    if (count == 1)
        return joiner->parts.items[0];
    GEOSGeometry *all = GEOSGeom_createCollection_r(joiner->geos, GEOS_GEOMETRYCOLLECTION,
                                                    joiner->parts.items, (unsigned)count);
    GEOSGeometry *joined = GEOSUnaryUnion_r(joiner->geos, all);
    GEOSGeom_destroy_r(joiner->geos, all);
    return joined;
}

typedef THR_ARRAY(thr_chain_t) chains_t;

static void add_chain(thr_joiner_t *joiner, thr_arena_t *arena, const GEOSGeometry *line,
                      bool is_ring, bool is_hole, chains_t *chains)
{
    const GEOSCoordSequence *sequence = GEOSGeom_getCoordSeq_r(joiner->geos, line);
    unsigned size = 0;
    GEOSCoordSeq_getSize_r(joiner->geos, sequence, &size);
    thr_vec_t *points = thr_arena_alloc(arena, size, sizeof *points);
    for (unsigned i = 0; i < size; i++)
        GEOSCoordSeq_getXY_r(joiner->geos, sequence, i, &points[i].x, &points[i].y);
    if (size > 0)
        THR_PUSH(*chains, (thr_chain_t){points, (int32_t)size - is_ring, is_hole});
}

static void add_chains(thr_joiner_t *joiner, thr_arena_t *arena, const GEOSGeometry *geometry,
                       int dimension, chains_t *chains)
{
    int type = GEOSGeomTypeId_r(joiner->geos, geometry);
    if (type >= GEOS_MULTIPOINT) {
        for (int i = 0; i < GEOSGetNumGeometries_r(joiner->geos, geometry); i++)
            add_chains(joiner, arena, GEOSGetGeometryN_r(joiner->geos, geometry, i), dimension,
                       chains);
    } else if (type == GEOS_POLYGON) {
        add_chain(joiner, arena, GEOSGetExteriorRing_r(joiner->geos, geometry), true, false,
                  chains);
        for (int i = 0; i < GEOSGetNumInteriorRings_r(joiner->geos, geometry); i++)
            add_chain(joiner, arena, GEOSGetInteriorRingN_r(joiner->geos, geometry, i), true, true,
                      chains);
    } else if (GEOSGeom_getDimensions_r(joiner->geos, geometry) == dimension) {
        add_chain(joiner, arena, geometry, false, false, chains);
    }
}

thr_shape_t *thr_joiner_shape(thr_joiner_t *joiner, thr_arena_t *arena,
                              const GEOSGeometry *geometry)
{
    thr_arena_t scratch = {0};
    chains_t chains = {0};
    thr_shape_t *shape = NULL;
    int dimension = geometry ? GEOSGeom_getDimensions_r(joiner->geos, geometry) : 0;
    if (geometry)
        add_chains(joiner, &scratch, geometry, dimension, &chains);
    if (!geometry)
        thr_error_set(joiner->error, THR_BAD_INPUT, joiner->where,
                      "the shapes cannot be combined: %s; move those that nearly coincide",
                      joiner->complaint);
    else if (chains.count == 0)
        thr_error_set(joiner->error, THR_BAD_INPUT, joiner->where,
                      "the shape is empty; give a polygon, a line or one point");
    else if (dimension == 0 && chains.count > 1)
        thr_error_set(joiner->error, THR_BAD_INPUT, joiner->where,
                      "the shape is several points; give one, or a line or polygon such as POLYGON "
                      "((0 0, 4 0, 4 2.5, 0 0))");
    else if (dimension == 0)
        shape = thr_shape_point(arena, chains.items[0].points[0]);
    else
        shape = thr_shape_chains(arena, dimension == 2 ? THR_SHAPE_POLYGON : THR_SHAPE_LINE,
                                 chains.items, (int32_t)chains.count);
    if (shape)
        shape->where = joiner->where;
    free(chains.items);
    thr_arena_free(&scratch);
    return shape;
}

static GEOSCoordSequence *sequence_of(thr_joiner_t *joiner, const thr_drawing_t *drawing,
                                      size_t chain)
{
    size_t first = thr_drawing_chain_start(drawing, chain);
    return GEOSCoordSeq_copyFromBuffer_r(joiner->geos, &drawing->points.items[first].x,
                                         (unsigned)(drawing->chain_ends.items[chain] - first), 0,
                                         0);
}

static GEOSGeometry *geometry_of(thr_joiner_t *joiner, const thr_drawing_t *drawing,
                                 const thr_figure_t *figure)
{
    GEOSContextHandle_t geos = joiner->geos;
    if (figure->dimension < 2)
        return (figure->dimension ? GEOSGeom_createLineString_r : GEOSGeom_createPoint_r)(
            geos, sequence_of(joiner, drawing, figure->first_chain));
    GEOSGeometry **rings = thr_alloc(figure->chain_count, sizeof(void *));
    for (size_t i = 0; i < figure->chain_count; i++) {
        rings[i] = GEOSGeom_createLinearRing_r(
            geos, sequence_of(joiner, drawing, figure->first_chain + i));
        if (!rings[i])
            thr_abort("a ring cannot be made: %s", joiner->complaint);
    }
    GEOSGeometry *polygon =
        GEOSGeom_createPolygon_r(geos, rings[0], rings + 1, (unsigned)figure->chain_count - 1);
    free(rings);
    return polygon;
}

/* Takes the part, and returns it, a repaired one or NULL. */
static GEOSGeometry *made_valid(thr_joiner_t *joiner, GEOSGeometry *part, bool is_polygon,
                                thr_where_t where)
{
    GEOSContextHandle_t geos = joiner->geos;
    if (GEOSisValid_r(geos, part) == 1)
        return part;
    char *reason = GEOSisValidReason_r(geos, part);
    const char *fault = reason ? reason : joiner->complaint;
    GEOSGeometry *repaired = is_polygon && joiner->notes ? thr_polygon_repaired(geos, part) : NULL;
    if (repaired)
        thr_note(joiner->notes, where,
                 "the polygon is not valid (%s), and is repaired: it is taken as all that its "
                 "outline encloses, less its holes",
                 fault);
    else
        thr_error_set(joiner->error, THR_BAD_INPUT, where,
                      "invalid %s: %s; correct the outline there, so that it does not cross itself",
                      is_polygon ? "polygon" : "line", fault);
    GEOSFree_r(geos, reason);
    GEOSGeom_destroy_r(geos, part);
    return repaired;
}

/* Figures are checked one by one, since they may overlap. */
bool thr_joiner_add(thr_joiner_t *joiner, const thr_drawing_t *drawing)
{
    for (size_t i = 0; i < drawing->figures.count; i++) {
        const thr_figure_t *figure = &drawing->figures.items[i];
        thr_where_t where = {drawing->where.file, figure->line};
        if (figure->dimension != drawing->figures.items[0].dimension)
            return thr_refuse(joiner->error, where,
                              "the shape mixes polygons, lines or points; give each kind apart");
        GEOSGeometry *part = geometry_of(joiner, drawing, figure);
        if (!part)
            thr_abort("a figure cannot be made: %s", joiner->complaint);
        part = made_valid(joiner, part, figure->dimension == 2, where);
        if (!part)
            return false;
        THR_PUSH(joiner->parts, part);
    }
    return true;
}
