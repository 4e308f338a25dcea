/* Commands that give each of many people their own value. All values are checked before any is
 * set, also those of people who are on other ranks or in none. */
#include <inttypes.h>

#include "run/bus/context.h"
#include "sim/behavior/property.h"
#include "sim/states/machine.h"
#include "sim/states/route.h"
#include "sim/states/steered.h"

#define MOST_SPEED 1e6 /* m/s */

typedef struct {
    int64_t id;
    size_t item;
} entry_t;

static int by_id(const void *a, const void *b)
{
    return THR_ORDER(((const entry_t *)a)->id, ((const entry_t *)b)->id);
}

static bool has_one_each(thr_command_context_t *c, size_t ids, size_t items, const char *name)
{
    return ids == items ||
           thr_misuse(c->error, "there are %zu ids and %zu %s; give one for each id", ids, items,
                      name);
}

/* Fills c->rows, and returns for each of them its place among the ids; NULL if one comes twice. */
static const size_t *pick_each(thr_command_context_t *c, const int64_t *ids, size_t count)
{
    entry_t *entries = thr_arena_alloc(c->arena, count + 1, sizeof *entries);
    for (size_t i = 0; i < count; i++)
        entries[i] = (entry_t){ids[i], i};
    qsort(entries, count, sizeof *entries, by_id);
    for (size_t i = 1; i < count; i++)
        if (entries[i].id == entries[i - 1].id) {
            (void)thr_misuse(c->error, "the id %" PRId64 " comes twice; give it once",
                             entries[i].id);
            return NULL;
        }
    thr_row_t *rows = thr_arena_alloc(c->arena, count + 1, sizeof *rows);
    size_t *items = thr_arena_alloc(c->arena, count + 1, sizeof *items);
    c->rows = (thr_rows_t){rows, 0};
    for (thr_row_t row = 0; row < c->world->table.count; row++) {
        const entry_t *found =
            bsearch(&(entry_t){c->world->agents.id[row]}, entries, count, sizeof *entries, by_id);
        if (found) {
            items[c->rows.count] = found->item;
            rows[c->rows.count++] = row;
        }
    }
    return items;
}

static thr_rows_t one_row(const thr_command_context_t *c, int32_t index)
{
    return (thr_rows_t){&c->rows.items[index], 1};
}

bool thr_command_set_velocity(thr_command_context_t *c, const Throng__SetVelocity *command)
{
    if (!has_one_each(c, command->n_ids, command->n_vx, "values of vx") ||
        !has_one_each(c, command->n_ids, command->n_vy, "values of vy"))
        return false;
    for (size_t i = 0; i < command->n_ids; i++)
        if (fabs(command->vx[i]) > MOST_SPEED || fabs(command->vy[i]) > MOST_SPEED)
            return thr_misuse(c->error, "nobody walks at (%g, %g); give metres per second",
                              command->vx[i], command->vy[i]);
    const size_t *items = pick_each(c, command->ids, command->n_ids);
    if (!items)
        return false;
    thr_given_velocity_t *given = thr_steered_bind(c->world);
    for (int32_t i = 0; i < c->rows.count; i++)
        given[c->rows.items[i]] =
            thr_given_velocity((thr_vec_t){command->vx[items[i]], command->vy[items[i]]});
    return true;
}

bool thr_command_release(thr_command_context_t *c, const Throng__Release *command)
{
    if (!thr_command_pick(c, command->who))
        return false;
    thr_given_velocity_t *given = thr_steered(c->world);
    for (int32_t i = 0; given && i < c->rows.count; i++)
        given[c->rows.items[i]] = (thr_given_velocity_t){0};
    return true;
}

bool thr_command_set_values(thr_command_context_t *c, const Throng__SetValues *command)
{
    if (!has_one_each(c, command->n_ids, command->n_values, "values"))
        return false;
    for (size_t i = 0; i < command->n_values; i++)
        if (!thr_property_set(c->world, command->name, (thr_rows_t){0}, command->values[i],
                              c->error))
            return false;
    const size_t *items = pick_each(c, command->ids, command->n_ids);
    for (int32_t i = 0; items && i < c->rows.count; i++)
        thr_property_set(c->world, command->name, one_row(c, i), command->values[items[i]],
                         c->error);
    return items != NULL;
}

static bool find_choice(thr_command_context_t *c, const Throng__SetGoals *command, size_t item,
                        thr_choice_t *choice)
{
    *choice = (thr_choice_t){.goal = THR_OWN_POINT};
    if (command->n_goals)
        return THR_COMMAND_FIND(c, goal, command->goals[item], &choice->goal);
    Throng__Point point = {.x = command->x[item], .y = command->y[item]};
    return thr_command_find_place(c, &point, NULL, &choice->point);
}

bool thr_command_set_goals(thr_command_context_t *c, const Throng__SetGoals *command)
{
    size_t count = command->n_ids;
    if (command->n_goals && (command->n_x || command->n_y))
        return thr_misuse(c->error, "there are both goals and points; give one of them");
    if (command->n_goals ? !has_one_each(c, count, command->n_goals, "goals")
                         : !has_one_each(c, count, command->n_x, "values of x") ||
                               !has_one_each(c, count, command->n_y, "values of y"))
        return false;
    thr_choice_t *choices = thr_arena_alloc(c->arena, count, sizeof *choices);
    for (size_t i = 0; i < count; i++)
        if (!find_choice(c, command, i, &choices[i]))
            return false;
    const size_t *items = pick_each(c, command->ids, count);
    for (int32_t i = 0; items && i < c->rows.count; i++) {
        if (command->n_goals)
            thr_command_count_stranded(c, one_row(c, i), &choices[items[i]].goal, 1);
        thr_machine_set_goal(c->world, c->rows.items[i], choices[items[i]]);
    }
    return items != NULL;
}

bool thr_command_set_states(thr_command_context_t *c, const Throng__SetStates *command)
{
    if (!has_one_each(c, command->n_ids, command->n_states, "states"))
        return false;
    int32_t *states = thr_arena_alloc(c->arena, command->n_states, sizeof *states);
    for (size_t i = 0; i < command->n_states; i++)
        if (!thr_command_find_state_to_enter(c, command->states[i], &states[i]))
            return false;
    const size_t *items = pick_each(c, command->ids, command->n_ids);
    for (int32_t i = 0; items && i < c->rows.count; i++)
        thr_machine_enter(c->world, c->rows.items[i], states[items[i]]);
    return items != NULL;
}

bool thr_command_set_routes(thr_command_context_t *c, const Throng__SetRoutes *command)
{
    size_t count = command->n_ids;
    if (!has_one_each(c, count, command->n_routes, "routes"))
        return false;
    struct {
        const int32_t *goals;
        int32_t length, route;
    } *ways = thr_arena_alloc(c->arena, count, sizeof *ways);
    for (size_t i = 0; i < count; i++) {
        const Throng__Stops *stops = command->routes[i];
        ways[i].goals = thr_command_find_goals(c, stops->goals, stops->n_goals);
        ways[i].length = (int32_t)stops->n_goals;
        if (!ways[i].goals)
            return false;
    }
    const size_t *items = pick_each(c, command->ids, count);
    if (!items)
        return false;
    for (size_t i = 0; i < count; i++)
        ways[i].route = thr_route_add(c->world, ways[i].goals, ways[i].length);
    for (int32_t i = 0; i < c->rows.count; i++) {
        thr_command_count_stranded(c, one_row(c, i), ways[items[i]].goals, ways[items[i]].length);
        thr_route_follow(c->world, c->rows.items[i], ways[items[i]].route);
    }
    return true;
}
