/* "Did you mean": offer every valid name, then quote the advice in the message. */
#pragma once

/** Start with {.typed = name}. */
typedef struct {
    const char *typed;
    const char *best;
    int best_distance;
    char offered[400];
    char advice[440];
} thr_suggestion_t;

void thr_suggest_offer(thr_suggestion_t *suggestion, const char *valid);

/** "did you mean 'x'?" if a name is close, and otherwise "use one of a, b, c". */
const char *thr_suggest_advice(thr_suggestion_t *suggestion);
