/* Decides what the columns that no dialect knows hold, and declares the channels. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "capture/csv/plan.h"

#define UNPADDED_BITS 16 /* of a bus whose name and digits do not give its width */

void capture_csv_warn(capture_csv_plan *plan, const char *format, ...)
{
    char *warning = plan->layout->warning;
    if (*warning)
        return;
    va_list args;
    va_start(args, format);
    vsnprintf(warning, sizeof plan->layout->warning, format, args);
    va_end(args);
}

int capture_csv_refuse(capture_csv_plan *plan)
{
    size_t line = LVDS_MIN(plan->table.first_row + 1, plan->table.line_count);
    return capture_text_locate(&plan->heading->text, (int64_t)LVDS_MAX(line, 1), plan->error);
}

void capture_csv_plan_clocked(capture_csv_plan *plan)
{
    plan->heading->info.signal.clocked = true;
    plan->time_settled = true;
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

static int guess_radix(capture_csv_plan *plan, const capture_csv_survey *survey, uint32_t width)
{
    size_t hex_digits = (width + 3) / 4;
    if (survey->binary == survey->hex && survey->longest > hex_digits && !survey->negative)
        return 2;
    if (survey->prefixed || survey->hex + survey->negative > survey->numbers - survey->fractions)
        return 16;
    if (survey->negative || survey->longest > hex_digits)
        return 10;
    if (survey->padded || width < 4 || plan->heading->info.signal.clocked)
        return 16;
    /* Where it is in doubt, decimal is the safer guess: a letter further on is then an error. */
    bool hex = survey->shortest == hex_digits;
    if (survey->longest > 1)
        capture_csv_warn(plan,
                         "column \"%s\" could be decimal or hexadecimal, and is read as %s; write "
                         "0x before hexadecimal values",
                         capture_excerpt_of(survey->name).text, hex ? "hexadecimal" : "decimal");
    return hex ? 16 : 10;
}

static uint32_t guess_width(const capture_csv_survey *survey, int radix)
{
    size_t bits = LVDS_MIN(survey->longest, CAPTURE_CSV_MAX_BUS_BITS + 1) * (radix == 2 ? 1 : 4);
    if (radix == 10)
        bits = (size_t)log2(fmin(survey->largest, 1e300) + 1) / UNPADDED_BITS * UNPADDED_BITS +
               UNPADDED_BITS;
    bool padded = survey->shortest == survey->longest && survey->longest > 1;
    return (uint32_t)(padded ? bits : LVDS_MAX(bits, UNPADDED_BITS));
}

static uint32_t named_width(capture_span name)
{
    capture_range range;
    bool verbatim = name.begin < name.end && *name.begin == CAPTURE_CSV_VERBATIM;
    return !verbatim && capture_split_range(&name, &range) ? capture_range_width(range) : 1;
}

static capture_csv_role guess_role(capture_csv_plan *plan, size_t c)
{
    const capture_csv_survey *survey = &plan->surveys[c];
    const capture_csv_column *column = &plan->layout->columns[c];
    bool digits = mostly(survey->hex + survey->negative, survey->cells);
    if (survey->filled == 0 && column->scale > 0)
        return CAPTURE_CSV_VOLTS;
    if (survey->filled == 0 && survey->name.begin == survey->name.end)
        return CAPTURE_CSV_IGNORED;
    if (named_width(survey->name) > 1 && (digits || column->radix))
        return CAPTURE_CSV_BUS;
    if (column->scale > 0 && survey->numbers > 0)
        return CAPTURE_CSV_VOLTS;
    /* A slope in volts between 0 and 1 is not damage. */
    if (mostly(survey->levels, survey->cells) &&
        (survey->levels == survey->cells || survey->fractions == 0))
        return CAPTURE_CSV_BIT;
    if (digits &&
        (survey->prefixed || column->radix || survey->padded || survey->hex > survey->numbers + 1))
        return CAPTURE_CSV_BUS;
    if (survey->numbers > survey->cells / 2 && !plan->heading->info.signal.clocked) {
        if (survey->fractions == 0)
            capture_csv_warn(plan,
                             "column \"%s\" is read as an analog signal; if it is a bus, head it "
                             "like \"bus[6:0]\"",
                             capture_excerpt_of(survey->name).text);
        return CAPTURE_CSV_VOLTS;
    }
    if (survey->levels >= survey->cells / 2 && survey->levels > 0)
        return CAPTURE_CSV_BIT;
    capture_csv_warn(plan, "column \"%s\" holds words, not levels, and is left out",
                     capture_excerpt_of(survey->name).text);
    return CAPTURE_CSV_IGNORED;
}

static void decide_roles(capture_csv_plan *plan)
{
    capture_csv_layout *layout = plan->layout;
    capture_csv_row units = capture_csv_row_of(plan->table.units, plan->table.separator);
    bool any_high = false;
    for (size_t c = 0; c < layout->column_count; c++) {
        capture_csv_column *column = &layout->columns[c];
        capture_csv_cell unit;
        capture_csv_next_cell(&units, &unit);
        column->scale = fmax(capture_csv_volts_per(capture_csv_unit_of(unit.text)),
                             plan->surveys[c].fractions
                                 ? capture_csv_volts_per(capture_csv_unit_of(plan->surveys[c].name))
                                 : 0);
        if (column->role == CAPTURE_CSV_UNDECIDED)
            column->role = guess_role(plan, c);
        plan->has_volts |= column->role == CAPTURE_CSV_VOLTS;
        any_high |= column->role == CAPTURE_CSV_BIT && plan->surveys[c].largest > 0;
    }
    /* "0.000" is a voltage that has not moved yet, unless the file writes its levels so. */
    bool resting = plan->has_volts || !any_high;
    for (size_t c = 0; c < layout->column_count; c++) {
        capture_csv_column *column = &layout->columns[c];
        if (resting && column->role == CAPTURE_CSV_BIT && plan->surveys[c].fractions > 0) {
            column->role = CAPTURE_CSV_VOLTS;
            plan->has_volts = true;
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
        *end++ = *at;
        at += quoted && at[0] == '"' && at[1] == '"';
    }
    return (capture_span){text, end};
}

static int declare(capture_csv_plan *plan, size_t c, size_t number)
{
    capture_csv_column *column = &plan->layout->columns[c];
    const capture_csv_survey *survey = &plan->surveys[c];
    capture_channels *channels = &plan->heading->channels;
    char text[CAPTURE_MAX_TEXT_NAME_BYTES + 1];
    capture_span name = spell_name(survey->name, number, text), stem = name;
    uint32_t named = named_width(survey->name);
    column->width = 1;
    if (column->role == CAPTURE_CSV_BUS) {
        column->radix = column->radix                   ? column->radix
                        : named > 1                     ? guess_radix(plan, survey, named)
                        : survey->binary == survey->hex ? 2
                                                        : 16;
        column->width = named > 1 ? named : guess_width(survey, column->radix);
    }
    if (column->width > CAPTURE_CSV_MAX_BUS_BITS)
        return lvds_fail(plan->error, LVDS_ERR_LIMIT,
                         "column %zu is wider than the limit of %d bits", c + 1,
                         CAPTURE_CSV_MAX_BUS_BITS);
    capture_range range;
    bool verbatim = capture_span_size(survey->name) && *survey->name.begin == CAPTURE_CSV_VERBATIM;
    bool ranged = (!verbatim || capture_is_bit_name(name)) && capture_split_range(&stem, &range) &&
                  capture_range_width(range) == column->width;
    if (!ranged)
        range = (capture_range){(int32_t)column->width - 1, 0};
    column->wire = (uint32_t)channels->wire_count;
    return capture_channels_add(channels, ranged ? stem : name,
                                ranged || column->width > 1 ? &range : NULL, column->wire,
                                plan->error);
}

int capture_csv_settle_columns(capture_csv_plan *plan)
{
    capture_csv_layout *layout = plan->layout;
    decide_roles(plan);
    size_t declared = 0;
    bool has_bus = false;
    for (size_t c = 0; c < layout->column_count; c++) {
        capture_csv_role role = layout->columns[c].role;
        if (role == CAPTURE_CSV_BUS && plan->has_volts) {
            capture_csv_warn(plan, "the bus \"%s\" stands beside analog columns and is left out",
                             capture_excerpt_of(plan->surveys[c].name).text);
            role = layout->columns[c].role = CAPTURE_CSV_IGNORED;
        }
        has_bus |= role == CAPTURE_CSV_BUS && named_width(plan->surveys[c].name) > 1;
        layout->needed_count = role == CAPTURE_CSV_IGNORED ? layout->needed_count : c + 1;
        if (role >= CAPTURE_CSV_BIT && declare(plan, c, declared++) < 0)
            return capture_csv_refuse(plan);
    }
    /* Numbered rows of words come from a debug core, whichever tool wrote them. */
    plan->heading->info.signal.clocked |= has_bus && plan->heading->info.signal.tick_s == 0;
    if (declared)
        return 0;
    lvds_error_set(plan->error, LVDS_ERR_INPUT,
                   "no column holds logic levels or volts; export the raw samples or waveforms");
    return capture_csv_refuse(plan);
}
