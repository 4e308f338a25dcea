#include "run/client/record.h"

#include "cli/shared/bus_options.h"
#include "run/client/words.h"

static bool run(const thr_arguments_t *arguments, thr_error_t *error)
{
    const char *const *words = arguments->operands.items;
    size_t count = arguments->operands.count;
    if (count == 1 && thr_is_address(words[0]))
        return thr_misuse(error, "'%s' looks like an address; name a file after it", words[0]);
    const char *within = thr_option(arguments, "region");
    Throng__Box region;
    thr_record_options_t options = {
        .path = words[count - 1],
        .bus = {count > 1 ? words[0] : NULL, .name = thr_option(arguments, "name"), .timeout = 60},
        .fps = 10,
        .region = within ? &region : NULL,
        .quiet = thr_option(arguments, "quiet"),
        .catches_signals = true};
    return thr_option_number(arguments, "fps", 0, 1e6, &options.fps, error) &&
           (!within || thr_words_to_box(within, &region, error)) &&
           thr_client_parse(arguments, &options.bus, error) && thr_record(&options, error);
}

const thr_command_t thr_command_record = {
    .name = "record",
    .operands = "[ADDRESS] FILE",
    .min_operands = 1,
    .max_operands = 2,
    .summary = "Record a live run from its bus, without loss",
    .options =
        (const thr_option_t[]){
            {"fps", 0, "X", "frames per simulated second (10); 0 for only the first and last"},
            {"region", 0, "X0,Y0,X1,Y1", "only positions and events in and near this box"},
            {"name", 0, "NAME", "the name by which `run --bus-wait` waits for this recorder"},
            {"quiet", 'q', NULL, "print only warnings and errors"},
            THR_CLIENT_OPTIONS,
            {0}},
    .examples = "throng run hall.yaml --bus-wait tape &\nthrong record hall.rec --name tape",
    .run = run,
};
