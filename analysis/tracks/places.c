#include "analysis/tracks/places.h"

#include "io/scenario/geometry.h"
#include "sim/measure/measure.h"
#include "sim/site/floors.h"

static const thr_layout_field_t FIELDS[] = {
    {THR_CELL(thr_place_row_t, kind), THR_CELL_TEXT,
     "measure, floor, obstacle, stair, goal or final_state"},
    {THR_CELL(thr_place_row_t, name), THR_CELL_TEXT, "its name in the scenario"},
    {THR_CELL(thr_place_row_t, wkt), THR_CELL_TEXT, "its shape; empty for a state"},
    {THR_CELL(thr_place_row_t, z_low), THR_CELL_DOUBLE,
     "m: the lowest height at which it lies or measures"},
    {THR_CELL(thr_place_row_t, z_high), THR_CELL_DOUBLE, "m: the highest"},
    {THR_CELL(thr_place_row_t, from), THR_CELL_DOUBLE, "s: when it begins to measure"},
    {THR_CELL(thr_place_row_t, until), THR_CELL_DOUBLE, "s: when it ends"},
    {0},
};

const thr_layout_t thr_place_layout = {"places", sizeof(thr_place_row_t), FIELDS};

static void add_floors(const thr_scenario_t *scenario, thr_arena_t *arena, thr_place_rows_t *rows)
{
    thr_list_t floors = thr_floors(scenario), stairs = thr_stairs(scenario);
    for (int32_t i = 0; i < floors.count; i++) {
        const thr_floor_t *floor = &THR_ITEM(floors, thr_floor_t, i);
        double z = floor->height;
        THR_PUSH(*rows, (thr_place_row_t){"floor", floor->entry.name,
                                          thr_shape_wkt(arena, floor->area), z, z});
        for (int32_t k = 0; k < floor->obstacles.count; k++) {
            const thr_shape_t *shape = THR_ITEM(floor->obstacles, thr_shape_t *, k);
            THR_PUSH(*rows, (thr_place_row_t){"obstacle", "", thr_shape_wkt(arena, shape), z, z});
        }
    }
    for (int32_t i = 0; i < stairs.count; i++) {
        const thr_stair_t *stair = &THR_ITEM(stairs, thr_stair_t, i);
        THR_PUSH(*rows,
                 (thr_place_row_t){"stair", stair->entry.name, thr_shape_wkt(arena, stair->area),
                                   stair->low, stair->high});
    }
}

static void add_goals(const thr_scenario_t *scenario, thr_arena_t *arena, thr_place_rows_t *rows)
{
    for (int32_t i = 0; i < scenario->goals.count; i++) {
        const thr_goal_t *goal = &THR_ITEM(scenario->goals, thr_goal_t, i);
        double z = isnan(goal->z) ? 0 : goal->z;
        if (!goal->path.count)
            THR_PUSH(*rows, (thr_place_row_t){"goal", goal->entry.name,
                                              thr_shape_wkt(arena, goal->shape), z, z});
    }
}

static void add_measures(const thr_scenario_t *scenario, thr_arena_t *arena, thr_place_rows_t *rows)
{
    const thr_element_t *section = thr_scenario_element(scenario, "section", "measure");
    thr_list_t entries =
        section ? ((const thr_measure_t *)section->config)->entries : (thr_list_t){0};
    thr_list_t floors = thr_floors(scenario);
    for (int32_t i = 0; i < entries.count; i++) {
        const thr_gauge_config_t *gauge = &THR_ITEM(entries, thr_gauge_config_t, i);
        thr_wall_style_t heights =
            gauge->floor ? thr_floor_style(floors, thr_floor_find(floors, gauge->floor))
                         : THR_PLAIN_WALL;
        if (!gauge->collisions)
            THR_PUSH(*rows, (thr_place_row_t){
                                "measure", gauge->entry.name,
                                thr_shape_wkt(arena, gauge->line ? gauge->line : gauge->area),
                                heights.z_low, heights.z_high, gauge->from, gauge->until});
    }
}

thr_place_rows_t thr_places_of(const thr_scenario_t *scenario, thr_arena_t *arena)
{
    thr_place_rows_t rows = {0};
    add_floors(scenario, arena, &rows);
    add_goals(scenario, arena, &rows);
    add_measures(scenario, arena, &rows);
    for (int32_t i = 0; i < scenario->states.count; i++) {
        const thr_state_t *state = &THR_ITEM(scenario->states, thr_state_t, i);
        if (state->final)
            THR_PUSH(rows, (thr_place_row_t){"final_state", state->entry.name, ""});
    }
    return rows;
}
