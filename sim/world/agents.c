/* The components and properties that are always there. */
#include "sim/world/world.h"

static const thr_property_t properties[] = {
    {"radius", "0.2", "m", "Radius of the body", 0.001, 10, .ghosted = true},
    {"speed", "{normal: [1.5, 0.18], min: 0.8, max: 2.2}", "m/s", "Free walking speed", 0, 50},
    {"max_speed", "2.5", "m/s", "Highest speed when pushed or dodging", 0, 100},
    {"max_accel", "1000", "m/s2", "Highest acceleration", 0, 1e9},
    {"max_turn", "360", "degrees/s", "How fast the body turns", 0, 1e9},
    {"mass", "80", "kg", "Mass, for force models", 0.001, 1e6},
    {"neighbor_range", "5", "m", "Others beyond this distance are ignored", 0, THR_REACH_LIMIT},
    {"max_neighbors", "10", NULL, "How many of the nearest count, in models that choose", 0, 1e6},
    {"priority", "0", NULL, "Those with less give way", -1e6, 1e6, .ghosted = true},
    {"class", "0", NULL, "A label, for output and for conditions", 0, 1e7, .ghosted = true},
    {"delay", "0", "s", "Pre-movement time: how long before setting off", 0, 1e9},
    {0},
};

static void bind_property(thr_world_t *world, const char *name, unsigned flags, float **pointer)
{
    const thr_property_t *property = thr_registry_find_property(name);
    if (!property)
        thr_abort("no module registers the property '%s'", name);
    flags |= THR_MIGRATED | (property->ghosted ? THR_GHOSTED : 0);
    thr_table_bind(&world->table, (thr_component_t){name, sizeof(float), flags}, pointer);
}

void thr_property_bind(thr_world_t *world, const char *name, float **pointer)
{
    bind_property(world, name, 0, pointer);
}

void thr_property_watch(thr_world_t *world, const char *name, float **pointer)
{
    bind_property(world, name, THR_UNHASHED, pointer);
}

#define BIND(field, ...)                                                                           \
    thr_table_bind(&world->table,                                                                  \
                   (thr_component_t){#field, sizeof *world->agents.field, __VA_ARGS__},            \
                   &world->agents.field)

void thr_agents_bind(thr_world_t *world)
{
    const unsigned shared = THR_MIGRATED | THR_GHOSTED;
    const int32_t none = -1;
    const uint32_t all_walls = UINT32_MAX;
    BIND(id, shared);
    BIND(x, shared);
    BIND(y, shared);
    BIND(z, shared);
    BIND(vx, shared);
    BIND(vy, shared);
    BIND(want_x, shared);
    BIND(want_y, shared);
    BIND(want_speed, shared);
    BIND(next_vx, THR_SCRATCH);
    BIND(next_vy, THR_SCRATCH);
    BIND(clearance, THR_SCRATCH);
    BIND(wall_mask, THR_MIGRATED, &all_walls);
    BIND(crowd, shared);
    BIND(profile, THR_MIGRATED, &none);
    BIND(model, shared);
    BIND(state, THR_MIGRATED, &none);
    BIND(entered, THR_MIGRATED);
    BIND(goal, THR_MIGRATED, &none);
    BIND(goal_x, THR_MIGRATED);
    BIND(goal_y, THR_MIGRATED);
    thr_property_bind(world, "radius", &world->agents.radius);
    thr_property_bind(world, "speed", &world->agents.speed);
    thr_property_bind(world, "max_speed", &world->agents.max_speed);
    thr_property_bind(world, "max_accel", &world->agents.max_accel);
}

const thr_module_t thr_module_agents = {"agents", .properties = properties};
