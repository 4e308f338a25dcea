/* From a result to other programs' formats. The bytes do not depend on how many ranks ran. */
#pragma once

#include <stdio.h>

#include "io/output/reader.h"

typedef struct {
    const char *scb_version; /* NULL for 2.1 */
} thr_export_options_t;

typedef struct {
    thr_result_t *result;
    thr_export_options_t options;
    const char *path; /* of an empty draft, which takes the target's place on success */
    FILE *stream;     /* open on `path`; the caller checks it for errors */
} thr_export_t;

/** A format: a `const thr_exporter_t thr_exporter_NAME = {...}` anywhere in io/. */
typedef struct {
    const char *extension; /* such as ".csv" */
    bool (*write)(const thr_export_t *export, thr_error_t *error);
} thr_exporter_t;

extern const thr_exporter_t *const thr_exporters[];

/** Writes `target` in the format of its extension, or leaves it as it was. */
bool thr_export(const char *source, const char *target, thr_export_options_t options,
                thr_error_t *error);

/** The format that the path's extension names, or NULL. */
const thr_exporter_t *thr_exporter_for(const char *path);
/** All extensions, as ".csv, .scb, ...". */
const char *thr_export_extensions(thr_arena_t *arena);

/** Refuses a version that Menge does not have. NULL is the default. */
bool thr_scb_check_version(const char *version, thr_error_t *error);

/** For formats: calls `visit` with each frame in turn, empty ones too, until it returns false. */
typedef bool thr_frame_visitor_t(void *self, int64_t frame, const thr_samples_t *samples,
                                 thr_error_t *error);
bool thr_export_frames(const thr_export_t *export, thr_frame_visitor_t *visit, void *self,
                       thr_error_t *error);
