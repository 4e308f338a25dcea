/* The progress line, on a terminal. */
#include <inttypes.h>
#include <unistd.h>

#include "base/clock.h"
#include "run/run.h"

#define PERIOD 0.25 /* s between updates */
#define SMOOTHING 0.3

typedef struct {
    bool is_on, is_shown;
    double last_clock, last_time;
    double pace; /* simulated seconds per second */
} progress_t;

static bool begin(void *data, thr_run_t *run, thr_error_t *error)
{
    (void)error;
    progress_t *self = data;
    /* Under -n the ranks write to pipes, so the launcher says what is at their end. */
    self->is_on = !run->options.quiet && run->team->team.rank == 0 &&
                  (isatty(STDERR_FILENO) || getenv("THRONG_TERMINAL"));
    self->last_clock = thr_clock();
    self->last_time = thr_world_time(run->world);
    return true;
}

static bool after_step(void *data, thr_run_t *run, thr_error_t *error)
{
    (void)error;
    progress_t *self = data;
    double now = self->is_on ? thr_clock() : 0;
    if (now < self->last_clock + PERIOD)
        return true;
    double time = thr_world_time(run->world);
    double pace = (time - self->last_time) / (now - self->last_clock);
    self->pace = self->is_shown ? self->pace + SMOOTHING * (pace - self->pace) : pace;
    double left = ((double)run->last_step * run->world->dt - time) / fmax(self->pace, 1e-6);
    int64_t seconds = (int64_t)fmin(left, 1e9);
    fprintf(stderr,
            "\r%.1f s, %" PRId64 " under way, %.*fx real time, at most %" PRId64
            ":%02d:%02d left\033[K",
            time, run->world->census.unfinished, self->pace < 10 ? 2 : 0, self->pace,
            seconds / 3600, (int)(seconds / 60 % 60), (int)(seconds % 60));
    *self = (progress_t){true, true, now, time, self->pace};
    return true;
}

static bool erase(void *data, thr_run_t *run, thr_error_t *error)
{
    (void)run, (void)error;
    if (((progress_t *)data)->is_shown)
        fputs("\r\033[K", stderr);
    return true;
}

const thr_attachment_t thr_attachment_progress = {
    "progress",     5, .size = sizeof(progress_t), .begin = begin, .after_step = after_step,
    .close = erase,
};
