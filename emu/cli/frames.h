/* Where decoded frames go: numbered images, one image, a video, or raw pixels. */
#ifndef EMU_CLI_FRAMES_H
#define EMU_CLI_FRAMES_H

#include "capture/io/output.h"
#include "emu/record/png_writer.h"
#include "lvds/frame.h"

typedef struct cli_frames {
    const char *path;
    const struct cli_frame_format *format;
    int depth;
    lvds_isa isa; /* these two may be set before the first frame */
    int threads;
    emu_png_writer *png;
    /* Where the frame's number goes in the path; `number_length` is 0 if it has none. */
    size_t number_at, number_length;
    int digits;
    capture_output *output;
    int width, height;    /* of the last frame written */
    int64_t size_changes; /* among the frames written */
    bool failed;          /* a frame was not written whole */
    int64_t written, skipped;
} cli_frames;

/* Checks the name; nothing is created before the first frame. */
int cli_frames_init(cli_frames *frames, const char *path, int depth, lvds_error *error);

/* Whether the output can take more than one frame. */
bool cli_frames_take_many(const cli_frames *frames);

/* `refresh_hz` may be 0. A video skips frames of another size than its first, and raw pixels
 * change size with the frames; either is said on standard error. */
int cli_frames_write(cli_frames *frames, const lvds_frame *frame, double refresh_hz,
                     lvds_error *error);

/* As capture_output_close. */
int cli_frames_close(cli_frames *frames, int status, lvds_error *error);

#endif
