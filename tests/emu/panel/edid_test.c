#include <math.h>

#include "tests/emu/panel/helpers.h"

TestSuite(panel_edid, .timeout = 120);

#define XGA "65000 1024 24 136 160 768 3 6 29 N N"

typedef struct edid {
    uint8_t bytes[EMU_EDID_SIZE];
} edid;

static edid edid_of(const char *name)
{
    edid result;
    lvds_error error;
    emu_panel panel = load_panel(name);
    assert_ok(emu_export_edid(&panel, result.bytes, &error));
    return result;
}

static const char *saved(edid block)
{
    return scratch_bytes("edid.bin", block.bytes, sizeof block.bytes);
}

static const char *with_byte(size_t at, uint8_t value)
{
    edid block = edid_of("n150x4");
    block.bytes[at] = value;
    return saved(block);
}

static const char *hex(const uint8_t *bytes, size_t count, const char *format)
{
    char digits[1024] = "";
    for (size_t i = 0; i < count; i++)
        lvds_append(digits, sizeof digits, format, bytes[i]);
    return text("%s", digits);
}

/* `row_format` is given the row's bytes and then its offset. */
static const char *dump(edid block, size_t per_row, const char *row_format, const char *byte_format)
{
    char rows[4096] = "";
    for (size_t at = 0; at < EMU_EDID_SIZE; at += per_row)
        lvds_append(rows, sizeof rows, row_format, hex(block.bytes + at, per_row, byte_format),
                    (unsigned)at);
    return text("%s", rows);
}

Test(panel_edid, n150x4_has_the_data_sheets_bytes)
{
    static const struct {
        size_t at;
        const char *bytes;
    } sheet[] = {
        {0x00, "00ffffffffffff002494"},
        {0x0c, "0000000000000103801e17780a"},
        {0x23, "00000001010101010101010101010101010101"},
        {0x36, "64190040410026301888360030e410000018"},
        {0x5a, "000000fe004944546563680a202020202020"},
        {0x6c, "000000fe004e31353058340a20202020202000"},
    };
    edid block = edid_of("n150x4");
    for (size_t i = 0; i < LVDS_COUNT(sheet); i++)
        assert_same(hex(block.bytes + sheet[i].at, strlen(sheet[i].bytes) / 2, "%02x"),
                    sheet[i].bytes);
}

Test(panel_edid, edid_decode_reads_ours_and_we_read_its_report)
{
    need_program("edid-decode");
    const char *report = run_ok("edid-decode %s", saved(edid_of("n150x4"))).out;
    assert_contains(report, "Manufacturer: IDT");
    assert_contains(report, "1024x768    60.00");
    assert_contains(report, "Hfront   24 Hsync 136 Hback  160 Hpol N");
    cr_assert_null(strstr(report, "should be"), "%s", report);
    emu_panel panel = panel_from(report);
    assert_same(mode_of(&panel), XGA);
    assert_contains(run_ok("edid-decode %s", saved(edid_of("itsx93c"))).out, "'LVDS dual'");
}

Test(panel_edid, built_in_panels_come_back)
{
    for (size_t i = 0; emu_panel_builtin(i); i++) {
        emu_panel panel = load_panel(emu_panel_builtin(i));
        emu_panel again = load_panel(saved(edid_of(emu_panel_builtin(i))));
        assert_same(mode_of(&again), mode_of(&panel));
        assert_same(again.name, panel.name);
        assert_same(again.warning, "");
        cr_assert(emu_panel_layout(&again)->port_count == panel.layout->port_count &&
                  fabs(again.lcd.white[0] - panel.lcd.white[0]) < 0.001);
    }
}

Test(panel_edid, hex_dumps_are_read_in_their_usual_shapes)
{
    edid block = edid_of("n150x4");
    const char *const dumps[] = {
        dump(block, 16, "%s\r\n", "%02X "),
        dump(block, 128, "%s", "%02x"),
        dump(block, 16, "%2$08x  %1$s |..a:b=c.00 11|\n", "%02x "),
        dump(block, 16, "%2$08x: %1$s  beef\n", "%02x"),
        dump(block, 16, "[   2.5] (II) intel(0): \t%s\n", "%02x"),
        dump(block, 16, "[    2.5] \t[00] GOOD %s\n", "%02x "),
        text("uint8_t edid[128] = {\n%s};\n", dump(block, 8, "    %s// note: ab\n", "0x%02x, ")),
        text("HDMI-1 connected\n\tEDID:\n%sLVDS-1 connected primary\n\tEDID:\n%s\tscaling mode: "
             "Full\n",
             dump(edid_of("itqx20h"), 16, "\t\t%s\n", "%02x"), dump(block, 16, "\t\t%s\n", "%02x")),
    };
    for (size_t i = 0; i < LVDS_COUNT(dumps); i++) {
        emu_panel panel = panel_from(dumps[i]);
        assert_same(mode_of(&panel), XGA);
        assert_same(panel.warning, "");
    }
}

Test(panel_edid, a_bad_checksum_or_long_sync_is_a_warning)
{
    emu_panel panel = load_panel(with_byte(127, 0));
    assert_same(mode_of(&panel), XGA);
    assert_contains(panel.warning, "byte 127: the EDID's checksum is 0x00");
    panel = load_panel(with_byte(0x41, 0x10));
    assert_same(mode_of(&panel), "65000 1024 24 296 0 768 3 6 29 N N");
    assert_contains(panel.warning, "a sync of 392 runs past its blanking");
}

Test(panel_edid, mistakes_name_their_byte_or_line)
{
    edid block = edid_of("n150x4");
    assert_refused(scratch_bytes("cut", block.bytes, 100), LVDS_ERR_INPUT,
                   "byte 100: the EDID is cut");
    assert_refused(with_byte(3, 0), LVDS_ERR_INPUT, "byte 3 is 0x00");
    assert_refused(with_byte(0x12, 2), LVDS_ERR_INPUT, "byte 18: the EDID's version is 2");
    assert_refused(with_byte(0x47, 0x98), LVDS_ERR_INPUT, "byte 54 (0x36): the mode is interlaced");
    assert_refused(with_byte(0x41, 0xc0), LVDS_ERR_INPUT, "byte 54 (0x36): a front porch of 792");
    const char *good = dump(block, 16, "%s\n", "%02x ");
    const spoiling cases[] = {
        {"64 19", "64 1g", "line 4: expected byte 55 of the EDID as two hex digits, not \"1g\""},
        {"64 19 ", "64 ", "line 8: the dump ends after 127 bytes"},
        {"64 19", "00 00", "line 1: byte 54 (0x36): the EDID has no detailed timing"},
    };
    assert_spoilings(good, cases, LVDS_COUNT(cases));
}

Test(panel_edid, a_mode_that_it_cannot_hold_is_not_written)
{
    edid block;
    lvds_error error;
    emu_panel panel = load_panel("65 1024 1048 1184 1344 768 868 877 906");
    cr_assert_eq(emu_export_edid(&panel, block.bytes, &error), LVDS_ERR_LIMIT);
    assert_contains(error.message, "vfront is 100, but an EDID holds at most 63");
}

Test(panel_edid, real_ones_give_their_timings)
{
    char *rest = strchr(slurp(shared_data("edid/EXPECTED.tsv"), NULL), '\n');
    int count = 0;
    for (char *line; (line = strsep(&rest, "\n"));) {
        const char *file = strsep(&line, "\t");
        if (!line)
            continue;
        for (char *tab = line; (tab = strchr(tab, '\t'));)
            *tab = ' ';
        emu_panel panel = load_panel(shared_data(text("edid/%s", file)));
        const char *mode = mode_of(&panel);
        assert_same(mode, text("%.*s", (int)strlen(mode), line));
        assert_same(panel.warning, "");
        count++;
    }
    cr_assert_gt(count, 10);
    emu_panel spwg = load_panel(shared_data("edid/auo_b141pw1_1440x900_spwg.bin"));
    assert_same(link_of(&spwg), "dual -");
}

Test(panel_edid, ours_conform_unless_a_sheet_fixes_the_bytes)
{
    need_program("edid-decode");
    const char *const panels[] = {
        "itxg77",
        "itsx93c",
        "itqx20h",
        "65 1024 1048 1184 1344 768 771 777 806",
        shared_data("edid/auo_b141pw1_1440x900_spwg.bin"),
        shared_data("edid/lgd_lp156wh2_1366x768.hex"),
        scratch_text("fast.ini",
                     edited(run_ok("lvdsemu panels itxg77 --profile").out, "65 / 67", "95 / 97"))};
    for (size_t i = 0; i < LVDS_COUNT(panels); i++) {
        const char *file = saved(edid_of(panels[i]));
        assert_contains(run("edid-decode -c %s", file).out, "EDID conformity: PASS");
        emu_panel panel = load_panel(panels[i]), again = load_panel(file);
        cr_assert_eq(again.layout, panel.layout);
    }
}

Test(panel_edid, a_repeated_block_is_not_a_second_panel)
{
    const char *block = dump(edid_of("n150x4"), 16, "%s\n", "%02x ");
    const char *other = dump(edid_of("itsx93c"), 16, "%s\n", "%02x ");
    assert_same(panel_from(text("%s%s", block, block)).warning, "");
    const char *three = scratch_text("three", text("%s%s%s", block, block, other));
    assert_contains(load_panel(three).warning, "for another of");
    assert_same(load_panel(text("%s#2", three)).name, "N150X4");
    assert_same(load_panel(text("%s#3", three)).name, "ITSX93C");
}
