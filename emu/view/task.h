/* One piece of slow work that the window has started and does not wait for. */
#ifndef EMU_VIEW_TASK_H
#define EMU_VIEW_TASK_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "lvds/error.h"

/* Starts zeroed but for `wake`, and must not move. Only the window's thread calls the functions. */
typedef struct view_task {
    void (*wake)(void *context); /* called from the task's thread as it ends */
    void *wake_context;

    int (*work)(void *context, const atomic_bool *cancelled, lvds_error *error);
    void *context;
    bool running; /* until its end has been collected */
    pthread_t thread;
    atomic_bool cancelled, ended;
    int status; /* the work's, with its error */
    lvds_error error;
} view_task;

/* The task must not be running. */
int view_task_start(view_task *self, int (*work)(void *, const atomic_bool *, lvds_error *),
                    void *context, lvds_error *error);

/* Returns true, once, when the work has ended. */
bool view_task_collect(view_task *self);

/* Stops the work and waits for that. Returns whether the task was running. */
bool view_task_cancel(view_task *self);

#endif
