/* A model of a link: lanes built bit by bit from the map's table, a waveform model that shares
 * no code with the synthesiser, and the receiver and framer without detection. */
#ifndef TESTS_SUPPORT_MODEL_H
#define TESTS_SUPPORT_MODEL_H

#include "lvds/cpu.h"
#include "lvds/frame.h"
#include "lvds/kernels/pixel.h"
#include "lvds/measure.h"
#include "lvds/signal.h"

#define MODEL_BIT_PS 2197.8 /* at 65 MHz */

/* Horizontal figures are words. Zeros give a plain link of packed lanes. */
typedef struct model_setup {
    const char *layout, *map;
    int width, hblank, height, vblank, frames;
    bool no_syncs;
    int skip_words, drop_words; /* cut from the start and from the end */
    uint64_t seed;
    double oversample; /* samples per bit; 0 for 1, negative for edges in picoseconds */
    double phase;      /* of the first sample, in bits */
    double jitter;     /* peak, in bits */
    double spread;     /* peak share, at 33 kHz */
    bool triangular;
    /* The period rises by this many picoseconds over so many clocks, then falls again. */
    double swing_ps, swing_clocks;
    double duty_error; /* bits by which rises are late and falls early */
    double port_skew[LVDS_MAX_PORTS], lane_skew[LVDS_MAX_LANES]; /* bits */
} model_setup;

typedef struct link_model {
    model_setup setup;
    lvds_link link;
    lvds_signal signal;
    lvds_channel channels[LVDS_MAX_WIRES];
    lvds_track tracks[LVDS_MAX_WIRES];
    int64_t ticks;
    double period;
    bool no_deskew, general_only;
    lvds_timing hint; /* for the framer, as detection would give it */
    /* The last reception. */
    lvds_frame *frames[64];
    int frame_count;
    lvds_measurements measurements;
    lvds_pixel_kernels kernels;
    int64_t predicted_lines;
} link_model;

/* The capture starts and ends with a whole vertical blanking, less what the setup cuts. */
link_model *model_open(model_setup setup);

/* A block of the ticks [start, end), moved `earlier` ticks back. Release it with free. */
lvds_block *model_block(const link_model *model, int64_t start, int64_t end, int64_t earlier);

/* Receives the blocks, or if there are none the whole capture in random blocks of up to `most`. */
void model_receive(link_model *model, lvds_isa isa, int64_t most, lvds_block **blocks, int count);

/* Sets a stretch of one channel's samples. */
void model_overwrite(link_model *model, int channel, int64_t start, int64_t end, bool level);

/* The tick at which a word of a line of a frame starts. */
int64_t model_tick(const link_model *model, int frame, int y, int word);

/* How many rows of `frame` differ from those of the picture that frame `index` carried. */
int model_wrong_rows(const link_model *model, const lvds_frame *frame, int index);

/* Whether the frames received are exactly those sent, and complete. */
bool model_is_exact(const link_model *model);

/* How many seeds a test tries: `usual`, unless the variable RECEIVER_TRIALS gives a number. */
int model_trial_count(int usual);

void model_close(link_model *model);

#endif
