/* Short lists of names, written as one string with spaces between. */
#pragma once

#include <stddef.h>
#include <string.h>

/** The position of the `length` characters at `word` in the list, or -1. The list may be NULL. */
static inline int thr_word_index(const char *list, const char *word, size_t length)
{
    for (int index = 0; list && *list; index++) {
        size_t span = strcspn(list, " ");
        if (span == length && strncmp(list, word, length) == 0)
            return index;
        list += span + strspn(list + span, " ");
    }
    return -1;
}

/** The list without its first word. */
static inline const char *thr_words_rest(const char *list)
{
    list += strcspn(list, " ");
    return list + strspn(list, " ");
}
