#include "run/learn/learn.h"

#include "cli/shared/source_options.h"

static bool learn(const thr_arguments_t *arguments, thr_error_t *error)
{
    thr_learn_options_t days = {.program = thr_own_program(arguments),
                                .folder = thr_option(arguments, "output"),
                                .bus = thr_option(arguments, "bus"),
                                .minds = thr_option_texts(arguments, "mind"),
                                .iterations = 50,
                                .ranks = 1,
                                .views = 1,
                                .turn_seconds = 60,
                                .timeout = 120,
                                .resume = thr_option(arguments, "resume"),
                                .quiet = thr_option(arguments, "quiet")};
    return thr_source_parse(arguments, &days.source, error) &&
           thr_option_integer(arguments, "iterations", 1, 1000000, &days.iterations, error) &&
           thr_option_integer(arguments, "views", 1, THR_MOST_VIEWS, &days.views, error) &&
           thr_option_integer(arguments, "ranks", 1, 100000, &days.ranks, error) &&
           thr_option_number(arguments, "timeout", 0.001, 1e9, &days.timeout, error) &&
           thr_option_number(arguments, "turn-every", 0.1, 1e6, &days.turn_seconds, error) &&
           thr_learn(&days, error);
}

static const thr_option_t options[] = {
    {"iterations", 0, "N", "how many days in all (50)"},
    {"output", 'o', "DIR", "the folder for results and memories (SCENARIO-learning)"},
    {"resume", 0, NULL, "go on after the last whole iteration in that folder"},
    {"ranks", 'n', "N", "run each day on N local ranks"},
    {"views", 0, "N", "share the people among N view processes"},
    {"mind", 0, "NAME=COMMAND", "start this command instead of that module; may be repeated"},
    {"turn-every", 0, "S", "simulated seconds between the minds' turns (60)"},
    {"timeout", 0, "S", "seconds that a mind may take to attach, or for a turn (120)"},
    {"bus", 0, "[ADDRESS]", "keep the bus at this local address, to watch with `throng view`"},
    {"quiet", 'q', NULL, "print only warnings and errors"},
    {0}};

static const thr_option_t *more_options(size_t index)
{
    return index == 0 ? thr_override_options : NULL;
}

const thr_command_t thr_command_learn = {
    "learn",
    "SCENARIO",
    1,
    1,
    "Repeat a day of hiking, while people learn where to go",
    options,
    more_options,
    "throng learn scenarios/valley.yaml --iterations 50\n"
    "throng learn scenarios/valley.yaml -o no-lift --set lifts.chair.closed=true",
    learn};
