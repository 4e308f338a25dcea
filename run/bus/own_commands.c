/* Commands from the program that holds the run. They take the same way as those of clients, but a
 * checkpoint can come between two commands of one step. So it says how far they had got. */
#include <string.h>

#include "run/bus/state.h"

#define RESOURCE "own_commands" /* a thr_log_place_t, then the events that are still to be told */

static thr_bytes_t *progress_of(thr_world_t *world)
{
    return &thr_world_resource(world, RESOURCE, THR_REPLICATED, sizeof(thr_log_place_t))->bytes;
}

static void note_progress(thr_world_t *world, thr_bytes_t *events)
{
    thr_bytes_t *progress = progress_of(world);
    thr_log_place_t *place = (thr_log_place_t *)progress->items;
    if (place->step != world->step) {
        *place = (thr_log_place_t){world->step};
        progress->count = sizeof *place;
    }
    place->done++;
    world->team->gather(world->team, events);
    if (events->count)
        thr_bytes_append(progress, events->items, events->count);
}

int64_t thr_bus_recall_own_commands(thr_bus_t *bus)
{
    thr_world_t *world = bus->run->world;
    if (!bus->run->resumed)
        return 0;
    const thr_bytes_t *progress = progress_of(world);
    const thr_log_place_t *place = (const thr_log_place_t *)progress->items;
    if (place->step != world->step)
        return 0;
    const thr_event_t *events = (const thr_event_t *)(place + 1);
    size_t count = (progress->count - sizeof *place) / sizeof *events;
    for (size_t i = 0; i < count && world->team->rank == 0; i++)
        THR_PUSH(bus->late_events, events[i]);
    return place->done;
}

/* What follows a command that has changed the world. Its events are those from `first_event` on. */
static bool keep_account(thr_bus_t *bus, const Throng__Command *command, size_t first_event,
                         thr_error_t *error)
{
    thr_world_t *world = bus->run->world;
    thr_bytes_t caused = {0};
    for (size_t i = first_event; i < world->events.list.count; i++) {
        THR_PUSH(bus->late_events, world->events.list.items[i]);
        thr_bytes_append(&caused, &world->events.list.items[i], sizeof(thr_event_t));
    }
    world->events.list.count = first_event;
    if (bus->run->options.checkpoint)
        note_progress(world, &caused);
    free(caused.items);
    bus->run->is_amended = true;
    if (bus->is_on && world->team->rank == 0)
        thr_desk_refresh(&bus->desk);
    thr_command_log_add(&bus->log, world->step, "", command);
    thr_command_log_flush(&bus->log, error);
    return !bus->run->options.bus.command_log || thr_team_agree(world->team, error);
}

static bool is_for_desk(const Throng__Command *command)
{
    return command->action_case == THRONG__COMMAND__ACTION_PAUSE ||
           command->action_case == THRONG__COMMAND__ACTION_RESUME ||
           command->action_case == THRONG__COMMAND__ACTION_PACE;
}

static bool tell_desk(thr_bus_t *bus, const Throng__Command *command, thr_error_t *error)
{
    const thr_world_t *world = bus->run->world;
    if (!bus->is_on || bus->is_ending)
        return thr_misuse(error, "pause, resume and pace are for a run with an open bus; without "
                                 "one, it moves only when its program steps it");
    if (command->action_case == THRONG__COMMAND__ACTION_PACE && command->pace->factor < 0)
        return thr_misuse(error, "the pace is negative; use 0 for as fast as possible");
    if (world->team->rank == 0)
        thr_desk_obey(&bus->desk, &(thr_request_t){0}, command, world->step);
    bus->next_talk = world->step;
    return true;
}

bool thr_run_command(thr_run_t *run, const Throng__Command *command, Throng__Reply *reply,
                     thr_arena_t *arena, thr_error_t *error)
{
    thr_bus_t *bus = thr_run_self(run, &thr_attachment_bus);
    thr_world_t *world = run->world;
    THR_REQUIRE(run->options.bus.takes_own_commands);
    bus->is_ending |= run->ending != THR_RUNNING;
    reply->step = world->step;
    if (is_for_desk(command))
        return tell_desk(bus, command, error);
    size_t first_event = world->events.list.count;
    thr_effect_t effect = thr_bus_apply(bus, command, reply, arena);
    if (reply->error[0])
        return thr_misuse(error, "%s", reply->error);
    world->team->sum(world->team, (int64_t *)&effect, sizeof effect / sizeof(int64_t));
    reply->count += effect.picked;
    reply->stranded = effect.stranded;
    thr_bus_warn_of_stranded(bus, effect.stranded);
    return !thr_command_changes_world(command) || keep_account(bus, command, first_event, error);
}
