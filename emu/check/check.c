#include "emu/check/check.h"

#include <math.h>
#include <stdlib.h>

#include "emu/check/power.h"
#include "emu/check/rails.h"
#include "emu/check/reference.h"
#include "emu/check/timing.h"
#include "emu/check/unprobed.h"
#include "emu/check/volts.h"
#include "emu/volts/comparator.h"
#include "lvds/util.h"

struct emu_checker {
    emu_panel panel;
    const lvds_signal *signal;
    emu_timing_check timing;
    const lvds_frame *image; /* these only if asked for */
    emu_limit_check reference;
    emu_power_check *power;
    emu_rails_check *rails;
    emu_leg_volts *legs; /* for each channel, if any is analog */
};

static const char no_link[] = "no link was found";

size_t emu_check_count(const emu_check_table *table, lvds_verdict status)
{
    size_t count = 0;
    for (size_t i = 0; i < table->count; i++)
        count += table->rows[i].status == status;
    return count;
}

/* A lamp's switch in volts has levels to check even without VDD. */
static bool needs_vdd(const lvds_signal *signal, const emu_check_options *options)
{
    int lamp = options->lamp ? lvds_signal_find(signal, options->lamp, NULL) : -1;
    return options->signals || (lamp >= 0 && !emu_channel_is_analog(&signal->channels[lamp]));
}

static int open_legs(emu_checker *self, lvds_error *error)
{
    size_t count = self->signal->channel_count;
    for (size_t channel = 0; channel < count; channel++)
        if (self->signal->channels[channel].volts)
            return (self->legs = calloc(count, sizeof *self->legs)) ? 0 : lvds_fail_memory(error);
    return 0;
}

int emu_checker_open(emu_checker **opened, const emu_panel *panel, const lvds_signal *signal,
                     const emu_check_options *options, lvds_error *error)
{
    *opened = NULL;
    if (!options->vdd && needs_vdd(signal, options))
        return lvds_fail(error, LVDS_ERR_USAGE,
                         "the power sequence needs VDD's channel: add --vdd");
    emu_checker *self = calloc(1, sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->panel = *panel;
    self->signal = signal;
    self->image = options->reference;
    self->reference = emu_limit_check_of("reference", "pixels", emu_none_allowed);
    emu_timing_check_start(&self->timing, panel, NULL);
    int status =
        options->vdd ? emu_power_check_open(&self->power, panel, signal, options, error) : 0;
    if (status == 0)
        status = emu_rails_check_open(&self->rails, panel, signal, options, error);
    if (status == 0)
        status = open_legs(self, error);
    if (status < 0)
        emu_checker_close(&self);
    *opened = self;
    return status;
}

lvds_observer emu_checker_observer(emu_checker *checker)
{
    bool modulation = checker->panel.limits[EMU_CLOCK_MODULATION].stated;
    return (lvds_observer){.measured = emu_timing_check_add,
                           .context = &checker->timing,
                           .clocked = modulation ? emu_timing_check_periods : NULL};
}

void emu_checker_link(emu_checker *checker, const emu_report *report)
{
    emu_timing_check_start(&checker->timing, &checker->panel, report);
}

int emu_checker_read(emu_checker *checker, capture *source, const lvds_block *block,
                     lvds_error *error)
{
    int status = checker->legs ? emu_volts_read(checker->legs, source, error) : 0;
    if (status == 0 && checker->power)
        status = emu_power_check_read(checker->power, source, error);
    if (status == 0 && checker->rails)
        status = emu_rails_check_read(checker->rails, source, block, error);
    return status;
}

void emu_checker_block(emu_checker *checker, const lvds_block *block)
{
    if (checker->power)
        emu_power_check_block(checker->power, block);
}

void emu_checker_words(emu_checker *checker, const lvds_link *link, const lvds_words *words)
{
    emu_timing_check_words(&checker->timing, link, words);
}

void emu_checker_frame(emu_checker *checker, const lvds_frame *frame)
{
    emu_timing_check_frame(&checker->timing, frame);
    if (checker->image)
        emu_reference_compare(&checker->reference, checker->image, frame);
}

/* A decoder that was told the panel's layout obeys, and says in a finding what it saw instead. */
static void add_layout_row(const emu_panel *panel, const emu_report *report, emu_check_table *table)
{
    double ports = panel->layout->port_count;
    emu_limit_check check =
        emu_limit_check_of("layout", "ports", (emu_limit){true, ports, ports, ports});
    if (report) {
        const lvds_layout *layout = report->detection.link.layout;
        const lvds_finding *mismatch = lvds_findings_find(&report->findings, "layout-mismatch");
        emu_limit_check_add(&check, layout->port_count, 0, &emu_nowhere);
        check.row.violations = layout != panel->layout || mismatch;
        if (layout != panel->layout) {
            emu_row_note(&check.row, "the link is %s and the panel %s", layout->name,
                         panel->layout->name);
        } else if (mismatch) {
            check.row.measured = NAN;
            emu_row_note(&check.row, "%s", mismatch->message);
        }
    }
    emu_limit_check_row(&check, 0, no_link, table);
}

/* The level at which DE is active. A decoder that was told the wrong one says so in a finding. */
static void add_polarity_row(const emu_panel *panel, const emu_report *report,
                             emu_check_table *table)
{
    double level = panel->de_active == LVDS_ACTIVE_HIGH;
    emu_limit_check check =
        emu_limit_check_of("de-active", "level", (emu_limit){true, level, level, level});
    if (report) {
        bool low = report->detection.link.de_active_low ||
                   lvds_findings_find(&report->findings, "de-polarity");
        emu_limit_check_add(&check, !low, 0, &emu_nowhere);
    }
    emu_limit_check_row(&check, 0, no_link, table);
}

static bool is_no_fault_of_link(const emu_checker *self, const lvds_loss *loss)
{
    double from = loss->place.time;
    return loss->in_capture ||
           (self->power && emu_power_check_came_on(self->power, from, from + loss->ticks));
}

static void add_lock_row(const emu_checker *self, const emu_report *report, emu_check_table *table)
{
    emu_limit_check check = emu_limit_check_of("lock", "losses", emu_none_allowed);
    if (report) {
        const lvds_measurements *seen = &report->measurements;
        const lvds_place *first = &emu_nowhere;
        int64_t losses = 0;
        for (int64_t i = LVDS_MIN(seen->loss_count, LVDS_LOSSES_KEPT); i-- > 0;) {
            if (!is_no_fault_of_link(self, &seen->losses[i])) {
                first = &seen->losses[i].place;
                losses++;
            }
        }
        /* Those that were not kept count only if those that were are the link's own. */
        int64_t not_kept = LVDS_MAX(seen->loss_count - LVDS_LOSSES_KEPT, 0);
        if (losses > 0 || not_kept == 0)
            emu_limit_check_add(&check, (double)(losses + not_kept), 0, first);
    }
    emu_limit_check_row(&check, self->timing.precision.tick_s,
                        report ? "the capture has too many gaps" : no_link, table);
}

/* The receiver bridges stray pulses so as to keep the picture. A panel would not. */
static void add_glitch_row(const emu_report *report, emu_check_table *table)
{
    emu_limit_check check = emu_limit_check_of("glitches", "pulses", emu_none_allowed);
    if (report) {
        int64_t on_clocks = 0, on_de = report->measurements.de_glitches;
        for (int port = 0; port < report->detection.link.layout->port_count; port++) {
            const lvds_noise *noise = &report->measurements.noise[port];
            on_clocks += report->measurements.ports[port].glitches;
            /* A burst counts once, and not at all if the video had not started. */
            on_de += noise->bursts - (noise->bursts && noise->before_video);
        }
        emu_limit_check_add(&check, (double)(on_clocks + on_de), 0, &emu_nowhere);
        if (on_clocks + on_de > 0)
            emu_row_note(&check.row, "%lld stray or missing on clocks, %lld on DE",
                         (long long)on_clocks, (long long)on_de);
    }
    emu_limit_check_row(&check, 0, no_link, table);
}

void emu_checker_table(const emu_checker *checker, const emu_report *report, emu_check_table *table)
{
    const emu_panel *panel = &checker->panel;
    table->count = 0;
    if (panel->layout)
        add_layout_row(panel, report, table);
    if (panel->de_active != LVDS_ABSENT)
        add_polarity_row(panel, report, table);

    size_t first_from_bits = table->count;
    add_lock_row(checker, report, table);
    add_glitch_row(report, table);
    for (size_t i = first_from_bits; report && i < table->count; i++)
        emu_allow_for_misread_bits(report, &table->rows[i]);
    emu_timing_check_rows(&checker->timing, report, table);

    emu_volts_rows(panel, checker->legs, report ? &report->signal : checker->signal,
                   report ? &report->detection.link : NULL, table);
    if (checker->power) {
        emu_supply_result vdd = emu_rails_check_vdd(checker->rails);
        emu_power_check_rows(checker->power, &vdd, table);
    }
    if (checker->rails)
        emu_rails_check_rows(checker->rails, table);
    if (checker->image)
        emu_limit_check_row(&checker->reference, checker->timing.precision.tick_s,
                            report ? "the capture holds no complete frame" : no_link, table);
    if (report)
        emu_mark_unprobed_rows(report, table);
}

void emu_find_sync_skew(emu_report *report)
{
    const emu_check_row *row = report->checks.rows, *end = row + report->checks.count;
    while (row < end && strcmp(row->id, emu_limit_types[EMU_SKEW_LEFT_RIGHT].id) != 0)
        row++;
    if (row == end || row->status != LVDS_FAIL || report->results.skew_lr.verdict == LVDS_FAIL)
        return;
    char amount[96] = "";
    if (!isnan(row->measured))
        lvds_append(amount, sizeof amount, "the right half is %.2f clocks %s than the left ",
                    fabs(row->measured), row->measured > 0 ? "later" : "earlier");
    int right = report->detection.link.layout->interleave;
    lvds_finding *finding = lvds_findings_add_on(
        &report->findings, lvds_wire(0, LVDS_CONTROL_LANE) | lvds_wire(right, LVDS_CONTROL_LANE),
        "skew",
        "%s%s. The panel holds HS and VS to the same limit as DE. Send both halves the same syncs",
        amount, row->note);
    lvds_place at = row->place;
    if (at.time != emu_nowhere.time)
        lvds_place_finding(&report->signal, &report->detection, finding,
                           (lvds_occurrence){row->violations, at.time, at.time, at.frame, at.frame,
                                             at.line, at.line});
}

void emu_checker_close(emu_checker **checker)
{
    if (!*checker)
        return;
    emu_power_check_close(&(*checker)->power);
    emu_rails_check_close(&(*checker)->rails);
    free((*checker)->legs);
    free(*checker);
    *checker = NULL;
}
