#include "tests/emu/synth/probe.h"

TestSuite(source_wire, .timeout = 120);

typedef struct wire_map {
    const char *name;
    int depth, lane_count;
    const char *lanes[5]; /* two letters a slot, first on the wire first */
} wire_map;

/* As the Linux binding lvds-data-mapping.yaml draws them. */
static const wire_map wire_maps[] = {
    {"jeida-18", 6, 3, {"G0R5R4R3R2R1R0", "B1B0G5G4G3G2G1", "DEVSHSB5B4B3B2"}},
    {"jeida-24", 8, 4, {"G2R7R6R5R4R3R2", "B3B2G7G6G5G4G3", "DEVSHSB7B6B5B4", "XXB1B0G1G0R1R0"}},
    {"vesa-24", 8, 4, {"G0R5R4R3R2R1R0", "B1B0G5G4G3G2G1", "DEVSHSB5B4B3B2", "XXB7B6G7G6R7R6"}},
    {"jeida-30",
     10,
     5,
     {"G4R9R8R7R6R5R4", "B5B4G9G8G7G6G5", "DEVSHSB9B8B7B6", "XXB3B2G3G2R3R2", "XXB1B0G1G0R1R0"}},
    {"vesa-30",
     10,
     5,
     {"G0R5R4R3R2R1R0", "B1B0G5G4G3G2G1", "DEVSHSB5B4B3B2", "XXB7B6G7G6R7R6", "XXB9B8G9G8R9R8"}},
};

#define WIDTH 76
#define HEIGHT 5

/* Word n of a port fills column first[port] + n * step. */
typedef struct wire_layout {
    const char *name;
    int ports, step, first[4], framed_by[4];
} wire_layout;

static const wire_layout wire_layouts[] = {
    {"single", 1, 1, {0}, {0}},
    {"dual", 2, 2, {0, 1}, {0, 0}},
    {"split", 2, 1, {0, WIDTH / 2}, {0, 1}},
    {"quad", 4, 2, {0, 1, WIDTH / 2, WIDTH / 2 + 1}, {0, 0, 2, 2}},
    {"quad-interleaved", 4, 4, {0, 1, 2, 3}, {0, 0, 0, 0}},
};

static bool picture_bit(const lvds_frame *picture, int x, int y, const char *name)
{
    int colour = name[0] == 'R' ? 0 : name[0] == 'G' ? 1 : 2;
    size_t at = (size_t)y * WIDTH + (size_t)x;
    int level = picture->rgb[3 * at + (size_t)colour] << 2;
    if (picture->low_bits)
        level |= picture->low_bits[at] >> 2 * colour & 3;
    return level >> (10 - picture->depth + name[1] - '0') & 1;
}

static void check_pixel(const tap *port, size_t word, const wire_map *map,
                        const lvds_frame *picture, int x, int y)
{
    for (int lane = 0; lane < map->lane_count; lane++) {
        for (int slot = 0; slot < 7; slot++) {
            const char *name = map->lanes[lane] + 2 * slot;
            bool sent = slot_of(port, word, lane, slot);
            if (name[1] <= '9')
                require(sent == picture_bit(picture, x, y, name), "a colour bit is wrong");
            else if (name[0] == 'X')
                require(!sent, "the spare slot is set");
        }
    }
}

static void check_port(const recording *taken, const emu_source_options *options,
                       const wire_layout *layout, const wire_map *map, int p)
{
    tap port = tap_port(taken, p, map->lane_count);
    tap framing = tap_port(taken, layout->framed_by[p], map->lane_count);
    size_t word = 0, length = (size_t)(WIDTH / layout->ports);
    for (int64_t frame = 0; frame < options->frames; frame++) {
        lvds_frame *picture;
        require(emu_source_picture(options, frame, &picture, NULL) == 0, "no picture");
        for (int y = 0; y < HEIGHT; y++, word += length) {
            word = next_with(&framing, word, DE_SLOT, true);
            require(next_with(&framing, word, DE_SLOT, false) == word + length, "a line's length");
            for (size_t n = 0; n < length; n++)
                check_pixel(&port, word + n, map, picture, layout->first[p] + (int)n * layout->step,
                            y);
        }
        free(picture);
    }
    require(next_with(&framing, word, DE_SLOT, true) == framing.words, "a line too many");
    for (int control = 0; layout->framed_by[p] != p && control < 3; control++)
        require(next_with(&port, 0, control, true) == port.words, "an odd port carries controls");
}

static void check_link(const emu_source_options *options, const wire_layout *layout,
                       const wire_map *map)
{
    recording taken = record(options);
    require(taken.channel_count == (size_t)layout->ports * (map->lane_count + 1), "channels");
    for (int p = 0; p < layout->ports; p++)
        check_port(&taken, options, layout, map, p);
    discard(&taken);
}

Test(source_wire, every_layout_and_map_follows_the_tables)
{
    for (size_t l = 0; l < LVDS_COUNT(wire_layouts); l++) {
        for (size_t m = 0; m < LVDS_COUNT(wire_maps); m++) {
            emu_source_options options =
                small_link(wire_layouts[l].name, wire_maps[m].name, WIDTH, HEIGHT);
            options.frames = 2;
            options.seed = l * 5 + m;
            check_link(&options, &wire_layouts[l], &wire_maps[m]);
        }
    }
}

Test(source_wire, every_kind_of_waveform_carries_the_same_words_across_blocks)
{
    static const struct {
        double oversample, jitter_ps, spread_percent;
        int64_t frames;
    } cases[] = {{1, 0, 0, 20},   {4.13, 0, 0, 12},  {6, 150, 1.5, 8},
                 {16, 200, 0, 4}, {41.7, 300, 1, 2}, {0, 300, 1.5, 4}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        emu_source_options options = small_link("quad", "jeida-24", WIDTH, HEIGHT);
        options.form = cases[i].oversample == 0 ? LVDS_EDGES : LVDS_PLANES;
        options.oversample = cases[i].oversample;
        options.jitter_ps = cases[i].jitter_ps;
        options.spread_percent = cases[i].spread_percent;
        options.frames = cases[i].frames;
        check_link(&options, &wire_layouts[3], &wire_maps[1]);
    }
}

Test(source_wire, the_clock_reads_1100011)
{
    emu_source_options options = small_link("single", "jeida-18", 16, 2);
    recording taken = record(&options);
    for (int64_t tick = 0; tick < taken.end; tick++)
        require(level_at(&taken.wires[0], tick) == ("1100011"[tick % 7] == '1'), "a clock bit");
    discard(&taken);
}

static void check_timing(lvds_polarity polarity)
{
    emu_source_options options = small_link("dual", "vesa-24", 40, 6);
    options.timing =
        (lvds_timing){PROBE_CLOCK_HZ, 0, 40, 6, 10, 14, 70, 6, 2, 3, 4, 15, polarity, polarity};
    bool on = polarity == LVDS_ACTIVE_HIGH;
    recording taken = record(&options);
    tap port = tap_port(&taken, 0, 4);
    size_t first = next_with(&port, 0, DE_SLOT, true), hs = next_with(&port, first, HS_SLOT, on);
    require(first >= 9 * 35 - 1, "a whole vertical blanking comes first");
    require(hs == first + 20 + 3 && next_with(&port, hs, HS_SLOT, !on) == hs + 5, "HS");
    require(next_with(&port, first + 20, DE_SLOT, true) == first + 35, "the line's length");
    size_t before = next_with(&port, 0, VS_SLOT, on), after = next_with(&port, first, VS_SLOT, on);
    require(before == first - 7 * 35 && next_with(&port, before, VS_SLOT, !on) == first - 4 * 35,
            "VS before the frame");
    require(after == first + 8 * 35 && next_with(&port, after, VS_SLOT, !on) == after + 3 * 35,
            "VS after the frame");
    discard(&taken);
}

Test(source_wire, porches_and_syncs_are_as_the_mode_says)
{
    check_timing(LVDS_ACTIVE_LOW);
    check_timing(LVDS_ACTIVE_HIGH);
}

Test(source_wire, absent_syncs_stay_low)
{
    emu_source_options options = small_link("single", "vesa-24", 16, 4);
    options.timing.hsync_active = options.timing.vsync_active = LVDS_ABSENT;
    recording taken = record(&options);
    tap port = tap_port(&taken, 0, 4);
    cr_assert_eq(next_with(&port, 0, HS_SLOT, true), port.words);
    cr_assert_eq(next_with(&port, 0, VS_SLOT, true), port.words);
    discard(&taken);
}

Test(source_wire, a_map_may_invert_delay_and_rotate)
{
    emu_source_options options = small_link("dual", "jeida-18", WIDTH, HEIGHT);
    options.frames = 14;
    recording plain = record(&options);
    options.map.slots[0][1].inverted = true;
    options.map.slots[1][3].late = true;
    options.map.rotation = -2;
    recording odd = record(&options);
    for (int p = 0; p < 2; p++) {
        tap was = tap_port(&plain, p, 3), is = tap_port(&odd, p, 3);
        require(same_wire(was.clock, is.clock), "the clock moved");
        for (size_t word = 1; word < was.words; word++) {
            require(slot_of(&is, word, 0, 1 - 2) != slot_of(&was, word, 0, 1), "inverted");
            require(slot_of(&is, word, 1, 3 - 2) == slot_of(&was, word - 1, 1, 3), "late");
            require(slot_of(&is, word, 2, 6 - 2) == slot_of(&was, word, 2, 6), "rotated");
        }
    }
    discard(&plain);
    discard(&odd);
}

static void check_left_right(double clocks, lvds_form form)
{
    emu_source_options options = small_link("split", "jeida-18", WIDTH, HEIGHT);
    options.skew_lr_clocks = clocks;
    options.form = form;
    check_link(&options, &wire_layouts[2], &wire_maps[0]);
    recording taken = record(&options);
    double starts[2], line = 7 * taken.bit * options.timing.htotal / 2;
    for (int p = 0; p < 2; p++) {
        tap port = tap_port(&taken, p, 3);
        starts[p] = (double)rise_of(&port, next_with(&port, 0, DE_SLOT, true));
        require(starts[p] > 2 * line, "too little blanking before");
        require((double)taken.end > starts[p] + (HEIGHT + 2) * line, "too little blanking after");
    }
    require(fabs(starts[1] - starts[0] - clocks * 7 * taken.bit) <= 1, "the skew is wrong");
    require((taken.bit < 1.001) == (form == LVDS_PLANES && fmod(clocks, 1) == 0), "packing");
    discard(&taken);
}

Test(source_wire, the_halves_skew_either_way_and_frames_stay_whole)
{
    static const double skews[] = {3, -3, 1.25, -0.3, 27, -27, 700, -700.5};
    for (size_t i = 0; i < LVDS_COUNT(skews); i++) {
        check_left_right(skews[i], LVDS_PLANES);
        check_left_right(skews[i], LVDS_EDGES);
    }
}
