/* What the framer and its parts are told, and whom they tell. */
#ifndef LVDS_FRAMING_CONFIG_H
#define LVDS_FRAMING_CONFIG_H

#include "lvds/cpu.h"
#include "lvds/frame.h"
#include "lvds/kernels/pixel.h"
#include "lvds/measure.h"
#include "lvds/util.h"

typedef struct lvds_framer_hooks {
    /* A frame starts; its `index` and `start` are set. Returns whether `line` will change its
     * pixels, which leaves it eight bits deep. May be NULL. */
    bool (*begin)(void *context, const lvds_frame *frame);
    /* Offers an undamaged line that is still in its lanes. Returns whether it drew it; if not, the
     * line comes to `line`. May be NULL. */
    bool (*draw)(void *context, const lvds_packed_line *line, int width, int y);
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

#endif
