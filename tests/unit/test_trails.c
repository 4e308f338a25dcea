#include <stdio.h>

#include "sim/trails/hikes.h"
#include "tests/support/suite.h"

#define HEAD "throng: 1\nmodel: social_force\ndt: 0.1\nplanner: trail\nduration: 5000\n"
#define HAIRPINS                                                                                   \
    "trails: {up: {width: 2, line: 'LINESTRING (0 0, 20 0, 20 15, 45 15, 25 22, 45 29, 50 40, "    \
    "70 40)'}}\ngoals: {foot: {at: [0, 0], within: 2}, top: {at: [70, 40], within: 2}}\n"
/* From a to b: straight on, or round by the north. */
#define FORK                                                                                       \
    "trails:\n  short: {line: 'LINESTRING (20 0, 60 0)'}\n"                                        \
    "  long: {line: 'LINESTRING (20 0, 40 30, 60 0)'}\n"                                           \
    "  stem: {line: 'LINESTRING (0 0, 20 0)'}\n  tail: {line: 'LINESTRING (60 0, 80 0)'}\n"        \
    "goals: {a: {at: [0, 0], within: 2}, b: {at: [80, 0], within: 2}}\n"
#define ONE_WALKER "crowds: [{at: [[0, 0]], speed: 1.34, route: [b]}]\n"
enum { SHORT, LONG, STEM, TAIL };

static void step(thr_world_t *world)
{
    thr_error_t error = {0};
    CU_ASSERT_FATAL(thr_world_step(world, &error));
}

static int64_t passages(thr_world_t *world, int link)
{
    return thr_hiking_of(world)->passages[2 * link] + thr_hiking_of(world)->passages[2 * link + 1];
}

static double seconds_for(const char *yaml)
{
    thr_world_t *world = thr_test_world(yaml);
    CU_ASSERT(thr_test_run(world, 5000));
    double seconds = thr_world_time(world);
    thr_test_free(world);
    return seconds;
}

/** To the left of the nearest piece of trail, as it is drawn. */
static double offset_of(thr_world_t *world, thr_row_t row)
{
    const thr_strokes_t *paths = &thr_hiking_of(world)->network.paths;
    thr_vec_t at = thr_agent_position(&world->agents, row), nearest;
    int32_t index = thr_strokes_nearest(paths, at, &nearest);
    thr_vec_t along = thr_sub(paths->list.items[index].b, paths->list.items[index].a);
    if (thr_distance(nearest, paths->list.items[index].b) < 1e-6 &&
        (size_t)++index < paths->list.count)
        along = thr_add(thr_unit(along), thr_unit(thr_sub(paths->list.items[index].b, nearest)));
    return copysign(thr_distance(at, nearest), thr_cross(along, thr_sub(at, nearest)));
}

static void trails_join_where_they_meet(void)
{
    thr_world_t *world =
        thr_test_world(HEAD "trails:\n  main: {line: 'LINESTRING (0 0, 100 0)'}\n"
                            "  crossing: {line: 'LINESTRING (20 -10, 20 10)'}\n"
                            "  nearly: {line: 'LINESTRING (50 0.8, 50 30)'}\n"
                            "  apart: {line: 'LINESTRING (60 3, 60 30)'}\n"
                            "  above: {line: 'LINESTRING (80 -10, 80 10)', bridge: true}\n"
                            "goals: {bench: {at: [90, 7]}}\n");
    const thr_network_t *network = &thr_hiking_of(world)->network;
    static const double lengths[] = {20, 30, 40, 10, 10, 10, 30, 27, 20};
    CU_ASSERT_EQUAL_FATAL(network->links.count, THR_COUNT(lengths));
    for (size_t i = 0; i < THR_COUNT(lengths); i++)
        CU_ASSERT_DOUBLE_EQUAL(network->links.items[i].length, lengths[i], 1e-9);
    CU_ASSERT_EQUAL(network->nodes.items[network->goal_nodes[0]].x, 90);
    thr_test_free(world);
}

static void people_keep_their_side_through_bends(void)
{
    thr_world_t *world =
        thr_test_world(HEAD HAIRPINS "crowds: [{area: {circle: [0, -0.5], radius: 0.4}, "
                                     "count: 20, rate: 0.1, speed: 1.34, route: [top]}]");
    double farthest = 0, slowest = INFINITY, samples = 0, on_the_left = 0;
    double innermost = INFINITY, outermost = 0; /* of those who pass the corner at (20, 0) */
    while (!world->progress->finished && thr_world_time(world) < 400) {
        step(world);
        for (thr_row_t row = 0; row < world->table.count; row++) {
            thr_vec_t at = thr_agent_position(&world->agents, row);
            if (at.x < 5)
                continue;
            samples++;
            on_the_left += offset_of(world, row) > 0;
            farthest = THR_MAX(farthest, fabs(offset_of(world, row)));
            slowest = THR_MIN(
                slowest, thr_length((thr_vec_t){world->agents.vx[row], world->agents.vy[row]}));
            if (fabs(at.x - 20 + at.y) < 0.1 && at.y < 2) {
                innermost = THR_MIN(innermost, thr_distance(at, (thr_vec_t){20, 0}));
                outermost = THR_MAX(outermost, thr_distance(at, (thr_vec_t){20, 0}));
            }
        }
    }
    CU_ASSERT(world->progress->finished);
    CU_ASSERT(farthest < 1);
    CU_ASSERT(on_the_left / samples < 0.005);
    CU_ASSERT(slowest > 0.3);
    CU_ASSERT(outermost - innermost > 0.25); /* their lanes are 0.4 m apart at most */
    thr_test_free(world);
}

static void two_streams_pass_each_other_on_a_narrow_path(void)
{
    thr_world_t *world = thr_test_world(
        HEAD
        "trails: {path: {width: 1, line: 'LINESTRING (0 0, 30 0, 30 20, 60 25)'}}\n"
        "goals: {a: {at: [0, 0], within: 2}, b: {at: [60, 25], within: 2}}\ncrowds:\n"
        "- {area: {circle: [0, 0], radius: 1}, count: 30, rate: 0.4, speed: 1.3, route: [b]}\n"
        "- {area: {circle: [60, 25], radius: 1}, count: 30, rate: 0.4, speed: 1.3, route: [a]}");
    double farthest = 0;
    while (!world->progress->finished && thr_world_time(world) < 400) {
        step(world);
        for (thr_row_t row = 0; row < world->table.count; row++)
            if (fabs(thr_agent_position(&world->agents, row).x - 30) < 25)
                farthest = THR_MAX(farthest, fabs(offset_of(world, row)));
    }
    CU_ASSERT(thr_world_time(world) < 29 / 0.4 + 1.2 * 80 / 1.3);
    CU_ASSERT(farthest < 1);
    thr_test_free(world);
}

static void the_quick_overtake_the_slow(void)
{
    for (int seed = 1; seed <= 8; seed++) {
        char yaml[500];
        snprintf(yaml, sizeof yaml,
                 HEAD
                 "seed: %d\ntrails: {path: {width: 1.2, line: 'LINESTRING (0 0, 300 0)'}}\n"
                 "goals: {b: {at: [300, 0]}}\ncrowds: [{at: [[0, -0.3]], speed: %g, route: [b]},"
                 " {at: [[3, -0.3]], speed: 1, route: [b]}]",
                 seed, 1.1 + 0.1 * seed);
        thr_world_t *world = thr_test_world(yaml);
        thr_test_run(world, 100);
        double quick = thr_agent_position(&world->agents, thr_test_row(world, 0)).x;
        double slow = thr_agent_position(&world->agents, thr_test_row(world, 1)).x;
        CU_ASSERT(quick > 0.95 * (110 + 10 * seed));
        CU_ASSERT(slow < 108);
        thr_test_free(world);
    }
}

static void speed_follows_slope_fitness_difficulty_and_weather(void)
{
    static const char ramp[] =
        "ncols 2\nnrows 2\nxllcenter 0\nyllcenter -100\ncellsize 200\n0 40\n0 40\n";
    const char *path = thr_test_file("ramp.asc", ramp, strlen(ramp));
    static const struct {
        double from, fitness;
        int difficulty;
        double weather, factor;
    } cases[] = {{0, 1, 1, 1, 0.4966},
                 {200, 1, 1, 1, 0.7047},
                 {0, 2, 1, 1, 0.6636},
                 {0, 1, 3, 1, 0.3973},
                 {200, 1, 1, 0.5, 0.3523}};
    for (size_t i = 0; i < THR_COUNT(cases); i++) {
        char yaml[800];
        snprintf(yaml, sizeof yaml,
                 HEAD "terrain: %s\nweather: {rain: {speed: %g}}\ngoals: {end: {at: [%g, 0]}}\n"
                      "trails: {ramp: {line: 'LINESTRING (0 0, 200 0)', difficulty: %d}}\n"
                      "crowds: [{at: [[%g, 0]], speed: 1.25, fitness: %g, route: [end]}]",
                 path, cases[i].weather, 200 - cases[i].from, cases[i].difficulty, cases[i].from,
                 cases[i].fitness);
        CU_ASSERT_DOUBLE_EQUAL(seconds_for(yaml) * 1.25 * cases[i].factor, 200, 1.5);
    }
}

static void closures_send_people_round_or_make_them_wait(void)
{
    thr_world_t *world = thr_test_world(HEAD FORK ONE_WALKER "closures: [{trail: short, from: 5}]");
    CU_ASSERT(thr_test_run(world, 100));
    CU_ASSERT(passages(world, SHORT) == 0 && passages(world, LONG) == 1);
    thr_test_free(world);
    CU_ASSERT_DOUBLE_EQUAL(seconds_for(HEAD FORK ONE_WALKER), 78 / 1.34, 1.5);
    CU_ASSERT_DOUBLE_EQUAL(
        seconds_for(HEAD FORK ONE_WALKER "closures: [{trail: tail, until: 200}]"), 218, 6);
}

#define LIFT_TO_THE_TOP                                                                            \
    "trails:\n  low: {line: 'LINESTRING (0 0, 40 0)'}\n  high: {line: 'LINESTRING (40 90, 60 "     \
    "90)'}\n"                                                                                      \
    "goals: {top: {at: [60, 90], within: 2}}\n"                                                    \
    "crowds: [{area: {circle: [0, 0], radius: 1}, count: 20, rate: 1, speed: 1.3, route: "         \
    "[top]}]\n"

static void a_lift_takes_people_in_turn_at_its_capacity(void)
{
    thr_world_t *world = thr_test_world(
        HEAD LIFT_TO_THE_TOP
        "lifts: {chair: {line: 'LINESTRING (40 0, 40 90)', capacity: 360, opens: 100}}");
    thr_hiking_t *hiking = thr_hiking_of(world);
    int64_t longest = 0;
    thr_test_run(world, 99);
    CU_ASSERT_EQUAL(passages(world, 2), 0);
    while (!world->progress->finished && thr_world_time(world) < 500) {
        step(world);
        longest = THR_MAX(longest, thr_station(hiking, 4)->length);
        CU_ASSERT(passages(world, 2) <= THR_MAX(1 + (thr_world_time(world) - 100) / 10, 0));
    }
    CU_ASSERT(longest >= 17);
    CU_ASSERT_DOUBLE_EQUAL(thr_world_time(world), 110 + 19 * 10 + 90 / 3.0 + 18 / 1.3, 11);
    thr_test_free(world);
}

static void those_in_the_queue_walk_once_the_lift_has_closed(void)
{
    thr_world_t *world = thr_test_world(
        HEAD "trails:\n  low: {line: 'LINESTRING (0 0, 40 0)'}\n"
             "  path: {line: 'LINESTRING (40 0, 80 45, 40 90)'}\ngoals: {top: {at: [40, 90], "
             "within: 2}}\n"
             "crowds: [{area: {circle: [0, 0], radius: 1}, count: 12, rate: 1, route: [top]}]\n"
             "lifts: {chair: {line: 'LINESTRING (40 0, 40 90)', capacity: 180, closes: 90}}");
    CU_ASSERT(thr_test_run(world, 400));
    CU_ASSERT_EQUAL(passages(world, 2), 3);
    CU_ASSERT_EQUAL(passages(world, 1), 9);
    thr_test_free(world);
}

static void a_hike_takes_its_own_ways_and_stays(void)
{
    thr_world_t *world = thr_test_world(HEAD FORK);
    thr_hike_leg_t legs[] = {{1, 60, (int32_t[]){2 * STEM, 2 * LONG, 2 * TAIL}, 3},
                             {0, 0, (int32_t[]){2 * TAIL + 1, 2 * LONG + 1, 2 * STEM + 1}, 3}};
    thr_error_t error = {0};
    CU_ASSERT(thr_hikes_order(thr_hiking_of(world), world, &(thr_hike_t){0, legs, 2, 0, 30, 1.25},
                              1, &error));
    CU_ASSERT(thr_test_run(world, 400));
    CU_ASSERT(passages(world, SHORT) == 0 && passages(world, LONG) == 2);
    CU_ASSERT_DOUBLE_EQUAL(thr_world_time(world), 30 + 60 + 2 * 110 / 1.25, 8);

    CU_ASSERT(!thr_hikes_order(thr_hiking_of(world), world, &(thr_hike_t){0, legs, 2}, 1, &error));
    CU_ASSERT(strstr(error.text, "that id is not free") != NULL);
    error = (thr_error_t){0};
    legs[0].ways = (int32_t[]){2 * STEM, 2 * TAIL, 2 * LONG};
    CU_ASSERT(!thr_hikes_order(thr_hiking_of(world), world, &(thr_hike_t){1, legs, 2}, 1, &error));
    CU_ASSERT(strstr(error.text, "not joined") != NULL);
    thr_test_free(world);
}

static void a_hike_may_turn_back_at_a_junction(void)
{
    thr_world_t *world = thr_test_world(HEAD FORK);
    thr_hike_leg_t leg = {1, 0, (int32_t[]){2 * STEM, 2 * LONG, 2 * LONG + 1, 2 * SHORT, 2 * TAIL},
                          5};
    thr_error_t error = {0};
    for (int64_t id = 0; id < 20; id++)
        CU_ASSERT(thr_hikes_order(thr_hiking_of(world), world,
                                  &(thr_hike_t){id, &leg, 1, 0, 3.0 * (double)id, 1.3}, 1, &error));
    CU_ASSERT(thr_test_run(world, 57 + 230 / 1.3));
    CU_ASSERT_EQUAL(passages(world, LONG), 40);
    thr_test_free(world);
}

static void cached_forces_equal_fresh_ones(void)
{
    thr_world_t *world =
        thr_test_world(HEAD "trails: {t: {line: 'LINESTRING (-300 -210, 0 0, 250 -5)'}}\n"
                            "land_cover: {barn: {kind: building, area: {box: [10, 0.5, 20, 9]}}}");
    thr_force_cache_t *cache = &thr_hiking_of(world)->forces;
    cache->cap = 20000;
    thr_random_t random = thr_random(1, 2, 3, 4);
    int pushes = 0;
    for (int i = 0; i < 5000; i++) {
        double x = -300 + 0.11 * i,
               y = (x < 0 ? 0.7 : -0.02) * x + 8 * thr_random_uniform(&random) - 4;
        thr_force_t fresh;
        thr_force_field_compute(&cache->field, (int64_t)floor(4 * x), (int64_t)floor(4 * y), 1,
                                &fresh);
        thr_vec_t cached = thr_force_at(cache, (thr_vec_t){x, y}, i);
        CU_ASSERT(cached.x == fresh.x * THR_FORCE_UNIT && cached.y == fresh.y * THR_FORCE_UNIT);
        pushes += fresh.y != 0;
    }
    CU_ASSERT(pushes > 1000 && cache->counts.blocks_dropped >= 3 &&
              cache->counts.peak_bytes < 40000);
    CU_ASSERT(thr_force_at(cache, (thr_vec_t){100, -0.5}, 0).y < -1); /* back onto the trail */
    CU_ASSERT(thr_force_at(cache, (thr_vec_t){100, -2}, 0).y == 0);
    CU_ASSERT(thr_force_at(cache, (thr_vec_t){15, 0.2}, 0).y < -0.5); /* away from the barn */
    thr_test_free(world);
}

static bool file_refused(const char *section, const char *content, const char *part)
{
    char yaml[600];
    snprintf(yaml, sizeof yaml, HEAD "%s {file: %s}%s", section,
             thr_test_file("side", content, strlen(content)), strchr(section, '{') ? "}" : "");
    return thr_test_refused(yaml, part);
}

#define GRID "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\n"
#define FEATURE(properties, points)                                                                \
    "{\"features\": [\n{\"properties\": {" properties "},\n"                                       \
    "\"geometry\": {\"type\": \"LineString\", \"coordinates\": " points "}}]}"

static void bad_input_is_refused(void)
{
    CU_ASSERT(
        thr_test_refused(HEAD "goals: {b: {at: [1, 1]}}\n" ONE_WALKER, "there are no trails"));
    CU_ASSERT(thr_test_refused(HEAD "trails: {t: {line: [1, 2]}}", "is not a line"));
    CU_ASSERT(thr_test_refused(HEAD FORK "closures: [{trail: shrot}]", "did you mean 'short'"));
    CU_ASSERT(
        thr_test_refused(HEAD FORK "minds: {day: [zoo]}", "no goal has the name or kind 'zoo'"));
    CU_ASSERT(thr_test_refused(HEAD LIFT_TO_THE_TOP, "top"));
    CU_ASSERT(file_refused("terrain:", GRID "cellsize 10\n1 2\n3\n", "side:7: the file ends"));
    CU_ASSERT(file_refused("terrain:", GRID "cellsize 10\nNODATA_value -1\n1 2\n-1 4",
                           "side:8: the grid has a void"));
    CU_ASSERT(file_refused("terrain:", GRID "cellsize 0.0008\n1 2 3 4", "cannot be in metres"));
    CU_ASSERT(
        file_refused("trails: {map:", FEATURE("", "[[1.48, 42.57], [1.49, 42.58]]"), "in degrees"));
    CU_ASSERT(file_refused("trails: {map:", FEATURE("\"width\": 0", "[[0, 0], [9, 9]]"),
                           "side:2: this feature's width"));
    CU_ASSERT(file_refused("trails: {map:", FEATURE("", "[[0, 0], [9, 9"), "side:3:"));
}

THR_TEST_MAIN(TEST(trails_join_where_they_meet), TEST(people_keep_their_side_through_bends),
              TEST(two_streams_pass_each_other_on_a_narrow_path), TEST(the_quick_overtake_the_slow),
              TEST(speed_follows_slope_fitness_difficulty_and_weather),
              TEST(closures_send_people_round_or_make_them_wait),
              TEST(a_lift_takes_people_in_turn_at_its_capacity),
              TEST(those_in_the_queue_walk_once_the_lift_has_closed),
              TEST(a_hike_takes_its_own_ways_and_stays), TEST(a_hike_may_turn_back_at_a_junction),
              TEST(cached_forces_equal_fresh_ones), TEST(bad_input_is_refused))
