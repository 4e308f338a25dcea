/* A group walks at the pace of its slowest member. Those who are ahead of its centre hold back,
 * those behind hurry, and those far to one side turn in. This changes only the preferred velocity,
 * so it works with every model, and never enough to keep anybody from their goal.
 *
 * A few times a second each rank sums up the members that it holds. Only the sums of groups that
 * are incomplete on a rank travel, so members find each other at any distance. */
#include "sim/people/groups.h"

#include <string.h>

#include "base/hash.h"
#include "sim/space/nearby.h"
#include "sim/states/steered.h"

#define GLANCE 0.25   /* s between looks at the others */
#define ABREAST 0.35  /* m from the centre to the side, per other member, that is no straying */
#define IN_STEP 0.1   /* m, likewise ahead or behind */
#define EAGERNESS 0.6 /* change of speed, or tangent of the turn, per metre of straying */
#define SLOWEST_SHARE 0.2
#define FASTEST_SHARE 1.3
#define SHARPEST_TURN 0.5 /* a tangent */

typedef struct {
    int64_t first_id;         /* names the group */
    int32_t size;             /* 0 for somebody who walks alone */
    float pace;               /* m/s; 0 while there are no others */
    float centre_x, centre_y; /* from the agent, at the last glance */
} membership_t;

typedef struct {
    int64_t first_id;
    int64_t x, y; /* sums of positions */
    int32_t count, size;
    double pace;
} sums_t;

typedef struct {
    membership_t *member;
    thr_group_t *latest;  /* per crowd: where thr_group_of() has got to */
    thr_group_t *earlier; /* per crowd: where it last went back to, as sources that look ahead do */
    const thr_distribution_t **sizes; /* per crowd; NULL if it has no groups */
    THR_ARRAY(sums_t) sums;
    thr_map_t index; /* from first_id to one more than its place in `sums` */
    thr_bytes_t shared;
} groups_t;

static const thr_property_t properties[] = {
    {"group_size", "1", NULL, "How many of a crowd keep together; drawn once per group", 1, 1000},
    {0},
};

static void release(void *data)
{
    groups_t *self = data;
    free(self->sums.items);
    free(self->shared.items);
    thr_map_free(&self->index);
}

static groups_t *groups_of(thr_world_t *world)
{
    return thr_world_service(world, "groups", sizeof(groups_t), release, NULL);
}

static thr_group_t find_group(groups_t *self, const thr_scenario_t *scenario, ptrdiff_t c,
                              int64_t index)
{
    const thr_crowd_t *crowd = &THR_ITEM(scenario->crowds, thr_crowd_t, c);
    thr_group_t *group = &self->latest[c];
    if (!self->sizes[c])
        return (thr_group_t){index, index + 1};
    bool goes_back = index < group->begin;
    if (goes_back)
        *group = self->earlier[c].begin <= index ? self->earlier[c] : (thr_group_t){0, 0};
    while (group->end <= index) {
        thr_random_t random = thr_random((uint64_t)scenario->seed, thr_hash_text("groups"),
                                         crowd->first_id + group->end, 0);
        int64_t size = llrint(thr_distribution_draw(self->sizes[c], &random));
        *group = (thr_group_t){group->end, group->end + THR_MAX(size, 1)};
    }
    if (goes_back)
        self->earlier[c] = *group;
    return (thr_group_t){group->begin, THR_MIN(group->end, crowd->count)};
}

bool thr_crowd_has_groups(thr_world_t *world, const thr_crowd_t *crowd)
{
    const thr_crowd_t *crowds = world->scenario->crowds.items;
    return groups_of(world)->sizes[crowd - crowds];
}

thr_group_t thr_group_of(thr_world_t *world, const thr_crowd_t *crowd, int64_t index)
{
    const thr_crowd_t *crowds = world->scenario->crowds.items;
    return find_group(groups_of(world), world->scenario, crowd - crowds, index);
}

static void enrol(void *data, thr_world_t *world, thr_rows_t rows)
{
    groups_t *self = data;
    for (int32_t i = 0; i < rows.count; i++) {
        thr_row_t row = rows.items[i];
        int32_t c = world->agents.crowd[row];
        if (c < 0)
            continue;
        int64_t first_id = THR_ITEM(world->scenario->crowds, thr_crowd_t, c).first_id;
        thr_group_t group = find_group(self, world->scenario, c, world->agents.id[row] - first_id);
        if (group.end - group.begin > 1)
            self->member[row] =
                (membership_t){first_id + group.begin, (int32_t)(group.end - group.begin)};
    }
}

/* Adds to the sums of a group; with `is_wanted` false, only if this rank has members of it. */
static void add_sums(groups_t *self, sums_t part, bool is_wanted)
{
    uint64_t key = (uint64_t)part.first_id;
    uint64_t *place = is_wanted ? thr_map_put(&self->index, key) : thr_map_find(&self->index, key);
    if (!place)
        return;
    if (*place == 0) {
        THR_PUSH(self->sums, (sums_t){part.first_id, .size = part.size, .pace = INFINITY});
        *place = self->sums.count;
    }
    sums_t *sums = &self->sums.items[*place - 1];
    sums->x += part.x;
    sums->y += part.y;
    sums->count += part.count;
    sums->pace = THR_MIN(sums->pace, part.pace);
}

static void sum_up(groups_t *self, thr_world_t *world)
{
    const thr_agents_t *agents = &world->agents;
    thr_map_free(&self->index);
    self->sums.count = self->shared.count = 0;
    for (thr_row_t row = 0; row < world->table.count; row++) {
        const membership_t *member = &self->member[row];
        if (member->size &&
            !THR_ITEM(world->scenario->states, thr_state_t, agents->state[row]).final)
            add_sums(self,
                     (sums_t){member->first_id, agents->x[row], agents->y[row], 1, member->size,
                              agents->speed[row]},
                     true);
    }
    for (size_t i = 0; i < self->sums.count; i++) {
        sums_t *sums = &self->sums.items[i];
        if (sums->count < sums->size) {
            thr_bytes_append(&self->shared, sums, sizeof *sums);
            sums->x = sums->y = sums->count = 0; /* they come back with the others' */
        }
    }
    world->team->gather(world->team, &self->shared);
    for (size_t at = 0; at < self->shared.count; at += sizeof(sums_t)) {
        sums_t part;
        memcpy(&part, self->shared.items + at, sizeof part);
        add_sums(self, part, false);
    }
}

static void glance(groups_t *self, thr_world_t *world, thr_row_t row)
{
    membership_t *member = &self->member[row];
    *member = (membership_t){member->first_id, member->size};
    if (THR_ITEM(world->scenario->states, thr_state_t, world->agents.state[row]).final)
        return;
    const sums_t *sums = &self->sums.items[*thr_map_find(&self->index, member->first_id) - 1];
    if (sums->count < 2)
        return;
    member->pace = (float)sums->pace;
    thr_vec_t way = {thr_to_metres(sums->x / sums->count - world->agents.x[row]),
                     thr_to_metres(sums->y / sums->count - world->agents.y[row])};
    /* Across a wall, the centre says nothing about who is ahead. */
    float distance = (float)thr_length(way);
    thr_vec_t position = thr_agent_position(&world->agents, row);
    thr_wall_filter_t filter = thr_wall_filter(world, row);
    if (world->agents.clearance[row] > distance + 0.01F ||
        !thr_walls_block(&world->scenario->walls, position, thr_add(position, way), &filter)) {
        member->centre_x = (float)way.x;
        member->centre_y = (float)way.y;
    }
}

static double beyond(double value, double slack)
{
    return value - thr_clamp(value, -slack, slack);
}

static void keep_with_group(const membership_t *member, thr_agents_t *agents, thr_row_t row)
{
    thr_vec_t heading = {agents->want_x[row], agents->want_y[row]};
    thr_vec_t centre = {member->centre_x, member->centre_y};
    double behind = beyond(thr_dot(heading, centre), IN_STEP * (member->size - 1));
    double aside = beyond(thr_cross(heading, centre), ABREAST * (member->size - 1));
    double share = thr_clamp(1 + EAGERNESS * behind, SLOWEST_SHARE, FASTEST_SHARE);
    thr_vec_t turn = {1, thr_clamp(EAGERNESS * aside, -SHARPEST_TURN, SHARPEST_TURN)};
    /* Stairs, crowding and the like have scaled the person's own speed, and scale the pace alike.
     */
    double speed = agents->want_speed[row] * share * THR_MIN(member->pace / agents->speed[row], 1);
    thr_agent_want(agents, row, thr_unit(thr_rotate(heading, turn)), speed);
}

static void keep_together(void *data, thr_world_t *world)
{
    groups_t *self = data;
    bool looks = world->step % THR_MAX(llrint(GLANCE / world->dt), 1) == 0;
    if (looks)
        sum_up(self, world);
    const thr_given_velocity_t *steered = thr_steered(world);
    for (thr_row_t row = 0; row < world->table.count; row++) {
        if (looks && self->member[row].size)
            glance(self, world, row);
        if (self->member[row].pace > 0 && world->agents.want_speed[row] > 0 &&
            !thr_is_steered(steered, row))
            keep_with_group(&self->member[row], &world->agents, row);
    }
}

static bool attach(thr_world_t *world, thr_error_t *error)
{
    (void)error;
    const thr_scenario_t *scenario = world->scenario;
    size_t count = (size_t)scenario->crowds.count;
    groups_t *self = groups_of(world);
    self->latest = thr_arena_alloc(&world->arena, count, sizeof *self->latest);
    self->earlier = thr_arena_alloc(&world->arena, count, sizeof *self->earlier);
    self->sizes = thr_arena_alloc(&world->arena, count, sizeof(void *));
    bool any = false;
    for (size_t c = 0; c < count; c++) {
        const thr_crowd_t *crowd = &THR_ITEM(scenario->crowds, thr_crowd_t, c);
        int32_t profile = crowd->profile.count ? THR_ITEM(crowd->profile, int32_t, 0) : -1;
        const thr_distribution_t *size = thr_setting_for(scenario, crowd, profile, &properties[0]);
        if (size->kind != THR_CONSTANT || size->a > 1) {
            self->sizes[c] = size;
            any = true;
        }
    }
    if (!any)
        return true;
    thr_table_bind(&world->table, (thr_component_t){"group", sizeof(membership_t), THR_MIGRATED},
                   &self->member);
    THR_PUSH(world->on_created, (thr_observer_t){enrol, self});
    thr_world_add_system(world, (thr_system_t){"groups", THR_PHASE_PLAN, keep_together, self, "x y",
                                               "want_x want_y want_speed group", .after = "plan"});
    return true;
}

const thr_module_t thr_module_groups = {"groups", .properties = properties, .attach = attach};
