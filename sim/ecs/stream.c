#include "sim/ecs/stream.h"

#include <string.h>
#include <sys/mman.h>

#include "base/memory.h"

enum { PAGE = 4096, STAGGER = 11 * 64 }; /* an odd number of lines visits all 64 in a page */

/* The distance back to the allocation is kept just before the stream. */
static size_t lead_of(const void *stream)
{
    return stream ? ((const size_t *)stream)[-1] : 0;
}

/* The CPU's prefetcher stops at the end of each page. Adjacent streams can share a huge one. */
static void ask_for_huge_pages(uint8_t *memory, size_t bytes)
{
    enum { WORTHWHILE = 128 * 1024 };
    size_t before = (uintptr_t)memory % PAGE;
    if (bytes >= WORTHWHILE)
        madvise(memory - before, before + bytes, MADV_HUGEPAGE);
}

void *thr_stream_resize(void *stream, size_t number, size_t kept, size_t bytes)
{
    size_t old_lead = lead_of(stream);
    uint8_t *memory =
        thr_realloc(stream ? (uint8_t *)stream - old_lead : NULL, bytes + PAGE + sizeof(size_t), 1);
    ask_for_huge_pages(memory, bytes + PAGE + sizeof(size_t));
    size_t lead = sizeof lead + (number * STAGGER - (uintptr_t)memory - sizeof lead) % PAGE;
    if (lead != old_lead)
        memmove(memory + lead, memory + old_lead, kept);
    memcpy(memory + lead - sizeof lead, &lead, sizeof lead);
    return memory + lead;
}

void *thr_stream_zeros(size_t number, size_t bytes)
{
    return memset(thr_stream_resize(NULL, number, 0, bytes), 0, bytes);
}

void thr_stream_free(void *stream)
{
    if (stream)
        free((uint8_t *)stream - lead_of(stream));
}
