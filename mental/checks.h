/* Any module may be replaced by a user's own, so none trusts the numbers that another sends. Each
 * check gives what is wrong, or NULL. */
#pragma once

#include "mental/mind.h"

const char *thr_check_brief(const thr_mind_t *mind, const Throng__Brief *brief);
const char *thr_check_people(const thr_mind_t *mind, const Throng__People *people);
const char *thr_check_plan(const thr_mind_t *mind, const Throng__Plan *plan);
