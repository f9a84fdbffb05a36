/* A public frame as a PNG file. */
#include "capture/io/output.h"
#include "emu/library/settings.h"
#include "emu/record/png_writer.h"

static int save(const lvdsemu_frame *frame, const char *path, lvds_error *error)
{
    if (!frame || !path)
        return lvds_fail(error, LVDS_ERR_USAGE, "saving needs a frame and a path");
    const lvds_frame image = {.width = frame->width,
                              .height = frame->height,
                              .depth = frame->depth,
                              .rgb = (uint8_t *)frame->rgb,
                              .low_bits = (uint8_t *)frame->low_bits};
    capture_output *output = NULL;
    int status = emu_check_picture(frame->width, frame->height, frame->rgb, error);
    if (status < 0 || (status = capture_output_open(&output, path, error)) < 0)
        return status;
    status = emu_write_png(&image, frame->low_bits ? 16 : 8, capture_output_sink(output), error);
    return capture_output_close(&output, status, error);
}

int lvdsemu_save_frame(const lvdsemu_frame *frame, const char *path, lvdsemu_error *error)
{
    lvds_error cause;
    return emu_return_status(save(frame, path, &cause), &cause, error);
}
