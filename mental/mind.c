#include "mental/mind.h"

#include <string.h>

#include "base/suggest.h"

const thr_mind_type_t *thr_mind_find(const char *name, thr_error_t *error)
{
    thr_suggestion_t suggestion = {.typed = name};
    for (const thr_mind_type_t *const *type = thr_minds; *type; type++) {
        if (strcmp((*type)->name, name) == 0)
            return *type;
        thr_suggest_offer(&suggestion, (*type)->name);
    }
    thr_error_set(error, THR_BAD_INPUT, (thr_where_t){0}, "there is no mind '%s'; %s", name,
                  thr_suggest_advice(&suggestion));
    return NULL;
}

void thr_mind_publish(thr_mind_t *mind, const char *topic, const void *message)
{
    thr_client_publish(mind->client, topic, mind->turn.step, thr_pack(&mind->turn_arena, message));
}

void thr_mind_publish_plans(thr_mind_t *mind, const char *topic, Throng__Plan **plans, size_t count)
{
    for (size_t first = 0; first < count; first += THR_PLANS_PER_MESSAGE) {
        Throng__Plans message = THRONG__PLANS__INIT;
        message.plans = plans + first;
        message.n_plans = THR_MIN(count - first, THR_PLANS_PER_MESSAGE);
        thr_mind_publish(mind, topic, &message);
    }
}

void thr_mind_publish_events(thr_mind_t *mind, const thr_bus_events_t *events)
{
    enum { PER_MESSAGE = 50000 };
    for (size_t first = 0; first < events->count; first += PER_MESSAGE)
        thr_mind_publish(mind, "events",
                         thr_bus_events_message(&mind->turn_arena, events->items + first,
                                                THR_MIN(events->count - first, PER_MESSAGE)));
}

Throng__Plan *thr_plan_copy(thr_arena_t *arena, const Throng__Plan *plan)
{
    Throng__Plan *copy = thr_arena_copy(arena, plan, 1, sizeof *plan);
    copy->base.n_unknown_fields = 0;
    copy->legs = thr_arena_alloc(arena, plan->n_legs, sizeof(void *));
    for (size_t i = 0; i < plan->n_legs; i++) {
        Throng__Leg *leg = copy->legs[i] = thr_arena_copy(arena, plan->legs[i], 1, sizeof *leg);
        leg->base.n_unknown_fields = 0;
        leg->ways = thr_arena_copy(arena, leg->ways, leg->n_ways, sizeof(uint32_t));
    }
    return copy;
}

thr_random_t thr_mind_random(const thr_mind_t *mind, const char *purpose, size_t person,
                             uint32_t day)
{
    return thr_random((uint64_t)mind->geometry->seed, thr_hash_text(purpose), (int64_t)person, day);
}

bool thr_mind_is_open(const thr_mind_t *mind, uint32_t way, double time)
{
    const Throng__Link *link = thr_land_link(&mind->land, way);
    if (!link->lift)
        return !mind->closed[way >> 1];
    if (mind->turn.time < link->opens)
        return time >= link->opens && time < link->closes;
    /* One that runs after its hours has been opened by a command. */
    return !mind->closed[way >> 1] && (time < link->closes || mind->turn.time >= link->closes);
}

double thr_mind_queue(const thr_mind_t *mind, uint32_t way)
{
    for (size_t i = 0; i < mind->conditions->n_queues; i++)
        if (mind->conditions->queues[i]->way == way)
            return THR_MAX(mind->conditions->queues[i]->wait, 0);
    return 0;
}
