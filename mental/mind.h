/* A module of the mental layer, and the loop that serves the bus for it.
 *
 * A module is a `const thr_mind_type_t thr_mind_NAME = {...}` in this folder, which the build
 * finds. It lives through one day at a time, and all that it takes to the next is in mind->memory.
 */
#pragma once

#include "base/random.h"
#include "mental/journal.h"
#include "net/client.h"
#include "proto/mind.pb-c.h"

typedef struct {
    const char *name;   /* on the bus */
    const char *folder; /* for its memory, or NULL */
    int share, shares;  /* it serves the people whose id leaves `share` when divided by `shares` */
} thr_mind_options_t;

typedef struct {
    thr_mind_options_t options;
    thr_client_t *client;
    thr_bytes_t memory;      /* empty on day 0 */
    uint64_t memory_setting; /* a hash of the land and people that it is about */

    /* Of this day. Whatever comes from the bus has been checked against the land. */
    const Throng__Geometry *geometry;
    const Throng__Brief *brief;
    const Throng__People *people; /* if it subscribes to mind/people */
    thr_land_t land;
    thr_journal_t journal; /* if it subscribes to events */
    thr_arena_t day_arena;

    /* Of this turn. */
    Throng__Turn turn;
    const Throng__Conditions *conditions;
    uint8_t *closed;           /* per link */
    thr_sightings_t sightings; /* by id, if it subscribes to positions */
    thr_arena_t turn_arena;
    /** What came on its topics of plans since its last turn, in order. */
    THR_ARRAY(Throng__Plan *) plans;
} thr_mind_t;

typedef struct {
    const char *name;
    const char *topics; /* beside geometry, status, mind/brief and mind/conditions */
    size_t size;        /* of `self`, which starts as zero */

    /* All are optional. */
    /** In the first turn of a day, before `take_turn`. */
    bool (*wake)(void *self, thr_mind_t *mind, thr_error_t *error);
    bool (*take_turn)(void *self, thr_mind_t *mind, thr_error_t *error);
    /** After the last turn of a day: learn from it. Only those that do have a memory. */
    void (*sleep)(void *self, thr_mind_t *mind);
    /** As the process ends. */
    void (*release)(void *self);
} thr_mind_type_t;

extern const thr_mind_type_t *const thr_minds[];

/** NULL, with advice, if there is none. */
const thr_mind_type_t *thr_mind_find(const char *name, thr_error_t *error);

/** Checks the name and makes the folder, which is best done before the wait for a bus. */
bool thr_mind_prepare(thr_mind_options_t options, thr_error_t *error);

/** Serves runs until the bus goes, or until `stops` says so. Losing the bus within a day fails. */
bool thr_mind_serve(const thr_mind_type_t *type, thr_client_t *client, thr_mind_options_t options,
                    bool (*stops)(void), thr_error_t *error);

/* ---- For modules ---- */

/** Keeps messages and commands well under the limits of the bus. */
enum { THR_PLANS_PER_MESSAGE = 500 };

void thr_mind_publish(thr_mind_t *mind, const char *topic, const void *message);
/** Does nothing if there are none. */
void thr_mind_publish_plans(thr_mind_t *mind, const char *topic, Throng__Plan **plans,
                            size_t count);
void thr_mind_publish_events(thr_mind_t *mind, const thr_bus_events_t *events);

/** A deep copy, which outlasts the turn. */
Throng__Plan *thr_plan_copy(thr_arena_t *arena, const Throng__Plan *plan);

/** Draws for one person and day. Day 0 serves for what stays the same from day to day. */
thr_random_t thr_mind_random(const thr_mind_t *mind, const char *purpose, size_t person,
                             uint32_t day);

/** Whether one who comes to a link at that time can take it, as far as is known now. */
bool thr_mind_is_open(const thr_mind_t *mind, uint32_t way, double time);

/** The seconds that a lift's queue takes now. */
double thr_mind_queue(const thr_mind_t *mind, uint32_t way);
