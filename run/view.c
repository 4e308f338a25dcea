/* `run --view`: rank 0 serves the web viewer for as long as the run lasts. */
#include <stdio.h>
#include <string.h>

#include "run/bus.h"
#include "viewer_bridge/bridge.h"

typedef struct {
    const char *listen; /* NULL without --view */
    thr_bridge_t *bridge;
} view_t;

static bool configure(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)error;
    view_t *view = self;
    view->listen = run->options.view;
    if (view->listen)
        thr_bus_enable(run);
    return true;
}

static bool begin(void *self, thr_run_t *run, thr_error_t *error)
{
    view_t *view = self;
    if (!view->listen || !thr_run_is_first(run))
        return true;
    thr_bridge_options_t options = {
        .bus = {.address = thr_bus_address(run), .keys = thr_bus_keys(run)},
        .listen = view->listen,
        .title = basename(thr_source_name(&run->options.source))};
    view->bridge = thr_bridge_start(&options, error);
    if (!view->bridge)
        return false;
    thr_bridge_announce(view->bridge);
    if (!run->options.quiet && isnan(run->options.bus.pace) && !run->options.bus.paused)
        fprintf(stderr, "The run goes at full speed. Add --pace 1 for real time, and --paused to "
                        "start it from the page.\n");
    return true;
}

static bool close_view(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)run, (void)error;
    thr_bridge_stop(((view_t *)self)->bridge);
    return true;
}

/* After the bus, which then has its address, and has sent its last status when this closes. */
const thr_attachment_t thr_attachment_view = {
    .name = "view",
    .order = THR_BUS_ORDER + 1,

    .size = sizeof(view_t),
    .configure = configure,
    .begin = begin,
    .close = close_view,
};
