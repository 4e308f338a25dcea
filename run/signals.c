#include "run/signals.h"

#include <signal.h>
#include <stdatomic.h>

#include "base/clock.h"
#include "run/run.h"

static atomic_bool stop_wanted, checkpoint_wanted;
static _Atomic double stop_wanted_at;

static void want_checkpoint(int number)
{
    (void)number;
    checkpoint_wanted = true;
}

/* A second Ctrl-C ends the process at once. */
static void want_stop(int number)
{
    if (!atomic_exchange(&stop_wanted, true))
        stop_wanted_at = thr_clock();
    if (number == SIGINT && thr_clock() - stop_wanted_at > THR_SIGNAL_ECHO) {
        signal(SIGINT, SIG_DFL);
        raise(SIGINT);
    }
}

static void handle(int number, void (*handler)(int))
{
    sigaction(number, &(struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART}, NULL);
}

bool thr_signals_want_stop(void)
{
    return stop_wanted;
}

static bool configure(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)self, (void)error;
    if (!run->options.catches_signals)
        return true;
    handle(SIGUSR1, want_checkpoint);
    handle(SIGXFSZ, SIG_IGN); /* a limit on file size is then an error that we can explain */
    return true;
}

/* Until now nothing could be lost, so these signals simply ended the process. */
static bool begin(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)self, (void)error;
    if (!run->options.catches_signals)
        return true;
    handle(SIGINT, want_stop);
    handle(SIGTERM, want_stop);
    handle(SIGUSR2, want_stop);
    if (signal(SIGHUP, SIG_IGN) != SIG_IGN) /* not under nohup */
        handle(SIGHUP, want_stop);
    return true;
}

static bool before_step(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)self, (void)error;
    if (stop_wanted)
        run->world->signals |= THR_SIGNAL_STOP;
    if (checkpoint_wanted) {
        checkpoint_wanted = false;
        run->world->signals |= THR_SIGNAL_CHECKPOINT;
    }
    return true;
}

const thr_attachment_t thr_attachment_signals = {
    .name = "signals",
    .order = 790, /* after whatever may wait between steps, and before any file is opened */
    .configure = configure,
    .begin = begin,
    .before_step = before_step,
};
