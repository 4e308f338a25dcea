/* The population: the same synthetic people every day. */
#include "base/distribution.h"
#include "mental/mind.h"

/** Of their fitness and speed, people lose these shares with each year past their prime. */
#define PRIME_AGE 40.0
#define FITNESS_LOST 0.008
#define SPEED_LOST 0.003

enum { REDRAWS = 100 };

static double draw_once(const Throng__Trait *trait, thr_random_t *random)
{
    thr_distribution_kind_t kind = (thr_distribution_kind_t)trait->kind;
    /* Stored memories are about the people who come of skipping this draw. */
    if (kind == THR_NORMAL || kind == THR_LOGNORMAL)
        thr_random_uniform(random);
    return thr_random_draw(random, kind, trait->a, trait->b, trait->values, trait->n_values);
}

/** The listed value as it is, or else a drawn one times `factor`. */
static double value_of(const thr_mind_t *mind, size_t person, const char *name,
                       const Throng__Trait *trait, double factor)
{
    if (person < trait->n_listed && trait->listed[person] >= 0)
        return trait->listed[person];
    thr_random_t random = thr_mind_random(mind, name, person, 0);
    double value = draw_once(trait, &random);
    for (int tries = 0;
         !trait->clamp && tries < REDRAWS && (value < trait->min || value > trait->max); tries++)
        value = draw_once(trait, &random);
    return factor * thr_clamp(value, trait->min, trait->max);
}

static Throng__Hiker *make_hiker(thr_mind_t *mind, size_t person)
{
    const Throng__Brief *brief = mind->brief;
    Throng__Hiker *hiker = THR_NEW(&mind->turn_arena, throng__hiker);
    thr_random_t random = thr_mind_random(mind, "home", person, 0);
    bool is_listed = person < brief->n_listed_homes && brief->listed_homes[person] >= 0;
    hiker->home = is_listed ? (uint32_t)brief->listed_homes[person]
                            : brief->homes[thr_random_bits(&random) % brief->n_homes];
    hiker->age = value_of(mind, person, "age", brief->age, 1);
    double years = THR_MAX(hiker->age - PRIME_AGE, 0);
    hiker->speed = value_of(mind, person, "speed", brief->speed, 1 - SPEED_LOST * years);
    hiker->fitness = value_of(mind, person, "fitness", brief->fitness, 1 - FITNESS_LOST * years);
    hiker->depart = value_of(mind, person, "depart", brief->depart, 1);
    hiker->views = value_of(mind, person, "views", brief->views, 1);
    hiker->variety = value_of(mind, person, "variety", brief->variety, 1);
    hiker->solitude = value_of(mind, person, "solitude", brief->solitude, 1);
    hiker->effort = value_of(mind, person, "effort", brief->effort, 1);
    hiker->time = value_of(mind, person, "time", brief->time, 1);
    return hiker;
}

static bool wake(void *self, thr_mind_t *mind, thr_error_t *error)
{
    (void)self, (void)error;
    Throng__People people = THRONG__PEOPLE__INIT;
    people.hikers = thr_arena_alloc(&mind->turn_arena, mind->brief->people, sizeof(void *));
    for (; people.n_hikers < mind->brief->people; people.n_hikers++)
        people.hikers[people.n_hikers] = make_hiker(mind, people.n_hikers);
    thr_mind_publish(mind, "mind/people", &people);
    return true;
}

const thr_mind_type_t thr_mind_population = {"population", "", .wake = wake};
