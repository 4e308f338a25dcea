/* --checkpoint and --resume: when checkpoints are written, and which one a run goes on from. */
#include "run/checkpoint.h"

#include <string.h>

#include "base/clock.h"
#include "io/checkpoint/checkpoint.h"
#include "io/checkpoint/defaults.h"
#include "io/checkpoint/folder.h"
#include "io/output/ranks.h"
#include "run/output.h"

/* Seconds on the wall clock between checkpoints, unless --checkpoint-every is given. */
static const double DEFAULT_INTERVAL = 600;

typedef struct {
    const char *folder; /* NULL without --checkpoint */
    double every;       /* simulated seconds, or 0 */
    bool is_first_claim;
    thr_lock_t lock;
    thr_checkpoint_t source; /* open while the run is being resumed from it */
    int64_t latest;          /* the step of the newest sound checkpoint, or -1 */
    double written_at;
    thr_arena_t arena;
} checkpoints_t;

extern const thr_attachment_t thr_attachment_checkpoint;

const thr_bytes_t *thr_checkpoint_bookmark(const thr_run_t *run)
{
    checkpoints_t *self = thr_run_self(run, &thr_attachment_checkpoint);
    return &self->source.note;
}

/* ---- Resuming ---- */

static thr_steps_t steps_in_folder(const checkpoints_t *self, thr_run_t *run)
{
    thr_steps_t steps = thr_run_is_first(run) ? thr_folder_list(self->folder) : (thr_steps_t){0};
    thr_ranks_share(run->team, &steps.count, sizeof steps.count);
    THR_RESERVE(steps, steps.count + 1);
    thr_ranks_share(run->team, steps.items, steps.count * sizeof *steps.items);
    return steps;
}

static bool open_newest(checkpoints_t *self, thr_run_t *run, thr_steps_t steps, thr_error_t *error)
{
    const char *newest = thr_folder_file(&self->arena, self->folder, steps.items[0]);
    for (size_t i = 0; i < steps.count; i++) {
        const char *path = thr_folder_file(&self->arena, self->folder, steps.items[i]);
        thr_soundness_t soundness = thr_checkpoint_open(&self->source, run->team, path, error);
        if (soundness == THR_CHECKPOINT_SOUND && i > 0)
            thr_run_tell(run, "%s is damaged or cut short, so the run goes on from %s", newest,
                         path);
        if (soundness != THR_CHECKPOINT_DAMAGED)
            return soundness == THR_CHECKPOINT_SOUND;
        thr_checkpoint_close(&self->source);
    }
    return thr_refuse(
        error, (thr_where_t){newest},
        "this checkpoint is damaged or cut short, and there is no sound one before it; "
        "put back a whole copy, or leave out --resume to start again");
}

static bool find_source(checkpoints_t *self, thr_run_t *run, thr_error_t *error)
{
    thr_steps_t steps = steps_in_folder(self, run);
    if (steps.count > 0)
        open_newest(self, run, steps, error);
    else
        thr_run_tell(run, "the run in %s ended before its first checkpoint, so it starts again",
                     self->folder);
    free(steps.items);
    return error->status == THR_OK;
}

static bool claim(checkpoints_t *self, bool resume, thr_error_t *error)
{
    thr_steps_t steps = thr_folder_list(self->folder);
    free(steps.items);
    self->is_first_claim = !thr_folder_was_claimed(self->folder);
    if (resume && self->is_first_claim && steps.count == 0)
        return thr_refuse(
            error, (thr_where_t){self->folder},
            "there is no checkpoint here to resume from; check the name, or leave out --resume");
    return thr_folder_claim(self->folder, &self->lock, error);
}

static bool configure(void *data, thr_run_t *run, thr_error_t *error)
{
    checkpoints_t *self = data;
    bool resume = run->options.resume;
    self->folder = run->options.checkpoint;
    self->latest = -1;
    self->every = thr_given_or(run->options.checkpoint_every, 0);
    if (!self->folder || !*self->folder)
        return !(resume || self->every > 0 || self->folder) ||
               thr_misuse(error, "--%s needs a folder for the checkpoints; add --checkpoint DIR",
                          resume         ? "resume"
                          : self->folder ? "checkpoint"
                                         : "checkpoint-every");
    if (thr_run_is_first(run))
        claim(self, resume, error);
    return thr_team_agree(&run->team->team, error) && (!resume || find_source(self, run, error));
}

static bool loaded(void *data, thr_run_t *run, thr_error_t *error)
{
    checkpoints_t *self = data;
    return !self->source.path || thr_checkpoint_keep_defaults(&self->source, run->scenario, error);
}

static bool restore(void *data, thr_run_t *run, thr_error_t *error)
{
    checkpoints_t *self = data;
    if (!self->source.path)
        return true;
    self->latest = self->source.step;
    run->resumed = thr_checkpoint_restore(&self->source, run->team, run->world, error);
    if (run->resumed && self->source.lacking)
        thr_run_tell(run,
                     "%s lacks '%s', as it is from another version or other plug-ins; the "
                     "result may differ from an unbroken run's",
                     self->source.path, self->source.lacking);
    return run->resumed;
}

static bool begin(void *data, thr_run_t *run, thr_error_t *error)
{
    checkpoints_t *self = data;
    self->written_at = thr_clock();
    self->is_first_claim = false;
    if (run->resumed)
        json_object_set_new(run->summary, "resumed_from_step", json_integer(self->latest));
    else if (self->folder && thr_run_is_first(run) && thr_folder_set_aside(self->folder, error))
        thr_run_tell(run,
                     "without --resume the run starts again; the last run's checkpoints "
                     "are now in %s/earlier",
                     self->folder);
    return error->status == THR_OK;
}

/* ---- Writing ---- */

static bool write_checkpoint(checkpoints_t *self, thr_run_t *run, thr_error_t *error)
{
    int64_t step = run->world->step;
    if (step == self->latest && !run->is_amended)
        return true;
    thr_arena_t arena = {0};
    thr_bytes_t bookmark = {0};
    bool ok = thr_output_bookmark(run, &bookmark, error) &&
              thr_checkpoint_write(run->world, run->team,
                                   thr_folder_file(&arena, self->folder, step), &bookmark, error);
    if (ok && thr_run_is_first(run) && step != self->latest)
        thr_folder_prune(self->folder, step, self->latest);
    if (ok)
        self->latest = step;
    run->is_amended &= !ok;
    self->written_at = thr_clock();
    free(bookmark.items);
    thr_arena_free(&arena);
    return ok;
}

bool thr_run_checkpoint(thr_run_t *run, thr_error_t *error)
{
    checkpoints_t *self = thr_run_self(run, &thr_attachment_checkpoint);
    if (!self->folder)
        return thr_misuse(error, "this run keeps no checkpoints; start it with a folder for them");
    return run->is_finished /* which wrote one */ || write_checkpoint(self, run, error);
}

static bool period_has_ended(const checkpoints_t *self, const thr_world_t *world)
{
    double step = (double)world->step + 1e-6, periods_per_step = world->dt / self->every;
    return world->step > 0 && floor(step * periods_per_step) > floor((step - 1) * periods_per_step);
}

static bool at_rest(void *data, thr_run_t *run, thr_error_t *error)
{
    checkpoints_t *self = data;
    thr_world_t *world = run->world;
    bool asked = world->census.signals & THR_SIGNAL_CHECKPOINT;
    if (!self->folder) {
        if (asked)
            thr_run_tell(run, "a checkpoint was asked for, but the run has no --checkpoint folder");
        return true;
    }
    thr_checkpoint_close(&self->source);
    if (asked || (self->every > 0 && period_has_ended(self, world)))
        return write_checkpoint(self, run, error);
    if (self->every == 0 && thr_clock() - self->written_at > DEFAULT_INTERVAL)
        world->signals |= THR_SIGNAL_CHECKPOINT;
    return true;
}

static void say_how_to_go_on(const checkpoints_t *self, const thr_run_t *run, thr_error_t *error)
{
    double time = (double)self->latest * run->world->dt;
    size_t used = strlen(error->text);
    if (error->status == THR_FAILED)
        snprintf(error->text + used, sizeof error->text - used,
                 "; mend that, then add --resume to go on from the checkpoint at %g s", time);
    else if (error->status == THR_OK && run->ending == THR_ENDED_STOPPED && !run->options.quiet)
        thr_run_tell(run, "stopped with a checkpoint at %g s; add --resume to go on", time);
}

static bool close_checkpoints(void *data, thr_run_t *run, thr_error_t *error)
{
    checkpoints_t *self = data;
    if (self->folder && error->status == THR_OK)
        write_checkpoint(self, run, error);
    if (self->folder && self->latest >= 0)
        say_how_to_go_on(self, run, error);
    if (self->lock.held && self->is_first_claim)
        thr_folder_abandon(self->folder);
    thr_lock_release(&self->lock);
    thr_checkpoint_close(&self->source);
    thr_arena_free(&self->arena);
    return error->status == THR_OK;
}

const thr_attachment_t thr_attachment_checkpoint = {
    .name = "checkpoint",
    .order = -1000, /* first, so that the output is still open for the last checkpoint */

    .size = sizeof(checkpoints_t),
    .configure = configure,
    .loaded = loaded,
    .restore = restore,
    .begin = begin,
    .at_rest = at_rest,
    .close = close_checkpoints,
};
