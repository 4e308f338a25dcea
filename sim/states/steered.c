#include "sim/states/steered.h"

#include <float.h>

thr_given_velocity_t *thr_steered(const thr_world_t *world)
{
    const thr_column_t *column = thr_table_column(&world->table, THR_STEERED_COLUMN);
    return column ? (thr_given_velocity_t *)column->data : NULL;
}

thr_given_velocity_t *thr_steered_bind(thr_world_t *world)
{
    bool is_new = false;
    thr_given_velocity_t **column =
        thr_world_service(world, THR_STEERED_COLUMN, sizeof(void *), NULL, &is_new);
    if (is_new)
        thr_table_bind(&world->table,
                       (thr_component_t){THR_STEERED_COLUMN, sizeof **column, THR_MIGRATED},
                       column);
    return *column;
}

thr_given_velocity_t thr_given_velocity(thr_vec_t velocity)
{
    double speed = thr_length(velocity);
    if (speed < FLT_MIN)
        return (thr_given_velocity_t){.is_given = true};
    return (thr_given_velocity_t){(float)(velocity.x / speed), (float)(velocity.y / speed),
                                  (float)speed, true};
}

void thr_steered_plan(thr_world_t *world)
{
    const thr_given_velocity_t *given = thr_steered(world);
    thr_agents_t *agents = &world->agents;
    for (thr_row_t row = 0; given && row < world->table.count; row++)
        if (given[row].is_given)
            thr_agent_want(agents, row, (thr_vec_t){given[row].x, given[row].y},
                           THR_MIN(given[row].speed, agents->max_speed[row]));
}
