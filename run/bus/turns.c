/* Lock step. Commands count in the order in which the planners were named, whoever is quickest, so
 * a coupled run gives the same result every time. */
#include <inttypes.h>
#include <string.h>

#include "base/clock.h"
#include "run/bus/state.h"

#define GRACE_SECONDS 1.0 /* for a turn that is under way at Ctrl-C */

enum { NO_PLANNERS = -1 };

static thr_planner_t *planner_named(const thr_turns_t *turns, const char *name)
{
    for (size_t i = 0; i < turns->planners.count; i++)
        if (strcmp(turns->planners.items[i].name, name) == 0)
            return &turns->planners.items[i];
    return NULL;
}

static bool add_names(thr_bus_t *bus, const char *names, int stage, thr_error_t *error)
{
    bool are_planners = stage != NO_PLANNERS;
    for (char *rest = thr_arena_print(&bus->arena, "%s", names); rest;) {
        const char *name = strsep(&rest, ",");
        if (!name[0] || planner_named(&bus->turns, name))
            return thr_misuse(error,
                              "--%s %.100s has a name that is empty or repeated; give each "
                              "client its own",
                              are_planners ? "planner" : "bus-wait", names);
        if (are_planners)
            THR_PUSH(bus->turns.planners, (thr_planner_t){name, stage});
        else
            THR_PUSH(bus->awaited, name);
    }
    return true;
}

bool thr_turns_configure(thr_bus_t *bus, thr_error_t *error)
{
    const thr_bus_options_t *options = &bus->run->options.bus;
    thr_turns_t *turns = &bus->turns;
    *turns = (thr_turns_t){.every = (int64_t)thr_given_or(options->planner_every, 0),
                           .timeout = thr_given_or(options->planner_timeout, 60),
                           .step = -1};
    for (size_t i = 0; i < options->planners.count; i++)
        if (!add_names(bus, options->planners.items[i], (int)i, error))
            return false;
    for (size_t i = 0; i < options->awaited.count; i++)
        if (!add_names(bus, options->awaited.items[i], NO_PLANNERS, error))
            return false;
    turns->current = turns->invited = turns->planners.count;
    const char *policy = options->planner_policy;
    turns->goes_on = policy && strcmp(policy, "continue") == 0;
    if (policy && !turns->goes_on && strcmp(policy, "stop") != 0)
        return thr_misuse(error, "--planner-policy is '%.100s'; use stop or continue", policy);
    return true;
}

int thr_bus_find_client(const thr_bus_t *bus, const char *name, bool must_command)
{
    const Throng__Demand *demand = bus->feed.demand;
    for (size_t i = 0; i < demand->n_wants; i++)
        if (strcmp(demand->wants[i]->name, name) == 0 &&
            (demand->wants[i]->may_command || !must_command))
            return (int)i;
    return -1;
}

static uint32_t client_of(const thr_bus_t *bus, const thr_planner_t *planner)
{
    int index = thr_bus_find_client(bus, planner->name, true);
    return index < 0 ? 0 : bus->feed.demand->wants[index]->client;
}

size_t thr_bus_absent(const thr_bus_t *bus, thr_arena_t *arena, char ***names)
{
    size_t count = 0;
    *names = thr_arena_alloc(arena, bus->turns.planners.count + bus->awaited.count, sizeof **names);
    for (size_t i = 0; i < bus->turns.planners.count; i++)
        if (!client_of(bus, &bus->turns.planners.items[i]))
            (*names)[count++] = (char *)bus->turns.planners.items[i].name;
    for (size_t i = 0; i < bus->awaited.count; i++)
        if (thr_bus_find_client(bus, bus->awaited.items[i], false) < 0)
            (*names)[count++] = (char *)bus->awaited.items[i];
    return count;
}

void thr_turns_await(thr_bus_t *bus, thr_error_t *error)
{
    thr_arena_t arena = {0};
    char **absent = NULL;
    size_t count = thr_bus_absent(bus, &arena, &absent);
    bool is_late = thr_clock() > bus->wait_began + bus->turns.timeout || bus->desk.is_cut_off;
    if (count && is_late && !bus->turns.goes_on)
        (void)thr_fail(error,
                       "'%s' has not attached to %s within %g s; start it, or raise "
                       "--planner-timeout",
                       absent[0], bus->address, bus->turns.timeout);
    bus->has_started = !count || (is_late && bus->turns.goes_on);
    bus->desk.status_changed |= bus->has_started;
    thr_arena_free(&arena);
}

bool thr_turns_are_on(const thr_turns_t *turns)
{
    return turns->current < turns->planners.count;
}

bool thr_turns_begin(thr_bus_t *bus, thr_client_ids_t *due)
{
    thr_turns_t *turns = &bus->turns;
    int64_t step = bus->run->world->step;
    if (!turns->planners.count || !bus->has_started || turns->step == step ||
        (step % turns->every && !bus->is_ending))
        return false;
    turns->step = step;
    turns->current = turns->invited = 0;
    for (size_t i = 0; i < turns->planners.count; i++) {
        thr_planner_t *planner = &turns->planners.items[i];
        uint32_t client = client_of(bus, planner);
        planner->is_dropped &= client == planner->client; /* else it was started again */
        planner->client = client;
        if (client && !planner->is_dropped)
            thr_desk_serve(&bus->desk, (size_t)thr_bus_find_client(bus, planner->name, true), step,
                           due);
    }
    return true;
}

void thr_turns_invite(thr_bus_t *bus)
{
    thr_turns_t *turns = &bus->turns;
    Throng__Turn turn = THRONG__TURN__INIT;
    turn.step = turns->step;
    turn.time = thr_world_time(bus->run->world);
    turn.last = bus->is_ending;
    while (thr_turns_are_on(turns) && turns->invited < turns->planners.count &&
           turns->planners.items[turns->invited].stage ==
               turns->planners.items[turns->current].stage) {
        const thr_planner_t *planner = &turns->planners.items[turns->invited++];
        Throng__Header header = thr_header(THR_TOPIC_TURN, turns->step);
        header.client = planner->client;
        if (planner->client && !planner->is_dropped)
            thr_feed_add(&bus->feed, &header, &turn);
        turns->deadline = thr_clock() + turns->timeout;
    }
}

bool thr_turns_hold(const thr_bus_t *bus, const thr_request_t *request)
{
    const thr_planner_t *planner = planner_named(&bus->turns, request->sender);
    return planner && (!bus->has_started ||
                       (size_t)(planner - bus->turns.planners.items) > bus->turns.current);
}

static void next_turn(thr_turns_t *turns)
{
    turns->current++;
    turns->invited = THR_MAX(turns->invited, turns->current);
    turns->deadline = thr_clock() + turns->timeout;
}

bool thr_turns_finish(thr_bus_t *bus, const thr_request_t *done)
{
    thr_turns_t *turns = &bus->turns;
    thr_planner_t *planner = planner_named(turns, done->sender);
    if (!planner || done->client != planner->client)
        return false;
    bool is_current = planner == turns->planners.items + turns->current;
    bool ends_turn = is_current && (done->step == turns->step || planner->is_dropped);
    planner->is_dropped = false;
    planner->is_missed &= !ends_turn;
    if (ends_turn)
        next_turn(turns);
    return ends_turn;
}

bool thr_turns_police(thr_bus_t *bus, thr_error_t *error)
{
    thr_turns_t *turns = &bus->turns;
    if (!thr_turns_are_on(turns))
        return false;
    thr_planner_t *planner = &turns->planners.items[turns->current];
    double now = thr_clock();
    bool is_gone = !planner->client || client_of(bus, planner) != planner->client;
    bool is_cut_short = bus->interrupted > 0 && (is_gone || now > bus->interrupted + GRACE_SECONDS);
    if (!is_gone && !planner->is_dropped && !is_cut_short && now < turns->deadline)
        return false;
    char cause[400];
    if (is_gone)
        snprintf(cause, sizeof cause, "planner '%.200s' has gone, at step %" PRId64, planner->name,
                 turns->step);
    else
        snprintf(cause, sizeof cause,
                 "planner '%.200s' has not finished its turn at step %" PRId64 " within %g s",
                 planner->name, turns->step, turns->timeout);
    if (!turns->goes_on && !bus->is_ending && !is_cut_short)
        (void)thr_fail(error, "%s; %s, or use --planner-policy continue", cause,
                       is_gone ? "see why it ended" : "raise --planner-timeout");
    else if (!planner->is_missed && !is_cut_short && !(is_gone && bus->is_ending))
        thr_run_tell(bus->run, "warning: %s; going on without it", cause);
    planner->is_missed = planner->is_dropped = true;
    next_turn(turns);
    return true;
}
