#include "io/checkpoint/format.h"

#include <stdio.h>
#include <string.h>

#include "base/hash.h"

const char *thr_checkpoint_path(thr_arena_t *arena, const char *group, const char *name)
{
    char *link = thr_arena_alloc(arena, 3 * strlen(name) + 1, 1), *out = link;
    for (const char *c = name; *c; c++) {
        if (*c == '/' || *c == '%' || (*c == '.' && c == name))
            out += sprintf(out, "%%%02X", *c);
        else
            *out++ = *c;
    }
    return thr_arena_print(arena, "%s/%s", group, link);
}

const char *thr_checkpoint_name(thr_arena_t *arena, const char *link)
{
    char *name = thr_arena_alloc(arena, strlen(link) + 1, 1), *out = name;
    for (const char *c = link; *c; c++) {
        if (c[0] == '%' && c[1] && c[2]) {
            *out++ = (char)strtol((char[]){c[1], c[2], 0}, NULL, 16);
            c += 2;
        } else {
            *out++ = *c;
        }
    }
    return name;
}

/* Each 32-bit word is weighted by an odd number that its place decides. That is linear, so a word
 * may be split between ranks; and a change to any one word always shows. */
static uint64_t weight(uint64_t seed, uint64_t offset)
{
    return thr_mix(seed + offset / 4) | 1;
}

uint64_t thr_checkpoint_sum(const char *path, uint64_t offset, const uint8_t *bytes, size_t size)
{
    uint64_t seed = 0, sum = 0;
    for (const char *c = path; *c; c++)
        seed = thr_mix(seed + (uint8_t)*c);
    for (size_t i = 0; i < size;) {
        const uint8_t *b = bytes + i;
        uint64_t at = offset + i;
        bool whole = at % 4 == 0 && size - i >= 4;
        uint32_t word =
            whole ? b[0] | (uint32_t)b[1] << 8 | (uint32_t)b[2] << 16 | (uint32_t)b[3] << 24
                  : (uint32_t)b[0] << (8 * (at % 4));
        sum += word * weight(seed, at);
        i += whole ? 4 : 1;
    }
    return sum;
}
