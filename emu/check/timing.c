#include "emu/check/timing.h"

#include <math.h>

#include "lvds/util.h"

/* The receiver fits its clock to at least this many periods. */
#define FIT_CLOCKS 64

/* Modulation is the difference of two periods that lie this many clocks apart. */
#define MODULATION_CLOCKS 100

/* What is left of the fit's error however well the samples fall, in samples. */
#define FIT_ERROR_FLOOR 0.08

typedef enum conversion {
    AS_IS,
    TO_RATE,  /* ticks from one to the next */
    TO_TIME,  /* ticks */
    TO_CHANGE /* how far a count is from its first value */
} conversion;

/* How a measured quantity answers a limit. Its doubt is so many samples, for single edges that are
 * each off by up to half of one, plus so many errors of the fitted clock. */
typedef struct reading {
    lvds_quantity quantity;
    emu_limit_id limit;
    conversion conversion;
    double samples, fits;
} reading;

static const reading readings[] = {
    {LVDS_HACTIVE, EMU_HACTIVE, AS_IS, 0, 0},
    {LVDS_HFRONT, EMU_HFRONT, AS_IS, 0, 0},
    {LVDS_HSYNC, EMU_HSYNC, AS_IS, 0, 0},
    {LVDS_HBACK, EMU_HBACK, AS_IS, 0, 0},
    {LVDS_HBLANK, EMU_HBLANK, AS_IS, 0, 0},
    {LVDS_HSYNC_PLUS_BACK, EMU_HSYNC_PLUS_BACK, AS_IS, 0, 0},
    {LVDS_HTOTAL, EMU_HTOTAL, AS_IS, 0, 0},
    {LVDS_LINE_TICKS, EMU_HRATE, TO_RATE, 0, 2},
    {LVDS_VACTIVE, EMU_VACTIVE, AS_IS, 0, 0},
    {LVDS_VFRONT, EMU_VFRONT, AS_IS, 0, 0},
    {LVDS_VSYNC, EMU_VSYNC, AS_IS, 0, 0},
    {LVDS_VBACK, EMU_VBACK, AS_IS, 0, 0},
    {LVDS_VBLANK, EMU_VBLANK, AS_IS, 0, 0},
    {LVDS_VTOTAL, EMU_VTOTAL, AS_IS, 0, 0},
    {LVDS_FRAME_TICKS, EMU_REFRESH, TO_RATE, 0, 2},
    {LVDS_VBACK, EMU_VBACK_STATIC, TO_CHANGE, 0, 0},
    {LVDS_VS_AFTER_HS, EMU_VSYNC_HSYNC_FIXED, TO_CHANGE, 0, 0},
    {LVDS_VS_END_AFTER_HS, EMU_VSYNC_HSYNC_FIXED, TO_CHANGE, 0, 0},
    {LVDS_VS_HS_GAP, EMU_VSYNC_HSYNC_GAP, AS_IS, 0, 0},
    {LVDS_PERIOD, EMU_CLOCK, TO_RATE, 1.0 / FIT_CLOCKS, 0},
    {LVDS_SETUP, EMU_SETUP, TO_TIME, 0.5, 1},
    {LVDS_HOLD, EMU_HOLD, TO_TIME, 0.5, 1},
    {LVDS_JITTER, EMU_JITTER, TO_TIME, 2, 0},
    {LVDS_MODULATION, EMU_CLOCK_MODULATION, TO_TIME, 2.0 / MODULATION_CLOCKS, 0},
    {LVDS_SKEW_EO_LEFT, EMU_SKEW_EVEN_ODD, TO_TIME, 0, 2},
    {LVDS_SKEW_EO_RIGHT, EMU_SKEW_EVEN_ODD, TO_TIME, 0, 2},
    {LVDS_SKEW_LR, EMU_SKEW_LEFT_RIGHT, AS_IS, 0, 2},
};

/* The worst mean rounding error over one fit's edges. Where the period is a whole number of samples
 * every edge is rounded alike and it is half a sample; otherwise the errors mostly cancel. */
static double fit_error(double samples_per_clock)
{
    enum { PHASES = 64 };
    double worst = 0;
    for (int phase = 0; phase < PHASES; phase++) {
        double sum = 0;
        for (int clock = 0; clock < FIT_CLOCKS; clock++) {
            double time = (double)phase / PHASES + clock * samples_per_clock;
            sum += round(time) - time;
        }
        worst = fmax(worst, fabs(sum) / FIT_CLOCKS);
    }
    return fmin(worst + FIT_ERROR_FLOOR, 0.5);
}

void emu_timing_check_start(emu_timing_check *self, const emu_panel *panel,
                            const emu_report *report)
{
    const lvds_layout *layout = report ? report->detection.link.layout : emu_panel_layout(panel);
    *self = (emu_timing_check){.linked = report != NULL, .hs.last_seen = NAN, .vs.last_seen = NAN};
    for (emu_limit_id id = 0; id < EMU_TIMING_LIMITS; id++) {
        emu_limit limit = emu_panel_limit(panel, layout, id);
        self->stated[id] = limit.stated;
        self->gauges[id] = emu_limit_check_for(id, limit);
    }
    for (int quantity = 0; quantity < LVDS_QUANTITY_COUNT; quantity++)
        self->first[quantity] = NAN;
    if (!report)
        return;
    self->tick_s = report->signal.tick_s;
    self->period = report->detection.period;
    self->sample = self->tick_s > 0 ? emu_sample_s(&report->signal) / self->tick_s : 1;
    self->fit_error = fit_error(self->period / self->sample);
}

/* Whether the capture has one sample a bit, and so says nothing of where in it an edge lies. */
static bool is_packed(const emu_timing_check *self)
{
    return self->period < (LVDS_SLOTS + 0.01) * self->sample;
}

bool emu_timing_check_is_coarse(const emu_timing_check *self)
{
    return !is_packed(self) && self->period < 2 * LVDS_SLOTS * self->sample;
}

static bool needs_edges(emu_limit_id id)
{
    return id == EMU_SETUP || id == EMU_HOLD || id == EMU_JITTER || id == EMU_CLOCK_MODULATION;
}

static bool needs_time_base(const reading *how)
{
    return how->conversion == TO_RATE || how->conversion == TO_TIME;
}

static void add_reading(emu_timing_check *self, const reading *how, double value,
                        const lvds_place *place)
{
    double doubt = (how->samples + how->fits * self->fit_error) * self->sample;
    double scale = emu_limit_types[how->limit].scale;
    if ((needs_time_base(how) && self->tick_s <= 0) || (needs_edges(how->limit) && is_packed(self)))
        return;
    switch (how->conversion) {
    case AS_IS: /* packed lanes give whole bits, and so clocks, exactly */
        doubt = is_packed(self) ? 0 : doubt / self->period;
        break;
    case TO_RATE:
        doubt = is_packed(self) ? 0 : doubt / (value * value * self->tick_s * scale);
        value = 1 / (value * self->tick_s * scale);
        break;
    case TO_TIME:
        doubt *= self->tick_s / scale;
        value *= self->tick_s / scale;
        break;
    case TO_CHANGE:
        value = fabs(value - self->first[how->quantity]);
        break;
    }
    emu_limit_check_add(&self->gauges[how->limit], value, doubt, place);
}

/* A missing pulse is one of no length, once the link has shown that it has this sync at all. */
static void watch_pulse(emu_pulse_watch *watch, bool is_pulse, const lvds_place *place,
                        emu_limit_check *width)
{
    if (is_pulse) {
        watch->last_seen = place->time;
    } else if (watch->last_seen != place->time && !watch->missed) {
        watch->missed = true;
        watch->missed_at = *place;
    }
    if (watch->missed && !isnan(watch->last_seen)) {
        emu_limit_check_add(width, 0, 0, &watch->missed_at);
        watch->missed = false;
    }
}

void emu_timing_check_add(void *context, lvds_quantity quantity, double value,
                          const lvds_place *place)
{
    emu_timing_check *self = context;
    if (!self->linked)
        return;
    for (const reading *how = readings; how < readings + LVDS_COUNT(readings); how++)
        if (how->quantity == quantity && self->stated[how->limit])
            add_reading(self, how, value, place);
    if (quantity == LVDS_HSYNC || quantity == LVDS_HBLANK)
        watch_pulse(&self->hs, quantity == LVDS_HSYNC, place, &self->gauges[EMU_HSYNC]);
    if (quantity == LVDS_VSYNC || quantity == LVDS_VBLANK)
        watch_pulse(&self->vs, quantity == LVDS_VSYNC, place, &self->gauges[EMU_VSYNC]);
    if (isnan(self->first[quantity]))
        self->first[quantity] = value;
}

static const reading *reading_for(emu_limit_id id)
{
    const reading *how = readings;
    while (how->limit != id)
        how++;
    return how;
}

static bool needs_hsync(emu_limit_id id)
{
    return id == EMU_HFRONT || id == EMU_HSYNC || id == EMU_HBACK || id == EMU_HSYNC_PLUS_BACK ||
           id == EMU_VSYNC_HSYNC_FIXED || id == EMU_VSYNC_HSYNC_GAP;
}

static bool needs_vsync(emu_limit_id id)
{
    return id == EMU_VFRONT || id == EMU_VSYNC || id == EMU_VBACK || id == EMU_VBACK_STATIC ||
           id == EMU_VSYNC_HSYNC_FIXED || id == EMU_VSYNC_HSYNC_GAP;
}

static const char *why_unseen(const emu_timing_check *self, const emu_report *report,
                              emu_limit_id id)
{
    if (!report || !self->linked)
        return "no link was found";
    const lvds_measurements *seen = &report->measurements;
    const lvds_layout *layout = report->detection.link.layout;
    const reading *how = reading_for(id);
    if ((id == EMU_SKEW_EVEN_ODD && layout->interleave == 1) ||
        (id == EMU_SKEW_LEFT_RIGHT && layout->halves == 1))
        return "the link has no such ports";
    if (needs_edges(id) && is_packed(self))
        return "one sample a bit does not show where edges lie";
    if (needs_time_base(how) && self->tick_s <= 0)
        return "the capture has no time base; give --clock";
    if (needs_hsync(id) && seen->hsync_active == LVDS_ABSENT && seen->stats[LVDS_HBLANK].count)
        return "the link has no HS pulse";
    if (needs_vsync(id) && seen->vsync_active == LVDS_ABSENT && seen->stats[LVDS_VBLANK].count)
        return "the link has no VS pulse";
    if (how->conversion == TO_CHANGE)
        return "the capture is too short: it needs two whole vertical blankings";
    if (id >= EMU_VACTIVE && id <= EMU_VSYNC_HSYNC_GAP)
        return "the capture is too short: it needs a whole frame and a whole vertical blanking";
    return "the capture is too short";
}

static double rate_needed(const emu_timing_check *self, emu_limit_id id)
{
    const emu_limit_check *gauge = &self->gauges[id];
    const reading *how = reading_for(id);
    double clock_s = self->period * self->tick_s, scale = emu_limit_types[id].scale;
    double doubt_per_s =
        (how->samples + how->fits / 2) / (how->conversion == AS_IS ? clock_s : scale);
    double flawless = id == EMU_SETUP || id == EMU_HOLD ? clock_s / LVDS_SLOTS / 2 / scale : 0;
    double ideal_margin = fmin(fabs(flawless - gauge->low), fabs(gauge->high - flawless));
    double rate = emu_limit_check_rate_needed(gauge, doubt_per_s, ideal_margin);
    /* However coarse the limit, it takes two samples a bit to see an edge move. */
    double least = 2 / fmin(self->sample * self->tick_s, clock_s / LVDS_SLOTS);
    return rate < least ? least : rate;
}

void emu_timing_check_rows(const emu_timing_check *self, const emu_report *report,
                           emu_check_table *table)
{
    for (emu_limit_id id = 0; id < EMU_TIMING_LIMITS; id++) {
        if (!self->stated[id])
            continue;
        const emu_limit_check *gauge = &self->gauges[id];
        emu_check_row *row =
            emu_limit_check_row(gauge, self->tick_s, why_unseen(self, report, id), table);
        bool too_coarse = gauge->doubtful || (needs_edges(id) && is_packed(self));
        if (row->status == LVDS_UNMEASURABLE && too_coarse && self->tick_s > 0)
            row->rate_needed_hz = rate_needed(self, id);
    }
}
