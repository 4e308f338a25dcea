#include "io/plan/notes.h"

void thr_note(thr_notes_t *notes, thr_where_t where, const char *format, ...)
{
    if (!notes)
        return;
    va_list arguments;
    va_start(arguments, format);
    THR_PUSH(notes->list, thr_arena_message(notes->arena, where, format, arguments));
    va_end(arguments);
}
