#include "sim/world/world.h"

const char *const thr_event_names[THR_EVENT_KIND_COUNT] = {
    "created",      "left",      "state_changed", "goal_reached", "line_crossed",
    "link_entered", "link_left", "congestion",    "perception",   "encounter"};

void thr_event_emit(thr_world_t *world, thr_event_kind_t kind, thr_row_t row, int32_t subject,
                    double value)
{
    if (!world->events.wanted)
        return;
    thr_vec_t at = thr_agent_position(&world->agents, row);
    THR_PUSH(world->events.list,
             (thr_event_t){world->step, world->agents.id[row], kind, subject, value, at.x, at.y});
}
