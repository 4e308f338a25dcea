/* Menge's command line. The run itself has -m, -d, -t and -r, and the output has --scbVersion. */
#include "cli/run/run.h"
#include "io/menge/menge.h"
#include "io/text/text.h"

static const thr_option_t options[] = {
    {"project", 'p', "FILE", "A Menge project; the same as SCENARIO"},
    {"scene", 's', "FILE", "A Menge scene, instead of the project's"},
    {"behavior", 'b', "FILE", "A Menge behaviour, instead of the project's"},
    {"subSteps", 0, "N", "Make N further steps within each dt"},
    {0},
};

static bool is_menge(const thr_run_t *run)
{
    return !run->path || thr_path_has_extension(run->path, ".xml");
}

static bool configure(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)self;
    const char *project = thr_option(run->arguments, "project");
    thr_read_options_t *read = &run->read_options;
    if (project && run->path)
        return thr_misuse(error, "both %s and --project %s are given; run one of them", run->path,
                          project);
    if (project)
        run->path = project;
    read->scene = thr_option(run->arguments, "scene");
    read->behavior = thr_option(run->arguments, "behavior");
    if ((read->scene || read->behavior) && !is_menge(run))
        return thr_misuse(error, "%s is no Menge project; leave out --scene and --behavior",
                          run->path);
    if (read->model)
        read->model = thr_menge_model_name(read->model);
    return true;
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
    if (is_menge(run) && fps && fps->where.file && fps->where.file[0] != '-')
        thr_menge_frame_each_step(&run->document);
    return true;
}

const thr_attachment_t thr_attachment_menge_flags = {"menge_flags", .order = 5, .options = options,
                                                     .configure = configure, .amend = amend};
