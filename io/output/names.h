/* A result's lists of names, which say what the numbers in its tables stand for. */
#pragma once

#include "io/output/h5.h"
#include "sim/world/world.h"

/** Goes before the key of a scenario's section if the result has a list of its own by that name. */
#define THR_SECTION_PREFIX "section_"

bool thr_names_put(hid_t file, thr_arena_t *arena, const thr_world_t *world);

/** Brings `names/events` up to date in a file that another version may have begun. */
bool thr_names_renew(hid_t file);

/** Whether `names/events` has the names of the scenario's events, in place of the kinds of event.
 *  Results of Throng 0.1.0 are like that if their scenario has the section `events`. */
bool thr_names_lack_kinds(hid_t file);
