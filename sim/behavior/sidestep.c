/* The modifier `sidestep`: whoever has got nowhere for long tries other directions.
 *
 * Unlike the scenario's `unstick`, it leaves a crowd that still moves exactly as it is. Equals who
 * block each other may also draw lots for the right of way. That extra priority is there only from
 * planning to the move, so actions and output see the person's own. */
#include "sim/states/steps.h"

#define LEAST_WISH 0.05F /* m/s */
#define LEAST_TURN 30.0  /* degrees to the right */
#define WIDEST_TURN 90.0
enum { SPELLS_TO_THE_RIGHT = 6 }; /* of `after` seconds each */

/** A column: where the person last made headway, and how long ago. */
typedef struct {
    int32_t x, y; /* the low bits of the position */
    int32_t seconds;
    int32_t insists_in; /* the state in which it was deadlocked, plus 1 */
} halt_t;

typedef struct {
    thr_row_t row;
    float priority;
} raised_t;

typedef struct {
    int32_t after;
    double headway, insist;

    uint64_t purpose;
    halt_t *halts;
    float *priority;
    THR_ARRAY(raised_t) raised;
} sidestep_t;

static const thr_param_t params[] = {
    {THR_FIELD(sidestep_t, after, THR_INT), "15", "s", "Time without headway before it begins", 1,
     1e6},
    {THR_FIELD(sidestep_t, headway, THR_NUMBER), "0.3", "m", "Getting this far is headway", 0.001,
     100},
    {THR_FIELD(sidestep_t, insist, THR_NUMBER), "0", NULL,
     "The most that their priority then rises, by lot, while they stay in the state", 0, 1000},
    {0},
};

static bool is_trying(const thr_world_t *world, thr_row_t row)
{
    return world->agents.want_speed[row] > LEAST_WISH &&
           !THR_ITEM(world->scenario->states, thr_state_t, world->agents.state[row]).final;
}

static void count_second(const sidestep_t *sidestep, const thr_world_t *world, thr_row_t row)
{
    halt_t *halt = &sidestep->halts[row];
    int32_t x = (int32_t)(uint32_t)world->agents.x[row];
    int32_t y = (int32_t)(uint32_t)world->agents.y[row];
    thr_vec_t gone = {thr_grid_offset(halt->x, x), thr_grid_offset(halt->y, y)};
    if (thr_length(gone) >= sidestep->headway || !is_trying(world, row))
        *halt = (halt_t){x, y, 0, halt->insists_in};
    else
        halt->seconds++;
    int32_t state = world->agents.state[row] + 1;
    bool insists = halt->seconds >= sidestep->after || halt->insists_in == state;
    halt->insists_in = insists ? state : 0;
}

static void turn_aside(const sidestep_t *sidestep, thr_world_t *world, thr_row_t row,
                       int64_t second)
{
    thr_agents_t *agents = &world->agents;
    thr_random_t random =
        thr_random((uint64_t)world->scenario->seed, sidestep->purpose, agents->id[row], second);
    double degrees = LEAST_TURN + (WIDEST_TURN - LEAST_TURN) * thr_random_uniform(&random);
    /* A wall may be on the right, so whoever is still stuck much later tries each side in turn. */
    int32_t spell = sidestep->halts[row].seconds / sidestep->after;
    if (spell >= SPELLS_TO_THE_RIGHT && spell % 2 == 0)
        degrees = -degrees;
    thr_vec_t want = {agents->want_x[row], agents->want_y[row]};
    if (thr_random_uniform(&random) < 0.5) /* the way ahead may have opened */
        thr_agent_want(agents, row, thr_rotate(want, thr_direction(-degrees * THR_DEGREE)),
                       agents->want_speed[row]);
}

static void raise_priority(sidestep_t *sidestep, const thr_world_t *world, thr_row_t row)
{
    thr_random_t random =
        thr_random((uint64_t)world->scenario->seed, ~sidestep->purpose, world->agents.id[row], 0);
    THR_PUSH(sidestep->raised, (raised_t){row, sidestep->priority[row]});
    sidestep->priority[row] += (float)(sidestep->insist * thr_random_uniform(&random));
}

static void restore_priorities(void *self, thr_world_t *world)
{
    (void)world;
    sidestep_t *sidestep = self;
    for (size_t i = 0; i < sidestep->raised.count; i++)
        sidestep->priority[sidestep->raised.items[i].row] = sidestep->raised.items[i].priority;
    sidestep->raised.count = 0;
}

static void steer(void *self, thr_world_t *world, thr_rows_t rows)
{
    sidestep_t *sidestep = self;
    int64_t per_second = thr_steps_in(world, 1);
    if (world->step % per_second == 0 && world->step > 0)
        for (int32_t i = 0; i < rows.count; i++)
            count_second(sidestep, world, rows.items[i]);
    for (int32_t i = 0; i < rows.count; i++)
        if (sidestep->halts[rows.items[i]].seconds >= sidestep->after)
            turn_aside(sidestep, world, rows.items[i], world->step / per_second);
    for (int32_t i = 0; sidestep->insist > 0 && i < rows.count; i++)
        if (sidestep->halts[rows.items[i]].insists_in)
            raise_priority(sidestep, world, rows.items[i]);
}

static void release(void *self)
{
    free(((sidestep_t *)self)->raised.items);
}

static bool attach(void *self, const thr_element_t *element, thr_world_t *world, thr_error_t *error)
{
    (void)error;
    sidestep_t *sidestep = self;
    sidestep->purpose = element->purpose;
    thr_table_bind(&world->table, (thr_component_t){"halt", sizeof(halt_t), THR_MIGRATED},
                   &sidestep->halts);
    if (sidestep->insist > 0) {
        thr_property_bind(world, "priority", &sidestep->priority);
        thr_arena_defer(&world->arena, release, sidestep);
        thr_world_add_system(
            world, (thr_system_t){"sidestep", THR_PHASE_MOVE, restore_priorities, sidestep});
    }
    return true;
}

static const thr_element_type_t elements[] = {
    {"modifier", "sidestep", "Ends deadlocks: those who get nowhere for long try to the side",
     .record = {sizeof(sidestep_t), params}, .ops = &(const thr_steering_ops_t){.steer = steer},
     .attach = attach},
    {0},
};

const thr_module_t thr_module_sidestep = {"sidestep", elements};
