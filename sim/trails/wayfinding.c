#include "sim/trails/wayfinding.h"

/** One who starts this near to a node, and would walk toward it, starts from the node. */
#define NEAR_NODE 10.0
#define REST_NEAREST 2.0
#define REST_FARTHEST 9.0

static const thr_itinerary_item_t *item_at(const thr_hiking_t *hiking, int32_t cursor)
{
    return (const thr_itinerary_item_t *)hiking->itineraries->bytes.items + cursor;
}

static int32_t end_of_leg(const thr_hiking_t *hiking, int32_t cursor)
{
    while (item_at(hiking, cursor)->way != THR_NO_WAY)
        cursor++;
    return cursor;
}

static int32_t planned_way(const thr_hiking_t *hiking, const thr_walker_t *walker)
{
    return walker->cursor < 0 ? THR_NO_WAY : item_at(hiking, walker->cursor)->way;
}

/** The node to which the signposts are followed: where the itinerary goes on, or the target. */
static int32_t next_stop(const thr_hiking_t *hiking, const thr_walker_t *walker)
{
    int32_t way = planned_way(hiking, walker);
    return way >= 0 && !hiking->shut[way >> 1] ? thr_way_start(&hiking->network, way)
                                               : walker->target;
}

/** If nothing that it likes leads there, a walker goes as far as it can by whatever does. */
static thr_means_t means_for(thr_hiking_t *hiking, const thr_walker_t *walker, int32_t node)
{
    int32_t stop = next_stop(hiking, walker);
    bool has_lifts = (size_t)hiking->network.first_lift < hiking->network.links.count;
    if (has_lifts && !(walker->flags & THR_WALKER_TAKES_LIFTS) &&
        thr_signpost(&hiking->signposts, node, stop, THR_BY_OPEN_TRAILS) != THR_NO_WAY)
        return THR_BY_OPEN_TRAILS;
    if (hiking->shut_count &&
        thr_signpost(&hiking->signposts, node, stop, THR_BY_OPEN_LINKS) != THR_NO_WAY)
        return THR_BY_OPEN_LINKS;
    return THR_BY_ANY_LINK;
}

int32_t thr_walker_choose(thr_hiking_t *hiking, const thr_walker_t *walker, int32_t node)
{
    int32_t way = planned_way(hiking, walker), stop = next_stop(hiking, walker);
    if (node == stop)
        return way >= 0 && !hiking->shut[way >> 1] ? way : THR_AT_TARGET;
    way = thr_signpost(&hiking->signposts, node, stop, means_for(hiking, walker, node));
    return way >= 0 && hiking->shut[way >> 1] ? THR_NO_WAY : way;
}

void thr_walker_take(thr_hiking_t *hiking, thr_walker_t *walker, int32_t way)
{
    int32_t planned = planned_way(hiking, walker);
    if (planned == way)
        walker->cursor++;
    else if (planned >= 0 && hiking->shut[planned >> 1])
        walker->cursor = end_of_leg(hiking, walker->cursor);
    walker->way = way;
    walker->segment = thr_way_first_segment(&hiking->network, way);
    walker->next = THR_UNDECIDED;
}

void thr_walker_enter(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    thr_walker_t *walker = &hiking->walkers[row];
    walker->flags |= THR_WALKER_ON_RECORD;
    walker->since = world->step;
    hiking->passages[walker->way]++;
    thr_event_emit(world, THR_EVENT_LINK_ENTERED, row, walker->way >> 1, walker->way & 1 ? -1 : 1);
}

void thr_walker_leave(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    thr_walker_t *walker = &hiking->walkers[row];
    if (!(walker->flags & THR_WALKER_ON_RECORD))
        return;
    walker->flags &= ~THR_WALKER_ON_RECORD;
    thr_event_emit(world, THR_EVENT_LINK_LEFT, row, walker->way >> 1,
                   (double)(world->step - walker->since) * world->dt);
}

void thr_walker_leave_queue(const thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    const thr_walker_t *walker = &hiking->walkers[row];
    thr_event_emit(world, THR_EVENT_CONGESTION, row, walker->next >> 1,
                   (double)THR_MAX(world->step - walker->since, 1) * world->dt);
}

static bool is_off_trail(const thr_network_t *network, thr_vec_t p)
{
    thr_vec_t nearest;
    int32_t link = network->segments.items[thr_strokes_nearest(&network->paths, p, &nearest)].link;
    return thr_distance(p, nearest) > network->links.items[link].width / 2 + 1;
}

void thr_walker_find_spot(thr_hiking_t *hiking, const thr_world_t *world, thr_row_t row)
{
    thr_walker_t *walker = &hiking->walkers[row];
    thr_vec_t here = walker->spot = thr_agent_position(&world->agents, row);
    thr_random_t random = thr_agent_random(world, row, thr_hash_text("resting place"));
    for (int attempt = 0; attempt < 8; attempt++) {
        double distance =
            REST_NEAREST + (REST_FARTHEST - REST_NEAREST) * thr_random_uniform(&random);
        thr_vec_t spot = thr_add(
            here, thr_scale(thr_direction(2 * THR_PI * thr_random_uniform(&random)), distance));
        if (is_off_trail(&hiking->network, spot) &&
            !thr_walls_block(&world->scenario->walls, here, spot, THR_FIXED_WALLS)) {
            walker->spot = spot;
            return;
        }
    }
}

void thr_walker_rest(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row, int64_t until)
{
    thr_walker_t *walker = &hiking->walkers[row];
    thr_walker_leave(hiking, world, row);
    if (walker->mode == THR_QUEUING)
        thr_walker_leave_queue(hiking, world, row);
    if (walker->mode != THR_RESTING)
        thr_walker_find_spot(hiking, world, row);
    walker->mode = THR_RESTING;
    walker->way = THR_NO_WAY;
    walker->since = until;
}

/** From the start of the segment's link to the point of the segment that is nearest to p. */
static double metres_along(const thr_segment_t *segment, thr_vec_t p)
{
    return segment->offset +
           thr_clamp(thr_dot(thr_sub(p, segment->a), segment->direction), 0, segment->length);
}

static int32_t nearest_node(const thr_network_t *network, thr_vec_t p)
{
    const thr_segment_t *segment =
        &network->segments.items[thr_strokes_nearest(&network->paths, p, &(thr_vec_t){0})];
    const thr_link_t *link = &network->links.items[segment->link];
    return link->ends[metres_along(segment, p) > link->length / 2];
}

/** The direction in which the target is nearer, for one who stands at p on `walker->segment`. */
static int32_t better_way(thr_hiking_t *hiking, const thr_walker_t *walker, thr_vec_t p)
{
    const thr_network_t *network = &hiking->network;
    const thr_segment_t *segment = &network->segments.items[walker->segment];
    const thr_link_t *link = &network->links.items[segment->link];
    double done = metres_along(segment, p), seconds[2];
    if (link->one_way && done > NEAR_NODE)
        return 2 * segment->link;
    for (int against = 0; against < 2; against++) {
        int32_t way = 2 * segment->link + against, end = thr_way_end(network, way);
        double rest = against ? done : link->length - done;
        bool is_barred = hiking->shut[segment->link] && rest > link->length / 2;
        seconds[against] = is_barred ? INFINITY
                                     : rest / link->length * thr_way_seconds(network, way) +
                                           thr_signposted_seconds(&hiking->signposts, end,
                                                                  next_stop(hiking, walker),
                                                                  means_for(hiking, walker, end));
    }
    return 2 * segment->link + (seconds[1] < seconds[0]);
}

void thr_walker_find_trail(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    const thr_network_t *network = &hiking->network;
    thr_walker_t *walker = &hiking->walkers[row];
    thr_vec_t at = thr_agent_position(&world->agents, row);
    walker->next = THR_UNDECIDED;
    walker->way = THR_NO_WAY;
    walker->mode = THR_AT_NODE;
    if (planned_way(hiking, walker) >= 0) {
        walker->node = thr_way_start(network, planned_way(hiking, walker));
        if (thr_distance(at, network->nodes.items[walker->node]) < 5 * NEAR_NODE)
            return;
    }
    walker->segment = thr_strokes_nearest(&network->paths, at, &(thr_vec_t){0});
    int32_t way = better_way(hiking, walker, at);
    double done = metres_along(&network->segments.items[walker->segment], at);
    walker->node = thr_way_end(network, way);
    if ((way & 1 ? done : thr_way_link(network, way)->length - done) > NEAR_NODE) {
        walker->way = way;
        walker->mode = THR_JOINING;
    }
}

/** Moves the cursor to the leg that leads to `goal`. Returns the seconds to stay before it. */
static double start_leg(const thr_hiking_t *hiking, thr_walker_t *walker, int32_t goal)
{
    int32_t end = end_of_leg(hiking, walker->cursor);
    const thr_itinerary_item_t *stop = item_at(hiking, end);
    if (stop->goal == goal)
        return 0;
    bool goes_on = !stop->is_last && item_at(hiking, end_of_leg(hiking, end + 1))->goal == goal;
    walker->cursor = goes_on ? end + 1 : -1;
    return goes_on ? stop->stay : 0;
}

/** Whether a teleport has taken a walker away from its segment. */
static bool has_jumped(const thr_hiking_t *hiking, const thr_world_t *world, thr_row_t row)
{
    thr_stroke_t path = hiking->network.paths.list.items[hiking->walkers[row].segment];
    thr_vec_t at = thr_agent_position(&world->agents, row);
    return thr_distance(at, thr_segment_nearest(path.a, path.b, at)) >
           NEAR_NODE + hiking->network.widest / 2;
}

static void reconsider_direction(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    thr_walker_t *walker = &hiking->walkers[row];
    int32_t way = better_way(hiking, walker, thr_agent_position(&world->agents, row));
    if (way == walker->way)
        return;
    thr_walker_leave(hiking, world, row);
    thr_walker_find_trail(hiking, world, row);
}

void thr_walker_aim(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    thr_walker_t *walker = &hiking->walkers[row];
    walker->flags &= ~THR_WALKER_NEW_GOAL;
    walker->goal = world->agents.goal[row];
    walker->target = walker->goal >= 0
                         ? hiking->network.goal_nodes[walker->goal]
                         : nearest_node(&hiking->network, thr_goal_centre(world, row));
    double stay = walker->cursor < 0 ? 0 : start_leg(hiking, walker, walker->goal);
    if (walker->mode == THR_RIDING || walker->mode == THR_QUEUING)
        return;
    walker->next = THR_UNDECIDED;
    if (stay > 0) {
        int64_t arrived = walker->mode == THR_RESTING ? walker->since : world->step;
        thr_walker_rest(hiking, world, row, arrived + llrint(stay / world->dt));
    } else if (walker->mode != THR_WALKING || has_jumped(hiking, world, row)) {
        thr_walker_leave(hiking, world, row);
        walker->mode = THR_ADRIFT;
    } else if (walker->cursor < 0) {
        reconsider_direction(hiking, world, row);
    }
}

bool thr_trails_lead_there(void *self, thr_world_t *world, const thr_leg_t *leg)
{
    (void)world;
    thr_hiking_t *hiking = self;
    const thr_network_t *network = &hiking->network;
    int32_t target = network->goal_nodes[leg->goal];
    int32_t from = leg->from_goal >= 0 ? network->goal_nodes[leg->from_goal]
                                       : nearest_node(network, leg->from);
    return from == target ||
           thr_signpost(&hiking->signposts, from, target, THR_BY_ANY_LINK) != THR_NO_WAY;
}
