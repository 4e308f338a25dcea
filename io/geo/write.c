#include <cpl_conv.h>
#include <ctype.h>
#include <errno.h>
#include <jansson.h>
#include <string.h>

#include "base/files.h"
#include "base/hash.h"
#include "base/save.h"
#include "io/geo/map.h"

#define CREDIT "Map data (c) OpenStreetMap contributors, ODbL"

typedef struct {
    thr_map_data_t *map;
    FILE *file;
    const char *stem; /* the scenario's file name without folder and extension */
    thr_map_t keys;   /* hashes of the names that are taken */
} writer_t;

/** A JSON string is a YAML string too. */
static const char *quoted(writer_t *writer, const char *text)
{
    json_t *string = json_string(text);
    char *dump = json_dumps(string, JSON_ENCODE_ANY);
    const char *copy = thr_arena_print(&writer->map->arena, "%s", dump ? dump : "\"\"");
    free(dump);
    json_decref(string);
    return copy;
}

/** "Hotel St. Moritz" becomes hotel_st_moritz, and the next of that name hotel_st_moritz_2. */
static const char *key_for(writer_t *writer, const char *name)
{
    char *key = thr_arena_alloc(&writer->map->arena, strlen(name) + 2, 1), *end = key;
    for (const unsigned char *c = (const unsigned char *)name; *c; c++) {
        /* UTF-8 for U+0080 to U+00BF and U+2000 to U+2FFF: controls, spaces and punctuation. */
        int mark = c[0] == 0xc2 ? 2 : c[0] == 0xe2 ? 3 : *c < 0x80 && !isalnum(*c);
        if (!mark)
            *end++ = (char)tolower(*c);
        else if (end > key && end[-1] != '_')
            *end++ = '_';
        c += THR_MAX(mark, 1) - 1;
    }
    if (end > key && end[-1] == '_')
        end[-1] = '\0';
    const char *stem = *key ? key : "place", *unique = stem;
    for (int number = 2; thr_map_find(&writer->keys, thr_hash_text(unique)); number++)
        unique = thr_arena_print(&writer->map->arena, "%s_%d", stem, number);
    thr_map_put(&writer->keys, thr_hash_text(unique));
    return unique;
}

static void write_terrain(writer_t *writer)
{
    const thr_raster_t *terrain = &writer->map->terrain;
    fprintf(writer->file, "ncols %d\nnrows %d\nxllcenter %.3f\nyllcenter %.3f\ncellsize %.10g\n",
            terrain->columns, terrain->rows, terrain->origin.x, terrain->origin.y, terrain->cell);
    for (int32_t j = terrain->rows - 1; j >= 0; j--)
        for (int32_t i = 0; i < terrain->columns; i++)
            fprintf(writer->file, "%.1f%c", terrain->heights[j * terrain->columns + i],
                    i + 1 < terrain->columns ? ' ' : '\n');
}

static void write_projection(writer_t *writer)
{
    fprintf(writer->file, "%s\n", writer->map->wkt);
}

static void write_properties(writer_t *writer, const thr_feature_t *feature)
{
    if (feature->kind)
        fprintf(writer->file, "\"kind\": \"%s\"", feature->kind);
    else
        fprintf(writer->file, "\"name\": %s, \"width\": %.3g, \"difficulty\": %d%s%s%s",
                quoted(writer, feature->name), feature->width, feature->difficulty,
                feature->one_way ? ", \"one_way\": true" : "",
                feature->bridge ? ", \"bridge\": true" : "",
                feature->tunnel ? ", \"tunnel\": true" : "");
    if (feature->height > 0)
        fprintf(writer->file, ", \"height\": %.4g", feature->height);
}

static void write_features(writer_t *writer, thr_features_t features)
{
    char *options[] = {"COORDINATE_PRECISION=2", NULL};
    fprintf(writer->file,
            "{\"type\": \"FeatureCollection\", \"throng\": 1, \"attribution\": \"" CREDIT "\",\n"
            "\"crs\": {\"type\": \"name\", \"properties\": {\"name\": %s}},\n\"features\": [",
            quoted(writer, writer->map->crs));
    for (size_t i = 0; i < features.count; i++) {
        fprintf(writer->file, "%s\n{\"type\": \"Feature\", \"properties\": {", i ? "," : "");
        write_properties(writer, &features.items[i]);
        OGR_G_AssignSpatialReference(features.items[i].geometry, NULL);
        char *geometry = OGR_G_ExportToJsonEx(features.items[i].geometry, options);
        fprintf(writer->file, "}, \"geometry\": %s}", geometry);
        CPLFree(geometry);
    }
    fputs("\n]}\n", writer->file);
}

static void write_trails(writer_t *writer)
{
    write_features(writer, writer->map->trails);
}

static int largest_first(const void *a, const void *b)
{
    double left = OGR_G_Area(((const thr_feature_t *)a)->geometry);
    double right = OGR_G_Area(((const thr_feature_t *)b)->geometry);
    return THR_ORDER(right, left);
}

static void write_land_cover(writer_t *writer)
{
    thr_features_t patches = writer->map->patches;
    qsort(patches.items, patches.count, sizeof *patches.items, largest_first);
    write_features(writer, patches);
}

static void write_lifts(writer_t *writer)
{
    thr_features_t lifts = writer->map->lifts;
    if (lifts.count)
        fprintf(writer->file, "lifts:  # time 0 is %d:00\n", THR_DAY_BEGINS / 3600);
    for (const thr_feature_t *lift = lifts.items; lift < lifts.items + lifts.count; lift++) {
        fprintf(writer->file, "  %s:\n    line: LINESTRING (", key_for(writer, lift->name));
        for (int i = 0; i < OGR_G_GetPointCount(lift->geometry); i++)
            fprintf(writer->file, "%s%.2f %.2f", i ? ", " : "", thr_feature_point(lift, i).x,
                    thr_feature_point(lift, i).y);
        fprintf(writer->file, ")\n    capacity: %.0f\n    speed: %.3g\n%s", lift->capacity,
                lift->speed, lift->one_way ? "    one_way: true\n" : "");
        if (lift->closes > 0)
            fprintf(writer->file, "    opens: %.0f\n    closes: %.0f\n", lift->opens, lift->closes);
    }
}

static void write_people(writer_t *writer)
{
    thr_map_data_t *map = writer->map;
    thr_outing_t outing = map->outing;
    fputs("goals:\n", writer->file);
    for (size_t i = 0; i < map->places.count; i++) {
        thr_feature_t *place = &map->places.items[i];
        place->name = key_for(writer, place->name);
        fprintf(writer->file, "  %s: {at: [%.2f, %.2f], within: 3, kind: %s}\n", place->name,
                thr_feature_point(place, 0).x, thr_feature_point(place, 0).y, place->kind);
    }
    thr_vec_t start = thr_feature_point(outing.from, 0);
    fprintf(writer->file,
            "crowds:  # one hiker from %s, to begin with\n"
            "  - {at: [[%.2f, %.2f]], speed: 1.34, route: [%s]}\n",
            outing.from->name, start.x, start.y, outing.to->name);
}

static const char *side_file(writer_t *writer, const char *suffix)
{
    return quoted(writer, thr_arena_print(&writer->map->arena, "%s%s", writer->stem, suffix));
}

static void write_scenario(writer_t *writer)
{
    const thr_map_data_t *map = writer->map;
    fprintf(writer->file,
            "# " CREDIT "\nthrong: 1\ntitle: %s\ncrs: %s\nduration: 86400\nmodel: social_force\n"
            "dt: 0.1\nfps: 0.2\nplanner: trail\n",
            quoted(writer, writer->stem), quoted(writer, map->crs));
    if (map->terrain.heights)
        fprintf(writer->file, "terrain: {file: %s}\n", side_file(writer, ".terrain.asc"));
    fprintf(writer->file, "trails:\n  map: {file: %s}\n", side_file(writer, ".trails.geojson"));
    if (map->patches.count)
        fprintf(writer->file, "land_cover:\n  map: {file: %s}\n",
                side_file(writer, ".cover.geojson"));
    write_lifts(writer);
    write_people(writer);
}

static bool write_file(writer_t *writer, const char *path, void (*fill)(writer_t *),
                       thr_error_t *error)
{
    int cause = thr_save_check(path);
    if (cause)
        return thr_misuse(error, "cannot write %s: %s; choose another place", path,
                          strerror(cause));
    char *text = NULL;
    size_t size = 0;
    writer->file = open_memstream(&text, &size);
    THR_REQUIRE(writer->file);
    fill(writer);
    bool is_whole = !ferror(writer->file);
    is_whole &= fclose(writer->file) == 0;
    cause = is_whole ? thr_save(path, text, size, THR_SAVE_DURABLE) : ENOMEM;
    free(text);
    return !cause || thr_fail(error, "cannot write %s: %s", path, strerror(cause));
}

bool thr_map_write(thr_map_data_t *map, const char *path, thr_error_t *error)
{
    const char *extension = strrchr(path, '.');
    const char *stem = thr_arena_text(&map->arena, path, (size_t)(extension - path));
    writer_t writer = {map, .stem = strrchr(stem, '/') ? strrchr(stem, '/') + 1 : stem};
    const struct {
        const char *suffix;
        void (*fill)(writer_t *); /* NULL if the map has nothing for this file */
    } files[] = {{".trails.geojson", write_trails},
                 {".cover.geojson", map->patches.count ? write_land_cover : NULL},
                 {".terrain.asc", map->terrain.heights ? write_terrain : NULL},
                 {".terrain.prj", map->terrain.heights ? write_projection : NULL},
                 {extension, write_scenario}};
    const char *paths[THR_COUNT(files)] = {0};
    bool fine = true;
    for (size_t i = 0; fine && i < THR_COUNT(files); i++) {
        paths[i] = thr_arena_print(&map->arena, "%s%s", stem, files[i].suffix);
        fine = !files[i].fill || thr_files_claim(paths[i], "the output", error);
    }
    for (size_t i = 0; fine && i < THR_COUNT(files); i++)
        fine = !files[i].fill || write_file(&writer, paths[i], files[i].fill, error);
    thr_map_free(&writer.keys);
    return fine;
}
