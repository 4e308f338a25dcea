/* Commands and their options. A command is a `const thr_command_t thr_command_NAME = {...}` in a
 * file of its own, which the build finds.
 *
 * cli/NAME.c turns the words of the command NAME into a library's options, and calls it. shared/
 * has the options that several commands take. */
#pragma once

#include "base/texts.h"

typedef struct {
    const char *name; /* without the dashes */
    char letter;      /* or 0 */
    /** NULL for a switch. In brackets, as "[ADDRESS]", if it may be left out: the next word is then
     *  taken only if it has a ':' in it or is a number. */
    const char *value;
    const char *help;
} thr_option_t;

typedef struct {
    const thr_option_t *option;
    const char *value; /* "" for a switch or a value that was left out */
} thr_given_t;

typedef struct {
    int argc; /* the whole command line */
    char **argv;
    thr_texts_t operands;
    THR_ARRAY(thr_given_t) given; /* in order */
    thr_arena_t *arena;           /* for what is made of them */
} thr_arguments_t;

typedef struct {
    const char *name;
    const char *operands; /* for the usage line */
    int min_operands, max_operands;
    const char *summary;
    const thr_option_t *options; /* ended by {0}; may be NULL */
    /** Optional: further tables of options, for index 0, 1, ... until NULL. */
    const thr_option_t *(*more_options)(size_t index);
    const char *examples;
    /** On false, main prints the error, on rank 0 alone, and exits with its status. */
    bool (*run)(const thr_arguments_t *arguments, thr_error_t *error);
} thr_command_t;

extern const thr_command_t *const thr_commands[];

/** All of a command's options, for index 0, 1, ... until NULL. */
const thr_option_t *thr_command_option(const thr_command_t *command, size_t index);

/** Parses argv[2...], after the program and the command. */
bool thr_arguments_parse(thr_arguments_t *arguments, const thr_command_t *command, int argc,
                         char **argv, thr_error_t *error);
void thr_arguments_free(thr_arguments_t *arguments);
void thr_command_help(const thr_command_t *command);

/** The path of this program's file. */
const char *thr_own_program(const thr_arguments_t *arguments);

/** The last value given for an option, or NULL. */
const char *thr_option(const thr_arguments_t *arguments, const char *name);

/** All values given for an option, in order. They last as long as the arguments. */
thr_texts_t thr_option_texts(const thr_arguments_t *arguments, const char *name);

/* These leave `*value` alone if the option is absent. */
bool thr_option_number(const thr_arguments_t *arguments, const char *name, double min, double max,
                       double *value, thr_error_t *error);
bool thr_option_integer(const thr_arguments_t *arguments, const char *name, int64_t min,
                        int64_t max, int64_t *value, thr_error_t *error);
