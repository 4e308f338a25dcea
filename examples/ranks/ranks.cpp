// Throng in a C++ program on several ranks: the first ten people stand still for five seconds.
//
//     mpirun -n 2 ./ranks hall.yaml hall.h5 commands.jsonl
#include <mpi.h>
#include <throng.h>

#include <algorithm>
#include <iostream>
#include <memory>
#include <vector>

namespace
{

struct Close {
    void operator()(throng_simulation_t *simulation) const
    {
        throng_close(simulation, nullptr);
    }
};

// Every rank makes the same calls, and gets the same answers.
bool hold_and_release(throng_simulation_t *simulation, throng_error_t *error)
{
    std::vector<int64_t> ids(throng_count(simulation));
    const size_t held = std::min<size_t>(ids.size(), 10);
    const std::vector<double> zero(held, 0.0);
    const auto steps = static_cast<int64_t>(5 / throng_dt(simulation));
    return throng_ids(simulation, ids.data(), ids.size(), error) == THRONG_OK &&
           throng_set_velocity(simulation, held, ids.data(), zero.data(), zero.data(), error) ==
               THRONG_OK &&
           throng_step(simulation, steps, error) == THRONG_OK &&
           throng_release(simulation, held, ids.data(), error) == THRONG_OK &&
           throng_step(simulation, THRONG_TO_THE_END, error) == THRONG_OK;
}

throng_status_t simulate(char **files, MPI_Comm communicator, bool speaks)
{
    throng_options_t options = throng_default_options();
    options.communicator = &communicator;
    options.output = files[1];
    options.command_log = files[2];
    throng_error_t error;
    const std::unique_ptr<throng_simulation_t, Close> simulation(
        throng_open(files[0], &options, &error));
    const char *summary = nullptr;
    const bool fine = simulation && hold_and_release(simulation.get(), &error) &&
                      throng_summary(simulation.get(), &summary, &error) == THRONG_OK;
    if (speaks)
        (fine ? std::cout : std::cerr) << (fine ? summary : error.text) << '\n';
    return error.status;
}

} // namespace

int main(int argc, char **argv)
{
    if (argc != 4) {
        std::cerr << "usage: ranks SCENARIO RESULT.h5 COMMANDS.jsonl\n";
        return THRONG_BAD_INPUT;
    }
    int rank = 0;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const throng_status_t status = simulate(argv + 1, MPI_COMM_WORLD, rank == 0);
    MPI_Finalize();
    return status;
}
