#include "run/notes.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void thr_tell(const thr_listener_t *listener, const char *format, ...)
{
    char *text = NULL;
    va_list values;
    va_start(values, format);
    int length = vasprintf(&text, format, values);
    va_end(values);
    THR_REQUIRE(length >= 0);
    if (listener && listener->hear)
        listener->hear(listener->self, text);
    else
        fprintf(stderr, "throng: %s\n", text);
    free(text);
}
