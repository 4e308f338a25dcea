/* The registry of modules, and of the elements and properties that they bring.
 *
 * A built-in module is a `const thr_module_t thr_module_NAME = {...}` anywhere in sim/, which the
 * build finds. A plug-in adds its module with thr_registry_add(). */
#pragma once

#include "sim/scenario/param.h"

typedef struct thr_scenario thr_scenario_t;
typedef struct thr_world thr_world_t;
typedef struct thr_element thr_element_t;

/** Something a scenario can name: a model, a condition, a planner and so on. It is written as
 *  `name`, `{name: {parameter: value}}` or `{name: first value}`. An element of the kind "section"
 *  is a top-level key instead. */
typedef struct {
    const char *kind;
    const char *name;
    const char *help;
    thr_record_t record; /* its struct: parameters first, then whatever it derives or binds */
    const void *ops;     /* the kind's functions, such as a thr_condition_ops_t */

    /* All optional, and called in this order; inner elements come before those that hold them. */
    /** The scenario is read but not sealed: derive values, add walls, refuse bad input. */
    bool (*prepare)(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                    thr_error_t *error);
    /** A world is being made: bind components, add systems, refuse what needs walls to be seen.
     *  From here on `self` is that world's own copy of the struct. Not collective. */
    bool (*attach)(void *self, const thr_element_t *element, thr_world_t *world,
                   thr_error_t *error);
} thr_element_type_t;

/** One use of an element type in a scenario. */
struct thr_element {
    const thr_element_type_t *type;
    const void *config;
    thr_where_t where;
    int32_t index;    /* in scenario->elements */
    uint64_t purpose; /* for its random numbers */
};

/** A float per person that profiles set and actions change. Only those that are bound take room. */
typedef struct {
    const char *name;
    const char *fallback; /* the default distribution, as YAML */
    const char *unit;
    const char *help;
    double min, max;
    bool ghosted; /* neighbours read it */
} thr_property_t;

typedef struct {
    const char *name;
    const thr_element_type_t *elements; /* ended by {0}; may be NULL */
    const thr_property_t *properties;   /* ended by {0}; may be NULL */
    /** Optional. Called for every world, before the elements attach. */
    bool (*attach)(thr_world_t *world, thr_error_t *error);
} thr_module_t;

extern const thr_module_t *const thr_builtin_modules[];

/** Refuses a module that repeats the name of a module, element or property. */
bool thr_registry_add(const thr_module_t *module, thr_error_t *error);

/* Walk these from 0 until NULL. */
const thr_module_t *thr_registry_module(size_t index);
const thr_element_type_t *thr_registry_element(size_t index);
const thr_property_t *thr_registry_property(size_t index);

const thr_element_type_t *thr_registry_find(const char *kind, const char *name);
const thr_property_t *thr_registry_find_property(const char *name);
