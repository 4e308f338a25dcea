#include <stdio.h>
#include <string.h>

#include "base/files.h"
#include "base/suggest.h"
#include "cli/command.h"
#include "run/launch/launch.h"

static void print_overview(FILE *to)
{
    fprintf(to, "Throng simulates pedestrians, with the same result on any number of MPI ranks.\n\n"
                "usage: throng COMMAND [options]\n\n");
    for (const thr_command_t *const *command = thr_commands; *command; command++)
        fprintf(to, "  %-10s %s\n", (*command)->name, (*command)->summary);
    fprintf(to, "\nexamples:\n"
                "  throng run hall.yaml -n 4 -o hall.h5\n"
                "  throng export hall.h5 hall.csv\n\n"
                "'throng COMMAND --help' has each command's options.\n");
}

static bool is_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static const thr_command_t *find_command(const char *name, thr_error_t *error)
{
    thr_suggestion_t suggestion = {.typed = name};
    for (const thr_command_t *const *command = thr_commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0)
            return *command;
        thr_suggest_offer(&suggestion, (*command)->name);
    }
    thr_error_set(error, THR_BAD_INPUT, (thr_where_t){0}, "unknown command '%s'; %s", name,
                  thr_suggest_advice(&suggestion));
    return NULL;
}

static bool dispatch(int argc, char **argv, thr_error_t *error)
{
    THR_WATCH_FILES();
    bool wants_help = is_help(argv[1]) || strcmp(argv[1], "help") == 0;
    if (wants_help && argc == 2) {
        print_overview(stdout);
        return true;
    }
    if (strcmp(argv[1], "--version") == 0)
        return printf("throng %s\n", THR_VERSION) > 0;
    const thr_command_t *command = find_command(argv[wants_help ? 2 : 1], error);
    if (!command)
        return false;
    for (int i = 2; i < argc && strcmp(argv[i], "--") != 0; i++)
        wants_help |= is_help(argv[i]);
    if (wants_help) {
        thr_command_help(command);
        return true;
    }
    thr_arguments_t arguments = {0};
    bool ok = thr_arguments_parse(&arguments, command, argc, argv, error) &&
              command->run(&arguments, error);
    thr_arguments_free(&arguments);
    return ok;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return THR_BAD_INPUT;
    }
    thr_error_t error = {0};
    if (dispatch(argc, argv, &error))
        return THR_OK;
    /* If another rank failed first, mpirun could end rank 0 before it has spoken. */
    if (thr_launch_rank() != 0)
        return THR_OK;
    if (error.text[0])
        fprintf(stderr, "throng: %s\n", error.text);
    return error.status == THR_OK ? THR_FAILED : (int)error.status;
}
