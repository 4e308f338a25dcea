/* Where a run's rank 0, or a player, deals with clients: their requests, whose frame is due, and
 * pausing and pace. */
#pragma once

#include "base/hash.h"
#include "net/feed.h"

/** A command, or the end of a turn. */
typedef struct {
    thr_topic_t topic;
    uint32_t client; /* 0 if it is the run's own */
    uint64_t number;
    int64_t step; /* of the turn */
    char *sender;
    thr_span_t body;
} thr_request_t;

typedef struct {
    uint32_t client, serial;
    int64_t step; /* of its last frame */
    double next;  /* when its next one is due by the wall clock */
} thr_service_t;

typedef struct {
    thr_feed_t *feed;
    THR_ARRAY(thr_request_t) inbox;    /* in order of arrival */
    THR_ARRAY(thr_service_t) services; /* per want of the feed's demand */
    thr_bytes_t new_demand;            /* encoded; all ranks must take it up at one step */
    bool demand_changed, is_cut_off, has_sent_geometry;

    bool paused;
    int64_t pause_at;      /* the step at which a `step` command ends, or -1 */
    thr_request_t stepper; /* who sent that */
    double pace;
    double paced_from_clock, paced_from_time;

    bool status_changed;
    double next_status;
} thr_desk_t;

/** Opens it on a feed that is open. */
void thr_desk_open(thr_desk_t *desk, thr_feed_t *feed, bool paused, double pace);
void thr_desk_close(thr_desk_t *desk);

/** Takes in all that has come. If nothing has, waits for it until thr_clock() shows `deadline`.
 *  If the proxy has gone, the demand is empty from then on, and nothing is paused. */
void thr_desk_listen(thr_desk_t *desk, double deadline);

/** Makes the latest demand the feed's, and returns whether it has changed. */
bool thr_desk_take_demand(thr_desk_t *desk);

/** Releases what a request holds, once it is out of the inbox. */
void thr_request_free(thr_request_t *request);
/** Adds the reply to the feed. */
void thr_desk_reply(thr_desk_t *desk, const thr_request_t *request, const Throng__Reply *reply);

/** Obeys and answers pause, resume, step and pace; false for any other command. */
bool thr_desk_obey(thr_desk_t *desk, const thr_request_t *request, const Throng__Command *command,
                   int64_t step);
/** Pauses, and answers, if a `step` command ends here. Call it once this step's frame is sent. */
void thr_desk_arrive(thr_desk_t *desk, int64_t step);
/** There are no more steps to make, so a `step` command ends at the next thr_desk_arrive(). */
void thr_desk_cut_steps_short(thr_desk_t *desk);
/** The clock has jumped, as by a seek: every client needs a snapshot, and the pace starts anew. */
void thr_desk_jump(thr_desk_t *desk);
/** The thr_clock() before which the pace forbids going on from this simulated time. */
double thr_desk_hold_until(thr_desk_t *desk, double time);

/** Whether the want at `index` needs a snapshot, or a frame by the wall clock. */
bool thr_desk_is_due(const thr_desk_t *desk, size_t index, int64_t step);
/** Adds the want at `index` to `due`, unless it takes no frames or has this one already. */
void thr_desk_serve(thr_desk_t *desk, size_t index, int64_t step, thr_client_ids_t *due);
/** The world has changed without a step, so those who watch by the wall clock need a new frame. */
void thr_desk_refresh(thr_desk_t *desk);

bool thr_desk_geometry_is_due(const thr_desk_t *desk);
void thr_desk_add_geometry(thr_desk_t *desk, const Throng__Geometry *geometry, int64_t step);

bool thr_desk_status_is_due(const thr_desk_t *desk);
/** Fills in the run, the pace, the refusals and a pause, and adds the status to the feed. */
void thr_desk_add_status(thr_desk_t *desk, Throng__Status *status);
/** Sends the last status, which says `ending` or else the error, as thr_feed_end() does. */
void thr_desk_end(thr_desk_t *desk, const Throng__Status *status, const char *ending,
                  const thr_error_t *error);
