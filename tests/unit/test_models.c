/* What sets each model apart. test_model_suite.c has what they have in common. */
#include <stdio.h>

#include "sim/models/nearest.h"
#include "tests/support/suite.h"

#define OPEN_GROUND                                                                                \
    "planner: straight\nunstick: false\n"                                                          \
    "goals: {east: {at: [1000, 0]}, west: {at: [-1000, 0]}, near: {at: [10, 0]}}\n"

static thr_vec_t position_of(const thr_world_t *world, int64_t id)
{
    return thr_agent_position(&world->agents, thr_test_row(world, id));
}

static thr_vec_t velocity_of(const thr_world_t *world, int64_t id)
{
    thr_row_t row = thr_test_row(world, id);
    return (thr_vec_t){world->agents.vx[row], world->agents.vy[row]};
}

static thr_world_t *after(const char *model, const char *crowds, double seconds)
{
    char yaml[1024];
    snprintf(yaml, sizeof yaml, OPEN_GROUND "model: %s\ncrowds: %s", model, crowds);
    thr_world_t *world = thr_test_world(yaml);
    thr_test_run(world, seconds);
    return world;
}

static thr_vec_t final_position(const char *model, const char *crowds, double seconds, int64_t id)
{
    thr_world_t *world = after(model, crowds, seconds);
    thr_vec_t position = position_of(world, id);
    thr_test_free(world);
    return position;
}

/* The next velocity of somebody at the origin who walks east at their speed of 1 m/s, when another
 * at `offset` comes the other way. */
static thr_vec_t reaction(const char *model, thr_vec_t offset)
{
    char crowds[256];
    snprintf(crowds, sizeof crowds,
             "[{at: [[0, 0]], speed: 1, route: [east]}, {at: [[%f, %f]], speed: 1, route: [west]}]",
             offset.x, offset.y);
    thr_world_t *world = after(model, crowds, 0);
    world->agents.vx[thr_test_row(world, 0)] = 1;
    world->agents.vx[thr_test_row(world, 1)] = -1;
    thr_test_run(world, world->dt);
    thr_vec_t velocity = velocity_of(world, 0);
    thr_test_free(world);
    return velocity;
}

static bool is_pushed_by(thr_vec_t velocity, thr_vec_t change)
{
    double error = thr_distance(velocity, thr_add((thr_vec_t){1, 0}, change));
    return thr_length(change) > 1e-3 && error < 2e-3 * thr_length(change);
}

static void orca_takes_half_the_way_out_of_the_cone(void)
{
    thr_vec_t offset = {2, 0.1};
    thr_vec_t leg = thr_direction(atan2(offset.y, offset.x) - asin(0.4 / thr_length(offset)));
    thr_vec_t relative = {2, 0};
    thr_vec_t way_out = thr_sub(thr_scale(leg, thr_dot(relative, leg)), relative);
    CU_ASSERT(is_pushed_by(reaction("orca", offset), thr_scale(way_out, 0.5)));
}

static double johansson_potential(thr_vec_t from_other)
{
    thr_vec_t stride = {-0.5, 0};
    double major = thr_length(from_other) + thr_distance(from_other, stride);
    return 20 * 0.3 * exp(-0.5 * sqrt(major * major - thr_dot(stride, stride)) / 0.3);
}

static void johansson_follows_the_slope_of_its_potential(void)
{
    thr_vec_t x = {-1, -0.3};
    double h = 1e-5;
    thr_vec_t slope = {johansson_potential((thr_vec_t){x.x + h, x.y}) - johansson_potential(x),
                       johansson_potential((thr_vec_t){x.x, x.y + h}) - johansson_potential(x)};
    double attention = 0.4 + 0.6 * (1 - thr_unit(x).x) / 2;
    thr_vec_t velocity =
        reaction("{johansson: {strength: 20, falloff: 0.3, stride_time: 0.5}}", thr_scale(x, -1));
    CU_ASSERT(is_pushed_by(velocity, thr_scale(slope, -0.05 * attention / h)));
}

static void predictive_forces_point_away_from_the_foreseen_contact(void)
{
    /* Karamouzas: personal space and radius make 0.5 m, met at an offset of (0.4, 0.3). */
    CU_ASSERT(is_pushed_by(reaction("{karamouzas: {strength: 30}}", (thr_vec_t){2, 0.3}),
                           thr_scale((thr_vec_t){-0.8, -0.6}, 0.05 * 30)));
    /* Zanlungo: the bodies touch at an offset of (0.32, 0.24), after 0.84 s. */
    CU_ASSERT(is_pushed_by(reaction("zanlungo", (thr_vec_t){2, 0.24}),
                           thr_scale((thr_vec_t){-0.8, -0.6}, 0.05 * 100 / 80 * 2 / 0.84)));
}

static void gcf_measures_the_gap_between_ellipses(void)
{
    /* Two equal, parallel ellipses touch where one's centre is on the other, doubled. */
    thr_vec_t offset = {1.2, 0.5};
    thr_vec_t n = thr_unit(offset);
    double gap = thr_length(offset) - 2 / hypot(n.x / (0.18 + 0.3), n.y / (0.25 - 0.05 / 1.3));
    double size = (0.55 + 0.45 * n.x) * pow(0.15 + 2 * n.x, 2) / gap;
    CU_ASSERT(is_pushed_by(reaction("gcf", offset), thr_scale(n, -0.02 * size)));
}

static void collision_free_speed_keeps_its_time_gap(void)
{
    thr_world_t *world = after("{collision_free_speed: {time_gap: 1.2}}",
                               "[{at: [[0, 0]], speed: 1.5, route: [east]},"
                               " {at: [[3, 0]], speed: 0.8, route: [east]}]",
                               30);
    double distance = thr_distance(position_of(world, 0), position_of(world, 1));
    CU_ASSERT_DOUBLE_EQUAL(distance, 0.4 + 1.2 * 0.8, 0.01);
    thr_test_free(world);
}

static void pedvo_slows_in_a_crowd_and_knows_right_of_way(void)
{
    const char *block = "[{place: {grid: {anchor: [0, 0], spacing: [0.6, 0.6], columns: 7, rows: "
                        "7}}, speed: 1.3, route: [east]}]";
    double unhindered = final_position("orca", block, 6, 24).x - 1.8;
    CU_ASSERT(unhindered > 5);
    CU_ASSERT(final_position("pedvo", block, 6, 24).x - 1.8 < 0.75 * unhindered);

    thr_world_t *world = after("pedvo",
                               "[{at: [[-3, 0]], speed: 1.3, priority: 1, route: [east]},"
                               " {at: [[3, 0.01]], speed: 1.3, route: [west]}]",
                               2.4);
    CU_ASSERT(fabs(position_of(world, 1).y) > 2 * fabs(position_of(world, 0).y));
    thr_test_free(world);
}

static uint64_t hash_with_reach(float share)
{
    thr_world_t *world = thr_test_world(
        "model: orca\narea: {box: [0, 0, 20, 20]}\nobstacles: [{box: [8, 5, 8.1, 12]}]\n"
        "planner: straight\ngoals: {middle: {at: [10, 10], within: 0}}\ncrowds:\n"
        "- {area: {box: [0, 0, 14, 20]}, count: 300, max_neighbors: {one_of: [0, 4, 10, 70]},\n"
        "   neighbor_range: {uniform: [1, 5]}, route: [middle]}\n"
        "- {place: {grid: {anchor: [15, 2], columns: 4, rows: 9}}, speed: 1, route: [middle]}");
    thr_nearest_t *nearest = thr_nearest(world);
    for (int step = 0; step < 20; step++) {
        nearest->full_reach = 5;
        nearest->short_reach = share * nearest->full_reach;
        nearest->tuned_at = world->step;
        thr_test_run(world, thr_world_time(world) + world->dt);
    }
    uint64_t hash = thr_test_hash(world);
    thr_test_free(world);
    return hash;
}

/* With the shortest reach, thr_neighbours() finds everybody's neighbours. */
static void the_reach_of_the_search_changes_nothing(void)
{
    uint64_t expected = hash_with_reach(0.02F);
    CU_ASSERT_EQUAL(hash_with_reach(0.3F), expected);
    CU_ASSERT_EQUAL(hash_with_reach(1), expected);
}

static void steering_flees_and_arrives(void)
{
    const char *one = "[{at: [[0, 0]], speed: 1, route: [near]}]";
    CU_ASSERT_DOUBLE_EQUAL(final_position("{steering: {seek: 0, flee: 1}}", one, 5, 0).x, -4.5,
                           0.1);
    thr_world_t *world = after("{steering: {seek: 0, arrive: 1, slowing_distance: 5}}", one, 10);
    CU_ASSERT_DOUBLE_EQUAL(velocity_of(world, 0).x, (10 - position_of(world, 0).x) / 5, 0.06);
    CU_ASSERT(velocity_of(world, 0).x < 0.5);
    thr_test_free(world);
}

static double spread_of(const char *model, bool of_velocity)
{
    thr_world_t *world = after(model,
                               "[{place: {grid: {anchor: [0, 0], columns: 1, rows: 8}},"
                               " speed: {uniform: [0.8, 1.6]}, route: [east]}]",
                               6);
    double most = 0;
    for (int64_t a = 0; a < 8; a++)
        for (int64_t b = 0; b < a; b++)
            most = fmax(most, of_velocity
                                  ? thr_distance(velocity_of(world, a), velocity_of(world, b))
                                  : thr_distance(position_of(world, a), position_of(world, b)));
    thr_test_free(world);
    return most;
}

static void steering_flocks(void)
{
    CU_ASSERT(spread_of("{steering: {alignment: 4}}", true) < 0.5 * spread_of("steering", true));
    CU_ASSERT(spread_of("{steering: {cohesion: 1}}", false) < 0.5 * spread_of("steering", false));
}

static void steering_follows_a_leader(void)
{
    thr_world_t *world = after("{steering: {leader: 0, behind: 1.5}}",
                               "[{at: [[0, 0]], speed: 1, route: [east]},"
                               " {at: [[4, 0.1], [-5, 6], [3, -4]], route: [west]}]",
                               20);
    CU_ASSERT(position_of(world, 0).x > 17);
    for (int64_t id = 1; id < 4; id++) {
        thr_vec_t place = thr_add(position_of(world, 0), (thr_vec_t){-1.5, 0});
        CU_ASSERT(thr_distance(position_of(world, id), place) < 0.7);
    }
    thr_test_free(world);
}

static bool leaves_the_u(const char *distance)
{
    char yaml[512];
    snprintf(yaml, sizeof yaml,
             "model: {cellular: %s}\narea: {box: [0, 0, 20, 12]}\n"
             "obstacles: ['LINESTRING (6 3, 12 3, 12 9, 6 9)']\n"
             "goals: {out: {at: [18, 6]}}\ncrowds: [{at: [[8, 6]], route: [out]}]",
             distance);
    thr_world_t *world = thr_test_world(yaml);
    bool finished = thr_test_run(world, 40);
    thr_test_free(world);
    return finished;
}

static void only_the_dijkstra_field_leads_out_of_a_u(void)
{
    CU_ASSERT(leaves_the_u("dijkstra"));
    CU_ASSERT(!leaves_the_u("euclidean"));
}

static void a_cell_holds_one_person(void)
{
    thr_world_t *world =
        thr_test_world("model: cellular\narea: {box: [0, 0, 12, 6]}\n"
                       "obstacles: [{box: [8, 0, 8.2, 2.5]}, {box: [8, 3.5, 8.2, 6]}]\n"
                       "goals: {out: {area: {box: [11, 0, 12, 6]}}}\n"
                       "crowds: [{area: {box: [2, 0, 8, 6]}, count: 120, route: [out]}]");
    const thr_column_t *seats = thr_table_column(&world->table, "seat");
    int held = 0;
    int shared = 0;
    while (thr_world_time(world) < 15) {
        thr_test_run(world, thr_world_time(world) + world->dt);
        for (thr_row_t a = 0; a < world->table.count; a++) {
            const uint8_t *seat = seats->data + a * seats->component.size; /* x, y, is_held */
            held += seat[8];
            for (thr_row_t b = 0; b < a && seat[8]; b++)
                shared += memcmp(seat, seats->data + b * seats->component.size, 9) == 0;
        }
    }
    CU_ASSERT(held > 20000);
    CU_ASSERT_EQUAL(shared, 0);
    thr_test_free(world);
}

/* The largest distance from the first of three consecutive people to the other two. */
static double widest_trio(const char *group_size, double seconds)
{
    char crowds[256];
    snprintf(crowds, sizeof crowds,
             "[{area: {box: [0, 0, 15, 15]}, count: 30, group_size: %s,"
             " delay: {uniform: [0, 3]}, route: [east]}]",
             group_size);
    thr_world_t *world = after("orca", crowds, seconds);
    double widest = 0;
    for (int64_t id = 0; id < 30; id++)
        widest =
            fmax(widest, thr_distance(position_of(world, id), position_of(world, id - id % 3)));
    thr_test_free(world);
    return widest;
}

static void groups_start_and_stay_together(void)
{
    CU_ASSERT(widest_trio("3", 0) < 2);
    CU_ASSERT(widest_trio("3", 40) < 2);
    CU_ASSERT(widest_trio("1", 40) > 10);
}

static void people_are_also_placed_between_rows_of_seats(void)
{
    thr_world_t *world = thr_test_world("area: {box: [0, 0, 40, 10]}\n"
                                        "obstacles: ['MULTILINESTRING ((0 0.5, 38 0.5), (0 1, 38 "
                                        "1), (0 1.5, 38 1.5), (0 2, 38 2))']\n"
                                        "goals: {out: {at: [39, 9]}}\ncrowds: [{area: {box: [0, 0, "
                                        "38, 10]}, count: 200, route: [out]}]");
    int seated = 0;
    for (int64_t id = 0; id < 200; id++) {
        thr_vec_t p = position_of(world, id);
        seated += p.y < 2;
        CU_ASSERT(thr_walls_distance(&world->scenario->walls, p, 1, NULL) >= 0.2);
    }
    CU_ASSERT(seated > 20 && seated < 60); /* the rows are a fifth of the area */
    thr_test_free(world);
}

static void bad_parameters_are_refused(void)
{
#define ONE_WALKER OPEN_GROUND "crowds:\n- {at: [[0, 0]], route: [east]}\n"
    CU_ASSERT(thr_test_refused(ONE_WALKER "model: {karamouzas: {near: 9}}", "rising order"));
    CU_ASSERT(thr_test_refused(ONE_WALKER "model: {gcf: {range: 0.2}}", "raise range"));
    CU_ASSERT(thr_test_refused(ONE_WALKER "model: {steering: {leader: 1}}", "counting from 0"));
    CU_ASSERT(thr_test_refused(ONE_WALKER "- {at: [[5, 0]], route: [east], model: cellular}\n"
                                          "model: {cellular: {cell_size: 0.5}}",
                               "one lattice"));
}

THR_TEST_MAIN(TEST(orca_takes_half_the_way_out_of_the_cone),
              TEST(johansson_follows_the_slope_of_its_potential),
              TEST(predictive_forces_point_away_from_the_foreseen_contact),
              TEST(gcf_measures_the_gap_between_ellipses),
              TEST(collision_free_speed_keeps_its_time_gap),
              TEST(pedvo_slows_in_a_crowd_and_knows_right_of_way),
              TEST(the_reach_of_the_search_changes_nothing), TEST(steering_flees_and_arrives),
              TEST(steering_flocks), TEST(steering_follows_a_leader),
              TEST(only_the_dijkstra_field_leads_out_of_a_u), TEST(a_cell_holds_one_person),
              TEST(groups_start_and_stay_together),
              TEST(people_are_also_placed_between_rows_of_seats), TEST(bad_parameters_are_refused))
