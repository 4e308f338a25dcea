/* A mesh as the ground: the elevation `nav_mesh` and the section `mesh_walls`. */
#include <inttypes.h>
#include <string.h>

#include "base/suggest.h"
#include "sim/site/mesh.h"
#include "sim/world/world.h"

typedef struct {
    const thr_mesh_t *file;
    int32_t *crowd_groups; /* per crowd, or -1 */
    thr_router_t *router;
} elevation_t;

typedef struct {
    const thr_mesh_t *file;
    int64_t classes;
} wall_set_t;

typedef struct {
    thr_list_t list;
} section_t;

const thr_mesh_t *thr_ground_mesh(const thr_scenario_t *scenario)
{
    const thr_element_t *element = thr_scenario_element(scenario, "elevation", "nav_mesh");
    return element ? ((const elevation_t *)element->config)->file : NULL;
}

/* A mesh's groups serve as floors. A NULL name gives -1. */
static bool find_group(const thr_mesh_t *mesh, const char *name, thr_where_t where, int32_t *group,
                       thr_error_t *error)
{
    thr_suggestion_t suggestion = {.typed = name};
    for (*group = mesh->group_count - 1; *group >= 0; --*group) {
        if (name && strcmp(mesh->groups[*group], name) == 0)
            return true;
        if (name)
            thr_suggest_offer(&suggestion, mesh->groups[*group]);
    }
    return !name || thr_refuse(error, where, "%s has no group '%s'; %s", mesh->name, name,
                               thr_suggest_advice(&suggestion));
}

static bool place_goal(const thr_mesh_t *mesh, thr_goal_t *goal, thr_error_t *error)
{
    thr_mesh_query_t query = {goal->shape->centre, NAN, -1, THR_MESH_REACH};
    if (!find_group(mesh, goal->floor, goal->entry.where, &query.group, error))
        return false;
    thr_indices_t scratch = {0};
    int32_t facet = thr_mesh_locate(mesh, query, &scratch);
    free(scratch.items);
    if (facet < 0)
        return thr_refuse(error, goal->entry.where,
                          "goal '%s' at (%g, %g) is not on the group '%s' of %s; move it, or name "
                          "another",
                          goal->entry.name, query.at.x, query.at.y, goal->floor, mesh->name);
    goal->z = thr_facet_height(&mesh->facets[facet], query.at);
    return true;
}

static bool prepare_elevation(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                              thr_error_t *error)
{
    elevation_t *elevation = self;
    if (!thr_mesh_prepare(elevation->file, element, scenario, error))
        return false;
    scenario->stacked |= elevation->file->stacked;
    for (int32_t i = 0; i < scenario->goals.count; i++) {
        thr_goal_t *goal = (thr_goal_t *)scenario->goals.items + i;
        if (goal->floor && !place_goal(elevation->file, goal, error))
            return false;
    }
    elevation->crowd_groups =
        thr_arena_alloc(&scenario->arena, (size_t)scenario->crowds.count, sizeof(int32_t));
    for (int32_t i = 0; i < scenario->crowds.count; i++) {
        const thr_crowd_t *crowd = &THR_ITEM(scenario->crowds, thr_crowd_t, i);
        if (!find_group(elevation->file, crowd->floor, crowd->entry.where,
                        &elevation->crowd_groups[i], error))
            return false;
    }
    return true;
}

/* Somebody who is off the mesh keeps the last height. */
static bool put_on_mesh(elevation_t *elevation, thr_world_t *world, thr_row_t row, float z,
                        int32_t group)
{
    const thr_mesh_t *mesh = elevation->file;
    thr_mesh_query_t query = {thr_agent_position(&world->agents, row), z, group, THR_MESH_REACH};
    int32_t facet = thr_mesh_locate(mesh, query, &elevation->router->scratch);
    if (facet >= 0)
        world->agents.z[row] = thr_facet_height(&mesh->facets[facet], query.at);
    return facet >= 0;
}

static void place_newcomers(void *self, thr_world_t *world, thr_rows_t rows)
{
    elevation_t *elevation = self;
    for (int32_t i = 0; i < rows.count; i++) {
        thr_row_t row = rows.items[i];
        int32_t crowd = world->agents.crowd[row];
        int32_t group = crowd < 0 ? -1 : elevation->crowd_groups[crowd];
        thr_vec_t p = thr_agent_position(&world->agents, row);
        if (!put_on_mesh(elevation, world, row, NAN, group) && group >= 0)
            thr_error_set(&world->error, THR_BAD_INPUT,
                          THR_ITEM(world->scenario->crowds, thr_crowd_t, crowd).entry.where,
                          "person %" PRId64 " at (%g, %g) is not on the group '%s' of %s; move "
                          "them, or name another",
                          world->agents.id[row], p.x, p.y, elevation->file->groups[group],
                          elevation->file->name);
    }
}

static void follow_mesh(void *self, thr_world_t *world)
{
    for (thr_row_t row = 0; row < world->table.count; row++)
        put_on_mesh(self, world, row, world->agents.z[row], -1);
}

static bool attach_elevation(void *self, const thr_element_t *element, thr_world_t *world,
                             thr_error_t *error)
{
    (void)element, (void)error;
    elevation_t *elevation = self;
    elevation->router = thr_world_router(world, elevation->file);
    THR_PUSH(world->on_created, (thr_observer_t){place_newcomers, self});
    thr_world_add_system(
        world, (thr_system_t){"elevation", THR_PHASE_OBSERVE, follow_mesh, self, .writes = "z"});
    return true;
}

static bool prepare_walls(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                          thr_error_t *error)
{
    (void)element, (void)error;
    thr_list_t sets = ((section_t *)self)->list;
    for (int32_t i = 0; i < sets.count; i++) {
        const wall_set_t *set = &THR_ITEM(sets, wall_set_t, i);
        thr_mesh_add_walls(set->file, &scenario->walls, (uint32_t)set->classes);
    }
    return true;
}

static const thr_param_t elevation_params[] = {
    {THR_FIELD(elevation_t, file, THR_ASSET), NULL, NULL, "A mesh in Menge's format",
     .flags = THR_REQUIRED, .of = "nav_mesh"},
    {0},
};

static const thr_param_t wall_set_params[] = {
    {THR_FIELD(wall_set_t, file, THR_ASSET), NULL, NULL, "A mesh in Menge's format",
     .flags = THR_REQUIRED, .of = "nav_mesh"},
    {THR_FIELD(wall_set_t, classes, THR_LONG), "4294967295", NULL,
     "The walls act on people whose wall_mask shares a bit with this", 0, UINT32_MAX},
    {0},
};

static const thr_record_t wall_set_record = {sizeof(wall_set_t), wall_set_params};

static const thr_param_t section_params[] = {
    {THR_FIELD(section_t, list, THR_RECORD), NULL, NULL, "The meshes",
     .flags = THR_LIST | THR_WHOLE, .record = &wall_set_record},
    {0},
};

static const thr_element_type_t elements[] = {
    {"elevation",
     "nav_mesh",
     "People stand on a mesh, whose groups serve as floors",
     {sizeof(elevation_t), elevation_params},
     .prepare = prepare_elevation,
     .attach = attach_elevation},
    {"section",
     "mesh_walls",
     "Walls taken from navigation meshes",
     {sizeof(section_t), section_params},
     .prepare = prepare_walls},
    {0},
};

const thr_module_t thr_module_mesh_ground = {"mesh_ground", elements};
