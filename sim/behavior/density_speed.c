/* The modifier `density_speed`: people slow down where it is crowded ahead (Best et al., 2014).
 *
 * Neighbours are known only after the preferred velocity is, so each step uses the limit that the
 * step before it found. */
#include "sim/behavior/stride.h"
#include "sim/space/nearby.h"

typedef struct {
    thr_distribution_t factor, buffer;
    float sigma, wall_sigma;

    struct density *density;
    uint64_t purpose;
} rule_t;

typedef struct density {
    const rule_t **rules; /* scratch: the one that steered the agent in this step, or NULL */
    float *limit;
    float *neighbor_range, *max_neighbors;
    thr_neighbours_t others;
} density_t;

static const float no_limit = INFINITY;

static const thr_param_t params[] = {
    {THR_FIELD(rule_t, factor, THR_DISTRIBUTION), "1.57", NULL,
     "Stride factor, drawn per person; more is faster", 0, 100},
    {THR_FIELD(rule_t, buffer, THR_DISTRIBUTION), "0.9", NULL,
     "Room kept beyond the stride, as a share of it", 0, 100},
    {THR_FIELD(rule_t, sigma, THR_FLOAT), "1.5", "m", "How far a person adds to density", 0.01,
     100},
    {THR_FIELD(rule_t, wall_sigma, THR_FLOAT), "0.75", "m", "The same for a wall", 0.01, 100},
    {0},
};

static void steer(void *self, thr_world_t *world, thr_rows_t rows)
{
    const rule_t *rule = self;
    float *speed = world->agents.want_speed;
    for (int32_t i = 0; i < rows.count; i++) {
        thr_row_t row = rows.items[i];
        rule->density->rules[row] = rule;
        speed[row] = THR_MIN(speed[row], rule->density->limit[row]);
    }
}

static void forget_rules(void *self, thr_world_t *world)
{
    for (thr_row_t row = 0; row < world->table.count; row++)
        ((density_t *)self)->rules[row] = NULL;
}

static float reach(void *self, const thr_world_t *world)
{
    return thr_column_max(world, ((const density_t *)self)->neighbor_range);
}

static float limit_of(density_t *density, thr_world_t *world, const thr_grid_t *grid, int32_t slot)
{
    const thr_agents_t *agents = &world->agents;
    thr_row_t row = grid->row[slot];
    const rule_t *rule = density->rules[row];
    thr_random_t random =
        thr_random((uint64_t)world->scenario->seed, rule->purpose, agents->id[row], 0);
    thr_stride_t stride = {.sigma = rule->sigma, .wall_sigma = rule->wall_sigma};
    stride.factor = (float)thr_distribution_draw(&rule->factor, &random);
    stride.buffer = (float)thr_distribution_draw(&rule->buffer, &random);
    float range = density->neighbor_range[row];
    thr_neighbours(world, grid, slot, range, (size_t)density->max_neighbors[row], &density->others);
    return thr_stride_speed(&stride, (thr_vec_t){agents->want_x[row], agents->want_y[row]},
                            &density->others, thr_walls_near(world, row, range, false));
}

static void find_limits(void *self, const thr_pass_t *pass, float range)
{
    density_t *density = self;
    const thr_grid_t *grid = thr_pass_grid(pass, range);
    for (int32_t slot = 0; slot < grid->count; slot++) {
        thr_row_t row = grid->row[slot];
        if (!thr_pass_is_active(pass, row))
            continue;
        density->limit[row] =
            density->rules[row] ? limit_of(density, pass->world, grid, slot) : no_limit;
    }
}

static void release(void *self)
{
    free(((density_t *)self)->others.items);
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)error;
    rule_t *rule = self;
    bool is_new = false;
    density_t *density =
        thr_world_service(world, "density_speed", sizeof *density, release, &is_new);
    rule->density = density;
    rule->purpose = element->purpose;
    if (!is_new)
        return true;
    thr_table_bind(&world->table, (thr_component_t){"density_rule", sizeof(rule_t *)},
                   &density->rules);
    thr_table_bind(&world->table,
                   (thr_component_t){"density_limit", sizeof(float), THR_MIGRATED, &no_limit},
                   &density->limit);
    thr_property_bind(world, "neighbor_range", &density->neighbor_range);
    thr_property_bind(world, "max_neighbors", &density->max_neighbors);
    thr_world_add_system(world,
                         (thr_system_t){"forget_rules", THR_PHASE_BEHAVE, forget_rules, density});
    THR_PUSH(world->interactions, (thr_interaction_t){reach, find_limits, density});
    return true;
}

static const thr_element_type_t elements[] = {
    {"modifier", "density_speed", "Slows down where people and walls leave no room for a stride",
     .record = {sizeof(rule_t), params}, .ops = &(const thr_steering_ops_t){.steer = steer},
     .attach = attach},
    {0},
};

const thr_module_t thr_module_density_speed = {"density_speed", elements};
