#include "emu/cli/frames.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "emu/cli/terminal.h"
#include "lvds/util.h"
#include "render/image.h"

#define MOST_DIGITS 18
#define MOST_SIZE_NOTES 8

typedef struct cli_frame_format {
    const char *extension;
    int (*write)(cli_frames *frames, const lvds_frame *frame, lvds_sink sink, lvds_error *error);
    bool holds_all;
    /* May be NULL. A format with a header has one size. */
    int (*header)(int width, int height, double refresh_hz, int depth, lvds_sink sink,
                  lvds_error *error);
} cli_frame_format;

static int write_raw(cli_frames *frames, const lvds_frame *frame, lvds_sink sink, lvds_error *error)
{
    return render_write_raw(frame, frames->depth, sink, error);
}

static int write_png(cli_frames *frames, const lvds_frame *frame, lvds_sink sink, lvds_error *error)
{
    int status =
        frames->png ? 0 : emu_png_writer_open(&frames->png, frames->isa, frames->threads, error);
    return status < 0 ? status : emu_png_writer_put(frames->png, frame, frames->depth, sink, error);
}

static int write_ppm(cli_frames *frames, const lvds_frame *frame, lvds_sink sink, lvds_error *error)
{
    return render_write_ppm(frame, frames->depth, sink, error);
}

static int write_y4m(cli_frames *frames, const lvds_frame *frame, lvds_sink sink, lvds_error *error)
{
    return render_write_y4m_frame(frame, frames->depth, frames->isa, sink, error);
}

/* Standard output takes the first. */
static const cli_frame_format formats[] = {
    {".rgb", write_raw, true, NULL},
    {".png", write_png, false, NULL},
    {".ppm", write_ppm, false, NULL},
    {".y4m", write_y4m, true, render_write_y4m_header},
};

/* Finds the last %d or %0Nd. Any other % is just part of the name. */
static void find_number(cli_frames *frames)
{
    for (const char *at = strchr(frames->path, '%'); at; at = strchr(at + 1, '%')) {
        size_t digits = strspn(at + 1, "0123456789");
        long width = digits ? strtol(at + 1, NULL, 10) : 0;
        if (at[1 + digits] != 'd' || width > MOST_DIGITS)
            continue;
        frames->number_at = (size_t)(at - frames->path);
        frames->number_length = digits + 2;
        frames->digits = (int)width;
    }
}

int cli_frames_init(cli_frames *frames, const char *path, int depth, lvds_error *error)
{
    *frames = (cli_frames){.path = path, .depth = depth};
    const char *extension = strcmp(path, "-") == 0 ? formats[0].extension : strrchr(path, '.');
    for (size_t i = 0; extension && i < LVDS_COUNT(formats); i++)
        if (strcasecmp(extension, formats[i].extension) == 0)
            frames->format = &formats[i];
    if (!frames->format)
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "%s: the output must end in .png, .ppm, .y4m or .rgb, or be - for raw RGB",
                         path);
    if (!frames->format->holds_all)
        find_number(frames);
    return capture_output_refuse_terminal(path, error);
}

bool cli_frames_take_many(const cli_frames *frames)
{
    return frames->format->holds_all || frames->number_length;
}

static bool is_resized(const cli_frames *frames, const lvds_frame *frame)
{
    return frame->width != frames->width || frame->height != frames->height;
}

static int start_file(cli_frames *frames, const lvds_frame *frame, double refresh_hz,
                      lvds_error *error)
{
    char numbered[PATH_MAX + MOST_DIGITS];
    snprintf(numbered, sizeof numbered, "%.*s%0*" PRId64 "%s", (int)frames->number_at, frames->path,
             frames->digits, frames->written,
             frames->path + frames->number_at + frames->number_length);
    const char *path = frames->number_length ? numbered : frames->path;
    frames->size_changes += frames->output && is_resized(frames, frame);
    frames->width = frame->width;
    frames->height = frame->height;
    int status = frames->output ? capture_output_next(frames->output, path, error)
                                : capture_output_open(&frames->output, path, error);
    if (status == 0 && frames->threads > 1 && frames->format->holds_all)
        capture_output_allow_thread(frames->output);
    if (status < 0 || !frames->format->header)
        return status;
    return frames->format->header(frame->width, frame->height, refresh_hz, frames->depth,
                                  capture_output_sink(frames->output), error);
}

/* Returns whether the frame can be written. */
static bool change_size(cli_frames *frames, const lvds_frame *frame)
{
    static const char advice[] =
        "numbered images, such as -o frame%d.png, keep every frame at its own size";
    if (frames->format->header) {
        if (frames->skipped++ == 0)
            cli_note("a video cannot change size, so this one holds only the frames of %dx%d; the "
                     "first that is left out is %dx%d; %s",
                     frames->width, frames->height, frame->width, frame->height, advice);
        return false;
    }
    if (++frames->size_changes <= MOST_SIZE_NOTES)
        cli_note("after %" PRId64 " frame%s the size changes from %dx%d to %dx%d, which raw pixels "
                 "do not show; %s",
                 frames->written, frames->written == 1 ? "" : "s", frames->width, frames->height,
                 frame->width, frame->height, advice);
    else if (frames->size_changes == MOST_SIZE_NOTES + 1)
        cli_note("the size goes on changing; further changes are not listed");
    frames->width = frame->width;
    frames->height = frame->height;
    return true;
}

int cli_frames_write(cli_frames *frames, const lvds_frame *frame, double refresh_hz,
                     lvds_error *error)
{
    const cli_frame_format *format = frames->format;
    int status =
        format->holds_all && frames->output ? 0 : start_file(frames, frame, refresh_hz, error);
    if (is_resized(frames, frame) && !change_size(frames, frame))
        return status;
    if (status == 0)
        status = format->write(frames, frame, capture_output_sink(frames->output), error);
    if (status == 0)
        status = frames->number_length ? capture_output_end_file(frames->output, error)
                                       : capture_output_flush(frames->output, error);
    frames->written += status == 0;
    frames->failed |= status < 0;
    return status;
}

int cli_frames_close(cli_frames *frames, int status, lvds_error *error)
{
    emu_png_writer_close(&frames->png);
    if (frames->failed)
        capture_output_discard(&frames->output);
    return capture_output_close(&frames->output, status, error);
}
