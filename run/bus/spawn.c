/* The command that adds people. */
#include <string.h>

#include "run/bus/context.h"
#include "sim/behavior/property.h"
#include "sim/people/checks.h"
#include "sim/people/create.h"
#include "sim/states/route.h"

static bool set_properties(thr_command_context_t *c, const Throng__Newcomer *given, thr_rows_t rows)
{
    for (size_t i = 0; i < given->n_properties; i++)
        if (!thr_property_set(c->world, given->properties[i]->name, rows,
                              given->properties[i]->value, c->error))
            return false;
    return true;
}

typedef struct {
    thr_newcomer_t person;
    const int32_t *goals;     /* or NULL */
    const thr_floor_t *floor; /* or NULL */
} arrival_t;

static bool find_floor(thr_command_context_t *c, const char *name, const thr_floor_t **floor)
{
    thr_list_t floors = thr_floors(c->world->scenario);
    int32_t index = 0;
    if (name[0] && !thr_command_find_name(floors, sizeof **floor, "floor", name, &index, c->error))
        return false;
    *floor = floors.count ? &THR_ITEM(floors, thr_floor_t, index) : NULL;
    return true;
}

static bool admit(thr_command_context_t *c, const Throng__Newcomer *given, arrival_t *arrival)
{
    thr_newcomer_t *person = &arrival->person;
    *person = (thr_newcomer_t){.crowd = -1, .profile = -1, .state = -1, .route = -1};
    if (!given->state[0] == !given->n_route)
        return thr_misuse(c->error, "a newcomer needs either a route or a state; give one of them");
    arrival->goals =
        given->n_route ? thr_command_find_goals(c, given->route, given->n_route) : NULL;
    return (given->n_route ? arrival->goals != NULL
                           : thr_command_find_state_to_enter(c, given->state, &person->state)) &&
           find_floor(c, given->floor, &arrival->floor) &&
           thr_command_find_place(c, given->at, arrival->floor, &person->position) &&
           (!given->profile[0] || THR_COMMAND_FIND(c, profile, given->profile, &person->profile)) &&
           set_properties(c, given, (thr_rows_t){0});
}

typedef struct {
    thr_command_context_t *context;
    const Throng__Newcomer *given;
    const arrival_t *arrival;
} outfit_t;

static void fit_out(void *self, thr_world_t *world, thr_rows_t rows)
{
    const outfit_t *outfit = self;
    const arrival_t *arrival = outfit->arrival;
    set_properties(outfit->context, outfit->given, rows);
    if (arrival->floor)
        world->agents.z[rows.items[0]] = (float)arrival->floor->height;
    outfit->context->stranded += !thr_people_can_follow(world, rows.items[0], arrival->goals,
                                                        (int32_t)outfit->given->n_route);
}

/* What is given must be there before the other observers, and the first state, see the person. */
static void create(thr_command_context_t *c, const Throng__Newcomer *given,
                   const arrival_t *arrival)
{
    thr_observers_t *observers = &c->world->on_created;
    size_t others = observers->count * sizeof *observers->items;
    THR_PUSH(*observers, (thr_observer_t){0});
    memmove(observers->items + 1, observers->items, others);
    outfit_t outfit = {c, given, arrival};
    observers->items[0] = (thr_observer_t){fit_out, &outfit};
    thr_people_create(c->world, &arrival->person, 1);
    memmove(observers->items, observers->items + 1, others);
    observers->count--;
}

bool thr_command_spawn(thr_command_context_t *c, const Throng__Spawn *command, Throng__Reply *reply)
{
    thr_world_t *world = c->world;
    arrival_t *arrivals = thr_arena_alloc(c->arena, command->n_people, sizeof *arrivals);
    for (size_t i = 0; i < command->n_people; i++)
        if (!admit(c, command->people[i], &arrivals[i]))
            return false;
    reply->first_id = world->progress->next_id;
    reply->count = (int64_t)command->n_people;
    for (size_t i = 0; i < command->n_people; i++) {
        thr_newcomer_t *person = &arrivals[i].person;
        person->id = world->progress->next_id++;
        if (arrivals[i].goals)
            person->route =
                thr_route_add(world, arrivals[i].goals, (int32_t)command->people[i]->n_route);
        if (thr_world_owns(world, person->position))
            create(c, command->people[i], &arrivals[i]);
    }
    return true;
}
