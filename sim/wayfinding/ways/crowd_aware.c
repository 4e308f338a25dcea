#include "sim/wayfinding/ways/crowd_aware.h"

#include "sim/states/steps.h"
#include "sim/states/straight.h"
#include "sim/wayfinding/flow.h"
#include "sim/wayfinding/planner.h"
#include "sim/wayfinding/ways/pedestrian.h"
#include "sim/wayfinding/ways/swerve.h"

#define LOOK_SECONDS 0.5    /* between looks at the crowd nearby */
#define NEAR_GOAL 1.0       /* m within which people aim afresh in every step */
#define LONE_BERTH 0.03     /* m between a corner and the body of somebody who is alone */
#define SHORTEST_RANGE 0.15 /* m that a bearing lasts at least */
#define CROWDED_RANGE 0.03  /* the same in a crowd, where people are pushed about */
#define CHASING_RANGE 0.2   /* m that it lasts at most toward a goal that moves */
#define LEAP 16.0           /* m from where a bearing was taken that nobody gets on foot */
#define CROWDED 1.0         /* people per square metre */
#define REVIEW_ODDS 0.35    /* at each count of queues, so that a crowd does not change as one */
#define LEANING_IN 0.7      /* of the sideways velocity, which they steer against round a corner */
#define LEEWAY 0.3F         /* m to either side of a bearing's line within which it holds */
#define LEEWAY_SHARE 0.05F  /* of its range, more */
#define ON_LINE 0.2F        /* m */
#define HELD_PACE 0.3F      /* of the speed that somebody wants */

enum { LOOKS_PER_COUNT = 4, TILES_PER_COUNT = 1000 };
enum {
    HAS_COMPANY = 1 << 0,
    IS_SWERVING = 1 << 1,
    IS_HEMMED = 1 << 2,
    IN_CROWD = 1 << 3,
    SURROUNDINGS = HAS_COMPANY | IN_CROWD
};

/* A point to walk toward while one stays near the line to it, which spares most steps all thought.
 * A column; zero is none. */
typedef struct {
    int32_t x, y;       /* the low bits of where it was taken */
    float way_x, way_y; /* the direction of the point from there */
    float distance, range;
    uint16_t doors; /* changes with them; another goal clears the bearing */
    uint16_t flags;
} bearing_t;

/* What all planners of this kind in a world share. */
typedef struct {
    thr_ways_t *ways;
    thr_crowd_map_t crowd;
    int64_t look_steps, count_steps; /* between looks at the crowd, and between counts of queues */
    bearing_t *bearings;
    thr_course_t *courses;
    float *awareness;
} shared_t;

typedef struct {
    double clearance, stair_cost, memory;
    shared_t *shared;
} planner_t;

static void review(const planner_t *planner, thr_pedestrian_t *walker)
{
    thr_world_t *world = walker->world;
    thr_row_t row = walker->row;
    thr_temper_t temper = {planner->shared->awareness[row],
                           thr_trait_of(world, row, THR_TRAIT_PATIENCE),
                           {world->agents.want_x[row], world->agents.want_y[row]}};
    if (thr_course_review(walker->course, &walker->who, &temper))
        thr_pedestrian_take_outlook(walker);
}

static inline void follow(thr_agents_t *agents, thr_row_t row, const bearing_t *bearing, float x,
                          float y)
{
    x = bearing->way_x * bearing->distance - x;
    y = bearing->way_y * bearing->distance - y;
    float inverse = 1 / sqrtf(x * x + y * y + 1e-12F);
    agents->want_x[row] = x * inverse;
    agents->want_y[row] = y * inverse;
    agents->want_speed[row] = agents->speed[row];
}

/* Inertia would carry somebody who has the room wide of a corner. */
static thr_vec_t lean_in(const thr_agents_t *agents, thr_row_t row, thr_vec_t direction)
{
    thr_vec_t velocity = {agents->vx[row], agents->vy[row]};
    double drift =
        thr_cross(direction, velocity) / fmax(agents->speed[row], thr_length(velocity) + 1e-6);
    return thr_unit(thr_rotate(direction, (thr_vec_t){1, -LEANING_IN * drift}));
}

static void take_bearing(const planner_t *planner, thr_pedestrian_t *walker, bearing_t *bearing,
                         thr_vec_t aim, bool stops_there)
{
    thr_agents_t *agents = &walker->world->agents;
    thr_row_t row = walker->row;
    bool has_company = bearing->flags & HAS_COMPANY;
    double berth = agents->radius[row] + LONE_BERTH;
    berth = has_company ? fmax(berth, planner->clearance) : berth;
    thr_outlook_t view = thr_course_view(walker->course, &walker->who);
    thr_heading_t heading = thr_heading_for(
        &walker->who, &view, aim, (thr_manner_t){berth, stops_there, bearing->flags & IN_CROWD});
    double range = fmax(heading.range, bearing->flags & IN_CROWD ? CROWDED_RANGE : SHORTEST_RANGE);
    if (agents->goal[row] >= 0 && !walker->who.target.is_lasting)
        range = fmin(range, CHASING_RANGE);
    if (!has_company && heading.range < 1)
        heading.direction = lean_in(agents, row, heading.direction);
    bearing->way_x = (float)heading.direction.x;
    bearing->way_y = (float)heading.direction.y;
    bearing->distance = (float)fmax(thr_distance(walker->who.at, aim), 0.5);
    bearing->range = (float)range;
    bearing->flags = (bearing->flags & ~IS_HEMMED) | (heading.is_hemmed ? IS_HEMMED : 0);
    follow(agents, row, bearing, 0, 0);
}

typedef struct {
    bool has_leapt, is_on_line, may_swerve, reviews;
    bool is_crowded; /* for the first time on this errand, and where there are straits */
} occasion_t;

static void think(const planner_t *planner, thr_pedestrian_t *walker, bearing_t *bearing,
                  occasion_t occasion)
{
    thr_world_t *world = walker->world;
    thr_agents_t *agents = &world->agents;
    thr_row_t row = walker->row;
    thr_course_t *course = walker->course;
    if (occasion.is_crowded) {
        course->shuns_straits = true;
        course->purpose = 0;
    }
    if (occasion.reviews && !occasion.has_leapt && course->sheet == walker->who.sheet &&
        course->purpose == thr_plan_purpose(world, row, walker->detours))
        review(planner, walker);
    thr_vec_t bend = thr_pedestrian_find_bend(walker, occasion.has_leapt,
                                              occasion.is_on_line && !occasion.reviews),
              aim = bend;
    thr_vec_t present = {bearing->way_x, bearing->way_y};
    bool was_swerving = bearing->flags & IS_SWERVING;
    *bearing = (bearing_t){(int32_t)agents->x[row], (int32_t)agents->y[row],
                           .doors = bearing->doors, .flags = bearing->flags & SURROUNDINGS};
    if (course->count == 0 &&
        thr_distance(walker->who.at, bend) < NEAR_GOAL + agents->speed[row] * world->dt) {
        thr_head_for(world, row, bend);
        return;
    }
    if (occasion.may_swerve &&
        thr_swerve(&planner->shared->crowd, course, &walker->who, bend,
                   was_swerving ? present : thr_unit(thr_sub(bend, walker->who.at)), &aim)) {
        bearing->flags |= IS_SWERVING;
        take_bearing(planner, walker, bearing, aim, false);
        bearing->range = fmaxf(bearing->range, (float)(2 * LOOK_SECONDS) * agents->speed[row]);
        return;
    }
    take_bearing(planner, walker, bearing, bend, course->count == 0);
}

static bool is_time_to_review(shared_t *shared, const thr_world_t *world, thr_row_t row)
{
    thr_course_t *course = &shared->courses[row];
    int64_t look = world->step / shared->look_steps;
    if ((look + world->agents.id[row]) % LOOKS_PER_COUNT != 0 || shared->awareness[row] == 0 ||
        !thr_queues_near(&shared->ways->queues, &shared->ways->atlas,
                         thr_agent_position(&world->agents, row), shared->awareness[row]))
        return false;
    if (course->resolve > 0) {
        course->resolve--;
        return false;
    }
    return thr_trait_of(world, row, THR_TRAIT_LUCK + (uint64_t)look) < REVIEW_ODDS;
}

static bool is_held_up(const thr_world_t *world, thr_row_t row)
{
    const thr_agents_t *agents = &world->agents;
    float made = agents->vx[row] * agents->want_x[row] + agents->vy[row] * agents->want_y[row];
    return agents->want_speed[row] > 0 && made < HELD_PACE * agents->want_speed[row] &&
           (double)(world->step - agents->entered[row]) * world->dt > 2 * LOOK_SECONDS;
}

/* Notes whether the agent has company, and what else this look at the crowd calls for. */
static occasion_t look_round(shared_t *shared, const thr_world_t *world, thr_row_t row)
{
    const thr_agents_t *agents = &world->agents;
    bearing_t *bearing = &shared->bearings[row];
    thr_vec_t at = thr_agent_position(agents, row);
    thr_atlas_t *atlas = &shared->ways->atlas;
    int32_t sheet = thr_atlas_sheet(atlas, at, agents->z[row]);
    const thr_crowd_cell_t *here = thr_crowd_at(&shared->crowd, sheet, at);
    bool has_company = thr_crowd_has_company(&shared->crowd, row);
    bool is_in_crowd = here->people > 0;
    /* Whoever is held up does as in a crowd, however few stand in the way. */
    if (!is_in_crowd && is_held_up(world, row)) {
        has_company = is_in_crowd = true;
        bearing->range = 0;
    }
    bearing->flags = (bearing->flags & ~SURROUNDINGS) | (has_company ? HAS_COMPANY : 0) |
                     (is_in_crowd ? IN_CROWD : 0);
    return (occasion_t){
        .is_crowded =
            here->people > CROWDED * THR_PER_PERSON && !shared->courses[row].shuns_straits &&
            thr_region_has_straits(&atlas->regions.items[thr_atlas_tile(atlas, sheet, at)]),
        .may_swerve = (bearing->flags & IS_SWERVING) ||
                      (!(bearing->flags & IS_HEMMED) &&
                       thr_swerve_is_tempting(&shared->crowd, sheet, at,
                                              (thr_vec_t){bearing->way_x, bearing->way_y})),
        .reviews = is_time_to_review(shared, world, row)};
}

static bool is_time_to_look(const shared_t *shared, const thr_world_t *world)
{
    return world->step % shared->look_steps == 0;
}

static inline bool still_holds(const bearing_t *bearing, float x, float y, uint16_t doors)
{
    float aside = bearing->way_x * y - bearing->way_y * x, range = bearing->range;
    return (bearing->doors == doors) & (x * x + y * y < range * range) &
           (fabsf(aside) < LEEWAY + LEEWAY_SHARE * range);
}

static void attend_to(const planner_t *planner, thr_world_t *world, thr_row_t row,
                      thr_detours_t detours, occasion_t occasion)
{
    shared_t *shared = planner->shared;
    bearing_t *bearing = &shared->bearings[row];
    if (!world->agents.wall_mask[row]) {
        thr_head_for(world, row, thr_goal_target(world, row));
        return;
    }
    float x = thr_grid_offset(bearing->x, (int32_t)world->agents.x[row]);
    float y = thr_grid_offset(bearing->y, (int32_t)world->agents.y[row]);
    float aside = bearing->way_x * y - bearing->way_y * x, range = bearing->range;
    occasion.has_leapt = x * x + y * y > LEAP * LEAP;
    occasion.is_on_line = range > 1 && fabsf(aside) < ON_LINE && !(bearing->flags & IS_SWERVING) &&
                          x * x + y * y < (range + 1) * (range + 1);
    bearing->doors = (uint16_t)detours.key;
    thr_pedestrian_t walker = {world, row, detours, planner->stair_cost, &shared->courses[row]};
    thr_pedestrian_meet(&walker, shared->ways);
    think(planner, &walker, bearing, occasion);
}

/* Lets the rows walk on whose bearing holds, and lists the others. */
static int32_t walk_on(const shared_t *shared, thr_agents_t agents, thr_rows_t rows, uint16_t doors,
                       thr_row_t *others)
{
    int32_t count = 0;
    for (int32_t i = 0; i < rows.count; i++) {
        thr_row_t row = rows.items[i];
        const bearing_t *bearing = &shared->bearings[row];
        float x = thr_grid_offset(bearing->x, (int32_t)agents.x[row]);
        float y = thr_grid_offset(bearing->y, (int32_t)agents.y[row]);
        if (still_holds(bearing, x, y, doors)) {
            follow(&agents, row, bearing, x, y);
            continue;
        }
        others[count++] = row;
        __builtin_prefetch(&shared->courses[row]);
        __builtin_prefetch(&shared->courses[row].count);
    }
    return count;
}

static void steer(void *self, thr_world_t *world, thr_rows_t rows)
{
    const planner_t *planner = self;
    shared_t *shared = planner->shared;
    if (!shared) {
        THR_KERNEL_FOR(world->simd, thr_head_straight)(world, rows);
        return;
    }
    thr_detours_t detours = thr_ways_refresh(shared->ways, world);
    thr_row_t calm[THR_BATCH], others[THR_BATCH];
    THR_REQUIRE(rows.count <= THR_BATCH);
    if (is_time_to_look(shared, world)) {
        thr_crowd_map_draw(&shared->crowd);
        int32_t count = 0;
        for (int32_t i = 0; i < rows.count; i++) {
            occasion_t occasion = look_round(shared, world, rows.items[i]);
            if (occasion.may_swerve || occasion.reviews || occasion.is_crowded)
                attend_to(planner, world, rows.items[i], detours, occasion);
            else
                calm[count++] = rows.items[i];
        }
        rows = (thr_rows_t){calm, count};
    }
    int32_t count = walk_on(shared, world->agents, rows, (uint16_t)detours.key, others);
    for (int32_t i = 0; i < count; i++)
        attend_to(planner, world, others[i], detours, (occasion_t){0});
}

static void forget_course(void *self, thr_world_t *world, thr_row_t row)
{
    (void)world;
    shared_t *shared = ((planner_t *)self)->shared;
    if (!shared)
        return;
    shared->courses[row] = (thr_course_t){0};
    shared->bearings[row] = (bearing_t){.flags = shared->bearings[row].flags & SURROUNDINGS};
}

static void survey(void *self, thr_world_t *world)
{
    shared_t *shared = self;
    if (!is_time_to_look(shared, world))
        return;
    thr_crowd_map_survey(&shared->crowd, &shared->ways->atlas, world);
    if (world->step > 0 && world->step % shared->count_steps == 0)
        thr_queues_survey(&shared->ways->queues, &shared->ways->atlas, world);
}

bool thr_crowd_aware_trace(void *self, thr_world_t *world, thr_row_t row, thr_way_t *way)
{
    const planner_t *planner = self;
    if (!planner->shared || !world->agents.wall_mask[row])
        return false;
    thr_ways_t *ways = planner->shared->ways;
    thr_course_t course = planner->shared->courses[row];
    thr_pedestrian_t walker = {world, row, thr_ways_refresh(ways, world), planner->stair_cost,
                               &course};
    thr_pedestrian_meet(&walker, ways);
    thr_pedestrian_trace(&walker, way);
    return true;
}

static void release(void *data)
{
    thr_crowd_map_free(&((shared_t *)data)->crowd);
}

static shared_t *share(thr_world_t *world)
{
    bool is_new;
    shared_t *shared = thr_world_service(world, THR_CROWD_AWARE, sizeof *shared, release, &is_new);
    if (!is_new)
        return shared;
    shared->ways = thr_world_ways(world);
    shared->ways->queues.cells = thr_world_resource(world, "queues", THR_REPLICATED, 0);
    shared->look_steps = THR_MAX(thr_steps_in(world, LOOK_SECONDS), 1);
    /* Each count has the tables above the queues made anew, which takes longer on a large site. */
    shared->count_steps = shared->look_steps * LOOKS_PER_COUNT *
                          (1 + shared->ways->atlas.regions.items[0].tiles / TILES_PER_COUNT);
    thr_table_bind(&world->table, (thr_component_t){"aim", sizeof(bearing_t), THR_MIGRATED},
                   &shared->bearings);
    thr_table_bind(&world->table,
                   (thr_component_t){THR_COURSE_COLUMN, sizeof(thr_course_t), THR_MIGRATED},
                   &shared->courses);
    thr_property_bind(world, "awareness", &shared->awareness);
    thr_world_add_system(world, (thr_system_t){"crowd_survey", THR_PHASE_SETTLE, survey, shared,
                                               .after = "sort", .at_start = true});
    return shared;
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)error;
    planner_t *planner = self;
    if (!thr_flow_is_needed(world->scenario))
        return true;
    planner->shared = share(world);
    if (element != world->scenario->planner)
        return true;
    planner->shared->ways->memory = planner->memory * 1e6;
    planner->shared->ways->stair_cost = planner->stair_cost;
    thr_flow_test_legs(world);
    return true;
}

static const thr_param_t params[] = {
    {THR_FIELD(planner_t, clearance, THR_NUMBER), "0.52", "m",
     "How far from a corner people in a crowd pass, where there is room", 0.1, 2.5},
    {THR_FIELD(planner_t, stair_cost, THR_NUMBER), "2", NULL,
     "How many level metres people would walk to avoid a metre of stairs", 1, 100},
    {THR_FIELD(planner_t, memory, THR_NUMBER), "1024", "MB",
     "How much each rank may keep of what it can work out again", 0, 1e6},
    {0},
};

static const thr_steering_ops_t ops = {{.enter = forget_course, .leave = forget_course}, steer};

static const thr_element_type_t elements[] = {
    {"planner",
     THR_CROWD_AWARE,
     "Takes the quickest way round obstacles, doors, floors, crowds and queues",
     {sizeof(planner_t), params},
     &ops,
     .attach = attach},
    {0},
};

static const thr_property_t properties[] = {
    {"awareness", "60", "m", "How far along their way people know of queues; 0 is not at all", 0,
     1e9},
    {0},
};

const thr_module_t thr_module_crowd_aware = {"crowd_aware", elements, properties};
