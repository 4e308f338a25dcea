/* Allocation that never returns NULL, growable arrays and arenas. */
#pragma once

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include "base/error.h"

#define THR_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define THR_MIN(a, b) ((a) < (b) ? (a) : (b))
#define THR_MAX(a, b) ((a) > (b) ? (a) : (b))
/** -1, 0 or 1, for qsort. */
#define THR_ORDER(a, b) (((a) > (b)) - ((a) < (b)))

/** Zeroed memory; release it with free(). */
void *thr_alloc(size_t count, size_t size) __attribute__((returns_nonnull));
void *thr_realloc(void *memory, size_t count, size_t size) __attribute__((returns_nonnull));

/** A growable array. Zero is empty; release it with free(array.items). */
#define THR_ARRAY(type)                                                                            \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses) */                                      \
        size_t count, capacity;                                                                    \
    }

void *thr_grow(void *items, size_t *capacity, size_t needed, size_t size)
    __attribute__((returns_nonnull));

/* NOLINTBEGIN(bugprone-sizeof-expression): items may well be pointers */
/** Makes room for `needed` items. New ones are not cleared. */
#define THR_RESERVE(array, needed)                                                                 \
    ((array).items = thr_grow((array).items, &(array).capacity, needed, sizeof *(array).items))
/* NOLINTEND(bugprone-sizeof-expression) */

#define THR_PUSH(array, ...)                                                                       \
    do {                                                                                           \
        if ((array).count == (array).capacity || !(array).items)                                   \
            THR_RESERVE(array, (array).count + 1);                                                 \
        (array).items[(array).count] = __VA_ARGS__;                                                \
        (array).count++;                                                                           \
    } while (0)

typedef THR_ARRAY(uint8_t) thr_bytes_t;

/** Lengthens `bytes` by `size` and returns the new, uncleared part. */
void *thr_bytes_extend(thr_bytes_t *bytes, size_t size);
void thr_bytes_append(thr_bytes_t *bytes, const void *data, size_t size);
/** Without its final NUL. */
void thr_bytes_append_text(thr_bytes_t *bytes, const char *text);

/** Many allocations that are released together. Zero is empty. */
typedef struct {
    struct thr_arena_page *page;
    struct thr_arena_cleanup *cleanups;
} thr_arena_t;

/** Zeroed memory that is aligned for any type. */
void *thr_arena_alloc(thr_arena_t *arena, size_t count, size_t size)
    __attribute__((returns_nonnull));
void *thr_arena_copy(thr_arena_t *arena, const void *items, size_t count, size_t size);
char *thr_arena_text(thr_arena_t *arena, const char *text, size_t length);
/** A copy of the whole text. */
char *thr_arena_string(thr_arena_t *arena, const char *text);
char *thr_arena_print(thr_arena_t *arena, const char *format, ...) THR_PRINTF(2, 3);
/** "file:line: text", as an error would read. */
char *thr_arena_message(thr_arena_t *arena, thr_where_t where, const char *format,
                        va_list arguments);
/** Calls `release(object)` when the arena is freed, latest first. */
void thr_arena_defer(thr_arena_t *arena, void (*release)(void *), void *object);
void thr_arena_free(thr_arena_t *arena);
