/* Walking distances, from the flow fields that the default planner steers by. */
#pragma once

#include "sim/site/doors.h"
#include "sim/wayfinding/march.h"

/** Metres from a point to a goal round the obstacles, for a body of that radius; stairs and tight
 *  corners count for more. A shut door on the only way adds THR_TOLL_METRES, and INFINITY means
 * that there is no way. `z` is read only if there are floors. The same on every rank; not
 * collective. */
double thr_walking_distance(thr_world_t *world, thr_vec_t from, float z, float radius,
                            int32_t goal);

/** Has people refused who cannot reach their goals even with all doors open. */
void thr_flow_test_legs(thr_world_t *world);

/* ---- For the planner ---- */

/** False in the open plane, where every way is straight. */
static inline bool thr_flow_is_needed(const thr_scenario_t *scenario)
{
    return scenario->walls.list.count > 0;
}

enum { THR_BODY_SIZES = 61 };

typedef struct {
    thr_lattice_options_t lattice;
    double memory; /* MB */
} thr_flow_options_t;

typedef struct thr_kept_field {
    thr_field_t field;
    uint64_t key;
    int64_t used; /* the latest step */
    struct thr_kept_field *next;
} thr_kept_field_t;

/** A lattice and its fields. Nothing is built before it is needed. */
typedef struct {
    thr_flow_options_t options;
    thr_lattice_t lattice;
    thr_kept_field_t **fields; /* per goal, a list; NULL until the lattice is built */
    int32_t goal_count;
    int64_t trimmed; /* the step in which memory was last looked at */
    /** Bodies that fit through the same gaps share fields: per size, the least such size, which
     *  is 0 for those that fit everywhere. */
    uint8_t body_class[THR_BODY_SIZES];
    bool has_wall_classes;
} thr_flow_t;

/** The world's flow with those options, or for NULL with those of the scenario's planner. */
thr_flow_t *thr_world_flow(thr_world_t *world, const thr_flow_options_t *options);

/** The field toward a goal, or the track of one that moves. It lasts until the step is over. */
thr_field_t *thr_flow_field(thr_flow_t *flow, thr_world_t *world, int32_t goal, float radius,
                            uint32_t wall_mask, thr_detours_t detours);
