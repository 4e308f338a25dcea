#include "run/launch/relay.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "net/thread.h"

#define RULE "--------------------------------------------------------------------------\n"

/* A notice starts like this, and ends with another rule. */
static const char OPENING[] = RULE "prterun ";

/* Where a notice starts, or may be found to start once more has come; else `size`. */
static size_t find_opening(const char *text, size_t size)
{
    size_t at = 0;
    while (at < size && memcmp(text + at, OPENING, THR_MIN(size - at, strlen(OPENING))) != 0)
        at++;
    return at;
}

/* Returns how many bytes it has dealt with. The rest is an unfinished notice, or may become one. */
static size_t pass_on(const char *text, size_t size)
{
    for (size_t done = 0;;) {
        size_t plain = find_opening(text + done, size - done);
        fwrite(text + done, 1, plain, stderr);
        done += plain;
        size_t body = done + strlen(OPENING);
        const char *end = body < size ? memmem(text + body, size - body, RULE, strlen(RULE)) : NULL;
        if (!end)
            return done;
        done = (size_t)(end - text) + strlen(RULE);
    }
}

static void *relay(void *self)
{
    int descriptor = *(int *)self;
    free(self);
    char text[1 << 14];
    size_t held = 0;
    for (ssize_t got; (got = read(descriptor, text + held, sizeof text - held)) > 0;) {
        held += (size_t)got;
        size_t done = pass_on(text, held);
        if (held - done == sizeof text) { /* too long for a notice */
            fwrite(text, 1, held, stderr);
            done = held;
        }
        held -= done;
        memmove(text, text + done, held);
    }
    fwrite(text, 1, held, stderr);
    close(descriptor);
    return NULL;
}

pthread_t thr_relay_start(int descriptor)
{
    int *self = thr_alloc(1, sizeof *self);
    *self = descriptor;
    return thr_thread_start(relay, self);
}
