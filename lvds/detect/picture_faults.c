/* Faults that no choice of wiring or standard map removes: they show in the best picture found. */
#include <stdlib.h>

#include "lvds/detect/conclusion.h"

enum { PIXELS = 1024, MOST_POINTS = 4096, LIST_SIZE = 160, SIX_BIT_STEP = 16 };

/* A change to the map is believed if its vote is this sure and it removes this much roughness. */
#define SURE 7.0
#define LATE_GAIN 0.01
#define PRIVATE_GAIN 0.1

/* From one word of the first port to the next, in ten-bit units. */
static int step_of(const detect_pixels *pixels, int colour)
{
    return (int)(pixels->next[0] >> 10 * colour & 1023) -
           (int)(pixels->here[0] >> 10 * colour & 1023);
}

static bool is_better(detect_scorer *scorer, const lvds_map *map, double gain)
{
    detect_hypothesis rival = scorer->held;
    rival.map = map;
    detect_vote vote =
        detect_scorer_vote(scorer, &rival, (detect_question){true, 0.5, SURE + 1, MOST_POINTS});
    return vote.z >= SURE && vote.gain >= gain;
}

/* Holds the scorer's hypothesis under `kept`, which becomes a copy of `map`. */
static void adopt(detect_scorer *scorer, lvds_map *kept, const lvds_map *map)
{
    detect_hypothesis hypothesis = scorer->held;
    *kept = *map;
    hypothesis.map = kept;
    detect_scorer_hold(scorer, &hypothesis);
}

/* A set of colour bits: `bits` of each colour in `colours`, on the lanes in `lanes`. */
typedef struct bit_set {
    unsigned colours, bits, lanes;
} bit_set;

static void try_late(detect_scorer *scorer, lvds_map *kept, bit_set set)
{
    lvds_map map = *kept;
    bool changed = false;
    for (int i = 0; i < map.lane_count * LVDS_SLOTS; i++) {
        lvds_slot *slot = &map.slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
        if (slot->role <= LVDS_BLUE && set.colours >> slot->role & 1 && set.bits >> slot->bit & 1 &&
            set.lanes >> i / LVDS_SLOTS & 1 && !slot->late)
            slot->late = changed = true;
    }
    if (changed && is_better(scorer, &map, LATE_GAIN))
        adopt(scorer, kept, &map);
}

/* The colours that move in small steps, as a set. Arithmetic patterns that stride through their
 * range can be smoother with a bit moved, and are not judged. */
static unsigned gentle_colours(const detect_pixels *pixels, int count)
{
    unsigned colours = 0;
    for (int colour = 0; colour < 3; colour++) {
        int small = 0;
        for (int i = 0; i < count; i++) {
            int step = step_of(&pixels[i], colour);
            small += step != 0 && abs(step) <= SIX_BIT_STEP;
        }
        colours |= (unsigned)(small > count / 32) << colour;
    }
    return colours;
}

static void find_late_bits(const detect_conclusion *conclusion, detect_scorer *scorer,
                           unsigned colours, lvds_findings *findings)
{
    lvds_map map;
    adopt(scorer, &map, conclusion->found.map);
    for (int bit = map.depth - 1; bit >= 0; bit--) {
        for (unsigned colour = 0; colour < 3; colour++)
            try_late(scorer, &map, (bit_set){colours & 1u << colour, 1u << bit, ~0u});
    }
    for (int lane = 0; lane < map.lane_count && colours == 7; lane++)
        try_late(scorer, &map, (bit_set){7, ~0u, 1u << lane});
    char list[LIST_SIZE] = "", name[8];
    for (int i = 0; i < map.lane_count * LVDS_SLOTS; i++) {
        lvds_slot slot = map.slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
        lvds_slot_name(slot, name);
        if (slot.late && !conclusion->found.map->slots[i / LVDS_SLOTS][i % LVDS_SLOTS].late)
            lvds_append(list, sizeof list, " %s+1", name);
    }
    detect_scorer_hold(scorer, &conclusion->found);
    if (*list)
        lvds_findings_add(findings, "late-bit",
                          "some colour bits arrive with the next pixel: the picture is clearly "
                          "smoother with them taken from the following word. Check the clock edge "
                          "on which the transmitter latches its inputs. To mend the picture, give "
                          "--mapping a file with the lines `lvdsemu-map 1`, `base %s` and `set%s`",
                          map.name, list);
}

static bool moves_on_every_port(const detect_scorer *scorer, int lane, int slot)
{
    for (int p = 0; p < scorer->held.layout->port_count; p++) {
        const detect_lane *assigned = &scorer->held.ports[p].lanes[lane];
        if (scorer->analysis->wires[assigned->wire]
                .toggles[detect_slot_of(assigned->offset + slot)] == 0)
            return false;
    }
    return true;
}

/* Reverses a colour's bits from `low` up. A bit at rest makes any colour smoother as its top bit.
 */
static bool better_reversed(detect_scorer *scorer, int colour, int low)
{
    lvds_map map = *scorer->held.map;
    for (int i = 0; i < map.lane_count * LVDS_SLOTS; i++) {
        lvds_slot *slot = &map.slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
        if (slot->role != colour || slot->bit < low)
            continue;
        if (!moves_on_every_port(scorer, i / LVDS_SLOTS, i % LVDS_SLOTS))
            return false;
        slot->bit = (uint8_t)(low + map.depth - 1 - slot->bit);
    }
    return is_better(scorer, &map, PRIVATE_GAIN);
}

static bool find_private_map(const detect_conclusion *conclusion, detect_scorer *scorer,
                             lvds_findings *findings)
{
    static const char *const colours[] = {"red", "green", "blue"};
    int depth = conclusion->found.map->depth;
    for (int colour = 0; colour < 3; colour++) {
        for (int low = 0; low < depth - 1; low++) {
            if (!better_reversed(scorer, colour, low))
                continue;
            lvds_findings_add(findings, "mapping-mismatch",
                              "the picture fits no standard map, so its colours are wrong: even as "
                              "%s, %s is far smoother with bits %d to %d in reverse order. Write "
                              "the transmitter's own map in a map file and give that to --mapping",
                              conclusion->found.map->name, colours[colour], low, depth - 1);
            return true;
        }
    }
    return false;
}

static void find_duplicates(const detect_conclusion *conclusion, const detect_pixels *pixels,
                            int count, lvds_findings *findings)
{
    int ports = conclusion->found.layout->port_count;
    for (int pair = 0; pair < ports * ports; pair++) {
        int a = pair / ports, b = pair % ports, same = 0;
        for (int i = 0; i < count && a < b; i++)
            same += pixels[i].here[a] == pixels[i].here[b];
        if (same <= count * 49 / 50)
            continue;
        lvds_findings_add(findings, "duplicate-port",
                          "ports %d and %d carry the same data at %d of %d places tried, in a "
                          "picture too detailed for chance. Set the source to split its pixels "
                          "between the ports, not clone them",
                          a, b, same, count);
        return;
    }
}

/* Without its top bits a colour jumps from one end of its range to the other and back, where the
 * picture is otherwise smooth. A counter wraps too, but in one direction or in large steps. */
static bool colour_wraps(const detect_pixels *pixels, int count, int colour)
{
    int wraps[2] = {0}, edges = 0, fine = 0;
    for (int i = 0; i < count; i++) {
        int steps[3];
        for (int c = 0; c < 3; c++)
            steps[c] = step_of(&pixels[i], c);
        int size = abs(steps[colour]);
        if (abs(steps[(colour + 1) % 3]) >= 256 || abs(steps[(colour + 2) % 3]) >= 256)
            continue;
        wraps[steps[colour] > 0] += size > 768;
        edges += size >= 256 && size <= 768;
        fine += size == SIX_BIT_STEP;
    }
    return LVDS_MIN(wraps[0], wraps[1]) >= 2 + count / 512 && 2 * (wraps[0] + wraps[1]) > edges &&
           fine > count / 16;
}

static void explain_wrapping(const detect_conclusion *conclusion, lvds_findings *findings)
{
    int idle = conclusion->analysis->selection.idle_lane;
    const lvds_map *declared = conclusion->analysis->input->declared->map;
    if (idle >= 0 && !(declared && declared->lane_count > 3))
        lvds_findings_add(findings, "dead-lane",
                          "%s never moves although the picture needs it to: colours wrap around, "
                          "as under a VESA map without its top bits. Check that pair's connection "
                          "and termination, and that the transmitter drives it",
                          detect_label(conclusion->analysis->input, idle));
    else if (idle < 0)
        lvds_findings_add(findings, "mapping-mismatch",
                          "colours wrap around as if these three lanes held the low six bits of "
                          "vesa-24, whose fourth lane has the top two. Probe that lane too; or, "
                          "for an 18-bit panel, set the source to jeida-18 or jeida-24");
}

void detect_find_picture_faults(const detect_conclusion *conclusion, detect_scorer *scorer,
                                lvds_findings *findings)
{
    if (!conclusion->analysis->selection.detailed)
        return;
    detect_pixels pixels[PIXELS];
    detect_scorer_hold(scorer, &conclusion->found);
    scorer->work = 0;
    int count = detect_scorer_pixels(scorer, pixels, PIXELS);
    find_duplicates(conclusion, pixels, count, findings);
    bool wraps = conclusion->found.map == lvds_map_find("jeida-18");
    for (int colour = 0; colour < 3; colour++)
        wraps = wraps && colour_wraps(pixels, count, colour);
    if (wraps)
        explain_wrapping(conclusion, findings);
    if (!find_private_map(conclusion, scorer, findings))
        find_late_bits(conclusion, scorer, gentle_colours(pixels, count), findings);
}
