/* Ground that a picture describes: the elevation `height_field` and the modifier `slope`. */
#include "sim/site/raster.h"
#include "sim/world/world.h"

enum { WIDEST_BLUR = 200 }; /* pixels to each side */

typedef struct {
    const thr_raster_t *picture;
    double cell, scale, blur;
    thr_vec_t origin;
    thr_raster_t heights; /* derived */
} terrain_t;

typedef struct {
    terrain_t terrain;
    double turn, uphill, downhill;
} slope_t;

const thr_raster_t *thr_ground_raster(const thr_scenario_t *scenario)
{
    const thr_element_t *element = thr_scenario_element(scenario, "elevation", "height_field");
    return element ? &((const terrain_t *)element->config)->heights : NULL;
}

/* Blurs along rows and transposes, so that two calls blur both ways. */
static void blur_rows(const float *in, float *out, int32_t columns, int32_t rows,
                      const double *weights, int32_t reach)
{
    for (int32_t y = 0; y < rows; y++) {
        for (int32_t x = 0; x < columns; x++) {
            double sum = 0, total = 0;
            for (int32_t k = THR_MAX(x - reach, 0); k <= THR_MIN(x + reach, columns - 1); k++) {
                sum += weights[abs(k - x)] * in[(size_t)y * columns + k];
                total += weights[abs(k - x)];
            }
            out[(size_t)x * rows + y] = (float)(sum / total);
        }
    }
}

static bool prepare(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                    thr_error_t *error)
{
    terrain_t *terrain = self;
    const thr_raster_t *picture = terrain->picture;
    double sigma = terrain->blur / terrain->cell, weights[WIDEST_BLUR + 1] = {1};
    if (3 * sigma > WIDEST_BLUR)
        return thr_refuse(error, element->where,
                          "a blur of %g m is %g pixels; use at most %d, or a smaller picture",
                          terrain->blur, sigma, WIDEST_BLUR / 3);
    int32_t reach = (int32_t)round(6 * sigma) / 2;
    for (int32_t k = 1; k <= reach; k++)
        weights[k] = thr_exp(-k * k / (2 * sigma * sigma));
    size_t count = (size_t)picture->columns * (size_t)picture->rows;
    float *turned = thr_alloc(count, sizeof *turned);
    float *heights = thr_arena_alloc(&scenario->arena, count, sizeof *heights);
    blur_rows(picture->values, turned, picture->columns, picture->rows, weights, reach);
    blur_rows(turned, heights, picture->rows, picture->columns, weights, reach);
    free(turned);
    for (size_t i = 0; i < count; i++)
        heights[i] *= (float)terrain->scale;
    terrain->heights =
        (thr_raster_t){picture->columns, picture->rows, 1, heights, terrain->origin, terrain->cell};
    return true;
}

static bool covers(const thr_raster_t *heights, thr_vec_t place)
{
    return thr_box_has((thr_box_t){{0, 0}, {heights->columns - 1, heights->rows - 1}}, place);
}

static void lift(const terrain_t *terrain, thr_agents_t *agents, thr_row_t row)
{
    const thr_raster_t *heights = &terrain->heights;
    thr_vec_t place = thr_raster_place(heights, thr_agent_position(agents, row));
    agents->z[row] = covers(heights, place) ? (float)thr_raster_bilinear(heights, place, 0) : 0;
}

static void lift_newcomers(void *self, thr_world_t *world, thr_rows_t rows)
{
    for (int32_t i = 0; i < rows.count; i++)
        lift(self, &world->agents, rows.items[i]);
}

static void lift_all(void *self, thr_world_t *world)
{
    for (thr_row_t row = 0; row < world->table.count; row++)
        lift(self, &world->agents, row);
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)element, (void)error;
    THR_PUSH(world->on_created, (thr_observer_t){lift_newcomers, self});
    thr_world_add_system(
        world, (thr_system_t){"elevation", THR_PHASE_OBSERVE, lift_all, self, .writes = "z"});
    return true;
}

/* The level part of the ground's normal: it points downhill, and is as long as the slope's sine. */
static thr_vec_t fall_at(const thr_raster_t *heights, thr_vec_t p)
{
    thr_vec_t place = thr_raster_place(heights, p);
    double x = floor(thr_clamp(place.x, 0, heights->columns - 1));
    double y = floor(thr_clamp(place.y, 0, heights->rows - 1));
    double across = THR_MAX((x > 0) + (x < heights->columns - 1), 1) * heights->cell;
    double along = THR_MAX((y > 0) + (y < heights->rows - 1), 1) * heights->cell;
    thr_vec_t fall = {
        (thr_raster_at(heights, x - 1, y, 0) - thr_raster_at(heights, x + 1, y, 0)) / across,
        (thr_raster_at(heights, x, y - 1, 0) - thr_raster_at(heights, x, y + 1, 0)) / along};
    return thr_scale(fall, 1 / sqrt(1 + thr_dot(fall, fall)));
}

static void follow_slope(void *self, thr_world_t *world, thr_rows_t rows)
{
    const slope_t *slope = self;
    thr_agents_t *agents = &world->agents;
    for (int32_t i = 0; i < rows.count; i++) {
        thr_row_t row = rows.items[i];
        thr_vec_t want = {agents->want_x[row], agents->want_y[row]};
        thr_vec_t fall = fall_at(&slope->terrain.heights, thr_agent_position(agents, row));
        double descent = thr_dot(fall, want);
        double factor = 1 + descent * (descent > 0 ? slope->downhill : slope->uphill);
        thr_agent_want(agents, row, thr_unit(thr_add(want, thr_scale(fall, slope->turn))),
                       agents->want_speed[row] * fmax(factor, 0));
    }
}

static const thr_param_t terrain_params[] = {
    {THR_FIELD(terrain_t, picture, THR_ASSET), NULL, NULL,
     "A PNG whose brightness is the height; its first row has the lowest y", .flags = THR_REQUIRED,
     .of = "height_picture"},
    {THR_FIELD(terrain_t, cell, THR_NUMBER), "1", "m", "The side of a pixel", 1e-3, 1e5},
    {THR_FIELD(terrain_t, scale, THR_NUMBER), "1", "m", "The height of white", -1e5, 1e5},
    {THR_FIELD(terrain_t, origin, THR_POINT), "[0, 0]", "m", "Where the first pixel lies"},
    {THR_FIELD(terrain_t, blur, THR_NUMBER), "0", "m", "The deviation of a Gaussian blur", 0, 1e6},
    {0},
};

static const thr_record_t terrain_record = {sizeof(terrain_t), terrain_params};

static const thr_param_t slope_params[] = {
    {THR_FIELD(slope_t, terrain, THR_RECORD), NULL, NULL, "The ground, as for height_field",
     .flags = THR_REQUIRED, .record = &terrain_record},
    {THR_FIELD(slope_t, turn, THR_NUMBER), "1.2", NULL, "How strongly people veer downhill", -100,
     100},
    {THR_FIELD(slope_t, uphill, THR_NUMBER), "1", NULL,
     "The share of speed lost, per sine of the climb", -100, 100},
    {THR_FIELD(slope_t, downhill, THR_NUMBER), "0.2", NULL,
     "The share of speed gained, per sine of the descent", -100, 100},
    {0},
};

static const thr_steering_ops_t slope_ops = {.steer = follow_slope};

static const thr_element_type_t elements[] = {
    {"elevation",
     "height_field",
     "People stand on ground whose height a picture gives",
     {sizeof(terrain_t), terrain_params},
     .prepare = prepare,
     .attach = attach},
    {"modifier",
     "slope",
     "Slows people uphill, speeds them downhill, and turns them along slopes",
     {sizeof(slope_t), slope_params},
     &slope_ops,
     prepare},
    {0},
};

const thr_module_t thr_module_height_field = {"height_field", elements};
