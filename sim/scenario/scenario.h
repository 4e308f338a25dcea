/* The scenario: everything about a simulation that never changes. It is the same on every rank. */
#pragma once

#include "base/memory.h"
#include "sim/geometry/shape.h"
#include "sim/geometry/walls.h"
#include "sim/scenario/crowd.h"
#include "sim/scenario/goal.h"
#include "sim/scenario/registry.h"
#include "sim/scenario/state.h"

enum { THR_SCENARIO_VERSION = 1 };

struct thr_scenario {
    int32_t version;
    const char *title;
    const char *crs; /* the coordinate system, such as "EPSG:32631", or NULL */
    double duration; /* s */
    double dt;       /* s; once sealed, the length of one step */
    int32_t substeps;
    double fps; /* frames per second that output gets by default; 0 leaves it open */
    int64_t seed;
    const thr_element_t *model;
    const thr_element_t *planner;   /* for routes */
    const thr_element_t *elevation; /* or NULL; attaches a system that writes z */
    const thr_shape_t *area;        /* less the obstacles; NULL is the open plane */
    thr_list_t obstacles;           /* of const thr_shape_t * */
    thr_list_t profiles;            /* of thr_profile_t */
    thr_list_t goals;               /* of thr_goal_t */
    thr_list_t states;              /* of thr_state_t; the routes' own come last */
    thr_list_t modifiers;           /* of const thr_element_t *; for everybody */
    thr_list_t crowds;              /* of thr_crowd_t */
    bool walls_hide;                /* people do not act on each other through walls */
    bool unstick;                   /* people who are stuck try something else */
    double block_size;              /* m; 0 adapts to the crowd */
    bool rebalance;

    /* Derived. */
    thr_where_t where;    /* the main file */
    const char *text;     /* the scenario as YAML, overrides included */
    uint64_t fingerprint; /* of all that decides the course of a run; not duration or blocks */
    thr_walls_t walls;
    bool stacked;   /* storeys overlap in plan, so z decides who meets whom and which wall */
    bool overhead;  /* some pass over others, so z decides who meets whom, and nothing else */
    int64_t people; /* how many the crowds will create; their ids are below this */
    THR_ARRAY(thr_element_t *) elements;
    THR_ARRAY(const char *) warnings;
    const thr_list_t *default_settings; /* of thr_setting_t: each property's default */
    thr_arena_t arena;                  /* holds all of the above */
};

extern const thr_record_t thr_scenario_record;

/** Prepares the elements, indexes the walls and checks what a table cannot. Readers end with it. */
bool thr_scenario_seal(thr_scenario_t *scenario, thr_error_t *error);
void thr_scenario_free(thr_scenario_t *scenario);

/** The first element of that kind and name, such as ("section", "doors"), or NULL. */
const thr_element_t *thr_scenario_element(const thr_scenario_t *scenario, const char *kind,
                                          const char *name);

/** Records something the user should know. The program prints it once. */
void thr_scenario_warn(thr_scenario_t *scenario, thr_where_t where, const char *format, ...)
    THR_PRINTF(3, 4);

/** Holds the walls, goals and every crowd's area or points. Empty (min > max) if there are none. */
thr_box_t thr_scenario_bounds(const thr_scenario_t *scenario);
