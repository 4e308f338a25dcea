#include "cli/shared/source_options.h"

#include "base/words.h"

const thr_option_t thr_override_options[] = {
    {"duration", 'd', "S", "stop at this simulated time, counted from 0"},
    {"dt", 't', "S", "the time step"},
    {"seed", 'r', "N", "the seed of all random numbers"},
    {"model", 'm', "NAME", "the locomotion model; see throng elements model"},
    {"set", 0, "KEY=VALUE",
     "change the scenario, as in crowds.0.count=500 or crowds.+={...}; may be repeated"},
    {0},
};

const thr_option_t thr_menge_options[] = {
    {"project", 'p', "FILE", "a Menge project; the same as SCENARIO"},
    {"scene", 's', "FILE", "a Menge scene, instead of the project's"},
    {"behavior", 'b', "FILE", "a Menge behaviour, instead of the project's"},
    {"subSteps", 0, "N", "make N further steps within each dt"},
    {0},
};

const thr_option_t thr_plugin_options[] = {
    {"plugin", 0, "FILE.so", "Load a plug-in; may be repeated"},
    {0},
};

static thr_overrides_t overrides_among(const thr_arguments_t *arguments)
{
    thr_overrides_t overrides = {0};
    for (size_t i = 0; i < arguments->given.count; i++) {
        const thr_given_t *given = &arguments->given.items[i];
        const char *name = given->option->name;
        if (thr_word_index("duration dt seed set", name, strlen(name)) >= 0)
            THR_PUSH(overrides, (thr_override_t){name, given->value});
    }
    thr_arena_defer(arguments->arena, free, overrides.items);
    return overrides;
}

bool thr_source_parse(const thr_arguments_t *arguments, thr_source_t *source, thr_error_t *error)
{
    const char *operand = arguments->operands.count ? arguments->operands.items[0] : NULL;
    const char *project = thr_option(arguments, "project");
    if (project && operand)
        return thr_misuse(error, "both %s and --project %s are given; run one of them", operand,
                          project);
    *source =
        (thr_source_t){.path = project ? project : operand,
                       .read = {thr_option(arguments, "model"), thr_option(arguments, "scene"),
                                thr_option(arguments, "behavior")},
                       .overrides = overrides_among(arguments),
                       .has_further_steps = thr_option(arguments, "subSteps"),
                       .plugins = thr_option_texts(arguments, "plugin")};
    return thr_option_integer(arguments, "subSteps", 0, 1000, &source->further_steps, error);
}
