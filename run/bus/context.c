#include "run/bus/context.h"

#include <string.h>

#include "base/suggest.h"
#include "sim/people/checks.h"
#include "sim/people/create.h"
#include "sim/states/route.h"

#define LEAST_ROOM 0.01 /* m between a newcomer's centre and a wall */

enum { MAX_STOPS = 10000 };

bool thr_command_find_name(thr_list_t list, size_t size, const char *kind, const char *name,
                           int32_t *index, thr_error_t *error)
{
    const char *items = list.items;
    for (*index = 0; *index < list.count; ++*index)
        if (strcmp(((const thr_entry_t *)(items + (size_t)*index * size))->name, name) == 0)
            return true;
    thr_suggestion_t suggestion = {.typed = name};
    for (int32_t i = 0; i < list.count; i++)
        thr_suggest_offer(&suggestion, ((const thr_entry_t *)(items + (size_t)i * size))->name);
    return thr_misuse(error, "there is no %s '%.100s'; %s", kind, name,
                      list.count ? thr_suggest_advice(&suggestion) : "the scenario has none");
}

static int by_value(const void *a, const void *b)
{
    return THR_ORDER(*(const int64_t *)a, *(const int64_t *)b);
}

bool thr_command_pick(thr_command_context_t *c, const Throng__Who *who)
{
    int32_t state = -1;
    if (who && who->state[0] && !THR_COMMAND_FIND(c, state, who->state, &state))
        return false;
    if (!who || !(who->all || who->n_ids || who->region || state >= 0))
        return true;
    int64_t *ids = thr_arena_copy(c->arena, who->ids, who->n_ids, sizeof *ids);
    qsort(ids, who->n_ids, sizeof *ids, by_value);
    const Throng__Box *region = who->region;
    const thr_agents_t *agents = &c->world->agents;
    THR_ARRAY(thr_row_t) rows = {0};
    for (thr_row_t row = 0; row < c->world->table.count; row++) {
        if (who->n_ids && !bsearch(&agents->id[row], ids, who->n_ids, sizeof *ids, by_value))
            continue;
        if (region && !thr_box_has((thr_box_t){{region->min_x, region->min_y},
                                               {region->max_x, region->max_y}},
                                   thr_agent_position(agents, row)))
            continue;
        if (state < 0 || agents->state[row] == state)
            THR_PUSH(rows, row);
    }
    thr_arena_defer(c->arena, free, rows.items);
    c->rows = (thr_rows_t){rows.items, (int32_t)rows.count};
    return true;
}

int32_t *thr_command_find_goals(thr_command_context_t *c, char *const *names, size_t count)
{
    if (count < 1 || count > MAX_STOPS) {
        (void)thr_misuse(c->error, "a route has %zu goals; give it from 1 to %d", count, MAX_STOPS);
        return NULL;
    }
    int32_t *goals = thr_arena_alloc(c->arena, count, sizeof *goals);
    for (size_t i = 0; i < count; i++)
        if (!THR_COMMAND_FIND(c, goal, names[i], &goals[i]))
            return NULL;
    return goals;
}

bool thr_command_find_place(thr_command_context_t *c, const Throng__Point *point,
                            const thr_floor_t *floor, thr_vec_t *at)
{
    if (!point)
        return thr_misuse(c->error, "a place is missing; give its x and y");
    *at = (thr_vec_t){point->x, point->y};
    thr_crowd_t upstairs = {0};
    if (floor)
        upstairs = (thr_crowd_t){
            .ground = floor->area, .obstacles = floor->obstacles, .z = (float)floor->height};
    return (fabs(at->x) <= THR_COORDINATE_LIMIT && fabs(at->y) <= THR_COORDINATE_LIMIT &&
            thr_has_room(c->world->scenario, floor ? &upstairs : NULL, *at, LEAST_ROOM)) ||
           thr_misuse(c->error,
                      "nobody can stand at (%.10g, %.10g); choose a point inside the area", at->x,
                      at->y);
}

/* The routes' own states mean nothing to somebody who has no route. */
bool thr_command_find_state_to_enter(thr_command_context_t *c, const char *name, int32_t *state)
{
    return THR_COMMAND_FIND(c, state, name, state) &&
           (*state < thr_route_state(c->world->scenario, THR_ROUTE_READY) ||
            thr_misuse(c->error, "the state '%s' belongs to routes; give a route instead", name));
}

void thr_command_count_stranded(thr_command_context_t *c, thr_rows_t rows, const int32_t *goals,
                                int32_t count)
{
    for (int32_t i = 0; i < rows.count; i++)
        c->stranded += !thr_people_can_follow(c->world, rows.items[i], goals, count);
}
