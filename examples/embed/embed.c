/* Embeds Throng: loads a scenario, steps it in this process and looks at the people as they walk.
 *
 *     cc embed.c $(pkg-config --cflags --libs throng) -o embed && ./embed hall.yaml
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <throng.h>

static void print_mean_speed(throng_simulation_t *simulation)
{
    size_t count = throng_count(simulation);
    double *vx = calloc(2 * count + 1, sizeof *vx), sum = 0;
    if (!vx)
        return;
    double *vy = vx + count;
    throng_column(simulation, "vx", vx, count, NULL);
    throng_column(simulation, "vy", vy, count, NULL);
    for (size_t i = 0; i < count; i++)
        sum += hypot(vx[i], vy[i]);
    printf("%6.1f s  %6zu people  %.2f m/s\n", throng_time(simulation), count,
           count ? sum / (double)count : 0);
    free(vx);
}

static throng_status_t simulate(throng_simulation_t *simulation, throng_error_t *error)
{
    while (throng_step(simulation, 200, error) == THRONG_OK &&
           throng_ending(simulation) == THRONG_RUNNING)
        print_mean_speed(simulation);
    const char *summary = NULL;
    if (throng_summary(simulation, &summary, error) == THRONG_OK)
        puts(summary);
    return error->status;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: embed SCENARIO\n", stderr);
        return THRONG_BAD_INPUT;
    }
    throng_error_t error;
    throng_simulation_t *simulation = throng_open(argv[1], NULL, &error);
    if (!simulation || simulate(simulation, &error) != THRONG_OK)
        fprintf(stderr, "embed: %s\n", error.text);
    throng_close(simulation, NULL);
    return (int)error.status;
}
