/* The inside of the proxy: one ROUTER socket, a queue per peer, and a queue per rank of the run.
 *
 * ZeroMQ's own PUB either drops silently or lets one subscriber block all, so the proxy matches
 * subscriptions itself. That also gives each client one order of frames, events and replies. */
#pragma once

#include <pthread.h>

#include "net/address.h"
#include "net/hub.h"
#include "net/hub/meters.h"
#include "net/socket.h"

typedef struct thr_letter {
    struct thr_letter *next;
    zmq_msg_t header, body;
} thr_letter_t;

/** What a peer gets of the frame that is being passed on: never a part. */
typedef enum { THR_SHARE_NONE, THR_SHARE_WHOLE, THR_SHARE_GAP } thr_share_t;

typedef struct {
    uint32_t id;
    uint8_t route[255]; /* ZeroMQ's name for the connection */
    size_t route_size;
    thr_right_t right;
    bool is_gone, is_multicast;

    const Throng__Subscription *subscription; /* or NULL */
    thr_arena_t arena;                        /* holds it */
    uint32_t topics;
    uint32_t serial;
    uint32_t unanswered; /* frames */
    bool is_behind;      /* as the run was last told */
    bool has_geometry;
    thr_share_t share;
    bool owes_ping;
    uint32_t inspections;         /* in this second */
    THR_ARRAY(uint64_t) requests; /* the run has yet to answer all but the first `answered` */
    size_t answered;

    thr_letter_t *first, *last; /* what ZeroMQ has had no room for */
    size_t queued_bytes;
    Throng__Gap gap; /* what has been left out since the last letter */
} thr_peer_t;

typedef struct thr_batch {
    struct thr_batch *next;
    thr_frames_t frames; /* the route, the batch's own two, then headers and bodies */
    const Throng__Batch *head;
    thr_arena_t arena;
} thr_batch_t;

typedef struct {
    thr_batch_t *first, *last;
} thr_rank_queue_t;

typedef struct {
    uint64_t id;
    thr_peer_t *leader; /* rank 0; NULL if there is no run */
    thr_rank_queue_t *ranks;
    uint32_t rank_count, waiting_ranks; /* all, and those with a batch in their queue */
    int64_t step;
    double time;
    bool has_geometry;
    zmq_msg_t geometry[2];
} thr_hub_run_t;

#define THR_HUB_DOOR "inproc://door"

struct thr_hub {
    void *context, *socket, *zap, *multicast;
    int wake; /* an eventfd that stops the thread */
    pthread_t thread;
    thr_address_t address;
    char *key_folder;
    thr_keys_t own_keys;
    char door_route[33]; /* a secret */
    size_t queue_bytes;
    thr_meters_t meters;

    THR_ARRAY(thr_peer_t *) peers; /* by ascending id */
    uint32_t last_id;
    thr_hub_run_t run;
    bool demand_changed;
    double progressed; /* when a queued letter last went out */
    thr_hub_tally_t tally;
    uint64_t refused_told;
};

/* ---- peers.c ---- */

/** The peer at a route, which is added if it is new. */
thr_peer_t *thr_peer_at(thr_hub_t *hub, thr_span_t route);
thr_peer_t *thr_peer_find(const thr_hub_t *hub, uint32_t id);
void thr_peer_free(thr_peer_t *peer);
bool thr_peer_is_lossless(const thr_peer_t *peer);
bool thr_peer_is_behind(const thr_peer_t *peer);

/** Sends or queues a message however much is waiting. `body` may be NULL. */
void thr_peer_tell(thr_hub_t *hub, thr_peer_t *peer, Throng__Header header, const void *body);
/** The same for two frames, which are shared and not copied. */
void thr_peer_post(thr_hub_t *hub, thr_peer_t *peer, zmq_msg_t frames[2]);
bool thr_peer_has_room(const thr_hub_t *hub, const thr_peer_t *peer);
/** Sends what ZeroMQ has room for, and returns whether more is waiting. */
bool thr_peer_flush(thr_hub_t *hub, thr_peer_t *peer);

/** Sends a message to all whose subscription it matches, but for `sender`. For those whose queue
 *  is full it becomes part of a gap. */
void thr_hub_spread(thr_hub_t *hub, const thr_message_t *message, zmq_msg_t frames[2],
                    const thr_peer_t *sender);

/* ---- requests.c ---- */

/** Acts on one message from the socket. May take the frames. */
void thr_hub_handle(thr_hub_t *hub, thr_frames_t *frames);
void thr_hub_subscribe(thr_hub_t *hub, thr_peer_t *peer, thr_span_t subscription);
void thr_hub_answer(thr_hub_t *hub, thr_peer_t *peer, uint64_t request, const char *error);
void thr_hub_send_demand(thr_hub_t *hub);

/* ---- batches.c ---- */

/** False if the batch is malformed. May take the frames. */
bool thr_hub_take_batch(thr_hub_t *hub, thr_peer_t *peer, thr_frames_t *frames);
void thr_hub_give_geometry(thr_hub_t *hub, thr_peer_t *peer);
/** Ends the run for its clients if the peer was its rank 0. */
void thr_hub_miss(thr_hub_t *hub, const thr_peer_t *peer);
void thr_hub_forget_run(thr_hub_t *hub);

/* ---- access.c ---- */

/** Makes and binds the sockets. */
bool thr_hub_listen(thr_hub_t *hub, const thr_hub_options_t *options, thr_error_t *error);
/** Answers ZeroMQ's questions about keys. */
void thr_hub_authenticate(thr_hub_t *hub);
