#include <inttypes.h>
#include <stdio.h>

#include "cli/shared/source_options.h"
#include "run/launch/launch.h"

static void describe(const thr_scenario_t *scenario)
{
    printf("%s: ok. %" PRId64 " people in %d crowd(s), %d goal(s)", scenario->where.file,
           scenario->people, scenario->crowds.count, scenario->goals.count);
    if (scenario->area)
        printf(", %.0f m2", scenario->area->size);
    printf("; model %s, steps of %g s, at most %g s\n", scenario->model->type->name, scenario->dt,
           scenario->duration);
}

static bool check(const thr_arguments_t *arguments, thr_error_t *error)
{
    thr_source_t source;
    thr_scenario_t *scenario =
        thr_source_parse(arguments, &source, error) ? thr_source_try(&source, error) : NULL;
    if (!scenario)
        return false;
    if (thr_launch_rank() == 0) {
        thr_scenario_tell_warnings(scenario, NULL);
        describe(scenario);
    }
    thr_scenario_free(scenario);
    return true;
}

static const thr_option_t *more_options(size_t index)
{
    return index == 0 ? thr_menge_options : index == 1 ? thr_plugin_options : NULL;
}

const thr_command_t thr_command_check = {
    "check",
    "SCENARIO",
    0,
    1,
    "Check a scenario without running it",
    thr_override_options,
    more_options,
    .examples = "throng check hall.yaml\nthrong check hall.yaml --set crowds.0.count=5000",
    .run = check,
};
