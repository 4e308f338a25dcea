#include "run/import/import.h"

#include "cli/command.h"
#include "io/text/text.h"

static bool import_map(const thr_arguments_t *arguments, thr_error_t *error)
{
    thr_map_options_t options = {
        thr_path_beside(arguments->arena, thr_own_program(arguments), "throng-import-map"),
        arguments->operands, thr_option(arguments, "output"), thr_option(arguments, "crs")};
    return thr_option_number(arguments, "cell", 0.5, 1000, &options.cell, error) &&
           thr_import_map(&options, error);
}

static bool import(const thr_arguments_t *arguments, thr_error_t *error)
{
    const char **operands = arguments->operands.items;
    size_t count = arguments->operands.count;
    for (size_t i = 0; i < count; i++)
        if (thr_is_map(operands[i]))
            return import_map(arguments, error);
    const char *output = thr_option(arguments, "output");
    if (!output && count == 2 && thr_is_yaml(operands[1]))
        output = operands[--count];
    if (count > 1)
        return thr_misuse(error,
                          "import takes one scenario, or a map (.osm, .pbf) with its elevation");
    return thr_import_scenario(operands[0], output, thr_option(arguments, "model"), error);
}

static const thr_option_t options[] = {
    {"output", 'o', "F.yaml", "the scenario to write; without it, a converted one is printed"},
    {"model", 'm', "NAME", "the locomotion model of a converted scenario"},
    {"crs", 0, "SYSTEM", "For a map: the coordinate system, such as EPSG:2056 (its UTM zone)"},
    {"cell", 0, "METRES", "For a map: between the terrain's samples (half the raster's own)"},
    {0},
};

const thr_command_t thr_command_import = {
    "import",
    "FILE [ELEVATION...]",
    1,
    64,
    "Turn a Menge project, a Vadere scenario or an OpenStreetMap extract into YAML",
    options,
    .examples = "throng import office.xml -o office.yaml\n"
                "throng import station.scenario -o station.yaml\n"
                "throng import valley.osm N42E001.hgt -o valley.yaml",
    .run = import,
};
