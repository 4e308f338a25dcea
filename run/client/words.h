/* Commands as people and foreign programs write them: `route 3,10-20 kiosk east`, or JSON. */
#pragma once

#include "net/json.h"

/** Every command, a line each, for help. */
#define THR_COMMAND_WORDS                                                                          \
    "route WHO GOAL...      goal WHO GOAL|at=X,Y     state WHO STATE     set WHO PROPERTY VALUE\n" \
    "spawn at=X,Y route=GOAL,...|state=STATE [profile=NAME] [floor=NAME] [PROPERTY=VALUE...]\n"    \
    "velocity IDS VX,VY     release WHO\n"                                                         \
    "remove WHO     open NAME     close NAME     fire EVENT     keep-open on|off     inspect ID\n" \
    "pause     resume     step [N]     pace X     seek SECONDS     checkpoint     stop\n"          \
    "WHO is all, ids such as 3,10-20, state=STATE or region=X0,Y0,X1,Y1; join several with +"

/** The command, in the arena, or NULL. One word that starts with '{' is JSON. */
Throng__Command *thr_words_to_command(const char *const *words, size_t count, thr_arena_t *arena,
                                      thr_error_t *error);

/** Whether a line is empty, or a comment from '#'. */
bool thr_line_is_blank(const char *line);
/** The same as for words. Double quotes keep spaces within a word. */
Throng__Command *thr_line_to_command(const char *line, thr_arena_t *arena, thr_error_t *error);

/** Reads "X0,Y0,X1,Y1". */
bool thr_words_to_box(const char *text, Throng__Box *box, thr_error_t *error);

/** A new reference to what a reply without an error says. */
json_t *thr_reply_to_json(const Throng__Command *command, const Throng__Reply *reply);
