/* What the parts of the state machine share. */
#pragma once

#include "sim/states/machine.h"

/** A goal that an agent remembers. */
typedef struct {
    thr_fixed_t x, y;
    int32_t goal;
    int32_t is_set;
} thr_memory_t;

/** The column `choosing`. */
enum { THR_HAS_CHOSEN, THR_IS_CHOOSING, THR_IS_WAITING };

struct thr_machine {
    uint8_t *dismissed;
    uint32_t draw;  /* how many transitions the agent in hand has made in this step */
    int32_t origin; /* its state before them */

    thr_memory_t **memories; /* a column for each name that states remember goals under */
    int32_t memory_count;
    int32_t *memory_of; /* per state: a position among those, or -1 */

    /* Only where some goal has a capacity. */
    uint8_t *choosing; /* the agent stands until it has a goal */
    bool *contested;   /* per state: whether its choice is a global decision */
    int64_t *taken;    /* per goal, while choices are settled */
};

static inline const thr_state_t *thr_state_of(const thr_world_t *world, thr_row_t row)
{
    return &THR_ITEM(world->scenario->states, thr_state_t, world->agents.state[row]);
}

static inline const thr_element_t *thr_planner_of(const thr_world_t *world,
                                                  const thr_state_t *state)
{
    return state->planner ? state->planner : world->scenario->planner;
}

/** Calls an element's hook for entering or leaving, if it has one. The element may be NULL. */
void thr_call_hook(thr_world_t *world, const thr_element_t *element, thr_row_t row, bool entering);
/** The same for a list of elements. */
void thr_call_hooks(thr_world_t *world, thr_list_t elements, thr_row_t row, bool entering);

void thr_choices_attach(thr_world_t *world);
/** Chooses the goal of an agent that enters a state, or leaves that to thr_choices_settle(). */
void thr_choices_make(thr_world_t *world, thr_row_t row);
void thr_choices_settle(void *self, thr_world_t *world);
