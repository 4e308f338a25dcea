/* Things that happen to single agents, for output and the bus. They never affect the run. */
#pragma once

#include "base/memory.h"

/** Files store these numbers, so new kinds go at the end. */
typedef enum {
    THR_EVENT_CREATED,       /* subject: the crowd, or -1; value: seconds it was held back */
    THR_EVENT_LEFT,          /* subject: its last goal, or -1 */
    THR_EVENT_STATE_CHANGED, /* subject: the new state; value: the old one */
    THR_EVENT_GOAL_REACHED,  /* subject: the goal, or -1 */
    THR_EVENT_LINE_CROSSED,  /* subject: the entry of `measure`; value: 1 to its right, else -1 */
    THR_EVENT_LINK_ENTERED,  /* subject: the link; value: 1 along it, -1 against */
    THR_EVENT_LINK_LEFT,     /* subject: the link; value: seconds on it */
    THR_EVENT_CONGESTION,    /* value: 0 as it begins, its length in seconds as it ends */
    THR_EVENT_PERCEPTION,    /* subject and value: the sender's choice */
    THR_EVENT_ENCOUNTER,     /* subject: the link; value: how many were met */
    THR_EVENT_KIND_COUNT
} thr_event_kind_t;

extern const char *const thr_event_names[THR_EVENT_KIND_COUNT];

typedef struct {
    int64_t step;
    int64_t agent;
    int32_t kind;
    int32_t subject;
    double value;
    double x, y;
} thr_event_t;

typedef struct {
    /** This rank's events of the latest step (or of the start), in no defined order. */
    THR_ARRAY(thr_event_t) list;
    bool wanted; /* nothing is recorded until a consumer sets this */
} thr_events_t;
