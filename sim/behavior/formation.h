/* The asset "formation": the places that a formation's members take. */
#pragma once

#include "base/maths.h"

/** Every rank matches all members to all slots in each step, which bounds a formation's size. */
enum { THR_FORMATION_LIMIT = 5000 };

/** The asset is a thr_list_t of these, with at least one. */
typedef struct {
    thr_vec_t at;  /* from the formation's centre */
    double weight; /* of its holder, in finding that centre */
} thr_formation_slot_t;
