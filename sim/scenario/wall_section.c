/* The section `walls`: walls drawn one by one, as Menge has them. */
#include "sim/scenario/scenario.h"

typedef struct {
    thr_entry_t entry;
    thr_list_t points;
    bool closed;
    int64_t classes;
} drawn_wall_t;

static const thr_param_t wall_params[] = {
    {THR_FIELD(drawn_wall_t, points, THR_POINT), NULL, "m", "Its corners",
     .flags = THR_REQUIRED | THR_LIST},
    {THR_FIELD(drawn_wall_t, closed, THR_BOOL), "true", NULL,
     "A closed wall has one side: anticlockwise keeps people out, clockwise in. An open one has "
     "two"},
    {THR_FIELD(drawn_wall_t, classes, THR_LONG), "1", NULL,
     "Bits; it exists for people whose wall_mask shares one", 0, UINT32_MAX},
    {0},
};

static const thr_param_t params[] = {
    {"walls", THR_RECORD, 0, .help = "The walls", .flags = THR_LIST | THR_WHOLE,
     .record = &(const thr_record_t){sizeof(drawn_wall_t), wall_params, true}},
    {0},
};

static bool prepare(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                    thr_error_t *error)
{
    (void)element;
    const thr_list_t *walls = self;
    for (int32_t i = 0; i < walls->count; i++) {
        const drawn_wall_t *wall = &THR_ITEM(*walls, drawn_wall_t, i);
        if (wall->points.count < 2)
            return thr_refuse(error, wall->entry.where,
                              "a wall needs two or more points; add some, or remove it");
        thr_wall_style_t style = THR_PLAIN_WALL;
        style.classes = (uint32_t)wall->classes;
        thr_walls_add(&scenario->walls, wall->points.items, wall->points.count,
                      wall->closed ? THR_CHAIN_RING : THR_CHAIN_FENCE, style);
    }
    return true;
}

static const thr_element_type_t elements[] = {
    {"section", "walls", "Walls drawn point by point, with a side and a class",
     .record = {sizeof(thr_list_t), params}, .prepare = prepare},
    {0},
};

const thr_module_t thr_module_wall_section = {"wall_section", elements};
