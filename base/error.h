/* Errors as values. A function that can fail returns false (or NULL) and fills a thr_error_t. */
#pragma once

#include <stdbool.h>

#define THR_PRINTF(string, first) __attribute__((format(printf, string, first)))

/** The values are the program's exit statuses. */
typedef enum { THR_OK = 0, THR_FAILED = 1, THR_BAD_INPUT = 2 } thr_status_t;

/** A place in an input file. `file` may be NULL, and `line` 0, where unknown. */
typedef struct {
    const char *file;
    int line;
} thr_where_t;

typedef struct {
    thr_status_t status;
    char text[1024];
} thr_error_t;

/** Use the macros below. The first error is kept and later ones are dropped. */
void thr_error_set(thr_error_t *error, thr_status_t status, thr_where_t where, const char *format,
                   ...) THR_PRINTF(4, 5);

static inline bool thr_false(void)
{
    return false;
}

/** Bad input, as "file:line: cause; remedy". Evaluates to false. */
#define thr_refuse(error, where, ...)                                                              \
    (thr_error_set(error, THR_BAD_INPUT, where, __VA_ARGS__), thr_false())

/** Bad usage: bad input that is in no file. Evaluates to false. */
#define thr_misuse(error, ...) thr_refuse(error, (thr_where_t){0}, __VA_ARGS__)

/** Any other failure. Evaluates to false. */
#define thr_fail(error, ...)                                                                       \
    (thr_error_set(error, THR_FAILED, (thr_where_t){0}, __VA_ARGS__), thr_false())

/** Ends the process with status 1. For broken invariants and exhausted memory, never for input. */
_Noreturn void thr_abort(const char *format, ...) THR_PRINTF(1, 2);

/** An invariant that is checked in every build. */
#define THR_REQUIRE(condition)                                                                     \
    ((condition) ? (void)0 : thr_abort("%s:%d: %s does not hold", __FILE__, __LINE__, #condition))
