#include "lvds/framing/assembler.h"

#include <stdlib.h>

#include "lvds/modes.h"

/* Enough for four changes on every line of the tallest frame, twice over. */
#define MOST_CONTROLS (8 * (size_t)LVDS_MAX_HEIGHT)

int lvds_assembler_log(lvds_assembler *self, int64_t word, unsigned levels, lvds_error *error)
{
    if (self->log_count == MOST_CONTROLS) {
        self->log_count /= 2;
        memmove(self->log, self->log + self->log_count, self->log_count * sizeof *self->log);
    }
    if (self->log_count == self->log_capacity) {
        int status = lvds_reserve(&self->log, &self->log_capacity, self->log_count + 1024,
                                  sizeof *self->log, error);
        if (status < 0)
            return status;
    }
    self->log[self->log_count++] = (struct lvds_logged_control){word, levels};
    return 0;
}

int lvds_assembler_expected_height(const lvds_assembler *self, int width)
{
    const lvds_timing *hint = &self->config->hint;
    if (self->height && self->width == width)
        return self->height;
    bool usable = hint->hactive == width && hint->vactive <= LVDS_MAX_HEIGHT &&
                  (int64_t)width * hint->vactive <= LVDS_MAX_PIXELS;
    return usable ? LVDS_MAX(hint->vactive, 0) : 0;
}

void lvds_assembler_begin(lvds_assembler *self, int width, int64_t word, double time, bool top_seen)
{
    const lvds_framer_config *config = self->config;
    lvds_pending_frame *pending = &self->pending;
    lvds_frame *frame = &pending->frame;
    *frame = (lvds_frame){.width = width,
                          .depth = config->link->map.depth,
                          .lines = frame->lines,
                          .controls = frame->controls,
                          .index = self->next_index++,
                          .start = time};
    bool changed = config->hooks.begin && config->hooks.begin(config->hooks.context, frame);
    if (changed)
        frame->depth = 8;
    pending->has_low_bits = frame->depth > 8;
    pending->top_seen = top_seen;
    pending->first_row_partial = pending->last_row_partial = pending->lost = false;
    pending->noise_at_top = pending->noise_at_bottom = false;
    pending->unsure_from = -1;
    pending->first_word = word;
    self->building = true;
}

static int grow_pixels(lvds_pending_frame *pending, size_t needed, lvds_error *error)
{
    const lvds_frame *frame = &pending->frame;
    size_t capacity = LVDS_MIN(LVDS_MAX(needed, 2 * pending->pixel_capacity), LVDS_MAX_PIXELS);
    size_t used = (size_t)frame->width * (size_t)frame->height;
    uint8_t *pixels = lvds_alloc_untouched(4 * capacity + 2 * (size_t)LVDS_PADDING);
    if (!pixels)
        return lvds_fail_memory(error);
    if (used)
        memcpy(pixels, frame->rgb, 3 * used);
    if (used && frame->low_bits)
        memcpy(pixels + 3 * capacity + LVDS_PADDING, frame->low_bits, used);
    free(pending->pixels);
    pending->pixels = pixels;
    pending->pixel_capacity = capacity;
    return 0;
}

static int reserve_rows(lvds_pending_frame *pending, int rows, int likely_rows, lvds_error *error)
{
    lvds_frame *frame = &pending->frame;
    size_t needed = (size_t)frame->width * (size_t)rows;
    if (rows > LVDS_MAX_HEIGHT || needed > LVDS_MAX_PIXELS)
        return lvds_fail(
            error, LVDS_ERR_LIMIT,
            "frame %lld reaches %dx%d with no vertical blanking; the limit is %d lines "
            "and %d pixels. Check that DE is on the lane that the map expects",
            (long long)frame->index, frame->width, rows, LVDS_MAX_HEIGHT, LVDS_MAX_PIXELS);
    int status = 0;
    if (needed > pending->pixel_capacity)
        status =
            grow_pixels(pending, (size_t)frame->width * (size_t)LVDS_MAX(rows, likely_rows), error);
    if (status == 0 && (size_t)rows > pending->line_capacity)
        status = lvds_reserve(&frame->lines, &pending->line_capacity, (size_t)rows,
                              sizeof(lvds_line), error);
    frame->rgb = pending->pixels;
    frame->low_bits =
        pending->has_low_bits ? pending->pixels + 3 * pending->pixel_capacity + LVDS_PADDING : NULL;
    return status;
}

static void mark_absent(lvds_frame *frame, int from, int to)
{
    size_t width = (size_t)frame->width;
    for (int y = from; y < to; y++) {
        uint8_t *rgb = frame->rgb + 3 * width * (size_t)y;
        for (int x = 0; x < frame->width; x++)
            for (int shift = 16; shift >= 0; shift -= 8)
                *rgb++ = (uint8_t)(lvds_missing_colour(x, y) >> shift);
        if (frame->low_bits)
            memset(frame->low_bits + width * (size_t)y, 0, width);
        frame->lines[y] = (lvds_line){0};
        frame->damaged = true;
    }
}

int lvds_assembler_add_row(lvds_assembler *self, int absent, lvds_error *error)
{
    lvds_frame *frame = &self->pending.frame;
    int y = frame->height + absent, likely = lvds_assembler_expected_height(self, frame->width);
    int status = reserve_rows(&self->pending, y + 1, likely ? likely : frame->width, error);
    if (status < 0)
        return status;
    mark_absent(frame, frame->height, y);
    frame->height = y + 1;
    return y;
}

/* Moves the rows from `from` on, so that the last of them is row `height` - 1. */
static void move_to_bottom(lvds_frame *frame, int from, int height)
{
    size_t width = (size_t)frame->width, rows = (size_t)(frame->height - from);
    size_t old = (size_t)from, new = (size_t)height - rows;
    memmove(frame->rgb + 3 * width * new, frame->rgb + 3 * width * old, 3 * width * rows);
    if (frame->low_bits)
        memmove(frame->low_bits + width * new, frame->low_bits + width * old, width * rows);
    memmove(frame->lines + new, frame->lines + old, rows * sizeof(lvds_line));
    mark_absent(frame, from, (int)new);
    frame->height = height;
}

static bool rows_are_absent(const lvds_frame *frame, int from, int to)
{
    for (int y = from; y < to; y++)
        if (y < 0 || frame->lines[y].present)
            return false;
    return true;
}

static bool is_trusted(const lvds_pending_frame *pending)
{
    return pending->top_seen && pending->bottom_seen && pending->unsure_from < 0;
}

/* Such a frame is damaged, but the capture spans it. */
static bool has_end_in_noise(const lvds_pending_frame *pending)
{
    return (pending->top_seen && pending->noise_at_bottom && !pending->first_row_partial) ||
           (pending->bottom_seen && pending->noise_at_top && !pending->last_row_partial);
}

/* Puts the rows of a partial or damaged frame where they belong in one of `height` rows. */
static int place_rows(lvds_pending_frame *pending, int height, lvds_error *error)
{
    lvds_frame *frame = &pending->frame;
    if (!pending->top_seen && !pending->bottom_seen)
        return 0;
    int from = !pending->top_seen ? 0 : pending->bottom_seen ? pending->unsure_from : frame->height;
    if (!rows_are_absent(frame, from - (frame->height - height), from))
        return 0;
    int status = reserve_rows(pending, height, height, error);
    if (status == 0)
        move_to_bottom(frame, from, height);
    return status;
}

static int deliver(lvds_assembler *self, lvds_pending_frame *pending, lvds_error *error)
{
    lvds_measurements *measurements = self->config->measurements;
    lvds_frame *frame = &pending->frame;
    int height = lvds_assembler_expected_height(self, frame->width);
    bool both_ends = pending->top_seen && pending->bottom_seen;
    frame->complete = (both_ends || frame->height == height) && !pending->first_row_partial &&
                      !pending->last_row_partial;
    if (frame->complete && (!pending->lost || frame->height == height))
        lvds_mode_measure(measurements, &pending->timing, LVDS_VACTIVE, frame->height,
                          &(lvds_place){frame->start, frame->index, -1, -1, -1});
    lvds_modes_add_frame(measurements, &pending->timing);
    if (height && height != frame->height && !is_trusted(pending)) {
        int status = place_rows(pending, height, error);
        if (status < 0)
            return status;
    }
    frame->complete |= frame->height == height && has_end_in_noise(pending);
    ++*(frame->complete ? &measurements->complete_frames : &measurements->partial_frames);
    return self->config->hooks.frame(self->config->hooks.context, frame, error);
}

static int take_controls(lvds_assembler *self, int64_t until, lvds_error *error)
{
    lvds_pending_frame *pending = &self->pending;
    size_t count = 0;
    while (count < self->log_count && self->log[count].word <= until)
        count++;
    int status = lvds_reserve(&pending->frame.controls, &pending->control_capacity, count,
                              sizeof(lvds_control), error);
    if (status < 0 || count == 0)
        return status;
    for (size_t i = 0; i < count; i++) {
        int64_t word = self->log[i].word - pending->first_word;
        pending->frame.controls[i] = (lvds_control){
            (int32_t)LVDS_CLAMP(word, -INT32_MAX, INT32_MAX), (uint8_t)self->log[i].levels};
    }
    pending->frame.control_count = count;
    /* The last stays, to tell the next frame the levels that it starts with. */
    self->log_count -= count - 1;
    memmove(self->log, self->log + count - 1, self->log_count * sizeof *self->log);
    return 0;
}

int lvds_assembler_end(lvds_assembler *self, bool bottom_seen, int64_t word, bool last,
                       lvds_error *error)
{
    lvds_pending_frame *pending = &self->pending;
    bool ended = self->building && pending->frame.height > 0;
    self->building = false;
    int status = ended ? take_controls(self, word, error) : 0;
    pending->bottom_seen = bottom_seen;
    if (ended)
        pending->timing = lvds_modes_end_frame(self->config->measurements, pending->frame.index);
    if (ended && is_trusted(pending))
        self->width = pending->frame.width, self->height = pending->frame.height;
    if (status == 0 && self->holding && (ended || last)) {
        self->holding = false;
        status = deliver(self, &self->held, error);
    }
    if (status < 0 || !ended)
        return status;
    if (last || lvds_assembler_expected_height(self, pending->frame.width))
        return deliver(self, pending, error);
    lvds_pending_frame spare = self->held;
    self->held = *pending;
    *pending = spare;
    self->holding = true;
    return 0;
}

static void release_pending(lvds_pending_frame *pending)
{
    free(pending->pixels);
    free(pending->frame.lines);
    free(pending->frame.controls);
}

void lvds_assembler_release(lvds_assembler *self)
{
    release_pending(&self->pending);
    release_pending(&self->held);
    free(self->log);
}
