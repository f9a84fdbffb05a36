/* The steady-state path against the general one. RECEIVER_TRIALS raises the number of seeds. */
#include <math.h>
#include <stdlib.h>

#include "lvds/receive/sampler.h"
#include "tests/support/model.h"
#include "tests/support/support.h"

TestSuite(steady_path, .timeout = 3000);

static double between(uint64_t *random, double low, double high)
{
    return low + (high - low) * lvds_random_unit(random);
}

static model_setup plain_link(uint64_t seed, double oversample)
{
    return (model_setup){.width = 200,
                         .hblank = 40,
                         .height = 28,
                         .vblank = 4,
                         .frames = 2,
                         .seed = seed,
                         .oversample = oversample};
}

/* Each impairment is drawn on its own, and reaches past what the steady path accepts. */
static model_setup draw_link(uint64_t seed, uint64_t *random)
{
    static const char *const maps[] = {"jeida-18", "vesa-24", "jeida-30"};
    model_setup setup = plain_link(seed, between(random, 2.4, 8.2));
    setup.oversample = seed % 7 ? setup.oversample : round(setup.oversample);
    setup.map = maps[seed % 3];
    setup.layout = seed % 5 ? "single" : "dual";
    setup.phase = between(random, 0, 7);
    setup.jitter = lvds_random(random) % 2 ? between(random, 0, 0.25) : 0;
    setup.spread = lvds_random(random) % 3 ? 0 : between(random, 0, 0.025);
    setup.triangular = lvds_random(random) % 2;
    setup.duty_error = lvds_random(random) % 3 ? 0 : between(random, -0.15, 0.15);
    if (lvds_random(random) % 8 == 0)
        setup.swing_ps = between(random, 0, 150), setup.swing_clocks = between(random, 20, 300);
    for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
        setup.lane_skew[lane] =
            seed % 2 && lvds_random(random) % 2 ? between(random, -0.4, 0.4) : 0;
    return setup;
}

/* Glitches, dropouts and long silences, on the clock and on the lanes, and one lane that is dead.
 */
static void inject_faults(link_model *model, uint64_t *random)
{
    const lvds_port *port = &model->link.ports[0];
    static const int longest[] = {1, 1, 3, 8, 60, 3000};
    for (int faults = (int)(lvds_random(random) % 24); faults > 0; faults--) {
        int lane = (int)(lvds_random(random) % (unsigned)port->lane_count);
        int channel = lvds_random(random) % 2 ? port->clock : port->lanes[lane].channel;
        int64_t length = 1 + (int64_t)(lvds_random(random) % longest[faults % LVDS_COUNT(longest)]);
        int64_t start = (int64_t)(lvds_random(random) % (uint64_t)(model->ticks - length));
        model_overwrite(model, channel, start, start + length, lvds_random(random) % 2);
    }
    if (lvds_random(random) % 6 == 0)
        model_overwrite(model, port->lanes[0].channel, 0, model->ticks * 3 / 4, false);
}

static uint64_t hash(uint64_t sum, const void *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        sum = (sum ^ ((const uint8_t *)data)[i]) * UINT64_C(0x100000001b3);
    return sum;
}

typedef struct reception {
    lvds_measurements measurements;
    uint64_t bits, clock; /* hashes of every span */
    int64_t spans, steady_spans, glitches;
    lvds_eye eyes[LVDS_MAX_LANES];
} reception;

static void drain(lvds_sampler *sampler, reception *got)
{
    for (size_t i = 0; i < sampler->span_count; i++) {
        const lvds_word_span *span = &sampler->spans[i];
        double clock[] = {span->start, span->period, span->curve, span->count, span->first};
        got->clock =
            hash(hash(got->clock, clock, sizeof clock), span->lane_delay, sizeof span->lane_delay);
        for (int lane = 0; lane < sampler->config.sampling.lane_count; lane++)
            got->bits = hash(got->bits, sampler->bits[lane] + i * LVDS_SPAN_BYTES,
                             (size_t)span->count * LVDS_SLOTS / 8);
    }
    lvds_sampler_drop(sampler, sampler->span_count);
}

/* Samples the first port, in random blocks of up to `most` samples. */
static void sample_port(const link_model *model, lvds_sampler_config config, int64_t most,
                        reception *got)
{
    memset(got, 0, sizeof *got);
    config.signal = &model->signal;
    config.period = model->period;
    config.measurements = &got->measurements;
    config.sampling = lvds_port_sampling(&model->link, 0);
    config.sampling.clock_inverted = model->setup.seed % 4 == 3;
    for (int lane = 0; lane < LVDS_MAX_LANES; lane++)
        config.sampling.lanes[lane].delay = model->setup.lane_skew[lane];
    lvds_sampler *sampler = lvds_sampler_open(&config);
    lvds_error error;
    uint64_t random = model->setup.seed;
    for (int64_t start = 0, end; start < model->ticks; start = end) {
        int64_t length = 1 + (int64_t)(lvds_random(&random) % most);
        /* Only blocks that start on a byte are borrowed. */
        end = lvds_random(&random) % 2 ? start + length : (start + length + 7) / 8 * 8;
        end = LVDS_MIN(end, model->ticks);
        lvds_block *block = model_block(model, start, end, 0);
        assert_ok(lvds_sampler_push(sampler, block, &error));
        free(block);
        drain(sampler, got);
    }
    assert_ok(lvds_sampler_flush(sampler, &error));
    drain(sampler, got);
    got->spans = sampler->spans_made, got->steady_spans = sampler->steady_spans;
    got->glitches = sampler->clock.lock.glitches;
    memcpy(got->eyes, sampler->eyes, sizeof got->eyes);
    lvds_sampler_close(sampler);
}

static bool same_bytes(const void *a, const void *b, size_t size)
{
    return memcmp(a, b, size) == 0;
}

static const char *difference(const reception *a, const reception *b)
{
    return a->clock != b->clock || a->glitches != b->glitches ? "clock"
           : a->bits != b->bits                               ? "bits"
           : !same_bytes(a->eyes, b->eyes, sizeof a->eyes)    ? "eyes"
           : !same_bytes(&a->measurements, &b->measurements, sizeof a->measurements)
               ? "measurements"
               : NULL;
}

Test(steady_path, gives_the_same_bits_and_measurements)
{
    static const int64_t block_sizes[] = {300, 9000, 60000, 400000};
    static reception general, steady;
    int64_t spans = 0, steady_spans = 0;
    for (int seed = 0; seed < model_trial_count(60); seed += CASE_STEP) {
        uint64_t random = seed;
        link_model *model = model_open(draw_link(seed, &random));
        inject_faults(model, &random);
        lvds_sampler_config config = {.thorough = lvds_random(&random) % 2, .general_only = true};
        sample_port(model, config, 50000, &general);
        cr_assert_eq(general.steady_spans, 0);
        config.general_only = false;
        for (config.isa = LVDS_ISA_SCALAR; config.isa < LVDS_ISA_COUNT; config.isa++) {
            if (!lvds_isa_available(config.isa))
                continue;
            sample_port(model, config, block_sizes[lvds_random(&random) % 4], &steady);
            const char *differs = difference(&general, &steady);
            cr_expect_null(differs, "%s differ with seed %d on %s, at %g samples a bit", differs,
                           seed, lvds_isa_name(config.isa), model->setup.oversample);
            spans += steady.spans, steady_spans += steady.steady_spans;
        }
        model_close(model);
    }
    cr_expect(steady_spans > spans / 5 && steady_spans < spans * 4 / 5,
              "each path should have its share, but %lld of %lld spans were steady",
              (long long)steady_spans, (long long)spans);
}

Test(steady_path, gives_the_same_frames)
{
    for (int seed = 0; seed < model_trial_count(16); seed++) {
        uint64_t random = 5000 + seed, frames[2] = {0};
        link_model *model = model_open(draw_link(seed, &random));
        inject_faults(model, &random);
        static lvds_measurements measured[2];
        for (int general = 0; general < 2; general++) {
            model->general_only = general;
            model_receive(model, LVDS_ISA_BEST, 100000, NULL, 0);
            measured[general] = model->measurements;
            for (int i = 0; i < model->frame_count; i++) {
                const lvds_frame *frame = model->frames[i];
                frames[general] = hash(frames[general] + frame->complete, frame->rgb,
                                       (size_t)3 * frame->width * frame->height);
            }
        }
        cr_expect(frames[0] != 0 && frames[0] == frames[1], "seed %d", seed);
        cr_expect(same_bytes(measured[0].stats, measured[1].stats, sizeof measured->stats) &&
                      same_bytes(measured[0].ports, measured[1].ports, sizeof measured->ports) &&
                      measured[0].loss_count == measured[1].loss_count &&
                      measured[0].damaged_lines == measured[1].damaged_lines,
                  "seed %d", seed);
        model_close(model);
    }
}

Test(steady_path, serves_an_ordinary_link)
{
    static reception got;
    static const double ratios[] = {3.1, 4, 4.13, 5.5, 6.9};
    for (size_t i = 0; i < LVDS_COUNT(ratios); i++) {
        model_setup setup = plain_link(1, ratios[i]);
        setup.spread = ratios[i] == 4 ? 0 : 0.005;
        setup.lane_skew[1] = 0.3;
        link_model *model = model_open(setup);
        sample_port(model, (lvds_sampler_config){0}, 100000, &got);
        cr_expect_gt(got.steady_spans, got.spans * 2 / 3, "%lld of %lld at %g samples a bit",
                     (long long)got.steady_spans, (long long)got.spans, ratios[i]);
        model_close(model);
    }
}

/* A skewed lane's margins are known, and the edges counted are those of the plane. */
Test(steady_path, measures_every_edge)
{
    static reception got;
    model_setup setup = plain_link(1, 4.13);
    setup.spread = 0.005;
    setup.lane_skew[1] = 0.2;
    link_model *model = model_open(setup);
    const uint8_t *bits = model->tracks[model->link.ports[0].lanes[1].channel].bits;
    sample_port(model, (lvds_sampler_config){.thorough = true}, 100000, &got);
    int64_t edges = 0, counted = 0;
    double mean = 0;
    for (int64_t i = 1; i < model->ticks; i++)
        edges += (bits[i / 8] >> i % 8 ^ bits[(i - 1) / 8] >> (i - 1) % 8) & 1;
    for (int bin = 0; bin < LVDS_EYE_BINS; bin++) {
        counted += got.eyes[1].bins[bin];
        mean += (double)got.eyes[1].bins[bin] * ((bin + 0.5) / LVDS_EYE_BINS - 0.5) / (double)edges;
    }
    cr_expect(counted <= edges && counted >= edges - 2 * LVDS_SLOTS, "%lld of %lld",
              (long long)counted, (long long)edges);
    cr_expect_float_eq(mean, 0.2, 0.005);
    /* Sampling takes half a sample off each margin. */
    const lvds_port_measurements *port = &got.measurements.ports[0];
    cr_expect_float_eq(lvds_stat_mean(&port->setup[1]), 0.3 * 4.13 - 0.5, 0.06);
    cr_expect_float_eq(lvds_stat_mean(&port->hold[1]), 0.7 * 4.13 - 0.5, 0.06);
    model_close(model);
}
