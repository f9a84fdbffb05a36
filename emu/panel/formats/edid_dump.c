/* An EDID as a hex dump: bare, or as xrandr, edid-decode, xxd, hexdump -C, i2cdump, a C array or a
 * log has it. */
#include <ctype.h>

#include "capture/text/number.h"
#include "emu/panel/formats/formats.h"
#include "emu/panel/text.h"
#include "lvds/util.h"

/* Dumps with offsets have this many bytes a row, and then the same as text. */
#define ROW_BYTES 16

typedef struct row {
    uint8_t bytes[EMU_EDID_SIZE];
    size_t count;
    const char *stop; /* where the hex ends */
} row;

static const char *skip_separators(const char *text)
{
    for (text = emu_skip_blanks(text); *text && strchr(",{};[]\"", *text);)
        text = emu_skip_blanks(text + 1);
    return text;
}

static const char *skip_hex_mark(const char *text)
{
    return emu_starts_with(text, "0x") ? text + 2 : text;
}

static size_t hex_length(const char *text)
{
    return strspn(text, "0123456789abcdefABCDEF");
}

/* Past the offset, if the line starts with one: it has a colon, or is longer than a byte is. */
static const char *skip_offset(const char *line)
{
    const char *digits = skip_hex_mark(line);
    size_t length = hex_length(digits);
    const char *next = emu_skip_blanks(digits + length);
    if (length > 0 && *next == ':')
        return next + 1;
    return length >= 4 && length <= 8 && hex_length(next) == 2 ? next : line;
}

/* Past a log's time and source, or a declaration, which end in one of these marks. */
static const char *skip_label(const char *line)
{
    const char *start = line;
    for (const char *at = line; *at && *at != '\n' && *at != '/'; at++)
        if (strchr(":=", *at) || (*at == ']' && isblank((unsigned char)at[1])))
            start = at + 1;
    /* Linux puts its verdict on the block before each row. */
    start = emu_skip_blanks(start);
    return emu_starts_with(start, "GOOD ") || emu_starts_with(start, "BAD ") ? start + 4 : start;
}

static row read_row(const char *line)
{
    row self = {.count = 0};
    line = emu_skip_blanks(line);
    const char *text = skip_offset(line);
    size_t most = text == line ? EMU_EDID_SIZE : ROW_BYTES;
    text = skip_separators(text == line ? skip_label(line) : text);
    while (self.count < most) {
        const char *digits = skip_hex_mark(text);
        size_t length = hex_length(digits);
        if (length == 0 || length % 2 || isalnum((unsigned char)digits[length]))
            break;
        for (size_t i = 0; i < length && self.count < most; i += 2)
            self.bytes[self.count++] =
                (uint8_t)(capture_hex_digit(digits[i]) * 16 + capture_hex_digit(digits[i + 1]));
        text = skip_separators(digits + length);
    }
    self.stop = self.count == most ? "" : text;
    return self;
}

bool emu_edid_dump_recognise_line(const char *line)
{
    row first = read_row(line);
    return first.count >= 4 && emu_edid_recognise(first.bytes, first.count);
}

static int read_bytes(const char *text, int first_line, uint8_t edid[EMU_EDID_SIZE],
                      lvds_error *error)
{
    size_t size = 0;
    for (int line = first_line; size < EMU_EDID_SIZE; line++) {
        row next = read_row(text);
        size_t taken = LVDS_MIN(next.count, EMU_EDID_SIZE - size);
        memcpy(edid + size, next.bytes, taken);
        size += taken;
        text = emu_next_line(text);
        if (size < EMU_EDID_SIZE && !strchr("\n/#", *next.stop))
            return lvds_fail(
                error, LVDS_ERR_INPUT,
                "line %d: expected byte %zu of the EDID as two hex digits, not \"%.*s\"", line,
                size, (int)LVDS_MIN(strcspn(next.stop, " \n"), 40), next.stop);
        if (size < EMU_EDID_SIZE && !*text)
            return lvds_fail(error, LVDS_ERR_INPUT,
                             "line %d: the dump ends after %zu bytes; an EDID has %d", line, size,
                             EMU_EDID_SIZE);
    }
    return 0;
}

/* A 128-byte memory that is read for 256 gives its block twice, and logs repeat it too. */
static bool is_repeat(const char *chosen, const char *text)
{
    uint8_t first[EMU_EDID_SIZE], again[EMU_EDID_SIZE];
    return *chosen && read_bytes(chosen, 0, first, NULL) == 0 &&
           read_bytes(text, 0, again, NULL) == 0 && memcmp(first, again, sizeof first) == 0;
}

int emu_edid_dump_read(emu_panel *panel, const char *text, const char *pick, lvds_error *error)
{
    emu_choice choice = {.pick = pick};
    char output[32] = "EDID"; /* xrandr lists each output's EDID under "NAME connected" */
    const char *chosen = "";
    int chosen_line = 0;
    for (int line = 1; *text; text = emu_next_line(text), line++) {
        size_t word = strcspn(text, " \t\n");
        if (emu_starts_with(text + word, " connected"))
            emu_copy_name(output, sizeof output, text, word);
        if (!emu_edid_dump_recognise_line(text))
            continue;
        int rank = emu_rank(emu_starts_with(output, "LVDS"), is_repeat(chosen, text));
        if (emu_choice_offer(&choice, output, false, rank)) {
            chosen = text;
            chosen_line = line;
        }
    }
    uint8_t edid[EMU_EDID_SIZE];
    int status = emu_choice_finish(&choice, panel, error);
    if (status < 0 || (status = read_bytes(chosen, chosen_line, edid, error)) < 0)
        return status;
    return emu_error_at(error, emu_edid_read(panel, edid, sizeof edid, error), "line %d",
                        chosen_line);
}
