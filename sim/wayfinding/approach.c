#include "sim/wayfinding/approach.h"

#include "sim/states/machine.h"

thr_approach_t thr_approach_to(thr_sight_t *sight, const thr_world_t *world, thr_row_t row,
                               const thr_shape_t *shape, const uint8_t *gate_shut)
{
    return (thr_approach_t){sight, shape,
                            .filter = thr_plan_filter(world, row, (thr_detours_t){gate_shut}),
                            .body = 2 * world->agents.radius[row]};
}

thr_approach_t thr_goal_approach(thr_sight_t *sight, const thr_world_t *world, thr_row_t row,
                                 const uint8_t *gate_shut, thr_shape_t *point)
{
    thr_goal_t goal = thr_goal_of(world, row, point);
    thr_approach_t approach = thr_approach_to(sight, world, row, goal.shape, gate_shut);
    approach.shift = thr_goal_shift(world, &goal);
    return approach;
}

bool thr_goal_is_at_hand(thr_sight_t **sight, thr_world_t *world, thr_row_t row, double range,
                         thr_vec_t *entry)
{
    if (world->agents.goal[row] >= 0 && !thr_is_on_storey(world->scenario, world->agents.z[row],
                                                          thr_scenario_goal_of(world, row)->z))
        return false;
    *sight = *sight ? *sight : thr_world_sight(world);
    thr_shape_t point;
    thr_approach_t approach = thr_goal_approach(*sight, world, row, world->gate_shut, &point);
    return thr_entrance_find(&approach, thr_agent_position(&world->agents, row), range, entry);
}

void thr_head_into_goal(thr_sight_t *sight, thr_world_t *world, thr_row_t row,
                        thr_detours_t detours)
{
    thr_shape_t point;
    thr_approach_t approach = thr_goal_approach(sight, world, row, detours.shut, &point);
    thr_head_for(world, row,
                 thr_entrance_aim(&approach, thr_agent_position(&world->agents, row),
                                  world->agents.radius[row]));
}

static const thr_shape_t *track_of(const thr_goal_t *goal, thr_arena_t *arena)
{
    const thr_vec_t *path = goal->path.items;
    if (goal->path.count == 1 || goal->speed == 0)
        return thr_shape_point(arena, thr_add(goal->shape->centre, path[0]));
    int32_t count = goal->path.count + goal->loop;
    thr_vec_t *points = thr_arena_alloc(arena, (size_t)count, sizeof *points);
    for (int32_t i = 0; i < count; i++)
        points[i] = thr_add(goal->shape->centre, path[i % goal->path.count]);
    return thr_shape_chains(arena, THR_SHAPE_LINE, &(thr_chain_t){points, count}, 1);
}

const thr_shape_t *thr_goal_haunt(thr_world_t *world, int32_t index)
{
    thr_list_t goals = world->scenario->goals;
    const thr_goal_t *goal = &THR_ITEM(goals, thr_goal_t, index);
    if (goal->path.count == 0)
        return goal->shape;
    const thr_shape_t **tracks =
        thr_world_service(world, "goal tracks", (size_t)goals.count * sizeof(void *), NULL, NULL);
    return tracks[index] = tracks[index] ? tracks[index] : track_of(goal, &world->arena);
}
