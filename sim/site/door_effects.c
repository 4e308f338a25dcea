/* What events can do to doors. */
#include "sim/site/doors.h"
#include "sim/states/events.h"

typedef struct {
    thr_list_t doors;
} effect_t;

static void set_doors(const effect_t *effect, thr_world_t *world, bool shut)
{
    for (int32_t i = 0; i < effect->doors.count; i++)
        thr_door_set(world, THR_ITEM(effect->doors, int32_t, i), shut);
}

static void open_doors(void *self, thr_world_t *world, thr_rows_t rows)
{
    (void)rows;
    set_doors(self, world, false);
}

static void shut_doors(void *self, thr_world_t *world, thr_rows_t rows)
{
    (void)rows;
    set_doors(self, world, true);
}

static void toggle_doors(void *self, thr_world_t *world, thr_rows_t rows)
{
    (void)rows;
    thr_list_t doors = ((effect_t *)self)->doors;
    for (int32_t i = 0; i < doors.count; i++)
        thr_door_set(world, THR_ITEM(doors, int32_t, i),
                     !thr_door_is_shut(world, THR_ITEM(doors, int32_t, i)));
}

static const thr_param_t params[] = {
    {THR_FIELD(effect_t, doors, THR_REFERENCE), NULL, NULL, "Which doors",
     .flags = THR_REQUIRED | THR_LIST, .of = "doors"},
    {0},
};

static const thr_element_type_t elements[] = {
    {"effect",
     "open",
     "Opens doors",
     {sizeof(effect_t), params},
     &(const thr_effect_ops_t){open_doors}},
    {"effect",
     "shut",
     "Shuts doors",
     {sizeof(effect_t), params},
     &(const thr_effect_ops_t){shut_doors}},
    {"effect",
     "toggle",
     "Opens doors that are shut, and shuts those that are open",
     {sizeof(effect_t), params},
     &(const thr_effect_ops_t){toggle_doors}},
    {0},
};

const thr_module_t thr_module_door_effects = {"door_effects", elements};
