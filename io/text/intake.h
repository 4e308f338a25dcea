/* Reading a file of a known kind. The file is first streamed through a screen, which keeps none of
 * it, so that one which is past a limit is refused before it has cost time and memory. */
#pragma once

#include "base/memory.h"

typedef struct {
    void *state;         /* the screen's own; zero at first */
    const void *context; /* the intake's */
    double memory;       /* bytes that the reader will need at least, besides the text */
    thr_where_t where;   /* the file; a screen may count its lines */
    thr_error_t *error;
} thr_screening_t;

typedef struct {
    const char *wanted; /* for "give ... instead" */
    bool takes_markup;  /* the reader itself judges XML and other text that has a known format */
    /** Takes the next piece, with a NUL after it. Only its ASCII characters are meaningful. Lines
     *  end in "\n", or after the first piece also in "\r\n". It may count too little, since the
     *  reader has the last word. May be NULL. */
    bool (*screen)(thr_screening_t *screening, const char *piece, size_t size);
    size_t state_size;
    const void *context;
} thr_intake_t;

/** As thr_file_read(). `intake` may be NULL, for a file that is not text. */
bool thr_file_take(const char *path, thr_where_t named_at, const thr_intake_t *intake,
                   thr_bytes_t *bytes, thr_error_t *error);

/** As thr_text_read(). */
char *thr_text_take(const char *path, thr_where_t named_at, const thr_intake_t *intake,
                    thr_error_t *error);

/** Refuses the file at `where` if this process cannot get that many bytes more to read it. */
bool thr_file_fits(double bytes, thr_where_t where, thr_error_t *error);
