/* The proxy's sockets, and who gets in. */
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>

#include "base/files.h"
#include "net/hub/socket_path.h"
#include "net/hub/state.h"

enum {
    MULTICAST_KILOBITS = 100000,
    MULTICAST_FRAMES = 10,
};

/* They are read only as clients come. */
static void note_granted_keys(const char *folder)
{
    for (int right = THR_RIGHT_WATCH; right <= THR_RIGHT_COMMAND; right++) {
        char list[PATH_MAX];
        snprintf(list, sizeof list, "%s/%s", folder, thr_right_names[right]);
        thr_files_note_all(list, "*.key");
    }
}

static bool require_keys(thr_hub_t *hub, const char *folder, thr_error_t *error)
{
    thr_keys_t keys;
    if (!thr_keys_read_bus(&keys, folder, error))
        return false;
    note_granted_keys(folder);
    hub->key_folder = memcpy(thr_alloc(strlen(folder) + 1, 1), folder, strlen(folder) + 1);
    thr_keys_make(&hub->own_keys);
    memcpy(hub->own_keys.server_key, keys.public_key, THR_KEY_TEXT);
    /* Without this handler, CURVE would admit anybody who knows the public key. */
    hub->zap = thr_socket_new(hub->context, ZMQ_REP);
    THR_REQUIRE(zmq_bind(hub->zap, "inproc://zeromq.zap.01") == 0);
    thr_socket_set(hub->socket, ZMQ_CURVE_SERVER, 1);
    THR_REQUIRE(zmq_setsockopt(hub->socket, ZMQ_CURVE_SECRETKEY, keys.secret_key, THR_KEY_TEXT) ==
                0);
    THR_REQUIRE(zmq_setsockopt(hub->socket, ZMQ_ZAP_DOMAIN, "throng", 6) == 0);
    return true;
}

static bool open_multicast(thr_hub_t *hub, const char *endpoint, thr_error_t *error)
{
    if (strncmp(endpoint, "epgm://", 7) != 0 && strncmp(endpoint, "pgm://", 6) != 0)
        return thr_misuse(error,
                          "'%.200s' is no multicast address; write "
                          "epgm://INTERFACE;GROUP:PORT",
                          endpoint);
    hub->multicast = thr_socket_new(hub->context, ZMQ_PUB);
    thr_socket_set(hub->multicast, ZMQ_RATE, MULTICAST_KILOBITS);
    thr_socket_set(hub->multicast, ZMQ_RECOVERY_IVL, 1000);
    thr_socket_set(hub->multicast, ZMQ_LINGER, 200);
    if (zmq_connect(hub->multicast, endpoint) != 0)
        return thr_misuse(error,
                          "cannot multicast to %.200s: %s; write "
                          "epgm://INTERFACE;GROUP:PORT",
                          endpoint, zmq_strerror(errno));
    thr_peer_t *peer = thr_peer_at(hub, (thr_span_t){(const uint8_t *)"", 0});
    peer->is_multicast = true;
    Throng__Subscription subscription = THRONG__SUBSCRIPTION__INIT;
    char *topics[] = {"geometry", "status", "positions", "density", "events"};
    subscription.version = THR_BUS_VERSION;
    subscription.topics = topics;
    subscription.n_topics = THR_COUNT(topics);
    subscription.rate = MULTICAST_FRAMES;
    thr_arena_t arena = {0};
    thr_hub_subscribe(hub, peer, thr_pack(&arena, &subscription));
    thr_arena_free(&arena);
    return true;
}

static bool bind_socket(thr_hub_t *hub, thr_error_t *error)
{
    int64_t limit = THR_MOST_MESSAGE_BYTES; /* ZeroMQ hangs up on whoever announces more */
    zmq_setsockopt(hub->socket, ZMQ_MAXMSGSIZE, &limit, sizeof limit);
    thr_socket_set(hub->socket, ZMQ_ROUTER_MANDATORY, 1);
    thr_socket_set(hub->socket, ZMQ_SNDHWM, 256);
    thr_socket_set(hub->socket, ZMQ_RCVHWM, 256);
    thr_socket_set(hub->socket, ZMQ_BACKLOG, 4096);
    thr_socket_set(hub->socket, ZMQ_LINGER, 200);
    thr_socket_set(hub->socket, ZMQ_IPV6, hub->address.host[0] == '[');
    int cause = 0;
    if (!hub->address.host[0])
        cause = thr_bind_to_path(hub->socket, hub->address.text);
    else if (zmq_bind(hub->socket, hub->address.text) != 0)
        cause = errno;
    if (cause == ENOTSOCK)
        return thr_misuse(error, "a file is in the way of %s; choose another path",
                          hub->address.text);
    if (cause)
        return thr_fail(error,
                        "the bus cannot listen at %s: %s; choose another address, or port 0 "
                        "for any free one",
                        hub->address.text, zmq_strerror(cause));
    char bound[sizeof hub->address.text];
    size_t size = sizeof bound;
    zmq_getsockopt(hub->socket, ZMQ_LAST_ENDPOINT, bound, &size);
    return thr_address_parse(&hub->address, bound, error);
}

static void open_door(thr_hub_t *hub)
{
    uint64_t secret[2];
    THR_REQUIRE(getentropy(secret, sizeof secret) == 0);
    snprintf(hub->door_route, sizeof hub->door_route, "%016" PRIx64 "%016" PRIx64, secret[0],
             secret[1]);
    THR_REQUIRE(zmq_bind(hub->socket, THR_HUB_DOOR) == 0);
}

bool thr_hub_listen(thr_hub_t *hub, const thr_hub_options_t *options, thr_error_t *error)
{
    if (!thr_address_parse(&hub->address, options->address ? options->address : "0", error))
        return false;
    thr_address_resolve(&hub->address);
    if (!options->keys && !thr_address_is_local(&hub->address))
        return thr_misuse(error,
                          "other machines could reach %s, so it needs keys; make them with "
                          "`throng keys FOLDER`, and name that folder",
                          hub->address.text);
    hub->context = thr_context_new();
    hub->socket = thr_socket_new(hub->context, ZMQ_ROUTER);
    thr_meters_open(&hub->meters, hub->context, hub->socket);
    if ((options->keys && !require_keys(hub, options->keys, error)) || !bind_socket(hub, error))
        return false;
    open_door(hub);
    return !options->multicast || open_multicast(hub, options->multicast, error);
}

/* The request and its reply are those of ZeroMQ's RFC 27. */
enum { ZAP_SEQUENCE = 1, ZAP_KEY = 6, ZAP_FRAMES = 7 };

static thr_right_t right_of(const thr_hub_t *hub, thr_frames_t *request)
{
    char key[THR_KEY_TEXT];
    if (request->count != ZAP_FRAMES || zmq_msg_size(&request->items[ZAP_KEY]) != 32)
        return THR_RIGHT_NONE;
    zmq_z85_encode(key, zmq_msg_data(&request->items[ZAP_KEY]), 32);
    return strcmp(key, hub->own_keys.public_key) == 0 ? THR_RIGHT_COMMAND
                                                      : thr_keys_right(hub->key_folder, key);
}

void thr_hub_authenticate(thr_hub_t *hub)
{
    thr_frames_t request = {0};
    while (thr_frames_receive(&request, hub->zap)) {
        thr_right_t right = right_of(hub, &request);
        hub->tally.refused += right == THR_RIGHT_NONE;
        zmq_send(hub->zap, "1.0", 3, ZMQ_SNDMORE);
        thr_frame_send(&request.items[ZAP_SEQUENCE], hub->zap, true);
        zmq_send(hub->zap, right == THR_RIGHT_NONE ? "400" : "200", 3, ZMQ_SNDMORE);
        zmq_send(hub->zap, "", 0, ZMQ_SNDMORE);
        zmq_send(hub->zap, thr_right_names[right], strlen(thr_right_names[right]), ZMQ_SNDMORE);
        zmq_send(hub->zap, "", 0, 0);
    }
    thr_frames_free(&request);
}
