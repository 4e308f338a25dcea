#include "net/utf8.h"

#include <string.h>
#include <utf8proc.h>

/* The offset of the first byte that is not UTF-8, or of the end. */
static size_t sound_length(const char *text)
{
    const utf8proc_uint8_t *bytes = (const utf8proc_uint8_t *)text;
    size_t length = 0;
    while (bytes[length]) {
        utf8proc_ssize_t most = (utf8proc_ssize_t)strnlen(text + length, 4);
        utf8proc_int32_t character = 0;
        utf8proc_ssize_t size = utf8proc_iterate(bytes + length, most, &character);
        if (size < 0)
            break;
        length += (size_t)size;
    }
    return length;
}

bool thr_is_utf8(const char *text)
{
    return !text[sound_length(text)];
}

char *thr_utf8_copy(thr_arena_t *arena, const char *text)
{
    char *copy = thr_arena_print(arena, "%s", text ? text : "");
    for (char *at = copy + sound_length(copy); *at; at += sound_length(at))
        *at = '?';
    return copy;
}
