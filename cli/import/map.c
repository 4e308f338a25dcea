#include "cli/import/map.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "io/text/text.h"

const thr_option_t thr_import_map_options[] = {
    {"crs", 0, "SYSTEM", "For a map: the coordinate system, such as EPSG:2056 (its UTM zone)"},
    {"cell", 0, "METRES", "For a map: between the terrain's samples (half the raster's own)"},
    {0}};

bool thr_is_map(const char *path)
{
    return thr_path_has_extension(path, ".osm") || thr_path_has_extension(path, ".pbf") ||
           thr_path_has_extension(path, ".osm.gz") || thr_path_has_extension(path, ".osm.xml");
}

static bool become_importer(const char **words, thr_error_t *error)
{
    char self[PATH_MAX] = "";
    if (readlink("/proc/self/exe", self, sizeof self - 1) < 0)
        return thr_fail(error, "cannot find this program's folder: %s", strerror(errno));
    thr_arena_t arena = {0};
    words[0] = thr_path_beside(&arena, self, "throng-import-map");
    execv(words[0], (char *const *)words);
    thr_error_set(error, THR_FAILED, (thr_where_t){0},
                  "cannot start %s: %s; build Throng with GDAL (-DTHRONG_GDAL=ON)", words[0],
                  strerror(errno));
    thr_arena_free(&arena);
    return false;
}

bool thr_import_map(const thr_arguments_t *arguments, thr_error_t *error)
{
    const char *output = thr_option(arguments, "output"), *crs = thr_option(arguments, "crs");
    if (!output ||
        !(thr_path_has_extension(output, ".yaml") || thr_path_has_extension(output, ".yml")))
        return thr_misuse(
            error, "a map becomes a scenario with files beside it; name it with -o NAME.yaml");
    double metres = 0;
    if (!thr_option_number(arguments, "cell", 0.5, 1000, &metres, error))
        return false;
    char cell[32];
    snprintf(cell, sizeof cell, "%.2f", metres);

    enum { MAP = 4 };
    const char **words = thr_alloc(MAP + arguments->operands.count + 2, sizeof *words);
    memcpy(words, (const char *[]){"", output, crs ? crs : "", cell}, MAP * sizeof *words);
    size_t maps = 0, next = MAP + 1;
    for (size_t i = 0; i < arguments->operands.count; i++) {
        bool is_map = thr_is_map(arguments->operands.items[i]);
        maps += is_map;
        words[is_map ? MAP : next++] = arguments->operands.items[i];
    }
    bool fine =
        maps == 1 ? become_importer(words, error)
                  : thr_misuse(error, "there are %zu maps; give one, which `osmium merge` can make",
                               maps);
    free(words);
    return fine;
}
