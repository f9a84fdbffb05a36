/* Findings about bits and lanes that never move, or are not in the capture. Many healthy pictures
 * leave bits at rest, so one is only blamed where the picture shows that it should have moved.
 * Bits are counted here as in a pixel: the top one is 9 at any depth. */
#include "lvds/diagnose/diagnosis.h"
#include "lvds/diagnose/rivals.h"
#include "lvds/diagnose/thresholds.h"
#include "lvds/diagnose/wraps.h"

enum { TOP_BIT = 9, LOWEST_OF_FIVE = 5, THREE_LANES = 3 };

static unsigned moving_bits(const pixel_sample *sample, int port, int colour)
{
    return (unsigned)lvds_pixel_colour(sample_moving(sample, port), colour);
}

static int bit_of(const pixel_sample *sample, lvds_slot slot)
{
    return sample_place(sample, 0, slot.bit);
}

static bool is_varied(const pixel_sample *sample, int port, int colour)
{
    return sample->level_count[port][colour] >=
           (sample->link->map.depth == 6 ? MANY_SIX_BIT_LEVELS : MANY_LEVELS);
}

static bool is_detailed(const pixel_sample *sample, int port)
{
    return is_varied(sample, port, 0) || is_varied(sample, port, 1) || is_varied(sample, port, 2);
}

/* Whether the levels fill two neighbouring stretches, with nothing between them where the resting
 * bits from `low` to `high` would be used. */
static bool leaves_gaps(const pixel_sample *sample, int port, int colour, int low, int high)
{
    int counts[SAMPLE_LEVELS] = {0}, room = 1 << (low - sample->code.padding[colour]);
    for (int level = 0; level < SAMPLE_LEVELS; level++)
        counts[level >> (high + 1)] += sample->levels[port][colour][level];
    for (int i = 1; i < SAMPLE_LEVELS >> (high + 1); i++)
        if (2 * counts[i - 1] > room && 2 * counts[i] > room)
            return true;
    return false;
}

/* A counter that strides by two never repeats a level, and sources of fewer bits, such as RGB565,
 * leave the lowest at rest in several colours. */
static bool lacks_lowest_bit(const pixel_sample *sample, int port, int colour, int bit)
{
    int repeats = 0;
    for (int i = 0; i < sample->step_count; i++)
        repeats += lvds_pixel_colour(sample->from[i] ^ sample->to[i], colour) == 0;
    return repeats > sample->step_count / STEPS_PER_REPEAT &&
           sample->code.padding[colour] == bit + 1 &&
           sample->code.padding[(colour + 1) % 3] == bit &&
           sample->code.padding[(colour + 2) % 3] == bit &&
           is_varied(sample, port, (colour + 1) % 3) && is_varied(sample, port, (colour + 2) % 3);
}

static bool is_stuck(const pixel_sample *sample, int port, int colour, int bit)
{
    unsigned moving = moving_bits(sample, port, colour);
    if (moving >> bit & 1 || !is_varied(sample, port, colour))
        return false;
    if (bit == sample_place(sample, 0, 0))
        return lacks_lowest_bit(sample, port, colour, bit);
    int low = bit, high = bit;
    while (low > 0 && !(moving >> (low - 1) & 1))
        low--;
    while (high < TOP_BIT && !(moving >> (high + 1) & 1))
        high++;
    if (low <= sample->code.padding[colour])
        return false;
    if (high < TOP_BIT)
        return leaves_gaps(sample, port, colour, low, high);
    return bit == low && wraps_in_one_colour(sample, port, colour, 1 << low);
}

/* A resting bit under moving ones is padding, unless other colours have such a bit. */
static bool is_missed(const pixel_sample *sample, int port, int colour, int bit)
{
    int interleave = sample->link->layout->interleave, first = port - port % interleave;
    for (int p = first; p < first + interleave; p++)
        if (moving_bits(sample, p, colour) >> bit & 1 && is_varied(sample, p, colour))
            return true;
    for (int other = 0; other < 3 && moving_bits(sample, port, colour) >> bit; other++)
        if (other != colour && is_varied(sample, port, other) &&
            sample->code.padding[other] <= bit && moving_bits(sample, port, other) >> bit & 1)
            return true;
    return is_stuck(sample, port, colour, bit);
}

static bool lane_rests(const pixel_sample *sample, int port, int lane)
{
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        lvds_slot it = sample->link->map.slots[lane][slot];
        if (it.role == LVDS_DE ? sample->link->ports[port].de_port == port
                               : it.role <= LVDS_BLUE &&
                                     moving_bits(sample, port, it.role) >> bit_of(sample, it) & 1)
            return false;
    }
    return true;
}

/* The range that the colours have without a lane. */
static int range_without(const lvds_map *map, int lane)
{
    int top_bits = 0;
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        top_bits += map->slots[lane][slot].role <= LVDS_BLUE &&
                    map->slots[lane][slot].bit == map->depth - 1;
    return top_bits == 3 ? SAMPLE_LEVELS / 4 : SAMPLE_LEVELS;
}

static bool is_dead(const pixel_sample *sample, int port, int lane)
{
    const lvds_map *map = &sample->link->map;
    if (!lane_rests(sample, port, lane) || !is_detailed(sample, port))
        return false;
    int range = range_without(map, lane);
    bool needed = range < SAMPLE_LEVELS && wraps_in_all_colours(sample, port, range);
    for (const lvds_slot *it = map->slots[lane]; it < map->slots[lane] + LVDS_SLOTS; it++)
        needed = needed ||
                 (it->role <= LVDS_BLUE && is_missed(sample, port, it->role, bit_of(sample, *it)));
    return needed;
}

static bool find_dead_lanes(const diagnosis *d, const pixel_sample *sample)
{
    char list[TEXT_SIZE] = "";
    int count = 0;
    lvds_wires dead = 0;
    for (int i = 0; i < d->link->layout->port_count * d->link->map.lane_count; i++) {
        int port = i / d->link->map.lane_count, lane = i % d->link->map.lane_count;
        int channel = d->link->ports[port].lanes[lane].channel;
        if (channel < 0 || !is_dead(sample, port, lane))
            continue;
        dead |= lvds_wire(port, lane);
        lvds_append(list, sizeof list, "%s%s (lane %d of port %d)", count++ ? ", " : "",
                    diagnosis_label(d, channel), lane, port);
    }
    if (count)
        lvds_findings_add_on(
            d->findings, dead, "dead-lane",
            "%s never move%s in the %lld lines examined, although the rest of the "
            "picture needs %s to. Check the pair's connection and termination, and "
            "that the transmitter drives it",
            list, count == 1 ? "s" : "", (long long)sample->evidence->examined,
            count == 1 ? "it" : "them");
    return count > 0;
}

static void explain_wrapping(const diagnosis *d, int lane, int channel)
{
    if (channel >= 0)
        lvds_findings_add_on(
            d->findings, lvds_wire(0, lane), "dead-lane",
            "%s never moves although the picture needs it to: colours wrap around, "
            "as under a VESA map without its top bits. Check that pair's connection "
            "and termination, and that the transmitter drives it",
            diagnosis_label(d, channel));
    else if (d->expected->panel_name && lane == d->link->map.lane_count)
        lvds_findings_add(d->findings, "mapping-mismatch",
                          "colours wrap around as if these three lanes held the low six bits of "
                          "vesa-24, whose fourth lane has the top two. For an 18-bit panel, set "
                          "the source to jeida-18 or jeida-24");
    else
        lvds_findings_add(d->findings, "unprobed-lane",
                          "colours wrap around, as under a VESA map without its top two bits, and "
                          "no channel of the capture carries lane %d, which has them. Probe that "
                          "lane too. If the panel has no such lane, set the source to a JEIDA map. "
                          "A test pattern that wraps by design looks the same",
                          lane);
}

/* Detection leaves out a last lane that is idle or not captured, unless a map is declared. */
static bool find_lane_beyond_map(const diagnosis *d, const pixel_sample *sample)
{
    int lanes = d->link->map.lane_count, idle = d->detection->observed.idle_lane;
    bool left_out = idle >= 0 && lanes == d->detection->observed.link.map.lane_count;
    if ((lanes > THREE_LANES && !left_out) || !wraps_in_all_colours(sample, -1, SAMPLE_LEVELS))
        return false;
    /* A colour whose bits are out of order jumps about too. */
    bit_reordering better;
    if (rival_bit_order(sample, &better))
        return false;
    explain_wrapping(d, lanes, d->expected->panel_name ? -1 : idle);
    return true;
}

static bool last_lane_rests(const pixel_sample *sample, int lane)
{
    for (int p = 0; p < sample->link->layout->port_count; p++)
        if (!lane_rests(sample, p, lane))
            return false;
    return lane >= THREE_LANES;
}

static void explain_depth(const diagnosis *d, int lanes, int channel, bool top_bits)
{
    const char *map = lanes == THREE_LANES ? "jeida-18" : top_bits ? "vesa-24" : "jeida-24";
    lvds_findings_add(
        d->findings, "depth-mismatch",
        "%d bits a pixel seem to be sent where %d are expected: %s %s, and no colour is seen to "
        "wrap around. Set the source's bus format to the panel's, or use --mapping %s. A picture "
        "that %s gives the same signal, and so may a lost lane under a picture without gradients: "
        "a ramp from black to white would tell them apart",
        6 * lanes, 3 * d->link->map.depth,
        channel < 0 ? "the last lane" : diagnosis_label(d, channel),
        channel < 0 ? "is not in the capture" : "never moves", map,
        top_bits ? "stays in the darkest quarter of the levels" : "leaves its lowest bits unused");
}

static bool is_padded_below(const pixel_sample *sample, int bit)
{
    return ((moving_bits(sample, 0, LVDS_RED) | moving_bits(sample, 0, LVDS_BLUE)) &
            ((1u << bit) - 1)) == 0;
}

static bool find_idle_last_lane(const diagnosis *d, const pixel_sample *sample)
{
    const lvds_map *map = &d->link->map;
    int lane = map->lane_count - 1, channel = d->link->ports[0].lanes[lane].channel;
    if (!last_lane_rests(sample, lane) || sample->colour_count < MANY_COLOURS)
        return false;
    int range = range_without(map, lane);
    /* A source of fewer bits still, such as RGB565, pads the other lanes too. */
    if (range == SAMPLE_LEVELS && channel >= 0 && is_padded_below(sample, LOWEST_OF_FIVE))
        return false;
    if (wraps_in_all_colours(sample, -1, range))
        explain_wrapping(d, lane, channel);
    else if (channel < 0 && range == SAMPLE_LEVELS)
        lvds_findings_add(d->findings, "unprobed-lane",
                          "lane %d of %s is not in the capture, so the picture lacks its lowest "
                          "bits. Probe that lane too. If it is probed, or the source has no such "
                          "lane, then fewer bits a pixel are sent than the %d that are expected",
                          lane, map->name, 3 * map->depth);
    else
        explain_depth(d, lane - last_lane_rests(sample, lane - 1), channel, range < SAMPLE_LEVELS);
    return true;
}

static bool find_stuck_bits(const diagnosis *d, const pixel_sample *sample)
{
    const lvds_map *map = &d->link->map;
    bool found = false;
    for (int i = 0; i < map->lane_count * LVDS_SLOTS; i++) {
        lvds_slot it = map->slots[i / LVDS_SLOTS][i % LVDS_SLOTS];
        for (int p = 0; p < d->link->layout->port_count && it.role <= LVDS_BLUE; p++) {
            int channel = d->link->ports[p].lanes[i / LVDS_SLOTS].channel;
            char name[8];
            if (channel < 0 || !is_stuck(sample, p, it.role, bit_of(sample, it)))
                continue;
            lvds_slot_name((lvds_slot){.role = it.role, .bit = it.bit}, name);
            lvds_findings_add_on(
                d->findings, lvds_wire(p, i / LVDS_SLOTS), "stuck-bit",
                "%s, slot %d of %s, stays at %u in the %lld lines examined, although "
                "the bits beside it show that it should move. The lane works, so "
                "check that bit's parallel input to the transmitter",
                name, i % LVDS_SLOTS, diagnosis_label(d, channel),
                sample->evidence->ones[p] >> sample_place(sample, it.role, it.bit) & 1,
                (long long)sample->evidence->examined);
            found = true;
            break;
        }
    }
    return found;
}

bool diagnose_resting_bits(const diagnosis *d, const pixel_sample *sample)
{
    return find_dead_lanes(d, sample) || find_lane_beyond_map(d, sample) ||
           find_idle_last_lane(d, sample) || find_stuck_bits(d, sample);
}
