/* YAML to and from the document tree. */
#pragma once

#include "io/scenario/document.h"

/** Limits, with aliases expanded. */
enum { THR_YAML_DEPTH_LIMIT = 64, THR_YAML_NODE_LIMIT = 20000000 };

/** Parses UTF-8 text. Nodes get `file` (which must outlive them) and their line. NULL on error. */
thr_node_t *thr_yaml_parse(thr_document_t *document, const char *text, const char *file,
                           thr_error_t *error);

/** The tree as YAML, in the document's arena. */
const char *thr_yaml_print(thr_document_t *document, const thr_node_t *node);
