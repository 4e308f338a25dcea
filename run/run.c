#include "run/run.h"

#include <string.h>

#include "base/clock.h"
#include "cli/shared/overrides.h"
#include "decomp/decomp.h"
#include "run/summary.h"

enum { MOST_ATTACHMENTS = 64 };
#define MOST_STEPS ((int64_t)1 << 43)

static const thr_option_t options[] = {
    {"steps", 0, "N", "stop after this many steps, counted from 0"},
    {"summary", 0, "F.json", "write counts, timings and the state hash"},
    {"simd", 0, "LEVEL", "scalar, avx2, avx512 or neon; by default the best there is"},
    {"quiet", 'q', NULL, "print only warnings and errors"},
    {0},
};

const thr_option_t *thr_run_options(size_t index)
{
    if (index < 2)
        return index ? options : thr_override_options;
    index -= 2;
    for (const thr_attachment_t *const *attachment = thr_attachments; *attachment; attachment++)
        if ((*attachment)->options && index-- == 0)
            return (*attachment)->options;
    return NULL;
}

void *thr_run_self(const thr_run_t *run, const thr_attachment_t *attachment)
{
    size_t index = 0;
    while (thr_attachments[index] != attachment)
        index++;
    return run->selves[index];
}

/* The run, with its attachments in order. */
typedef struct {
    thr_run_t run;
    size_t count;
    size_t order[MOST_ATTACHMENTS];
    void *selves[MOST_ATTACHMENTS];
    thr_error_t *error;
} driver_t;

typedef bool (*hook_t)(void *self, thr_run_t *run, thr_error_t *error);

#define HOOK(name) offsetof(thr_attachment_t, name)

static hook_t hook_of(const driver_t *driver, size_t position, size_t hook)
{
    return *(const hook_t *)((const char *)thr_attachments[driver->order[position]] + hook);
}

static bool agree(driver_t *driver)
{
    return thr_team_agree(&driver->run.team->team, driver->error);
}

static bool call_hook(driver_t *driver, size_t position, size_t hook)
{
    if (hook_of(driver, position, hook)(driver->selves[driver->order[position]], &driver->run,
                                        driver->error))
        return true;
    return thr_fail(driver->error, "%s failed", thr_attachments[driver->order[position]]->name);
}

/* Hooks that may fail on one rank alone. */
static bool call_and_agree(driver_t *driver, size_t hook)
{
    for (size_t i = 0; i < driver->count; i++) {
        if (!hook_of(driver, i, hook))
            continue;
        call_hook(driver, i, hook);
        if (!agree(driver) && hook != HOOK(close))
            return false;
    }
    return driver->error->status == THR_OK;
}

static bool call_each_step(driver_t *driver, size_t hook)
{
    for (size_t i = 0; i < driver->count; i++)
        if (hook_of(driver, i, hook) && !call_hook(driver, i, hook))
            return false;
    return true;
}

static void line_up(driver_t *driver)
{
    for (size_t i = 0; thr_attachments[i]; driver->count = ++i) {
        THR_REQUIRE(i < MOST_ATTACHMENTS);
        driver->selves[i] = thr_alloc(1, thr_attachments[i]->size);
        size_t at = i;
        for (; at > 0 && thr_attachments[driver->order[at - 1]]->order > thr_attachments[i]->order;
             at--)
            driver->order[at] = driver->order[at - 1];
        driver->order[at] = i;
    }
    driver->run.selves = driver->selves;
}

static bool load(driver_t *driver)
{
    thr_run_t *run = &driver->run;
    if (thr_summary_check(run, driver->error) &&
        thr_document_read(&run->document, run->path, &run->read_options, driver->error))
        thr_overrides_apply(run->arguments, &run->document, driver->error);
    if (!agree(driver) || !call_and_agree(driver, HOOK(amend)))
        return false;
    run->scenario = thr_scenario_build(&run->document, driver->error);
    return agree(driver);
}

/* --steps alone overrides the scenario's duration; with --duration, the earlier of the two holds.
 */
static bool find_last_step(thr_run_t *run, thr_error_t *error)
{
    double by_duration = fmin(ceil(run->scenario->duration / run->scenario->dt - 1e-6), MOST_STEPS);
    run->last_step = (int64_t)by_duration;
    if (!thr_option_integer(run->arguments, "steps", 0, MOST_STEPS, &run->last_step, error))
        return false;
    if (thr_option(run->arguments, "duration"))
        run->last_step = THR_MIN(run->last_step, (int64_t)by_duration);
    return true;
}

static bool make_world(driver_t *driver)
{
    thr_run_t *run = &driver->run;
    thr_simd_t simd = thr_simd_best();
    const char *level = thr_option(run->arguments, "simd");
    if (find_last_step(run, driver->error) &&
        (!level || thr_simd_parse(level, &simd, driver->error)))
        run->world = thr_world_create(run->scenario, &run->team->team, simd, driver->error);
    if (!agree(driver))
        return false;
    thr_decomp_attach(run->world, run->team);
    if (!call_and_agree(driver, HOOK(attach)) || !call_and_agree(driver, HOOK(restore)))
        return false;
    return run->resumed ? thr_world_resume(run->world, driver->error)
                        : thr_world_start(run->world, driver->error);
}

static void judge_ending(thr_run_t *run)
{
    const thr_world_t *world = run->world;
    if (world->progress->finished)
        run->ending = THR_ENDED_FINISHED;
    else if (world->step >= run->last_step)
        run->ending = THR_ENDED_LIMIT;
    else if (world->census.signals & THR_SIGNAL_STOP)
        run->ending = THR_ENDED_STOPPED;
}

static bool step_to_end(driver_t *driver)
{
    thr_run_t *run = &driver->run;
    if (run->team->team.rank == 0)
        thr_print_warnings(run->scenario);
    int64_t first_step = run->world->step;
    double began = thr_clock();
    run->team->traffic.waited = 0;
    for (judge_ending(run); run->ending == THR_RUNNING;) {
        if (!call_each_step(driver, HOOK(before_step)))
            return false;
        if (run->ending != THR_RUNNING)
            break;
        if (!thr_world_step(run->world, driver->error))
            return false;
        judge_ending(run);
        if (!call_each_step(driver, HOOK(after_step)))
            return false;
    }
    return thr_summary_fill(run, run->world->step - first_step, thr_clock() - began, driver->error);
}

bool thr_run(const thr_arguments_t *arguments, MPI_Comm comm, json_t **summary, thr_error_t *error)
{
    thr_mpi_team_t team;
    thr_mpi_team_open(&team, comm);
    driver_t driver = {.run = {arguments,
                               &team,
                               thr_option(arguments, "quiet") != NULL,
                               arguments->operands.count ? arguments->operands.items[0] : NULL,
                               {.model = thr_option(arguments, "model")},
                               .summary = json_object()},
                       .error = error};
    thr_run_t *run = &driver.run;
    line_up(&driver);
    if (call_and_agree(&driver, HOOK(configure)) && load(&driver) && make_world(&driver) &&
        call_and_agree(&driver, HOOK(begin)))
        step_to_end(&driver);
    if (call_and_agree(&driver, HOOK(close)))
        thr_summary_publish(run, error);
    bool ok = agree(&driver);
    if (ok && summary)
        *summary = json_incref(run->summary);
    json_decref(run->summary);
    thr_world_free(run->world);
    thr_scenario_free(run->scenario);
    thr_document_free(&run->document);
    for (size_t i = 0; i < driver.count; i++)
        free(driver.selves[i]);
    thr_mpi_team_close(&team);
    return ok;
}
