/* Joins several passes over a still picture into one recording.
 *
 * The different lanes of all the passes are laid side by side under one set of controls. Detection
 * then works out the link from them all at once, as it would from one capture. */
#ifndef EMU_STITCH_STITCH_H
#define EMU_STITCH_STITCH_H

#include "capture/writer.h"
#include "emu/stitch/pass.h"

typedef struct emu_stitched {
    emu_report report; /* of the joined lanes; its `signal` has no channels */
    /* For each channel of the report's link: its pass, and its name there. */
    struct {
        const char *pass, *channel;
    } sources[EMU_PASS_LANES + LVDS_MAX_PORTS];
} emu_stitched;

/* The passes have been read and ended. Of `options.link`, the layout, map and panel apply. Writes
 * two frames to `path`, or nothing if it fails. `stitched` borrows from the passes. */
int emu_stitch(emu_pass *passes, int count, const emu_decoder_options *options, const char *path,
               const capture_writer_options *writing, emu_stitched *stitched, lvds_error *error);

#endif
