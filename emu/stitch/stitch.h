/* Joins several passes over a still picture into one recording.
 *
 * The different lanes of all the passes are laid side by side under one set of controls. Detection
 * then works out the link from them all at once, as it would from one capture. */
#ifndef EMU_STITCH_STITCH_H
#define EMU_STITCH_STITCH_H

#include "capture/writer.h"
#include "emu/stitch/pass.h"

typedef struct emu_stitch_source {
    const char *pass, *channel;
} emu_stitch_source;

typedef struct emu_stitched {
    emu_report report; /* of the joined lanes; its `signal` has no channels */
    emu_stitch_source sources[EMU_PASS_LANES]; /* of each lane's channel in the report's link */
    /* Two that sent the same, and were taken as one lane; `pass` is NULL if there are none. */
    emu_stitch_source repeat, repeated;
} emu_stitched;

/* The passes have been read and ended. Of `options.link`, the layout, map and panel apply. Writes
 * two frames to `path`, or nothing if it fails. `stitched` borrows from the passes. */
int emu_stitch(emu_pass *passes, int count, const emu_decoder_options *options, const char *path,
               const capture_writer_options *writing, emu_stitched *stitched, lvds_error *error);

#endif
