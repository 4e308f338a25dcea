/* The sections `doors` and `one_way`. */
#include "sim/nav/doors.h"

#include <string.h>

#include "base/hash.h"
#include "sim/nav/floors.h"
#include "sim/space/nearby.h"

#define WAITING_GAP 0.3F /* m between a waiting body and the door */

typedef struct {
    thr_list_t list;
} section_t;

typedef struct {
    thr_entry_t entry;
    const thr_shape_t *line;
    thr_vec_t direction;
    int32_t floor;
} one_way_t;

thr_list_t thr_doors(const thr_scenario_t *scenario)
{
    const thr_element_t *section = thr_scenario_element(scenario, "section", "doors");
    return section ? ((const section_t *)section->config)->list : (thr_list_t){0};
}

int32_t thr_door_find(const thr_scenario_t *scenario, const char *name)
{
    thr_list_t doors = thr_doors(scenario);
    for (int32_t i = 0; i < doors.count; i++)
        if (strcmp(THR_ITEM(doors, thr_door_t, i).entry.name, name) == 0)
            return i;
    return -1;
}

static int32_t gate_of(const thr_world_t *world, int32_t door)
{
    thr_list_t doors = thr_doors(world->scenario);
    THR_REQUIRE(door >= 0 && door < doors.count);
    return THR_ITEM(doors, thr_door_t, door).gate;
}

void thr_door_set(thr_world_t *world, int32_t door, bool shut)
{
    world->gate_shut[gate_of(world, door)] = shut;
}

bool thr_door_is_shut(const thr_world_t *world, int32_t door)
{
    return world->gate_shut[gate_of(world, door)];
}

thr_detours_t thr_detours(thr_world_t *world)
{
    size_t count = (size_t)world->scenario->walls.gate_count;
    if (count == 0)
        return (thr_detours_t){0};
    uint8_t *shut = thr_world_service(world, "detours", count, NULL, NULL);
    memcpy(shut, world->gate_shut, count);
    thr_list_t doors = thr_doors(world->scenario);
    for (int32_t i = 0; i < doors.count; i++)
        shut[THR_ITEM(doors, thr_door_t, i).gate] &= !THR_ITEM(doors, thr_door_t, i).wait;
    if (!memchr(shut, 1, count))
        return (thr_detours_t){0};
    return (thr_detours_t){shut, thr_hash_bytes(0, shut, count) | 1};
}

/* An area's walls face outward, so whoever is inside when it shuts can still leave. */
static void add_door_walls(thr_walls_t *walls, const thr_shape_t *shape, thr_wall_style_t style)
{
    for (const thr_chain_t *chain = shape->chains; chain < shape->chains + shape->chain_count;
         chain++) {
        thr_vec_t *reversed = thr_alloc((size_t)chain->count, sizeof *reversed);
        for (int32_t i = 0; i < chain->count; i++)
            reversed[i] = chain->points[chain->count - 1 - i];
        thr_walls_add(walls, reversed, chain->count,
                      shape->kind == THR_SHAPE_LINE ? THR_CHAIN_FENCE : THR_CHAIN_RING, style);
        free(reversed);
    }
}

static bool prepare_doors(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                          thr_error_t *error)
{
    (void)element;
    thr_list_t doors = ((section_t *)self)->list;
    for (int32_t i = 0; i < doors.count; i++) {
        thr_door_t *door = (thr_door_t *)doors.items + i;
        const thr_shape_t *shape = door->line ? door->line : door->area;
        if (!door->line == !door->area || shape->chain_count == 0)
            return thr_refuse(error, door->entry.where,
                              "door '%s' needs either a 'line' across the opening or an 'area'",
                              door->entry.name);
        thr_wall_style_t style = thr_floor_style(thr_floors(scenario), door->floor);
        style.gate = door->gate = scenario->walls.gate_count++;
        add_door_walls(&scenario->walls, shape, style);
    }
    return true;
}

/* The latest moment up to `now` at which one of the times came round, or minus infinity. */
static double latest(thr_list_t times, double every, double now)
{
    double last = -INFINITY;
    for (int32_t i = 0; i < times.count; i++) {
        double time = THR_ITEM(times, double, i);
        if (time <= now)
            last = fmax(last, every > 0 ? time + every * floor((now - time) / every) : time);
    }
    return last;
}

static void keep_time(void *self, thr_world_t *world)
{
    thr_list_t doors = ((section_t *)self)->list;
    double now = ((double)world->step + 1e-6) * world->dt;
    for (int32_t i = 0; i < doors.count; i++) {
        const thr_door_t *door = &THR_ITEM(doors, thr_door_t, i);
        double opened = latest(door->opens, door->every, now);
        double shut = latest(door->shuts, door->every, now);
        if (fmax(opened, shut) > now - world->dt)
            world->gate_shut[door->gate] = shut >= opened;
    }
}

static bool faces_shut_door(thr_world_t *world, thr_row_t row)
{
    const thr_agents_t *agents = &world->agents;
    float reach = agents->radius[row] + WAITING_GAP;
    thr_near_walls_t walls = thr_walls_near(world, row, reach, false);
    for (int32_t i = 0; i < walls.count; i++)
        if (world->scenario->walls.list.items[walls.items[i].index].style.gate >= 0 &&
            thr_walls_hide((thr_near_walls_t){&walls.items[i], 1}, reach * agents->want_x[row],
                           reach * agents->want_y[row]))
            return true;
    return false;
}

static void wait_at_doors(void *self, thr_world_t *world)
{
    (void)self;
    if (!memchr(world->gate_shut, 1, (size_t)world->scenario->walls.gate_count))
        return;
    for (thr_row_t row = 0; row < world->table.count; row++)
        if (world->agents.want_speed[row] > 0 && faces_shut_door(world, row))
            world->agents.want_speed[row] = 0;
}

static bool attach_doors(void *self, const thr_element_t *element, thr_world_t *world,
                         thr_error_t *error)
{
    (void)element, (void)error;
    thr_list_t doors = ((section_t *)self)->list;
    for (int32_t i = 0; i < doors.count; i++)
        thr_door_set(world, i, THR_ITEM(doors, thr_door_t, i).shut);
    thr_world_add_system(
        world, (thr_system_t){"doors", THR_PHASE_EVENTS, keep_time, self, .writes = "gate_shut"});
    thr_world_add_system(world, (thr_system_t){"door_queue", THR_PHASE_PLAN, wait_at_doors,
                                               .writes = "want_speed", .after = "plan"});
    return true;
}

/* One silent wall that faces those who come the wrong way. */
static bool add_one_way(const one_way_t *passage, thr_scenario_t *scenario, thr_error_t *error)
{
    thr_wall_style_t style = thr_floor_style(thr_floors(scenario), passage->floor);
    style.silent = true;
    bool is_across = passage->line->kind == THR_SHAPE_LINE;
    for (int32_t c = 0; is_across && c < passage->line->chain_count; c++) {
        const thr_chain_t *chain = &passage->line->chains[c];
        thr_vec_t span = thr_sub(chain->points[chain->count - 1], chain->points[0]);
        double side = thr_cross(thr_unit(passage->direction), thr_unit(span));
        is_across = fabs(side) > 1e-3;
        for (int32_t i = 0; i + 1 < chain->count; i++) {
            thr_vec_t ends[] = {chain->points[i + (side < 0)], chain->points[i + (side >= 0)]};
            thr_walls_add(&scenario->walls, ends, 2, THR_CHAIN_OPEN, style);
        }
    }
    return is_across || thr_refuse(error, passage->entry.where,
                                   "a one-way passage needs a LINESTRING from side to side, and a "
                                   "direction that crosses it");
}

static bool prepare_one_way(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                            thr_error_t *error)
{
    (void)element;
    thr_list_t passages = ((section_t *)self)->list;
    for (int32_t i = 0; i < passages.count; i++)
        if (!add_one_way(&THR_ITEM(passages, one_way_t, i), scenario, error))
            return false;
    return true;
}

static const thr_param_t door_params[] = {
    {THR_FIELD(thr_door_t, line, THR_SHAPE), NULL, NULL, "The line across the opening"},
    {THR_FIELD(thr_door_t, area, THR_SHAPE), NULL, NULL,
     "Instead, an area that nobody can enter while it is shut"},
    {THR_FIELD(thr_door_t, floor, THR_REFERENCE), NULL, NULL, "Its floor", .of = "floors"},
    {THR_FIELD(thr_door_t, shut, THR_BOOL), "false", NULL, "Whether it is shut at the start"},
    {THR_FIELD(thr_door_t, opens, THR_NUMBER), NULL, "s", "When it opens", 0, 1e9, THR_LIST},
    {THR_FIELD(thr_door_t, shuts, THR_NUMBER), NULL, "s", "When it shuts", 0, 1e9, THR_LIST},
    {THR_FIELD(thr_door_t, every, THR_NUMBER), NULL, "s", "After how long those times repeat", 0,
     1e9},
    {THR_FIELD(thr_door_t, wait, THR_BOOL), "false", NULL,
     "Whether people wait at it even if there is another way"},
    {0},
};

static const thr_param_t one_way_params[] = {
    {THR_FIELD(one_way_t, line, THR_SHAPE), NULL, NULL, "The line across the passage",
     .flags = THR_REQUIRED},
    {THR_FIELD(one_way_t, direction, THR_POINT), NULL, NULL, "The way in which people may cross",
     .flags = THR_REQUIRED},
    {THR_FIELD(one_way_t, floor, THR_REFERENCE), NULL, NULL, "Its floor", .of = "floors"},
    {0},
};

static const thr_record_t door_record = {sizeof(thr_door_t), door_params, .has_entry = true};
static const thr_record_t one_way_record = {sizeof(one_way_t), one_way_params, .has_entry = true};

static const thr_param_t doors_params[] = {
    {THR_FIELD(section_t, list, THR_RECORD), NULL, NULL, "The doors, by name",
     .flags = THR_NAMED | THR_WHOLE, .record = &door_record},
    {0},
};

static const thr_param_t passages_params[] = {
    {THR_FIELD(section_t, list, THR_RECORD), NULL, NULL, "The passages",
     .flags = THR_LIST | THR_WHOLE, .record = &one_way_record},
    {0},
};

static const thr_element_type_t elements[] = {
    {"section",
     "doors",
     "Doors, barriers and signals that open and shut",
     {sizeof(section_t), doors_params},
     .prepare = prepare_doors,
     .attach = attach_doors},
    {"section",
     "one_way",
     "Lines that people cross in one direction only",
     {sizeof(section_t), passages_params},
     .prepare = prepare_one_way},
    {0},
};

const thr_module_t thr_module_doors = {"doors", elements};
