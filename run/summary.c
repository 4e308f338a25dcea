#include "run/summary.h"

#include <inttypes.h>
#include <string.h>
#include <sys/resource.h>

#include "base/files.h"
#include "base/save.h"
#include "decomp/decomp.h"
#include "run/stragglers.h"

enum { SUMMARY_VERSION = 1, DIGITS = 14 };

bool thr_summary_check(const thr_run_options_t *options, const thr_team_t *team, thr_error_t *error)
{
    const char *path = options->summary;
    /* On every rank, because those of a series read different files. */
    if (!thr_files_claim(path, "the summary", error))
        return false;
    if (!path || team->rank != 0)
        return true;
    int cause = thr_save_check(path);
    return cause == 0 ||
           thr_refuse(
               error, (thr_where_t){path},
               "cannot write the summary: %s; choose a file in a folder that you can write to",
               strerror(cause));
}

static json_t *rounded(double value)
{
    return json_real(round(value * 1e6) / 1e6);
}

/* Per phase: the least, mean and most milliseconds per step on any rank. */
static json_t *phase_times(thr_run_t *run, int64_t steps, double seconds)
{
    enum { ATTACHMENTS = THR_PHASE_COUNT, WAITING, ROWS };
    static const char *const extra_names[] = {"input_output", "of_which_waiting"};
    double times[3][ROWS] = {{[ATTACHMENTS] = seconds, [WAITING] = run->team->traffic.waited}};
    for (int phase = 0; phase < THR_PHASE_COUNT; phase++) {
        times[0][phase] = run->world->schedule.seconds[phase];
        times[0][ATTACHMENTS] -= times[0][phase];
    }
    memcpy(times[1], times[0], sizeof times[0]);
    memcpy(times[2], times[0], sizeof times[0]);
    thr_mpi_reduce(run->team, times[0], ROWS, MPI_DOUBLE, MPI_MIN);
    thr_mpi_reduce(run->team, times[1], ROWS, MPI_DOUBLE, MPI_SUM);
    thr_mpi_reduce(run->team, times[2], ROWS, MPI_DOUBLE, MPI_MAX);
    double scale = 1000.0 / (double)THR_MAX(steps, 1);
    json_t *phases = json_object();
    for (int row = 0; row < ROWS; row++)
        json_object_set_new(
            phases, row < ATTACHMENTS ? thr_phase_names[row] : extra_names[row - ATTACHMENTS],
            json_pack("[ooo]", rounded(times[0][row] * scale),
                      rounded(times[1][row] * scale / run->team->team.size),
                      rounded(times[2][row] * scale)));
    return phases;
}

static double peak_megabytes(void)
{
    /* getrusage() would count the memory that the parent had when it started this process. */
    FILE *status = fopen("/proc/self/status", "re");
    double kilobytes = 0;
    for (char line[256]; status && fgets(line, sizeof line, status);)
        if (strncmp(line, "VmHWM:", 6) == 0)
            kilobytes = strtod(line + 6, NULL);
    if (status)
        fclose(status);
    struct rusage usage;
    if (kilobytes == 0 && getrusage(RUSAGE_SELF, &usage) == 0)
        kilobytes = (double)usage.ru_maxrss;
    return kilobytes / 1024;
}

json_t *thr_summary_make(thr_run_t *run, thr_error_t *error)
{
    int64_t steps = run->steps_made;
    double seconds = run->seconds;
    thr_world_t *world = run->world;
    int ranks = run->team->team.size;
    json_t *phases = phase_times(run, steps, seconds);
    thr_totals_t totals;
    thr_world_totals(world, &totals, error);
    double largest[] = {seconds, peak_megabytes()};
    thr_mpi_reduce(run->team, largest, THR_COUNT(largest), MPI_DOUBLE, MPI_MAX);
    char hash[17];
    snprintf(hash, sizeof hash, "%016" PRIx64, totals.state_hash);
    double imbalance = totals.present ? (double)totals.busiest * ranks / (double)totals.present : 1;
    json_t *own =
        json_pack("{si si sI so ss sI sI ss so so sI sI so ss sf sI ss sf so}", "format_version",
                  SUMMARY_VERSION, "ranks", ranks, "steps", (json_int_t)world->step, "sim_time",
                  rounded(thr_world_time(world)), "ended", thr_ending_name(run->ending), "created",
                  (json_int_t)totals.created, "finished", (json_int_t)totals.finished, "state_hash",
                  hash, "step_ms", rounded(1000 * largest[0] / (double)THR_MAX(steps, 1)),
                  "imbalance", rounded(imbalance), "peak_rss_mb", (json_int_t)ceil(largest[1]),
                  "held_back", (json_int_t)totals.held_back, "mean_hold_s",
                  rounded(totals.held_seconds / (double)THR_MAX(totals.held_back, 1)), "model",
                  run->scenario->model->type->name, "dt", world->dt, "seed",
                  (json_int_t)run->scenario->seed, "simd", thr_simd_names[world->simd],
                  "block_size", thr_decomp_block_size(world), "phase_ms", phases);
    json_object_update(own, run->summary);
    return own;
}

json_t *thr_summary_of_first(thr_run_t *run, thr_error_t *error)
{
    json_t *own = run->is_finished ? json_incref(run->summary) : thr_summary_make(run, error);
    char *json = json_dumps(own, JSON_REAL_PRECISION(DIGITS));
    THR_REQUIRE(json);
    thr_bytes_t bytes = {0};
    if (thr_run_is_first(run))
        thr_bytes_append(&bytes, json, strlen(json));
    run->team->team.gather(&run->team->team, &bytes);
    json_t *first = json_loadb((const char *)bytes.items, bytes.count, 0, NULL);
    free(bytes.items);
    free(json);
    json_decref(own);
    return first;
}

static double number(const json_t *summary, const char *key)
{
    return json_number_value(json_object_get(summary, key));
}

static const char *text(const json_t *summary, const char *key)
{
    return json_string_value(json_object_get(summary, key));
}

static void print_table(const thr_run_t *run)
{
    static const char *const endings[] = {"", "Everybody finished", "The limit was reached",
                                          "Stopped"};
    json_t *summary = run->summary;
    printf("%s at %.10g s: %.0f of %.0f people finished, in %.0f steps.\n", endings[run->ending],
           number(summary, "sim_time"), number(summary, "finished"), number(summary, "created"),
           number(summary, "steps"));
    thr_stragglers_print(summary);
    if (number(summary, "held_back") > 0)
        printf("Sources held %.0f people back for lack of room, for %.1f s on average.\n",
               number(summary, "held_back"), number(summary, "mean_hold_s"));
    printf("\n  %-18s %10s %10s %10s\n", "ms per step", "least", "mean", "most");
    const char *name = NULL;
    json_t *times = NULL;
    json_object_foreach(json_object_get(summary, "phase_ms"), name, times) printf(
        "  %-18s %10.4f %10.4f %10.4f\n", name, json_real_value(json_array_get(times, 0)),
        json_real_value(json_array_get(times, 1)), json_real_value(json_array_get(times, 2)));
    printf("  %-18s %32.4f\n\n", "step", number(summary, "step_ms"));
    printf("%.0f rank(s), %s, imbalance %.2f, %.0f MB at most per rank; state hash %s\n",
           number(summary, "ranks"), text(summary, "simd"), number(summary, "imbalance"),
           number(summary, "peak_rss_mb"), text(summary, "state_hash"));
}

bool thr_summary_write(const json_t *summary, const char *path, thr_error_t *error)
{
    char *json = json_dumps(summary, JSON_INDENT(2) | JSON_REAL_PRECISION(DIGITS));
    THR_REQUIRE(json);
    size_t length = strlen(json);
    json[length] = '\n';
    int cause = thr_save(path, json, length + 1, THR_SAVE_QUICK);
    free(json);
    return cause == 0 || thr_fail(error, "%s: cannot write the summary: %s", path, strerror(cause));
}

bool thr_summary_publish(const thr_run_t *run, thr_error_t *error)
{
    const char *path = run->options.summary;
    if (run->team->team.rank != 0)
        return true;
    if (!run->options.quiet)
        print_table(run);
    fflush(stdout);
    return !path || thr_summary_write(run->summary, path, error);
}
