/* Wires that repeat others: second legs, stages of a shift register and duplicated outputs.
 *
 * In a plain picture true lanes match too, so a copy is only dropped where the picture is detailed
 * or where every wire has one. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/analysis.h"
#include "lvds/detect/names.h"

enum { POSITIONS = 96, DRAWS = 2048, DETAILED_PATTERNS = 320, PATTERN_BITS = 15 };

#define EIGHT_WORDS ((UINT64_C(1) << 8 * LVDS_SLOTS) - 1)

/* Counts the different patterns that a word forms with its neighbours to the right and above. */
static bool is_detailed(const detect_analysis *analysis, const detect_wire *wire)
{
    uint8_t seen[(1 << PATTERN_BITS) / 8] = {0};
    int active = 0, patterns = 0;
    for (int i = 0; i < analysis->raster.line_count && active < DRAWS; i++)
        active += analysis->raster.lines[i].end - analysis->raster.lines[i].start;
    int enough = LVDS_CLAMP(active / 3, 48, DETAILED_PATTERNS);
    uint64_t seed = 1;
    for (int draw = 0; draw < DRAWS && patterns < enough && wire->moving; draw++) {
        detect_position position = detect_draw_position(analysis, &seed);
        uint64_t pattern =
            (detect_bits(analysis, wire, LVDS_SLOTS * position.word + wire->line_offset) & 0x3fff)
                << 7 |
            (detect_bits(analysis, wire, LVDS_SLOTS * position.above + wire->line_offset) & 0x7f);
        uint64_t hash = lvds_random(&pattern) >> (64 - PATTERN_BITS);
        patterns += !(seen[hash / 8] >> hash % 8 & 1);
        seen[hash / 8] |= (uint8_t)(1u << hash % 8);
    }
    return patterns >= enough;
}

bool detect_wires_detailed(const detect_analysis *analysis, const int *wires, int count)
{
    for (int i = 0; i < count; i++)
        if (is_detailed(analysis, &analysis->wires[wires[i]]))
            return true;
    return false;
}

typedef struct copy_match {
    bool found;
    bool inverted;
    bool delayed;
} copy_match;

/* A copy of a control lane may lack its DE and syncs. In any other lane the bits that rest tell
 * too: the even and odd pixels of a counter differ in nothing else. */
static bool must_match(const detect_analysis *analysis, const detect_wire *copy,
                       const detect_wire *original, int slot, int shift)
{
    bool is_control = original->has_syncs || original == &analysis->wires[analysis->raster.wire];
    return copy->toggles[slot] > 0 || (shift == 0 && !is_control);
}

/* Compares at positions spread over lines and blanking alike. */
static bool matches(const detect_analysis *analysis, const detect_wire *copy,
                    const detect_wire *original, int shift, bool inverted)
{
    uint64_t slots = 0, seed = 2;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        slots |= (uint64_t)must_match(analysis, copy, original, slot, shift) * DETECT_SLOT_COMB
                 << slot;
    int misses = 0, changes = 0;
    for (int position = 0; position < POSITIONS && misses <= 4 + changes / 64; position++) {
        int word = detect_draw_position(analysis, &seed).word;
        word += position % 2 ? LVDS_MAX(analysis->raster.hactive, 0) / 4 : 0;
        int at =
            LVDS_SLOTS * LVDS_CLAMP(word + copy->line_offset / LVDS_SLOTS, 2, analysis->words - 11);
        uint64_t bits = detect_bits(analysis, copy, at);
        uint64_t other = detect_bits(analysis, original, at + shift);
        misses += __builtin_popcountll((bits ^ (inverted ? ~other : other)) & slots);
        changes += __builtin_popcountll((bits ^ bits >> LVDS_SLOTS) & EIGHT_WORDS >> LVDS_SLOTS);
    }
    return misses <= changes / 64;
}

static bool toggles_allow(const detect_wire *copy, const detect_wire *original, int shift)
{
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        int64_t own = copy->toggles[slot], other = original->toggles[detect_slot_of(slot + shift)];
        if (own > 0 && (other == 0 || llabs(own - other) > 2 + own / 32))
            return false;
    }
    return true;
}

static copy_match find_copy(const detect_analysis *analysis, int copy, int original)
{
    const detect_wire *a = &analysis->wires[copy], *b = &analysis->wires[original];
    for (int i = 0; i <= 2 * LVDS_SLOTS && a->moving; i++) {
        int shift = i % 2 ? (i + 1) / 2 : -i / 2;
        for (int inverted = 0; inverted < 2 && toggles_allow(a, b, shift); inverted++)
            if (matches(analysis, a, b, shift, inverted))
                return (copy_match){true, inverted,
                                    fabs(shift + b->delay - a->delay) > DETECT_SAME_SLOT};
    }
    return (copy_match){0};
}

bool detect_wire_copies(const detect_analysis *analysis, int copy, int original)
{
    return find_copy(analysis, copy, original).found;
}

/* Of two wires that match, the one to keep has DE or more in it, or is named more like DE's. */
static int preference(const detect_analysis *analysis, int wire)
{
    int slots = 0;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        slots += analysis->wires[wire].toggles[slot] > 0;
    const char *name = detect_wire_name(analysis, wire);
    const char *model = detect_wire_name(analysis, analysis->raster.wire);
    int likeness = strpbrk(name, "[_") ? LVDS_MIN(detect_names_likeness(name, model), 999) : 0;
    return (wire == analysis->raster.wire ? 8 : slots) * 1000 + likeness;
}

static void sort_by_preference(const detect_analysis *analysis, int *wires, int count)
{
    for (int i = 1; i < count; i++) {
        int wire = wires[i], own = preference(analysis, wire), at = i;
        for (; at > 0 && preference(analysis, wires[at - 1]) < own; at--)
            wires[at] = wires[at - 1];
        wires[at] = wire;
    }
}

/* Wires that match each other, under the first of them. */
typedef struct copy_groups {
    int head[DETECT_MAX_WIRES];
    copy_match copies[DETECT_MAX_WIRES];
    int size[DETECT_MAX_WIRES], inverted[DETECT_MAX_WIRES];
} copy_groups;

static void find_copy_groups(const detect_analysis *analysis, const int *wires, int count,
                             copy_groups *found)
{
    *found = (copy_groups){0};
    for (int i = 0; i < count; i++) {
        found->head[i] = i;
        for (int j = 0; j < i && found->head[i] == i; j++) {
            if (found->head[j] != j)
                continue;
            found->copies[i] = find_copy(analysis, wires[i], wires[j]);
            if (found->copies[i].found)
                found->head[i] = j;
        }
        found->size[found->head[i]]++;
        found->inverted[found->head[i]] += found->copies[i].inverted && !found->copies[i].delayed;
    }
}

/* Where every wire has a complement, both legs of every pair were probed. */
static int drop_second_legs(detect_analysis *analysis, int *wires, int count,
                            const copy_groups *found)
{
    for (int i = 0; i < count; i++)
        if (found->size[i] != 2 * found->inverted[i])
            return count;
    int kept = 0;
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < count && found->copies[i].inverted; j++) {
            detect_wire *leg = &analysis->wires[wires[j]];
            if (found->head[j] == found->head[i] && !found->copies[j].inverted &&
                leg->partner < 0) {
                leg->partner = analysis->wires[wires[i]].channel;
                break;
            }
        }
    }
    for (int i = 0; i < count; i++)
        if (!found->copies[i].inverted)
            wires[kept++] = wires[i];
    return kept;
}

static bool is_surplus(const detect_analysis *analysis, const int *wires, int count,
                       const copy_groups *found, int i)
{
    int head = found->head[i], fewest = count, place = 0;
    for (int j = 0; j < count; j++) {
        if (found->size[j])
            fewest = LVDS_MIN(fewest, found->size[j]);
        place += j < i && found->head[j] == head;
    }
    if (fewest > 1)
        return place >= found->size[head] / fewest;
    return head != i && !detect_ports_of(count) &&
           is_detailed(analysis, &analysis->wires[wires[i]]);
}

static int drop_duplicates(detect_analysis *analysis, int *wires, int count,
                           const copy_groups *found)
{
    int kept[DETECT_MAX_WIRES], kept_count = 0, plain_copies = 0, copy = -1;
    for (int i = 0; i < count; i++) {
        if (!is_surplus(analysis, wires, count, found, i)) {
            kept[kept_count++] = wires[i];
        } else if (!found->copies[i].delayed && found->copies[i].inverted) {
            analysis->wires[wires[found->head[i]]].partner = analysis->wires[wires[i]].channel;
        } else if (!found->copies[i].delayed && plain_copies++ == 0) {
            copy = i;
        }
    }
    const lvds_layout *layout = analysis->input->declared->layout;
    if (layout && kept_count < 3 * layout->port_count)
        return count;
    if (plain_copies >= 3) {
        analysis->selection.copy = analysis->wires[wires[copy]].channel;
        analysis->selection.original = analysis->wires[wires[found->head[copy]]].channel;
    }
    memcpy(wires, kept, (size_t)kept_count * sizeof *kept);
    return kept_count;
}

int detect_drop_copies(detect_analysis *analysis, int *wires, int count)
{
    copy_groups found;
    sort_by_preference(analysis, wires, count);
    find_copy_groups(analysis, wires, count, &found);
    int legs = drop_second_legs(analysis, wires, count, &found);
    if (!analysis->selection.detailed)
        return legs;
    if (legs < count)
        find_copy_groups(analysis, wires, legs, &found);
    return drop_duplicates(analysis, wires, legs, &found);
}
