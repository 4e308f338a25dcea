#include "run/learn/folder.h"

#include <errno.h>
#include <jansson.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "analysis/report/sheet.h"
#include "base/files.h"

enum { VERSION = 1 };

static const char *const table_names[] = {"scores.csv", "links.csv"};
static const char *const table_headers[] = {
    "iteration,score,encounters,minutes,finished,replanned,state_hash\n",
    "iteration,link,name,along,against\n"};

const char *thr_learn_folder_file(thr_learn_folder_t *folder, const char *name)
{
    return thr_arena_print(&folder->arena, "%s/%s", folder->path, name);
}

static bool read_progress(thr_learn_folder_t *folder, const char *path, thr_error_t *error)
{
    json_t *progress = json_load_file(path, 0, NULL);
    int version = 0;
    json_int_t sizes[THR_TABLE_COUNT];
    const char *fingerprint;
    bool fine =
        json_unpack(progress, "{si si ss s[II]}", "throng", &version, "iterations", &folder->done,
                    "scenario", &fingerprint, "table_sizes", &sizes[0], &sizes[1]) == 0 &&
        version == VERSION && folder->done >= 0;
    for (int i = 0; fine && i < THR_TABLE_COUNT; i++) {
        folder->sizes[i] = sizes[i];
        fine = sizes[i] >= 0 &&
               thr_disk_size(thr_learn_folder_file(folder, table_names[i])) >= sizes[i];
    }
    if (fine)
        folder->fingerprint = thr_arena_print(&folder->arena, "%s", fingerprint);
    json_decref(progress);
    return fine ||
           thr_refuse(error, (thr_where_t){path},
                      "this file or a table beside it was changed, or is of a newer format; "
                      "start again in another folder");
}

static bool make_folder(const char *path, thr_error_t *error)
{
    struct stat status;
    if (mkdir(path, 0777) == 0 ||
        (errno == EEXIST && stat(path, &status) == 0 && S_ISDIR(status.st_mode)))
        return true;
    return thr_misuse(error, "cannot make the folder %s: %s; name another with -o", path,
                      strerror(errno));
}

/* All that the days' runs, the minds and the learning itself may write or remove. */
static bool claim_files(thr_learn_folder_t *folder, thr_error_t *error)
{
    THR_WATCH_FILES(); /* these claims end here, since each writer makes its own later */
    static const char *const places[][2] = {
        {".", "scores.csv"},   {".", "links.csv"},         {".", "progress.json"},
        {".", "summary.json"}, {".", "last_day.csv"},      {".", "last_day.h5*"},
        {"logs", "*.log"},     {".", "last_day.geojson*"}, {"memory", "*.memory"}};
    for (size_t i = 0; i < THR_COUNT(places); i++)
        if (!thr_files_claim_all(thr_learn_folder_file(folder, places[i][0]), places[i][1],
                                 "a result of the learning", error))
            return false;
    return true;
}

bool thr_learn_folder_open(thr_learn_folder_t *folder, const char *path, bool resume,
                           thr_error_t *error)
{
    *folder = (thr_learn_folder_t){path};
    if (!claim_files(folder, error) || !make_folder(path, error) ||
        !thr_lock_take(&folder->lock, thr_learn_folder_file(folder, ".lock"), path, error))
        return false;
    const char *progress = thr_learn_folder_file(folder, "progress.json");
    bool has_begun = thr_disk_size(progress) >= 0;
    bool has_tables = thr_disk_size(thr_learn_folder_file(folder, table_names[0])) > 0 ||
                      thr_disk_size(thr_learn_folder_file(folder, table_names[1])) > 0;
    if (!resume && (has_begun || has_tables))
        return thr_misuse(
            error, "%s has results already; add --resume to go on, or name another folder with -o",
            path);
    return (!has_begun || read_progress(folder, progress, error)) &&
           make_folder(thr_learn_folder_file(folder, "logs"), error) &&
           make_folder(thr_learn_folder_file(folder, "memory"), error);
}

void thr_learn_folder_close(thr_learn_folder_t *folder)
{
    thr_lock_release(&folder->lock);
    thr_arena_free(&folder->arena);
}

/** Opens a table at the end of the last whole iteration. */
static FILE *open_table(thr_learn_folder_t *folder, int table)
{
    FILE *file = fopen(thr_learn_folder_file(folder, table_names[table]), "ae");
    if (file && ftruncate(fileno(file), folder->sizes[table]) == 0 && folder->sizes[table] == 0)
        fputs(table_headers[table], file);
    return file;
}

static bool close_table(thr_learn_folder_t *folder, int table, FILE *file, thr_error_t *error)
{
    const char *path = thr_learn_folder_file(folder, table_names[table]);
    bool fine = file && fflush(file) == 0 && !ferror(file) && fsync(fileno(file)) == 0;
    fine = file && fclose(file) == 0 && fine;
    folder->sizes[table] = thr_disk_size(path);
    return fine || thr_fail(error, "cannot write %s: %s", path, strerror(errno));
}

static thr_day_t sum_up(const Throng__Scores *scores)
{
    thr_day_t day = {0};
    double people = (double)scores->n_score;
    for (size_t i = 0; i < scores->n_score; i++) {
        day.score += scores->score[i] / people;
        day.encounters += scores->encounters[i] / people;
        day.minutes += scores->seconds[i] / 60 / people;
        day.finished += scores->finished[i] != 0;
        day.replanned += scores->changed[i] != 0;
    }
    return day;
}

static bool add_scores(thr_learn_folder_t *folder, thr_day_t day, thr_error_t *error)
{
    json_t *summary = json_load_file(thr_learn_folder_file(folder, "summary.json"), 0, NULL);
    const char *hash = json_string_value(json_object_get(summary, "state_hash"));
    const char *ended = json_string_value(json_object_get(summary, "ended"));
    if (!hash || !ended || strcmp(ended, "stopped") == 0) {
        json_decref(summary);
        return thr_fail(error, "the run was stopped in iteration %d; add --resume to go on",
                        folder->done);
    }
    FILE *file = open_table(folder, THR_SCORES_TABLE);
    if (file)
        fprintf(file, "%d,%.3f,%.3f,%.3f,%d,%d,%s\n", folder->done, day.score, day.encounters,
                day.minutes, day.finished, day.replanned, hash);
    json_decref(summary);
    return close_table(folder, THR_SCORES_TABLE, file, error);
}

static bool add_links(thr_learn_folder_t *folder, const Throng__Scores *scores,
                      const thr_network_t *network, thr_error_t *error)
{
    FILE *file = open_table(folder, THR_LINKS_TABLE);
    thr_bytes_t name = {0};
    for (size_t link = 0; file && link < network->links.count; link++) {
        name.count = 0;
        thr_csv_put_text(&name, network->links.items[link].name);
        thr_bytes_append(&name, "", 1);
        fprintf(file, "%d,%zu,%s,%u,%u\n", folder->done, link, (const char *)name.items,
                scores->passages[2 * link], scores->passages[2 * link + 1]);
    }
    free(name.items);
    return close_table(folder, THR_LINKS_TABLE, file, error);
}

static bool replace_file(thr_learn_folder_t *folder, const char *name, const char *text,
                         thr_error_t *error)
{
    return thr_disk_save(thr_learn_folder_file(folder, name), text, strlen(text), error);
}

static bool write_people(thr_learn_folder_t *folder, const Throng__Scores *scores,
                         thr_error_t *error)
{
    char *text = NULL;
    size_t size;
    FILE *stream = open_memstream(&text, &size);
    THR_REQUIRE(stream);
    fputs("person,score,encounters,minutes,finished,replanned\n", stream);
    for (size_t i = 0; i < scores->n_score; i++)
        fprintf(stream, "%zu,%.3f,%.0f,%.3f,%d,%d\n", i, scores->score[i], scores->encounters[i],
                scores->seconds[i] / 60, scores->finished[i] != 0, scores->changed[i] != 0);
    fclose(stream);
    bool fine = replace_file(folder, "last_day.csv", text, error);
    free(text);
    return fine;
}

bool thr_learn_folder_add(thr_learn_folder_t *folder, const Throng__Scores *scores,
                          const thr_network_t *network, thr_day_t *day, thr_error_t *error)
{
    size_t people = scores->n_score;
    if (scores->n_encounters != people || scores->n_seconds != people ||
        scores->n_finished != people || scores->n_changed != people ||
        scores->n_passages != 2 * network->links.count)
        return thr_fail(error,
                        "the mind 'database' sent scores whose lists have the wrong lengths");
    *day = sum_up(scores);
    if (!add_scores(folder, *day, error) || !add_links(folder, scores, network, error) ||
        !write_people(folder, scores, error))
        return false;
    folder->done++;
    return replace_file(
        folder, "progress.json",
        thr_arena_print(&folder->arena,
                        "{\"throng\": %d, \"iterations\": %d, \"scenario\": \"%s\", "
                        "\"table_sizes\": [%lld, %lld]}\n",
                        VERSION, folder->done, folder->fingerprint, (long long)folder->sizes[0],
                        (long long)folder->sizes[1]),
        error);
}
