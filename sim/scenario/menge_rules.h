#pragma once

#include "sim/scenario/scenario.h"

/** Whether the scenario has both settings that every Menge project gets, and so keeps Menge's rules
 *  where they differ from ours: `reached` ignores walls, and no event is waited for. */
static inline bool thr_keeps_menge_rules(const thr_scenario_t *scenario)
{
    return !scenario->walls_hide && !scenario->unstick;
}
