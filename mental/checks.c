#include "mental/checks.h"

enum { MOST_PEOPLE = 10000000 };

static bool are_below(const uint32_t *numbers, size_t count, size_t limit)
{
    for (size_t i = 0; i < count; i++)
        if (numbers[i] >= limit)
            return false;
    return true;
}

static bool are_places(Throng__Wish *const *wishes, size_t count, size_t places)
{
    for (size_t i = 0; i < count; i++)
        if (!are_below(wishes[i]->places, wishes[i]->n_places, places))
            return false;
    return true;
}

const char *thr_check_brief(const thr_mind_t *mind, const Throng__Brief *brief)
{
    size_t places = mind->land.trails->n_places;
    const Throng__Trait *traits[] = {brief->depart,  brief->age,      brief->speed,
                                     brief->fitness, brief->views,    brief->variety,
                                     brief->effort,  brief->solitude, brief->time};
    for (size_t i = 0; i < THR_COUNT(traits); i++)
        if (!traits[i] || (traits[i]->kind == THRONG__TRAIT__KIND__ONE_OF && !traits[i]->n_values))
            return "a trait is missing";
    bool fine = brief->people <= MOST_PEOPLE && brief->memory > 0 && brief->n_homes > 0 &&
                are_below(brief->homes, brief->n_homes, places) &&
                are_places(brief->wishes, brief->n_wishes, places);
    for (size_t i = 0; fine && i < brief->n_listed_homes; i++)
        fine = brief->listed_homes[i] < (int64_t)places;
    for (size_t i = 0; fine && i < brief->n_diaries; i++)
        fine = brief->diaries[i]->person < brief->people &&
               are_places(brief->diaries[i]->wishes, brief->diaries[i]->n_wishes, places);
    const Throng__Cover *cover = brief->cover;
    if (cover && (!(cover->cell > 0) || cover->kinds.len != (size_t)cover->columns * cover->rows ||
                  cover->heights.len != cover->kinds.len))
        return "its land cover has the wrong size";
    return fine ? NULL : "it names a person or place that does not exist";
}

const char *thr_check_people(const thr_mind_t *mind, const Throng__People *people)
{
    if (people->n_hikers != mind->brief->people)
        return "it has not as many people as the brief asks for";
    for (size_t i = 0; i < people->n_hikers; i++) {
        const Throng__Hiker *hiker = people->hikers[i];
        const double amounts[] = {hiker->depart,   hiker->views,  hiker->variety,
                                  hiker->solitude, hiker->effort, hiker->time};
        if (hiker->home >= mind->land.trails->n_places)
            return "a home is no place";
        if (!(hiker->speed >= 0.01 && hiker->speed <= 10 && hiker->fitness >= 0.01 &&
              hiker->fitness <= 10))
            return "a speed or fitness is not from 0.01 to 10";
        for (size_t k = 0; k < THR_COUNT(amounts); k++)
            if (!(amounts[k] >= 0 && amounts[k] <= 1e9))
                return "a departure or an expectation is negative or too large";
    }
    return NULL;
}

const char *thr_check_plan(const thr_mind_t *mind, const Throng__Plan *plan)
{
    if (plan->person >= mind->brief->people || plan->node >= mind->land.node_count)
        return "a plan names a person or node that does not exist";
    if (!(plan->depart >= 0 && plan->depart <= 1e9))
        return "a plan's departure is negative or too late";
    for (size_t i = 0; i < plan->n_legs; i++) {
        const Throng__Leg *leg = plan->legs[i];
        if (leg->place >= mind->land.trails->n_places ||
            !are_below(leg->ways, leg->n_ways, mind->land.way_count))
            return "a plan names a place or way that does not exist";
        if (!(leg->stay >= 0 && leg->stay <= 1e9))
            return "a plan's stay is negative or too long";
    }
    return NULL;
}
