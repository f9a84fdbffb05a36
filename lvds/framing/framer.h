/* The framer: aligned words in, frames out. It trusts DE alone, removes skew by framing each port
 * with the DE that the link gives it, and does every step for a line while that line is in cache.
 */
#ifndef LVDS_FRAMING_FRAMER_H
#define LVDS_FRAMING_FRAMER_H

#include "lvds/measure.h"
#include "lvds/receive/words.h"

typedef struct lvds_framer_hooks {
    /* A frame starts; its `index` and `start` are set. Returns whether `line` will change its
     * pixels, which leaves it eight bits deep. May be NULL. */
    bool (*begin)(void *context, const lvds_frame *frame);
    /* A merged line, which may be changed in place. May be NULL. */
    int (*line)(void *context, const lvds_planes *line, int width, int y, bool damaged,
                lvds_error *error);
    /* Every frame in order, partial ones too; valid during the call. */
    int (*frame)(void *context, const lvds_frame *frame, lvds_error *error);
    void *context;
} lvds_framer_hooks;

/* What it points to must outlive the framer. */
typedef struct lvds_framer_config {
    const lvds_link *link;
    bool no_deskew;   /* frame every port by the first one's DE; skew is still measured */
    lvds_timing hint; /* its active size stands in until whole lines and frames have been seen */
    int64_t first_index;
    lvds_isa isa;
    lvds_measurements *measurements;
    lvds_framer_hooks hooks;
} lvds_framer_config;

typedef struct lvds_framer lvds_framer;

int lvds_framer_open(lvds_framer **opened, const lvds_framer_config *config, lvds_error *error);

/* The frames do not depend on how the words are divided among calls. */
int lvds_framer_push(lvds_framer *self, const lvds_words *words, lvds_error *error);

/* Gives the last frames. */
int lvds_framer_finish(lvds_framer *self, lvds_error *error);

/* Closes and clears `*framer`, which may be NULL. */
void lvds_framer_close(lvds_framer **framer);

#endif
