#include "net/link.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/clock.h"

/* The proxy pings once a second, so this long a silence is a cut cable or a dead host. */
#define MAX_SILENCE 20.0
#define MONITOR "inproc://monitor"

enum {
    REFUSALS = ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL,
    WATCHED = ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_DISCONNECTED | REFUSALS,
};

static void make_sockets(thr_link_t *link, void *context)
{
    link->socket = thr_socket_new(context, ZMQ_DEALER);
    thr_socket_set(link->socket, ZMQ_SNDHWM, 0);
    thr_socket_set(link->socket, ZMQ_RCVHWM, 256);
    link->monitor = thr_socket_monitor(context, link->socket, MONITOR, WATCHED);
}

void thr_link_open_within(thr_link_t *link, const thr_hub_t *hub)
{
    *link = (thr_link_t){.is_up = true};
    thr_hub_door_t door = thr_hub_door(hub);
    snprintf(link->address.text, sizeof link->address.text, "%s", thr_hub_address(hub));
    make_sockets(link, door.context);
    zmq_setsockopt(link->socket, ZMQ_ROUTING_ID, door.route, strlen(door.route));
    THR_REQUIRE(zmq_connect(link->socket, door.endpoint) == 0);
}

bool thr_link_open(thr_link_t *link, const char *address, const thr_keys_t *keys,
                   thr_error_t *error)
{
    *link = (thr_link_t){0};
    if (!thr_address_parse(&link->address, address, error))
        return false;
    if (thr_address_is_wildcard(&link->address))
        thr_address_move(&link->address, link->address.host[0] == '[' ? "[::1]" : "127.0.0.1");
    if (link->address.host[0] && !link->address.port)
        return thr_misuse(error, "'%s' has no port; use the address that the bus printed", address);
    link->context = thr_context_new();
    make_sockets(link, link->context);
    thr_socket_set(link->socket, ZMQ_RECONNECT_IVL, 50);
    thr_socket_set(link->socket, ZMQ_IPV6, link->address.host[0] == '[');
    if (keys->secret_key[0]) {
        zmq_setsockopt(link->socket, ZMQ_CURVE_SERVERKEY, keys->server_key, THR_KEY_TEXT);
        zmq_setsockopt(link->socket, ZMQ_CURVE_PUBLICKEY, keys->public_key, THR_KEY_TEXT);
        zmq_setsockopt(link->socket, ZMQ_CURVE_SECRETKEY, keys->secret_key, THR_KEY_TEXT);
    }
    return zmq_connect(link->socket, link->address.text) == 0 ||
           thr_misuse(error, "cannot connect to %s: %s; check the address", link->address.text,
                      zmq_strerror(errno));
}

void thr_link_close(thr_link_t *link)
{
    if (!link->socket)
        return;
    thr_frames_free(&link->frames);
    thr_arena_free(&link->arena);
    zmq_socket_monitor(link->socket, NULL, 0);
    thr_socket_set(link->socket, ZMQ_LINGER, link->is_up && !link->is_breaking ? 1000 : 0);
    zmq_close(link->monitor);
    zmq_close(link->socket);
    if (link->context)
        thr_context_end(link->context);
    link->socket = NULL;
}

static bool take_message(thr_link_t *link, thr_message_t *message)
{
    while (thr_frames_receive(&link->frames, link->socket)) {
        link->silence = 0;
        thr_arena_free(&link->arena);
        zmq_msg_t *frames = link->frames.items;
        if (link->frames.count != 2 ||
            !thr_message_decode(message, &link->arena, thr_frame_span(&frames[0]),
                                thr_frame_span(&frames[1])))
            continue;
        if (message->topic != THR_TOPIC_PING)
            return true;
        if (message->header->request) {
            thr_link_send(link, message->header, NULL);
            return true;
        }
    }
    return false;
}

static thr_link_news_t take_event(thr_link_t *link)
{
    while (!link->is_breaking && thr_frames_receive(&link->frames, link->monitor)) {
        int event = thr_socket_event(&link->frames).kind;
        if (event & REFUSALS)
            return THR_LINK_REFUSED;
        if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) {
            link->is_up = true;
            link->silence = 0;
            return THR_LINK_UP;
        }
        link->is_breaking = link->is_up;
    }
    return THR_LINK_QUIET;
}

/* Time in which this process did not listen, or was stopped, hardly counts. */
static bool is_silent(thr_link_t *link, double now)
{
    link->silence += THR_MIN(now - link->listened, 1.0);
    link->listened = now;
    if (!link->is_up || !link->context || link->silence < MAX_SILENCE)
        return false;
    zmq_disconnect(link->socket, link->address.text);
    zmq_connect(link->socket, link->address.text);
    return true;
}

thr_link_news_t thr_link_listen(thr_link_t *link, double deadline, thr_message_t *message)
{
    zmq_pollitem_t items[] = {{link->socket, 0, ZMQ_POLLIN}, {link->monitor, 0, ZMQ_POLLIN}};
    for (;;) {
        if (take_message(link, message))
            return THR_LINK_MESSAGE;
        thr_link_news_t news = take_event(link);
        if (news != THR_LINK_QUIET)
            return news;
        if (link->is_breaking && zmq_poll(items, 1, 10) != 0)
            continue;
        double now = thr_clock();
        if (link->is_breaking || is_silent(link, now)) {
            link->is_up = link->is_breaking = false;
            return THR_LINK_DOWN;
        }
        if (now >= deadline || zmq_poll(items, 2, (long)ceil(1e3 * fmin(deadline - now, 1))) < 0)
            return THR_LINK_QUIET;
    }
}

bool thr_link_explain_refusal(const thr_link_t *link, thr_error_t *error)
{
    return thr_fail(error,
                    "the bus at %s refuses this client; give the key that `throng keys` "
                    "made for that bus, or none if it has no keys",
                    link->address.text);
}

bool thr_link_await(thr_link_t *link, double timeout, thr_error_t *error)
{
    thr_message_t message;
    thr_link_news_t news = thr_link_listen(link, thr_clock() + timeout, &message);
    if (news == THR_LINK_REFUSED)
        return thr_link_explain_refusal(link, error);
    return news == THR_LINK_UP ||
           thr_fail(error,
                    "no bus answers at %s; start one with `throng run --bus`, and check "
                    "the address and the key",
                    link->address.text);
}

static void send_pair(thr_link_t *link, const Throng__Header *header, zmq_msg_t *body)
{
    zmq_msg_t head;
    thr_frame_pack(&head, header);
    if (thr_frame_send(&head, link->socket, true))
        thr_frame_send(body, link->socket, false);
    zmq_msg_close(&head);
    zmq_msg_close(body);
}

void thr_link_send(thr_link_t *link, const Throng__Header *header, const void *body)
{
    zmq_msg_t frame;
    thr_frame_pack(&frame, body);
    send_pair(link, header, &frame);
}

void thr_link_send_bytes(thr_link_t *link, const Throng__Header *header, thr_span_t body)
{
    zmq_msg_t frame;
    thr_frame_fill(&frame, body);
    send_pair(link, header, &frame);
}
