/* The client of throng.h, over net/client.h. */
#include "net/client.h"

#include "base/clock.h"
#include "base/maths.h"
#include "net/rows.h"
#include "run/api/call.h"
#include "run/client/words.h"

struct throng_client {
    thr_client_t *inner;
    thr_sightings_t arriving; /* the positions of the next frame */
    throng_message_t message;
    thr_arena_t arena; /* of the message */
    char *reply;
};

throng_client_t *throng_client_open(const char *address, const char *name, const char *key_file,
                                    double timeout, throng_error_t *error)
{
    thr_call_t call;
    thr_call_begin(&call);
    thr_client_t *inner =
        thr_client_open(&(thr_client_options_t){address, key_file, name, timeout}, &call.error);
    throng_client_t *client = inner ? thr_alloc(1, sizeof *client) : NULL;
    if (client)
        client->inner = inner;
    thr_call_end(&call, error);
    return client;
}

void throng_client_close(throng_client_t *client)
{
    if (!client)
        return;
    thr_client_close(client->inner);
    thr_arena_free(&client->arena);
    free(client->arriving.items);
    free(client->reply);
    free(client);
}

void throng_client_subscribe(throng_client_t *client, const char *topics, bool lossless,
                             double interval)
{
    thr_client_subscribe(client->inner, &(thr_subscription_t){topics, NULL, lossless, interval});
}

static void hand_out_people(throng_client_t *client)
{
    size_t count = client->arriving.count;
    int64_t *ids = thr_arena_alloc(&client->arena, count, sizeof *ids);
    double *x = thr_arena_alloc(&client->arena, 5 * count, sizeof *x);
    double *y = x + count, *z = y + count, *vx = z + count, *vy = vx + count;
    thr_sightings_sort(&client->arriving);
    for (size_t i = 0; i < count; i++) {
        const thr_sighting_t *person = &client->arriving.items[i];
        thr_vec_t velocity = thr_scale(thr_direction(person->heading), person->speed);
        ids[i] = person->id;
        x[i] = person->x, y[i] = person->y, z[i] = person->z;
        vx[i] = velocity.x, vy[i] = velocity.y;
    }
    client->message = (throng_message_t){.count = count, ids, x, y, z, vx, vy};
    client->arriving.count = 0;
}

/* All is copied, since a command within a turn would end the life of the original. */
static void hand_out(throng_client_t *client, const thr_message_t *received)
{
    throng_message_t *message = &client->message;
    if (received->topic == THR_TOPIC_FRAME)
        hand_out_people(client);
    message->topic = thr_arena_string(&client->arena, received->header->topic);
    message->step = received->header->step;
    message->body_size = received->raw_body.size;
    message->body = thr_arena_copy(&client->arena, received->raw_body.data, message->body_size, 1);
    message->is_last = received->topic == THR_TOPIC_STATUS &&
                       received->status->phase == THRONG__STATUS__PHASE__ENDED;
    char *json = NULL;
    if (received->body)
        thr_call_hand_out(thr_json_whole(received->body), &json, &message->json);
    thr_arena_defer(&client->arena, free, json);
}

throng_status_t throng_client_receive(throng_client_t *client, double timeout,
                                      const throng_message_t **message, throng_error_t *error)
{
    thr_call_t call;
    thr_call_begin(&call);
    thr_arena_free(&client->arena);
    client->message = (throng_message_t){0};
    *message = &client->message;
    double deadline = thr_clock() + timeout;
    thr_message_t received;
    while (thr_client_receive(client->inner, fmax(deadline - thr_clock(), 0), &received,
                              &call.error) == THR_BUS_MESSAGE) {
        if (received.topic != THR_TOPIC_POSITIONS) {
            hand_out(client, &received);
            break;
        }
        thr_sightings_add(&client->arriving, received.positions);
    }
    return thr_call_end(&call, error);
}

throng_status_t throng_client_command(throng_client_t *client, const char *command,
                                      const char **reply, throng_error_t *error)
{
    thr_call_t call;
    thr_call_begin(&call);
    thr_arena_t arena = {0};
    const Throng__Command *read = thr_line_to_command(command ? command : "", &arena, &call.error);
    const Throng__Reply *answer =
        read ? thr_client_call(client->inner, read, INFINITY, &call.error) : NULL;
    if (answer)
        thr_call_hand_out(thr_reply_to_json(read, answer), &client->reply, reply);
    thr_arena_free(&arena);
    return thr_call_end(&call, error);
}

void throng_client_publish(throng_client_t *client, const char *topic, int64_t step,
                           const void *body, size_t size)
{
    thr_client_publish(client->inner, topic, step, (thr_span_t){body, size});
}

void throng_client_done(throng_client_t *client, int64_t step)
{
    thr_client_done(client->inner, step);
}
