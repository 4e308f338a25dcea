/* Targets: ways for a transition to choose the next state. */
#include "sim/states/machine.h"
#include "sim/states/slot.h"

typedef struct {
    thr_list_t states;  /* of int32_t */
    thr_list_t weights; /* of double */
    double total;
    uint64_t purpose;
} lottery_t;

static const thr_param_t lottery_params[] = {
    {THR_FIELD(lottery_t, states, THR_REFERENCE), NULL, NULL, "The states",
     .flags = THR_REQUIRED | THR_LIST, .of = "states"},
    {THR_FIELD(lottery_t, weights, THR_NUMBER), NULL, NULL, "Their odds; equal if not given", 0,
     1e18, THR_LIST},
    {0},
};

static double weight_of(const lottery_t *lottery, int32_t i)
{
    return lottery->weights.count ? THR_ITEM(lottery->weights, double, i) : 1;
}

static bool prepare_lottery(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                            thr_error_t *error)
{
    (void)scenario;
    lottery_t *lottery = self;
    if (lottery->weights.count && lottery->weights.count != lottery->states.count)
        return thr_refuse(error, element->where,
                          "there are %d states but %d weights; give one weight for each",
                          lottery->states.count, lottery->weights.count);
    for (int32_t i = 0; i < lottery->states.count; i++)
        lottery->total += weight_of(lottery, i);
    lottery->purpose = element->purpose;
    return lottery->total > 0 ||
           thr_refuse(error, element->where, "no state can be drawn; give one a weight above 0");
}

static int32_t draw_state(void *self, thr_world_t *world, thr_row_t row)
{
    const lottery_t *lottery = self;
    thr_random_t random = thr_agent_random(world, row, lottery->purpose);
    double ticket = thr_random_uniform(&random) * lottery->total;
    int32_t drawn = 0;
    for (int32_t i = 0; i < lottery->states.count && ticket >= 0; i++) {
        if (weight_of(lottery, i) > 0)
            drawn = i;
        ticket -= weight_of(lottery, i);
    }
    return THR_ITEM(lottery->states, int32_t, drawn);
}

typedef struct {
    int32_t *origin; /* the state, plus 1 */
} back_t;

static bool attach_back(void *self, const thr_element_t *element, thr_world_t *world,
                        thr_error_t *error)
{
    (void)error;
    thr_slot_bind(world, element, (thr_component_t){"origin", sizeof(int32_t), THR_MIGRATED},
                  &((back_t *)self)->origin);
    return true;
}

static void note_origin(void *self, thr_world_t *world, thr_row_t row)
{
    ((back_t *)self)->origin[row] = thr_machine_origin(world) + 1;
}

static void forget_origin(void *self, thr_world_t *world, thr_row_t row)
{
    (void)world;
    ((back_t *)self)->origin[row] = 0;
}

static int32_t go_back(void *self, thr_world_t *world, thr_row_t row)
{
    int32_t origin = ((const back_t *)self)->origin[row];
    return origin ? origin - 1 : world->agents.state[row];
}

static const thr_element_type_t elements[] = {
    {"target", "random", "One of several states, by lot",
     .record = {sizeof(lottery_t), lottery_params},
     .ops = &(const thr_target_ops_t){.next_state = draw_state}, .prepare = prepare_lottery},
    {"target", "back", "The state that the person was in at the start of the step that led here",
     .record = {sizeof(back_t)},
     .ops = &(const thr_target_ops_t){{note_origin, forget_origin}, go_back},
     .attach = attach_back},
    {0},
};

const thr_module_t thr_module_targets = {"targets", elements};
