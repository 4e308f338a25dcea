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

#define THR_DISTRIBUTION_WORDS "uniform integers normal lognormal exponential one_of"

/* The parts of thr_build_value() that have files of their own. `what` names the key. */
bool thr_build_number(thr_builder_t *builder, const thr_node_t *node, const char *what, double min,
                      double max, double *number);
bool thr_build_point(thr_builder_t *builder, const thr_node_t *node, const char *what,
                     thr_vec_t *point);
bool thr_build_distribution(thr_builder_t *builder, const thr_param_t *param,
                            const thr_node_t *node, thr_distribution_t *distribution);
const thr_shape_t *thr_build_shape(thr_builder_t *builder, const thr_node_t *node,
                                   const char *what);
const thr_element_t *thr_build_element(thr_builder_t *builder, const char *kind,
                                       const thr_node_t *node);
/** The position of `name` in the top-level mapping `section`. */
bool thr_build_reference(thr_builder_t *builder, const char *section, const char *name,
                         thr_where_t where, int32_t *index);
/** An element of a known type; `params` may be NULL. */
const thr_element_t *thr_build_typed_element(thr_builder_t *builder, const thr_element_type_t *type,
                                             const thr_node_t *params, thr_where_t where);
/** The node for a parameter's default. */
const thr_node_t *thr_build_fallback(thr_builder_t *builder, const char *yaml, thr_where_t where);
/** The parameter that reads a property's distribution. */
thr_param_t thr_property_param(const thr_property_t *property);

/** How the mappings for a distribution and for a shape are written. */
extern const thr_record_t thr_distribution_record, thr_shape_record;
