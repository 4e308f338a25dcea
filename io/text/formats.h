/* Telling a file's format from its first bytes, so that a refusal can name it. */
#pragma once

#include "base/memory.h"

typedef struct {
    const char *id;     /* such as "png" */
    const char *name;   /* such as "a PNG picture" */
    const char *advice; /* what can be done with such a file, or NULL */
    bool is_text;
} thr_file_format_t;

/** NULL for a format that is not known, and for plain text such as YAML, JSON, WKT and CSV. */
const thr_file_format_t *thr_file_format(const uint8_t *bytes, size_t size);

/** Says that the file is in that format, and to give `wanted` instead. Returns false. */
bool thr_refuse_format(const thr_file_format_t *format, const char *path, const char *wanted,
                       thr_error_t *error);

/** The format of the file, which may be gzipped; NULL also if it cannot be read. */
const thr_file_format_t *thr_file_format_at(const char *path);
