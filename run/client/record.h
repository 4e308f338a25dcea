/* Keeps what a bus publishes. */
#pragma once

#include "net/client.h"

typedef struct {
    const char *path;
    thr_client_options_t bus;
    double fps;                /* 0 for only the first and the last frame */
    const Throng__Box *region; /* or NULL */
    bool quiet;
    bool catches_signals; /* Ctrl-C ends the recording, and not the process */
} thr_record_options_t;

/** Until the run ends, or thr_is_interrupted(). Fails if anything was lost. */
bool thr_record(const thr_record_options_t *options, thr_error_t *error);
