#include "emu/record/png_writer.h"

#include <stdlib.h>

#include "capture/io/workers.h"
#include "lvds/util.h"
#include "render/png.h"

#define MOST_STRIPS 32 /* in work at once, at about 1.5 MiB each */

struct emu_png_writer {
    lvds_isa isa;
    capture_workers *workers;
    int strip_count;
    render_png_strip *strips[MOST_STRIPS];
};

static void compress(void *strip)
{
    render_png_compress(strip);
}

int emu_png_writer_open(emu_png_writer **opened, lvds_isa isa, int threads, lvds_error *error)
{
    emu_png_writer *self = *opened = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->isa = isa;
    /* Spare strips keep the other threads at work while this one compresses or writes. */
    self->strip_count = LVDS_CLAMP(3 * threads - 2, 1, MOST_STRIPS);
    int status = 0;
    for (int i = 0; i < self->strip_count && status == 0; i++)
        if (!(self->strips[i] = render_png_strip_new()))
            status = lvds_fail_memory(error);
    if (status == 0)
        status = capture_workers_open(&self->workers, threads, (size_t)self->strip_count, compress,
                                      error);
    if (status < 0)
        emu_png_writer_close(opened);
    return status;
}

static void submit(emu_png_writer *self, const render_png *png, int index, render_png_strip *strip)
{
    render_png_choose(png, index, strip);
    capture_workers_submit(self->workers, strip);
}

int emu_png_writer_put(emu_png_writer *self, const lvds_frame *frame, int depth, lvds_sink sink,
                       lvds_error *error)
{
    render_png png = {.frame = frame, .depth = depth, .isa = self->isa, .sink = sink};
    int status = render_png_start(&png, error), next = 0;
    for (; status >= 0 && next < LVDS_MIN(png.strip_count, self->strip_count); next++)
        submit(self, &png, next, self->strips[next]);
    /* Even after a failure every strip is collected, since until then it may read the frame. */
    for (render_png_strip *strip; (strip = capture_workers_collect(self->workers));) {
        if (status >= 0)
            status = render_png_write(&png, strip, error);
        if (status >= 0 && next < png.strip_count)
            submit(self, &png, next++, strip);
    }
    return status < 0 ? status : render_png_end(&png, error);
}

void emu_png_writer_close(emu_png_writer **writer)
{
    emu_png_writer *self = *writer;
    if (!self)
        return;
    capture_workers_close(&self->workers);
    for (int i = 0; i < self->strip_count; i++)
        free(self->strips[i]);
    free(self);
    *writer = NULL;
}

int emu_write_png(const lvds_frame *frame, int depth, lvds_sink sink, lvds_error *error)
{
    emu_png_writer *writer;
    int status = emu_png_writer_open(&writer, LVDS_ISA_BEST, 1, error);
    if (writer)
        status = emu_png_writer_put(writer, frame, depth, sink, error);
    emu_png_writer_close(&writer);
    return status;
}
