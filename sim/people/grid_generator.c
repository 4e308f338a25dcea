/* The generator `grid`: people in rows and columns. */
#include "sim/scenario/scenario.h"

typedef struct {
    thr_vec_t anchor, spacing;
    int32_t columns, rows;
    double angle;
    thr_distribution_t noise;
    thr_vec_t turn;
} grid_t;

static const thr_param_t params[] = {
    {THR_FIELD(grid_t, anchor, THR_POINT), NULL, "m", "The first person", .flags = THR_REQUIRED},
    {THR_FIELD(grid_t, spacing, THR_POINT), "[1, 1]", "m", "Between columns, and between rows"},
    {THR_FIELD(grid_t, columns, THR_INT), "1", NULL, "People in a row", 0, 1e9},
    {THR_FIELD(grid_t, rows, THR_INT), "1", NULL, "Rows", 0, 1e9},
    {THR_FIELD(grid_t, angle, THR_NUMBER), "0", "degrees", "Turned anticlockwise about the anchor",
     -1e6, 1e6},
    {THR_FIELD(grid_t, noise, THR_DISTRIBUTION), "0", "m",
     "Each is moved this far, in a random direction", -1e6, 1e6},
    {0},
};

static bool prepare(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                    thr_error_t *error)
{
    (void)element, (void)scenario, (void)error;
    grid_t *grid = self;
    grid->turn = thr_direction(grid->angle * THR_DEGREE);
    return true;
}

static int64_t count(const void *config)
{
    const grid_t *grid = config;
    return (int64_t)grid->columns * grid->rows;
}

static thr_vec_t position(const void *config, int64_t index, thr_random_t *random)
{
    const grid_t *grid = config;
    int64_t row = index / grid->columns;
    thr_vec_t local = {(double)(index % grid->columns) * grid->spacing.x,
                       (double)row * grid->spacing.y};
    double noise = thr_distribution_draw(&grid->noise, random);
    if (noise != 0)
        local = thr_add(local,
                        thr_scale(thr_direction(2 * THR_PI * thr_random_uniform(random)), noise));
    return thr_add(grid->anchor, thr_rotate(local, grid->turn));
}

static const thr_element_type_t elements[] = {
    {"generator", "grid", "People in rows and columns", .record = {sizeof(grid_t), params},
     .ops = &(const thr_generator_ops_t){count, position}, .prepare = prepare},
    {0},
};

const thr_module_t thr_module_grid_generator = {"grid_generator", elements};
