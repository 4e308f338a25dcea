/* One connection to the proxy, and what becomes of it. Clients and runs are both built on this. */
#pragma once

#include "net/address.h"
#include "net/hub.h"
#include "net/socket.h"

typedef struct {
    void *context; /* its own, or NULL within the proxy's process */
    void *socket, *monitor;
    thr_address_t address;
    bool is_up;
    bool is_breaking; /* the connection has gone, but its last messages may still be unread */
    double silence;   /* seconds of listening since the last message */
    double listened;  /* when that was last brought up to date */
    thr_frames_t frames;
    thr_arena_t arena;
} thr_link_t;

typedef enum {
    THR_LINK_QUIET,
    THR_LINK_MESSAGE,
    THR_LINK_UP, /* ZeroMQ connects, and connects again, by itself */
    THR_LINK_DOWN,
    THR_LINK_REFUSED, /* the two ends disagree about keys */
} thr_link_news_t;

/** Begins to connect. */
bool thr_link_open(thr_link_t *link, const char *address, const thr_keys_t *keys,
                   thr_error_t *error);
/** Through thr_hub_door(). It is up at once; close it before the hub stops. */
void thr_link_open_within(thr_link_t *link, const thr_hub_t *hub);
/** Takes a link that is zero or has failed to open. */
void thr_link_close(thr_link_t *link);

/** Waits until thr_clock() shows `deadline`, or a signal comes. Answers pings, and passes over
 *  malformed messages. The message lasts until the next call. */
thr_link_news_t thr_link_listen(thr_link_t *link, double deadline, thr_message_t *message);

/** Waits for THR_LINK_UP, and explains its absence. */
bool thr_link_await(thr_link_t *link, double timeout, thr_error_t *error);
bool thr_link_explain_refusal(const thr_link_t *link, thr_error_t *error);

/** These never wait: the queue has no limit. `body` may be NULL. */
void thr_link_send(thr_link_t *link, const Throng__Header *header, const void *body);
void thr_link_send_bytes(thr_link_t *link, const Throng__Header *header, thr_span_t body);
