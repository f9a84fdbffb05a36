#include "emu/check/limit_check.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#include "emu/panel/text.h"

/* Data sheets round their rates: the ITQX20H's typical mode gives 96.726 kHz against 96.72. */
#define RATE_LEEWAY 0.001

const lvds_place emu_nowhere = {-1, -1, -1, -1, -1};
const emu_limit emu_none_allowed = {true, NAN, NAN, 0};

lvds_place emu_place_at(double tick)
{
    lvds_place place = emu_nowhere;
    place.time = tick;
    return place;
}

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
        .limit = {.min = limit.min, .max = limit.max},
        .margin = INFINITY,
    };
}

emu_limit_check emu_limit_check_for(emu_limit_id id, emu_limit limit)
{
    const emu_limit_type *type = &emu_limit_types[id];
    emu_limit_check check = emu_limit_check_of(type->id, type->unit, limit);
    if (type->kind == EMU_KIND_RATE) {
        check.limit.min *= 1 - RATE_LEEWAY;
        check.limit.max *= 1 + RATE_LEEWAY;
    }
    return check;
}

void emu_limit_check_add(emu_limit_check *check, double value, double uncertainty,
                         const lvds_place *place)
{
    emu_check_row *row = &check->row;
    if (isnan(value))
        return;
    check->limit.uncertainty = uncertainty;
    double margin = lvds_limit_margin(&check->limit, value);
    /* With no limit to be near to, the worst is the least typical. */
    bool worst = isinf(margin) ? fabs(value - check->typical) > fabs(row->measured - check->typical)
                               : margin < check->margin;
    if (row->count++ == 0 || worst) {
        row->measured = value;
        check->margin = margin;
        check->uncertainty = uncertainty;
    }
    lvds_verdict verdict = lvds_limit_verdict(&check->limit, value);
    if (verdict == LVDS_FAIL && row->violations++ == 0)
        row->place = *place;
    check->undecided |= verdict == LVDS_UNMEASURABLE;
}

double emu_limit_check_rate_needed(const emu_limit_check *check, double uncertainty_at_1_hz,
                                   double ideal_margin)
{
    double margin = fmin(ideal_margin, fmax(fabs(check->margin), check->uncertainty));
    /* Half of the margin may go in measuring, and the other half must cover the uncertainty. */
    double rate = 2 * uncertainty_at_1_hz / margin;
    if (!(rate > 0 && isfinite(rate)))
        return NAN;
    double step = pow(10, floor(log10(rate)) - 1);
    return ceil(rate / step) * step;
}

emu_check_row emu_limit_check_result(const emu_limit_check *check, double tick_s,
                                     const char *if_unseen)
{
    emu_check_row result = check->row, *row = &result;
    if (row->violations > 0) {
        row->status = LVDS_FAIL;
        if (tick_s > 0 && row->place.time != emu_nowhere.time)
            row->time_s = row->place.time * tick_s;
    } else if (row->count == 0) {
        row->status = LVDS_UNMEASURABLE;
        emu_row_note(row, "%s", if_unseen);
    } else if (check->undecided) {
        row->status = LVDS_UNMEASURABLE;
        emu_row_note(row, "the sample rate makes it uncertain by %s %s",
                     emu_format_figure(check->uncertainty, check->uncertainty < 10 ? 3 : 0).text,
                     row->unit);
    }
    return result;
}

emu_check_row *emu_limit_check_row(const emu_limit_check *check, double tick_s,
                                   const char *if_unseen, emu_check_table *table)
{
    emu_check_row *row = &table->rows[table->count++];
    *row = emu_limit_check_result(check, tick_s, if_unseen);
    return row;
}

void emu_row_note(emu_check_row *row, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(row->note, sizeof row->note, format, args);
    va_end(args);
}
