#include "emu/library/dpi.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/link.h"

#define TICK_S 1e-12
#define MAX_TIME_S 5e6 /* past the limit of the library, but within 63 bits of ticks */

typedef struct dpi_panel {
    lvdsemu_decoder *decoder; /* NULL if opening failed */
    lvdsemu_error error;
    int ports, lanes;
    const lvdsemu_report *report;
    const char *const *warnings;
} dpi_panel;

static bool is_open(const dpi_panel *self)
{
    return self && self->decoder;
}

static const char *if_given(const char *option)
{
    return option && *option ? option : NULL;
}

void *lvdsemu_dpi_open(int ports, int lanes, int as_words, const char *panel, const char *layout,
                       const char *mapping, const char *invert, const char *de_active,
                       double clock_hz)
{
    dpi_panel *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    lvdsemu_options options = lvdsemu_default_options();
    options.panel = if_given(panel);
    options.layout = if_given(layout);
    options.mapping = if_given(mapping);
    options.invert = if_given(invert);
    options.de_active = if_given(de_active);
    options.clock_hz = clock_hz;
    self->ports = ports;
    self->lanes = lanes;
    if (as_words)
        lvdsemu_open_words(&self->decoder, ports, lanes, &options, &self->error);
    else
        lvdsemu_open_pins(&self->decoder, ports, lanes, TICK_S, &options, &self->error);
    return self;
}

const char *lvdsemu_dpi_error(void *panel)
{
    return panel ? ((dpi_panel *)panel)->error.message : "out of memory";
}

int lvdsemu_dpi_push_pins(void *panel, double time_s, int clocks, int lanes)
{
    dpi_panel *self = panel;
    if (!is_open(self))
        return LVDSEMU_ERR_USAGE;
    lvdsemu_change change = {.time = llround(fmin(time_s, MAX_TIME_S) / TICK_S)};
    for (int port = 0; port < self->ports; port++) {
        uint64_t data = (unsigned)lanes >> port * self->lanes & ((1u << self->lanes) - 1);
        change.levels |= (data << 1 | ((unsigned)clocks >> port & 1)) << port * (self->lanes + 1);
    }
    return lvdsemu_push(self->decoder, &change, 1, &self->error);
}

int lvdsemu_dpi_push_words(void *panel, const uint32_t *words)
{
    dpi_panel *self = panel;
    if (!is_open(self))
        return LVDSEMU_ERR_USAGE;
    uint8_t bytes[LVDS_MAX_PORTS * LVDS_MAX_LANES] = {0};
    for (int bit = 0; bit < self->ports * self->lanes * LVDS_SLOTS; bit++)
        bytes[bit / LVDS_SLOTS] |= (uint8_t)((words[bit / 32] >> bit % 32 & 1) << bit % LVDS_SLOTS);
    return lvdsemu_push(self->decoder, bytes, 1, &self->error);
}

int lvdsemu_dpi_finish(void *panel)
{
    dpi_panel *self = panel;
    return is_open(self) ? lvdsemu_finish(self->decoder, &self->error) : LVDSEMU_ERR_USAGE;
}

int lvdsemu_dpi_next_frame(void *panel, void **frame)
{
    dpi_panel *self = panel;
    const lvdsemu_frame *lent;
    int status =
        is_open(self) ? lvdsemu_next_frame(self->decoder, &lent, &self->error) : LVDSEMU_ERR_USAGE;
    *frame = status > 0 ? lvdsemu_keep_frame(self->decoder) : NULL;
    return status;
}

void lvdsemu_dpi_describe(void *kept, int *index, int *width, int *height, int *depth,
                          uint8_t *complete, uint8_t *damaged)
{
    static const lvdsemu_frame none = {.index = -1};
    const lvdsemu_frame *frame = kept ? kept : &none;
    *index = (int)frame->index;
    *width = frame->width;
    *height = frame->height;
    *depth = frame->depth;
    *complete = frame->complete;
    *damaged = frame->damaged;
}

int lvdsemu_dpi_pixel(void *kept, int x, int y)
{
    const lvdsemu_frame *frame = kept;
    if (!frame || x < 0 || x >= frame->width || y < 0 || y >= frame->height)
        return -1;
    size_t at = (size_t)y * (size_t)frame->width + (size_t)x;
    int pixel = 0, low_bits = frame->low_bits ? frame->low_bits[at] : 0;
    for (size_t colour = 0; colour < 3; colour++) {
        int ten_bits = frame->rgb[3 * at + colour] << 2 | (low_bits >> 2 * colour & 3);
        pixel = pixel << frame->depth | ten_bits >> (10 - frame->depth);
    }
    return pixel;
}

int lvdsemu_dpi_save(void *panel, void *frame, const char *path)
{
    dpi_panel *self = panel;
    return is_open(self) ? lvdsemu_save_frame(frame, path, &self->error) : LVDSEMU_ERR_USAGE;
}

void lvdsemu_dpi_free_frame(void *frame)
{
    lvdsemu_free_frame(frame);
}

static const char *entry(const char *const *list, int index)
{
    for (; list && *list; list++)
        if (index-- == 0)
            return *list;
    return "";
}

const char *lvdsemu_dpi_problem(void *panel, int index)
{
    dpi_panel *self = panel;
    if (!is_open(self))
        return "";
    if (index == 0)
        self->report = lvdsemu_measure(self->decoder);
    return entry(self->report ? self->report->problems : NULL, index);
}

const char *lvdsemu_dpi_warning(void *panel, int index)
{
    dpi_panel *self = panel;
    if (!is_open(self))
        return "";
    if (index == 0)
        self->warnings = lvdsemu_warnings(self->decoder);
    return entry(self->warnings, index);
}

void lvdsemu_dpi_close(void *panel)
{
    dpi_panel *self = panel;
    if (!self)
        return;
    lvdsemu_close(self->decoder);
    free(self);
}
