/* JPEG pictures, with libjpeg. */
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include <jpeglib.h> /* after stdio.h */

#include <jerror.h>

#include "io/plan/grey.h"

enum { EXIF_MARKER = JPEG_APP0 + 1, ORIENTATION_TAG = 0x112, UPRIGHT = 1 };

typedef struct {
    struct jpeg_error_mgr manager; /* first, since libjpeg hands out its address */
    struct jpeg_decompress_struct jpeg;
    jmp_buf escape;
} decoder_t;

static void give_up(j_common_ptr jpeg)
{
    longjmp(((decoder_t *)jpeg->err)->escape, 1);
}

/* libjpeg only warns of missing data, and paints it grey, which would be floor. */
static void heed_warning(j_common_ptr jpeg, int level)
{
    int code = jpeg->err->msg_code;
    if (level < 0 && code != JWRN_EXTRANEOUS_DATA && code != JWRN_JFIF_MAJOR)
        give_up(jpeg);
}

static size_t number_at(const uint8_t *tiff, size_t at, int bytes)
{
    size_t number = 0;
    for (int i = 0; i < bytes; i++)
        number = number << 8 | tiff[at + (size_t)(*tiff == 'M' ? i : bytes - 1 - i)];
    return number;
}

/* A camera stores its pixels as the sensor lay, and says in Exif's first folder how that was. */
static int orientation_of(const struct jpeg_decompress_struct *jpeg)
{
    enum { PREFIX = 6, HEADER = 8, ENTRY = 12 };
    for (jpeg_saved_marker_ptr marker = jpeg->marker_list; marker; marker = marker->next) {
        if (marker->data_length < PREFIX + HEADER || memcmp(marker->data, "Exif\0", PREFIX) != 0)
            continue;
        const uint8_t *tiff = marker->data + PREFIX;
        size_t size = marker->data_length - PREFIX, folder = number_at(tiff, 4, 4);
        size_t count = folder + 2 <= size ? number_at(tiff, folder, 2) : 0;
        for (size_t at = folder + 2; count > 0 && at + ENTRY <= size; count--, at += ENTRY) {
            size_t value = number_at(tiff, at + 8, 2);
            if (number_at(tiff, at, 2) == ORIENTATION_TAG && value >= 1 && value <= 8)
                return (int)value;
        }
    }
    return UPRIGHT;
}

/* Programs for print store the inks inverted, so 255 is none. */
static void inks_to_grey(uint8_t *row, uint32_t width)
{
    for (size_t x = 0; x < width; x++) {
        const uint8_t *ink = row + 4 * x;
        row[x] = (uint8_t)((77 * ink[0] + 150 * ink[1] + 29 * ink[2]) * ink[3] / (256 * 255));
    }
}

static void put_row(thr_grey_t *grey, const uint8_t *row, uint32_t y, int orientation)
{
    bool is_transposed = orientation > 4;
    bool from_right = orientation % 4 == 2 || orientation % 4 == 3;
    bool from_bottom = orientation % 4 == 3 || orientation % 4 == 0;
    for (uint32_t x = 0; x < (is_transposed ? grey->height : grey->width); x++) {
        size_t across = is_transposed ? y : x, down = is_transposed ? x : y;
        across = from_right ? grey->width - 1 - across : across;
        down = from_bottom ? grey->height - 1 - down : down;
        grey->pixels[down * grey->width + across] = row[x];
    }
}

static bool decode(struct jpeg_decompress_struct *jpeg, thr_grey_reading_t *reading)
{
    jpeg_create_decompress(jpeg);
    jpeg_mem_src(jpeg, reading->bytes.items, reading->bytes.count);
    jpeg_save_markers(jpeg, EXIF_MARKER, UINT16_MAX);
    jpeg_read_header(jpeg, TRUE);
    int orientation = orientation_of(jpeg);
    uint32_t width = jpeg->image_width, height = jpeg->image_height;
    if (!thr_grey_make_room(reading, orientation > 4 ? height : width,
                            orientation > 4 ? width : height))
        return false;
    bool has_inks = jpeg->num_components == 4;
    jpeg->out_color_space = has_inks ? JCS_CMYK : JCS_GRAYSCALE;
    jpeg->dct_method = JDCT_ISLOW; /* in integers, and so the same on every CPU */
    jpeg_start_decompress(jpeg);
    JSAMPARRAY rows = jpeg->mem->alloc_sarray((j_common_ptr)jpeg, JPOOL_IMAGE, 4 * width, 1);
    for (uint32_t y = 0; y < height; y++) {
        jpeg_read_scanlines(jpeg, rows, 1);
        if (has_inks)
            inks_to_grey(rows[0], width);
        put_row(reading->grey, rows[0], y, orientation);
    }
    return true;
}

static bool decode_or_refuse(decoder_t *decoder, thr_grey_reading_t *reading)
{
    if (setjmp(decoder->escape) == 0)
        return decode(&decoder->jpeg, reading);
    char cause[JMSG_LENGTH_MAX];
    decoder->manager.format_message((j_common_ptr)&decoder->jpeg, cause);
    return thr_grey_refuse(reading, cause);
}

bool thr_grey_decode_jpeg(thr_grey_reading_t *reading)
{
    decoder_t decoder = {0};
    decoder.jpeg.err = jpeg_std_error(&decoder.manager);
    decoder.manager.error_exit = give_up;
    decoder.manager.emit_message = heed_warning;
    bool ok = decode_or_refuse(&decoder, reading);
    jpeg_destroy_decompress(&decoder.jpeg);
    return ok;
}
