#include "sim/people/gross_count.h"

#include "sim/world/world.h"

int64_t thr_gross_count(const thr_scenario_t *scenario, const thr_crowd_t *crowd)
{
    if (crowd->density <= 0 || !crowd->area)
        return crowd->count;
    return (int64_t)fmin(thr_crowd_due(scenario, crowd, round(crowd->density * crowd->area->size)),
                         1e15);
}

bool thr_gross_counts_differ(const thr_scenario_t *scenario)
{
    bool differ = false;
    for (int32_t c = 0; c < scenario->crowds.count; c++) {
        const thr_crowd_t *crowd = &THR_ITEM(scenario->crowds, thr_crowd_t, c);
        differ |= thr_gross_count(scenario, crowd) != crowd->count;
    }
    return differ;
}

void thr_gross_counts_restore(thr_scenario_t *scenario)
{
    scenario->people = 0;
    for (int32_t c = 0; c < scenario->crowds.count; c++) {
        thr_crowd_t *crowd = (thr_crowd_t *)scenario->crowds.items + c;
        int64_t gross = thr_gross_count(scenario, crowd);
        if (gross != crowd->count)
            thr_scenario_warn(
                scenario, crowd->entry.where,
                "the checkpoint's run took 'density' over ground where nobody can stand, "
                "and goes on with its %lld people; a new run has %lld",
                (long long)gross, (long long)crowd->count);
        crowd->count = gross;
        crowd->first_id = scenario->people;
        scenario->people += gross;
    }
}

static bool attach(thr_world_t *world, thr_error_t *error)
{
    (void)error;
    if (thr_gross_counts_differ(world->scenario))
        thr_world_resource(world, THR_NET_COUNT_RESOURCE, THR_REPLICATED, 1);
    return true;
}

const thr_module_t thr_module_gross_count = {"gross_count", .attach = attach};
