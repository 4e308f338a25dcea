#include "sim/states/slot.h"

#include "base/hash.h"

typedef struct {
    int32_t *owner;  /* per element: its state, from 1, or 0 */
    thr_map_t taken; /* by owner and component: how many slots */
} slots_t;

static void mark_record(slots_t *slots, int32_t owner, const thr_record_t *record,
                        const char *values);

static void mark_value(slots_t *slots, int32_t owner, const thr_param_t *param, const char *value)
{
    if (param->type == THR_RECORD) {
        mark_record(slots, owner, param->record, value);
        return;
    }
    const thr_element_t *element = *(const thr_element_t *const *)value;
    if (element) {
        slots->owner[element->index] = owner;
        mark_record(slots, owner, &element->type->record, element->config);
    }
}

static void mark_record(slots_t *slots, int32_t owner, const thr_record_t *record,
                        const char *values)
{
    for (const thr_param_t *param = record->params; param && param->name; param++) {
        if (param->type != THR_RECORD && param->type != THR_ELEMENT)
            continue;
        thr_list_t list = {values + param->offset, 1};
        if (param->flags & (THR_LIST | THR_NAMED))
            list = *(const thr_list_t *)list.items;
        size_t size = param->type == THR_RECORD ? param->record->size : sizeof(thr_element_t *);
        for (int32_t i = 0; i < list.count; i++)
            mark_value(slots, owner, param, (const char *)list.items + (size_t)i * size);
    }
}

static void release(void *data)
{
    thr_map_free(&((slots_t *)data)->taken);
}

static slots_t *slots_of(thr_world_t *world)
{
    bool is_new = false;
    slots_t *slots = thr_world_service(world, "slots", sizeof *slots, release, &is_new);
    if (!is_new)
        return slots;
    const thr_scenario_t *scenario = world->scenario;
    slots->owner = thr_arena_alloc(&world->arena, scenario->elements.count, sizeof(int32_t));
    for (int32_t i = 0; i < scenario->states.count; i++)
        mark_record(slots, i + 1, &thr_state_record,
                    (const char *)&THR_ITEM(scenario->states, thr_state_t, i));
    return slots;
}

void thr_slot_bind(thr_world_t *world, const thr_element_t *element, thr_component_t component,
                   void *pointer)
{
    slots_t *slots = slots_of(world);
    int32_t owner = slots->owner[element->index];
    uint64_t key = thr_mix(thr_hash_text(component.name) + (uint64_t)owner);
    int number = (int)(*thr_map_put(&slots->taken, key))++;
    component.name =
        thr_arena_print(&world->arena, "%s_%s%d", component.name, owner ? "" : "any_", number);
    thr_table_bind(&world->table, component, pointer);
}
