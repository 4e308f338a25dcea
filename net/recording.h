/* A recording: the line "throng recording 1", then messages as a client got them. Each is the
 * sizes of its header and body, as little-endian 32-bit integers, and then those two. */
#pragma once

#include <stdio.h>

#include "net/message.h"

enum { THR_RECORDING_VERSION = 1 };

/* These leave errors in the stream. */
void thr_recording_begin(FILE *file);
void thr_recording_add(FILE *file, const thr_message_t *message);

typedef struct {
    const char *path;
    FILE *file;
    int64_t offset, size; /* of the next message, and of the file */
    thr_arena_t arena;
} thr_recording_t;

/** Whether the file starts as a recording of any version does. */
bool thr_is_recording(const char *path);
/** Close it whether or not this succeeds. */
bool thr_recording_open(thr_recording_t *recording, const char *path, thr_error_t *error);
void thr_recording_close(thr_recording_t *recording);

/** Reads the message at `offset`, and moves that on. The message lasts until the next call. False
 *  at the end, and at a message that is damaged or cut short: then offset < size. */
bool thr_recording_next(thr_recording_t *recording, thr_message_t *message);
