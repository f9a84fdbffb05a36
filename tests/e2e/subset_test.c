/* Captures of only some of a link's wires, and stitching. The wires are drawn here, by a
 * transmitter that shares nothing with the synthesiser, and are named as an oscilloscope names
 * them. */
#include <cJSON.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(subset, .timeout = 300);

enum { WORDS = 64, HTOTAL = 88, HEIGHT = 16, VTOTAL = 22, FRAME = HTOTAL * VTOTAL, CLOCK = 9 };

#define BIT_PS (1e6 / 65 / 7)

/* A vesa-24 link. */
typedef struct bench {
    const char *wires; /* "0c 02": port 0's clock, and its lane 2 */
    int ports;         /* 0 for one */
    bool halves;       /* the ports are left and right, and each has DE */
    double skew;       /* clocks by which port 1 is late */
    int first, frames; /* the first word, and how long the capture is; 0 for 2.5 frames */
    int changed_line;  /* if not 0, this line has another blue */
    int more_porch;
} bench;

static unsigned level_at(int x, int y, int colour)
{
    uint64_t seed = (uint64_t)(y * 1000 + x) * 3 + (uint64_t)colour;
    double wave = sin(x * (0.021 + 0.011 * colour) + y * 0.05 * (colour - 0.7) + 2 * colour);
    return (unsigned)(126 + 120 * wave) + lvds_random(&seed) % 3;
}

static int column_of(const bench *b, int port, int word)
{
    return b->halves ? port * WORDS + word : word * LVDS_MAX(b->ports, 1) + port;
}

/* The first bit on the wire is the highest. */
static unsigned word_of(const bench *b, int port, int lane, int word)
{
    int htotal = HTOTAL + b->more_porch, x = word % htotal, y = word / htotal % VTOTAL;
    unsigned de = x < WORDS && y < HEIGHT, hs = x < 70 || x >= 78, vs = y != 18 && y != 19, rgb[3];
    for (int colour = 0; colour < 3; colour++)
        rgb[colour] = de * level_at(column_of(b, port, x), y, colour);
    unsigned r = rgb[0], g = rgb[1], blue = rgb[2] ^ (de && y && y == b->changed_line ? 0x20 : 0);
    unsigned controls = port == 0 || b->halves ? de << 6 | vs << 5 | hs << 4 : 0;
    unsigned words[] = {(g & 1) << 6 | (r & 63), (blue & 3) << 5 | (g >> 1 & 31),
                        controls | (blue >> 2 & 15), blue >> 6 << 4 | g >> 6 << 2 | r >> 6};
    return lane == CLOCK ? 0x63 : words[lane];
}

typedef struct change {
    long ps;
    int channel, level;
} change;

static int by_time(const void *a, const void *b)
{
    return (int)(((const change *)a)->ps - ((const change *)b)->ps);
}

/* Every edge is up to 150 ps out. */
static void capture(const char *name, bench b)
{
    int count = ((int)strlen(b.wires) + 1) / 3,
        words = b.frames ? b.frames * FRAME + 300 : 5 * FRAME / 2;
    change *changes = calloc((size_t)count * 7 * words, sizeof *changes), *next = changes;
    FILE *file = fopen(scratch(name), "w");
    uint64_t seed = 1;
    fputs("$timescale 1ps $end\n", file);
    for (int c = 0; c < count; c++) {
        int port = b.wires[3 * c] - '0',
            lane = b.wires[3 * c + 1] == 'c' ? CLOCK : b.wires[3 * c + 1] - '0';
        fprintf(file, "$var wire 1 %c CH%d $end\n", 'a' + c, c + 1);
        for (int bit = 0, last = -1; bit < 7 * words; bit++) {
            int level =
                (int)word_of(&b, port, lane, FRAME / 2 + b.first + bit / 7) >> (6 - bit % 7) & 1;
            double ps =
                (bit + 7 * (8 + port * b.skew)) * BIT_PS + 300 * (lvds_random_unit(&seed) - 0.5);
            if (level != last)
                *next++ = (change){bit ? lround(ps) : 0, c, last = level};
        }
    }
    qsort(changes, (size_t)(next - changes), sizeof *changes, by_time);
    fputs("$enddefinitions $end\n", file);
    for (const change *it = changes; it < next; it++)
        fprintf(file, "#%ld\n%d%c\n", it->ps, it->level, 'a' + it->channel);
    fclose(file);
    free(changes);
}

static cJSON *root;

static void release(void)
{
    cJSON_Delete(root);
}

static void inspect(const char *arguments)
{
    if (!root)
        atexit(release);
    release();
    root = cJSON_Parse(run_ok("lvdsemu info %s --json", arguments).out);
}

static cJSON *item(const char *object, const char *key)
{
    return cJSON_GetObjectItem(cJSON_GetObjectItem(root, object), key);
}

static void assert_json(const cJSON *value, const char *expected)
{
    char *printed = cJSON_PrintUnformatted(value);
    cr_assert_not_null(printed, "nothing, where %s was expected", expected);
    for (char *c = printed; *c; c++)
        if (*c == '"')
            *c = '\'';
    cr_assert_str_eq(printed, expected);
    free(printed);
}

static void assert_findings(const char *expected)
{
    char ids[256] = "";
    cJSON *finding;
    cJSON_ArrayForEach(finding, cJSON_GetObjectItem(root, "findings")) lvds_append(
        ids, sizeof ids, "%s%s", *ids ? " " : "", cJSON_GetObjectItem(finding, "id")->valuestring);
    cr_assert_str_eq(ids, expected);
}

static void assert_near(const char *object, const char *key, double value, double tolerance)
{
    double got = cJSON_GetNumberValue(item(object, key));
    cr_assert(fabs(got - value) <= tolerance, "%s is %g, not %g", key, got, value);
}

/* `lanes` has a bit for each lane whose bits must be exact. The others must be 0. */
static void assert_picture(const char *arguments, int width, unsigned lanes)
{
    static const uint8_t masks[4][3] = {
        {0x3f, 1, 0}, {0, 0x3e, 3}, {0, 0, 0x3c}, {0xc0, 0xc0, 0xc0}};
    size_t size;
    run_ok("rm -f a.rgb; lvdsemu decode %s --frames 1 -o a.rgb", arguments);
    const uint8_t *rgb = (const uint8_t *)slurp(scratch("a.rgb"), &size);
    cr_assert_eq(size, 3u * width * HEIGHT, "%s", arguments);
    for (int i = 0; i < (int)size; i++) {
        unsigned mask = 0;
        for (int lane = 0; lane < 4; lane++)
            mask |= lanes >> lane & 1 ? masks[lane][i % 3] : 0;
        cr_assert_eq(rgb[i], level_at(i / 3 % width, i / 3 / width, i % 3) & mask, "%s: byte %d",
                     arguments, i);
    }
}

static void assert_whole_timing(void)
{
    static const struct {
        const char *key;
        int value;
    } counts[] = {{"hactive", WORDS},  {"hfront", 6}, {"hsync", 8}, {"htotal", HTOTAL},
                  {"vactive", HEIGHT}, {"vfront", 2}, {"vsync", 2}, {"vtotal", VTOTAL}};
    for (size_t i = 0; i < LVDS_COUNT(counts); i++)
        assert_near("timing", counts[i].key, counts[i].value, 0);
    assert_near("link", "clock_hz", 65e6, 1e3);
}

Test(subset, the_de_lane_gives_the_whole_timing_with_or_without_the_clock)
{
    capture("a.vcd", (bench){"0c 02"});
    inspect("a.vcd");
    assert_whole_timing();
    assert_json(item("link", "ports"), "[{'clock':'CH1','lanes':[null,null,'CH2',null]}]");
    assert_findings("unprobed-lane");
    capture("a.vcd", (bench){"02"});
    inspect("a.vcd");
    assert_whole_timing();
    assert_json(item("link", "ports"), "[{'clock':null,'lanes':[null,null,'CH1',null]}]");
    assert_json(item("skew", "lanes_ps"), "[[null,null,null,null]]");
    assert_findings("unprobed-lane");
}

Test(subset, check_holds_the_de_lane_against_the_panel_and_passes_nothing_that_needs_the_clock)
{
    capture("a.vcd", (bench){"02"});
    outcome result = run("lvdsemu check a.vcd --panel itxg77 | tr -s ' '");
    assert_contains(result.out, "\nclock pass 65");
    assert_contains(result.out, "\nhactive FAIL 64 1024");
    assert_contains(result.out, "\nsetup unmeasurable");
    assert_contains(result.out, "\njitter unmeasurable");
    assert_contains(result.out, "the clock pair was not probed");
}

Test(subset, four_lanes_without_a_clock_give_the_exact_picture)
{
    capture("a.vcd", (bench){"03 01 02 00"});
    inspect("a.vcd");
    assert_findings("");
    assert_json(cJSON_GetObjectItem(item("link", "probe_next"), "lane"), "null");
    assert_picture("a.vcd", WORDS, 0xf);
    assert_picture(text("a.vcd %s", item("link", "flags")->valuestring), WORDS, 0xf);
    run_ok("lvdsemu convert a.vcd --rate 1.5G -o a.sr");
    assert_picture("a.sr", WORDS, 0xf);
    run_ok("lvdsemu convert a.vcd -o a.lvds");
    assert_picture("a.lvds", WORDS, 0xf);
    inspect("a.lvds");
    assert_json(cJSON_GetObjectItem(item("link", "ports")->child, "clock"), "null");
}

Test(subset, some_lanes_give_their_bits_and_no_fault_of_the_board)
{
    static const struct {
        const char *wires, *lanes, *next;
        unsigned set;
    } cases[] = {{"0c 00 02 03", "['CH2',null,'CH3','CH4']", "1", 0xd},
                 {"03 02 0c 01", "[null,'CH4','CH2','CH1']", "0", 0xe},
                 {"0c 02 03", "[null,null,'CH2','CH3']", "1", 0xc}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        capture("a.vcd", (bench){cases[i].wires});
        inspect("a.vcd");
        assert_json(cJSON_GetObjectItem(item("link", "ports")->child, "lanes"), cases[i].lanes);
        assert_json(cJSON_GetObjectItem(item("link", "probe_next"), "lane"), cases[i].next);
        assert_findings("unprobed-lane");
        assert_picture("a.vcd", WORDS, cases[i].set);
    }
}

Test(subset, none_stands_for_any_wire_in_a_port_and_in_a_recording)
{
    capture("a.vcd", (bench){"0c 01 02 03"});
    assert_picture("a.vcd --port CH1,none,CH2,CH3,CH4", WORDS, 0xe);
    assert_picture("a.vcd --port none,none,none,CH3,CH4", WORDS, 0xc);
    run_ok("lvdsemu convert a.vcd -o a.lvds");
    inspect("a.lvds");
    assert_findings("unprobed-lane");
    assert_picture("a.lvds", WORDS, 0xe);
    assert_contains(run_ok("lvdsemu info a.vcd --port CH1,none,CH3,CH2,CH4").out,
                    "--port CH1,none,CH2,CH3,CH4");
    cr_assert_eq(run("lvdsemu info a.vcd --port CH1,none,none,none").status, 2);
}

Test(subset, the_input_in_a_channels_label_is_no_port)
{
    capture("a.vcd", (bench){"0c 00 02 03"});
    run_ok("sed -i 's/CH1/CH1_clk/; s/CH2/CH2_d0/; s/CH3/CH3_d2/; s/CH4/CH4_d3/' a.vcd");
    assert_picture("a.vcd", WORDS, 0xd);
}

Test(subset, lanes_without_de_give_the_line_length_and_nothing_else)
{
    static const char *const subsets[] = {"0c 00 01 03", "0c 01", "00 01"};
    for (size_t i = 0; i < LVDS_COUNT(subsets); i++) {
        capture("a.vcd", (bench){subsets[i]});
        inspect("a.vcd");
        assert_near("timing", "htotal", HTOTAL, 0);
        assert_near("link", "clock_hz", 65e6, 1e4);
        assert_json(item("timing", "hactive"), "null");
        assert_json(item("timing", "vtotal"), "null");
        assert_json(cJSON_GetObjectItem(item("link", "probe_next"), "lane"), "2");
        assert_findings("unprobed-lane");
    }
    outcome result = run("lvdsemu decode a.vcd -o a.png");
    cr_assert_eq(result.status, 3);
    assert_contains(result.err, "the lane with DE was not probed");
}

Test(subset, two_de_lanes_give_the_skew_between_the_halves)
{
    static const char *const subsets[] = {"0c 02 1c 12", "0c 02 12", "02 12"};
    static const double skews[] = {0.37, -2.61, 4.5};
    for (size_t i = 0; i < LVDS_COUNT(subsets) * LVDS_COUNT(skews); i++) {
        capture("a.vcd", (bench){subsets[i / 3], 2, true, skews[i % 3], .frames = 1});
        inspect(i % 2 ? "a.vcd" : "a.vcd --layout quad");
        assert_near("skew", "left_right_clocks", skews[i % 3], 0.005);
        assert_near("timing", "hactive", (i % 2 ? 2 : 4) * WORDS, 0);
        assert_json(item("skew", "even_odd_ns"), i % 2 ? "null" : "[null,null]");
        assert_findings(skews[i % 3] > 4 ? "unprobed-lane skew" : "unprobed-lane");
    }
}

Test(subset, with_the_quad_panel_two_de_lanes_need_no_other_flag)
{
    run_ok("lvdsemu synth --size 2048x12 --select p0_d2,p2_d2 --skew-lr 1.3 -o a.sr");
    inspect("a.sr --panel itqx20h");
    assert_json(item("link", "layout"), "'quad'");
    assert_near("skew", "left_right_clocks", 1.3, 0.01);
    assert_near("timing", "hactive", 2048, 0);
}

/* Seven ticks to a period, and bursts that recur, are not enough. */
Test(subset, counters_and_serial_ports_without_a_clock_are_no_link)
{
    for (int kind = 0; kind < 3; kind++) {
        FILE *file = fopen(scratch("a.csv"), "w");
        uint64_t seed = 1, byte = 0;
        fputs("time,CH1,CH2,CH3\n", file);
        for (int tick = 0; tick < 40000; tick++) {
            int word = tick / 7, frame = tick % 700;
            byte = frame % 10 ? byte : (lvds_random(&seed) & 255) << 1 | 512;
            int bits[3][3] = {{tick % 7 & 1, tick % 7 >> 2, word >> 5 & 1},
                              {frame > 500 || byte >> frame % 10 & 1, 0, 0},
                              {word >> tick % 7 & 1, word >> (7 + tick % 7) & 1, 0}};
            fprintf(file, "%de-8,%d,%d,%d\n", tick, bits[kind][0], bits[kind][1], bits[kind][2]);
        }
        fclose(file);
        inspect("a.csv");
        assert_json(cJSON_GetObjectItem(root, "link"), "null");
    }
}

Test(subset, other_peoples_transmitters_decode_without_their_clocks)
{
    static const char *const links[] = {"single24-vesa-a", "dual18-a"};
    for (size_t i = 0; i < LVDS_COUNT(links); i++) {
        const char *folder = shared_data(text("links/%s", links[i]));
        char lanes[512] = "";
        cJSON *port, *lane;
        inspect(text("%s/capture.vcd", folder));
        cJSON_ArrayForEach(port, item("link", "ports"))
            cJSON_ArrayForEach(lane, cJSON_GetObjectItem(port, "lanes"))
                lvds_append(lanes, sizeof lanes, "%s%s", *lanes ? "," : "", lane->valuestring);
        run_ok("lvdsemu convert %s/capture.vcd --select '%s' -o a.vcd && rm -f a.ppm && "
               "lvdsemu decode a.vcd -o a.ppm && cmp a.ppm %s/frame0.ppm",
               folder, lanes, folder);
    }
}

/* A matched line of 20 ns, which is 1.3 clocks, makes the right half from the left. */
Test(subset, a_circuit_simulated_by_ngspice_gives_each_kind_of_subset)
{
    need_program("ngspice");
    scratch_text("link.cir", slurp("emu/examples/spice/link.cir", NULL));
    run_ok("sed -i 's/height = 10/height = 6/; s/^.save.*/Tright d2 0 right 0 Z0 = 50 TD = 20n "
           "REL = 10 ABS = 10\\nRright right 0 50\\n& v(right)/' link.cir && "
           "ngspice -b -r link.raw link.cir && lvdsemu convert link.raw -o a.vcd --select "
           "'v(d0),v(d1),v(d2)' && lvdsemu decode a.vcd -o a.rgb");
    const uint8_t *rgb = (const uint8_t *)slurp(scratch("a.rgb"), NULL);
    for (int i = 0; i < 32 * 6; i++)
        cr_assert(rgb[3 * i] >> 2 == i % 32 * 2 && rgb[3 * i + 1] >> 2 == i % 32 + i / 32 * 3);
    static const char *const ports[] = {"none,none,none,v(d2)", "v(clk),v(d0),none,v(d2)",
                                        "v(clk),v(d0),v(d1),none"};
    for (size_t i = 0; i < LVDS_COUNT(ports); i++) {
        inspect(text("link.raw --port '%s'", ports[i]));
        assert_near("timing", "htotal", 44, 0);
        assert_findings("unprobed-lane");
    }
    run_ok("lvdsemu convert link.raw -o b.vcd --select 'v(d2),v(right)'");
    inspect("b.vcd --layout split");
    assert_near("skew", "left_right_clocks", 1.3, 0.01);
}

Test(subset, two_passes_give_a_24_bit_link)
{
    capture("a.vcd", (bench){"0c 02 03 00"});
    capture("b.vcd", (bench){"01 02", .first = 777, .frames = 1});
    assert_contains(run_ok("lvdsemu stitch a.vcd b.vcd -o a.lvds").err, "lane 1: CH1 of b.vcd");
    inspect("a.lvds");
    assert_whole_timing();
    assert_findings("");
    assert_picture("a.lvds", WORDS, 0xf);
}

Test(subset, four_passes_give_a_dual_link_with_no_skew)
{
    static const char *const passes[] = {"0c 02 00 01", "0c 02 03 10", "0c 02 11 12", "0c 02 13"};
    for (int i = 0; i < 4; i++)
        capture(text("%d.vcd", i), (bench){passes[i], 2, .first = 531 * i, .frames = i ? 1 : 2});
    outcome three = run_ok("lvdsemu stitch 0.vcd 1.vcd 2.vcd -o a.lvds");
    assert_contains(three.err, "port 1, lane 3: still missing");
    run_ok("lvdsemu stitch 0.vcd 1.vcd 2.vcd 3.vcd -o b.lvds");
    inspect("b.lvds");
    assert_findings("");
    assert_json(item("skew", "even_odd_ns"), "[null]");
    assert_picture("b.lvds", 2 * WORDS, 0xf);
}

Test(subset, stitch_refuses_passes_that_differ_and_writes_nothing)
{
    static const struct {
        bench second;
        const char *message;
    } cases[] = {
        {{"0c 02 03", .changed_line = 5}, "CH2 of b.vcd is not CH2 of a.vcd at line 5, clock 0"},
        {{"0c 02 03", .more_porch = 2}, "htotal is 88 clocks in a.vcd, but 90 in b.vcd"},
        {{"0c 01 03"}, "Every pass needs the lane with DE"}};
    capture("a.vcd", (bench){"0c 02 00 01"});
    for (size_t i = 0; i < LVDS_COUNT(cases); i++) {
        capture("b.vcd", cases[i].second);
        outcome result = run("lvdsemu stitch a.vcd b.vcd -o a.lvds");
        cr_assert_eq(result.status, 3);
        assert_contains(result.err, cases[i].message);
        run_ok("! ls a.lvds*");
    }
    run_ok(
        "lvdsemu synth --size 64x16 --layout single --frames 2 --select p0_clk,p0_d2 -o moving.sr");
    assert_contains(run("lvdsemu stitch moving.sr moving.sr -o a.lvds").err,
                    "the picture is not still");
    cr_assert_eq(run("lvdsemu stitch a.vcd -o a.lvds").status, 2);
}
