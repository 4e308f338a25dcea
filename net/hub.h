/* The proxy. Runs feed it, clients subscribe to it, and it has a thread of its own. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "net/keys.h"

typedef struct thr_hub thr_hub_t;

typedef struct {
    const char *address;   /* NULL for a free port on loopback */
    const char *keys;      /* a folder from `throng keys`; any address but loopback needs it */
    const char *multicast; /* an endpoint at which a PUB socket repeats a lossy view, or NULL */
    size_t queue_bytes;    /* the most that waits for one lossless client; 0 for the default */
} thr_hub_options_t;

thr_hub_t *thr_hub_start(const thr_hub_options_t *options, thr_error_t *error);

/** With the port that it got. */
const char *thr_hub_address(const thr_hub_t *hub);

/** Keys that only this hub knows, for those who started it; none if it needs none. */
const thr_keys_t *thr_hub_own_keys(const thr_hub_t *hub);

/** The way in for one socket of this process, whose messages then pass without being copied. */
typedef struct {
    void *context; /* ZeroMQ's; the socket must be closed before the hub stops */
    const char *endpoint;
    const char *route; /* the socket's routing id, which gives it the right to command */
} thr_hub_door_t;

thr_hub_door_t thr_hub_door(const thr_hub_t *hub);

typedef struct {
    uint64_t refused;    /* malformed, oversized and forbidden messages, and unknown keys */
    uint64_t unfinished; /* lossless clients that stalled before they had everything */
} thr_hub_tally_t;

/** First lets lossless clients have what is queued, for as long as they keep reading. Takes NULL.
 */
thr_hub_tally_t thr_hub_stop(thr_hub_t *hub);
