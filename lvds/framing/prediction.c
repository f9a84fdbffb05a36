#include "lvds/framing/prediction.h"

#include <stdlib.h>

enum {
    LONGEST_LINE = 2 * LVDS_MAX_WIDTH, /* words */
    PATTERN_BYTES = (LONGEST_LINE + 1) * LVDS_SLOTS / 8 + LVDS_PADDING
};

/* The mask comes straight after the bits, so that short lines keep to few cache lines. */
static uint8_t *expected_bits(const lvds_prediction *self, int collector, int lane)
{
    return self->bits + (size_t)(collector * LVDS_CONTROL_LANES + lane) * 2 * PATTERN_BYTES;
}

/* A pattern ends with the first word of the next line, and is filled up to the widest vector. */
static size_t pattern_bytes(int64_t total)
{
    return ((size_t)(total + 1) * LVDS_SLOTS + 511) / 512 * 64;
}

static bool same_levels(const lvds_control_change *a, const lvds_control_change *b)
{
    return a->levels == b->levels && memcmp(a->seen, b->seen, sizeof a->seen) == 0;
}

/* How many changes each line has had, if all that the collector remembers repeat; else 0. */
static int changes_in_line(const lvds_collector *collector, int64_t total)
{
    if (lvds_collector_change(collector, LVDS_CHANGES_KEPT - 1)->at <= collector->resumed_at)
        return 0;
    int64_t line_before = lvds_collector_change(collector, 0)->at - total;
    int count = 1;
    while (count < LVDS_MOST_CHANGES_IN_LINE &&
           lvds_collector_change(collector, count)->at > line_before)
        count++;
    for (int age = 0; age + count < LVDS_CHANGES_KEPT; age++) {
        const lvds_control_change *change = lvds_collector_change(collector, age);
        const lvds_control_change *before = lvds_collector_change(collector, age + count);
        if (change->at - before->at != total || !same_levels(change, before) ||
            before->width != collector->shared->width)
            return 0;
    }
    return count;
}

/* Whether DE is active once in the pattern, for `width` words from word `lag`, and VS is still. */
static bool is_one_line(const lvds_line_pattern *pattern, int64_t lag, int64_t width)
{
    unsigned levels = pattern->changes[pattern->count - 1].levels;
    int edges = 0;
    for (int i = 0; i < pattern->count; i++) {
        const lvds_control_change *change = &pattern->changes[i];
        int64_t late = change->at - (change->levels & LVDS_CONTROL_DE ? lag : lag + width);
        bool moves = (change->levels ^ levels) & LVDS_CONTROL_DE;
        if ((moves && late != 0 && late != pattern->total) ||
            (change->levels ^ levels) & LVDS_CONTROL_VS)
            return false;
        edges += moves;
        levels = change->levels;
    }
    return edges == 2;
}

/* Whether the collector holds nothing but the start of the line that the lead has just opened. */
static bool is_at_line_start(const lvds_collector *collector, int64_t rise, bool begun)
{
    if (collector->closed || collector->noisy || collector->fresh || collector->open != begun)
        return false;
    return !begun || (collector->segments[0].rise == rise && collector->gathered_to == rise);
}

static bool find_pattern(const lvds_predicted_link *link, int c, lvds_line_pattern *pattern)
{
    const lvds_collector *collector = &link->collectors[c];
    const lvds_raster *raster = &link->rows->raster;
    int64_t start = link->collectors[0].position, lag = c ? link->lags[c] : 0;
    int64_t width = raster->width.value, total = raster->total.value;
    if (lag <= -width || lag + width >= total ||
        !is_at_line_start(collector, start + lag, c == 0 || lag < 0))
        return false;
    pattern->total = total;
    pattern->count = changes_in_line(collector, total);
    for (int i = 0; i < pattern->count; i++) {
        pattern->changes[i] = *lvds_collector_change(collector, pattern->count - 1 - i);
        pattern->changes[i].at += total - start;
    }
    return pattern->count && pattern->changes[0].at >= 0 && is_one_line(pattern, lag, width);
}

static bool same_pattern(const lvds_line_pattern *a, const lvds_line_pattern *b)
{
    bool same = a->total == b->total && a->count == b->count;
    for (int i = 0; same && i < a->count; i++)
        same = a->changes[i].at == b->changes[i].at && same_levels(&a->changes[i], &b->changes[i]);
    return same;
}

static void put_word(uint8_t *bits, int64_t word, unsigned value)
{
    size_t at = (size_t)word * LVDS_SLOTS;
    bits[at / 8] |= (uint8_t)(value << at % 8);
    bits[at / 8 + 1] |= (uint8_t)(value << at % 8 >> 8);
}

static void spell_out(const lvds_line_pattern *pattern, int lane, unsigned mask, uint8_t *bits)
{
    size_t size = pattern_bytes(pattern->total);
    memset(bits, 0, 2 * size);
    unsigned seen = pattern->changes[pattern->count - 1].seen[lane], first = 0;
    for (int word = 0, next = 0; word <= pattern->total; word++) {
        if (next < pattern->count && pattern->changes[next].at == word)
            seen = pattern->changes[next++].seen[lane];
        first = word ? first : seen;
        put_word(bits, word, word < pattern->total ? seen : first);
        put_word(bits + size, word, mask);
    }
}

/* The lines so far have a blanking in which DE settles, and the last of them was whole. */
static bool raster_is_steady(const lvds_rows *rows, int64_t start)
{
    int64_t width = rows->raster.width.value, total = rows->raster.total.value;
    return width >= LVDS_SETTLING_WORDS && total - width >= LVDS_SETTLING_WORDS &&
           total <= LONGEST_LINE && width == rows->buffers.width && rows->has_last &&
           rows->last_start == start - total && rows->shortfall == 0;
}

/* Returns whether there is a prediction. Without memory for one, the collectors do all the work. */
static bool predict(lvds_prediction *self, const lvds_predicted_link *link)
{
    if (!self->bits)
        self->bits = malloc((size_t)LVDS_MAX_PORTS * LVDS_CONTROL_LANES * 2 * PATTERN_BYTES);
    for (int c = 0; self->bits && c < link->collector_count; c++) {
        const lvds_collector *collector = &link->collectors[c];
        lvds_line_pattern pattern = {0};
        if (!find_pattern(link, c, &pattern))
            return false;
        if (same_pattern(&pattern, &self->patterns[c]))
            continue;
        self->patterns[c] = pattern;
        for (int lane = 0; lane < collector->control_lane_count; lane++)
            spell_out(&pattern, lane, collector->control_lanes[lane].mask,
                      expected_bits(self, c, lane));
    }
    return self->bits != NULL;
}

static bool line_is_as_predicted(const lvds_prediction *self, const lvds_predicted_link *link,
                                 const lvds_words *words, int64_t start)
{
    size_t size = pattern_bytes(self->patterns[0].total);
    for (int c = 0; c < link->collector_count; c++) {
        const lvds_collector *collector = &link->collectors[c];
        for (int i = 0; i < collector->control_lane_count; i++) {
            const uint8_t *expected = expected_bits(self, c, i);
            lvds_cursor lane =
                lvds_words_lane(words, collector->de_port, collector->control_lanes[i].lane, start);
            if (!link->rows->buffers.pixel.matches(lane, expected, expected + size, size))
                return false;
        }
    }
    return true;
}

/* The segments that the collectors would give for the line that starts now. */
static void foresee_segments(const lvds_predicted_link *link, const lvds_words *words,
                             lvds_segment *segments)
{
    int64_t width = link->rows->raster.width.value;
    int64_t blanking = link->rows->raster.total.value - width;
    for (int c = 0; c < link->collector_count; c++) {
        segments[c] = (lvds_segment){.rise = link->collectors[0].position + (c ? link->lags[c] : 0),
                                     .words = width,
                                     .blank = {blanking, blanking, false, false},
                                     .in_lanes = true};
        lvds_segment_set_times(&segments[c], words, link->rows->config->link->layout->port_count);
    }
}

/* The frame keeps every change of the controls. The meter needs only those of the first line. */
static int log_changes(const lvds_line_pattern *lead, lvds_rows *rows, int64_t start, int lines,
                       lvds_error *error)
{
    for (int i = 0; i < lead->count; i++)
        lvds_timing_meter_levels(&rows->meter, start + lead->changes[i].at,
                                 lead->changes[i].levels);
    int status = 0;
    for (int line = 0; line < lines; line++, start += lead->total)
        for (int i = 0; status == 0 && i < lead->count; i++)
            status = lvds_assembler_log(&rows->assembler, start + lead->changes[i].at,
                                        lead->changes[i].levels, error);
    return status;
}

static int add_lines(lvds_prediction *self, const lvds_predicted_link *link,
                     const lvds_words *words, int lines, lvds_error *error)
{
    lvds_segment segments[LVDS_MAX_PORTS];
    const lvds_segment *of_port[LVDS_MAX_PORTS];
    foresee_segments(link, words, segments);
    for (int p = 0; p < link->rows->config->link->layout->port_count; p++)
        of_port[p] = &segments[link->collector_of[p]];
    int status =
        log_changes(self->patterns, link->rows, link->collectors[0].position, lines, error);
    if (status < 0 || (status = lvds_rows_add_alike(link->rows, of_port, lines, error)) < 0)
        return status;
    for (int c = 0; c < link->collector_count; c++)
        lvds_collector_skip(&link->collectors[c], lines * self->patterns[0].total);
    self->lines += lines;
    return 0;
}

int lvds_prediction_run(lvds_prediction *self, const lvds_predicted_link *link,
                        const lvds_words *words, lvds_error *error)
{
    int64_t start = link->collectors[0].position, total = link->rows->raster.total.value;
    int64_t end = words->first + (int64_t)words->count;
    bool resumes = self->waiting;
    self->waiting = false;
    if (!words->steady || !link->rows->buffers.draws_from_lanes ||
        (start + total >= end && !words->following) ||
        (!resumes && !(raster_is_steady(link->rows, start) && predict(self, link))))
        return 0;
    int lines = 0;
    for (; start + total < end && line_is_as_predicted(self, link, words, start); start += total)
        lines++;
    int status = lines ? add_lines(self, link, words, lines, error) : 0;
    self->waiting = start + total >= end && words->following;
    return status < 0 ? status : self->waiting;
}

void lvds_prediction_release(lvds_prediction *self)
{
    free(self->bits);
}
