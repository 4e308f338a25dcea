/* The replanner: watches over the plans that are under way, and asks the router for new ways when a
 * link ahead closes, a queue ahead grows long or the weather turns. */
#include "mental/mind.h"

/** s before somebody thinks again about a queue, or about a closure with no way round it. */
#define SECOND_THOUGHTS 600.0
/** s in a queue after which people stay in it. */
#define SETTLING_IN 120.0

typedef struct {
    const Throng__Plan *plan;
    int32_t visits_before; /* that they had made when it was asked for */
    double asked;          /* when that was */
    uint64_t closures;     /* a hash of those that were known then */
} watch_t;

typedef struct {
    watch_t *watches; /* per person */
} replanner_t;

/** How far somebody has got with their plan. */
typedef struct {
    size_t leg, way; /* the next way is plan->legs[leg]->ways[way] */
    uint32_t node;   /* where it starts */
    double time;     /* when they will be there */
    bool is_astray;  /* on a way that is not the plan's */
} progress_t;

static bool wake(void *self, thr_mind_t *mind, thr_error_t *error)
{
    (void)error;
    ((replanner_t *)self)->watches =
        thr_arena_alloc(&mind->day_arena, mind->brief->people, sizeof(watch_t));
    return true;
}

static progress_t progress_of(const thr_mind_t *mind, const watch_t *watch)
{
    const Throng__Plan *plan = watch->plan;
    const Throng__Hiker *hiker = mind->people->hikers[plan->person];
    const thr_whereabouts_t *who = &mind->journal.people.items[plan->person];
    const thr_passage_t *passage = thr_journal_latest(&mind->journal, plan->person);
    progress_t at = {(size_t)(who->visits - watch->visits_before), 0,
                     thr_land_node_of(&mind->land, hiker->home),
                     THR_MAX(mind->turn.time, who->has_started ? 0 : plan->depart)};
    if (who->is_visiting)
        at.node = thr_land_node_of(&mind->land, mind->journal.visits.items[who->visit].place);
    if (who->is_visiting || !passage || at.leg >= plan->n_legs)
        return at;
    at.node = thr_land_end(&mind->land, passage->way);
    if (isinf(passage->left))
        at.time =
            THR_MAX(at.time, passage->entered + thr_land_seconds(&mind->land, passage->way,
                                                                 hiker->speed, hiker->fitness));
    const Throng__Leg *leg = plan->legs[at.leg];
    while (at.way < leg->n_ways && thr_land_start(&mind->land, leg->ways[at.way]) != at.node)
        at.way++;
    at.is_astray = at.way == leg->n_ways && at.node != thr_land_node_of(&mind->land, leg->place);
    return at;
}

typedef enum { NOTHING, QUEUE, CLOSURE } obstacle_t;

/** The worst on the rest of the plan. Only a queue on the present leg is worth minding, and not
 *  one in which they have stood for a while. */
static obstacle_t obstacle_ahead(const thr_mind_t *mind, const Throng__Plan *plan, progress_t at)
{
    const Throng__Hiker *hiker = mind->people->hikers[plan->person];
    bool has_waited =
        mind->turn.time - mind->journal.people.items[plan->person].queued > SETTLING_IN;
    obstacle_t worst = NOTHING;
    double time = at.time;
    for (size_t k = at.leg; k < plan->n_legs; k++) {
        const Throng__Leg *leg = plan->legs[k];
        for (size_t i = k == at.leg ? at.way : 0; i < leg->n_ways; i++) {
            if (!thr_mind_is_open(mind, leg->ways[i], time))
                return CLOSURE;
            if (k == at.leg && !has_waited &&
                thr_mind_queue(mind, leg->ways[i]) > mind->brief->patience)
                worst = QUEUE;
            time += thr_land_seconds(&mind->land, leg->ways[i], hiker->speed, hiker->fitness);
        }
        time += thr_land_stop_seconds(&mind->land, leg->place, leg->stay);
    }
    return worst;
}

static bool turns_back(const thr_mind_t *mind, const Throng__Plan *plan, progress_t at)
{
    thr_random_t random = thr_mind_random(mind, "hardiness", plan->person, 0);
    return at.leg + 1 < plan->n_legs && thr_random_uniform(&random) < mind->conditions->severity;
}

/** The change that a person wants, or NULL. */
static Throng__Plan *reconsider(thr_mind_t *mind, const watch_t *watch, uint64_t closures)
{
    const Throng__Plan *plan = watch->plan;
    const thr_whereabouts_t *who = &mind->journal.people.items[plan->person];
    progress_t at = progress_of(mind, watch);
    if (who->has_finished || at.leg >= plan->n_legs)
        return NULL;
    bool goes_home = turns_back(mind, plan, at);
    if (!goes_home) {
        /* A new plan would end their rest, or is not needed yet. */
        if ((who->is_visiting && isinf(who->queued)) || !who->has_started)
            return NULL;
        obstacle_t obstacle = at.is_astray ? CLOSURE : obstacle_ahead(mind, plan, at);
        bool has_just_queued = isfinite(who->queued) && who->queued > watch->asked;
        bool is_news = !plan->change || at.leg > 0 || has_just_queued ||
                       mind->turn.time >= watch->asked + SECOND_THOUGHTS ||
                       (obstacle == CLOSURE && closures != watch->closures);
        if (obstacle == NOTHING || !is_news)
            return NULL;
    }
    Throng__Plan *change = thr_plan_copy(&mind->turn_arena, plan);
    size_t done = goes_home ? plan->n_legs - 1 : at.leg;
    change->legs += done;
    change->n_legs -= done;
    change->change = true;
    change->explores = false;
    change->legs[0]->n_ways = 0; /* the later legs stay as they are, if they are open */
    change->node = at.node;
    change->depart = at.time;
    return change;
}

static bool take_turn(void *self, thr_mind_t *mind, thr_error_t *error)
{
    (void)error;
    watch_t *watches = ((replanner_t *)self)->watches;
    for (size_t i = 0; i < mind->plans.count; i++)
        watches[mind->plans.items[i]->person].plan =
            thr_plan_copy(&mind->day_arena, mind->plans.items[i]);
    uint64_t closures = thr_hash_bytes(0, mind->closed, mind->land.trails->n_links);
    Throng__Plan **changes =
        thr_arena_alloc(&mind->turn_arena, mind->brief->people, sizeof(void *));
    size_t count = 0;
    for (size_t person = 0; !mind->turn.last && person < mind->brief->people; person++) {
        changes[count] = watches[person].plan ? reconsider(mind, &watches[person], closures) : NULL;
        if (changes[count])
            watches[person] = (watch_t){NULL, mind->journal.people.items[person].visits,
                                        mind->turn.time, closures};
        count += changes[count] != NULL;
    }
    thr_mind_publish_plans(mind, "mind/changes", changes, count);
    return true;
}

const thr_mind_type_t thr_mind_replanner = {"replanner", "events mind/people mind/plans",
                                            sizeof(replanner_t), wake, take_turn};
