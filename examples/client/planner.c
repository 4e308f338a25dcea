/* A lock-step planner on the bus: in each turn it slows down whoever is farthest east.
 *
 *     cc planner.c $(pkg-config --cflags --libs throng) -o planner
 *     throng run hall.yaml --planner brake & ./planner 5757
 */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <throng.h>

static int64_t farthest_east(const throng_message_t *frame)
{
    size_t best = 0;
    for (size_t i = 1; i < frame->count; i++)
        best = frame->x[i] > frame->x[best] ? i : best;
    return frame->count ? frame->id[best] : -1;
}

static void take_turn(throng_client_t *client, int64_t leader, int64_t step)
{
    char command[64];
    snprintf(command, sizeof command, "set %" PRId64 " speed 0.8", leader);
    throng_error_t refusal;
    if (leader >= 0 && throng_client_command(client, command, NULL, &refusal) != THRONG_OK)
        fprintf(stderr, "planner: %s\n", refusal.text);
    throng_client_done(client, step);
}

int main(int argc, char **argv)
{
    throng_error_t error;
    throng_client_t *client =
        throng_client_open(argc > 1 ? argv[1] : NULL, "brake", NULL, 60, &error);
    if (client)
        throng_client_subscribe(client, "positions status", true, 0);
    const throng_message_t *message = NULL;
    int64_t leader = -1;
    while (client && throng_client_receive(client, INFINITY, &message, &error) == THRONG_OK &&
           !message->is_last) {
        if (message->topic && strcmp(message->topic, "frame") == 0)
            leader = farthest_east(message);
        if (message->topic && strcmp(message->topic, "turn") == 0)
            take_turn(client, leader, message->step);
    }
    if (error.status != THRONG_OK)
        fprintf(stderr, "planner: %s\n", error.text);
    throng_client_close(client);
    return (int)error.status;
}
