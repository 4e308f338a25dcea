#include "cli/shared/overrides.h"

#include <stdio.h>
#include <string.h>

enum { MOST_WARNINGS = 20 };

const thr_option_t thr_override_options[] = {
    {"duration", 'd', "S", "stop at this simulated time, counted from 0"},
    {"dt", 't', "S", "the time step"},
    {"seed", 'r', "N", "the seed of all random numbers"},
    {"model", 'm', "NAME", "the locomotion model; see throng elements model"},
    {"set", 0, "KEY=VALUE",
     "change the scenario, as in crowds.0.count=500 or crowds.+={...}; may be repeated"},
    {0},
};

bool thr_overrides_apply(const thr_arguments_t *arguments, thr_document_t *document,
                         thr_error_t *error)
{
    for (size_t i = 0; i < arguments->given.count; i++) {
        const thr_given_t *given = &arguments->given.items[i];
        const char *name = given->option->name;
        bool is_key = !strcmp(name, "duration") || !strcmp(name, "dt") || !strcmp(name, "seed");
        if (is_key) {
            thr_where_t where = {thr_arena_print(&document->arena, "--%s", name)};
            thr_node_set(document, document->root, name,
                         thr_node_text(document, where, given->value));
        } else if (!strcmp(name, "set") &&
                   !thr_document_override(document, given->value, "--set", error)) {
            return false;
        }
    }
    return true;
}

void thr_print_warnings(const thr_scenario_t *scenario)
{
    size_t count = scenario->warnings.count;
    for (size_t i = 0; i < THR_MIN(count, (size_t)MOST_WARNINGS); i++)
        fprintf(stderr, "throng: warning: %s\n", scenario->warnings.items[i]);
    if (count > MOST_WARNINGS)
        fprintf(stderr, "throng: and %zu more warnings\n", count - MOST_WARNINGS);
}
