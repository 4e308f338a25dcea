/* Who may use the viewer: where it listens, its token, and which requests it answers. */
#pragma once

#include "base/error.h"

enum { THR_TOKEN_LIMIT = 128 };

typedef struct {
    char host[16]; /* an IPv4 address */
    int port;      /* 0 for any that is free; -1 if the user left it open */
    bool is_loopback;
    char token[THR_TOKEN_LIMIT + 1];
} thr_access_t;

/** `listen` is as in thr_bridge_options_t. A NULL or empty `token` makes a random one. */
bool thr_access_init(thr_access_t *access, const char *listen, const char *token,
                     thr_error_t *error);

/** What follows "/TOKEN" in a request's path, or NULL if the request is to be refused. A server on
 *  loopback refuses a foreign Host, which is how a page that rebinds its DNS name would arrive. */
const char *thr_access_path(const thr_access_t *access, const char *host, const char *path);

/** Whether a WebSocket comes from a page of this same server. Either header may be NULL. */
bool thr_access_same_origin(const char *host, const char *origin);
