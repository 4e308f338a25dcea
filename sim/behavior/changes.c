/* Actions and effects that change a property, or the classes of walls that exist for a person. */
#include <string.h>

#include "sim/behavior/property.h"
#include "sim/behavior/stress.h"
#include "sim/states/delay.h"
#include "sim/states/events.h"
#include "sim/states/slot.h"

typedef struct {
    const thr_property_t *property;
    thr_distribution_t value;
    thr_vec_t origin, gradient;
    bool undo;

    thr_change_t how;
    bool is_delay; /* which then begins anew */
    uint64_t purpose;
    float *values, *saved;
} change_t;

#define CHANGE_PARAMS                                                                              \
    {THR_FIELD(change_t, property, THR_PROPERTY), NULL, NULL, "The property",                      \
     .flags = THR_REQUIRED},                                                                       \
    {                                                                                              \
        THR_FIELD(change_t, value, THR_DISTRIBUTION), NULL, NULL, "Drawn for each change",         \
            .flags = THR_REQUIRED                                                                  \
    }
#define UNDO_PARAM(owner)                                                                          \
    {                                                                                              \
        THR_FIELD(owner, undo, THR_BOOL), "true", NULL, "Restore the old value on leaving"         \
    }

static const thr_param_t effect_params[] = {CHANGE_PARAMS, {0}};
static const thr_param_t action_params[] = {CHANGE_PARAMS, UNDO_PARAM(change_t), {0}};
static const thr_param_t position_params[] = {
    CHANGE_PARAMS,
    {THR_FIELD(change_t, origin, THR_POINT), "[0, 0]", "m", "Where the property is `value`"},
    {THR_FIELD(change_t, gradient, THR_POINT), NULL, "1/m", "Its rise along x and y",
     .flags = THR_REQUIRED},
    UNDO_PARAM(change_t),
    {0},
};

static bool check_value(const change_t *change, thr_where_t where, thr_error_t *error)
{
    const thr_property_t *property = change->property;
    const thr_distribution_t *value = &change->value;
    double least = value->kind == THR_CONSTANT ? value->a : value->min;
    double most = value->kind == THR_CONSTANT ? value->a : value->max;
    if (property->min < property->max && (most < property->min || least > property->max))
        return thr_refuse(error, where, "%s cannot be set to %g; give a value from %g to %g",
                          property->name, least, property->min, property->max);
    return true;
}

static bool attach_change(void *self, const thr_element_t *element, thr_world_t *world,
                          thr_error_t *error)
{
    change_t *change = self;
    const char *verb = element->type->name;
    change->how = strcmp(verb, "add") == 0     ? THR_CHANGE_ADD
                  : strcmp(verb, "scale") == 0 ? THR_CHANGE_SCALE
                                               : THR_CHANGE_SET;
    change->purpose = element->purpose;
    change->is_delay = strcmp(change->property->name, "delay") == 0;
    thr_property_bind(world, change->property->name, &change->values);
    if (change->undo)
        thr_slot_bind(world, element, (thr_component_t){"saved", sizeof(float), THR_MIGRATED},
                      &change->saved);
    return strcmp(verb, "set") != 0 || check_value(change, element->where, error);
}

static void make_change(void *self, thr_world_t *world, thr_row_t row)
{
    const change_t *change = self;
    thr_random_t random = thr_agent_random(world, row, change->purpose);
    thr_vec_t offset = thr_sub(thr_agent_position(&world->agents, row), change->origin);
    double operand =
        thr_distribution_draw(&change->value, &random) + thr_dot(change->gradient, offset);
    float old = thr_calm_value(world, change->values, row);
    if (change->undo)
        change->saved[row] = old;
    thr_calm_value_set(world, change->values, row,
                       thr_property_changed(change->property, old, change->how, operand));
    if (change->is_delay)
        thr_delay_set(world, row, change->values[row]);
}

static void undo_change(void *self, thr_world_t *world, thr_row_t row)
{
    const change_t *change = self;
    if (!change->undo)
        return;
    thr_calm_value_set(world, change->values, row, change->saved[row]);
    change->saved[row] = 0;
}

static void apply_change(void *self, thr_world_t *world, thr_rows_t rows)
{
    for (int32_t i = 0; i < rows.count; i++)
        make_change(self, world, rows.items[i]);
}

typedef struct {
    int64_t classes;
    bool undo;

    uint32_t kept, added;
    uint32_t *saved;
} walls_t;

#define CLASSES_PARAM                                                                              \
    {                                                                                              \
        THR_FIELD(walls_t, classes, THR_LONG), NULL, NULL, "Classes of walls, as a sum of bits",   \
            0, UINT32_MAX, THR_REQUIRED                                                            \
    }

static const thr_param_t walls_effect_params[] = {CLASSES_PARAM, {0}};
static const thr_param_t walls_action_params[] = {CLASSES_PARAM, UNDO_PARAM(walls_t), {0}};

static bool attach_walls(void *self, const thr_element_t *element, thr_world_t *world,
                         thr_error_t *error)
{
    (void)error;
    walls_t *walls = self;
    uint32_t classes = (uint32_t)walls->classes;
    walls->kept = strcmp(element->type->name, "set_walls") == 0 ? 0 : ~classes;
    walls->added = strcmp(element->type->name, "remove_walls") == 0 ? 0 : classes;
    if (walls->undo)
        thr_slot_bind(world, element,
                      (thr_component_t){"saved_walls", sizeof(uint32_t), THR_MIGRATED},
                      &walls->saved);
    return true;
}

static void set_mask(thr_world_t *world, thr_row_t row, uint32_t mask)
{
    world->agents.wall_mask[row] = mask;
    world->agents.clearance[row] = 0;
}

static void change_walls(void *self, thr_world_t *world, thr_row_t row)
{
    const walls_t *walls = self;
    uint32_t old = world->agents.wall_mask[row];
    if (walls->undo)
        walls->saved[row] = old;
    set_mask(world, row, (old & walls->kept) | walls->added);
}

static void undo_walls(void *self, thr_world_t *world, thr_row_t row)
{
    const walls_t *walls = self;
    if (!walls->undo)
        return;
    set_mask(world, row, walls->saved[row]);
    walls->saved[row] = 0;
}

static void apply_walls(void *self, thr_world_t *world, thr_rows_t rows)
{
    for (int32_t i = 0; i < rows.count; i++)
        change_walls(self, world, rows.items[i]);
}

static const thr_action_ops_t change_action = {make_change, undo_change};
static const thr_effect_ops_t change_effect = {apply_change, true};
static const thr_action_ops_t walls_action = {change_walls, undo_walls};
static const thr_effect_ops_t walls_effect = {apply_walls, true};

#define CHANGE(name, help)                                                                         \
    {                                                                                              \
        "action",       name, help,         {sizeof(change_t), action_params},                     \
        &change_action, NULL, attach_change},                                                      \
    {                                                                                              \
        "effect", name, help, {sizeof(change_t), effect_params}, &change_effect, NULL,             \
            attach_change                                                                          \
    }
#define WALLS(name, help)                                                                          \
    {"action",      name, help,        {sizeof(walls_t), walls_action_params},                     \
     &walls_action, NULL, attach_walls},                                                           \
    {                                                                                              \
        "effect", name, help, {sizeof(walls_t), walls_effect_params}, &walls_effect, NULL,         \
            attach_walls                                                                           \
    }

static const thr_element_type_t elements[] = {
    CHANGE("set", "Sets a property"),
    CHANGE("add", "Adds to a property"),
    CHANGE("scale", "Multiplies a property"),
    {"action", "set_by_position", "Sets a property by where the person is",
     .record = {sizeof(change_t), position_params}, .ops = &change_action, .attach = attach_change},
    WALLS("set_walls", "Only these classes of walls exist for the person"),
    WALLS("add_walls", "These classes of walls exist for the person as well"),
    WALLS("remove_walls", "These classes of walls cease to exist for the person"),
    {0},
};

const thr_module_t thr_module_changes = {"changes", elements};
