/* A module's memory on disk: FOLDER/NAME.DAY.memory is what it knew as that day began. The file of
 * the day before stays until the next is whole, so a day that was cut short can be repeated. */
#pragma once

#include "mental/mind.h"

/** Fills mind->memory for today. Without a folder, it is what the process has kept. */
bool thr_keepsake_load(thr_mind_t *mind, thr_error_t *error);
/** Saves mind->memory for tomorrow. */
bool thr_keepsake_save(thr_mind_t *mind, thr_error_t *error);
