#include "base/suggest.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

enum { LONGEST = 48 };

static bool same(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, replacements and swaps of adjacent letters cost 1; case is free. */
static int edit_distance(const char *a, const char *b)
{
    int rows = (int)strnlen(a, LONGEST);
    int columns = (int)strnlen(b, LONGEST);
    int cost[LONGEST + 1][LONGEST + 1] = {{0}};
    for (int i = 0; i <= rows; i++) {
        for (int j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            int best = THR_MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            int replaced = cost[i - 1][j - 1] + !same(a[i - 1], b[j - 1]);
            best = THR_MIN(best, replaced);
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                best = THR_MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[rows][columns];
}

void thr_suggest_offer(thr_suggestion_t *suggestion, const char *valid)
{
    int distance = edit_distance(suggestion->typed, valid);
    if (!suggestion->best || distance < suggestion->best_distance) {
        suggestion->best = valid;
        suggestion->best_distance = distance;
    }
    size_t used = strlen(suggestion->offered);
    size_t room = sizeof suggestion->offered - used;
    if (used >= strlen(", ...") &&
        strcmp(suggestion->offered + used - strlen(", ..."), ", ...") == 0)
        return;
    if (strlen(valid) + sizeof ", , ..." <= room)
        snprintf(suggestion->offered + used, room, "%s%s", used ? ", " : "", valid);
    else if (used > 0)
        snprintf(suggestion->offered + used, room, ", ...");
}

const char *thr_suggest_advice(thr_suggestion_t *suggestion)
{
    if (!suggestion->best)
        return "none is defined, so define it first";
    if (suggestion->best_distance <= (int)strlen(suggestion->typed) / 4 + 1)
        snprintf(suggestion->advice, sizeof suggestion->advice, "did you mean '%.200s'?",
                 suggestion->best);
    else
        snprintf(suggestion->advice, sizeof suggestion->advice, "use one of %s",
                 suggestion->offered);
    return suggestion->advice;
}
