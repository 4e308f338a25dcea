/* CSV, and the plain text that PedPy and PeTrack read. */
#include <string.h>

#include "io/export/export.h"

enum { NUMBER_SIZE = 32 };

/* printf would take most of an export's time. */
static char *put_digits(char *out, uint64_t value, int least)
{
    char digits[20];
    int count = 0;
    for (; value > 0 || count < least; value /= 10)
        digits[count++] = (char)('0' + value % 10);
    while (count > 0)
        *out++ = digits[--count];
    return out;
}

static char *put_integer(char *out, int64_t value, char after)
{
    if (value < 0)
        *out++ = '-';
    out = put_digits(out, value < 0 ? -(uint64_t)value : (uint64_t)value, 1);
    *out++ = after;
    return out;
}

/* To six places: a micrometre, which is as fine as positions are. */
static char *put_decimal(char *out, double value, char after)
{
    enum { MILLION = 1000000 };
    if (!(fabs(value) < 1e12))
        return out + snprintf(out, NUMBER_SIZE, "%g%c", value, after);
    int64_t millionths = llrint(value * MILLION);
    if (millionths < 0)
        *out++ = '-';
    uint64_t size = (uint64_t)llabs(millionths);
    out = put_digits(out, size / MILLION, 1);
    *out++ = '.';
    out = put_digits(out, size % MILLION, 6);
    *out++ = after;
    return out;
}

static char *put_place(char *out, const thr_sample_t *sample, char between, char after)
{
    out = put_integer(out, sample->id, between);
    out = put_integer(out, sample->frame, between);
    out = put_decimal(out, sample->x, between);
    out = put_decimal(out, sample->y, between);
    return put_decimal(out, sample->z, after);
}

static bool write_csv_frame(void *self, int64_t frame, const thr_samples_t *samples,
                            thr_error_t *error)
{
    (void)error;
    const thr_export_t *export = self;
    bool moving = export->result->has_velocity;
    for (size_t i = 0; i < samples->count; i++) {
        const thr_sample_t *sample = &samples->items[i];
        char line[9 * NUMBER_SIZE], *end = put_place(line, sample, ',', ',');
        end = put_decimal(end, (double)frame / export->result->fps, moving ? ',' : '\n');
        if (moving) {
            end = put_decimal(end, sample->vx, ',');
            end = put_decimal(end, sample->vy, ',');
            end = put_integer(end, sample->state, '\n');
        }
        fwrite(line, (size_t)(end - line), 1, export->stream);
    }
    return true;
}

static bool write_csv(const thr_export_t *export, thr_error_t *error)
{
    fprintf(export->stream, "id,frame,x,y,z,time%s\n",
            export->result->has_velocity ? ",vx,vy,state" : "");
    return thr_export_frames(export, write_csv_frame, (void *)export, error);
}

static bool write_text_frame(void *stream, int64_t frame, const thr_samples_t *samples,
                             thr_error_t *error)
{
    (void)frame;
    (void)error;
    for (size_t i = 0; i < samples->count; i++) {
        char line[5 * NUMBER_SIZE];
        fwrite(line, (size_t)(put_place(line, &samples->items[i], ' ', '\n') - line), 1, stream);
    }
    return true;
}

/* No title: PedPy would take words such as "in March" for a unit. */
static bool write_text(const thr_export_t *export, thr_error_t *error)
{
    fprintf(export->stream, "# framerate: %.15g\n# id frame x/m y/m z/m\n", export->result->fps);
    return thr_export_frames(export, write_text_frame, export->stream, error);
}

const thr_exporter_t thr_exporter_csv = {".csv", write_csv};
const thr_exporter_t thr_exporter_txt = {".txt", write_text};
