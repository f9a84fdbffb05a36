#include "tests/emu/synth/probe.h"

TestSuite(source_fault, .timeout = 120);

static recording record_fault(const char *layout, const char *map, const char *fault)
{
    emu_source_options options = small_link(layout, map, 64, 8);
    options.oversample = 0;
    options.faults[0] = fault;
    return record(&options);
}

/* `wiring` has a letter for each channel of a dual jeida-18 link, a to h being the healthy ones. A
 * capital is inverted and a dot is dead. */
static void check_wiring(const char *fault, const char *wiring)
{
    recording healthy = record_fault("dual", "jeida-18", NULL);
    recording faulty = record_fault("dual", "jeida-18", fault);
    for (size_t i = 0; i < 8; i++) {
        wire expected = wiring[i] == '.' ? (wire){0} : healthy.wires[(wiring[i] | 32) - 'a'];
        expected.first_level ^= wiring[i] >= 'A' && wiring[i] <= 'Z';
        require(same_wire(&faulty.wires[i], &expected), text("%s, channel %zu", fault, i));
    }
    discard(&healthy);
    discard(&faulty);
}

Test(source_fault, wiring_faults_rearrange_the_channels)
{
    static const char *const cases[][2] = {
        {"inverted-pair", "abCdefgh"}, {"inverted-pair=p0_clk,P1_D2", "AbcdefgH"},
        {"lane-order", "acbdegfh"},    {"lane-order=2,0,1", "adbcehfg"},
        {"port-order", "efghabcd"},    {"duplicate-port", "abcdabcd"},
        {"dead-lane", "ab.defgh"},     {"dead-lane=p1_clk,p1_d0", "abcd..gh"},
        {"dead-lane=p1", "abcd...."},
    };
    for (size_t i = 0; i < LVDS_COUNT(cases); i++)
        check_wiring(cases[i][0], cases[i][1]);
}

Test(source_fault, a_wrong_map_or_depth_is_the_other_one_on_the_wire)
{
    static const struct {
        const char *fault, *declared, *sent;
        size_t live, channels;
    } cases[] = {
        {"mapping-mismatch", "jeida-24", "vesa-24", 5, 5},
        {"mapping-mismatch", "vesa-30", "jeida-30", 6, 6},
        {"mapping-mismatch", "jeida-18", "vesa-24", 4, 4},
        {"depth-mismatch", "vesa-24", "jeida-18", 4, 5},
        {"depth-mismatch", "jeida-18", "jeida-24", 5, 5},
        {"depth-mismatch=vesa-24", "vesa-30", "vesa-24", 5, 6},
    };
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        recording faulty = record_fault("single", cases[i].declared, cases[i].fault);
        recording other = record_fault("single", cases[i].sent, NULL);
        require(faulty.channel_count == cases[i].channels, "the number of channels");
        for (size_t c = 0; c < faulty.channel_count; c++)
            require(same_wire(&faulty.wires[c], c < cases[i].live ? &other.wires[c] : &(wire){0}),
                    text("%s on %s", cases[i].fault, cases[i].declared));
        discard(&faulty);
        discard(&other);
    }
}

typedef enum slot_fate { LOW, HIGH, LATE, FLIPPED } slot_fate;

static void check_slot(const char *fault, int lane, int slot, slot_fate fate)
{
    recording healthy = record_fault("single", "vesa-24", NULL);
    recording faulty = record_fault("single", "vesa-24", fault);
    tap was = tap_port(&healthy, 0, 4), is = tap_port(&faulty, 0, 4);
    for (size_t word = 1; word < was.words; word++) {
        for (int i = 0; i < 28; i++) {
            bool level = slot_of(&was, word, i / 7, i % 7);
            const bool fates[] = {false, true, slot_of(&was, word - 1, lane, slot), !level};
            require(slot_of(&is, word, i / 7, i % 7) ==
                        (i == 7 * lane + slot ? fates[fate] : level),
                    fault);
        }
    }
    discard(&healthy);
    discard(&faulty);
}

Test(source_fault, bit_faults_touch_one_slot)
{
    check_slot("stuck-bit", 1, 3, LOW);
    check_slot("stuck-bit=b7:1", 3, 1, HIGH);
    check_slot("late-bit", 0, 2, LATE);
    check_slot("late-bit=B2", 2, 6, LATE);
    check_slot("de-polarity", 2, 0, FLIPPED);
    check_slot("timing-mismatch=no-vsync", 2, VS_SLOT, LOW);
}

/* `from` has a character for each slot of a single vesa-24 link, lane by lane: the slot that a
 * healthy link has its bit in, A being the first, or a dot for a slot that stays low. */
static void check_slots(const char *fault, const char *from)
{
    recording healthy = record_fault("single", "vesa-24", NULL);
    recording faulty = record_fault("single", "vesa-24", fault);
    tap was = tap_port(&healthy, 0, 4), is = tap_port(&faulty, 0, 4);
    require(was.words == is.words, "the length changed");
    for (size_t i = 0; i < 28 * was.words; i++) {
        int slot = (int)(i % 28),
            source = from[slot] >= 'a' ? from[slot] - 'a' + 26 : from[slot] - 'A';
        require(slot_of(&is, i / 28, slot / 7, slot % 7) ==
                    (from[slot] != '.' && slot_of(&was, i / 28, source / 7, source % 7)),
                fault);
    }
    discard(&healthy);
    discard(&faulty);
}

Test(source_fault, slots_are_mirrored_exchanged_or_emptied)
{
    check_slots("bit-order", "GFEDCBANMLKJIHUTSRQPObaZYXWV");
    check_slots("bit-order=G4:G5", "ABCDEFGHIKJLMNOPQRSTUVWXYZab");
    check_slots("bit-order=r6:r7,R0:B0", "ABCDEFIHGJKLMNOPQRSTUVWXYZba");
    check_slots("no-video=syncs", "...............PQ...........");
    check_slots("no-video", "............................");
}

Test(source_fault, rotation_delays_the_lanes_against_the_clock)
{
    recording healthy = record_fault("single", "vesa-24", NULL);
    recording faulty = record_fault("single", "vesa-24", "word-rotation=-2");
    require(same_wire(&healthy.wires[0], &faulty.wires[0]), "the clock moved");
    for (int lane = 1; lane <= 4; lane++)
        for (int64_t tick = 2; tick < healthy.end; tick++)
            require(level_at(&faulty.wires[lane], tick - 2) == level_at(&healthy.wires[lane], tick),
                    "a lane is not two bits early");
    discard(&healthy);
    discard(&faulty);
}

Test(source_fault, a_wrong_layout_is_the_other_one_on_the_wire)
{
    static const char *const cases[][2] = {
        {"dual", "split"}, {"split", "dual"}, {"quad", "quad-interleaved"}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        recording faulty = record_fault(cases[i][0], "vesa-24", "layout-mismatch");
        recording other = record_fault(cases[i][1], "vesa-24", NULL);
        for (size_t c = 0; c < other.channel_count; c++)
            require(same_wire(&faulty.wires[c], &other.wires[c]), cases[i][0]);
        discard(&faulty);
        discard(&other);
    }
}

Test(source_fault, an_unprobed_lane_is_left_out_and_the_others_keep_their_signals)
{
    static const char *const cases[][2] = {{"unprobed-lane", "01235678"},
                                           {"unprobed-lane=1", "01345689"}};
    recording healthy = record_fault("dual", "vesa-24", NULL);
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        recording faulty = record_fault("dual", "vesa-24", cases[i][0]);
        cr_assert_eq(faulty.channel_count, 8);
        for (size_t c = 0; c < 8; c++)
            require(same_wire(&faulty.wires[c], &healthy.wires[cases[i][1][c] - '0']), cases[i][0]);
        discard(&faulty);
    }
    discard(&healthy);
}

Test(source_fault, after_a_mode_change_as_many_smaller_frames_follow)
{
    emu_source_options options = small_link("single", "vesa-24", 64, 8);
    options.frames = 2;
    options.faults[0] = "mode-change=40x5";
    recording taken = record(&options);
    options.faults[0] = NULL;
    options.frames = 4;
    recording healthy = record(&options);
    tap is = tap_port(&taken, 0, 4), was = tap_port(&healthy, 0, 4);
    size_t word = next_with(&is, 0, DE_SLOT, true), origin = word;
    for (size_t frame = 0; frame < 4; frame++) {
        size_t width = frame < 2 ? 64 : 40, height = frame < 2 ? 8 : 5;
        for (size_t y = 0; y < height; y++, word += width + 16) {
            require(next_with(&is, word - 1, DE_SLOT, true) == word &&
                        next_with(&is, word, DE_SLOT, false) == word + width,
                    "a line");
            for (size_t x = 0; x < width; x++)
                require(slot_of(&is, word + x, 0, 3) ==
                            slot_of(&was, origin + (frame * 17 + y) * 80 + x, 0, 3),
                        "a pixel");
        }
        word += 9 * (width + 16);
    }
    cr_assert_eq(next_with(&is, word - (size_t)9 * 56, DE_SLOT, true), is.words);
    discard(&healthy);
    discard(&taken);
}

static void check_lines(const char *fault, const size_t lengths[4])
{
    recording taken = record_fault("single", "vesa-24", fault);
    tap port = tap_port(&taken, 0, 4);
    size_t word = next_with(&port, 0, DE_SLOT, true);
    for (int y = 0; y < 7; y++) {
        require(next_with(&port, word, DE_SLOT, false) == word + 64, "the active part changed");
        require(next_with(&port, word + 64, DE_SLOT, true) == word + lengths[y % 4], "a line");
        word += lengths[y % 4];
    }
    discard(&taken);
}

Test(source_fault, timing_faults_change_the_blanking)
{
    check_lines(NULL, (size_t[]){80, 80, 80, 80});
    check_lines("timing-mismatch", (size_t[]){96, 96, 96, 96});
    check_lines("unstable-timing=3", (size_t[]){80, 80, 80, 83});
}

Test(source_fault, analogue_faults_choose_a_ratio_that_shows_them)
{
    static const struct {
        const char *layout, *fault;
        double ticks_per_nominal_bit;
    } cases[] = {{"single", "spread-spectrum", 4.13},
                 {"single", "skew", 4.13},
                 {"dual", "skew", 4.13},
                 {"quad", "skew", 1},
                 {"single", "undersampled", 1.31},
                 {"single", "closed-eye", 8.13},
                 {"single", "noisy-lane", 4.13},
                 {"single", "noisy-lane=glitches", 4.13},
                 {"single", "noisy-lane=burst", 1},
                 {"single", "timing-mismatch=-20", 0.8}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        recording taken = record_fault(cases[i].layout, "vesa-24", cases[i].fault);
        require(fabs(taken.bit - cases[i].ticks_per_nominal_bit) < 1e-9, cases[i].fault);
        discard(&taken);
    }
}

Test(source_fault, the_clock_stops_once_in_mid_frame)
{
    recording taken = record_fault("single", "vesa-24", "lock-lost=50");
    tap port = tap_port(&taken, 0, 4);
    int stops = 0;
    for (size_t word = 0; word < port.words; word++) {
        int64_t gap = rise_of(&port, word + 1) - rise_of(&port, word);
        stops += gap > 7;
        require(gap <= 7 || (llabs(gap - 50 * 7) <= 7 && slot_of(&port, word - 1, 2, DE_SLOT)),
                "the stop's length or place");
    }
    cr_assert_eq(stops, 1);
    discard(&taken);
}

static void check_refusal(const emu_source_options *options, const char *message)
{
    capture *source;
    lvds_error error = {0};
    require(emu_source_open(&source, options, &error) == LVDS_ERR_USAGE && !source, message);
    assert_contains(error.message, message);
}

Test(source_fault, bad_arguments_say_what_would_do)
{
    static const char *const cases[][2] = {
        {"bogus", "lock-lost"},
        {"inverted-pair=p1_d0", "p0_d3"},
        {"dead-lane=", "no channel"},
        {"lane-order=0012", "once each"},
        {"lane-order=01234", "0 to 3"},
        {"port-order", "only one port"},
        {"duplicate-port", "only one port"},
        {"mapping-mismatch=vesa-24", "own map"},
        {"depth-mismatch=8", "jeida-18"},
        {"stuck-bit=G8", "0 to 7"},
        {"stuck-bit=G1:2", ":0 or :1"},
        {"late-bit=DE", "no colour bit"},
        {"de-polarity=1", "no argument"},
        {"unstable-timing=nan", "from 1 to"},
        {"skew=left-right", "by lane"},
        {"lock-lost=3x", "a number"},
        {"layout-mismatch", "only one port"},
        {"bit-order=G4", "G4:G5"},
        {"bit-order=G4:G9", "0 to 7"},
        {"bit-order=G4:g4", "itself"},
        {"word-rotation=0.5", "whole number"},
        {"dead-lane=p1", "no channel"},
        {"noisy-lane=hum", "glitches"},
        {"noisy-lane=glitches:p1_d0", "no channel"},
        {"noisy-lane=burst:0", "from 1 to"},
        {"unprobed-lane=4", "0 to 3"},
        {"timing-mismatch=vs", "no-vsync"},
        {"mode-change=32x4", "smaller than 16x4"},
        {"mode-change=16x4", "smaller than 16x4"},
        {"mode-change=8x2z", "WxH"},
        {"no-video=1", "expected syncs"},
    };
    emu_source_options options = small_link("single", "vesa-24", 16, 4);
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        options.faults[0] = cases[i][0];
        check_refusal(&options, cases[i][1]);
    }
}

Test(source_fault, impossible_links_are_refused)
{
    emu_source_options options = small_link("quad", "vesa-24", 18, 4);
    check_refusal(&options, "cannot be shared among the 4 ports");
    options = small_link("single", "vesa-24", 16, 4);
    options.jitter_ps = PROBE_BIT_PS / 2;
    check_refusal(&options, "jitter");
    options.jitter_ps = 0;
    options.lane_skew_ps[0][2] = NAN;
    check_refusal(&options, "lane skew");
    options.timing.htotal = 16;
    check_refusal(&options, "no blanking");
    options = small_link("single", "vesa-24", 16, 4);
    options.pattern = "plaid";
    check_refusal(&options, "diagonals");
}
