#include "lvds/receive/word_arrangement.h"

#include "lvds/map.h"
#include "lvds/util.h"

enum { BYTE_BITS = 8, MOST_PORT_WIRES = LVDS_MAX_LANES + 1 };

/* One, two or four ports of three to five lanes, with their clocks, one clock or none. */
static const int interleavings[] = {0, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 16, 17, 20, 21, 24};

bool lvds_word_arrangement_at(size_t index, lvds_word_arrangement *arrangement)
{
    size_t shape = index / 4, padding = shape / LVDS_COUNT(interleavings);
    int lanes = interleavings[shape % LVDS_COUNT(interleavings)];
    *arrangement = (lvds_word_arrangement){(lvds_word_padding)padding, lanes,
                                           (index & 1) != (lanes > 0), index & 2};
    return padding < LVDS_PADDING_COUNT;
}

static int width_of(const lvds_bus_survey *survey, int bus)
{
    return (int)survey->signal->buses[bus].width;
}

static int word_bits(lvds_word_padding padding)
{
    return padding >= LVDS_BYTES_PADDED_ABOVE ? BYTE_BITS : LVDS_SLOTS;
}

/* How many words it takes, from the end without padding, to reach every bit that is in use. Returns
 * -1 if a bit moves that no word can hold. */
static int words_in_use(const lvds_bus_survey *survey, lvds_word_padding padding, int bus)
{
    int width = width_of(survey, bus), size = word_bits(padding), words = 0;
    for (int i = 0; i < width; i++) {
        lvds_bit_use use =
            lvds_bus_survey_bit(survey, bus, padding == LVDS_PADDED_BELOW ? width - 1 - i : i);
        int spare = padding == LVDS_BYTES_PADDED_BELOW ? 0 : LVDS_SLOTS;
        bool unused = i / size >= width / size || i % size == spare;
        if (unused && use == LVDS_BIT_MOVES)
            return -1;
        words = !unused && use != LVDS_BIT_LOW ? i / size + 1 : words;
    }
    return words;
}

/* A port's last lane may be idle while that of the next bus, another port, is not. */
static int padded_lanes(const lvds_bus_survey *survey, lvds_word_padding padding, int bus)
{
    enum { NEIGHBOURS = 8 };
    int lanes = words_in_use(survey, padding, bus);
    int end = (int)LVDS_MIN(survey->signal->bus_count, (size_t)bus + NEIGHBOURS);
    for (int other = LVDS_MAX(bus - NEIGHBOURS, 0); lanes > 1 && other < end; other++)
        if (width_of(survey, other) == width_of(survey, bus))
            lanes = LVDS_MAX(lanes, words_in_use(survey, padding, other));
    return lanes < 0 ? 0 : LVDS_MAX(lanes, 1);
}

static bool moves(const lvds_bus_survey *survey, int bus)
{
    for (int bit = 0; bit < width_of(survey, bus); bit++)
        if (lvds_bus_survey_bit(survey, bus, bit) == LVDS_BIT_MOVES)
            return true;
    return false;
}

/* A bus may hold a group of interleaved lanes for each port. */
static int interleaved_lanes(int group, int lanes, int room)
{
    int groups = (lanes + group - 1) / group;
    groups += groups == 3;
    bool fits = groups == 1 || (groups <= 4 && group <= MOST_PORT_WIRES);
    return fits && groups * group <= room ? groups * group : 0;
}

void lvds_word_arrange(const lvds_bus_survey *survey, lvds_word_arrangement arrangement, int bus,
                       lvds_word_format *format)
{
    lvds_word_padding padding = arrangement.padding;
    int width = width_of(survey, bus), group = 1;
    bool filled = width % LVDS_SLOTS == 0 && (padding == LVDS_NO_PADDING || width < 2 * LVDS_SLOTS);
    if (!lvds_bus_fits_words(&survey->signal->buses[bus]) ||
        (!filled && padding == LVDS_NO_PADDING))
        return;
    padding = filled ? LVDS_NO_PADDING : padding;
    int size = word_bits(padding);
    int lanes = filled ? width / LVDS_SLOTS : padded_lanes(survey, padding, bus);
    if (arrangement.interleaved && lanes && width / size > 2 && moves(survey, bus)) {
        group = arrangement.interleaved;
        lanes = size == LVDS_SLOTS ? interleaved_lanes(group, lanes, width / size) : 0;
    }
    int base = padding == LVDS_PADDED_BELOW ? width - LVDS_SLOTS * lanes
                                            : padding == LVDS_BYTES_PADDED_BELOW;
    for (int i = 0; i < lanes && format->count < LVDS_MAX_WORD_LANES; i++) {
        int lane = arrangement.descending ? lanes - 1 - i : i;
        int lowest = base + lane / group * group * size + lane % group;
        format->lanes[format->count++] =
            arrangement.lowest_first
                ? (lvds_word_lane){bus, lowest, group}
                : (lvds_word_lane){bus, lowest + (LVDS_SLOTS - 1) * group, -group};
    }
}

bool lvds_word_lane_is_clock(const lvds_bus_survey *survey, lvds_word_lane lane)
{
    int high = 0, edges = 0;
    for (int slot = 0; slot < LVDS_SLOTS; slot++) {
        int next = (slot + 1) % LVDS_SLOTS;
        lvds_bit_use use = lvds_bus_survey_bit(survey, lane.bus, lane.first + slot * lane.step);
        if (use == LVDS_BIT_MOVES)
            return false;
        high += use == LVDS_BIT_HIGH;
        edges += use != lvds_bus_survey_bit(survey, lane.bus, lane.first + next * lane.step);
    }
    return edges == 2 && (high == 3 || high == 4);
}
