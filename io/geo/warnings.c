#include "io/geo/warnings.h"

#include <stdio.h>

#include "base/memory.h"

static thr_arena_t arena;
static THR_ARRAY(const char *) warnings;

void thr_map_warn(const char *path, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    THR_PUSH(warnings, thr_arena_message(&arena, (thr_where_t){path}, format, arguments));
    va_end(arguments);
}

void thr_map_flush_warnings(bool is_wanted)
{
    for (size_t i = 0; is_wanted && i < warnings.count; i++)
        fprintf(stderr, "throng: warning: %s\n", warnings.items[i]);
    warnings.count = 0;
    thr_arena_free(&arena);
}
