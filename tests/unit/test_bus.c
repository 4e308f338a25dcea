#include <math.h>

#include "base/random.h"
#include "net/client.h"
#include "net/hub.h"
#include "net/json.h"
#include "net/publish.h"
#include "net/utf8.h"
#include "tests/support/suite.h"

#define PATIENCE 60.0

static void addresses_are_read_as_people_write_them(void)
{
    static const struct {
        const char *text, *meant;
        bool is_local;
    } cases[] = {
        {"5757", "tcp://127.0.0.1:5757", true},
        {"LOCALHOST:1", "tcp://127.0.0.1:1", true},
        {":80", "tcp://127.0.0.1:80", true},
        {"tcp://127.0.0.2:*", "tcp://127.0.0.2:0", true},
        {"[::1]:9", "tcp://[::1]:9", true},
        {"ipc:///tmp/a", "ipc:///tmp/a", true},
        {"*:5757", "tcp://*:5757"},
        {"[::]:1", "tcp://[::]:1"},
        {"127.0.0.1.test:1", "tcp://127.0.0.1.test:1"},
        {"host"},
        {""},
        {"a:65536"},
        {"a:-1"},
        {"udp://a:1"},
        {"127.0.0.1;a:1"},
        {"ipc://"},
    };
    for (size_t i = 0; i < THR_COUNT(cases); i++) {
        thr_address_t address;
        bool is_read = thr_address_parse(&address, cases[i].text, &(thr_error_t){0});
        CU_ASSERT_EQUAL(is_read, cases[i].meant != NULL);
        if (is_read && cases[i].meant) {
            CU_ASSERT_STRING_EQUAL(address.text, cases[i].meant);
            CU_ASSERT_EQUAL(thr_address_is_local(&address), cases[i].is_local);
        }
    }
}

static void only_utf8_is_text(void)
{
    CU_ASSERT(thr_is_utf8("T\xc3\xbcr \xe5\x87\xba \xf0\x9f\x9a\xb6"));
    const char *bad[] = {"\xfc", "\xc0\x80", "\xed\xa0\x80", "\xf4\x90\x80\x80", "a\xe5\x87"};
    for (size_t i = 0; i < THR_COUNT(bad); i++)
        CU_ASSERT_FALSE(thr_is_utf8(bad[i]));
    thr_arena_t arena = {0};
    CU_ASSERT_STRING_EQUAL(thr_utf8_copy(&arena, "\xc3\xbc\xe5\x87"), "\xc3\xbc??");
    thr_arena_free(&arena);
}

static const char spawn_json[] =
    "{\"spawn\": {\"people\": [{\"at\": {\"x\": 0.1, \"y\": -3e7}, \"route\": [\"a\", \"b\"], "
    "\"properties\": [{\"name\": \"speed\", \"value\": 1.3400000000000001}]}, {\"state\": "
    "\"S\"}]}}";

/* Whatever still decodes after damage goes to JSON and back unchanged, as the log relies on. */
static void damaged_commands_are_refused_or_whole(void)
{
    thr_arena_t arena = {0};
    thr_error_t error = {0};
    json_t *json = json_loads(spawn_json, 0, NULL);
    thr_span_t good =
        thr_pack(&arena, thr_json_to(&throng__command__descriptor, json, NULL, &arena, &error));
    json_decref(json);
    int decoded = 0, trials = 5000;
    for (int trial = 0; trial < trials; trial++) {
        thr_random_t random = thr_random(1, 2, trial, 0);
        uint8_t *bytes = thr_arena_copy(&arena, good.data, good.size, 1);
        for (int i = 0; i < trial % 4; i++)
            bytes[thr_random_bits(&random) % good.size] = (uint8_t)thr_random_bits(&random);
        void *command =
            thr_unpack(&throng__command__descriptor, &arena, (thr_span_t){bytes, good.size});
        if (!command)
            continue;
        decoded++;
        json = thr_json_from(command);
        char *text = json_dumps(json, 0);
        json_t *read = json_loads(text, 0, NULL);
        json_t *again =
            thr_json_from(thr_json_to(&throng__command__descriptor, read, NULL, &arena, &error));
        CU_ASSERT(json_equal(json, again));
        free(text);
        json_decref(json);
        json_decref(read);
        json_decref(again);
    }
    CU_ASSERT(decoded > trials / 4 && decoded < trials);
    thr_arena_free(&arena);
}

static void columns_of_the_wrong_length_are_refused(void)
{
    thr_arena_t arena = {0};
    Throng__Header header = thr_header(THR_TOPIC_POSITIONS, 0);
    Throng__Positions positions = THRONG__POSITIONS__INIT;
    positions.id = THR_NEW(&arena, throng__column);
    positions.id->data = (ProtobufCBinaryData){6, (uint8_t *)"abcdef"};
    positions.id->width = 2;
    thr_message_t message;
    for (positions.count = 2; positions.count < 5; positions.count++)
        CU_ASSERT_EQUAL(thr_message_decode(&message, &arena, thr_pack(&arena, &header),
                                           thr_pack(&arena, &positions)),
                        positions.count == 3);
    positions.id = NULL;
    CU_ASSERT_FALSE(thr_message_decode(&message, &arena, thr_pack(&arena, &header),
                                       thr_pack(&arena, &positions)));
    thr_arena_free(&arena);
}

enum { PEOPLE = 2000 };

typedef struct {
    int64_t id[PEOPLE], x[PEOPLE], y[PEOPLE];
    float z[PEOPLE], vx[PEOPLE], vy[PEOPLE];
    int32_t state[PEOPLE];
} crowd_t;

/* Far from the origin, on both sides of an axis, with ids past 2^32. */
static void scatter(crowd_t *crowd, double side)
{
    for (int i = 0; i < PEOPLE; i++) {
        thr_random_t random = thr_random(3, 4, i, 0);
        crowd->id[i] = (int64_t)i * 5000000000;
        crowd->x[i] = thr_to_fixed(side * (thr_random_uniform(&random) - 0.5));
        crowd->y[i] = thr_to_fixed(4.7e6 + side * thr_random_uniform(&random));
        crowd->z[i] = (float)(3000 * thr_random_uniform(&random) - 100);
        crowd->vx[i] = (float)(4 * thr_random_normal(&random));
        crowd->vy[i] = (float)(4 * thr_random_normal(&random));
        crowd->state[i] = i % 300;
    }
}

static thr_sightings_t send_frame(thr_feed_t *feed, thr_client_t *client, const crowd_t *c,
                                  double block)
{
    thr_publisher_t publisher = {0};
    thr_round_t round = {.due = &feed->demand->wants[0]->client, .due_count = 1};
    thr_publish_people(&publisher, feed, &round,
                       &(thr_people_view_t){PEOPLE, c->id, c->x, c->y, c->z, c->vx, c->vy, c->vx,
                                            c->vy, c->state, block, 8});
    thr_feed_send(feed, &round);
    thr_publisher_free(&publisher);
    thr_sightings_t seen = {0};
    thr_message_t message;
    int64_t counted = 0;
    while (thr_client_receive(client, PATIENCE, &message, &(thr_error_t){0}) == THR_BUS_MESSAGE &&
           message.topic != THR_TOPIC_FRAME) {
        if (message.topic == THR_TOPIC_POSITIONS)
            thr_sightings_add(&seen, message.positions);
        for (size_t i = 0; message.topic == THR_TOPIC_DENSITY && i < message.density->n_count; i++)
            counted += message.density->count[i];
    }
    CU_ASSERT_EQUAL(counted, PEOPLE);
    CU_ASSERT_EQUAL_FATAL(seen.count, PEOPLE);
    thr_sightings_sort(&seen);
    return seen;
}

static void check_sightings(const crowd_t *crowd, const thr_sighting_t *seen)
{
    for (int i = 0; i < PEOPLE; i++) {
        thr_vec_t velocity = {crowd->vx[i], crowd->vy[i]};
        CU_ASSERT(seen[i].id == crowd->id[i] && seen[i].state == crowd->state[i]);
        CU_ASSERT_DOUBLE_EQUAL(seen[i].x, thr_to_metres(crowd->x[i]), 1.0 / 256);
        CU_ASSERT_DOUBLE_EQUAL(seen[i].y, thr_to_metres(crowd->y[i]), 1.0 / 256);
        CU_ASSERT_DOUBLE_EQUAL(seen[i].z, crowd->z[i], 1.0 / 128);
        CU_ASSERT_DOUBLE_EQUAL(seen[i].speed, thr_length(velocity), 1.001 / 64);
        CU_ASSERT_DOUBLE_EQUAL(remainder(seen[i].heading - thr_angle(velocity), 2 * THR_PI), 0,
                               0.6 * 2 * THR_PI / 256);
    }
}

static void positions_arrive_alike_whatever_the_blocks(void)
{
    thr_error_t error = {0};
    thr_hub_t *hub = thr_hub_start(&(thr_hub_options_t){0}, &error);
    CU_ASSERT_PTR_NOT_NULL_FATAL(hub);
    const thr_keys_t *keys = thr_hub_own_keys(hub);
    thr_client_t *client = thr_client_open(
        &(thr_client_options_t){thr_hub_address(hub), .timeout = PATIENCE, .keys = keys}, &error);
    thr_client_subscribe(client, &(thr_subscription_t){"positions density", .lossless = true});
    thr_client_receive(client, PATIENCE, &(thr_message_t){0}, &error);
    thr_feed_t feed;
    CU_ASSERT_FATAL(
        thr_feed_open(&feed, &(thr_feed_options_t){.run = 1, .ranks = 1, .hub = hub}, &error));
    crowd_t *crowd = thr_alloc(1, sizeof *crowd);
    for (int side = 30; side <= 30000; side *= 1000) {
        scatter(crowd, side);
        thr_sightings_t small = send_frame(&feed, client, crowd, 2),
                        large = send_frame(&feed, client, crowd, 1024);
        check_sightings(crowd, small.items);
        CU_ASSERT_EQUAL(
            memcmp((char *)small.items, (char *)large.items, PEOPLE * sizeof *small.items), 0);
        free(small.items);
        free(large.items);
    }
    free(crowd);
    thr_client_close(client);
    thr_feed_close(&feed);
    CU_ASSERT_EQUAL(thr_hub_stop(hub).refused, 0);
}

static thr_topic_t next_topic(thr_client_t *client)
{
    thr_message_t message;
    thr_received_t received = thr_client_receive(client, PATIENCE, &message, &(thr_error_t){0});
    return received == THR_BUS_MESSAGE ? message.topic : THR_TOPIC_UNKNOWN;
}

static void a_client_finds_its_bus_again_or_says_that_it_has_gone(void)
{
    thr_error_t error = {0};
    char address[300];
    snprintf(address, sizeof address, "ipc://%s.socket", thr_test_file("bus", "", 0));
    thr_hub_t *hub = thr_hub_start(&(thr_hub_options_t){address}, &error);
    thr_client_t *clients[2];
    for (int i = 0; i < 2; i++) {
        clients[i] = thr_client_open(&(thr_client_options_t){address, "", .reconnect = i}, &error);
        thr_client_subscribe(clients[i], &(thr_subscription_t){"status"});
        CU_ASSERT_EQUAL(next_topic(clients[i]), THR_TOPIC_WELCOME);
    }
    thr_hub_stop(hub);
    hub = thr_hub_start(&(thr_hub_options_t){address}, &error);
    CU_ASSERT_EQUAL(thr_client_receive(clients[0], PATIENCE, &(thr_message_t){0}, &error),
                    THR_BUS_LOST);
    CU_ASSERT_PTR_NOT_NULL(strstr(error.text, "has gone"));
    CU_ASSERT_EQUAL(next_topic(clients[1]), THR_TOPIC_GAP);
    CU_ASSERT_EQUAL(next_topic(clients[1]), THR_TOPIC_WELCOME);
    thr_client_close(clients[0]);
    thr_client_close(clients[1]);
    thr_hub_stop(hub);
}

THR_TEST_MAIN(TEST(addresses_are_read_as_people_write_them), TEST(only_utf8_is_text),
              TEST(damaged_commands_are_refused_or_whole),
              TEST(columns_of_the_wrong_length_are_refused),
              TEST(positions_arrive_alike_whatever_the_blocks),
              TEST(a_client_finds_its_bus_again_or_says_that_it_has_gone))
