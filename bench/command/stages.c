#include "bench/command/stages.h"

#include <stdlib.h>

#include "emu/base/clock.h"
#include "lvds/kernels/pixel.h"
#include "lvds/kernels/receive.h"
#include "lvds/kernels/transpose.h"
#include "render/picture/colour.h"

enum {
    WIDTH = 2048,
    PORT_WORDS = WIDTH / 4,
    LINE_WORDS = 672, /* of one port, with blanking */
    LINES = 1536,
    ALL_LINES = 1612,
    /* A timing runs an eighth of a frame's lines, which keeps the scalar tier's timings short. */
    SHARE = 8,
    LINE_SAMPLES = 19456, /* of one port, at 4.13 a bit */
    COMBS = LINE_WORDS * LVDS_SLOTS / 64,
    PLANE_STRIDE = LINE_SAMPLES / 8 + LVDS_PADDING + 64,
    OUTPUT_BYTES = 8 * PLANE_STRIDE
};

struct bench_stages {
    _Alignas(64) uint8_t output[OUTPUT_BYTES]; /* as planes of PLANE_STRIDE */
    _Alignas(64) uint8_t picture_line[3][PLANE_STRIDE];
    _Alignas(64) uint8_t sampled[5][PLANE_STRIDE];
    _Alignas(64) uint8_t samples[LINE_SAMPLES + LVDS_PADDING];
    int64_t edges[2 * LINE_WORDS + 128];
    lvds_comb combs[COMBS];
    const bench_workload *workload;
    lvds_unmap unmap;
    lvds_pixel_kernels pixel;
    lvds_receive_kernels receive;
    lvds_transpose_kernels transpose;
    render_picture *picture;
};

static lvds_planes output_planes(bench_stages *self)
{
    uint8_t *out = self->output;
    return (lvds_planes){{out, out + PLANE_STRIDE, out + 2 * PLANE_STRIDE}};
}

/* Each of these does one line's work, and returns how many bytes of each output plane it defined.
 */

static size_t transpose(bench_stages *self, int y)
{
    (void)y;
    uint8_t *planes[8] = {0};
    for (size_t c = 0; c < 5; c++)
        planes[c] = self->output + c * PLANE_STRIDE;
    for (int port = 0; port < 4; port++)
        lvds_samples_to_planes(&self->transpose, self->samples, 1, LINE_SAMPLES, planes);
    return LINE_SAMPLES / 8;
}

static size_t sample(bench_stages *self, int y)
{
    (void)y;
    lvds_tap taps[4];
    for (size_t lane = 0; lane < 4; lane++)
        taps[lane] = (lvds_tap){self->sampled[lane + 1], self->output + lane * PLANE_STRIDE};
    for (int port = 0; port < 4; port++) {
        self->receive.find_edges(self->sampled[0], LINE_SAMPLES / 64, false, 0, self->edges);
        self->receive.sample(taps, 4, self->combs, COMBS, self->edges[0]);
    }
    return 8 * (size_t)COMBS;
}

static size_t deserialise(bench_stages *self, int y)
{
    const lvds_block *block = &self->workload->blocks[self->workload->block_count / 4];
    lvds_planes out = output_planes(self);
    for (int port = 0; port < 4; port++) {
        lvds_cursor lanes[LVDS_MAX_LANES] = {0};
        for (int lane = 0; lane < 4; lane++)
            lanes[lane] = (lvds_cursor){block->tracks[5 * port + 1 + lane].bits, (size_t)y % 8};
        self->pixel.deserialise(&self->unmap, lanes, PORT_WORDS, &out);
    }
    return PORT_WORDS;
}

static size_t merge(bench_stages *self, int y)
{
    (void)y;
    for (size_t plane = 0; plane < 3; plane++)
        for (size_t x = 0; x < WIDTH; x += WIDTH / 2)
            self->pixel.merge(self->picture_line[plane] + x,
                              self->picture_line[plane] + x + PORT_WORDS, PORT_WORDS,
                              self->output + plane * PLANE_STRIDE + x);
    return WIDTH;
}

/* The stage works in place, so each line starts as a copy. */
static size_t process(bench_stages *self, int y)
{
    lvds_planes out = output_planes(self);
    for (size_t plane = 0; plane < 3; plane++)
        memcpy(out.plane[plane], self->picture_line[plane], WIDTH);
    return render_picture_line(self->picture, &out, WIDTH, y, NULL) == 0 ? WIDTH : 0;
}

static size_t pack(bench_stages *self, int y)
{
    (void)y;
    lvds_planes line = {{self->picture_line[0], self->picture_line[1], self->picture_line[2]}};
    self->pixel.pack(&line, WIDTH, self->output);
    return 3 * WIDTH - 2 * PLANE_STRIDE;
}

static const struct stage {
    const char *name;
    size_t (*run)(bench_stages *self, int y);
    int lines;
    uint8_t mode; /* of the colour registers */
    render_settings settings;
} stages[] = {
    {"transpose samples", transpose, ALL_LINES, 0, {.optics = false}},
    {"sample bits", sample, ALL_LINES, 0, {.optics = false}},
    {"deserialise", deserialise, LINES, 0, {.optics = false}},
    {"merge ports", merge, LINES, 0, {.optics = false}},
    {"colour A, dither",
     process,
     LINES,
     RENDER_MODE_ENABLE | RENDER_MODE_DITHER | RENDER_MODE_TYPE_A,
     {.optics = false}},
    {"colour B, dither",
     process,
     LINES,
     RENDER_MODE_ENABLE | RENDER_MODE_DITHER,
     {.optics = false}},
    {"dither to 6 bits", process, LINES, 0, {.dither = RENDER_DITHER_FRC, .panel_depth = 6}},
    {"optics", process, LINES, 0, {.optics = true}},
    {"pack RGB24", pack, LINES, 0, {.optics = false}},
};

const char *bench_stage_name(size_t stage)
{
    return stage < LVDS_COUNT(stages) ? stages[stage].name : NULL;
}

/* Samples one port of the workload at a fixed ratio. */
static void make_samples(bench_stages *self)
{
    const lvds_block *block = &self->workload->blocks[self->workload->block_count / 4];
    for (size_t i = 0; i < LINE_SAMPLES; i++) {
        size_t bit = (size_t)((double)i / EMU_USUAL_OVERSAMPLE);
        for (size_t c = 0; c < 5; c++) {
            unsigned level = block->tracks[c].bits[bit / 8] >> bit % 8 & 1;
            self->samples[i] |= (uint8_t)(level << c);
            self->sampled[c][i / 8] |= (uint8_t)(level << i % 8);
        }
    }
    for (int c = 0; c < COMBS; c++)
        self->combs[c] = (lvds_comb){(int64_t)((64 * c + 0.5) * EMU_USUAL_OVERSAMPLE * 128),
                                     (uint32_t)(EMU_USUAL_OVERSAMPLE * 4096)};
}

int bench_stages_open(bench_stages **opened, const bench_workload *workload, lvds_error *error)
{
    lvds_frame *frame = NULL;
    int status = emu_source_picture(&workload->options, 0, &frame, error);
    bench_stages *self = *opened = status < 0 ? NULL : lvds_alloc_padded(sizeof *self);
    if (self) {
        const lvds_link *link = &workload->detection.link;
        const uint8_t *rgb = frame->rgb + (size_t)3 * WIDTH * (LINES / 2);
        for (int i = 0; i < 3 * WIDTH; i++)
            self->picture_line[i % 3][i / 3] = rgb[i];
        self->workload = workload;
        lvds_unmap_compile(&self->unmap, &link->map, &link->ports[0], false);
        make_samples(self);
    }
    free(frame);
    return status < 0 || self ? status : lvds_fail_memory(error);
}

static int prepare(bench_stages *self, const struct stage *stage, lvds_isa isa, lvds_error *error)
{
    render_settings settings = stage->settings;
    settings.glass = self->workload->picture.glass;
    memcpy(settings.registers, self->workload->picture.registers, sizeof settings.registers);
    settings.registers[0][0] = settings.registers[1][0] = stage->mode;
    self->pixel = lvds_pixel_kernels_for(isa);
    self->receive = lvds_receive_kernels_for(isa);
    lvds_transpose_init(&self->transpose, isa);
    memset(self->output, 0, sizeof self->output);
    render_picture_close(&self->picture);
    int status = render_picture_open(&self->picture, isa, error);
    if (status == 0)
        render_picture_begin(self->picture, &settings, 0, 0);
    return status;
}

static uint64_t sum_output(const bench_stages *self, size_t bytes)
{
    uint64_t sum = bytes;
    for (size_t plane = 0; plane < 3; plane++)
        sum = bench_checksum(sum, self->output + plane * PLANE_STRIDE, bytes);
    return sum;
}

int bench_time_stage(bench_stages *self, size_t index, lvds_isa isa, bench_timings *timings,
                     lvds_error *error)
{
    const struct stage *stage = &stages[index];
    int lines = stage->lines / SHARE, status = prepare(self, stage, LVDS_ISA_SCALAR, error);
    if (status < 0)
        return status;
    uint64_t expected = sum_output(self, stage->run(self, lines - 1));
    if ((status = prepare(self, stage, isa, error)) < 0)
        return status;
    size_t bytes = stage->run(self, lines - 1);
    bool right = bytes && sum_output(self, bytes) == expected;
    /* The first time round touches the memory that the stage keeps for each line. */
    for (int pass = 0; pass < 2; pass++) {
        double start = emu_now();
        for (int y = 0; y < lines; y++)
            stage->run(self, y);
        if (pass)
            bench_add_time(timings, (emu_now() - start) * stage->lines / lines);
    }
    return right ? 0
                 : lvds_fail(error, LVDS_ERR_INPUT, "%s on %s differs from the scalar tier",
                             stage->name, lvds_isa_name(isa));
}

void bench_stages_close(bench_stages *self)
{
    if (self)
        render_picture_close(&self->picture);
    free(self);
}
