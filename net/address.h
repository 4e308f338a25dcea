/* Where a bus is. */
#pragma once

#include "base/error.h"

typedef struct {
    char text[300]; /* as ZeroMQ takes it */
    char host[256]; /* empty for ipc://; an IPv6 address is in brackets */
    int port;       /* 0 for any free one */
} thr_address_t;

/** Takes "tcp://host:port", "host:port", a port on loopback, and "ipc://path". The host "*" is
 *  every interface. */
bool thr_address_parse(thr_address_t *address, const char *text, thr_error_t *error);

/** The same port on another host. */
void thr_address_move(thr_address_t *address, const char *host);

/** Replaces a host's name by its number, which is all that ZeroMQ can bind. */
void thr_address_resolve(thr_address_t *address);

/** Whether only this machine can reach it. */
bool thr_address_is_local(const thr_address_t *address);
bool thr_address_is_wildcard(const thr_address_t *address);

/** Writes it into a file that appears whole. */
bool thr_address_save(const char *address, const char *path, thr_error_t *error);
/** The purpose for which that claims its file; see base/files.h. */
#define THR_ADDRESS_FILE "the bus's address"
