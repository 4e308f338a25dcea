/* Reading a whole file, which may be gzipped, within the limits of size and memory. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/files.h"
#include "base/headroom.h"
#include "io/text/formats.h"
#include "io/text/gzip_size.h"
#include "io/text/intake.h"
#include "io/text/text.h"

enum {
    PIECE_BYTES = 1 << 18,
    SMALL_BYTES = 16 << 20,   /* up to here a file is kept as it streams by */
    TRUSTED_AFTER = 64 << 20, /* a gzip file's size is foretold once this much has come out */
};

typedef struct {
    const char *path;
    thr_where_t named_at;
    const thr_intake_t *intake;
    thr_screening_t screening;
    gzFile file;
    int descriptor;
    size_t size_on_disk;
    size_t size; /* so far */
    thr_error_t *error;
} stream_t;

static bool refuse_size(const stream_t *stream, const char *proviso)
{
    return thr_refuse(stream->error, stream->named_at,
                      "%s is larger than the limit of %zu MB%s; split or simplify it", stream->path,
                      THR_FILE_LIMIT >> 20, proviso);
}

static bool refuse_damage(const stream_t *stream)
{
    return thr_refuse(stream->error, stream->named_at, "%s is damaged or cut short; fetch it again",
                      stream->path);
}

bool thr_file_fits(double bytes, thr_where_t where, thr_error_t *error)
{
    if (bytes <= SMALL_BYTES)
        return true;
    thr_headroom_t room = thr_headroom();
    return bytes <= room.bytes ||
           thr_refuse(error, where,
                      "the file does not fit into memory: reading it takes over %.0f MB, and %s "
                      "leaves %.0f MB; simplify it, or allow more memory",
                      bytes / 1e6, room.bound, room.bytes / 1e6);
}

static bool open_stream(stream_t *stream)
{
    struct stat status = {0};
    if (stat(stream->path, &status) == 0 && !S_ISREG(status.st_mode))
        return thr_refuse(stream->error, stream->named_at, "%s is a folder or device; name a file",
                          stream->path);
    if ((size_t)status.st_size > THR_FILE_LIMIT)
        return refuse_size(stream, "");
    thr_files_note(stream->path);
    int descriptor = open(stream->path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return thr_refuse(stream->error, stream->named_at, "cannot read %s: %s; check the path",
                          stream->path, strerror(errno));
    stream->file = gzdopen(descriptor, "rb");
    THR_REQUIRE(stream->file);
    stream->descriptor = descriptor;
    stream->size_on_disk = (size_t)status.st_size;
    return true;
}

/* Leaves out that byte, which is quicker than decoding. */
static size_t without(char unwanted, char *piece, size_t size)
{
    if (!memchr(piece, unwanted, size))
        return size;
    size_t kept = 0;
    for (size_t i = 0; i < size; i++) {
        char c = piece[i];
        piece[kept] = c;
        kept += c != unwanted;
    }
    return kept;
}

/* As a screen wants it. The zero bytes are those of UTF-16 and UTF-32. */
static size_t narrow(char *piece, size_t size, bool is_first)
{
    size = without(0, piece, size);
    if (!memchr(piece, '\n', size))
        for (char *at = piece; (at = memchr(at, '\r', size - (size_t)(at - piece)));)
            *at = '\n';
    size = is_first ? without('\r', piece, size) : size;
    piece[size] = 0;
    return size;
}

static bool screen_piece(stream_t *stream, char *piece, size_t size)
{
    const thr_intake_t *intake = stream->intake;
    bool is_first = stream->size == size;
    const thr_file_format_t *format = is_first ? thr_file_format((uint8_t *)piece, size) : NULL;
    if (format && !(format->is_text && intake->takes_markup))
        return thr_refuse_format(format, stream->path, intake->wanted, stream->error);
    if (!intake->screen)
        return true;
    size = narrow(piece, size, is_first);
    size_t mark = is_first ? strspn(piece, "\xef\xbb\xbf\xfe\xff") : 0;
    return intake->screen(&stream->screening, piece + mark, size - mark);
}

/* Stated sizes start again at 4 GB, but a file of that size shows itself by its rate of packing. */
static bool will_be_too_large(const stream_t *stream)
{
    double share = (double)gzoffset(stream->file) / (double)stream->size_on_disk;
    return (double)stream->size > share * 0.9 * UINT32_MAX ||
           thr_gzip_stated_size(stream->descriptor) > THR_FILE_LIMIT;
}

static bool check_size(const stream_t *stream)
{
    if (stream->size > THR_FILE_LIMIT)
        return refuse_size(stream, " when unpacked");
    /* The last bytes of a file that is cut short are arbitrary, so a small one is unpacked. */
    if (stream->size == TRUSTED_AFTER && !gzdirect(stream->file) && will_be_too_large(stream))
        return refuse_size(stream, " when unpacked, unless it is cut short");
    return true;
}

/* Finds the size. `bytes` gets the whole file only if that is small. */
static bool survey(stream_t *stream, thr_bytes_t *bytes)
{
    char *piece = thr_realloc(NULL, PIECE_BYTES + 1, 1);
    bool ok = true;
    for (int got = PIECE_BYTES; ok && got == PIECE_BYTES;) {
        got = gzread(stream->file, piece, PIECE_BYTES);
        size_t size = (size_t)THR_MAX(got, 0);
        stream->size += size;
        if (stream->size <= SMALL_BYTES)
            memcpy(thr_bytes_extend(bytes, size), piece, size);
        ok = check_size(stream) && (!stream->intake || screen_piece(stream, piece, size));
    }
    free(piece);
    int status = Z_OK;
    gzerror(stream->file, &status);
    return ok && (status == Z_OK || refuse_damage(stream));
}

static bool read_again(const stream_t *stream, thr_bytes_t *bytes)
{
    THR_RESERVE(*bytes, bytes->count + stream->size + 1);
    void *to = thr_bytes_extend(bytes, stream->size);
    return (gzrewind(stream->file) == 0 &&
            gzread(stream->file, to, (unsigned)stream->size) == (int)stream->size) ||
           refuse_damage(stream);
}

bool thr_file_take(const char *path, thr_where_t named_at, const thr_intake_t *intake,
                   thr_bytes_t *bytes, thr_error_t *error)
{
    stream_t stream = {
        path, named_at, intake, {.where = {path, 1}, .error = error}, .error = error};
    if (!open_stream(&stream))
        return false;
    if (intake) {
        stream.screening.state = thr_alloc(1, intake->state_size);
        stream.screening.context = intake->context;
    }
    size_t before = bytes->count;
    bool ok = survey(&stream, bytes) && thr_file_fits((double)stream.size + stream.screening.memory,
                                                      (thr_where_t){path, 0}, error);
    if (ok && stream.size > SMALL_BYTES) {
        bytes->count = before;
        ok = read_again(&stream, bytes);
    }
    free(stream.screening.state);
    gzclose(stream.file);
    return ok;
}

bool thr_file_read(const char *path, thr_where_t named_at, thr_bytes_t *bytes, thr_error_t *error)
{
    return thr_file_take(path, named_at, NULL, bytes, error);
}
