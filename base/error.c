#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

/* Messages quote users' text, which must not steer the terminal. */
static void blank_control_characters(char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == 0x7f)
            *text = ' ';
}

void thr_error_set(thr_error_t *error, thr_status_t status, thr_where_t where, const char *format,
                   ...)
{
    if (error->status != THR_OK)
        return;
    error->status = status;
    int used = 0;
    if (where.file && where.line > 0)
        used = snprintf(error->text, sizeof error->text, "%.500s:%d: ", where.file, where.line);
    else if (where.file)
        used = snprintf(error->text, sizeof error->text, "%.500s: ", where.file);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text + used, sizeof error->text - (size_t)used, format, arguments);
    va_end(arguments);
    blank_control_characters(error->text);
}

void thr_abort(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("throng: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    _Exit(THR_FAILED);
}
