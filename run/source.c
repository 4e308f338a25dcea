#include "run/source.h"

#include <string.h>

#include "io/menge/menge.h"
#include "io/scenario/from_text.h"
#include "io/text/text.h"
#include "run/plugin.h"
#include "sim/world/world.h"

enum { MOST_WARNINGS = 20 };

const char *thr_source_name(const thr_source_t *source)
{
    return source->path ? source->path : source->read.scene ? source->read.scene : "scenario";
}

bool thr_overrides_apply(thr_overrides_t overrides, thr_document_t *document, thr_error_t *error)
{
    for (size_t i = 0; i < overrides.count; i++) {
        const thr_override_t *given = &overrides.items[i];
        if (strcmp(given->option, "set") != 0) {
            thr_where_t where = {thr_arena_print(&document->arena, "--%s", given->option)};
            thr_node_set(document, document->root, given->option,
                         thr_node_text(document, where, given->value));
        } else if (!thr_document_override(document, given->value, "--set", error)) {
            return false;
        }
    }
    return true;
}

thr_overrides_t thr_overrides_copy(thr_overrides_t overrides)
{
    thr_overrides_t copy = {0};
    for (size_t i = 0; i < overrides.count; i++)
        THR_PUSH(copy, overrides.items[i]);
    return copy;
}

static bool is_menge(const thr_source_t *source)
{
    return !source->text && (!source->path || thr_path_has_extension(source->path, ".xml"));
}

static void keep_to_menge(const thr_source_t *source, thr_document_t *document)
{
    if (source->has_further_steps)
        thr_node_set(
            document, document->root, "substeps",
            thr_node_number(document, (thr_where_t){"--subSteps"}, (double)source->further_steps));
    /* Frames follow --dt, unless the frame rate has been overridden as well. */
    const thr_node_t *fps = thr_node_get(document->root, "fps");
    if (is_menge(source) && fps && fps->where.file && fps->where.file[0] != '-')
        thr_menge_frame_each_step(document);
}

bool thr_source_read(const thr_source_t *source, thr_document_t *document, thr_error_t *error)
{
    thr_read_options_t read = source->read;
    read.model = read.model ? thr_menge_model_name(read.model) : NULL;
    if ((read.scene || read.behavior) && !is_menge(source))
        return thr_misuse(error, "%s is no Menge project; leave out --scene and --behavior",
                          thr_source_name(source));
    if (!thr_plugins_load(source->plugins, error))
        return false;
    bool is_read = source->text ? thr_document_parse(document, source->text,
                                                     thr_source_name(source), &read, error)
                                : thr_document_read(document, source->path, &read, error);
    if (!is_read || !thr_overrides_apply(source->overrides, document, error))
        return false;
    keep_to_menge(source, document);
    return true;
}

thr_scenario_t *thr_source_load(const thr_source_t *source, thr_error_t *error)
{
    thr_document_t document = {0};
    thr_scenario_t *scenario =
        thr_source_read(source, &document, error) ? thr_scenario_build(&document, error) : NULL;
    thr_document_free(&document);
    return scenario;
}

thr_scenario_t *thr_source_try(const thr_source_t *source, thr_error_t *error)
{
    thr_scenario_t *scenario = thr_source_load(source, error);
    thr_world_t *world =
        scenario ? thr_world_create(scenario, thr_team_solo(), thr_simd_best(), error) : NULL;
    bool starts = world && thr_world_start(world, error);
    thr_world_free(world);
    if (starts)
        return scenario;
    thr_scenario_free(scenario);
    return NULL;
}

void thr_scenario_tell_warnings(const thr_scenario_t *scenario, const thr_listener_t *listener)
{
    size_t count = scenario->warnings.count;
    for (size_t i = 0; i < THR_MIN(count, (size_t)MOST_WARNINGS); i++)
        thr_tell(listener, "warning: %s", scenario->warnings.items[i]);
    if (count > MOST_WARNINGS)
        thr_tell(listener, "and %zu more warnings", count - MOST_WARNINGS);
}
