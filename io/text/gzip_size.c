#include "io/text/gzip_size.h"

#include <string.h>
#include <unistd.h>

#include "base/memory.h"

enum {
    BLOCK = 1 << 20,
    SIZE_BYTES = 4,
    HEADER_BYTES = 10,
    OVERLAP = SIZE_BYTES + HEADER_BYTES - 1
};

static size_t size_before(const uint8_t *end)
{
    return end[-4] | (size_t)end[-3] << 8 | (size_t)end[-2] << 16 | (size_t)end[-1] << 24;
}

/* By RFC 1952. Packed data looks like this about once in 200 GB. */
static bool is_header(const uint8_t *b)
{
    bool has_known_effort = b[8] == 0 || b[8] == 2 || b[8] == 4;
    return b[1] == 0x8b && b[2] == 8 && b[3] < 32 && has_known_effort && (b[9] < 14 || b[9] == 255);
}

size_t thr_gzip_stated_size(int descriptor)
{
    uint8_t *block = thr_alloc(BLOCK, 1);
    size_t sum = 0;
    ssize_t got = BLOCK;
    for (off_t offset = 0; got == BLOCK; offset += BLOCK - OVERLAP) {
        got = pread(descriptor, block, BLOCK, offset);
        const uint8_t *end = block + THR_MAX(got - HEADER_BYTES + 1, SIZE_BYTES);
        for (const uint8_t *at = block + SIZE_BYTES; (at = memchr(at, 0x1f, (size_t)(end - at)));
             at++)
            sum += is_header(at) ? size_before(at) : 0;
    }
    sum += got >= SIZE_BYTES ? size_before(block + got) : 0;
    free(block);
    return sum;
}
