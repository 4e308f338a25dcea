#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { PAGE_BYTES = 64 * 1024 };

struct thr_arena_page {
    struct thr_arena_page *previous;
    size_t used, size;
    max_align_t data[];
};

struct thr_arena_cleanup {
    struct thr_arena_cleanup *previous;
    void (*release)(void *);
    void *object;
};

static size_t bytes_of(size_t count, size_t size)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX / 2)
        thr_abort("out of memory: %zu items of %zu bytes", count, size);
    return bytes ? bytes : 1;
}

static void *checked(void *memory, size_t bytes)
{
    if (!memory)
        thr_abort("out of memory: %zu MB more are needed; use more hosts", (bytes >> 20) + 1);
    return memory;
}

void *thr_alloc(size_t count, size_t size)
{
    size_t bytes = bytes_of(count, size);
    return checked(calloc(1, bytes), bytes);
}

void *thr_realloc(void *memory, size_t count, size_t size)
{
    size_t bytes = bytes_of(count, size);
    return checked(realloc(memory, bytes), bytes);
}

void *thr_grow(void *items, size_t *capacity, size_t needed, size_t size)
{
    if (items && needed <= *capacity)
        return items;
    *capacity = THR_MAX(needed, *capacity + *capacity / 2 + 8);
    return thr_realloc(items, *capacity, size);
}

void *thr_bytes_extend(thr_bytes_t *bytes, size_t size)
{
    THR_RESERVE(*bytes, bytes->count + size);
    bytes->count += size;
    return bytes->items + bytes->count - size;
}

void thr_bytes_append(thr_bytes_t *bytes, const void *data, size_t size)
{
    if (size)
        memcpy(thr_bytes_extend(bytes, size), data, size);
}

void thr_bytes_append_text(thr_bytes_t *bytes, const char *text)
{
    thr_bytes_append(bytes, text, strlen(text));
}

void *thr_arena_alloc(thr_arena_t *arena, size_t count, size_t size)
{
    size_t unit = _Alignof(max_align_t);
    size_t bytes = (bytes_of(count, size) + unit - 1) / unit * unit;
    struct thr_arena_page *page = arena->page;
    if (!page || page->size - page->used < bytes) {
        /* Many arenas serve one small message, and clearing a whole page would be most of that. */
        size_t usual = page ? THR_MIN(4 * page->size, (size_t)PAGE_BYTES) : PAGE_BYTES / 64;
        size_t page_bytes = THR_MAX(bytes, usual);
        page = thr_alloc(1, sizeof *page + page_bytes);
        page->previous = arena->page;
        page->size = page_bytes;
        arena->page = page;
    }
    page->used += bytes;
    return (char *)page->data + page->used - bytes;
}

void *thr_arena_copy(thr_arena_t *arena, const void *items, size_t count, size_t size)
{
    void *copy = thr_arena_alloc(arena, count, size);
    if (count && size)
        memcpy(copy, items, count * size);
    return copy;
}

char *thr_arena_text(thr_arena_t *arena, const char *text, size_t length)
{
    return memcpy(thr_arena_alloc(arena, length + 1, 1), text, length);
}

char *thr_arena_string(thr_arena_t *arena, const char *text)
{
    return thr_arena_text(arena, text, strlen(text));
}

char *thr_arena_print(thr_arena_t *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = thr_arena_alloc(arena, size, 1);
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

char *thr_arena_message(thr_arena_t *arena, thr_where_t where, const char *format,
                        va_list arguments)
{
    thr_error_t message = {0};
    char text[sizeof message.text];
    vsnprintf(text, sizeof text, format, arguments);
    thr_error_set(&message, THR_FAILED, where, "%s", text);
    return thr_arena_text(arena, message.text, strlen(message.text));
}

void thr_arena_defer(thr_arena_t *arena, void (*release)(void *), void *object)
{
    struct thr_arena_cleanup *cleanup = thr_arena_alloc(arena, 1, sizeof *cleanup);
    *cleanup = (struct thr_arena_cleanup){arena->cleanups, release, object};
    arena->cleanups = cleanup;
}

void thr_arena_free(thr_arena_t *arena)
{
    for (struct thr_arena_cleanup *cleanup = arena->cleanups; cleanup; cleanup = cleanup->previous)
        cleanup->release(cleanup->object);
    struct thr_arena_page *page = arena->page;
    *arena = (thr_arena_t){0};
    while (page) {
        struct thr_arena_page *previous = page->previous;
        free(page);
        page = previous;
    }
}
