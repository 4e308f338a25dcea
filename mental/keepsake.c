#include "mental/keepsake.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/save.h"

enum { VERSION = 1 };

typedef struct {
    char magic[12];
    uint32_t version;
    uint64_t setting; /* what the numbers in it refer to */
    uint64_t checksum;
} heading_t;

static heading_t heading_of(const thr_mind_t *mind)
{
    return (heading_t){"throng mind", VERSION,
                       thr_mix(mind->land.fingerprint + mind->brief->people),
                       thr_hash_bytes(0, mind->memory.items, mind->memory.count)};
}

static const char *path_for(thr_mind_t *mind, uint32_t day)
{
    return thr_arena_print(&mind->turn_arena, "%s/%s.%u.memory", mind->options.folder,
                           mind->options.name, day);
}

static bool read_file(thr_mind_t *mind, const char *path, thr_error_t *error)
{
    thr_where_t where = {path};
    FILE *file = fopen(path, "rb");
    if (!file)
        return thr_refuse(error, where, "cannot read this memory: %s; start again from day 0",
                          strerror(errno));
    heading_t found = {0};
    bool has_heading = fread(&found, sizeof found, 1, file) == 1;
    char piece[65536];
    for (size_t size; has_heading && (size = fread(piece, 1, sizeof piece, file)) > 0;)
        thr_bytes_append(&mind->memory, piece, size);
    fclose(file);
    heading_t wanted = heading_of(mind);
    if (!has_heading || found.version != VERSION || found.checksum != wanted.checksum)
        return thr_refuse(error, where,
                          "this memory is damaged, or of a newer format; start again from day 0");
    return found.setting == wanted.setting ||
           thr_refuse(error, where,
                      "this memory is of other trails, goals or people; start again from day 0");
}

bool thr_keepsake_load(thr_mind_t *mind, thr_error_t *error)
{
    if (mind->options.folder || mind->brief->day == 0 ||
        mind->memory_setting != heading_of(mind).setting)
        mind->memory.count = 0;
    mind->memory_setting = heading_of(mind).setting;
    return !mind->options.folder || mind->brief->day == 0 ||
           read_file(mind, path_for(mind, mind->brief->day), error);
}

bool thr_keepsake_save(thr_mind_t *mind, thr_error_t *error)
{
    if (!mind->options.folder)
        return true;
    const char *path = path_for(mind, mind->brief->day + 1);
    heading_t heading = heading_of(mind);
    thr_bytes_t bytes = {0};
    thr_bytes_append(&bytes, &heading, sizeof heading);
    thr_bytes_append(&bytes, mind->memory.items, mind->memory.count);
    int cause = thr_save(path, bytes.items, bytes.count, THR_SAVE_DURABLE);
    free(bytes.items);
    if (cause)
        return thr_fail(error, "cannot write %s: %s", path, strerror(cause));
    if (mind->brief->day > 0)
        unlink(path_for(mind, mind->brief->day - 1));
    return true;
}
