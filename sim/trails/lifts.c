/* Lifts: who boards when, and the ride. */
#include "sim/trails/wayfinding.h"

typedef struct {
    int64_t id, since;
    int32_t way;
    int32_t rank, row, unused;
} ticket_t;

static int first_come(const void *left, const void *right)
{
    const ticket_t *a = left, *b = right;
    if (a->way != b->way)
        return THR_ORDER(a->way, b->way);
    return a->since != b->since ? THR_ORDER(a->since, b->since) : THR_ORDER(a->id, b->id);
}

static void board(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    thr_walker_t *walker = &hiking->walkers[row];
    thr_walker_leave_queue(hiking, world, row);
    thr_walker_take(hiking, walker, walker->next);
    walker->mode = THR_RIDING;
    thr_walker_enter(hiking, world, row);
    thr_lift_carry(hiking, world, row);
}

static bool seat_is_due(const thr_hiking_t *hiking, int32_t way, double now)
{
    return thr_station(hiking, way)->next_seat <= now;
}

/** Seats come at even intervals, whether or not anybody takes them. Returns how many have. */
static int64_t take_seats(thr_hiking_t *hiking, int32_t way, double now)
{
    double interval = 3600 / thr_way_link(&hiking->network, way)->lift->capacity;
    thr_station_t *station = thr_station(hiking, way);
    int64_t seats = 0;
    for (; station->next_seat <= now; seats++)
        station->next_seat += interval;
    return hiking->shut[way >> 1] ? 0 : seats;
}

static thr_bytes_t gather_tickets(const thr_hiking_t *hiking, thr_world_t *world)
{
    thr_bytes_t bytes = {0};
    for (thr_row_t row = 0; row < world->table.count; row++) {
        const thr_walker_t *walker = &hiking->walkers[row];
        if (walker->mode != THR_QUEUING ||
            !seat_is_due(hiking, walker->next, thr_world_time(world)))
            continue;
        ticket_t ticket = {world->agents.id[row], walker->since, walker->next, world->team->rank,
                           row};
        thr_bytes_append(&bytes, &ticket, sizeof ticket);
    }
    world->team->gather(world->team, &bytes);
    if (bytes.count)
        qsort(bytes.items, bytes.count / sizeof(ticket_t), sizeof(ticket_t), first_come);
    return bytes;
}

/** A global decision, since a queue may stand on several ranks. */
static void serve_queues(void *self, thr_world_t *world)
{
    thr_hiking_t *hiking = self;
    int32_t first = 2 * hiking->network.first_lift, end = 2 * (int32_t)hiking->network.links.count;
    double now = thr_world_time(world);
    bool any_due = false;
    for (int32_t way = first; way < end; way++)
        any_due |= seat_is_due(hiking, way, now);
    if (!any_due)
        return;
    thr_bytes_t bytes = gather_tickets(hiking, world);
    const ticket_t *tickets = (const ticket_t *)bytes.items;
    size_t next = 0, count = bytes.count / sizeof(ticket_t);
    for (int32_t way = first; way < end; way++) {
        if (!seat_is_due(hiking, way, now))
            continue;
        int64_t place = -take_seats(hiking, way, now);
        for (; next < count && tickets[next].way == way; next++, place++) {
            thr_row_t row = tickets[next].row;
            if (tickets[next].rank == world->team->rank && place < 0)
                board(hiking, world, row);
            else if (tickets[next].rank == world->team->rank)
                hiking->walkers[row].place = (int16_t)THR_MIN(place, INT16_MAX);
        }
        thr_station(hiking, way)->length = THR_MAX(place, 0);
    }
    free(bytes.items);
}

static void alight(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    thr_walker_t *walker = &hiking->walkers[row];
    thr_walker_leave(hiking, world, row);
    walker->node = thr_way_end(&hiking->network, walker->way);
    walker->way = THR_NO_WAY;
    walker->mode = THR_AT_NODE;
    world->agents.vx[row] = world->agents.vy[row] = 0;
}

void thr_lift_carry(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    const thr_network_t *network = &hiking->network;
    thr_walker_t *walker = &hiking->walkers[row];
    const thr_link_t *link = thr_way_link(network, walker->way);
    double sign = walker->way & 1 ? -1 : 1, speed = link->lift->speed;
    double gone = THR_MIN((double)(world->step - walker->since) * world->dt * speed, link->length);
    double along = walker->way & 1 ? link->length - gone : gone;
    const thr_segment_t *segments = network->segments.items;
    while (walker->segment > link->first && along < segments[walker->segment].offset)
        walker->segment--;
    while (walker->segment < link->first + link->count - 1 &&
           along >= segments[walker->segment + 1].offset)
        walker->segment++;

    /* The cables of the two directions hang a metre to either side. */
    thr_vec_t direction = segments[walker->segment].direction;
    thr_vec_t local = {along - segments[walker->segment].offset, -sign};
    thr_vec_t at = thr_add(segments[walker->segment].a, thr_rotate(local, direction));
    bool has_arrived = gone >= link->length;
    thr_agent_place(&world->agents, row, at);
    world->agents.z[row] =
        (float)(thr_raster_height(network->terrain, at) + (has_arrived ? 0 : THR_RIDING_HEIGHT));
    world->agents.vx[row] = (float)(sign * speed * direction.x);
    world->agents.vy[row] = (float)(sign * speed * direction.y);
    if (has_arrived)
        alight(hiking, world, row);
}

void thr_lifts_attach(thr_hiking_t *hiking, thr_world_t *world)
{
    size_t count = 2 * (hiking->network.links.count - (size_t)hiking->network.first_lift);
    if (!count)
        return;
    hiking->stations = (thr_station_t *)thr_world_resource(world, "lift_stations", THR_REPLICATED,
                                                           count * sizeof(thr_station_t))
                           ->bytes.items;
    thr_world_add_system(world, (thr_system_t){"lifts", THR_PHASE_EVENTS, serve_queues, hiking,
                                               .reads = "trail_conditions"});
}
