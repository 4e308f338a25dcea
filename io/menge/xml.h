/* XML as a tree of tags and attributes, read as leniently as Menge reads it. */
#pragma once

#include "base/memory.h"

enum { THR_XML_DEPTH_LIMIT = 32, THR_XML_ATTRIBUTE_LIMIT = 256, THR_XML_TAG_LIMIT = 5000000 };

typedef struct thr_xml thr_xml_t;

struct thr_xml {
    const char *tag;
    const char **attributes; /* name, value, name, value, ..., NULL */
    thr_where_t where;
    thr_xml_t *child, *next;
};

/** The root of a file, which must be the tag `root`; NULL on error. Text, comments and whatever
 *  follows the root are skipped. Entity declarations are refused, and nothing else is ever opened.
 *  `path` must outlive the tree. */
const thr_xml_t *thr_xml_read(thr_arena_t *arena, const char *path, thr_where_t named_at,
                              const char *root, thr_error_t *error);

/** The attribute's value, or NULL. */
const char *thr_xml_attribute(const thr_xml_t *xml, const char *name);

/** The first of `xml` and its later siblings that has the tag, or NULL. */
const thr_xml_t *thr_xml_find(const thr_xml_t *xml, const char *tag);

bool thr_xml_is(const thr_xml_t *xml, const char *tag);

/** A loop in which `item` is each child of `parent` that has the tag. */
// NOLINTBEGIN(bugprone-macro-parentheses): a declaration cannot have them
#define THR_XML_EACH(item, parent, tag)                                                            \
    for (const thr_xml_t *item = thr_xml_find((parent)->child, tag); (item);                       \
         (item) = thr_xml_find((item)->next, tag))
// NOLINTEND(bugprone-macro-parentheses)
