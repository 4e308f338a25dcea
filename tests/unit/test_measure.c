#include "sim/measure/results.h"
#include "tests/support/suite.h"

#define HALL                                                                                       \
    "area: {box: [0, 0, 30, 30]}\n"                                                                \
    "goals: {east: {area: {box: [21, 0, 30, 30]}}, west: {area: {box: [0, 0, 1, 30]}}}\n"

/* Four walkers, out of each other's sight, who have 20 m to go at 1, 1, 2 and 0.5 m/s. */
#define WALKERS                                                                                    \
    HALL "crowds:\n"                                                                               \
         "  - {at: [[1.01, 3], [1.01, 6]], speed: 1, route: [east]}\n"                             \
         "  - {at: [[1.01, 9]], speed: 2, delay: 3, route: [east]}\n"                              \
         "  - {at: [[20.99, 12]], speed: 0.5, route: [west]}\n"

static thr_results_t results_of(const char *yaml, double until)
{
    thr_world_t *world = thr_test_world(yaml);
    thr_test_run(world, until);
    thr_results_t results;
    CU_ASSERT(thr_results_collect(world, &results));
    thr_test_free(world);
    return results;
}

static void a_line_counts_by_direction_and_time(void)
{
    thr_results_t results =
        results_of(WALKERS "measure:\n"
                           "  all: {line: 'LINESTRING (11 0, 11 6, 11 30)'}\n"
                           "  part: {line: 'LINESTRING (11 0, 11 5)'}\n"
                           "  late: {line: 'LINESTRING (11 0, 11 30)', from: 9, until: 15}\n",
                   60);
    const thr_reading_t *all = thr_results_reading(&results, "all");
    CU_ASSERT_EQUAL(all->passage.count, 4); /* one of them walks through the joint */
    CU_ASSERT_EQUAL(all->to_right, 3);
    CU_ASSERT_EQUAL(all->to_left, 1);
    CU_ASSERT_DOUBLE_EQUAL(all->passage.first, 8.3, 0.2);
    CU_ASSERT_DOUBLE_EQUAL(all->passage.last, 20, 0.06);
    CU_ASSERT_EQUAL(thr_results_reading(&results, "part")->passage.count, 1);
    CU_ASSERT_EQUAL(thr_results_reading(&results, "late")->passage.count, 2);
    thr_results_free(&results);
}

static void somebody_who_returns_is_one_person(void)
{
    thr_results_t results = results_of(HALL "crowds: [{at: [[5, 5]], route: [east, west]}]\n"
                                            "measure: {gate: {line: 'LINESTRING (11 0, 11 30)'}}",
                                       90);
    CU_ASSERT_EQUAL(results.readings->passage.count, 1);
    CU_ASSERT_EQUAL(results.readings->to_right + results.readings->to_left, 2);
    CU_ASSERT(isnan(results.readings->passage.flow));
    thr_results_free(&results);
}

static void a_source_is_measured_at_its_rate(void)
{
    thr_results_t results = results_of(
        HALL
        "crowds: [{at: [[2, 3], [2, 9], [2, 15]], count: 60, rate: 2, speed: 1.5, route: [east]}]\n"
        "measure:\n"
        "  gate: {line: 'LINESTRING (11 0, 11 30)'}\n"
        "  strip: {area: {box: [8, 0, 14, 30]}, from: 10, until: 28}\n",
        90);
    CU_ASSERT_DOUBLE_EQUAL(results.readings[0].passage.flow, 2, 0.01);
    CU_ASSERT_DOUBLE_EQUAL(results.everybody.finished.flow, 2, 0.01);
    CU_ASSERT_DOUBLE_EQUAL(results.readings[1].speed, 1.5, 0.01);
    CU_ASSERT_DOUBLE_EQUAL(results.readings[1].density * 1.5 * 30, 2, 0.03);
    thr_results_free(&results);
}

static void a_seam_is_no_crossing(void)
{
    thr_results_t results = results_of("area: {box: [-5, 0, 15, 2]}\nperiodic: {x: [0, 10]}\n"
                                       "states: {On: {planner: {direction: [1, 0]}}}\n"
                                       "crowds: [{at: [[1, 1]], speed: 1, state: On}]\n"
                                       "measure: {gate: {line: 'LINESTRING (5 0, 5 2)'}}",
                                       30);
    CU_ASSERT_EQUAL(results.readings->to_right, 3);
    CU_ASSERT_EQUAL(results.readings->to_left, 0);
    thr_results_free(&results);
}

static void arrivals_go_by_exit_and_crowd(void)
{
    thr_results_t results = results_of(WALKERS "measure: {}", 60);
    CU_ASSERT_EQUAL(results.exits[0].count, 3);
    CU_ASSERT_EQUAL(results.exits[1].count, 1);
    CU_ASSERT_DOUBLE_EQUAL(results.exits[0].last, 20, 0.3);
    CU_ASSERT_DOUBLE_EQUAL(results.crowds[1].finished.last, 13.3, 0.3);
    CU_ASSERT_DOUBLE_EQUAL(results.crowds[0].travel.deviation, 0, 1e-6);
    CU_ASSERT_DOUBLE_EQUAL(results.everybody.travel.mean, (20 + 20 + 13.3 + 40) / 4, 0.3);
    CU_ASSERT_DOUBLE_EQUAL(results.everybody.travel.median, 20, 0.3);
    CU_ASSERT_DOUBLE_EQUAL(results.everybody.travel.longest, 40, 0.5);
    CU_ASSERT_EQUAL(results.congested_people, 0);
    thr_results_free(&results);
}

static void those_removed_on_the_way_took_no_exit(void)
{
    thr_results_t results =
        results_of(WALKERS "measure: {}\ndiversions: [{area: {box: [9, 2, 10, 4]}, leave: true}]\n"
                           "events: {away: {when: {time: 5}, who: {ids: 3}, do: leave}}",
                   60);
    CU_ASSERT_EQUAL(results.everybody.finished.count, 4);
    CU_ASSERT_EQUAL(results.exits[0].count, 2);
    CU_ASSERT_EQUAL(results.exits[1].count, 0);
    thr_results_free(&results);
}

static void a_final_state_is_an_arrival(void)
{
    thr_results_t results =
        results_of(HALL "states:\n"
                        "  Walk: {goal: {goal: east}, transitions: {when: arrived, to: Stay}}\n"
                        "  Stay: {goal: same, final: true}\n"
                        "crowds: [{at: [[11, 3], [16, 9]], speed: 1, state: Walk}]\nmeasure: {}",
                   60);
    CU_ASSERT_EQUAL(results.everybody.finished.count, 2);
    CU_ASSERT_DOUBLE_EQUAL(results.exits[0].first, 5, 0.3);
    CU_ASSERT_DOUBLE_EQUAL(results.exits[0].last, 10, 0.3);
    thr_results_free(&results);
}

#define QUEUE                                                                                      \
    HALL "obstacles: [{box: [15, 0, 15.2, 14.6]}, {box: [15, 15.4, 15.2, 30]}]\n"                  \
         "crowds: [{area: {box: [8, 10, 14, 20]}, count: 60, route: [east]}]\n"

static void a_queue_is_found_where_it_is(void)
{
    thr_world_t *world = thr_test_world(QUEUE "measure: {}");
    world->events.wanted = true;
    int open = 0;
    double lasted = 0;
    for (thr_error_t error = {0}; !world->progress->finished && thr_world_step(world, &error);) {
        for (size_t i = 0; i < world->events.list.count; i++) {
            const thr_event_t *event = &world->events.list.items[i];
            open += event->kind != THR_EVENT_CONGESTION ? 0 : event->value == 0 ? 1 : -1;
            lasted += event->kind == THR_EVENT_CONGESTION ? event->value : 0;
        }
    }
    thr_results_t results;
    thr_results_collect(world, &results);
    CU_ASSERT_FATAL(results.jam_count > 0);
    CU_ASSERT(thr_distance(results.jams->centre, (thr_vec_t){14, 15}) < 1);
    CU_ASSERT(results.jams->seconds > 20 && results.jams->until < thr_world_time(world));
    CU_ASSERT(results.congested_people > 45 && results.congested_people <= 60);
    CU_ASSERT_EQUAL(open, 0);
    CU_ASSERT_DOUBLE_EQUAL(lasted, results.congested_seconds, 0.5);
    thr_results_free(&results);
    thr_test_free(world);
}

/* With its forces off, the model lets three pairs meet: two in line, and one 0.35 m apart. */
static void a_collision_counts_once(void)
{
    thr_results_t results =
        results_of(HALL "model: {social_force: {agent_scale: 0, body_force: 0, friction: 0}}\n"
                        "crowds:\n"
                        "  - {at: [[8, 3], [8, 9], [8, 15], [8, 21]], route: [east]}\n"
                        "  - {at: [[12, 3], [12, 9], [12, 15.35], [12, 22]], route: [west]}\n"
                        "measure:\n"
                        "  all: {collisions: true}\n"
                        "  deep: {collisions: true, overlap: 0.1}\n"
                        "  here: {collisions: true, area: {box: [0, 0, 30, 5]}}\n",
                   6);
    CU_ASSERT_EQUAL(results.readings[0].passage.count, 3);
    CU_ASSERT_EQUAL(results.readings[1].passage.count, 2);
    CU_ASSERT_EQUAL(results.readings[2].passage.count, 1);
    thr_results_free(&results);
}

static void measuring_moves_nobody(void)
{
    thr_world_t *plain = thr_test_world(QUEUE);
    thr_world_t *watched = thr_test_world(QUEUE "measure:\n"
                                                "  door: {line: 'LINESTRING (15 14, 15 16)'}\n"
                                                "  bumps: {collisions: true}\n");
    thr_test_run(plain, 10);
    thr_test_run(watched, 10);
    CU_ASSERT_EQUAL(thr_test_hash(plain), thr_test_hash(watched));
    thr_results_t results;
    CU_ASSERT_FALSE(thr_results_collect(plain, &results));
    thr_test_free(plain);
    thr_test_free(watched);
}

static void bad_entries_are_refused(void)
{
    CU_ASSERT(thr_test_refused(WALKERS "measure: {a: {from: 3}}", "measures nothing"));
    CU_ASSERT(thr_test_refused(WALKERS "measure: {a: {line: [1, 2]}}", "no line"));
    CU_ASSERT(thr_test_refused(WALKERS "measure: {a: {area: 'LINESTRING (0 0, 1 1)'}}",
                               "encloses nothing"));
    CU_ASSERT(thr_test_refused(WALKERS "measure: {a: {collisions: true, from: 5, until: 4}}",
                               "ends before it begins"));
    CU_ASSERT(thr_test_refused(WALKERS "measure: {a: {collisions: true, floor: top}}", "no floor"));
}

THR_TEST_MAIN(TEST(a_line_counts_by_direction_and_time), TEST(somebody_who_returns_is_one_person),
              TEST(a_source_is_measured_at_its_rate), TEST(a_seam_is_no_crossing),
              TEST(arrivals_go_by_exit_and_crowd), TEST(those_removed_on_the_way_took_no_exit),
              TEST(a_final_state_is_an_arrival), TEST(a_queue_is_found_where_it_is),
              TEST(a_collision_counts_once), TEST(measuring_moves_nobody),
              TEST(bad_entries_are_refused))
