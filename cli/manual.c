/* `throng manual`: the man page, from the tables that --help uses. */
#include <stdio.h>

#include "cli/command.h"

/* Text that roff shows as it is. */
static void put(const char *text)
{
    for (const char *c = text; *c; c++) {
        if ((*c == '.' || *c == '\'') && (c == text || c[-1] == '\n'))
            fputs("\\&", stdout);
        if (*c == '\\')
            fputs("\\e", stdout);
        else if (*c == '-')
            fputs("\\-", stdout);
        else if (*c == '\'')
            fputs("\\(aq", stdout);
        else
            putchar(*c);
    }
}

static void put_option(const thr_option_t *option)
{
    fputs(".TP\n\\fB", stdout);
    if (option->letter)
        printf("\\-%c\\fR, \\fB", option->letter);
    put("--");
    put(option->name);
    fputs(option->value ? "\\fR \\fI" : "", stdout);
    put(option->value ? option->value : "");
    fputs("\\fR\n", stdout);
    put(option->help ? option->help : "");
    putchar('\n');
}

static void put_command(const thr_command_t *command)
{
    printf(".SS throng %s ", command->name);
    put(command->operands ? command->operands : "");
    putchar('\n');
    put(command->summary);
    puts(".");
    for (size_t i = 0; thr_command_option(command, i); i++)
        put_option(thr_command_option(command, i));
    if (command->examples) {
        puts(".PP\n.EX");
        put(command->examples);
        puts("\n.EE");
    }
}

static const char OPENING[] =
    ".TH THRONG 1 \"\" \"Throng " THR_VERSION "\"\n"
    ".SH NAME\n"
    "throng \\- simulate pedestrians, with the same result on any number of MPI ranks\n"
    ".SH SYNOPSIS\n"
    ".B throng\n"
    ".IR command \" [\" operands \"] [\" options ]\n"
    ".SH DESCRIPTION\n"
    "Throng runs a scenario, written in YAML or as a Menge or Vadere project, and writes\n"
    "trajectories that PedPy reads. Lengths are in metres and times in seconds.\n"
    ".SH COMMANDS\n";

static const char CLOSING[] =
    ".SH SIGNALS\n"
    ".TP\n.B SIGUSR1\nA run writes a checkpoint and goes on.\n"
    ".TP\n.BR SIGINT \", \" SIGTERM \", \" SIGHUP \", \" SIGUSR2\n"
    "A run finishes its step, writes a checkpoint if it has a folder for them, closes its output\n"
    "and ends. Under mpirun, send SIGUSR2. A second SIGINT ends it at once.\n"
    ".SH EXIT STATUS\n"
    "0 when done, also at the time limit or after a clean stop; 2 for bad input or usage;\n"
    "1 for anything else.\n"
    ".SH FILES\n"
    "Under the prefix that Throng is installed in:\n"
    ".TP\n.I share/doc/throng/docs\nThe manual.\n"
    ".TP\n.I share/throng\nScenarios, their JSON Schema, the bus's schema, C examples and cluster "
    "scripts.\n"
    ".SH SEE ALSO\n"
    ".BR mpirun (1)\n";

static bool print_manual(const thr_arguments_t *arguments, thr_error_t *error)
{
    (void)arguments, (void)error;
    fputs(OPENING, stdout);
    for (const thr_command_t *const *command = thr_commands; *command; command++)
        put_command(*command);
    fputs(CLOSING, stdout);
    return true;
}

const thr_command_t thr_command_manual = {
    .name = "manual",
    .operands = "",
    .summary = "Print the man page",
    .examples = "throng manual | man -l -",
    .run = print_manual,
};
