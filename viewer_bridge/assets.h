/* The files of web/, which the build embeds. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *name;
    const char *data;
    size_t size;
} thr_web_file_t;

/** Ended by {0}. */
extern const thr_web_file_t thr_web_files[];
