/* Prints the state hash of a scenario, given as an argument, after 30 steps at the best SIMD level.
 *
 * It is cross-compiled for AArch64, for which there is no libyaml at hand. So it brings a reader
 * for the little YAML that it needs: brackets, braces and plain scalars. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "io/scenario/build.h"
#include "io/scenario/load.h"
#include "io/scenario/yaml.h"
#include "sim/world/world.h"

const thr_format_t *const thr_formats[] = {NULL};
const thr_asset_reader_t *const thr_asset_readers[] = {NULL};

static thr_node_t *parse(thr_document_t *document, const char **at)
{
    thr_where_t where = {"argument", 1};
    *at += strspn(*at, " ");
    if (**at != '{' && **at != '[') {
        size_t length = strcspn(*at, ":,]}");
        *at += length;
        return thr_node_text(document, where,
                             thr_arena_text(&document->arena, *at - length, length));
    }
    bool is_map = *(*at)++ == '{';
    thr_node_t *node = is_map ? thr_node_map(document, where) : thr_node_list(document, where);
    for (; **at != '}' && **at != ']'; *at += strspn(*at, ", ")) {
        thr_node_t *first = parse(document, at);
        *at += is_map;
        if (is_map)
            thr_node_set(document, node, first->text, parse(document, at));
        else
            thr_node_push(document, node, first);
    }
    ++*at;
    return node;
}

thr_node_t *thr_yaml_parse(thr_document_t *document, const char *text, const char *file,
                           thr_error_t *error)
{
    (void)file, (void)error;
    return parse(document, &text);
}

const char *thr_yaml_print(thr_document_t *document, const thr_node_t *node)
{
    (void)document, (void)node;
    return "";
}

int main(int argc, char **argv)
{
    thr_error_t error = {0};
    thr_totals_t totals;
    thr_scenario_t *scenario = thr_scenario_parse(argv[argc - 1], "argument", &error);
    thr_world_t *world =
        scenario ? thr_world_create(scenario, thr_team_solo(), thr_simd_best(), &error) : NULL;
    bool ok = world && thr_world_start(world, &error);
    while (ok && world->step < 30)
        ok = thr_world_step(world, &error);
    if (!ok || !thr_world_totals(world, &totals, &error))
        thr_abort("%s", error.text);
    printf("%s %016" PRIx64 "\n", thr_simd_names[world->simd], totals.state_hash);
    return 0;
}
