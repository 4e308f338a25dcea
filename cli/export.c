#include "io/export/export.h"

#include <signal.h>

#include "cli/command.h"
#include "io/output/screen.h"

static bool run_export(const thr_arguments_t *arguments, thr_error_t *error)
{
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then an error that we can explain */
    thr_export_options_t options = {thr_option(arguments, "scbVersion")};
    return thr_scb_check_version(options.scb_version, error) &&
           thr_result_screen(arguments->operands.items[0], error) &&
           thr_export(arguments->operands.items[0], arguments->operands.items[1], options, error);
}

static const thr_option_t options[] = {
    {"scbVersion", 0, "VERSION", "for .scb: 1.0, 2.0, 2.1 (the default), 2.2, 2.3 or 2.4"},
    {0},
};

const thr_command_t thr_command_export = {
    .name = "export",
    .operands = "RUN.h5 OUT.{csv,txt,sqlite,scb,geojson}",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "Convert a run to CSV, PedPy's text, JuPedSim's SQLite or Menge's .scb",
    .options = options,
    .examples = "throng export run.h5 run.csv\n"
                "throng export run.h5 run.scb --scbVersion 2.4",
    .run = run_export,
};
