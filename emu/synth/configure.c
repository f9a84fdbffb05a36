#include "emu/synth/configure.h"

#include <math.h>

#include "emu/synth/fault.h"
#include "emu/synth/mode.h"
#include "lvds/util.h"

#define EDGE_TICK_S 1e-12
#define SPREAD_HZ 33e3
/* The decoder counts a frame as complete if it sees more than two blank lines on either side. */
#define MIN_BLANK_LINES 3

static int check_range(const char *what, double value, double low, double high, const char *unit,
                       lvds_error *error)
{
    if (value >= low && value <= high)
        return 0;
    return lvds_fail(error, LVDS_ERR_USAGE, "%s of %g%s cannot be sent; choose %.4g to %.4g%s",
                     what, value, unit, low, high, unit);
}

static int check_figures(const emu_tx_config *config, lvds_error *error)
{
    const emu_source_options *options = &config->options;
    double bit_ps = 1e12 / (LVDS_SLOTS * config->clock_hz);
    double lane_ps = bit_ps * LVDS_MAX_PAIR_DELAY, port_ns = 1e9 * EMU_MAX_SKEW / config->clock_hz;
    const struct {
        const char *what;
        double value, low, high;
        const char *unit;
    } figures[] = {
        {"a count", (double)options->frames, 0, EMU_MAX_FRAMES, " frames"},
        {"a ratio", options->oversample == 0 ? 1 : options->oversample, 1, EMU_MAX_OVERSAMPLE,
         " samples per bit"},
        {"a left/right skew", options->skew_lr_clocks, -EMU_MAX_SKEW, EMU_MAX_SKEW, " clocks"},
        {"an even/odd skew", options->skew_eo_ns, -port_ns, port_ns, " ns"},
        {"at this clock, a jitter", options->jitter_ps, 0, EMU_MAX_JITTER * bit_ps, " ps"},
        {"a spread", options->spread_percent, 0, EMU_MAX_SPREAD_PERCENT, " %"},
        {"a bit error rate", options->ber, 0, EMU_MAX_BER, ""},
    };
    int status = 0;
    for (size_t i = 0; status == 0 && i < LVDS_COUNT(figures); i++)
        status = check_range(figures[i].what, figures[i].value, figures[i].low, figures[i].high,
                             figures[i].unit, error);
    for (int port = 0; port < LVDS_MAX_PORTS; port++)
        for (int lane = 0; status == 0 && lane < LVDS_MAX_LANES; lane++)
            status = check_range("a lane skew", options->lane_skew_ps[port][lane], -lane_ps,
                                 lane_ps, " ps", error);
    return status;
}

static bool is_whole(double bits)
{
    return fabs(bits - round(bits)) < 1e-6;
}

/* Returns whether every delay is a whole number of bits. */
static bool set_delays(emu_tx_config *config)
{
    const emu_source_options *options = &config->options;
    const lvds_layout *layout = options->layout;
    double bit_hz = LVDS_SLOTS * config->clock_hz;
    bool whole = true;
    for (int port = 0; port < layout->port_count; port++) {
        lvds_cable *cable = &config->sent.cables[port];
        int carried = lvds_port_on(options->port_order, port);
        if (carried >= layout->interleave)
            cable->delay += options->skew_lr_clocks * LVDS_SLOTS;
        if (carried % layout->interleave % 2 == 1)
            cable->delay += options->skew_eo_ns * 1e-9 * bit_hz;
        whole = whole && is_whole(cable->delay);
        for (int pair = 1; pair < config->sent.pair_count; pair++) {
            cable->pairs[pair].delay = options->lane_skew_ps[port][pair - 1] * 1e-12 * bit_hz;
            whole = whole && is_whole(cable->pairs[pair].delay);
        }
    }
    return whole;
}

static void set_waveform(emu_tx_config *config, bool whole_delays)
{
    const emu_source_options *options = &config->options;
    double bit_hz = LVDS_SLOTS * config->clock_hz, ratio = options->oversample;
    if (options->form == LVDS_EDGES)
        ratio = 1 / (bit_hz * EDGE_TICK_S);
    else if (ratio == 0)
        ratio = whole_delays && options->jitter_ps == 0 && options->spread_percent == 0 &&
                        !lvds_transmission_has_stray_edges(&config->sent)
                    ? 1
                    : EMU_USUAL_OVERSAMPLE;
    config->tick_s = options->form == LVDS_EDGES ? EDGE_TICK_S : 1 / (bit_hz * ratio);
    /* On a very slow clock the modulation slows too, so that it stays gradual. */
    config->sent.waveform = (lvds_waveform_options){.form = options->form,
                                                    .ticks_per_bit = ratio,
                                                    .jitter = options->jitter_ps * 1e-12 * bit_hz,
                                                    .spread = options->spread_percent / 100,
                                                    .spread_bits = fmax(bit_hz / SPREAD_HZ, 700),
                                                    .seed = options->seed};
    config->sent.error_rate = options->ber;
}

/* The capture starts a whole vertical blanking before the first frame, and ends after the front
 * porch and sync that follow the last. Both ends allow for the skew between ports. */
static int set_length(emu_tx_config *config, lvds_error *error)
{
    lvds_transmission *sent = &config->sent;
    const lvds_timing *timing = &sent->video.timing;
    double early = 0, late = 0;
    for (int port = 0; port < sent->video.layout->port_count; port++) {
        early = fmax(early, -sent->cables[port].delay / LVDS_SLOTS);
        late = fmax(late, sent->cables[port].delay / LVDS_SLOTS);
    }
    int before = LVDS_MAX(timing->vtotal - timing->vactive, MIN_BLANK_LINES);
    int after = LVDS_CLAMP(timing->vfront + timing->vsync + 2, MIN_BLANK_LINES, before);
    int64_t lead = (int64_t)ceil(early) - lvds_video_line_start(&sent->video, -before);
    lead += (int64_t)ceil((double)config->options.extras_ns * 1e-9 * config->clock_hz);
    /* Whole groups of eight words keep packed lanes on byte boundaries, which saves a copy. */
    sent->lead = (lead + 7) / 8 * 8;
    if (sent->video.frames == 0)
        return 0;
    int64_t lines = lvds_video_first_line(&sent->video, sent->video.frames) -
                    (timing->vtotal - timing->vactive) + after;
    int64_t words = lvds_video_line_start(&sent->video, lines) + (int64_t)ceil(late);
    if ((double)(sent->lead + words) * LVDS_SLOTS * sent->waveform.ticks_per_bit > 0x1p62)
        return lvds_fail(error, LVDS_ERR_USAGE, "that many frames last longer than a capture can");
    config->end = lvds_transmission_tick(sent, words);
    return 0;
}

int emu_tx_configure(emu_tx_config *config, const emu_source_options *options, lvds_error *error)
{
    *config = (emu_tx_config){.options = *options};
    int status = emu_mode_complete(&config->options.timing, options->layout, error);
    if (status < 0)
        return status;
    config->clock_hz = config->options.timing.clock_hz;
    config->sent = lvds_transmission_plain(&(lvds_video){.layout = options->layout,
                                                         .map = options->map,
                                                         .timing = config->options.timing,
                                                         .de_active_low = options->de_active_low,
                                                         .frames = options->frames});
    for (int port = 0; port < options->layout->port_count; port++) {
        config->sent.cables[port].port = lvds_port_on(options->port_order, port);
        for (int pair = 0; pair < config->sent.pair_count; pair++)
            config->sent.cables[port].pairs[pair].inverted = options->inverted[port][pair];
    }
    for (size_t i = 0; status == 0 && i < EMU_MAX_FAULTS && options->faults[i]; i++)
        status = emu_fault_apply(config, options->faults[i], error);
    if (status == 0)
        status = check_figures(config, error);
    if (status < 0)
        return status;
    set_waveform(config, set_delays(config));
    return set_length(config, error);
}
