/* Placing crowds, sources and routes. */
#include <stdio.h>

#include "tests/support/suite.h"

#define HALL "area: {box: [0, 0, 20, 10]}, goals: {out: {area: {box: [19, 0, 20, 10]}}}, "

/* The least gap between any two bodies. */
static double least_gap(const thr_world_t *world)
{
    const thr_agents_t *agents = &world->agents;
    double least = INFINITY;
    for (thr_row_t i = 0; i < world->table.count; i++)
        for (thr_row_t j = 0; j < i; j++)
            least = fmin(
                least, thr_distance(thr_agent_position(agents, i), thr_agent_position(agents, j)) -
                           agents->radius[i] - agents->radius[j]);
    return least;
}

static void crowds_that_share_an_area_never_touch(void)
{
    thr_world_t *world = thr_test_world("{" HALL "obstacles: {circle: [4, 4], radius: 1}, crowds: ["
                                        " {at: [[1, 1], [6, 6]], route: out}, {area: {box: [-5, 0, "
                                        "10, 10]}, count: 200, route: out},"
                                        " {area: {box: [0, 0, 10, 10]}, count: 200, route: out},"
                                        " {area: {box: [7, 7, 9, 9]}, count: 15, route: out}]}");
    CU_ASSERT_EQUAL(world->table.count, 417);
    CU_ASSERT(least_gap(world) > 0);
    for (thr_row_t row = 0; row < world->table.count; row++) {
        thr_vec_t p = thr_agent_position(&world->agents, row);
        int64_t id = world->agents.id[row];
        CU_ASSERT(thr_shape_contains(world->scenario->area, p));
        CU_ASSERT(thr_walls_distance(&world->scenario->walls, p, 1, NULL) > 0.1999);
        CU_ASSERT_EQUAL(world->agents.crowd[row], (id >= 2) + (id >= 202) + (id >= 402));
    }
    thr_test_free(world);
}

static void six_per_square_metre_fit_and_eight_do_not(void)
{
    thr_world_t *world =
        thr_test_world("{" HALL "crowds: {area: {box: [0, 0, 10, 10]}, density: 6, route: out}}");
    CU_ASSERT_EQUAL(world->table.count, 600);
    CU_ASSERT(least_gap(world) > 0);
    thr_test_free(world);
    CU_ASSERT(thr_test_refused("{" HALL
                               "\ncrowds: {area: {box: [0, 0, 10, 10]}, count: 800, route: out}}",
                               "test.yaml:2: 800 people do not fit"));
}

static void a_source_keeps_its_rate(void)
{
    thr_world_t *world = thr_test_world(
        "{" HALL
        "crowds: {area: {box: [0, 0, 2, 10]}, count: 20, rate: 2.5, start: 1, route: out}}");
    thr_test_run(world, 0.9);
    CU_ASSERT_EQUAL(world->tally->created, 0);
    thr_test_run(world, 5.1);
    CU_ASSERT_EQUAL(world->tally->created, 11);
    CU_ASSERT(thr_test_run(world, 60));
    CU_ASSERT(world->tally->left == 20 && world->tally->held_back == 0);
    thr_test_free(world);
}

static void overlapping_sources_hold_people_back(void)
{
    thr_world_t *world = thr_test_world(
        "{area: 'POLYGON ((0 0, 20 0, 20 2, 0 2, 0 0))', goals: {out: {area: {box: [19, 0, 20, "
        "2]}}},"
        " crowds: [{area: {box: [0.5, 0.5, 1.5, 1.5]}, count: 50, rate: 1e6, route: out},"
        "          {area: {box: [1, 0.5, 2, 1.5]}, count: 50, rate: 1e6, route: out}]}");
    world->events.wanted = true;
    double least = least_gap(world);
    while (!thr_test_run(world, thr_world_time(world) + world->dt) && thr_world_time(world) < 200) {
        for (size_t e = 0; e < world->events.list.count; e++) {
            const thr_event_t *event = &world->events.list.items[e];
            for (thr_row_t row = 0; event->kind == THR_EVENT_CREATED && row < world->table.count;
                 row++)
                if (world->agents.id[row] != event->agent)
                    least = fmin(least, thr_distance(thr_agent_position(&world->agents, row),
                                                     (thr_vec_t){event->x, event->y}) -
                                            0.4);
        }
    }
    CU_ASSERT(least > 0);
    CU_ASSERT_EQUAL(world->tally->left, 100);
    CU_ASSERT(world->tally->held_back > 80);
    thr_test_free(world);
}

static double finishing_time(const char *goals, const char *crowd)
{
    char yaml[512];
    snprintf(yaml, sizeof yaml, "{area: {box: [0, 0, 30, 20]}, goals: {%s}, crowds: [%s]}", goals,
             crowd);
    thr_world_t *world = thr_test_world(yaml);
    double time = thr_test_run(world, 300) ? thr_world_time(world) : INFINITY;
    thr_test_free(world);
    return time;
}

static void delays_and_waits_add_to_the_time(void)
{
    const char *walker = "{at: [1, 10], speed: 1, route: [a, b]}";
    double plain = finishing_time("a: {at: [11, 10]}, b: {area: {box: [21, 0, 30, 20]}}", walker);
    CU_ASSERT_DOUBLE_EQUAL(plain, 20.3, 0.4);
    CU_ASSERT_DOUBLE_EQUAL(
        finishing_time("a: {at: [11, 10], wait: 7}, b: {area: {box: [21, 0, 30, 20]}, wait: 2}",
                       "{at: [1, 10], speed: 1, delay: 4, route: [a, b]}"),
        plain + 13, 0.5);
}

static void two_who_meet_head_on_pass(void)
{
    CU_ASSERT(finishing_time(
                  "a: {at: [5, 10]}, b: {at: [25, 10]}",
                  "{at: [5, 10], speed: 1.3, route: b}, {at: [25, 10], speed: 1.3, route: a}") <
              25);
}

static void profiles_inherit_and_crowds_override(void)
{
    thr_world_t *world = thr_test_world(
        "{" HALL "profiles: {a: {radius: 0.25, speed: 1}, b: {like: a, speed: 0.7}}, crowds: ["
        " {at: [1, 1], profile: b, route: out}, {at: [1, 3], profile: b, radius: 0.15, route: "
        "out}]}");
    thr_row_t first = thr_test_row(world, 0);
    CU_ASSERT(world->agents.radius[first] == 0.25F && world->agents.speed[first] == 0.7F);
    CU_ASSERT_EQUAL(world->agents.radius[thr_test_row(world, 1)], 0.15F);
    thr_test_free(world);
}

THR_TEST_MAIN(TEST(crowds_that_share_an_area_never_touch),
              TEST(six_per_square_metre_fit_and_eight_do_not), TEST(a_source_keeps_its_rate),
              TEST(overlapping_sources_hold_people_back), TEST(delays_and_waits_add_to_the_time),
              TEST(two_who_meet_head_on_pass), TEST(profiles_inherit_and_crowds_override))
