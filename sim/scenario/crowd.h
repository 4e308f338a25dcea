/* Profiles and crowds as a scenario gives them. */
#pragma once

#include "sim/geometry/shape.h"
#include "sim/scenario/distribution.h"
#include "sim/scenario/registry.h"

typedef struct {
    const thr_property_t *property;
    thr_distribution_t value;
} thr_setting_t;

typedef struct {
    thr_entry_t entry;
    int32_t like;               /* an earlier profile that supplies what this one omits, or -1 */
    const thr_element_t *model; /* NULL for the scenario's */
    int64_t wall_mask;          /* negative if not given */
    thr_list_t modifiers;       /* of const thr_element_t * */
    thr_list_t settings;        /* of thr_setting_t */
} thr_profile_t;

/** One stop of a route: `kiosk`, or a selector such as `{nearest: [east, west]}`. */
typedef struct {
    int32_t goal;
    const thr_element_t *selector; /* NULL for a plain goal */
} thr_stop_t;

/** People from a table, one per row. */
typedef struct {
    int32_t count;
    const thr_vec_t *points;
    const int32_t *lines;    /* in `file` */
    const int32_t *profiles; /* -1 for the crowd's; NULL if there is no such column */
    const int32_t *goals;    /* likewise */
    const char *file;
    int32_t column_count;
    const thr_property_t *const *properties; /* per column */
    const float *values;                     /* row by row; NAN for an empty cell */
} thr_roster_t;

typedef struct {
    thr_entry_t entry;
    /* Where: one of these four. */
    const thr_shape_t *area;
    thr_list_t at; /* of thr_vec_t */
    const thr_roster_t *file;
    const thr_element_t *place; /* a generator */
    const char *floor;          /* the name of the storey, or NULL */

    int64_t count;
    double density; /* per m2 of the area, instead of a count */
    double rate;    /* persons per second; 0 puts all there at the start */
    double start;   /* s: when the source opens */
    double until;   /* s: when it closes, instead of a count */
    int32_t burst;  /* how many come at a time */
    bool poisson;   /* random gaps instead of even ones */
    bool may_overlap;

    thr_list_t profile;         /* of int32_t: each person gets one of them */
    thr_list_t shares;          /* of double, per profile; empty for equal odds */
    const thr_element_t *model; /* NULL for the profile's */
    thr_list_t route;           /* of thr_stop_t */
    int32_t state;              /* to start in, instead of a route, or -1 */
    thr_list_t settings;        /* of thr_setting_t; these win over the profile's */

    /* Derived. A section that brings storeys sets the last three as it prepares. */
    int64_t first_id;
    const thr_shape_t *ground; /* where its people may stand; the scenario's area unless set */
    thr_list_t obstacles;      /* of const thr_shape_t *: and where they may not */
    float z;
} thr_crowd_t;

/** The kind "generator": start positions as a pure function, so that any rank can make any. */
typedef struct {
    int64_t (*count)(const void *config);
    thr_vec_t (*position)(const void *config, int64_t index, thr_random_t *random);
} thr_generator_ops_t;

extern const thr_record_t thr_profile_record, thr_crowd_record;

bool thr_profiles_seal(thr_scenario_t *scenario, thr_error_t *error);
bool thr_crowds_seal(thr_scenario_t *scenario, thr_error_t *error);

static inline bool thr_crowd_is_source(const thr_crowd_t *crowd)
{
    return crowd->rate > 0;
}

/* The points of a crowd that has no area. */
int64_t thr_crowd_point_count(const thr_crowd_t *crowd);
thr_vec_t thr_crowd_point(const thr_scenario_t *scenario, const thr_crowd_t *crowd, int64_t index);
thr_where_t thr_crowd_where(const thr_crowd_t *crowd, int64_t index);
/** Refuses a point at which nobody can stand. */
bool thr_crowd_check_point(const thr_scenario_t *scenario, const thr_crowd_t *crowd, int64_t index,
                           thr_vec_t p, thr_error_t *error);

/** How a property is drawn: by the crowd (or NULL), else the profile (or -1), else by default. */
const thr_distribution_t *thr_setting_for(const thr_scenario_t *scenario, const thr_crowd_t *crowd,
                                          int32_t profile, const thr_property_t *property);

/** The largest value of a property that anybody in the crowd can start with. */
double thr_crowd_max(const thr_scenario_t *scenario, const thr_crowd_t *crowd,
                     const char *property);

/** The smallest value of a property that anybody can start with. */
double thr_property_least(const thr_scenario_t *scenario, const char *property);
