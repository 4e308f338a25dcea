/* Effects that send people elsewhere. */
#include "sim/states/delay.h"
#include "sim/states/events.h"
#include "sim/states/machine.h"
#include "sim/states/route.h"
#include "sim/states/stops.h"

typedef struct {
    int32_t to;
    bool reenter;
} change_state_t;

static const thr_param_t state_params[] = {
    {THR_FIELD(change_state_t, to, THR_REFERENCE), NULL, NULL, "The state", .flags = THR_REQUIRED,
     .of = "states"},
    {THR_FIELD(change_state_t, reenter, THR_BOOL), "false", NULL,
     "Those who are in it leave it and enter it again"},
    {0},
};

static void change_state(void *self, thr_world_t *world, thr_rows_t rows)
{
    const change_state_t *change = self;
    for (int32_t i = 0; i < rows.count; i++)
        if (change->reenter || world->agents.state[rows.items[i]] != change->to)
            thr_machine_enter(world, rows.items[i], change->to);
}

typedef struct {
    thr_list_t goals; /* of thr_stop_t */
    thr_distribution_t delay;
    uint64_t purpose;
} new_route_t;

static const thr_param_t route_params[] = {
    {THR_FIELD(new_route_t, goals, THR_RECORD), NULL, NULL, "The stops, as in a crowd's route",
     .flags = THR_REQUIRED | THR_LIST, .record = &thr_stop_record},
    {THR_FIELD(new_route_t, delay, THR_DISTRIBUTION), "0", "s",
     "A pre-movement time, drawn for each person", 0, 1e9},
    {0},
};

static bool prepare_route(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                          thr_error_t *error)
{
    (void)scenario, (void)error;
    ((new_route_t *)self)->purpose = element->purpose;
    return true;
}

static void follow_route(void *self, thr_world_t *world, thr_rows_t rows)
{
    const new_route_t *order = self;
    int32_t route = thr_route_add_stops(world, order->goals);
    for (int32_t i = 0; i < rows.count; i++) {
        thr_route_follow(world, rows.items[i], route);
        thr_delay_draw(world, rows.items[i], &order->delay, order->purpose);
    }
}

static void dismiss(void *self, thr_world_t *world, thr_rows_t rows)
{
    (void)self;
    for (int32_t i = 0; i < rows.count; i++)
        thr_machine_dismiss(world, rows.items[i]);
}

static const thr_element_type_t elements[] = {
    {"effect", "change_state", "Puts people into a state",
     .record = {sizeof(change_state_t), state_params},
     .ops = &(const thr_effect_ops_t){change_state, true}},
    {"effect", "route", "Sends people along a new route",
     .record = {sizeof(new_route_t), route_params},
     .ops = &(const thr_effect_ops_t){follow_route, true}, .prepare = prepare_route},
    {"effect", "leave", "Takes people out of the world",
     .ops = &(const thr_effect_ops_t){dismiss, true}},
    {0},
};

const thr_module_t thr_module_effects = {"effects", elements};
