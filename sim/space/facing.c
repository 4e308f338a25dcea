/* Where people look. They face the way they walk, or when slow the way they want to. */
#include "sim/world/world.h"

typedef struct {
    thr_facing_t facing;
    float *max_turn;
} facing_t;

static thr_vec_t wished_facing(const thr_agents_t *agents, thr_row_t row)
{
    thr_vec_t velocity = {agents->vx[row], agents->vy[row]};
    thr_vec_t want = {agents->want_x[row], agents->want_y[row]};
    double speed = thr_length(velocity);
    double slow = agents->speed[row] / 3.0;
    if (speed > 0 && speed >= slow)
        return thr_scale(velocity, 1 / speed);
    if (agents->want_speed[row] == 0 || slow == 0)
        return (thr_vec_t){0, 0};
    double share = sqrt(speed / slow);
    return thr_unit(thr_add(thr_scale(thr_unit(velocity), share), thr_scale(want, 1 - share)));
}

static void turn(void *data, thr_world_t *world)
{
    const facing_t *self = data;
    float last_rate = 0;
    thr_vec_t most = {1, 0};
    for (thr_row_t row = 0; row < world->table.count; row++) {
        thr_vec_t now = {self->facing.x[row], self->facing.y[row]};
        thr_vec_t wished = wished_facing(&world->agents, row);
        bool is_new = now.x == 0 && now.y == 0;
        if (wished.x == 0 && wished.y == 0)
            wished = is_new ? (thr_vec_t){1, 0} : now;
        if (self->max_turn[row] != last_rate) {
            last_rate = self->max_turn[row];
            most = thr_direction(THR_MIN(last_rate * world->dt, 180.0) * THR_DEGREE);
        }
        if (!is_new && thr_dot(now, wished) < most.x) {
            double side = thr_cross(now, wished) > 0 ? 1 : -1;
            wished = thr_unit(thr_rotate(now, (thr_vec_t){most.x, side * most.y}));
        }
        self->facing.x[row] = (float)wished.x;
        self->facing.y[row] = (float)wished.y;
    }
}

static void bind_columns(thr_world_t *world, thr_facing_t *facing)
{
    unsigned flags = THR_MIGRATED | THR_GHOSTED | THR_UNHASHED;
    thr_table_bind(&world->table, (thr_component_t){"facing_x", sizeof(float), flags}, &facing->x);
    thr_table_bind(&world->table, (thr_component_t){"facing_y", sizeof(float), flags}, &facing->y);
}

void thr_facing_bind(thr_world_t *world, thr_facing_t *facing)
{
    bool is_new = false;
    facing_t *self = thr_world_service(world, "facing", sizeof *self, NULL, &is_new);
    bind_columns(world, facing);
    if (!is_new)
        return;
    bind_columns(world, &self->facing);
    thr_property_watch(world, "max_turn", &self->max_turn);
    thr_world_add_system(world, (thr_system_t){"facing", THR_PHASE_MOVE, turn, self, "vx vy",
                                               "facing_x facing_y", .at_start = true});
}
