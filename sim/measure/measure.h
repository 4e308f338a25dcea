/* The parts of the section `measure`. They watch, and never change a column that is hashed. */
#pragma once

#include "sim/measure/results.h"

/** An entry of `measure`, as written. */
typedef struct {
    thr_entry_t entry;
    const thr_shape_t *line, *area;
    bool collisions;
    double overlap; /* m */
    const char *floor;
    double from, until; /* s */
} thr_gauge_config_t;

typedef struct {
    const thr_gauge_config_t *config;
    thr_gauge_kind_t kind;
    int32_t index; /* in the section */
    int32_t channel;
    int64_t first_step, last_step;
    float z_low, z_high;
} thr_gauge_t;

typedef struct {
    int64_t *born; /* column: the step of creation, or -1 once the finish is recorded */
    int32_t channel;
    bool has_final_states;
    thr_resource_t *travel;
} thr_arrival_watch_t;

typedef struct {
    struct thr_pace *pace; /* column */
    thr_resource_t *totals, *squares;
} thr_congestion_watch_t;

typedef struct {
    thr_list_t entries; /* of thr_gauge_config_t */

    thr_gauge_t *gauges;
    thr_ledger_t ledger;
    thr_vec_t *before; /* column: the position before this step's move */
    uint8_t *crossed;  /* column: a bit per gauge */
    size_t crossed_size;
    thr_arrival_watch_t arrivals;
    thr_congestion_watch_t congestion;
} thr_measure_t;

#define THR_WATCHING (THR_MIGRATED | THR_UNHASHED)

static inline bool thr_gauge_is_open(const thr_gauge_t *gauge, int64_t step)
{
    return step >= gauge->first_step && step <= gauge->last_step;
}

static inline bool thr_gauge_sees(const thr_gauge_t *gauge, float z)
{
    return z >= gauge->z_low && z <= gauge->z_high;
}

/** What differs between lines, areas and collisions. */
typedef struct {
    int32_t channels;
    /** Optional. Called once for each gauge of the kind. */
    void (*attach)(thr_measure_t *measure, thr_gauge_t *gauge, thr_world_t *world);
    /** Optional. Called after each move while the gauge is open. */
    void (*observe)(thr_measure_t *measure, const thr_gauge_t *gauge, thr_world_t *world);
    void (*read)(const thr_measure_t *measure, const thr_gauge_t *gauge, const thr_world_t *world,
                 thr_postings_t postings, thr_results_t *results);
} thr_gauge_ops_t;

extern const thr_gauge_ops_t thr_line_gauge, thr_area_gauge, thr_collision_gauge;

/** Gives the gauge's reading a sample for each period in which it was open, with the account's sum
 *  as the value. */
thr_interval_t *thr_gauge_sample(const thr_measure_t *measure, const thr_gauge_t *gauge,
                                 const thr_world_t *world, thr_account_t account,
                                 thr_results_t *results);

void thr_arrivals_attach(thr_measure_t *measure, thr_world_t *world);
/** Records those who entered a final state before this step's move. */
void thr_arrivals_observe(thr_measure_t *measure, thr_world_t *world);
void thr_arrivals_read(const thr_measure_t *measure, thr_world_t *world, thr_postings_t postings,
                       thr_results_t *results);

void thr_congestion_attach(thr_measure_t *measure, thr_world_t *world);
void thr_congestion_observe(thr_measure_t *measure, thr_world_t *world);
void thr_congestion_read(const thr_measure_t *measure, thr_world_t *world, thr_results_t *results);
