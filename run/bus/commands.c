/* Applies commands to the world. Each is checked in full first, from what all ranks know alike. */
#include <inttypes.h>
#include <string.h>

#include "run/bus/context.h"
#include "run/bus/state.h"
#include "sim/behavior/property.h"
#include "sim/states/events.h"
#include "sim/states/machine.h"
#include "sim/states/route.h"

#define KEEP_OPEN "keep_open" /* a resource, once that command has come */

static bool set_route(thr_command_context_t *c, const Throng__SetRoute *command)
{
    const int32_t *goals = thr_command_find_goals(c, command->goals, command->n_goals);
    if (!goals || !thr_command_pick(c, command->who))
        return false;
    thr_command_count_stranded(c, c->rows, goals, (int32_t)command->n_goals);
    int32_t route = thr_route_add(c->world, goals, (int32_t)command->n_goals);
    for (int32_t i = 0; i < c->rows.count; i++)
        thr_route_follow(c->world, c->rows.items[i], route);
    return true;
}

static bool set_goal(thr_command_context_t *c, const Throng__SetGoal *command)
{
    thr_choice_t choice = {.goal = THR_OWN_POINT};
    if (command->point && command->goal[0])
        return thr_misuse(c->error, "there is both a goal and a point; give one");
    if (!(command->point ? thr_command_find_place(c, command->point, NULL, &choice.point)
                         : THR_COMMAND_FIND(c, goal, command->goal, &choice.goal)) ||
        !thr_command_pick(c, command->who))
        return false;
    if (!command->point)
        thr_command_count_stranded(c, c->rows, &choice.goal, 1);
    for (int32_t i = 0; i < c->rows.count; i++)
        thr_machine_set_goal(c->world, c->rows.items[i], choice);
    return true;
}

static bool set_state(thr_command_context_t *c, const Throng__SetState *command)
{
    int32_t state = -1;
    if (!thr_command_find_state_to_enter(c, command->state, &state) ||
        !thr_command_pick(c, command->who))
        return false;
    for (int32_t i = 0; i < c->rows.count; i++)
        thr_machine_enter(c->world, c->rows.items[i], state);
    return true;
}

static bool remove_people(thr_command_context_t *c, const Throng__Remove *command)
{
    if (!thr_command_pick(c, command->who))
        return false;
    for (int32_t i = 0; i < c->rows.count; i++)
        thr_machine_dismiss(c->world, c->rows.items[i]);
    return true;
}

static bool change_people(thr_command_context_t *c, const Throng__Command *command,
                          Throng__Reply *reply)
{
    switch (command->action_case) {
    case THRONG__COMMAND__ACTION_SET_ROUTE:
        return set_route(c, command->set_route);
    case THRONG__COMMAND__ACTION_SET_GOAL:
        return set_goal(c, command->set_goal);
    case THRONG__COMMAND__ACTION_SET_STATE:
        return set_state(c, command->set_state);
    case THRONG__COMMAND__ACTION_SET_PROPERTY:
        return thr_command_pick(c, command->set_property->who) &&
               thr_property_set(c->world, command->set_property->name, c->rows,
                                command->set_property->value, c->error);
    case THRONG__COMMAND__ACTION_SET_VELOCITY:
        return thr_command_set_velocity(c, command->set_velocity);
    case THRONG__COMMAND__ACTION_RELEASE:
        return thr_command_release(c, command->release);
    case THRONG__COMMAND__ACTION_SET_VALUES:
        return thr_command_set_values(c, command->set_values);
    case THRONG__COMMAND__ACTION_SET_GOALS:
        return thr_command_set_goals(c, command->set_goals);
    case THRONG__COMMAND__ACTION_SET_STATES:
        return thr_command_set_states(c, command->set_states);
    case THRONG__COMMAND__ACTION_SET_ROUTES:
        return thr_command_set_routes(c, command->set_routes);
    case THRONG__COMMAND__ACTION_SPAWN:
        return thr_command_spawn(c, command->spawn, reply);
    case THRONG__COMMAND__ACTION_REMOVE:
        return remove_people(c, command->remove);
    case THRONG__COMMAND__ACTION_SET_HIKE:
        return thr_misuse(c->error, "this scenario has no trails; give a route instead");
    default:
        return thr_misuse(c->error, "this run does not know that command; use a newer Throng");
    }
}

static bool apply_built_in(thr_bus_t *bus, thr_command_context_t *c, const Throng__Command *command,
                           Throng__Reply *reply)
{
    switch (command->action_case) {
    case THRONG__COMMAND__ACTION_SET_OPEN:
        return thr_misuse(c->error,
                          "there is no door, link or lift '%.100s'; use a name from the "
                          "scenario",
                          command->set_open->name);
    case THRONG__COMMAND__ACTION_FIRE:
        return thr_events_fire(c->world, command->fire->event, c->error);
    case THRONG__COMMAND__ACTION_KEEP_OPEN:
        c->world->keep_open = command->keep_open->on;
        thr_world_resource(c->world, KEEP_OPEN, THR_REPLICATED, 1)->bytes.items[0] =
            c->world->keep_open;
        return true;
    case THRONG__COMMAND__ACTION_STOP:
        bus->is_stopping = true;
        c->world->signals |= THR_SIGNAL_STOP;
        return true;
    case THRONG__COMMAND__ACTION_CHECKPOINT:
        if (!bus->run->options.checkpoint)
            return thr_misuse(c->error,
                              "this run keeps no checkpoints; start it with --checkpoint");
        c->world->signals |= THR_SIGNAL_CHECKPOINT;
        return true;
    case THRONG__COMMAND__ACTION_SEEK:
        return thr_misuse(c->error, "a live run cannot seek; record it, and play the recording");
    case THRONG__COMMAND__ACTION_INSPECT:
        reply->person = thr_bus_person(c->world, command->inspect->id, c->arena);
        return reply->person ||
               thr_misuse(c->error, "nobody with the id %" PRId64 " is in the world now",
                          command->inspect->id);
    default:
        return change_people(c, command, reply);
    }
}

void thr_bus_recall_commands(thr_world_t *world)
{
    for (size_t i = 0; i < world->resources.count; i++) {
        const thr_resource_t *resource = world->resources.items[i];
        if (strcmp(resource->name, KEEP_OPEN) == 0 && resource->bytes.count)
            world->keep_open = resource->bytes.items[0];
    }
}

bool thr_command_changes_world(const Throng__Command *command)
{
    return command->action_case && command->action_case < THRONG__COMMAND__ACTION_PAUSE;
}

thr_effect_t thr_bus_apply(thr_bus_t *bus, const Throng__Command *command, Throng__Reply *reply,
                           thr_arena_t *arena)
{
    thr_error_t error = {0};
    thr_command_context_t context = {bus->run->world, arena, &error};
    throng__reply__init(reply);
    reply->step = context.world->step;
    thr_verdict_t verdict = THR_NOT_MINE;
    if (bus->is_ending && command->action_case != THRONG__COMMAND__ACTION_INSPECT) {
        reply->error = "the run has ended";
        return (thr_effect_t){0};
    }
    for (size_t i = 0; i < bus->extensions.count && verdict == THR_NOT_MINE; i++) {
        const thr_bus_extension_t *extension = &bus->extensions.items[i];
        if (extension->apply && thr_command_changes_world(command))
            verdict = extension->apply(extension->self, context.world, command, reply, &error);
    }
    if (verdict == THR_APPLIED ||
        (verdict == THR_NOT_MINE && apply_built_in(bus, &context, command, reply)))
        return (thr_effect_t){context.rows.count, context.stranded};
    reply->error = thr_arena_print(arena, "%s", error.text[0] ? error.text : "it was refused");
    return (thr_effect_t){0};
}
