#include "run/client/couple.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "io/text/text.h"
#include "net/rows.h"
#include "run/client/words.h"
#include "sim/world/event.h"

typedef struct {
    thr_client_t *client;
    char **program; /* its words, ended by NULL */
    const char *positions_path, *events_path, *commands_path;
    const Throng__Geometry *geometry;
    thr_sightings_t people, arriving; /* of the last whole frame, and of the next */
    thr_bus_events_t events;
    thr_arena_t arena;
} coupling_t;

static bool finish_file(FILE *file, const char *path, thr_error_t *error)
{
    bool is_written = file && !ferror(file);
    return (file && fclose(file) == 0 && is_written) ||
           thr_fail(error, "%s: cannot write: %s; choose another --folder", path, strerror(errno));
}

/* Quoted, and kept from being read as a formula by a spreadsheet. */
static void write_name(FILE *file, const char *name)
{
    fputs(name[0] && strchr("=+-@\t\r", name[0]) ? "\"'" : "\"", file);
    for (; *name; name++) {
        if (*name == '"')
            fputc('"', file);
        fputc(*name, file);
    }
    fputs("\"\n", file);
}

static bool write_positions(coupling_t *coupling, thr_error_t *error)
{
    FILE *file = fopen(coupling->positions_path, "we");
    const Throng__Geometry *geometry = coupling->geometry;
    thr_sightings_sort(&coupling->people);
    if (file)
        fputs("id,x,y,z,speed,heading,state\n", file);
    for (size_t i = 0; file && i < coupling->people.count; i++) {
        const thr_sighting_t *p = &coupling->people.items[i];
        fprintf(file, "%" PRId64 ",%.3f,%.3f,%.2f,%.2f,%.3f,", p->id, p->x, p->y, p->z, p->speed,
                p->heading);
        bool is_named = geometry && (size_t)p->state < geometry->n_states;
        write_name(file, is_named ? geometry->states[p->state] : "");
    }
    return finish_file(file, coupling->positions_path, error);
}

static bool write_events(coupling_t *coupling, thr_error_t *error)
{
    FILE *file = fopen(coupling->events_path, "we");
    thr_bus_events_sort(&coupling->events);
    if (file)
        fputs("step,id,kind,subject,value,x,y\n", file);
    for (size_t i = 0; file && i < coupling->events.count; i++) {
        const thr_bus_event_t *e = &coupling->events.items[i];
        fprintf(file, "%" PRId64 ",%" PRId64 ",%s,%d,%.9g,%.3f,%.3f\n", e->step, e->agent,
                (size_t)e->kind < THR_EVENT_KIND_COUNT ? thr_event_names[e->kind] : "other",
                e->subject, e->value, e->x, e->y);
    }
    coupling->events.count = 0;
    return finish_file(file, coupling->events_path, error);
}

static bool run_program(const coupling_t *coupling, const Throng__Turn *turn, thr_error_t *error)
{
    char step[32], time[32];
    snprintf(step, sizeof step, "%" PRId64, turn->step);
    snprintf(time, sizeof time, "%.12g", turn->time);
    setenv("THRONG_STEP", step, 1);
    setenv("THRONG_TIME", time, 1);
    setenv("THRONG_LAST", turn->last ? "1" : "0", 1);
    unlink(coupling->commands_path);
    const char *name = coupling->program[0];
    pid_t child = 0;
    int status = posix_spawnp(&child, name, NULL, NULL, coupling->program, environ);
    if (status != 0)
        return thr_misuse(error, "cannot start '%s': %s; check its name", name, strerror(status));
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    return status == 0 || thr_fail(error, "'%s' has failed at step %s, with %s %d", name, step,
                                   WIFEXITED(status) ? "status" : "signal",
                                   WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status));
}

static bool send_commands(const coupling_t *coupling, thr_error_t *error)
{
    if (access(coupling->commands_path, F_OK) != 0)
        return true;
    char *text = thr_text_read(coupling->commands_path, (thr_where_t){0}, error);
    thr_where_t where = {coupling->commands_path, 0};
    for (char *rest = text; rest && error->status == THR_OK;) {
        const char *line = strsep(&rest, "\n");
        where.line++;
        thr_arena_t arena = {0};
        thr_error_t fault = {0};
        const Throng__Command *command =
            thr_line_is_blank(line) ? NULL : thr_line_to_command(line, &arena, &fault);
        if (command && command->action_case == THRONG__COMMAND__ACTION_STEP)
            (void)thr_misuse(&fault, "no step can be made within a turn; remove this line");
        else if (command)
            thr_client_call(coupling->client, command, INFINITY, &fault);
        if (fault.status)
            thr_error_set(error, fault.status, where, "%s", fault.text);
        thr_arena_free(&arena);
    }
    free(text);
    return error->status == THR_OK;
}

static bool take_turn(coupling_t *coupling, Throng__Turn turn, thr_error_t *error)
{
    if (!write_positions(coupling, error) || !write_events(coupling, error) ||
        !run_program(coupling, &turn, error) || (!turn.last && !send_commands(coupling, error)))
        return false;
    thr_client_done(coupling->client, turn.step);
    return true;
}

/* False when it is over, with or without an error. */
static bool take(coupling_t *coupling, const thr_message_t *message, thr_error_t *error)
{
    thr_sightings_t spare = coupling->people;
    switch (message->topic) {
    case THR_TOPIC_GEOMETRY:
        coupling->geometry =
            thr_unpack(&throng__geometry__descriptor, &coupling->arena, message->raw_body);
        return true;
    case THR_TOPIC_POSITIONS:
        thr_sightings_add(&coupling->arriving, message->positions);
        return true;
    case THR_TOPIC_FRAME:
        coupling->people = coupling->arriving;
        coupling->arriving = spare;
        coupling->arriving.count = 0;
        return true;
    case THR_TOPIC_EVENTS:
        thr_bus_events_add(&coupling->events, message->events);
        return true;
    case THR_TOPIC_TURN:
        return take_turn(coupling, *message->turn, error);
    case THR_TOPIC_GAP:
        return thr_fail(error, "messages from step %" PRId64 " on were lost; raise --bus-queue",
                        message->gap->first_step);
    case THR_TOPIC_STATUS:
        if (message->status->error[0])
            return thr_fail(error, "the run has failed: %s", message->status->error);
        return message->status->phase != THRONG__STATUS__PHASE__ENDED;
    default:
        return true;
    }
}

static const char *exchange_file(coupling_t *coupling, const char *folder, const char *name,
                                 const char *variable)
{
    const char *path = thr_arena_print(&coupling->arena, "%s/%s", folder, name);
    setenv(variable, path, 1);
    return path;
}

bool thr_couple(const thr_couple_options_t *options, thr_error_t *error)
{
    const char *folder = options->folder;
    size_t count = options->word_count;
    if (mkdir(folder, 0777) != 0 && errno != EEXIST)
        return thr_refuse(error, (thr_where_t){folder}, "%s; choose another --folder",
                          strerror(errno));
    coupling_t coupling = {0};
    coupling.program = thr_arena_alloc(&coupling.arena, count + 1, sizeof(char *));
    memcpy(coupling.program, options->words, count * sizeof(char *));
    coupling.positions_path = exchange_file(&coupling, folder, "positions.csv", "THRONG_POSITIONS");
    coupling.events_path = exchange_file(&coupling, folder, "events.csv", "THRONG_EVENTS");
    coupling.commands_path = exchange_file(&coupling, folder, "commands.txt", "THRONG_COMMANDS");
    coupling.client = thr_client_open(&options->bus, error);
    if (coupling.client)
        thr_client_subscribe(coupling.client,
                             &(thr_subscription_t){"geometry positions events", .lossless = true});
    for (bool goes_on = coupling.client; goes_on;) {
        thr_message_t message;
        thr_received_t received = thr_client_receive(coupling.client, INFINITY, &message, error);
        goes_on = received == THR_BUS_QUIET ||
                  (received == THR_BUS_MESSAGE && take(&coupling, &message, error));
    }
    thr_client_close(coupling.client);
    free(coupling.people.items);
    free(coupling.arriving.items);
    free(coupling.events.items);
    thr_arena_free(&coupling.arena);
    return error->status == THR_OK;
}
