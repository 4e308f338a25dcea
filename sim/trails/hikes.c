#include "sim/trails/hikes.h"

#include "sim/people/create.h"
#include "sim/states/route.h"

/** m around the centre of its goal within which a person appears. */
#define DOORSTEP 4.0

/** The resource "departures" holds these, the earliest last. */
typedef struct {
    int64_t id, step;
    int32_t start, route, cursor;
    float speed, fitness;
    int32_t unused;
} departure_t;

static departure_t *departures_of(const thr_hiking_t *hiking, size_t *count)
{
    *count = hiking->departures->bytes.count / sizeof(departure_t);
    return (departure_t *)hiking->departures->bytes.items;
}

static int latest_first(const void *left, const void *right)
{
    const departure_t *a = left, *b = right;
    return a->step != b->step ? THR_ORDER(b->step, a->step) : THR_ORDER(b->id, a->id);
}

static void set_out(thr_hiking_t *hiking, thr_world_t *world, const departure_t *departure)
{
    thr_random_t random =
        thr_random((uint64_t)world->scenario->seed, thr_hash_text("doorstep"), departure->id, 0);
    thr_vec_t direction = thr_direction(2 * THR_PI * thr_random_uniform(&random));
    thr_vec_t centre = THR_ITEM(world->scenario->goals, thr_goal_t, departure->start).shape->centre;
    thr_vec_t at =
        thr_add(centre, thr_scale(direction, DOORSTEP * sqrt(thr_random_uniform(&random))));
    if (thr_walls_block(&world->scenario->walls, centre, at, THR_FIXED_WALLS))
        at = centre;
    thr_row_t row = thr_people_create(
        world, &(thr_newcomer_t){departure->id, at, -1, -1, -1, departure->route}, 1);
    hiking->walkers[row].cursor = departure->cursor;
    if (departure->speed > 0)
        world->agents.speed[row] = departure->speed;
    if (departure->fitness > 0)
        hiking->fitness[row] = departure->fitness;
}

static void depart(void *self, thr_world_t *world)
{
    thr_hiking_t *hiking = self;
    size_t count;
    const departure_t *departures = departures_of(hiking, &count);
    for (; count && departures[count - 1].step <= world->step; count--) {
        if (departures[count - 1].id % world->team->size == world->team->rank)
            set_out(hiking, world, &departures[count - 1]);
        world->progress->awaited--;
    }
    hiking->departures->bytes.count = count * sizeof(departure_t);
}

void thr_hikes_attach(thr_hiking_t *hiking, thr_world_t *world)
{
    hiking->itineraries = thr_world_resource(world, "itineraries", THR_REPLICATED, 0);
    hiking->departures = thr_world_resource(world, "departures", THR_REPLICATED, 0);
    thr_world_add_system(world, (thr_system_t){"departures", THR_PHASE_SPAWN, depart, hiking});
}

static const char *fault_of_leg(const thr_network_t *network, int32_t goal_count,
                                const thr_hike_leg_t *leg)
{
    if (leg->goal < 0 || leg->goal >= goal_count)
        return "a leg ends at no place; number them as the geometry does";
    if (!(leg->stay >= 0 && leg->stay <= 1e9))
        return "a stay is out of range; give it in seconds";
    for (int32_t i = 0; i < leg->way_count; i++) {
        int32_t way = leg->ways[i];
        if (way < 0 || (size_t)way >= 2 * network->links.count)
            return "a way does not exist; use 2 * link, and add 1 to go against it";
        if (way & 1 && thr_way_link(network, way)->one_way)
            return "it goes against a one-way link; choose another";
        if (i > 0 && thr_way_start(network, way) != thr_way_end(network, leg->ways[i - 1]))
            return "its ways are not joined; start each where the one before ends";
    }
    return NULL;
}

static const char *fault_of(const thr_network_t *network, int32_t goal_count,
                            const thr_hike_t *hike, int64_t next_id)
{
    if (hike->leg_count < 1)
        return "it has no legs; give at least one";
    if (hike->start < -1 || hike->start >= goal_count)
        return "it starts at no place; number them as the geometry does";
    if (hike->start >= 0 && (hike->id < next_id || hike->id >= INT32_MAX))
        return "that id is not free; give new people ascending ids that nobody has had";
    if (!(hike->depart >= 0 && hike->depart <= 1e9))
        return "its departure is out of range; give it in seconds from the start";
    if (!(hike->speed >= 0 && hike->speed <= 10 && hike->fitness >= 0 && hike->fitness <= 10))
        return "its speed or fitness is out of range; give 0 to 10";
    const char *fault = NULL;
    for (int32_t i = 0; i < hike->leg_count && !fault; i++)
        fault = i > 0 && hike->legs[i].goal == hike->legs[i - 1].goal
                    ? "two legs in a row end at one place; make them one"
                    : fault_of_leg(network, goal_count, &hike->legs[i]);
    return fault;
}

/** Adds the hike's route and itinerary. */
static departure_t file_plan(thr_hiking_t *hiking, thr_world_t *world, const thr_hike_t *hike)
{
    thr_bytes_t *list = &hiking->itineraries->bytes;
    departure_t departure = {hike->id,
                             llrint(hike->depart / world->dt),
                             hike->start,
                             .cursor = (int32_t)(list->count / sizeof(thr_itinerary_item_t)),
                             .speed = (float)hike->speed,
                             .fitness = (float)hike->fitness};
    int32_t *goals = thr_alloc((size_t)hike->leg_count, sizeof *goals);
    for (int32_t i = 0; i < hike->leg_count; i++) {
        const thr_hike_leg_t *leg = &hike->legs[i];
        for (int32_t k = 0; k <= leg->way_count; k++) {
            thr_itinerary_item_t item = {k < leg->way_count ? leg->ways[k] : THR_NO_WAY, leg->goal,
                                         (float)leg->stay, i == hike->leg_count - 1};
            thr_bytes_append(list, &item, sizeof item);
        }
        goals[i] = leg->goal;
    }
    departure.route = thr_route_add(world, goals, hike->leg_count);
    free(goals);
    return departure;
}

/** `changes` has, per id, a route and a cursor as thr_cell_key() packs them. */
static void change_plans(thr_hiking_t *hiking, thr_world_t *world, const thr_map_t *changes)
{
    size_t count;
    departure_t *departures = departures_of(hiking, &count);
    for (size_t i = 0; i < count; i++) {
        const uint64_t *change = thr_map_find(changes, (uint64_t)departures[i].id);
        if (change) {
            departures[i].route = (int32_t)*change;
            departures[i].cursor = (int32_t)(*change >> 32);
        }
    }
    for (thr_row_t row = 0; row < world->table.count; row++) {
        const uint64_t *change = thr_map_find(changes, (uint64_t)world->agents.id[row]);
        if (change) {
            thr_route_follow(world, row, (int32_t)*change);
            hiking->walkers[row].cursor = (int32_t)(*change >> 32);
        }
    }
}

bool thr_hikes_order(thr_hiking_t *hiking, thr_world_t *world, const thr_hike_t *hikes,
                     size_t count, thr_error_t *error)
{
    int64_t next_id = world->progress->next_id;
    for (size_t i = 0; i < count; i++) {
        const char *fault =
            fault_of(&hiking->network, world->scenario->goals.count, &hikes[i], next_id);
        if (fault)
            return thr_misuse(error, "the hike of person %lld: %s", (long long)hikes[i].id, fault);
        next_id = hikes[i].start >= 0 ? hikes[i].id + 1 : next_id;
    }
    world->progress->next_id = next_id;
    thr_map_t changes = {0};
    for (size_t i = 0; i < count; i++) {
        departure_t departure = file_plan(hiking, world, &hikes[i]);
        if (hikes[i].start < 0) {
            *thr_map_put(&changes, (uint64_t)hikes[i].id) =
                thr_cell_key(departure.route, departure.cursor);
        } else {
            thr_bytes_append(&hiking->departures->bytes, &departure, sizeof departure);
            world->progress->awaited++;
        }
    }
    change_plans(hiking, world, &changes);
    thr_map_free(&changes);
    size_t waiting;
    departure_t *departures = departures_of(hiking, &waiting);
    if (waiting)
        qsort(departures, waiting, sizeof *departures, latest_first);
    return true;
}
