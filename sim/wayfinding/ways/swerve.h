/* Leaving the taut string for ground that is less crowded, or that goes one's own way. */
#pragma once

#include "sim/wayfinding/ways/course.h"
#include "sim/wayfinding/ways/crowd_map.h"

/** Whether there are enough people straight ahead to think of it. */
bool thr_swerve_is_tempting(thr_crowd_map_t *map, int32_t sheet, thr_vec_t at, thr_vec_t heading);

/** Tries a fan of directions round the `present` one, each followed by a return to the course,
 * whose string first bends at `bend`. True if one beats the string, and then `*aim` is where it
 * leads. */
bool thr_swerve(thr_crowd_map_t *map, thr_course_t *course, const thr_wayfarer_t *who,
                thr_vec_t bend, thr_vec_t present, thr_vec_t *aim);
