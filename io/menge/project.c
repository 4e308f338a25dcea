/* A Menge project: a project file that names a scene file and a behaviour file. */
#include <string.h>

#include "io/menge/menge.h"
#include "io/menge/models.h"
#include "io/menge/reader.h"
#include "io/menge/unread.h"
#include "io/scenario/load.h"
#include "io/text/text.h"

static const char *no_attributes[] = {NULL};

/** The file that the flag or else the project's attribute names. NULL on error. */
static const thr_xml_t *read_part(thr_menge_t *menge, const thr_xml_t *project,
                                  const char *attribute, const char *flagged, const char *root)
{
    thr_arena_t *lasting = &menge->document->arena;
    if (flagged)
        return thr_menge_read_file(menge, thr_arena_string(lasting, flagged), (thr_where_t){0},
                                   root);
    const thr_node_t *names =
        thr_menge_fill(menge, project, "{scene: path$scene=, behavior: path$behavior=}");
    const thr_node_t *name = thr_node_get(names, attribute);
    if (!name) {
        thr_refuse(menge->error, project->where,
                   "no %s file is named; give --%s FILE, or %s=\"FILE\" in the project", attribute,
                   attribute, attribute);
        return NULL;
    }
    return thr_menge_read_file(menge, thr_path_beside(lasting, project->where.file, name->text),
                               project->where, root);
}

/** The attributes of the model's tag and of <Common>, which are interchangeable, as one tag. */
static const thr_xml_t *settings_of(thr_menge_t *menge, const thr_xml_t *scene)
{
    const thr_xml_t *tags[] = {menge->model ? thr_xml_find(scene->child, menge->model->tag) : NULL,
                               thr_xml_find(scene->child, "Common")};
    const char **joined =
        thr_arena_alloc(&menge->arena, 4 * THR_XML_ATTRIBUTE_LIMIT + 1, sizeof *joined);
    size_t count = 0;
    if (tags[1])
        thr_menge_expect(menge, tags[1], "time_step");
    for (size_t i = 0; i < THR_COUNT(tags); i++)
        for (const char **word = tags[i] ? tags[i]->attributes : no_attributes; *word; word++)
            joined[count++] = *word;
    const thr_xml_t *first = tags[0] ? tags[0] : tags[1];
    thr_xml_t settings = {first ? first->tag : "Common", joined,
                          first ? first->where : scene->where};
    return thr_arena_copy(&menge->arena, &settings, 1, sizeof settings);
}

static void set_model(thr_menge_t *menge, const thr_xml_t *project, const thr_xml_t *scene,
                      const char *flagged)
{
    const char *name = flagged ? flagged : thr_menge_attribute(menge, project, "model");
    if (!name) {
        thr_refuse(menge->error, project->where,
                   "no model is named; give --model orca, or model=\"orca\" in the project");
        return;
    }
    menge->model = thr_menge_model(name);
    thr_where_t where = flagged ? (thr_where_t){"--model"} : project->where;
    thr_menge_set(menge, menge->document->root, "model",
                  menge->model
                      ? thr_menge_fill(menge, settings_of(menge, scene), menge->model->model)
                      : thr_node_text(menge->document, where, name));
}

void thr_menge_frame_each_step(thr_document_t *document)
{
    const thr_node_t *step = thr_node_get(document->root, "dt");
    double dt = 0;
    if (step && step->kind == THR_NODE_SCALAR && thr_text_number(step->text, &dt) && dt > 0)
        thr_node_set(document, document->root, "fps",
                     thr_node_number(document, step->where, thr_clamp(1 / dt, 1e-3, 1e5)));
}

static void set_clock(thr_menge_t *menge, const thr_xml_t *project, const thr_xml_t *scene)
{
    thr_document_t *document = menge->document;
    thr_node_t *root = document->root;
    thr_menge_merge(menge, root, thr_menge_fill(menge, project, "{duration: $duration=400}"));
    bool overrides = thr_menge_number(menge, project, "timeStep", "0") > 0;
    thr_menge_set(menge, root, "dt",
                  overrides ? thr_menge_fill(menge, project, "$timeStep")
                            : thr_menge_fill(menge, settings_of(menge, scene), "$time_step=0.1"));
    thr_menge_merge(menge, root, thr_menge_fill(menge, project, "{substeps: int$subSteps=}"));
    thr_menge_frame_each_step(document);
    if (thr_menge_integer(menge, project, "random", "0") != 0)
        thr_menge_set(menge, root, "seed", thr_menge_fill(menge, project, "mask$random"));
}

static void warn_of_output(thr_menge_t *menge, const thr_xml_t *project)
{
    const char *output = thr_menge_text(menge, project, "output", "");
    if (*output)
        thr_document_warn(menge->document, project->where,
                          "a project's output is written only on request; give -o %s%s "
                          "--scbVersion %s",
                          output, thr_path_has_extension(output, ".scb") ? "" : ".scb",
                          thr_menge_text(menge, project, "scbVersion", "2.1"));
}

/* Velocity obstacles can lock people against each other for good, where forces cannot. */
static void end_deadlocks(thr_menge_t *menge, const thr_xml_t *behavior)
{
    const char *model = menge->model ? menge->model->ours : "";
    bool gives_way = strcmp(model, "pedvo") == 0;
    if (strcmp(model, "orca") != 0 && !gives_way)
        return;
    const char *sidestep = gives_way ? "{sidestep: {insist: 20}}" : "sidestep";
    THR_XML_EACH (state, behavior, "State")
        if (thr_menge_integer(menge, state, "final", NULL)) {
            thr_menge_append(menge, menge->document->root, "modifiers",
                             thr_menge_fill(menge, behavior, sidestep));
            return;
        }
}

static void translate(thr_menge_t *menge, const thr_xml_t *project,
                      const thr_read_options_t *options)
{
    const thr_xml_t *scene = read_part(menge, project, "scene", options->scene, "Experiment");
    const thr_xml_t *behavior = read_part(menge, project, "behavior", options->behavior, "BFSM");
    if (!scene || !behavior)
        return;
    menge->document->root =
        thr_menge_fill(menge, project->where.file ? project : scene,
                       "{throng: 1, walls_hide: false, unstick: false, planner: straight}");
    menge->goal_sets = thr_node_map(menge->document, behavior->where);
    menge->formations = thr_node_map(menge->document, behavior->where);
    set_model(menge, project, scene, options->model);
    set_clock(menge, project, scene);
    warn_of_output(menge, project);
    thr_menge_profiles(menge, scene);
    thr_menge_crowds(menge, scene);
    thr_menge_ground(menge, scene);
    thr_menge_goals(menge, behavior);
    thr_menge_states(menge, behavior);
    thr_menge_transitions(menge, behavior);
    thr_menge_events(menge, behavior);
    end_deadlocks(menge, behavior);
    thr_menge_pass_over_other_models(menge, scene);
    thr_menge_warn_of_unread(menge);
}

static bool read_project(thr_document_t *document, const thr_read_options_t *options,
                         thr_error_t *error)
{
    thr_menge_t menge = {document, error};
    const thr_xml_t *project = &(thr_xml_t){"Project", no_attributes};
    if (document->path)
        project = thr_menge_read_file(&menge, document->path, (thr_where_t){0}, "Project");
    if (project)
        translate(&menge, project, options ? options : &(thr_read_options_t){0});
    thr_map_free(&menge.pattern_index);
    free(menge.patterns.items);
    free(menge.starts.items);
    thr_arena_free(&menge.arena);
    return error->status == THR_OK;
}

const thr_format_t thr_format_menge = {".xml", read_project};
