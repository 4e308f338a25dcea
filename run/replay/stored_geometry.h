/* The geometry of a result file. */
#pragma once

#include "io/output/reader.h"
#include "net/message.h"

/** The stored one, or else what the file's tables and attributes say. In the arena, or NULL. */
Throng__Geometry *thr_geometry_of_result(thr_result_t *result, thr_arena_t *arena,
                                         thr_error_t *error);
