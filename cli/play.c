/* throng play: a file on a bus. */
#include "base/interrupt.h"
#include "cli/shared/bus_options.h"
#include "net/player/player.h"
#include "run/replay/tapes.h"

static bool run(const thr_arguments_t *arguments, thr_error_t *error)
{
    thr_play_options_t options = {.speed = 1,
                                  .paused = thr_option(arguments, "paused"),
                                  .quiet = thr_option(arguments, "quiet"),
                                  .stays = thr_option(arguments, "stay"),
                                  .awaited = thr_option(arguments, "bus-wait")};
    thr_hosting_t hosting;
    if (!thr_hosting_parse(arguments, &hosting, error) ||
        !thr_option_number(arguments, "speed", 0, 1e9, &options.speed, error) ||
        !thr_option_number(arguments, "seek", 0, 1e15, &options.from, error))
        return false;
    thr_tape_t *tape = thr_tape_open(arguments->operands.items[0], error);
    if (!tape)
        return false;
    thr_catch_interrupts();
    return thr_play(tape, &options, &hosting, error);
}

const thr_command_t thr_command_play = {
    .name = "play",
    .operands = "FILE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Play a recording or an HDF5 result on a bus, as if it were a live run",
    .options =
        (const thr_option_t[]){
            {"speed", 0, "X", "times real time (1); 0 for as fast as possible"},
            {"seek", 0, "S", "start at this simulated time"},
            {"paused", 0, NULL, "start paused, until a client resumes"},
            {"stay", 0, NULL, "pause at the end, so that clients can seek, instead of ending"},
            {"bus", 0, "[ADDRESS]", "where to listen (127.0.0.1:5757; port 0 is any)"},
            THR_HUB_OPTIONS,
            THR_FEED_OPTIONS,
            {"quiet", 'q', NULL, "print only warnings and errors"},
            {0}},
    .examples = "throng play hall.rec --speed 4\nthrong play hall.h5 --seek 60 --stay",
    .run = run,
};
