/* One rank's part of a running simulation.
 *
 * A result must not depend on which rank holds an agent, or in which row. So a system computes each
 * agent from that agent's columns, its neighbours' ghosted columns, the scenario and replicated
 * resources; draws with thr_agent_random(); and sums over agents in integers or in id order. */
#pragma once

#include "base/random.h"
#include "sim/ecs/agents.h"
#include "sim/ecs/resource.h"
#include "sim/ecs/schedule.h"
#include "sim/grid/pass.h"
#include "sim/scenario/scenario.h"
#include "sim/simd/dispatch.h"
#include "sim/world/event.h"
#include "sim/world/team.h"

/** This rank's share of the totals; a summed resource. */
typedef struct {
    int64_t created, left;
    int64_t left_hash;             /* of the id and step of each that left */
    int64_t held_back, held_steps; /* people whom a source delayed, and by how long in all */
} thr_tally_t;

/** Called with rows at a moment in their life. */
typedef struct {
    void (*call)(void *self, thr_world_t *world, thr_rows_t rows);
    void *self;
} thr_observer_t;

typedef THR_ARRAY(thr_observer_t) thr_observers_t;

/** The clock; a replicated resource. */
typedef struct {
    int64_t step;
    int64_t awaited;  /* people who are still to come; the run does not finish before it is 0 */
    int64_t next_id;  /* for people who belong to no crowd */
    int64_t finished; /* 1 once everybody has finished */
} thr_progress_t;

struct thr_world {
    const thr_scenario_t *scenario;
    thr_team_t *team;
    thr_simd_t simd;
    int64_t step; /* how many moves have been made; a copy of progress->step */
    double dt;

    thr_table_t table;
    thr_agents_t agents;
    THR_ARRAY(thr_resource_t *) resources;
    thr_progress_t *progress;
    thr_tally_t *tally;
    uint8_t *gate_shut; /* a replicated resource, per gate of the walls */

    thr_schedule_t schedule;
    THR_ARRAY(const thr_element_t *) models;
    THR_ARRAY(thr_interaction_t) interactions;
    THR_ARRAY(thr_border_t) borders;
    thr_observers_t on_created; /* properties are drawn; the first state is not yet entered */
    thr_observers_t on_leaving; /* the rows are about to go for good */

    thr_events_t events;
    thr_census_t census; /* the latest one */
    uint64_t signals;    /* THR_SIGNAL_ bits that this rank raises in the next census */
    bool keep_open;      /* people may come from outside, so an empty world does not finish */
    thr_error_t error;   /* set it, on any rank, to end the run with this step */

    /** Set by the decomposition: whether a point is in this rank's blocks. */
    bool (*owns)(thr_world_t *world, thr_vec_t at);
    /* Services that are needed too often to be looked up by name. */
    struct thr_nearby *nearby;
    struct thr_machine *machine;
    struct thr_routes *routes;
    struct thr_decomp *decomp;

    void **selves; /* per element of the scenario */
    THR_ARRAY(struct thr_service) services;
    thr_arena_t arena; /* lives as long as the world */
};

/** Attaches all modules and elements, and makes no agents. Not collective. NULL on bad input. */
thr_world_t *thr_world_create(const thr_scenario_t *scenario, thr_team_t *team, thr_simd_t simd,
                              thr_error_t *error);
/** Places the crowds and runs the systems that are marked at_start. Collective. */
bool thr_world_start(thr_world_t *world, thr_error_t *error);
/** Instead of thr_world_start(), once columns and resources are restored; agents may be on any
 *  rank. Collective. */
bool thr_world_resume(thr_world_t *world, thr_error_t *error);
/** Collective. False, on all ranks alike, if any has set world->error before this step's census;
 *  a later one shows in the next step or in thr_world_totals(). */
bool thr_world_step(thr_world_t *world, thr_error_t *error);
/** Accepts NULL. */
void thr_world_free(thr_world_t *world);

typedef struct {
    int64_t created, finished, present, busiest;
    int64_t held_back;
    double held_seconds;
    uint64_t state_hash;
} thr_totals_t;

/** Collective. */
bool thr_world_totals(thr_world_t *world, thr_totals_t *totals, thr_error_t *error);

/** This rank's own head counts. */
thr_census_t thr_world_count(const thr_world_t *world);

static inline double thr_world_time(const thr_world_t *world)
{
    return (double)world->step * world->dt;
}

/* ---- For modules and elements, while they attach ---- */

/** The world's own copy of an element's struct. */
static inline void *thr_self(const thr_world_t *world, const thr_element_t *element)
{
    return world->selves[element->index];
}

/** Does nothing if there is a system of that name with the same `self`. */
void thr_world_add_system(thr_world_t *world, thr_system_t system);

/** The resource of that name; a new one has `size` zero bytes. */
thr_resource_t *thr_world_resource(thr_world_t *world, const char *name, thr_sharing_t sharing,
                                   size_t size);

/** A struct that several elements share, or a cache; no checkpoint holds it. It is zero when
 *  `*is_new` (which may be NULL). `release` (or NULL) frees what it points to. */
void *thr_world_service(thr_world_t *world, const char *name, size_t size, void (*release)(void *),
                        bool *is_new);

/** Binds a registered property's column, which new agents get from their profile. */
void thr_property_bind(thr_world_t *world, const char *name, float **pointer);
/** The same for code that only watches: unless somebody else binds it, the hash leaves it out. */
void thr_property_watch(thr_world_t *world, const char *name, float **pointer);
/** Binds the facing columns and adds the system that turns them. */
void thr_facing_bind(thr_world_t *world, thr_facing_t *facing);

/* ---- For systems ---- */

/** True on exactly one rank: the one that should create or report what is at that point. */
static inline bool thr_world_owns(thr_world_t *world, thr_vec_t at)
{
    return world->owns ? world->owns(world, at) : world->team->rank == 0;
}

static inline void thr_observers_call(const thr_observers_t *observers, thr_world_t *world,
                                      thr_rows_t rows)
{
    for (size_t i = 0; i < observers->count; i++)
        observers->items[i].call(observers->items[i].self, world, rows);
}

/** The largest value of a column among this rank's agents, or 0. */
float thr_column_max(const thr_world_t *world, const float *column);

static inline thr_random_t thr_agent_random(const thr_world_t *world, thr_row_t row,
                                            uint64_t purpose)
{
    return thr_random((uint64_t)world->scenario->seed, purpose, world->agents.id[row], world->step);
}

void thr_event_emit(thr_world_t *world, thr_event_kind_t kind, thr_row_t row, int32_t subject,
                    double value);
