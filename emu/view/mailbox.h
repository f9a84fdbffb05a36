/* What passes between the window's thread and the player's. */
#ifndef EMU_VIEW_MAILBOX_H
#define EMU_VIEW_MAILBOX_H

#include <pthread.h>
#include <stdatomic.h>

#include "emu/view/player.h"

/* Steps and seeks that the player has yet to take up. */
typedef struct view_moves {
    int64_t steps;
    double share; /* NaN: no seek */
} view_moves;

/* Things that the receiver owns once it has taken them; NULL where there is nothing new. */
typedef struct view_parcel {
    lvds_frame *frame, *previous;
    window_report *report;
    window_wire *wire;
    uint64_t serial; /* of `frame` */
} view_parcel;

typedef enum view_stage { VIEW_OPENING, VIEW_OPEN, VIEW_REFUSED } view_stage;

typedef struct view_mailbox {
    atomic_bool quit;
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;

    /* From the window. Each change counts up `asked`. */
    view_wishes wishes;
    view_moves moves;
    uint64_t asked;

    /* From the player. */
    view_parcel parcel;
    window_playback playback; /* either side may change `paused` */
    uint64_t answered;        /* `asked`, as it was when nothing was last left to do */
    view_stage stage;
    lvds_error failure;
} view_mailbox;

/* Plays until `quit` is set. `wake` is called after each change that the window should see. */
void view_play(view_mailbox *mailbox, const view_input *input, const view_player_options *options);

#endif
