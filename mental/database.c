/* The agent database: keeps each person's plans, picks one each morning, and scores it at night.
 * Its memory is a Plans message, in the order of the people. */
#include <string.h>

#include "mental/checks.h"
#include "mental/taste.h"

/** Points. A plan that scores this much less than another is taken e times less often. */
#define CHOICE_SCALE 2.0
/** The weight of today in the score of a plan that has been tried before. */
#define FRESHNESS 0.5
#define STRANDED_PENALTY 200.0
/** After this many days, half as many explore as at first. */
#define EXPLORING_FADES 20.0
/** Of those who explore, these shares try other stops or another time; the rest other routes. */
#define NEW_STOPS 0.2
#define NEW_TIME 0.2

typedef struct {
    Throng__Plan **plans; /* room for one more than may be kept */
    size_t count;
    Throng__Plan *chosen; /* one of them, if it is reused today */
    Throng__Plan *today;  /* as it was routed in the morning */
    bool has_changed;
} record_t;

typedef struct {
    record_t *records; /* per person */
} database_t;

static bool recall(database_t *database, thr_mind_t *mind, thr_error_t *error)
{
    thr_arena_t *arena = &mind->day_arena;
    database->records = thr_arena_alloc(arena, mind->brief->people, sizeof(record_t));
    for (size_t i = 0; i < mind->brief->people; i++)
        database->records[i].plans =
            thr_arena_alloc(arena, mind->brief->memory + 1, sizeof(void *));
    const Throng__Plans *kept = thr_unpack(&throng__plans__descriptor, arena,
                                           (thr_span_t){mind->memory.items, mind->memory.count});
    for (size_t i = 0; kept && i < kept->n_plans; i++) {
        if (thr_check_plan(mind, kept->plans[i]) || !kept->plans[i]->n_legs)
            return thr_fail(error, "the agent database's memory does not fit this scenario");
        record_t *record = &database->records[kept->plans[i]->person];
        uint32_t home = kept->plans[i]->legs[kept->plans[i]->n_legs - 1]->place;
        if (record->count < mind->brief->memory &&
            home == mind->people->hikers[kept->plans[i]->person]->home)
            record->plans[record->count++] = kept->plans[i];
    }
    return true;
}

/** Logit choice: the best score after Gumbel noise. */
static Throng__Plan *favourite(const record_t *record, thr_random_t *random)
{
    Throng__Plan *best = record->plans[0];
    double most = -INFINITY;
    for (size_t i = 0; i < record->count; i++) {
        double score = record->plans[i]->score + CHOICE_SCALE * thr_gumbel(random);
        if (score > most) {
            most = score;
            best = record->plans[i];
        }
    }
    return best;
}

static Throng__Plan *choose(record_t *record, thr_mind_t *mind, uint32_t person)
{
    const Throng__Brief *brief = mind->brief;
    double depart = mind->people->hikers[person]->depart;
    if (!record->count) {
        Throng__Plan *first = THR_NEW(&mind->turn_arena, throng__plan);
        first->person = person;
        first->depart = depart;
        return first;
    }
    thr_random_t random = thr_mind_random(mind, "choice", person, brief->day);
    Throng__Plan *old = favourite(record, &random), *plan = thr_plan_copy(&mind->turn_arena, old);
    plan->explores =
        thr_random_uniform(&random) < brief->explore / (1 + (brief->day - 1.0) / EXPLORING_FADES);
    plan->routed = !plan->explores;
    record->chosen = plan->explores ? NULL : old;
    double what = plan->explores ? thr_random_uniform(&random) : 1;
    double shift = brief->flex * (2 * thr_random_uniform(&random) - 1);
    if (what < NEW_STOPS)
        plan->n_legs = 0;
    else if (what < NEW_STOPS + NEW_TIME)
        plan->depart = THR_MAX(depart + shift, 0);
    return plan;
}

static bool wake(void *self, thr_mind_t *mind, thr_error_t *error)
{
    database_t *database = self;
    if (!recall(database, mind, error))
        return false;
    Throng__Plan **choices =
        thr_arena_alloc(&mind->turn_arena, mind->brief->people, sizeof(void *));
    for (uint32_t person = 0; person < mind->brief->people; person++)
        choices[person] = choose(&database->records[person], mind, person);
    thr_mind_publish_plans(mind, "mind/choices", choices, mind->brief->people);
    return true;
}

static bool take_turn(void *self, thr_mind_t *mind, thr_error_t *error)
{
    (void)error;
    database_t *database = self;
    for (size_t i = 0; i < mind->plans.count; i++) {
        const Throng__Plan *plan = mind->plans.items[i];
        if (plan->change)
            database->records[plan->person].has_changed = true;
        else if (plan->n_legs)
            database->records[plan->person].today = thr_plan_copy(&mind->day_arena, plan);
    }
    return true;
}

/** What all saw on each link, which stands in where a passage was too short for a glance. */
static thr_impression_t *impressions_of_links(thr_mind_t *mind)
{
    thr_impression_t *all =
        thr_arena_alloc(&mind->turn_arena, mind->land.trails->n_links, sizeof *all);
    for (size_t i = 0; i < mind->journal.passages.count; i++)
        thr_impression_add(&all[mind->journal.passages.items[i].way >> 1],
                           mind->journal.passages.items[i].seen);
    return all;
}

static void score_passages(thr_mind_t *mind, Throng__Scores *scores)
{
    const thr_impression_t *usual = impressions_of_links(mind);
    for (size_t i = 0; i < mind->journal.passages.count; i++) {
        const thr_passage_t *passage = &mind->journal.passages.items[i];
        const Throng__Hiker *hiker = mind->people->hikers[passage->person];
        thr_impression_t seen =
            passage->seen.glances > 0 ? passage->seen : usual[passage->way >> 1];
        double seconds = THR_MIN(passage->left, mind->turn.time) - passage->entered;
        double toil =
            thr_land_toil_seconds(&mind->land, passage->way, hiker->speed, hiker->fitness);
        thr_stretch_t stretch = {seconds,
                                 THR_MIN(toil, seconds),
                                 passage->waited,
                                 thr_mean_beauty(seen),
                                 thr_mean_variety(seen),
                                 passage->encounters};
        scores->score[passage->person] -= thr_stretch_cost(hiker, stretch);
        scores->encounters[passage->person] += passage->encounters;
        scores->seconds[passage->person] += seconds + passage->waited;
        scores->passages[passage->way]++;
    }
}

static Throng__Scores *score_day(const database_t *database, thr_mind_t *mind)
{
    thr_arena_t *arena = &mind->turn_arena;
    size_t count = mind->brief->people;
    Throng__Scores *scores = THR_NEW(arena, throng__scores);
    scores->n_score = scores->n_encounters = scores->n_seconds = scores->n_finished =
        scores->n_changed = scores->n_dropped = count;
    scores->score = thr_arena_alloc(arena, count, sizeof(double));
    scores->encounters = thr_arena_alloc(arena, count, sizeof(double));
    scores->seconds = thr_arena_alloc(arena, count, sizeof(double));
    scores->finished = thr_arena_alloc(arena, count, sizeof(protobuf_c_boolean));
    scores->changed = thr_arena_alloc(arena, count, sizeof(protobuf_c_boolean));
    scores->dropped = thr_arena_alloc(arena, count, sizeof(uint32_t));
    scores->n_passages = mind->land.way_count;
    scores->passages = thr_arena_alloc(arena, scores->n_passages, sizeof(uint32_t));
    score_passages(mind, scores);
    for (size_t i = 0; i < mind->journal.visits.count; i++) {
        const thr_visit_t *visit = &mind->journal.visits.items[i];
        const Throng__Hiker *hiker = mind->people->hikers[visit->person];
        if (visit->place != hiker->home)
            scores->score[visit->person] += thr_visit_worth(
                hiker, thr_mean_beauty(visit->seen), thr_journal_company(&mind->journal, visit));
    }
    for (size_t i = 0; i < count; i++) {
        bool is_home = mind->journal.people.items[i].has_finished;
        const Throng__Plan *plan = database->records[i].today;
        scores->dropped[i] = plan ? plan->dropped : 0;
        scores->finished[i] = is_home && !scores->dropped[i];
        scores->changed[i] = database->records[i].has_changed;
        scores->score[i] -= is_home ? 0 : STRANDED_PENALTY;
    }
    return scores;
}

static bool are_alike(const Throng__Plan *a, const Throng__Plan *b)
{
    bool alike = a->depart == b->depart && a->n_legs == b->n_legs;
    for (size_t i = 0; alike && i < a->n_legs; i++) {
        const Throng__Leg *one = a->legs[i], *other = b->legs[i];
        alike =
            one->place == other->place && one->n_ways == other->n_ways &&
            (!one->n_ways || memcmp(one->ways, other->ways, one->n_ways * sizeof(uint32_t)) == 0);
    }
    return alike;
}

/** A plan that is new takes the place of the worst, if there is no room. */
static void remember(record_t *record, double score, size_t room)
{
    for (size_t i = 0; i < record->count; i++)
        if (are_alike(record->plans[i], record->today)) {
            record->plans[i]->score += FRESHNESS * (score - record->plans[i]->score);
            return;
        }
    record->today->score = score;
    record->plans[record->count++] = record->today;
    if (record->count <= room)
        return;
    size_t worst = 0;
    for (size_t i = 1; i < record->count; i++)
        worst = record->plans[i]->score < record->plans[worst]->score ? i : worst;
    record->plans[worst] = record->plans[--record->count];
}

static void go_to_sleep(void *self, thr_mind_t *mind)
{
    database_t *database = self;
    const Throng__Scores *scores = score_day(database, mind);
    thr_mind_publish(mind, "mind/scores", scores);
    Throng__Plans kept = THRONG__PLANS__INIT;
    kept.plans = thr_arena_alloc(&mind->turn_arena,
                                 (size_t)mind->brief->people * mind->brief->memory, sizeof(void *));
    for (size_t person = 0; person < mind->brief->people; person++) {
        record_t *record = &database->records[person];
        /* A plan that had to be mended in the morning is not to be picked for its old score. */
        if (record->chosen && record->today && !are_alike(record->chosen, record->today))
            record->chosen->score = THR_MIN(record->chosen->score, scores->score[person]);
        if (record->today)
            remember(record, scores->score[person], mind->brief->memory);
        for (size_t i = 0; i < record->count; i++)
            kept.plans[kept.n_plans++] = record->plans[i];
    }
    thr_span_t bytes = thr_pack(&mind->turn_arena, &kept);
    mind->memory.count = 0;
    thr_bytes_append(&mind->memory, bytes.data, bytes.size);
}

const thr_mind_type_t thr_mind_database = {
    "database", "events mind/people mind/plans", sizeof(database_t), wake, take_turn, go_to_sleep};
