/* The way that a person means to walk. */
#include "sim/wayfinding/intent.h"
#include "tests/support/walks.h"

#define ROUND_A_WALL                                                                               \
    "planner: %s\narea: {box: [0, 0, 10, 8]}\nobstacles: [{box: [5, 0, 5.2, 6]}]\n"                \
    "goals: {out: {at: [9, 1]}}\ncrowds: [{at: [[1, 1]], route: [out]}]"

static double length_of(const thr_way_t *way)
{
    double length = 0;
    for (size_t i = 1; i < way->count; i++)
        length += thr_distance(way->items[i - 1].at, way->items[i].at);
    return length;
}

static void it_leads_round_a_wall_and_changes_no_result(void)
{
    static const char *const planners[] = {"crowd_aware", "flow_field", "road_map", "nav_mesh"};
    thr_way_t way = {0};
    for (size_t i = 0; i < THR_COUNT(planners); i++) {
        thr_world_t *asked = thr_test_world(thr_test_text(ROUND_A_WALL, planners[i]));
        thr_world_t *left_alone = thr_test_world(thr_test_text(ROUND_A_WALL, planners[i]));
        thr_intended_way(asked, 0, &way);
        CU_ASSERT(length_of(&way) > 12.8 && length_of(&way) < 14.5);
        CU_ASSERT(way.items[0].at.x == 1 && way.items[way.count - 1].at.x == 9);
        for (int second = 1; second < 6; second++) {
            thr_test_run(asked, second);
            thr_intended_way(asked, 0, &way);
        }
        thr_test_run(left_alone, 5);
        CU_ASSERT_EQUAL(thr_test_hash(asked), thr_test_hash(left_alone));
        thr_test_free(asked);
        thr_test_free(left_alone);
    }
    free(way.items);
}

static void without_a_plan_it_is_a_line_or_a_point(void)
{
    thr_way_t way = {0};
    for (size_t points = 1; points <= 2; points++) {
        thr_world_t *world =
            thr_test_world(thr_test_text(ROUND_A_WALL, points == 1 ? "stand" : "straight"));
        thr_intended_way(world, 0, &way);
        CU_ASSERT_EQUAL(way.count, points);
        thr_test_free(world);
    }
    free(way.items);
}

static void it_goes_down_the_stairs(void)
{
    static const char *const planners[] = {"crowd_aware", "flow_field"};
    thr_way_t way = {0};
    for (size_t p = 0; p < THR_COUNT(planners); p++) {
        thr_world_t *world = thr_test_world(thr_test_text(
            "planner: %s\nfloors:\n  low: {height: 0, area: &a {box: [0, 0, 16, 10]}}\n"
            "  high: {height: 3, area: *a}\n"
            "stairs: {s: {area: {box: [6, 4, 12, 5.5]}, up: [1, 0], from: low, to: high}}\n"
            "goals: {out: {at: [1, 1]}}\ncrowds: [{at: [[1, 1]], floor: high, route: [out]}]",
            planners[p]));
        thr_intended_way(world, 0, &way);
        CU_ASSERT(way.items[0].z == 3 && way.items[way.count - 1].z == 0);
        CU_ASSERT(length_of(&way) > 23 && length_of(&way) < 26);
        for (size_t i = 1; i < way.count; i++)
            if (way.items[i].z != way.items[i - 1].z)
                CU_ASSERT(way.items[i].at.x > 5.5 && way.items[i].at.y > 3.9);
        thr_test_free(world);
    }
    free(way.items);
}

THR_TEST_MAIN(TEST(it_leads_round_a_wall_and_changes_no_result),
              TEST(without_a_plan_it_is_a_line_or_a_point), TEST(it_goes_down_the_stairs))
