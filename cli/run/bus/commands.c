/* Applies commands to the world. Each is checked in full first, from what all ranks know alike. */
#include <inttypes.h>
#include <string.h>

#include "base/suggest.h"
#include "cli/run/bus/state.h"
#include "sim/behavior/events.h"
#include "sim/behavior/machine.h"
#include "sim/behavior/property.h"
#include "sim/behavior/route.h"
#include "sim/nav/floors.h"
#include "sim/people/create.h"

#define LEAST_ROOM 0.01 /* m between a newcomer's centre and a wall */

#define KEEP_OPEN "keep_open" /* a resource, once that command has come */

enum { MAX_STOPS = 10000 };

typedef struct {
    thr_world_t *world;
    thr_arena_t *arena;
    thr_error_t *error;
    thr_rows_t rows; /* those whom the command picks */
} context_t;

static bool find_name(thr_list_t list, size_t size, const char *kind, const char *name,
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

#define FIND(c, kind, name, index)                                                                 \
    find_name((c)->world->scenario->kind##s, sizeof(thr_##kind##_t), #kind, name, index, (c)->error)

static int by_value(const void *a, const void *b)
{
    return THR_ORDER(*(const int64_t *)a, *(const int64_t *)b);
}

static bool pick(context_t *c, const Throng__Who *who)
{
    int32_t state = -1;
    if (who && who->state[0] && !FIND(c, state, who->state, &state))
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

static int32_t *find_goals(context_t *c, char *const *names, size_t count)
{
    if (count < 1 || count > MAX_STOPS) {
        (void)thr_misuse(c->error, "a route has %zu goals; give it from 1 to %d", count, MAX_STOPS);
        return NULL;
    }
    int32_t *goals = thr_arena_alloc(c->arena, count, sizeof *goals);
    for (size_t i = 0; i < count; i++)
        if (!FIND(c, goal, names[i], &goals[i]))
            return NULL;
    return goals;
}

static bool find_place(context_t *c, const Throng__Point *point, const thr_floor_t *floor,
                       thr_vec_t *at)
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

static bool set_route(context_t *c, const Throng__SetRoute *command)
{
    const int32_t *goals = find_goals(c, command->goals, command->n_goals);
    if (!goals || !pick(c, command->who))
        return false;
    int32_t route = thr_route_add(c->world, goals, (int32_t)command->n_goals);
    for (int32_t i = 0; i < c->rows.count; i++)
        thr_route_follow(c->world, c->rows.items[i], route);
    return true;
}

static bool set_goal(context_t *c, const Throng__SetGoal *command)
{
    thr_choice_t choice = {.goal = THR_OWN_POINT};
    if (command->point && command->goal[0])
        return thr_misuse(c->error, "there is both a goal and a point; give one");
    if (!(command->point ? find_place(c, command->point, NULL, &choice.point)
                         : FIND(c, goal, command->goal, &choice.goal)) ||
        !pick(c, command->who))
        return false;
    for (int32_t i = 0; i < c->rows.count; i++)
        thr_machine_set_goal(c->world, c->rows.items[i], choice);
    return true;
}

/* The routes' own states mean nothing to somebody who has no route. */
static bool find_state_to_enter(context_t *c, const char *name, int32_t *state)
{
    return FIND(c, state, name, state) &&
           (*state < thr_route_state(c->world->scenario, THR_ROUTE_READY) ||
            thr_misuse(c->error, "the state '%s' belongs to routes; give a route instead", name));
}

static bool set_state(context_t *c, const Throng__SetState *command)
{
    int32_t state = -1;
    if (!find_state_to_enter(c, command->state, &state) || !pick(c, command->who))
        return false;
    for (int32_t i = 0; i < c->rows.count; i++)
        thr_machine_enter(c->world, c->rows.items[i], state);
    return true;
}

static bool remove_people(context_t *c, const Throng__Remove *command)
{
    if (!pick(c, command->who))
        return false;
    for (int32_t i = 0; i < c->rows.count; i++)
        thr_machine_dismiss(c->world, c->rows.items[i]);
    return true;
}

static bool set_properties(context_t *c, const Throng__Newcomer *given, thr_rows_t rows)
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

static bool find_floor(context_t *c, const char *name, const thr_floor_t **floor)
{
    thr_list_t floors = thr_floors(c->world->scenario);
    int32_t index = 0;
    if (name[0] && !find_name(floors, sizeof **floor, "floor", name, &index, c->error))
        return false;
    *floor = floors.count ? &THR_ITEM(floors, thr_floor_t, index) : NULL;
    return true;
}

static bool admit(context_t *c, const Throng__Newcomer *given, arrival_t *arrival)
{
    thr_newcomer_t *person = &arrival->person;
    *person = (thr_newcomer_t){.crowd = -1, .profile = -1, .state = -1, .route = -1};
    if (!given->state[0] == !given->n_route)
        return thr_misuse(c->error, "a newcomer needs either a route or a state; give one of them");
    arrival->goals = given->n_route ? find_goals(c, given->route, given->n_route) : NULL;
    return (given->n_route ? arrival->goals != NULL
                           : find_state_to_enter(c, given->state, &person->state)) &&
           find_floor(c, given->floor, &arrival->floor) &&
           find_place(c, given->at, arrival->floor, &person->position) &&
           (!given->profile[0] || FIND(c, profile, given->profile, &person->profile)) &&
           set_properties(c, given, (thr_rows_t){0});
}

typedef struct {
    context_t *context;
    const Throng__Newcomer *given;
    const thr_floor_t *floor;
} outfit_t;

static void fit_out(void *self, thr_world_t *world, thr_rows_t rows)
{
    const outfit_t *outfit = self;
    set_properties(outfit->context, outfit->given, rows);
    if (outfit->floor)
        world->agents.z[rows.items[0]] = (float)outfit->floor->height;
}

/* What is given must be there before the other observers, and the first state, see the person. */
static void create(context_t *c, const Throng__Newcomer *given, const arrival_t *arrival)
{
    thr_observers_t *observers = &c->world->on_created;
    size_t others = observers->count * sizeof *observers->items;
    THR_PUSH(*observers, (thr_observer_t){0});
    memmove(observers->items + 1, observers->items, others);
    outfit_t outfit = {c, given, arrival->floor};
    observers->items[0] = (thr_observer_t){fit_out, &outfit};
    thr_people_create(c->world, &arrival->person, 1);
    memmove(observers->items, observers->items + 1, others);
    observers->count--;
}

static bool spawn(context_t *c, const Throng__Spawn *command, Throng__Reply *reply)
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

static bool change_people(context_t *c, const Throng__Command *command, Throng__Reply *reply)
{
    switch (command->action_case) {
    case THRONG__COMMAND__ACTION_SET_ROUTE:
        return set_route(c, command->set_route);
    case THRONG__COMMAND__ACTION_SET_GOAL:
        return set_goal(c, command->set_goal);
    case THRONG__COMMAND__ACTION_SET_STATE:
        return set_state(c, command->set_state);
    case THRONG__COMMAND__ACTION_SET_PROPERTY:
        return pick(c, command->set_property->who) &&
               thr_property_set(c->world, command->set_property->name, c->rows,
                                command->set_property->value, c->error);
    case THRONG__COMMAND__ACTION_SPAWN:
        return spawn(c, command->spawn, reply);
    case THRONG__COMMAND__ACTION_REMOVE:
        return remove_people(c, command->remove);
    case THRONG__COMMAND__ACTION_SET_HIKE:
        return thr_misuse(c->error, "this scenario has no trails; give a route instead");
    default:
        return thr_misuse(c->error, "this run does not know that command; use a newer Throng");
    }
}

static bool apply_built_in(thr_bus_t *bus, context_t *c, const Throng__Command *command,
                           Throng__Reply *reply)
{
    switch (command->action_case) {
    case THRONG__COMMAND__ACTION_SET_OPEN:
        return thr_misuse(c->error,
                          "there is no door, link or lift '%.100s'; use a name from the "
                          "scenario",
                          command->set_open->name);
    case THRONG__COMMAND__ACTION_FIRE:
        return thr_events_fire(c->world, command->fire->event, c->error);
    case THRONG__COMMAND__ACTION_KEEP_OPEN:
        c->world->keep_open = command->keep_open->on;
        thr_world_resource(c->world, KEEP_OPEN, THR_REPLICATED, 1)->bytes.items[0] =
            c->world->keep_open;
        return true;
    case THRONG__COMMAND__ACTION_STOP:
        bus->is_stopping = true;
        c->world->signals |= THR_SIGNAL_STOP;
        return true;
    case THRONG__COMMAND__ACTION_CHECKPOINT:
        if (!thr_option(bus->run->arguments, "checkpoint"))
            return thr_misuse(c->error,
                              "this run keeps no checkpoints; start it with --checkpoint");
        c->world->signals |= THR_SIGNAL_CHECKPOINT;
        return true;
    case THRONG__COMMAND__ACTION_SEEK:
        return thr_misuse(c->error, "a live run cannot seek; record it, and play the recording");
    case THRONG__COMMAND__ACTION_INSPECT:
        reply->person = thr_bus_person(c->world, command->inspect->id, c->arena);
        return reply->person ||
               thr_misuse(c->error, "nobody with the id %" PRId64 " is in the world now",
                          command->inspect->id);
    default:
        return change_people(c, command, reply);
    }
}

void thr_bus_recall_commands(thr_world_t *world)
{
    for (size_t i = 0; i < world->resources.count; i++) {
        const thr_resource_t *resource = world->resources.items[i];
        if (strcmp(resource->name, KEEP_OPEN) == 0 && resource->bytes.count)
            world->keep_open = resource->bytes.items[0];
    }
}

bool thr_command_changes_world(const Throng__Command *command)
{
    return command->action_case && command->action_case < THRONG__COMMAND__ACTION_PAUSE;
}

int64_t thr_bus_apply(thr_bus_t *bus, const Throng__Command *command, Throng__Reply *reply,
                      thr_arena_t *arena)
{
    thr_error_t error = {0};
    context_t context = {bus->run->world, arena, &error};
    throng__reply__init(reply);
    reply->step = context.world->step;
    thr_verdict_t verdict = THR_NOT_MINE;
    if (bus->is_ending && command->action_case != THRONG__COMMAND__ACTION_INSPECT) {
        reply->error = "the run has ended";
        return 0;
    }
    for (size_t i = 0; i < bus->extensions.count && verdict == THR_NOT_MINE; i++) {
        const thr_bus_extension_t *extension = &bus->extensions.items[i];
        if (extension->apply && thr_command_changes_world(command))
            verdict = extension->apply(extension->self, context.world, command, reply, &error);
    }
    if (verdict == THR_APPLIED ||
        (verdict == THR_NOT_MINE && apply_built_in(bus, &context, command, reply)))
        return context.rows.count;
    reply->error = thr_arena_print(arena, "%s", error.text[0] ? error.text : "it was refused");
    return 0;
}
