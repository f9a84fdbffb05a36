#include "emu/check/limit_check.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "emu/panel/text.h"

/* Data sheets round their rates: the ITQX20H's typical mode gives 96.726 kHz against 96.72. */
#define RATE_LEEWAY 0.001

/* A doubt below this share of the limit counts in the link's favour, or else a value exactly on
 * its limit could never pass. */
#define NEGLIGIBLE 0.01

const lvds_place emu_nowhere = {-1, -1, -1, -1, -1};
const emu_limit emu_none_allowed = {true, NAN, NAN, 0};

emu_limit_check emu_limit_check_of(const char *id, const char *unit, emu_limit limit)
{
    return (emu_limit_check){
        .row = {.id = id,
                .unit = unit,
                .measured = NAN,
                .min = limit.min,
                .max = limit.max,
                .place = emu_nowhere,
                .time_s = NAN,
                .rate_needed_hz = NAN},
        .typical = limit.typical,
        .low = isnan(limit.min) ? -INFINITY : limit.min,
        .high = isnan(limit.max) ? INFINITY : limit.max,
        .margin = INFINITY,
    };
}

emu_limit_check emu_limit_check_for(emu_limit_id id, emu_limit limit)
{
    const emu_limit_type *type = &emu_limit_types[id];
    emu_limit_check gauge = emu_limit_check_of(type->id, type->unit, limit);
    if (type->kind == EMU_KIND_RATE) {
        gauge.low *= 1 - RATE_LEEWAY;
        gauge.high *= 1 + RATE_LEEWAY;
    }
    return gauge;
}

void emu_limit_check_add(emu_limit_check *gauge, double value, double doubt,
                         const lvds_place *place)
{
    emu_check_row *row = &gauge->row;
    if (isnan(value))
        return;
    bool near_low = value - gauge->low < gauge->high - value;
    double margin = near_low ? value - gauge->low : gauge->high - value;
    /* With no limit to be near to, the worst is the least typical. */
    bool worst = isinf(margin) ? fabs(value - gauge->typical) > fabs(row->measured - gauge->typical)
                               : margin < gauge->margin;
    if (row->count++ == 0 || worst) {
        row->measured = value;
        gauge->margin = margin;
        gauge->doubt = doubt;
    }
    if (margin < -doubt) {
        if (row->violations++ == 0)
            row->place = *place;
    } else if (margin < doubt) {
        gauge->doubtful |= doubt > NEGLIGIBLE * fabs(near_low ? gauge->low : gauge->high);
    }
}

double emu_limit_check_rate_needed(const emu_limit_check *gauge, double doubt_per_s,
                                   double ideal_margin)
{
    double margin = fmin(ideal_margin, fmax(fabs(gauge->margin), gauge->doubt));
    /* Half of the margin may go in misreading the value, and the other half must cover the doubt.
     */
    double rate = 2 * doubt_per_s / margin;
    if (!(rate > 0 && isfinite(rate)))
        return NAN;
    double step = pow(10, floor(log10(rate)) - 1);
    return ceil(rate / step) * step;
}

emu_check_row *emu_limit_check_row(const emu_limit_check *gauge, double tick_s,
                                   const char *if_unseen, emu_check_table *table)
{
    emu_check_row *row = &table->rows[table->count++];
    *row = gauge->row;
    if (row->violations > 0) {
        row->status = LVDS_FAIL;
        if (tick_s > 0 && row->place.time != emu_nowhere.time)
            row->time_s = row->place.time * tick_s;
    } else if (row->count == 0) {
        row->status = LVDS_UNMEASURABLE;
        emu_row_note(row, "%s", if_unseen);
    } else if (gauge->doubtful) {
        row->status = LVDS_UNMEASURABLE;
        emu_row_note(row, "sampling blurs it by %s %s",
                     emu_format_figure(gauge->doubt, gauge->doubt < 10 ? 3 : 0).text, row->unit);
    }
    return row;
}

void emu_row_note(emu_check_row *row, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(row->note, sizeof row->note, format, args);
    va_end(args);
}

const lvds_finding *emu_finding_called(const lvds_findings *findings, const char *id)
{
    for (size_t i = 0; i < findings->count; i++)
        if (strcmp(findings->items[i].id, id) == 0)
            return &findings->items[i];
    return NULL;
}

double emu_sample_s(const lvds_signal *signal)
{
    return signal->tick_s > 0 ? fmax(signal->tick_s, signal->resolution_s) : 0;
}
