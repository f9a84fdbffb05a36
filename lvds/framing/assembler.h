/* Stacks rows into frames, and settles which frames are complete. A frame whose top was not seen,
 * or that lost lines, waits for the next to show how tall frames are. */
#ifndef LVDS_FRAMING_ASSEMBLER_H
#define LVDS_FRAMING_ASSEMBLER_H

#include "lvds/framing/config.h"

typedef struct lvds_pending_frame {
    lvds_frame frame; /* `height` counts the rows so far */
    uint8_t *pixels;  /* the frame's rgb, then its low bits */
    size_t pixel_capacity, line_capacity, control_capacity;
    bool has_low_bits;
    bool top_seen, bottom_seen;
    bool noise_at_top, noise_at_bottom;       /* noise between it and another frame hid that end */
    bool first_row_partial, last_row_partial; /* the capture begins or ends inside that row */
    bool lost;                                /* words were lost inside it */
    int unsure_from; /* rows from this one on may belong elsewhere, counted from the bottom; or -1
                      */
    int64_t first_word;
    lvds_mode timing; /* once it has ended */
} lvds_pending_frame;

/* All zero but for `config` and `next_index` has no frame being built. */
typedef struct lvds_assembler {
    const lvds_framer_config *config;
    lvds_pending_frame pending, held;
    bool building, holding;
    int width, height; /* of the last frame seen whole, or 0 */
    int64_t next_index;
    struct lvds_logged_control {
        int64_t word;
        unsigned levels;
    } * log; /* since the last frame */
    size_t log_count, log_capacity;
} lvds_assembler;

int lvds_assembler_log(lvds_assembler *self, int64_t word, unsigned levels, lvds_error *error);

void lvds_assembler_begin(lvds_assembler *self, int width, int64_t word, double time,
                          bool top_seen);

/* Adds `absent` rows marked as missing, then one for the caller to fill. Returns its number. */
int lvds_assembler_add_row(lvds_assembler *self, int absent, lvds_error *error);

/* The height that frames are known or declared to have, or 0. */
int lvds_assembler_expected_height(const lvds_assembler *self, int width);

/* Ends the frame, if there is one. Controls up to `word` are its own. With `last`, none waits. */
int lvds_assembler_end(lvds_assembler *self, bool bottom_seen, int64_t word, bool last,
                       lvds_error *error);

void lvds_assembler_release(lvds_assembler *self);

/* The mark for a missing pixel, as 0xRRGGBB. */
static inline uint32_t lvds_missing_colour(int x, int y)
{
    return (x ^ y) & 8 ? LVDS_MISSING_LIGHT : LVDS_MISSING_DARK;
}

#endif
