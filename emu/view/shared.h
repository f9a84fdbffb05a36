/* The state that the window's thread (player.c) shares with the worker's (worker.c). */
#ifndef EMU_VIEW_SHARED_H
#define EMU_VIEW_SHARED_H

#include <pthread.h>
#include <stdatomic.h>

#include "emu/view/waveforms.h"
#include "emu/view/waves.h"

typedef struct view_player_options {
    bool paused;
    int64_t frame; /* to start at; negative for the first, or if paused the first complete one */
    bool still;    /* for one picture: measure as much as its view needs, however long it takes */
    /* Called from the worker's thread when there is something new to take; may be NULL. */
    void (*wake)(void *context);
    void *context;
    bool scans; /* a file is also decoded from start to end, in the background */
} view_player_options;

/* What the current view needs. */
typedef struct view_needs {
    window_settings settings;
    bool previous; /* each frame with the one before it */
    bool thorough; /* measurements of every edge */
    bool channels; /* their list */
    bool wire;     /* the waveforms of `pixel`, which is of the frame that came with `serial` */
    uint64_t serial;
    view_pixel pixel;
    bool waves; /* what `waves_request` asks for */
    view_waves_request waves_request;
    bool centred; /* and the frame that is being sent at the tick `centre` */
    double centre;
} view_needs;

/* From the window to the worker. */
typedef struct view_request {
    uint64_t number; /* counts the changes */
    view_needs needs;
    bool paused; /* the worker sets it too, at the end of a capture that does not loop */
    /* The worker clears these as it takes them. */
    int64_t steps;
    double share;  /* of the capture, to seek to; or NaN */
    int64_t frame; /* to go to; or -1 */
} view_request;

/* Results, which the holder owns; NULL where there is nothing new. */
typedef struct view_update {
    lvds_frame *frame, *previous;
    uint64_t serial; /* counts the frames */
    window_report *report;
    window_wire *wire;
    window_channels *channels;
    window_waves *waves;
} view_update;

typedef struct view_status {
    window_playback playback; /* all but `paused` and `busy` */
    uint64_t answered;        /* the request's number when nothing was last left to do */
    bool open, refused;       /* reading has begun, or never will */
    lvds_error failure;       /* the capture's damage or lack of a link */
} view_status;

typedef struct view_shared {
    view_input input; /* these two never change */
    view_player_options options;
    atomic_bool quit;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    view_request request;
    view_update update;
    view_status status;
    view_index *scanned; /* where a scan under the request's settings found the frames; or NULL */
} view_shared;

/* Moves what is new in `from` into `to`, and returns what that replaced. */
view_update view_update_move(view_update *to, view_update *from);
void view_update_release(view_update update);

/* The worker's thread, which runs until `quit` is set. `context` is a view_shared. */
void *view_worker_run(void *context);

#endif
