#include <inttypes.h>
#include <stdio.h>

#include "cli/shared/overrides.h"
#include "run/launch/launch.h"
#include "run/plugin.h"
#include "sim/world/world.h"

static void describe(const thr_scenario_t *scenario)
{
    printf("%s: ok. %" PRId64 " people in %d crowd(s), %d goal(s)", scenario->where.file,
           scenario->people, scenario->crowds.count, scenario->goals.count);
    if (scenario->area)
        printf(", %.0f m2", scenario->area->size);
    printf("; model %s, steps of %g s, at most %g s\n", scenario->model->type->name, scenario->dt,
           scenario->duration);
}

/* Everything that a run does before its first step. */
static bool check(const thr_arguments_t *arguments, thr_error_t *error)
{
    thr_document_t document = {0};
    thr_read_options_t options = {.model = thr_option(arguments, "model")};
    bool ok = thr_plugins_load(arguments, error) &&
              thr_document_read(&document, arguments->operands.items[0], &options, error) &&
              thr_overrides_apply(arguments, &document, error);
    thr_scenario_t *scenario = ok ? thr_scenario_build(&document, error) : NULL;
    thr_world_t *world =
        scenario ? thr_world_create(scenario, thr_team_solo(), thr_simd_best(), error) : NULL;
    ok = world && thr_world_start(world, error);
    if (ok && thr_launch_rank() == 0) {
        thr_print_warnings(scenario);
        describe(scenario);
    }
    thr_world_free(world);
    thr_scenario_free(scenario);
    thr_document_free(&document);
    return ok;
}

static const thr_option_t *more_options(size_t index)
{
    static const thr_option_t options[] = {THR_PLUGIN_OPTION, {0}};
    return index == 0 ? options : NULL;
}

const thr_command_t thr_command_check = {
    "check",
    "SCENARIO",
    1,
    1,
    "Check a scenario without running it",
    thr_override_options,
    more_options,
    .examples = "throng check hall.yaml\nthrong check hall.yaml --set crowds.0.count=5000",
    .run = check,
};
