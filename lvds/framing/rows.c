#include "lvds/framing/rows.h"

#include <math.h>
#include <stdlib.h>

/* With no height to go by, a loss of more lines than this, and than have come, ends the frame. */
#define PLAUSIBLE_LOST_LINES 64

int lvds_rows_init(lvds_rows *rows, const lvds_framer_config *config, lvds_error *error)
{
    rows->config = rows->assembler.config = config;
    rows->assembler.next_index = config->first_index;
    lvds_timing_meter_restart(&rows->meter, config->measurements);
    int status = lvds_line_buffers_init(&rows->buffers, config->link, config->isa, error);
    return status < 0 ? status : lvds_merger_init(&rows->merger, error);
}

void lvds_rows_release(lvds_rows *rows)
{
    free(rows->buffers.memory);
    free(rows->merger.memory);
    lvds_assembler_release(&rows->assembler);
}

int lvds_rows_end_frame(lvds_rows *rows, bool bottom_seen, bool last, lvds_error *error)
{
    int64_t until = last ? INT64_MAX : rows->last_start + rows->raster.total.value;
    if (last) {
        lvds_timing_meter_finish(&rows->meter);
        lvds_timing_meter_restart(&rows->meter, rows->config->measurements);
        rows->has_last = false;
    }
    return lvds_assembler_end(&rows->assembler, bottom_seen, until, last, error);
}

bool lvds_rows_may_change_mode(const lvds_rows *rows, const lvds_segment *lead)
{
    return lead->blank.lost ||
           lvds_raster_is_vblank(&rows->raster, lead->blank.before_next - rows->shortfall, false);
}

static bool follows_bottom(const lvds_rows *rows, const lvds_segment *lead)
{
    return lvds_raster_is_vblank(&rows->raster, lead->blank.after_last - rows->shortfall,
                                 lead->blank.lost);
}

int lvds_rows_follow_mode(lvds_rows *rows, const lvds_segment *segments, int count,
                          lvds_error *error)
{
    bool bottom = follows_bottom(rows, segments);
    if (segments->words > rows->buffers.max_words ||
        !lvds_raster_adopt(&rows->raster, segments, count))
        return 0;
    rows->buffers.width = (int)rows->raster.width.value;
    rows->shortfall = 0;
    lvds_timing_meter_new_mode(&rows->meter);
    return lvds_rows_end_frame(rows, bottom, false, error);
}

bool lvds_rows_is_glitch(const lvds_rows *rows, const lvds_segment *segments, int count)
{
    const lvds_frame *frame = &rows->assembler.pending.frame;
    int64_t after = rows->has_last ? segments->rise - rows->last_start : INT32_MAX;
    bool full = frame->height == lvds_assembler_expected_height(&rows->assembler, frame->width);
    return lvds_raster_is_glitch(&rows->raster, segments, count, after, full);
}

/* How many lines passed unseen before the one at `start`; -1 if it is the last one's remainder. */
static int64_t lines_lost(const lvds_rows *rows, const lvds_segment *lead, int64_t start)
{
    int64_t total = rows->raster.total.value;
    if (!lead->blank.lost || !rows->has_last || total == 0)
        return 0;
    return (LVDS_MAX(start - rows->last_start, 0) + total / 2) / total - 1;
}

/* Whether a frame that lost words may have no room left for a line after `absent` more. */
static bool overflows(const lvds_rows *rows, int64_t absent)
{
    const lvds_frame *frame = &rows->assembler.pending.frame;
    int height = lvds_assembler_expected_height(&rows->assembler, frame->width);
    /* Without its top, the rows so far may be the frame's last. */
    int vblank = rows->config->hint.vtotal - rows->config->hint.vactive;
    if (height && !rows->assembler.pending.top_seen && vblank > 0 && absent >= vblank)
        return true;
    if (height)
        return absent > 0 && frame->height + absent >= height;
    return absent > LVDS_MAX(frame->height, PLAUSIBLE_LOST_LINES) ||
           (absent > 0 && (frame->height + absent) * frame->width >= LVDS_MAX_PIXELS / 2);
}

/* Starts a frame if the line needs one. Returns how many absent rows come before the line. */
static int find_frame(lvds_rows *rows, const lvds_segment *lead, int64_t start, bool top,
                      lvds_error *error)
{
    lvds_assembler *assembler = &rows->assembler;
    bool bottom = follows_bottom(rows, lead);
    int64_t absent = lines_lost(rows, lead, start);
    if (assembler->building && !top && !bottom && !overflows(rows, absent))
        return (int)LVDS_MAX(absent, 0);
    assembler->pending.noise_at_bottom = lead->blank.noisy;
    int status = lvds_rows_end_frame(rows, bottom, false, error);
    if (status < 0)
        return status;
    int width = (int)rows->raster.width.value * rows->config->link->layout->port_count;
    double time = lead->time[0] - (double)(lead->rise - start) * lead->period;
    lvds_assembler_begin(assembler, width, start, time, top);
    assembler->pending.noise_at_top = lead->blank.noisy && rows->has_last;
    return 0;
}

static bool shows_start(const lvds_segment *segment)
{
    return segment && !segment->start_missing;
}

/* A bit error beside one port's edge of DE changes the length of its line, and skew does not. */
static bool lengths_differ(const lvds_segment *a, const lvds_segment *b)
{
    return a->words != b->words && !a->end_missing && !b->end_missing;
}

/* Whole clocks are counted and only the rest is timed, so a spread clock does not disturb it. */
static double clocks_later(const lvds_link *link, const lvds_segment *const *segments, int port,
                           int than)
{
    const lvds_segment *late = segments[port], *early = segments[than];
    if (!shows_start(late) || !shows_start(early) || lengths_differ(late, early) ||
        !lvds_port_is_timed(link, port) || !lvds_port_is_timed(link, than))
        return NAN;
    return (double)(late->rise - early->rise) +
           (late->time[port] - late->time[than]) / late->period;
}

static void measure(lvds_rows *rows, lvds_quantity quantity, double value, const lvds_place *place,
                    lvds_repeats repeats)
{
    lvds_measurements *measurements = rows->config->measurements;
    if (isnan(value))
        return;
    lvds_measure(measurements, quantity, value, place);
    if (repeats.count)
        lvds_measure_repeats(measurements, &measurements->stats[quantity], quantity, value, place,
                             repeats);
}

static void measure_skew(lvds_rows *rows, const lvds_segment *const *segments, lvds_line *line,
                         const lvds_place *place, lvds_repeats repeats)
{
    const lvds_layout *layout = rows->config->link->layout;
    line->skew_lr = layout->halves > 1
                        ? clocks_later(rows->config->link, segments, layout->interleave, 0)
                        : NAN;
    measure(rows, LVDS_SKEW_LR, line->skew_lr, place, repeats);
    for (int pair = 0; pair < 2; pair++) {
        bool paired = layout->interleave > 1 && 2 * pair < layout->port_count;
        line->skew_eo[pair] =
            paired
                ? clocks_later(rows->config->link, segments, 2 * pair + 1, 2 * pair) * line->period
                : NAN;
        measure(rows, pair ? LVDS_SKEW_EO_RIGHT : LVDS_SKEW_EO_LEFT, line->skew_eo[pair], place,
                repeats);
    }
}

static void measure_lanes(lvds_rows *rows, const lvds_segment *lead, lvds_line *line)
{
    lvds_measurements *measurements = rows->config->measurements;
    int ports = measurements->packed ? 0 : rows->config->link->layout->port_count;
    for (int p = 0; p < LVDS_MAX_PORTS; p++)
        for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
            line->lane_delay[p][lane] = NAN;
    for (int p = 0; p < ports; p++)
        if (lvds_lanes_are_timed(rows->config->link, p))
            memcpy(line->lane_delay[p], lead->lane_delay[p], sizeof line->lane_delay[p]);
    for (int p = 0; p < ports; p++)
        for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
            if (!isnan(line->lane_delay[p][lane]))
                lvds_stat_add(&measurements->ports[p].lane_delays[lane], line->lane_delay[p][lane]);
}

/* Returns false, having drawn nothing, unless every port's pixels are whole and in their lanes. */
static bool draw_from_lanes(lvds_rows *rows, const lvds_segment *const *segments, int y)
{
    const lvds_framer_hooks *hooks = &rows->config->hooks;
    const lvds_frame *frame = &rows->assembler.pending.frame;
    lvds_line_buffers *buffers = &rows->buffers;
    lvds_packed_line *line = &buffers->packed_line;
    const lvds_words *words = buffers->words;
    int ports = rows->config->link->layout->port_count;
    for (int p = 0; p < ports; p++) {
        if (!segments[p] || !segments[p]->in_lanes || segments[p]->words * ports != frame->width)
            return false;
        lvds_cursor *lanes = lvds_packed_line_lanes(line, p);
        size_t skip = LVDS_SLOTS * (size_t)(segments[p]->rise - words->first);
        LVDS_UNROLL
        for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
            lanes[lane] =
                (lvds_cursor){words->lanes[p][lane].bytes, words->lanes[p][lane].at + skip};
    }
    size_t width = (size_t)frame->width, at = width * (size_t)y;
    lvds_prefetch *following = words->following;
    lvds_packed_line_place(line, width, frame->rgb + 3 * at,
                           frame->low_bits ? frame->low_bits + at : NULL,
                           following ? following : &rows->no_prefetch);
    return hooks->draw && hooks->draw(hooks->context, line, frame->width, y);
}

static int draw_from_buffers(lvds_rows *rows, const lvds_segment *const *segments, int y,
                             lvds_error *error)
{
    const lvds_framer_hooks *hooks = &rows->config->hooks;
    lvds_frame *frame = &rows->assembler.pending.frame;
    int words = frame->width / rows->config->link->layout->port_count;
    bool damaged = lvds_merge_line(&rows->merger, &rows->buffers, segments, words, y);
    frame->lines[y].damaged = damaged;
    frame->damaged |= damaged;
    const lvds_planes *planes = &rows->merger.line;
    int status =
        hooks->line ? hooks->line(hooks->context, planes, frame->width, y, damaged, error) : 0;
    size_t width = (size_t)frame->width, at = width * (size_t)y;
    rows->buffers.pixel.pack(planes, width, frame->rgb + 3 * at);
    if (frame->low_bits)
        memcpy(frame->low_bits + at, planes->plane[LVDS_LOW_BITS], width);
    return status;
}

static int draw_row(lvds_rows *rows, const lvds_segment *const *segments, int y, lvds_error *error)
{
    const lvds_framer_config *config = rows->config;
    lvds_frame *frame = &rows->assembler.pending.frame;
    lvds_line *line = &frame->lines[y];
    int ports = config->link->layout->port_count;
    const lvds_segment *lead = segments[config->link->ports[0].de_port], *drawn[LVDS_MAX_PORTS];
    line->present = true;
    line->words = (int)LVDS_MIN(lead->words, INT32_MAX);
    line->period = lead->period;
    memset(line->time, 0, sizeof line->time);
    for (int p = 0; p < ports; p++) {
        drawn[p] = config->no_deskew ? lead : segments[p];
        const lvds_segment *timed = drawn[p] ? drawn[p] : lead;
        int64_t unseen = timed->rise - lvds_raster_line_start(&rows->raster, timed);
        line->time[p] = timed->time[p] - (double)unseen * timed->period;
    }
    frame->end = line->time[0] + line->period * frame->width / ports;
    line->damaged = false;
    return draw_from_lanes(rows, drawn, y) ? 0 : draw_from_buffers(rows, drawn, y, error);
}

/* A row that is short only because the capture begins or ends in it is no fault of the link. */
static void note_damage(lvds_rows *rows, const lvds_segment *const *segments, int y)
{
    const lvds_link *link = rows->config->link;
    const lvds_segment *lead = segments[link->ports[0].de_port];
    lvds_pending_frame *pending = &rows->assembler.pending;
    bool damaged = pending->frame.lines[y].damaged, start_missing = false, end_missing = false;
    for (int p = 0; damaged && p < link->layout->port_count; p++) {
        start_missing |= !rows->has_last && (!segments[p] || segments[p]->start_missing);
        end_missing |= !segments[p] || segments[p]->end_missing;
    }
    pending->first_row_partial |= start_missing;
    pending->last_row_partial = end_missing && rows->buffers.ended;
    bool lost = lead->lost_to || (lead->blank.lost && y > 0);
    pending->lost |= lost;
    if (lost)
        pending->unsure_from = y + (lead->lost_to != 0);
    else if (!lead->start_missing && !lead->end_missing && lead->words != rows->raster.width.value)
        pending->unsure_from = y + 1;
    rows->config->measurements->lines++;
    rows->config->measurements->damaged_lines +=
        damaged && !start_missing && !pending->last_row_partial;
}

static void follow_raster(lvds_rows *rows, const lvds_segment *lead)
{
    if (!lead->start_missing && !lead->end_missing && lead->words <= rows->buffers.max_words)
        lvds_debounce(&rows->raster.width, lead->words);
    if (rows->has_last && !lead->blank.lost)
        lvds_debounce(&rows->raster.total, lead->rise - rows->last_start);
    rows->buffers.width = (int)rows->raster.width.value;
}

/* Adds one row, and measures it for the lines that repeat it too. */
static int add_row(lvds_rows *rows, const lvds_segment *const *segments, lvds_repeats repeats,
                   lvds_error *error)
{
    const lvds_segment *lead = segments[rows->config->link->ports[0].de_port];
    int64_t start = lvds_raster_line_start(&rows->raster, lead);
    if (lines_lost(rows, lead, start) < 0 && lead->start_missing)
        return 0;
    int64_t blanking = lead->blank.before_next - (lead->blank.lost ? 0 : rows->shortfall);
    bool top = lvds_raster_is_vblank(&rows->raster, blanking, lead->blank.lost);
    int absent = find_frame(rows, lead, start, top, error);
    int y = absent < 0 ? absent : lvds_assembler_add_row(&rows->assembler, absent, error);
    int status = y < 0 ? y : draw_row(rows, segments, y, error);
    if (status < 0)
        return status;
    lvds_frame *frame = &rows->assembler.pending.frame;
    lvds_place place = {frame->lines[y].time[0], frame->index, y, -1, -1};
    measure_skew(rows, segments, &frame->lines[y], &place, repeats);
    measure_lanes(rows, lead, &frame->lines[y]);
    lvds_timing_meter_line(&rows->meter, lead, top, rows->raster.total.value, &place, repeats);
    note_damage(rows, segments, y);
    follow_raster(rows, lead);
    rows->has_last = true;
    rows->last_start = start;
    bool whole = !lead->start_missing && !lead->end_missing;
    rows->shortfall = whole ? LVDS_MAX(rows->raster.width.value - lead->words, 0) : 0;
    return 0;
}

int lvds_rows_add(lvds_rows *rows, const lvds_segment *const *segments, lvds_error *error)
{
    return add_row(rows, segments, (lvds_repeats){0}, error);
}

/* `drawn` are the new row's segments. Nothing is left to measure. */
static int repeat_row(lvds_rows *rows, const lvds_segment *const *drawn, double ticks,
                      lvds_error *error)
{
    lvds_frame *frame = &rows->assembler.pending.frame;
    int ports = rows->config->link->layout->port_count;
    int y = lvds_assembler_add_row(&rows->assembler, 0, error);
    if (y < 0)
        return y;
    frame->lines[y] = frame->lines[y - 1];
    for (int p = 0; p < ports; p++)
        frame->lines[y].time[p] = frame->lines[y - 1].time[p] + ticks;
    frame->end += ticks;
    rows->last_start += rows->raster.total.value;
    int status = draw_from_lanes(rows, drawn, y) ? 0 : draw_from_buffers(rows, drawn, y, error);
    if (status == 0)
        note_damage(rows, drawn, y);
    return status;
}

int lvds_rows_add_alike(lvds_rows *rows, const lvds_segment *const *segments, int count,
                        lvds_error *error)
{
    const lvds_link *link = rows->config->link;
    const lvds_segment *lead = segments[link->ports[0].de_port], *drawn[LVDS_MAX_PORTS] = {0};
    int64_t total = rows->raster.total.value;
    lvds_repeats repeats = {count - 1, (double)total * lead->period};
    lvds_segment later[LVDS_MAX_PORTS];
    for (int p = 0; p < link->layout->port_count; p++) {
        later[p] = rows->config->no_deskew ? *lead : *segments[p];
        drawn[p] = &later[p];
    }
    int status = add_row(rows, segments, repeats, error);
    for (int i = 0; status == 0 && i < repeats.count; i++) {
        for (int p = 0; p < link->layout->port_count; p++)
            later[p].rise += total;
        status = repeat_row(rows, drawn, repeats.ticks, error);
    }
    return status;
}
