#include "io/scenario/geometry.h"

#include <stdio.h>
#include <string.h>

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

#include "io/text/text.h"

enum { DEEPEST = 16, MOST_POINTS = 5000000 };

typedef struct {
    GEOSContextHandle_t geos;
    char complaint[200]; /* from GEOS */
    thr_where_t where;
    thr_error_t *error;
    THR_ARRAY(GEOSGeometry *) parts; /* owned */
} job_t;

static void note_complaint(const char *message, void *data)
{
    job_t *job = data;
    const char *cause = strstr(message, "Exception: ");
    snprintf(job->complaint, sizeof job->complaint, "%s",
             cause ? cause + strlen("Exception: ") : message);
}

static void begin(job_t *job, thr_where_t where, thr_error_t *error)
{
    *job = (job_t){GEOS_init_r(), .where = where, .error = error};
    GEOSContext_setErrorMessageHandler_r(job->geos, note_complaint, job);
}

static void end(job_t *job, GEOSGeometry *result)
{
    for (size_t i = 0; i < job->parts.count; i++)
        GEOSGeom_destroy_r(job->geos, job->parts.items[i]);
    if (result)
        GEOSGeom_destroy_r(job->geos, result);
    free(job->parts.items);
    GEOS_finish_r(job->geos);
}

/* Takes the job's parts, and returns their union. */
static GEOSGeometry *join_parts(job_t *job)
{
    size_t count = job->parts.count;
    job->parts.count = 0;
    if (count == 1)
        return job->parts.items[0];
    GEOSGeometry *all = GEOSGeom_createCollection_r(job->geos, GEOS_GEOMETRYCOLLECTION,
                                                    job->parts.items, (unsigned)count);
    GEOSGeometry *joined = GEOSUnaryUnion_r(job->geos, all);
    GEOSGeom_destroy_r(job->geos, all);
    return joined;
}

typedef THR_ARRAY(thr_chain_t) chains_t;

static void add_chain(job_t *job, thr_arena_t *arena, const GEOSGeometry *line, bool is_ring,
                      bool is_hole, chains_t *chains)
{
    const GEOSCoordSequence *sequence = GEOSGeom_getCoordSeq_r(job->geos, line);
    unsigned size = 0;
    GEOSCoordSeq_getSize_r(job->geos, sequence, &size);
    thr_vec_t *points = thr_arena_alloc(arena, size, sizeof *points);
    for (unsigned i = 0; i < size; i++)
        GEOSCoordSeq_getXY_r(job->geos, sequence, i, &points[i].x, &points[i].y);
    if (size > 0)
        THR_PUSH(*chains, (thr_chain_t){points, (int32_t)size - is_ring, is_hole});
}

static void add_chains(job_t *job, thr_arena_t *arena, const GEOSGeometry *geometry, int dimension,
                       chains_t *chains)
{
    int type = GEOSGeomTypeId_r(job->geos, geometry);
    if (type >= GEOS_MULTIPOINT) {
        for (int i = 0; i < GEOSGetNumGeometries_r(job->geos, geometry); i++)
            add_chains(job, arena, GEOSGetGeometryN_r(job->geos, geometry, i), dimension, chains);
    } else if (type == GEOS_POLYGON) {
        add_chain(job, arena, GEOSGetExteriorRing_r(job->geos, geometry), true, false, chains);
        for (int i = 0; i < GEOSGetNumInteriorRings_r(job->geos, geometry); i++)
            add_chain(job, arena, GEOSGetInteriorRingN_r(job->geos, geometry, i), true, true,
                      chains);
    } else if (GEOSGeom_getDimensions_r(job->geos, geometry) == dimension) {
        add_chain(job, arena, geometry, false, false, chains);
    }
}

static thr_shape_t *to_shape(job_t *job, thr_arena_t *arena, const GEOSGeometry *geometry)
{
    thr_arena_t scratch = {0};
    chains_t chains = {0};
    thr_shape_t *shape = NULL;
    int dimension = geometry ? GEOSGeom_getDimensions_r(job->geos, geometry) : 0;
    if (geometry)
        add_chains(job, &scratch, geometry, dimension, &chains);
    if (!geometry)
        thr_error_set(job->error, THR_BAD_INPUT, job->where,
                      "the shapes cannot be combined: %s; move those that nearly coincide",
                      job->complaint);
    else if (chains.count == 0 || (dimension == 0 && chains.count > 1))
        thr_error_set(job->error, THR_BAD_INPUT, job->where,
                      "the shape is empty, or several points; give a polygon, a line or one point");
    else if (dimension == 0)
        shape = thr_shape_point(arena, chains.items[0].points[0]);
    else
        shape = thr_shape_chains(arena, dimension == 2 ? THR_SHAPE_POLYGON : THR_SHAPE_LINE,
                                 chains.items, (int32_t)chains.count);
    if (shape)
        shape->where = job->where;
    free(chains.items);
    thr_arena_free(&scratch);
    return shape;
}

static bool check_part(job_t *job, const GEOSGeometry *part)
{
    thr_box_t box = THR_EMPTY_BOX;
    if (GEOSGetNumCoordinates_r(job->geos, part) > MOST_POINTS)
        return thr_refuse(job->error, job->where,
                          "the shape has more than the limit of %d points; simplify it",
                          MOST_POINTS);
    GEOSGeom_getExtent_r(job->geos, part, &box.min.x, &box.min.y, &box.max.x, &box.max.y);
    thr_box_t plane = thr_box_grown((thr_box_t){{0, 0}, {0, 0}}, THR_COORDINATE_LIMIT);
    if (!thr_box_has(plane, box.min) || !thr_box_has(plane, box.max))
        return thr_refuse(job->error, job->where,
                          "a coordinate is not a number within the limit of %g; use metres",
                          THR_COORDINATE_LIMIT);
    if (job->parts.count > 0 && GEOSGeom_getDimensions_r(job->geos, part) !=
                                    GEOSGeom_getDimensions_r(job->geos, job->parts.items[0]))
        return thr_refuse(job->error, job->where,
                          "the shape mixes polygons, lines or points; give each kind apart");
    if (GEOSisValid_r(job->geos, part) == 1)
        return true;
    char *reason = GEOSisValidReason_r(job->geos, part);
    thr_error_set(job->error, THR_BAD_INPUT, job->where,
                  "invalid %s: %s; correct the outline there, so that it does not cross itself",
                  GEOSGeom_getDimensions_r(job->geos, part) == 2 ? "polygon" : "line",
                  reason ? reason : job->complaint);
    GEOSFree_r(job->geos, reason);
    return false;
}

/* Members of a collection are checked one by one, since they may overlap. */
static bool add_parts(job_t *job, const GEOSGeometry *geometry)
{
    if (GEOSisEmpty_r(job->geos, geometry))
        return true;
    if (GEOSGeomTypeId_r(job->geos, geometry) < GEOS_MULTIPOINT) {
        if (!check_part(job, geometry))
            return false;
        THR_PUSH(job->parts, GEOSGeom_clone_r(job->geos, geometry));
        return true;
    }
    for (int i = 0; i < GEOSGetNumGeometries_r(job->geos, geometry); i++)
        if (!add_parts(job, GEOSGetGeometryN_r(job->geos, geometry, i)))
            return false;
    return true;
}

static bool parse_one(job_t *job, const char *text, size_t length)
{
    char *copy = memcpy(thr_alloc(length + 1, 1), text, length);
    GEOSWKTReader *reader = GEOSWKTReader_create_r(job->geos);
    GEOSGeometry *geometry = GEOSWKTReader_read_r(job->geos, reader, copy);
    GEOSWKTReader_destroy_r(job->geos, reader);
    free(copy);
    if (!geometry && strstr(job->complaint, "closed"))
        return thr_refuse(
            job->error, job->where,
            "invalid polygon: a ring is not closed; repeat its first point at its end");
    if (!geometry)
        return thr_refuse(job->error, job->where,
                          "invalid WKT: %s; write POLYGON ((0 0, 4 0, 4 2.5, 0 0)) with decimal "
                          "points, in quotes within { }, or {file: NAME} for a file",
                          job->complaint);
    bool ok = add_parts(job, geometry);
    GEOSGeom_destroy_r(job->geos, geometry);
    return ok;
}

/* Up to the bracket that closes the first one; 0 if they nest too deeply. */
static size_t geometry_length(const char *text)
{
    size_t length = 0;
    for (int depth = 0; text[length];) {
        char c = text[length++];
        depth += (c == '(') - (c == ')');
        if (depth > DEEPEST)
            return 0;
        bool ends_empty =
            depth == 0 && length >= 5 && strncasecmp(text + length - 5, "EMPTY", 5) == 0;
        if ((c == ')' && depth <= 0) || ends_empty)
            break;
    }
    return length;
}

/* What may stand between geometries: separators, quotes, comments and the SRID of PostGIS. */
static size_t filler_length(const char *text)
{
    if (*text == '#')
        return strcspn(text, "\n");
    if (strncasecmp(text, "SRID=", 5) == 0)
        return strcspn(text, ";\n");
    return strspn(text, " \t\n,;\"");
}

/* GEOS reads one geometry and ignores the rest, so the text is cut into geometries first. */
static bool parse_all(job_t *job, const char *text, bool count_lines)
{
    while (*text) {
        size_t length = filler_length(text);
        if (length == 0) {
            length = geometry_length(text);
            if (length == 0)
                return thr_refuse(job->error, job->where,
                                  "brackets nest deeper than the limit of %d; flatten the WKT",
                                  DEEPEST);
            if (!parse_one(job, text, length))
                return false;
        }
        for (; length > 0; length--)
            job->where.line += *text++ == '\n' && count_lines;
    }
    return true;
}

static thr_shape_t *from_wkt(thr_arena_t *arena, const char *text, thr_where_t where,
                             bool count_lines, thr_error_t *error)
{
    job_t job;
    begin(&job, where, error);
    bool ok = parse_all(&job, text, count_lines);
    job.where = where;
    GEOSGeometry *joined = ok ? join_parts(&job) : NULL;
    thr_shape_t *shape = ok ? to_shape(&job, arena, joined) : NULL;
    end(&job, joined);
    return shape;
}

thr_shape_t *thr_shape_from_wkt(thr_arena_t *arena, const char *text, thr_where_t where,
                                thr_error_t *error)
{
    return from_wkt(arena, text, where, false, error);
}

thr_shape_t *thr_shape_from_file(thr_arena_t *arena, const char *path, thr_where_t named_at,
                                 thr_error_t *error)
{
    char *text = thr_text_read(path, named_at, error);
    if (!text)
        return NULL;
    thr_shape_t *shape = text[strspn(text, " \t\n")] == '{'
                             ? thr_shape_from_geojson(arena, text, path, error)
                             : from_wkt(arena, text, (thr_where_t){path, 1}, true, error);
    free(text);
    return shape;
}

thr_shape_t *thr_shape_from_boxes(thr_arena_t *arena, const thr_box_t *boxes, size_t count,
                                  thr_where_t where, thr_error_t *error)
{
    job_t job;
    begin(&job, where, error);
    for (const thr_box_t *box = boxes; box < boxes + count; box++)
        THR_PUSH(job.parts, GEOSGeom_createRectangle_r(job.geos, box->min.x, box->min.y, box->max.x,
                                                       box->max.y));
    GEOSGeometry *joined = join_parts(&job);
    GEOSGeometry *plain = joined ? GEOSTopologyPreserveSimplify_r(job.geos, joined, 0) : NULL;
    if (joined)
        THR_PUSH(job.parts, joined);
    thr_shape_t *shape = to_shape(&job, arena, plain);
    end(&job, plain);
    return shape;
}

static bool add_shape(job_t *job, const thr_shape_t *shape)
{
    thr_arena_t scratch = {0};
    bool ok = parse_all(job, thr_shape_wkt(&scratch, shape), false);
    thr_arena_free(&scratch);
    return ok;
}

thr_shape_t *thr_shape_subtract(thr_arena_t *arena, const thr_shape_t *area, thr_list_t obstacles,
                                thr_error_t *error)
{
    job_t job;
    begin(&job, area->where, error);
    bool ok = true;
    for (int32_t i = 0; ok && i < obstacles.count; i++)
        if (THR_ITEM(obstacles, thr_shape_t *, i)->size > 0)
            ok = add_shape(&job, THR_ITEM(obstacles, thr_shape_t *, i));
    GEOSGeometry *holes = ok ? join_parts(&job) : NULL;
    GEOSGeometry *whole = ok && add_shape(&job, area) ? join_parts(&job) : NULL;
    GEOSGeometry *rest = holes && whole ? GEOSDifference_r(job.geos, whole, holes) : NULL;
    if (rest && GEOSisEmpty_r(job.geos, rest))
        thr_error_set(error, THR_BAD_INPUT, area->where,
                      "the obstacles cover the whole area; check which is which");
    thr_shape_t *shape = error->status == THR_OK ? to_shape(&job, arena, rest) : NULL;
    if (holes)
        THR_PUSH(job.parts, holes);
    if (whole)
        THR_PUSH(job.parts, whole);
    end(&job, rest);
    return shape;
}
