#include "lvds/learn/lines.h"

#include "lvds/bits.h"

enum { PEEKED = 56, SHORTEST_LINE = 2 };

/* Of the words at that level; the rest may lie in noise, or in lines that bit errors broke. */
#define USUAL_SHARE 0.6

void learn_extract_slot(const uint8_t *serial, int words, int slot, uint8_t *stream)
{
    for (int group = 0; group * 8 < words; group++) {
        uint64_t bits = lvds_load64(serial + LVDS_SLOTS * (size_t)group) >> slot;
        bits &= lvds_bits_repeat(1);
        bits = (bits | bits >> 6) & UINT64_C(0xc003000c003);
        bits = (bits | bits >> 12) & UINT64_C(0xf000000f);
        stream[group] = (uint8_t)(bits | bits >> 24);
    }
}

int learn_count_changes(const uint8_t *stream, int words)
{
    int changes = 0;
    for (int word = 1; word + 1 < words; word += PEEKED) {
        uint64_t bits = lvds_bits_peek(stream, (size_t)word);
        changes +=
            __builtin_popcountll((bits ^ bits >> 1) << (64 - LVDS_MIN(words - 1 - word, PEEKED)));
    }
    return changes;
}

/* The first word from `word` on that is at `level`, or `words`. */
static int find_level(const uint8_t *stream, int words, int word, bool level)
{
    for (; word < words; word += PEEKED) {
        uint64_t bits = lvds_bits_peek(stream, (size_t)word);
        bits = (level ? bits : ~bits) << (64 - PEEKED) >> (64 - PEEKED);
        if (bits)
            return LVDS_MIN(word + __builtin_ctzll(bits), words);
    }
    return words;
}

/* The words [start, end). It starts as {0, 1}. */
typedef struct run {
    int start, end;
} run;

static bool next_run(const uint8_t *stream, int words, bool level, run *at)
{
    at->start = find_level(stream, words, at->end, level);
    at->end = find_level(stream, words, at->start, !level);
    return at->start < words;
}

static bool next_whole_run(const uint8_t *stream, int words, bool level, run *at)
{
    while (next_run(stream, words, level, at))
        if (at->start > 1 && at->end < words)
            return true;
    return false;
}

/* The usual length wins a majority vote in which each word has a voice. */
learn_runs learn_measure_runs(const uint8_t *stream, int words, bool level)
{
    learn_runs runs = {0};
    int lead = 0, total = 0;
    for (run at = {0, 1}; next_whole_run(stream, words, level, &at);) {
        int length = at.end - at.start;
        lead += length == runs.length ? length : -length;
        runs.length = lead < 0 ? length : runs.length;
        lead = LVDS_MAX(lead, -lead);
        total += length;
    }
    for (run at = {0, 1}; next_whole_run(stream, words, level, &at);) {
        if (at.end - at.start != runs.length)
            continue;
        runs.middle = runs.count++ == 0 || at.start <= words / 2 ? at.start : runs.middle;
    }
    bool usual = runs.length >= SHORTEST_LINE && runs.count * runs.length >= USUAL_SHARE * total;
    return usual ? runs : (learn_runs){0};
}

static int find_pitch(const learn_lines *lines)
{
    int pitch = 0, lead = 0;
    for (int i = 1; i < lines->count; i++) {
        int apart = lines->items[i].start - lines->items[i - 1].start;
        pitch = lead == 0 ? apart : pitch;
        lead += apart == pitch ? 1 : -1;
    }
    return pitch;
}

/* Whether [from, to) is longer than a line, with no more activity than bit errors give. */
static bool is_vertical_blanking(const uint8_t *stream, bool level, const learn_lines *lines,
                                 int from, int to)
{
    int active = 0;
    for (run at = {0, from}; next_run(stream, to, level, &at);)
        active += at.end - at.start;
    return lines->pitch > 0 && to - from > 3 * lines->pitch / 2 - lines->length / 2 &&
           active <= lines->length / 4;
}

/* Rows go by time, so a line that bit errors broke leaves a gap in them. */
static void number_rows(const uint8_t *stream, int words, bool level, learn_lines *lines)
{
    for (int i = 0; i < lines->count; i++) {
        learn_line *line = &lines->items[i];
        int from = i ? line[-1].start + lines->length : 1;
        line->top = is_vertical_blanking(stream, level, lines, from, line->start);
        if (i > 0 && line->top)
            line[-1].bottom = true;
        else if (i > 0)
            line->row = line[-1].row + (line->start - line[-1].start + lines->pitch / 2) /
                                           LVDS_MAX(lines->pitch, 1);
        if (i + 1 == lines->count && lines->count < LEARN_MAX_LINES)
            line->bottom =
                is_vertical_blanking(stream, level, lines, line->start + lines->length, words);
    }
}

void learn_find_lines(const uint8_t *stream, int words, bool level, int length, learn_lines *lines)
{
    lines->length = length;
    lines->count = 0;
    for (run at = {0, 1}; lines->count < LEARN_MAX_LINES && next_run(stream, words, level, &at);) {
        bool cut = at.start == 1 || at.end == words;
        if (cut ? at.end - at.start <= length : at.end - at.start == length)
            lines->items[lines->count++] =
                (learn_line){.start = at.start == 1 ? at.end - length : at.start};
    }
    lines->pitch = find_pitch(lines);
    number_rows(stream, words, level, lines);
}

int learn_frame_end(const learn_lines *lines, int first)
{
    int end = first + 1;
    while (end < lines->count && !lines->items[end].top)
        end++;
    return end;
}

lvds_timing learn_timing(const learn_lines *lines, int ports)
{
    lvds_timing timing = lvds_timing_unknown();
    timing.hactive = lines->length * ports;
    if (lines->pitch > 0)
        timing.htotal = lines->pitch * ports;
    for (int first = 0, end; first < lines->count; first = end) {
        end = learn_frame_end(lines, first);
        if (lines->items[first].top && lines->items[end - 1].bottom)
            timing.vactive = lines->items[end - 1].row + 1;
    }
    return timing;
}
