/* The inside of a throng_simulation_t. */
#pragma once

#include "run/api/call.h"
#include "run/run.h"

/** A person's place among all ranks' rows, joined in rank order. */
typedef struct {
    int64_t id, place;
} thr_roll_entry_t;

struct throng_simulation {
    thr_run_options_t options; /* but for the seed */
    int64_t seed;
    MPI_Comm comm;
    bool own_people;
    void (*warn)(void *context, const char *text);
    bool (*gives_up)(void *context);
    void *context;

    thr_run_t *run;      /* NULL once it has failed */
    thr_error_t failure; /* why */
    thr_hub_t *hub;      /* on rank 0; it lasts from run to run */
    const char *address;

    THR_ARRAY(thr_roll_entry_t) roll; /* by id */
    bool knows_roll;                  /* no step or command has come since it was made */
    int64_t affected;                 /* by the last command */
    char *json;                       /* what was last handed out */
    thr_arena_t arena;
};

/** Copies the caller's options into the simulation, with paths that outlast a change of folder. */
bool thr_simulation_configure(throng_simulation_t *simulation, const char *path, const char *text,
                              const throng_options_t *options, thr_error_t *error);

/** Begins a call. False, with the error set, if the simulation has failed. */
bool thr_simulation_enter(throng_simulation_t *simulation, thr_call_t *call);

/** throng_step(), within a call. */
bool thr_simulation_step(throng_simulation_t *simulation, int64_t steps, thr_call_t *call);
/** throng_checkpoint(), within a call. */
bool thr_simulation_checkpoint(throng_simulation_t *simulation, thr_call_t *call);
