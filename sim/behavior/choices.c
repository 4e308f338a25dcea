/* Choosing goals. Where goals have a capacity, all ranks repeat all choices in id order. */
#include <string.h>

#include "sim/behavior/machine_private.h"
#include "sim/behavior/route.h"

static const thr_goal_t *goal_at(const thr_world_t *world, int32_t goal)
{
    return &THR_ITEM(world->scenario->goals, thr_goal_t, goal);
}

bool thr_goal_has_room(const thr_world_t *world, int32_t goal)
{
    int64_t capacity = goal_at(world, goal)->capacity;
    return capacity == 0 || world->machine->taken[goal] < capacity;
}

static void write_goal(thr_world_t *world, thr_row_t row, thr_choice_t choice)
{
    if (choice.goal >= 0) {
        const thr_goal_t *goal = goal_at(world, choice.goal);
        choice.point = thr_add(goal->shape->centre, thr_goal_shift(world, goal));
    }
    world->agents.goal[row] = choice.goal;
    world->agents.goal_x[row] = thr_to_fixed(choice.point.x);
    world->agents.goal_y[row] = thr_to_fixed(choice.point.y);
}

void thr_machine_set_goal(thr_world_t *world, thr_row_t row, thr_choice_t choice)
{
    const thr_element_t *planner = thr_planner_of(world, thr_state_of(world, row));
    thr_call_hook(world, planner, row, false);
    write_goal(world, row, choice);
    if (world->machine->choosing)
        world->machine->choosing[row] = 0;
    thr_call_hook(world, planner, row, true);
}

static thr_chooser_t describe(thr_world_t *world, thr_row_t row)
{
    const thr_agents_t *agents = &world->agents;
    return (thr_chooser_t){
        .id = agents->id[row],
        .position = thr_agent_position(agents, row),
        .z = agents->z[row],
        .radius = agents->radius[row],
        .speed = agents->speed[row],
        .state = agents->state[row],
        .stop = thr_route_stop(world, row),
        .draw = world->machine->draw,
        .goal = agents->goal[row],
        .goal_point = {thr_to_metres(agents->goal_x[row]), thr_to_metres(agents->goal_y[row])}};
}

static thr_choice_t choose(thr_world_t *world, const thr_chooser_t *who)
{
    const thr_element_t *selector = THR_ITEM(world->scenario->states, thr_state_t, who->state).goal;
    const thr_selector_ops_t *ops = selector->type->ops;
    return ops->choose(thr_self(world, selector), world, who);
}

void thr_choices_make(thr_world_t *world, thr_row_t row)
{
    struct thr_machine *machine = world->machine;
    thr_chooser_t who = describe(world, row);
    bool waits = machine->contested && machine->contested[who.state];
    if (machine->choosing)
        machine->choosing[row] = waits;
    thr_choice_t choice = waits ? (thr_choice_t){THR_NO_GOAL_FREE} : choose(world, &who);
    if (choice.goal == THR_NO_GOAL_FREE)
        choice = (thr_choice_t){THR_OWN_POINT, who.position};
    write_goal(world, row, choice);
}

static void count_taken(thr_world_t *world)
{
    int64_t *taken = world->machine->taken;
    size_t goal_count = (size_t)world->scenario->goals.count;
    memset(taken, 0, goal_count * sizeof *taken);
    for (thr_row_t row = 0; row < world->table.count; row++)
        if (world->agents.goal[row] >= 0 && !world->machine->dismissed[row])
            taken[world->agents.goal[row]]++;
    world->team->sum(world->team, taken, goal_count);
}

typedef struct {
    thr_chooser_t who;
    int32_t rank;
    thr_row_t row;
} request_t;

void thr_choices_settle(void *self, thr_world_t *world)
{
    struct thr_machine *machine = self;
    thr_bytes_t bytes = {0};
    machine->draw = 0;
    for (thr_row_t row = 0; row < world->table.count; row++)
        if (machine->choosing[row])
            thr_bytes_append(&bytes, &(request_t){describe(world, row), world->team->rank, row},
                             sizeof(request_t));
    size_t count = thr_team_requests(world->team, &bytes, sizeof(request_t));
    if (count > 0)
        count_taken(world);
    const request_t *requests = (const request_t *)bytes.items;
    for (size_t i = 0; requests && i < count; i++) {
        thr_choice_t choice = choose(world, &requests[i].who);
        if (choice.goal >= 0)
            machine->taken[choice.goal]++;
        if (choice.goal != THR_NO_GOAL_FREE && requests[i].rank == world->team->rank)
            thr_machine_set_goal(world, requests[i].row, choice);
    }
    free(bytes.items);
}

static bool is_contested(const thr_world_t *world, const thr_element_t *selector)
{
    const thr_selector_ops_t *ops = selector->type->ops;
    thr_list_t goals = ops->candidates ? ops->candidates(selector->config) : (thr_list_t){0};
    for (int32_t i = 0; i < goals.count; i++)
        if (goal_at(world, THR_ITEM(goals, int32_t, i))->capacity > 0)
            return true;
    return false;
}

void thr_choices_attach(thr_world_t *world)
{
    const thr_scenario_t *scenario = world->scenario;
    struct thr_machine *machine = world->machine;
    bool any_capacity = false;
    for (int32_t goal = 0; goal < scenario->goals.count; goal++)
        any_capacity |= goal_at(world, goal)->capacity > 0;
    if (!any_capacity)
        return;
    machine->taken = thr_arena_alloc(&world->arena, (size_t)scenario->goals.count, sizeof(int64_t));
    machine->contested =
        thr_arena_alloc(&world->arena, (size_t)scenario->states.count, sizeof(bool));
    for (int32_t s = 0; s < scenario->states.count; s++)
        machine->contested[s] =
            is_contested(world, THR_ITEM(scenario->states, thr_state_t, s).goal);
    thr_table_bind(&world->table, (thr_component_t){"choosing", 1, THR_MIGRATED},
                   &machine->choosing);
    thr_world_add_system(world, (thr_system_t){"choices", THR_PHASE_BEHAVE, thr_choices_settle,
                                               machine, .writes = "goal", .after = "transitions",
                                               .at_start = true});
}
