/* The loop that turns the bus's messages into a module's days and turns. */
#include <string.h>

#include "mental/checks.h"
#include "mental/keepsake.h"
#include <errno.h>
#include <sys/stat.h>

typedef struct {
    thr_mind_t mind;
    const thr_mind_type_t *type;
    void *self;
    thr_bus_events_t events; /* since the last turn */
    int64_t sighted_step;
    bool is_awake;
} server_t;

/** A copy that outlasts the message; NULL if it is not of that type. */
static void *keep(const ProtobufCMessageDescriptor *type, thr_arena_t *arena,
                  const thr_message_t *message)
{
    thr_span_t body = message->raw_body;
    body.data = thr_arena_copy(arena, body.data, body.size, 1);
    return thr_unpack(type, arena, body);
}

static void forget_turn(server_t *server)
{
    thr_mind_t *mind = &server->mind;
    mind->conditions = NULL;
    mind->plans.count = mind->sightings.count = server->events.count = 0;
    thr_arena_free(&mind->turn_arena);
}

static void forget_day(server_t *server)
{
    thr_mind_t *mind = &server->mind;
    forget_turn(server);
    thr_journal_free(&mind->journal);
    thr_land_free(&mind->land);
    thr_arena_free(&mind->day_arena);
    mind->geometry = NULL;
    mind->brief = NULL;
    mind->people = NULL;
    server->is_awake = false;
}

static bool take_geometry(server_t *server, const thr_message_t *message, thr_error_t *error)
{
    thr_mind_t *mind = &server->mind;
    forget_day(server);
    const Throng__Geometry *geometry =
        keep(&throng__geometry__descriptor, &mind->day_arena, message);
    if (!geometry || !geometry->trails)
        return thr_misuse(error,
                          "the run has no trails; minds need a scenario with the section 'trails'");
    mind->geometry = geometry;
    mind->closed = thr_arena_alloc(&mind->day_arena, geometry->trails->n_links, 1);
    return thr_land_build(&mind->land, &mind->day_arena, geometry->trails, error);
}

#define MALFORMED "it is malformed"

static const char *take_plans(thr_mind_t *mind, const thr_message_t *message)
{
    const Throng__Plans *plans = keep(&throng__plans__descriptor, &mind->turn_arena, message);
    const char *fault = plans ? NULL : MALFORMED;
    for (size_t i = 0; !fault && i < plans->n_plans; i++) {
        fault = thr_check_plan(mind, plans->plans[i]);
        THR_PUSH(mind->plans, plans->plans[i]); /* NOLINT(bugprone-sizeof-expression) */
    }
    return fault;
}

static const char *take_custom(thr_mind_t *mind, const thr_message_t *message)
{
    const char *topic = message->header->topic;
    if (strcmp(topic, "mind/brief") == 0) {
        mind->brief = keep(&throng__brief__descriptor, &mind->day_arena, message);
        return mind->brief ? thr_check_brief(mind, mind->brief) : MALFORMED;
    }
    if (!mind->brief)
        return NULL;
    if (strcmp(topic, "mind/conditions") == 0) {
        mind->conditions = keep(&throng__conditions__descriptor, &mind->turn_arena, message);
        return mind->conditions ? NULL : MALFORMED;
    }
    if (strcmp(topic, "mind/people") == 0) {
        mind->people = keep(&throng__people__descriptor, &mind->day_arena, message);
        return mind->people ? thr_check_people(mind, mind->people) : MALFORMED;
    }
    return take_plans(mind, message);
}

static bool wake(server_t *server, thr_error_t *error)
{
    thr_mind_t *mind = &server->mind;
    if (!mind->people && strstr(server->type->topics, "mind/people"))
        return thr_misuse(error,
                          "%s has heard of no people; give the population its turn before it",
                          mind->options.name);
    server->is_awake = true;
    thr_journal_open(&mind->journal, &mind->land, mind->brief->first_id, mind->brief->people,
                     mind->geometry->dt);
    return (!server->type->sleep || thr_keepsake_load(mind, error)) &&
           (!server->type->wake || server->type->wake(server->self, mind, error));
}

static bool take_turn(server_t *server, const Throng__Turn *turn, thr_error_t *error)
{
    thr_mind_t *mind = &server->mind;
    if (!mind->brief || !mind->conditions)
        return thr_misuse(error,
                          "the run has sent no brief; add the section 'minds' to its scenario");
    mind->turn = *turn;
    memset(mind->closed, 0, mind->land.trails->n_links);
    for (size_t i = 0; i < mind->conditions->n_closed; i++)
        if (mind->conditions->closed[i] < mind->land.trails->n_links)
            mind->closed[mind->conditions->closed[i]] = 1;
    if (!server->is_awake && !wake(server, error))
        return false;
    thr_journal_add(&mind->journal, &server->events);
    thr_sightings_sort(&mind->sightings);
    if (server->type->take_turn && !server->type->take_turn(server->self, mind, error))
        return false;
    if (mind->turn.last && server->type->sleep) {
        server->type->sleep(server->self, mind);
        if (!thr_keepsake_save(mind, error))
            return false;
    }
    thr_client_done(mind->client, mind->turn.step);
    (mind->turn.last ? forget_day : forget_turn)(server);
    return true;
}

static bool take_message(server_t *server, const thr_message_t *message, thr_error_t *error)
{
    thr_mind_t *mind = &server->mind;
    const char *fault = NULL;
    switch (message->topic) {
    case THR_TOPIC_GEOMETRY:
        return take_geometry(server, message, error);
    case THR_TOPIC_TURN:
        return take_turn(server, message->turn, error);
    case THR_TOPIC_GAP:
        return thr_fail(error, "%s fell behind the bus, and has lost messages", mind->options.name);
    case THR_TOPIC_STATUS:
        if (message->status->phase == THRONG__STATUS__PHASE__ENDED)
            server->is_awake = false;
        return true;
    case THR_TOPIC_EVENTS:
        thr_bus_events_add(&server->events, message->events);
        return true;
    case THR_TOPIC_POSITIONS:
        if (message->header->step != server->sighted_step)
            mind->sightings.count = 0;
        server->sighted_step = message->header->step;
        thr_sightings_add(&mind->sightings, message->positions);
        return true;
    case THR_TOPIC_CUSTOM:
        fault = mind->geometry ? take_custom(mind, message) : NULL;
        return !fault || thr_fail(error, "%s cannot use %s from '%s': %s", mind->options.name,
                                  message->header->topic, message->header->sender, fault);
    default:
        return true;
    }
}

static bool listen_to_bus(server_t *server, bool (*stops)(void), thr_error_t *error)
{
    while (!stops()) {
        thr_message_t message;
        thr_error_t loss = {0};
        thr_received_t received = thr_client_receive(server->mind.client, 1, &message, &loss);
        if (received == THR_BUS_LOST && (server->is_awake || !server->mind.turn.last))
            return thr_fail(error, "%s", loss.text);
        if (received == THR_BUS_LOST)
            break;
        if (received == THR_BUS_MESSAGE && !take_message(server, &message, error))
            return false;
    }
    return true;
}

bool thr_mind_prepare(thr_mind_options_t options, thr_error_t *error)
{
    if (!*options.name || strpbrk(options.name, "/,"))
        return thr_misuse(error, "--name is '%.40s'; give a word without '/' or ','", options.name);
    if (options.folder && mkdir(options.folder, 0777) != 0 && errno != EEXIST)
        return thr_misuse(error, "cannot make %s: %s; name another folder", options.folder,
                          strerror(errno));
    return true;
}

bool thr_mind_serve(const thr_mind_type_t *type, thr_client_t *client, thr_mind_options_t options,
                    bool (*stops)(void), thr_error_t *error)
{
    server_t server = {{options, client}, type, thr_alloc(1, type->size)};
    const char *topics = thr_arena_print(
        &server.mind.turn_arena, "geometry status mind/brief mind/conditions %s", type->topics);
    thr_client_subscribe(server.mind.client, &(thr_subscription_t){topics, .lossless = true});
    bool fine = listen_to_bus(&server, stops, error);
    if (type->release)
        type->release(server.self);
    forget_day(&server);
    free(server.self);
    free(server.events.items);
    free(server.mind.memory.items);
    free(server.mind.plans.items);
    free(server.mind.sightings.items);
    return fine;
}
