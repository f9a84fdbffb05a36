#include "emu/check/timing.h"

#include <math.h>

#include "lvds/util.h"

typedef enum conversion {
    AS_IS,
    TO_RATE, /* ticks from one to the next */
    TO_TIME, /* ticks */
    CLOCKS_TO_TIME,
    TO_CHANGE /* how far a count is from its first value */
} conversion;

/* How a measured quantity answers a limit. */
typedef struct limit_source {
    lvds_quantity quantity;
    emu_limit_id limit;
    conversion conversion;
} limit_source;

static const limit_source limit_sources[] = {
    {LVDS_HACTIVE, EMU_HACTIVE, AS_IS},
    {LVDS_HFRONT, EMU_HFRONT, AS_IS},
    {LVDS_HSYNC, EMU_HSYNC, AS_IS},
    {LVDS_HBACK, EMU_HBACK, AS_IS},
    {LVDS_HBLANK, EMU_HBLANK, AS_IS},
    {LVDS_HSYNC_PLUS_BACK, EMU_HSYNC_PLUS_BACK, AS_IS},
    {LVDS_HTOTAL, EMU_HTOTAL, AS_IS},
    {LVDS_LINE_TICKS, EMU_HRATE, TO_RATE},
    {LVDS_VACTIVE, EMU_VACTIVE, AS_IS},
    {LVDS_VFRONT, EMU_VFRONT, AS_IS},
    {LVDS_VSYNC, EMU_VSYNC, AS_IS},
    {LVDS_VSYNC_CLOCKS, EMU_VSYNC_TIME, CLOCKS_TO_TIME},
    {LVDS_VBACK, EMU_VBACK, AS_IS},
    {LVDS_VBLANK, EMU_VBLANK, AS_IS},
    {LVDS_VTOTAL, EMU_VTOTAL, AS_IS},
    {LVDS_FRAME_TICKS, EMU_REFRESH, TO_RATE},
    {LVDS_VBACK, EMU_VBACK_STATIC, TO_CHANGE},
    {LVDS_VS_AFTER_HS, EMU_VSYNC_HSYNC_FIXED, TO_CHANGE},
    {LVDS_VS_END_AFTER_HS, EMU_VSYNC_HSYNC_FIXED, TO_CHANGE},
    {LVDS_VS_HS_GAP, EMU_VSYNC_HSYNC_GAP, AS_IS},
    {LVDS_HTOTAL, EMU_CONSTANT_TIMING, TO_CHANGE},
    {LVDS_FRAME_CLOCKS, EMU_CONSTANT_TIMING, TO_CHANGE},
    {LVDS_PERIOD, EMU_CLOCK, TO_RATE},
    {LVDS_SETUP, EMU_SETUP, TO_TIME},
    {LVDS_HOLD, EMU_HOLD, TO_TIME},
    {LVDS_JITTER, EMU_JITTER, TO_TIME},
    {LVDS_SKEW_EO_LEFT, EMU_SKEW_EVEN_ODD, TO_TIME},
    {LVDS_SKEW_EO_RIGHT, EMU_SKEW_EVEN_ODD, TO_TIME},
    {LVDS_SKEW_LR, EMU_SKEW_LEFT_RIGHT, AS_IS},
};

/* The report's own verdict, for the limits that it judges; one without values for the others. */
static lvds_result result_for(const emu_report *report, emu_limit_id id)
{
    const lvds_results *results = &report->results;
    if (id == EMU_SKEW_LEFT_RIGHT)
        return results->skew_lr;
    if (id == EMU_SKEW_EVEN_ODD)
        return lvds_result_worse(results->skew_eo[0], results->skew_eo[1]);
    lvds_result worst = {.worst = NAN};
    for (int p = 0; (id == EMU_SETUP || id == EMU_HOLD) && p < LVDS_MAX_PORTS; p++)
        for (const lvds_lane_results *lane = results->lanes[p];
             lane < results->lanes[p] + LVDS_MAX_LANES; lane++)
            worst = lvds_result_worse(worst, id == EMU_SETUP ? lane->setup : lane->hold);
    return worst;
}

void emu_timing_check_start(emu_timing_check *self, const emu_panel *panel,
                            const emu_report *report)
{
    const lvds_layout *layout = report ? report->detection.link.layout : emu_panel_layout(panel);
    *self = (emu_timing_check){.linked = report != NULL, .hs.last_seen = NAN, .vs.last_seen = NAN};
    for (emu_limit_id id = 0; id < EMU_TIMING_LIMITS; id++) {
        emu_limit limit = emu_panel_limit(panel, layout, id);
        self->stated[id] = limit.stated;
        self->checks[id] = emu_limit_check_for(id, limit);
    }
    _Static_assert(LVDS_COUNT(limit_sources) <= 64, "each source has a bit");
    for (size_t row = 0; row < LVDS_COUNT(limit_sources); row++)
        if (self->stated[limit_sources[row].limit])
            self->sources[limit_sources[row].quantity] |= UINT64_C(1) << row;
    for (int quantity = 0; quantity < LVDS_QUANTITY_COUNT; quantity++)
        self->first[quantity] = NAN;
    if (!report)
        return;
    self->precision =
        lvds_precision_of(&report->signal, &report->detection.link, report->detection.period);
    for (emu_limit_id id = EMU_SKEW_EVEN_ODD; id <= EMU_SKEW_LEFT_RIGHT; id++) {
        /* A panel that is only likely does not replace the usual limit. */
        lvds_limit limit = result_for(report, id).limit;
        double scale = id == EMU_SKEW_LEFT_RIGHT ? 1 : 1e9 * report->signal.tick_s;
        if (limit.usual && scale > 0)
            self->checks[id] =
                emu_limit_check_for(id, (emu_limit){true, limit.min * scale, 0, limit.max * scale});
    }
    emu_modulation_start(&self->modulation, &self->precision);
    emu_sync_skew_start(&self->sync_skew, &self->checks[EMU_SKEW_LEFT_RIGHT], &self->precision);
    /* Without DE the framer measures nothing, and detection alone knows the length of a line. */
    if (!lvds_link_has_de(&report->detection.link) && self->stated[EMU_HTOTAL] &&
        report->timing.htotal > 0)
        emu_limit_check_add(&self->checks[EMU_HTOTAL],
                            (double)report->timing.htotal / layout->port_count, 0, &emu_nowhere);
}

static bool needs_edges(emu_limit_id id)
{
    return id == EMU_SETUP || id == EMU_HOLD || id == EMU_JITTER || id == EMU_CLOCK_MODULATION;
}

static bool needs_time_base(const limit_source *how)
{
    return how->conversion != AS_IS && how->conversion != TO_CHANGE;
}

static void add_value(emu_timing_check *self, const limit_source *how, double value,
                      const lvds_place *place)
{
    double uncertainty = lvds_uncertainty(&self->precision, how->quantity);
    double scale = emu_limit_types[how->limit].scale;
    if ((needs_time_base(how) && self->precision.tick_s <= 0) ||
        (needs_edges(how->limit) && self->precision.packed))
        return;
    switch (how->conversion) {
    case AS_IS:
        break;
    case TO_RATE:
        uncertainty /= value * value * self->precision.tick_s * scale;
        value = 1 / (value * self->precision.tick_s * scale);
        break;
    case TO_TIME:
        uncertainty *= self->precision.tick_s / scale;
        value *= self->precision.tick_s / scale;
        break;
    case CLOCKS_TO_TIME:
        value *= self->precision.period * self->precision.tick_s / scale;
        break;
    case TO_CHANGE:
        value = fabs(value - self->first[how->quantity]);
        break;
    }
    emu_limit_check_add(&self->checks[how->limit], value, uncertainty, place);
}

/* A missing pulse is one of no length, once the link has shown that it has this sync at all. The
 * pulses of a run of equal lines are all told before their blankings. */
static void watch_pulse(emu_pulse_watch *watch, bool is_pulse, const lvds_place *place,
                        emu_limit_check *width)
{
    if (is_pulse) {
        watch->last_seen = place->time;
    } else if (!(watch->last_seen >= place->time) && !watch->missed) {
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
    for (uint64_t rows = self->sources[quantity]; rows; rows &= rows - 1)
        add_value(self, &limit_sources[__builtin_ctzll(rows)], value, place);
    if (quantity == LVDS_HSYNC || quantity == LVDS_HBLANK)
        watch_pulse(&self->hs, quantity == LVDS_HSYNC, place, &self->checks[EMU_HSYNC]);
    if (quantity == LVDS_VSYNC || quantity == LVDS_VBLANK)
        watch_pulse(&self->vs, quantity == LVDS_VSYNC, place, &self->checks[EMU_VSYNC]);
    if (isnan(self->first[quantity]))
        self->first[quantity] = value;
}

void emu_timing_check_periods(void *context, const lvds_periods *periods)
{
    emu_timing_check *self = context;
    if (self->linked && self->precision.tick_s > 0 && !self->precision.packed)
        emu_modulation_add(&self->modulation, periods, &self->checks[EMU_CLOCK_MODULATION]);
}

void emu_timing_check_words(emu_timing_check *self, const lvds_link *link, const lvds_words *words)
{
    if (self->linked && self->stated[EMU_SKEW_LEFT_RIGHT])
        emu_sync_skew_add(&self->sync_skew, link, words);
}

void emu_timing_check_frame(emu_timing_check *self, const lvds_frame *frame)
{
    double period = self->precision.period;
    /* The framer counts a first partial frame's lines before it knows which rows they are. */
    for (emu_limit_id id = 0; id < EMU_TIMING_LIMITS && !frame->lines[0].present; id++) {
        lvds_place *place = &self->checks[id].row.place;
        if (place->frame == frame->index && place->line >= 0)
            place->line = lvds_line_at(frame, place->time, period);
    }
    for (size_t sync = 0; sync < LVDS_COUNT(self->sync_skew.checks); sync++) {
        emu_check_row *row = &self->sync_skew.checks[sync].row;
        if (row->violations > 0 && row->place.frame < 0 && row->place.time <= frame->end) {
            row->place.frame = frame->index;
            row->place.line = lvds_line_at(frame, row->place.time, period);
        }
    }
}

/* Modulation comes from the same periods as jitter does. */
static const limit_source *source_for(emu_limit_id id)
{
    id = id == EMU_CLOCK_MODULATION ? EMU_JITTER : id;
    const limit_source *how = limit_sources;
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
    return id == EMU_VFRONT || id == EMU_VSYNC || id == EMU_VSYNC_TIME || id == EMU_VBACK ||
           id == EMU_VBACK_STATIC || id == EMU_VSYNC_HSYNC_FIXED || id == EMU_VSYNC_HSYNC_GAP;
}

static const char *why_unseen(const emu_timing_check *self, const emu_report *report,
                              emu_limit_id id)
{
    if (!report || !self->linked)
        return "no link was found";
    const lvds_measurements *seen = &report->measurements;
    const lvds_layout *layout = report->detection.link.layout;
    const limit_source *how = source_for(id);
    if ((id == EMU_SKEW_EVEN_ODD && layout->interleave == 1) ||
        (id == EMU_SKEW_LEFT_RIGHT && layout->halves == 1))
        return "the link has no such ports";
    if (needs_edges(id) && self->precision.packed)
        return "one sample a bit does not show where edges lie";
    if (needs_time_base(how) && self->precision.tick_s <= 0)
        return "the capture has no time base; give --clock";
    if (!lvds_link_has_de(&report->detection.link))
        return "the lane with DE was not probed";
    if (needs_hsync(id) && seen->hsync_active == LVDS_ABSENT && seen->stats[LVDS_HBLANK].count)
        return "the link has no HS pulse";
    if (needs_vsync(id) && seen->vsync_active == LVDS_ABSENT && seen->stats[LVDS_VBLANK].count)
        return "the link has no VS pulse";
    if (how->conversion == TO_CHANGE && id != EMU_CONSTANT_TIMING)
        return "the capture is too short: it needs two whole vertical blankings";
    if (id >= EMU_VACTIVE && id <= EMU_VSYNC_HSYNC_GAP)
        return "the capture is too short: it needs a whole frame and a whole vertical blanking";
    return "the capture is too short";
}

/* The sample rate at which the check could give an answer, however the samples fall. */
static double rate_needed(const emu_timing_check *self, emu_limit_id id)
{
    if (id == EMU_CLOCK_MODULATION)
        return emu_modulation_rate_needed(&self->modulation);
    const emu_limit_check *check = &self->checks[id];
    const limit_source *how = source_for(id);
    double clock_s = self->precision.period * self->precision.tick_s,
           scale = emu_limit_types[id].scale;
    lvds_precision one_hertz = {.tick_s = 1, .period = clock_s, .sample = 1, .fit_error = 0.5};
    double flawless = id == EMU_SETUP || id == EMU_HOLD ? clock_s / LVDS_SLOTS / 2 / scale : 0;
    double rate =
        emu_limit_check_rate_needed(check, lvds_uncertainty(&one_hertz, how->quantity) / scale,
                                    fabs(lvds_limit_margin(&check->limit, flawless)));
    /* However wide the limit, it takes two samples a bit to see an edge move. */
    double least = 2 / fmin(self->precision.sample * self->precision.tick_s, clock_s / LVDS_SLOTS);
    return rate < least ? least : rate;
}

void emu_allow_for_misread_bits(const emu_report *report, emu_check_row *row)
{
    int64_t needed = report->results.skew_lr.limit.values_to_fail;
    if (row->status != LVDS_FAIL || needed == 0 || row->violations >= LVDS_MAX(row->count, needed))
        return;
    row->status = LVDS_UNMEASURABLE;
    double mhz = round(report->timing.clock_hz / 1e6);
    double per_bit = lvds_advised_samples_per_bit(&report->measurements);
    row->rate_needed_hz = mhz > 0 ? per_bit * LVDS_SLOTS * mhz * 1e6 : NAN;
    emu_row_note(row, "too few samples a bit: the capture itself may have misread bits");
}

/* DE's row gives way to that of a sync with a worse verdict. */
static void add_sync_skews(const emu_timing_check *self, const emu_report *report,
                           emu_check_row *row)
{
    for (int sync = 0; sync < 2 && row->status != LVDS_FAIL; sync++) {
        emu_check_row of_sync;
        emu_sync_skew_row(&self->sync_skew, sync, self->precision.tick_s, &of_sync);
        emu_allow_for_misread_bits(report, &of_sync);
        if (of_sync.status == LVDS_FAIL ||
            (of_sync.status != LVDS_PASS && row->status == LVDS_PASS))
            *row = of_sync;
    }
}

static void explain_modulation(const emu_timing_check *self, emu_check_row *row)
{
    if (row->status == LVDS_UNMEASURABLE && !emu_modulation_is_coarse(&self->modulation)) {
        row->rate_needed_hz = NAN;
        emu_row_note(row, "too near the limit: a swing's ends are known only to a clock each");
    }
    if (row->measured != 0)
        return;
    if (row->status == LVDS_PASS) {
        emu_row_note(row, "no swing of the period within 100 clocks exceeds 300 ps");
    } else {
        row->measured = NAN;
        emu_row_note(row, "the sample rate could hide a swing of 300 ps in the period");
    }
}

void emu_timing_check_rows(const emu_timing_check *self, const emu_report *report,
                           emu_check_table *table)
{
    for (emu_limit_id id = 0; id < EMU_TIMING_LIMITS; id++) {
        if (!self->stated[id])
            continue;
        emu_limit_check check = self->checks[id];
        if (id == EMU_CLOCK_MODULATION)
            emu_modulation_finish(&self->modulation, &check);
        emu_check_row *row = emu_limit_check_row(&check, self->precision.tick_s,
                                                 why_unseen(self, report, id), table);
        bool too_coarse = check.undecided || (needs_edges(id) && self->precision.packed);
        if (row->status == LVDS_UNMEASURABLE && too_coarse && self->precision.tick_s > 0)
            row->rate_needed_hz = rate_needed(self, id);
        if (!report || row->count == 0)
            continue;
        lvds_result result = result_for(report, id);
        if (isnan(result.worst) || result.verdict != LVDS_FAIL)
            emu_allow_for_misread_bits(report, row);
        if (!isnan(result.worst))
            row->status = result.verdict;
        if (id == EMU_SKEW_LEFT_RIGHT)
            add_sync_skews(self, report, row);
        if (id == EMU_CLOCK_MODULATION)
            explain_modulation(self, row);
    }
}
