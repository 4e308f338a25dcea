/* The planner `trail`: path following in coordinates along and across the trail.
 *
 * Lines of equal offset meet in a corner on the inside of a bend, and go round in an arc on the
 * outside. Each person stays on their own line, and so nobody aims at a way-point. What follows the
 * line is a point a little ahead of the body, which makes up for the body's inertia. */
#include "sim/behavior/route.h"
#include "sim/terrain/wayfinding.h"

/** s. It is also the relaxation time by which a force becomes a change of preferred velocity. */
#define LEAD 0.45
/** m/s2 per metre away from one's own lane. */
#define LANE_STIFFNESS 1.2
/** m between a lane and the middle or the edge, where the trail is wide enough. */
#define LANE_MARGIN 0.3
/** m from one to the next in a queue, which stands beside the trail. */
#define QUEUE_SPACING 0.7
/** m beyond the edge within which one counts as on the trail. */
#define VERGE 1.0

typedef struct {
    thr_hiking_t *hiking;
} planner_t;

/** Where a point is in the trail's coordinates. */
typedef struct {
    thr_vec_t forward;
    double left;      /* of the middle */
    double remaining; /* to the end of the link */
} bearing_t;

static thr_vec_t heading(const thr_network_t *network, int32_t segment, int32_t way)
{
    return thr_scale(network->segments.items[segment].direction, way & 1 ? -1 : 1);
}

static int32_t next_way(thr_hiking_t *hiking, thr_walker_t *walker)
{
    if (walker->next == THR_UNDECIDED || walker->next == THR_NO_WAY ||
        (walker->next >= 0 && hiking->shut[walker->next >> 1]))
        walker->next =
            thr_walker_choose(hiking, walker, thr_way_end(&hiking->network, walker->way));
    return walker->next;
}

static bool is_lift(const thr_hiking_t *hiking, int32_t way)
{
    return way >= 2 * hiking->network.first_lift;
}

static bool on_last_segment(const thr_network_t *network, const thr_walker_t *walker)
{
    return walker->segment == thr_way_first_segment(network, walker->way ^ 1);
}

/** The direction after the present segment; false if the walk does not go on. */
static bool direction_after(thr_hiking_t *hiking, thr_walker_t *walker, thr_vec_t *direction)
{
    const thr_network_t *network = &hiking->network;
    if (!on_last_segment(network, walker)) {
        *direction = heading(network, walker->segment + (walker->way & 1 ? -1 : 1), walker->way);
        return true;
    }
    int32_t next = walker->mode == THR_QUEUING ? THR_NO_WAY : next_way(hiking, walker);
    if (next < 0 || is_lift(hiking, next))
        return false;
    *direction = heading(network, thr_way_first_segment(network, next), next);
    return true;
}

/** False if the point is past the walker's segment. */
static bool take_bearing(thr_hiking_t *hiking, thr_walker_t *walker, thr_vec_t point,
                         bearing_t *bearing)
{
    const thr_segment_t *segment = &hiking->network.segments.items[walker->segment];
    const thr_link_t *link = thr_way_link(&hiking->network, walker->way);
    bool against = walker->way & 1;
    thr_vec_t forward = heading(&hiking->network, walker->segment, walker->way), after;
    thr_vec_t past = thr_sub(point, against ? segment->a : thr_segment_end(segment));
    double beyond = thr_dot(past, forward), left = thr_cross(forward, past);
    double later = against ? segment->offset : link->length - segment->offset - segment->length;
    *bearing = (bearing_t){forward, left, later - beyond};

    /* In a hairpin the inner corner lies far back; nobody cuts off more than a few widths. */
    if (-beyond > THR_MIN(4 * fabs(left), 2 * link->width) ||
        !direction_after(hiking, walker, &after))
        return true;
    double turn = thr_cross(forward, after);
    if (beyond < 0)
        return turn * left <= 0 || thr_dot(past, thr_add(forward, after)) < 0;
    if (thr_dot(past, after) >= 0)
        return false;
    double side = turn < -1e-9 ? 1 : -1; /* turning back counts as turning left */
    thr_vec_t leftward = thr_scale(thr_unit(past), side);
    *bearing = (bearing_t){{leftward.y, -leftward.x}, side * thr_length(past), later};
    return true;
}

static void pass_segment(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    thr_walker_t *walker = &hiking->walkers[row];
    if (!on_last_segment(&hiking->network, walker)) {
        walker->segment += walker->way & 1 ? -1 : 1;
        return;
    }
    thr_walker_leave(hiking, world, row);
    thr_walker_take(hiking, walker, walker->next);
    thr_walker_enter(hiking, world, row);
}

static double speed_with(const thr_hiking_t *hiking, const thr_world_t *world, thr_row_t row,
                         double toil, double ease)
{
    double fitness = hiking->fitness[row];
    return world->agents.speed[row] * hiking->weather->speed * ease * fitness / (fitness + toil);
}

static void cross_country(const thr_hiking_t *hiking, thr_world_t *world, thr_row_t row,
                          thr_vec_t target)
{
    const thr_raster_t *terrain = hiking->network.terrain;
    thr_vec_t at = thr_agent_position(&world->agents, row), forward = thr_unit(thr_sub(target, at));
    double grade =
        thr_raster_height(terrain, thr_add(at, forward)) - thr_raster_height(terrain, at);
    double speed = speed_with(hiking, world, row, thr_slope_toil(grade), 1);
    thr_agent_want(&world->agents, row, forward,
                   THR_MIN(speed, thr_distance(at, target) / world->dt));
}

static void stand_at(const thr_hiking_t *hiking, thr_world_t *world, thr_row_t row, thr_vec_t spot,
                     double within)
{
    if (thr_distance(thr_agent_position(&world->agents, row), spot) > within)
        cross_country(hiking, world, row, spot);
    else
        thr_agent_want(&world->agents, row, (thr_vec_t){0, 0}, 0);
}

/** The offset to the left that a walker likes. One who is held up pulls out to overtake. */
static double lane_of(const thr_walker_t *walker, const thr_link_t *link)
{
    double half = link->width / 2, inner = THR_MIN(LANE_MARGIN, 0.7 * half);
    double outer = THR_MAX(inner, half - LANE_MARGIN);
    inner = link->one_way ? -outer : inner;
    return THR_MIN(10 * THR_MAX(walker->hindrance - 0.03, 0), 1) - inner -
           walker->lane * (outer - inner);
}

/** Being slowed counts at once and is forgotten slowly, which gives time to get past. Being stopped
 *  does not count: that is a start, a bend or somebody oncoming. */
static void feel_hindrance(thr_walker_t *walker, double speed, double wanted, double dt)
{
    double lost = 1 - speed / wanted;
    lost = lost > 0 && lost < 0.35 ? lost : 0;
    double seconds = lost > walker->hindrance ? 3 : 6;
    walker->hindrance += (float)((lost - walker->hindrance) * THR_MIN(dt / seconds, 1));
    if (walker->hindrance < 1e-6F)
        walker->hindrance = 0;
}

static void join_queue(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    thr_walker_t *walker = &hiking->walkers[row];
    thr_walker_leave(hiking, world, row);
    walker->mode = THR_QUEUING;
    walker->since = world->step;
    walker->place = (int16_t)THR_MIN(thr_station(hiking, walker->next)->length, INT16_MAX);
}

static double queue_reach(const thr_hiking_t *hiking, int32_t lift)
{
    return 3 + QUEUE_SPACING * (double)thr_station(hiking, lift)->length;
}

/** Notices the end of the walk along this way: a lift's queue, the goal's node or a closure. */
static void watch_for_end(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row, double remaining)
{
    thr_walker_t *walker = &hiking->walkers[row];
    int32_t next = next_way(hiking, walker);
    if (is_lift(hiking, next) && remaining < queue_reach(hiking, next)) {
        join_queue(hiking, world, row);
    } else if (next < 0 && remaining <= 0) {
        thr_walker_leave(hiking, world, row);
        walker->node = thr_way_end(&hiking->network, walker->way);
        walker->way = THR_NO_WAY;
        walker->mode = THR_AT_NODE;
    }
}

static void follow(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    thr_walker_t *walker = &hiking->walkers[row];
    thr_vec_t velocity = {world->agents.vx[row], world->agents.vy[row]};
    thr_vec_t ahead = thr_add(thr_agent_position(&world->agents, row), thr_scale(velocity, LEAD));
    bearing_t bearing;
    for (int passed = 0; !take_bearing(hiking, walker, ahead, &bearing) && passed < 16; passed++)
        pass_segment(hiking, world, row);

    const thr_link_t *link = thr_way_link(&hiking->network, walker->way);
    double toil = hiking->network.segments.items[walker->segment].toil[walker->way & 1];
    double speed = speed_with(hiking, world, row, toil, link->ease), onward = speed, force;
    thr_vec_t leftward = {-bearing.forward.y, bearing.forward.x};
    if (walker->mode == THR_QUEUING) {
        force = LANE_STIFFNESS * (-link->width / 2 - LANE_MARGIN - bearing.left);
        onward = thr_clamp(bearing.remaining - QUEUE_SPACING * walker->place, 0, speed);
    } else {
        feel_hindrance(walker, thr_dot(velocity, bearing.forward), speed, world->dt);
        force = LANE_STIFFNESS * (lane_of(walker, link) - bearing.left);
        /* Farther out, the nearest edge may be that of another trail. */
        if (fabs(bearing.left) < link->width / 2 + VERGE)
            force += thr_dot(thr_force_at(&hiking->forces, ahead, world->step), leftward);
        watch_for_end(hiking, world, row, bearing.remaining);
    }
    thr_vec_t want = thr_add(thr_scale(bearing.forward, onward), thr_scale(leftward, LEAD * force));
    double length = thr_length(want);
    thr_agent_want(&world->agents, row, thr_scale(want, length > 0 ? 1 / length : 0),
                   THR_MIN(length, speed));
}

static void join(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    thr_walker_t *walker = &hiking->walkers[row];
    thr_stroke_t path = hiking->network.paths.list.items[walker->segment];
    thr_vec_t at = thr_agent_position(&world->agents, row);
    thr_vec_t nearest = thr_segment_nearest(path.a, path.b, at);
    cross_country(hiking, world, row, nearest);
    if (thr_distance(at, nearest) <
        thr_way_link(&hiking->network, walker->way)->width / 2 + 2 * VERGE) {
        walker->mode = THR_WALKING;
        thr_walker_enter(hiking, world, row);
    }
}

static void decide_at_node(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    thr_walker_t *walker = &hiking->walkers[row];
    thr_vec_t node = hiking->network.nodes.items[walker->node];
    walker->next = thr_walker_choose(hiking, walker, walker->node);
    if (walker->next == THR_AT_TARGET) {
        walker->mode = THR_ARRIVING;
    } else if (walker->next == THR_NO_WAY) {
        if (walker->mode != THR_HELD_UP)
            thr_walker_find_spot(hiking, world, row);
        walker->mode = THR_HELD_UP;
    } else if (!is_lift(hiking, walker->next)) {
        thr_walker_take(hiking, walker, walker->next);
        walker->mode = THR_JOINING;
    } else if (thr_distance(thr_agent_position(&world->agents, row), node) <
               queue_reach(hiking, walker->next)) {
        join_queue(hiking, world, row);
    } else {
        walker->mode = THR_AT_NODE;
    }
}

/** A queue is left when its lift closes, or is no longer the way to go. */
static void reconsider_queue(thr_hiking_t *hiking, thr_walker_t *walker)
{
    walker->node = thr_way_start(&hiking->network, walker->next);
    if (thr_walker_choose(hiking, walker, walker->node) == walker->next)
        return;
    walker->next = THR_UNDECIDED;
    walker->mode = walker->way >= 0 ? THR_WALKING : THR_AT_NODE;
}

/** Makes the changes of mode that take no time. */
static void decide(thr_hiking_t *hiking, thr_world_t *world, thr_row_t row)
{
    thr_walker_t *walker = &hiking->walkers[row];
    if (walker->flags & THR_WALKER_NEW_GOAL || walker->goal != world->agents.goal[row])
        thr_walker_aim(hiking, world, row);
    if (walker->mode == THR_WALKING)
        return;
    if (walker->mode == THR_QUEUING)
        reconsider_queue(hiking, walker);
    if (walker->mode == THR_ADRIFT || (walker->mode == THR_RESTING && world->step >= walker->since))
        thr_walker_find_trail(hiking, world, row);
    if (walker->mode == THR_AT_NODE || walker->mode == THR_HELD_UP)
        decide_at_node(hiking, world, row);
}

static void steer(void *self, thr_world_t *world, thr_rows_t rows)
{
    thr_hiking_t *hiking = ((planner_t *)self)->hiking;
    for (int32_t i = 0; i < rows.count; i++) {
        thr_row_t row = rows.items[i];
        decide(hiking, world, row);
        const thr_walker_t *walker = &hiking->walkers[row];
        if (walker->mode == THR_WALKING || (walker->mode == THR_QUEUING && walker->way >= 0))
            follow(hiking, world, row);
        else if (walker->mode == THR_JOINING)
            join(hiking, world, row);
        else if (walker->mode == THR_ARRIVING)
            cross_country(hiking, world, row, thr_goal_target(world, row));
        else if (walker->mode == THR_RESTING || walker->mode == THR_HELD_UP)
            stand_at(hiking, world, row, walker->spot, 1);
        else if (walker->mode != THR_RIDING)
            stand_at(hiking, world, row, hiking->network.nodes.items[walker->node],
                     walker->mode == THR_QUEUING ? 1 + QUEUE_SPACING * sqrt(walker->place) : 0);
    }
}

/** Those who wait at a stop of their route do so beside the trail, so as not to block it. */
static void step_aside(void *self, thr_world_t *world)
{
    thr_hiking_t *hiking = self;
    int32_t waiting = thr_route_state(world->scenario, THR_ROUTE_WAIT);
    for (thr_row_t row = 0; row < world->table.count; row++)
        if (world->agents.state[row] == waiting && hiking->walkers[row].mode == THR_RESTING)
            stand_at(hiking, world, row, hiking->walkers[row].spot, 1);
}

static void take_charge(void *self, thr_world_t *world, thr_row_t row)
{
    (void)world;
    ((planner_t *)self)->hiking->walkers[row].flags |= THR_WALKER_STEERED | THR_WALKER_NEW_GOAL;
}

static void let_go(void *self, thr_world_t *world, thr_row_t row)
{
    (void)world;
    ((planner_t *)self)->hiking->walkers[row].flags &= ~THR_WALKER_STEERED;
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    if (!thr_hiking_attach(world, element, error))
        return false;
    thr_hiking_t *hiking = ((planner_t *)self)->hiking = thr_hiking_of(world);
    thr_world_add_system(world,
                         (thr_system_t){"step_aside", THR_PHASE_PLAN, step_aside, hiking,
                                        .writes = "want_x want_y want_speed", .after = "plan"});
    if (element == world->scenario->planner)
        thr_people_test_legs(world, thr_trails_lead_there, hiking);
    return true;
}

static const thr_steering_ops_t ops = {{take_charge, let_go}, steer};

static const thr_element_type_t elements[] = {
    {"planner",
     "trail",
     "Takes the quickest way over the trails and lifts, keeping to the right",
     {sizeof(planner_t)},
     &ops,
     .attach = attach},
    {0}};

const thr_module_t thr_module_trail_planner = {"trail_planner", elements};
