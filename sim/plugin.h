/* The one header that a plug-in includes. docs/plugins.md is the guide.
 *
 * A plug-in is a shared library with one thr_module_t, the same kind that built-in features are:
 *
 *     THR_PLUGIN({.name = "mine", .elements = elements, .properties = properties});
 */
#pragma once

#include "base/hash.h"
#include "sim/people/create.h"
#include "sim/scenario/model.h"
#include "sim/space/nearby.h"
#include "sim/states/machine.h"
#include "sim/world/world.h"

/** Counts up whenever these headers change in a way that a built plug-in would notice. */
#define THR_PLUGIN_VERSION 1

/** Catches a struct that has grown between two builds of one version. */
#define THR_PLUGIN_LAYOUT                                                                          \
    ((uint64_t)sizeof(thr_world_t) | (uint64_t)sizeof(thr_scenario_t) << 16 |                      \
     (uint64_t)sizeof(thr_element_type_t) << 32 | (uint64_t)sizeof(thr_param_t) << 40 |            \
     (uint64_t)sizeof(thr_grid_t) << 48 | (uint64_t)sizeof(thr_model_ops_t) << 56)

typedef struct {
    int32_t version; /* stays first in every version */
    uint64_t layout;
    thr_module_t module;
} thr_plugin_t;

/** Defines the symbol that the loader looks for. The argument initialises a thr_module_t. */
#define THR_PLUGIN(...)                                                                            \
    __attribute__((visibility("default")))                                                         \
    const thr_plugin_t thr_plugin = {THR_PLUGIN_VERSION, THR_PLUGIN_LAYOUT, __VA_ARGS__}
