#include "io/scenario/document.h"

#include <string.h>

#include "io/text/names.h"
#include "io/text/text.h"

enum { INDEX_FROM = 16 };

static thr_node_t *new_node(thr_document_t *document, thr_node_kind_t kind, thr_where_t where)
{
    thr_node_t *node = thr_arena_alloc(&document->arena, 1, sizeof *node);
    *node = (thr_node_t){kind, .where = where, .text = ""};
    return node;
}

thr_node_t *thr_node_map(thr_document_t *document, thr_where_t where)
{
    return new_node(document, THR_NODE_MAP, where);
}

thr_node_t *thr_node_list(thr_document_t *document, thr_where_t where)
{
    return new_node(document, THR_NODE_LIST, where);
}

thr_node_t *thr_node_text(thr_document_t *document, thr_where_t where, const char *text)
{
    thr_node_t *node = new_node(document, THR_NODE_SCALAR, where);
    node->text = thr_arena_string(&document->arena, text);
    return node;
}

thr_node_t *thr_node_number(thr_document_t *document, thr_where_t where, double number)
{
    char text[THR_NUMBER_TEXT];
    return thr_node_text(document, where, thr_text_of_number(number, text));
}

thr_node_t *thr_node_point(thr_document_t *document, thr_where_t where, thr_vec_t point)
{
    thr_node_t *list = thr_node_list(document, where);
    thr_node_push(document, list, thr_node_number(document, where, point.x));
    thr_node_push(document, list, thr_node_number(document, where, point.y));
    return list;
}

static void append(thr_document_t *document, thr_node_t *node, const char *key, thr_node_t *value)
{
    if (node->count == node->capacity) {
        node->capacity = THR_MAX(2 * node->capacity, 2);
        thr_member_t *members =
            thr_arena_alloc(&document->arena, (size_t)node->capacity, sizeof *members);
        if (node->count)
            memcpy(members, node->members, (size_t)node->count * sizeof *members);
        node->members = members;
    }
    node->members[node->count++] = (thr_member_t){key, value, value->where.line};
}

thr_node_t *thr_node_push(thr_document_t *document, thr_node_t *list, thr_node_t *value)
{
    append(document, list, NULL, value);
    return value;
}

static void free_index(void *index)
{
    thr_map_free(index);
}

thr_node_t *thr_node_set(thr_document_t *document, thr_node_t *map, const char *key,
                         thr_node_t *value)
{
    int32_t at = thr_node_find(map, key);
    if (at >= 0)
        return map->members[at].value = value;
    append(document, map, thr_arena_string(&document->arena, key), value);
    if (!map->index && map->count >= INDEX_FROM) {
        map->index = thr_arena_alloc(&document->arena, 1, sizeof *map->index);
        thr_arena_defer(&document->arena, free_index, map->index);
        for (int32_t i = 0; i < map->count; i++)
            *thr_map_put(map->index, thr_hash_text(map->members[i].key)) = (uint64_t)i;
    } else if (map->index) {
        *thr_map_put(map->index, thr_hash_text(key)) = (uint64_t)map->count - 1;
    }
    return value;
}

int32_t thr_node_find(const thr_node_t *map, const char *key)
{
    if (!map || map->kind != THR_NODE_MAP)
        return -1;
    if (map->index) {
        const uint64_t *at = thr_map_find(map->index, thr_hash_text(key));
        if (!at)
            return -1;
        if (strcmp(map->members[*at].key, key) == 0)
            return (int32_t)*at;
    }
    for (int32_t i = 0; i < map->count; i++)
        if (strcmp(map->members[i].key, key) == 0)
            return i;
    return -1;
}

int32_t thr_node_find_any_case(const thr_node_t *map, const char *key)
{
    int32_t found = thr_node_find(map, key);
    if (found >= 0 || !map || map->kind != THR_NODE_MAP)
        return found;
    for (int32_t i = 0, matches = 0; i < map->count; i++)
        if (thr_names_match(map->members[i].key, key))
            found = ++matches == 1 ? i : -1;
    return found;
}

thr_node_t *thr_node_get(const thr_node_t *map, const char *key)
{
    int32_t at = thr_node_find(map, key);
    return at < 0 ? NULL : map->members[at].value;
}

thr_node_t *thr_node_copy(thr_document_t *document, const thr_node_t *node)
{
    thr_node_t *copy = new_node(document, node->kind, node->where);
    copy->text = node->text;
    for (int32_t i = 0; i < node->count; i++) {
        if (node->kind == THR_NODE_MAP)
            thr_node_set(document, copy, node->members[i].key, node->members[i].value);
        else
            thr_node_push(document, copy, node->members[i].value);
        copy->members[copy->count - 1].line = node->members[i].line;
    }
    return copy;
}

void thr_document_warn(thr_document_t *document, thr_where_t where, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    THR_PUSH(document->warnings, thr_arena_message(&document->arena, where, format, arguments));
    va_end(arguments);
}

void thr_document_free(thr_document_t *document)
{
    free(document->warnings.items);
    thr_arena_free(&document->arena);
    *document = (thr_document_t){0};
}
