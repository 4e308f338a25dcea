/* throng keys: who may use a bus that other machines can reach. */
#include <stdio.h>
#include <string.h>

#include "cli/command.h"
#include "net/keys.h"

static bool run(const thr_arguments_t *arguments, thr_error_t *error)
{
    const char *folder = arguments->operands.items[0];
    if (!thr_keys_found(folder, error))
        return false;
    for (size_t i = 0; i < arguments->given.count; i++) {
        const thr_given_t *given = &arguments->given.items[i];
        bool may_command = strcmp(given->option->name, "command") == 0;
        if (!thr_keys_grant(folder, given->value, may_command ? THR_RIGHT_COMMAND : THR_RIGHT_WATCH,
                            error))
            return false;
        printf("%s/%s.key_secret may %s; give it to that client alone\n", folder, given->value,
               given->option->name);
    }
    printf("Start the bus with --bus-keys %s\n", folder);
    return true;
}

const thr_command_t thr_command_keys = {
    .name = "keys",
    .operands = "FOLDER",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Make the keys of a bus and of its clients",
    .options = (const thr_option_t[]){{"watch", 0, "NAME", "add a client that may only watch"},
                                      {"command", 0, "NAME",
                                       "add a client that may also command, publish and plan"},
                                      {0}},
    .examples = "throng keys keys --watch office --command planner\n"
                "throng run hall.yaml --bus '*:5757' --bus-keys keys",
    .run = run,
};
