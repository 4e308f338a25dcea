/* Generators: people at given points, in rows and columns, or on a hexagonal lattice. */
#include "sim/scenario/scenario.h"

#define NOISE_PARAM(owner)                                                                         \
    {                                                                                              \
        THR_FIELD(owner, noise, THR_DISTRIBUTION), "0", "m",                                       \
            "Each is moved this far, in a random direction", -1e6, 1e6                             \
    }

static thr_vec_t draw_noise(const thr_distribution_t *noise, thr_random_t *random)
{
    double length = thr_distribution_draw(noise, random);
    if (length == 0)
        return (thr_vec_t){0, 0};
    return thr_scale(thr_direction(2 * THR_PI * thr_random_uniform(random)), length);
}

typedef struct {
    thr_list_t at; /* of thr_vec_t */
    thr_distribution_t noise;
} points_t;

static const thr_param_t points_params[] = {
    {THR_FIELD(points_t, at, THR_POINT), NULL, "m", "The points", .flags = THR_REQUIRED | THR_LIST},
    NOISE_PARAM(points_t),
    {0},
};

static int64_t count_points(const void *config)
{
    return ((const points_t *)config)->at.count;
}

static thr_vec_t place_point(const void *config, int64_t index, thr_random_t *random)
{
    const points_t *points = config;
    return thr_add(THR_ITEM(points->at, thr_vec_t, index), draw_noise(&points->noise, random));
}

typedef struct {
    thr_vec_t anchor, spacing;
    int32_t columns, rows;
    double angle;
    thr_distribution_t noise;
    thr_vec_t turn;
} grid_t;

static const thr_param_t grid_params[] = {
    {THR_FIELD(grid_t, anchor, THR_POINT), NULL, "m", "The first person", .flags = THR_REQUIRED},
    {THR_FIELD(grid_t, spacing, THR_POINT), "[1, 1]", "m", "Between columns, and between rows"},
    {THR_FIELD(grid_t, columns, THR_INT), "1", NULL, "People in a row", 0, 1e9},
    {THR_FIELD(grid_t, rows, THR_INT), "1", NULL, "Rows", 0, 1e9},
    {THR_FIELD(grid_t, angle, THR_NUMBER), "0", "degrees",
     "Turns it anticlockwise about the anchor", -1e6, 1e6},
    NOISE_PARAM(grid_t),
    {0},
};

static bool prepare_grid(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                         thr_error_t *error)
{
    (void)element, (void)scenario, (void)error;
    grid_t *grid = self;
    grid->turn = thr_direction(grid->angle * THR_DEGREE);
    return true;
}

static int64_t count_grid(const void *config)
{
    const grid_t *grid = config;
    return (int64_t)grid->columns * grid->rows;
}

static thr_vec_t place_in_grid(const void *config, int64_t index, thr_random_t *random)
{
    const grid_t *grid = config;
    int64_t row = index / grid->columns;
    thr_vec_t local = {(double)(index % grid->columns) * grid->spacing.x,
                       (double)row * grid->spacing.y};
    local = thr_add(local, draw_noise(&grid->noise, random));
    return thr_add(grid->anchor, thr_rotate(local, grid->turn));
}

enum { ALONG_X, ALONG_Y };

typedef struct {
    thr_vec_t anchor;
    double density, width, angle;
    int64_t count;
    int32_t align, rows_along;
    bool fill;
    thr_distribution_t noise;
} lattice_t;

static const thr_param_t lattice_params[] = {
    {THR_FIELD(lattice_t, anchor, THR_POINT), NULL, "m", "A point of the front row",
     .flags = THR_REQUIRED},
    {THR_FIELD(lattice_t, count, THR_LONG), NULL, NULL, "How many", 0, 1e9, THR_REQUIRED},
    {THR_FIELD(lattice_t, density, THR_NUMBER), NULL, "1/m2", "How closely they stand", 1e-6, 1000,
     THR_REQUIRED},
    {THR_FIELD(lattice_t, width, THR_NUMBER), NULL, "m", "Along x; the crowd grows along y", 0, 1e6,
     THR_REQUIRED},
    {THR_FIELD(lattice_t, align, THR_CHOICE), "center", NULL,
     "Where the anchor is in the front row", .of = "left center right"},
    {THR_FIELD(lattice_t, rows_along, THR_CHOICE), "x", NULL, "The way that straight rows run",
     .of = "x y"},
    {THR_FIELD(lattice_t, angle, THR_NUMBER), "0", "degrees",
     "Turns it anticlockwise about the anchor", -1e6, 1e6},
    {THR_FIELD(lattice_t, fill, THR_BOOL), "false", NULL,
     "Raise the count to end on a full row beyond it, as Menge does"},
    NOISE_PARAM(lattice_t),
    {0},
};

typedef struct {
    double half, pitch; /* half the spacing in a row; the spacing of rows */
    int64_t across;     /* people in the front row, or rows side by side */
} spacing_t;

static spacing_t spacing_of(const lattice_t *lattice)
{
    spacing_t spacing = {.half = 1 / sqrt(2 * sqrt(3) * lattice->density)};
    spacing.pitch = sqrt(3) * spacing.half;
    double step = lattice->rows_along == ALONG_X ? 2 * spacing.half : spacing.pitch;
    spacing.across = (int64_t)fmax(1, floor(lattice->width / step));
    return spacing;
}

static int64_t count_lattice(const void *config)
{
    const lattice_t *lattice = config;
    int64_t across = spacing_of(lattice).across;
    if (!lattice->fill)
        return lattice->count;
    if (lattice->rows_along == ALONG_Y)
        return across * (lattice->count / across + 1);
    int64_t pair = 2 * across - 1; /* a long row and a short one */
    int64_t full = pair * (lattice->count / pair + 1);
    return full - (across - 1) > lattice->count ? full - (across - 1) : full;
}

/** Before aligning and turning. `*width` is from the leftmost place to the rightmost. */
static thr_vec_t lattice_point(const lattice_t *lattice, int64_t index, double *width)
{
    spacing_t spacing = spacing_of(lattice);
    if (lattice->rows_along == ALONG_Y) {
        int64_t length = (count_lattice(lattice) + spacing.across - 1) / spacing.across;
        int64_t row = index / length;
        *width = spacing.pitch * (double)(spacing.across - 1);
        return (thr_vec_t){spacing.pitch * (double)row,
                           spacing.half * (double)(2 * (index % length) + row % 2)};
    }
    int64_t pair = 2 * spacing.across - 1;
    int64_t is_short = index % pair >= spacing.across;
    int64_t row = 2 * (index / pair) + is_short;
    int64_t place = index % pair - is_short * spacing.across;
    *width = 2 * spacing.half * (double)(spacing.across - 1);
    return (thr_vec_t){spacing.half * (double)(2 * place + is_short), spacing.pitch * (double)row};
}

static thr_vec_t place_in_lattice(const void *config, int64_t index, thr_random_t *random)
{
    const lattice_t *lattice = config;
    double width = 0;
    thr_vec_t local = lattice_point(lattice, index, &width);
    local.x -= width * lattice->align / 2;
    local = thr_add(local, draw_noise(&lattice->noise, random));
    return thr_add(lattice->anchor, thr_rotate(local, thr_direction(lattice->angle * THR_DEGREE)));
}

static const thr_element_type_t elements[] = {
    {"generator", "points", "Given points, each moved by some noise",
     .record = {sizeof(points_t), points_params},
     .ops = &(const thr_generator_ops_t){count_points, place_point}},
    {"generator", "grid", "People in rows and columns", .record = {sizeof(grid_t), grid_params},
     .ops = &(const thr_generator_ops_t){count_grid, place_in_grid}, .prepare = prepare_grid},
    {"generator", "lattice", "A hexagonal lattice of a given density",
     .record = {sizeof(lattice_t), lattice_params},
     .ops = &(const thr_generator_ops_t){count_lattice, place_in_lattice}},
    {0},
};

const thr_module_t thr_module_generators = {"generators", elements};
