/* Messages of the bus, and the one place where they are decoded and checked. The protocol is
 * described at the top of proto/bus.proto. */
#pragma once

#include "base/memory.h"
#include "proto/bus.pb-c.h"
#include "proto/commands.pb-c.h"
#include "proto/feed.pb-c.h"
#include "proto/world.pb-c.h"

enum { THR_BUS_VERSION = 1 };

#define THR_BUS_DEFAULT_ADDRESS "tcp://127.0.0.1:5757"

typedef enum {
    THR_TOPIC_UNKNOWN,
    THR_TOPIC_CUSTOM, /* the clients' own: any with a '/' in it */
    THR_TOPIC_GEOMETRY,
    THR_TOPIC_STATUS,
    THR_TOPIC_POSITIONS,
    THR_TOPIC_DENSITY,
    THR_TOPIC_EVENTS,
    THR_TOPIC_FRAME,
    THR_TOPIC_REPLY,
    THR_TOPIC_TURN,
    THR_TOPIC_GAP,
    THR_TOPIC_WELCOME,
    THR_TOPIC_PING,
    THR_TOPIC_SUBSCRIBE,
    THR_TOPIC_COMMAND,
    THR_TOPIC_DONE,
    THR_TOPIC_ACK,
    THR_TOPIC_DEMAND, /* from here on: between a run and the proxy */
    THR_TOPIC_BATCH,
    THR_TOPIC_COUNT
} thr_topic_t;

thr_topic_t thr_topic_of(const char *name);
const char *thr_topic_name(thr_topic_t topic);

typedef struct {
    const uint8_t *data;
    size_t size;
} thr_span_t;

/** Columns have equal lengths, text is UTF-8 and no number is NaN. Indices are not checked. */
typedef struct {
    thr_topic_t topic;
    const Throng__Header *header;
    thr_span_t raw_header, raw_body; /* as they travelled */
    union {                          /* by topic; NULL where the body has no type */
        const ProtobufCMessage *body;
        const Throng__Geometry *geometry;
        const Throng__Status *status;
        const Throng__Positions *positions;
        const Throng__Density *density;
        const Throng__Events *events;
        const Throng__Frame *frame;
        const Throng__Reply *reply;
        const Throng__Turn *turn;
        const Throng__Gap *gap;
        const Throng__Welcome *welcome;
        const Throng__Subscription *subscription;
        const Throng__Command *command;
        const Throng__Demand *demand;
        const Throng__Batch *batch;
    };
} thr_message_t;

/** Decodes any bytes safely, into the arena. The message points to the two spans. */
bool thr_message_decode(thr_message_t *message, thr_arena_t *arena, thr_span_t header,
                        thr_span_t body);
/* Its two halves, for those who need not look into every body. */
bool thr_message_decode_header(thr_message_t *message, thr_arena_t *arena, thr_span_t header,
                               thr_span_t body);
bool thr_message_decode_body(thr_message_t *message, thr_arena_t *arena);

Throng__Header thr_header(thr_topic_t topic, int64_t step);

/** Decodes and checks one protobuf message of any type. NULL if it is malformed. */
void *thr_unpack(const ProtobufCMessageDescriptor *type, thr_arena_t *arena, thr_span_t bytes);
/** Encodes any protobuf message into the arena. */
thr_span_t thr_pack(thr_arena_t *arena, const void *message);

/** A new, empty protobuf message in an arena: THR_NEW(arena, throng__shape). */
#define THR_NEW(arena, type) thr_message_new(arena, &type##__descriptor)
void *thr_message_new(thr_arena_t *arena, const ProtobufCMessageDescriptor *type);

/** The bit of a topic in a set of them. */
#define THR_TOPIC_BIT(topic) (1U << (topic))
#define THR_FRAME_TOPICS (THR_TOPIC_BIT(THR_TOPIC_POSITIONS) | THR_TOPIC_BIT(THR_TOPIC_DENSITY))

static inline Throng__Box thr_region(double min_x, double min_y, double max_x, double max_y)
{
    return (Throng__Box){PROTOBUF_C_MESSAGE_INIT(&throng__box__descriptor), min_x, min_y, max_x,
                         max_y};
}

/** Whether two boxes share a point. NULL is everywhere. */
static inline bool thr_regions_meet(const Throng__Box *a, const Throng__Box *b)
{
    return !a || !b ||
           (a->min_x <= b->max_x && b->min_x <= a->max_x && a->min_y <= b->max_y &&
            b->min_y <= a->max_y);
}

/** The gap that one message would leave. */
Throng__Gap thr_gap_of(const Throng__Header *header);
/** Adds `more`, which may be NULL, to a gap. */
void thr_gap_add(Throng__Gap *gap, const Throng__Gap *more);
