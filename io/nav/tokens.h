/* Side files that are streams of words, as Menge's are.
 *
 * After the first fault every call does nothing and returns zero, so a reader need only look at
 * `ok` before it uses what it has read. `what` names the expected value in messages. */
#pragma once

#include "io/scenario/build.h"

typedef struct {
    char *text, *next;
    size_t size;
    thr_where_t where; /* of the latest word */
    int next_line;
    thr_error_t *error;
    bool ok;
} thr_tokens_t;

/** Close it whether or not it is `ok`. */
thr_tokens_t thr_tokens_open(thr_builder_t *builder, const char *path, thr_where_t named_at);
/** Refuses words that are left over, and returns `ok`. */
bool thr_tokens_close(thr_tokens_t *tokens);

bool thr_tokens_are_left(thr_tokens_t *tokens);
/** Lasts until the file is closed. */
const char *thr_tokens_word(thr_tokens_t *tokens, const char *what);
/** A number whose size is at most THR_COORDINATE_LIMIT. */
double thr_tokens_number(thr_tokens_t *tokens, const char *what);
thr_vec_t thr_tokens_point(thr_tokens_t *tokens, const char *what);
/** A whole number from `least` to below `end`. */
int32_t thr_tokens_index(thr_tokens_t *tokens, const char *what, int32_t least, int32_t end);
/** A count of at least `least` items, for which the file must be long enough. */
int32_t thr_tokens_count(thr_tokens_t *tokens, const char *what, int32_t least);

/** Refuses the file at that line, unless it is refused already. */
#define thr_tokens_refuse(tokens, at_line, ...)                                                    \
    ((tokens)->ok =                                                                                \
         thr_refuse((tokens)->error, ((thr_where_t){(tokens)->where.file, at_line}), __VA_ARGS__))
