#include "sim/trails/minds.h"

#include <string.h>
#include <strings.h>

#include "base/suggest.h"
#include "sim/trails/trails.h"

const thr_minds_t *thr_minds_of(const thr_scenario_t *scenario)
{
    const thr_element_t *section = thr_scenario_element(scenario, "section", "minds");
    return section ? section->config : NULL;
}

void thr_places_called(const thr_scenario_t *scenario, const char *word, thr_indices_t *goals)
{
    goals->count = 0;
    for (int32_t i = 0; i < scenario->goals.count; i++) {
        const thr_goal_t *goal = &THR_ITEM(scenario->goals, thr_goal_t, i);
        if (strcmp(goal->entry.name, word) == 0) {
            goals->count = 0;
            THR_PUSH(*goals, i);
            return;
        }
        if (strcasecmp(goal->entry.name, word) == 0 ||
            (goal->kind && strcasecmp(goal->kind, word) == 0))
            THR_PUSH(*goals, i);
    }
}

static bool check_place(const thr_scenario_t *scenario, const char *word, thr_where_t where,
                        thr_error_t *error)
{
    thr_indices_t goals = {0};
    thr_places_called(scenario, word, &goals);
    free(goals.items);
    if (goals.count)
        return true;
    thr_suggestion_t suggestion = {.typed = word};
    for (int32_t i = 0; i < scenario->goals.count; i++)
        thr_suggest_offer(&suggestion, THR_ITEM(scenario->goals, thr_goal_t, i).entry.name);
    return thr_refuse(error, where, "no goal has the name or kind '%s'; %s", word,
                      thr_suggest_advice(&suggestion));
}

static bool check_activities(const thr_minds_t *minds, const thr_scenario_t *scenario,
                             thr_error_t *error)
{
    uint8_t *stops = thr_alloc((size_t)minds->people, 1);
    bool fine = true;
    for (int32_t i = 0; fine && i < minds->activities->count; i++) {
        const thr_activity_row_t *row = &THR_ITEM(*minds->activities, thr_activity_row_t, i);
        if (row->person >= minds->people)
            fine = thr_refuse(error, row->where, "there is no person %d; count them from 0 to %d",
                              row->person, minds->people - 1);
        else if (++stops[row->person] > THR_MOST_STOPS)
            fine = thr_refuse(error, row->where, "person %d has more than %d stops; remove some",
                              row->person, THR_MOST_STOPS);
        else
            fine = check_place(scenario, row->place, row->where, error);
    }
    free(stops);
    return fine;
}

static bool prepare(void *self, const thr_element_t *element, thr_scenario_t *scenario,
                    thr_error_t *error)
{
    thr_minds_t *minds = self;
    if (!thr_trails_of(scenario).count || scenario->goals.count < 2)
        return thr_refuse(error, element->where,
                          "minds need trails and two or more goals; add them, or start from a map "
                          "with `throng import`");
    if (minds->day.count > THR_MOST_STOPS)
        return thr_refuse(error, element->where, "the day has more than %d stops; remove some",
                          THR_MOST_STOPS);
    bool fine = true;
    for (int32_t i = 0; fine && i < minds->home.count; i++)
        fine = check_place(scenario, THR_ITEM(minds->home, char *, i), element->where, error);
    for (int32_t i = 0; fine && i < minds->day.count; i++)
        fine = check_place(scenario, THR_ITEM(minds->day, char *, i), element->where, error);
    if (minds->file)
        minds->people = minds->file->count;
    for (int32_t i = 0; fine && minds->file && i < minds->people; i++) {
        const thr_hiker_row_t *row = &THR_ITEM(*minds->file, thr_hiker_row_t, i);
        fine = !*row->home || check_place(scenario, row->home, row->where, error);
    }
    return fine && (!minds->activities || check_activities(minds, scenario, error));
}

#define TRAIT(name, index) name, THR_DISTRIBUTION, offsetof(thr_minds_t, traits[THR_TRAIT_##index])
#define TASTE "{uniform: [0, 1]}"

const thr_param_t thr_minds_params[] = {
    {TRAIT("depart", DEPART), "{uniform: [0, 7200]}", "s", "When they set out", 0, 1e7},
    {TRAIT("age", AGE), "{normal: [45, 15], min: 12, max: 85}", "years",
     "Past 40, it lowers the speed and fitness that are drawn", 0, 120},
    {TRAIT("speed", SPEED), "{normal: [1.34, 0.15], min: 0.8, max: 1.9}", "m/s", "On the level",
     0.1, 5},
    {TRAIT("fitness", FITNESS), "{normal: [1.1, 0.25], min: 0.5, max: 2}", NULL,
     "Divides the time that slopes add", 0.1, 10},
    {TRAIT("views", VIEWS), TASTE, NULL, "What a minute without a view costs them", 0, 100},
    {TRAIT("variety", VARIETY), TASTE, NULL, "What a minute of monotony costs", 0, 100},
    {TRAIT("solitude", SOLITUDE), TASTE, NULL, "What ten encounters cost", 0, 100},
    {TRAIT("effort", EFFORT), TASTE, NULL, "What a minute that slopes add costs on top", 0, 100},
    {TRAIT("time", TIME), "{uniform: [0.3, 1]}", NULL, "What any minute under way costs", 0, 100},
    {THR_FIELD(thr_minds_t, people, THR_INT), "500", NULL, "How many there are", 1,
     THR_MOST_HIKERS},
    {THR_FIELD(thr_minds_t, file, THR_ASSET), NULL, NULL,
     "Instead: a CSV file with a row per person, and any of home and the keys above as columns",
     .of = "hikers"},
    {THR_FIELD(thr_minds_t, home, THR_TEXT), NULL, NULL,
     "Where days begin and end: goals by name or kind. By default the hotels", .flags = THR_LIST},
    {THR_FIELD(thr_minds_t, day, THR_TEXT), NULL, NULL,
     "The stops between: goals by name or kind. By default a peak, then a restaurant",
     .flags = THR_LIST},
    {THR_FIELD(thr_minds_t, activities, THR_ASSET), NULL, NULL,
     "A CSV file of stops, with the columns person, place and stay", .of = "activities"},
    {THR_FIELD(thr_minds_t, explore, THR_NUMBER), "0.25", NULL,
     "The share who try a new plan on the second day; it is half that 20 days later", 0, 1},
    {THR_FIELD(thr_minds_t, memory, THR_INT), "5", NULL, "How many plans each one keeps", 1, 50},
    {THR_FIELD(thr_minds_t, flex, THR_NUMBER), "900", "s",
     "How much earlier or later than 'depart' they may try", 0, 1e6},
    {THR_FIELD(thr_minds_t, patience, THR_NUMBER), "300", "s",
     "A longer queue makes them look for another way", 0, 1e9},
    {0}};

static const thr_element_type_t elements[] = {
    {"section",
     "minds",
     "The people whom `throng learn` sends hiking, in place of the crowds",
     {sizeof(thr_minds_t), thr_minds_params},
     .prepare = prepare},
    {0}};

const thr_module_t thr_module_minds = {"minds", elements};
