/* throng.h, as a program uses it. */
#include <fenv.h>
#include <jansson.h>
#include <mpi.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "include/throng.h"
#include "tests/support/suite.h"

enum { PEOPLE = 20, HASH_SIZE = 17 };

#define HALL                                                                                       \
    "{area: {box: [0, 0, 30, 20]}, duration: 90,"                                                  \
    " goals: {east: {area: {box: [29, 8, 30, 12]}}, west: {area: {box: [0, 8, 1, 12]}}},"          \
    " states: {idle: {goal: {goal: west}}},"                                                       \
    " crowds: [{area: {box: [10, 4, 16, 16]}, count: 20, speed: 1.25, route: [east]}]}"

#define OK(call) CU_ASSERT_EQUAL_FATAL(call, THRONG_OK)

typedef struct {
    char text[HASH_SIZE];
} hash_t;

static throng_simulation_t *open_hall(const throng_options_t *options)
{
    throng_error_t error;
    throng_simulation_t *simulation = throng_open_text(HALL, options, &error);
    if (!simulation)
        thr_abort("%s", error.text);
    return simulation;
}

static hash_t hash_of(throng_simulation_t *simulation)
{
    const char *text = NULL;
    THR_REQUIRE(throng_summary(simulation, &text, NULL) == THRONG_OK);
    json_t *summary = json_loads(text, 0, NULL);
    hash_t hash;
    snprintf(hash.text, HASH_SIZE, "%s", json_string_value(json_object_get(summary, "state_hash")));
    json_decref(summary);
    return hash;
}

static hash_t finish_and_close(throng_simulation_t *simulation)
{
    THR_REQUIRE(throng_step(simulation, THRONG_TO_THE_END, NULL) == THRONG_OK);
    hash_t hash = hash_of(simulation);
    THR_REQUIRE(throng_close(simulation, NULL) == THRONG_OK);
    return hash;
}

static double value_of(throng_simulation_t *simulation, const char *name, size_t person)
{
    double values[2 * PEOPLE];
    THR_REQUIRE(throng_column(simulation, name, values, THR_COUNT(values), NULL) == THRONG_OK);
    return values[person];
}

static bool is_refused(throng_status_t status, const throng_error_t *error, const char *part)
{
    if (!strstr(error->text, part))
        printf("got '%s'\n", error->text);
    return status == THRONG_BAD_INPUT && error->status == status && strstr(error->text, part);
}

static void it_is_the_engine_and_starts_neither_mpi_nor_signal_handlers(void)
{
    thr_world_t *world = thr_test_world(HALL);
    throng_options_t options = throng_default_options();
    options.output = thr_test_file("alone.h5", "", 0);
    throng_simulation_t *simulation = open_hall(&options);
    OK(throng_step(simulation, 70, NULL));
    thr_test_run(world, throng_time(simulation) - 1e-9);
    int64_t ids[PEOPLE];
    OK(throng_ids(simulation, ids, PEOPLE, NULL));
    for (size_t i = 0; i < PEOPLE; i++) {
        CU_ASSERT_EQUAL(ids[i], i);
        thr_row_t row = thr_test_row(world, ids[i]);
        CU_ASSERT_EQUAL(value_of(simulation, "x", i), thr_to_metres(world->agents.x[row]));
        CU_ASSERT_EQUAL(value_of(simulation, "vy", i), world->agents.vy[row]);
    }
    CU_ASSERT_EQUAL(strtoull(hash_of(simulation).text, NULL, 16), thr_test_hash(world));
    int has_begun = 1;
    MPI_Initialized(&has_begun);
    CU_ASSERT_FALSE(has_begun);
    CU_ASSERT(signal(SIGUSR1, SIG_DFL) == SIG_DFL && signal(SIGTERM, SIG_DFL) == SIG_DFL);
    OK(throng_step(simulation, THRONG_TO_THE_END, NULL));
    CU_ASSERT_EQUAL(throng_ending(simulation), THRONG_FINISHED);
    CU_ASSERT_EQUAL(throng_count(simulation), 0);
    OK(throng_close(simulation, NULL));
    thr_test_free(world);
}

static void bad_input_is_a_value(void)
{
    throng_error_t error;
    throng_options_t options = throng_default_options();
    CU_ASSERT(!throng_open_text("area: {box: [0, 0, 9, 9]}\ngaols: {}", NULL, &error));
    CU_ASSERT(is_refused(error.status, &error, ":2: "));
    CU_ASSERT(!throng_open("absent.yaml", NULL, &error) && error.status == THRONG_BAD_INPUT);
    CU_ASSERT(!throng_open(NULL, NULL, NULL));
    options.fps = -1;
    CU_ASSERT(!throng_open_text(HALL, &options, &error) && is_refused(error.status, &error, "fps"));
    CU_ASSERT(!throng_open_text(HALL, &(throng_options_t){0}, &error));
    CU_ASSERT(is_refused(throng_step(NULL, 1, &error), &error, "NULL"));

    throng_simulation_t *simulation = open_hall(NULL);
    hash_t before = hash_of(simulation);
    double room[PEOPLE], two[] = {1, 1}, odd[] = {1, NAN}, negative[] = {1, -1};
    int64_t pair[] = {0, 1}, twice[] = {1, 1};
    CU_ASSERT(
        is_refused(throng_column(simulation, "raduis", room, PEOPLE, &error), &error, "radius"));
    CU_ASSERT(is_refused(throng_column(simulation, "x", room, 3, &error), &error, "room for 3"));
    CU_ASSERT(is_refused(throng_step(simulation, -1, &error), &error, "steps"));
    CU_ASSERT(is_refused(throng_checkpoint(simulation, &error), &error, "no checkpoints"));
    CU_ASSERT(is_refused(throng_command(simulation, "", NULL, &error), &error, "no command"));
    CU_ASSERT(
        is_refused(throng_command(simulation, "route all north", NULL, &error), &error, "north"));
    CU_ASSERT(is_refused(throng_command_packed(simulation, "\xff", 1, NULL, &error), &error,
                         "no Command"));
    CU_ASSERT(
        is_refused(throng_set_velocity(simulation, 2, pair, two, odd, &error), &error, "finite"));
    CU_ASSERT(
        is_refused(throng_set_velocity(simulation, 2, twice, two, two, &error), &error, "twice"));
    CU_ASSERT(is_refused(throng_set_values(simulation, "speed", 2, pair, negative, &error), &error,
                         "-1"));
    CU_ASSERT_STRING_EQUAL(hash_of(simulation).text, before.text);
    OK(throng_finish(simulation, NULL));
    CU_ASSERT(is_refused(throng_release(simulation, 2, pair, &error), &error, "has ended"));
    CU_ASSERT_EQUAL(throng_count(simulation), PEOPLE);
    throng_close(simulation, NULL);
}

static void a_reset_is_a_fresh_start(void)
{
    throng_options_t options = throng_default_options();
    options.bus = "0";
    throng_simulation_t *simulation = open_hall(&options);
    const char *address = throng_bus_address(simulation);
    throng_client_t *client = throng_client_open(address, NULL, NULL, 10, NULL);
    CU_ASSERT_PTR_NOT_NULL_FATAL(client);
    OK(throng_command(simulation, "velocity 0-5 0,1", NULL, NULL));
    OK(throng_step(simulation, 30, NULL));
    OK(throng_reset(simulation, 2, NULL));
    CU_ASSERT_EQUAL(throng_steps(simulation), 0);
    CU_ASSERT_STRING_EQUAL(throng_bus_address(simulation), address);
    throng_client_subscribe(client, "geometry", true, 0);
    const throng_message_t *message = NULL;
    bool sees_new_seed = false;
    for (int round = 0; round < 1000 && !sees_new_seed; round++) {
        OK(throng_step(simulation, 1, NULL));
        OK(throng_client_receive(client, 0.02, &message, NULL));
        sees_new_seed = message->json && strstr(message->json, "\"seed\": 2,");
    }
    CU_ASSERT(sees_new_seed);
    throng_client_close(client);
    options = throng_default_options();
    options.seed = 2;
    hash_t after_reset = finish_and_close(simulation);
    CU_ASSERT_STRING_EQUAL(after_reset.text, finish_and_close(open_hall(&options)).text);
    CU_ASSERT_STRING_NOT_EQUAL(after_reset.text, finish_and_close(open_hall(NULL)).text);
}

static void a_given_velocity_holds_until_it_is_released(void)
{
    static const char *const models[] = {"headway", "social_force", "orca", "collision_free_speed"};
    for (size_t i = 0; i < THR_COUNT(models); i++) {
        throng_options_t options = throng_default_options();
        options.model = models[i];
        options.set = (const char *[]){"crowds=[{at: [[15, 2], [5, 17]], route: [east]}]", NULL};
        throng_simulation_t *simulation = open_hall(&options);
        OK(throng_set_velocity(simulation, 3, (int64_t[]){1, 99, 0}, (double[]){0, 5, -0.6},
                               (double[]){0, 5, 0.8}, NULL));
        OK(throng_step(simulation, llround(6 / throng_dt(simulation)), NULL));
        CU_ASSERT_DOUBLE_EQUAL(value_of(simulation, "vx", 0), -0.6, 0.01);
        CU_ASSERT_DOUBLE_EQUAL(value_of(simulation, "vy", 0), 0.8, 0.01);
        CU_ASSERT_DOUBLE_EQUAL(value_of(simulation, "x", 1), 5, 0.01);
        OK(throng_step(simulation, llround(30 / throng_dt(simulation)), NULL));
        CU_ASSERT(value_of(simulation, "x", 0) > 0 && value_of(simulation, "y", 0) < 20);
        OK(throng_release(simulation, 2, (int64_t[]){0, 1}, NULL));
        OK(throng_step(simulation, THRONG_TO_THE_END, NULL));
        CU_ASSERT_EQUAL(throng_ending(simulation), THRONG_FINISHED);
        throng_close(simulation, NULL);
    }
}

static void each_person_gets_their_own_value(void)
{
    throng_simulation_t *simulation = open_hall(NULL);
    const char *reply = NULL;
    OK(throng_set_values(simulation, "speed", 2, (int64_t[]){7, 3}, (double[]){0.5, 2}, NULL));
    OK(throng_command(simulation,
                      "{\"set_goals\": {\"ids\": [5, 4], \"x\": [2, 3], \"y\": [6, 7]}}", &reply,
                      NULL));
    CU_ASSERT_STRING_EQUAL(reply, "{\"step\": 0, \"count\": 2}");
    OK(throng_command(simulation, "{\"set_states\": {\"ids\": [8], \"states\": [\"idle\"]}}", NULL,
                      NULL));
    OK(throng_command(simulation,
                      "{\"set_routes\": {\"ids\": [1, 0], \"routes\": [{\"goals\": [\"west\"]}, "
                      "{\"goals\": [\"east\"]}]}}",
                      NULL, NULL));
    OK(throng_command(simulation, "step 2", NULL, NULL));
    CU_ASSERT_EQUAL(throng_steps(simulation), 2);
    CU_ASSERT(value_of(simulation, "speed", 7) == 0.5 && value_of(simulation, "speed", 3) == 2);
    CU_ASSERT(value_of(simulation, "goal_x", 5) == 2 && value_of(simulation, "goal_y", 4) == 7);
    CU_ASSERT_EQUAL(value_of(simulation, "state", 8), 0);
    CU_ASSERT(value_of(simulation, "want_vx", 1) < -1 && value_of(simulation, "want_vx", 0) > 1);
    throng_close(simulation, NULL);
}

/* The checkpoint comes between two commands of one step. */
static void commands_survive_a_checkpoint_and_replay(void)
{
    thr_arena_t arena = {0};
    const char *log = thr_test_file("commands.jsonl", "", 0);
    throng_options_t options = throng_default_options();
    options.duration = 10;
    options.command_log = log;
    options.checkpoint = thr_arena_print(&arena, "%s.checkpoints", log);
    const char *saved = thr_arena_print(&arena, "%s.saved", log);
    const char *first = thr_arena_print(&arena, "%s/checkpoint-0000000010.h5", options.checkpoint);
    const char *last = thr_arena_print(&arena, "%s/checkpoint-0000000200.h5", options.checkpoint);
    throng_simulation_t *simulation = open_hall(&options);
    OK(throng_step(simulation, 10, NULL));
    OK(throng_checkpoint(simulation, NULL));
    OK(throng_command(simulation, "velocity 2 0.1,1", NULL, NULL));
    OK(throng_command(simulation, "spawn at=3,3 route=east", NULL, NULL));
    OK(throng_checkpoint(simulation, NULL));
    CU_ASSERT_EQUAL_FATAL(rename(first, saved), 0);
    OK(throng_command(simulation, "spawn at=3,6 route=west", NULL, NULL));
    hash_t unbroken = finish_and_close(simulation);

    CU_ASSERT(unlink(last) == 0 && rename(saved, first) == 0);
    options.command_log = NULL;
    options.replay = log;
    options.resume = true;
    simulation = open_hall(&options);
    CU_ASSERT(throng_steps(simulation) == 10 && throng_count(simulation) == PEOPLE + 1);
    CU_ASSERT_STRING_EQUAL(finish_and_close(simulation).text, unbroken.text);
    options.resume = false;
    options.checkpoint = NULL;
    CU_ASSERT_STRING_EQUAL(finish_and_close(open_hall(&options)).text, unbroken.text);
    thr_arena_free(&arena);
}

static void *run_in_thread(void *hash)
{
    fesetround(FE_UPWARD);
    *(hash_t *)hash = finish_and_close(open_hall(NULL));
    return fegetround() == FE_UPWARD ? hash : NULL;
}

static void simulations_ignore_each_other_and_the_hosts_arithmetic(void)
{
    hash_t alone = finish_and_close(open_hall(NULL)), hashes[3];
    pthread_t threads[THR_COUNT(hashes)];
    for (size_t i = 0; i < THR_COUNT(threads); i++)
        pthread_create(&threads[i], NULL, run_in_thread, &hashes[i]);
    for (size_t i = 0; i < THR_COUNT(threads); i++) {
        void *result = NULL;
        pthread_join(threads[i], &result);
        CU_ASSERT_PTR_NOT_NULL(result);
        CU_ASSERT_STRING_EQUAL(hashes[i].text, alone.text);
    }
}

static void note_warning(void *context, const char *text)
{
    snprintf(context, 200, "%s", text);
}

static bool always(void *context)
{
    (void)context;
    return true;
}

static void the_host_hears_warnings_and_can_give_up_waiting(void)
{
    char heard[200] = "";
    const char log[] = "{\"throng_commands\": 1, \"scenario\": \"1\"}\n";
    throng_options_t options = throng_default_options();
    options.replay = thr_test_file("other.jsonl", log, strlen(log));
    options.warn = note_warning;
    options.gives_up = always;
    options.context = heard;
    options.bus = "0";
    options.planner = "absent";
    throng_simulation_t *simulation = open_hall(&options);
    CU_ASSERT(strstr(heard, "other.jsonl:1: this log was made with another scenario") != NULL);
    OK(throng_step(simulation, THRONG_TO_THE_END, NULL));
    CU_ASSERT_EQUAL(throng_ending(simulation), THRONG_STOPPED);
    throng_close(simulation, NULL);
}

THR_TEST_MAIN(TEST(it_is_the_engine_and_starts_neither_mpi_nor_signal_handlers),
              TEST(bad_input_is_a_value), TEST(a_reset_is_a_fresh_start),
              TEST(a_given_velocity_holds_until_it_is_released),
              TEST(each_person_gets_their_own_value),
              TEST(commands_survive_a_checkpoint_and_replay),
              TEST(simulations_ignore_each_other_and_the_hosts_arithmetic),
              TEST(the_host_hears_warnings_and_can_give_up_waiting))
