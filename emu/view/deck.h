/* An open capture that can be decoded from any frame, with the user's changes. It knows nothing of
 * wall time or threads. */
#ifndef EMU_VIEW_DECK_H
#define EMU_VIEW_DECK_H

#include "emu/decode/decoder.h"
#include "emu/synth/source.h"
#include "emu/view/history.h"
#include "emu/view/index.h"
#include "render/window/state.h"

/* What to play. What it points to must outlive the deck. */
typedef struct view_input {
    const char *path; /* NULL: the synthesiser */
    capture_options reading;
    emu_decoder_options decoding;
    emu_source_options source;
    const char *const *patterns; /* by window_faults.pattern; source.pattern is not used */
    int pattern_count;
} view_input;

/* One stretch of decoding. */
typedef struct view_run {
    int64_t first; /* the first frame that is needed; earlier ones may come too */
    bool thorough;
    /* Gets each frame with its index in the capture. A negative result ends the run with it. */
    int (*frame)(void *context, const lvds_frame *frame);
    void *context;
} view_run;

typedef struct view_deck {
    const view_input *input;
    view_stop stop;
    window_settings settings;
    capture *source;
    bool piped;

    bool linked;           /* the next four are set */
    lvds_detection opened; /* before the user's changes */
    double word_ticks;     /* as in emu_report; 0 unless the capture holds words */
    double tick_s;
    char names[LVDS_MAX_PORTS][WINDOW_WIRES][WINDOW_NAME_SIZE];

    lvds_timing timing; /* the fullest that any run has measured */
    bool has_panel;     /* declared, or found to fit */
    emu_panel panel;

    view_index index;
    int64_t sure_marks;  /* how many marks were made without the user's changes to the link */
    int64_t frame_count; /* 0 until a run has reached the end */
    double start, end;   /* of the capture; `end` may be an estimate, and NaN until there is one */

    /* The run under way, or the last one. */
    const view_run *run;
    emu_decoder_options options;
    emu_decoder *decoder;
    emu_checker *checker;
    lvds_detection known;
    int64_t first_given, last_given; /* -1 until a frame has come */
    bool from_start, anchored;       /* anchored: its frames' indices are exact */
    bool abandoned, finished;
    bool again;         /* it was abandoned only to start afresh with what it has learnt */
    int64_t true_first; /* its first frame's index, if that was not as foreseen; else -1 */
    double heard;       /* the tick of the last frame, or of the run's first block */
    bool silent;        /* too long has passed since then */
    view_mark mark;
} view_deck;

/* `stop` is polled between blocks, and `input->reading.stopped` while a pipe is waited for. Close
 * the deck whatever the result. */
int view_deck_open(view_deck *deck, const view_input *input, const window_settings *settings,
                   view_stop stop, lvds_error *error);

/* Holds from the next run on. */
int view_deck_configure(view_deck *deck, const window_settings *settings, lvds_error *error);

/* Returns 0 at the end of the capture, or LVDS_ERR_INTERRUPTED, or what went wrong. The decoder
 * stays until the next run, for its report. */
int view_deck_run(view_deck *deck, const view_run *run, lvds_error *error);

/* Makes `source` go on from a tick of the link, which ends the run. */
int view_deck_seek(view_deck *deck, double tick, lvds_error *error);

/* Whether the link differs from the one that was opened. */
bool view_deck_rewired(const view_deck *deck);

/* Whether the run measures every edge and checks the panel. One that began before a panel was found
 * to fit does not. */
bool view_deck_thorough(const view_deck *deck);

/* Whether it is a synthesiser that never stops. */
bool view_deck_endless(const view_deck *deck);

void view_deck_close(view_deck *deck);

#endif
