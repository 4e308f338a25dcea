#include "net/hub/meters.h"

#include <linux/tcp.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include "base/clock.h"

#define MONITOR "inproc://connections"
#define MOST_BYTES_IN_ALL ((uint64_t)1 << 30)

void thr_meters_open(thr_meters_t *meters, void *context, void *socket)
{
    meters->suspect = -1;
    meters->monitor =
        thr_socket_monitor(context, socket, MONITOR, ZMQ_EVENT_ACCEPTED | ZMQ_EVENT_DISCONNECTED);
}

void thr_meters_close(thr_meters_t *meters, void *socket)
{
    if (!meters->monitor)
        return;
    zmq_socket_monitor(socket, NULL, 0);
    zmq_close(meters->monitor);
    free(meters->watched.items);
}

static thr_meter_t *meter_of(const thr_meters_t *meters, int connection)
{
    for (size_t i = 0; i < meters->watched.count; i++)
        if (meters->watched.items[i].connection == connection)
            return &meters->watched.items[i];
    return NULL;
}

static void forget(thr_meters_t *meters, int connection)
{
    thr_meter_t *meter = meter_of(meters, connection);
    if (meter)
        *meter = meters->watched.items[--meters->watched.count];
}

void thr_meters_update(thr_meters_t *meters)
{
    thr_frames_t frames = {0};
    while (thr_frames_receive(&frames, meters->monitor)) {
        thr_socket_event_t event = thr_socket_event(&frames);
        forget(meters, event.value);
        if (event.kind == ZMQ_EVENT_ACCEPTED)
            THR_PUSH(meters->watched, (thr_meter_t){event.value});
    }
    thr_frames_free(&frames);
}

void thr_meters_note(thr_meters_t *meters, zmq_msg_t *frame)
{
    thr_meter_t *meter =
        meters->watched.count ? meter_of(meters, zmq_msg_get(frame, ZMQ_SRCFD)) : NULL;
    if (meter)
        meter->has_spoken = true;
}

void thr_meters_exempt(thr_meters_t *meters, zmq_msg_t *frame)
{
    thr_meters_update(meters); /* a first message may overtake the news of its connection */
    forget(meters, zmq_msg_get(frame, ZMQ_SRCFD));
}

static uint64_t read_unfinished(thr_meter_t *meter)
{
    struct tcp_info facts = {0};
    getsockopt(meter->connection, IPPROTO_TCP, TCP_INFO, &facts, &(socklen_t){sizeof facts});
    if (meter->has_spoken || facts.tcpi_bytes_received < meter->settled)
        meter->settled = facts.tcpi_bytes_received;
    meter->has_spoken = false;
    return facts.tcpi_bytes_received - meter->settled;
}

/* ZeroMQ may just have closed the descriptor, and another thread have got its number. */
static bool is_at_port(int connection, int port)
{
    struct sockaddr_in6 own = {0}; /* an IPv4 address has its port at the same offset */
    return getsockname(connection, (struct sockaddr *)&own, &(socklen_t){sizeof own}) == 0 &&
           ntohs(own.sin6_port) == port;
}

bool thr_meters_enforce(thr_meters_t *meters, int port)
{
    double now = thr_clock();
    if (now < meters->next_reading)
        return false;
    meters->next_reading = now + 0.5e-3 * THR_METER_MILLISECONDS;
    uint64_t longest = 0, all = 0;
    int culprit = -1;
    for (size_t i = 0; i < meters->watched.count; i++) {
        uint64_t unfinished = read_unfinished(&meters->watched.items[i]);
        all += unfinished;
        culprit = unfinished > longest ? meters->watched.items[i].connection : culprit;
        longest = THR_MAX(longest, unfinished);
    }
    /* It takes two readings in a row, since at the first a whole message may still be unread. */
    int suspect = meters->suspect;
    meters->suspect = longest > THR_MOST_MESSAGE_BYTES || all > MOST_BYTES_IN_ALL ? culprit : -1;
    if (suspect < 0 || suspect != meters->suspect || !is_at_port(culprit, port))
        return false;
    shutdown(culprit, SHUT_RDWR); /* ZeroMQ then drops what it has gathered */
    forget(meters, culprit);
    return true;
}
