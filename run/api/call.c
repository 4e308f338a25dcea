#include "run/api/call.h"

#include <pthread.h>
#include <stdlib.h>

_Static_assert((int)THRONG_FAILED == THR_FAILED && (int)THRONG_BAD_INPUT == THR_BAD_INPUT,
               "statuses are passed on as they are");

static pthread_mutex_t files = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static locale_t plain_locale;

static void make_plain_locale(void)
{
    plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    THR_REQUIRE(plain_locale);
}

const char *throng_version(void)
{
    return THR_VERSION;
}

void thr_call_begin(thr_call_t *call)
{
    pthread_once(&once, make_plain_locale);
    call->error.status = THR_OK;
    call->error.text[0] = '\0';
    call->holds_files = false;
    call->locale = uselocale(plain_locale);
    fegetmode(&call->arithmetic);
    fesetmode(FE_DFL_MODE);
}

void thr_call_hold_files(thr_call_t *call)
{
    if (!call->holds_files)
        pthread_mutex_lock(&files);
    call->holds_files = true;
}

throng_status_t thr_call_end(thr_call_t *call, throng_error_t *error)
{
    if (call->holds_files)
        pthread_mutex_unlock(&files);
    fesetmode(&call->arithmetic);
    uselocale(call->locale);
    throng_status_t status = (throng_status_t)call->error.status;
    if (error) {
        error->status = status;
        memcpy(error->text, call->error.text, strlen(call->error.text) + 1);
    }
    return status;
}

void thr_call_hand_out(json_t *json, char **kept, const char **text)
{
    if (text) {
        free(*kept);
        *text = *kept = json_dumps(json, 0);
    }
    json_decref(json);
}
