/* An FPGA's words, in every arrangement of a bus's bits. */
#include <stdint.h>
#include <stdio.h>

#include "lvds/util.h"
#include "tests/support/support.h"

enum { SLOTS = 7, WIRES = 5, WIDEST = 160 };

typedef struct probes {
    const char *layout;
    int ports;
    int lanes, width; /* of each bus */
    int stride;       /* from one lane's bits to the next's; 1 for SelectIO order */
    int offset;       /* unused bits at the low end */
    bool lowest_first, descending, no_clock;
    int slip;
    const char *name; /* of every bus, instead of one each */
} probes;

static void write_bus(FILE *file, const probes *p, const uint8_t *samples, int first_lane)
{
    size_t unit = (size_t)(p->ports * WIRES + 7) / 8;
    char bits[WIDEST + 1] = "";
    memset(bits, '0', (size_t)p->width);
    for (int i = 0; i < p->lanes; i++) {
        int lane = first_lane + (p->descending ? p->lanes - 1 - i : i);
        int wire = p->no_clock ? lane / (WIRES - 1) * WIRES + lane % (WIRES - 1) + 1 : lane;
        for (int slot = 0; slot < SLOTS; slot++) {
            int place = p->lowest_first ? slot : SLOTS - 1 - slot;
            int bit = p->offset + i * p->stride + place * (p->stride == 1 ? p->lanes : 1);
            int level = samples[(size_t)slot * unit + (size_t)wire / 8] >> wire % 8 & 1;
            bits[p->width - 1 - bit] = (char)('0' + level);
        }
    }
    fprintf(file, ",%s", bits);
}

/* Writes words.csv, and the picture that it carries as sent.ppm. */
static void write_words(const probes *p)
{
    run_ok(
        "for to in 'sent.bin --format raw --oversample 1' sent.lvds; do lvdsemu synth --layout %s "
        "--mapping vesa-24 --size 192x48 --frames 2 -o $to; done; lvdsemu decode sent.lvds -o "
        "sent.ppm",
        p->layout);
    size_t size, unit = (size_t)(p->ports * WIRES + 7) / 8;
    const uint8_t *samples = (const uint8_t *)slurp(scratch("sent.bin"), &size);
    int buses = p->ports * (WIRES - p->no_clock) / p->lanes;
    FILE *file = fopen(scratch("words.csv"), "w");
    fputs("Sample in Buffer,Sample in Window,TRIGGER", file);
    for (int b = 0; b < buses; b++)
        fprintf(file, ",%s[%d:0]", p->name ? p->name : text("rx%d", b), p->width - 1);
    fputs("\nRadix - UNSIGNED,UNSIGNED,UNSIGNED", file);
    for (int b = 0; b < buses; b++)
        fputs(",BINARY", file);
    for (size_t word = 0; word + 1 < size / unit / SLOTS; word++) {
        fprintf(file, "\n%zu,%zu,0", word, word);
        for (int b = 0; b < buses; b++)
            write_bus(file, p, samples + (word * SLOTS + (size_t)p->slip) * unit, b * p->lanes);
    }
    fputs("\n", file);
    fclose(file);
}

static void assert_decodes(const char *input)
{
    run_ok("rm -f got.ppm; lvdsemu decode %s -o got.ppm && cmp got.ppm sent.ppm", input);
}

Test(e2e_words, decode_paste_back_and_convert_in_every_arrangement, .timeout = 240)
{
    const probes cases[] = {
        {"single", 1, 1, 7, 7, .lowest_first = true},
        {"single", 1, 1, 7, 7, .lowest_first = true, .no_clock = true, .slip = 3},
        {"single", 1, 1, 8, 7, .slip = 2},
        {"single", 1, 1, 8, 7, .offset = 1, .lowest_first = true},
        {"single", 1, 1, 7, 7, .name = "same"},
        {"single", 1, 5, 35, 7, .name = "Größe"},
        {"single", 1, 4, 32, 7, .no_clock = true, .descending = true},
        {"single", 1, 4, 32, 8, .no_clock = true, .slip = 5},
        {"single", 1, 4, 28, 1, .no_clock = true, .lowest_first = true},
        {"single", 1, 5, 35, 1, .descending = true, .slip = 4},
        {"dual", 2, 4, 32, 1, .no_clock = true, .lowest_first = true},
        {"split", 2, 10, 70, 1, .lowest_first = true, .slip = 1},
        {"quad", 4, 5, 40, 7, .lowest_first = true},
        {"quad-interleaved", 4, 20, 140, 1, .lowest_first = true, .slip = 6}};
    for (size_t i = 0; i < LVDS_COUNT(cases); i += CASE_STEP) {
        write_words(&cases[i]);
        run_ok("echo case %zu; lvdsemu info words.csv --json | tr -d ' \\n\\t' | grep "
               "'\"findings\":\\[\\]'",
               i);
        assert_decodes("words.csv");
        const char *flags =
            run_ok("lvdsemu info words.csv | sed -n 's/^Flags *//p' | tr -d '\\n'").out;
        assert_decodes(text("words.csv %s", flags));
        run_ok("lvdsemu convert words.csv -o words.lvds");
        assert_decodes("words.lvds");
    }
}

Test(e2e_words, a_slice_selects_and_reverses_as_written)
{
    write_words(&(probes){"single", 1, 4, 32, 7, 2, .lowest_first = true, .no_clock = true});
    assert_decodes("words.csv --port 'none,rx0[2:8],rx0[9:15],rx0[16:22],rx0[23:29]'");
    assert_decodes("words.csv --port '0[2..8],0[9..15],0[16..22],0[23..29]'");
    assert_contains(
        run_ok("lvdsemu info words.csv --port 'none,rx0[8:2],rx0[15:9],rx0[22:16],rx0[29:23]'").out,
        "bit-order");
    outcome wrong = run("lvdsemu info words.csv --port 'none,rx0[2:9],rx0[9:15],rx0[16:22]'");
    cr_assert_eq(wrong.status, 2);
    assert_contains(wrong.err, "rx0[2:9] is not seven bits of the bus rx0[31:0]");
}

Test(e2e_words, counters_are_no_link, .timeout = 240)
{
    static const int widths[] = {7, 8, 10, 14, 16, 21, 24, 28, 32}, strides[] = {1, 1, 2, 3, 4, 7};
    for (unsigned seed = 0; seed < 48; seed += CASE_STEP) {
        int width = widths[seed % LVDS_COUNT(widths)], buses = width < 14 ? 4 : 1 + (int)seed % 3;
        unsigned stride = (unsigned)strides[seed / 2 % LVDS_COUNT(strides)];
        unsigned modulus = width < 14 ? 100 + seed % 29 : 128 + seed * 37 % 700;
        FILE *file = fopen(scratch("counters.csv"), "w");
        fputs("Sample in Buffer,Sample in Window,TRIGGER", file);
        for (int b = 0; b < buses; b++)
            fprintf(file, ",n%d[%d:0]", b, width - 1);
        fprintf(file, "\nRadix - UNSIGNED,UNSIGNED,UNSIGNED%.*s\n", 9 * buses,
                ",UNSIGNED,UNSIGNED,UNSIGNED,UNSIGNED");
        for (unsigned i = 0; i < 8000; i++) {
            unsigned x = i * stride % modulus, y = i * stride / modulus % 40;
            unsigned values[] = {buses == 1 && seed % 2 ? y << 10 | x : x, y, i / 3 % 90, i % 128};
            fprintf(file, "%u,%u,0", i, i);
            for (int b = 0; b < buses; b++)
                fprintf(file, ",%u", values[b] % (1u << LVDS_MIN(width, 31)));
            fputs("\n", file);
        }
        fclose(file);
        outcome decoded = run("lvdsemu decode counters.csv -o counters.ppm");
        cr_assert_eq(decoded.status, 3, "seed %u: %s", seed, decoded.err);
        assert_contains(decoded.err, "no link");
    }
}
