/* Follows a pixel down to the captured waveforms. */
#ifndef EMU_VIEW_PROBE_H
#define EMU_VIEW_PROBE_H

#include "emu/view/deck.h"

/* A pixel of a frame that the deck gave under its present settings. */
typedef struct view_pixel {
    int64_t frame;
    int x, y;
    int width;      /* of the frame */
    lvds_line line; /* the frame's line `y` */
} view_pixel;

/* Reads the capture there, which ends the deck's run. Whatever keeps the waveforms from being shown
 * is put in `wire->problem`; it fails only with LVDS_ERR_INTERRUPTED. */
int view_probe(view_deck *deck, const view_pixel *pixel, window_wire *wire);

#endif
