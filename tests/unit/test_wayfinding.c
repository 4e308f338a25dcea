/* The planners that work from a plain area: flow_field, road_map and nav_mesh. */
#include <stdio.h>

#include "sim/wayfinding/flow.h"
#include "tests/support/walks.h"

#define FOR_EACH_PLANNER(name)                                                                     \
    for (const char *const *each = PLANNERS, *(name) = *each; (name); (name) = *++each)
#define WALKER "crowds: [{at: [[1, 1]], speed: 1.34, radius: 0.2, route: [out]}]\n"

static const char *const PLANNERS[] = {"crowd_aware", "flow_field", "road_map", "nav_mesh", NULL};

/* A room of 10 by 10 that a wall at x = 5 divides, with openings at y = 1 and y = 9. */
#define TWO_WAYS(near_top)                                                                         \
    "area: {box: [0, 0, 10, 10]}\n"                                                                \
    "obstacles: [{box: [5, 0, 5.2, 0.75]}, {box: [5, " near_top ", 5.2, 8]}]\n"                    \
    "goals: {out: {at: [9, 1]}}\n" WALKER

static void a_goal_in_view_is_walked_to_in_a_straight_line(void)
{
    thr_world_t *world =
        thr_test_world("area: {box: [0, 0, 40, 30]}\nobstacles: [{box: [5, 20, 9, 24]}]\n"
                       "goals: {out: {at: [31, 12]}}\ncrowds: [{at: [[3, 3]], route: [out]}]");
    for (int second = 1; second < 15; second++) {
        thr_test_run(world, second);
        thr_vec_t gone = thr_sub(thr_agent_position(&world->agents, 0), (thr_vec_t){3, 3});
        CU_ASSERT_DOUBLE_EQUAL(thr_cross(thr_unit((thr_vec_t){28, 9}), gone), 0, 0.01);
    }
    thr_test_free(world);
}

static void a_door_is_used_if_the_body_fits(void)
{
    FOR_EACH_PLANNER(planner)
    {
        thr_walk_log_t fits = thr_test_walk(60, "planner: %s\n" TWO_WAYS("1.25"), planner);
        thr_walk_log_t detours = thr_test_walk(60, "planner: %s\n" TWO_WAYS("1.05"), planner);
        CU_ASSERT(fits.arrived && fits.bounds.max.y < 2.5);
        CU_ASSERT(detours.arrived && detours.bounds.max.y > 8 && detours.metres < 20);
    }
}

static void gap_widths_are_exact_at_any_angle(void)
{
    for (int degrees = 0; degrees < 90; degrees += 13) {
        thr_vec_t along = thr_direction(degrees * THR_DEGREE), half = thr_scale(along, 0.225);
        thr_world_t *world = thr_test_world(
            thr_test_text("area: {circle: [0, 0], radius: 5}\ngoals: {out: {at: [%f, %f]}}\n"
                          "obstacles: ['MULTILINESTRING ((%f %f, %f %f), (%f %f, %f %f))']\n"
                          "crowds: [{at: [[%f, %f]], route: [out]}]",
                          -3 * along.y, 3 * along.x, half.x, half.y, 30 * half.x, 30 * half.y,
                          -half.x, -half.y, -30 * half.x, -30 * half.y, -2 * along.y, 2 * along.x));
        thr_vec_t from = {3 * along.y, -3 * along.x};
        double slim = thr_walking_distance(world, from, 0, 0.22F, 0);
        double straight =
            thr_distance(from, THR_ITEM(world->scenario->goals, thr_goal_t, 0).shape->centre);
        CU_ASSERT(slim >= straight && slim < 8); /* so tight a squeeze counts for up to 2 m */
        CU_ASSERT(isinf(thr_walking_distance(world, from, 0, 0.23F, 0)));
        thr_test_free(world);
    }
}

static void unreachable_goals_are_refused(void)
{
    FOR_EACH_PLANNER(planner)
    CU_ASSERT(thr_test_refused(
        thr_test_text("planner: %s\narea: {box: [0, 0, 10, 2]}\ngoals: {out: {at: [9, 1]}}\n"
                      "obstacles: [{box: [5, 0, 6, 1.7]}]\n" WALKER,
                      planner),
        "goal 'out' is unreachable"));
    CU_ASSERT(thr_test_refused(
        "area: {box: [0, 0, 10, 2]}\ngoals: {far: {at: [9, 1]}, home: {at: [2, 1]}}\n"
        "one_way: [{line: 'LINESTRING (5 0, 5 2)', direction: [1, 0]}]\n"
        "crowds: [{at: [[1, 1]], route: [far, home]}]",
        "goal 'home' is unreachable from goal 'far'"));
}

/* JuPedSim's issue 1056: moving a waypoint by 0.1 mm decided between success and a hang. */
static void a_bend_is_insensitive_to_its_waypoint(void)
{
    static const char bend[] =
        "area: POLYGON ((0 0, 12 0, 12 12, 10 12, 10 2, 0 2, 0 0))\nplanner: %s\n"
        "goals: {via: {at: [11, %.4f]}, out: {area: 'LINESTRING (10 12, 12 12)'}}\n"
        "crowds: [{at: [[1, 1]], speed: 1.34, route: [%s out]}]";
    FOR_EACH_PLANNER(planner)
    {
        CU_ASSERT(thr_test_walk(25, bend, planner, 2.0, "").arrived);
        double earliest = INFINITY, latest = 0;
        for (int i = -1; i <= 1; i++) {
            thr_walk_log_t walk = thr_test_walk(25, bend, planner, 2 + i * 1e-4, "via,");
            CU_ASSERT(walk.arrived && walk.crossings == 0);
            earliest = fmin(earliest, walk.seconds);
            latest = fmax(latest, walk.seconds);
        }
        CU_ASSERT(latest - earliest < 0.5);
    }
}

/* Boxes at any angle, which may overlap, between a walker and a goal in a room far from the origin.
 */
static const char *cluttered_room(int seed)
{
    static char text[2048];
    thr_random_t random = thr_random((uint64_t)seed, 0, 0, 0);
    int length =
        sprintf(text, "area: {box: [500000, 0, 500030, 20]}\ngoals: {out: {at: [500029, 19]}}\n"
                      "crowds: [{at: [[500001, 1]], speed: 1.34, route: [out]}]\nobstacles:\n");
    for (int i = 0; i < 10; i++) {
        double x = 500007 + 16 * thr_random_uniform(&random);
        double y = 5 + 10 * thr_random_uniform(&random);
        length += sprintf(text + length, "- {box: [%f, %f, %f, %f], angle: %f}\n", x, y, x + 4,
                          y + 0.4, 360 * thr_random_uniform(&random));
    }
    return text;
}

static void planners_agree_on_the_way_through_clutter(void)
{
    for (int seed = 0; seed < 12; seed++) {
        double shortest = INFINITY, longest = 0;
        FOR_EACH_PLANNER(planner)
        {
            thr_walk_log_t walk =
                thr_test_walk(60, "planner: %s\n%s", planner, cluttered_room(seed));
            CU_ASSERT(walk.arrived && walk.crossings == 0);
            shortest = fmin(shortest, walk.metres);
            longest = fmax(longest, walk.metres);
        }
        CU_ASSERT(longest < 1.08 * shortest);
    }
}

static void distances_do_not_depend_on_the_order_of_questions(void)
{
    enum { POINTS = 200 };
    double distances[2][POINTS];
    for (int order = 0; order < 2; order++) {
        thr_world_t *world = thr_test_world(cluttered_room(1));
        for (int i = 0; i < POINTS; i++) {
            int point = order ? POINTS - 1 - i : i;
            thr_vec_t from = {500000.5 + 0.145 * point, 0.5 + point * 7 % 19};
            distances[order][point] = thr_walking_distance(world, from, 0, 0.2F, 0);
        }
        thr_test_free(world);
    }
    for (int i = 0; i < POINTS; i++)
        CU_ASSERT_EQUAL(distances[0][i], distances[1][i]);
}

static void a_site_of_kilometres_stays_small(void)
{
    thr_world_t *world = thr_test_world(
        "area: {box: [0, 0, 50000, 50000]}\ngoals: {out: {at: [30000, 1000]}}\n"
        "obstacles: ['MULTILINESTRING ((15000 0, 15000 21000), (15000 21001, 15000 50000))']\n"
        "crowds: [{at: [[1, 1000]], route: [out]}]");
    CU_ASSERT_DOUBLE_EQUAL(thr_walking_distance(world, (thr_vec_t){1, 1000}, 0, 0.2F, 0), 50000,
                           1500);
    CU_ASSERT(thr_world_flow(world, NULL)->lattice.cells.count < 1000000);
    thr_test_free(world);
}

static void dropping_fields_changes_nothing(void)
{
    uint64_t hashes[2];
    int kept[2] = {0, 0};
    for (int i = 0; i < 2; i++) {
        thr_world_t *world = thr_test_world(thr_test_text(
            "planner: {flow_field: {memory: %d}}\narea: {box: [0, 0, 8, 6]}\n"
            "obstacles: [{box: [4, 0, 4.2, 4]}]\ngoals: {a: {at: [7, 1]}, b: {at: [1, 1]}}\n"
            "crowds: [{at: [[1, 2]], route: [a, b, a, b]}]",
            100 * i));
        thr_test_run(world, 20);
        hashes[i] = thr_test_hash(world);
        for (int goal = 0; goal < 2; goal++)
            kept[i] += thr_world_flow(world, NULL)->fields[goal] != NULL;
        thr_test_free(world);
    }
    CU_ASSERT_EQUAL(hashes[0], hashes[1]);
    CU_ASSERT(kept[0] == 1 && kept[1] == 2);
}

static void goals_of_every_kind_are_reached_round_a_wall(void)
{
    static const char *const goals[] = {"area: 'LINESTRING (10 0, 10 2)'",
                                        "area: {box: [9.98, 0, 11, 2]}",
                                        "at: [10, 1]",
                                        "area: {circle: [9, 1], radius: 0.5}",
                                        "area: {box: [5.2, 0, 5.25, 1]}",
                                        "at: [0, 0], path: [[9, 1], [7, 1]], speed: 0.3"};
    for (size_t i = 0; i < THR_COUNT(goals); i++) {
        FOR_EACH_PLANNER(planner)
        {
            thr_walk_log_t walk = thr_test_walk(
                30,
                "planner: %s\narea: {box: [0, 0, 10, 8]}\nobstacles: [{box: [5, 0, 5.2, 6]}]\n"
                "goals: {out: {%s}}\n" WALKER,
                planner, goals[i]);
            CU_ASSERT(walk.arrived && walk.bounds.max.y > 6 && walk.metres < 17);
        }
    }
}

static void own_points_are_reached_round_obstacles_without_an_area(void)
{
    thr_walk_log_t walk = thr_test_walk(
        30,
        "obstacles: [{box: [-1, -5, 1, 4]}]\ncrowds: [{at: [[-4, 0]], speed: 1.34, state: Go}]\n"
        "states: {Go: {goal: {mirror: {x: true}}, transitions: {when: arrived, to: Stop}}, "
        "Stop: {final: true}}");
    CU_ASSERT(walk.arrived && walk.bounds.max.y > 4 && walk.metres < 14);
    walk =
        thr_test_walk(30, "obstacles: [{box: [4, -5, 5, 4]}]\ngoals: {out: {at: [9, 1]}}\n" WALKER);
    CU_ASSERT(walk.arrived && walk.bounds.max.y > 4 && walk.metres < 12);
}

static void the_closest_goal_is_the_shortest_walk(void)
{
    static const char *const selectors[] = {"closest", "nearest_on_mesh"};
    for (int i = 0; i < 2; i++) {
        thr_walk_log_t walk =
            thr_test_walk(30,
                          "area: {box: [0, 0, 10, 10]}\nobstacles: [{box: [2, 0, 2.2, 9]}]\n"
                          "goals: {behind: {at: [3, 1]}, along: {at: [1, 8]}}\n"
                          "crowds: [{at: [[1, 1]], route: [{%s: [behind, along]}]}]",
                          selectors[i]);
        CU_ASSERT(walk.arrived && walk.bounds.max.x < 2);
    }
}

static void shut_doors_are_avoided_or_waited_at(void)
{
    static const char plan[] = "planner: %s\n" TWO_WAYS("1.75") "doors: {%s}";
#define NEAR "near: {line: 'LINESTRING (5 0.75, 5 1.75)', "
    FOR_EACH_PLANNER(planner)
    {
        thr_walk_log_t walk = thr_test_walk(60, plan, planner, NEAR "shuts: 1.5}");
        CU_ASSERT(walk.arrived && walk.bounds.max.y > 8 && walk.crossings == 0);
        walk = thr_test_walk(60, plan, planner, NEAR "shut: true, opens: 1}");
        CU_ASSERT(walk.arrived && walk.bounds.max.y < 4 && walk.seconds < 9);
        walk = thr_test_walk(60, plan, planner, NEAR "shut: true, opens: 20, wait: true}");
        CU_ASSERT(walk.arrived && walk.bounds.max.y < 2 && fabs(walk.seconds - 23.5) < 1.5);
        walk = thr_test_walk(60, plan, planner,
                             NEAR "shut: true, opens: 20}, "
                                  "far: {area: {box: [5, 7.9, 5.2, 10.1]}, shut: true}");
        CU_ASSERT(walk.arrived && walk.bounds.max.y < 2 && fabs(walk.seconds - 23.5) < 1.5);
    }
}

static void door_times_repeat(void)
{
    thr_world_t *world = thr_test_world(
        "area: {box: [0, 0, 10, 2]}\ngoals: {out: {at: [1, 1], wait: 100}}\n" WALKER
        "doors: {gate: {line: 'LINESTRING (5 0, 5 2)', shuts: 2, opens: 3, every: 4}}");
    for (int second = 0; second < 12; second++) {
        thr_test_run(world, second + 0.5);
        CU_ASSERT_EQUAL(thr_door_is_shut(world, 0), second % 4 == 2);
    }
    CU_ASSERT(thr_door_find(world->scenario, "gate") == 0 &&
              thr_door_find(world->scenario, "x") < 0);
    thr_test_free(world);
}

static void events_open_and_shut_doors(void)
{
    thr_world_t *world =
        thr_test_world("area: {box: [0, 0, 10, 2]}\ngoals: {out: {at: [1, 1], wait: 100}}\n" WALKER
                       "doors: {gate: {line: 'LINESTRING (5 0, 5 2)'}}\nevents:\n"
                       "  a: {when: {time: {at: 1}}, do: [{shut: gate}]}\n"
                       "  b: {when: {time: {at: 2}}, do: [{open: gate}]}\n"
                       "  c: {when: {time: {at: 3, every: 1}}, do: [{toggle: gate}]}");
    for (int second = 0; second < 6; second++) {
        thr_test_run(world, second + 0.5);
        CU_ASSERT_EQUAL(thr_door_is_shut(world, 0), second % 2);
    }
    thr_test_free(world);
}

static void one_way_passages_are_used_one_way(void)
{
    static const char plan[] =
        "planner: %s\n" TWO_WAYS("1.75") "one_way: {line: 'LINESTRING (5 %s)', direction: [%d, 0]}";
    FOR_EACH_PLANNER(planner)
    {
        for (int drawn = 0; drawn < 2; drawn++) {
            const char *line = drawn ? "0.75, 5 1.75" : "1.75, 5 0.75";
            thr_walk_log_t with = thr_test_walk(60, plan, planner, line, 1);
            thr_walk_log_t against = thr_test_walk(60, plan, planner, line, -1);
            CU_ASSERT(with.arrived && with.bounds.max.y < 2);
            CU_ASSERT(against.arrived && against.bounds.max.y > 8);
        }
    }
    CU_ASSERT(thr_test_refused(thr_test_text(plan, "flow_field", "1, 6 1", 1), "crosses it"));
}

THR_TEST_MAIN(TEST(a_goal_in_view_is_walked_to_in_a_straight_line),
              TEST(a_door_is_used_if_the_body_fits), TEST(gap_widths_are_exact_at_any_angle),
              TEST(unreachable_goals_are_refused), TEST(a_bend_is_insensitive_to_its_waypoint),
              TEST(planners_agree_on_the_way_through_clutter),
              TEST(distances_do_not_depend_on_the_order_of_questions),
              TEST(a_site_of_kilometres_stays_small), TEST(dropping_fields_changes_nothing),
              TEST(goals_of_every_kind_are_reached_round_a_wall),
              TEST(own_points_are_reached_round_obstacles_without_an_area),
              TEST(the_closest_goal_is_the_shortest_walk),
              TEST(shut_doors_are_avoided_or_waited_at), TEST(door_times_repeat),
              TEST(events_open_and_shut_doors), TEST(one_way_passages_are_used_one_way))
