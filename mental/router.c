/* The router: gives plans their ways, at the least generalised cost, and hands them to the run. */
#include "mental/experience.h"

/** One who explores misjudges the cost of each trail by up to this factor, either way. */
#define MISJUDGEMENT 1.6
/** s by which one wants to reach a lift before it closes. */
#define LAST_RIDE_MARGIN 120.0
/** Points per second that every way costs, so that one who minds nothing makes no detours. */
#define LEAST_COST 1e-4

typedef struct {
    thr_experience_t experience;
    thr_ways_t ways;
    /* The plan that is being routed. */
    thr_mind_t *mind;
    const Throng__Plan *plan;
    uint64_t whim;
} router_t;

static thr_toll_t toll(void *self, uint32_t way, double time)
{
    const router_t *router = self;
    const thr_mind_t *mind = router->mind;
    const Throng__Hiker *hiker = mind->people->hikers[router->plan->person];
    const Throng__Link *link = thr_land_link(&mind->land, way);
    thr_stretch_t stretch =
        thr_experience_expect(&router->experience, &mind->land, hiker, way, time);
    if (link->lift && router->plan->change)
        stretch.queue_seconds = thr_mind_queue(mind, way);
    bool is_open = thr_mind_is_open(mind, way, time) &&
                   thr_mind_is_open(mind, way, time + stretch.queue_seconds + LAST_RIDE_MARGIN);
    double cost = thr_stretch_cost(hiker, stretch) + LEAST_COST * stretch.seconds;
    if (mind->brief->day == 0 && !router->plan->change) /* all they know is the map */
        cost = link->length;
    /* By name, since errors on the many short links of one trail would cancel out. */
    if (router->plan->explores) {
        double share = (double)(thr_mix(router->whim + thr_hash_text(link->name)) >> 11) * 0x1p-53;
        cost *= thr_pow(MISJUDGEMENT, 2 * share - 1);
    }
    return (thr_toll_t){is_open ? cost : INFINITY, stretch.seconds + stretch.queue_seconds};
}

/** Walks a leg in thought, and moves the clock on; false if it no longer leads to its place. */
static bool can_be_reused(router_t *router, const Throng__Leg *leg, uint32_t node, double *time)
{
    const thr_land_t *land = &router->mind->land;
    double clock = *time;
    for (size_t i = 0; i < leg->n_ways; i++) {
        thr_toll_t taken = toll(router, leg->ways[i], clock);
        if (isinf(taken.cost) || !thr_land_permits(land, leg->ways[i]) ||
            thr_land_start(land, leg->ways[i]) != node)
            return false;
        node = thr_land_end(land, leg->ways[i]);
        clock += taken.seconds;
    }
    if (node != thr_land_node_of(land, leg->place))
        return false;
    *time = clock;
    return true;
}

static bool find_ways(router_t *router, Throng__Leg *leg, uint32_t node, double *time)
{
    thr_land_t *land = &router->mind->land;
    uint32_t to = thr_land_node_of(land, leg->place);
    thr_land_search(land, node, *time, to, toll, router);
    bool found = thr_land_route(land, to, &router->ways);
    leg->n_ways = router->ways.count;
    leg->ways = thr_arena_copy(&router->mind->turn_arena, router->ways.items, leg->n_ways,
                               sizeof(uint32_t));
    *time = found ? land->time[to] : *time;
    return found;
}

/** Drops the stops that cannot be reached. The way home is left to the signposts if need be. */
static void route(router_t *router, Throng__Plan *plan)
{
    thr_mind_t *mind = router->mind;
    thr_random_t random = thr_mind_random(mind, "route", plan->person, mind->brief->day);
    uint32_t home = mind->people->hikers[plan->person]->home;
    uint32_t node = plan->change ? plan->node : thr_land_node_of(&mind->land, home);
    double time = plan->depart;
    size_t kept = 0;
    router->plan = plan;
    for (size_t i = 0; i < plan->n_legs; i++) {
        Throng__Leg *leg = plan->legs[i];
        router->whim = thr_random_bits(&random);
        bool leads_there = (plan->routed && can_be_reused(router, leg, node, &time)) ||
                           find_ways(router, leg, node, &time);
        bool is_dropped = !leads_there && i + 1 < plan->n_legs;
        plan->dropped += is_dropped;
        if (is_dropped || (kept && plan->legs[kept - 1]->place == leg->place))
            continue;
        plan->legs[kept++] = leg;
        node = thr_land_node_of(&mind->land, leg->place);
        time += thr_land_stop_seconds(&mind->land, leg->place, leg->stay);
    }
    plan->n_legs = kept;
    plan->routed = true;
}

static Throng__Hike *hike_of(thr_mind_t *mind, const Throng__Plan *plan)
{
    Throng__Hike *hike = THR_NEW(&mind->turn_arena, throng__hike);
    hike->id = mind->brief->first_id + plan->person;
    hike->n_legs = plan->n_legs;
    hike->legs = plan->legs;
    if (!plan->change) {
        const Throng__Hiker *hiker = mind->people->hikers[plan->person];
        hike->departure = THR_NEW(&mind->turn_arena, throng__departure);
        hike->departure->place = hiker->home;
        hike->departure->time = plan->depart;
        hike->departure->speed = hiker->speed;
        hike->departure->fitness = hiker->fitness;
    }
    return hike;
}

static bool order_hikes(thr_mind_t *mind, Throng__Plan **plans, size_t count, thr_error_t *error)
{
    Throng__SetHike order = THRONG__SET_HIKE__INIT;
    order.hikes = thr_arena_alloc(&mind->turn_arena, count, sizeof(void *));
    for (; order.n_hikes < count; order.n_hikes++)
        order.hikes[order.n_hikes] = hike_of(mind, plans[order.n_hikes]);
    Throng__Command command = THRONG__COMMAND__INIT;
    command.action_case = THRONG__COMMAND__ACTION_SET_HIKE;
    command.set_hike = &order;
    return thr_client_call(mind->client, &command, 600, error) != NULL;
}

static bool take_turn(void *self, thr_mind_t *mind, thr_error_t *error)
{
    router_t *router = self;
    router->mind = mind;
    size_t count = mind->turn.last ? 0 : mind->plans.count;
    for (size_t i = 0; i < count; i++)
        route(router, mind->plans.items[i]);
    for (size_t first = 0; first < count; first += THR_PLANS_PER_MESSAGE)
        if (!order_hikes(mind, mind->plans.items + first,
                         THR_MIN(count - first, THR_PLANS_PER_MESSAGE), error))
            return false;
    thr_mind_publish_plans(mind, "mind/plans", mind->plans.items, count);
    return true;
}

static bool wake(void *self, thr_mind_t *mind, thr_error_t *error)
{
    (void)error;
    thr_experience_recall(&((router_t *)self)->experience, mind);
    return true;
}

static void go_to_sleep(void *self, thr_mind_t *mind)
{
    thr_experience_learn(&((router_t *)self)->experience, mind);
}

static void release(void *self)
{
    router_t *router = self;
    thr_experience_free(&router->experience);
    free(router->ways.items);
}

const thr_mind_type_t thr_mind_router = {
    "router",         "events mind/people mind/chains mind/changes",
    sizeof(router_t), wake,
    take_turn,        go_to_sleep,
    release};
