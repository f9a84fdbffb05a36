/* Follows a pixel down to the captured waveforms. */
#ifndef EMU_VIEW_WAVEFORMS_H
#define EMU_VIEW_WAVEFORMS_H

#include "emu/view/decoder.h"

/* A pixel of a frame that the decoder gave under its present settings. */
typedef struct view_pixel {
    int64_t frame;
    int x, y;
    int width;      /* of the frame */
    lvds_line line; /* the frame's line `y` */
} view_pixel;

/* Reads the capture there, between runs. Whatever keeps the waveforms from being shown
 * is put in `wire->problem`; it fails only with LVDS_ERR_INTERRUPTED. */
int view_read_waveforms(view_decoder *decoder, const view_pixel *pixel, lvds_isa isa,
                        window_wire *wire);

#endif
