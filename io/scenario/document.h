/* A scenario as a tree of mappings, lists and scalars, each with the place it came from.
 *
 * Every format is translated to this tree, in the words of the YAML format, and one builder makes
 * the scenario from it. So whatever another format can say, YAML can say. */
#pragma once

#include "base/hash.h"
#include "base/maths.h"
#include "base/memory.h"

typedef enum { THR_NODE_SCALAR, THR_NODE_LIST, THR_NODE_MAP } thr_node_kind_t;

typedef struct thr_node thr_node_t;

typedef struct {
    const char *key; /* NULL in a list */
    thr_node_t *value;
    int line; /* of the key */
} thr_member_t;

/** A node may be in the tree more than once. */
struct thr_node {
    thr_node_kind_t kind;
    int32_t count, capacity;
    thr_where_t where; /* paths are relative to where.file */
    const char *text;  /* of a scalar; "" for an empty value */
    const char *path;  /* set by the builder if the scalar names a file: where that is */
    thr_member_t *members;
    thr_map_t *index; /* of a long mapping's keys */
};

typedef struct {
    const char *path; /* the main file */
    thr_node_t *root;
    THR_ARRAY(const char *) warnings;
    thr_arena_t arena; /* holds all nodes and their texts; put file names here too */
} thr_document_t;

thr_node_t *thr_node_map(thr_document_t *document, thr_where_t where);
thr_node_t *thr_node_list(thr_document_t *document, thr_where_t where);
thr_node_t *thr_node_text(thr_document_t *document, thr_where_t where, const char *text);
/** The shortest text that reads back as exactly that number. */
thr_node_t *thr_node_number(thr_document_t *document, thr_where_t where, double number);
thr_node_t *thr_node_point(thr_document_t *document, thr_where_t where, thr_vec_t point);

/** Adds to a list. Returns `value`. */
thr_node_t *thr_node_push(thr_document_t *document, thr_node_t *list, thr_node_t *value);
/** Adds to a mapping, or replaces the key's value. Returns `value`. */
thr_node_t *thr_node_set(thr_document_t *document, thr_node_t *map, const char *key,
                         thr_node_t *value);
/** The key's position, or -1; also if `map` is NULL or no mapping. */
int32_t thr_node_find(const thr_node_t *map, const char *key);
/** Failing that, the position of the only key that differs just in letter case. */
int32_t thr_node_find_any_case(const thr_node_t *map, const char *key);
/** The key's value, or NULL; likewise. */
thr_node_t *thr_node_get(const thr_node_t *map, const char *key);

/** A new node with the same members, to change one use of a shared node. */
thr_node_t *thr_node_copy(thr_document_t *document, const thr_node_t *node);

/** Records something the user should know, such as what could not be carried over. */
void thr_document_warn(thr_document_t *document, thr_where_t where, const char *format, ...)
    THR_PRINTF(3, 4);
void thr_document_free(thr_document_t *document);
