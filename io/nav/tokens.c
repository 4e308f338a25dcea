#include "io/nav/tokens.h"

#include <string.h>

#include "io/text/text.h"

static const char SPACES[] = " \t\n\v\f";

thr_tokens_t thr_tokens_open(thr_builder_t *builder, const char *path, thr_where_t named_at)
{
    char *text = thr_text_read(path, named_at, builder->error);
    return (thr_tokens_t){text, text, text ? strlen(text) : 0, {path, 1}, 1, builder->error, text};
}

bool thr_tokens_close(thr_tokens_t *tokens)
{
    if (thr_tokens_are_left(tokens))
        thr_tokens_refuse(tokens, tokens->next_line,
                          "the file goes on after its last item; check the counts above");
    free(tokens->text);
    return tokens->ok;
}

bool thr_tokens_are_left(thr_tokens_t *tokens)
{
    for (; tokens->ok && *tokens->next && strchr(SPACES, *tokens->next); tokens->next++)
        tokens->next_line += *tokens->next == '\n';
    return tokens->ok && *tokens->next;
}

static char *next_word(thr_tokens_t *tokens, const char *what)
{
    if (!thr_tokens_are_left(tokens)) {
        thr_tokens_refuse(tokens, tokens->where.line,
                          "the file ends where %s should follow; it is cut short, or a count "
                          "above is too large",
                          what);
        return NULL;
    }
    char *word = tokens->next;
    tokens->where.line = tokens->next_line;
    tokens->next += strcspn(word, SPACES);
    tokens->next_line += *tokens->next == '\n';
    if (*tokens->next)
        *tokens->next++ = '\0';
    return word;
}

const char *thr_tokens_word(thr_tokens_t *tokens, const char *what)
{
    const char *word = next_word(tokens, what);
    return word ? word : "";
}

double thr_tokens_number(thr_tokens_t *tokens, const char *what)
{
    const char *word = next_word(tokens, what);
    double number = 0;
    if (word && (!thr_text_number(word, &number) || fabs(number) > THR_COORDINATE_LIMIT))
        thr_tokens_refuse(tokens, tokens->where.line, "%s cannot be '%.40s'; %s", what, word,
                          strpbrk(word, ",;") ? "write decimal points, and spaces between numbers"
                                              : "write a number of at most 3e7");
    return tokens->ok ? number : 0;
}

thr_vec_t thr_tokens_point(thr_tokens_t *tokens, const char *what)
{
    double x = thr_tokens_number(tokens, what);
    return (thr_vec_t){x, thr_tokens_number(tokens, what)};
}

int32_t thr_tokens_index(thr_tokens_t *tokens, const char *what, int32_t least, int32_t end)
{
    double number = thr_tokens_number(tokens, what);
    if (tokens->ok && (number != floor(number) || number < least || number >= end))
        thr_tokens_refuse(tokens, tokens->where.line,
                          "%s cannot be %g; use a whole number from %d to %d", what, number, least,
                          end - 1);
    return tokens->ok ? (int32_t)number : 0;
}

int32_t thr_tokens_count(thr_tokens_t *tokens, const char *what, int32_t least)
{
    int32_t count = thr_tokens_index(tokens, what, least, (int32_t)THR_COORDINATE_LIMIT);
    if (tokens->ok && (size_t)count > tokens->size / 2)
        thr_tokens_refuse(tokens, tokens->where.line,
                          "%s is %d, but the file is too short for that; correct the count", what,
                          count);
    return tokens->ok ? count : 0;
}
