/* Embeds Throng: loads a scenario, steps it in this process and looks at the people as they walk.
 *
 *     cc embed.c $(pkg-config --cflags --libs throng) -o embed && ./embed hall.yaml
 */
#include <inttypes.h>
#include <stdio.h>

#include "io/scenario/load.h"
#include "sim/world.h"

/* Each of a person's values is a row of a column; rows are reordered from step to step. */
static void print_mean_speed(const thr_world_t *world)
{
    double sum = 0;
    for (thr_row_t row = 0; row < world->table.count; row++)
        sum += thr_length((thr_vec_t){world->agents.vx[row], world->agents.vy[row]});
    printf("%6.1f s  %6d people  %.2f m/s\n", thr_world_time(world), world->table.count,
           sum / THR_MAX(world->table.count, 1));
}

static bool simulate(thr_world_t *world, thr_error_t *error)
{
    if (!thr_world_start(world, error))
        return false;
    double last_step = ceil(world->scenario->duration / world->dt - 1e-6);
    while (!world->progress->finished && (double)world->step < last_step) {
        if (!thr_world_step(world, error))
            return false;
        if (world->step % 200 == 0)
            print_mean_speed(world);
    }
    thr_totals_t totals;
    if (!thr_world_totals(world, &totals, error))
        return false;
    printf("%" PRId64 " of %" PRId64 " finished; state hash %016" PRIx64 "\n", totals.finished,
           totals.created, totals.state_hash);
    return true;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: embed SCENARIO\n", stderr);
        return THR_BAD_INPUT;
    }
    thr_error_t error = {0};
    thr_scenario_t *scenario = thr_scenario_load(argv[1], &error);
    thr_world_t *world =
        scenario ? thr_world_create(scenario, thr_team_solo(), thr_simd_best(), &error) : NULL;
    if (!world || !simulate(world, &error))
        fprintf(stderr, "embed: %s\n", error.text);
    thr_world_free(world);
    thr_scenario_free(scenario);
    return (int)error.status;
}
