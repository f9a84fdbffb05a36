/* What a decoder is told: the link, what to measure and check, and whom to call. */
#ifndef EMU_DECODE_OPTIONS_H
#define EMU_DECODE_OPTIONS_H

#include "capture/capture.h"
#include "emu/check/options.h"
#include "lvds/linkfile.h"
#include "lvds/receive/word_format.h"
#include "lvds/receive/words.h"
#include "render/picture.h"

/* A link as the user describes it. NULL, 0 and false leave a part to the link file, then to the
 * recording's description, then to the panel, then to detection. */
typedef struct emu_link_options {
    const char *ports[LVDS_MAX_PORTS]; /* each "CLK,D0,D1,D2[,D3[,D4]]" */
    const char *layout;
    const char *mapping; /* a standard map's name, or a map file's path */
    const char *invert;  /* "A[,B...]", or "none" */
    lvds_polarity de_active;
    const lvds_named_link *file;
    /* The wiring is to be learnt from `learn`, or from the key if that is NULL. */
    bool learns;
    const lvds_frame *learn;
    const char *file_name, *learn_name; /* for reports; may be NULL */
    const emu_panel *panel;
    double clock_hz; /* sets the time base */
    bool no_deskew;
} emu_link_options;

/* Any of them may be NULL. A negative result ends the decoding with that status. */
typedef struct emu_decoder_hooks {
    /* Every block, as it was pushed and before it is decoded. */
    int (*block)(void *context, const lvds_block *block, lvds_error *error);
    /* The link is now known, or a provisional one has been detected again. No frame has been made
     * under it yet. */
    int (*linked)(void *context, lvds_error *error);
    /* The aligned words, before they are framed. */
    int (*words)(void *context, const lvds_words *words, lvds_error *error);
    /* A frame's first line starts at `time`; `settings` may be changed, from this frame on. */
    void (*frame_starts)(void *context, double time, render_settings *settings);
    /* Every frame, partial ones too; valid during the call. */
    int (*frame)(void *context, const lvds_frame *frame, lvds_error *error);
    void *context;
} emu_decoder_hooks;

/* All zero is the default. What it points to must outlive the decoder. */
typedef struct emu_decoder_options {
    emu_link_options link;
    /* Skips detection, as after a seek: the `detection` of an earlier decoder's report on the same
     * signal, changed or not. */
    const lvds_detection *known;
    const lvds_word_format *known_words; /* with it: that report's `words` */
    bool known_provisional;              /* and whether a later picture may still replace it */
    bool look_ahead;     /* hold back even black frames for as long as the backlog allows */
    int64_t first_index; /* the index that the first frame gets */
    render_settings picture;
    const char *i2c; /* "SCL,SDA": traffic on these sets the registers, from the next frame on */
    const char *vcont, *vdim; /* volts, or a channel that has them: each overrides its DAC port */
    /* Measure every edge, which is slower. It adds jitter, setup and hold times and, with a panel,
     * the check table to the report. It changes no pixel, and implies `sync_skew`. */
    bool thorough;
    bool sync_skew; /* hold HS and VS to the panel's left/right limit, for the `skew` finding */
    bool eyes;      /* emu_decoder_step also makes the eye diagrams of analog lanes */
    emu_check_options checks;
    bool all_channels; /* the block hook needs channels outside the link */
    lvds_isa isa;
    emu_decoder_hooks hooks;
} emu_decoder_options;

#endif
