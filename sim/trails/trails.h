/* The sections `trails`, `lifts`, `closures` and `weather`, as a scenario gives them. */
#pragma once

#include "sim/scenario/scenario.h"

/** The grades of the Swiss Alpine Club's hiking scale, T1 to T6. */
enum { THR_EASIEST = 1, THR_HARDEST = 6 };

#define THR_NARROWEST 0.3
#define THR_WIDEST 50.0
#define THR_USUAL_WIDTH 2.0

typedef struct {
    thr_entry_t entry;
    const thr_shape_t *line;
    double width;
    int32_t difficulty;
    bool one_way;
    bool bridge, tunnel;    /* evenly graded from end to end, and joins nothing that it crosses */
    const thr_list_t *file; /* of thr_trail_t, instead of all the above */
} thr_trail_t;

typedef struct {
    thr_entry_t entry;
    const thr_shape_t *line;
    double capacity; /* persons per hour, each way */
    double speed;
    double opens, closes;
    bool one_way, closed;
} thr_lift_t;

typedef struct {
    thr_entry_t entry;
    const char *trail; /* or a lift */
    double from, until;
} thr_closure_t;

typedef struct {
    thr_entry_t entry;
    double from;
    double speed; /* a factor */
    double visibility;
    double severity;
} thr_weather_t;

/** Of thr_trail_t, with files expanded. */
thr_list_t thr_trails_of(const thr_scenario_t *scenario);
thr_list_t thr_lifts_of(const thr_scenario_t *scenario);
thr_list_t thr_closures_of(const thr_scenario_t *scenario);

/** The spell of weather at that time; fine if the scenario names none. */
const thr_weather_t *thr_weather_at(thr_list_t spells, double time);
thr_list_t thr_weather_of(const thr_scenario_t *scenario);
