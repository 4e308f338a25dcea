#include "run/launch/relay.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "net/thread.h"

#define RULE "--------------------------------------------------------------------------\n"

/* In an opening, * stands for the sender's host and process, up to a closing bracket. */
static const struct {
    const char *opening, *closing;
} notices[] = {
    {RULE "prterun ", RULE},
    {"[*] PMIX ERROR: PMIX_ERR_UNREACH", "\n"}, /* it has lost a rank that it was ending */
};

/* Where the opening ends, which is `end` if the text stops within it; or NULL if it is not there.
 */
static const char *skip_opening(const char *opening, const char *text, const char *end)
{
    for (; *opening && text < end; opening++) {
        if (*opening != '*' && *opening != *text++)
            return NULL;
        while (*opening == '*' && text < end && !strchr("] \n", *text))
            text++;
    }
    return text;
}

/* Where a notice that starts at `text` ends: `text` if none does, and NULL if more must come. */
static const char *skip_notice(const char *text, const char *end)
{
    for (size_t i = 0; i < THR_COUNT(notices); i++) {
        const char *body = skip_opening(notices[i].opening, text, end);
        if (!body)
            continue;
        size_t length = strlen(notices[i].closing);
        const char *closing = memmem(body, (size_t)(end - body), notices[i].closing, length);
        return closing ? closing + length : NULL;
    }
    return text;
}

/* Returns how many bytes it has dealt with. The rest is an unfinished notice, or may become one. */
static size_t pass_on(const char *text, size_t size)
{
    const char *end = text + size, *plain = text, *at = text;
    for (const char *next; at < end && (next = skip_notice(at, end));) {
        if (next == at) {
            at++;
            continue;
        }
        fwrite(plain, 1, (size_t)(at - plain), stderr);
        plain = at = next;
    }
    fwrite(plain, 1, (size_t)(at - plain), stderr);
    return (size_t)(at - text);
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
