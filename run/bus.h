/* What other attachments may ask of the run's bus. Its own order is THR_BUS_ORDER. */
#pragma once

#include "net/keys.h"
#include "run/bus/shapes.h"
#include "run/run.h"

enum { THR_BUS_ORDER = 20 };

/** Turns the bus on, at a free loopback port unless --bus says where. Call it on all ranks, in
 *  `configure`. */
void thr_bus_enable(thr_run_t *run);

/** Where clients connect, or NULL if there is no bus. Known once the bus's `attach` has run. */
const char *thr_bus_address(const thr_run_t *run);

/** For thr_client_options_t.keys, so that a client in this process gets in. */
const thr_keys_t *thr_bus_keys(const thr_run_t *run);

/** A command from the program that holds the run, whose options must say that there are such. Call
 *  it between steps, on all ranks alike. A refusal is bad input, and has changed nothing. */
bool thr_run_command(thr_run_t *run, const Throng__Command *command, Throng__Reply *reply,
                     thr_arena_t *arena, thr_error_t *error);

/** What clients are told of the scenario. There need be no bus. */
Throng__Geometry *thr_run_geometry(thr_run_t *run, thr_arena_t *arena);

/** Publishes a protobuf message on a topic with a '/' in it. Does nothing but on rank 0. */
void thr_bus_publish(thr_run_t *run, const char *topic, const void *message);

typedef enum { THR_NOT_MINE, THR_APPLIED, THR_REFUSED } thr_verdict_t;

/** How a feature shows on the bus and takes commands. All hooks are optional. */
typedef struct {
    void *self;
    /** Adds to the geometry, or to a status. On rank 0 alone; allocate from the arena. */
    void (*describe)(void *self, thr_world_t *world, Throng__Geometry *geometry,
                     thr_arena_t *arena);
    void (*report)(void *self, thr_world_t *world, Throng__Status *status, thr_arena_t *arena);
    /** May call thr_bus_publish(). On all ranks, before each round of turns; may be collective. */
    void (*before_turns)(void *self, thr_run_t *run);
    /** Is offered each command that changes the world, before the built-in ones: between steps, on
     *  all ranks alike, also in a replay. It may be collective. It gives the same verdict on all
     *  ranks; if that is THR_REFUSED it has changed nothing, and has set `error`. */
    thr_verdict_t (*apply)(void *self, thr_world_t *world, const Throng__Command *command,
                           Throng__Reply *reply, thr_error_t *error);
} thr_bus_extension_t;

/** Call it on all ranks, in `configure` or `attach` of an attachment of any order. */
void thr_bus_extend(thr_run_t *run, thr_bus_extension_t extension);
