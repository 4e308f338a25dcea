/* One browser tab's own client of the bus, in a thread of its own, so that each tab has its own
 * region and a slow one holds nobody up. */
#pragma once

#include <civetweb.h>

#include "viewer_bridge/bridge.h"

typedef struct thr_relay thr_relay_t;

/** NULL if the system has no thread or socket to spare. The options must outlive the relay.
 *  `closing` is a file descriptor: once it is readable, the relay passes on what is left and asks
 *  the page to hang up. */
thr_relay_t *thr_relay_start(const thr_bridge_options_t *options, struct mg_connection *page,
                             int closing);

/** Hands over a message from the page. False if it is malformed. */
bool thr_relay_request(thr_relay_t *relay, const char *text, size_t size);

void thr_relay_stop(thr_relay_t *relay);
