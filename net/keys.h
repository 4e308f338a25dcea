/* CURVE keys, in ZeroMQ's certificate format, and the folder that says who may do what:
 *
 *     bus.key_secret       the bus's own pair
 *     watch/NAME.key       the public key of a client that may watch
 *     command/NAME.key     of one that may also command, publish and take turns
 *     NAME.key_secret      to hand to that client: its pair, and the bus's public key */
#pragma once

#include "base/error.h"

enum { THR_KEY_TEXT = 41 }; /* Z85, with its NUL */

/** Zero is no keys. */
typedef struct {
    char public_key[THR_KEY_TEXT], secret_key[THR_KEY_TEXT], server_key[THR_KEY_TEXT];
} thr_keys_t;

typedef enum { THR_RIGHT_NONE, THR_RIGHT_WATCH, THR_RIGHT_COMMAND } thr_right_t;

/** "watch" and "command". */
extern const char *const thr_right_names[3];

/** A new pair. */
void thr_keys_make(thr_keys_t *keys);

/** Reads a client's file. NULL stands for $THRONG_BUS_KEY, or for no keys if that is not set. */
bool thr_keys_read_client(thr_keys_t *keys, const char *path, thr_error_t *error);
bool thr_keys_read_bus(thr_keys_t *keys, const char *folder, thr_error_t *error);

/** Makes the folder and the bus's pair, unless they are there. */
bool thr_keys_found(const char *folder, thr_error_t *error);
/** Makes a client's two files. Never overwrites one. */
bool thr_keys_grant(const char *folder, const char *name, thr_right_t right, thr_error_t *error);

/** What the folder allows a public key now. */
thr_right_t thr_keys_right(const char *folder, const char *public_key);
