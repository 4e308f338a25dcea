/* `throng mind`: one module of the mental layer, as a process on the bus. */
#include "mental/mind.h"

#include <string.h>

#include "base/interrupt.h"
#include "cli/shared/bus_options.h"

static bool read_share(const char *text, thr_mind_options_t *options, thr_error_t *error)
{
    char *slash, *end = "?";
    long share = strtol(text, &slash, 10), shares = *slash == '/' ? strtol(slash + 1, &end, 10) : 0;
    if (*end || share < 1 || share > shares || shares > 1000)
        return thr_misuse(error, "--share is '%.40s'; give it as 2/3 for the second of three",
                          text);
    options->share = (int)share - 1;
    options->shares = (int)shares;
    return true;
}

static bool serve(const thr_arguments_t *arguments, thr_error_t *error)
{
    const thr_mind_type_t *type = thr_mind_find(arguments->operands.items[0], error);
    if (!type)
        return false;
    const char *name = thr_option(arguments, "name"), *share = thr_option(arguments, "share");
    thr_mind_options_t options = {name ? name : type->name, thr_option(arguments, "memory")};
    if (!read_share(share ? share : "1/1", &options, error) || !thr_mind_prepare(options, error))
        return false;

    const char *address = arguments->operands.count > 1 ? arguments->operands.items[1] : NULL;
    thr_client_options_t bus = {address, .name = options.name, .timeout = 60};
    thr_client_t *client =
        thr_client_parse(arguments, &bus, error) ? thr_client_open(&bus, error) : NULL;
    thr_catch_interrupts();
    bool fine = client && thr_mind_serve(type, client, options, thr_is_interrupted, error);
    thr_client_close(client);
    return fine;
}

static const thr_option_t options[] = {
    {"name", 0, "NAME",
     "its name on the bus, as the run's --planner gives it; by default the module's"},
    {"memory", 0, "DIR", "keep what it learns in this folder, and not only while it runs"},
    {"share", 0, "K/N", "for view: serve only the K-th of N shares of the people"},
    THR_CLIENT_OPTIONS,
    {0}};

const thr_command_t thr_command_mind = {
    "mind",
    "population|view|encounters|database|activities|replanner|router [ADDRESS]",
    1,
    2,
    "Run one module of the mental layer on a bus",
    options,
    .examples = "throng mind router\nthrong mind view 127.0.0.1:5757 --name view2 --share 2/2",
    .run = serve};
