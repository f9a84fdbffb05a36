/* The framer's steady path against its general one, which is all that the scalar tier has. */
#include <stdlib.h>

#include "lvds/util.h"
#include "tests/support/model.h"
#include "tests/support/support.h"

TestSuite(prediction, .timeout = 240);

enum { FRAMES = 2, VBLANK = 4 };

static int pick(uint64_t *random, int least, int most)
{
    return least + (int)(lvds_random(random) % (uint64_t)(most - least + 1));
}

static model_setup draw_link(int seed, uint64_t *random)
{
    model_setup setup = {.layout = lvds_layouts[seed % 5].name,
                         .map = lvds_maps[lvds_random(random) % lvds_map_count].name,
                         .width = pick(random, 16, 90),
                         .hblank = pick(random, 14, 45),
                         .height = pick(random, 12, 24),
                         .vblank = VBLANK,
                         .frames = FRAMES,
                         .no_syncs = pick(random, 0, 3) == 0,
                         .skip_words = pick(random, 0, 700),
                         .seed = seed};
    int later = 7 * pick(random, -12, 20) * pick(random, 0, 1);
    if (lvds_layouts[seed % 5].halves > 1)
        for (int p = lvds_layouts[seed % 5].interleave; p < LVDS_MAX_PORTS; p++)
            setup.port_skew[p] = later;
    return setup;
}

/* Half of the faults are next to an edge of DE. */
static int64_t draw_tick(const link_model *model, uint64_t *random)
{
    const model_setup *s = &model->setup;
    int word = pick(random, 0, 1) ? pick(random, 0, s->width + s->hblank)
                                  : s->width * pick(random, 0, 1) + pick(random, -2, 2);
    int64_t tick = model_tick(model, pick(random, 0, FRAMES - 1), pick(random, 0, s->height), word);
    return LVDS_CLAMP(tick, 0, model->ticks - 1);
}

/* A wrong word, a lane stuck for a while or a burst of noise, on the DE lane or any other wire. */
static void inject_fault(link_model *model, uint64_t *random)
{
    const lvds_port *port = &model->link.ports[pick(random, 0, model->link.layout->port_count - 1)];
    int channel = pick(random, 0, 2) ? port->lanes[2].channel
                                     : pick(random, 0, (int)model->signal.channel_count - 1);
    int kind = pick(random, 0, 3), level = pick(random, 0, 1);
    int64_t start = draw_tick(model, random), bits = kind < 2 ? 7 : 7 * pick(random, 1, 150);
    for (int64_t tick = start; tick < LVDS_MIN(start + bits, model->ticks); tick++)
        model_overwrite(model, channel, tick, tick + 1, kind == 2 ? level : pick(random, 0, 1));
}

static uint64_t mix(uint64_t hash, const void *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const uint8_t *)data)[i]) * UINT64_C(0x100000001b3);
    return hash;
}

static uint64_t mix_values(uint64_t hash, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, &values[i], sizeof bits);
        hash ^= bits;
        hash = lvds_random(&hash);
    }
    return hash;
}

static uint64_t hash_frame(uint64_t hash, const lvds_frame *frame)
{
    size_t pixels = (size_t)frame->width * frame->height;
    hash = mix(mix(hash, frame->rgb, 3 * pixels), frame->low_bits, frame->low_bits ? pixels : 0);
    hash = mix_values(
        hash, (double[]){frame->width, frame->complete, frame->damaged, frame->start, frame->end},
        5);
    for (const lvds_line *line = frame->lines; line < frame->lines + frame->height; line++)
        hash = mix_values(mix_values(hash, line->time, LVDS_MAX_PORTS),
                          (double[]){line->present, line->damaged, line->words, line->period,
                                     line->skew_lr, line->skew_eo[0], line->skew_eo[1]},
                          7);
    for (size_t i = 0; i < frame->control_count; i++)
        hash = mix_values(hash, (double[]){frame->controls[i].word, frame->controls[i].levels}, 2);
    return hash;
}

static uint64_t hash_measurements(const lvds_measurements *seen)
{
    uint64_t hash = mix(0, seen->stats, sizeof seen->stats);
    for (const lvds_noise *noise = seen->noise; noise < seen->noise + LVDS_MAX_PORTS; noise++)
        hash = mix_values(hash,
                          (double[]){(double)noise->bursts, (double)noise->clocks,
                                     noise->place.time, noise->place.line},
                          4);
    const int64_t counts[] = {seen->lines,       seen->damaged_lines, seen->complete_frames,
                              seen->de_glitches, seen->loss_count,    seen->hsync_active};
    for (size_t i = 0; i < LVDS_COUNT(counts); i++)
        hash = mix_values(hash, &(double){(double)counts[i]}, 1);
    return hash;
}

static uint64_t hash_frames(const link_model *model)
{
    uint64_t hash = (uint64_t)model->frame_count;
    for (int i = 0; i < model->frame_count; i++)
        hash = hash_frame(hash, model->frames[i]);
    return hash;
}

Test(prediction, gives_the_same_frames_and_measurements)
{
    if (lvds_isa_resolve(LVDS_ISA_BEST) == LVDS_ISA_SCALAR)
        cr_skip_test("this processor has no SIMD tier");
    int64_t lines[5] = {0}, predicted[5] = {0};
    /* The first seed has noise on the line at which the raster is learnt. */
    for (int seed = 1156; seed < 1156 + model_trial_count(150); seed += CASE_STEP) {
        uint64_t random = seed;
        link_model *model = model_open(draw_link(seed, &random));
        model->no_deskew = pick(&random, 0, 7) == 0;
        for (int faults = pick(&random, 0, 3); faults > 0; faults--)
            inject_fault(model, &random);
        model_receive(model, LVDS_ISA_SCALAR, 1 << 20, NULL, 0);
        cr_assert_eq(model->predicted_lines, 0);
        uint64_t frames = hash_frames(model), measured = hash_measurements(&model->measurements);
        model_receive(model, LVDS_ISA_BEST, seed % 3 ? 1 << 20 : 9000, NULL, 0);
        cr_assert_eq(hash_frames(model), frames, "seed %d", seed);
        cr_assert_eq(hash_measurements(&model->measurements), measured, "seed %d", seed);
        lines[seed % 5] += model->measurements.lines;
        predicted[seed % 5] += model->predicted_lines;
        model_close(model);
    }
    for (int i = 0; i < 5; i++)
        cr_expect_gt(5 * predicted[i], lines[i], "%s: %d of %d lines", lvds_layouts[i].name,
                     (int)predicted[i], (int)lines[i]);
}

/* These frames are longer than the stretch that the receiver gives at a time. */
Test(prediction, takes_all_but_the_first_and_last_lines_whatever_the_skew)
{
    if (lvds_isa_resolve(LVDS_ISA_BEST) == LVDS_ISA_SCALAR)
        cr_skip_test("this processor has no SIMD tier");
    for (int later = -9; later <= 9; later += 9) {
        link_model *model = model_open((model_setup){.layout = "quad",
                                                     .width = 201,
                                                     .hblank = 40,
                                                     .height = 70,
                                                     .vblank = VBLANK,
                                                     .frames = FRAMES,
                                                     .port_skew = {0, 0, 7 * later, 7 * later}});
        model_receive(model, LVDS_ISA_BEST, 0,
                      &(lvds_block *){model_block(model, 0, model->ticks, 0)}, 1);
        cr_expect(model_is_exact(model), "%d clocks", later);
        cr_expect_geq(model->predicted_lines, FRAMES * (70 - 10), "%d clocks", later);
        cr_expect_eq(model->measurements.stats[LVDS_SKEW_LR].min, later);
        cr_expect_eq(model->measurements.stats[LVDS_SKEW_LR].max, later);
        model_close(model);
    }
}
