/* Decides what the columns that no dialect knows hold, and declares the channels. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "capture/csv/sniffer.h"

#define FEWEST_PINS 2
#define MOST_PINS 64
#define FEWEST_STEPS 16
#define UNPADDED_BITS 16 /* of a bus whose name and digits do not give its width */

void capture_csv_warn(capture_csv_sniffer *sniffer, const char *format, ...)
{
    char *warning = sniffer->layout->warning;
    if (*warning)
        return;
    va_list args;
    va_start(args, format);
    vsnprintf(warning, sizeof sniffer->layout->warning, format, args);
    va_end(args);
}

int capture_csv_refuse(capture_csv_sniffer *sniffer)
{
    size_t line = LVDS_MIN(sniffer->table.first_row + 1, sniffer->table.line_count);
    return capture_text_locate(&sniffer->heading->text, (int64_t)LVDS_MAX(line, 1), sniffer->error);
}

void capture_csv_set_clocked(capture_csv_sniffer *sniffer)
{
    sniffer->heading->info.signal.clocked = true;
    sniffer->time_settled = true;
}

int capture_csv_radix_of(capture_span word)
{
    static const struct {
        const char *start;
        int radix;
    } words[] = {{"hex", 16}, {"bin", 2},       {"oct", 8},
                 {"dec", 10}, {"unsigned", 10}, {"signed", 10}};
    for (size_t w = 0; w < LVDS_COUNT(words); w++) {
        if (capture_span_starts(word, words[w].start))
            return words[w].radix;
    }
    return 0;
}

/* A few damaged cells must not change what a column is taken for. */
static bool mostly(size_t part, size_t whole)
{
    return part >= whole - whole / 8;
}

static int guess_radix(capture_csv_sniffer *sniffer, const capture_csv_column_stats *stats,
                       uint32_t width)
{
    size_t hex_digits = (width + 3) / 4;
    if (stats->binary == stats->hex && stats->longest > hex_digits && !stats->negative)
        return 2;
    if (stats->prefixed || stats->hex + stats->negative > stats->numbers - stats->fractions)
        return 16;
    if (stats->negative || stats->longest > hex_digits)
        return 10;
    if (stats->padded || width < 4 || sniffer->heading->info.signal.clocked)
        return 16;
    /* Where it is in doubt, decimal is the safer guess: a letter further on is then an error. */
    bool hex = stats->shortest == hex_digits;
    if (stats->longest > 1)
        capture_csv_warn(sniffer,
                         "column \"%s\" could be decimal or hexadecimal, and is read as %s; write "
                         "0x before hexadecimal values",
                         capture_excerpt_of(stats->name).text, hex ? "hexadecimal" : "decimal");
    return hex ? 16 : 10;
}

static uint32_t guess_width(const capture_csv_column_stats *stats, int radix)
{
    size_t bits = LVDS_MIN(stats->longest, CAPTURE_CSV_MAX_BUS_BITS + 1) * (radix == 2 ? 1 : 4);
    if (radix == 10)
        bits = (size_t)log2(fmin(stats->largest, 1e300) + 1) / UNPADDED_BITS * UNPADDED_BITS +
               UNPADDED_BITS;
    bool padded = stats->shortest == stats->longest && stats->longest > 1;
    return (uint32_t)(padded ? bits : LVDS_MAX(bits, UNPADDED_BITS));
}

static uint32_t named_width(capture_span name)
{
    capture_range range;
    bool verbatim = name.begin < name.end && *name.begin == CAPTURE_CSV_VERBATIM;
    return !verbatim && capture_split_range(&name, &range) ? capture_range_width(range) : 1;
}

/* Reads a pod's name, "D0-D7" or "D7..D0". */
static bool read_pins(capture_span name, capture_span *stem, capture_range *pins)
{
    int32_t ends[2] = {0};
    const char *at = name.begin;
    while (at < name.end && !capture_is_digit(*at))
        at++;
    *stem = (capture_span){name.begin, at};
    for (int side = 0; side < 2; side++) {
        const char *digits = at;
        for (; at < name.end && capture_is_digit(*at) && at - digits < 3; at++)
            ends[side] = ends[side] * 10 + (*at - '0');
        size_t dash = side ? 0 : LVDS_MIN(strspn(at, "-.: "), (size_t)(name.end - at));
        if (at == digits || (side == 0 && (dash == 0 || (dash == 1 && *at != '-' && *at != ':'))))
            return false;
        at += dash;
        size_t size = capture_span_size(*stem);
        at += side == 0 && (size_t)(name.end - at) > size && memcmp(at, stem->begin, size) == 0
                  ? size
                  : 0;
    }
    *pins = (capture_range){LVDS_MAX(ends[0], ends[1]), LVDS_MIN(ends[0], ends[1])};
    return at == name.end && stem->begin < stem->end && capture_range_width(*pins) >= FEWEST_PINS &&
           capture_range_width(*pins) <= MOST_PINS;
}

static bool names_pod(const capture_csv_column_stats *stats)
{
    capture_span stem;
    capture_range pins;
    /* "CH1-CH4" may be a difference of two voltages, and "J1-14" a single pin. */
    bool digital = read_pins(stats->name, &stem, &pins) && (*stem.begin | ' ') == 'd';
    return digital && stats->fractions == 0 && stats->negative == 0;
}

static bool has_uneven_times(const capture_csv_sniffer *sniffer)
{
    for (size_t c = 0; c < sniffer->layout->column_count; c++)
        if (sniffer->layout->columns[c].role == CAPTURE_CSV_TIME)
            return sniffer->column_stats[c].most_rise > 1.9 * sniffer->column_stats[c].least_rise;
    return false;
}

/* Whole numbers may be logic pins, or the codes of a converter. Those have noise and slopes, on
 * which bits change and change back at once, and they do not come as a row for each change. */
static bool holds_packed_pins(capture_csv_sniffer *sniffer, const capture_csv_column_stats *stats)
{
    static const char *const words[] = {"data",    "bus",   "pod",  "port",
                                        "digital", "logic", "pins", "dio"};
    if (stats->fractions || stats->negative)
        return false;
    for (size_t w = 0; w < LVDS_COUNT(words); w++)
        if (capture_span_starts(stats->name, words[w]))
            return true;
    bool row_per_change = stats->steps + 2 >= stats->numbers && has_uneven_times(sniffer);
    bool packed = stats->steps >= FEWEST_STEPS && stats->partial_steps > 0 &&
                  (row_per_change || stats->flickers <= stats->steps / 32);
    if (packed)
        capture_csv_warn(sniffer,
                         "column %zu is read as logic pins in one decimal number; if it is an "
                         "analog signal, head it like \"CH1 (V)\"",
                         (size_t)(stats - sniffer->column_stats) + 1);
    return packed;
}

static capture_csv_role guess_role(capture_csv_sniffer *sniffer, size_t c)
{
    const capture_csv_column_stats *stats = &sniffer->column_stats[c];
    capture_csv_column *column = &sniffer->layout->columns[c];
    bool digits = mostly(stats->hex + stats->negative, stats->cells);
    if (stats->filled == 0 && column->scale > 0)
        return CAPTURE_CSV_VOLTS;
    if (stats->filled == 0 && stats->name.begin == stats->name.end)
        return CAPTURE_CSV_IGNORED;
    if (named_width(stats->name) > 1 && (digits || column->radix))
        return CAPTURE_CSV_BUS;
    if ((column->scale > 0 && stats->numbers > 0) || stats->in_volts > 0)
        return CAPTURE_CSV_VOLTS;
    if ((column->pins = digits && names_pod(stats)))
        return CAPTURE_CSV_BUS;
    /* A slope in volts between 0 and 1 is not damage. */
    if (mostly(stats->levels, stats->cells) &&
        (stats->levels == stats->cells || stats->fractions == 0))
        return CAPTURE_CSV_BIT;
    if (digits &&
        (stats->prefixed || column->radix || stats->padded || stats->hex > stats->numbers + 1))
        return CAPTURE_CSV_BUS;
    if (stats->numbers > stats->cells / 2 && !sniffer->heading->info.signal.clocked) {
        if (holds_packed_pins(sniffer, stats)) {
            column->radix = 10;
            return CAPTURE_CSV_BUS;
        }
        if (stats->fractions == 0)
            capture_csv_warn(sniffer,
                             "column \"%s\" is read as an analog signal; if it is a bus, head it "
                             "like \"bus[6:0]\"",
                             capture_excerpt_of(stats->name).text);
        return CAPTURE_CSV_VOLTS;
    }
    if (stats->levels >= stats->cells / 2 && stats->levels > 0)
        return CAPTURE_CSV_BIT;
    capture_csv_warn(sniffer, "column \"%s\" holds words, not levels, and is left out",
                     capture_excerpt_of(stats->name).text);
    return CAPTURE_CSV_IGNORED;
}

static void decide_roles(capture_csv_sniffer *sniffer)
{
    capture_csv_layout *layout = sniffer->layout;
    capture_csv_row units = capture_csv_row_of(sniffer->table.units, sniffer->table.separator);
    bool any_high = false;
    for (size_t c = 0; c < layout->column_count; c++) {
        capture_csv_column *column = &layout->columns[c];
        capture_csv_cell unit;
        capture_csv_next_cell(&units, &unit);
        capture_span name = sniffer->column_stats[c].name;
        bool bracketed = capture_csv_unit_of(name).begin > name.begin;
        column->scale = fmax(capture_csv_volts_per(capture_csv_unit_of(unit.text)),
                             sniffer->column_stats[c].fractions ||
                                     (bracketed && sniffer->column_stats[c].largest > 1)
                                 ? capture_csv_volts_per(capture_csv_unit_of(name))
                                 : 0);
        if (column->role == CAPTURE_CSV_UNDECIDED)
            column->role = guess_role(sniffer, c);
        sniffer->has_volts |= column->role == CAPTURE_CSV_VOLTS;
        any_high |= column->role == CAPTURE_CSV_BIT && sniffer->column_stats[c].largest > 0;
    }
    /* "0.000" is a voltage that has not moved yet, unless the file writes its levels so. */
    bool resting = sniffer->has_volts || !any_high;
    for (size_t c = 0; c < layout->column_count; c++) {
        capture_csv_column *column = &layout->columns[c];
        if (resting && column->role == CAPTURE_CSV_BIT && sniffer->column_stats[c].fractions > 0) {
            column->role = CAPTURE_CSV_VOLTS;
            sniffer->has_volts = true;
        }
        column->scale = column->scale > 0 ? column->scale : 1;
    }
}

/* The channel's name in `text`, which has room for one byte over the limit. */
static capture_span spell_name(capture_span cell, size_t number, char *text)
{
    char *end = text;
    if (cell.begin == cell.end)
        end = capture_write_digits(stpcpy(text, "D"), number, 1);
    else if (*cell.begin == CAPTURE_CSV_VERBATIM)
        cell.begin++;
    bool quoted = cell.begin < cell.end && *cell.end == '"';
    for (const char *at = cell.begin; at < cell.end && end <= text + CAPTURE_MAX_TEXT_NAME_BYTES;
         at++) {
        *end = *at;
        end += *at != '\r';
        at += quoted && at[0] == '"' && at[1] == '"';
    }
    return (capture_span){text, end};
}

/* A pod's number is decimal unless its digits show otherwise. */
static int declare_pins(capture_csv_sniffer *sniffer, size_t c)
{
    capture_csv_column *column = &sniffer->layout->columns[c];
    const capture_csv_column_stats *stats = &sniffer->column_stats[c];
    capture_channels *channels = &sniffer->heading->channels;
    capture_span stem;
    capture_range pins = {0};
    read_pins(stats->name, &stem, &pins);
    column->width = capture_range_width(pins);
    column->wire = (uint32_t)channels->wire_count;
    bool plain = !stats->prefixed && !stats->padded && stats->hex == stats->numbers &&
                 !(stats->binary == stats->hex && stats->longest == column->width);
    column->radix = plain ? 10 : guess_radix(sniffer, stats, column->width);
    int status = 0;
    for (int32_t pin = pins.right; status == 0 && pin <= pins.left; pin++) {
        char name[64] = "";
        lvds_append(name, sizeof name, "%.*s%d", (int)LVDS_MIN(capture_span_size(stem), 48),
                    stem.begin, pin);
        status = capture_channels_add(channels, capture_span_of(name), NULL,
                                      (uint32_t)channels->wire_count, sniffer->error);
    }
    return status;
}

static int declare(capture_csv_sniffer *sniffer, size_t c, size_t number)
{
    capture_csv_column *column = &sniffer->layout->columns[c];
    const capture_csv_column_stats *stats = &sniffer->column_stats[c];
    capture_channels *channels = &sniffer->heading->channels;
    char text[CAPTURE_MAX_TEXT_NAME_BYTES + 1];
    capture_span name = spell_name(stats->name, number, text), stem = name;
    uint32_t named = named_width(stats->name);
    column->width = 1;
    if (column->role == CAPTURE_CSV_BUS) {
        column->radix = column->radix                 ? column->radix
                        : named > 1                   ? guess_radix(sniffer, stats, named)
                        : stats->binary == stats->hex ? 2
                                                      : 16;
        column->width = named > 1 ? named : guess_width(stats, column->radix);
    }
    if (column->width > CAPTURE_CSV_MAX_BUS_BITS)
        return lvds_fail(sniffer->error, LVDS_ERR_LIMIT,
                         "column %zu is wider than the limit of %d bits", c + 1,
                         CAPTURE_CSV_MAX_BUS_BITS);
    capture_range range;
    bool verbatim = capture_span_size(stats->name) && *stats->name.begin == CAPTURE_CSV_VERBATIM;
    bool ranged = (!verbatim || capture_is_bit_name(name)) && capture_split_range(&stem, &range) &&
                  capture_range_width(range) == column->width;
    if (!ranged)
        range = (capture_range){(int32_t)column->width - 1, 0};
    column->wire = (uint32_t)channels->wire_count;
    return capture_channels_add(channels, ranged ? stem : name,
                                ranged || column->width > 1 ? &range : NULL, column->wire,
                                sniffer->error);
}

int capture_csv_settle_columns(capture_csv_sniffer *sniffer)
{
    capture_csv_layout *layout = sniffer->layout;
    decide_roles(sniffer);
    size_t declared = 0;
    bool has_bus = false;
    for (size_t c = 0; c < layout->column_count; c++) {
        capture_csv_role role = layout->columns[c].role;
        if (role == CAPTURE_CSV_BUS && sniffer->has_volts &&
            named_width(sniffer->column_stats[c].name) > MOST_PINS) {
            capture_csv_warn(
                sniffer,
                "the bus \"%s\" is too wide to stand beside analog columns, and is left out",
                capture_excerpt_of(sniffer->column_stats[c].name).text);
            role = layout->columns[c].role = CAPTURE_CSV_IGNORED;
        }
        has_bus |= role == CAPTURE_CSV_BUS && named_width(sniffer->column_stats[c].name) > 1;
        layout->needed_count = role == CAPTURE_CSV_IGNORED ? layout->needed_count : c + 1;
        layout->has_logic |= (role == CAPTURE_CSV_BIT || role == CAPTURE_CSV_BUS) &&
                             sniffer->column_stats[c].steps > 0;
        if (role < CAPTURE_CSV_BIT)
            continue;
        if ((layout->columns[c].pins ? declare_pins(sniffer, c) : declare(sniffer, c, declared)) <
            0)
            return capture_csv_refuse(sniffer);
        declared++;
    }
    /* Numbered rows of words come from a debug core, whichever tool wrote them. */
    sniffer->heading->info.signal.clocked |= has_bus && sniffer->heading->info.signal.tick_s == 0;
    if (declared)
        return 0;
    lvds_error_set(sniffer->error, LVDS_ERR_INPUT,
                   "no column holds logic levels or volts; export the raw samples or waveforms");
    return capture_csv_refuse(sniffer);
}
