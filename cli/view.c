/* `throng view`: serves the web viewer for a bus or a file, until it is interrupted. */
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "cli/shared/bus_options.h"
#include "io/text/text.h"
#include "net/player/player.h"
#include "run/replay/tapes.h"
#include "viewer_bridge/bridge.h"

static bool check_not_scenario(const char *path, thr_error_t *error)
{
    static const char *const EXTENSIONS[] = {".yaml", ".yml", ".xml", ".scenario"};
    for (size_t i = 0; i < THR_COUNT(EXTENSIONS); i++)
        if (thr_path_has_extension(path, EXTENSIONS[i]))
            return thr_refuse(error, ((thr_where_t){path, 0}),
                              "this is a scenario, not a result; watch it with `throng run %s "
                              "--view --pace 1 --paused`",
                              path);
    return true;
}

static bool serve(const thr_bridge_options_t *options, const sigset_t *endings, thr_error_t *error)
{
    thr_bridge_t *bridge = thr_bridge_start(options, error);
    if (!bridge)
        return false;
    thr_bridge_announce(bridge);
    int signal;
    sigwait(endings, &signal);
    thr_bridge_stop(bridge);
    return true;
}

static bool view(const thr_arguments_t *arguments, thr_error_t *error)
{
    const char *source =
        arguments->operands.count ? arguments->operands.items[0] : THR_BUS_DEFAULT_ADDRESS;
    thr_bridge_options_t options = {
        .bus = {.address = source, .key_file = thr_option(arguments, "key")},
        .listen = thr_option(arguments, "listen"),
        .title = source,
        .is_file = !thr_is_address(source) || access(source, F_OK) == 0,
        .watch_only = thr_option(arguments, "watch-only") != NULL,
    };

    /* Blocked before any thread starts, so that only sigwait() sees them. */
    sigset_t endings;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &endings, NULL);
    if (!options.is_file)
        return serve(&options, &endings, error);

    thr_tape_t *tape = check_not_scenario(source, error) ? thr_tape_open(source, error) : NULL;
    thr_player_t *player = tape ? thr_player_start(tape, error) : NULL;
    if (!player)
        return false;
    options.bus.address = thr_player_address(player);
    options.title = basename(source);
    bool served = serve(&options, &endings, error);
    thr_player_stop(player);
    return served;
}

static const thr_option_t OPTIONS[] = {
    {"listen", 0, "ADDRESS", "PORT or HOST:PORT to serve the page at (default: a loopback port)"},
    {"key", 0, "FILE", "the key file for a bus that needs one"},
    {"watch-only", 0, NULL, "do not let the page pause, step, pace or seek"},
    {0},
};

const thr_command_t thr_command_view = {
    .name = "view",
    .operands = "[ADDRESS|FILE]",
    .max_operands = 1,
    .summary = "Watch a live run, a result or a recording in a browser",
    .options = OPTIONS,
    .examples = "throng view run.h5\n"
                "throng view tcp://127.0.0.1:5757",
    .run = view,
};
