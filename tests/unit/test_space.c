/* The spatial indices against brute force. */
#include "sim/space/nearby.h"
#include "tests/support/suite.h"

static thr_vec_t random_point(thr_random_t *random, double side)
{
    double x = side * thr_random_uniform(random);
    return (thr_vec_t){x, side * thr_random_uniform(random)};
}

static int missed_neighbours(const thr_grid_t *grid, const thr_agents_t *agents)
{
    int missed = 0;
    for (int32_t slot = 0; slot < grid->count; slot++) {
        thr_runs_t runs = thr_grid_runs(grid, slot);
        thr_vec_t p = thr_agent_position(agents, grid->row[slot]);
        for (int32_t other = 0; other < grid->count; other++) {
            int times = 0;
            for (int strip = 0; strip < THR_STRIPS; strip++)
                times += other >= runs.begin[strip] && other < runs.end[strip];
            double distance = thr_distance(p, thr_agent_position(agents, grid->row[other]));
            /* Somebody far off must not be there either: 32-bit offsets wrap at 4,096 m. */
            missed += times > 1 || (distance <= grid->reach && !times) ||
                      (distance > 4 * grid->reach && times);
        }
    }
    return missed;
}

/* Odd trials have three clumps, and every fourth has them so far apart that a vector of slots spans
 * more cells than 32 bits count. One grid serves all, as in a run. */
static void runs_hold_every_neighbour_once(void)
{
    enum { COUNT = 403, TRIALS = 12 };
    thr_fixed_t x[COUNT];
    thr_fixed_t y[COUNT];
    float radius[COUNT];
    thr_agents_t agents = {.x = x, .y = y, .radius = radius};
    thr_grid_t grid = {0};
    for (int trial = 0; trial < TRIALS * THR_SIMD_COUNT; trial++) {
        thr_simd_t simd = (thr_simd_t)(trial / TRIALS);
        thr_random_t random = thr_random(3, 0, trial, 0);
        double apart = trial % 2 * (trial % 4 == 3 ? 409600.0 : 4096.0);
        for (int i = 0; i < COUNT; i++) {
            thr_vec_t p = random_point(&random, 2 + 3.5 * (trial % TRIALS));
            x[i] = thr_to_fixed(p.x - 500000 + i % 3 * apart);
            y[i] = thr_to_fixed(p.y + 5e6 + (trial % 4 == 3) * (i % 3) * apart);
            radius[i] = (float)(trial % 3 ? trial % 2 + 1 : i);
        }
        if (!thr_simd_available(simd))
            continue;
        thr_grid_build(&grid, &agents, (thr_rows_t){NULL, COUNT}, 1.3F, simd);
        CU_ASSERT_EQUAL(grid.is_dense, apart == 0);
        CU_ASSERT_EQUAL(missed_neighbours(&grid, &agents), 0);
        int wrong_radii = 0;
        for (int32_t slot = 0; slot < COUNT; slot++)
            wrong_radii += grid.radius[slot] != radius[grid.row[slot]];
        CU_ASSERT_EQUAL(wrong_radii, 0);
    }
    thr_grid_free(&grid);
}

static void the_wall_tree_finds_the_nearest(void)
{
    thr_walls_t walls = {0};
    thr_random_t random = thr_random(4, 0, 0, 0);
    for (int i = 0; i < 300; i++) {
        thr_vec_t ends[2] = {random_point(&random, 100)};
        ends[1] = thr_add(ends[0], random_point(&random, 8));
        thr_walls_add(&walls, ends, 2, THR_CHAIN_FENCE, THR_PLAIN_WALL);
    }
    thr_walls_index(&walls);
    for (int i = 0; i < 300; i++) {
        thr_vec_t p = random_point(&random, 100);
        thr_vec_t q = thr_add(p, random_point(&random, 6));
        double nearest = INFINITY;
        bool crosses = false;
        for (const thr_wall_t *wall = walls.list.items; wall < walls.list.items + walls.list.count;
             wall++) {
            thr_wall_t way = {p, q};
            nearest = fmin(nearest, thr_distance(p, thr_segment_nearest(wall->a, wall->b, p)));
            crosses |= thr_wall_faces(wall, p) != thr_wall_faces(wall, q) &&
                       thr_wall_faces(&way, wall->a) != thr_wall_faces(&way, wall->b);
        }
        CU_ASSERT_DOUBLE_EQUAL(thr_walls_distance(&walls, p, 1e9, NULL), nearest, 1e-12);
        CU_ASSERT_EQUAL(thr_walls_block(&walls, p, q, NULL), crosses);
    }
    thr_walls_free(&walls);
}

static void shapes_know_their_inside(void)
{
    thr_arena_t arena = {0};
    const thr_vec_t outer[] = {{0, 0}, {10, 0}, {10, 10}, {0, 10}};
    const thr_vec_t hole[] = {{2, 2}, {4, 2}, {4, 4}, {2, 4}};
    const thr_shape_t *shape = thr_shape_chains(&arena, THR_SHAPE_POLYGON,
                                                (thr_chain_t[]){{outer, 4}, {hole, 4, true}}, 2);
    CU_ASSERT_DOUBLE_EQUAL(shape->size, 96, 1e-12);
    CU_ASSERT_DOUBLE_EQUAL(shape->centre.x, (500 - 12) / 96.0, 1e-12);
    CU_ASSERT(thr_shape_contains(shape, (thr_vec_t){1, 2}));
    CU_ASSERT_FALSE(thr_shape_contains(shape, (thr_vec_t){3, 3}));
    CU_ASSERT(thr_distance(thr_shape_target(shape, (thr_vec_t){14, 5}, 0.2), (thr_vec_t){9.8, 5}) <
              1e-12);

    const thr_shape_t *box =
        thr_shape_box(&arena, (thr_vec_t){1, 1}, (thr_vec_t){4, 2}, THR_PI / 2);
    CU_ASSERT(thr_shape_contains(box, (thr_vec_t){0, 4.5}));
    CU_ASSERT(thr_distance(thr_shape_nearest(box, (thr_vec_t){3, 9}), (thr_vec_t){1, 5}) < 1e-12);
    thr_arena_free(&arena);
}

static void a_corner_pushes_once(void)
{
    thr_world_t *world = thr_test_world(
        "{obstacles: ['POLYGON ((0 0, 1 0, 2 0, 2 -1, 0 -1, 0 0))'], states: {s: {planner: stand}},"
        " crowds: [{at: [[1, 0.3], [1.05, 0.8], [2.2, 0.2], [2.3, -0.5]], state: s}]}");
    for (thr_row_t row = 0; row < world->table.count; row++) {
        thr_near_walls_t walls = thr_walls_near(world, row, 1.5F, false);
        int pushing = 0;
        for (int32_t i = 0; i < walls.count; i++)
            pushing += walls.items[i].pushes;
        CU_ASSERT_EQUAL(pushing, 1);
    }
    thr_test_free(world);
}

/* Against all walls, while people walk among fences and the cache fills. */
static void near_walls_are_complete_and_clearance_is_a_bound(void)
{
    thr_world_t *world = thr_test_world(
        "{area: {box: [-9, -9, 9, 9]}, planner: straight, goals: {g: {at: [8, 8]}},"
        " obstacles: ['LINESTRING (-6 -1, 2 0.3, 3 -4)', {circle: [4, 4], radius: 1},"
        "             {box: [-5, 3, -1, 3.2]}],"
        " crowds: [{area: {box: [-9, -9, 5, 5]}, count: 100, route: g}]}");
    const thr_walls_t *walls = &world->scenario->walls;
    int wrong = 0;
    for (int step = 1; step <= 30; step++) {
        thr_test_run(world, step * 0.1);
        float range = 0.3F + 0.9F * (float)(step % 4);
        for (thr_row_t row = 0; row < world->table.count; row++) {
            thr_vec_t p = thr_agent_position(&world->agents, row);
            int32_t expected = 0;
            for (size_t i = 0; i < walls->list.count; i++) {
                const thr_wall_t *wall = &walls->list.items[i];
                expected += thr_wall_faces(wall, p) &&
                            thr_distance(p, thr_segment_nearest(wall->a, wall->b, p)) <= range;
            }
            wrong += thr_walls_near(world, row, range, false).count != expected;
            wrong += world->agents.clearance[row] > thr_walls_distance(walls, p, 100, NULL);
        }
    }
    CU_ASSERT_EQUAL(wrong, 0);
    thr_test_free(world);
}

static void people_meet_across_a_periodic_seam(void)
{
    thr_world_t *world = thr_test_world(
        "{model: social_force, periodic: {x: [0, 10]}, states: {s: {planner: stand}},"
        " crowds: [{at: [[0.15, 0], [9.75, 0], [4.15, 5], [3.75, 5], [23, 9]], state: s}]}");
    thr_test_run(world, 1);
    const thr_fixed_t *x = world->agents.x;
    CU_ASSERT(x[thr_test_row(world, 0)] > thr_to_fixed(0.3));
    CU_ASSERT_EQUAL(x[thr_test_row(world, 0)] + thr_to_fixed(4), x[thr_test_row(world, 2)]);
    CU_ASSERT_EQUAL(x[thr_test_row(world, 4)], thr_to_fixed(3));
    thr_test_free(world);
}

THR_TEST_MAIN(TEST(runs_hold_every_neighbour_once), TEST(the_wall_tree_finds_the_nearest),
              TEST(shapes_know_their_inside), TEST(a_corner_pushes_once),
              TEST(near_walls_are_complete_and_clearance_is_a_bound),
              TEST(people_meet_across_a_periodic_seam))
