#pragma once

#include <pthread.h>
#include <signal.h>

#include "base/error.h"

/** Starts a thread that takes no signals: they are for the thread that starts it. */
static inline pthread_t thr_thread_start(void *(*run)(void *), void *argument)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_t thread;
    THR_REQUIRE(pthread_create(&thread, NULL, run, argument) == 0);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return thread;
}
