/* Where a run or a player is heard: on a proxy of its own, or on one that it joins. */
#pragma once

#include <stdbool.h>

#include "net/hub.h"

typedef struct {
    const char *address;          /* of its own proxy; NULL or "" is the usual one */
    const char *address_file;     /* gets the address once that listens, or NULL */
    const char *keys, *multicast; /* as in thr_hub_options_t */
    double queue_mb;              /* 0 for the default */
    const char *join, *join_key;  /* another proxy's address and key file, or NULL */
} thr_hosting_t;

thr_hub_t *thr_hosting_start(const thr_hosting_t *hosting, thr_error_t *error);
/** Writes the address file, and unless `quiet` prints where the proxy is. */
bool thr_hosting_announce(const thr_hosting_t *hosting, const thr_hub_t *hub, bool quiet,
                          thr_error_t *error);
/** Prints what a proxy has refused or lost. */
void thr_hub_warn(thr_hub_tally_t tally);
