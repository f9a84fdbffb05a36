/* The base block of a VESA EDID, read and written. Extension blocks add nothing that a panel with
 * one mode needs. */
#include <math.h>

#include "emu/panel/export.h"
#include "emu/panel/formats/formats.h"
#include "emu/panel/text.h"
#include "lvds/util.h"

enum {
    AT_MAKER = 0x08,
    AT_VERSION = 0x12,
    AT_REVISION = 0x13,
    AT_INPUT = 0x14,
    AT_SIZE_CM = 0x15,
    AT_GAMMA = 0x17,
    AT_FEATURES = 0x18,
    AT_COLOUR_LOW = 0x19,
    AT_COLOUR_HIGH = 0x1b,
    AT_STANDARD_TIMINGS = 0x26,
    AT_DESCRIPTORS = 0x36,
    AT_SPWG_PORTS = 0x79,
    AT_SPWG_SELF_TEST = 0x7a,
    AT_CHECKSUM = 0x7f,
};

/* A descriptor is a detailed timing, or else two zeros, a tag and 13 bytes of text. */
enum {
    DESCRIPTORS = 4,
    DESCRIPTOR_SIZE = 18,
    AT_TAG = 3,
    AT_TEXT = 5,
    TEXT_SIZE = 13,
    AT_FLAGS = 17
};
enum { TAG_NAME = 0xfc, TAG_TEXT = 0xfe };
enum { HSYNC_HIGH = 0x02, VSYNC_HIGH = 0x04, SEPARATE_SYNCS = 0x18, INTERLACED = 0x80 };
enum { DIGITAL = 0x80, DEPTH_MASK = 0xf0, DEPTH_SHIFT = 4, DIGITAL_SIX_BITS = 0x90 };
enum { PREFERRED_FIRST = 0x02, SRGB = 0x04, RGB_IN_REVISION_3 = 0x08 };

/* In SPWG's third descriptor, the panel's part number follows the computer maker's. */
enum { SPWG_PART_AT = 6 };

enum { COLOUR_BYTES = 10 };

static const uint8_t header[] = {0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0};

enum { HACTIVE, HBLANK, HFRONT, HSYNC, VACTIVE, VBLANK, VFRONT, VSYNC, WIDTH, HEIGHT, FIELDS };

/* Each number of a detailed timing has its low bits in one byte and its high bits in another. */
static const struct {
    const char *name;
    struct {
        int byte, shift, bits;
    } low, high;
} fields[FIELDS] = {
    [HACTIVE] = {"hactive", {2, 0, 8}, {4, 4, 4}},
    [HBLANK] = {"hblank", {3, 0, 8}, {4, 0, 4}},
    [VACTIVE] = {"vactive", {5, 0, 8}, {7, 4, 4}},
    [VBLANK] = {"vblank", {6, 0, 8}, {7, 0, 4}},
    [HFRONT] = {"hfront", {8, 0, 8}, {11, 6, 2}},
    [HSYNC] = {"hsync", {9, 0, 8}, {11, 4, 2}},
    [VFRONT] = {"vfront", {10, 4, 4}, {11, 2, 2}},
    [VSYNC] = {"vsync", {10, 0, 4}, {11, 0, 2}},
    [WIDTH] = {"width-mm", {12, 0, 8}, {14, 4, 4}},
    [HEIGHT] = {"height-mm", {13, 0, 8}, {14, 0, 4}},
};

static int mask(int bits)
{
    return (1 << bits) - 1;
}

static int descriptor_at(int index)
{
    return AT_DESCRIPTORS + index * DESCRIPTOR_SIZE;
}

static bool has_tag(const uint8_t *descriptor, int tag)
{
    return descriptor[0] == 0 && descriptor[1] == 0 && descriptor[AT_TAG] == tag;
}

static uint8_t checksum(const uint8_t *edid)
{
    unsigned sum = 0;
    for (int i = 0; i < AT_CHECKSUM; i++)
        sum += edid[i];
    return (uint8_t)(0u - sum);
}

/* The Standard Panels Working Group gives the last two descriptors a meaning but no mark of their
 * own. They are taken as such when the port count and the self-test flag make sense. */
static bool is_spwg(const uint8_t *edid)
{
    return has_tag(edid + descriptor_at(2), TAG_TEXT) &&
           has_tag(edid + descriptor_at(3), TAG_TEXT) &&
           (edid[AT_SPWG_PORTS] == 1 || edid[AT_SPWG_PORTS] == 2) && edid[AT_SPWG_SELF_TEST] <= 1;
}

static void read_text(const uint8_t *descriptor, int from, char *name, size_t size)
{
    const char *text = (const char *)descriptor + AT_TEXT + from;
    const char *end = memchr(text, '\n', (size_t)(TEXT_SIZE - from));
    emu_copy_name(name, size, text, end ? (size_t)(end - text) : (size_t)(TEXT_SIZE - from));
}

typedef struct descriptor_text {
    char text[TEXT_SIZE + 1];
} descriptor_text;

/* SPWG's descriptors leave no room for the name that VESA demands, so ours give the layout as a
 * line of text. */
static descriptor_text layout_text(const lvds_layout *layout)
{
    descriptor_text result = {""};
    lvds_append(result.text, sizeof result.text, "LVDS %s", layout->name);
    return result;
}

static const lvds_layout *read_layout(const uint8_t *edid)
{
    if (is_spwg(edid))
        return lvds_layout_find(edid[AT_SPWG_PORTS] == 2 ? "dual" : "single");
    descriptor_text last = {""};
    if (has_tag(edid + descriptor_at(3), TAG_TEXT))
        read_text(edid + descriptor_at(3), 0, last.text, sizeof last.text);
    for (size_t i = 0; i < lvds_layout_count; i++)
        if (strcmp(last.text, layout_text(&lvds_layouts[i]).text) == 0)
            return &lvds_layouts[i];
    return NULL;
}

/* Without a name descriptor, the custom is a text for the maker and then one for the model. */
static void read_names(emu_panel *panel, const uint8_t *edid)
{
    int letters = edid[AT_MAKER] << 8 | edid[AT_MAKER + 1];
    for (int i = 0; i < 3; i++)
        panel->maker_id[i] = (char)('@' + (letters >> (10 - 5 * i) & mask(5)));
    const uint8_t *third = edid + descriptor_at(2), *fourth = edid + descriptor_at(3);
    if (is_spwg(edid)) {
        read_text(third, SPWG_PART_AT, panel->name, sizeof panel->name);
    } else if (has_tag(fourth, TAG_TEXT)) {
        read_text(fourth, 0, panel->name, sizeof panel->name);
        if (has_tag(third, TAG_TEXT))
            read_text(third, 0, panel->maker, sizeof panel->maker);
    }
    for (int i = 0; i < DESCRIPTORS; i++)
        if (has_tag(edid + descriptor_at(i), TAG_NAME))
            read_text(edid + descriptor_at(i), 0, panel->name, sizeof panel->name);
}

/* Red, green, blue and white, x then y, in 1024ths: the two low bits of each come first. */
static void read_optics(render_lcd_response *lcd, const uint8_t *edid)
{
    double *points[] = {lcd->red, lcd->green, lcd->blue, lcd->white};
    for (int i = 0; i < 8; i++) {
        int low = edid[AT_COLOUR_LOW + i / 4] >> (6 - i % 4 * 2) & mask(2);
        points[i / 2][i % 2] = (edid[AT_COLOUR_HIGH + i] << 2 | low) / 1024.0;
    }
    for (int i = 0; i < 4; i++)
        if (points[i][0] == 0 || points[i][1] == 0)
            points[i][0] = points[i][1] = 0;
    if (edid[AT_GAMMA] != 0xff)
        lcd->gamma = (edid[AT_GAMMA] + 100) / 100.0;
}

/* `counts` are active, blanking, front porch and sync. A sync that runs past the blanking is a
 * known error in real EDIDs, which drivers correct by shortening it. */
static int read_direction(emu_panel *panel, const int *counts, int at, emu_limit parts[4],
                          lvds_error *error)
{
    int blanking = counts[HBLANK], front = counts[HFRONT];
    int sync = LVDS_MIN(counts[HSYNC], blanking - front);
    if (sync < 0)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "a front porch of %d does not fit in a blanking of %d", front, blanking);
    if (sync < counts[HSYNC])
        emu_panel_warn(panel, "byte %d: a sync of %d runs past its blanking; using %d", at,
                       counts[HSYNC], sync);
    parts[0] = emu_exactly(counts[HACTIVE]);
    parts[1] = emu_exactly(front);
    parts[2] = emu_exactly(sync);
    parts[3] = emu_exactly(blanking - front - sync);
    return 0;
}

static int read_timing(emu_panel *panel, const uint8_t *edid, int at, lvds_error *error)
{
    const uint8_t *bytes = edid + at;
    int values[FIELDS], flags = bytes[AT_FLAGS];
    for (int i = 0; i < FIELDS; i++) {
        int low = bytes[fields[i].low.byte] >> fields[i].low.shift & mask(fields[i].low.bits);
        int high = bytes[fields[i].high.byte] >> fields[i].high.shift & mask(fields[i].high.bits);
        values[i] = high << fields[i].low.bits | low;
    }
    if (flags & INTERLACED)
        return lvds_fail(error, LVDS_ERR_INPUT, "the mode is interlaced, which no LVDS panel is");
    /* Composite sync, which a panel cannot have, leaves the polarities low. */
    bool separate = (flags & SEPARATE_SYNCS) == SEPARATE_SYNCS;
    panel->timing.hsync_active =
        separate && flags & HSYNC_HIGH ? LVDS_ACTIVE_HIGH : LVDS_ACTIVE_LOW;
    panel->timing.vsync_active =
        separate && flags & VSYNC_HIGH ? LVDS_ACTIVE_HIGH : LVDS_ACTIVE_LOW;
    panel->width_mm = values[WIDTH];
    panel->height_mm = values[HEIGHT];
    emu_mode mode = {.clock_mhz = emu_exactly((bytes[0] | bytes[1] << 8) / 100.0)};
    int status = read_direction(panel, values + HACTIVE, at, mode.across, error);
    if (status < 0 || (status = read_direction(panel, values + VACTIVE, at, mode.down, error)) < 0)
        return status;
    return emu_panel_set_mode(panel, &mode, error);
}

static int read_first_timing(emu_panel *panel, const uint8_t *edid, lvds_error *error)
{
    for (int i = 0; i < DESCRIPTORS; i++) {
        int at = descriptor_at(i);
        if (edid[at] != 0 || edid[at + 1] != 0)
            return emu_error_at(error, read_timing(panel, edid, at, error),
                                "the detailed timing at byte %d (0x%02x)", at, at);
    }
    return lvds_fail(error, LVDS_ERR_INPUT,
                     "byte %d (0x%02x): the EDID has no detailed timing, so it gives no mode",
                     AT_DESCRIPTORS, AT_DESCRIPTORS);
}

bool emu_edid_recognise(const uint8_t *data, size_t size)
{
    size_t compared = LVDS_MIN(size, sizeof header), right = 0;
    for (size_t i = 0; i < compared; i++)
        right += data[i] == header[i];
    return right >= LVDS_MIN(compared, sizeof header - 2);
}

int emu_edid_read(emu_panel *panel, const uint8_t *data, size_t size, lvds_error *error)
{
    if (size < EMU_EDID_SIZE)
        return lvds_fail(error, LVDS_ERR_INPUT, "byte %zu: the EDID is cut short; it has %d bytes",
                         size, EMU_EDID_SIZE);
    for (size_t i = 0; i < sizeof header; i++)
        if (data[i] != header[i])
            return lvds_fail(error, LVDS_ERR_INPUT,
                             "byte %zu is 0x%02x, where an EDID's header has 0x%02x", i, data[i],
                             header[i]);
    if (data[AT_VERSION] != 1)
        return lvds_fail(error, LVDS_ERR_INPUT, "byte %d: the EDID's version is %d; only 1 is read",
                         AT_VERSION, data[AT_VERSION]);
    if (data[AT_CHECKSUM] != checksum(data))
        emu_panel_warn(panel, "byte %d: the EDID's checksum is 0x%02x but should be 0x%02x",
                       AT_CHECKSUM, data[AT_CHECKSUM], checksum(data));
    panel->layout = read_layout(data);
    if (data[AT_REVISION] >= 4 && (data[AT_INPUT] & DEPTH_MASK) == DIGITAL_SIX_BITS)
        panel->map = lvds_map_find("jeida-18");
    read_names(panel, data);
    read_optics(&panel->lcd, data);
    return read_first_timing(panel, data, error);
}

static int write_timing(const emu_panel *panel, uint8_t *bytes, lvds_error *error)
{
    lvds_timing mode = emu_panel_timing(panel, lvds_layout_find("single"));
    const int values[FIELDS] = {
        mode.hactive,
        mode.htotal - mode.hactive,
        mode.hfront,
        mode.hsync,
        mode.vactive,
        mode.vtotal - mode.vactive,
        mode.vfront,
        mode.vsync,
        (int)lround(panel->width_mm),
        (int)lround(panel->height_mm),
    };
    long clock = lround(mode.clock_hz / 1e4);
    if (clock < 1 || clock > UINT16_MAX)
        return lvds_fail(error, LVDS_ERR_LIMIT, "an EDID cannot hold a pixel clock of %g MHz",
                         mode.clock_hz / 1e6);
    bytes[0] = (uint8_t)clock;
    bytes[1] = (uint8_t)(clock >> 8);
    for (int i = 0; i < FIELDS; i++) {
        int low_bits = fields[i].low.bits, most = mask(low_bits + fields[i].high.bits);
        if (values[i] > most)
            return lvds_fail(error, LVDS_ERR_LIMIT, "%s is %d, but an EDID holds at most %d",
                             fields[i].name, values[i], most);
        bytes[fields[i].low.byte] |= (uint8_t)((values[i] & mask(low_bits)) << fields[i].low.shift);
        bytes[fields[i].high.byte] |= (uint8_t)(values[i] >> low_bits << fields[i].high.shift);
    }
    bytes[AT_FLAGS] = SEPARATE_SYNCS | (mode.hsync_active == LVDS_ACTIVE_HIGH ? HSYNC_HIGH : 0) |
                      (mode.vsync_active == LVDS_ACTIVE_HIGH ? VSYNC_HIGH : 0);
    return 0;
}

/* What the panel does not give is sRGB's. */
static void write_optics(const render_lcd_response *lcd, uint8_t *edid)
{
    static const double srgb[4][2] = {{0.64, 0.33}, {0.30, 0.60}, {0.15, 0.06}, {0.3127, 0.329}};
    const double *points[] = {lcd->red, lcd->green, lcd->blue, lcd->white};
    for (int i = 0; i < 8; i++) {
        const double *point = points[i / 2][0] > 0 ? points[i / 2] : srgb[i / 2];
        long value = lround(fmin(point[i % 2] * 1024, 1023));
        edid[AT_COLOUR_LOW + i / 4] |= (uint8_t)((value & mask(2)) << (6 - i % 4 * 2));
        edid[AT_COLOUR_HIGH + i] = (uint8_t)(value >> 2);
    }
    double gamma = lcd->gamma > 0 ? lcd->gamma : 2.2;
    edid[AT_GAMMA] = (uint8_t)lround(LVDS_CLAMP(gamma * 100 - 100, 0, 254));
}

static bool has_srgb_colours(const uint8_t *edid)
{
    uint8_t srgb[EMU_EDID_SIZE] = {0};
    write_optics(&(render_lcd_response){0}, srgb);
    return memcmp(edid + AT_COLOUR_LOW, srgb + AT_COLOUR_LOW, COLOUR_BYTES) == 0;
}

static void write_text(uint8_t *descriptor, uint8_t tag, const char *text)
{
    char padded[TEXT_SIZE + 1];
    emu_copy_name(padded, sizeof padded, text, strlen(text));
    lvds_append(padded, sizeof padded, "\n%*s", TEXT_SIZE, "");
    descriptor[AT_TAG] = tag;
    memcpy(descriptor + AT_TEXT, padded, TEXT_SIZE);
}

/* The N150X4's data sheet gives its EDID byte by byte. */
static bool is_from_sheet(const emu_panel *panel)
{
    return strcmp(panel->name, "N150X4") == 0 && strcmp(panel->maker_id, "IDT") == 0;
}

static void write_names(const emu_panel *panel, uint8_t *edid)
{
    const char *id = strlen(panel->maker_id) == 3 ? panel->maker_id : "XXX";
    int letters = (id[0] & mask(5)) << 10 | (id[1] & mask(5)) << 5 | (id[2] & mask(5));
    edid[AT_MAKER] = (uint8_t)(letters >> 8);
    edid[AT_MAKER + 1] = (uint8_t)letters;

    write_text(edid + descriptor_at(1), TAG_NAME, panel->name);
    write_text(edid + descriptor_at(2), TAG_TEXT, panel->maker[0] ? panel->maker : id);
    write_text(edid + descriptor_at(3), TAG_TEXT,
               panel->layout && !is_from_sheet(panel) ? layout_text(panel->layout).text
                                                      : panel->name);
}

/* Revision 3 demands a range of frequencies, which a panel with one mode does not have. */
static void write_revision(const emu_panel *panel, uint8_t *edid)
{
    bool from_sheet = is_from_sheet(panel);
    int depth = panel->map && !from_sheet ? panel->map->depth / 2 - 2 : 0;
    edid[AT_VERSION] = 1;
    edid[AT_REVISION] = from_sheet ? 3 : 4;
    edid[AT_INPUT] = (uint8_t)(DIGITAL | depth << DEPTH_SHIFT);
    edid[AT_FEATURES] = from_sheet               ? RGB_IN_REVISION_3 | PREFERRED_FIRST
                        : has_srgb_colours(edid) ? SRGB | PREFERRED_FIRST
                                                 : PREFERRED_FIRST;
}

/* Revision 4 takes one figure without the other for an aspect ratio. */
static void write_size(const emu_panel *panel, uint8_t *edid)
{
    if (panel->width_mm <= 0 || panel->height_mm <= 0)
        return;
    edid[AT_SIZE_CM] = (uint8_t)lround(LVDS_CLAMP(panel->width_mm / 10, 1, UINT8_MAX));
    edid[AT_SIZE_CM + 1] = (uint8_t)lround(LVDS_CLAMP(panel->height_mm / 10, 1, UINT8_MAX));
}

int emu_export_edid(const emu_panel *panel, uint8_t edid[EMU_EDID_SIZE], lvds_error *error)
{
    memset(edid, 0, EMU_EDID_SIZE);
    memcpy(edid, header, sizeof header);
    write_size(panel, edid);
    memset(edid + AT_STANDARD_TIMINGS, 1, AT_DESCRIPTORS - AT_STANDARD_TIMINGS); /* all unused */
    write_optics(&panel->lcd, edid);
    write_revision(panel, edid);
    int status = write_timing(panel, edid + AT_DESCRIPTORS, error);
    write_names(panel, edid);
    edid[AT_CHECKSUM] = checksum(edid);
    return status;
}
