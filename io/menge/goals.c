/* <GoalSet> and <GoalSelector>. Goal 3 of set 1 is named "set1_goal3". */
#include <string.h>

#include "io/menge/reader.h"

static const thr_menge_type_t shapes[] = {
    {"point", "[$x, $y]"},
    {"circle", "{circle: [$x, $y], radius: $radius}"},
    {"AABB", "aabb$"},
    {"OBB", "obb$"},
    {0},
};

thr_node_t *thr_menge_shape(thr_menge_t *menge, const thr_xml_t *xml)
{
    const char *name = thr_menge_text(menge, xml, "shape", NULL);
    for (const thr_menge_type_t *shape = shapes; shape->type; shape++)
        if (strcasecmp(shape->type, name) == 0)
            return thr_menge_fill(menge, xml, shape->pattern);
    thr_refuse(menge->error, xml->where,
               "there is no shape '%.40s'; use point, circle, aabb or obb", name);
    return thr_node_map(menge->document, xml->where);
}

static thr_node_t *moving_goal(thr_menge_t *menge, const thr_xml_t *xml)
{
    thr_node_t *goal = thr_menge_fill(menge, xml, "{speed: $speed, loop: flag$closed, path: []}");
    thr_node_t *shape = thr_menge_shape(menge, xml);
    thr_menge_set(menge, goal, shape->kind == THR_NODE_LIST ? "at" : "area", shape);
    THR_XML_EACH (point, xml, "Point")
        thr_menge_append(menge, goal, "path", thr_menge_fill(menge, point, "[$x, $y]"));
    if (thr_node_get(goal, "path")->count < 2)
        thr_refuse(menge->error, xml->where, "this path is too short; give it two <Point> or more");
    return goal;
}

static const thr_menge_type_t goals[] = {
    {"point", "{at: [$x, $y]}"}, {"circle", "{area: {circle: [$x, $y], radius: $radius}}"},
    {"AABB", "{area: aabb$}"},   {"OBB", "{area: obb$}"},
    {"path", NULL, moving_goal}, {0},
};

static const char *id_text(thr_menge_t *menge, const thr_xml_t *xml, const char *attribute)
{
    return thr_arena_print(&menge->arena, "%lld",
                           (long long)thr_menge_integer(menge, xml, attribute, NULL));
}

static const char *goal_name(thr_menge_t *menge, const char *set, const char *id)
{
    return thr_arena_print(&menge->arena, "set%s_goal%s", set, id);
}

static void add_goal(thr_menge_t *menge, const thr_xml_t *xml, const char *set)
{
    thr_node_t *all = thr_menge_section(menge, xml, "goals");
    const char *id = id_text(menge, xml, "id");
    const char *name = goal_name(menge, set, id);
    if (thr_node_get(all, name))
        thr_refuse(menge->error, xml->where, "goal set %s already has a goal %s; change this id",
                   set, id);
    thr_node_t *goal = thr_menge_set(menge, all, name, thr_menge_translate(menge, xml, goals));
    thr_menge_merge(menge, goal, thr_menge_fill(menge, xml, "{weight: $weight=}"));
    int64_t capacity = thr_menge_integer(menge, xml, "capacity", "-1");
    if (capacity > 0)
        thr_menge_set(menge, goal, "capacity", thr_menge_fill(menge, xml, "int$capacity"));
    if (capacity != 0)
        thr_menge_append(menge, menge->goal_sets, set,
                         thr_node_text(menge->document, xml->where, name));
}

void thr_menge_goals(thr_menge_t *menge, const thr_xml_t *behavior)
{
    THR_XML_EACH (set, behavior, "GoalSet") {
        const char *id = id_text(menge, set, "id");
        THR_XML_EACH (goal, set, "Goal")
            add_goal(menge, goal, id);
    }
}

thr_node_t *thr_menge_goal_set(thr_menge_t *menge, const thr_xml_t *xml)
{
    return thr_menge_look_up(menge, xml, menge->goal_sets, "goal with room in a goal set of id",
                             id_text(menge, xml, "goal_set"));
}

static thr_node_t *explicit_goal(thr_menge_t *menge, const thr_xml_t *xml)
{
    const char *set = id_text(menge, xml, "goal_set");
    const char *id = id_text(menge, xml, "goal");
    const char *name = goal_name(menge, set, id);
    if (!thr_node_get(thr_menge_section(menge, xml, "goals"), name))
        thr_refuse(menge->error, xml->where,
                   "there is no goal %s in goal set %s; add it, or name another", id, set);
    return thr_menge_element(menge, "goal", thr_node_text(menge->document, xml->where, name));
}

static thr_node_t *offset_goal(thr_menge_t *menge, const thr_xml_t *xml)
{
    return thr_menge_element(menge, "offset", thr_menge_spread(menge, xml));
}

static const thr_menge_type_t selectors[] = {
    {"identity", "here"},
    {"mirror", "{mirror: {x: flag$mirror_x=0, y: flag$mirror_y=0}}"},
    {"offset", NULL, offset_goal},
    {"explicit", NULL, explicit_goal},
    {"random", "{random: goals$}"},
    {"weighted", "{weighted: goals$}"},
    {"nearest", "{nearest: goals$}"},
    {"farthest", "{farthest: goals$}"},
    {"nearest_nav_mesh", "{nearest_on_mesh: {goals: goals$, file: path$file_name}}"},
    {"farthest_nav_mesh", "{farthest_on_mesh: {goals: goals$, file: path$file_name}}"},
    {0},
};

thr_node_t *thr_menge_selector(thr_menge_t *menge, const thr_xml_t *xml)
{
    return thr_menge_translate(menge, xml, selectors);
}
