/* Entering and leaving states, and the transitions between them. */
#include <string.h>

#include "base/hash.h"
#include "sim/states/delay.h"
#include "sim/states/machine_private.h"

enum { LONGEST_CHAIN = 64 };

void thr_call_hook(thr_world_t *world, const thr_element_t *element, thr_row_t row, bool entering)
{
    const thr_action_ops_t *hooks = element ? element->type->ops : NULL;
    if (hooks && entering && hooks->enter)
        hooks->enter(thr_self(world, element), world, row);
    if (hooks && !entering && hooks->leave)
        hooks->leave(thr_self(world, element), world, row);
}

void thr_call_hooks(thr_world_t *world, thr_list_t elements, thr_row_t row, bool entering)
{
    for (int32_t i = 0; i < elements.count; i++)
        thr_call_hook(world, THR_ITEM(elements, thr_element_t *, i), row, entering);
}

/* Last first, so that two changes of one property leave it as it was. */
static void undo_actions(thr_world_t *world, thr_list_t actions, thr_row_t row)
{
    for (int32_t i = actions.count - 1; i >= 0; i--)
        thr_call_hook(world, THR_ITEM(actions, thr_element_t *, i), row, false);
}

static void cross_threshold(thr_world_t *world, thr_row_t row, bool entering)
{
    const thr_state_t *state = thr_state_of(world, row);
    if (entering) {
        thr_call_hooks(world, state->actions, row, true);
        thr_choices_make(world, row);
    } else {
        undo_actions(world, state->actions, row);
    }
    thr_call_hook(world, state->goal, row, entering);
    thr_call_hook(world, thr_planner_of(world, state), row, entering);
    thr_call_hooks(world, state->modifiers, row, entering);
    for (int32_t i = 0; i < state->transitions.count; i++) {
        const thr_transition_t *transition = &THR_ITEM(state->transitions, thr_transition_t, i);
        thr_call_hook(world, transition->when, row, entering);
        thr_call_hook(world, transition->target, row, entering);
    }
}

void thr_machine_enter(thr_world_t *world, thr_row_t row, int32_t state)
{
    int32_t old = world->agents.state[row];
    if (world->machine->draw == 0)
        world->machine->origin = old;
    if (old >= 0)
        cross_threshold(world, row, false);
    world->agents.entered[row] = thr_delay_end(world, row);
    world->agents.state[row] = state;
    if (old != state)
        thr_event_emit(world, THR_EVENT_STATE_CHANGED, row, state, old);
    cross_threshold(world, row, true);
    if (thr_state_of(world, row)->leave)
        thr_machine_dismiss(world, row);
}

int32_t thr_machine_origin(const thr_world_t *world)
{
    return world->machine->origin;
}

void thr_machine_dismiss(thr_world_t *world, thr_row_t row)
{
    world->machine->dismissed[row] = 1;
    /* The goal that one leaves with is counted as one's exit. */
    if (!thr_state_of(world, row)->leave && thr_goal_distance(world, row) > 0)
        world->agents.goal[row] = -1;
}

static void test(thr_world_t *world, const thr_transition_t *transition, thr_rows_t rows,
                 bool *holds)
{
    const thr_condition_ops_t *ops = transition->when->type->ops;
    ops->test(thr_self(world, transition->when), world, rows, holds);
}

static bool may_take(const thr_world_t *world, const thr_transition_t *transition, thr_row_t row)
{
    const struct thr_machine *machine = world->machine;
    int choosing = machine->choosing ? machine->choosing[row] : THR_HAS_CHOSEN;
    return !machine->dismissed[row] && !thr_is_held(world, row) &&
           choosing == (transition->while_waiting ? THR_IS_WAITING : THR_HAS_CHOSEN);
}

static const thr_transition_t *first_that_holds(thr_world_t *world, thr_row_t row)
{
    thr_list_t transitions = thr_state_of(world, row)->transitions;
    for (int32_t i = 0; i < transitions.count; i++) {
        const thr_transition_t *transition = &THR_ITEM(transitions, thr_transition_t, i);
        bool holds = false;
        if (may_take(world, transition, row))
            test(world, transition, (thr_rows_t){&row, 1}, &holds);
        if (holds)
            return transition;
    }
    return NULL;
}

static int32_t destination(thr_world_t *world, thr_row_t row, const thr_transition_t *transition)
{
    if (!transition->target)
        return transition->to;
    const thr_target_ops_t *ops = transition->target->type->ops;
    return ops->next_state(thr_self(world, transition->target), world, row);
}

/* Takes transitions until none holds, or the agent is back in a state tested in this step. */
static void follow_chain(thr_world_t *world, thr_row_t row, const thr_transition_t *transition)
{
    int32_t tested[LONGEST_CHAIN];
    world->machine->origin = world->agents.state[row];
    for (int length = 0; transition && length < LONGEST_CHAIN;) {
        tested[length++] = world->agents.state[row];
        world->machine->draw = (uint32_t)length;
        thr_machine_enter(world, row, destination(world, row, transition));
        bool is_new = true;
        for (int i = 0; i < length; i++)
            is_new &= tested[i] != world->agents.state[row];
        transition = is_new ? first_that_holds(world, row) : NULL;
    }
    world->machine->draw = 0;
}

static void transit_batch(void *self, thr_world_t *world, int32_t state, thr_rows_t rows)
{
    (void)self;
    thr_list_t transitions = THR_ITEM(world->scenario->states, thr_state_t, state).transitions;
    thr_row_t staying[THR_BATCH];
    bool holds[THR_BATCH];
    for (int32_t t = 0; t < transitions.count && rows.count > 0; t++) {
        const thr_transition_t *transition = &THR_ITEM(transitions, thr_transition_t, t);
        test(world, transition, rows, holds);
        if (!memchr(holds, true, (size_t)rows.count))
            continue;
        int32_t count = 0;
        for (int32_t i = 0; i < rows.count; i++) {
            if (holds[i] && may_take(world, transition, rows.items[i]))
                follow_chain(world, rows.items[i], transition);
            else
                staying[count++] = rows.items[i];
        }
        rows = (thr_rows_t){staying, count};
    }
}

static void transit(void *self, thr_world_t *world)
{
    thr_for_batches(world, world->agents.state, world->scenario->states.count, transit_batch, self);
}

static void remove_dismissed(void *self, thr_world_t *world)
{
    const struct thr_machine *machine = self;
    if (!memchr(machine->dismissed, 1, (size_t)world->table.count))
        return;
    thr_indices_t leaving = {0};
    for (thr_row_t row = 0; row < world->table.count; row++) {
        if (!machine->dismissed[row])
            continue;
        THR_PUSH(leaving, row);
        thr_event_emit(world, THR_EVENT_LEFT, row, world->agents.goal[row], 0);
        cross_threshold(world, row, false);
        uint64_t hash =
            thr_mix(thr_mix((uint64_t)world->agents.id[row] + 1) + (uint64_t)world->step);
        world->tally->left_hash = (int64_t)((uint64_t)world->tally->left_hash + hash);
        world->tally->left++;
    }
    thr_rows_t rows = {leaving.items, (int32_t)leaving.count};
    thr_observers_call(&world->on_leaving, world, rows);
    thr_table_remove(&world->table, rows);
    free(leaving.items);
}

static bool attach(thr_world_t *world, thr_error_t *error)
{
    (void)error;
    struct thr_machine *self = thr_world_service(world, "machine", sizeof *self, NULL, NULL);
    world->machine = self;
    thr_table_bind(&world->table, (thr_component_t){"dismissed", 1, THR_MIGRATED},
                   &self->dismissed);
    thr_choices_attach(world);
    thr_world_add_system(world, (thr_system_t){"transitions", THR_PHASE_BEHAVE, transit, self,
                                               .writes = "state goal"});
    thr_world_add_system(world, (thr_system_t){"remove", THR_PHASE_SETTLE, remove_dismissed, self});
    return true;
}

const thr_module_t thr_module_machine = {"machine", .attach = attach};
