/* Trails on the bus: their geometry and conditions, the minds' brief, and commands for hikers. */
#include "run/trails/describe.h"

#include "run/bus.h"
#include "sim/trails/hikes.h"
#include "sim/trails/minds.h"

typedef struct {
    int64_t day;
    bool has_briefed;
} trails_bus_t;

static void describe(void *self, thr_world_t *world, Throng__Geometry *geometry, thr_arena_t *arena)
{
    (void)self;
    const thr_hiking_t *hiking = thr_hiking_of(world);
    geometry->terrain =
        thr_describe_terrain(arena, world->scenario, hiking ? &hiking->network : NULL);
    if (!hiking)
        return;
    geometry->trails = thr_describe_trails(arena, world->scenario, &hiking->network);
    for (size_t i = 0; i < geometry->n_goals; i++)
        geometry->goals[i]->z = thr_raster_height(
            hiking->network.terrain, THR_ITEM(world->scenario->goals, thr_goal_t, i).shape->centre);
    Throng__Box *box = geometry->bounds =
        geometry->bounds ? geometry->bounds : THR_NEW(arena, throng__box);
    for (size_t i = 0; i < hiking->network.segments.count; i++) {
        thr_vec_t p = hiking->network.segments.items[i].a;
        box->min_x = THR_MIN(box->min_x, p.x);
        box->min_y = THR_MIN(box->min_y, p.y);
        box->max_x = THR_MAX(box->max_x, p.x);
        box->max_y = THR_MAX(box->max_y, p.y);
    }
}

static void report(void *self, thr_world_t *world, Throng__Status *status, thr_arena_t *arena)
{
    (void)self;
    const thr_hiking_t *hiking = thr_hiking_of(world);
    if (!hiking || !hiking->shut_count)
        return;
    char **closed =
        thr_arena_alloc(arena, status->n_closed + (size_t)hiking->shut_count, sizeof(char *));
    for (size_t i = 0; i < status->n_closed; i++)
        closed[i] = status->closed[i];
    status->closed = closed;
    const thr_link_t *links = hiking->network.links.items;
    for (size_t i = 0; i < hiking->network.links.count; i++)
        if (hiking->shut[i] && (i == 0 || links[i].name != links[i - 1].name))
            closed[status->n_closed++] = (char *)links[i].name;
}

static Throng__Conditions *describe_conditions(thr_arena_t *arena, const thr_hiking_t *hiking)
{
    const thr_network_t *network = &hiking->network;
    Throng__Conditions *now = THR_NEW(arena, throng__conditions);
    now->speed = hiking->weather->speed;
    now->visibility = hiking->weather->visibility;
    now->severity = hiking->weather->severity;
    now->closed = thr_arena_alloc(arena, (size_t)hiking->shut_count, sizeof(uint32_t));
    for (uint32_t link = 0; link < network->links.count; link++)
        if (hiking->shut[link])
            now->closed[now->n_closed++] = link;
    int32_t first = 2 * network->first_lift, end = 2 * (int32_t)network->links.count;
    now->queues = thr_arena_alloc(arena, (size_t)(end - first), sizeof(void *));
    for (int32_t way = first; way < end; way++) {
        if (!thr_station(hiking, way)->length)
            continue;
        Throng__Queue *queue = now->queues[now->n_queues++] = THR_NEW(arena, throng__queue);
        queue->way = (uint32_t)way;
        queue->wait = (double)thr_station(hiking, way)->length * 3600 /
                      thr_way_link(network, way)->lift->capacity;
    }
    return now;
}

static void before_turns(void *self, thr_run_t *run)
{
    trails_bus_t *trails = self;
    if (!thr_minds_of(run->scenario) || run->world->team->rank != 0)
        return;
    thr_hiking_t *hiking = thr_hiking_of(run->world);
    thr_hiking_refresh(hiking, run->world);
    thr_arena_t arena = {0};
    if (!trails->has_briefed)
        thr_bus_publish(run, "mind/brief",
                        thr_describe_brief(&arena, run->world, (uint32_t)trails->day));
    trails->has_briefed = true;
    thr_bus_publish(run, "mind/conditions", describe_conditions(&arena, hiking));
    thr_arena_free(&arena);
}

static thr_hike_t hike_of(thr_arena_t *arena, const Throng__Hike *given)
{
    thr_hike_leg_t *legs = thr_arena_alloc(arena, given->n_legs, sizeof *legs);
    for (size_t i = 0; i < given->n_legs; i++) {
        const Throng__Leg *leg = given->legs[i];
        legs[i] = (thr_hike_leg_t){(int32_t)leg->place, leg->stay, (const int32_t *)leg->ways,
                                   (int32_t)leg->n_ways};
    }
    const Throng__Departure *departure = given->departure;
    if (!departure)
        return (thr_hike_t){given->id, legs, (int32_t)given->n_legs, .start = -1};
    return (thr_hike_t){given->id,
                        legs,
                        (int32_t)given->n_legs,
                        (int32_t)THR_MIN(departure->place, INT32_MAX),
                        departure->time,
                        departure->speed,
                        departure->fitness};
}

static thr_verdict_t apply(void *self, thr_world_t *world, const Throng__Command *command,
                           Throng__Reply *reply, thr_error_t *error)
{
    (void)self;
    thr_hiking_t *hiking = thr_hiking_of(world);
    if (hiking && command->action_case == THRONG__COMMAND__ACTION_SET_OPEN &&
        thr_trail_set_open(hiking, command->set_open->name, command->set_open->open)) {
        thr_hiking_refresh(hiking, world);
        return THR_APPLIED;
    }
    if (!hiking || command->action_case != THRONG__COMMAND__ACTION_SET_HIKE)
        return THR_NOT_MINE;
    thr_arena_t arena = {0};
    size_t count = command->set_hike->n_hikes;
    thr_hike_t *hikes = thr_arena_alloc(&arena, count, sizeof *hikes);
    for (size_t i = 0; i < count; i++)
        hikes[i] = hike_of(&arena, command->set_hike->hikes[i]);
    bool fine = thr_hikes_order(hiking, world, hikes, count, error);
    thr_arena_free(&arena);
    reply->count = fine ? (int64_t)count : 0;
    return fine ? THR_APPLIED : THR_REFUSED;
}

static bool configure(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)error;
    trails_bus_t *trails = self;
    thr_bus_extend(run, (thr_bus_extension_t){self, describe, report, before_turns, apply});
    trails->day = (int64_t)thr_given_or(run->options.bus.day, 0);
    return true;
}

const thr_attachment_t thr_attachment_trails_bus = {"trails_bus", 10, sizeof(trails_bus_t),
                                                    configure};
