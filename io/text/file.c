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
#include "io/text/intake.h"
#include "io/text/text.h"

enum {
    PIECE_BYTES = 1 << 18,
    SMALL_BYTES = 16 << 20,    /* up to here a file is kept as it streams by */
    TRUSTED_AFTER = 128 << 20, /* a gzip file's stated size is believed once this much came out */
};

typedef struct {
    const char *path;
    thr_where_t named_at;
    const thr_intake_t *intake;
    thr_screening_t screening;
    gzFile file;
    size_t size;        /* so far */
    size_t stated_size; /* by a gzip file, or 0 */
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

/* A gzip file ends with the size of its last member, modulo 2^32. */
static size_t size_in_trailer(int descriptor, off_t file_size)
{
    uint8_t b[4];
    if (file_size < 4 || pread(descriptor, b, 4, file_size - 4) != 4)
        return 0;
    return b[0] | (size_t)b[1] << 8 | (size_t)b[2] << 16 | (size_t)b[3] << 24;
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
    if (!gzdirect(stream->file))
        stream->stated_size = size_in_trailer(descriptor, status.st_size);
    return true;
}

/* Without the zero bytes of UTF-16 and UTF-32, and with "\n" line ends. */
static size_t narrow(char *piece, size_t size)
{
    if (memchr(piece, 0, size) || memchr(piece, '\r', size)) {
        size_t kept = 0;
        char previous = 0;
        for (size_t i = 0; i < size; i++) {
            char c = piece[i];
            piece[kept] = c == '\r' ? '\n' : c;
            kept += c && !(c == '\n' && previous == '\r');
            previous = c ? c : previous;
        }
        size = kept;
    }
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
    size = narrow(piece, size);
    size_t mark = is_first ? strspn(piece, "\xef\xbb\xbf\xfe\xff") : 0;
    return intake->screen(&stream->screening, piece + mark, size - mark);
}

static bool check_size(const stream_t *stream)
{
    if (stream->size > THR_FILE_LIMIT)
        return refuse_size(stream, " when unpacked");
    /* The last bytes of a file that is cut short are arbitrary, so a small one is unpacked. */
    if (stream->size > TRUSTED_AFTER && stream->stated_size > THR_FILE_LIMIT)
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
