/* A decoder that can start at any frame, with the user's changes to the link and the picture. It
 * knows nothing of wall time, and one thread uses it at a time. */
#ifndef EMU_VIEW_DECODER_H
#define EMU_VIEW_DECODER_H

#include "emu/decode/decoder.h"
#include "emu/synth/source.h"
#include "emu/view/index.h"
#include "emu/view/source.h"
#include "render/window/state.h"

/* What to play. What it points to must outlive the decoder. */
typedef struct view_input {
    const char *path; /* NULL: the synthesiser */
    capture_options reading;
    emu_decoder_options decoding;
    emu_source_options source;
    const char *const *patterns; /* by window_faults.pattern; source.pattern is not used */
    int pattern_count;
    const char *panel_name; /* as the user gave it, or NULL */
} view_input;

/* One stretch of decoding. */
typedef struct view_run {
    int64_t first; /* the first frame that is needed; earlier ones may come too */
    bool thorough; /* as in emu_decoder_options */
    /* Gets each frame with its index in the capture. LVDS_ERR_ENOUGH, LVDS_ERR_INTERRUPTED or
     * LVDS_ERR_MEMORY ends the run with that status. */
    int (*frame)(void *context, const lvds_frame *frame);
    void *context;
} view_run;

/* What is known of the capture so far. */
typedef struct view_info {
    const char *name, *warning; /* as in capture_info */
    const lvds_signal *signal;  /* the capture's */
    double start;               /* the capture's first tick; NaN until a block has been read */
    double tick_scale;          /* the capture's ticks in one of the link's */
    double period;              /* the link's ticks in a clock, once it has been found */
    bool piped;
    bool endless;                  /* a synthesiser that never stops */
    const lvds_link *link;         /* with the user's changes; NULL until it has been found */
    const lvds_word_format *words; /* as in emu_report; NULL unless the capture holds words */
    const emu_panel *panel;        /* declared, or found to fit; or NULL */
    const char *panel_name;        /* what --panel takes for it, or NULL */
    int detections;      /* grows when a provisional link is replaced, which outdates reports */
    int64_t frame_count; /* 0 until a run has reached the end */
    int64_t indexed;     /* how many frames' places are known rather than estimated */
    double clocks;       /* the capture's length, perhaps estimated; or NaN */
    double duration_s;   /* the same; 0 without a time base */

    /* Of the run under way, or the last. */
    bool has_frames;
    bool thorough;     /* it measures every edge, and checks the panel that is now known */
    double interval_s; /* between its last two frames; 0 without a time base */
} view_info;

typedef struct view_decoder view_decoder;

int view_decoder_open(view_decoder **opened, const view_input *input,
                      const window_settings *settings, view_cancel cancel, lvds_error *error);

/* Holds from the next run on. */
int view_decoder_configure(view_decoder *self, const window_settings *settings, lvds_error *error);

/* Returns 0 at the end of the capture, or why it stopped sooner. LVDS_ERR_INPUT and LVDS_ERR_LIMIT
 * mean damage, which then counts as the end. */
int view_decoder_run(view_decoder *self, const view_run *run, lvds_error *error);

/* Of the run under way or just ended, which must have found the link. NULL if memory runs out;
 * release it with free. */
window_report *view_decoder_report(view_decoder *self);

/* The same as emu_decoder_report gives it, after any run. */
bool view_decoder_whole_report(const view_decoder *self, emu_report *report);

/* After a run that found no link: appends what is wrong, if that is known, to the string `text`. */
void view_decoder_explain(const view_decoder *self, char *text, size_t size);

/* As emu_decoder_occurrences, for a finding of the latest report. */
int view_decoder_occurrences(const view_decoder *self, const lvds_finding *finding,
                             lvds_occurrence **list, size_t *count);

/* Frees the memory of the last run, after which there is no report on it. */
void view_decoder_rest(view_decoder *self);

view_info view_decoder_info(const view_decoder *self);

/* The frame at `share` of the capture, 0 to 1; negative until two frames have shown their period.
 */
int64_t view_decoder_frame_at(const view_decoder *self, double share);
double view_decoder_share_of(const view_decoder *self, int64_t frame);

/* The frame that is being sent at a tick of the capture, or else the next. */
int64_t view_decoder_frame_of(const view_decoder *self, double tick);

/* Passes where the frames lie to another decoder of the same input and link. The copy is as from
 * view_index_copy. */
view_index *view_decoder_copy_index(const view_decoder *self);
void view_decoder_extend_index(view_decoder *self, const view_index *index);

/* Between runs: lends the capture, where it stands. */
capture *view_decoder_source(view_decoder *self);

/* Between runs: lends the capture, to be read from a tick of the link on. */
int view_decoder_seek(view_decoder *self, double tick, capture **source, lvds_error *error);

/* Closes and clears `*decoder`, which may be NULL. */
void view_decoder_close(view_decoder **decoder);

#endif
