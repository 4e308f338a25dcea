/* The section `minds` as the message that the mental layer starts from. */
#include "run/trails/describe.h"
#include "sim/trails/minds.h"

#define MOST_COVER_SAMPLES 4e6
#define FINEST_COVER_CELL 5.0 /* m */

typedef struct {
    thr_arena_t *arena;
    const thr_scenario_t *scenario;
    const thr_minds_t *minds;
    thr_indices_t found;
} briefing_t;

static Throng__Trait *describe_trait(const briefing_t *briefing, thr_trait_t which)
{
    const thr_distribution_t *given = &briefing->minds->traits[which];
    const thr_list_t *rows = briefing->minds->file;
    Throng__Trait *trait = THR_NEW(briefing->arena, throng__trait);
    trait->kind = (Throng__Trait__Kind)given->kind;
    trait->a = given->a;
    trait->b = given->b;
    trait->n_values = (size_t)given->values.count;
    trait->values = (double *)given->values.items;
    trait->min = given->kind == THR_CONSTANT ? given->a : given->min;
    trait->max = given->kind == THR_CONSTANT ? given->a : given->max;
    trait->clamp = given->clamp;
    trait->n_listed = rows ? (size_t)rows->count : 0;
    trait->listed = thr_arena_alloc(briefing->arena, trait->n_listed, sizeof(double));
    for (size_t i = 0; i < trait->n_listed; i++)
        trait->listed[i] = THR_ITEM(*rows, thr_hiker_row_t, i).traits[which];
    return trait;
}

static Throng__Wish *wish_for(briefing_t *briefing, const char *word, double stay)
{
    Throng__Wish *wish = THR_NEW(briefing->arena, throng__wish);
    thr_places_called(briefing->scenario, word, &briefing->found);
    wish->n_places = briefing->found.count;
    wish->places =
        thr_arena_copy(briefing->arena, briefing->found.items, wish->n_places, sizeof(uint32_t));
    wish->stay = stay;
    return wish;
}

/** The first of the kinds (ended by NULL) that the scenario has; else a wish without places. */
static Throng__Wish *first_kind(briefing_t *briefing, const char *const *kinds)
{
    Throng__Wish *wish = wish_for(briefing, *kinds, -1);
    while (!wish->n_places && *++kinds)
        wish = wish_for(briefing, *kinds, -1);
    return wish;
}

static void describe_homes(briefing_t *briefing, Throng__Brief *brief)
{
    const thr_minds_t *minds = briefing->minds;
    const char *first_goal = THR_ITEM(briefing->scenario->goals, thr_goal_t, 0).entry.name;
    thr_bytes_t homes = {0};
    for (int32_t i = 0; i < THR_MAX(minds->home.count, 1); i++) {
        const Throng__Wish *wish =
            minds->home.count ? wish_for(briefing, THR_ITEM(minds->home, char *, i), -1)
                              : first_kind(briefing, (const char *[]){"hotel", "village", "parking",
                                                                      first_goal, NULL});
        thr_bytes_append(&homes, wish->places, wish->n_places * sizeof(uint32_t));
    }
    brief->n_homes = homes.count / sizeof(uint32_t);
    brief->homes = thr_arena_copy(briefing->arena, homes.items, homes.count, 1);
    free(homes.items);

    brief->n_listed_homes = minds->file ? (size_t)minds->people : 0;
    brief->listed_homes = thr_arena_alloc(briefing->arena, brief->n_listed_homes, sizeof(int32_t));
    for (size_t i = 0; i < brief->n_listed_homes; i++) {
        const char *home = THR_ITEM(*minds->file, thr_hiker_row_t, i).home;
        thr_places_called(briefing->scenario, home, &briefing->found);
        thr_indices_t found = briefing->found;
        brief->listed_homes[i] = *home && found.count ? found.items[i % found.count] : -1;
    }
}

static void describe_day(briefing_t *briefing, Throng__Brief *brief)
{
    thr_list_t day = briefing->minds->day;
    brief->wishes = thr_arena_alloc(briefing->arena, (size_t)day.count + 2, sizeof(void *));
    for (int32_t i = 0; i < day.count; i++)
        brief->wishes[brief->n_wishes++] = wish_for(briefing, THR_ITEM(day, char *, i), -1);
    if (day.count)
        return;
    Throng__Wish *aim =
        first_kind(briefing, (const char *[]){"peak", "viewpoint", "pass", "hut", NULL});
    if (!aim->n_places) {
        aim->places = thr_arena_alloc(briefing->arena, (size_t)briefing->scenario->goals.count,
                                      sizeof(uint32_t));
        for (; aim->n_places < (size_t)briefing->scenario->goals.count; aim->n_places++)
            aim->places[aim->n_places] = (uint32_t)aim->n_places;
    }
    brief->wishes[brief->n_wishes++] = aim;
    brief->wishes[brief->n_wishes++] =
        first_kind(briefing, (const char *[]){"restaurant", "hut", NULL});
}

static void describe_diaries(briefing_t *briefing, Throng__Brief *brief)
{
    thr_list_t rows = briefing->minds->activities ? *briefing->minds->activities : (thr_list_t){0};
    Throng__Diary **of_person = thr_alloc(brief->people, sizeof(void *));
    brief->diaries = thr_arena_alloc(briefing->arena, (size_t)rows.count, sizeof(void *));
    for (int32_t i = 0; i < rows.count; i++) {
        const thr_activity_row_t *row = &THR_ITEM(rows, thr_activity_row_t, i);
        Throng__Diary *diary = of_person[row->person];
        if (!diary) {
            diary = of_person[row->person] = THR_NEW(briefing->arena, throng__diary);
            diary->person = (uint32_t)row->person;
            diary->wishes = thr_arena_alloc(briefing->arena, THR_MOST_STOPS, sizeof(void *));
            brief->diaries[brief->n_diaries++] = diary;
        }
        diary->wishes[diary->n_wishes++] = wish_for(briefing, row->place, row->stay);
    }
    free(of_person);
}

static Throng__Cover *describe_cover(thr_arena_t *arena, thr_list_t patches)
{
    thr_raster_t grid =
        thr_grid_over(thr_land_cover_bounds(patches), MOST_COVER_SAMPLES, FINEST_COVER_CELL);
    size_t count = (size_t)grid.columns * (size_t)grid.rows;
    Throng__Cover *cover = THR_NEW(arena, throng__cover);
    cover->x = grid.origin.x;
    cover->y = grid.origin.y;
    cover->cell = grid.cell;
    cover->columns = (uint32_t)grid.columns;
    cover->rows = (uint32_t)grid.rows;
    cover->kinds = (ProtobufCBinaryData){count, thr_arena_alloc(arena, count, 1)};
    cover->heights = (ProtobufCBinaryData){count, thr_arena_alloc(arena, count, 1)};
    thr_land_cover_sample(patches, &grid, cover->kinds.data, cover->heights.data);
    return cover;
}

Throng__Brief *thr_describe_brief(thr_arena_t *arena, const thr_world_t *world, uint32_t day)
{
    briefing_t briefing = {arena, world->scenario, thr_minds_of(world->scenario)};
    Throng__Brief *brief = THR_NEW(arena, throng__brief);
    brief->day = day;
    brief->first_id = world->progress->next_id;
    brief->people = (uint32_t)briefing.minds->people;
    brief->explore = briefing.minds->explore;
    brief->memory = (uint32_t)briefing.minds->memory;
    brief->flex = briefing.minds->flex;
    brief->patience = briefing.minds->patience;
    Throng__Trait **traits[THR_TRAIT_COUNT] = {&brief->depart,   &brief->age,    &brief->speed,
                                               &brief->fitness,  &brief->views,  &brief->variety,
                                               &brief->solitude, &brief->effort, &brief->time};
    for (int i = 0; i < THR_TRAIT_COUNT; i++)
        *traits[i] = describe_trait(&briefing, i);
    describe_homes(&briefing, brief);
    describe_day(&briefing, brief);
    describe_diaries(&briefing, brief);
    if (thr_land_cover_of(world->scenario).count)
        brief->cover = describe_cover(arena, thr_land_cover_of(world->scenario));
    free(briefing.found.items);
    return brief;
}
