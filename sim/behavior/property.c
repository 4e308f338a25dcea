#include "sim/behavior/property.h"

#include <float.h>
#include <string.h>

#include "base/suggest.h"
#include "sim/behavior/stress.h"
#include "sim/states/delay.h"

float thr_property_changed(const thr_property_t *property, float old, thr_change_t change,
                           double operand)
{
    double value = operand;
    if (change == THR_CHANGE_ADD)
        value += old;
    else if (change == THR_CHANGE_SCALE)
        value *= old;
    if (property->min < property->max)
        value = thr_clamp(value, property->min, property->max);
    return (float)thr_clamp(value, -FLT_MAX, FLT_MAX);
}

static bool refuse_unknown(const char *name, thr_error_t *error)
{
    thr_suggestion_t suggestion = {.typed = name};
    for (size_t i = 0; thr_registry_property(i); i++)
        thr_suggest_offer(&suggestion, thr_registry_property(i)->name);
    return thr_misuse(error, "there is no property '%s'; %s", name,
                      thr_suggest_advice(&suggestion));
}

bool thr_property_set(thr_world_t *world, const char *name, thr_rows_t rows, double value,
                      thr_error_t *error)
{
    const thr_property_t *property = thr_registry_find_property(name);
    if (!property)
        return refuse_unknown(name, error);
    bool bounded = property->min < property->max;
    double min = bounded ? property->min : -FLT_MAX;
    double max = bounded ? property->max : FLT_MAX;
    if (!(value >= min && value <= max))
        return thr_misuse(error, "%s cannot be %g; give a value from %g to %g", name, value, min,
                          max);
    const thr_column_t *column = thr_table_column(&world->table, name);
    bool is_delay = strcmp(name, "delay") == 0;
    for (int32_t i = 0; is_delay && i < rows.count; i++)
        thr_delay_set(world, rows.items[i], value);
    if (!column)
        return is_delay ||
               thr_misuse(error, "nothing in this scenario uses the property '%s'", name);
    for (int32_t i = 0; i < rows.count; i++)
        thr_calm_value_set(world, (float *)column->data, rows.items[i], (float)value);
    return true;
}
