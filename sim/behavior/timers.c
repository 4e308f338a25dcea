/* Conditions on time. */
#include "sim/states/events.h"
#include "sim/states/slot.h"
#include "sim/states/steps.h"

/** A cache of one draw. */
typedef struct {
    int64_t entered; /* the stay that it is for, plus 1 */
    int64_t steps;
} wait_t;

typedef struct {
    thr_distribution_t seconds;
    uint64_t purpose;
    int64_t steps; /* if the same for all */
    wait_t *waits;
    bool per_person;
} wait_timer_t;

static const thr_param_t timer_params[] = {
    {THR_FIELD(wait_timer_t, seconds, THR_DISTRIBUTION), NULL, "s", "How long", 0, 1e9,
     THR_REQUIRED | THR_WHOLE},
    {0},
};

static int64_t draw_steps(const wait_timer_t *timer, const thr_world_t *world, int64_t id,
                          int64_t step)
{
    thr_random_t random = thr_random((uint64_t)world->scenario->seed, timer->purpose, id, step);
    return thr_steps_in(world, thr_distribution_draw(&timer->seconds, &random));
}

static bool attach_common(void *self, const thr_element_t *element, thr_world_t *world,
                          thr_error_t *error)
{
    (void)error;
    wait_timer_t *timer = self;
    timer->purpose = element->purpose;
    timer->steps = draw_steps(timer, world, 0, 0);
    return true;
}

static bool attach_personal(void *self, const thr_element_t *element, thr_world_t *world,
                            thr_error_t *error)
{
    wait_timer_t *timer = self;
    timer->per_person = timer->seconds.kind != THR_CONSTANT;
    if (timer->per_person)
        thr_slot_bind(world, element, (thr_component_t){"timer", sizeof(wait_t)}, &timer->waits);
    return attach_common(self, element, world, error);
}

static void forget_wait(void *self, thr_world_t *world, thr_row_t row)
{
    (void)world;
    wait_timer_t *timer = self;
    if (timer->per_person)
        timer->waits[row].entered = 0;
}

static void test_timer(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    const wait_timer_t *timer = self;
    for (int32_t i = 0; i < rows.count; i++) {
        thr_row_t row = rows.items[i];
        int64_t entered = world->agents.entered[row];
        int64_t steps = timer->steps;
        if (timer->per_person) {
            wait_t *wait = &timer->waits[row];
            if (wait->entered != entered + 1)
                *wait =
                    (wait_t){entered + 1, draw_steps(timer, world, world->agents.id[row], entered)};
            steps = wait->steps;
        }
        holds[i] = world->step - entered >= steps;
    }
}

static void answer_all(thr_rows_t rows, bool *holds, bool answer)
{
    for (int32_t i = 0; i < rows.count; i++)
        holds[i] = answer;
}

typedef struct {
    double from;
} clock_time_t;

static const thr_param_t time_params[] = {
    {THR_FIELD(clock_time_t, from, THR_NUMBER), NULL, "s", "The time", 0, 1e9, THR_REQUIRED},
    {0},
};

static void test_time(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    const clock_time_t *time = self;
    answer_all(rows, holds, world->step >= thr_steps_in(world, time->from));
}

typedef struct {
    int32_t event;
    double within;
} happened_t;

static const thr_param_t happened_params[] = {
    {THR_FIELD(happened_t, event, THR_REFERENCE), NULL, NULL, "The event", .flags = THR_REQUIRED,
     .of = "events"},
    {THR_FIELD(happened_t, within, THR_NUMBER), "1e9", "s", "No longer ago than this", 0, 1e9},
    {0},
};

static void test_happened(void *self, thr_world_t *world, thr_rows_t rows, bool *holds)
{
    const happened_t *happened = self;
    int64_t last = thr_event_last(world, happened->event);
    answer_all(rows, holds,
               last >= 0 && world->step - last <= thr_steps_in(world, happened->within));
}

static const thr_condition_ops_t timer_ops = {{.enter = forget_wait}, test_timer};

static const thr_element_type_t elements[] = {
    {"condition", "timer", "The person has been in the state this long, drawn anew on each entry",
     .record = {sizeof(wait_timer_t), timer_params}, .ops = &timer_ops, .attach = attach_personal},
    {"condition", "common_timer", "As timer, with one draw for everybody and the whole run",
     .record = {sizeof(wait_timer_t), timer_params}, .ops = &timer_ops, .attach = attach_common},
    {"condition", "time", "The clock has reached a time",
     .record = {sizeof(clock_time_t), time_params},
     .ops = &(const thr_condition_ops_t){.test = test_time}},
    {"condition", "happened", "An event has happened",
     .record = {sizeof(happened_t), happened_params},
     .ops = &(const thr_condition_ops_t){.test = test_happened}},
    {0},
};

const thr_module_t thr_module_timers = {"timers", elements};
