/* Wires that repeat others: second legs, stages of a shift register and duplicated outputs.
 *
 * In a plain picture true lanes match too, so a copy is only dropped where the picture is varied or
 * where every wire has one. */
#include <math.h>
#include <stdlib.h>

#include "lvds/detect/names.h"
#include "lvds/detect/study.h"

enum { SPOTS = 96, DRAWS = 2048, VARIED_PATTERNS = 320, PATTERN_BITS = 15 };

#define EIGHT_WORDS ((UINT64_C(1) << 8 * LVDS_SLOTS) - 1)

/* Counts the different patterns that a word forms with its neighbours to the right and above. */
static bool is_varied(const detect_study *study, const detect_wire *wire)
{
    uint8_t seen[(1 << PATTERN_BITS) / 8] = {0};
    int active = 0, patterns = 0;
    for (int i = 0; i < study->raster.line_count && active < DRAWS; i++)
        active += study->raster.lines[i].end - study->raster.lines[i].start;
    int enough = LVDS_CLAMP(active / 3, 48, VARIED_PATTERNS);
    uint64_t seed = 1;
    for (int draw = 0; draw < DRAWS && patterns < enough && wire->moving; draw++) {
        detect_spot spot = detect_draw_spot(study, &seed);
        uint64_t pattern = (detect_bits(study, wire, LVDS_SLOTS * spot.word + wire->home) & 0x3fff)
                               << 7 |
                           (detect_bits(study, wire, LVDS_SLOTS * spot.above + wire->home) & 0x7f);
        uint64_t hash = lvds_random(&pattern) >> (64 - PATTERN_BITS);
        patterns += !(seen[hash / 8] >> hash % 8 & 1);
        seen[hash / 8] |= (uint8_t)(1u << hash % 8);
    }
    return patterns >= enough;
}

bool detect_wires_varied(const detect_study *study, const int *wires, int count)
{
    for (int i = 0; i < count; i++)
        if (is_varied(study, &study->wires[wires[i]]))
            return true;
    return false;
}

typedef struct echo {
    bool found;
    bool inverted;
    bool delayed;
} echo;

/* Compares the slots in which the copy moves, at spots spread over lines and blanking alike. */
static bool matches(const detect_study *study, const detect_wire *copy, const detect_wire *original,
                    int shift, bool inverted)
{
    uint64_t slots = 0, seed = 2;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        slots |= (uint64_t)(copy->toggles[slot] > 0) * DETECT_SLOT_COMB << slot;
    int misses = 0, changes = 0;
    for (int spot = 0; spot < SPOTS && misses <= 4 + changes / 64; spot++) {
        int word = detect_draw_spot(study, &seed).word;
        word += spot % 2 ? LVDS_MAX(study->raster.hactive, 0) / 4 : 0;
        int at = LVDS_SLOTS * LVDS_CLAMP(word + copy->home / LVDS_SLOTS, 2, study->words - 11);
        uint64_t bits = detect_bits(study, copy, at);
        uint64_t other = detect_bits(study, original, at + shift);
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

static echo find_echo(const detect_study *study, int copy, int original)
{
    const detect_wire *a = &study->wires[copy], *b = &study->wires[original];
    for (int i = 0; i <= 2 * LVDS_SLOTS && a->moving; i++) {
        int shift = i % 2 ? (i + 1) / 2 : -i / 2;
        for (int inverted = 0; inverted < 2 && toggles_allow(a, b, shift); inverted++)
            if (matches(study, a, b, shift, inverted))
                return (echo){true, inverted, fabs(shift + b->delay - a->delay) > 0.6};
    }
    return (echo){0};
}

bool detect_wire_echoes(const detect_study *study, int copy, int original)
{
    return find_echo(study, copy, original).found;
}

/* Of two wires that match, the one to keep has DE or more in it, or is named more like DE's. */
static int merit(const detect_study *study, int wire)
{
    int slots = 0;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        slots += study->wires[wire].toggles[slot] > 0;
    const char *name = detect_wire_name(study, wire);
    const char *model = detect_wire_name(study, study->raster.wire);
    int likeness = strpbrk(name, "[_") ? LVDS_MIN(detect_names_likeness(name, model), 999) : 0;
    return (wire == study->raster.wire ? 8 : slots) * 1000 + likeness;
}

static void sort_by_merit(const detect_study *study, int *wires, int count)
{
    for (int i = 1; i < count; i++) {
        int wire = wires[i], own = merit(study, wire), at = i;
        for (; at > 0 && merit(study, wires[at - 1]) < own; at--)
            wires[at] = wires[at - 1];
        wires[at] = wire;
    }
}

/* Wires that match each other, under the first of them. */
typedef struct families {
    int head[DETECT_MAX_WIRES];
    echo echoes[DETECT_MAX_WIRES];
    int size[DETECT_MAX_WIRES], inverted[DETECT_MAX_WIRES];
} families;

static void find_families(const detect_study *study, const int *wires, int count, families *found)
{
    *found = (families){0};
    for (int i = 0; i < count; i++) {
        found->head[i] = i;
        for (int j = 0; j < i && found->head[i] == i; j++) {
            if (found->head[j] != j)
                continue;
            found->echoes[i] = find_echo(study, wires[i], wires[j]);
            if (found->echoes[i].found)
                found->head[i] = j;
        }
        found->size[found->head[i]]++;
        found->inverted[found->head[i]] += found->echoes[i].inverted && !found->echoes[i].delayed;
    }
}

/* Where every wire has a complement, both legs of every pair were probed. */
static int drop_second_legs(detect_study *study, int *wires, int count, const families *found)
{
    for (int i = 0; i < count; i++)
        if (found->size[i] != 2 * found->inverted[i])
            return count;
    int kept = 0;
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < count && found->echoes[i].inverted; j++) {
            detect_wire *leg = &study->wires[wires[j]];
            if (found->head[j] == found->head[i] && !found->echoes[j].inverted &&
                leg->partner < 0) {
                leg->partner = study->wires[wires[i]].channel;
                break;
            }
        }
    }
    for (int i = 0; i < count; i++)
        if (!found->echoes[i].inverted)
            wires[kept++] = wires[i];
    return kept;
}

static bool is_surplus(const detect_study *study, const int *wires, int count,
                       const families *found, int i)
{
    int head = found->head[i], fewest = count, place = 0;
    for (int j = 0; j < count; j++) {
        if (found->size[j])
            fewest = LVDS_MIN(fewest, found->size[j]);
        place += j < i && found->head[j] == head;
    }
    if (fewest > 1)
        return place >= found->size[head] / fewest;
    return head != i && !detect_ports_of(count) && is_varied(study, &study->wires[wires[i]]);
}

static int drop_duplicates(detect_study *study, int *wires, int count, const families *found)
{
    int kept[DETECT_MAX_WIRES], kept_count = 0, plain_copies = 0, copy = -1;
    for (int i = 0; i < count; i++) {
        if (!is_surplus(study, wires, count, found, i)) {
            kept[kept_count++] = wires[i];
        } else if (!found->echoes[i].delayed && found->echoes[i].inverted) {
            study->wires[wires[found->head[i]]].partner = study->wires[wires[i]].channel;
        } else if (!found->echoes[i].delayed && plain_copies++ == 0) {
            copy = i;
        }
    }
    const lvds_layout *layout = study->input->declared->layout;
    if (layout && kept_count < 3 * layout->port_count)
        return count;
    if (plain_copies >= 3) {
        study->pool.copy = study->wires[wires[copy]].channel;
        study->pool.original = study->wires[wires[found->head[copy]]].channel;
    }
    memcpy(wires, kept, (size_t)kept_count * sizeof *kept);
    return kept_count;
}

int detect_drop_copies(detect_study *study, int *wires, int count)
{
    families found;
    sort_by_merit(study, wires, count);
    find_families(study, wires, count, &found);
    int legs = drop_second_legs(study, wires, count, &found);
    if (!study->pool.varied)
        return legs;
    if (legs < count)
        find_families(study, wires, legs, &found);
    return drop_duplicates(study, wires, legs, &found);
}
