/* Warnings about a plan, for whoever reads it to pass on. */
#pragma once

#include "base/memory.h"

typedef struct {
    thr_arena_t *arena;           /* holds the texts */
    THR_ARRAY(const char *) list; /* free its items */
} thr_notes_t;

/** Does nothing if `notes` is NULL. */
void thr_note(thr_notes_t *notes, thr_where_t where, const char *format, ...) THR_PRINTF(3, 4);
