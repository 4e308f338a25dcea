/* `throng completion`: what shells need to complete commands and options. */
#include <stdio.h>
#include <string.h>

#include "cli/command.h"

static void each_option(const thr_command_t *command,
                        void (*visit)(const thr_command_t *, const thr_option_t *))
{
    for (size_t i = 0; thr_command_option(command, i); i++)
        visit(command, thr_command_option(command, i));
}

static void put_bash_option(const thr_command_t *command, const thr_option_t *option)
{
    (void)command;
    printf(" --%s", option->name);
}

static void put_bash(void)
{
    fputs("_throng() {\n"
          "    local word=${COMP_WORDS[COMP_CWORD]} words=\n"
          "    if ((COMP_CWORD == 1)); then\n"
          "        words='--help --version",
          stdout);
    for (const thr_command_t *const *command = thr_commands; *command; command++)
        printf(" %s", (*command)->name);
    puts("'\n"
         "    elif [[ $word == -* ]]; then\n"
         "        case ${COMP_WORDS[1]} in");
    for (const thr_command_t *const *command = thr_commands; *command; command++) {
        printf("        %s) words='--help", (*command)->name);
        each_option(*command, put_bash_option);
        puts("' ;;");
    }
    puts("        esac\n"
         "    fi\n"
         "    COMPREPLY=($(compgen -W \"$words\" -- \"$word\"))\n"
         "}\n"
         "complete -o default -F _throng throng");
}

static void put_fish_description(const char *text)
{
    fputs(" -d '", stdout);
    for (const char *c = text ? text : ""; *c; c++)
        printf(*c == '\'' || *c == '\\' ? "\\%c" : "%c", *c);
    puts("'");
}

static void put_fish_option(const thr_command_t *command, const thr_option_t *option)
{
    printf("complete -c throng -n '__fish_seen_subcommand_from %s' -l %s", command->name,
           option->name);
    if (option->letter)
        printf(" -s %c", option->letter);
    if (option->value && option->value[0] != '[')
        fputs(" -r", stdout);
    put_fish_description(option->help);
}

static void put_fish(void)
{
    for (const thr_command_t *const *command = thr_commands; *command; command++) {
        printf("complete -c throng -f -n __fish_use_subcommand -a %s", (*command)->name);
        put_fish_description((*command)->summary);
        each_option(*command, put_fish_option);
    }
}

static bool print_completion(const thr_arguments_t *arguments, thr_error_t *error)
{
    const char *shell = arguments->operands.items[0];
    if (strcmp(shell, "zsh") == 0)
        puts("autoload -U +X bashcompinit && bashcompinit");
    if (strcmp(shell, "bash") == 0 || strcmp(shell, "zsh") == 0)
        put_bash();
    else if (strcmp(shell, "fish") == 0)
        put_fish();
    else
        return thr_misuse(error, "there is no completion for '%s'; use bash, zsh or fish", shell);
    return true;
}

const thr_command_t thr_command_completion = {
    .name = "completion",
    .operands = "bash|zsh|fish",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Print the script that completes commands and options in a shell",
    .examples = "source <(throng completion bash)",
    .run = print_completion,
};
