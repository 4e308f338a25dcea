#include "run/client/record.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#include "base/interrupt.h"
#include "net/recording.h"

#define FLUSH_SECONDS 0.2

typedef struct {
    const char *path;
    FILE *file;
    uint64_t frames, events;
    uint64_t gaps;
    bool has_ended;
} recorder_t;

static void take(recorder_t *recorder, const thr_message_t *message)
{
    if (message->topic == THR_TOPIC_WELCOME)
        return;
    thr_recording_add(recorder->file, message);
    recorder->frames += message->topic == THR_TOPIC_FRAME;
    recorder->events += message->topic == THR_TOPIC_EVENTS ? message->events->n_step : 0;
    recorder->has_ended = message->topic == THR_TOPIC_STATUS &&
                          message->status->phase == THRONG__STATUS__PHASE__ENDED;
    if (message->topic != THR_TOPIC_GAP)
        return;
    const Throng__Gap *gap = message->gap;
    recorder->gaps++;
    fprintf(stderr,
            "throng: warning: missed %" PRIu64 " frames and %" PRIu64 " events, from step %" PRId64
            " to %" PRId64 "\n",
            gap->frames, gap->events, gap->first_step, gap->last_step);
}

static bool record(recorder_t *recorder, thr_client_t *client, thr_error_t *error)
{
    thr_recording_begin(recorder->file);
    while (!recorder->has_ended && !thr_is_interrupted() && !ferror(recorder->file)) {
        thr_message_t message;
        thr_received_t received = thr_client_receive(client, 0, &message, error);
        if (received == THR_BUS_QUIET && fflush(recorder->file) == 0)
            received = thr_client_receive(client, FLUSH_SECONDS, &message, error);
        if (received == THR_BUS_LOST)
            break;
        if (received == THR_BUS_MESSAGE)
            take(recorder, &message);
    }
    bool is_written = !ferror(recorder->file);
    if (fclose(recorder->file) != 0 || !is_written)
        return thr_fail(error, "%s: cannot write: %s; what is there can be played", recorder->path,
                        strerror(errno));
    if (recorder->gaps)
        return thr_fail(error, "%s has %" PRIu64 " gaps; record less, or raise --bus-queue",
                        recorder->path, recorder->gaps);
    return error->status == THR_OK;
}

/* Before the wait for a bus. `throng record hall.yaml` must not cost anybody their scenario. */
static bool check_path(const char *path, thr_error_t *error)
{
    struct stat there;
    if (stat(path, &there) != 0 || !S_ISREG(there.st_mode) || !there.st_size ||
        thr_is_recording(path))
        return true;
    return thr_refuse(error, (thr_where_t){path},
                      "this file is there already, and is no recording; name another to record to");
}

bool thr_record(const thr_record_options_t *options, thr_error_t *error)
{
    recorder_t recorder = {options->path};
    thr_client_t *client =
        check_path(recorder.path, error) ? thr_client_open(&options->bus, error) : NULL;
    if (!client)
        return false;
    recorder.file = fopen(recorder.path, "wbe");
    if (recorder.file) {
        if (options->catches_signals)
            thr_catch_interrupts();
        thr_client_subscribe(client,
                             &(thr_subscription_t){"*", options->region, true,
                                                   options->fps > 0 ? 1 / options->fps : 0});
        record(&recorder, client, error);
    } else {
        (void)thr_refuse(error, (thr_where_t){recorder.path}, "%s; name another file",
                         strerror(errno));
    }
    thr_client_close(client);
    if (error->status == THR_OK && !options->quiet)
        printf("%" PRIu64 " frames and %" PRIu64 " events are in %s\n", recorder.frames,
               recorder.events, recorder.path);
    return error->status == THR_OK;
}
