/* Any scenario as YAML. */
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "base/files.h"
#include "io/output/disk.h"
#include "io/scenario/yaml.h"
#include "io/text/text.h"
#include "run/import/import.h"
#include "run/source.h"

/* The way from a folder to a file, both absolute and without links. */
static const char *relative_path(thr_arena_t *arena, const char *folder, const char *file)
{
    const char *from = thr_arena_print(arena, "%s/", strcmp(folder, "/") ? folder : "");
    size_t shared = 0;
    for (size_t i = 0; from[i] && from[i] == file[i]; i++)
        shared = from[i] == '/' ? i + 1 : shared;
    if (shared <= 1)
        return file;
    const char *way = file + shared;
    for (const char *at = from + shared; *at; at++)
        way = *at == '/' ? thr_arena_print(arena, "../%s", way) : way;
    return way;
}

/* Side files stay where they are, and are named as seen from the new scenario. */
static void redirect_files(thr_arena_t *arena, thr_node_t *node, const char *folder)
{
    char file[PATH_MAX];
    if (node->path && realpath(node->path, file))
        node->text = relative_path(arena, folder, thr_arena_string(arena, file));
    for (int32_t i = 0; i < node->count; i++)
        redirect_files(arena, node->members[i].value, folder);
}

static const char *as_yaml(thr_document_t *scratch, const thr_scenario_t *scenario,
                           thr_node_t *root, const char *output)
{
    char folder[PATH_MAX];
    if (realpath(thr_path_beside(&scratch->arena, output, "."), folder))
        redirect_files(&scratch->arena, root, folder);
    thr_bytes_t text = {0};
    for (size_t i = 0; i < scenario->warnings.count; i++)
        thr_bytes_append_text(
            &text, thr_arena_print(&scratch->arena, "# %s\n", scenario->warnings.items[i]));
    thr_bytes_append_text(&text, thr_yaml_print(scratch, root));
    const char *whole = thr_arena_text(&scratch->arena, (const char *)text.items, text.count);
    free(text.items);
    return whole;
}

static bool save(const char *text, const char *output, thr_error_t *error)
{
    if (!output)
        return fputs(text, stdout) >= 0 || thr_fail(error, "cannot write the scenario");
    return thr_disk_save(output, text, strlen(text), error);
}

static bool convert(const char *input, const char *output, const char *model, thr_error_t *error)
{
    thr_document_t document = {0};
    thr_scenario_t *scenario = NULL;
    thr_node_t *root = NULL;
    if (thr_document_read(&document, input, &(thr_read_options_t){.model = model}, error)) {
        root = thr_node_copy(&document, document.root); /* building adds the routes' states */
        scenario = thr_scenario_build(&document, error);
    }
    bool ok = scenario && save(as_yaml(&document, scenario, root, output), output, error);
    if (ok)
        thr_scenario_tell_warnings(scenario, NULL);
    thr_scenario_free(scenario);
    thr_document_free(&document);
    return ok;
}

bool thr_is_yaml(const char *path)
{
    return thr_path_has_extension(path, ".yaml") || thr_path_has_extension(path, ".yml");
}

bool thr_import_scenario(const char *input, const char *output, const char *model,
                         thr_error_t *error)
{
    THR_WATCH_FILES();
    if (thr_is_yaml(input))
        return thr_misuse(error, "%s is YAML already; run it as it is", input);
    if (output && !thr_is_yaml(output))
        return thr_misuse(error, "%s would not be read as YAML; end its name in .yaml", output);
    return (!output || thr_disk_check_target(output, error)) &&
           convert(input, output, model, error);
}
