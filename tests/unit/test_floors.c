/* Floors, stairs and seating. */
#include "sim/wayfinding/flow.h"
#include "tests/support/walks.h"

#define SPEEDS "speed: 1.3, stair_speed_up: 0.5, stair_speed_down: 0.8"

/* Two halls of 20 by 10, one above the other, with a flight in their middle. */
#define HALLS                                                                                      \
    "floors: {low: {height: 0, area: {box: [0, 0, 20, 10]}},\n"                                    \
    "         high: {height: 4, area: {box: [0, 0, 20, 10]}}}\n"
#define FLIGHT "stairs: {main: {area: {box: [6, 4, 14, 6]}, up: [1, 0], from: low, to: high}}\n"

/* Seconds for the 6 m between x = 7 and x = 13, in either direction. */
static double time_on_stair(const char *site, const char *crowd)
{
    thr_world_t *world = thr_test_world(thr_test_text("%scrowds: [{%s, " SPEEDS "}]", site, crowd));
    double seconds = 0;
    while (!thr_test_run(world, thr_world_time(world) + world->dt) && thr_world_time(world) < 60)
        seconds += fabs(thr_agent_position(&world->agents, 0).x - 10) < 3 ? world->dt : 0;
    CU_ASSERT(world->progress->finished);
    thr_test_free(world);
    return seconds;
}

static void stairs_have_a_speed_up_and_a_speed_down(void)
{
    static const char *const sites[] = {
        HALLS FLIGHT "goals: {top: {at: [18, 5], floor: high}, foot: {at: [2, 5]}}\n",
        "area: {box: [0, 4, 20, 6]}\nstairs: {main: {area: {box: [6, 4, 14, 6]}, up: [1, 0]}}\n"
        "goals: {top: {at: [18, 5]}, foot: {at: [2, 5]}}\n"};
    static const char *const descents[] = {"at: [[18, 5]], floor: high, route: [foot]",
                                           "at: [[18, 5]], route: [foot]"};
    for (int i = 0; i < 2; i++) {
        CU_ASSERT_DOUBLE_EQUAL(time_on_stair(sites[i], "at: [[2, 5]], route: [top]"), 6 / 0.5, 0.2);
        CU_ASSERT_DOUBLE_EQUAL(time_on_stair(sites[i], descents[i]), 6 / 0.8, 0.2);
    }
}

static void a_goal_overhead_is_reached_by_the_stair(void)
{
    thr_walk_log_t walk =
        thr_test_walk(90, HALLS FLIGHT "goals: {up: {at: [17, 5], floor: high}}\n"
                                       "crowds: [{at: [[17, 5]], " SPEEDS ", route: [up]}]");
    CU_ASSERT(walk.arrived && walk.crossings == 0 && walk.bounds.min.x < 6);
    CU_ASSERT(walk.z_low == 0 && walk.z_high == 4);
}

static void a_flight_is_an_obstacle_to_those_who_stay_on_their_floor(void)
{
    static const char *const floors[] = {"low", "high"};
    for (int i = 0; i < 4; i++) {
        thr_walk_log_t walk = thr_test_walk(
            40,
            HALLS FLIGHT "goals: {end: {at: [%d, 5], floor: %s}}\n"
                         "crowds: [{at: [[%d, 5]], floor: %s, " SPEEDS ", route: [end]}]",
            i / 2 ? 2 : 18, floors[i % 2], i / 2 ? 18 : 2, floors[i % 2]);
        CU_ASSERT(walk.arrived && walk.z_low == walk.z_high && walk.metres < 18);
    }
}

static void flights_may_stand_above_each_other(void)
{
    thr_walk_log_t walk = thr_test_walk(
        120, "floors: {a: {height: 0, area: &hall {box: [0, 0, 12, 6]}},\n"
             "  b: {height: 3, area: *hall}, c: {height: 6, area: *hall}}\n"
             "stairs: {one: {area: &well {box: [4, 0, 8, 1.5], angle: 10}, up: [1, 0], from: b, "
             "to: a},\n"
             "  two: {area: *well, up: [1, 0], from: b, to: c}}\n"
             "goals: {out: {at: [1, 5]}}\ncrowds: [{at: [[1, 5]], floor: c, route: [out]}]");
    CU_ASSERT(walk.arrived && walk.crossings == 0 && walk.z_low == 0 && walk.z_high == 6);
}

static void a_wide_flight_on_a_large_site_is_walked_down_its_middle(void)
{
    thr_walk_log_t walk = thr_test_walk(
        90, "floors: {low: {height: 0, area: &site {box: [0, 0, 400, 400]}},\n"
            "  high: {height: 10, area: *site}}\n"
            "stairs: {wide: {area: {box: [10, 10, 26, 30]}, up: [1, 0], from: low, to: high}}\n"
            "goals: {out: {at: [5, 20]}}\ncrowds: [{at: [[30, 20]], floor: high, route: [out]}]");
    CU_ASSERT(walk.arrived && walk.z_low == 0 && walk.metres < 25.5);
}

/* A hall with a wall that one can go round, or cross by a bridge. */
static void the_cost_of_stairs_decides_the_route(void)
{
    static const char plan[] =
        "planner: {flow_field: {stair_cost: %d}}\n"
        "floors: {hall: {height: 0, area: {box: [0, 0, 20, 14]}, obstacles: {box: [9, 0, 11, "
        "12]}},\n"
        "  bridge: {height: 3, area: {box: [8, 1, 12, 3]}}}\n"
        "stairs: {west: {area: {box: [4, 1, 8, 3]}, up: [1, 0], from: hall, to: bridge},\n"
        "  east: {area: {box: [12, 1, 16, 3]}, up: [-1, 0], from: hall, to: bridge}}\n"
        "goals: {out: {at: [19, 2]}}\ncrowds: [{at: [[1, 2]], route: [out]}]";
    thr_walk_log_t over = thr_test_walk(90, plan, 1), round = thr_test_walk(90, plan, 4);
    CU_ASSERT(over.arrived && over.z_high == 3 && over.bounds.max.y < 3);
    CU_ASSERT(round.arrived && round.z_high == 0 && round.bounds.max.y > 12);
}

static void people_are_placed_beside_flights_and_may_share_a_spot_across_floors(void)
{
    thr_world_t *world = thr_test_world(
        HALLS FLIGHT "goals: {out: {at: [1, 1]}}\ncrowds:\n"
                     "- {area: {box: [0, 0, 20, 10]}, count: 400, route: [out]}\n"
                     "- {area: {box: [0, 0, 20, 10]}, count: 400, floor: high, route: [out]}");
    for (thr_row_t row = 0; row < world->table.count; row++) {
        CU_ASSERT_EQUAL(world->agents.z[row], world->agents.id[row] < 400 ? 0 : 4);
        CU_ASSERT(
            !thr_box_has((thr_box_t){{6, 4}, {14, 6}}, thr_agent_position(&world->agents, row)));
    }
    CU_ASSERT_EQUAL(world->table.count, 800);
    thr_test_free(world);
}

static void a_door_shuts_one_floor_only(void)
{
    thr_world_t *world = thr_test_world(
        HALLS FLIGHT "doors: {curtain: {line: 'LINESTRING (3 0, 3 10)', floor: high, shut: true}}\n"
                     "goals: {below: {at: [1, 1]}, above: {at: [1, 1], floor: high}}\n"
                     "crowds: [{at: [[5, 1]], route: [below]}]");
    CU_ASSERT_DOUBLE_EQUAL(thr_walking_distance(world, (thr_vec_t){5, 1}, 0, 0.2F, 0), 4, 1e-6);
    CU_ASSERT_DOUBLE_EQUAL(thr_walking_distance(world, (thr_vec_t){5, 1}, 4, 0.2F, 1),
                           THR_TOLL_METRES + 4, 0.3);
    thr_test_free(world);
}

static void a_teleport_keeps_to_the_floor_where_it_can(void)
{
    static const char plan[] =
        "floors: {low: {height: 0, area: {box: [0, 0, 30, 10]}},\n"
        "  high: {height: 4, area: {box: [0, 0, 20, 10]}}}\n" FLIGHT
        "states: {A: {actions: {teleport: {box: [%s]}}}}\n"
        "crowds: [{area: {box: [0, 0, 20, 10]}, count: 200, floor: high, state: A}]";
    thr_world_t *world = thr_test_world(thr_test_text(plan, "5, 3, 25, 7"));
    for (thr_row_t row = 0; row < world->table.count; row++) {
        thr_vec_t at = thr_agent_position(&world->agents, row);
        CU_ASSERT(world->agents.z[row] == 4 && at.x < 19.81);
        CU_ASSERT(!thr_box_has((thr_box_t){{6, 4}, {14, 6}}, at));
    }
    thr_test_free(world);
    world = thr_test_world(thr_test_text(plan, "22, 3, 25, 7"));
    CU_ASSERT_EQUAL(thr_column_max(world, world->agents.z), 0);
    thr_test_free(world);
    CU_ASSERT(thr_test_refused(thr_test_text(plan, "40, 3, 45, 7"), "outside the walkable area"));
}

static void faulty_buildings_are_refused(void)
{
    static const char *const cases[][2] = {
        {HALLS, "goal 'out' is unreachable"},
        {HALLS FLIGHT "area: {box: [0, 0, 20, 10]}", "'floors' replaces"},
        {HALLS FLIGHT "planner: nav_mesh", "use flow_field"},
        {HALLS "stairs: {s: {area: {box: [6, 4, 24, 6]}, up: [1, 0], from: low, to: high}}",
         "the head of stair 's', at (24.02, 5.00), does not open onto floor 'high'"},
        {HALLS "stairs: {s: {area: {circle: [6, 4], radius: 1}, up: [1, 0], from: low, to: high}}",
         "four corners"},
        {HALLS "stairs: {s: {area: {box: [6, 4, 9, 6]}, up: [1, 0], from: low, to: low}}",
         "neither rises nor falls"},
        {HALLS "stairs: {s: {area: {box: [6, 4, 9, 6]}, up: [0, 0]}}", "a direction"},
        {"floors: {hihg: {height: 0, area: {box: [0, 0, 9, 9]}}}", "did you mean 'hihg'"},
        {"area: {box: [0, 0, 9, 9]}", "there is no floor 'high'"},
    };
    for (size_t i = 0; i < THR_COUNT(cases); i++)
        CU_ASSERT(thr_test_refused(thr_test_text("%s\ngoals: {out: {at: [1, 1], floor: high}}\n"
                                                 "crowds: [{at: [[2, 2]], route: [out]}]",
                                                 cases[i][0]),
                                   cases[i][1]));
}

static void spectators_leave_their_seats_by_the_aisles(void)
{
    thr_world_t *world =
        thr_test_world("area: {box: [-6, -3, 6, 4]}\ngoals: {out: {area: {box: [-6, -3, 6, -2]}}}\n"
                       "crowds: [{place: {seating: {front: [0, 0], rows: 4, seats: 6, blocks: 2}}, "
                       "route: [out]}]");
    CU_ASSERT_EQUAL(world->table.count, 48);
    thr_vec_t last = thr_agent_position(&world->agents, thr_test_row(world, 47));
    CU_ASSERT(thr_distance(last, (thr_vec_t){-3.35, 2.85}) < 1e-5);
    thr_walk_log_t walk = thr_test_follow(world, 45, 90);
    CU_ASSERT(walk.arrived && walk.crossings == 0 && walk.bounds.min.x < -3.6);
    CU_ASSERT(thr_test_run(world, 90));
    thr_test_free(world);
}

THR_TEST_MAIN(TEST(stairs_have_a_speed_up_and_a_speed_down),
              TEST(a_goal_overhead_is_reached_by_the_stair),
              TEST(a_flight_is_an_obstacle_to_those_who_stay_on_their_floor),
              TEST(flights_may_stand_above_each_other),
              TEST(a_wide_flight_on_a_large_site_is_walked_down_its_middle),
              TEST(the_cost_of_stairs_decides_the_route),
              TEST(people_are_placed_beside_flights_and_may_share_a_spot_across_floors),
              TEST(a_door_shuts_one_floor_only), TEST(a_teleport_keeps_to_the_floor_where_it_can),
              TEST(faulty_buildings_are_refused), TEST(spectators_leave_their_seats_by_the_aisles))
