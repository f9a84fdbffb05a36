/* The stages, each timed alone on a line of 2048 pixels that is in cache, as it is in the decoder.
 * The time is scaled to one frame of the workload. */
#include <stdlib.h>

#include "bench/command/table.h"
#include "emu/base/clock.h"
#include "emu/cli/terminal.h"
#include "lvds/kernels/pixel.h"
#include "lvds/kernels/receive.h"
#include "lvds/kernels/transpose.h"
#include "render/picture/colour.h"

enum {
    WIDTH = 2048,
    PORT_WORDS = WIDTH / 4,
    LINE_WORDS = 672,     /* of one port, with blanking */
    TIMED_LINES = 192,    /* few enough to keep the scalar tier quick */
    LINE_SAMPLES = 19456, /* of one port, at 4.13 a bit */
    COMBS = LINE_WORDS * LVDS_SLOTS / 64,
    PLANE_STRIDE = LINE_SAMPLES / 8 + LVDS_PADDING + 64,
    OUTPUT_BYTES = 8 * PLANE_STRIDE,
    DITHERED = RENDER_MODE_ENABLE | RENDER_MODE_DITHER
};

typedef struct bench_stages {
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
} bench_stages;

static lvds_planes output_planes(bench_stages *self)
{
    uint8_t *out = self->output;
    return (lvds_planes){{out, out + PLANE_STRIDE, out + 2 * PLANE_STRIDE}};
}

/* Each stage does one line's work, and returns how many bytes of each output plane it set. */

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
    const lvds_link *link = &self->workload->detection.link;
    out.plane[LVDS_LOW_BITS] = self->output + LVDS_LOW_BITS * PLANE_STRIDE;
    for (int p = 0; p < 4; p++) {
        const lvds_port *port = &link->ports[p % link->layout->port_count];
        lvds_cursor lanes[LVDS_MAX_LANES] = {0};
        for (int i = 0; i < port->lane_count; i++)
            lanes[i] = (lvds_cursor){block->tracks[port->lanes[i].channel].bits, (size_t)y % 8};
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
    bool with_blanking;
    uint8_t mode; /* of the colour registers */
    bool six_bits, optics;
} stages[] = {
    {"transpose samples", transpose, .with_blanking = true},
    {"sample bits", sample, .with_blanking = true},
    {"deserialise", .run = deserialise},
    {"merge ports", .run = merge},
    {"colour A, dither", process, .mode = DITHERED | RENDER_MODE_TYPE_A},
    {"colour B, dither", process, .mode = DITHERED},
    {"dither to 6 bits", process, .six_bits = true},
    {"optics", process, .optics = true},
    {"pack RGB24", .run = pack},
};

/* Samples one port of the workload at a fixed ratio. */
static void make_samples(bench_stages *self)
{
    const lvds_block *block = &self->workload->blocks[self->workload->block_count / 4];
    size_t channels = self->workload->source->info.signal.channel_count;
    for (size_t i = 0; i < LINE_SAMPLES; i++) {
        size_t bit = (size_t)((double)i / EMU_USUAL_OVERSAMPLE);
        for (size_t c = 0; c < 5; c++) {
            unsigned level = block->tracks[c % channels].bits[bit / 8] >> bit % 8 & 1;
            self->samples[i] |= (uint8_t)(level << c);
            self->sampled[c][i / 8] |= (uint8_t)(level << i % 8);
        }
    }
    for (int c = 0; c < COMBS; c++)
        self->combs[c] = (lvds_comb){(int64_t)((64 * c + 0.5) * EMU_USUAL_OVERSAMPLE * 128),
                                     (uint32_t)(EMU_USUAL_OVERSAMPLE * 4096)};
}

static int make_inputs(bench_stages *self, lvds_error *error)
{
    lvds_frame *frame = NULL;
    int status = emu_source_picture(&self->workload->options, 0, &frame, error);
    if (status < 0)
        return status;
    const uint8_t *rgb = frame->rgb + 3 * (size_t)frame->width * (size_t)(frame->height / 2);
    for (int i = 0; i < 3 * WIDTH; i++)
        self->picture_line[i % 3][i / 3] = rgb[i % (3 * frame->width)];
    free(frame);
    const lvds_link *link = &self->workload->detection.link;
    lvds_unmap_compile(&self->unmap, &link->map, &link->ports[0], false);
    make_samples(self);
    return 0;
}

static int prepare(bench_stages *self, const struct stage *stage, lvds_isa isa, lvds_error *error)
{
    render_settings settings = self->workload->picture;
    settings.dither = stage->six_bits ? RENDER_DITHER_FRC : RENDER_DITHER_NONE;
    settings.panel_depth = stage->six_bits ? 6 : 8;
    settings.optics = stage->optics;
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

static int time_stage(bench_stages *self, const struct stage *stage, lvds_isa isa,
                      bench_timings *timings, lvds_error *error)
{
    const lvds_timing *mode = &self->workload->options.timing;
    double lines = stage->with_blanking ? self->workload->work.words / (4 * LINE_WORDS)
                                        : (double)mode->hactive * mode->vactive / WIDTH;
    int status = prepare(self, stage, LVDS_ISA_SCALAR, error);
    if (status < 0)
        return status;
    uint64_t expected = sum_output(self, stage->run(self, TIMED_LINES - 1));
    if ((status = prepare(self, stage, isa, error)) < 0)
        return status;
    size_t bytes = stage->run(self, TIMED_LINES - 1);
    bool right = bytes && sum_output(self, bytes) == expected;
    /* The first time round touches the memory that the stage keeps for each line. */
    for (int pass = 0; pass < 2; pass++) {
        double start = emu_now();
        for (int y = 0; y < TIMED_LINES; y++)
            stage->run(self, y);
        if (pass)
            bench_add_time(timings, (emu_now() - start) * lines / TIMED_LINES);
    }
    return right ? 0
                 : lvds_fail(error, LVDS_ERR_INPUT, "%s on %s differs from the scalar tier",
                             stage->name, lvds_isa_name(isa));
}

int bench_time_stages(bench_table *table, const bench_workload *workload, lvds_error *error)
{
    bench_stages *self = lvds_alloc_padded(sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    self->workload = workload;
    int status = make_inputs(self, error);
    for (const struct stage *stage = stages; stage < stages + LVDS_COUNT(stages); stage++) {
        if (stage->run == merge && workload->options.layout->interleave == 1)
            continue;
        bench_row *row = bench_add_row(table, stage->name, workload->work, &table->copying);
        cli_progress(row->stage, -1);
        for (int round = 0; round < table->rounds; round++)
            for (lvds_isa isa = 0; status == 0 && isa < LVDS_ISA_COUNT; isa++)
                if (bench_includes(table, isa))
                    status = time_stage(self, stage, isa, &row->timings[isa], error);
    }
    render_picture_close(&self->picture);
    free(self);
    return status;
}
