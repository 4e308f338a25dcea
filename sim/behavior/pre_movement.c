/* The effect and the action `delay`: a pre-movement time that begins in the course of a run. */
#include "sim/states/delay.h"
#include "sim/states/events.h"

typedef struct {
    thr_distribution_t seconds;
    uint64_t purpose;
} delay_t;

static const thr_param_t params[] = {
    {THR_FIELD(delay_t, seconds, THR_DISTRIBUTION), NULL, "s", "Drawn for each person", 0, 1e9,
     THR_REQUIRED | THR_WHOLE},
    {0},
};

static bool prepare(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                    thr_error_t *error)
{
    (void)scenario, (void)error;
    ((delay_t *)self)->purpose = element->purpose;
    return true;
}

static void delay_one(void *self, thr_world_t *world, thr_row_t row)
{
    const delay_t *delay = self;
    thr_delay_draw(world, row, &delay->seconds, delay->purpose);
}

static void delay_all(void *self, thr_world_t *world, thr_rows_t rows)
{
    for (int32_t i = 0; i < rows.count; i++)
        delay_one(self, world, rows.items[i]);
}

#define HELP "A pre-movement time: people stand at least this long before they set off"

static const thr_element_type_t elements[] = {
    {"action", "delay", HELP, .record = {sizeof(delay_t), params},
     .ops = &(const thr_action_ops_t){delay_one}, .prepare = prepare},
    {"effect", "delay", HELP, .record = {sizeof(delay_t), params},
     .ops = &(const thr_effect_ops_t){delay_all, true}, .prepare = prepare},
    {0},
};

const thr_module_t thr_module_pre_movement = {"pre_movement", elements};
