/* Menge's road maps. Each vertex's degree is read but not trusted: the edges say the same. */
#include "io/nav/tokens.h"
#include "sim/wayfinding/road_map.h"

static void read_links(thr_tokens_t *tokens, thr_road_map_t *map, thr_arena_t *arena)
{
    size_t ends = 2 * (size_t)thr_tokens_count(tokens, "the number of edges", 0);
    int32_t *pairs = thr_alloc(ends, sizeof *pairs);
    int32_t *first = thr_arena_alloc(arena, (size_t)map->count + 2, sizeof *first);
    int32_t *links = thr_arena_alloc(arena, ends, sizeof *links);
    for (size_t i = 0; tokens->ok && i < ends; i++) {
        pairs[i] = thr_tokens_index(tokens, "an edge's vertex", 0, map->count);
        first[pairs[i] + 2]++;
    }
    for (int32_t i = 0; i < map->count; i++)
        first[i + 2] += first[i + 1];
    for (size_t i = 0; tokens->ok && i < ends; i++)
        links[first[pairs[i] + 1]++] = pairs[i ^ 1];
    free(pairs);
    map->first_link = first;
    map->links = links;
}

static const void *read_road_map(thr_builder_t *builder, const char *path, thr_where_t named_at)
{
    thr_arena_t *arena = &builder->scenario->arena;
    thr_tokens_t tokens = thr_tokens_open(builder, path, named_at);
    thr_road_map_t *map = thr_arena_alloc(arena, 1, sizeof *map);
    map->count = thr_tokens_count(&tokens, "the number of vertices", 1);
    thr_vec_t *points = thr_arena_alloc(arena, (size_t)map->count, sizeof *points);
    for (int32_t i = 0; tokens.ok && i < map->count; i++) {
        thr_tokens_count(&tokens, "a vertex's degree", 0);
        points[i] = thr_tokens_point(&tokens, "a vertex's coordinate");
    }
    map->points = points;
    read_links(&tokens, map, arena);
    return thr_tokens_close(&tokens) ? map : NULL;
}

const thr_asset_reader_t thr_asset_road_map = {"road_map", read_road_map};
