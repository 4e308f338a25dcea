/* Positions and density. People are rounded in their own order, by loops that the compiler can
 * vectorise, and only then picked out block by block. */
#include "net/publish.h"

#include <string.h>

#include "base/maths.h"
#include "net/bins.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "columns are written by memcpy");

/* The units are fixed, so that no value depends on the size of the blocks. */
enum { PLACE_BITS = 8, PER_METRE_UP = 64, PER_METRE_A_SECOND = 32, PER_TURN = 256 };
enum { CELLS_PER_SIDE = 128, MAX_BLOCK = 1 << (16 - PLACE_BITS), WIDEST_ROW = 32 };

#define STILL 0.05F /* m/s */

/* Each list has an item per person. */
typedef struct {
    const thr_people_view_t *people;
    int32_t *metre_x, *metre_y;
    int32_t *x, *y; /* within a square of MAX_BLOCK */
    int32_t *z, *speed, *heading;
    int32_t *bin_of, *rows;
    uint8_t *packed;
    thr_range_t heights, speeds, states;
    int64_t first_id, last_id;
} frame_t;

void thr_publisher_free(thr_publisher_t *publisher)
{
    free(publisher->numbers.items);
    free(publisher->packed.items);
}

double thr_density_cell(double extent)
{
    double cell = 2;
    while (cell * CELLS_PER_SIDE < extent && cell < 1e6)
        cell *= 2;
    return cell;
}

/* Only low bits are kept, so the shifts need no sign. */
THR_WIDE_LOOP static void round_places(const int64_t *fixed, int32_t count,
                                       int32_t *restrict metres, int32_t *restrict fine)
{
    for (int32_t row = 0; row < count; row++) {
        metres[row] = (int32_t)((uint64_t)fixed[row] >> THR_PUBLISHED_FIXED_BITS);
        fine[row] =
            (int32_t)((uint64_t)fixed[row] >> (THR_PUBLISHED_FIXED_BITS - PLACE_BITS)) & 0xffff;
    }
}

THR_WIDE_LOOP static void round_heights(const float *z, int32_t count, int32_t *restrict rounded)
{
    for (int32_t row = 0; row < count; row++) {
        float size = fabsf(z[row]) * PER_METRE_UP + 0.5F;
        rounded[row] = (int32_t)copysignf(THR_MIN(size, 1e9F), z[row]);
    }
}

/* In 256ths of a turn, from a polynomial that is good to a sixteenth of one. */
static inline int32_t heading_of(float x, float y)
{
    float across = fabsf(x), up = fabsf(y);
    float ratio = THR_MIN(across, up) / (THR_MAX(across, up) + 1e-20F);
    float turned = ratio * (32 + (1 - ratio) * (9.970F + 2.701F * ratio));
    int32_t heading = (int32_t)(turned + 0.5F);
    heading = up > across ? PER_TURN / 4 - heading : heading;
    heading = x < 0 ? PER_TURN / 2 - heading : heading;
    return (y < 0 ? -heading : heading) & (PER_TURN - 1);
}

THR_WIDE_LOOP static void round_motion(const thr_people_view_t *people, int32_t *restrict speeds,
                                       int32_t *restrict headings)
{
    for (int32_t row = 0, count = people->count; row < count; row++) {
        float vx = people->vx[row], vy = people->vy[row];
        float rest_x = people->rest_x[row], rest_y = people->rest_y[row];
        float speed = sqrtf(vx * vx + vy * vy);
        speeds[row] = (int32_t)(THR_MIN(speed, 1e6F) * PER_METRE_A_SECOND + 0.5F);
        headings[row] = heading_of(speed < STILL ? rest_x : vx, speed < STILL ? rest_y : vy);
    }
}

static frame_t begin_frame(thr_publisher_t *publisher, const thr_people_view_t *people)
{
    frame_t frame = {people};
    int32_t **lists[] = {&frame.metre_x, &frame.metre_y, &frame.x,      &frame.y,   &frame.z,
                         &frame.speed,   &frame.heading, &frame.bin_of, &frame.rows};
    size_t count = (size_t)people->count;
    THR_RESERVE(publisher->numbers, THR_COUNT(lists) * count);
    for (size_t i = 0; i < THR_COUNT(lists); i++)
        *lists[i] = publisher->numbers.items + i * count;
    THR_RESERVE(publisher->packed, WIDEST_ROW * (count + 1));
    frame.packed = publisher->packed.items;
    round_places(people->x, people->count, frame.metre_x, frame.x);
    round_places(people->y, people->count, frame.metre_y, frame.y);
    round_heights(people->z, people->count, frame.z);
    frame.heights = thr_range_of(frame.z, people->count);
    return frame;
}

static thr_bins_t bins_of(const frame_t *frame, double side)
{
    return thr_bins_fill(frame->metre_x, frame->metre_y, frame->people->count, ilogb(side),
                         frame->bin_of);
}

/* One block's message, as it is written. */
typedef struct {
    const int32_t *rows;
    size_t count;
    uint8_t *free;
    Throng__Column columns[7], *next;
} block_t;

/* For whole numbers from `min` to `max`. NULL if they are all zero. */
static Throng__Column *new_column(block_t *block, int64_t min, int64_t max, double unit)
{
    if (!min && !max)
        return NULL;
    Throng__Column *column = block->next++;
    uint64_t range = (uint64_t)max - (uint64_t)min;
    throng__column__init(column);
    column->origin = (double)min * unit;
    column->unit = range ? unit : 0;
    column->width = range ? (uint32_t)(71 - __builtin_clzll(range)) / 8 : 0;
    column->data = (ProtobufCBinaryData){block->count * column->width, block->free};
    block->free += column->data.len;
    return column;
}

/* Each number is stored whole, and the next one overwrites what is too much. */
static Throng__Column *pack(block_t *block, const int32_t *values, thr_range_t range, double unit)
{
    Throng__Column *column = new_column(block, range.min, range.max, unit);
    if (!column || !column->width)
        return column;
    uint8_t *restrict to = column->data.data;
    const int32_t *rows = block->rows;
    for (size_t i = 0, count = block->count, width = column->width; i < count; i++)
        memcpy(to + i * width, &(uint32_t){(uint32_t)values[rows[i]] - (uint32_t)range.min}, 4);
    return column;
}

static Throng__Column *pack_ids(block_t *block, const int64_t *ids, int64_t min, int64_t max)
{
    Throng__Column *column = new_column(block, min, max, 1);
    if (!column || !column->width)
        return column;
    uint8_t *restrict to = column->data.data;
    const int32_t *rows = block->rows;
    for (size_t i = 0, count = block->count, width = column->width; i < count; i++)
        memcpy(to + i * width, &(uint64_t){(uint64_t)ids[rows[i]] - (uint64_t)min}, 8);
    return column;
}

static Throng__Column *pack_places(block_t *block, const int32_t *values, double corner)
{
    Throng__Column *column = pack(block, values, (thr_range_t){0, 0xffff}, 1.0 / (1 << PLACE_BITS));
    column->origin = floor(corner / MAX_BLOCK) * MAX_BLOCK;
    return column;
}

/* A block spans far less height than a rank's part of a mountain range. */
static thr_range_t heights_in(const frame_t *frame, const block_t *block)
{
    thr_range_t range = {frame->heights.max, frame->heights.min};
    for (size_t i = 0; frame->heights.min < frame->heights.max && i < block->count; i++) {
        range.min = THR_MIN(range.min, frame->z[block->rows[i]]);
        range.max = THR_MAX(range.max, frame->z[block->rows[i]]);
    }
    return range;
}

static void add_block(const frame_t *frame, thr_feed_t *feed, const Throng__Header *header,
                      const int32_t *rows, int32_t count)
{
    block_t block = {rows, (size_t)count, frame->packed};
    block.next = block.columns;
    Throng__Positions body = THRONG__POSITIONS__INIT;
    body.count = (uint32_t)count;
    body.rank = feed->rank;
    body.id = pack_ids(&block, frame->people->id, frame->first_id, frame->last_id);
    body.x = pack_places(&block, frame->x, header->box->min_x);
    body.y = pack_places(&block, frame->y, header->box->min_y);
    body.z = pack(&block, frame->z, heights_in(frame, &block), 1.0 / PER_METRE_UP);
    body.speed = pack(&block, frame->speed, frame->speeds, 1.0 / PER_METRE_A_SECOND);
    body.heading =
        pack(&block, frame->heading, (thr_range_t){0, PER_TURN - 1}, 2 * THR_PI / PER_TURN);
    body.state = pack(&block, frame->people->state, frame->states, 1);
    thr_feed_add(feed, header, &body);
}

THR_WIDE_LOOP static void find_ranges(frame_t *frame)
{
    const thr_people_view_t *people = frame->people;
    frame->speeds = thr_range_of(frame->speed, people->count);
    frame->states = thr_range_of(people->state, people->count);
    int64_t first = people->id[0], last = first;
    for (int32_t row = 0; row < people->count; row++) {
        first = THR_MIN(first, people->id[row]);
        last = THR_MAX(last, people->id[row]);
    }
    frame->first_id = first;
    frame->last_id = last;
}

static void add_positions(frame_t *frame, thr_feed_t *feed, const thr_round_t *round)
{
    round_motion(frame->people, frame->speed, frame->heading);
    find_ranges(frame);
    double side = THR_MIN(frame->people->block, MAX_BLOCK);
    thr_bins_t bins = bins_of(frame, side);
    thr_bins_order(bins, frame->bin_of, frame->people->count, frame->rows);
    const int32_t *rows = frame->rows;
    for (size_t i = 0; i < bins.count; rows += bins.items[i++].count) {
        thr_bin_t bin = bins.items[i];
        Throng__Box box =
            thr_region(bin.i * side, bin.j * side, bin.i * side + side, bin.j * side + side);
        Throng__Header header = thr_header(THR_TOPIC_POSITIONS, round->step);
        header.box = &box;
        if (bin.count && thr_feed_wants(feed, round, THR_TOPIC_POSITIONS, &box))
            add_block(frame, feed, &header, rows, bin.count);
    }
    free(bins.items);
}

static void add_density(const frame_t *frame, thr_feed_t *feed, const thr_round_t *round)
{
    const thr_people_view_t *people = frame->people;
    const int32_t *bin_of = frame->bin_of;
    thr_bins_t bins = bins_of(frame, people->cell);
    thr_arena_t arena = {0};
    Throng__Density body = THRONG__DENSITY__INIT;
    body.cell = people->cell;
    body.i = thr_arena_alloc(&arena, bins.count, sizeof *body.i);
    body.j = thr_arena_alloc(&arena, bins.count, sizeof *body.j);
    body.count = thr_arena_alloc(&arena, bins.count, sizeof *body.count);
    body.z = thr_arena_alloc(&arena, bins.count, sizeof *body.z);
    bool has_height = frame->heights.min || frame->heights.max;
    for (int32_t row = 0; has_height && row < people->count; row++)
        body.z[bin_of[row]] += people->z[row] / (float)bins.items[bin_of[row]].count;
    size_t used = 0;
    for (size_t bin = 0; bin < bins.count; bin++) {
        body.i[used] = bins.items[bin].i;
        body.j[used] = bins.items[bin].j;
        body.count[used] = (uint32_t)bins.items[bin].count;
        body.z[used] = body.z[bin];
        used += bins.items[bin].count > 0;
    }
    body.n_i = body.n_j = body.n_count = used;
    body.n_z = has_height ? used : 0;
    Throng__Header header = thr_header(THR_TOPIC_DENSITY, round->step);
    thr_feed_add(feed, &header, &body);
    thr_arena_free(&arena);
    free(bins.items);
}

void thr_publish_people(thr_publisher_t *publisher, thr_feed_t *feed, const thr_round_t *round,
                        const thr_people_view_t *people)
{
    if (!people->count || !round->due_count)
        return;
    frame_t frame = begin_frame(publisher, people);
    if (thr_feed_wants(feed, round, THR_TOPIC_POSITIONS, NULL))
        add_positions(&frame, feed, round);
    if (thr_feed_wants(feed, round, THR_TOPIC_DENSITY, NULL))
        add_density(&frame, feed, round);
}
