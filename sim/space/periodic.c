/* The section `periodic`: who walks out at one end comes in at the other, and people see each other
 * across the seam. Those near it are gathered from all ranks, which suits a corridor's narrow end.
 */
#include <string.h>

#include "sim/world/world.h"

typedef struct {
    thr_list_t x, y; /* of double: both ends, or empty */
    thr_fixed_t low[2], period[2];
    thr_bytes_t images;
    THR_ARRAY(thr_row_t) rows;
} periodic_t;

static const thr_param_t params[] = {
    {THR_FIELD(periodic_t, x, THR_NUMBER), NULL, "m",
     "The two x that are joined. The area must reach a few metres past both", -THR_COORDINATE_LIMIT,
     THR_COORDINATE_LIMIT, THR_LIST},
    {THR_FIELD(periodic_t, y, THR_NUMBER), NULL, "m", "The same for y", -THR_COORDINATE_LIMIT,
     THR_COORDINATE_LIMIT, THR_LIST},
    {0},
};

static bool prepare(void *data, const thr_element_t *element, thr_scenario_t *scenario,
                    thr_error_t *error)
{
    (void)scenario;
    periodic_t *self = data;
    for (int axis = 0; axis < 2; axis++) {
        const thr_list_t *ends = axis ? &self->y : &self->x;
        const double *end = ends->items;
        if (ends->count == 0)
            continue;
        if (ends->count != 2 || end[1] - end[0] < 1)
            return thr_refuse(error, element->where,
                              "periodic needs two ends, 1 m or more apart; write x: [0, 26]");
        self->low[axis] = thr_to_fixed(end[0]);
        self->period[axis] = thr_to_fixed(end[1]) - self->low[axis];
    }
    return true;
}

static thr_fixed_t *coordinates(const thr_world_t *world, int axis)
{
    return axis ? world->agents.y : world->agents.x;
}

static void wrap(void *data, thr_world_t *world)
{
    const periodic_t *self = data;
    for (int axis = 0; axis < 2; axis++) {
        thr_fixed_t *position = coordinates(world, axis);
        thr_fixed_t period = self->period[axis];
        for (thr_row_t row = 0; period && row < world->table.count; row++) {
            thr_fixed_t along = position[row] - self->low[axis];
            if (along >= 0 && along < period)
                continue;
            position[row] = self->low[axis] + (along % period + period) % period;
            world->agents.clearance[row] = 0;
        }
    }
}

/* Whether a shift by `turns` periods leaves the agent within `range` of the area. */
static bool stays_near(const periodic_t *self, const thr_world_t *world, thr_row_t row,
                       const int turns[2], thr_fixed_t range)
{
    for (int axis = 0; axis < 2; axis++) {
        thr_fixed_t along = coordinates(world, axis)[row] - self->low[axis];
        if (turns[axis] && (turns[axis] > 0 ? along : self->period[axis] - along) > range)
            return false;
    }
    return true;
}

static void shift_rows(const periodic_t *self, thr_world_t *world, const int turns[2], int sign)
{
    for (int axis = 0; axis < 2; axis++)
        for (size_t i = 0; i < self->rows.count; i++)
            coordinates(world, axis)[self->rows.items[i]] +=
                self->period[axis] * turns[axis] * sign;
}

/* Adds a batch to `images`: its size, then the shifted rows. */
static void pack_images(periodic_t *self, thr_world_t *world, const int turns[2], float reach,
                        uint8_t *zone)
{
    thr_fixed_t near = thr_to_fixed(reach + 0.01);
    self->rows.count = 0;
    for (thr_row_t row = 0; row < world->table.count; row++) {
        if (!stays_near(self, world, row, turns, 2 * near))
            continue;
        bool is_sent = stays_near(self, world, row, turns, near);
        zone[row] = THR_MAX(zone[row], is_sent ? THR_ZONE_BORDER : THR_ZONE_BEHIND);
        if (is_sent)
            THR_PUSH(self->rows, row);
    }
    size_t size = self->rows.count * thr_table_packed_size(&world->table, THR_GHOSTED);
    thr_bytes_append(&self->images, &size, sizeof size);
    shift_rows(self, world, turns, 1);
    thr_table_pack(&world->table, (thr_rows_t){self->rows.items, (int32_t)self->rows.count},
                   THR_GHOSTED, &self->images);
    shift_rows(self, world, turns, -1);
}

static void begin(void *data, thr_world_t *world, float reach, uint8_t *zone)
{
    periodic_t *self = data;
    self->images.count = 0;
    for (int way = 0; way < 9; way++) {
        int turns[2] = {way % 3 - 1, way / 3 - 1};
        if ((turns[0] || turns[1]) && (!turns[0] || self->period[0]) &&
            (!turns[1] || self->period[1]))
            pack_images(self, world, turns, reach, zone);
    }
}

static void end(void *data, thr_world_t *world)
{
    periodic_t *self = data;
    world->team->gather(world->team, &self->images);
    for (size_t at = 0, size = 0; at < self->images.count; at += sizeof size + size) {
        memcpy(&size, self->images.items + at, sizeof size);
        thr_table_unpack(&world->table, self->images.items + at + sizeof size, size, THR_GHOSTED);
    }
}

static void release(void *data)
{
    periodic_t *self = data;
    free(self->images.items);
    free(self->rows.items);
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)element, (void)error;
    thr_arena_defer(&world->arena, release, self);
    THR_PUSH(world->borders, (thr_border_t){begin, end, self});
    thr_world_add_system(world, (thr_system_t){"wrap", THR_PHASE_MOVE, wrap, self, "x y", "x y",
                                               .after = "move", .at_start = true});
    /* Newcomers and teleports may also land outside. */
    thr_world_add_system(world, (thr_system_t){"wrap_late", THR_PHASE_BEHAVE, wrap, self, "x y",
                                               "x y", .after = "transitions"});
    return true;
}

static const thr_element_type_t elements[] = {
    {"section", "periodic", "Joins opposite ends of the area",
     .record = {sizeof(periodic_t), params}, .prepare = prepare, .attach = attach},
    {0},
};

const thr_module_t thr_module_periodic = {"periodic", elements};
