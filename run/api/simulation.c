/* The life of a simulation: opening, stepping, resetting and closing. */
#include "run/api/simulation.h"

#include <inttypes.h>

#include "net/json.h"
#include "run/bus.h"
#include "run/checkpoint.h"
#include "run/summary.h"

_Static_assert((int)THRONG_FINISHED == THR_ENDED_FINISHED &&
                   (int)THRONG_AT_LIMIT == THR_ENDED_LIMIT &&
                   (int)THRONG_STOPPED == THR_ENDED_STOPPED,
               "endings are passed on as they are");

bool thr_simulation_enter(throng_simulation_t *simulation, thr_call_t *call)
{
    thr_call_begin(call);
    if (!simulation)
        return thr_misuse(&call->error,
                          "the simulation is NULL; check what throng_open() returned");
    if (!simulation->run)
        call->error = simulation->failure;
    return simulation->run != NULL;
}

static void hold_files_if_used(const throng_simulation_t *simulation, thr_call_t *call)
{
    if (simulation->options.output || simulation->options.checkpoint)
        thr_call_hold_files(call);
}

static bool start(throng_simulation_t *simulation, thr_call_t *call)
{
    thr_run_options_t options = simulation->options;
    char seed[24];
    snprintf(seed, sizeof seed, "%" PRId64, simulation->seed);
    options.source.overrides = thr_overrides_copy(options.source.overrides);
    if (simulation->seed != THRONG_SAME_SEED)
        THR_PUSH(options.source.overrides, (thr_override_t){"seed", seed});
    hold_files_if_used(simulation, call);
    if (options.source.plugins.count)
        thr_call_hold_files(call); /* the registry is one for all, too */
    simulation->knows_roll = false;
    simulation->run = thr_run_open(&options, simulation->comm, &call->error);
    free(options.source.overrides.items);
    if (!simulation->run) {
        simulation->failure = call->error;
        return false;
    }
    simulation->run->options.source = simulation->options.source;
    if (!simulation->address && thr_bus_address(simulation->run))
        simulation->address =
            thr_arena_string(&simulation->arena, thr_bus_address(simulation->run));
    return true;
}

/* Also after a failure, which the call then has. */
static bool finish(throng_simulation_t *simulation, thr_call_t *call)
{
    hold_files_if_used(simulation, call);
    if (thr_run_finish(simulation->run, &call->error))
        return true;
    thr_run_free(simulation->run);
    simulation->run = NULL;
    simulation->failure = call->error;
    return false;
}

static bool discard_run(throng_simulation_t *simulation, thr_call_t *call)
{
    if (simulation->run && finish(simulation, call))
        thr_run_free(simulation->run);
    simulation->run = NULL;
    return call->error.status == THR_OK;
}

static void release(throng_simulation_t *simulation)
{
    thr_hub_warn(thr_hub_stop(simulation->hub));
    void *lists[] = {
        simulation->options.source.overrides.items, simulation->options.source.plugins.items,
        simulation->options.bus.planners.items, simulation->roll.items, simulation->json};
    for (size_t i = 0; i < THR_COUNT(lists); i++)
        free(lists[i]);
    thr_arena_free(&simulation->arena);
    free(simulation);
}

static throng_simulation_t *open_simulation(const char *path, const char *text,
                                            const throng_options_t *options, throng_error_t *error)
{
    thr_call_t call;
    thr_call_begin(&call);
    throng_simulation_t *simulation = thr_alloc(1, sizeof *simulation);
    if (!thr_simulation_configure(simulation, path, text, options, &call.error) ||
        !start(simulation, &call)) {
        release(simulation);
        simulation = NULL;
    }
    thr_call_end(&call, error);
    return simulation;
}

throng_simulation_t *throng_open(const char *path, const throng_options_t *options,
                                 throng_error_t *error)
{
    return open_simulation(path, NULL, options, error);
}

throng_simulation_t *throng_open_text(const char *text, const throng_options_t *options,
                                      throng_error_t *error)
{
    return open_simulation(NULL, text, options, error);
}

throng_status_t throng_reset(throng_simulation_t *simulation, int64_t seed, throng_error_t *error)
{
    thr_call_t call;
    thr_simulation_enter(simulation, &call);
    if (!simulation)
        return thr_call_end(&call, error);
    call.error.status = THR_OK;
    simulation->seed = seed == THRONG_SAME_SEED ? simulation->seed : seed;
    simulation->options.resume = false;
    simulation->options.is_repeat = true;
    if (discard_run(simulation, &call))
        start(simulation, &call);
    return thr_call_end(&call, error);
}

throng_status_t throng_close(throng_simulation_t *simulation, throng_error_t *error)
{
    thr_call_t call;
    thr_call_begin(&call);
    if (simulation) {
        discard_run(simulation, &call);
        release(simulation);
    }
    return thr_call_end(&call, error);
}

bool thr_simulation_step(throng_simulation_t *simulation, int64_t steps, thr_call_t *call)
{
    if (steps < 0)
        return thr_misuse(&call->error, "cannot make %" PRId64 " steps; give 0 or more", steps);
    hold_files_if_used(simulation, call);
    simulation->knows_roll = false;
    bool goes_on = thr_run_advance(simulation->run, steps, &call->error) &&
                   simulation->run->ending == THR_RUNNING;
    return goes_on || finish(simulation, call);
}

throng_status_t throng_step(throng_simulation_t *simulation, int64_t steps, throng_error_t *error)
{
    thr_call_t call;
    if (thr_simulation_enter(simulation, &call))
        thr_simulation_step(simulation, steps, &call);
    return thr_call_end(&call, error);
}

throng_status_t throng_finish(throng_simulation_t *simulation, throng_error_t *error)
{
    thr_call_t call;
    if (thr_simulation_enter(simulation, &call))
        finish(simulation, &call);
    return thr_call_end(&call, error);
}

bool thr_simulation_checkpoint(throng_simulation_t *simulation, thr_call_t *call)
{
    hold_files_if_used(simulation, call);
    return thr_run_checkpoint(simulation->run, &call->error);
}

throng_status_t throng_checkpoint(throng_simulation_t *simulation, throng_error_t *error)
{
    thr_call_t call;
    if (thr_simulation_enter(simulation, &call))
        thr_simulation_checkpoint(simulation, &call);
    return thr_call_end(&call, error);
}

static const thr_world_t *world_of(const throng_simulation_t *simulation)
{
    return simulation && simulation->run ? simulation->run->world : NULL;
}

throng_ending_t throng_ending(const throng_simulation_t *simulation)
{
    return world_of(simulation) ? (throng_ending_t)simulation->run->ending : THRONG_BROKEN;
}

int64_t throng_steps(const throng_simulation_t *simulation)
{
    return world_of(simulation) ? world_of(simulation)->step : 0;
}

double throng_time(const throng_simulation_t *simulation)
{
    return world_of(simulation) ? thr_world_time(world_of(simulation)) : NAN;
}

double throng_dt(const throng_simulation_t *simulation)
{
    return world_of(simulation) ? world_of(simulation)->dt : NAN;
}

const char *throng_bus_address(const throng_simulation_t *simulation)
{
    return simulation ? simulation->address : NULL;
}

throng_status_t throng_summary(throng_simulation_t *simulation, const char **json,
                               throng_error_t *error)
{
    thr_call_t call;
    if (thr_simulation_enter(simulation, &call))
        thr_call_hand_out(thr_summary_of_first(simulation->run, &call.error), &simulation->json,
                          json);
    return thr_call_end(&call, error);
}

throng_status_t throng_geometry(throng_simulation_t *simulation, const char **json,
                                throng_error_t *error)
{
    thr_call_t call;
    thr_arena_t arena = {0};
    if (thr_simulation_enter(simulation, &call))
        thr_call_hand_out(thr_json_whole(thr_run_geometry(simulation->run, &arena)),
                          &simulation->json, json);
    thr_arena_free(&arena);
    return thr_call_end(&call, error);
}
