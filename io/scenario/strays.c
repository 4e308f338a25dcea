/* Shapes and people that lie outside the ground, most often since they are in another unit. */
#include <stdio.h>
#include <string.h>

#include "io/plan/systems.h"
#include "io/scenario/site_check.h"
#include "sim/geometry/outline.h"
#include "sim/site/floors.h"

enum { HINT_BYTES = 160 };

#define ON_A_MAP 1e4 /* m from the origin */

typedef struct {
    thr_scenario_t *scenario;
    thr_box_t bounds;
    const char **doubt;
    char hint[HINT_BYTES];
} site_t;

static thr_box_t scaled(thr_box_t box, double factor)
{
    return (thr_box_t){thr_scale(box.min, factor), thr_scale(box.max, factor)};
}

static bool holds(thr_box_t outer, thr_box_t inner)
{
    outer = thr_box_grown(outer, 0.1 * thr_distance(outer.min, outer.max));
    return thr_box_has(outer, inner.min) && thr_box_has(outer, inner.max);
}

/* Whether the box is far away, and another unit explains that; if so, the site's hint says which.
 */
static bool fits_otherwise(site_t *site, thr_box_t box)
{
    thr_box_t bounds = site->bounds;
    double extent = thr_distance(bounds.min, bounds.max);
    *site->hint = 0;
    if (holds(thr_box_grown(bounds, 2 * extent), box))
        return false;
    if (thr_length(bounds.min) > ON_A_MAP && thr_fits_degrees(box, 0.2))
        return snprintf(site->hint, HINT_BYTES, "it is probably in degrees, so project it") > 0;
    if (extent < 1 && thr_fits_degrees(bounds, 1))
        return false;
    bool is_in_cm = holds(bounds, scaled(box, 0.01));
    if (is_in_cm || holds(bounds, scaled(box, 0.001)))
        snprintf(site->hint, HINT_BYTES, "it would fit if it were in %s, so convert it to metres",
                 !is_in_cm                            ? "millimetres"
                 : holds(bounds, scaled(box, 0.0254)) ? "centimetres, inches or millimetres"
                                                      : "centimetres or millimetres");
    else if (holds(bounds, scaled(box, 0.0254)))
        snprintf(site->hint, HINT_BYTES, "it would fit if it were in inches, so convert it");
    return *site->hint;
}

static bool check_goals(site_t *site, thr_error_t *error)
{
    for (int32_t i = 0; i < site->scenario->goals.count; i++) {
        const thr_goal_t *goal = &THR_ITEM(site->scenario->goals, thr_goal_t, i);
        const thr_shape_t *shape = goal->at ? goal->at : goal->area;
        if (shape && goal->path.count == 0 && !thr_boxes_meet(shape->bounds, site->bounds) &&
            fits_otherwise(site, shape->bounds))
            return thr_refuse(error, goal->entry.where,
                              "goal '%s' at (%.10g, %.10g) is outside the area; %s",
                              goal->entry.name, shape->centre.x, shape->centre.y, site->hint);
    }
    return true;
}

static bool check_crowds(site_t *site, thr_error_t *error)
{
    for (int32_t i = 0; i < site->scenario->crowds.count; i++) {
        const thr_crowd_t *crowd = &THR_ITEM(site->scenario->crowds, thr_crowd_t, i);
        thr_box_t box = crowd->area ? crowd->area->bounds : THR_EMPTY_BOX;
        for (int64_t k = 0; !crowd->place && k < thr_crowd_point_count(crowd); k++)
            box = thr_box_with(box, thr_crowd_point(site->scenario, crowd, k));
        if (box.min.x <= box.max.x && !thr_boxes_meet(box, site->bounds) &&
            fits_otherwise(site, box))
            return thr_refuse(error, thr_crowd_where(crowd, 0),
                              "the crowd at (%.10g, %.10g) is outside the area; %s%s", box.min.x,
                              box.min.y, site->hint,
                              crowd->file ? ", or name the unit in the header, as in x (mm)" : "");
    }
    return true;
}

/* `walls` are the area's. */
static bool meets(const thr_shape_t *area, const thr_walls_t *walls, const thr_shape_t *obstacle)
{
    if (!thr_boxes_meet(thr_box_grown(area->bounds, 1e-3), obstacle->bounds))
        return false;
    for (int32_t c = 0; c < obstacle->chain_count; c++) {
        const thr_vec_t *points = obstacle->chains[c].points;
        int32_t count = obstacle->chains[c].count;
        for (int32_t i = 0; i < count; i++) {
            thr_vec_t next = points[(i + 1) % count];
            if (thr_shape_contains(area, points[i]) ||
                thr_walls_distance(walls, points[i], 1, NULL) < 1e-3 ||
                thr_walls_block(walls, points[i], next, NULL) ||
                thr_walls_block(walls, next, points[i], NULL))
                return true;
        }
    }
    for (int32_t c = 0; c < area->chain_count; c++)
        if (thr_shape_contains(obstacle, area->chains[c].points[0]))
            return true;
    return false;
}

static void check_obstacles(site_t *site, const thr_shape_t *area, thr_list_t obstacles)
{
    if (!area || obstacles.count == 0)
        return;
    thr_walls_t walls = {0};
    thr_outline_add(&walls, area, THR_KEEP_IN, THR_PLAIN_WALL);
    thr_walls_index(&walls);
    const thr_shape_t *first = NULL;
    int32_t count = 0;
    for (int32_t i = 0; i < obstacles.count; i++) {
        const thr_shape_t *obstacle = THR_ITEM(obstacles, thr_shape_t *, i);
        if (!meets(area, &walls, obstacle))
            first = count++ == 0 ? obstacle : first;
        else if (thr_distance(obstacle->bounds.min, obstacle->bounds.max) >
                     10 * thr_distance(site->bounds.min, site->bounds.max) &&
                 fits_otherwise(site, obstacle->bounds))
            thr_scenario_warn(site->scenario, obstacle->where,
                              "the obstacle reaches far beyond the area; %s", site->hint);
    }
    thr_walls_free(&walls);
    if (first)
        thr_scenario_warn(
            site->scenario, first->where,
            "the obstacle at (%.10g, %.10g)%s is wholly outside the area, and has no effect; %s",
            first->centre.x, first->centre.y,
            count > 1 ? thr_arena_print(&site->scenario->arena, ", like %d more,", count - 1) : "",
            fits_otherwise(site, first->bounds) ? site->hint : "check its place and unit");
}

/* A warning that may also explain a refusal. */
static void raise_doubt(const site_t *site, thr_where_t where, const char *text)
{
    thr_scenario_warn(site->scenario, where, "%s", text);
    *site->doubt = *site->doubt ? *site->doubt : text;
}

/* Floors that are in different units have nothing in common but (0, 0). */
static void check_floor_sizes(site_t *site, thr_list_t floors)
{
    const thr_floor_t *all = floors.items, *largest = all;
    for (int32_t i = 1; i < floors.count; i++)
        largest = all[i].area->size > largest->area->size ? &all[i] : largest;
    site_t rest = {site->scenario, THR_EMPTY_BOX};
    for (const thr_floor_t *floor = all; floor < all + floors.count; floor++)
        if (floor != largest)
            rest.bounds = thr_box_with(thr_box_with(rest.bounds, floor->area->bounds.min),
                                       floor->area->bounds.max);
    thr_box_t box = largest->area->bounds;
    if (thr_distance(box.min, box.max) >
            fmax(30 * thr_distance(rest.bounds.min, rest.bounds.max), 400) &&
        fits_otherwise(&rest, box))
        raise_doubt(site, largest->entry.where,
                    thr_arena_print(&site->scenario->arena,
                                    "floor '%s' reaches far beyond all others; %s",
                                    largest->entry.name, rest.hint));
}

/* Doors, stairs, measuring lines and so on: every shape that an element's table has. */
static void check_record(site_t *site, const thr_record_t *record, const void *fields)
{
    for (const thr_param_t *param = record->params; param && param->name; param++) {
        if (param->type != THR_SHAPE && param->type != THR_RECORD)
            continue;
        thr_list_t list = {(const char *)fields + param->offset, 1};
        if (param->flags & (THR_LIST | THR_NAMED))
            list = *(const thr_list_t *)list.items;
        for (int32_t i = 0; i < list.count; i++) {
            if (param->type == THR_RECORD) {
                check_record(site, param->record,
                             (const char *)list.items + (size_t)i * param->record->size);
                continue;
            }
            const thr_shape_t *shape = THR_ITEM(list, thr_shape_t *, i);
            bool is_place = strcmp(param->name, "area") == 0 || strcmp(param->name, "line") == 0;
            if (shape && is_place && !thr_boxes_meet(shape->bounds, site->bounds) &&
                fits_otherwise(site, shape->bounds))
                raise_doubt(site, shape->where,
                            thr_arena_print(&site->scenario->arena,
                                            "the %s at (%.10g, %.10g) is outside the area; %s",
                                            param->name, shape->centre.x, shape->centre.y,
                                            site->hint));
        }
    }
}

bool thr_site_check_strays(thr_scenario_t *scenario, thr_box_t bounds, const char **doubt,
                           thr_error_t *error)
{
    site_t site = {scenario, bounds, doubt};
    thr_list_t floors = thr_floors(scenario);
    check_obstacles(&site, scenario->area, scenario->obstacles);
    for (int32_t i = 0; i < floors.count; i++)
        check_obstacles(&site, THR_ITEM(floors, thr_floor_t, i).area,
                        THR_ITEM(floors, thr_floor_t, i).obstacles);
    if (floors.count > 1)
        check_floor_sizes(&site, floors);
    for (size_t i = 0; i < scenario->elements.count; i++)
        check_record(&site, &scenario->elements.items[i]->type->record,
                     scenario->elements.items[i]->config);
    return check_goals(&site, error) && check_crowds(&site, error);
}
