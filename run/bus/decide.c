/* Rank 0 hears the clients, and decides what all ranks do next. */
#include "base/clock.h"
#include "net/utf8.h"
#include "run/bus/state.h"
#include "run/signals.h"

#define PEEK_SECONDS 0.001
#define EVENT_SECONDS 0.05 /* the longest that events wait on their rank */
#define NAP_SECONDS 0.005

enum { MAX_ORDERS_BYTES = 64 << 20 };

static bool events_are_wanted(const thr_bus_t *bus)
{
    return thr_feed_is_wanted(&bus->feed, THR_TOPIC_BIT(THR_TOPIC_EVENTS));
}

bool thr_bus_has_news(thr_bus_t *bus)
{
    double now = thr_clock();
    if (now < bus->next_peek)
        return false;
    bus->next_peek = now + PEEK_SECONDS;
    thr_desk_t *desk = &bus->desk;
    thr_desk_listen(desk, 0);
    bool has_news = desk->demand_changed || desk->inbox.count || thr_desk_status_is_due(desk) ||
                    (now >= bus->next_events && events_are_wanted(bus));
    for (size_t i = 0; i < desk->services.count; i++)
        has_news |= thr_desk_is_due(desk, i, bus->run->world->step + 1);
    return has_news;
}

static void choose_frames(thr_bus_t *bus, bool is_first, thr_client_ids_t *due)
{
    const thr_world_t *world = bus->run->world;
    for (size_t i = 0; i < bus->desk.services.count; i++)
        if (thr_desk_is_due(&bus->desk, i, world->step) || (is_first && bus->is_ending) ||
            (is_first &&
             thr_want_is_due(bus->feed.demand->wants[i], world->step - 1, world->step, world->dt)))
            thr_desk_serve(&bus->desk, i, world->step, due);
}

/* Either answers the request, or adds it to those that all ranks will see. */
static void take_command(thr_bus_t *bus, thr_request_t *request)
{
    thr_arena_t arena = {0};
    const Throng__Command *command =
        thr_unpack(&throng__command__descriptor, &arena, request->body);
    if (!command || thr_desk_obey(&bus->desk, request, command, bus->run->world->step))
        thr_request_free(request);
    else
        THR_PUSH(bus->taken, *request);
    thr_arena_free(&arena);
}

/* Returns false if it has stopped early, so that more may be ready. */
static bool take_requests(thr_bus_t *bus)
{
    size_t kept = 0, bytes = 0;
    bool goes_on = true;
    for (size_t i = 0; i < bus->desk.inbox.count; i++) {
        thr_request_t request = bus->desk.inbox.items[i];
        if (!goes_on || thr_turns_hold(bus, &request)) {
            bus->desk.inbox.items[kept++] = request;
        } else if (request.topic == THR_TOPIC_DONE) {
            goes_on = !thr_turns_finish(bus, &request);
            thr_request_free(&request);
        } else {
            bytes += request.body.size;
            goes_on = bytes < MAX_ORDERS_BYTES;
            take_command(bus, &request);
        }
    }
    bus->desk.inbox.count = kept;
    return goes_on;
}

static int64_t next_talk(const thr_bus_t *bus)
{
    const thr_world_t *world = bus->run->world;
    int64_t next = bus->desk.pause_at >= 0 ? bus->desk.pause_at : INT64_MAX;
    if (bus->turns.planners.count)
        next = THR_MIN(next, (world->step / bus->turns.every + 1) * bus->turns.every);
    if (bus->desk.pace > 0) {
        double steps = thr_clamp(NAP_SECONDS * bus->desk.pace / world->dt, 1, 1e9);
        next = THR_MIN(next, world->step + (int64_t)steps);
    }
    return next;
}

/* The thr_clock() from which the next step may be made. */
static double go_on_at(thr_bus_t *bus)
{
    thr_desk_t *desk = &bus->desk;
    const thr_world_t *world = bus->run->world;
    if (thr_turns_are_on(&bus->turns))
        return INFINITY;
    if (bus->is_ending || bus->is_stopping || bus->interrupted > 0)
        return 0;
    if (!bus->has_started || desk->paused || (desk->pause_at >= 0 && world->step >= desk->pause_at))
        return INFINITY;
    return thr_desk_hold_until(desk, thr_world_time(world));
}

static void send_geometry(thr_bus_t *bus)
{
    thr_arena_t arena = {0};
    thr_desk_add_geometry(&bus->desk, thr_bus_geometry(bus, &arena), bus->run->world->step);
    thr_arena_free(&arena);
}

static void list_commands(const thr_bus_t *bus, Throng__Orders *orders, thr_arena_t *arena)
{
    orders->n_commands = bus->taken.count;
    orders->commands = thr_arena_alloc(arena, bus->taken.count, sizeof *orders->commands);
    for (size_t i = 0; i < bus->taken.count; i++) {
        thr_span_t body = bus->taken.items[i].body;
        orders->commands[i] = (ProtobufCBinaryData){body.size, (uint8_t *)body.data};
    }
}

static bool wants_stop(thr_run_t *run)
{
    if (!run->options.gives_up || !run->options.gives_up(run->options.listener.self))
        return thr_signals_want_stop();
    run->world->signals |= THR_SIGNAL_STOP;
    return true;
}

/* Returns the thr_clock() until which nothing more will happen unless a message comes. */
static double consider(thr_bus_t *bus, bool is_first, Throng__Orders *orders, thr_client_ids_t *due,
                       thr_error_t *failure)
{
    if (thr_desk_take_demand(&bus->desk))
        orders->demand = (Throng__Demand *)bus->feed.demand;
    if (thr_desk_geometry_is_due(&bus->desk))
        send_geometry(bus);
    if (bus->interrupted <= 0 && wants_stop(bus->run))
        bus->interrupted = thr_clock();
    if (!bus->has_started && !bus->is_ending)
        thr_turns_await(bus, failure);
    choose_frames(bus, is_first, due);
    orders->before_turns = thr_turns_begin(bus, due);
    if (orders->before_turns)
        return 0;
    thr_turns_invite(bus);
    if (!take_requests(bus) || thr_turns_police(bus, failure))
        return 0;
    double from = go_on_at(bus), now = thr_clock();
    orders->go_on = from <= now;
    return THR_MIN(from, now + NAP_SECONDS);
}

Throng__Orders *thr_bus_decide(thr_bus_t *bus, bool is_first, thr_arena_t *arena)
{
    Throng__Orders *orders = THR_NEW(arena, throng__orders);
    thr_client_ids_t due = {0};
    thr_error_t failure = {0};
    double deadline = 0;
    do {
        thr_desk_listen(&bus->desk, deadline);
        deadline = consider(bus, is_first, orders, &due, &failure);
        orders->count = thr_desk_status_is_due(&bus->desk) || bus->is_ending;
        thr_feed_send_aside(&bus->feed);
    } while (!is_first && !orders->demand && !orders->before_turns && !orders->go_on &&
             !due.count && !bus->taken.count && !thr_desk_status_is_due(&bus->desk) &&
             !failure.status);

    orders->take_events = bus->holds_first_events && (orders->before_turns || orders->go_on);
    orders->publish = due.count || ((is_first || orders->take_events) && events_are_wanted(bus));
    if (orders->publish)
        bus->next_events = thr_clock() + EVENT_SECONDS;
    orders->due = thr_arena_copy(arena, due.items, due.count, sizeof *due.items);
    orders->n_due = due.count;
    orders->insistent = orders->before_turns || bus->is_ending;
    list_commands(bus, orders, arena);
    orders->failure = thr_utf8_copy(arena, failure.text);
    orders->next_talk = orders->go_on ? next_talk(bus) : 0;
    free(due.items);
    return orders;
}
