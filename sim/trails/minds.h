/* The section `minds`: whom the mental layer sends hiking. The run only passes it on. */
#pragma once

#include "sim/scenario/scenario.h"

typedef enum {
    THR_TRAIT_DEPART,
    THR_TRAIT_AGE,
    THR_TRAIT_SPEED,
    THR_TRAIT_FITNESS,
    THR_TRAIT_VIEWS,
    THR_TRAIT_VARIETY,
    THR_TRAIT_SOLITUDE,
    THR_TRAIT_EFFORT,
    THR_TRAIT_TIME,
    THR_TRAIT_COUNT
} thr_trait_t;

enum { THR_MOST_HIKERS = 200000, THR_MOST_STOPS = 50 };

/** A row of the file of people. */
typedef struct {
    thr_where_t where;
    const char *home;               /* "" if not given */
    double traits[THR_TRAIT_COUNT]; /* negative if not given */
} thr_hiker_row_t;

/** A row of the file of activities. */
typedef struct {
    thr_where_t where;
    int32_t person;
    const char *place;
    double stay; /* negative if not given */
} thr_activity_row_t;

typedef struct {
    thr_distribution_t traits[THR_TRAIT_COUNT];
    int32_t people;
    const thr_list_t *file;       /* of thr_hiker_row_t */
    const thr_list_t *activities; /* of thr_activity_row_t */
    thr_list_t home, day;         /* of const char *: goals, by name or kind */
    double explore, flex, patience;
    int32_t memory;
} thr_minds_t;

/** Its first THR_TRAIT_COUNT parameters are the traits. */
extern const thr_param_t thr_minds_params[];

/** NULL if the scenario has no such section. */
const thr_minds_t *thr_minds_of(const thr_scenario_t *scenario);

/** Replaces `goals` by the goal of that name, or else by all of that kind. */
void thr_places_called(const thr_scenario_t *scenario, const char *word, thr_indices_t *goals);
