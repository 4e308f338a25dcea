#include "cli/command.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/suggest.h"
#include "io/text/text.h"

const thr_option_t *thr_command_option(const thr_command_t *command, size_t index)
{
    const thr_option_t *table = command->options;
    for (size_t next = 0; table || next == 0; table = command->more_options(next++)) {
        for (; table && table->name; table++)
            if (index-- == 0)
                return table;
        if (!command->more_options)
            break;
    }
    return NULL;
}

/* `word` is "--name", "--name=value", "-l" or "-lvalue". */
static const thr_option_t *find_option(const thr_command_t *command, const char *word,
                                       const char **attached, thr_error_t *error)
{
    bool is_long = word[1] == '-';
    char name[64];
    size_t length = strcspn(word, "=");
    snprintf(name, sizeof name, "%.*s", (int)length - 1 - is_long, word + 1 + is_long);
    *attached = is_long ? (word[length] ? word + length + 1 : NULL) : (word[2] ? word + 2 : NULL);
    thr_suggestion_t suggestion = {.typed = name};
    const thr_option_t *option = NULL;
    for (size_t i = 0; (option = thr_command_option(command, i)); i++) {
        if (is_long ? strcmp(option->name, name) == 0 : option->letter == word[1])
            return option;
        thr_suggest_offer(&suggestion, option->name);
    }
    if (is_long && suggestion.best && suggestion.best_distance <= 2)
        thr_error_set(error, THR_BAD_INPUT, (thr_where_t){0},
                      "unknown option --%s; did you mean --%s?", name, suggestion.best);
    thr_error_set(error, THR_BAD_INPUT, (thr_where_t){0},
                  "unknown option %.*s; see throng %s --help", (int)length, word, command->name);
    return NULL;
}

static bool takes_next(const thr_option_t *option, const char *next)
{
    double number = 0;
    if (!option->value || !next)
        return false;
    if (option->value[0] != '[')
        return strncmp(next, "--", 2) != 0;
    return next[0] != '-' && (strchr(next, ':') || thr_text_number(next, &number));
}

bool thr_arguments_parse(thr_arguments_t *arguments, const thr_command_t *command, int argc,
                         char **argv, thr_error_t *error)
{
    *arguments = (thr_arguments_t){argc, argv, .arena = thr_alloc(1, sizeof(thr_arena_t))};
    bool options_ended = false;
    for (int i = 2; i < argc; i++) {
        double number = 0;
        if (!options_ended && strcmp(argv[i], "--") == 0) {
            options_ended = true;
            continue;
        }
        if (options_ended || argv[i][0] != '-' || !argv[i][1] ||
            thr_text_number(argv[i], &number)) {
            THR_PUSH(arguments->operands, argv[i]);
            continue;
        }
        const char *value = NULL;
        const thr_option_t *option = find_option(command, argv[i], &value, error);
        if (!option)
            return false;
        if (value && !option->value)
            return thr_misuse(error, "--%s takes no value; write it alone", option->name);
        if (!value && takes_next(option, i + 1 < argc ? argv[i + 1] : NULL))
            value = argv[++i];
        if ((!value || !*value) && option->value && option->value[0] != '[')
            return thr_misuse(error, "--%s needs a value; write --%s %s", option->name,
                              option->name, option->value);
        THR_PUSH(arguments->given, (thr_given_t){option, value ? value : ""});
    }
    int count = (int)arguments->operands.count;
    return (count >= command->min_operands && count <= command->max_operands) ||
           thr_misuse(error, "too %s arguments; write: throng %s %s [options]",
                      count < command->min_operands ? "few" : "many", command->name,
                      command->operands);
}

void thr_arguments_free(thr_arguments_t *arguments)
{
    free(arguments->operands.items);
    free(arguments->given.items);
    thr_arena_free(arguments->arena);
    free(arguments->arena);
    *arguments = (thr_arguments_t){0};
}

void thr_command_help(const thr_command_t *command)
{
    printf("%s\n\nusage: throng %s %s [options]\n\n", command->summary, command->name,
           command->operands ? command->operands : "");
    const thr_option_t *option = NULL;
    for (size_t i = 0; (option = thr_command_option(command, i)); i++) {
        char usage[80];
        char letter[] = {'-', option->letter, ',', 0};
        snprintf(usage, sizeof usage, "%3s --%s %s", option->letter ? letter : "", option->name,
                 option->value ? option->value : "");
        printf("  %-28s %s\n", usage, option->help);
    }
    if (!command->examples)
        return;
    printf("\nexamples:\n");
    for (const char *line = command->examples; *line;) {
        line += strspn(line, " ");
        size_t length = strcspn(line, "\n");
        printf("  %.*s\n", (int)length, line);
        line += length + (line[length] != 0);
    }
}

const char *thr_own_program(const thr_arguments_t *arguments)
{
    char path[PATH_MAX];
    ssize_t length = readlink("/proc/self/exe", path, sizeof path);
    return length > 0 ? thr_arena_text(arguments->arena, path, (size_t)length) : arguments->argv[0];
}

const char *thr_option(const thr_arguments_t *arguments, const char *name)
{
    for (size_t i = arguments->given.count; i > 0; i--)
        if (strcmp(arguments->given.items[i - 1].option->name, name) == 0)
            return arguments->given.items[i - 1].value;
    return NULL;
}

thr_texts_t thr_option_texts(const thr_arguments_t *arguments, const char *name)
{
    thr_texts_t texts = {0};
    for (size_t i = 0; i < arguments->given.count; i++)
        if (strcmp(arguments->given.items[i].option->name, name) == 0)
            THR_PUSH(texts, arguments->given.items[i].value);
    thr_arena_defer(arguments->arena, free, texts.items);
    return texts;
}

bool thr_option_number(const thr_arguments_t *arguments, const char *name, double min, double max,
                       double *value, thr_error_t *error)
{
    const char *text = thr_option(arguments, name);
    double number = 0;
    if (!text)
        return true;
    if (!thr_text_number(text, &number) || number < min || number > max)
        return thr_misuse(error, "--%s is '%s'; give a number from %g to %g", name, text, min, max);
    *value = number;
    return true;
}

bool thr_option_integer(const thr_arguments_t *arguments, const char *name, int64_t min,
                        int64_t max, int64_t *value, thr_error_t *error)
{
    const char *text = thr_option(arguments, name);
    if (!text)
        return true;
    char *end = NULL;
    errno = 0;
    long long number = strtoll(text, &end, 10);
    if (end == text || *end || errno || number < min || number > max)
        return thr_misuse(error, "--%s is '%s'; give a whole number from %" PRId64 " to %" PRId64,
                          name, text, min, max);
    *value = number;
    return true;
}
