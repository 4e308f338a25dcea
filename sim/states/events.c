#include "sim/states/events.h"

#include <string.h>

#include "base/suggest.h"
#include "sim/states/events_private.h"

static const thr_param_t event_params[] = {
    {THR_FIELD(thr_event_config_t, when, THR_ELEMENT), "external", NULL, "What sets it off",
     .of = "trigger"},
    {THR_FIELD(thr_event_config_t, who, THR_ELEMENT), "always", NULL, "Whom its effects act on",
     .of = "condition"},
    {"do", THR_ELEMENT, offsetof(thr_event_config_t, effects), NULL, NULL, "Its effects, in order",
     .flags = THR_LIST, .of = "effect"},
    {THR_FIELD(thr_event_config_t, once, THR_BOOL), "false", NULL,
     "It happens only the first time"},
    {0},
};

static const thr_param_t section_params[] = {
    {THR_FIELD(thr_event_section_t, events, THR_RECORD), NULL, NULL, "The events, by name",
     .flags = THR_NAMED | THR_WHOLE,
     .record = &(const thr_record_t){sizeof(thr_event_config_t), event_params, true}},
    {0},
};

int32_t thr_events_pick(thr_world_t *world, const thr_element_t *condition, thr_row_t *rows)
{
    const thr_condition_ops_t *ops = condition->type->ops;
    int32_t picked = 0;
    for (thr_row_t first = 0; first < world->table.count; first += THR_BATCH) {
        thr_row_t batch[THR_BATCH];
        bool holds[THR_BATCH];
        int32_t count = THR_MIN(THR_BATCH, world->table.count - first);
        for (int32_t i = 0; i < count; i++)
            batch[i] = first + i;
        ops->test(thr_self(world, condition), world, (thr_rows_t){batch, count}, holds);
        for (int32_t i = 0; i < count; i++) {
            if (rows)
                rows[picked] = batch[i];
            picked += holds[i];
        }
    }
    return picked;
}

static void happen(const thr_event_config_t *event, thr_world_t *world)
{
    thr_row_t *rows = NULL;
    int32_t count = 0;
    for (int32_t i = 0; i < event->effects.count; i++) {
        const thr_element_t *effect = THR_ITEM(event->effects, thr_element_t *, i);
        const thr_effect_ops_t *ops = effect->type->ops;
        if (ops->on_people && !rows) {
            rows = thr_alloc((size_t)world->table.count + 1, sizeof *rows);
            count = thr_events_pick(world, event->who, rows);
        }
        ops->apply(thr_self(world, effect), world, (thr_rows_t){rows, count});
    }
    free(rows);
}

static void start_triggers(const thr_event_section_t *section, thr_world_t *world)
{
    for (int32_t i = 0; i < section->events.count; i++) {
        const thr_element_t *when = THR_ITEM(section->events, thr_event_config_t, i).when;
        const thr_trigger_ops_t *ops = when->type->ops;
        if (ops->start)
            ops->start(thr_self(world, when), world);
    }
}

static void run_events(void *self, thr_world_t *world)
{
    const thr_event_section_t *section = self;
    if (world->step == 0)
        start_triggers(section, world);
    for (int32_t i = 0; i < section->events.count; i++) {
        const thr_event_config_t *event = &THR_ITEM(section->events, thr_event_config_t, i);
        const thr_trigger_ops_t *ops = event->when->type->ops;
        thr_event_history_t *history = &section->history[i];
        bool asked = history->asked;
        history->asked = false;
        if (event->once && history->last)
            continue;
        if (ops->fires(thr_self(world, event->when), world) || asked) {
            history->last = world->step + 1;
            happen(event, world);
        }
    }
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)element, (void)error;
    thr_event_section_t *section = self;
    size_t size = (size_t)section->events.count * sizeof(thr_event_history_t);
    section->history =
        (thr_event_history_t *)thr_world_resource(world, "events", THR_REPLICATED, size)
            ->bytes.items;
    *(thr_event_section_t **)thr_world_service(world, "events", sizeof(thr_event_section_t *), NULL,
                                               NULL) = section;
    thr_world_add_system(
        world, (thr_system_t){"events", THR_PHASE_EVENTS, run_events, section, .after = "clear"});
    return true;
}

thr_event_section_t *thr_event_section(thr_world_t *world)
{
    return *(thr_event_section_t **)thr_world_service(world, "events",
                                                      sizeof(thr_event_section_t *), NULL, NULL);
}

int64_t thr_event_last(thr_world_t *world, int32_t event)
{
    return thr_event_section(world)->history[event].last - 1;
}

typedef struct {
    const char *name;
} external_t;

static const thr_param_t external_params[] = {
    {THR_FIELD(external_t, name, THR_TEXT), NULL, NULL, "A further name that fires the event"},
    {0},
};

static bool never(void *self, thr_world_t *world)
{
    (void)self, (void)world;
    return false;
}

static const thr_trigger_ops_t external_ops = {never};

static const char *external_name(const thr_event_config_t *event)
{
    const external_t *external =
        event->when->type->ops == &external_ops ? event->when->config : NULL;
    return external && external->name ? external->name : event->entry.name;
}

static bool answers_to(const thr_event_config_t *event, const char *name)
{
    return strcmp(event->entry.name, name) == 0 || strcmp(external_name(event), name) == 0;
}

bool thr_events_know(const thr_scenario_t *scenario, const char *name, thr_error_t *error)
{
    const thr_element_t *element = thr_scenario_element(scenario, "section", "events");
    thr_list_t events =
        element ? ((const thr_event_section_t *)element->config)->events : (thr_list_t){0};
    thr_suggestion_t suggestion = {.typed = name};
    for (int32_t i = 0; i < events.count; i++) {
        if (answers_to(&THR_ITEM(events, thr_event_config_t, i), name))
            return true;
        thr_suggest_offer(&suggestion, external_name(&THR_ITEM(events, thr_event_config_t, i)));
    }
    return thr_misuse(error, "there is no event '%.60s'; %s", name,
                      events.count ? thr_suggest_advice(&suggestion)
                                   : "add it to the scenario's `events`");
}

bool thr_events_fire(thr_world_t *world, const char *name, thr_error_t *error)
{
    if (!thr_events_know(world->scenario, name, error))
        return false;
    const thr_event_section_t *section = thr_event_section(world);
    for (int32_t i = 0; i < section->events.count; i++)
        section->history[i].asked |=
            answers_to(&THR_ITEM(section->events, thr_event_config_t, i), name);
    return true;
}

static const thr_element_type_t elements[] = {
    {"section", "events", "What happens at a time, at a head count or on command",
     .record = {sizeof(thr_event_section_t), section_params}, .attach = attach},
    {"trigger", "external", "Only a command from outside fires it",
     .record = {sizeof(external_t), external_params}, .ops = &external_ops},
    {0},
};

const thr_module_t thr_module_events = {"events", elements};
