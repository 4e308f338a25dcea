/* The planner `nav_mesh`. */
#include <inttypes.h>
#include <string.h>

#include "sim/wayfinding/approach.h"
#include "sim/wayfinding/flow.h"
#include "sim/wayfinding/mesh_entrance.h"

enum { WINDOW = 8 };

/* The next few portals of one agent's route, as a column. Zero is no plan. */
typedef struct {
    thr_vec_t beyond; /* where the taut route heads after them */
    thr_crossing_t crossings[WINDOW];
    int32_t facet;
    uint32_t purpose;
    float z;
    uint16_t count, goes_on;
} course_t;

typedef struct {
    const thr_mesh_t *file;
    double margin;
    thr_router_t *router;
    thr_sight_t *sight;
    const thr_element_t *element;
    course_t *courses;
} planner_t;

static bool report(const planner_t *planner, thr_world_t *world, thr_row_t row, const char *fault)
{
    thr_shape_t point;
    thr_vec_t p = thr_agent_position(&world->agents, row), goal = thr_goal_centre(world, row);
    return thr_refuse(&world->error, planner->element->where,
                      "person %" PRId64 " at (%.10g, %.10g) cannot walk to goal '%s' at (%.10g, "
                      "%.10g): %s %s; move them, or extend the mesh",
                      world->agents.id[row], p.x, p.y, thr_goal_of(world, row, &point).entry.name,
                      goal.x, goal.y, fault, planner->file->name);
}

/* Heads for the nearest part of a wide goal, if that is on the mesh. */
static bool find_goal(const planner_t *planner, thr_world_t *world, thr_row_t row,
                      thr_mesh_trip_t *trip)
{
    thr_router_t *router = planner->router;
    thr_vec_t target = thr_goal_target(world, row);
    thr_shape_t point;
    thr_goal_t goal = thr_goal_of(world, row, &point);
    trip->to_facet =
        thr_router_goal(router, goal.shape, thr_goal_shift(world, &goal), goal.z, &trip->to);
    if (trip->to_facet < 0)
        return report(planner, world, row, "the goal is not on");
    float z = thr_facet_height(&router->mesh->facets[trip->to_facet], trip->to);
    int32_t nearer =
        thr_mesh_locate(router->mesh, (thr_mesh_query_t){target, z, -1, 0}, &router->scratch);
    if (nearer >= 0) {
        trip->to_facet = nearer;
        trip->to = target;
    }
    return true;
}

/* Whoever has no proper way walks up to a shut door, or else tries to squeeze through. */
static bool search_any_way(thr_router_t *router, thr_approach_t approach, thr_mesh_trip_t *trip)
{
    double radius = trip->width / 2;
    while (isinf(thr_router_enter(router, &approach, radius, trip))) {
        if (trip->gate_shut)
            approach.filter.gate_shut = trip->gate_shut = NULL;
        else if (trip->width > 0)
            approach.body = trip->width = 0;
        else
            return thr_router_search(router, trip);
    }
    return true;
}

static void plan(const planner_t *planner, thr_world_t *world, thr_row_t row, course_t *course,
                 thr_detours_t detours)
{
    thr_router_t *router = planner->router;
    *course = (course_t){.facet = course->facet, .purpose = course->purpose, .z = course->z};
    thr_vec_t p = thr_agent_position(&world->agents, row);
    thr_mesh_trip_t trip = {thr_facet_nearest(router->mesh, course->facet, p),
                            .from_facet = course->facet, .width = 2 * world->agents.radius[row],
                            .gate_shut = detours.shut};
    if (!find_goal(planner, world, row, &trip))
        return;
    thr_shape_t point;
    thr_approach_t approach = thr_goal_approach(planner->sight, world, row, detours.shut, &point);
    approach.filter.z = world->scenario->stacked ? thr_goal_of(world, row, &point).z : NAN;
    if (!search_any_way(router, approach, &trip)) {
        report(planner, world, row, "no way leads there on");
        return;
    }
    int32_t count = (int32_t)router->route.count;
    course->count = (uint16_t)THR_MIN(count, WINDOW);
    course->goes_on = count > WINDOW;
    memcpy(course->crossings, router->route.items, course->count * sizeof(thr_crossing_t));
    course->beyond = course->goes_on ? trip.from : trip.to;
    for (int32_t passed = 0; course->goes_on && passed < WINDOW;) {
        thr_bend_t bend = thr_first_bend(router->mesh, router->route.items + passed, count - passed,
                                         course->beyond, trip.to);
        course->beyond = bend.at;
        passed += bend.index + 1;
    }
}

/* Finds the facet underfoot, and says whether the course still leads on from there. Somebody who
 * is pushed far off the mesh keeps the last facet. */
static bool track(const planner_t *planner, thr_vec_t p, course_t *course)
{
    const thr_mesh_t *mesh = planner->file;
    int32_t facet = course->facet;
    if (!thr_facet_holds(mesh, facet, p))
        facet = thr_mesh_locate(mesh, (thr_mesh_query_t){p, course->z, -1, THR_MESH_REACH},
                                &planner->router->scratch);
    if (facet < 0)
        return true;
    course->z = thr_facet_height(&mesh->facets[facet], p);
    if (facet == course->facet)
        return true;
    course->facet = facet;
    for (int i = 0; i < course->count; i++) {
        if (thr_crossing_into(mesh, course->crossings[i]) == facet) {
            course->count -= i + 1;
            memmove(course->crossings, course->crossings + i + 1,
                    course->count * sizeof(thr_crossing_t));
            return !course->goes_on || course->count > 2;
        }
    }
    return false;
}

static bool enter_mesh(const planner_t *planner, thr_world_t *world, thr_row_t row,
                       course_t *course)
{
    float z = course->purpose ? course->z : NAN;
    thr_mesh_query_t query = {thr_agent_position(&world->agents, row),
                              world->scenario->stacked ? world->agents.z[row] : z, -1,
                              THR_MESH_REACH};
    int32_t facet = thr_mesh_locate(planner->file, query, &planner->router->scratch);
    if (facet < 0)
        return course->purpose || report(planner, world, row, "the person is not on");
    course->facet = facet;
    course->z = thr_facet_height(&planner->file->facets[facet], query.at);
    return true;
}

/* Turns `direction` just enough to pass the corner at that offset on the given side. */
static thr_vec_t give_berth(thr_vec_t direction, thr_vec_t corner, int side, double berth)
{
    double sign = side == 0 ? 1 : -1, distance = thr_length(corner);
    if (thr_dot(direction, corner) <= 0 || sign * thr_cross(direction, corner) >= berth)
        return direction;
    double sine = fmin(berth / distance, 1);
    return thr_rotate(thr_scale(corner, 1 / distance),
                      (thr_vec_t){sqrt(1 - sine * sine), -sign * sine});
}

static thr_vec_t heading(const thr_mesh_t *mesh, const course_t *course, thr_vec_t p, double room)
{
    thr_bend_t bend = thr_first_bend(mesh, course->crossings, course->count, p, course->beyond);
    thr_vec_t direction = thr_unit(thr_sub(bend.at, p));
    double far = thr_distance(bend.at, p) + 1e-6;
    for (int32_t i = THR_MIN(bend.index, course->count - 1); i >= 0; i--) {
        int32_t ends[2];
        thr_vec_t offsets[2];
        for (int side = 0; side < 2; side++) {
            ends[side] = thr_crossing_end(mesh, course->crossings[i], side);
            offsets[side] = thr_sub(mesh->points[ends[side]], p);
        }
        double berth = fmin(room, thr_distance(offsets[0], offsets[1]) / 2);
        int nearer = thr_dot(offsets[1], offsets[1]) < thr_dot(offsets[0], offsets[0]);
        for (int side = !nearer, turn = 0; turn < 2; turn++, side = !side)
            if (mesh->is_on_wall[ends[side]] && thr_dot(offsets[side], direction) <= far)
                direction = give_berth(direction, offsets[side], side, berth);
    }
    return direction;
}

/* A goal may lie on a portal, so the last stride to it need not wait until that is crossed. */
static bool is_last_stride(const thr_mesh_t *mesh, const course_t *course, thr_vec_t p)
{
    static const double STRIDE = 0.3; /* m */
    if (course->goes_on || thr_distance(p, course->beyond) > STRIDE)
        return false;
    thr_bend_t bend = thr_first_bend(mesh, course->crossings, course->count, p, course->beyond);
    return thr_distance(bend.at, course->beyond) == 0;
}

static void steer_one(const planner_t *planner, thr_world_t *world, thr_row_t row,
                      thr_detours_t detours)
{
    thr_agents_t *agents = &world->agents;
    course_t *course = &planner->courses[row];
    thr_vec_t p = thr_agent_position(agents, row);
    uint32_t purpose = thr_plan_purpose(world, row, detours);
    bool is_new = course->purpose != purpose;
    if (is_new && !enter_mesh(planner, world, row, course))
        return;
    course->purpose = purpose;
    if (is_new || !track(planner, p, course))
        plan(planner, world, row, course, detours);
    if (course->count > 0 && !is_last_stride(planner->file, course, p))
        thr_agent_want(agents, row,
                       heading(planner->file, course, p, agents->radius[row] + planner->margin),
                       agents->speed[row]);
    else
        thr_head_into_goal(planner->sight, world, row, detours);
}

static void steer(void *self, thr_world_t *world, thr_rows_t rows)
{
    thr_detours_t detours = thr_detours(world);
    for (int32_t i = 0; i < rows.count; i++)
        steer_one(self, world, rows.items[i], detours);
}

/* Refuses those who start off the mesh, or are sent off it, before the first step. */
static void check_start(void *self, thr_world_t *world)
{
    const planner_t *planner = self;
    for (thr_row_t row = 0; world->step == 0 && row < world->table.count; row++) {
        const thr_state_t *state =
            &THR_ITEM(world->scenario->states, thr_state_t, world->agents.state[row]);
        course_t course = {0};
        thr_mesh_trip_t trip;
        if ((state->planner ? state->planner : world->scenario->planner) == planner->element &&
            enter_mesh(planner, world, row, &course))
            find_goal(planner, world, row, &trip);
    }
}

static bool prepare(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                    thr_error_t *error)
{
    return thr_planner_needs_one_floor(element, scenario, error) &&
           thr_mesh_prepare(((planner_t *)self)->file, element, scenario, error);
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)error;
    planner_t *planner = self;
    planner->element = element;
    planner->sight = thr_world_sight(world);
    planner->router = thr_world_router(world, planner->file);
    thr_table_bind(&world->table, (thr_component_t){"course", sizeof(course_t), THR_MIGRATED},
                   &planner->courses);
    thr_world_add_system(
        world, (thr_system_t){"check_mesh", THR_PHASE_PLAN, check_start, self, .at_start = true});
    if (element == world->scenario->planner && planner->file->triangulate)
        thr_flow_test_legs(world);
    return true;
}

static const thr_param_t params[] = {
    {THR_FIELD(planner_t, file, THR_ASSET), "{}", NULL, THR_MESH_HELP, .of = "nav_mesh"},
    {THR_FIELD(planner_t, margin, THR_NUMBER), "0.1", "m",
     "Between a body and the corners that it passes, where there is room", 0, 3},
    {0},
};

static const thr_steering_ops_t ops = {.steer = steer};

static const thr_element_type_t elements[] = {
    {"planner",
     "nav_mesh",
     "Follows the taut route through a mesh of convex facets",
     {sizeof(planner_t), params},
     &ops,
     prepare,
     attach},
    {0},
};

const thr_module_t thr_module_nav_mesh = {"nav_mesh", elements};
