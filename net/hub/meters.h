/* Hangs up on clients whose message never ends.
 *
 * ZeroMQ limits the size of a frame, but gathers any number of them into one message, and shows
 * none before the last. So the proxy asks the kernel how many bytes each TCP connection has brought
 * since its last whole message. The kernel keeps no such count for an ipc:// socket. */
#pragma once

#include "net/socket.h"

enum { THR_MOST_MESSAGE_BYTES = 256 << 20, THR_METER_MILLISECONDS = 20 };

typedef struct {
    int connection;   /* a file descriptor, which ZeroMQ owns */
    bool has_spoken;  /* a whole message has come since the last reading */
    uint64_t settled; /* the reading after the latest whole message */
} thr_meter_t;

typedef struct {
    void *monitor; /* tells of connections that come and go */
    THR_ARRAY(thr_meter_t) watched;
    double next_reading;
    int suspect; /* the connection that was over the limit at the last reading, or -1 */
} thr_meters_t;

/** Call it before the socket is bound. */
void thr_meters_open(thr_meters_t *meters, void *context, void *socket);
/** Takes meters that are zero. */
void thr_meters_close(thr_meters_t *meters, void *socket);

/** Takes up what the monitor has to tell. */
void thr_meters_update(thr_meters_t *meters);
/** A whole message has come, of which this is a frame. */
void thr_meters_note(thr_meters_t *meters, zmq_msg_t *frame);
/** The sender of this frame is a rank, whose batches are as large as its crowd. */
void thr_meters_exempt(thr_meters_t *meters, zmq_msg_t *frame);

/** Call it every THR_METER_MILLISECONDS while any connection is watched. Hangs up on the one with
 *  the longest unfinished message, if that or all together are too long, and says whether it has.
 *  `port` is where the socket listens. */
bool thr_meters_enforce(thr_meters_t *meters, int port);
