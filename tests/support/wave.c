#include "tests/support/wave.h"

#include <math.h>
#include <stdlib.h>

#include "lvds/util.h"
#include "tests/support/support.h"

enum { LANES = 3, PER_PORT = 1 + LANES, CHANNELS = LVDS_MAX_PORTS * PER_PORT };
enum { DE = 1, VS = 2, HS = 4 }; /* slots 0 to 2 of lane 2 */
enum { ACTIVE, FRONT, SYNC, BACK };

/* The clock's disturbances start once the receiver has settled. */
#define DISTURBED_AT 400
#define RAMP_CLOCKS 100

typedef struct pen {
    int64_t *times;
    size_t count, capacity;
} pen;

typedef struct drawing {
    const wave *shape;
    const lvds_layout *layout;
    pen pens[CHANNELS];
    double now_ps, stopped_ps, tick_ps;
    int64_t word;
    uint64_t random;
} drawing;

static void draw_bits(drawing *self, int channel, unsigned bits, double start_ps, double period_ps)
{
    pen *line = &self->pens[channel];
    if (lvds_reserve(&line->times, &line->capacity, line->count + LVDS_SLOTS, sizeof(int64_t),
                     NULL) < 0)
        abort();
    for (int slot = 0; slot < LVDS_SLOTS; slot++)
        if ((bits >> slot & 1) != (line->count & 1))
            line->times[line->count++] =
                llround((start_ps + slot * period_ps / LVDS_SLOTS) / self->tick_ps);
}

static void draw_word(drawing *self, const unsigned halves[2])
{
    const wave *shape = self->shape;
    double nominal = 1e6 / shape->clock_mhz;
    int64_t from_peak = llabs(self->word - DISTURBED_AT - RAMP_CLOCKS);
    double period = nominal + shape->ramp_ps * (double)LVDS_MAX(RAMP_CLOCKS - from_peak, 0);
    if (shape->step_clocks) {
        double along = (double)(self->word - DISTURBED_AT) / shape->step_clocks;
        period += shape->step_ps * LVDS_CLAMP(along, 0, 1) + shape->sine_ps / 2 * sin(M_PI * along);
    }
    unsigned colours = halves[0] & DE ? (unsigned)lvds_random(&self->random) : 0;
    for (int port = 0; port < self->layout->port_count; port++) {
        bool odd = port % self->layout->interleave, right = port >= self->layout->interleave;
        double start =
            self->now_ps + odd * shape->odd_ns * 1e3 + right * shape->right_clocks * nominal;
        draw_bits(self, port * PER_PORT, LVDS_CLOCK_WORD, start, period);
        draw_bits(self, port * PER_PORT + 1, colours >> port, start + shape->lane_ps, period);
        draw_bits(self, port * PER_PORT + 2, colours >> 8 >> port, start, period);
        draw_bits(self, port * PER_PORT + 3, halves[right] ^ (shape->de_low ? DE : 0), start,
                  period);
    }
    self->now_ps += period + (self->word++ == DISTURBED_AT ? shape->jitter_ps : 0);
}

/* `line` counts from the frame's first active one; the blanking before it is negative. */
static void draw_line(drawing *self, int frame, int line)
{
    const wave *shape = self->shape;
    const int *across = shape->across;
    bool marked = frame == 1 && line >= 0;
    int hs_from = across[ACTIVE] + across[FRONT], hs_to = hs_from + across[SYNC];
    int total = hs_to + across[BACK];
    int vs_line = -shape->down[BACK] - frame * shape->vback_creep;
    int vs_from = (vs_line - shape->down[SYNC]) * total + shape->vs_at + frame * shape->vs_creep[0];
    int vs_to = vs_line * total + shape->vs_at + frame * shape->vs_creep[1];
    if (frame == 1 && shape->bare_blanking)
        vs_to = vs_from;
    bool bare = marked && line + 1 == shape->bare_line;
    for (int x = 0; x < total + (marked && line + 1 == shape->long_line); x++) {
        unsigned halves[2];
        for (int right = 0; right < 2; right++) {
            int column = x - right * shape->right_syncs[0];
            int place = line * total + x - right * shape->right_syncs[1];
            bool vs = place >= vs_from && place < vs_to && !(right && shape->right_has_no_vs);
            unsigned syncs =
                (column >= hs_from && column < hs_to && !bare ? HS : 0) | (vs ? VS : 0);
            halves[right] =
                (line >= 0 && x < across[ACTIVE] ? DE : 0) | (shape->no_syncs ? 0 : syncs);
        }
        draw_word(self, halves);
    }
    if (marked && line == 1) {
        self->stopped_ps = self->now_ps;
        self->now_ps += shape->stop_ns * 1e3;
    }
}

static void draw(drawing *self)
{
    const wave *shape = self->shape;
    int blanking = shape->down[FRONT] + shape->down[SYNC] + shape->down[BACK];
    self->now_ps = 2e5; /* room for a half that is early */
    for (int frame = 0; frame <= shape->frames; frame++) {
        int end = frame < shape->frames ? shape->down[ACTIVE] : 2;
        for (int line = -blanking - frame * shape->vback_creep; line < end; line++)
            draw_line(self, frame, line);
    }
}

wave wave_for(const emu_panel *panel)
{
    return (wave){.layout = panel->layout->name,
                  .clock_mhz = panel->timing.clock_hz / 1e6,
                  .across = {32, 12, 8, 12},
                  .down = {6, 2, 2, 3},
                  .frames = 2};
}

static emu_check_table check_block(const capture_info *info, const lvds_block *block,
                                   const lvds_detection *known, const emu_panel *panel,
                                   const char *vdd)
{
    emu_decoder *decoder;
    emu_report report;
    lvds_error error;
    emu_decoder_options options = {
        .link.panel = panel, .known = known, .thorough = true, .checks.vdd = vdd};
    assert_ok(emu_decoder_open(&decoder, info, &options, &error));
    assert_ok(emu_decoder_push(decoder, block, &error));
    assert_ok(emu_decoder_finish(decoder, &error));
    emu_decoder_report(decoder, &report);
    emu_decoder_close(&decoder);
    return report.checks;
}

emu_check_table wave_check(const wave *shape, const emu_panel *panel)
{
    drawing self = {.shape = shape,
                    .layout = lvds_layout_find(shape->layout),
                    .tick_ps = shape->sample_ps > 0 ? shape->sample_ps : 1};
    draw(&self);
    lvds_channel channels[CHANNELS + 1];
    lvds_track tracks[CHANNELS + 1];
    lvds_block block = {.end = llround((self.now_ps + 2e5) / self.tick_ps), .tracks = tracks};
    for (int c = 0; c < CHANNELS; c++) {
        channels[c] = (lvds_channel){text("c%d", c), shape->volts};
        tracks[c] = (lvds_track){.times = self.pens[c].times, .edge_count = self.pens[c].count};
    }
    size_t vdd = (size_t)self.layout->port_count * PER_PORT;
    const int64_t off_and_on[] = {llround(self.stopped_ps / self.tick_ps) + 1,
                                  llround((self.stopped_ps + shape->stop_ns * 500) / self.tick_ps) +
                                      2};
    channels[vdd] = (lvds_channel){"vdd", NULL};
    tracks[vdd] = (lvds_track){.times = off_and_on, .edge_count = 2, .level = true};
    capture_info info = {.name = "wave",
                         .signal = {.form = LVDS_EDGES,
                                    .tick_s = shape->no_time_base ? 0 : self.tick_ps * 1e-12,
                                    .channel_count = vdd + shape->power_cycle,
                                    .channels = channels}};
    /* The link is given, so that only the measuring is tested. */
    lvds_detection known = {.link = lvds_link_plain(self.layout, lvds_map_find("jeida-18")),
                            .period = 1e6 / shape->clock_mhz / self.tick_ps,
                            .timing = lvds_timing_unknown()};
    known.link.de_active_low = shape->de_low;
    known.observed.link = known.link;
    known.timing.hactive = shape->across[ACTIVE] * self.layout->port_count;
    known.timing.vactive = shape->down[ACTIVE];
    known.timing.htotal =
        (shape->across[ACTIVE] + shape->across[FRONT] + shape->across[SYNC] + shape->across[BACK]) *
        self.layout->port_count;
    emu_check_table table =
        check_block(&info, &block, &known, panel, shape->power_cycle ? "vdd" : NULL);
    for (int c = 0; c < CHANNELS; c++)
        free(self.pens[c].times);
    return table;
}

emu_check_row check_row(const emu_check_table *table, const char *id)
{
    size_t i = 0;
    while (i < table->count && strcmp(table->rows[i].id, id) != 0)
        i++;
    cr_assert_lt(i, table->count, "no row %s", id);
    return table->rows[i];
}

emu_check_row assert_status(const emu_check_table *table, const char *id, const char *status)
{
    emu_check_row row = check_row(table, id);
    const char *got = lvds_verdict_name(row.status);
    cr_assert_str_eq(got, status, "%s at %g, against %g to %g: %s, not %s (%s)", id, row.measured,
                     row.min, row.max, got, status, row.note);
    return row;
}
