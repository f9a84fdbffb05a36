/* The pipeline: signal blocks in; frames, measurements and findings out. The command line, the
 * window and the library all run this one. One thread uses a decoder at a time. */
#ifndef EMU_DECODE_DECODER_H
#define EMU_DECODE_DECODER_H

#include "capture/capture.h"
#include "emu/check/check.h"
#include "lvds/receive/words.h"
#include "render/picture.h"

/* A link as the user describes it. NULL, 0 and false leave a part to the recording's description,
 * then to the panel, then to detection. */
typedef struct emu_link_options {
    const char *ports[LVDS_MAX_PORTS]; /* each "CLK,D0,D1,D2[,D3[,D4]]" */
    const char *layout;
    const char *mapping; /* a standard map's name, or a map file's path */
    const char *invert;  /* "A[,B...]", or "none" */
    lvds_polarity de_active;
    const emu_panel *panel;
    double clock_hz; /* sets the time base */
    bool no_deskew;
} emu_link_options;

/* Any of them may be NULL. A negative result ends the decoding with that status. */
typedef struct emu_decoder_hooks {
    /* Every block, as it was pushed and before it is decoded. */
    int (*block)(void *context, const lvds_block *block, lvds_error *error);
    /* The link is now known; no frame has been made yet. */
    int (*linked)(void *context, lvds_error *error);
    /* The aligned words, before they are framed. */
    int (*words)(void *context, const lvds_words *words, lvds_error *error);
    /* A frame's first line starts at `time`; `settings` may be changed, from this frame on. */
    void (*frame_starts)(void *context, double time, render_settings *settings);
    /* Every frame, partial ones too; valid during the call. */
    int (*frame)(void *context, const lvds_frame *frame, lvds_error *error);
    void *context;
} emu_decoder_hooks;

typedef struct emu_decoder emu_decoder;

/* All zero is the default. What it points to must outlive the decoder. */
typedef struct emu_decoder_options {
    emu_link_options link;
    /* Skips detection, as after a seek: the `detection` of an earlier decoder's report on the same
     * signal, changed or not. */
    const lvds_detection *known;
    double known_word_ticks; /* with it: that report's `word_ticks` */
    int64_t first_index; /* the index that the first frame gets */
    render_settings picture;
    const char *i2c; /* "SCL,SDA": traffic on these sets the registers, from the next frame on */
    /* Measure every edge, which is slower. It adds jitter, setup and hold times and, with a panel,
     * the check table to the report. It changes no pixel and no finding. */
    bool thorough;
    emu_check_options checks;
    bool all_channels; /* the block hook needs channels outside the link */
    lvds_isa isa;
    emu_decoder_hooks hooks;
} emu_decoder_options;

/* `info` must outlive the decoder; only `name`, `signal` and `description` are needed. */
int emu_decoder_open(emu_decoder **opened, const capture_info *info,
                     const emu_decoder_options *options, lvds_error *error);

/* Blocks are held back until the link is known, then decoded from the first. */
int emu_decoder_push(emu_decoder *self, const lvds_block *block, lvds_error *error);

/* No more blocks will come: gives the last frames, or LVDS_ERR_NO_LINK. */
int emu_decoder_finish(emu_decoder *self, lvds_error *error);

/* Reads one block from `source` and pushes it, or finishes. Returns 1 while there is more and 0 at
 * the end. On damage it gives the frames before it, then returns the error. */
int emu_decoder_step(emu_decoder *self, capture *source, lvds_error *error);

/* False while the link is not known: only the fields from `findings` on are then set. It may be
 * called from a hook. */
bool emu_decoder_report(const emu_decoder *self, emu_report *report);

/* Closes and clears `*decoder`, which may be NULL. */
void emu_decoder_close(emu_decoder **decoder);

#endif
