/* The geometry of a result file. */
#pragma once

#include "cli/run/run.h"
#include "io/output/reader.h"
#include "net/message.h"

/** Adds the geometry to the run's output if it has what the file's own tables lack: floors, doors,
 *  measures, terrain or trails. */
void thr_geometry_store(thr_run_t *run, const Throng__Geometry *geometry);

/** The stored one, or else what the file's tables and attributes say. In the arena, or NULL. */
Throng__Geometry *thr_geometry_of_result(thr_result_t *result, thr_arena_t *arena,
                                         thr_error_t *error);
