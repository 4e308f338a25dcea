/* The section `one_way`. */
#include "sim/site/floors.h"

typedef struct {
    thr_list_t list;
} section_t;

typedef struct {
    thr_entry_t entry;
    const thr_shape_t *line;
    thr_vec_t direction;
    int32_t floor;
} one_way_t;

/* One silent wall that faces those who come the wrong way. */
static bool add_one_way(const one_way_t *passage, thr_scenario_t *scenario, thr_error_t *error)
{
    thr_wall_style_t style = thr_floor_style(thr_floors(scenario), passage->floor);
    style.silent = true;
    bool is_across = passage->line->kind == THR_SHAPE_LINE;
    for (int32_t c = 0; is_across && c < passage->line->chain_count; c++) {
        const thr_chain_t *chain = &passage->line->chains[c];
        thr_vec_t span = thr_sub(chain->points[chain->count - 1], chain->points[0]);
        double side = thr_cross(thr_unit(passage->direction), thr_unit(span));
        is_across = fabs(side) > 1e-3;
        for (int32_t i = 0; i + 1 < chain->count; i++) {
            thr_vec_t ends[] = {chain->points[i + (side < 0)], chain->points[i + (side >= 0)]};
            thr_walls_add(&scenario->walls, ends, 2, THR_CHAIN_OPEN, style);
        }
    }
    return is_across || thr_refuse(error, passage->entry.where,
                                   "a one-way passage needs a LINESTRING from side to side, and a "
                                   "direction that crosses it");
}

static bool prepare_one_way(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                            thr_error_t *error)
{
    (void)element;
    thr_list_t passages = ((section_t *)self)->list;
    for (int32_t i = 0; i < passages.count; i++)
        if (!add_one_way(&THR_ITEM(passages, one_way_t, i), scenario, error))
            return false;
    return true;
}

static const thr_param_t one_way_params[] = {
    {THR_FIELD(one_way_t, line, THR_SHAPE), NULL, NULL, "The line across the passage",
     .flags = THR_REQUIRED},
    {THR_FIELD(one_way_t, direction, THR_POINT), NULL, NULL, "The way in which people may cross",
     .flags = THR_REQUIRED},
    {THR_FIELD(one_way_t, floor, THR_REFERENCE), NULL, NULL, "Its floor", .of = "floors"},
    {0},
};

static const thr_record_t one_way_record = {sizeof(one_way_t), one_way_params, .has_entry = true};

static const thr_param_t passages_params[] = {
    {THR_FIELD(section_t, list, THR_RECORD), NULL, NULL, "The passages",
     .flags = THR_LIST | THR_WHOLE, .record = &one_way_record},
    {0},
};

static const thr_element_type_t elements[] = {
    {"section",
     "one_way",
     "Lines that people cross in one direction only",
     {sizeof(section_t), passages_params},
     .prepare = prepare_one_way},
    {0},
};

const thr_module_t thr_module_one_way = {"one_way", elements};
