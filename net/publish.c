#include "net/publish.h"

#include <string.h>

#include "base/maths.h"
#include "net/bins.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "columns are written by memcpy");

/* The units are fixed, so that no value depends on the size of the blocks. */
enum { PLACE_BITS = 8, PER_METRE_UP = 64, PER_METRE_A_SECOND = 32, PER_TURN = 256 };
enum { ID, X, Y, Z, SPEED, HEADING, STATE, COLUMN_COUNT };
enum { EVENTS_PER_MESSAGE = 16384, CELLS_PER_SIDE = 128, MAX_BLOCK = 256 };

#define STILL 0.05F /* m/s */

void thr_publisher_free(thr_publisher_t *publisher)
{
    free(publisher->bin_of_row.items);
    free(publisher->rows.items);
    free(publisher->columns.items);
}

double thr_density_cell(double extent)
{
    double cell = 2;
    while (cell * CELLS_PER_SIDE < extent && cell < 1e6)
        cell *= 2;
    return cell;
}

static int shift_of(double side)
{
    return THR_PUBLISHED_FIXED_BITS + ilogb(side);
}

static Throng__Box box_of(double min_x, double min_y, double max_x, double max_y)
{
    return (Throng__Box){PROTOBUF_C_MESSAGE_INIT(&throng__box__descriptor), min_x, min_y, max_x,
                         max_y};
}

/* In 256ths of a turn, from a polynomial that is good to a sixteenth of one. */
static int32_t heading_of(float x, float y)
{
    float across = fabsf(x), up = fabsf(y);
    float ratio = THR_MIN(across, up) / (THR_MAX(across, up) + 1e-20F);
    float turned = ratio * (32 + (1 - ratio) * (9.970F + 2.701F * ratio));
    int32_t heading = (int32_t)(turned + 0.5F);
    heading = up > across ? PER_TURN / 4 - heading : heading;
    heading = x < 0 ? PER_TURN / 2 - heading : heading;
    return (y < 0 ? -heading : heading) & (PER_TURN - 1);
}

static void quantise(const thr_people_view_t *people, const int32_t *rows, int32_t count,
                     int64_t *const values[COLUMN_COUNT])
{
    for (int32_t i = 0; i < count; i++) {
        int32_t row = rows[i];
        float vx = people->vx[row], vy = people->vy[row];
        float speed = sqrtf(vx * vx + vy * vy);
        values[ID][i] = people->id[row];
        values[X][i] = people->x[row] >> (THR_PUBLISHED_FIXED_BITS - PLACE_BITS);
        values[Y][i] = people->y[row] >> (THR_PUBLISHED_FIXED_BITS - PLACE_BITS);
        values[Z][i] = lrintf(people->z[row] * PER_METRE_UP);
        values[SPEED][i] = lrintf(speed * PER_METRE_A_SECOND);
        values[HEADING][i] = speed < STILL ? heading_of(people->rest_x[row], people->rest_y[row])
                                           : heading_of(vx, vy);
        values[STATE][i] = people->state[row];
    }
}

/* Narrows the values in place. NULL if all are zero. */
static Throng__Column *pack_column(Throng__Column *column, int64_t *values, int32_t count,
                                   double unit, bool from_zero)
{
    int64_t min = from_zero ? 0 : values[0], max = values[0];
    for (int32_t i = 0; i < count; i++) {
        min = THR_MIN(min, values[i]);
        max = THR_MAX(max, values[i]);
    }
    uint64_t range = (uint64_t)max - (uint64_t)min;
    uint32_t width = range ? (uint32_t)(71 - __builtin_clzll(range)) / 8 : 0;
    uint8_t *data = (uint8_t *)values;
    for (int32_t i = 0; width && i < count; i++) {
        uint64_t number = (uint64_t)values[i] - (uint64_t)min;
        memcpy(data + (size_t)i * width, &number, sizeof number);
    }
    throng__column__init(column);
    column->origin = (double)min * unit;
    column->unit = width ? unit : 0;
    column->width = width;
    column->data = (ProtobufCBinaryData){(size_t)count * width, data};
    return min || width ? column : NULL;
}

static void add_block(thr_publisher_t *publisher, thr_feed_t *feed, const Throng__Header *header,
                      const thr_people_view_t *people, const int32_t *rows, int32_t count)
{
    THR_RESERVE(publisher->columns, (size_t)count * COLUMN_COUNT * sizeof(int64_t));
    int64_t *values[COLUMN_COUNT];
    for (size_t i = 0; i < COLUMN_COUNT; i++)
        values[i] = (int64_t *)publisher->columns.items + i * (size_t)count;
    quantise(people, rows, count, values);

    static const double units[COLUMN_COUNT] = {[ID] = 1,
                                               [X] = 1.0 / (1 << PLACE_BITS),
                                               [Y] = 1.0 / (1 << PLACE_BITS),
                                               [Z] = 1.0 / PER_METRE_UP,
                                               [SPEED] = 1.0 / PER_METRE_A_SECOND,
                                               [HEADING] = 2 * THR_PI / PER_TURN,
                                               [STATE] = 1};
    Throng__Column columns[COLUMN_COUNT];
    Throng__Positions body = THRONG__POSITIONS__INIT;
    Throng__Column **fields[] = {&body.id,    &body.x,       &body.y,    &body.z,
                                 &body.speed, &body.heading, &body.state};
    /* The heading's unit is not exact, so another origin would change its last bit. */
    for (int i = 0; i < COLUMN_COUNT; i++)
        *fields[i] = pack_column(&columns[i], values[i], count, units[i], i == HEADING);
    body.count = (uint32_t)count;
    body.rank = feed->rank;
    thr_feed_add(feed, header, &body);
}

static void add_positions(thr_publisher_t *publisher, thr_feed_t *feed, const thr_round_t *round,
                          const thr_people_view_t *people)
{
    double side = THR_MIN(people->block, MAX_BLOCK);
    int32_t *bin_of = publisher->bin_of_row.items;
    thr_bins_t bins = thr_bins_fill(people->x, people->y, people->count, shift_of(side), bin_of);
    int32_t *ends = thr_alloc(bins.count + 1, sizeof *ends);
    for (size_t bin = 0; bin < bins.count; bin++)
        ends[bin + 1] = ends[bin] + bins.items[bin].count;
    THR_RESERVE(publisher->rows, (size_t)people->count);
    for (int32_t row = 0; row < people->count; row++)
        publisher->rows.items[ends[bin_of[row]]++] = row;

    for (size_t i = 0; i < bins.count; i++) {
        thr_bin_t bin = bins.items[i];
        double x = (double)bin.i * side, y = (double)bin.j * side;
        Throng__Box box = box_of(x, y, x + side, y + side);
        Throng__Header header = thr_header(THR_TOPIC_POSITIONS, round->step);
        header.box = &box;
        if (bin.count && thr_feed_wants(feed, round, THR_TOPIC_POSITIONS, &box))
            add_block(publisher, feed, &header, people, publisher->rows.items + ends[i] - bin.count,
                      bin.count);
    }
    free(ends);
    free(bins.items);
}

static void add_density(thr_publisher_t *publisher, thr_feed_t *feed, const thr_round_t *round,
                        const thr_people_view_t *people)
{
    int32_t *bin_of = publisher->bin_of_row.items;
    thr_bins_t bins =
        thr_bins_fill(people->x, people->y, people->count, shift_of(people->cell), bin_of);
    thr_arena_t arena = {0};
    Throng__Density body = THRONG__DENSITY__INIT;
    body.cell = people->cell;
    body.i = thr_arena_alloc(&arena, bins.count, sizeof *body.i);
    body.j = thr_arena_alloc(&arena, bins.count, sizeof *body.j);
    body.count = thr_arena_alloc(&arena, bins.count, sizeof *body.count);
    body.z = thr_arena_alloc(&arena, bins.count, sizeof *body.z);
    bool has_height = false;
    for (int32_t row = 0; row < people->count; row++) {
        if (people->z[row] != 0) {
            body.z[bin_of[row]] += people->z[row] / (float)bins.items[bin_of[row]].count;
            has_height = true;
        }
    }
    size_t used = 0;
    for (size_t bin = 0; bin < bins.count; bin++) {
        body.i[used] = (int32_t)bins.items[bin].i;
        body.j[used] = (int32_t)bins.items[bin].j;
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
    THR_RESERVE(publisher->bin_of_row, (size_t)people->count);
    if (thr_feed_wants(feed, round, THR_TOPIC_POSITIONS, NULL))
        add_positions(publisher, feed, round, people);
    if (thr_feed_wants(feed, round, THR_TOPIC_DENSITY, NULL))
        add_density(publisher, feed, round, people);
}

static size_t keep_wanted(const thr_feed_t *feed, thr_bus_event_t *rows, size_t count)
{
    for (size_t i = 0; i < feed->demand->n_wants; i++) {
        const Throng__Want *want = feed->demand->wants[i];
        if ((want->topics & THR_TOPIC_BIT(THR_TOPIC_EVENTS)) && !want->region)
            return count;
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        Throng__Box at = box_of(rows[i].x, rows[i].y, rows[i].x, rows[i].y);
        if (thr_feed_wants(feed, NULL, THR_TOPIC_EVENTS, &at))
            rows[kept++] = rows[i];
    }
    return kept;
}

static void add_events(thr_feed_t *feed, const thr_bus_event_t *rows, size_t count)
{
    Throng__Box box = box_of(INFINITY, INFINITY, -INFINITY, -INFINITY);
    for (size_t i = 0; i < count; i++) {
        box.min_x = THR_MIN(box.min_x, rows[i].x);
        box.min_y = THR_MIN(box.min_y, rows[i].y);
        box.max_x = THR_MAX(box.max_x, rows[i].x);
        box.max_y = THR_MAX(box.max_y, rows[i].y);
    }
    Throng__Header header = thr_header(THR_TOPIC_EVENTS, rows[count - 1].step);
    header.box = &box;
    header.events = (uint32_t)count;
    header.first_step = rows[0].step;
    thr_arena_t arena = {0};
    thr_feed_add(feed, &header, thr_bus_events_message(&arena, rows, count));
    thr_arena_free(&arena);
}

void thr_publish_events(thr_feed_t *feed, thr_bus_event_t *rows, size_t count)
{
    count = keep_wanted(feed, rows, count);
    for (size_t first = 0; first < count; first += EVENTS_PER_MESSAGE)
        add_events(feed, rows + first, THR_MIN(count - first, (size_t)EVENTS_PER_MESSAGE));
}
