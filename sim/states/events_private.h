/* What the parts of the section `events` share. */
#pragma once

#include "sim/states/events.h"

typedef struct {
    thr_entry_t entry;
    const thr_element_t *when, *who;
    thr_list_t effects; /* of const thr_element_t * */
    bool once;
} thr_event_config_t;

/** One per event, in a replicated resource. */
typedef struct {
    int64_t last;  /* the step in which it happened, plus 1 */
    int64_t asked; /* it has been fired by name */
} thr_event_history_t;

typedef struct {
    thr_list_t events; /* of thr_event_config_t */
    thr_event_history_t *history;
} thr_event_section_t;

/** NULL if the scenario has no events. */
thr_event_section_t *thr_event_section(thr_world_t *world);
