/* The proxy's thread. */
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/clock.h"
#include "net/hub/state.h"
#include "net/thread.h"

#define PING_SECONDS 1.0
#define PATIENCE_SECONDS 5.0 /* at the end, with a lossless client that reads nothing */
#define FLOWING_SECONDS 0.1  /* after a queued letter has gone out */

enum { FLOWING_RETRY_MS = 1, STALLED_RETRY_MS = 20 };
enum { DEFAULT_QUEUE_BYTES = 512 << 20, MESSAGES_PER_ROUND = 256 };

/* A ping shows clients that the bus is there, and the bus which of them are not. */
static void ping_all(thr_hub_t *hub)
{
    for (size_t i = 0; i < hub->peers.count; i++) {
        thr_peer_t *peer = hub->peers.items[i];
        peer->inspections = 0;
        if (peer->is_multicast) { /* it cannot tell when somebody joins */
            peer->has_geometry = false;
            thr_hub_give_geometry(hub, peer);
        } else if (!peer->first) {
            thr_peer_tell(hub, peer, thr_header(THR_TOPIC_PING, 0), NULL);
        }
    }
    hub->demand_changed |= hub->tally.refused != hub->refused_told;
    hub->refused_told = hub->tally.refused;
}

static void remove_peer(thr_hub_t *hub, size_t index)
{
    thr_peer_t *peer = hub->peers.items[index];
    thr_hub_miss(hub, peer);
    hub->demand_changed |= peer->subscription != NULL;
    thr_peer_free(peer);
    hub->peers.count--;
    memmove(&hub->peers.items[index], &hub->peers.items[index + 1],
            (hub->peers.count - index) * sizeof(thr_peer_t *));
}

/* Returns whether letters are still queued. */
static bool tend_peers(thr_hub_t *hub)
{
    bool has_queued = false;
    for (size_t i = hub->peers.count; i-- > 0;) {
        thr_peer_t *peer = hub->peers.items[i];
        has_queued |= thr_peer_flush(hub, peer);
        if (peer->is_behind && !thr_peer_is_behind(peer)) {
            peer->is_behind = false;
            peer->serial++;
            hub->demand_changed = true;
        }
        if (peer->is_gone)
            remove_peer(hub, i);
    }
    if (hub->demand_changed && hub->run.leader && !hub->run.leader->first)
        thr_hub_send_demand(hub);
    return has_queued;
}

/* Returns whether the hub has been told to stop. */
static bool serve_once(thr_hub_t *hub, thr_frames_t *frames, double *next_ping)
{
    double now = thr_clock();
    if (now >= *next_ping) {
        ping_all(hub);
        *next_ping = now + PING_SECONDS;
    }
    /* A ROUTER cannot be asked to wait for room at one peer, so queues are tried by the clock. */
    long wait = 1 + (long)(1e3 * (*next_ping - now));
    if (tend_peers(hub))
        wait = now - hub->progressed < FLOWING_SECONDS ? FLOWING_RETRY_MS : STALLED_RETRY_MS;
    if (hub->meters.watched.count)
        wait = THR_MIN(wait, THR_METER_MILLISECONDS);
    enum { BUS, STOP, CONNECTIONS, KEYS };
    zmq_pollitem_t items[] = {[BUS] = {hub->socket, 0, ZMQ_POLLIN},
                              [STOP] = {NULL, hub->wake, ZMQ_POLLIN},
                              [CONNECTIONS] = {hub->meters.monitor, 0, ZMQ_POLLIN},
                              [KEYS] = {hub->zap, 0, ZMQ_POLLIN}};
    zmq_poll(items, hub->zap ? KEYS + 1 : KEYS, wait);
    if (items[CONNECTIONS].revents)
        thr_meters_update(&hub->meters);
    if (items[KEYS].revents)
        thr_hub_authenticate(hub);
    for (int i = 0; i < MESSAGES_PER_ROUND && thr_frames_receive(frames, hub->socket); i++)
        thr_hub_handle(hub, frames);
    hub->tally.refused += thr_meters_enforce(&hub->meters, hub->address.port);
    eventfd_t count = 0;
    return items[STOP].revents && eventfd_read(hub->wake, &count) == 0;
}

static uint64_t count_unfinished(const thr_hub_t *hub)
{
    uint64_t count = 0;
    for (size_t i = 0; i < hub->peers.count; i++)
        count += hub->peers.items[i]->owes_ping && !hub->peers.items[i]->is_gone;
    return count;
}

/* A lossless client sends a last ping back, or leaves, once it has read all before it. */
static void drain(thr_hub_t *hub, thr_frames_t *frames)
{
    Throng__Header header = thr_header(THR_TOPIC_PING, 0);
    header.request = 1;
    for (size_t i = 0; i < hub->peers.count; i++) {
        thr_peer_t *peer = hub->peers.items[i];
        peer->owes_ping = thr_peer_is_lossless(peer);
        if (peer->owes_ping)
            thr_peer_tell(hub, peer, header, NULL);
    }
    hub->progressed = thr_clock();
    while (count_unfinished(hub) && thr_clock() < hub->progressed + PATIENCE_SECONDS) {
        ping_all(hub);
        serve_once(hub, frames, &(double){thr_clock() + 0.01});
    }
    hub->tally.unfinished = count_unfinished(hub);
}

static void *serve(void *self)
{
    thr_hub_t *hub = self;
    thr_frames_t frames = {0};
    double next_ping = 0;
    while (!serve_once(hub, &frames, &next_ping))
        continue;
    drain(hub, &frames);
    thr_frames_free(&frames);
    return NULL;
}

static void free_hub(thr_hub_t *hub)
{
    thr_hub_forget_run(hub);
    for (size_t i = 0; i < hub->peers.count; i++)
        thr_peer_free(hub->peers.items[i]);
    thr_meters_close(&hub->meters, hub->socket);
    void *sockets[] = {hub->socket, hub->zap, hub->multicast};
    for (size_t i = 0; i < THR_COUNT(sockets); i++)
        if (sockets[i])
            zmq_close(sockets[i]);
    if (hub->context)
        thr_context_end(hub->context);
    close(hub->wake);
    free(hub->peers.items);
    free(hub->key_folder);
    free(hub);
}

thr_hub_t *thr_hub_start(const thr_hub_options_t *options, thr_error_t *error)
{
    thr_hub_t *hub = thr_alloc(1, sizeof *hub);
    hub->queue_bytes = options->queue_bytes ? options->queue_bytes : DEFAULT_QUEUE_BYTES;
    hub->wake = eventfd(0, EFD_CLOEXEC);
    THR_REQUIRE(hub->wake >= 0);
    if (!thr_hub_listen(hub, options, error)) {
        free_hub(hub);
        return NULL;
    }
    hub->thread = thr_thread_start(serve, hub);
    return hub;
}

const char *thr_hub_address(const thr_hub_t *hub)
{
    return hub->address.text;
}

const thr_keys_t *thr_hub_own_keys(const thr_hub_t *hub)
{
    return &hub->own_keys;
}

thr_hub_door_t thr_hub_door(const thr_hub_t *hub)
{
    return (thr_hub_door_t){hub->context, THR_HUB_DOOR, hub->door_route};
}

thr_hub_tally_t thr_hub_stop(thr_hub_t *hub)
{
    if (!hub)
        return (thr_hub_tally_t){0};
    eventfd_write(hub->wake, 1);
    pthread_join(hub->thread, NULL);
    thr_hub_tally_t tally = hub->tally;
    free_hub(hub);
    return tally;
}
