#include "sim/scenario/state.h"

#include "sim/scenario/scenario.h"

static const thr_param_t transition_params[] = {
    {THR_FIELD(thr_transition_t, when, THR_ELEMENT), .help = "The condition", .flags = THR_REQUIRED,
     .of = "condition"},
    {THR_FIELD(thr_transition_t, to, THR_REFERENCE), .help = "The next state", .of = "states"},
    {THR_FIELD(thr_transition_t, target, THR_ELEMENT), .help = "Chooses the next state instead",
     .of = "target"},
    {THR_FIELD(thr_transition_t, while_waiting, THR_BOOL), "false", NULL,
     "It is for those who wait for a goal to have room, who take no other"},
    {0},
};

#define FIELD(name, type) THR_FIELD(thr_state_t, name, type)

static const thr_param_t params[] = {
    {FIELD(goal, THR_ELEMENT), "here", NULL, "Chooses the goal on entry", .of = "selector"},
    {FIELD(remember, THR_TEXT),
     .help = "A name under which the first goal is kept, and held, for all states of that name"},
    {FIELD(planner, THR_ELEMENT), .help = "Instead of the scenario's planner", .of = "planner"},
    {FIELD(actions, THR_ELEMENT), .help = "Done on entry", .flags = THR_LIST, .of = "action"},
    {FIELD(modifiers, THR_ELEMENT), .help = "Change the preferred velocity", .flags = THR_LIST,
     .of = "modifier"},
    {FIELD(transitions, THR_RECORD), .help = "The first whose condition holds is taken",
     .flags = THR_LIST,
     .record = &(const thr_record_t){sizeof(thr_transition_t), transition_params}},
    {FIELD(final, THR_BOOL), "false", NULL, "Its members have finished, but stay"},
    {FIELD(leave, THR_BOOL), "false", NULL, "Its members leave the simulation"},
    {0},
};

const thr_record_t thr_state_record = {sizeof(thr_state_t), params, true};

bool thr_states_check(const thr_scenario_t *scenario, thr_error_t *error)
{
    for (int32_t s = 0; s < scenario->states.count; s++) {
        const thr_state_t *state = &THR_ITEM(scenario->states, thr_state_t, s);
        for (int32_t t = 0; t < state->transitions.count; t++) {
            const thr_transition_t *transition = &THR_ITEM(state->transitions, thr_transition_t, t);
            if (transition->to < 0 && !transition->target)
                return thr_refuse(error, transition->when->where,
                                  "a transition of '%s' leads nowhere; give it 'to' or 'target'",
                                  state->entry.name);
        }
    }
    return true;
}
