#include "sim/terrain/terrain.h"

#include "sim/terrain/trails.h"
#include "sim/world.h"

const char *const thr_cover_names[] = {"pasture", "forest", "water", "building", "rock"};

static const double usual_heights[THR_COVER_KIND_COUNT] = {
    [THR_COVER_FOREST] = 20, [THR_COVER_BUILDING] = 8};

/** In radii: a hill is 0.2 % of its height there. */
#define HILL_FOOT 2.5

typedef struct {
    thr_vec_t at;
    double height, radius;
} hill_t;

typedef struct {
    const thr_raster_t *file;
    double base, cell;
    thr_list_t hills;
    const thr_raster_t *raster;
} terrain_t;

typedef struct {
    thr_list_t given, patches;
} land_cover_t;

thr_box_t thr_raster_bounds(const thr_raster_t *raster)
{
    thr_vec_t cells = {raster->columns - 1, raster->rows - 1};
    return (thr_box_t){raster->origin, thr_add(raster->origin, thr_scale(cells, raster->cell))};
}

const thr_raster_t *thr_terrain_of(const thr_scenario_t *scenario)
{
    const thr_element_t *section = thr_scenario_element(scenario, "section", "terrain");
    const terrain_t *terrain = section ? section->config : NULL;
    return !terrain ? NULL : terrain->raster ? terrain->raster : terrain->file;
}

thr_list_t thr_land_cover_of(const thr_scenario_t *scenario)
{
    const thr_element_t *section = thr_scenario_element(scenario, "section", "land_cover");
    return section ? ((const land_cover_t *)section->config)->patches : (thr_list_t){0};
}

/** The first of `count` samples that is at or beyond a coordinate, or `count`. */
static int32_t sample_from(double coordinate, double origin, double cell, int32_t count)
{
    return (int32_t)thr_clamp(ceil((coordinate - origin) / cell), 0, count);
}

void thr_land_cover_sample(thr_list_t patches, const thr_raster_t *grid, uint8_t *kinds,
                           uint8_t *heights)
{
    for (int32_t k = 0; k < patches.count; k++) {
        const thr_patch_t *patch = &THR_ITEM(patches, thr_patch_t, k);
        thr_box_t box = patch->area->bounds;
        int32_t west = sample_from(box.min.x, grid->origin.x, grid->cell, grid->columns);
        int32_t east = sample_from(box.max.x, grid->origin.x, grid->cell, grid->columns);
        int32_t north = sample_from(box.max.y, grid->origin.y, grid->cell, grid->rows);
        for (int32_t j = sample_from(box.min.y, grid->origin.y, grid->cell, grid->rows); j < north;
             j++)
            for (int32_t i = west; i < east; i++) {
                thr_vec_t p = thr_add(grid->origin, (thr_vec_t){i * grid->cell, j * grid->cell});
                if (!thr_shape_contains(patch->area, p))
                    continue;
                kinds[j * grid->columns + i] = (uint8_t)patch->kind;
                if (heights)
                    heights[j * grid->columns + i] =
                        (uint8_t)THR_MIN(lrint(patch->height), UINT8_MAX);
            }
    }
}

static double sketched_height(const terrain_t *terrain, thr_vec_t p)
{
    double height = terrain->base + thr_raster_height(terrain->file, p);
    for (int32_t i = 0; i < terrain->hills.count; i++) {
        hill_t hill = THR_ITEM(terrain->hills, hill_t, i);
        double radii = thr_distance(p, hill.at) / hill.radius;
        if (radii < 2 * HILL_FOOT)
            height += hill.height * thr_exp(-radii * radii);
    }
    return height;
}

static thr_box_t sketch_bounds(const terrain_t *terrain)
{
    if (terrain->file)
        return thr_raster_bounds(terrain->file);
    thr_box_t bounds = terrain->hills.count ? THR_EMPTY_BOX : (thr_box_t){{0, 0}, {1, 1}};
    for (int32_t i = 0; i < terrain->hills.count; i++) {
        hill_t hill = THR_ITEM(terrain->hills, hill_t, i);
        thr_box_t foot = thr_box_grown((thr_box_t){hill.at, hill.at}, HILL_FOOT * hill.radius);
        bounds = thr_box_with(thr_box_with(bounds, foot.min), foot.max);
    }
    return bounds;
}

static bool prepare_terrain(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                            thr_error_t *error)
{
    terrain_t *terrain = self;
    if (terrain->file && !terrain->hills.count && terrain->base == 0)
        return true;
    thr_box_t bounds = sketch_bounds(terrain);
    double cell = terrain->file ? terrain->file->cell : terrain->cell;
    double columns = ceil((bounds.max.x - bounds.min.x) / cell) + 1;
    double rows = ceil((bounds.max.y - bounds.min.y) / cell) + 1;
    if (columns * rows > THR_RASTER_LIMIT)
        return thr_refuse(error, element->where,
                          "the terrain would have %.0f x %.0f samples, and the limit is %d; use a "
                          "larger 'cell'",
                          columns, rows, THR_RASTER_LIMIT);
    float *heights = thr_arena_alloc(&scenario->arena, (size_t)(columns * rows), sizeof(float));
    thr_raster_t raster = {bounds.min, cell, (int32_t)columns, (int32_t)rows, heights};
    for (int32_t j = 0; j < raster.rows; j++)
        for (int32_t i = 0; i < raster.columns; i++)
            *heights++ =
                sketched_height(terrain, thr_add(bounds.min, (thr_vec_t){i * cell, j * cell}));
    terrain->raster = thr_arena_copy(&scenario->arena, &raster, 1, sizeof raster);
    return true;
}

static void stand_on_ground(void *self, thr_world_t *world)
{
    const terrain_t *terrain = self;
    for (thr_row_t row = 0; row < world->table.count; row++)
        world->agents.z[row] =
            (float)thr_raster_height(terrain->raster, thr_agent_position(&world->agents, row));
}

static void arrive_on_ground(void *self, thr_world_t *world, thr_rows_t rows)
{
    const terrain_t *terrain = self;
    for (int32_t i = 0; i < rows.count; i++) {
        thr_vec_t at = thr_agent_position(&world->agents, rows.items[i]);
        world->agents.z[rows.items[i]] = (float)thr_raster_height(terrain->raster, at);
    }
}

static bool attach_terrain(void *self, const thr_element_t *element, thr_world_t *world,
                           thr_error_t *error)
{
    if (world->scenario->elevation)
        return thr_refuse(error, element->where,
                          "'terrain' and 'elevation' both give the height; remove one of them");
    ((terrain_t *)self)->raster = thr_terrain_of(world->scenario);
    if (!thr_trails_of(world->scenario).count) /* else the trails see to it */
        thr_world_add_system(world, (thr_system_t){"terrain", THR_PHASE_OBSERVE, stand_on_ground,
                                                   self, .writes = "z"});
    THR_PUSH(world->on_created, (thr_observer_t){arrive_on_ground, self});
    return true;
}

static bool check_patch(const thr_patch_t *patch, thr_error_t *error)
{
    if (!patch->area == !patch->file)
        return thr_refuse(error, patch->entry.where,
                          "land cover '%s' needs either an 'area' or a 'file'; give one of them",
                          patch->entry.name);
    if (patch->area && patch->area->size <= 0)
        return thr_refuse(error, patch->entry.where,
                          "land cover '%s' covers nothing; give it a polygon, box or circle",
                          patch->entry.name);
    return true;
}

static bool prepare_land_cover(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                               thr_error_t *error)
{
    (void)element;
    land_cover_t *cover = self;
    size_t count = 0;
    for (int32_t i = 0; i < cover->given.count; i++) {
        const thr_patch_t *patch = &THR_ITEM(cover->given, thr_patch_t, i);
        if (!check_patch(patch, error))
            return false;
        count += patch->file ? (size_t)patch->file->count : 1;
    }
    thr_patch_t *out = thr_arena_alloc(&scenario->arena, count, sizeof *out);
    cover->patches = (thr_list_t){out, (int32_t)count};
    for (int32_t i = 0; i < cover->given.count; i++) {
        const thr_patch_t *patch = &THR_ITEM(cover->given, thr_patch_t, i);
        thr_list_t parts = patch->file ? *patch->file : (thr_list_t){patch, 1};
        for (int32_t k = 0; k < parts.count; k++, out++) {
            *out = THR_ITEM(parts, thr_patch_t, k);
            if (out->height < 0)
                out->height = usual_heights[out->kind];
        }
    }
    return true;
}

static const thr_param_t hill_params[] = {
    {THR_FIELD(hill_t, at, THR_POINT), NULL, "m", "Where its top is", .flags = THR_REQUIRED},
    {THR_FIELD(hill_t, height, THR_NUMBER), NULL, "m", "What it adds there; negative for a hollow",
     -1e4, 1e4, THR_REQUIRED},
    {THR_FIELD(hill_t, radius, THR_NUMBER), NULL, "m", "Where it is down to 37 % of that", 1, 1e6,
     THR_REQUIRED},
    {0}};
static const thr_record_t hill_record = {sizeof(hill_t), hill_params};

static const thr_param_t terrain_params[] = {
    {THR_FIELD(terrain_t, file, THR_ASSET), NULL, NULL,
     "An ESRI ASCII grid in the scenario's coordinates, as `throng import` writes", .of = "raster"},
    {THR_FIELD(terrain_t, base, THR_NUMBER), "0", "m", "Added to every height", -1e4, 1e4},
    {THR_FIELD(terrain_t, hills, THR_RECORD), NULL, NULL, "Bell-shaped hills, which add up",
     .flags = THR_LIST, .record = &hill_record},
    {THR_FIELD(terrain_t, cell, THR_NUMBER), "20", "m", "Between samples, if there is no file", 0.1,
     1e4},
    {0}};

static const thr_param_t patch_params[] = {
    {THR_FIELD(thr_patch_t, area, THR_SHAPE), NULL, NULL, "What it covers"},
    {THR_FIELD(thr_patch_t, kind, THR_CHOICE), "forest", NULL, "What is there",
     .of = THR_COVER_WORDS},
    {THR_FIELD(thr_patch_t, height, THR_NUMBER), "-1", "m",
     "How high it hides the view; -1 is 20 for forest, 8 for a building and else 0", -1, 1000},
    {THR_FIELD(thr_patch_t, file, THR_ASSET), NULL, NULL,
     "Instead: GeoJSON polygons with the properties kind and height", .of = "land_cover"},
    {0}};
static const thr_record_t patch_record = {sizeof(thr_patch_t), patch_params, true};

static const thr_param_t land_cover_params[] = {
    {"patches", THR_RECORD, offsetof(land_cover_t, given), NULL, NULL,
     "By name; later ones lie on top", .flags = THR_NAMED | THR_WHOLE, .record = &patch_record},
    {0}};

static const thr_element_type_t elements[] = {
    {"section",
     "terrain",
     "The height of the ground, which slows people on trails",
     {sizeof(terrain_t), terrain_params},
     .prepare = prepare_terrain,
     .attach = attach_terrain},
    {"section",
     "land_cover",
     "Forest, water, buildings and rock; all else is pasture",
     {sizeof(land_cover_t), land_cover_params},
     .prepare = prepare_land_cover},
    {0}};

const thr_module_t thr_module_terrain = {"terrain", elements};
