#include "sim/states/route.h"

#include <string.h>

#include "base/hash.h"
#include "sim/states/delay.h"
#include "sim/states/machine.h"
#include "sim/states/stops.h"

const char thr_route_states_yaml[] =
    "{route.ready: {planner: stand, transitions: {when: route_pause_over, to: route.walk}},"
    " route.walk: {goal: route, transitions: {when: arrived, target: route}},"
    " route.wait: {goal: same, planner: stand,"
    "              transitions: {when: route_pause_over, target: route}},"
    " route.done: {goal: same, planner: stand, leave: true},"
    " route.stay: {goal: same, planner: stand, final: true}}";

/* A stop is a goal, END, or FIRST_SELECTOR less the index of a selector among the elements. */
enum { END = -1, FIRST_SELECTOR = -2, ROUTE_STATES = THR_ROUTE_STAY + 1 };

struct thr_routes {
    thr_resource_t *stops; /* of int32_t; it starts with the empty route */
    int32_t *stop;         /* column: a position in it */
    float *pause;          /* column: seconds to stand, from entering the state */
    int32_t *of_crowd;
    thr_map_t known; /* from a route's hash to its start */
    size_t indexed;  /* how many stops `known` covers */
    uint64_t purpose;
};

static const int32_t *stops_of(const struct thr_routes *routes)
{
    return (const int32_t *)routes->stops->bytes.items;
}

int32_t thr_route_state(const thr_scenario_t *scenario, thr_route_state_t which)
{
    return scenario->states.count - ROUTE_STATES + (int32_t)which;
}

/* Catches up with the list, which a restore may have lengthened. */
static void index_routes(struct thr_routes *routes)
{
    const int32_t *stops = stops_of(routes);
    size_t total = routes->stops->bytes.count / sizeof *stops;
    for (size_t end = routes->indexed; end < total; end++) {
        if (stops[end] != END)
            continue;
        size_t first = routes->indexed;
        *thr_map_put(&routes->known,
                     thr_hash_bytes(0, stops + first, (end - first) * sizeof *stops)) = first;
        routes->indexed = end + 1;
    }
}

int32_t thr_route_add(thr_world_t *world, const int32_t *goals, int32_t count)
{
    struct thr_routes *routes = world->routes;
    size_t size = (size_t)count * sizeof *goals;
    index_routes(routes);
    const uint64_t *known = thr_map_find(&routes->known, thr_hash_bytes(0, goals, size));
    if (known)
        return (int32_t)*known;
    int32_t route = (int32_t)(routes->stops->bytes.count / sizeof *goals);
    thr_bytes_append(&routes->stops->bytes, goals, size);
    thr_bytes_append(&routes->stops->bytes, &(int32_t){END}, sizeof(int32_t));
    return route;
}

void thr_route_begin(thr_world_t *world, thr_row_t row, int32_t route)
{
    world->routes->stop[row] = route;
}

static int64_t end_of_pause(const thr_world_t *world, thr_row_t row)
{
    return world->agents.entered[row] + thr_delay_steps(world, world->routes->pause[row]);
}

static bool is_ready(const thr_world_t *world, thr_row_t row)
{
    return world->agents.state[row] == thr_route_state(world->scenario, THR_ROUTE_READY);
}

int64_t thr_delay_end(const thr_world_t *world, thr_row_t row)
{
    int64_t end = is_ready(world, row) ? end_of_pause(world, row) : world->agents.entered[row];
    return THR_MAX(end, world->step);
}

void thr_delay_set(thr_world_t *world, thr_row_t row, double seconds)
{
    int64_t steps = thr_delay_steps(world, seconds);
    if (steps == 0 && !thr_is_delayed(world, row))
        return;
    world->agents.entered[row] = world->step + steps;
    if (is_ready(world, row))
        world->routes->pause[row] = 0;
}

void thr_route_start(thr_world_t *world, thr_row_t row, float delay)
{
    if (is_ready(world, row))
        world->agents.entered[row] = thr_delay_end(world, row);
    world->routes->pause[row] = delay;
    thr_machine_enter(
        world, row, thr_route_state(world->scenario, delay > 0 ? THR_ROUTE_READY : THR_ROUTE_WALK));
}

void thr_route_follow(thr_world_t *world, thr_row_t row, int32_t route)
{
    thr_route_begin(world, row, route);
    thr_route_start(world, row, 0);
}

int32_t thr_route_of_crowd(thr_world_t *world, int32_t crowd)
{
    return world->routes->of_crowd[crowd];
}

int32_t thr_route_stop(thr_world_t *world, thr_row_t row)
{
    return world->routes->stop[row];
}

bool thr_route_is_last(thr_world_t *world, thr_row_t row)
{
    const int32_t *stop = stops_of(world->routes) + world->routes->stop[row];
    return stop[0] == END || stop[1] == END;
}

const thr_element_t *thr_route_selector(thr_world_t *world, int32_t position)
{
    int32_t stop = stops_of(world->routes)[position];
    return stop < END ? world->scenario->elements.items[FIRST_SELECTOR - stop] : NULL;
}

static thr_choice_t choose_stop(void *self, thr_world_t *world, const thr_chooser_t *who)
{
    (void)self;
    const thr_element_t *selector = thr_route_selector(world, who->stop);
    if (selector) {
        const thr_selector_ops_t *ops = selector->type->ops;
        return ops->choose(thr_self(world, selector), world, who);
    }
    int32_t stop = stops_of(world->routes)[who->stop];
    if (stop == END)
        return (thr_choice_t){THR_OWN_POINT, who->position};
    return (thr_choice_t){thr_goal_has_room(world, stop) ? stop : THR_NO_GOAL_FREE};
}

/* A command can put any goal on a route. */
static bool list_all_goals(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                           thr_error_t *error)
{
    (void)element, (void)error;
    int32_t *goals =
        thr_arena_alloc(&scenario->arena, (size_t)scenario->goals.count, sizeof *goals);
    for (int32_t i = 0; i < scenario->goals.count; i++)
        goals[i] = i;
    *(thr_list_t *)self = (thr_list_t){goals, scenario->goals.count};
    return true;
}

static thr_list_t all_goals(const void *config)
{
    return *(const thr_list_t *)config;
}

static void pause_over(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    (void)self;
    for (int32_t i = 0; i < rows.count; i++)
        holds[i] = world->step >= end_of_pause(world, rows.items[i]);
}

static int32_t move_on(void *self, thr_world_t *world, thr_row_t row)
{
    (void)self;
    struct thr_routes *routes = world->routes;
    int32_t waiting = thr_route_state(world->scenario, THR_ROUTE_WAIT);
    int32_t goal = world->agents.goal[row];
    routes->pause[row] = 0;
    if (world->agents.state[row] != waiting) {
        thr_event_emit(world, THR_EVENT_GOAL_REACHED, row, goal, 0);
        thr_random_t random = thr_agent_random(world, row, routes->purpose);
        if (goal >= 0)
            routes->pause[row] = (float)thr_distribution_draw(
                &THR_ITEM(world->scenario->goals, thr_goal_t, goal).wait, &random);
        if (routes->pause[row] > 0)
            return waiting;
    }
    bool stays = goal >= 0 && THR_ITEM(world->scenario->goals, thr_goal_t, goal).stay;
    if (thr_route_is_last(world, row))
        return thr_route_state(world->scenario, stays ? THR_ROUTE_STAY : THR_ROUTE_DONE);
    routes->stop[row]++;
    return thr_route_state(world->scenario, THR_ROUTE_WALK);
}

static const thr_param_t stop_params[] = {
    {THR_FIELD(thr_stop_t, goal, THR_REFERENCE), .help = "A goal", .of = "goals"},
    {THR_FIELD(thr_stop_t, selector, THR_ELEMENT), .help = "A choice among goals", .of = "selector",
     .flags = THR_WHOLE},
    {0},
};

const thr_record_t thr_stop_record = {sizeof(thr_stop_t), stop_params};

int32_t thr_route_add_stops(thr_world_t *world, thr_list_t written)
{
    int32_t *stops = thr_alloc((size_t)written.count, sizeof *stops);
    for (int32_t i = 0; i < written.count; i++) {
        const thr_stop_t *stop = &THR_ITEM(written, thr_stop_t, i);
        stops[i] = stop->selector ? FIRST_SELECTOR - stop->selector->index : stop->goal;
    }
    int32_t route = thr_route_add(world, stops, written.count);
    free(stops);
    return route;
}

static void release(void *data)
{
    thr_map_free(&((struct thr_routes *)data)->known);
}

static bool attach(thr_world_t *world, thr_error_t *error)
{
    (void)error;
    struct thr_routes *self = thr_world_service(world, "routes", sizeof *self, release, NULL);
    thr_list_t crowds = world->scenario->crowds;
    world->routes = self;
    self->purpose = thr_hash_text("wait");
    self->stops = thr_world_resource(world, "routes", THR_REPLICATED, 0);
    thr_route_add(world, NULL, 0);
    thr_table_bind(&world->table, (thr_component_t){"stop", sizeof(int32_t), THR_MIGRATED},
                   &self->stop);
    thr_table_bind(&world->table, (thr_component_t){"pause", sizeof(float), THR_MIGRATED},
                   &self->pause);
    self->of_crowd = thr_arena_alloc(&world->arena, (size_t)crowds.count, sizeof(int32_t));
    for (int32_t c = 0; c < crowds.count; c++) {
        const thr_crowd_t *crowd = &THR_ITEM(crowds, thr_crowd_t, c);
        self->of_crowd[c] = thr_route_add_stops(world, crowd->route);
        /* All ranks add these now, so that any rank can look them up alone later. */
        for (int32_t i = 0; crowd->file && crowd->file->goals && i < crowd->file->count; i++)
            if (crowd->file->goals[i] >= 0)
                thr_route_add(world, &crowd->file->goals[i], 1);
    }
    return true;
}

static const thr_element_type_t elements[] = {
    {"selector", "route", "The present stop of the person's route", .record = {sizeof(thr_list_t)},
     .ops = &(const thr_selector_ops_t){.choose = choose_stop, .candidates = all_goals},
     .prepare = list_all_goals},
    {"condition", "route_pause_over", "The delay before a route, or the wait at a stop, is over",
     .ops = &(const thr_condition_ops_t){.test = pause_over}},
    {"target", "route", "Wait at the stop, walk on to the next, or leave after the last",
     .ops = &(const thr_target_ops_t){.next_state = move_on}},
    {0},
};

const thr_module_t thr_module_route = {"route", elements, .attach = attach};

void thr_delay_draw(thr_world_t *world, thr_row_t row, const thr_distribution_t *seconds,
                    uint64_t purpose)
{
    thr_random_t random = thr_agent_random(world, row, purpose);
    double drawn = thr_distribution_draw(seconds, &random);
    if (world->step + thr_delay_steps(world, drawn) > thr_delay_end(world, row))
        thr_delay_set(world, row, drawn);
}
