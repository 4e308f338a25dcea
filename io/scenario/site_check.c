#include "io/scenario/site_check.h"

#include "io/plan/coarse.h"
#include "io/plan/systems.h"
#include "sim/site/floors.h"

#define BUSY 0.02           /* per m2: so many people were counted for this very size */
#define LARGEST_EXIT 25.0   /* m: a goal that is narrower is drawn in metres */
#define LARGEST_FIELD 1500  /* m across: a bare rectangle whose goals are points */
#define TALLEST_STOREY 60.0 /* m */
#define ABSURD_CROWD 2e7    /* people */

typedef struct {
    thr_plan_measure_t measure;
    thr_where_t where; /* of the first shape */
    double size;       /* m2 */
    bool has_file, has_scale;
} plan_t;

static void note_files(plan_t *plan, const thr_node_t *node)
{
    plan->has_file |= thr_node_find_any_case(node, "file") >= 0;
    plan->has_scale |=
        thr_node_find_any_case(node, "scale") >= 0 || thr_node_find_any_case(node, "width") >= 0;
    for (int32_t i = 0; node && node->kind == THR_NODE_LIST && i < node->count; i++)
        note_files(plan, node->members[i].value);
}

/* Obstacles that stick far out of the area are strays, and say nothing about its unit. */
static void add_ground(plan_t *plan, const thr_shape_t *area, thr_list_t obstacles)
{
    if (area) {
        plan->where = plan->where.file ? plan->where : area->where;
        plan->size += area->size;
        thr_plan_measure_add_ground(&plan->measure, area);
    }
    for (int32_t i = 0; i < obstacles.count; i++) {
        const thr_shape_t *obstacle = THR_ITEM(obstacles, thr_shape_t *, i);
        plan->where = plan->where.file ? plan->where : obstacle->where;
        if (!area || (thr_box_has(area->bounds, obstacle->bounds.min) &&
                      thr_box_has(area->bounds, obstacle->bounds.max)))
            thr_plan_measure_add(&plan->measure, obstacle);
    }
}

static double narrowest_goal(const thr_scenario_t *scenario)
{
    double least = INFINITY;
    for (int32_t i = 0; i < scenario->goals.count; i++) {
        const thr_shape_t *area = THR_ITEM(scenario->goals, thr_goal_t, i).area;
        if (area && area->size > 0)
            least = fmin(least, area->size / thr_distance(area->bounds.min, area->bounds.max));
    }
    return least;
}

typedef struct {
    double counted, by_density;
} people_t;

static people_t people_of(const thr_scenario_t *scenario)
{
    people_t people = {0};
    for (int32_t i = 0; i < scenario->crowds.count; i++) {
        const thr_crowd_t *crowd = &THR_ITEM(scenario->crowds, thr_crowd_t, i);
        people.counted += (double)THR_MAX(crowd->count, thr_crowd_point_count(crowd));
        people.by_density += crowd->area ? crowd->density * crowd->area->size : 0;
    }
    return people;
}

/* A bare rectangle that is typed into the scenario may as well be an open field. */
static bool is_open_field(const thr_scenario_t *scenario, const plan_t *plan, people_t people)
{
    if (plan->has_file || plan->measure.edges.count > 4)
        return false;
    double goal = narrowest_goal(scenario);
    if (isfinite(goal))
        return goal < LARGEST_EXIT;
    return people.by_density > 0 ||
           thr_distance(plan->measure.bounds.min, plan->measure.bounds.max) < LARGEST_FIELD;
}

static bool check_unit(thr_builder_t *builder, plan_t *plan, const char **told)
{
    thr_scenario_t *scenario = builder->scenario;
    people_t people = people_of(scenario);
    bool is_landscape = scenario->elevation || thr_scenario_element(scenario, "section", "trails");
    if (plan->has_scale || scenario->crs || is_landscape ||
        (plan->size > 0 && people.counted > BUSY * plan->size) ||
        is_open_field(scenario, plan, people))
        return true;
    thr_unit_doubt_t doubt = thr_plan_unit_doubt(&plan->measure);
    if (doubt.metres == 0)
        return true;
    const char *remedy =
        !plan->has_file ? "convert all to metres, or write 'crs: local' if it is in metres"
        : doubt.metres == 0.001
            ? "give the file 'scale: 0.001', or 'scale: 1' if it is in metres"
            : "give the file 'scale: 0.01' (0.0254 for inches), or 'scale: 1' if it is in metres";
    if (people.by_density > ABSURD_CROWD && narrowest_goal(scenario) > 100)
        return thr_refuse(builder->error, plan->where,
                          "'density' would make %.0f million people: %s; %s",
                          people.by_density / 1e6, doubt.cause, remedy);
    *told = thr_arena_print(&scenario->arena, "%s; %s", doubt.cause, remedy);
    thr_scenario_warn(scenario, plan->where, "%s", *told);
    return true;
}

static const char *unit_of_storey(double rise)
{
    return rise >= 1500 ? "millimetres" : rise >= 200 ? "centimetres" : "inches or centimetres";
}

/* No flight rises by more than three times its length. */
static bool check_flights(const thr_scenario_t *scenario, thr_error_t *error)
{
    thr_list_t floors = thr_floors(scenario), stairs = thr_stairs(scenario);
    for (int32_t i = 0; i < stairs.count; i++) {
        const thr_stair_t *stair = &THR_ITEM(stairs, thr_stair_t, i);
        if (stair->from < 0 || stair->to < 0 || !stair->area)
            continue;
        const thr_floor_t *to = &THR_ITEM(floors, thr_floor_t, stair->to);
        double rise = fabs(to->height - THR_ITEM(floors, thr_floor_t, stair->from).height);
        double length = thr_distance(stair->area->bounds.min, stair->area->bounds.max);
        if (rise > TALLEST_STOREY && rise > 3 * length)
            return thr_refuse(error, to->entry.where,
                              "stair '%s' rises by %g m within %.1f m, so the floors' heights are "
                              "probably in %s; give them in metres",
                              stair->entry.name, rise, length, unit_of_storey(rise));
    }
    return true;
}

static void check_storeys(thr_scenario_t *scenario)
{
    thr_list_t list = thr_floors(scenario);
    const thr_floor_t *floors = list.items, *upper = NULL;
    double least = INFINITY;
    for (int32_t i = 0; i < list.count; i++) {
        for (int32_t k = 0; k < list.count; k++) {
            double rise = floors[i].height - floors[k].height;
            upper = rise > 0 && rise < least ? &floors[i] : upper;
            least = rise > 0 ? fmin(least, rise) : least;
        }
    }
    if (upper && least > TALLEST_STOREY)
        thr_scenario_warn(scenario, upper->entry.where,
                          "floor '%s' is %g m above the next, so the heights are probably in %s; "
                          "give them in metres",
                          upper->entry.name, least, unit_of_storey(least));
}

static void check_system(thr_builder_t *builder, thr_box_t bounds)
{
    const thr_node_t *crs = thr_node_get(builder->document->root, "crs");
    thr_system_finding_t finding = thr_system_judge(crs ? crs->text : "", bounds);
    if (crs && finding.verdict == THR_SYSTEM_WRONG)
        thr_scenario_warn(builder->scenario, crs->where, "%s", finding.text);
}

static plan_t plan_of(const thr_builder_t *builder)
{
    const thr_scenario_t *scenario = builder->scenario;
    const thr_node_t *root = builder->document->root, *nodes = thr_node_get(root, "floors");
    plan_t plan = {0};
    add_ground(&plan, scenario->area, scenario->obstacles);
    note_files(&plan, thr_node_get(root, scenario->area ? "area" : "obstacles"));
    thr_list_t floors = thr_floors(scenario);
    for (int32_t i = 0; i < floors.count; i++) {
        const thr_floor_t *floor = &THR_ITEM(floors, thr_floor_t, i);
        add_ground(&plan, floor->area, floor->obstacles);
        note_files(&plan, thr_floor_area_node(nodes->members[i].value));
    }
    return plan;
}

bool thr_site_check(thr_builder_t *builder, const char **doubt)
{
    thr_scenario_t *scenario = builder->scenario;
    plan_t plan = plan_of(builder);
    bool ok = check_unit(builder, &plan, doubt) && check_flights(scenario, builder->error);
    free(plan.measure.edges.items);
    if (!ok || plan.size <= 0)
        return ok;
    check_storeys(scenario);
    if (!plan.has_scale)
        check_system(builder, plan.measure.bounds);
    return thr_site_check_strays(scenario, plan.measure.bounds, doubt, builder->error);
}
