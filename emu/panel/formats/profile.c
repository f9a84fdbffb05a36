/* The panel profile: an INI file, described in docs/panels.md. */
#include <ini.h>
#include <math.h>
#include <stdio.h>
#include <strings.h>

#include "emu/panel/export.h"
#include "emu/panel/formats/formats.h"
#include "emu/panel/text.h"
#include "lvds/util.h"

#define VERSION 1
#define MAX_FIGURE 1e11
#define MAX_CLOCK_MHZ 1e5

typedef enum field_type {
    NAME,
    LAYOUT,
    MAPPING,
    POLARITY,
    UNDRIVEN,
    MIRROR,
    PORT_ORDER,
    PINS,
    NUMBER,
    PAIR
} field_type;

/* A key outside [limits]. */
typedef struct field {
    const char *section, *key;
    field_type type;
    size_t offset; /* in an emu_panel */
    double most;   /* of a name's bytes, or of a number */
} field;

#define AT(member) offsetof(emu_panel, member)
#define NAME_AT(member) NAME, AT(member), sizeof(((emu_panel *)0)->member)

static const field fields[] = {
    {"panel", "name", NAME_AT(name)},
    {"panel", "maker", NAME_AT(maker)},
    {"panel", "maker-id", NAME_AT(maker_id)},
    {"panel", "width-mm", NUMBER, AT(width_mm), 1e10},
    {"panel", "height-mm", NUMBER, AT(height_mm), 1e10},
    {"panel", "layout", LAYOUT, AT(layout), 0},
    {"panel", "mapping", MAPPING, AT(map), 0},
    {"panel", "data-mirror", MIRROR, AT(mirrored), 0},
    {"panel", "port-order", PORT_ORDER, AT(port_order), 0},
    {"panel", "de-active", POLARITY, AT(de_active), 0},
    {"panel", "hsync-active", POLARITY, AT(timing.hsync_active), 0},
    {"panel", "vsync-active", POLARITY, AT(timing.vsync_active), 0},
    {"pins", "port-0", PINS, AT(pins[0]), 0},
    {"pins", "port-1", PINS, AT(pins[1]), 0},
    {"pins", "port-2", PINS, AT(pins[2]), 0},
    {"pins", "port-3", PINS, AT(pins[3]), 0},
    {"optics", "undriven", UNDRIVEN, AT(lcd.normally_white), 0},
    {"optics", "luminance", NUMBER, AT(lcd.luminance), 1e5},
    {"optics", "contrast", NUMBER, AT(lcd.contrast), 1e7},
    {"optics", "gamma", NUMBER, AT(lcd.gamma), 5},
    {"optics", "rise-ms", NUMBER, AT(lcd.rise_ms), 1e4},
    {"optics", "fall-ms", NUMBER, AT(lcd.fall_ms), 1e4},
    {"optics", "red", PAIR, AT(lcd.red), 1},
    {"optics", "green", PAIR, AT(lcd.green), 1},
    {"optics", "blue", PAIR, AT(lcd.blue), 1},
    {"optics", "white", PAIR, AT(lcd.white), 1},
};

typedef struct reader {
    emu_panel *panel;
    const char *rest; /* of the text */
    int line;
    bool has_version;
    int field_lines[LVDS_COUNT(fields)], limit_lines[EMU_LIMIT_COUNT]; /* 0: not given */
    int status;
    lvds_error *error;
} reader;

static int bad_value(const char *key, const char *value, const char *wanted, lvds_error *error)
{
    return lvds_fail(error, LVDS_ERR_INPUT, "%s is \"%s\"; write %s", key, value, wanted);
}

/* 0 for the first word, 1 for the second. */
static int read_either(const char *key, const char *value, const char *first, const char *second,
                       lvds_error *error)
{
    if (strcasecmp(value, first) == 0 || strcasecmp(value, second) == 0)
        return strcasecmp(value, second) == 0;
    return lvds_fail(error, LVDS_ERR_INPUT, "%s is \"%s\"; write %s or %s", key, value, first,
                     second);
}

static int read_numbers(const field *key, const char *value, double *numbers, lvds_error *error)
{
    const char *rest = value;
    bool good = true;
    for (int i = 0; good && i < (key->type == PAIR ? 2 : 1); i++)
        good = emu_take_number(&rest, &numbers[i]) && numbers[i] > 0 && numbers[i] <= key->most;
    if (good && !*rest)
        return 0;
    return lvds_fail(error, LVDS_ERR_INPUT, "%s is \"%s\"; write %s above 0 and up to %.0f",
                     key->key, value, key->type == PAIR ? "x and y, each" : "a number", key->most);
}

static int read_port_order(const field *key, const char *value, lvds_port_order *order,
                           lvds_error *error)
{
    int ports[LVDS_MAX_PORTS], count = 0;
    const char *rest = value;
    for (; count < LVDS_MAX_PORTS && *rest >= '0' && *rest <= '9'; rest = emu_skip_blanks(rest + 1))
        ports[count++] = *rest - '0';
    if (count > 0 && !*rest && lvds_port_order_set(order, ports, count))
        return 0;
    return bad_value(key->key, value, "the port on each connector, counting from 0, as in 1 0",
                     error);
}

static int read_field(emu_panel *panel, const field *key, const char *value, lvds_error *error)
{
    void *target = (char *)panel + key->offset;
    int choice;
    switch (key->type) {
    case NAME:
        emu_copy_title(target, (size_t)key->most, value);
        return 0;
    case LAYOUT:
        if ((panel->layout = lvds_layout_find(value)))
            return 0;
        return bad_value(key->key, value, "single, dual, split, quad or quad-interleaved", error);
    case MAPPING:
        if ((panel->map = lvds_map_find(value)))
            return 0;
        return bad_value(key->key, value, "jeida-18, jeida-24, vesa-24, jeida-30 or vesa-30",
                         error);
    case POLARITY:
        choice = read_either(key->key, value, "low", "high", error);
        *(lvds_polarity *)target = choice == 1 ? LVDS_ACTIVE_HIGH : LVDS_ACTIVE_LOW;
        return choice;
    case UNDRIVEN:
        choice = read_either(key->key, value, "black", "white", error);
        *(bool *)target = choice == 1;
        return choice;
    case MIRROR:
        choice = read_either(key->key, value, "no", "yes", error);
        *(bool *)target = choice == 1;
        return choice;
    case PORT_ORDER:
        return read_port_order(key, value, target, error);
    case PINS:
        if (emu_port_pins_parse(value, target))
            return 0;
        return bad_value(key->key, value,
                         "the connector in up to 31 bytes, then P/N of the clock and of each lane, "
                         "as in J1: 15/14 6/5 9/8 12/11",
                         error);
    default:
        return read_numbers(key, value, target, error);
    }
}

/* A number, or for none a hyphen or the en dash of a data sheet. */
static bool take_figure(const char **text, double *figure)
{
    if (emu_take_number(text, figure))
        return true;
    *text = emu_skip_blanks(*text);
    *figure = NAN;
    size_t length = emu_starts_with(*text, "\xe2\x80\x93") ? 3 : **text == '-';
    *text += length;
    return length > 0;
}

static bool take_slash(const char **text)
{
    *text = emu_skip_blanks(*text);
    return **text && *(*text)++ == '/';
}

static bool take_range(const char *text, emu_limit *limit)
{
    if (!take_figure(&text, &limit->min))
        return false;
    *limit = emu_exactly(limit->min);
    return !*text || (take_slash(&text) && take_figure(&text, &limit->typical) &&
                      take_slash(&text) && take_figure(&text, &limit->max) && !*text);
}

static int read_limit(emu_limit *limit, const emu_limit_type *type, const char *value,
                      lvds_error *error)
{
    if (type->kind == EMU_KIND_RULE) {
        int required = read_either(type->id, value, "no", "required", error);
        if (required == 1)
            *limit = (emu_limit){true, NAN, NAN, 0};
        return required;
    }
    if (!take_range(value, limit))
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "%s is \"%s\"; write one number or MIN / TYPICAL / MAX, in %s but without "
                         "the unit, with - for a figure that is not given",
                         type->id, value, type->unit);
    const double figures[] = {limit->min, limit->typical, limit->max};
    bool whole = type->kind == EMU_KIND_CLOCKS || type->kind == EMU_KIND_LINES;
    for (size_t i = 0; i < LVDS_COUNT(figures); i++) {
        if (fabs(figures[i]) > (type == &emu_limit_types[EMU_CLOCK] ? MAX_CLOCK_MHZ : MAX_FIGURE))
            return lvds_fail(error, LVDS_ERR_INPUT, "%s is \"%s\", far too much for a figure in %s",
                             type->id, value, type->unit);
        if (figures[i] < 0 && type->kind != EMU_KIND_SIGNED)
            return bad_value(type->id, value, "no figure below 0", error);
        if (whole && figures[i] > floor(figures[i]))
            return bad_value(type->id, value, "whole numbers", error);
    }
    if (limit->min > limit->typical || limit->typical > limit->max || limit->min > limit->max)
        return bad_value(type->id, value, "MIN / TYPICAL / MAX in rising order", error);
    return 0;
}

static int read_version(reader *self, const char *section, const char *key, const char *value)
{
    double version;
    const char *rest = value;
    if (strcasecmp(section, "panel") != 0 || strcasecmp(key, "version") != 0)
        return lvds_fail(self->error, LVDS_ERR_INPUT,
                         "a profile starts with the lines \"[panel]\" and \"version = %d\"",
                         VERSION);
    if (!emu_take_number(&rest, &version) || *rest || version != VERSION)
        return lvds_fail(self->error, LVDS_ERR_INPUT,
                         "the profile's version is \"%s\"; this lvdsemu reads version %d", value,
                         VERSION);
    self->has_version = true;
    return 0;
}

static int given_once(const reader *self, const char *key, int *line)
{
    if (*line)
        return lvds_fail(self->error, LVDS_ERR_INPUT, "%s was already given on line %d", key,
                         *line);
    *line = self->line;
    return 0;
}

static int read_entry(reader *self, const char *section, const char *key, const char *value)
{
    if (!self->has_version)
        return read_version(self, section, key, value);
    char known[768] = "";
    for (int i = 0; strcasecmp(section, "limits") == 0 && i < EMU_LIMIT_COUNT; i++) {
        const emu_limit_type *type = &emu_limit_types[i];
        if (strcasecmp(key, type->id) == 0) {
            int status = given_once(self, key, &self->limit_lines[i]);
            return status < 0 ? status
                              : read_limit(&self->panel->limits[i], type, value, self->error);
        }
        lvds_append(known, sizeof known, " %s", type->id);
    }
    for (size_t i = 0; i < LVDS_COUNT(fields); i++) {
        if (strcasecmp(section, fields[i].section) != 0)
            continue;
        if (strcasecmp(key, fields[i].key) == 0) {
            int status = given_once(self, key, &self->field_lines[i]);
            return status < 0 ? status : read_field(self->panel, &fields[i], value, self->error);
        }
        lvds_append(known, sizeof known, " %s", fields[i].key);
    }
    if (!known[0])
        return lvds_fail(
            self->error, LVDS_ERR_INPUT,
            "there is no section [%s]; there are [panel], [limits], [pins] and [optics]", section);
    return lvds_fail(self->error, LVDS_ERR_INPUT, "[%s] has no key \"%s\"; it has:%s", section, key,
                     known);
}

static int on_entry(void *context, const char *section, const char *key, const char *value)
{
    reader *self = context;
    char bare[INI_MAX_LINE];
    size_t length = strlen(value);
    bool quoted = length >= 2 && value[0] == '"' && value[length - 1] == '"';
    snprintf(bare, sizeof bare, "%.*s", (int)length - 2 * quoted, value + quoted);
    int status = read_entry(self, section, key, bare);
    if (status < 0)
        self->status = emu_error_at(self->error, status, "line %d", self->line);
    return 1;
}

static size_t length_without_comment(const char *line)
{
    size_t length = 0;
    for (; line[length] && line[length] != '\n'; length++)
        if (strchr(";#", line[length]) && (length == 0 || strchr(" \t", line[length - 1])))
            break;
    return length;
}

/* Hands inih one line, without the indent that it would take for a continuation. */
static char *next_line(char *buffer, int size, void *context)
{
    reader *self = context;
    if (!*self->rest || self->status < 0)
        return NULL;
    const char *line = emu_skip_blanks(self->rest);
    size_t length = length_without_comment(line);
    self->rest = emu_next_line(line);
    self->line++;
    if (length + 2 > (size_t)size) {
        self->status = lvds_fail(self->error, LVDS_ERR_INPUT, "line %d is too long", self->line);
        return NULL;
    }
    snprintf(buffer, (size_t)size, "%.*s\n", (int)length, line);
    return buffer;
}

/* A total that is given with its parts must agree with them. */
static int check_total(const reader *self, emu_limit_id id, int sum)
{
    double typical = self->panel->limits[id].typical;
    if (isnan(typical) || typical == sum)
        return 0;
    return lvds_fail(self->error, LVDS_ERR_INPUT,
                     "line %d: the typical %s is %.0f, but its parts add up to %d",
                     self->limit_lines[id], emu_limit_types[id].id, typical, sum);
}

bool emu_profile_recognise_line(const char *line)
{
    line = emu_skip_blanks(line);
    return emu_starts_with(line, "[panel]") || emu_starts_with(line, "[limits]");
}

int emu_profile_read(emu_panel *panel, const char *text, lvds_error *error)
{
    reader self = {.panel = panel, .rest = text, .error = error};
    int bad_line = ini_parse_stream(next_line, &self, on_entry, &self);
    if (bad_line < 0)
        return lvds_fail_memory(error);
    if (bad_line > 0)
        return lvds_fail(error, LVDS_ERR_INPUT, "line %d: expected [section] or key = value",
                         bad_line);
    if (self.status < 0)
        return self.status;
    int ports = panel->layout ? panel->layout->port_count : 1;
    if (lvds_port_order_span(panel->port_order) > ports)
        return lvds_fail(error, LVDS_ERR_INPUT,
                         "by the end at line %d: port-order names more ports than the layout has",
                         self.line);
    int status = emu_panel_take_typical_mode(panel, ports, error);
    if (status < 0)
        return emu_error_at(error, status, "in [limits], by the end at line %d", self.line);
    status = check_total(&self, EMU_HTOTAL, panel->timing.htotal / ports);
    return status < 0 ? status : check_total(&self, EMU_VTOTAL, panel->timing.vtotal);
}

/* A field's value as text; empty if the panel does not give it. */
static void format_field(const emu_panel *panel, const field *key, char *text, size_t size)
{
    static const char *const polarities[] = {"", "low", "high"};
    const void *source = (const char *)panel + key->offset;
    const double *numbers = source;
    const char *word = "";
    if (key->type == NAME)
        word = source;
    else if (key->type == LAYOUT && panel->layout)
        word = panel->layout->name;
    else if (key->type == MAPPING && panel->map)
        word = panel->map->name;
    else if (key->type == POLARITY)
        word = polarities[*(const lvds_polarity *)source];
    else if (key->type == UNDRIVEN && (panel->lcd.normally_white || panel->lcd.contrast > 0))
        word = panel->lcd.normally_white ? "white" : "black";
    else if (key->type == MIRROR && panel->mirrored)
        word = "yes";
    snprintf(text, size, "%s", word);
    if (key->type == PORT_ORDER && lvds_port_order_span(panel->port_order))
        for (int i = 0; i < panel->layout->port_count; i++)
            lvds_append(text, size, "%s%d", i ? " " : "", lvds_port_on(panel->port_order, i));
    if (key->type == PINS)
        emu_port_pins_format(source, text, size);
    if (key->type < NUMBER || numbers[0] <= 0)
        return;
    lvds_append(text, size, "%s", emu_format_figure(numbers[0], 6).text);
    if (key->type == PAIR)
        lvds_append(text, size, " %s", emu_format_figure(numbers[1], 6).text);
}

static void write_fields(const emu_panel *panel, const char *section, char *text)
{
    for (size_t i = 0; i < LVDS_COUNT(fields); i++) {
        char value[96];
        format_field(panel, &fields[i], value, sizeof value);
        if (value[0] && strcmp(fields[i].section, section) == 0)
            lvds_append(text, EMU_EXPORT_SIZE, "%s = %s\n", fields[i].key, value);
    }
}

static void write_limit(const emu_limit *limit, const emu_limit_type *type, char *text)
{
    char line[160] = "";
    if (type->kind == EMU_KIND_RULE) {
        lvds_append(text, EMU_EXPORT_SIZE, "%s = required\n", type->id);
        return;
    }
    lvds_append(line, sizeof line, "%s = %s", type->id, emu_format_figure(limit->min, 6).text);
    if (limit->min != limit->max)
        lvds_append(line, sizeof line, " / %s / %s", emu_format_figure(limit->typical, 6).text,
                    emu_format_figure(limit->max, 6).text);
    lvds_append(text, EMU_EXPORT_SIZE, "%-36s ; %s\n", line, type->unit);
}

void emu_export_profile(const emu_panel *panel, char text[EMU_EXPORT_SIZE])
{
    snprintf(text, EMU_EXPORT_SIZE, "[panel]\nversion = %d\n", VERSION);
    write_fields(panel, "panel", text);
    lvds_append(text, EMU_EXPORT_SIZE, "\n[limits]\n; min / typical / max\n");
    for (int id = 0; id < EMU_LIMIT_COUNT; id++)
        if (panel->limits[id].stated)
            write_limit(&panel->limits[id], &emu_limit_types[id], text);
    lvds_append(text, EMU_EXPORT_SIZE, "\n[pins]\n; P/N of the clock, then of each lane\n");
    write_fields(panel, "pins", text);
    lvds_append(text, EMU_EXPORT_SIZE, "\n[optics]\n");
    write_fields(panel, "optics", text);
}
