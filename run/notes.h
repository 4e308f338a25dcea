/* What a run tells its user on the way. */
#pragma once

#include "base/error.h"

/** Where notes go. Zero, or a NULL pointer to this, is standard error. */
typedef struct {
    void (*hear)(void *self, const char *text);
    void *self;
} thr_listener_t;

/** One line, without its end. A warning starts with "warning: ". */
void thr_tell(const thr_listener_t *listener, const char *format, ...) THR_PRINTF(2, 3);
