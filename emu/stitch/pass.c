#include "emu/stitch/pass.h"

#include <stdio.h>
#include <stdlib.h>

#include "lvds/util.h"

static void release_rows(emu_pass_rows *rows)
{
    free(rows->present);
    free(rows->words);
    *rows = (emu_pass_rows){0};
}

static int make_rows(const emu_pass *self, emu_pass_rows *rows, int count, lvds_error *error)
{
    release_rows(rows);
    rows->count = count;
    rows->present = calloc((size_t)count + 1, sizeof *rows->present);
    rows->words = calloc((size_t)self->lane_count * (size_t)count * (size_t)self->width + 1, 1);
    return rows->present && rows->words ? 0 : lvds_fail_memory(error);
}

static bool carries_de(const lvds_link *link, int port, int lane)
{
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        if (link->map.slots[lane][slot].role == LVDS_DE)
            return link->ports[port].de_port == port;
    return false;
}

static void list_lanes(emu_pass *self, const lvds_frame *frame)
{
    const lvds_link *link = &self->link;
    emu_decoder_report(self->decoder, &self->report);
    self->link = self->report.detection.link;
    self->width = frame->width / link->layout->port_count;
    for (int i = 0; i < link->layout->port_count * link->map.lane_count; i++) {
        int port = i / link->map.lane_count, lane = i % link->map.lane_count;
        int channel = link->ports[port].lanes[lane].channel;
        if (channel < 0)
            continue;
        emu_pass_lane *it = &self->lanes[self->lane_count++];
        *it = (emu_pass_lane){.port = port, .lane = lane, .has_de = carries_de(link, port, lane)};
        snprintf(it->name, sizeof it->name, "%s",
                 lvds_signal_short_name(&self->report.signal, (size_t)channel));
    }
}

/* Undoes the bit map for one lane of one row. */
static void read_row(const emu_pass *self, const lvds_frame *frame, const emu_pass_lane *lane,
                     int y, uint8_t *words)
{
    const lvds_slot *slots = self->link.map.slots[lane->lane];
    for (int x = 0; x < self->width; x++) {
        size_t at = (size_t)y * (size_t)frame->width +
                    (size_t)lvds_layout_column(self->link.layout, frame->width, lane->port, x);
        unsigned low = frame->low_bits ? frame->low_bits[at] : 0, word = 0;
        for (int slot = 0; slot < LVDS_SLOTS; slot++) {
            lvds_slot it = slots[slot];
            if (it.role > LVDS_BLUE)
                continue;
            unsigned value = (unsigned)frame->rgb[3 * at + it.role] << 2 | (low >> 2 * it.role & 3);
            word |= ((value >> (10 - self->link.map.depth + it.bit) & 1) ^ it.inverted) << slot;
        }
        words[x] = (uint8_t)word;
    }
}

/* Takes the rows from the first that the capture holds to the last. */
static int read_rows(const emu_pass *self, const lvds_frame *frame, emu_pass_rows *rows,
                     lvds_error *error)
{
    int first = 0, end = frame->height;
    while (!frame->complete && first < end && !frame->lines[first].present)
        first++;
    while (!frame->complete && end > first && !frame->lines[end - 1].present)
        end--;
    int status = make_rows(self, rows, end - first, error);
    for (int y = first; status == 0 && y < end; y++) {
        rows->present[y - first] = frame->lines[y].present && !frame->lines[y].damaged;
        for (int lane = 0; lane < self->lane_count; lane++)
            read_row(self, frame, &self->lanes[lane], y,
                     emu_pass_words(self, rows, lane, y - first));
    }
    return status;
}

static int merge_row(emu_pass *self, const emu_pass_rows *rows, int row, int y, lvds_error *error)
{
    for (int lane = 0; lane < self->lane_count; lane++) {
        const uint8_t *words = emu_pass_words(self, rows, lane, row);
        uint8_t *kept = emu_pass_words(self, &self->whole, lane, y);
        for (int x = 0; x < self->width && self->whole.present[y]; x++)
            if (words[x] != kept[x])
                return lvds_fail(error, LVDS_ERR_INPUT,
                                 "%s: the picture is not still: %s differs from one frame to the "
                                 "next at line %d, clock %d. Show a still picture with dithering "
                                 "off; if it is one, look for bit errors with lvdsemu info",
                                 self->name, self->lanes[lane].name, y, x);
        memcpy(kept, words, (size_t)self->width);
    }
    self->whole.present[y] = true;
    return 0;
}

/* Adds rows from line `first` on to the whole frame, which must agree where it has them. */
static int merge_rows(emu_pass *self, const emu_pass_rows *rows, int first, lvds_error *error)
{
    if (first < 0 || first + rows->count > self->whole.count)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "%s: the timing differs: it has a frame of %d lines or more, not %d",
                         self->name, rows->count, self->whole.count);
    int status = 0;
    for (int row = 0; status == 0 && row < rows->count; row++)
        status = rows->present[row] ? merge_row(self, rows, row, first + row, error) : 0;
    return status;
}

static int take_complete_frame(emu_pass *self, const lvds_frame *frame, lvds_error *error)
{
    if (!self->whole.words)
        return read_rows(self, frame, &self->whole, error);
    emu_pass_rows rows = {0};
    int status = read_rows(self, frame, &rows, error);
    if (status == 0)
        status = merge_rows(self, &rows, 0, error);
    release_rows(&rows);
    return status;
}

/* Where the frame's last line but one starts among its controls; their count if it has none. */
static size_t last_two_lines(const lvds_frame *frame)
{
    int rises = 0;
    for (size_t i = frame->control_count; i-- > 1;)
        if (frame->controls[i].levels & ~frame->controls[i - 1].levels & LVDS_CONTROL_DE &&
            ++rises == 2)
            return i;
    return frame->control_count;
}

/* Keeps the end of one frame's controls, and then the start of the next one's. */
static int take_controls(emu_pass_controls *kept, const lvds_frame *frame, lvds_error *error)
{
    if (kept->count > kept->before)
        return 0;
    size_t from = kept->before ? 0 : last_two_lines(frame), end = frame->control_count;
    while (kept->before && end > 0 && frame->controls[end - 1].word > 0)
        end--;
    lvds_control *grown = realloc(kept->changes, (kept->count + end - from + 1) * sizeof *grown);
    if (!grown)
        return lvds_fail_memory(error);
    kept->changes = grown;
    int32_t origin = kept->before || from == end ? 0 : frame->controls[from].word;
    for (size_t i = from; i < end; i++)
        grown[kept->count++] =
            (lvds_control){frame->controls[i].word - origin, frame->controls[i].levels};
    kept->before = kept->before ? kept->before : kept->count;
    return 0;
}

static int take_frame(void *context, const lvds_frame *frame, lvds_error *error)
{
    emu_pass *self = context;
    if (self->frames++ == 0)
        list_lanes(self, frame);
    if (frame->width != self->width * self->link.layout->port_count)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "%s: the timing differs: frame %lld has another width than frame 0",
                         self->name, (long long)frame->index);
    int status = take_controls(&self->controls, frame, error);
    release_rows(&self->top);
    if (status < 0)
        return status;
    if (frame->complete)
        return take_complete_frame(self, frame, error);
    return read_rows(self, frame, self->frames == 1 ? &self->bottom : &self->top, error);
}

int emu_pass_open(emu_pass *self, const capture_info *info, emu_decoder_options options,
                  lvds_error *error)
{
    snprintf(self->name, sizeof self->name, "%s", info->name);
    options.hooks = (emu_decoder_hooks){.frame = take_frame, .context = self};
    options.look_ahead = true;
    return emu_decoder_open(&self->decoder, info, &options, error);
}

void emu_pass_end(emu_pass *self)
{
    if (self->decoder)
        emu_decoder_report(self->decoder, &self->report);
    self->report.signal = (lvds_signal){.tick_s = self->report.signal.tick_s};
    emu_decoder_close(&self->decoder);
}

int emu_pass_complete(emu_pass *self, int height, lvds_error *error)
{
    int status = self->whole.words ? 0 : make_rows(self, &self->whole, height, error);
    /* One partial frame alone may be any part of the picture. */
    if (status == 0 && self->frames > 1)
        status = merge_rows(self, &self->bottom, height - self->bottom.count, error);
    if (status == 0)
        status = merge_rows(self, &self->top, 0, error);
    int first = 0, missing = 0;
    for (int y = height - 1; status == 0 && y >= 0; y--) {
        first = self->whole.present[y] ? first : y;
        missing += !self->whole.present[y];
    }
    if (missing)
        return lvds_fail(
            error, LVDS_ERR_INPUT,
            "%s: the pass lacks %d of the picture's %d lines, from line %d on. Capture "
            "for a little longer than a frame",
            self->name, missing, height, first);
    return status;
}

void emu_pass_release(emu_pass *self)
{
    emu_decoder_close(&self->decoder);
    release_rows(&self->whole);
    release_rows(&self->bottom);
    release_rows(&self->top);
    free(self->controls.changes);
}
