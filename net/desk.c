#include "net/desk.h"

#include <math.h>
#include <string.h>

#include "base/clock.h"
#include "net/utf8.h"

#define STATUS_SECONDS 0.25
#define MAX_RATE 120.0
#define MAX_LAG_SECONDS 0.25 /* a paced run does not race to make up for more */

enum { MESSAGES_PER_CALL = 4096 };

static void match_services(thr_desk_t *desk)
{
    const Throng__Demand *demand = desk->feed->demand;
    thr_service_t *services = thr_alloc(demand->n_wants, sizeof *services);
    for (size_t i = 0; i < demand->n_wants; i++) {
        services[i] = (thr_service_t){.client = demand->wants[i]->client, .step = -1};
        for (size_t old = 0; old < desk->services.count; old++)
            if (desk->services.items[old].client == services[i].client)
                services[i] = desk->services.items[old];
    }
    free(desk->services.items);
    desk->services.items = services;
    desk->services.count = desk->services.capacity = demand->n_wants;
}

static void note_demand(thr_desk_t *desk, thr_span_t demand)
{
    desk->new_demand.count = 0;
    thr_bytes_append(&desk->new_demand, demand.data, demand.size);
    desk->demand_changed = true;
}

bool thr_desk_take_demand(thr_desk_t *desk)
{
    if (!desk->demand_changed)
        return false;
    thr_arena_t arena = {0};
    thr_span_t bytes = {desk->new_demand.items, desk->new_demand.count};
    thr_feed_set_demand(desk->feed, thr_unpack(&throng__demand__descriptor, &arena, bytes));
    thr_arena_free(&arena);
    match_services(desk);
    desk->demand_changed = false;
    desk->status_changed = true;
    return true;
}

void thr_desk_open(thr_desk_t *desk, thr_feed_t *feed, bool paused, double pace)
{
    *desk = (thr_desk_t){.feed = feed, .paused = paused, .pause_at = -1, .pace = pace};
    thr_arena_t arena = {0};
    note_demand(desk, thr_pack(&arena, feed->demand));
    thr_arena_free(&arena);
    match_services(desk);
}

void thr_request_free(thr_request_t *request)
{
    free(request->sender); /* the body lies behind it */
    *request = (thr_request_t){0};
}

void thr_desk_close(thr_desk_t *desk)
{
    for (size_t i = 0; i < desk->inbox.count; i++)
        thr_request_free(&desk->inbox.items[i]);
    free(desk->inbox.items);
    free(desk->services.items);
    free(desk->new_demand.items);
}

static void take_request(thr_desk_t *desk, const thr_message_t *message)
{
    const Throng__Header *header = message->header;
    size_t name_size = strlen(header->sender) + 1;
    thr_bytes_t bytes = {0};
    thr_bytes_append(&bytes, header->sender, name_size);
    thr_bytes_append(&bytes, message->raw_body.data, message->raw_body.size);
    THR_PUSH(desk->inbox,
             (thr_request_t){message->topic,
                             header->client,
                             header->request,
                             message->topic == THR_TOPIC_DONE ? message->turn->step : 0,
                             (char *)bytes.items,
                             {bytes.items + name_size, message->raw_body.size}});
}

void thr_desk_listen(thr_desk_t *desk, double deadline)
{
    for (int i = 0; i < MESSAGES_PER_CALL; i++, deadline = 0) {
        thr_message_t message;
        thr_link_news_t news = thr_link_listen(&desk->feed->link, deadline, &message);
        if (news == THR_LINK_QUIET)
            return;
        if (desk->is_cut_off)
            continue;
        if (news == THR_LINK_DOWN) {
            note_demand(desk, (thr_span_t){0});
            desk->is_cut_off = true;
            desk->paused = false;
            desk->pause_at = -1;
        } else if (news == THR_LINK_MESSAGE && message.topic == THR_TOPIC_DEMAND) {
            note_demand(desk, message.raw_body);
        } else if (news == THR_LINK_MESSAGE &&
                   (message.topic == THR_TOPIC_COMMAND || message.topic == THR_TOPIC_DONE)) {
            take_request(desk, &message);
        }
    }
}

void thr_desk_reply(thr_desk_t *desk, const thr_request_t *request, const Throng__Reply *reply)
{
    if (!request->client)
        return;
    Throng__Header header = thr_header(THR_TOPIC_REPLY, reply->step);
    header.client = request->client;
    header.request = request->number;
    thr_arena_t arena = {0};
    Throng__Reply sound = *reply;
    if (!thr_is_utf8(reply->error))
        sound.error = thr_utf8_copy(&arena, reply->error);
    thr_feed_add(desk->feed, &header, &sound);
    thr_arena_free(&arena);
}

static void answer(thr_desk_t *desk, const thr_request_t *request, int64_t step, const char *error)
{
    Throng__Reply reply = THRONG__REPLY__INIT;
    reply.step = step;
    reply.error = (char *)error;
    thr_desk_reply(desk, request, &reply);
}

static void set_paused(thr_desk_t *desk, bool paused, int64_t step, const char *to_stepper)
{
    if (desk->pause_at >= 0)
        answer(desk, &desk->stepper, step, to_stepper);
    desk->pause_at = -1;
    desk->paused = paused;
    desk->paced_from_clock = 0;
    desk->status_changed = true;
}

bool thr_desk_obey(thr_desk_t *desk, const thr_request_t *request, const Throng__Command *command,
                   int64_t step)
{
    const char *overruled = "another command came before these steps were made";
    switch (command->action_case) {
    case THRONG__COMMAND__ACTION_PAUSE:
    case THRONG__COMMAND__ACTION_RESUME:
        set_paused(desk, command->action_case == THRONG__COMMAND__ACTION_PAUSE, step, overruled);
        answer(desk, request, step, "");
        return true;
    case THRONG__COMMAND__ACTION_STEP:
        if (command->step->steps < 0 || command->step->steps > INT32_MAX) {
            answer(desk, request, step, "the number of steps is out of range; use 1 or more");
            return true;
        }
        set_paused(desk, false, step, overruled);
        desk->pause_at = step + THR_MAX(command->step->steps, 1);
        desk->stepper = (thr_request_t){.client = request->client, .number = request->number};
        return true;
    case THRONG__COMMAND__ACTION_PACE:
        if (command->pace->factor < 0) {
            answer(desk, request, step, "the pace is negative; use 0 for as fast as possible");
            return true;
        }
        desk->pace = command->pace->factor;
        desk->paced_from_clock = 0;
        desk->status_changed = true;
        answer(desk, request, step, "");
        return true;
    default:
        return false;
    }
}

void thr_desk_arrive(thr_desk_t *desk, int64_t step)
{
    if (desk->pause_at >= 0 && step >= desk->pause_at)
        set_paused(desk, true, step, "");
}

void thr_desk_cut_steps_short(thr_desk_t *desk)
{
    desk->pause_at = THR_MIN(desk->pause_at, 0);
}

void thr_desk_jump(thr_desk_t *desk)
{
    for (size_t i = 0; i < desk->services.count; i++)
        desk->services.items[i].serial = 0;
    thr_desk_cut_steps_short(desk);
    desk->paced_from_clock = 0;
    desk->status_changed = true;
}

double thr_desk_hold_until(thr_desk_t *desk, double time)
{
    if (desk->pace <= 0)
        return 0;
    double now = thr_clock();
    double until = desk->paced_from_clock + (time - desk->paced_from_time) / desk->pace;
    if (desk->paced_from_clock > 0 && until > now - MAX_LAG_SECONDS)
        return until;
    desk->paced_from_clock = now;
    desk->paced_from_time = time;
    return now;
}

bool thr_desk_is_due(const thr_desk_t *desk, size_t index, int64_t step)
{
    const Throng__Want *want = desk->feed->demand->wants[index];
    const thr_service_t *service = &desk->services.items[index];
    if (want->behind || !(want->topics & THR_FRAME_TOPICS))
        return false;
    return service->serial != want->serial ||
           (want->rate > 0 && service->step != step && thr_clock() >= service->next);
}

void thr_desk_serve(thr_desk_t *desk, size_t index, int64_t step, thr_client_ids_t *due)
{
    const Throng__Want *want = desk->feed->demand->wants[index];
    thr_service_t *service = &desk->services.items[index];
    if (!(want->topics & THR_FRAME_TOPICS) ||
        (service->step == step && service->serial == want->serial && !want->behind))
        return;
    double period = want->rate > 0 ? 1 / fmin(want->rate, MAX_RATE) : 0;
    double now = thr_clock();
    /* Counting from when it was due keeps the rate, though frames wait for the end of a step. */
    bool on_time = service->next <= now && service->next > now - period;
    *service =
        (thr_service_t){want->client, want->serial, step, (on_time ? service->next : now) + period};
    THR_PUSH(*due, want->client);
}

void thr_desk_refresh(thr_desk_t *desk)
{
    for (size_t i = 0; i < desk->services.count; i++)
        if (desk->feed->demand->wants[i]->rate > 0)
            desk->services.items[i].step = -1;
    desk->status_changed = true;
}

bool thr_desk_geometry_is_due(const thr_desk_t *desk)
{
    return !desk->has_sent_geometry &&
           thr_feed_is_wanted(desk->feed, THR_TOPIC_BIT(THR_TOPIC_GEOMETRY));
}

void thr_desk_add_geometry(thr_desk_t *desk, const Throng__Geometry *geometry, int64_t step)
{
    Throng__Header header = thr_header(THR_TOPIC_GEOMETRY, step);
    thr_feed_add(desk->feed, &header, geometry);
    desk->has_sent_geometry = true;
}

bool thr_desk_status_is_due(const thr_desk_t *desk)
{
    return thr_feed_is_wanted(desk->feed, THR_TOPIC_BIT(THR_TOPIC_STATUS)) &&
           (desk->status_changed || thr_clock() >= desk->next_status);
}

static void complete_status(const thr_desk_t *desk, Throng__Status *status)
{
    status->run = desk->feed->run;
    status->pace = desk->pace;
    status->refused = desk->feed->demand->refused;
    if (desk->paused && status->phase == THRONG__STATUS__PHASE__RUNNING)
        status->phase = THRONG__STATUS__PHASE__PAUSED;
}

void thr_desk_add_status(thr_desk_t *desk, Throng__Status *status)
{
    complete_status(desk, status);
    Throng__Header header = thr_header(THR_TOPIC_STATUS, status->step);
    thr_feed_add(desk->feed, &header, status);
    desk->status_changed = false;
    desk->next_status = thr_clock() + STATUS_SECONDS;
}

void thr_desk_end(thr_desk_t *desk, const Throng__Status *status, const char *ending,
                  const thr_error_t *error)
{
    thr_arena_t arena = {0};
    Throng__Status last = *status;
    last.phase = THRONG__STATUS__PHASE__ENDED;
    last.ended = (char *)(error->status == THR_OK ? ending : "failed");
    last.error = thr_utf8_copy(&arena, error->text);
    complete_status(desk, &last);
    thr_feed_end(desk->feed, &last);
    thr_arena_free(&arena);
}
