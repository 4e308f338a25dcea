/* From a file of any format to a scenario: read, override, build. Not collective. */
#pragma once

#include "io/scenario/document.h"
#include "sim/scenario/scenario.h"

/** What a reader must know before it translates. All may be NULL. */
typedef struct {
    const char *model;            /* --model; the reader puts it in the tree */
    const char *scene, *behavior; /* Menge's -s and -b */
} thr_read_options_t;

/** A scenario format: a `const thr_format_t thr_format_NAME = {...}` anywhere in io/. */
typedef struct {
    const char *extension; /* such as ".xml"; whatever no format claims is YAML */
    /** Sets document->root from document->path, which is NULL if the options name the files. */
    bool (*read)(thr_document_t *document, const thr_read_options_t *options, thr_error_t *error);
} thr_format_t;

extern const thr_format_t *const thr_formats[];

/** Fills a zeroed document. Free it whether or not this succeeds. */
bool thr_document_read(thr_document_t *document, const char *path,
                       const thr_read_options_t *options, thr_error_t *error);

/** Applies "KEY=VALUE", where KEY is a path such as crowds.0.count and VALUE is YAML. `origin`,
 *  such as "--set", stands for the file in messages. */
bool thr_document_override(thr_document_t *document, const char *assignment, const char *origin,
                           thr_error_t *error);

/** The sealed scenario, or NULL. It takes over the document's memory and leaves the document
 *  empty, in both cases. */
thr_scenario_t *thr_scenario_build(thr_document_t *document, thr_error_t *error);

/** Read and build in one. */
thr_scenario_t *thr_scenario_load(const char *path, thr_error_t *error);
/** The same from YAML text; `name` stands for the file. */
thr_scenario_t *thr_scenario_parse(const char *yaml, const char *name, thr_error_t *error);
