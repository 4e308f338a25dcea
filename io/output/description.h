/* All of a result but its growing tables. One rank writes it, before and after the others. */
#pragma once

#include "io/output/layout.h"
#include "sim/world/world.h"

/** A table, or else a text, that is added as the run ends. */
typedef struct {
    thr_layout_t layout; /* of a text, only the name */
    const void *rows;
    size_t count;
    const char *text;
} thr_extra_t;

/** Zero is empty. Everything is copied into it. */
typedef struct {
    THR_ARRAY(thr_extra_t) list;
    size_t bytes;
    thr_arena_t arena;
} thr_extras_t;

void thr_extras_add_table(thr_extras_t *extras, const thr_layout_t *layout, const void *rows,
                          size_t count);
void thr_extras_add_text(thr_extras_t *extras, const char *name, const char *text);
void thr_extras_free(thr_extras_t *extras);

/** Makes the file: a valid result with no frames. */
bool thr_description_begin(const char *path, const thr_world_t *world, double fps, bool detailed,
                           thr_error_t *error);

/** Adds what is known only at the end, such as the box round all samples. */
bool thr_description_end(const char *path, const thr_world_t *world, thr_box_t bounds,
                         const thr_extras_t *extras, thr_error_t *error);
