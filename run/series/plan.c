/* From the command line to the runs of a series. */
#include <inttypes.h>
#include <string.h>

#include "base/words.h"
#include "cli/run/menge_flags.h"
#include "cli/shared/overrides.h"
#include "run/plugin.h"
#include "run/series/series.h"

enum { MOST_RUNS = 100000 };

/* A series has its own use for these. */
#define OWN_OPTIONS "repeat sweep summary output quiet"
/* These make sense for one run alone. */
#define LONE_OPTIONS "checkpoint resume bus view"

static const thr_option_t options[] = {
    {"repeat", 0, "N", "run N times, with seeds counting up, and report the statistics"},
    {"sweep", 0, "KEY=A,B,...", "run once per value, as for --set; several make a grid"},
    {0},
};

/* Given to each run of a case but the first, which has said all that there is to warn of. */
static const thr_option_t is_repeat = {"is a repeat"};

static bool drop_warnings(void *self, thr_run_t *run, thr_error_t *error)
{
    (void)self, (void)error;
    if (thr_option(run->arguments, is_repeat.name))
        run->scenario->warnings.count = 0;
    return true;
}

const thr_attachment_t thr_attachment_series = {"series", .options = options,
                                                .begin = drop_warnings};

bool thr_series_wanted(const thr_arguments_t *arguments)
{
    return thr_option(arguments, "repeat") || thr_option(arguments, "sweep");
}

static bool is_among(const char *names, const thr_given_t *given)
{
    return thr_word_index(names, given->option->name, strlen(given->option->name)) >= 0;
}

/* The length of a value: up to the first comma outside brackets and quotes. */
static size_t value_length(const char *text)
{
    int depth = 0;
    bool is_quoted = false;
    size_t length = 0;
    for (; text[length] && (text[length] != ',' || depth > 0 || is_quoted); length++) {
        is_quoted ^= text[length] == '"';
        depth += !is_quoted && strchr("([{", text[length]);
        depth -= !is_quoted && strchr(")]}", text[length]);
    }
    return length;
}

static bool add_sweep(thr_run_plan_t *plan, const char *text, thr_error_t *error)
{
    const char *at = strchr(text, '=');
    if (!at || at == text)
        return thr_misuse(error, "--sweep '%.200s' needs a key and values; write KEY=1,2,3", text);
    THR_PUSH(plan->sweeps, (thr_sweep_t){thr_arena_text(&plan->arena, text, (size_t)(at - text))});
    thr_sweep_t *sweep = &plan->sweeps.items[plan->sweeps.count - 1];
    for (const thr_sweep_t *other = plan->sweeps.items; other < sweep; other++)
        if (strcmp(other->key, sweep->key) == 0)
            return thr_misuse(error, "--sweep has '%.200s' twice; join the values", sweep->key);
    while (*at++) {
        size_t length = value_length(at);
        if (strspn(at, " ") >= length)
            return thr_misuse(error, "--sweep '%.200s' has an empty value; write KEY=1,2,3", text);
        THR_PUSH(sweep->values, thr_arena_text(&plan->arena, at, length));
        at += length;
    }
    plan->cases *= (int64_t)sweep->values.count;
    return plan->cases * plan->repeats <= MOST_RUNS ||
           thr_misuse(error, "the series has more than %d runs; sweep fewer values", MOST_RUNS);
}

const char *thr_series_value(const thr_run_plan_t *plan, int64_t which, size_t sweep)
{
    for (size_t i = sweep + 1; i < plan->sweeps.count; i++)
        which /= (int64_t)plan->sweeps.items[i].values.count;
    const thr_sweep_t *own = &plan->sweeps.items[sweep];
    return own->values.items[(size_t)which % own->values.count];
}

/* NAME.h5 becomes NAME-007.h5. */
static const char *numbered(thr_run_plan_t *plan, const char *path, int64_t run)
{
    const char *dot = strrchr(path, '.');
    dot = dot && !strchr(dot, '/') ? dot : path + strlen(path);
    return thr_arena_print(&plan->arena, "%.*s-%03" PRId64 "%s", (int)(dot - path), path, run, dot);
}

static thr_arguments_t case_arguments(thr_run_plan_t *plan, int64_t which)
{
    static const thr_option_t set = {"set"};
    thr_arguments_t arguments = {plan->arguments->argc, plan->arguments->argv,
                                 plan->arguments->operands};
    for (size_t i = 0; i < plan->arguments->given.count; i++)
        if (!is_among(OWN_OPTIONS, &plan->arguments->given.items[i]))
            THR_PUSH(arguments.given, plan->arguments->given.items[i]);
    for (size_t i = 0; i < plan->sweeps.count; i++)
        THR_PUSH(
            arguments.given,
            (thr_given_t){&set, thr_arena_print(&plan->arena, "%s=%s", plan->sweeps.items[i].key,
                                                thr_series_value(plan, which, i))});
    return arguments;
}

thr_arguments_t thr_series_arguments(thr_run_plan_t *plan, int64_t run)
{
    static const thr_option_t seed = {"seed"}, quiet = {"quiet"}, output = {"output"};
    thr_arguments_t arguments = case_arguments(plan, run / plan->repeats);
    uint64_t number =
        (uint64_t)plan->first_seeds[run / plan->repeats] + (uint64_t)(run % plan->repeats);
    THR_PUSH(arguments.given,
             (thr_given_t){&seed, thr_arena_print(&plan->arena, "%" PRId64, (int64_t)number)});
    THR_PUSH(arguments.given, (thr_given_t){&quiet, ""});
    if (run % plan->repeats > 0)
        THR_PUSH(arguments.given, (thr_given_t){&is_repeat, ""});
    const char *path = thr_option(plan->arguments, "output");
    if (path)
        THR_PUSH(arguments.given, (thr_given_t){&output, numbered(plan, path, run)});
    return arguments;
}

/* Builds the case's scenario, so that a mistake in the last case shows before the first runs. */
static bool try_case(thr_run_plan_t *plan, int64_t which, thr_error_t *error)
{
    thr_arguments_t arguments = case_arguments(plan, which);
    thr_document_t document = {0};
    thr_scenario_t *scenario = NULL;
    if (thr_document_read(&document, plan->path, &plan->read_options, error) &&
        thr_overrides_apply(&arguments, &document, error))
        scenario = thr_scenario_build(&document, error);
    bool ok = scenario != NULL;
    plan->first_seeds[which] = ok ? scenario->seed : 0;
    thr_scenario_free(scenario);
    thr_document_free(&document);
    free(arguments.given.items);
    return ok;
}

bool thr_series_plan(thr_run_plan_t *plan, const thr_arguments_t *arguments, thr_error_t *error)
{
    *plan = (thr_run_plan_t){arguments, .cases = 1, .repeats = 1};
    if (!thr_option_integer(arguments, "repeat", 1, MOST_RUNS, &plan->repeats, error) ||
        !thr_named_scenario(arguments, &plan->path, &plan->read_options, error) ||
        !thr_plugins_load(arguments, error))
        return false;
    for (size_t i = 0; i < arguments->given.count; i++) {
        const thr_given_t *given = &arguments->given.items[i];
        if (is_among(LONE_OPTIONS, given))
            return thr_misuse(error, "--%s is for a single run; drop it, or --repeat and --sweep",
                              given->option->name);
        if (is_among("sweep", given) && !add_sweep(plan, given->value, error))
            return false;
    }
    plan->first_seeds = thr_arena_alloc(&plan->arena, (size_t)plan->cases, sizeof(int64_t));
    for (int64_t which = 0; which < plan->cases; which++)
        if (!try_case(plan, which, error))
            return false;
    return true;
}

void thr_series_plan_free(thr_run_plan_t *plan)
{
    for (size_t i = 0; i < plan->sweeps.count; i++)
        free(plan->sweeps.items[i].values.items);
    free(plan->sweeps.items);
    thr_arena_free(&plan->arena);
}
