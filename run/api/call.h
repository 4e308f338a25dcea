/* What surrounds each call of throng.h. A host program may have another locale, in which "1.5" is
 * no number, or flush small numbers to zero; either would change results. */
#pragma once

#include <fenv.h>
#include <jansson.h>
#include <locale.h>

#include "base/error.h"
#include "include/throng.h"

typedef struct {
    thr_error_t error;
    locale_t locale;
    femode_t arithmetic;
    bool holds_files;
} thr_call_t;

void thr_call_begin(thr_call_t *call);
/** HDF5 serves one thread at a time, so a call that may use it takes a lock until its end. */
void thr_call_hold_files(thr_call_t *call);
/** Gives the host its settings back, and the outcome. `error` may be NULL. */
throng_status_t thr_call_end(thr_call_t *call, throng_error_t *error);

/** Replaces `*kept` by the text of `json`, and points `*text` there unless `text` is NULL. Takes
 *  the reference. */
void thr_call_hand_out(json_t *json, char **kept, const char **text);
