#include "run/run.h"

#include "run/launch/launch.h"
#include "run/series/series.h"

enum { MOST_LOCAL_RANKS = 4096 };

static const thr_option_t options[] = {
    {"ranks", 'n', "N", "start N local ranks; without it, one, or those of mpirun or srun"},
    {0},
};

static bool run(const thr_arguments_t *arguments, thr_error_t *error)
{
    int64_t ranks = 1;
    if (!thr_option_integer(arguments, "ranks", 1, MOST_LOCAL_RANKS, &ranks, error))
        return false;
    if (ranks > 1 && !thr_launch_is_rank())
        return thr_launch_ranks(arguments, (int)ranks, error);
    thr_launch_mpi_begin();
    bool ok = thr_series_wanted(arguments) ? thr_series_run(arguments, error)
                                           : thr_run(arguments, MPI_COMM_WORLD, NULL, error);
    thr_launch_mpi_end();
    return ok;
}

const thr_command_t thr_command_run = {
    "run",
    "SCENARIO",
    0,
    1,
    "Run a scenario: YAML, a Menge project or a Vadere scenario",
    options,
    thr_run_options,
    .examples = "throng run hall.yaml -o hall.h5\n"
                "throng run hall.yaml -n 4 --summary hall.json --set crowds.0.count=5000\n"
                "throng run hall.yaml -n 4 --repeat 20 --sweep crowds.0.count=500,1000\n"
                "throng run project.xml --model orca --duration 60\n"
                "mpirun throng run city.yaml -o city.h5 --fps 1",
    .run = run,
};
