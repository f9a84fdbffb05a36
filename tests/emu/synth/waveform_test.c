#include "tests/emu/synth/probe.h"

TestSuite(source_waveform, .timeout = 120);

static emu_source_options edges_of(const char *layout, int width, int height)
{
    emu_source_options options = small_link(layout, "jeida-18", width, height);
    options.form = LVDS_EDGES;
    return options;
}

/* How far each edge lies from the nearest bit boundary, in picoseconds. */
typedef struct strays {
    double low, high, mean, rms;
} strays;

static strays measure_strays(const recording *taken, size_t channel)
{
    const wire *line = &taken->wires[channel];
    strays found = {INFINITY, -INFINITY, 0, 0};
    for (size_t i = 0; i < line->count; i++) {
        double stray = remainder((double)line->times[i], taken->bit) * taken->tick_s * 1e12;
        found.low = fmin(found.low, stray);
        found.high = fmax(found.high, stray);
        found.mean += stray / (double)line->count;
        found.rms += stray * stray / (double)line->count;
    }
    found.rms = sqrt(found.rms);
    return found;
}

Test(source_waveform, skews_move_the_pairs_that_they_name)
{
    static const double expected[16] = {0, 0, -350, 0, 600, 600, 600, 600,
                                        0, 0, 0,    0, 600, 600, 600, 720};
    static const double ratios[] = {0, 4.1337, 23.713};
    for (size_t r = 0; r < LVDS_COUNT(ratios); r++) {
        emu_source_options options = edges_of("quad", 256, 16);
        options.form = ratios[r] == 0 ? LVDS_EDGES : LVDS_PLANES;
        options.oversample = ratios[r];
        options.skew_eo_ns = 0.6;
        options.lane_skew_ps[0][1] = -350;
        options.lane_skew_ps[3][2] = 120;
        recording taken = record(&options);
        for (size_t channel = 0; channel < 16; channel++)
            require(fabs(measure_strays(&taken, channel).mean - expected[channel]) < 15,
                    text("channel %zu at %g per bit", channel, ratios[r]));
        discard(&taken);
    }
}

Test(source_waveform, jitter_reaches_its_peak_on_every_wire_and_no_further)
{
    static const double ratios[] = {0, 15.9, 50.3};
    for (size_t r = 0; r < LVDS_COUNT(ratios); r++) {
        emu_source_options options = edges_of("single", 128, 16);
        options.form = ratios[r] == 0 ? LVDS_EDGES : LVDS_PLANES;
        options.oversample = ratios[r];
        options.jitter_ps = 500;
        recording taken = record(&options);
        double slack = taken.tick_s * 1e12 / 2 + 12;
        for (size_t channel = 0; channel < 4; channel++) {
            strays found = measure_strays(&taken, channel);
            require(found.high > 480 && found.high < 500 + slack, "the latest edge");
            require(found.low < -480 && found.low > -500 - slack, "the earliest edge");
            require(fabs(found.rms - 500 / sqrt(3)) < 15, "the jitter is not evenly spread");
        }
        discard(&taken);
    }
}

static void check_spread(lvds_form form)
{
    enum { SPAN = 32 };
    emu_source_options options = edges_of("single", 128, 32);
    options.form = form;
    options.oversample = 9.1;
    options.spread_percent = 2;
    recording taken = record(&options);
    tap port = tap_port(&taken, 0, 3);
    double low = INFINITY, high = 0, cycle = PROBE_CLOCK_HZ / 33e3;
    for (size_t word = 0; word + (size_t)cycle + 1 < port.words; word++) {
        double period = (double)(rise_of(&port, word + SPAN) - rise_of(&port, word)) / SPAN;
        low = fmin(low, period / (7 * taken.bit));
        high = fmax(high, period / (7 * taken.bit));
        double whole =
            (double)(rise_of(&port, word + (size_t)lround(cycle)) - rise_of(&port, word));
        require(fabs(whole / (7 * taken.bit) - round(cycle)) < 0.04,
                "it does not repeat at 33 kHz");
    }
    require(fabs(low - 0.98) < 0.0015 && fabs(high - 1.02) < 0.0015, "the depth is wrong");
    discard(&taken);
}

Test(source_waveform, spreading_has_its_depth_and_rate)
{
    check_spread(LVDS_EDGES);
    check_spread(LVDS_PLANES);
}

Test(source_waveform, a_sample_is_the_level_at_its_time)
{
    static const double ratios[] = {1.05, 1.5, 2, 4.13, 20.5};
    emu_source_options options = edges_of("single", 64, 8);
    options.lane_skew_ps[0][0] = -777;
    options.spread_percent = 1;
    recording exact = record(&options);
    options.form = LVDS_PLANES;
    for (size_t r = 0; r < LVDS_COUNT(ratios); r++) {
        options.oversample = ratios[r];
        recording sampled = record(&options);
        for (int64_t n = 1; n + 1 < sampled.end; n++) {
            /* Both clocks start half a tick early. Samples within 15 ps of an edge are let off. */
            int64_t ps = llround(((double)n + 0.5) * sampled.tick_s * 1e12);
            for (size_t c = 0; c < 4; c++)
                require(level_at(&sampled.wires[c], n) == level_at(&exact.wires[c], ps - 15) ||
                            level_at(&sampled.wires[c], n) == level_at(&exact.wires[c], ps + 15),
                        "a sample differs from the edges");
        }
        discard(&sampled);
    }
    discard(&exact);
}

Test(source_waveform, bit_errors_come_at_their_rate_and_spare_the_clock)
{
    emu_source_options options = small_link("single", "jeida-18", 256, 40);
    recording clean = record(&options);
    options.ber = 0.01;
    recording noisy = record(&options);
    double wrong = 0;
    for (size_t channel = 1; channel < 4; channel++)
        for (int64_t tick = 0; tick < clean.end; tick++)
            wrong += level_at(&clean.wires[channel], tick) != level_at(&noisy.wires[channel], tick);
    cr_assert_float_eq(wrong / 3 / (double)clean.end, 0.01, 0.0007);
    cr_assert(same_wire(&clean.wires[0], &noisy.wires[0]));
    discard(&clean);
    discard(&noisy);
}

static emu_source_options troubled_link(lvds_form form)
{
    emu_source_options options = small_link("quad", "vesa-30", 128, 24);
    options.form = form;
    options.frames = 8;
    options.jitter_ps = 400;
    options.spread_percent = 1;
    options.skew_lr_clocks = -9.3;
    options.ber = 1e-3;
    options.faults[0] = "unstable-timing";
    options.faults[1] = "late-bit";
    options.faults[2] = "noisy-lane=floating,glitches:p2_d0,burst:3000";
    options.faults[3] = "mode-change";
    return options;
}

static void check_block(const recording *whole, const lvds_block *block)
{
    for (size_t channel = 0; channel < whole->channel_count; channel++) {
        const wire *line = &whole->wires[channel];
        const lvds_track *track = &block->tracks[channel];
        size_t first = edges_until(line, block->start - 1);
        for (int64_t i = 0; track->bits && i < block->end - block->start; i += 7)
            require((track->bits[i / 8] >> i % 8 & 1) == level_at(line, block->start + i), "bits");
        for (size_t i = 0; i < track->edge_count; i++)
            require(track->times[i] == line->times[first + i], "edges");
    }
}

static void check_seeking(lvds_form form)
{
    emu_source_options options = troubled_link(form);
    recording whole = record(&options);
    capture *source;
    require(emu_source_open(&source, &options, NULL) == 0, "it does not open");
    for (int64_t tick = whole.end - 1; tick > 0; tick -= whole.end / 3) {
        lvds_block block;
        require(capture_seek(source, tick, NULL) == 0 && capture_read(source, &block, NULL) == 1,
                "it does not seek");
        require(block.start <= tick && tick < block.end, "it sought another place");
        check_block(&whole, &block);
    }
    capture_close(&source);
    discard(&whole);
}

Test(source_waveform, a_block_is_the_same_wherever_reading_starts)
{
    check_seeking(LVDS_PLANES);
    check_seeking(LVDS_EDGES);
}

Test(source_waveform, every_instruction_set_sends_the_same_and_every_seed_another)
{
    emu_source_options options = troubled_link(LVDS_PLANES);
    options.frames = 3;
    options.pattern = "grey";
    options.isa = LVDS_ISA_SCALAR;
    recording scalar = record(&options);
    for (options.isa = LVDS_ISA_AVX2; options.isa <= LVDS_ISA_COUNT; options.isa++) {
        emu_source_options varied = options;
        if (options.isa == LVDS_ISA_COUNT) {
            varied.isa = LVDS_ISA_BEST;
            varied.seed++;
        }
        recording other = record(&varied);
        for (size_t i = 0; i < scalar.channel_count; i++)
            require(same_wire(&scalar.wires[i], &other.wires[i]) == (varied.seed == options.seed),
                    text("channel %zu on %s", i, lvds_isa_name(varied.isa)));
        discard(&other);
    }
    discard(&scalar);
}

Test(source_waveform, extra_channels_keep_their_times_and_hold_back_the_first_frame)
{
    static const int64_t times_ns[] = {1000, 70000, 70500, 150000};
    for (lvds_form form = LVDS_PLANES; form <= LVDS_EDGES; form++) {
        emu_source_options options = small_link("single", "jeida-18", 16, 4);
        options.form = form;
        options.extras[options.extra_count++] =
            (emu_extra_channel){"scl", {.times = times_ns, .edge_count = 4, .level = true}};
        options.extras_ns = 160000;
        recording taken = record(&options);
        const wire *extra = &taken.wires[4];
        require(extra->first_level && extra->count == 4, "its edges");
        for (size_t i = 0; i < 4; i++)
            require(fabs((double)extra->times[i] - (double)times_ns[i] * 1e-9 / taken.tick_s) < 1,
                    "a time");
        tap port = tap_port(&taken, 0, 3);
        require((double)rise_of(&port, next_with(&port, 0, DE_SLOT, true)) * taken.tick_s > 160e-6,
                "the frame came too soon");
        discard(&taken);
    }
}
