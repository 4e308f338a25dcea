/* The state machine's elements, each in a world of a few people who do not avoid each other. */
#include "sim/behavior/property.h"
#include "sim/states/events.h"
#include "tests/support/walks.h"

#define BASE "model: {dummy: {noise: 0}}\ndt: 0.1\nplanner: straight\nunstick: false\n"
#define ONE_IN(state) "crowds: [{at: [[0, 0]], speed: 1, state: " state "}]\n"
#define THOUSAND_IN(state)                                                                         \
    "crowds: [{place: {grid: {anchor: [0, 0], columns: 50, rows: 20}}, speed: 1, state: " state    \
    "}]\n"

static const char *state_of(const thr_world_t *world, int64_t id)
{
    int32_t state = world->agents.state[thr_test_row(world, id)];
    return THR_ITEM(world->scenario->states, thr_state_t, state).entry.name;
}

static int count_of(const thr_world_t *world, const int32_t *column, int32_t value)
{
    int count = 0;
    for (thr_row_t row = 0; row < world->table.count; row++)
        count += column[row] == value;
    return count;
}

static int count_in(const thr_world_t *world, int32_t state)
{
    return count_of(world, world->agents.state, state);
}

static float value_of(const thr_world_t *world, const char *property, int64_t id)
{
    return (
        (const float *)thr_table_column(&world->table, property)->data)[thr_test_row(world, id)];
}

static thr_vec_t place_of(const thr_world_t *world, int64_t id)
{
    return thr_agent_position(&world->agents, thr_test_row(world, id));
}

#define ASSERT_STATE(world, id, name) CU_ASSERT_STRING_EQUAL(state_of(world, id), name)
#define ASSERT_NEAR(value, expected, margin) CU_ASSERT_DOUBLE_EQUAL(value, expected, margin)

static void timers_count_from_entry_and_draw_per_person(void)
{
    thr_world_t *world = thr_test_world(
        BASE THOUSAND_IN("A") "states:\n"
                              "  A: {transitions: {when: {timer: 1}, to: B}}\n"
                              "  B: {transitions: {when: {timer: {uniform: [0, 4]}}, to: C}}\n"
                              "  C: {}\n");
    thr_test_run(world, 1);
    CU_ASSERT_EQUAL(count_in(world, 0), 1000);
    thr_test_run(world, 1.1);
    CU_ASSERT_EQUAL(count_in(world, 0), 0);
    thr_test_run(world, 2.1);
    ASSERT_NEAR(count_in(world, 2), 250, 45);
    thr_test_free(world);

    world = thr_test_world(BASE THOUSAND_IN(
        "A") "states: {A: {transitions: {when: {common_timer: {uniform: [1, 2]}}, to: B}}, B: {}}");
    for (int step = 1; step <= 21; step++) {
        thr_test_run(world, step * 0.1);
        CU_ASSERT_EQUAL(count_in(world, 1) % 1000, 0);
    }
    CU_ASSERT_EQUAL(count_in(world, 1), 1000);
    thr_test_free(world);
}

static void conditions_combine(void)
{
    static const struct {
        const char *condition;
        int holds_for;
    } cases[] = {
        {"{inside: {box: [0, 0, 9, 4]}}", 50},
        {"{outside: {circle: [10, 10], radius: 1.2}}", 995},
        {"{all: [{inside: {box: [0, 0, 9, 4]}}, {inside: {box: [5, 0, 99, 99]}}]}", 25},
        {"{any: [{inside: {box: [0, 0, 9, 4]}}, {ids: [0, 998, 999]}]}", 52},
        {"{not: {any: [{ids: 3}, {not: {in_state: A}}]}}", 999},
        {"{property: {name: speed, min: 1, max: 1}}", 1000},
        {"{property: {name: speed, min: 1.1}}", 0},
        {"{time: 0.5}", 0},
        {"{clear: {box: [-0.5, -0.5, 0.5, 0.5]}}", 1},
        {"{clear: {area: {box: [0.5, -0.5, 200, 0.5]}, relative: true}}", 20},
        {"{clear: {area: {box: [-3, -3, 3, 3]}, relative: true, class: 4}}", 1000},
    };
    for (size_t i = 0; i < THR_COUNT(cases); i++) {
        char yaml[600];
        snprintf(yaml, sizeof yaml,
                 BASE THOUSAND_IN("A") "states: {A: {transitions: {when: %s, to: B}}, B: {}}",
                 cases[i].condition);
        thr_world_t *world = thr_test_world(yaml);
        thr_test_run(world, 0.1);
        CU_ASSERT_EQUAL(count_in(world, 1), cases[i].holds_for);
        thr_test_free(world);
    }
}

static void lots_follow_their_weights(void)
{
    thr_world_t *world = thr_test_world(BASE THOUSAND_IN(
        "A") "goals: {p: {at: [0, 0]}, q: {at: [1, 1], weight: 3}, r: {at: [2, 2], weight: 0}}\n"
             "states:\n"
             "  A: {goal: {weighted: [p, q, r]}, transitions: {when: always,\n"
             "      target: {random: {states: [B, C, D], weights: [9, 0, 1]}}}}\n"
             "  B: {goal: {random: [p, q, r]}}\n  C: {}\n  D: {}\n");
    ASSERT_NEAR(count_of(world, world->agents.goal, 1), 750, 45);
    CU_ASSERT_EQUAL(count_of(world, world->agents.goal, 2), 0);
    thr_test_run(world, 0.1);
    ASSERT_NEAR(count_in(world, 1), 900, 30);
    CU_ASSERT_EQUAL(count_in(world, 2), 0);
    ASSERT_NEAR(count_of(world, world->agents.goal, 2), 300, 45);
    thr_test_free(world);
}

static void back_skips_states_passed_in_one_step(void)
{
    thr_world_t *world = thr_test_world(
        BASE ONE_IN("Work") "states:\n"
                            "  Work: {transitions: {when: {timer: 1}, to: Door}}\n"
                            "  Door: {transitions: {when: always, to: Break}}\n"
                            "  Break: {transitions: {when: {timer: 1}, target: back}}\n");
    thr_test_run(world, 1.5);
    ASSERT_STATE(world, 0, "Break");
    thr_test_run(world, 2.5);
    ASSERT_STATE(world, 0, "Work");
    thr_test_free(world);
}

static void actions_are_undone_last_first(void)
{
    thr_world_t *world = thr_test_world(BASE ONE_IN(
        "A") "states:\n  B: {}\n  A:\n"
             "    transitions: {when: {timer: 1}, to: B}\n"
             "    actions:\n"
             "      - {add: {property: speed, value: 1}}\n"
             "      - {scale: {property: speed, value: 3}}\n"
             "      - {add: {property: radius, value: -5, undo: false}}\n"
             "      - {set_walls: 6}\n      - {remove_walls: 2}\n      - {add_walls: 9}\n"
             "      - {teleport: [7, 8]}\n"
             "      - {set_by_position: {property: priority, value: 1, origin: [5, 0],\n"
             "                           gradient: [2, 0]}}\n");
    CU_ASSERT_EQUAL(value_of(world, "speed", 0), 6);
    CU_ASSERT_EQUAL(value_of(world, "priority", 0), 5);
    CU_ASSERT_EQUAL(world->agents.wall_mask[0], 13);
    thr_test_run(world, 2);
    CU_ASSERT_EQUAL(value_of(world, "speed", 0), 1);
    CU_ASSERT_EQUAL(value_of(world, "priority", 0), 0);
    CU_ASSERT_EQUAL(value_of(world, "radius", 0), 0.001F);
    CU_ASSERT_EQUAL(world->agents.wall_mask[0], UINT32_MAX);
    ASSERT_NEAR(thr_distance(place_of(world, 0), (thr_vec_t){7, 8}), 0, 1e-6);
    thr_test_free(world);
}

static void a_remembered_goal_stays_held(void)
{
    thr_world_t *world = thr_test_world(
        BASE "goals: {near: {at: [5, 0], capacity: 1}, far: {at: [50, 0], capacity: 1}}\n"
             "states:\n"
             "  Sit: {goal: {nearest: [near, far]}, remember: seat,\n"
             "        transitions: [{when: {timer: 1}, to: Away},\n"
             "                      {while_waiting: true, when: {timer: 3}, to: GiveUp}]}\n"
             "  Away: {transitions: {when: {timer: 2}, to: Return}}\n"
             "  Return: {goal: {farthest: [near, far]}, remember: seat}\n"
             "  Late: {transitions: {when: {timer: 2}, to: Sit}}\n"
             "  GiveUp: {}\n"
             "crowds: [{at: [[0, 0]], state: Sit}, {at: [[0, 1], [0, 2]], state: Late}]\n");
    thr_test_run(world, 2.5);
    CU_ASSERT_EQUAL(world->agents.goal[thr_test_row(world, 1)], 1);
    CU_ASSERT_EQUAL(world->agents.goal[thr_test_row(world, 2)], -1);
    thr_test_run(world, 4.5);
    ASSERT_STATE(world, 0, "Return");
    ASSERT_STATE(world, 2, "Sit");
    CU_ASSERT_EQUAL(world->agents.goal[thr_test_row(world, 0)], 0);
    thr_test_run(world, 5.5);
    ASSERT_STATE(world, 2, "GiveUp");
    thr_test_free(world);
}

/** How often an event happens in 10 s, in which a walker passes x = 2 to 4 and another 3 to 4. */
static int times_fired(const char *trigger)
{
    char yaml[900];
    snprintf(yaml, sizeof yaml,
             BASE "states: {A: {planner: {velocity: [1, 0]}}}\n"
                  "crowds: [{at: [[0.05, 0], [-0.95, 5]], state: A}]\n"
                  "events:\n  tick: {when: {time: {at: 1, every: 2}}}\n"
                  "  probe: {when: %s, do: {add: {property: priority, value: 1}}}\n",
             trigger);
    thr_world_t *world = thr_test_world(yaml);
    thr_test_run(world, 10);
    int times = (int)value_of(world, "priority", 0);
    thr_test_free(world);
    return times;
}

#define IN_STRIP(rest) "{count: {of: {inside: {box: [2, -9, 4, 9]}}, " rest "}}"

static void triggers_fire_as_often_as_they_say(void)
{
    CU_ASSERT_EQUAL(times_fired("external"), 0);
    CU_ASSERT_EQUAL(times_fired("{time: 0}"), 1);
    CU_ASSERT_EQUAL(times_fired("{time: {every: 0.25}}"), 40);
    CU_ASSERT_EQUAL(times_fired("{time: {at: 1, every: 1, until: 3}}"), 3);
    CU_ASSERT_EQUAL(times_fired("{time: {every: 1}}, once: true"), 1);
    CU_ASSERT_EQUAL(times_fired("{after: tick}"), 5);
    CU_ASSERT_EQUAL(times_fired("{after: {event: tick, delay: 2}}"), 4);
    CU_ASSERT_EQUAL(times_fired(IN_STRIP("test: rises")), 2);
    CU_ASSERT_EQUAL(times_fired(IN_STRIP("test: falls")), 2);
    CU_ASSERT_EQUAL(times_fired(IN_STRIP("threshold: 2")), 1);
    CU_ASSERT_EQUAL(times_fired(IN_STRIP("test: falls_to, threshold: 0")), 1);
    CU_ASSERT_EQUAL(times_fired(IN_STRIP("test: above, threshold: 1")), 10);
    CU_ASSERT_EQUAL(times_fired(IN_STRIP("test: below, threshold: 1")), 70);
    CU_ASSERT_EQUAL(times_fired("{count: {of: always, test: rises}}"), 0);
}

static void events_are_fired_by_name(void)
{
    thr_world_t *world = thr_test_world(
        BASE "goals: {out: {at: [1, 0]}}\nstates: {A: {}, B: {}}\n"
             "crowds: [{at: [[0, 0], [0, 9]], speed: 1, state: A}]\n"
             "events:\n"
             "  alarm: {when: {external: bell}, who: {all: [{ids: 1}, {in_state: A}]},\n"
             "          do: [{change_state: B}, {set: {property: speed, value: 2}}]}\n"
             "  close: {who: {in_state: A}, do: {route: out}}\n");
    thr_error_t error = {0};
    CU_ASSERT(thr_events_fire(world, "bell", &error));
    thr_test_run(world, 0.1);
    ASSERT_STATE(world, 0, "A");
    ASSERT_STATE(world, 1, "B");
    CU_ASSERT_EQUAL(value_of(world, "speed", 1), 2);
    CU_ASSERT(thr_events_fire(world, "close", &error));
    thr_test_run(world, 3);
    CU_ASSERT_EQUAL(thr_test_row(world, 0), -1);
    CU_ASSERT_FALSE(thr_events_fire(world, "bel", &error));
    CU_ASSERT_PTR_NOT_NULL(strstr(error.text, "did you mean 'bell'"));

    thr_rows_t rows = {&(thr_row_t){0}, 1};
    CU_ASSERT(thr_property_set(world, "speed", rows, 0.5, &(thr_error_t){0}));
    CU_ASSERT_FALSE(thr_property_set(world, "speed", rows, NAN, &(thr_error_t){0}));
    CU_ASSERT_FALSE(thr_property_set(world, "sped", rows, 1, &(thr_error_t){0}));
    CU_ASSERT_EQUAL(value_of(world, "speed", 1), 0.5);
    thr_test_free(world);
}

static void stress_takes_its_course(void)
{
    static const struct {
        const char *after;
        double level; /* 1 s after leaving at 0.5 */
    } cases[] = {{"reset", 0}, {"cool_down", 0.3}, {"pause", 0.5}, {"continue", 0.75}};
    for (size_t i = 0; i < THR_COUNT(cases); i++) {
        char yaml[600];
        snprintf(
            yaml, sizeof yaml,
            BASE ONE_IN("A") "states: {B: {}, A: {transitions: {when: {timer: 2}, to: B},\n"
                             "  actions: {timed_stress: {rise_time: 4, speed: 2, after: %s}}}}",
            cases[i].after);
        thr_world_t *world = thr_test_world(yaml);
        thr_test_run(world, 3);
        ASSERT_NEAR(value_of(world, "stress", 0), cases[i].level, 1e-5);
        ASSERT_NEAR(value_of(world, "speed", 0), 1 + 2 * cases[i].level, 1e-5);
        thr_test_free(world);
    }
}

static void a_new_stress_takes_over_the_level(void)
{
    thr_world_t *world = thr_test_world(BASE ONE_IN(
        "A") "states:\n"
             "  A: {transitions: {when: {timer: 1}, to: B}, actions: {distance_stress:\n"
             "      {source: [3, 0], inner: 1, outer: 5, falloff: quadratic, speed: 4}}}\n"
             "  B: {actions: {timed_stress: {rise_time: 4, speed: 0, radius: 1}}}\n");
    thr_test_run(world, 1);
    ASSERT_NEAR(value_of(world, "speed", 0), 2, 1e-5);
    thr_test_run(world, 2);
    CU_ASSERT_EQUAL(value_of(world, "speed", 0), 1);
    ASSERT_NEAR(value_of(world, "radius", 0), 0.7, 1e-5);
    thr_test_free(world);
}

static void changes_act_on_the_calm_value_of_the_stressed(void)
{
#define HALVE "{scale: {property: speed, value: 0.5}}"
#define STRESS "{timed_stress: {rise_time: 0, speed: 2, cool_time: 2}}"
    static const struct {
        const char *first, *second;
        double at_1, at_2; /* s; stress is full for the first, and half gone at the second */
    } cases[] = {
        {HALVE ", " STRESS, "", 2.5, 2}, {STRESS ", " HALVE, "", 2.5, 2}, {STRESS, HALVE, 3, 1.5}};
    for (size_t i = 0; i < THR_COUNT(cases); i++) {
        thr_world_t *world = thr_test_world(thr_test_text(
            BASE ONE_IN("A") "states:\n"
                             "  A: {actions: [%s], transitions: {when: {timer: 1}, to: B}}\n"
                             "  B: {actions: [%s], transitions: {when: {timer: 3}, to: C}}\n"
                             "  C: {}\n",
            cases[i].first, cases[i].second));
        thr_test_run(world, 1);
        ASSERT_NEAR(value_of(world, "speed", 0), cases[i].at_1, 1e-5);
        thr_test_run(world, 2);
        ASSERT_NEAR(value_of(world, "speed", 0), cases[i].at_2, 1e-5);
        thr_test_run(world, 5);
        CU_ASSERT_EQUAL(value_of(world, "speed", 0), 1);
        thr_test_free(world);
    }
}

static void a_teleport_lands_beside_obstacles(void)
{
    thr_world_t *world = thr_test_world(
        BASE THOUSAND_IN("A") "obstacles: [{box: [100, -1, 105, 11]}]\n"
                              "states: {A: {actions: {teleport: {box: [100, 0, 110, 10]}}}}");
    for (thr_row_t row = 0; row < world->table.count; row++)
        CU_ASSERT(thr_agent_position(&world->agents, row).x >= 105);
    thr_test_free(world);
}

/* People stop a centimetre short of where they aim, which in these cases is outside the goal. */
static void those_who_stop_just_short_have_arrived(void)
{
    static const char *const cases[][2] = {{"area: {box: [3, -1, 4, 1]}", "0.001"},
                                           {"area: 'LINESTRING (3 -1, 3 1)'", "0.001"},
                                           {"area: {box: [3, -1, 3.002, 1]}", "0.2"},
                                           {"at: [3, 0], within: 0", "0.2"}};
    for (size_t i = 0; i < THR_COUNT(cases); i++) {
        thr_world_t *world = thr_test_world(
            thr_test_text(BASE "goals: {end: {%s}}\n"
                               "crowds: [{at: [[0.995, 0]], speed: 1, radius: %s, route: [end]}]",
                          cases[i][0], cases[i][1]));
        CU_ASSERT(thr_test_run(world, 3));
        thr_test_free(world);
    }
}

static void a_formation_forms_and_marches(void)
{
    thr_world_t *world = thr_test_world(
        BASE "states: {A: {planner: {velocity: [0, 1]}, modifiers: {formation: [[-2, 0], [0, 0], "
             "[2, 0]]}}}\n"
             "crowds: [{at: [[-9, 3], [8, -3], [1, 0]], speed: 2, state: A}]\n");
    thr_test_run(world, 20);
    thr_vec_t middle = place_of(world, 2);
    ASSERT_NEAR(thr_distance(place_of(world, 0), thr_add(middle, (thr_vec_t){-2, 0})), 0, 0.01);
    ASSERT_NEAR(thr_distance(place_of(world, 1), thr_add(middle, (thr_vec_t){2, 0})), 0, 0.01);
    ASSERT_NEAR(middle.y, 19, 3);
    thr_test_free(world);
}

static void density_slows_those_behind(void)
{
    thr_world_t *world = thr_test_world(
        BASE "states: {A: {planner: {direction: [1, 0]}, modifiers: {density_speed: 0.5}}}\n"
             "crowds: [{at: [[0, 0], [1, 0]], speed: 1.3, state: A}]\n");
    thr_test_run(world, 0.2);
    double room = 0.48 * 1.5 * sqrt(2 * THR_PI); /* behind one person, a metre ahead */
    ASSERT_NEAR(value_of(world, "want_speed", 0), (room / 1.9) * (room / 1.9), 1e-4);
    CU_ASSERT_EQUAL(value_of(world, "want_speed", 1), 1.3F);
    thr_test_free(world);
}

static void a_lattice_has_its_density(void)
{
    thr_world_t *world = thr_test_world(
        BASE "states: {A: {}}\ncrowds: [{state: A, place: {lattice: {anchor: [5, 1], count: 9,\n"
             "  density: 1.1547005, width: 3.5, align: right, angle: 90}}}]\n");
    ASSERT_NEAR(thr_distance(place_of(world, 0), (thr_vec_t){5, -1}), 0, 1e-5);
    ASSERT_NEAR(thr_distance(place_of(world, 2), (thr_vec_t){5, 1}), 0, 1e-5);
    ASSERT_NEAR(thr_distance(place_of(world, 3), (thr_vec_t){5 - sqrt(0.75), -0.5}), 0, 1e-5);
    CU_ASSERT_EQUAL(world->table.count, 9);
    thr_test_free(world);
}

static void senseless_elements_are_refused(void)
{
    static const char *const cases[][2] = {
        {"transitions: {when: {inside: [1, 2]}, to: A}", "nobody can be inside a point"},
        {"transitions: {when: always, target: {random: {states: [A], weights: [1, 2]}}}",
         "1 states but 2 weights"},
        {"transitions: {when: always, target: {random: {states: A, weights: 0}}}", "above 0"},
        {"transitions: {when: {happened: alarm}, to: A}", "alarm"},
        {"actions: {set: {property: speed, value: -1}}", "speed cannot be set to -1"},
        {"actions: {teleport: [50, 50]}", "outside the walkable area"},
        {"modifiers: {formation: [[1, 2], [3]]}", "this is no slot"},
    };
    for (size_t i = 0; i < THR_COUNT(cases); i++) {
        char yaml[600];
        snprintf(yaml, sizeof yaml,
                 BASE ONE_IN("A") "area: {box: [-9, -9, 9, 9]}\nstates: {A: {%s}}", cases[i][0]);
        CU_ASSERT(thr_test_refused(yaml, cases[i][1]));
    }
    CU_ASSERT(thr_test_refused(
        BASE ONE_IN("A") "states: {A: {}}\nevents: {e: {when: {count: {of: always}}}}",
        "threshold"));
}

THR_TEST_MAIN(TEST(timers_count_from_entry_and_draw_per_person), TEST(conditions_combine),
              TEST(lots_follow_their_weights), TEST(back_skips_states_passed_in_one_step),
              TEST(actions_are_undone_last_first), TEST(a_remembered_goal_stays_held),
              TEST(triggers_fire_as_often_as_they_say), TEST(events_are_fired_by_name),
              TEST(stress_takes_its_course), TEST(a_new_stress_takes_over_the_level),
              TEST(changes_act_on_the_calm_value_of_the_stressed),
              TEST(a_teleport_lands_beside_obstacles), TEST(those_who_stop_just_short_have_arrived),
              TEST(a_formation_forms_and_marches), TEST(density_slows_those_behind),
              TEST(a_lattice_has_its_density), TEST(senseless_elements_are_refused))
