/* Activities: chooses a place for each of a person's wishes. Its memory is a lore_t per place. */
#include <string.h>

#include "mental/mind.h"

/** Points of noise in the worth of a place, for one who explores. */
#define WHIM 30.0
/** The share of the time that is left which a stop, with the way home from it, may take. */
#define TIME_MARGIN 0.85
/** m/s of the average hiker on the level, and the share of a walk's time that slopes add. */
#define USUAL_SPEED 1.34
#define TOIL_SHARE 0.4
/** Stays where neither the wish nor the place gives one. */
enum { MEAL_SECONDS = 45 * 60, REST_SECONDS = 15 * 60 };

/** What has been learned of a place. */
typedef struct {
    thr_impression_t seen;
    float company;
} lore_t;

typedef struct {
    lore_t *lore;
    float **seconds; /* per place, once needed: to every place, for the average hiker */
    const Throng__Diary **diaries; /* per person */
} activities_t;

/** How far a day has been planned. */
typedef struct {
    const Throng__Hiker *hiker;
    Throng__Plan *plan;
    thr_random_t random;
    uint32_t place;
    double time;
    bool is_listed; /* the stops are from a file, and so are kept even if time runs out */
} draft_t;

static thr_toll_t usual_toll(void *self, uint32_t way, double time)
{
    (void)time;
    const thr_mind_t *mind = self;
    double seconds = thr_land_seconds(&mind->land, way, USUAL_SPEED, 1);
    double opens = THR_MAX(thr_land_link(&mind->land, way)->opens, mind->turn.time);
    return (thr_toll_t){thr_mind_is_open(mind, way, opens) ? seconds : INFINITY, seconds};
}

static double seconds_between(activities_t *activities, thr_mind_t *mind, const draft_t *draft,
                              uint32_t from, uint32_t to)
{
    size_t places = mind->land.trails->n_places;
    if (!activities->seconds[from]) {
        thr_land_search(&mind->land, thr_land_node_of(&mind->land, from), 0, THR_EVERY_NODE,
                        usual_toll, mind);
        activities->seconds[from] = thr_arena_alloc(&mind->day_arena, places, sizeof(float));
        for (uint32_t place = 0; place < places; place++)
            activities->seconds[from][place] =
                (float)mind->land.cost[thr_land_node_of(&mind->land, place)];
    }
    double pace =
        USUAL_SPEED / draft->hiker->speed * (1 - TOIL_SHARE + TOIL_SHARE / draft->hiker->fitness);
    return activities->seconds[from][to] * pace;
}

static double stay_at(const thr_mind_t *mind, const Throng__Wish *wish, uint32_t place)
{
    const Throng__Place *about = mind->land.trails->places[place];
    if (wish->stay >= 0 || about->wait > 0)
        return THR_MAX(wish->stay, 0);
    return strcmp(about->kind, "restaurant") == 0 || strcmp(about->kind, "hut") == 0 ? MEAL_SECONDS
                                                                                     : REST_SECONDS;
}

static double seconds_at(const thr_mind_t *mind, const Throng__Wish *wish, uint32_t place)
{
    return thr_land_stop_seconds(&mind->land, place, stay_at(mind, wish, place));
}

/** Minus infinity if the place will not do. */
static double worth_of(activities_t *activities, thr_mind_t *mind, draft_t *draft,
                       const Throng__Wish *wish, uint32_t place)
{
    const Throng__Hiker *hiker = draft->hiker;
    double seconds = seconds_between(activities, mind, draft, draft->place, place) +
                     seconds_between(activities, mind, draft, place, hiker->home);
    double time_left =
        mind->geometry->duration > 0 ? mind->geometry->duration - draft->time : INFINITY;
    if (place == draft->place || isinf(seconds) ||
        (!draft->is_listed && (place == hiker->home ||
                               seconds + seconds_at(mind, wish, place) > TIME_MARGIN * time_left)))
        return -INFINITY;
    const lore_t *lore = &activities->lore[place];
    thr_stretch_t walk = {seconds, TOIL_SHARE * seconds, 0, THR_HOPED_BEAUTY, THR_HOPED_VARIETY};
    return thr_visit_worth(hiker, thr_mean_beauty(lore->seen), lore->company) -
           thr_stretch_cost(hiker, walk) +
           (draft->plan->explores ? WHIM * thr_gumbel(&draft->random) : 0);
}

static void add_leg(thr_mind_t *mind, Throng__Plan *plan, uint32_t place, double stay)
{
    Throng__Leg *leg = plan->legs[plan->n_legs++] = THR_NEW(&mind->turn_arena, throng__leg);
    leg->place = place;
    leg->stay = stay;
}

/** Whether the day meets the wish without a stop: where they are, or at home. */
static bool is_met_anyway(const draft_t *draft, const Throng__Wish *wish)
{
    bool is_met = wish->n_places == 0;
    for (size_t i = 0; i < wish->n_places; i++)
        is_met |= wish->places[i] == draft->place || wish->places[i] == draft->hiker->home;
    return is_met;
}

/** A wish that no place can meet is dropped. */
static void grant(activities_t *activities, thr_mind_t *mind, draft_t *draft,
                  const Throng__Wish *wish)
{
    double most = -INFINITY;
    uint32_t best = 0;
    for (size_t i = 0; i < wish->n_places; i++) {
        double worth = worth_of(activities, mind, draft, wish, wish->places[i]);
        if (worth > most) {
            most = worth;
            best = wish->places[i];
        }
    }
    if (isinf(most)) {
        draft->plan->dropped += !is_met_anyway(draft, wish);
        return;
    }
    add_leg(mind, draft->plan, best, stay_at(mind, wish, best));
    draft->time +=
        seconds_between(activities, mind, draft, draft->place, best) + seconds_at(mind, wish, best);
    draft->place = best;
}

static void plan_day(activities_t *activities, thr_mind_t *mind, Throng__Plan *plan)
{
    const Throng__Hiker *hiker = mind->people->hikers[plan->person];
    const Throng__Diary *diary = activities->diaries[plan->person];
    size_t count = diary ? diary->n_wishes : mind->brief->n_wishes;
    draft_t draft = {
        hiker,       plan,         thr_mind_random(mind, "stops", plan->person, mind->brief->day),
        hiker->home, plan->depart, diary != NULL};
    plan->legs = thr_arena_alloc(&mind->turn_arena, count + 1, sizeof(void *));
    plan->routed = false;
    plan->dropped = 0;
    for (size_t i = 0; i < count; i++)
        grant(activities, mind, &draft, diary ? diary->wishes[i] : mind->brief->wishes[i]);
    if (draft.place != hiker->home || !plan->n_legs)
        add_leg(mind, plan, hiker->home, 0);
}

static bool wake(void *self, thr_mind_t *mind, thr_error_t *error)
{
    (void)error;
    activities_t *activities = self;
    size_t places = mind->land.trails->n_places;
    activities->lore = thr_arena_alloc(&mind->day_arena, places, sizeof(lore_t));
    if (places && mind->memory.count == places * sizeof(lore_t))
        memcpy(activities->lore, mind->memory.items, mind->memory.count);
    activities->seconds = thr_arena_alloc(&mind->day_arena, places, sizeof(void *));
    activities->diaries = thr_arena_alloc(&mind->day_arena, mind->brief->people, sizeof(void *));
    for (size_t i = 0; i < mind->brief->n_diaries; i++)
        activities->diaries[mind->brief->diaries[i]->person] = mind->brief->diaries[i];
    return true;
}

static bool take_turn(void *self, thr_mind_t *mind, thr_error_t *error)
{
    (void)error;
    for (size_t i = 0; i < mind->plans.count; i++)
        if (!mind->plans.items[i]->n_legs)
            plan_day(self, mind, mind->plans.items[i]);
    thr_mind_publish_plans(mind, "mind/chains", mind->plans.items, mind->plans.count);
    return true;
}

static void go_to_sleep(void *self, thr_mind_t *mind)
{
    lore_t *lore = ((activities_t *)self)->lore;
    size_t places = mind->land.trails->n_places;
    double *company = thr_arena_alloc(&mind->turn_arena, places, sizeof(double));
    double *visits = thr_arena_alloc(&mind->turn_arena, places, sizeof(double));
    for (size_t place = 0; place < places; place++)
        thr_impression_fade(&lore[place].seen);
    for (size_t i = 0; i < mind->journal.visits.count; i++) {
        const thr_visit_t *visit = &mind->journal.visits.items[i];
        thr_impression_add(&lore[visit->place].seen, visit->seen);
        company[visit->place] += thr_journal_company(&mind->journal, visit);
        visits[visit->place]++;
    }
    for (size_t place = 0; place < places; place++)
        lore[place].company =
            (float)((lore[place].company + company[place] / THR_MAX(visits[place], 1)) / 2);
    mind->memory.count = 0;
    thr_bytes_append(&mind->memory, lore, places * sizeof *lore);
}

const thr_mind_type_t thr_mind_activities = {
    "activities", "events mind/people mind/choices", sizeof(activities_t), wake, take_turn,
    go_to_sleep};
