/* What OpenStreetMap's tags mean to a hiker. */
#include <cpl_conv.h>
#include <cpl_string.h>
#include <cpl_vsi.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "io/geo/map.h"
#include "io/geo/osm_gaps.h"
#include "io/geo/warnings.h"
#include "io/text/text.h"
#include "sim/trails/trails.h"

#define PLACE_TAGS "name,tourism,amenity,natural,place,mountain_pass"
#define TRAIL_TAGS "highway,foot,access,width,est_width,sac_scale,bridge,tunnel"

/** For GDAL's reader: which tags become fields. GDAL 3.6 overlooks the keys of closed ways that are
 *  longer than the last in their list. */
static const char settings[] = "closed_ways_are_polygons=landuse,natural,amenity,tourism,building\n"
                               "attribute_name_laundering=no\n"
                               "[points]\nosm_id=yes\nother_tags=no\nattributes=" PLACE_TAGS "\n"
                               "[lines]\nosm_id=yes\nother_tags=no\nattributes=name," TRAIL_TAGS
                               ",oneway,oneway:foot,aerialway,railway,aerialway:capacity,"
                               "aerialway:duration,opening_hours\n"
                               "[multipolygons]\nosm_id=yes\nother_tags=no\nattributes=" PLACE_TAGS
                               "," TRAIL_TAGS ",type,landuse,building,height,building:levels\n"
                               "[multilinestrings]\nother_tags=no\nattributes=type\n"
                               "[other_relations]\nother_tags=no\nattributes=type\n";

typedef struct {
    thr_map_data_t *map;
    thr_osm_gaps_t gaps;
    size_t split_trails, cut_patches, multipolygons;
} reader_t;

/** A feature whose tag `key` has one of `values` is of this kind, or has this number. */
typedef struct {
    const char *key, *values;
    const char *kind;
    double number;
} rule_t;

static const rule_t trail_widths[] = {
    {"highway", "path steps via_ferrata", .number = 1.5},
    {"highway", "footway bridleway cycleway", .number = 2},
    {"highway", "track service", .number = 3},
    {"highway", "residential unclassified living_street pedestrian road", .number = 5},
    {"highway", "tertiary secondary primary tertiary_link secondary_link primary_link",
     .number = 6},
    {0}};

static const rule_t difficulties[] = {{"sac_scale", "mountain_hiking", .number = 2},
                                      {"sac_scale", "demanding_mountain_hiking", .number = 3},
                                      {"sac_scale", "alpine_hiking", .number = 4},
                                      {"sac_scale", "demanding_alpine_hiking", .number = 5},
                                      {"sac_scale", "difficult_alpine_hiking", .number = 6},
                                      {"highway", "via_ferrata", .number = 6},
                                      {0}};

/** Drag lifts are of no use on foot. */
static const rule_t lift_speeds[] = {{"aerialway", "chair_lift", .number = 2.5},
                                     {"aerialway", "gondola mixed_lift", .number = 5},
                                     {"aerialway", "cable_car", .number = 8},
                                     {"railway", "funicular", .number = 5},
                                     {0}};

static const rule_t place_kinds[] = {
    {"tourism", "hotel guest_house hostel motel chalet apartment camp_site", "hotel"},
    {"tourism", "alpine_hut wilderness_hut", "hut"},
    {"amenity", "restaurant cafe pub biergarten", "restaurant"},
    {"natural", "peak volcano", "peak"},
    {"tourism", "viewpoint", "viewpoint"},
    {"natural", "saddle", "pass"},
    {"mountain_pass", "yes", "pass"},
    {"tourism", "picnic_site", "picnic"},
    {"amenity", "parking", "parking"},
    {"place", "city town village", "village"},
    {"place", "hamlet", "hamlet"},
    {0}};

static const rule_t cover_kinds[] = {{"landuse", "forest", "forest"},
                                     {"natural", "wood", "forest"},
                                     {"natural", "water", "water"},
                                     {"landuse", "reservoir basin", "water"},
                                     {"natural", "bare_rock scree shingle glacier", "rock"},
                                     {"landuse", "quarry", "rock"},
                                     {"landuse", "meadow grass farmland", "pasture"},
                                     {"natural", "grassland heath fell", "pasture"},
                                     {0}};

/** "" if there is none. */
static const char *tag(OGRFeatureH feature, const char *key)
{
    int field = OGR_F_GetFieldIndex(feature, key);
    return field < 0 ? "" : OGR_F_GetFieldAsString(feature, field);
}

static bool tag_is(OGRFeatureH feature, const char *key, const char *values)
{
    const char *value = tag(feature, key);
    value += strspn(value, " ");
    size_t length = strcspn(value, "; ");
    for (; length && *values; values += strcspn(values, " "), values += *values == ' ')
        if (strcspn(values, " ") == length && strncasecmp(values, value, length) == 0)
            return true;
    return false;
}

static bool is_set(OGRFeatureH feature, const char *key)
{
    return *tag(feature, key) && !tag_is(feature, key, "no");
}

/** The first rule that holds, or the one that ends the table. */
static const rule_t *match(OGRFeatureH feature, const rule_t *rules)
{
    while (rules->key && !tag_is(feature, rules->key, rules->values))
        rules++;
    return rules;
}

/** A number such as "1.5", "1,5 m", "80 cm" or "5 ft" in SI units, or `otherwise`. */
static double quantity(OGRFeatureH feature, const char *key, double otherwise)
{
    char *unit;
    const char *text = tag(feature, key);
    double value = CPLStrtodDelim(text, &unit, strchr(text, ',') ? ',' : '.');
    unit += strspn(unit, " ");
    value *= strncmp(unit, "cm", 2) == 0 ? 0.01 : *unit == '\'' || *unit == 'f' ? 0.3048 : 1;
    return value > 0 && value < 1e6 ? value : otherwise;
}

/** Without a geometry. */
static thr_feature_t feature_of(thr_map_data_t *map, OGRFeatureH source, const char *unnamed)
{
    const char *name = tag(source, "name");
    const char *id = *tag(source, "osm_id") ? tag(source, "osm_id") : tag(source, "osm_way_id");
    return (thr_feature_t){.name = *name && CPLIsUTF8(name, -1)
                                       ? thr_arena_string(&map->arena, name)
                                       : thr_arena_print(&map->arena, "%s_%s", unnamed, id)};
}

static OGRGeometryH geometry_of(OGRFeatureH source)
{
    return OGR_G_Clone(OGR_F_GetGeometryRef(source));
}

static bool is_area(OGRFeatureH source)
{
    return OGR_G_GetDimension(OGR_F_GetGeometryRef(source)) == 2;
}

/** Of the way that the feature was made from. */
static int64_t way_of(OGRFeatureH source)
{
    const char *id = tag(source, is_area(source) ? "osm_way_id" : "osm_id");
    return *id ? strtoll(id, NULL, 10) : THR_ANY_WAY;
}

static void add_piece(thr_features_t *pieces, thr_feature_t like, OGRGeometryH line, int first,
                      int end)
{
    if (!pieces || end - first < 2)
        return;
    like.geometry = OGR_G_CreateGeometry(wkbLineString);
    for (int i = first; i < end; i++)
        OGR_G_AddPoint_2D(like.geometry, OGR_G_GetX(line, i), OGR_G_GetY(line, i));
    THR_PUSH(*pieces, like);
}

/** Returns whether nodes are missing in the middle of any of the geometry's lines or rings. Adds
 *  the stretches between such gaps to `pieces`, if that is not NULL, with the tags of `like`. */
static bool split_at_gaps(const reader_t *reader, int64_t way, OGRGeometryH geometry,
                          thr_features_t *pieces, thr_feature_t like)
{
    bool is_split = false;
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
        is_split |= split_at_gaps(reader, way, OGR_G_GetGeometryRef(geometry, i), pieces, like);
    if (OGR_G_GetDimension(geometry) != 1)
        return is_split;
    const thr_feature_t line = {geometry};
    int first = 0, count = OGR_G_GetPointCount(geometry);
    for (int i = 1; i < count; i++)
        if (thr_osm_is_gap(&reader->gaps, way, thr_feature_point(&line, i - 1),
                           thr_feature_point(&line, i))) {
            add_piece(pieces, like, geometry, first, i);
            first = i;
        }
    add_piece(pieces, like, geometry, first, count);
    return first > 0;
}

/* A square or another area is walked along its outline, which is where the paths meet it. */
static void add_trail(reader_t *reader, OGRFeatureH source)
{
    thr_map_data_t *map = reader->map;
    const rule_t *usual = match(source, trail_widths);
    bool is_barred = *tag(source, "foot") ? tag_is(source, "foot", "no private")
                                          : tag_is(source, "access", "no private");
    if (!usual->key || is_barred)
        return;
    thr_feature_t trail = feature_of(map, source, "way");
    trail.width = thr_clamp(quantity(source, "width", quantity(source, "est_width", usual->number)),
                            THR_NARROWEST, THR_WIDEST);
    trail.difficulty = THR_MAX((int)match(source, difficulties)->number, THR_EASIEST);
    trail.one_way = tag_is(source, "oneway:foot", "yes");
    trail.bridge = is_set(source, "bridge");
    trail.tunnel = is_set(source, "tunnel");
    reader->split_trails +=
        split_at_gaps(reader, way_of(source), OGR_F_GetGeometryRef(source), &map->trails, trail);
}

/** Takes the first HH:MM-HH:MM, whichever days and seasons it is for. */
static void read_hours(const char *text, thr_feature_t *lift)
{
    for (const char *colon = text; (colon = strchr(colon, ':')); colon++) {
        if (colon - text < 2 || strlen(colon) < 9 || colon[3] != '-' || colon[6] != ':')
            continue;
        long opens = 3600 * strtol(colon - 2, NULL, 10) + 60 * strtol(colon + 1, NULL, 10);
        long closes = 3600 * strtol(colon + 4, NULL, 10) + 60 * strtol(colon + 7, NULL, 10);
        if (closes > opens && closes > THR_DAY_BEGINS && closes <= 86400) {
            lift->opens = (double)THR_MAX(opens - THR_DAY_BEGINS, 0);
            lift->closes = (double)(closes - THR_DAY_BEGINS);
        }
        return;
    }
}

static void add_lift(thr_map_data_t *map, OGRFeatureH source)
{
    const rule_t *usual = match(source, lift_speeds);
    if (!usual->key)
        return;
    thr_feature_t lift = feature_of(map, source, "lift");
    lift.speed = usual->number;
    lift.capacity = thr_clamp(quantity(source, "aerialway:capacity", 900), 20, 10000);
    lift.minutes = quantity(source, "aerialway:duration", 0);
    lift.one_way = tag_is(source, "oneway", "yes");
    read_hours(tag(source, "opening_hours"), &lift);
    lift.geometry = geometry_of(source);
    THR_PUSH(map->lifts, lift);
}

static void add_place(thr_map_data_t *map, OGRFeatureH source)
{
    const char *kind = match(source, place_kinds)->kind;
    if (!kind)
        return;
    thr_feature_t place = feature_of(map, source, kind);
    place.kind = kind;
    place.geometry = geometry_of(source);
    THR_PUSH(map->places, place);
}

static void add_patch(reader_t *reader, OGRFeatureH source)
{
    thr_map_data_t *map = reader->map;
    const char *kind = is_set(source, "building") ? "building" : match(source, cover_kinds)->kind;
    if (!kind)
        return;
    thr_feature_t patch = feature_of(map, source, kind);
    patch.kind = kind;
    patch.height =
        THR_MIN(quantity(source, "height", 3 * quantity(source, "building:levels", 0)), 1000);
    patch.geometry = geometry_of(source);
    reader->cut_patches += split_at_gaps(reader, way_of(source), patch.geometry, NULL, patch);
    THR_PUSH(map->patches, patch);
}

static void add_features(reader_t *reader, GDALDatasetH data)
{
    thr_map_data_t *map = reader->map;
    OGRLayerH layer;
    for (OGRFeatureH source; (source = GDALDatasetGetNextFeature(data, &layer, NULL, NULL, NULL));
         OGR_F_Destroy(source)) {
        const char *name = OGR_L_GetName(layer);
        if (!OGR_F_GetGeometryRef(source))
            continue;
        if (strcmp(name, "lines") == 0) {
            add_trail(reader, source);
            add_lift(map, source);
        }
        if (strcmp(name, "points") == 0 || strcmp(name, "multipolygons") == 0)
            add_place(map, source);
        if (strcmp(name, "multipolygons") == 0) {
            add_trail(reader, source);
            add_patch(reader, source);
            reader->multipolygons +=
                *tag(source, "osm_id") && tag_is(source, "type", "multipolygon");
        }
    }
}

static bool read_dataset(reader_t *reader, const char *path, thr_error_t *error)
{
    static const char *const drivers[] = {"OSM", NULL};
    /* The reader's own index takes only ids that are positive and ascend. */
    static const char *const options[] = {"CONFIG_FILE=/vsimem/osm.ini", "USE_CUSTOM_INDEXING=NO",
                                          "MAX_TMPFILE_SIZE=1000", NULL};
    VSIFCloseL(VSIFileFromMemBuffer("/vsimem/osm.ini", (GByte *)settings, strlen(settings), false));
    CPLErrorReset();
    GDALDatasetH data = GDALOpenEx(path, GDAL_OF_VECTOR, drivers, options, NULL);
    if (data)
        add_features(reader, data);
    bool fine = (data && CPLGetLastErrorType() < CE_Failure) ||
                thr_refuse(error, (thr_where_t){reader->map->path},
                           "this is not sound OpenStreetMap data (%s); download it again",
                           data ? CPLGetLastErrorMsg() : "neither XML nor PBF");
    if (data)
        GDALClose(data);
    return fine;
}

static bool read_pbf(reader_t *reader, thr_error_t *error)
{
    const char *path = reader->map->path;
    if (access(path, R_OK) != 0)
        return thr_misuse(error, "cannot read %s: %s; check the path", path, strerror(errno));
    bool is_whole = thr_osm_survey_pbf(&reader->gaps, path);
    thr_map_free(&reader->gaps.nodes);
    return read_dataset(reader, path, error) && /* which can say more of a fault */
           (is_whole || thr_refuse(error, (thr_where_t){path},
                                   "this is not sound OpenStreetMap data (a block is damaged); "
                                   "download it again"));
}

static bool read_xml(reader_t *reader, thr_error_t *error)
{
    thr_bytes_t tidy = {0};
    bool fine = thr_osm_tidy(reader->map->path, &tidy, error);
    if (fine)
        thr_osm_survey_xml(&reader->gaps, tidy);
    VSIFCloseL(VSIFileFromMemBuffer("/vsimem/map.osm", tidy.items, tidy.count, false));
    fine = fine && read_dataset(reader, "/vsimem/map.osm", error);
    VSIUnlink("/vsimem/map.osm");
    free(tidy.items);
    return fine;
}

static void warn_of_gaps(const reader_t *reader)
{
    static const char remedy[] = "an extract with complete ways and relations avoids that";
    const char *path = reader->map->path;
    if (reader->split_trails)
        thr_map_warn(path, "%zu paths name nodes that the file lacks, and are split there; %s",
                     reader->split_trails, remedy);
    if (reader->cut_patches)
        thr_map_warn(path,
                     "%zu buildings or patches of land cover name nodes that the file lacks, and "
                     "are closed by a straight line there; %s",
                     reader->cut_patches, remedy);
    if (reader->gaps.multipolygons > reader->multipolygons)
        thr_map_warn(path,
                     "%zu multipolygons have no closed outline or no tags, and are left out; %s",
                     reader->gaps.multipolygons - reader->multipolygons, remedy);
}

bool thr_osm_read(thr_map_data_t *map, thr_error_t *error)
{
    reader_t reader = {map};
    bool fine = (thr_path_has_extension(map->path, ".pbf") ? read_pbf : read_xml)(&reader, error);
    warn_of_gaps(&reader);
    thr_osm_gaps_free(&reader.gaps);
    return fine && (map->trails.count ||
                    thr_refuse(error, (thr_where_t){map->path},
                               "the map has no paths or roads that are open to walkers; export the "
                               "ways that are tagged highway, with their nodes"));
}
