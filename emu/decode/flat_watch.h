/* Decodes ahead of the real decoder under a provisional link, to see how long the picture stays one
 * colour. Its times are the capture's ticks. */
#ifndef EMU_DECODE_FLAT_WATCH_H
#define EMU_DECODE_FLAT_WATCH_H

#include "emu/decode/stages.h"

/* It starts zeroed, and must not move while it is open. */
typedef struct emu_flat_watch {
    emu_stages stages;
    lvds_measurements measurements;
    double tick_scale, period;
    bool has_colour, any_colour;
    uint8_t colour[LVDS_PLANE_COUNT];
    double frame_start, frame_end; /* of the latest to start and to end */

    bool black;         /* the colour is black, or none has been seen */
    int64_t flat_until; /* late in the blanking after the last flat frame; or INT64_MIN */
    int64_t resume;     /* early in the same blanking */
    bool changed;       /* a line of the frame after it is not that colour; watching has ended */
    int64_t changed_at; /* a few lines before that one, or `resume` */
} emu_flat_watch;

/* With `any_colour`, each frame may have a colour of its own. Close it whatever the result. */
int emu_flat_watch_open(emu_flat_watch *self, const capture_info *info, const emu_found *found,
                        lvds_isa isa, bool any_colour, lvds_error *error);

/* A NULL `block` is the end of the capture. */
int emu_flat_watch_push(emu_flat_watch *self, const lvds_block *block, lvds_error *error);

/* Takes the picture to have changed at `tick`, unless it already has. */
void emu_flat_watch_stop(emu_flat_watch *self, int64_t tick);

void emu_flat_watch_close(emu_flat_watch *self);

#endif
