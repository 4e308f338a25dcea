/* The libFuzzer targets. $THRONG_FUZZ names one; tests/fuzz/run builds and starts them. */
#include <stdio.h>
#include <string.h>

#include "io/scenario/load.h"
#include "net/recording.h"
#include "net/rows.h"
#include "run/client/words.h"
#include "sim/world/world.h"

#define WALKER "goals: {g: {at: [1, 1]}}, crowds: {at: [2, 2], route: g}"

static void save(const char *name, const uint8_t *data, size_t size)
{
    FILE *file = fopen(name, "wb");
    THR_REQUIRE(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
}

/* Whatever is accepted must also survive a few steps, if it is small. */
static void try_scenario(thr_scenario_t *scenario, thr_error_t *error)
{
    THR_REQUIRE(scenario || error->status != THR_OK);
    bool is_small = scenario && scenario->people <= 300;
    thr_box_t box = is_small ? thr_scenario_bounds(scenario) : THR_EMPTY_BOX;
    thr_world_t *world = is_small && thr_distance(box.min, box.max) < 60
                             ? thr_world_create(scenario, thr_team_solo(), thr_simd_best(), error)
                             : NULL;
    bool ok = world && thr_world_start(world, error);
    while (ok && world->step < 3)
        ok = thr_world_step(world, error);
    thr_world_free(world);
    thr_scenario_free(scenario);
}

static void as_scenario(const char *name, const uint8_t *data, size_t size)
{
    thr_error_t error = {0};
    save(name, data, size);
    try_scenario(thr_scenario_load(name, &error), &error);
}

static void as_side_file(const char *yaml, const uint8_t *data, size_t size)
{
    thr_error_t error = {0};
    save("side", data, size);
    try_scenario(thr_scenario_parse(yaml, "fuzz.yaml", &error), &error);
}

static void as_any_side_file(const char *unused, const uint8_t *data, size_t size)
{
    (void)unused;
    static const char *const scenarios[] = {
        "{planner: {nav_mesh: side}, mesh_walls: side, " WALKER "}",
        "{planner: {road_map: side}, " WALKER "}",
        "{planner: {vector_field: side}, " WALKER "}",
        "{planner: straight, modifiers: {formation: side}, " WALKER "}",
        "{planner: straight, terrain: {file: side}, " WALKER "}",
        "{planner: straight, trails: {t: {file: side}}, " WALKER "}",
    };
    for (size_t i = 0; i < THR_COUNT(scenarios); i++)
        as_side_file(scenarios[i], data, size);
}

/* The scene, a form feed, and the behaviour. */
static void as_menge(const char *project, const uint8_t *data, size_t size)
{
    const uint8_t *feed = memchr(data, '\f', size);
    if (!feed)
        return;
    save("scene.xml", data, (size_t)(feed - data));
    save("behavior.xml", feed + 1, size - (size_t)(feed - data) - 1);
    as_scenario("project.xml", (const uint8_t *)project, strlen(project));
}

/* A recording is a row of bus messages, so this reaches both decoders. */
static void as_messages(const char *name, const uint8_t *data, size_t size)
{
    thr_error_t error = {0};
    thr_recording_t recording = {0};
    thr_message_t message;
    thr_sightings_t rows = {0};
    save(name, data, size);
    if (thr_recording_open(&recording, name, &error))
        while (thr_recording_next(&recording, &message))
            if (message.topic == THR_TOPIC_POSITIONS)
                thr_sightings_add(&rows, message.positions);
    thr_recording_close(&recording);
    free(rows.items);
}

static void as_command(const char *unused, const uint8_t *data, size_t size)
{
    (void)unused;
    thr_error_t error = {0};
    thr_arena_t arena = {0};
    thr_line_to_command(thr_arena_text(&arena, (const char *)data, size), &arena, &error);
    thr_arena_free(&arena);
}

static const struct {
    const char *name;
    void (*run)(const char *detail, const uint8_t *data, size_t size);
    const char *detail;
} targets[] = {
    {"yaml", as_scenario, "fuzz.yaml"},
    {"vadere", as_scenario, "fuzz.scenario"},
    {"menge", as_menge, "<Project scene='scene.xml' behavior='behavior.xml' model='orca'/>"},
    {"shape", as_side_file,
     "{planner: straight, area: {file: side}, obstacles: {box: [3, 0, 4, 3]}, " WALKER "}"},
    {"csv", as_side_file,
     "{planner: straight, profiles: {p: {}}, goals: {g: {at: [1, 1]}}, crowds: {file: side, route: "
     "g}}"},
    {"side", as_any_side_file},
    {"bus", as_messages, "fuzz.rec"},
    {"command", as_command},
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *name = getenv("THRONG_FUZZ");
    for (size_t i = 0; name && i < THR_COUNT(targets); i++) {
        if (strcmp(targets[i].name, name) == 0) {
            targets[i].run(targets[i].detail, data, size);
            return 0;
        }
    }
    thr_abort("set THRONG_FUZZ to the name of a target in %s", __FILE__);
}
