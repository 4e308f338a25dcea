/* PNG and JPEG pictures as shades of grey, on white where they are transparent. */
#pragma once

#include "base/memory.h"

typedef struct {
    uint32_t width, height;
    uint8_t *pixels; /* row by row from the top, the way up that a viewer shows; free() them */
} thr_grey_t;

bool thr_grey_read(thr_grey_t *grey, const char *path, thr_where_t named_at, thr_error_t *error);

/* ---- Among grey.c and jpeg.c ---- */

typedef struct {
    thr_grey_t *grey;
    const char *path;
    thr_where_t named_at;
    thr_bytes_t bytes;
    thr_error_t *error;
} thr_grey_reading_t;

/** Allocates the pixels, unless there are too many. */
bool thr_grey_make_room(thr_grey_reading_t *reading, uint32_t width, uint32_t height);
/** Returns false. */
bool thr_grey_refuse(const thr_grey_reading_t *reading, const char *cause);
bool thr_grey_decode_jpeg(thr_grey_reading_t *reading);
