/* What every registered model must do, with its default parameters and time step. */
#include <stdio.h>

#include "sim/space/nearby.h"
#include "tests/support/suite.h"

enum { MOST_PEOPLE = 128 };
#define RADIUS 0.2 /* m: bodies give way in a jam, but no centre may get into another body */

typedef struct {
    bool finished, is_sound; /* sound: all is finite, and no step crosses a wall */
    double seconds;
    double closest; /* between any two centres */
} outcome_t;

static const char *model; /* the one under test */

/* THRONG_TEST_MODEL tries one model, which may have parameters, and prints all its figures. */
static bool next_model(size_t *index)
{
    if ((model = getenv("THRONG_TEST_MODEL")))
        return (*index)++ == 0;
    for (const thr_element_type_t *type; (type = thr_registry_element((*index)++));)
        if (strcmp(type->kind, "model") == 0) {
            model = type->name;
            return true;
        }
    return false;
}

#define FOR_EACH_MODEL for (size_t index = 0; next_model(&index);)

/* Names the model and the figure, which a plain assertion would not. */
#define EXPECT(condition, figure)                                                                  \
    do {                                                                                           \
        if (!(condition) || getenv("THRONG_TEST_MODEL"))                                           \
            printf("\n    %s: %s, with %g", model, #condition, (double)(figure));                  \
        CU_ASSERT(condition);                                                                      \
    } while (0)

static bool avoids_others(void)
{
    return strcmp(model, "dummy") != 0;
}

static thr_world_t *world_on(const char *yaml, thr_simd_t simd)
{
    char text[4096];
    snprintf(text, sizeof text, "model: %s\n%s", model, yaml);
    return thr_test_world_with(text, simd);
}

static thr_world_t *world_of(const char *yaml)
{
    return world_on(yaml, thr_simd_best());
}

static void inspect(const thr_world_t *world, thr_vec_t *before, outcome_t *outcome)
{
    const thr_agents_t *agents = &world->agents;
    for (thr_row_t row = 0; row < world->table.count; row++) {
        thr_vec_t at = thr_agent_position(agents, row);
        thr_vec_t *from = &before[agents->id[row]];
        outcome->is_sound &= isfinite(agents->vx[row]) && isfinite(agents->vy[row]);
        if (world->step > 0)
            outcome->is_sound &= !thr_walls_block(&world->scenario->walls, *from, at, NULL);
        *from = at;
        for (thr_row_t other = 0; other < row; other++) {
            double distance = thr_distance(at, before[agents->id[other]]);
            outcome->closest = THR_MIN(outcome->closest, distance);
        }
    }
}

static outcome_t play(const char *yaml, double limit)
{
    thr_world_t *world = world_of(yaml);
    THR_REQUIRE(world->scenario->people <= MOST_PEOPLE);
    thr_vec_t before[MOST_PEOPLE] = {0};
    outcome_t outcome = {.is_sound = true, .closest = INFINITY};
    thr_error_t error = {0};
    while (outcome.is_sound && !world->progress->finished && thr_world_time(world) < limit) {
        inspect(world, before, &outcome);
        outcome.is_sound &= thr_world_step(world, &error);
    }
    outcome.finished = outcome.is_sound && world->progress->finished;
    outcome.seconds = thr_world_time(world);
    thr_test_free(world);
    return outcome;
}

static thr_vec_t position_at(thr_world_t *world, int64_t id, double time)
{
    thr_test_run(world, time);
    return thr_agent_position(&world->agents, thr_test_row(world, id));
}

static void a_lone_walker_keeps_its_speed(void)
{
    const char *goals[] = {"[90, 0.2]", "[60, 60]"};
    FOR_EACH_MODEL
    {
        for (size_t i = 0; i < THR_COUNT(goals); i++) {
            char yaml[256];
            snprintf(yaml, sizeof yaml,
                     "planner: straight\ngoals: {far: {at: %s}}\n"
                     "crowds: [{at: [[0.2, 0.2]], speed: 1.1, route: [far]}]",
                     goals[i]);
            thr_world_t *world = world_of(yaml);
            thr_vec_t from = position_at(world, 0, 5);
            double speed = thr_distance(from, position_at(world, 0, 35)) / 30;
            EXPECT(fabs(speed - 1.1) < 0.011, speed);
            thr_test_free(world);
        }
    }
}

static void a_crush_crosses_no_wall(void)
{
    FOR_EACH_MODEL
    {
        outcome_t crush =
            play("planner: straight\n"
                 "area: POLYGON ((0 0, 10 0, 10 4.6, 12 4.6, 12 5.4, 10 5.4, 10 10, 0 10, 0 0),"
                 " (8.5 4, 8.55 4, 8.55 6, 8.5 6, 8.5 4))\n"
                 "goals: {out: {at: [11.7, 5]}}\n"
                 "crowds:\n"
                 "- {area: {box: [2, 2, 8, 8]}, count: 100, speed: 5, max_speed: 6, route: [out]}\n"
                 "- {at: [[1, 1], [1, 1], [1, 1]], may_overlap: true, route: [out]}",
                 12);
        EXPECT(crush.is_sound, crush.seconds);
    }
}

static void nobody_acts_through_a_wall(void)
{
    const char *lanes = "planner: straight\n"
                        "area: POLYGON ((0 0, 20 0, 20 4, 0 4, 0 0))\n"
                        "obstacles: [{box: [0.5, 1.98, 19.5, 2.02]}]\n"
                        "goals: {east: {at: [18, 1.75]}, west: {at: [1, 2.25]}}\n"
                        "crowds:\n- {at: [[2, 1.75]], speed: 1.3, route: [east]}\n";
    char both[1024];
    snprintf(both, sizeof both, "%s- {at: [[2, 2.25], [5, 2.25], [8, 2.25]], route: [west]}",
             lanes);
    FOR_EACH_MODEL
    {
        thr_world_t *alone = world_of(lanes);
        thr_world_t *beside = world_of(both);
        double shift = thr_distance(position_at(alone, 0, 5), position_at(beside, 0, 5));
        EXPECT(shift == 0, shift);
        thr_test_free(alone);
        thr_test_free(beside);
    }
}

static void two_who_meet_head_on_pass(void)
{
    FOR_EACH_MODEL
    {
        outcome_t meeting = play("planner: straight\n"
                                 "goals: {east: {at: [5, 0]}, west: {at: [-5, 0]}}\n"
                                 "crowds:\n- {at: [[-5, 0]], speed: 1.3, route: [east]}\n"
                                 "- {at: [[5, 0]], speed: 1.3, route: [west]}",
                                 15);
        EXPECT(meeting.finished, meeting.seconds);
        EXPECT(!avoids_others() || meeting.closest > 0.35, meeting.closest);
    }
}

static void a_circle_changes_sides(void)
{
    const char *yaml = "planner: straight\n"
                       "states:\n"
                       "  Walk: {goal: {mirror: {x: true, y: true}},\n"
                       "         transitions: [{when: {reached: 0.3}, to: Gone}]}\n"
                       "  Gone: {leave: true}\n"
                       "crowds: [{place: {ring: {count: 24, radius: 6}}, speed: 1.3, state: Walk}]";
    FOR_EACH_MODEL
    {
        outcome_t circle = play(yaml, 40);
        EXPECT(circle.finished, circle.seconds);
        /* These two let people squeeze past each other, as docs/models.md says. */
        bool squeezes = strcmp(model, "headway") == 0 || strcmp(model, "cellular") == 0;
        EXPECT(!avoids_others() || circle.closest > (squeezes ? RADIUS : 0.25), circle.closest);
    }
}

#define TWO_ROOMS                                                                                  \
    "area: POLYGON ((0 0, 5 0, 5 2, 5.1 2, 5.1 0, 10 0, 10 5, 5.1 5, 5.1 2.8, 5 2.8, 5 5, 0 5, "   \
    "0 0))\n"                                                                                      \
    "goals: {east: {area: {box: [9, 0, 10, 5]}}, west: {area: {box: [0, 0, 1, 5]}}}\n"

static void two_abreast_get_through_a_door(void)
{
    FOR_EACH_MODEL
    {
        outcome_t pair = play(
            TWO_ROOMS "crowds: [{at: [[4.6, 2.1], [4.6, 2.7]], speed: 1.34, route: [east]}]", 15);
        EXPECT(pair.finished, pair.seconds);
    }
}

static void a_crowd_gets_through_a_door(void)
{
    FOR_EACH_MODEL
    {
        outcome_t crowd =
            play(TWO_ROOMS "crowds: [{area: {box: [0, 0, 4.5, 5]}, count: 40, route: [east]}]", 90);
        EXPECT(crowd.finished, crowd.seconds);
        EXPECT(!avoids_others() || crowd.closest > RADIUS, crowd.closest);
    }
}

static void broad_slow_people_get_through_it_too(void)
{
    FOR_EACH_MODEL
    {
        outcome_t crowd = play(TWO_ROOMS "crowds: [{area: {box: [0, 0, 4.5, 5]}, count: 20, "
                                         "radius: 0.3, speed: 0.6, route: [east]}]",
                               200);
        EXPECT(crowd.finished, crowd.seconds);
    }
}

static void a_narrow_slanted_passage_is_walked(void)
{
    FOR_EACH_MODEL
    {
        outcome_t file = play("area: POLYGON ((0 0, 3 0, 3 1, 9 2.5, 9 0, 12 0, 12 4, 9 4, 9 3.05, "
                              "3 1.55, 3 4, 0 4, 0 0))\n"
                              "goals: {east: {area: {box: [11, 0, 12, 4]}}}\n"
                              "crowds: [{area: {box: [0, 0, 2.5, 4]}, count: 5, route: [east]}]",
                              120);
        EXPECT(file.finished, file.seconds);
    }
}

static void two_crowds_swap_rooms(void)
{
    FOR_EACH_MODEL
    {
        outcome_t swap =
            play(TWO_ROOMS "crowds:\n"
                           "- {area: {box: [1, 0, 4.5, 5]}, count: 20, route: [east]}\n"
                           "- {area: {box: [5.6, 0, 9, 5]}, count: 20, route: [west]}",
                 240);
        EXPECT(swap.finished, swap.seconds);
    }
}

static void compare_simd_levels(const char *yaml, int steps)
{
    uint64_t expected = 0;
    for (thr_simd_t level = THR_SCALAR; level < THR_SIMD_COUNT; level++) {
        if (!thr_simd_available(level))
            continue;
        thr_world_t *world = world_on(yaml, level);
        thr_test_run(world, steps * world->dt);
        expected = level == THR_SCALAR ? thr_test_hash(world) : expected;
        EXPECT(thr_test_hash(world) == expected, level);
        thr_test_free(world);
    }
}

/* A lattice has ties, the strays have few neighbours, and one crowd looks at more than the rest. */
static void every_simd_level_gives_the_same_bits(void)
{
    const char *yaml =
        "planner: straight\narea: POLYGON ((0 0, 30 0, 30 20, 0 20, 0 0))\n"
        "obstacles: [{box: [9, 4, 9.1, 7]}, {circle: [12, 2], radius: 1}]\n"
        "goals: {east: {at: [29, 5]}, west: {at: [1, 5]}}\n"
        "crowds:\n"
        "- {area: {box: [3, 2, 8, 8]}, count: 70, priority: {uniform: [0, 1]},\n"
        "   turning_bias: {one_of: [1, 2]}, route: [east]}\n"
        "- {area: {box: [9.5, 4, 14, 9]}, count: 30, max_neighbors: 14, route: [west]}\n"
        "- {at: [[20, 5], [21, 5], [22, 5], [21, 6], [21, 4], [3, 18]], speed: 1,\n"
        "   max_neighbors: 3, route: [west]}";
    FOR_EACH_MODEL
    {
        compare_simd_levels(yaml, 60);
    }
}

/* Kernels' queues and masks overflow here, at other places for each width of vector. */
static void so_they_do_in_an_impossible_crush(void)
{
    FOR_EACH_MODEL
    {
        compare_simd_levels("states: {s: {planner: {direction: [1, 0]}}}\n"
                            "crowds: [{place: {lattice: {anchor: [0, 0], count: 330, density: 40,"
                            " width: 3, noise: 0.1}}, state: s, may_overlap: true}]",
                            2);
    }
}

THR_TEST_MAIN(TEST(a_lone_walker_keeps_its_speed), TEST(a_crush_crosses_no_wall),
              TEST(nobody_acts_through_a_wall), TEST(two_who_meet_head_on_pass),
              TEST(a_circle_changes_sides), TEST(two_abreast_get_through_a_door),
              TEST(a_crowd_gets_through_a_door), TEST(broad_slow_people_get_through_it_too),
              TEST(a_narrow_slanted_passage_is_walked), TEST(two_crowds_swap_rooms),
              TEST(every_simd_level_gives_the_same_bits), TEST(so_they_do_in_an_impossible_crush))
