/* The planner `vector_field`. */
#include "sim/site/raster.h"
#include "sim/world/world.h"

#define STILL 1e-5 /* shorter vectors have no direction */

typedef struct {
    const thr_raster_t *file;
    bool smooth;
} planner_t;

static thr_vec_t vector_at(const planner_t *planner, thr_vec_t p)
{
    const thr_raster_t *field = planner->file;
    thr_vec_t place = thr_raster_place(field, p);
    if (planner->smooth)
        return (thr_vec_t){thr_raster_bilinear(field, place, 0),
                           thr_raster_bilinear(field, place, 1)};
    return (thr_vec_t){thr_raster_at(field, place.x + 0.5, place.y + 0.5, 0),
                       thr_raster_at(field, place.x + 0.5, place.y + 0.5, 1)};
}

static void steer(void *self, thr_world_t *world, thr_rows_t rows)
{
    thr_agents_t *agents = &world->agents;
    for (int32_t i = 0; i < rows.count; i++) {
        thr_row_t row = rows.items[i];
        thr_vec_t vector = vector_at(self, thr_agent_position(agents, row));
        vector = thr_length(vector) > STILL ? vector : (thr_vec_t){0, 0};
        thr_agent_want(agents, row, thr_unit(vector), agents->speed[row] * thr_length(vector));
    }
}

static const thr_param_t params[] = {
    {THR_FIELD(planner_t, file, THR_ASSET), NULL, NULL, "A vector field in Menge's format",
     .flags = THR_REQUIRED, .of = "vector_field"},
    {THR_FIELD(planner_t, smooth, THR_BOOL), "false", NULL,
     "Whether to interpolate between the cells' centres"},
    {0},
};

static const thr_steering_ops_t ops = {.steer = steer};

static const thr_element_type_t elements[] = {
    {"planner",
     "vector_field",
     "Follows a grid of vectors, which scale the speed by their length",
     {sizeof(planner_t), params},
     &ops},
    {0},
};

const thr_module_t thr_module_vector_field = {"vector_field", elements};
