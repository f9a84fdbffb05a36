#include "lvds/framing/raster.h"

#include <stdlib.h>

void lvds_habit_note(lvds_habit *habit, int64_t value)
{
    habit->streak = value == habit->rival ? habit->streak + 1 : 1;
    habit->rival = value;
    if (habit->streak >= LVDS_REGULAR_LINES)
        habit->value = habit->rival, habit->streak = 0;
}

/* No real line has more blanking than this. */
static int64_t longest_blanking(int64_t width)
{
    return 3 * width + 256;
}

/* The distance from one line to the next by an edge that both show, or 0. */
static int64_t line_distance(const lvds_piece *a, const lvds_piece *b)
{
    if (b->blank.lost)
        return 0;
    if (!a->cut_start)
        return b->rise - a->rise;
    return b->cut_end ? 0 : b->rise + b->words - a->rise - a->words;
}

bool lvds_piece_is_short(const lvds_piece *piece, int64_t width)
{
    return !piece->cut_start && !piece->cut_end && 2 * piece->words <= width;
}

bool lvds_pieces_are_regular(const lvds_piece *pieces, int count)
{
    return count >= LVDS_REGULAR_LINES && pieces[0].words == pieces[1].words &&
           pieces[0].words == pieces[2].words &&
           pieces[1].rise - pieces[0].rise == pieces[2].rise - pieces[1].rise;
}

bool lvds_raster_is_glitch(const lvds_raster *raster, const lvds_piece *pieces, int count,
                           int64_t after, bool full)
{
    int64_t width = raster->width.value, total = raster->total.value;
    if (total == 0 || lvds_pieces_are_regular(pieces, count))
        return false;
    if (!pieces->cut_start && after + pieces->words <= width + LVDS_EDGE_SLACK)
        return true;
    if (!lvds_piece_is_short(pieces, width))
        return false;
    /* A short line is still a line if it keeps step with the line before it or the one after. */
    int64_t before = 0;
    for (int i = count - 1; i > 0; i--)
        if (!lvds_piece_is_short(&pieces[i], width))
            before = pieces[i].rise - pieces->rise;
    bool between = llabs(after - total) < total / 4 && llabs(before - total) < total / 4;
    bool due = llabs(after - total) <= LVDS_EDGE_SLACK && !full;
    return !between && !due && before != total;
}

/* The end of a line, unlike a pulse in the blanking, has a line's blanking after it. */
static bool is_end_of_line(const lvds_piece *pieces, int64_t width)
{
    int64_t difference = pieces[1].blank.before_next - pieces[2].blank.before_next;
    return !lvds_piece_is_short(pieces, width) || llabs(difference) <= LVDS_EDGE_SLACK;
}

bool lvds_raster_learn(lvds_raster *raster, lvds_piece *pieces, int count, bool must)
{
    int64_t width = 0, total = 0;
    int same_widths = 0, same_totals = 0;
    for (int i = 0; i < count; i++) {
        if (pieces[i].words > width)
            width = pieces[i].words, same_widths = 0;
        same_widths += pieces[i].words == width;
    }
    if (same_widths >= 2 && pieces[0].words < width && !pieces[0].cut_end &&
        is_end_of_line(pieces, width)) {
        pieces[0].cut_start = true;
        pieces[0].blank.before_next = 0;
    }
    /* Bit errors in DE split lines and add false ones, but seldom lengthen one by much. */
    for (int i = 1; i < count; i++) {
        bool real = 2 * LVDS_MIN(pieces[i - 1].words, pieces[i].words) > width ||
                    pieces[i - 1].cut_start || pieces[i].cut_end;
        int64_t distance = real ? line_distance(&pieces[i - 1], &pieces[i]) : 0;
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

int64_t lvds_raster_line_start(const lvds_raster *raster, const lvds_piece *piece)
{
    int64_t missing = piece->cut_start && !piece->cut_end ? raster->width.value - piece->words : 0;
    return piece->rise - LVDS_MAX(missing, 0);
}

bool lvds_raster_is_vblank(const lvds_raster *raster, int64_t words, bool cut)
{
    int64_t total = raster->total.value, blanking = total - raster->width.value;
    if (blanking <= 0)
        return words > longest_blanking(raster->width.value);
    return words > blanking + (cut ? LVDS_MIN(blanking / 4 + 2, total / 2) : total / 2);
}
