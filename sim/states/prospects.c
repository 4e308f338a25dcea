#include "sim/states/prospects.h"

#include <string.h>

#include "base/words.h"
#include "sim/scenario/menge_rules.h"
#include "sim/states/events_private.h"

#define SENDING_EFFECTS "route change_state leave"

typedef struct {
    thr_foresight_t *will;
    bool is_asked; /* events may wait for each other in a circle */
} seer_t;

static seer_t *seer_of(thr_world_t *world, const thr_element_t *trigger)
{
    size_t size = world->scenario->elements.count * sizeof(seer_t);
    return (seer_t *)thr_world_service(world, "seers", size, NULL, NULL) + trigger->index;
}

void thr_trigger_foresee(thr_world_t *world, const thr_element_t *trigger, thr_foresight_t *will)
{
    seer_of(world, trigger)->will = will;
}

bool thr_event_lies_ahead(thr_world_t *world, int32_t index)
{
    const thr_event_section_t *section = thr_event_section(world);
    const thr_event_config_t *event = &THR_ITEM(section->events, thr_event_config_t, index);
    seer_t *seer = seer_of(world, event->when);
    if (!seer->will || seer->is_asked || (event->once && section->history[index].last))
        return false;
    seer->is_asked = true;
    bool will = seer->will(thr_self(world, event->when), world);
    seer->is_asked = false;
    return will;
}

static bool sends_people(const thr_event_config_t *event)
{
    for (int32_t i = 0; i < event->effects.count; i++) {
        const char *name = THR_ITEM(event->effects, thr_element_t *, i)->type->name;
        if (thr_word_index(SENDING_EFFECTS, name, strlen(name)) >= 0)
            return true;
    }
    return false;
}

static bool is_anywhere(thr_world_t *world, int64_t count_here)
{
    world->team->sum(world->team, &count_here, 1);
    return count_here > 0;
}

/* One that comes again and again is waited for only while it would act on somebody. `is_heeded`
 * says that somebody has transitions, which any event may bring about. */
static bool awaits_event(thr_world_t *world, int32_t index, bool is_heeded)
{
    const thr_event_section_t *section = thr_event_section(world);
    const thr_event_config_t *event = &THR_ITEM(section->events, thr_event_config_t, index);
    bool is_new = !section->history[index].last;
    if (!(sends_people(event) || (is_heeded && is_new)) || !thr_event_lies_ahead(world, index))
        return false;
    return is_new || is_anywhere(world, thr_events_pick(world, event->who, NULL));
}

static bool awaits_time(thr_world_t *world, thr_row_t row, thr_list_t transitions)
{
    for (int32_t i = 0; i < transitions.count; i++) {
        const thr_element_t *when = THR_ITEM(transitions, thr_transition_t, i).when;
        const thr_condition_ops_t *ops = when->type->ops;
        bool has_come = true;
        if (strcmp(when->type->name, "time") == 0)
            ops->test(thr_self(world, when), world, (thr_rows_t){&row, 1}, &has_come);
        if (!has_come)
            return true;
    }
    return false;
}

static bool is_over(thr_world_t *world)
{
    int64_t heeding = 0, timed = 0;
    for (thr_row_t row = 0; row < world->table.count; row++) {
        thr_list_t transitions =
            THR_ITEM(world->scenario->states, thr_state_t, world->agents.state[row]).transitions;
        heeding += transitions.count > 0;
        timed += awaits_time(world, row, transitions);
    }
    bool is_heeded = is_anywhere(world, heeding);
    if (is_heeded && is_anywhere(world, timed))
        return false;
    const thr_event_section_t *section = thr_event_section(world);
    for (int32_t i = 0; section && i < section->events.count; i++)
        if (awaits_event(world, i, is_heeded))
            return false;
    return true;
}

static void look_ahead(void *self, thr_world_t *world)
{
    (void)self;
    if (world->progress->finished && world->census.present > 0)
        world->progress->finished = is_over(world);
}

static bool attach(thr_world_t *world, thr_error_t *error)
{
    (void)error;
    if (!thr_keeps_menge_rules(world->scenario))
        thr_world_add_system(
            world, (thr_system_t){"prospects", THR_PHASE_SETTLE, look_ahead, .after = "census"});
    return true;
}

const thr_module_t thr_module_prospects = {"prospects", .attach = attach};
