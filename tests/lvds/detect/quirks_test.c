/* What real transmitters do, from a model that shares no code with the source. */
#include <stdio.h>

#include "lvds/map.h"
#include "lvds/util.h"
#include "tests/support/support.h"

TestSuite(quirks, .timeout = 240);

enum {
    CLOCK_3_HIGH = 1 << 0,
    CLOCK_EVEN = 1 << 1,
    CLOCK_LATE = 1 << 2,
    NO_SYNCS = 1 << 3,
    HS_FILLS = 1 << 4,
    HS_BRIEF = 1 << 5,
    UNBLANKED = 1 << 6,
    SPARE_ONE = 1 << 7,
    SPARE_DE = 1 << 8,
    ODD_GARBAGE = 1 << 9,
    ODD_DE_EARLY = 1 << 10,
    DUPLICATED = 1 << 11,
    SPARE_LANE = 1 << 12,
    WHOLE_DESIGN = 1 << 13,
    NAMELESS = 1 << 14,
    BARS = 1 << 15,
};

enum { WIDTH = 96, HEIGHT = 30, HBLANK = 14, VBLANK = 5, FILLERS = 3000, MOST_WIRES = 4096 };

typedef struct design {
    const char *map;
    int ports;
    unsigned quirks;
    const char *finding; /* NULL for none */
} design;

/* A gradient with noise in its low bits and squares of pure noise, in ten bits. */
static unsigned colour(const design *d, int x, int y, int c)
{
    uint64_t seed = ((uint64_t)y * 256 + x) * 3 + c;
    unsigned noise = (unsigned)lvds_random(&seed) & 1023;
    int ramps[3] = {x * 7 + y, y * 24 + x, 900 - x * 4 - y * 9};
    if (d->quirks & BARS)
        return (7 - x * 8 / WIDTH) >> c & 1 ? 1023 : 0;
    return (x / 7 + 2 * (y / 7)) % 5 == 0 ? noise : (unsigned)ramps[c] + noise % 32;
}

static int htotal(const design *d)
{
    return WIDTH / d->ports + HBLANK;
}

static bool slot_level(const design *d, lvds_slot slot, int port, int word)
{
    bool is_control = slot.role > LVDS_BLUE;
    word += port && d->quirks & ODD_DE_EARLY && is_control;
    int x = word % htotal(d), y = word / htotal(d) % (HEIGHT + VBLANK), active = WIDTH / d->ports;
    bool de = x < active && y < HEIGHT;
    uint64_t seed = (uint64_t)word * 8 + slot.role;
    if (!is_control)
        return (de || d->quirks & UNBLANKED) &&
               colour(d, x * d->ports + port, y, slot.role) >>
                       (10 - lvds_map_find(d->map)->depth + slot.bit) &
                   1;
    if (slot.role == LVDS_SPARE)
        return d->quirks & SPARE_DE ? de : d->quirks & SPARE_ONE;
    if (port && d->quirks & ODD_GARBAGE)
        return lvds_random(&seed) & 1;
    if (slot.role == LVDS_DE || d->quirks & NO_SYNCS)
        return slot.role == LVDS_DE && de;
    if (slot.role == LVDS_VS)
        return y != HEIGHT + 1;
    return d->quirks & HS_FILLS   ? x < active
           : d->quirks & HS_BRIEF ? x == active
                                  : (x - active) / 4 != 1;
}

typedef enum wire_kind {
    CLOCK,
    LANE,
    STAGE,
    PARALLEL,
    PIXEL_CLOCK,
    BIT_CLOCK,
    COUNTER,
    HIGH
} wire_kind;

typedef struct wire {
    const char *scope, *name;
    wire_kind kind;
    int port, lane, slot;
} wire;

/* Time is in half bits. */
static bool wire_level(const design *d, const wire *w, int time)
{
    const lvds_slot *slots = lvds_map_find(d->map)->slots[w->lane];
    int word = time / 14, slot = time / 2 % 7, since_rise = (time + 4) % 14;
    int high = d->quirks & CLOCK_3_HIGH ? 6 : d->quirks & CLOCK_EVEN ? 7 : 8;
    bool running = !(d->quirks & CLOCK_LATE) || word > 20 * htotal(d);
    switch (w->kind) {
    case CLOCK:
        return running && since_rise < high;
    case LANE:
    case STAGE:
        return running && slot + w->slot < 7 && slot_level(d, slots[slot + w->slot], w->port, word);
    case PARALLEL:
        return slot_level(d, slots[w->slot], w->port, word + 1);
    case PIXEL_CLOCK:
        return time % 14 < 7;
    case BIT_CLOCK:
        return time % 2 == 0;
    case COUNTER:
        return word >> w->slot & 1;
    default:
        return true;
    }
}

static int add_outputs(const design *d, const char *scope, const char *prefix, wire *wires)
{
    int count = 0, lanes = lvds_map_find(d->map)->lane_count;
    for (int port = 0; port < d->ports; port++) {
        wires[count++] = (wire){scope, text("%s%d_clk", prefix, port), CLOCK};
        for (int lane = 0; lane < lanes + !!(d->quirks & SPARE_LANE); lane++)
            wires[count++] = (wire){scope, text("%s%d_d [%d]", prefix, port, lane),
                                    lane < lanes ? LANE : HIGH, port, lane < lanes ? lane : 0};
    }
    return count;
}

static int add_innards(const design *d, wire *wires)
{
    int count = add_outputs(d, "serialiser", "q", wires);
    wires[count++] = (wire){NULL, "pixel_clk", PIXEL_CLOCK};
    wires[count++] = (wire){NULL, "clk_x7", BIT_CLOCK};
    for (int i = 0; i < d->ports * lvds_map_find(d->map)->lane_count * 7; i++) {
        int port = i / 7 % d->ports, lane = i / 7 / d->ports;
        wires[count++] = (wire){NULL, text("rgb [%d]", i), PARALLEL, port, lane, i % 7};
        wires[count++] =
            (wire){"serialiser", text("shift%d [%d]", i / 7, i % 7), STAGE, port, lane, i % 7};
    }
    for (int i = 0; i < FILLERS; i++)
        wires[count++] = (wire){"cpu", text("r%d", i), i < 120 ? COUNTER : HIGH, .slot = 3 + i % 8};
    return count;
}

static int list_wires(const design *d, wire *wires)
{
    int count = d->quirks & WHOLE_DESIGN ? add_innards(d, wires) : 0;
    count += add_outputs(d, NULL, "lcd", wires + count);
    if (d->quirks & DUPLICATED)
        count += add_outputs(d, NULL, "lcd1", wires + count);
    uint64_t seed = d->quirks;
    for (int i = 0; i < count && d->quirks & NAMELESS; i++) {
        int other = i + (int)(lvds_random(&seed) % (uint64_t)(count - i));
        wire chosen = wires[other];
        wires[other] = wires[i];
        wires[i] = chosen;
        wires[i].name = text("D%d", i);
    }
    return count;
}

/* From the middle of one frame to just past the end of the next. */
static void write_dump(const design *d)
{
    static wire wires[MOST_WIRES];
    static int levels[MOST_WIRES];
    int count = list_wires(d, wires), line = 14 * htotal(d);
    FILE *file = fopen(scratch("link.vcd"), "w");
    fputs("$timescale 1ns $end $scope module tb $end\n", file);
    for (int i = 0; i < count; i++) {
        if (wires[i].scope)
            fprintf(file, "$scope module %s $end ", wires[i].scope);
        fprintf(file, "$var wire 1 w%d %s $end%s\n", i, wires[i].name,
                wires[i].scope ? " $upscope $end" : "");
        levels[i] = -1;
    }
    fputs("$upscope $end $enddefinitions $end\n", file);
    for (int time = 11 * line + 101; time < (2 * (HEIGHT + VBLANK) + 2) * line; time++) {
        fprintf(file, "#%d\n", time);
        for (int i = 0; i < count; i++) {
            if (wires[i].kind >= COUNTER && levels[i] >= 0 && time % 112)
                continue;
            int level = wire_level(d, &wires[i], time);
            if (level != levels[i])
                fprintf(file, "%dw%d\n", level, i);
            levels[i] = level;
        }
    }
    fclose(file);
}

static void assert_decodes(const design *d)
{
    write_dump(d);
    run_ok("lvdsemu decode link.vcd -o - > frame.rgb");
    const char *json = run_ok("lvdsemu info --json link.vcd").out, *link = strstr(json, "\"link\"");
    const char *finding = strstr(link, "\"id\"");
    size_t size, wrong = 0;
    const uint8_t *rgb = (const uint8_t *)slurp(scratch("frame.rgb"), &size);
    for (int i = 0; i < 3 * WIDTH * HEIGHT && size == 3 * WIDTH * HEIGHT; i++) {
        unsigned top = colour(d, i / 3 % WIDTH, i / 3 / WIDTH, i % 3) >> 2;
        wrong += rgb[i] != (lvds_map_find(d->map)->depth == 6 ? (top & 0xfc) | top >> 6 : top);
    }
    cr_expect(size == 3 * WIDTH * HEIGHT && !wrong, "quirks %#x: %s", d->quirks, link);
    cr_expect(d->finding ? finding && strstr(finding, d->finding) : !finding, "quirks %#x: %s",
              d->quirks, finding);
}

Test(quirks, clocks_syncs_and_blanking_of_every_kind)
{
    static const design designs[] = {
        {"vesa-24", 1, CLOCK_3_HIGH},
        {"jeida-18", 1, CLOCK_3_HIGH | UNBLANKED | HS_FILLS | NAMELESS},
        {"jeida-24", 1, CLOCK_EVEN | SPARE_ONE | HS_BRIEF},
        {"vesa-24", 2, CLOCK_EVEN | NO_SYNCS | NAMELESS},
        {"vesa-24", 1, CLOCK_LATE | NO_SYNCS | UNBLANKED | SPARE_DE | NAMELESS},
        {"vesa-30", 1, SPARE_DE | HS_FILLS | NAMELESS},
        {"vesa-24", 1, BARS | SPARE_DE | NO_SYNCS},
        {"jeida-18", 2, BARS | UNBLANKED | HS_FILLS},
    };
    for (size_t i = 0; i < LVDS_COUNT(designs); i++)
        assert_decodes(&designs[i]);
}

Test(quirks, odd_ports_and_surplus_pins)
{
    static const design designs[] = {
        {"vesa-24", 2, ODD_GARBAGE | UNBLANKED},
        {"vesa-24", 2, ODD_GARBAGE | NAMELESS},
        {"jeida-24", 2, ODD_DE_EARLY, "\"skew\""},
        {"vesa-24", 1, DUPLICATED, "\"duplicate-port\""},
        {"jeida-18", 1, DUPLICATED | NAMELESS | UNBLANKED, "\"duplicate-port\""},
        {"jeida-18", 1, SPARE_LANE},
        {"jeida-18", 2, SPARE_LANE | NAMELESS},
    };
    for (size_t i = 0; i < LVDS_COUNT(designs); i++)
        assert_decodes(&designs[i]);
}

Test(quirks, the_link_is_found_in_a_whole_design)
{
    static const design designs[] = {
        {"vesa-24", 1, WHOLE_DESIGN | CLOCK_LATE | UNBLANKED},
        {"jeida-18", 2, WHOLE_DESIGN | CLOCK_EVEN},
        {"jeida-24", 1, WHOLE_DESIGN | BARS},
    };
    for (size_t i = 0; i < LVDS_COUNT(designs); i += CASE_STEP)
        assert_decodes(&designs[i]);
}

/* An FPGA's debug core exports one row of seven-bit words a clock. */
static void write_words(const design *d, int rotation)
{
    const lvds_map *map = lvds_map_find(d->map);
    FILE *file = fopen(scratch("words.csv"), "w");
    fputs("Sample in Buffer,Sample in Window,TRIGGER,c[6:0],d[6:0],a[6:0],b[6:0]\n"
          "Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX,HEX,HEX\n",
          file);
    for (int row = 0; row < 2 * (HEIGHT + VBLANK) * htotal(d) - 300; row++) {
        fprintf(file, "%d,%d,0", row, row);
        for (int column = 0; column < 4; column++) {
            unsigned word = 0;
            for (int bit = 7 * (row + 500) + rotation, n = 0; n < 7; n++, bit++)
                word = word << 1 | slot_level(d, map->slots[column ^ 2][bit % 7], 0, bit / 7);
            fprintf(file, ",%02x", word);
        }
        fputc('\n', file);
    }
    fclose(file);
}

Test(quirks, words_with_no_clock_lane_may_have_any_rotation)
{
    const design d = {"vesa-24", 1, 0};
    write_dump(&d);
    run_ok("lvdsemu decode link.vcd -o wires.ppm");
    for (int rotation = 0; rotation < 7; rotation++) {
        write_words(&d, rotation);
        run_ok("lvdsemu decode words.csv -o words.ppm && cmp words.ppm wires.ppm");
    }
}
