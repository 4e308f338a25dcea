/* Menge's command line. The run itself has -m, -d, -t and -r, and the output has --scbVersion. */
#include "cli/run/menge_flags.h"

#include "io/menge/menge.h"
#include "io/text/text.h"
#include "run/run.h"

static const thr_option_t options[] = {
    {"project", 'p', "FILE", "a Menge project; the same as SCENARIO"},
    {"scene", 's', "FILE", "a Menge scene, instead of the project's"},
    {"behavior", 'b', "FILE", "a Menge behaviour, instead of the project's"},
    {"subSteps", 0, "N", "make N further steps within each dt"},
    {0},
};

static bool is_menge(const char *path)
{
    return !path || thr_path_has_extension(path, ".xml");
}

bool thr_named_scenario(const thr_arguments_t *arguments, const char **path,
                        thr_read_options_t *read, thr_error_t *error)
{
    const char *operand = arguments->operands.count ? arguments->operands.items[0] : NULL;
    const char *project = thr_option(arguments, "project"), *model = thr_option(arguments, "model");
    if (project && operand)
        return thr_misuse(error, "both %s and --project %s are given; run one of them", operand,
                          project);
    *path = project ? project : operand;
    *read = (thr_read_options_t){model ? thr_menge_model_name(model) : NULL,
                                 thr_option(arguments, "scene"), thr_option(arguments, "behavior")};
    return !(read->scene || read->behavior) || is_menge(*path) ||
           thr_misuse(error, "%s is no Menge project; leave out --scene and --behavior", *path);
}

static bool configure(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)self;
    return thr_named_scenario(run->arguments, &run->path, &run->read_options, error);
}

static bool amend(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)self;
    int64_t further = -1;
    if (!thr_option_integer(run->arguments, "subSteps", 0, 1000, &further, error))
        return false;
    if (further >= 0)
        thr_node_set(&run->document, run->document.root, "substeps",
                     thr_node_number(&run->document, (thr_where_t){"--subSteps"}, (double)further));
    /* Frames follow --dt, unless the frame rate has been overridden as well. */
    const thr_node_t *fps = thr_node_get(run->document.root, "fps");
    if (is_menge(run->path) && fps && fps->where.file && fps->where.file[0] != '-')
        thr_menge_frame_each_step(&run->document);
    return true;
}

const thr_attachment_t thr_attachment_menge_flags = {"menge_flags", .order = 5, .options = options,
                                                     .configure = configure, .amend = amend};
