#include <stdio.h>

#include "cli/shared/source_options.h"
#include "io/scenario/reference.h"
#include "io/scenario/schema.h"
#include "run/plugin.h"

static bool elements(const thr_arguments_t *arguments, thr_error_t *error)
{
    if (!thr_plugins_load(thr_option_texts(arguments, "plugin"), error))
        return false;
    if (!thr_option(arguments, "schema"))
        return thr_reference_print(arguments->operands.count ? arguments->operands.items[0] : NULL,
                                   error);
    json_t *schema = thr_scenario_schema();
    bool ok =
        json_dumpf(schema, stdout, JSON_INDENT(1) | JSON_REAL_PRECISION(15)) == 0 && puts("") >= 0;
    json_decref(schema);
    return ok || thr_fail(error, "cannot write the schema");
}

static const thr_option_t options[] = {
    {"schema", 0, NULL, "print the JSON Schema of scenarios instead"},
    {0},
};

static const thr_option_t *more_options(size_t index)
{
    return index == 0 ? thr_plugin_options : NULL;
}

const thr_command_t thr_command_elements = {
    "elements",
    "[KIND|NAME|KEY]",
    0,
    1,
    "List all that a scenario can say, with units and defaults",
    options,
    more_options,
    .examples = "throng elements model\nthrong elements crowds\n"
                "throng elements --schema > throng.schema.json",
    .run = elements,
};
