/* The one collective of an ordinary step: head counts, the reach, signals, and the end. */
#include "sim/scenario/model.h"
#include "sim/world/world.h"

enum { STRETCH = 128 };

thr_census_t thr_world_count(const thr_world_t *world)
{
    const thr_state_t *states = world->scenario->states.items;
    const int32_t *state = world->agents.state;
    int32_t count = world->table.count;
    int64_t final = 0;
    /* A long stretch of rows is usually in one state, which is quick to see. */
    for (thr_row_t first = 0; first < count; first += STRETCH) {
        int32_t length = THR_MIN(count - first, STRETCH);
        int32_t differences = length < STRETCH;
        for (int i = 0; length == STRETCH && i < STRETCH; i++)
            differences |= state[first + i] ^ state[first];
        for (int i = 0; differences && i < length; i++)
            final += states[state[first + i]].final;
        final += differences ? 0 : STRETCH * states[state[first]].final;
    }
    return (thr_census_t){.present = count, .unfinished = count - final, .busiest = count};
}

static float own_reach(const thr_world_t *world)
{
    float reach = 0;
    for (size_t i = 0; i < world->models.count; i++) {
        const thr_model_ops_t *ops = world->models.items[i]->type->ops;
        reach = fmaxf(reach, ops->reach(thr_self(world, world->models.items[i]), world));
    }
    for (size_t i = 0; i < world->interactions.count; i++) {
        const thr_interaction_t *interaction = &world->interactions.items[i];
        reach = fmaxf(reach, interaction->reach(interaction->self, world));
    }
    return reach;
}

static void take_census(void *self, thr_world_t *world)
{
    (void)self;
    thr_census_t census = thr_world_count(world);
    census.reach = own_reach(world);
    if (census.reach > THR_REACH_LIMIT) {
        thr_error_set(&world->error, THR_BAD_INPUT, world->scenario->where,
                      "people would act on each other over more than %g m; use smaller ranges",
                      THR_REACH_LIMIT);
        census.reach = 0;
    }
    census.signals = world->signals | (world->error.status != THR_OK ? THR_SIGNAL_FAILURE : 0);
    world->signals = 0;
    world->team->census(world->team, &census);
    world->census = census;
    world->progress->finished =
        census.unfinished == 0 && world->progress->awaited == 0 && !world->keep_open;
}

static bool attach(thr_world_t *world, thr_error_t *error)
{
    (void)error;
    thr_world_add_system(world, (thr_system_t){"census", THR_PHASE_SETTLE, take_census,
                                               .after = "remove address", .at_start = true});
    return true;
}

const thr_module_t thr_module_census = {"census", .attach = attach};
