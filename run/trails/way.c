/* A hiker's way: a copy of the walker makes the planner's own choices, from node to node. */
#include "run/way.h"

#include "sim/trails/wayfinding.h"

/** Signposts that change with what is open could lead round in a circle. */
enum { MOST_POINTS = 200000 };

/* Adds the ends of the way's segments, from `segment` on. */
static void follow(const thr_network_t *network, int32_t way, int32_t segment, thr_way_t *points)
{
    int32_t last = thr_way_first_segment(network, way ^ 1), stride = way & 1 ? -1 : 1;
    for (int32_t i = segment; i != last + stride; i += stride) {
        const thr_segment_t *piece = &network->segments.items[i];
        thr_way_point_t end = way & 1 ? (thr_way_point_t){piece->a, piece->za}
                                      : (thr_way_point_t){thr_segment_end(piece), piece->zb};
        if (thr_way_link(network, way)->lift && i != last)
            end.z = (float)(thr_raster_height(network->terrain, end.at) + THR_RIDING_HEIGHT);
        THR_PUSH(*points, end);
    }
}

static void cross_country(const thr_network_t *network, thr_vec_t to, thr_way_t *points)
{
    THR_PUSH(*points, (thr_way_point_t){to, (float)thr_raster_height(network->terrain, to)});
}

/* The walker as the planner will make it when it next sets out. The real one is left as it is. */
static thr_walker_t about_to_walk(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    thr_walker_t *walker = &hiking->walkers[row], real = *walker;
    walker->flags &= ~THR_WALKER_ON_RECORD; /* so that no event is reported */
    if (walker->flags & THR_WALKER_NEW_GOAL || walker->goal != world->agents.goal[row])
        thr_walker_aim(hiking, world, row);
    if (walker->mode == THR_ADRIFT || walker->mode == THR_RESTING)
        thr_walker_find_trail(hiking, world, row);
    thr_walker_t imagined = *walker;
    *walker = real;
    return imagined;
}

/* Returns the node at which the walker next has a choice. */
static int32_t go_to_next_node(const thr_network_t *network, const thr_walker_t *walker,
                               thr_way_t *points)
{
    if (walker->mode == THR_JOINING) {
        thr_stroke_t path = network->paths.list.items[walker->segment];
        cross_country(network, thr_segment_nearest(path.a, path.b, points->items[0].at), points);
    }
    if (walker->way >= 0 && walker->mode != THR_AT_NODE && walker->mode != THR_HELD_UP) {
        follow(network, walker->way, walker->segment, points);
        return thr_way_end(network, walker->way);
    }
    int32_t node =
        walker->mode == THR_QUEUING ? thr_way_start(network, walker->next) : walker->node;
    cross_country(network, network->nodes.items[node], points);
    return node;
}

/* False if a link that is closed ends it before the goal's node. */
static bool go_to_last_node(thr_hiking_t *hiking, thr_walker_t *walker, thr_way_t *points)
{
    const thr_network_t *network = &hiking->network;
    int32_t next = thr_walker_choose(hiking, walker, go_to_next_node(network, walker, points));
    while (next >= 0 && points->count < MOST_POINTS) {
        thr_walker_take(hiking, walker, next);
        follow(network, next, walker->segment, points);
        next = thr_walker_choose(hiking, walker, thr_way_end(network, next));
    }
    return next == THR_AT_TARGET;
}

bool thr_intended_hike(thr_world_t *world, thr_row_t row, thr_way_t *way)
{
    thr_hiking_t *hiking = thr_hiking_of(world);
    if (!hiking || !(hiking->walkers[row].flags & THR_WALKER_STEERED))
        return false;
    way->count = 0;
    THR_PUSH(*way,
             (thr_way_point_t){thr_agent_position(&world->agents, row), world->agents.z[row]});
    thr_walker_t walker = about_to_walk(hiking, world, row);
    if (walker.mode == THR_ARRIVING || go_to_last_node(hiking, &walker, way))
        cross_country(&hiking->network, thr_goal_centre(world, row), way);
    return true;
}
