#include "run/learn/learn.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/files.h"
#include "base/interrupt.h"
#include "io/export/export.h"
#include "mental/mind.h"
#include "net/client.h"
#include "net/hub.h"
#include "run/launch/launch.h"
#include "run/learn/crew.h"
#include "run/learn/folder.h"
#include "sim/trails/hiking.h"

/** In the order of their turns. */
static const char *const modules[] = {"population", "view",      "encounters", "database",
                                      "activities", "replanner", "router"};

typedef struct {
    const thr_learn_options_t *options;
    thr_scenario_t *scenario;
    thr_world_t *world; /* empty; it checks the scenario, and names the links */
    thr_learn_folder_t folder;
    thr_hub_t *hub;
    thr_client_t *client;
    thr_child_t crew[1 + THR_COUNT(modules) + THR_MOST_VIEWS]; /* the run, then the minds */
    size_t crew_count;
    thr_texts_t run_words; /* those that are the same every day */
    bool has_warned_of_stops;
    thr_arena_t arena;
} learning_t;

static void say(thr_texts_t *words, const char *first, const char *second)
{
    THR_PUSH(*words, first);
    if (second)
        THR_PUSH(*words, second);
}

/** The command that is to stand in for a module, or NULL. */
static const char *replacement(thr_texts_t minds, const char *module)
{
    const char *command = NULL;
    for (size_t i = 0; i < minds.count; i++) {
        const char *value = minds.items[i];
        if (strcspn(value, "=") == strlen(module) && strncmp(value, module, strlen(module)) == 0)
            command = value + strlen(module) + 1;
    }
    return command;
}

static bool check_options(learning_t *learning, thr_error_t *error)
{
    const thr_learn_options_t *options = learning->options;
    THR_REQUIRE(options->views >= 1 && options->views <= THR_MOST_VIEWS);
    if (thr_launch_is_rank())
        return thr_misuse(error, "`learn` starts its own ranks; run it without mpirun, and use -n");
    for (size_t i = 0; i < options->minds.count; i++) {
        const char *value = options->minds.items[i];
        if (!strchr(value, '='))
            return thr_misuse(error, "--mind is '%.100s'; give it as NAME=COMMAND", value);
        if (!thr_mind_find(thr_arena_text(&learning->arena, value, strcspn(value, "=")), error))
            return false;
    }
    return true;
}

/* The words with which each day's run gets the same scenario. */
static void pass_on_source(learning_t *learning)
{
    const thr_source_t *source = &learning->options->source;
    thr_texts_t *words = &learning->run_words;
    say(words, learning->options->program, "run");
    say(words, "--ranks", thr_arena_print(&learning->arena, "%" PRId64, learning->options->ranks));
    if (source->read.model)
        say(words, "--model", source->read.model);
    for (size_t i = 0; i < source->overrides.count; i++)
        say(words, thr_arena_print(&learning->arena, "--%s", source->overrides.items[i].option),
            source->overrides.items[i].value);
}

/** Makes a change to the scenario, here and in every run. */
static bool amend(learning_t *learning, thr_document_t *document, const char *change,
                  thr_error_t *error)
{
    say(&learning->run_words, "--set", change);
    return thr_document_override(document, change, document->path, error);
}

static bool load_scenario(learning_t *learning, thr_error_t *error)
{
    pass_on_source(learning);
    thr_document_t document = {0};
    bool fine =
        thr_source_read(&learning->options->source, &document, error) &&
        amend(learning, &document, "crowds=[]", error) &&
        (thr_node_get(document.root, "minds") || amend(learning, &document, "minds={}", error));
    learning->scenario = fine ? thr_scenario_build(&document, error) : NULL;
    thr_document_free(&document);
    if (!learning->scenario)
        return false;
    if (strcmp(learning->scenario->planner->type->name, "trail") != 0)
        return thr_refuse(error, learning->scenario->where,
                          "minds steer people on trails; add 'planner: trail'");
    learning->world = thr_world_create(learning->scenario, thr_team_solo(), thr_simd_best(), error);
    return learning->world != NULL;
}

static bool open_folder(learning_t *learning, thr_error_t *error)
{
    const char *path = learning->options->folder;
    const char *name = basename(learning->options->source.path), *dot = strrchr(name, '.');
    if (!path)
        path = thr_arena_print(&learning->arena, "%.*s-learning",
                               (int)(dot ? (size_t)(dot - name) : strlen(name)), name);
    thr_learn_folder_t *folder = &learning->folder;
    if (!thr_learn_folder_open(folder, path, learning->options->resume, error))
        return false;
    thr_scenario_tell_warnings(learning->scenario, NULL);
    const char *fingerprint =
        thr_arena_print(&learning->arena, "%016" PRIx64, learning->scenario->fingerprint);
    if (folder->fingerprint && strcmp(folder->fingerprint, fingerprint) != 0)
        fprintf(stderr,
                "throng: warning: the scenario or its options differ from those of iteration %d; "
                "people go on with what they had learned\n",
                folder->done - 1);
    folder->fingerprint = fingerprint;
    return true;
}

static bool start_mind(learning_t *learning, const char *module, const char *name,
                       const char *share, thr_error_t *error)
{
    const char *address = thr_hub_address(learning->hub);
    const char *memory = thr_learn_folder_file(&learning->folder, "memory");
    const char *command = replacement(learning->options->minds, module);
    thr_child_t *child = &learning->crew[learning->crew_count++];
    child->title = thr_arena_print(&learning->arena, "the mind '%s'", name);
    child->log = thr_arena_print(&learning->arena, "%s/logs/%s.log", learning->folder.path, name);
    /* A user's command takes the words that follow the module's name. */
    const char *script =
        command ? thr_arena_print(&learning->arena, "exec %s \"$@\"", command) : NULL;
    const char *words[] = {"/bin/sh", "-c",       script, name,      address, "--name",
                           name,      "--memory", memory, "--share", share,   NULL};
    if (!command)
        memcpy(words + 1, (const char *[]){learning->options->program, "mind", module},
               3 * sizeof *words);
    return thr_child_start(child, command ? words : words + 1, error);
}

static bool start_crew(learning_t *learning, thr_error_t *error)
{
    const char *address = learning->options->bus;
    learning->hub = thr_hub_start(
        &(thr_hub_options_t){address && !*address ? THR_BUS_DEFAULT_ADDRESS : address}, error);
    if (!learning->hub)
        return false;
    learning->client = thr_client_open(
        &(thr_client_options_t){thr_hub_address(learning->hub), .name = "learn", .timeout = 60},
        error);
    if (!learning->client)
        return false;
    thr_client_subscribe(learning->client, &(thr_subscription_t){"mind/scores", .lossless = true});
    learning->crew[learning->crew_count++] =
        (thr_child_t){"the run", thr_learn_folder_file(&learning->folder, "logs/run.log")};
    for (size_t i = 0; i < THR_COUNT(modules); i++) {
        int shares = strcmp(modules[i], "view") == 0 ? (int)learning->options->views : 1;
        const char *names = NULL;
        for (int k = 1; k <= shares; k++) {
            const char *name =
                shares > 1 ? thr_arena_print(&learning->arena, "%s%d", modules[i], k) : modules[i];
            if (!start_mind(learning, modules[i], name,
                            thr_arena_print(&learning->arena, "%d/%d", k, shares), error))
                return false;
            names = names ? thr_arena_print(&learning->arena, "%s,%s", names, name) : name;
        }
        say(&learning->run_words, "--planner", names);
    }
    return true;
}

static bool start_run(learning_t *learning, thr_arena_t *arena, thr_error_t *error)
{
    thr_learn_folder_t *folder = &learning->folder;
    thr_texts_t *words = &learning->run_words;
    size_t lasting = words->count;

    say(words, "--bus-join", thr_hub_address(learning->hub));
    say(words, "--bus-wait", "learn");
    say(words, "--planner-every",
        thr_arena_print(arena, "%.0f",
                        THR_MAX(learning->options->turn_seconds / learning->scenario->dt, 1)));
    say(words, "--planner-timeout", thr_arena_print(arena, "%.17g", learning->options->timeout));
    say(words, "--day", thr_arena_print(arena, "%d", folder->done));
    say(words, "--summary", thr_learn_folder_file(folder, "summary.json"));
    if (folder->done == learning->options->iterations - 1)
        say(words, "--output", thr_learn_folder_file(folder, "last_day.h5"));
    say(words, "--quiet", "--");
    say(words, learning->options->source.path, NULL);
    say(words, NULL, NULL);
    bool fine = thr_child_start(&learning->crew[0], words->items, error);
    words->count = lasting;
    return fine;
}

static bool minds_are_well(learning_t *learning, thr_error_t *error)
{
    for (size_t i = 1; i < learning->crew_count; i++)
        if (thr_child_has_ended(&learning->crew[i]))
            return thr_child_blame(&learning->crew[i], learning->folder.done, error);
    return !thr_is_interrupted() ||
           thr_fail(error, "interrupted in iteration %d; add --resume to go on",
                    learning->folder.done);
}

/** Returns the day's scores, in the arena, once the run has ended well. */
static const Throng__Scores *watch_day(learning_t *learning, thr_arena_t *arena, thr_error_t *error)
{
    const Throng__Scores *scores = NULL;
    thr_child_t *run = &learning->crew[0];
    /* What a failed run was missing, or the scores, may show a moment after it has ended. */
    double deadline = INFINITY;
    while (minds_are_well(learning, error) && thr_clock() < deadline) {
        thr_message_t message;
        thr_received_t received = thr_client_receive(learning->client, 0.02, &message, error);
        if (received == THR_BUS_LOST)
            return NULL;
        if (received == THR_BUS_MESSAGE && message.topic == THR_TOPIC_CUSTOM) {
            thr_span_t body = {
                thr_arena_copy(arena, message.raw_body.data, message.raw_body.size, 1),
                message.raw_body.size};
            scores = thr_unpack(&throng__scores__descriptor, arena, body);
        }
        if (thr_child_has_ended(run) && run->status == 0 && scores)
            return scores;
        if (!run->pid && isinf(deadline))
            deadline = thr_clock() + (run->status ? 1 : 5);
    }
    if (!run->pid && run->status)
        thr_child_blame(run, learning->folder.done, error);
    (void)thr_fail(error, "the mind 'database' sent no scores in iteration %d",
                   learning->folder.done);
    return NULL;
}

static void warn_of_dropped_stops(learning_t *learning, const Throng__Scores *scores)
{
    size_t people = 0;
    for (size_t i = 0; i < scores->n_dropped; i++)
        people += scores->dropped[i] > 0;
    if (people == 0 || learning->has_warned_of_stops)
        return;
    learning->has_warned_of_stops = true;
    thr_tell(NULL,
             "warning: in iteration %d, %zu of %zu people left out stops that do not fit into the "
             "day of %g s or cannot be reached, and do not count as finished; lengthen the "
             "duration, or change the minds' 'day' or 'depart'",
             learning->folder.done - 1, people, scores->n_dropped, learning->scenario->duration);
}

static bool learn_one_day(learning_t *learning, thr_error_t *error)
{
    thr_learn_folder_t *folder = &learning->folder;
    thr_arena_t arena = {0};
    double began = thr_clock();
    thr_day_t day;
    const Throng__Scores *scores =
        start_run(learning, &arena, error) ? watch_day(learning, &arena, error) : NULL;
    bool fine =
        scores &&
        thr_learn_folder_add(folder, scores, &thr_hiking_of(learning->world)->network, &day, error);
    if (fine)
        warn_of_dropped_stops(learning, scores);
    if (fine && !learning->options->quiet) {
        printf("%9d %9.1f %11.1f %8.1f %9d %10d %8.1f\n", folder->done - 1, day.score,
               day.encounters, day.minutes, day.finished, day.replanned, thr_clock() - began);
        fflush(stdout);
    }
    thr_arena_free(&arena);
    return fine;
}

static bool learn_all_days(learning_t *learning, thr_error_t *error)
{
    thr_learn_folder_t *folder = &learning->folder;
    bool talks = !learning->options->quiet;
    if (folder->done < learning->options->iterations) {
        unlink(thr_learn_folder_file(folder, "last_day.h5"));
        unlink(thr_learn_folder_file(folder, "last_day.geojson"));
        thr_catch_interrupts();
        signal(SIGCHLD, SIG_DFL);
        if (!start_crew(learning, error))
            return false;
        if (talks)
            printf("The bus is at %s\niteration     score  encounters  minutes  finished  "
                   "replanned  seconds\n",
                   thr_hub_address(learning->hub));
    }
    while (folder->done < learning->options->iterations)
        if (!learn_one_day(learning, error))
            return false;
    const char *last_day = thr_learn_folder_file(folder, "last_day.h5");
    if (folder->done == learning->options->iterations && thr_disk_size(last_day) > 0 &&
        !thr_export(last_day, thr_learn_folder_file(folder, "last_day.geojson"),
                    (thr_export_options_t){0}, error))
        return false;
    if (talks)
        printf("%d %s in %s\n", folder->done, folder->done == 1 ? "iteration is" : "iterations are",
               folder->path);
    return true;
}

bool thr_learn(const thr_learn_options_t *options, thr_error_t *error)
{
    THR_WATCH_FILES();
    learning_t *learning = thr_alloc(1, sizeof *learning);
    *learning = (learning_t){options};
    bool fine = check_options(learning, error) && load_scenario(learning, error) &&
                open_folder(learning, error) && learn_all_days(learning, error);
    thr_children_stop(learning->crew, learning->crew_count);
    thr_client_close(learning->client);
    thr_hub_stop(learning->hub);
    thr_learn_folder_close(&learning->folder);
    thr_world_free(learning->world);
    thr_scenario_free(learning->scenario);
    thr_arena_free(&learning->arena);
    free(learning->run_words.items);
    free(learning);
    return fine;
}
