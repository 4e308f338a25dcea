/* Which links are open, and what the weather is. */
#include <string.h>

#include "base/suggest.h"
#include "sim/trails/hiking.h"

enum { BY_ITS_HOURS, OPENED, CLOSED };

/** Whether `now` is in [from, until). Notes when the answer will next change. */
static bool is_within(thr_hiking_t *hiking, double now, double from, double until)
{
    if (now < until)
        hiking->next_change = THR_MIN(hiking->next_change, now < from ? from : until);
    return now >= from && now < until;
}

static bool is_shut(thr_hiking_t *hiking, size_t index, thr_list_t closures, double now)
{
    const thr_link_t *link = &hiking->network.links.items[index];
    if (hiking->verdicts[index] != BY_ITS_HOURS)
        return hiking->verdicts[index] == CLOSED;
    bool shut = link->lift && (link->lift->closed ||
                               !is_within(hiking, now, link->lift->opens, link->lift->closes));
    for (int32_t i = 0; i < closures.count; i++) {
        const thr_closure_t *closure = &THR_ITEM(closures, thr_closure_t, i);
        if (strcmp(closure->trail, link->name) == 0)
            shut |= is_within(hiking, now, closure->from, closure->until);
    }
    return shut;
}

void thr_hiking_refresh(thr_hiking_t *hiking, const thr_world_t *world)
{
    double now = thr_world_time(world);
    if (now < hiking->next_change)
        return;
    hiking->next_change = INFINITY;
    thr_list_t spells = thr_weather_of(world->scenario),
               closures = thr_closures_of(world->scenario);
    hiking->weather = thr_weather_at(spells, now);
    for (int32_t i = 0; i < spells.count; i++)
        is_within(hiking, now, THR_ITEM(spells, thr_weather_t, i).from, INFINITY);
    bool changed = false;
    hiking->shut_count = 0;
    for (size_t i = 0; i < hiking->network.links.count; i++) {
        bool shut = is_shut(hiking, i, closures, now);
        changed |= shut != hiking->shut[i];
        hiking->shut[i] = shut;
        hiking->shut_count += shut;
    }
    if (changed)
        thr_signposts_forget(&hiking->signposts);
}

int32_t thr_trail_set_open(thr_hiking_t *hiking, const char *name, bool open)
{
    int32_t count = 0;
    for (size_t i = 0; *name && i < hiking->network.links.count; i++)
        if (strcmp(hiking->network.links.items[i].name, name) == 0) {
            hiking->verdicts[i] = open ? OPENED : CLOSED;
            hiking->next_change = 0;
            count++;
        }
    return count;
}

static void refresh(void *self, thr_world_t *world)
{
    thr_hiking_refresh(self, world);
}

static bool check_closure(const thr_network_t *network, const thr_closure_t *closure,
                          thr_error_t *error)
{
    if (closure->until <= closure->from)
        return thr_refuse(error, closure->entry.where,
                          "this closure ends before it begins; give 'from' and 'until' in seconds "
                          "from the start");
    for (size_t i = 0; i < network->links.count; i++)
        if (*closure->trail && strcmp(network->links.items[i].name, closure->trail) == 0)
            return true;
    thr_suggestion_t suggestion = {.typed = closure->trail};
    for (size_t i = 0; i < network->links.count; i++) {
        const char *name = network->links.items[i].name;
        if (*name && (i == 0 || name != network->links.items[i - 1].name))
            thr_suggest_offer(&suggestion, name);
    }
    return thr_refuse(error, closure->entry.where, "there is no trail or lift '%s'; %s",
                      closure->trail, thr_suggest_advice(&suggestion));
}

bool thr_conditions_attach(thr_hiking_t *hiking, thr_world_t *world, thr_error_t *error)
{
    thr_list_t closures = thr_closures_of(world->scenario);
    for (int32_t i = 0; i < closures.count; i++)
        if (!check_closure(&hiking->network, &THR_ITEM(closures, thr_closure_t, i), error))
            return false;
    size_t count = hiking->network.links.count;
    hiking->verdicts =
        thr_world_resource(world, "link_verdicts", THR_REPLICATED, count)->bytes.items;
    hiking->shut = thr_arena_alloc(&world->arena, count, 1);
    thr_world_add_system(world,
                         (thr_system_t){"trail_conditions", THR_PHASE_EVENTS, refresh, hiking,
                                        .writes = "trail_conditions", .at_start = true});
    return true;
}
