/* How each wire changes, over the longest stretch in which the link is not all noise. */
#include <stdlib.h>

#include "lvds/detect/analysis.h"

/* Eight words are seven bytes, so a stretch that starts at a multiple of it needs no shifting. */
enum { GROUP = 8, NOISE_MARGIN = 4 * GROUP, FEWEST_CLEAN_WORDS = 256 };

int64_t detect_slot_sum(const int64_t counts[LVDS_SLOTS])
{
    int64_t sum = 0;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        sum += counts[slot];
    return sum;
}

bool detect_wire_is_serial(const detect_wire *wire)
{
    /* A level that lasts a word or more toggles each of the seven slots once. */
    return (LVDS_SLOTS - 1) * detect_slot_sum(wire->edges) > detect_slot_sum(wire->toggles);
}

/* One bit for each bit of eight words that differs in the word after. */
static uint64_t toggled_from(const detect_analysis *analysis, const detect_wire *wire, int at)
{
    return detect_bits(analysis, wire, at) ^ detect_bits(analysis, wire, at + LVDS_SLOTS);
}

/* The first group of words from `word` on in which the slot may toggle. Most slots of a control
 * lane seldom do, so this is where the search for DE spends its time. */
static int skip_still_groups(const detect_analysis *analysis, const detect_wire *wire, int first,
                             int word)
{
    int at = first + LVDS_SLOTS * word, last = LVDS_SLOTS * (analysis->words - 2);
    if (at < 0)
        return word;
    uint64_t comb = (uint64_t)DETECT_SLOT_COMB << (at & 7);
    for (; at < last; at += LVDS_SLOTS * GROUP, word += GROUP) {
        uint64_t bits = lvds_load64(wire->bits + (at >> 3));
        if ((bits ^ bits >> LVDS_SLOTS) & comb)
            break;
    }
    return word;
}

int detect_changes(const detect_analysis *analysis, const detect_wire *wire, int first,
                   int *changes, int most)
{
    int count = 0;
    if (wire->toggles[detect_slot_of(first)] == 0)
        return 0;
    int start = LVDS_MAX(wire->still_words - abs(first) / LVDS_SLOTS - GROUP, 0) + 1;
    for (int word = start; word < analysis->words - 2 && count < most; word += GROUP) {
        word = skip_still_groups(analysis, wire, first, word);
        uint64_t toggled = toggled_from(analysis, wire, first + LVDS_SLOTS * word);
        for (toggled &= DETECT_SLOT_COMB; toggled && count < most; toggled &= toggled - 1) {
            int change = word + 1 + __builtin_ctzll(toggled) / LVDS_SLOTS;
            if (change >= analysis->words - 1)
                break;
            if (count > 0 && changes[count - 1] == change - 1)
                count--;
            else
                changes[count++] = change;
        }
    }
    return count;
}

static void add_by_slot(const uint64_t combs[LVDS_SLOTS], int64_t counts[LVDS_SLOTS])
{
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        counts[slot] += (int64_t)(combs[slot] * DETECT_SLOT_COMB >> 49 & DETECT_WORD_MASK);
}

/* Each slot has eight seven-bit counters in one integer, which a multiplication sums before they
 * can overflow. The first word is left out: a lane's delay may put it before the capture. */
static void count_changes(const detect_analysis *analysis, detect_wire *wire)
{
    enum { WORDS_PER_SUM = 120 };
    int end = analysis->words - 2;
    memset(wire->toggles, 0, sizeof wire->toggles);
    memset(wire->edges, 0, sizeof wire->edges);
    wire->still_words = 0;
    for (int first = 1; first < end; first += WORDS_PER_SUM) {
        uint64_t toggles[LVDS_SLOTS] = {0}, edges[LVDS_SLOTS] = {0};
        for (int word = first; word < LVDS_MIN(first + WORDS_PER_SUM, end); word += GROUP) {
            int at = LVDS_SLOTS * word;
            uint64_t valid = (UINT64_C(1) << LVDS_SLOTS * LVDS_MIN(end - word, GROUP)) - 1;
            uint64_t toggled = toggled_from(analysis, wire, at) & valid;
            uint64_t changed =
                (detect_bits(analysis, wire, at) ^ detect_bits(analysis, wire, at - 1)) & valid;
            wire->still_words += !toggled && wire->still_words == word - 1 ? GROUP : 0;
            if (!(toggled | changed))
                continue;
#pragma GCC unroll 7
            for (int slot = 0; slot < LVDS_SLOTS; slot++) {
                toggles[slot] += toggled >> slot & DETECT_SLOT_COMB;
                edges[slot] += changed >> slot & DETECT_SLOT_COMB;
            }
        }
        add_by_slot(toggles, wire->toggles);
        add_by_slot(edges, wire->edges);
    }
    wire->moving = detect_slot_sum(wire->toggles) > 0;
}

/* Whether every slot of the wire toggles twice in the sixteen words from `word`. */
static bool is_all_busy(const detect_analysis *analysis, const detect_wire *wire, int word)
{
    uint64_t once = 0, twice = 0;
    for (int group = word; group < word + 2 * GROUP; group += GROUP) {
        uint64_t toggled = toggled_from(analysis, wire, LVDS_SLOTS * group);
        for (int i = 0; i < GROUP && toggled; i++, toggled >>= LVDS_SLOTS) {
            twice |= once & toggled;
            once |= toggled;
        }
    }
    return (twice & DETECT_WORD_MASK) == DETECT_WORD_MASK;
}

/* No picture can make a control lane's VS that busy, so most of the serial wires being so at once
 * is noise. A few may be probes on something else. */
static bool is_noise(const detect_analysis *analysis, const int *serial, int count, int word)
{
    int calm = 0, allowed = (count - 1) / 4;
    for (int i = 0; i < count && calm <= allowed; i++)
        calm += !is_all_busy(analysis, &analysis->wires[serial[i]], word);
    return calm <= allowed;
}

static detect_line longest_clean_stretch(const detect_analysis *analysis)
{
    int serial[DETECT_MAX_WIRES], count = 0, start = 0;
    for (int w = 0; w < analysis->wire_count; w++)
        if (analysis->wires[w].moving && detect_wire_is_serial(&analysis->wires[w]))
            serial[count++] = w;
    detect_line best = {0, 0};
    for (int word = 0; word < analysis->words - 2 * GROUP && count >= 3; word += GROUP) {
        if (!is_noise(analysis, serial, count, word))
            continue;
        if (word - NOISE_MARGIN - start > best.end - best.start)
            best = (detect_line){start, word - NOISE_MARGIN};
        start = word + 2 * GROUP + NOISE_MARGIN;
    }
    return analysis->words - start > best.end - best.start ? (detect_line){start, analysis->words}
                                                           : best;
}

void detect_measure_activity(detect_analysis *analysis)
{
    for (int w = 0; w < analysis->wire_count; w++)
        count_changes(analysis, &analysis->wires[w]);
    if (analysis->keeps_noise)
        return;
    detect_line clean = longest_clean_stretch(analysis);
    if (clean.end - clean.start == analysis->words || clean.end - clean.start < FEWEST_CLEAN_WORDS)
        return;
    analysis->words = clean.end - clean.start;
    analysis->times += clean.start;
    for (int w = 0; w < analysis->wire_count; w++) {
        analysis->wires[w].bits += clean.start / GROUP * LVDS_SLOTS;
        count_changes(analysis, &analysis->wires[w]);
    }
}
