#include "lvds/framing/raster.h"

#include <stdlib.h>

void lvds_debounce(lvds_debounced *figure, int64_t value)
{
    figure->streak = value == figure->candidate ? figure->streak + 1 : 1;
    figure->candidate = value;
    if (figure->streak >= LVDS_REGULAR_LINES)
        figure->value = figure->candidate, figure->streak = 0;
}

/* No real line has more blanking than this. */
static int64_t longest_blanking(int64_t width)
{
    return 3 * width + 256;
}

/* The distance from one line to the next by an edge that both show, or 0. */
static int64_t line_distance(const lvds_segment *a, const lvds_segment *b)
{
    if (b->blank.lost)
        return 0;
    if (!a->start_missing)
        return b->rise - a->rise;
    return b->end_missing ? 0 : b->rise + b->words - a->rise - a->words;
}

bool lvds_segment_is_short(const lvds_segment *segment, int64_t width)
{
    return !segment->start_missing && !segment->end_missing && 2 * segment->words <= width;
}

bool lvds_segments_are_regular(const lvds_segment *segments, int count)
{
    return count >= LVDS_REGULAR_LINES && segments[0].words == segments[1].words &&
           segments[0].words == segments[2].words &&
           segments[1].rise - segments[0].rise == segments[2].rise - segments[1].rise;
}

bool lvds_raster_is_glitch(const lvds_raster *raster, const lvds_segment *segments, int count,
                           int64_t after, bool full)
{
    int64_t width = raster->width.value, total = raster->total.value;
    if (total == 0 || lvds_segments_are_regular(segments, count))
        return false;
    if (!segments->start_missing && after + segments->words <= width + LVDS_EDGE_SLACK)
        return true;
    if (!lvds_segment_is_short(segments, width))
        return false;
    /* A short line is still a line if it keeps step with the line before it or the one after. */
    int64_t before = 0;
    for (int i = count - 1; i > 0; i--)
        if (!lvds_segment_is_short(&segments[i], width))
            before = segments[i].rise - segments->rise;
    bool between = llabs(after - total) < total / 4 && llabs(before - total) < total / 4;
    bool due = llabs(after - total) <= LVDS_EDGE_SLACK && !full;
    return !between && !due && before != total;
}

/* The end of a line, unlike a pulse in the blanking, has a line's blanking after it. */
static bool is_end_of_line(const lvds_segment *segments, int64_t width)
{
    int64_t difference = segments[1].blank.before_next - segments[2].blank.before_next;
    return !lvds_segment_is_short(segments, width) || llabs(difference) <= LVDS_EDGE_SLACK;
}

bool lvds_raster_learn(lvds_raster *raster, lvds_segment *segments, int count, bool must)
{
    int64_t width = 0, total = 0;
    int same_widths = 0, same_totals = 0;
    for (int i = 0; i < count; i++) {
        if (segments[i].words > width)
            width = segments[i].words, same_widths = 0;
        same_widths += segments[i].words == width;
    }
    if (same_widths >= 2 && segments[0].words < width && !segments[0].end_missing &&
        is_end_of_line(segments, width)) {
        segments[0].start_missing = true;
        segments[0].blank.before_next = 0;
    }
    /* Bit errors in DE split lines and add false ones, but seldom lengthen one by much. */
    for (int i = 1; i < count; i++) {
        bool real = 2 * LVDS_MIN(segments[i - 1].words, segments[i].words) > width ||
                    segments[i - 1].start_missing || segments[i].end_missing;
        int64_t distance = real ? line_distance(&segments[i - 1], &segments[i]) : 0;
        if (distance > width && (total == 0 || distance < total))
            total = distance, same_totals = 0;
        same_totals += distance && distance == total;
    }
    if (count == 0 || (!must && (same_widths < 2 || same_totals < 2)))
        return false;
    raster->width.value = width;
    raster->total.value = same_totals > 1 || total - width <= longest_blanking(width) ? total : 0;
    return true;
}

bool lvds_raster_adopt(lvds_raster *raster, const lvds_segment *segments, int count)
{
    for (int i = 0; i < LVDS_REGULAR_LINES; i++)
        if (i >= count || segments[i].words != segments[0].words || segments[i].start_missing ||
            segments[i].end_missing || (i > 0 && segments[i].blank.lost))
            return false;
    bool changed = segments->words != raster->width.value;
    if (changed || lvds_segments_are_regular(segments, count)) {
        raster->width = (lvds_debounced){.value = segments->words};
        raster->total = (lvds_debounced){.value = LVDS_MIN(segments[1].rise - segments[0].rise,
                                                           segments[2].rise - segments[1].rise)};
    }
    return changed;
}

int64_t lvds_raster_line_start(const lvds_raster *raster, const lvds_segment *segment)
{
    int64_t missing =
        segment->start_missing && !segment->end_missing ? raster->width.value - segment->words : 0;
    return segment->rise - LVDS_MAX(missing, 0);
}

bool lvds_raster_is_vblank(const lvds_raster *raster, int64_t words, bool truncated)
{
    int64_t total = raster->total.value, blanking = total - raster->width.value;
    if (blanking <= 0)
        return words > longest_blanking(raster->width.value);
    return words > blanking + (truncated ? LVDS_MIN(blanking / 4 + 2, total / 2) : total / 2);
}
