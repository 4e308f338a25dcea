/* Plays a recording or an HDF5 result onto a bus, as if it were a live run. */
#pragma once

#include "net/keys.h"

typedef struct thr_player thr_player_t;

/** Plays in real time, in a thread, on a bus of its own at a free loopback port. It starts paused
 *  at the first frame, and pauses at the last. NULL if the file cannot be played. */
thr_player_t *thr_player_start(const char *path, thr_error_t *error);
const char *thr_player_address(const thr_player_t *player);
void thr_player_stop(thr_player_t *player);

typedef struct {
    double speed; /* simulated seconds per second; 0 for as fast as possible */
    double from;  /* the time at which to start */
    bool paused;
    bool stays;          /* pauses at the last frame, instead of ending */
    const char *awaited; /* the name of a client to wait for, or NULL */
} thr_play_options_t;

/** Opens a file, to play it in the caller's thread. NULL if it cannot be played. */
thr_player_t *thr_player_open(const char *path, const thr_play_options_t *options,
                              thr_error_t *error);
bool thr_player_connect(thr_player_t *player, const char *address, const thr_keys_t *keys,
                        thr_error_t *error);
/** Until the end, a `stop` command or thr_is_interrupted(). Release it with thr_player_stop(). */
bool thr_player_play(thr_player_t *player, thr_error_t *error);
