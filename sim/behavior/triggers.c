/* What sets events off: the clock, head counts and other events. */
#include "sim/states/events.h"
#include "sim/states/prospects.h"
#include "sim/states/steps.h"

/** Replicated numbers of the trigger's own. */
static int64_t *memory_of(thr_world_t *world, const thr_element_t *element, size_t count)
{
    const char *name = thr_arena_print(&world->arena, "trigger_%d", element->index);
    size_t size = count * sizeof(int64_t);
    return (int64_t *)thr_world_resource(world, name, THR_REPLICATED, size)->bytes.items;
}

typedef struct {
    double at, every, until;
} schedule_t;

static const thr_param_t time_params[] = {
    {THR_FIELD(schedule_t, at, THR_NUMBER), "0", "s", "The first time", 0, 1e9},
    {THR_FIELD(schedule_t, every, THR_NUMBER), "0", "s", "The period; 0 for once", 0, 1e9},
    {THR_FIELD(schedule_t, until, THR_NUMBER), "1e9", "s", "No repeats after this", 0, 1e9},
    {0},
};

/* Counting periods from the start keeps one that is no whole number of steps from drifting. */
static bool time_fires(void *self, thr_world_t *world)
{
    const schedule_t *time = self;
    double latest = time->at;
    double now = fmin(thr_world_time(world), time->until) + 1e-6 * world->dt;
    if (time->every > 0 && now > time->at)
        latest += floor((now - time->at) / time->every) * time->every;
    return world->step == thr_steps_in(world, latest);
}

static bool time_will_fire(void *self, thr_world_t *world)
{
    const schedule_t *time = self;
    double last = time->at;
    if (time->every > 0 && time->until > time->at)
        last += floor((time->until + 1e-6 * world->dt - time->at) / time->every) * time->every;
    return world->step < thr_steps_in(world, last);
}

static bool attach_time(void *self, const thr_element_t *element, thr_world_t *world,
                        thr_error_t *error)
{
    (void)self, (void)error;
    thr_trigger_foresee(world, element, time_will_fire);
    return true;
}

typedef enum { ABOVE, BELOW, RISES, FALLS, RISES_TO, FALLS_TO } count_test_t;

typedef struct {
    const thr_element_t *of;
    int32_t test;
    int64_t threshold;
    int64_t *before;
} count_t;

static const thr_param_t count_params[] = {
    {THR_FIELD(count_t, of, THR_ELEMENT), NULL, NULL, "Who is counted", .flags = THR_REQUIRED,
     .of = "condition"},
    {THR_FIELD(count_t, test, THR_CHOICE), "rises_to", NULL,
     "above and below fire in every step; the others when the count changes",
     .of = "above below rises falls rises_to falls_to"},
    {THR_FIELD(count_t, threshold, THR_LONG), "-1", NULL, "For all tests but rises and falls", -1,
     1e18},
    {0},
};

static void recount(void *self, thr_world_t *world)
{
    const count_t *count = self;
    *count->before = thr_events_pick(world, count->of, NULL);
    world->team->sum(world->team, count->before, 1);
}

static bool count_fires(void *self, thr_world_t *world)
{
    const count_t *count = self;
    int64_t before = *count->before;
    recount(self, world);
    int64_t now = *count->before;
    switch ((count_test_t)count->test) {
    case ABOVE:
        return now > count->threshold;
    case BELOW:
        return now < count->threshold;
    case RISES:
        return now > before;
    case FALLS:
        return now < before;
    case RISES_TO:
        return before < count->threshold && now >= count->threshold;
    case FALLS_TO:
        return before > count->threshold && now <= count->threshold;
    }
    return false;
}

/* Those who have just finished are first counted in the next step. */
static bool count_will_fire(void *self, thr_world_t *world)
{
    const count_t *count = self;
    int64_t before = *count->before;
    bool fires = count_fires(self, world) && *count->before != before;
    *count->before = before;
    return fires;
}

static bool attach_count(void *self, const thr_element_t *element, thr_world_t *world,
                         thr_error_t *error)
{
    count_t *count = self;
    if (count->threshold < 0 && count->test != RISES && count->test != FALLS)
        return thr_refuse(error, element->where, "this count has no threshold; give one");
    count->before = memory_of(world, element, 1);
    thr_trigger_foresee(world, element, count_will_fire);
    return true;
}

/** Steps plus 1, so that 0 is none. */
typedef struct {
    int64_t seen, due;
} countdown_t;

typedef struct {
    int32_t event;
    double delay;
    countdown_t *countdown;
} after_t;

static const thr_param_t after_params[] = {
    {THR_FIELD(after_t, event, THR_REFERENCE), NULL, NULL, "The other event", .flags = THR_REQUIRED,
     .of = "events"},
    {THR_FIELD(after_t, delay, THR_NUMBER), "0", "s", "Repeats within this time are ignored", 0,
     1e9},
    {0},
};

static bool after_fires(void *self, thr_world_t *world)
{
    const after_t *after = self;
    countdown_t *countdown = after->countdown;
    int64_t last = thr_event_last(world, after->event) + 1;
    bool was_due = countdown->due && countdown->due <= world->step + 1;
    if (was_due)
        countdown->due = 0;
    if (last > countdown->seen && !countdown->due)
        countdown->due = last + thr_steps_in(world, after->delay);
    countdown->seen = last;
    bool is_due = countdown->due && countdown->due <= world->step + 1;
    if (is_due)
        countdown->due = 0;
    return was_due || is_due;
}

static bool after_will_fire(void *self, thr_world_t *world)
{
    const after_t *after = self;
    return after->countdown->due || thr_event_last(world, after->event) >= after->countdown->seen ||
           thr_event_lies_ahead(world, after->event);
}

static bool attach_after(void *self, const thr_element_t *element, thr_world_t *world,
                         thr_error_t *error)
{
    (void)error;
    ((after_t *)self)->countdown = (countdown_t *)memory_of(world, element, 2);
    thr_trigger_foresee(world, element, after_will_fire);
    return true;
}

static const thr_element_type_t elements[] = {
    {"trigger", "time", "At a time, once or again and again",
     .record = {sizeof(schedule_t), time_params}, .ops = &(const thr_trigger_ops_t){time_fires},
     .attach = attach_time},
    {"trigger", "count", "By how many people a condition holds for",
     .record = {sizeof(count_t), count_params},
     .ops = &(const thr_trigger_ops_t){count_fires, recount}, .attach = attach_count},
    {"trigger", "after", "A delay after another event", .record = {sizeof(after_t), after_params},
     .ops = &(const thr_trigger_ops_t){after_fires}, .attach = attach_after},
    {0},
};

const thr_module_t thr_module_triggers = {"triggers", elements};
