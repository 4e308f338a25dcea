/* Selectors that measure along a mesh. */
#include "sim/wayfinding/mesh_entrance.h"
#include "sim/wayfinding/planner.h"
#include "sim/wayfinding/second_thoughts.h"

typedef struct {
    thr_list_t goals;
    const thr_mesh_t *file;
    thr_router_t *router;
} selector_t;

static double route_length(void *self, thr_world_t *world, const thr_chooser_t *who, int32_t index)
{
    thr_router_t *router = ((selector_t *)self)->router;
    const thr_goal_t *goal = &THR_ITEM(world->scenario->goals, thr_goal_t, index);
    thr_mesh_query_t start = {who->position, world->scenario->stacked ? who->z : NAN, -1,
                              THR_MESH_REACH};
    thr_mesh_trip_t trip = {who->position, .width = 2 * who->radius,
                            .gate_shut = thr_detours(world).shut};
    trip.from_facet = thr_mesh_locate(router->mesh, start, &router->scratch);
    trip.to_facet =
        thr_router_goal(router, goal->shape, thr_goal_shift(world, goal), goal->z, &trip.to);
    if (trip.from_facet < 0 || trip.to_facet < 0)
        return INFINITY;
    /* A mesh from a file is measured to the goal's centre, as in Menge. */
    thr_shape_t centre = {THR_SHAPE_POINT, {trip.to, trip.to}, trip.to};
    thr_approach_t approach = {thr_world_sight(world), &centre,
                               .filter = {UINT32_MAX, start.z, trip.gate_shut, true}};
    if (router->mesh->triangulate) {
        approach.shape = goal->shape;
        approach.shift = thr_goal_shift(world, goal);
    }
    return thr_router_enter(router, &approach, who->radius, &trip);
}

static thr_choice_t choose_nearest(void *self, thr_world_t *world, const thr_chooser_t *who)
{
    return thr_choose_by(world, ((selector_t *)self)->goals, false, route_length, self, who);
}

static thr_choice_t choose_farthest(void *self, thr_world_t *world, const thr_chooser_t *who)
{
    return thr_choose_by(world, ((selector_t *)self)->goals, true, route_length, self, who);
}

static thr_list_t candidates(const void *config)
{
    return ((const selector_t *)config)->goals;
}

static bool prepare(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                    thr_error_t *error)
{
    return thr_mesh_prepare(((selector_t *)self)->file, element, scenario, error);
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)element, (void)error;
    selector_t *selector = self;
    selector->router = thr_world_router(world, selector->file);
    return true;
}

static bool attach_nearest(void *self, const thr_element_t *element, thr_world_t *world,
                           thr_error_t *error)
{
    thr_choose_again_at_doors(world, element, route_length, 0, INFINITY);
    return attach(self, element, world, error);
}

static const thr_param_t params[] = {
    {THR_FIELD(selector_t, goals, THR_REFERENCE), NULL, NULL, "The goals to choose from",
     .flags = THR_REQUIRED | THR_LIST, .of = "goals"},
    {THR_FIELD(selector_t, file, THR_ASSET), "{}", NULL, THR_MESH_HELP, .of = "nav_mesh"},
    {0},
};

static const thr_selector_ops_t nearest_ops = {.choose = choose_nearest, .candidates = candidates};
static const thr_selector_ops_t farthest_ops = {.choose = choose_farthest,
                                                .candidates = candidates};

static const thr_element_type_t elements[] = {
    {"selector",
     "nearest_on_mesh",
     "The goal with the shortest route along a mesh",
     {sizeof(selector_t), params},
     &nearest_ops,
     prepare,
     attach_nearest},
    {"selector",
     "farthest_on_mesh",
     "The goal with the longest route along a mesh",
     {sizeof(selector_t), params},
     &farthest_ops,
     prepare,
     attach},
    {0},
};

const thr_module_t thr_module_mesh_selectors = {"mesh_selectors", elements};
