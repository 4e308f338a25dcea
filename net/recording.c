#include "net/recording.h"

#include <endian.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/files.h"

#define MAGIC "throng recording "

enum { MAX_PART_BYTES = 256 << 20 };

void thr_recording_begin(FILE *file)
{
    fprintf(file, MAGIC "%d\n", THR_RECORDING_VERSION);
}

void thr_recording_add(FILE *file, const thr_message_t *message)
{
    uint32_t sizes[] = {htole32((uint32_t)message->raw_header.size),
                        htole32((uint32_t)message->raw_body.size)};
    fwrite(sizes, sizeof sizes, 1, file);
    fwrite(message->raw_header.data, 1, message->raw_header.size, file);
    fwrite(message->raw_body.data, 1, message->raw_body.size, file);
}

/* 0 if it is no recording. */
static long read_version(FILE *file)
{
    char line[32];
    if (!fgets(line, sizeof line, file) || strncmp(line, MAGIC, strlen(MAGIC)) != 0)
        return 0;
    return strtol(line + strlen(MAGIC), NULL, 10);
}

bool thr_recording_open(thr_recording_t *recording, const char *path, thr_error_t *error)
{
    *recording = (thr_recording_t){.path = path};
    thr_where_t where = {path};
    struct stat facts;
    bool is_there = stat(path, &facts) == 0;
    if (is_there && !S_ISREG(facts.st_mode))
        return thr_refuse(error, where, "this is not a file; name a recording");
    thr_files_note(path);
    recording->file = is_there ? fopen(path, "rbe") : NULL;
    if (!recording->file)
        return thr_refuse(error, where, "%s; check the name", strerror(errno));
    long version = read_version(recording->file);
    if (version < 1)
        return thr_refuse(error, where, "this is no recording; make one with `throng record`");
    if (version > THR_RECORDING_VERSION)
        return thr_refuse(error, where,
                          "this recording has format %ld, and this program reads up "
                          "to %d; use a newer Throng",
                          version, THR_RECORDING_VERSION);
    recording->offset = ftello(recording->file);
    recording->size = facts.st_size;
    return true;
}

void thr_recording_close(thr_recording_t *recording)
{
    if (recording->file)
        fclose(recording->file);
    thr_arena_free(&recording->arena);
}

bool thr_is_recording(const char *path)
{
    thr_recording_t recording;
    thr_recording_open(&recording, path, &(thr_error_t){0});
    bool is_one = recording.file && fseeko(recording.file, 0, SEEK_SET) == 0 &&
                  read_version(recording.file) > 0;
    thr_recording_close(&recording);
    return is_one;
}

bool thr_recording_next(thr_recording_t *recording, thr_message_t *message)
{
    thr_arena_free(&recording->arena);
    uint32_t sizes[2];
    if (fseeko(recording->file, recording->offset, SEEK_SET) != 0 ||
        fread(sizes, sizeof sizes, 1, recording->file) != 1)
        return false;
    size_t header = le32toh(sizes[0]), body = le32toh(sizes[1]);
    int64_t end = recording->offset + (int64_t)(sizeof sizes + header + body);
    if (!header || header > MAX_PART_BYTES || body > MAX_PART_BYTES || end > recording->size)
        return false;
    uint8_t *bytes = thr_arena_alloc(&recording->arena, header + body, 1);
    if (fread(bytes, 1, header + body, recording->file) != header + body ||
        !thr_message_decode(message, &recording->arena, (thr_span_t){bytes, header},
                            (thr_span_t){bytes + header, body}))
        return false;
    recording->offset = end;
    return true;
}
