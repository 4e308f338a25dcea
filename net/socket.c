#include "net/socket.h"

#include <errno.h>
#include <string.h>

static void require(bool done)
{
    if (!done)
        thr_abort("ZeroMQ has failed: %s", zmq_strerror(errno));
}

void thr_frames_clear(thr_frames_t *frames)
{
    for (size_t i = 0; i < frames->count; i++)
        zmq_msg_close(&frames->items[i]);
    frames->count = 0;
}

void thr_frames_free(thr_frames_t *frames)
{
    thr_frames_clear(frames);
    free(frames->items);
    *frames = (thr_frames_t){0};
}

bool thr_frames_receive(thr_frames_t *frames, void *socket)
{
    thr_frames_clear(frames);
    for (;;) {
        THR_RESERVE(*frames, frames->count + 1);
        zmq_msg_t *frame = &frames->items[frames->count];
        zmq_msg_init(frame);
        if (zmq_msg_recv(frame, socket, ZMQ_DONTWAIT) >= 0) {
            frames->count++;
            if (!zmq_msg_more(frame))
                return true;
        } else if (errno != EINTR) {
            return false;
        }
    }
}

void thr_frame_pack(zmq_msg_t *frame, const void *message)
{
    size_t size = message ? protobuf_c_message_get_packed_size(message) : 0;
    require(zmq_msg_init_size(frame, size) == 0);
    if (message)
        protobuf_c_message_pack(message, zmq_msg_data(frame));
}

void thr_frame_fill(zmq_msg_t *frame, thr_span_t bytes)
{
    require(zmq_msg_init_size(frame, bytes.size) == 0);
    if (bytes.size)
        memcpy(zmq_msg_data(frame), bytes.data, bytes.size);
}

bool thr_frame_send(zmq_msg_t *frame, void *socket, bool more)
{
    while (zmq_msg_send(frame, socket, ZMQ_DONTWAIT | (more ? ZMQ_SNDMORE : 0)) < 0)
        if (errno != EINTR)
            return false;
    return true;
}

void *thr_context_new(void)
{
    void *context = zmq_ctx_new();
    require(context);
    return context;
}

void thr_context_end(void *context)
{
    while (zmq_ctx_term(context) != 0 && errno == EINTR)
        continue;
}

void *thr_socket_new(void *context, int type)
{
    void *socket = zmq_socket(context, type);
    require(socket);
    thr_socket_set(socket, ZMQ_LINGER, 0);
    return socket;
}

void thr_socket_set(void *socket, int option, int value)
{
    require(zmq_setsockopt(socket, option, &value, sizeof value) == 0);
}

void *thr_socket_monitor(void *context, void *socket, const char *name, int events)
{
    require(zmq_socket_monitor(socket, name, events) == 0);
    void *monitor = thr_socket_new(context, ZMQ_PAIR);
    thr_socket_set(monitor, ZMQ_RCVHWM, 0); /* a full monitor would block ZeroMQ's thread */
    require(zmq_connect(monitor, name) == 0);
    return monitor;
}

thr_socket_event_t thr_socket_event(thr_frames_t *frames)
{
    uint16_t kind = 0;
    int32_t value = 0;
    const uint8_t *bytes = zmq_msg_data(&frames->items[0]);
    memcpy(&kind, bytes, sizeof kind);
    memcpy(&value, bytes + sizeof kind, sizeof value);
    return (thr_socket_event_t){kind, value};
}
