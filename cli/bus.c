/* throng bus: a proxy that outlives runs. */
#include <unistd.h>

#include "base/interrupt.h"
#include "cli/shared/bus_options.h"

static bool run(const thr_arguments_t *arguments, thr_error_t *error)
{
    thr_hosting_t hosting;
    if (!thr_hosting_parse(arguments, &hosting, error))
        return false;
    hosting.address = arguments->operands.count ? arguments->operands.items[0] : NULL;
    thr_catch_interrupts();
    thr_hub_t *hub = thr_hosting_start(&hosting, error);
    bool is_up = hub && thr_hosting_announce(&hosting, hub, thr_option(arguments, "quiet"), error);
    while (is_up && !thr_is_interrupted())
        usleep(200000);
    thr_hub_warn(thr_hub_stop(hub));
    return is_up;
}

const thr_command_t thr_command_bus = {
    .name = "bus",
    .operands = "[ADDRESS]",
    .max_operands = 1,
    .summary = "Keep a bus that runs join one after another, until Ctrl-C",
    .options = (const thr_option_t[]){THR_HUB_OPTIONS,
                                      {"quiet", 'q', NULL, "print only warnings and errors"},
                                      {0}},
    .examples = "throng bus 5757 &\nthrong run hall.yaml --bus-join 5757",
    .run = run,
};
