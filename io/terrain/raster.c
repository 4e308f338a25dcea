/* The asset "raster": an ESRI ASCII grid in the scenario's coordinates. */
#include <string.h>
#include <strings.h>

#include "io/scenario/build.h"
#include "io/text/text.h"
#include "sim/trails/terrain.h"

#define IMPORT_ADVICE "`throng import MAP.osm ELEVATION -o OUT.yaml` converts it"

enum { COLUMNS, ROWS, X_CORNER, Y_CORNER, X_CENTRE, Y_CENTRE, CELL, VOID, KEY_COUNT };

static const char *const keys[KEY_COUNT] = {"ncols",     "nrows",     "xllcorner", "yllcorner",
                                            "xllcenter", "yllcenter", "cellsize",  "nodata_value"};

typedef struct {
    char *rest;
    const char *word; /* "" at the end */
    thr_where_t where;
    int lines_passed;
    double header[KEY_COUNT]; /* NAN where not given */
    thr_error_t *error;
} grid_t;

static void advance(grid_t *grid)
{
    char *at = grid->rest;
    for (; *at == ' ' || *at == '\t' || *at == '\n'; at++)
        grid->lines_passed += *at == '\n';
    grid->word = at;
    if (*at)
        grid->where.line = grid->lines_passed + 1;
    for (; *at && *at != ' ' && *at != '\t' && *at != '\n'; at++)
        if (*at == ',') /* words are parted by spaces, so this is a decimal comma */
            *at = '.';
    grid->lines_passed += *at == '\n';
    grid->rest = *at ? at + 1 : at;
    *at = '\0';
}

static bool read_header(grid_t *grid)
{
    for (int key = 0; key < KEY_COUNT; key++)
        grid->header[key] = NAN;
    for (advance(grid);; advance(grid)) {
        int key = 0;
        while (key < KEY_COUNT && strcasecmp(grid->word, keys[key]) != 0)
            key++;
        if (key == KEY_COUNT)
            return true;
        advance(grid);
        if (!thr_text_number(grid->word, &grid->header[key]) && key != VOID)
            return thr_refuse(grid->error, grid->where, "%s is '%.40s'; give a number", keys[key],
                              grid->word);
    }
}

static bool check_header(grid_t *grid, thr_raster_t *raster)
{
    const double *given = grid->header;
    double cell = given[CELL], columns = given[COLUMNS], rows = given[ROWS];
    thr_vec_t origin = {isnan(given[X_CENTRE]) ? given[X_CORNER] + cell / 2 : given[X_CENTRE],
                        isnan(given[Y_CENTRE]) ? given[Y_CORNER] + cell / 2 : given[Y_CENTRE]};
    if (isnan(columns + rows + cell + origin.x + origin.y))
        return thr_refuse(grid->error, grid->where,
                          "this is no ESRI ASCII grid, which starts with ncols, nrows, xllcorner, "
                          "yllcorner and cellsize; " IMPORT_ADVICE);
    if (columns < 2 || rows < 2 || columns != floor(columns) || rows != floor(rows) ||
        columns * rows > THR_RASTER_LIMIT)
        return thr_refuse(grid->error, grid->where,
                          "the grid is %g x %g; give at least 2 x 2 and at most %d samples",
                          columns, rows, THR_RASTER_LIMIT);
    if (cell < 0.05 || cell > 1e5 || thr_length(origin) > THR_COORDINATE_LIMIT)
        return thr_refuse(grid->error, grid->where,
                          "with a cellsize of %g the grid cannot be in metres; " IMPORT_ADVICE,
                          cell);
    *raster = (thr_raster_t){origin, cell, (int32_t)columns, (int32_t)rows};
    return true;
}

static bool read_height(grid_t *grid, float *height)
{
    double value;
    if (!*grid->word)
        return thr_refuse(grid->error, grid->where,
                          "the file ends before its %.0f x %.0f heights do; copy it again",
                          grid->header[COLUMNS], grid->header[ROWS]);
    if (!thr_text_number(grid->word, &value))
        return thr_refuse(grid->error, grid->where, "'%.40s' is no height; give a number",
                          grid->word);
    if (value == grid->header[VOID] || fabs(value) > 12000)
        return thr_refuse(grid->error, grid->where,
                          "the grid has a void (%g); " IMPORT_ADVICE " and fills those", value);
    *height = (float)value;
    advance(grid);
    return true;
}

static bool read_heights(grid_t *grid, thr_raster_t *raster, thr_arena_t *arena)
{
    float *heights =
        thr_arena_alloc(arena, (size_t)raster->columns * (size_t)raster->rows, sizeof(float));
    raster->heights = heights;
    for (int32_t j = raster->rows - 1; j >= 0; j--)
        for (int32_t i = 0; i < raster->columns; i++)
            if (!read_height(grid, &heights[j * raster->columns + i]))
                return false;
    return !*grid->word || thr_refuse(grid->error, grid->where,
                                      "there are more than %d x %d heights; check ncols and nrows",
                                      raster->columns, raster->rows);
}

static const void *from_file(thr_builder_t *builder, const char *path, thr_where_t named_at)
{
    if (thr_path_has_extension(path, ".hgt") || thr_path_has_extension(path, ".tif") ||
        thr_path_has_extension(path, ".tiff")) {
        thr_error_set(builder->error, THR_BAD_INPUT, named_at,
                      "%s is no ESRI ASCII grid; " IMPORT_ADVICE, path);
        return NULL;
    }
    char *text = thr_text_read(path, named_at, builder->error);
    if (!text)
        return NULL;
    thr_arena_t *arena = &builder->scenario->arena;
    thr_raster_t *raster = thr_arena_alloc(arena, 1, sizeof *raster);
    grid_t grid = {text, .where = {path, 1}, .error = builder->error};
    bool fine =
        read_header(&grid) && check_header(&grid, raster) && read_heights(&grid, raster, arena);
    free(text);
    return fine ? raster : NULL;
}

const thr_asset_reader_t thr_asset_raster = {"raster", from_file};
