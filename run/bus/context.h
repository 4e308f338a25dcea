/* What a command's words mean in the world. Each function here fails alike on all ranks, with a
 * message for the sender, and has then changed nothing. */
#pragma once

#include "net/message.h"
#include "sim/site/floors.h"
#include "sim/world/world.h"

typedef struct {
    thr_world_t *world;
    thr_arena_t *arena;
    thr_error_t *error;
    thr_rows_t rows;  /* those of this rank's people whom the command picks */
    int64_t stranded; /* how many on this rank it has sent where they cannot get */
} thr_command_context_t;

/** In a list of records of `size` bytes that start with an entry. `kind` is for the message. */
bool thr_command_find_name(thr_list_t list, size_t size, const char *kind, const char *name,
                           int32_t *index, thr_error_t *error);

/** The same for the scenario's goals, states or profiles: `kind` is goal, state or profile. */
#define THR_COMMAND_FIND(c, kind, name, index)                                                     \
    thr_command_find_name((c)->world->scenario->kind##s, sizeof(thr_##kind##_t), #kind, name,      \
                          index, (c)->error)

/** Fills c->rows. `who` may be NULL, for nobody. */
bool thr_command_pick(thr_command_context_t *c, const Throng__Who *who);
/** Their indices, in the arena, or NULL. */
int32_t *thr_command_find_goals(thr_command_context_t *c, char *const *names, size_t count);
/** A point where somebody can stand. `floor` may be NULL. */
bool thr_command_find_place(thr_command_context_t *c, const Throng__Point *point,
                            const thr_floor_t *floor, thr_vec_t *at);
bool thr_command_find_state_to_enter(thr_command_context_t *c, const char *name, int32_t *state);

/** Counts those of the rows who have no way along the goals. */
void thr_command_count_stranded(thr_command_context_t *c, thr_rows_t rows, const int32_t *goals,
                                int32_t count);

/* ---- each.c: commands with a value for each person ---- */

bool thr_command_set_velocity(thr_command_context_t *c, const Throng__SetVelocity *command);
bool thr_command_release(thr_command_context_t *c, const Throng__Release *command);
bool thr_command_set_values(thr_command_context_t *c, const Throng__SetValues *command);
bool thr_command_set_goals(thr_command_context_t *c, const Throng__SetGoals *command);
bool thr_command_set_states(thr_command_context_t *c, const Throng__SetStates *command);
bool thr_command_set_routes(thr_command_context_t *c, const Throng__SetRoutes *command);

/* ---- spawn.c ---- */

/** Adds all the newcomers, or none. */
bool thr_command_spawn(thr_command_context_t *c, const Throng__Spawn *command,
                       Throng__Reply *reply);
