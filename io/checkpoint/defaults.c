#include "io/checkpoint/defaults.h"

#include "io/checkpoint/format.h"
#include "sim/people/gross_count.h"

static void keep_counts(thr_checkpoint_t *checkpoint, thr_scenario_t *scenario)
{
    const char *path =
        thr_checkpoint_path(&checkpoint->arena, "replicated", THR_NET_COUNT_RESOURCE);
    if (thr_gross_counts_differ(scenario) && !thr_h5_exists(checkpoint->file, path))
        thr_gross_counts_restore(scenario);
}

bool thr_checkpoint_keep_defaults(thr_checkpoint_t *checkpoint, thr_scenario_t *scenario,
                                  thr_error_t *error)
{
    (void)error;
    keep_counts(checkpoint, scenario);
    return true;
}
