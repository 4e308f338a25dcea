/* Reading document nodes by parameter tables. For the builder and for asset readers. */
#pragma once

#include "io/scenario/document.h"
#include "sim/scenario/scenario.h"

typedef struct {
    thr_document_t *document;
    thr_scenario_t *scenario; /* allocate from its arena */
    thr_error_t *error;
    thr_map_t assets; /* by kind and path */
    thr_map_t uses;   /* how often each element type has come up */
    struct thr_geometry *geometry;
} thr_builder_t;

/** Makes the value of THR_ASSET parameters: a `const thr_asset_reader_t thr_asset_NAME = {...}`
 *  anywhere in io/. A scalar names a file, which is read once however often it is named. */
typedef struct {
    const char *kind;
    /** Either may be NULL. They return NULL on error. */
    const void *(*from_file)(thr_builder_t *builder, const char *path, thr_where_t named_at);
    const void *(*from_value)(thr_builder_t *builder, const thr_node_t *node);
} thr_asset_reader_t;

extern const thr_asset_reader_t *const thr_asset_readers[];

/** Fills the zeroed struct `out` from `node`. `what` names it in messages. */
bool thr_build_record(thr_builder_t *builder, const thr_record_t *record, const thr_node_t *node,
                      const char *what, void *out);

/** Reads one value as `param` says, into `field`; param->offset is not used. */
bool thr_build_value(thr_builder_t *builder, const thr_param_t *param, const thr_node_t *node,
                     void *field);

/** Makes a side file's content part of the scenario's fingerprint. THR_ASSET files are already. */
void thr_build_depends_on(thr_builder_t *builder, const char *path);
