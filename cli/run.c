#include "run/run.h"

#include "cli/shared/run_options.h"
#include "run/launch/launch.h"
#include "run/series/series.h"

enum { MOST_LOCAL_RANKS = 4096 };

static const thr_option_t options[] = {
    {"ranks", 'n', "N", "start N local ranks; without it, one, or those of mpirun or srun"},
    {"repeat", 0, "N", "run N times, with seeds counting up, and report the statistics"},
    {"sweep", 0, "KEY=A,B,...", "run once per value, as for --set; several make a grid"},
    {0},
};

static bool run(const thr_arguments_t *arguments, thr_error_t *error)
{
    int64_t ranks = 1;
    thr_series_t series = {.sweeps = thr_option_texts(arguments, "sweep")};
    bool is_sound =
        thr_option_integer(arguments, "ranks", 1, MOST_LOCAL_RANKS, &ranks, error) &&
        thr_option_integer(arguments, "repeat", 1, THR_MOST_RUNS, &series.repeats, error) &&
        thr_run_options_parse(arguments, &series.each, error);
    if (is_sound && ranks > 1 && !thr_launch_is_rank())
        return thr_launch_ranks(arguments->argv, (int)ranks, series.each.checkpoint, error);
    MPI_Comm comm = MPI_COMM_NULL;
    if (thr_launch_is_rank()) {
        if (!thr_launch_has_mpi(error))
            return false;
        thr_launch_mpi_begin();
        comm = MPI_COMM_WORLD;
    }
    bool ok = is_sound &&
              (series.repeats || series.sweeps.count ? thr_series_run(&series, comm, error)
                                                     : thr_run(&series.each, comm, NULL, error));
    if (comm != MPI_COMM_NULL)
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
    thr_run_option_tables,
    .examples = "throng run hall.yaml -o hall.h5\n"
                "throng run hall.yaml -n 4 --summary hall.json --set crowds.0.count=5000\n"
                "throng run hall.yaml -n 4 --repeat 20 --sweep crowds.0.count=500,1000\n"
                "throng run project.xml --model orca --duration 60\n"
                "mpirun throng run city.yaml -o city.h5 --fps 1",
    .run = run,
};
