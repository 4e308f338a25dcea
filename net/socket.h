/* Small helpers over libzmq. */
#pragma once

#include <zmq.h>

#include "net/message.h"

/** The frames of one multipart message. Zero is empty. */
typedef THR_ARRAY(zmq_msg_t) thr_frames_t;

/** Replaces `frames` by the next message, if one is waiting. */
bool thr_frames_receive(thr_frames_t *frames, void *socket);
void thr_frames_clear(thr_frames_t *frames);
void thr_frames_free(thr_frames_t *frames);

static inline thr_span_t thr_frame_span(zmq_msg_t *frame)
{
    return (thr_span_t){zmq_msg_data(frame), zmq_msg_size(frame)};
}

/** Initialises a frame with an encoded protobuf message, or empty for NULL. */
void thr_frame_pack(zmq_msg_t *frame, const void *message);
void thr_frame_fill(zmq_msg_t *frame, thr_span_t bytes);

/** Never waits, and is not put off by signals. On false errno says why, and the frame is intact. */
bool thr_frame_send(zmq_msg_t *frame, void *socket, bool more);

void *thr_context_new(void);
void thr_context_end(void *context);
/** With a linger of 0. */
void *thr_socket_new(void *context, int type);
void thr_socket_set(void *socket, int option, int value);

/** A new socket that receives these ZMQ_EVENT_s of another. `name` is an unused inproc:// one. */
void *thr_socket_monitor(void *context, void *socket, const char *name, int events);

typedef struct {
    int kind;  /* a ZMQ_EVENT_ */
    int value; /* for most kinds, the connection's file descriptor */
} thr_socket_event_t;

/** Reads a message from such a socket. */
thr_socket_event_t thr_socket_event(thr_frames_t *frames);
