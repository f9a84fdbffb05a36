/* X11 modelines, as xorg.conf, cvt, `xrandr --newmode` and the X server's log write them:
 *
 *     Modeline "name" MHz  active sync-start sync-end total  (the same, vertically)  flags
 *
 * and modes as Linux writes them in its log and in debugfs, with or without the first word:
 *
 *     Modeline "name": Hz kHz  (the same eight positions)  0xTYPE 0xFLAGS */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "emu/panel/formats/formats.h"
#include "emu/panel/text.h"
#include "lvds/util.h"

#define POSITIONS 8

/* Linux's DRM_MODE_FLAG_ and DRM_MODE_TYPE_ bits. */
enum { HSYNC_HIGH = 1, HSYNC_LOW = 2, VSYNC_HIGH = 4, VSYNC_LOW = 8 };
enum { INTERLACED = 0x10, DOUBLE_SCAN = 0x20, DOUBLE_CLOCK = 0x1000, PREFERRED = 8 };

static const char *const position_names[POSITIONS] = {
    "width",  "horizontal sync start", "horizontal sync end", "horizontal total",
    "height", "vertical sync start",   "vertical sync end",   "vertical total",
};

static bool ends_word(char c)
{
    return c == '\0' || isspace((unsigned char)c) || strchr("#\xc2", c);
}

static size_t word_length(const char *text)
{
    size_t length = 0;
    while (!ends_word(text[length]))
        length++;
    return length;
}

static bool take_whole_word_number(const char **text, double *value)
{
    const char *rest = *text;
    if (!emu_take_number(&rest, value) || !ends_word(*rest))
        return false;
    *text = rest;
    return true;
}

/* Takes the name, if there is one, with the refresh rate that the X server's log adds to it. */
static const char *take_name(const char *text, char *name, size_t size)
{
    double number;
    const char *rest = text = emu_skip_blanks(text);
    name[0] = '\0';
    if (take_whole_word_number(&rest, &number))
        return text;
    bool quoted = *text == '"' && text[1 + strcspn(text + 1, "\"\n")] == '"';
    text += quoted;
    size_t length = quoted ? strcspn(text, "\"") : strcspn(text, " \t\n");
    emu_copy_name(name, size, text, length);
    return text + length + word_length(text + length);
}

static bool is_bare_modeline(const char *line)
{
    char name[2];
    double number;
    int count = 0;
    line = take_name(line, name, sizeof name);
    while (take_whole_word_number(&line, &number))
        count++;
    return count > POSITIONS / 2;
}

static bool take_hex(const char **text, unsigned long *value)
{
    const char *digits = emu_skip_blanks(*text);
    char *end = NULL;
    if (!emu_starts_with(digits, "0x") || !isxdigit((unsigned char)digits[2]))
        return false;
    *value = strtoul(digits, &end, 16);
    *text = end;
    return true;
}

/* Whether `text` is a quoted name and ten numbers, and then gives the type and the flags. */
static bool is_kernel_mode(const char *text, unsigned long *type, unsigned long *flags)
{
    char name[2];
    double numbers[POSITIONS + 2];
    if (*emu_skip_blanks(text) != '"')
        return false;
    text = take_name(text, name, sizeof name);
    for (size_t i = 0; i < LVDS_COUNT(numbers); i++)
        if (!take_whole_word_number(&text, &numbers[i]))
            return false;
    return take_hex(&text, type) && take_hex(&text, flags);
}

/* The quoted name of the line's mode, if it is in the kernel's form; else NULL. */
static const char *find_kernel_mode(const char *line)
{
    unsigned long type, flags;
    for (const char *at = line; *at && *at != '\n' && *at != '#'; at++)
        if (*at == '"' && is_kernel_mode(at, &type, &flags))
            return at;
    return NULL;
}

/* What follows the keyword, if the line holds a modeline; else NULL. */
static const char *find_modeline(const char *line)
{
    const char *kernel = find_kernel_mode(line);
    if (kernel)
        return kernel;
    static const char *const keywords[] = {"modeline", "--newmode"};
    line = emu_skip_blanks(line);
    for (const char *at = line; *at && *at != '\n' && *at != '#'; at++) {
        for (size_t i = 0; i < LVDS_COUNT(keywords); i++) {
            if (!emu_starts_with(at, keywords[i]))
                continue;
            const char *rest = at + strlen(keywords[i]);
            bool quoted = *emu_skip_blanks(rest) == '"';
            if (quoted || (ends_word(*rest) && (at == line || is_bare_modeline(rest))))
                return rest;
        }
    }
    return *line != '#' && is_bare_modeline(line) ? line : NULL;
}

static int take_positions(const char **text, emu_mode *mode, lvds_error *error)
{
    double before = 0;
    for (int i = 0; i < POSITIONS; i++) {
        double position;
        if (!take_whole_word_number(text, &position) || position != floor(position) ||
            position < 0 || position > EMU_MAX_COUNT)
            return lvds_fail(error, LVDS_ERR_INPUT,
                             "the %s is missing or not a count; after the clock come active, sync "
                             "start, sync end and total, across and then down",
                             position_names[i]);
        before = i % 4 ? before : 0;
        if (i > 0 && position < before)
            return lvds_fail(error, LVDS_ERR_INPUT,
                             "the %s, %.0f, is below the %s, %.0f; a modeline gives running "
                             "positions, not lengths",
                             position_names[i], position, position_names[i - 1], before);
        (i < 4 ? mode->across : mode->down)[i % 4] = emu_exactly(position - before);
        before = position;
    }
    return 0;
}

static int take_flags(const char *text, lvds_timing *timing, lvds_error *error)
{
    for (;;) {
        text = emu_skip_blanks(text);
        size_t length = word_length(text);
        if (length == 0 || *text == '(')
            return 0;
        lvds_polarity polarity = *text == '+' ? LVDS_ACTIVE_HIGH : LVDS_ACTIVE_LOW;
        bool is_sync = length == strlen("+hsync") && strchr("+-", *text);
        if (is_sync && emu_starts_with(text + 1, "hsync"))
            timing->hsync_active = polarity;
        else if (is_sync && emu_starts_with(text + 1, "vsync"))
            timing->vsync_active = polarity;
        else
            return lvds_fail(
                error, LVDS_ERR_INPUT,
                "\"%.*s\" does not apply to an LVDS panel; only +HSync, -HSync, +VSync "
                "and -VSync may follow the nine numbers",
                (int)LVDS_MIN(length, 40), text);
        text += length;
    }
}

static lvds_polarity polarity_in(unsigned long flags, unsigned high, unsigned low)
{
    return flags & high ? LVDS_ACTIVE_HIGH : flags & low ? LVDS_ACTIVE_LOW : LVDS_ABSENT;
}

static int take_kernel_flags(unsigned long flags, lvds_timing *timing, lvds_error *error)
{
    if (flags & (INTERLACED | DOUBLE_SCAN | DOUBLE_CLOCK))
        return lvds_fail(
            error, LVDS_ERR_INPUT,
            "the flags, 0x%lx, make the mode %s, which does not apply to an LVDS panel", flags,
            flags & INTERLACED    ? "interlaced"
            : flags & DOUBLE_SCAN ? "double-scanned"
                                  : "double-clocked");
    timing->hsync_active = polarity_in(flags, HSYNC_HIGH, HSYNC_LOW);
    timing->vsync_active = polarity_in(flags, VSYNC_HIGH, VSYNC_LOW);
    return 0;
}

static int read_modeline(emu_panel *panel, const char *text, lvds_error *error)
{
    emu_mode mode;
    double clock;
    unsigned long type, flags;
    bool kernel = is_kernel_mode(text, &type, &flags);
    text = take_name(text, panel->name, sizeof panel->name);
    /* The kernel puts the refresh rate before the clock. */
    for (int i = 0; i <= kernel; i++)
        if (!take_whole_word_number(&text, &clock))
            return lvds_fail(error, LVDS_ERR_INPUT,
                             "expected the pixel clock in MHz, such as 65.0, after the name");
    mode.clock_mhz = emu_exactly(kernel ? clock / 1e3 : clock);
    int status = take_positions(&text, &mode, error);
    if (status == 0)
        status = kernel ? take_kernel_flags(flags, &panel->timing, error)
                        : take_flags(text, &panel->timing, error);
    if (status < 0 || (status = emu_panel_set_mode(panel, &mode, error)) < 0)
        return status;
    if (!panel->name[0])
        snprintf(panel->name, sizeof panel->name, "%dx%d", panel->timing.hactive,
                 panel->timing.vactive);
    return 0;
}

bool emu_modeline_recognise_line(const char *line)
{
    return find_modeline(line) != NULL;
}

/* The kernel marks the mode that the panel prefers, and logs unused ones as zeros with no name. */
static int merit_of(const char *modeline)
{
    unsigned long type, flags;
    if (!is_kernel_mode(modeline, &type, &flags))
        return 1;
    return emu_starts_with(modeline, "\"\"") && type == 0 && flags == 0 ? 0
           : type & PREFERRED                                           ? 2
                                                                        : 1;
}

static bool is_repeat(const char *chosen, const char *modeline)
{
    size_t length = strcspn(modeline, "\n");
    return strcspn(chosen, "\n") == length && memcmp(chosen, modeline, length) == 0;
}

int emu_modeline_read(emu_panel *panel, const char *text, const char *pick, lvds_error *error)
{
    emu_choice choice = {.pick = pick};
    const char *chosen = "";
    int chosen_line = 0;
    for (int line = 1; *text; text = emu_next_line(text), line++) {
        const char *modeline = find_modeline(text);
        char name[sizeof panel->name];
        if (!modeline)
            continue;
        take_name(modeline, name, sizeof name);
        if (emu_choice_offer(&choice, name[0] ? name : "unnamed", false,
                             emu_rank(merit_of(modeline), is_repeat(chosen, modeline)))) {
            chosen = modeline;
            chosen_line = line;
        }
    }
    int status = emu_choice_finish(&choice, panel, error);
    if (status < 0)
        return status;
    return emu_error_at(error, read_modeline(panel, chosen, error), "line %d", chosen_line);
}
