/* The threads that work for the window. */
#ifndef EMU_VIEW_THREAD_H
#define EMU_VIEW_THREAD_H

#include <pthread.h>
#include <signal.h>

#include "lvds/error.h"

/* Signals are left to the window's thread, whose wait they must end. */
static inline int view_start_thread(pthread_t *thread, void *(*run)(void *context), void *context,
                                    lvds_error *error)
{
    sigset_t blocked, before;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGINT);
    sigaddset(&blocked, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    int failure = pthread_create(thread, NULL, run, context);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return failure ? lvds_fail(error, LVDS_ERR_MEMORY, "cannot start a thread") : 0;
}

#endif
