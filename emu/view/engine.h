/* The state of the player's thread, shared by the files that make it up. */
#ifndef EMU_VIEW_ENGINE_H
#define EMU_VIEW_ENGINE_H

#include "emu/view/mailbox.h"
#include "emu/view/pace.h"

/* What the report that the window holds is worth. */
typedef struct view_standing {
    bool current; /* made under the present settings */
    bool thorough, whole;
    int64_t words;
    size_t findings;
    double time; /* wall time at which one was last made */
} view_standing;

typedef enum view_work { VIEW_IDLE, VIEW_PLAYING, VIEW_PROBING, VIEW_SURVEYING } view_work;

typedef struct view_engine {
    view_mailbox *mailbox;
    const view_player_options *options;
    view_deck deck;
    window_settings applied; /* last offered to the deck */

    /* As last taken from the mailbox. */
    view_wishes wishes;
    uint64_t asked, answered;
    bool paused;
    double share; /* a seek that waits until frames' places can be estimated, or NaN */

    int64_t shown;      /* the last frame posted, or -1 */
    double shown_start; /* its first tick */
    int64_t target;     /* a frame to post at once, or -1 */
    int64_t resume;     /* where playing goes on from */
    int64_t retreat;    /* how far the target was last moved back from beyond the end */
    uint64_t serial;
    bool wants_complete; /* if the target is cut, go on to the next */
    bool stalled;        /* nothing can be decoded until the settings change */
    bool reading;        /* the capture is open and a decoder has accepted the options */
    bool surveyed;       /* under the present settings */
    int64_t first_complete, last_complete; /* -1 until one is seen */

    view_work work;
    bool outdated; /* the work under way no longer serves */
    double began;  /* wall time */
    int64_t next;  /* the least frame that the run can still give */
    int64_t survey_end;
    lvds_frame *last; /* the frame before, while that is wished for */
    double last_end;  /* its end, in ticks */
    view_pace pace;

    view_standing standing;
    bool wire_posted; /* for the present wishes */
} view_engine;

/* Requests, in requests.c. */

void view_take_requests(view_engine *engine);
bool view_quitting(const view_engine *engine);

/* Makes that frame, or the nearest that there is, the target. */
void view_aim_at(view_engine *engine, int64_t frame);

view_work view_choose_work(const view_engine *engine);

/* Whether the work under way should give way, by the requests last taken. */
bool view_must_stop(const view_engine *engine);

/* The same as a view_stop's callback, which first takes new requests. */
bool view_stop_asked(void *context);

/* Whether it is a file short enough to be measured whole without the user feeling it. */
bool view_is_small(const view_deck *deck);

bool view_needs_thorough(const view_engine *engine);

/* Posting, in post.c. Those that can fail do so only for want of memory. */

/* Posts a copy, with a report if one is due. */
int view_post_frame(view_engine *engine, const lvds_frame *frame);

/* Posts the report of the run so far, unless the window holds a better one. */
int view_post_report(view_engine *engine);

/* Takes `wire` over. */
void view_post_wire(view_engine *engine, window_wire *wire);

/* A `lasting` problem is the capture's, and gives the exit status. Any other goes with the next
 * frame. */
void view_post_problem(view_engine *engine, const lvds_error *error, bool lasting);

void view_post_warning(view_engine *engine, const char *warning);
void view_post_pause(view_engine *engine);
void view_post_stage(view_engine *engine, view_stage stage);

bool view_report_due(const view_engine *engine);

/* Says that what was asked for has been done. */
void view_post_answer(view_engine *engine);

/* The same, then waits for more, or until `deadline`. */
void view_await_request(view_engine *engine, double deadline);

#endif
