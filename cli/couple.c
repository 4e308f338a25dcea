#include "run/client/couple.h"

#include "cli/shared/bus_options.h"

static bool run(const thr_arguments_t *arguments, thr_error_t *error)
{
    const char *name = thr_option(arguments, "name"), *folder = thr_option(arguments, "folder");
    if (!name || !folder)
        return thr_misuse(error, "--%s is missing; see `throng couple --help`",
                          name ? "folder" : "name");
    const char *const *words = arguments->operands.items;
    size_t count = arguments->operands.count;
    const char *address = count > 1 && thr_is_address(words[0]) ? (count--, *words++) : NULL;
    thr_couple_options_t options = {{address, .name = name, .timeout = 60}, folder, words, count};
    return thr_client_parse(arguments, &options.bus, error) && thr_couple(&options, error);
}

const thr_command_t thr_command_couple = {
    .name = "couple",
    .operands = "[ADDRESS] -- PROGRAM...",
    .min_operands = 1,
    .max_operands = 100000,
    .summary = "Run a program that reads and writes files as a lock-step planner",
    .options =
        (const thr_option_t[]){
            {"name", 0, "NAME", "the name that the run was given with --planner"},
            {"folder", 0, "FOLDER",
             "where positions.csv, events.csv and commands.txt are exchanged"},
            THR_CLIENT_OPTIONS,
            {0}},
    .examples = "throng run hall.yaml --planner signs &\n"
                "throng couple --name signs --folder exchange -- ./signs.sh",
    .run = run,
};
